"""A station's channels, aligned in time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce

import numpy as np
import polars as pl
from numpy.typing import NDArray

from reportgen.models.arrays import Bools, Floats, Ints
from reportgen.wording import MONTHS

FLAGS = (
    *("", "source", "excluded", "range", "availability", "dead", "stuck", "icing", "spike", "disagreement"),
    *("unmounted", "step", "drift", "unit", "misaligned"),
)
SCREEN_HEIGHT_M = 2.0


def utc_times(name: str, seconds: Sequence[float] | Ints) -> pl.Series:
    """A column of times; an infinite one is null."""
    values = np.asarray(seconds, dtype=float)
    whole = pl.Series(name, np.where(np.isfinite(values), values, np.nan), nan_to_null=True).cast(pl.Int64)
    return (whole * 1_000_000).cast(pl.Datetime("us"))


def local_day(time_s: float, utc_offset_s: int) -> str:
    day = np.datetime64(int(time_s + utc_offset_s), "s").item()
    return f"{day.day} {MONTHS[day.month - 1]} {day.year}"


@dataclass(eq=False)
class Sensor:
    key: int
    name: str
    quantity: str
    height_m: float | None
    boom_deg: float | None
    parent: str | None
    valid: Floats  # NaN where missing or flagged
    column: str = ""  # its name in the files
    source_unit: str = ""  # the unit that it was read in
    flags: NDArray[np.int8] = field(init=False)  # positions in FLAGS
    place: tuple[float | None, float | None] | None = None  # height and boom, which tell its mountings apart
    logged: Floats | None = None  # the values before correction, if there is one
    shadow_deg: float | None = None  # where the wind comes from when the data show it in the tower's shadow

    def __post_init__(self) -> None:
        self.flags = np.zeros(len(self.valid), dtype=np.int8)
        self.column = self.column or self.name.rpartition("@")[0] or self.name

    def flag(self, rule: str, rejected: Bools) -> None:
        """The first rule that rejects a value names its flag."""
        hit = rejected & ~np.isnan(self.valid)
        self.flags[hit] = FLAGS.index(rule)
        self.valid[hit] = np.nan

    def flagged(self, rule: str) -> Bools:
        return np.asarray(self.flags == FLAGS.index(rule))

    @property
    def as_logged(self) -> Floats:
        """The valid values, still on the grid that the logger rounded them to."""
        return self.valid if self.logged is None else np.where(np.isnan(self.valid), np.nan, self.logged)

    @property
    def level_m(self) -> float:
        return SCREEN_HEIGHT_M if self.height_m is None else self.height_m


@dataclass
class Mast:
    time_s: Ints  # UTC
    step_s: int
    sensors: list[Sensor]

    def of(self, quantity: str) -> list[Sensor]:
        return [sensor for sensor in self.sensors if sensor.quantity == quantity]

    def child(self, parent: Sensor, quantity: str) -> Sensor | None:
        return next((sensor for sensor in self.children(parent) if sensor.quantity == quantity), None)

    def children(self, parent: Sensor) -> list[Sensor]:
        return [sensor for sensor in self.sensors if (sensor.parent, sensor.place) == (parent.name, parent.place)]

    def during(self, start_s: float, stop_s: float) -> Bools:
        return np.asarray((self.time_s >= start_s) & (self.time_s < stop_s))

    def blank(self) -> Floats:
        return np.full(len(self.time_s), np.nan)

    def records_in(self, hours: float, at_least: int = 1) -> int:
        return max(math.ceil(hours * 3600 / self.step_s), at_least)

    def highest(self, sensors: list[Sensor]) -> Floats:
        return reduce(np.fmax, (sensor.valid for sensor in sensors), self.blank())

    def nearest(self, quantity: str, height_m: float) -> tuple[Floats, Floats]:
        """For each record, the value of the nearest sensor that has a valid one, and that sensor's height."""
        values, heights_m = self.blank(), self.blank()
        for sensor in sorted(self.of(quantity), key=lambda sensor: (abs(sensor.level_m - height_m), sensor.name)):
            open_records = np.isnan(values) & ~np.isnan(sensor.valid)
            np.copyto(values, sensor.valid, where=open_records)
            np.copyto(heights_m, sensor.level_m, where=open_records)
        return values, heights_m
