"""What a format, or the lines around a table, say about it."""

from dataclasses import dataclass, field

import polars as pl

from reportgen.readers.names import Meaning
from reportgen.readers.types import DateOrder, Doubt, Kind, Site, Stamp

PLAIN_TABLE, GRID, NETCDF = "Table", "Hour-by-day grid", "NetCDF"  # the formats that say nothing of a source


@dataclass
class Layout:
    format: str = PLAIN_TABLE
    kind: Kind = "measured"
    kind_word: str = ""  # the word in the file that gave its kind away
    says_measured: bool = False
    site: Site = field(default_factory=Site)
    clock: str | None = None  # the zone of the stamps
    clock_is_fixed: bool = False  # by the format's definition, so --timezone only sets the local time
    stamp: Stamp | None = None
    stamp_is_assumed: bool = False
    date_order: DateOrder | None = None
    step_s: int | None = None
    year: int | None = None  # for rows that give only the day
    time_columns: list[str] = field(default_factory=list)
    station_column: str | None = None
    source_station: str | None = None
    stations: dict[str, tuple[str | None, Site]] = field(default_factory=dict)  # each one's clock and site
    name_column: str | None = None
    speed_unit: str | None = None
    speed_scale: float = 1.0
    unit_in_doubt: str = ""  # what speaks against m/s, if no unit is stated
    speed_height_m: float | None = None
    height_source: str = "the file's own notes"
    standard_height_m: float | None = None  # what the network prescribes, as opposed to what the file states
    meanings: dict[str, Meaning | None] = field(default_factory=dict)
    legend: dict[str, str] = field(default_factory=dict)  # the file's own words on a column
    missing: tuple[str, ...] = ()
    only_listed: bool = False
    suspect: dict[str, pl.Expr] = field(default_factory=dict)
    spot_reports: bool = False
    special_report: pl.Expr | None = None
    zero_direction_is_calm: bool = False
    notices: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    def guessed(self, code: str, text: str) -> str:
        """Keeps a notice of a guess as a doubt too, though nothing speaks against it yet."""
        self.doubts.append(Doubt(code, text, "A"))
        return text
