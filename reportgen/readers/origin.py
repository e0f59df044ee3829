"""Whether a table of no known format is measured: by its notes, its columns, and last by its file's name."""

import polars as pl

from reportgen.readers.layout import GRID, NETCDF, PLAIN_TABLE, Layout
from reportgen.readers.names import Meaning, fold, letters
from reportgen.readers.statements import named_kind
from reportgen.readers.table import Table
from reportgen.readers.types import Doubt, Quantity

_SOURCE_COLUMNS = ("source", "datasource", "dataset", "model", "modelname", "product", "kind", "origin")


def _is_open(layout: Layout, meanings: dict[str, Meaning]) -> bool:
    """Nothing yet shows what made the record. A deviation within each interval takes an instrument."""
    has_deviation = any(meaning.quantity == Quantity.SPEED_SD for meaning in meanings.values())
    return layout.kind == "measured" and layout.format in (PLAIN_TABLE, GRID, NETCDF) and not has_deviation


def _source_in_rows(table: Table) -> str:
    columns = [table.cells[name] for name in table.cells.columns if letters(name) in _SOURCE_COLUMNS]
    usual = (column.head(1000).cast(pl.String).drop_nulls().mode().sort() for column in columns)
    return "\n".join(fold(values[0]) for values in usual if len(values))


def settle_kind(
    table: Table, layout: Layout, meanings: dict[str, Meaning], step_s: int, file_name: str, notices: list[str]
) -> None:
    where = "The file"
    if _is_open(layout, meanings):
        named = named_kind(_source_in_rows(table))
        if not named and step_s >= 1800 and not layout.says_measured:
            named, where = named_kind(fold(file_name).replace("_", " ")), "The file's name"
        if named:
            layout.kind, layout.kind_word = named
    if layout.kind_word and layout.kind != "synthetic" and layout.format in (PLAIN_TABLE, GRID, NETCDF, "Windographer"):
        kind = "a typical year" if layout.kind == "typical_year" else layout.kind
        notices.append(f"{where} says {layout.kind_word!r}, so the record counts as {kind}. --kind sets it.")


def origin_doubts(layout: Layout, meanings: dict[str, Meaning]) -> list[Doubt]:
    if _is_open(layout, meanings) and not layout.says_measured:
        return [Doubt("origin", "The file does not name its source, and was taken as measured. --kind sets it.", "A")]
    return []
