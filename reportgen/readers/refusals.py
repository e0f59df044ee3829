"""Why a table cannot be read. A flag is suggested only for the columns with which it would get the file in."""

from collections.abc import Callable

import polars as pl

from reportgen.readers.names import Meaning, meaning_of, roles_in
from reportgen.readers.plausibility import sample_of, why_no_speed
from reportgen.readers.table import Table
from reportgen.readers.types import NoWindError, Quantity
from reportgen.wording import listed

_MOST_TRIED = 60
_AGAIN = "Export the data again with the mean wind speed."


def columns_of(table: Table) -> str:
    """The header's names, without the stand-ins for its blank cells."""
    names = [name for n, name in enumerate(table.cells.columns, 1) if name != f"column{n}" or not table.has_header]
    return listed(map(repr, names), 60)


def _could_be_speed(cells: pl.Series, below: str) -> bool:
    known = meaning_of(cells.name, below)
    if (known and not known.weak) or roles_in(cells.name) & {"code", "quality"}:
        return False
    values = sample_of(cells, Quantity.SPEED)
    varies = len(values) < 4 or values.diff().drop_nulls().n_unique() > 1  # neither a constant nor a row's number
    return len(values) > 0 and varies and why_no_speed(values, Meaning(Quantity.SPEED)) is None


def no_speed(
    table: Table, meanings: dict[str, Meaning], taken: tuple[str, ...], gets_in: Callable[[str], bool]
) -> NoWindError:
    """`gets_in` tries a column as the speed."""
    start = f"no wind speed column was found among {columns_of(table)}."
    if gusts := [name for name, meaning in meanings.items() if meaning.quantity == Quantity.GUST and not meaning.weak]:
        start += f" It has only gusts or maxima ({listed(gusts, 4)}), which would overstate the wind."
    if not table.has_header:
        start += " The file has no header row, so its columns go by number."
    others = [name for name in table.cells.columns if name not in taken and name not in gusts][:_MOST_TRIED]
    likely = [name for name in others if _could_be_speed(table.cells[name], table.below.get(name, ""))]
    # What stops one column, such as dates that cannot be read, stops them all.
    if not likely or not gets_in(likely[0]):
        return NoWindError(f"{start} {_AGAIN}")
    which = "it" if len(likely) == 1 else "one"
    return NoWindError(
        f"{start} If {listed(map(repr, likely), 12, 'or')} is a mean speed, name {which} with --speed COLUMN[@HEIGHT]."
    )
