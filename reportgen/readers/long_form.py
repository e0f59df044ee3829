"""Tables with one value a row, and a column that says what it is, get a column for each quantity."""

import re

import polars as pl

from reportgen.readers.header import unique_names
from reportgen.readers.names import letters, meaning_of, time_role
from reportgen.readers.table import Table
from reportgen.readers.vocabulary import HEIGHT_NAMES, STATION_NAMES

VALUE_NAMES = ("value", "wert", "valor", "valeur", "valore", "waarde", "result", "reading", "messwert")
_VALUE = re.compile(rf"(?:observed|obs)?(?:{'|'.join(VALUE_NAMES)})(?:observado)?|samplemeasurement")
_WHAT = re.compile("paramet|variab|element|quantity|sensor|metric|measurand")
_UNIT = re.compile("(?:units?|einheit|unidade?|unite)(?:ofmeasure|(?:de)?medida)?")
_PLACES = {*STATION_NAMES, *HEIGHT_NAMES, "latitude", "longitude", "lat", "lon", "latitud", "longitud"}
_MOST_QUANTITIES = 200


def _known(labels: pl.Series) -> list[str]:
    distinct = labels.drop_nulls().unique(maintain_order=True).head(_MOST_QUANTITIES).to_list()
    return [text for text in distinct if meaning_of(text)]


def _labels(cells: pl.DataFrame, what: str) -> pl.Series:
    """What each row holds, with its unit."""
    label = pl.col(what).cast(pl.String).str.strip_chars()
    if unit := next((name for name in cells.columns if _UNIT.fullmatch(letters(name))), None):
        label = pl.concat_str(label, " (" + pl.col(unit).cast(pl.String) + ")", ignore_nulls=True)
    return cells.select(label).to_series()


def _holds_stamps(cells: pl.Series) -> bool:
    return bool(cells.head(1).cast(pl.String).str.contains(r"^\d{4}-\d\d-\d\d").any())


def widen(table: Table) -> None:
    cells = table.cells
    value = next((name for name in cells.columns if _VALUE.fullmatch(letters(name))), None)
    if value is None:
        return
    candidates = [name for name in cells.columns if _WHAT.search(letters(name))]
    what = max(candidates, key=lambda name: len(_known(cells[name].cast(pl.String))), default=None)
    if what is None or any(meaning_of(name) for name in cells.columns if name not in (what, value)):
        return
    labels = _labels(cells, what)
    keys = [name for name in cells.columns if time_role(name) or letters(name) in _PLACES or _holds_stamps(cells[name])]
    keys = [name for name in keys if name not in (what, value)]
    if height := next((name for name in keys if letters(name) in HEIGHT_NAMES), None):
        # A thermometer's level has no wind, so each label takes its own height.
        heights_m = cells[height].cast(pl.String).cast(pl.Float64, strict=False)
        if heights_m.count() and heights_m.is_between(0, 999).all():
            labels = (labels + " " + heights_m.cast(pl.String).str.strip_suffix(".0") + "m").fill_null(labels)
            keys.remove(height)
    if not (known := _known(labels)) or not keys:
        return
    names = unique_names([*keys, *known])[len(keys) :]
    spread = {name: pl.when(labels == text).then(pl.col(value)) for name, text in zip(names, known, strict=True)}
    rows = cells.select(*keys, **spread).with_columns(table.line_numbers.alias("\0line"))
    rows = rows.with_columns(pl.int_range(pl.len()).over(*keys, labels).alias("\0copy"))
    joined = rows.group_by(*keys, "\0copy", maintain_order=True).agg(pl.all().drop_nulls().first())
    table.cells, table.line_numbers = joined.drop("\0line", "\0copy"), joined["\0line"]
    table.notices.append(f"The column {what} says what each row's {value} is.")
