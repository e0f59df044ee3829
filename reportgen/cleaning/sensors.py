"""A station's channels, aligned in time."""

import math
from dataclasses import dataclass, field
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from reportgen.models.arrays import Bools, Floats, Ints

FLAGS = ("", "source", "excluded", "range", "availability", "dead", "stuck", "icing", "spike", "disagreement")
SCREEN_HEIGHT_M = 2.0


@dataclass
class Sensor:
    key: int
    name: str
    quantity: str
    height_m: float | None
    boom_deg: float | None
    parent: str | None
    valid: Floats  # NaN where missing or flagged
    flags: NDArray[np.int8] = field(init=False)  # positions in FLAGS

    def __post_init__(self) -> None:
        self.flags = np.zeros(len(self.valid), dtype=np.int8)

    def flag(self, rule: str, rejected: Bools) -> None:
        """The first rule that rejects a value names its flag."""
        hit = rejected & ~np.isnan(self.valid)
        self.flags[hit] = FLAGS.index(rule)
        self.valid[hit] = np.nan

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
        return next((sensor for sensor in self.of(quantity) if sensor.parent == parent.name), None)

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
