"""What readers take and give."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

import polars as pl

Stamp = Literal["start", "middle", "end"]
DateOrder = Literal["dmy", "mdy", "ymd"]
Kind = Literal["measured", "modelled", "typical_year", "synthetic"]

TIME = "\0time"  # no column of a file can have this name


class Quantity(StrEnum):
    SPEED = "speed"
    SPEED_SD = "speed_sd"
    GUST = "gust"
    DIRECTION = "direction"
    DIRECTION_SD = "direction_sd"
    TEMPERATURE = "temperature"
    PRESSURE = "pressure"
    SEA_LEVEL_PRESSURE = "sea_level_pressure"
    HUMIDITY = "humidity"
    IRRADIANCE = "irradiance"
    AVAILABILITY = "availability"
    # The components become a speed and a direction while the file is read.
    EASTWARD = "eastward"
    NORTHWARD = "northward"


class UnreadableError(Exception):
    """The cause and the fix, for the caller to put the file's name in front of."""


class NoWindError(UnreadableError):
    """No wind table at all: a reason to pass over one member of a folder, archive or workbook."""


class NoRowsError(UnreadableError):
    """A header and nothing under it yet, as a logger leaves a file that it has just opened."""


@dataclass(frozen=True)
class Sensor:
    """Facts about one column that come from a mast's metadata or the project file."""

    quantity: str | None = None
    height_m: float | None = None
    boom_deg: float | None = None
    unit: str | None = None
    parent: str | None = None  # the cup or vane that a deviation, gust or availability describes


@dataclass(frozen=True)
class Hints:
    speed: tuple[str, ...] = ()
    direction: tuple[str, ...] = ()
    time: str | None = None
    height_m: float | None = None
    unit: str | None = None
    date_order: DateOrder | None = None
    timezone: str | None = None
    stamp: Stamp | None = None
    missing: tuple[str, ...] = ()
    sensors: dict[str, Sensor] = field(default_factory=dict)
    latitude: float | None = None  # of the station, to pick a grid's node
    longitude: float | None = None
    # What the station's earlier files established; used only where this file is silent.
    station_timezone: str | None = None
    station_step_s: int | None = None
    station_heights_m: dict[str, float] = field(default_factory=dict)
    station_units: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Site:
    name: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    timezone: str | None = None


@dataclass(frozen=True)
class Channel:
    name: str
    quantity: Quantity
    source_unit: str
    height_m: float | None = None
    height_assumed: bool = False
    boom_deg: float | None = None
    parent: str | None = None  # the cup or vane that a deviation, gust or availability describes


@dataclass(frozen=True)
class BadLine:
    line: int
    reason: str


@dataclass(frozen=True)
class Doubt:
    """A guess that could change the result, and stands until the user confirms or corrects it."""

    code: str  # what was guessed: unit, mean, height, column, date_order, node, origin or derived
    text: str  # it names the flag that settles it
    allows: str = "C"  # the best grade; A while nothing in the file speaks against the guess
    source_height_m: float | None = None  # of the record that a derived series was made from


@dataclass(frozen=True)
class Recording:
    """One station's values from one table."""

    format: str
    member: str  # the archive member or sheet; empty for a plain file
    source_station: str | None  # the station's identifier in the file
    kind: Kind
    site: Site
    clock: str | None  # the zone that the stamps were read in, if known
    step_s: int
    channels: tuple[Channel, ...]
    values: pl.DataFrame  # TIME (UTC, start of interval, sorted, unique) and one column a channel
    suspect: dict[str, pl.Series]  # by channel: the times that the file's own quality codes reject
    time_columns: tuple[str, ...]
    unused_columns: tuple[str, ...]
    notices: tuple[str, ...]
    bad_lines: tuple[BadLine, ...]  # the first few
    bad_line_count: int
    doubts: tuple[Doubt, ...] = ()
