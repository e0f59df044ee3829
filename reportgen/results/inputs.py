"""The plain data that the store hands to an assessment, and the SQL that an assessment may ask for."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Protocol

import polars as pl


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


@dataclass(frozen=True)
class StationData:
    """One station's rows of the tables and views, by their names in SQL."""

    row: StationRow
    frames: Mapping[str, pl.DataFrame]
    is_period: bool = False


class SeriesSql(Protocol):
    """The database's own views and macros, run on a series that an assessment derived."""

    def view(self, name: str) -> pl.DataFrame: ...

    def chain_macro(self, name: str, **arguments: Any) -> pl.DataFrame: ...

    def use_hourly(self, hourly: pl.DataFrame) -> None:
        """Sets the hourly series that the chain macros count."""
