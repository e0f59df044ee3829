"""Tables with one value a row, and a column that says what it is, get a column for each quantity."""

import polars as pl

from reportgen.readers.header import unique_names
from reportgen.readers.names import letters, meaning_of, time_role
from reportgen.readers.table import Table
from reportgen.readers.vocabulary import HEIGHT_NAMES, STATION_NAMES

_WHAT = (
    "parameter",
    "parameterid",
    "parametername",
    "variable",
    "element",
    "elementid",
    "quantity",
    "sensor",
    "metric",
)
_VALUE = ("value", "wert", "valor", "valeur", "valore", "waarde", "result", "reading")
_MOST_QUANTITIES = 200


def widen(table: Table) -> None:
    by_letters = {letters(name): name for name in reversed(table.cells.columns)}
    what, value = (next((by_letters[key] for key in keys if key in by_letters), None) for keys in (_WHAT, _VALUE))
    if what is None or value is None:
        return
    label = pl.col(what).cast(pl.String).str.strip_chars()
    if unit := by_letters.get("unit") or by_letters.get("units"):
        label = pl.concat_str(label, " (" + pl.col(unit).cast(pl.String) + ")", ignore_nulls=True)
    labels = table.cells.select(label).to_series()
    distinct = labels.drop_nulls().unique(maintain_order=True).head(_MOST_QUANTITIES).to_list()
    known = [text for text in distinct if meaning_of(text)]
    places = {*STATION_NAMES, *HEIGHT_NAMES, "latitude", "longitude", "lat", "lon"}
    keys = [name for name in table.cells.columns if time_role(name) or letters(name) in places]
    if not known or not keys or any(meaning_of(name) for name in table.cells.columns if name not in (what, value)):
        return
    names = unique_names([*keys, *known])[len(keys) :]
    spread = {name: pl.when(labels == text).then(pl.col(value)) for name, text in zip(names, known, strict=True)}
    rows = table.cells.select(*keys, **spread).with_columns(table.line_numbers.alias("\0line"))
    rows = rows.with_columns(pl.int_range(pl.len()).over(*keys, labels).alias("\0copy"))
    joined = rows.group_by(*keys, "\0copy", maintain_order=True).agg(pl.all().drop_nulls().first())
    table.cells, table.line_numbers = joined.drop("\0line", "\0copy"), joined["\0line"]
    table.notices.append(f"The column {what} says what each row's {value} is.")
