"""The plain data that the store hands to an assessment, and the SQL that an assessment may ask for."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Protocol, Self

import polars as pl

from reportgen.readers.turbine_positions import LayoutFile
from reportgen.readers.turbines import CurveFile

Tables = dict[str, pl.DataFrame]  # one station's rows, by the table's name, without station_key
FIRST_NEW_KEY = 2**30  # a job counts the files and channels that it adds from here; the commit renumbers them


@dataclass(frozen=True)
class Change:
    """Rows that replace a station's rows of one table: all of them, or those from a time on."""

    rows: pl.DataFrame
    since: datetime | None = None


@dataclass(frozen=True)
class StationRow:
    """A row of the table `stations`."""

    station_key: int
    station_id: str
    name: str
    kind: str
    latitude: float | None
    longitude: float | None
    elevation_m: float | None
    timezone: str | None
    utc_offset_s: int
    step_s: int
    first_time_utc: datetime
    last_time_utc: datetime
    calm_ms: float
    sectors: int
    speed_edges_ms: list[float]
    season_by_month: list[str]
    season_year_shift: list[int]
    density_source: str
    notices: list[str]
    settings: str
    digest: str
    direction_step_deg: float | None

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> Self:
        return cls(**{name: row[name] for name in cls.__annotations__ if name != "station_key"}, station_key=1)


@dataclass(frozen=True)
class StationData:
    """One station's rows of the tables and views, by their names in SQL."""

    row: StationRow
    frames: Mapping[str, pl.DataFrame]
    is_period: bool = False


@dataclass(frozen=True)
class Extras:
    """The contents of the files and stations that the settings name."""

    curve: CurveFile | None = None
    load: pl.DataFrame | None = None
    irradiance_table: list[tuple[float, float]] | None = None
    references: tuple[StationData, ...] = ()
    notices: tuple[tuple[str, str], ...] = ()  # what was assumed in reading those files, each with its topic
    layout: LayoutFile | None = None


class SeriesSql(Protocol):
    """The database's own views and macros, run on a series that an assessment derived."""

    def view(self, name: str) -> pl.DataFrame: ...

    def chain_macro(self, name: str, **arguments: Any) -> pl.DataFrame: ...

    def use_hourly(self, hourly: pl.DataFrame) -> None:
        """Sets the hourly series that the chain macros count."""
