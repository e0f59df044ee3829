"""The series that `simulate` and `export` write, which state their kind and what their source record was worth."""

from typing import get_args

import polars as pl

from reportgen.readers.formats.archives import has
from reportgen.readers.layout import Layout
from reportgen.readers.numbers import parse_column
from reportgen.readers.table import Table
from reportgen.readers.types import Doubt, Kind


def series(table: Table, layout: Layout) -> bool:
    if not has(table, "height_m", "speed_ms", "kind", "source_height_m", "best_grade") or table.cells.is_empty():
        return False
    kinds = set(table.cells["kind"].cast(pl.String).unique())
    layout.format, layout.stamp = "reportgen series", "start"
    layout.kind = next((kind for kind in reversed(get_args(Kind)) if kind in kinds), "measured")
    grade = max(set(table.cells["best_grade"].cast(pl.String).unique()) & set("ABCD"), default="C")
    height_m, source_m = (parse_column(table.cells[name].head(1)).values[0] for name in ("height_m", "source_height_m"))
    if source_m != height_m and source_m and source_m > 0:
        verb = "simulated" if layout.kind == "synthetic" else "extrapolated"
        text = f"The series was {verb} from a record at {source_m:g} m, and supports grade {grade} at best."
        layout.doubts.append(Doubt("derived", text, grade, source_m))
    elif grade != "A":
        text = f"The series was made from another record, and supports grade {grade} at best."
        layout.doubts.append(Doubt("derived", text, grade))
    return True
