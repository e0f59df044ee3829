"""What every chapter starts from: the station's data, its settings, and a place to note assumptions."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import polars as pl

from reportgen.models.arrays import Floats
from reportgen.models.rounding import speed_resolution_ms
from reportgen.models.series import seasonal_weights
from reportgen.results.inputs import Extras, StationData, StationRow
from reportgen.results.shape import Result
from reportgen.results.site import Assumption, Station
from reportgen.settings.station import StationSettings

R = TypeVar("R", bound=Result)
T = TypeVar("T")
MIN_DAYS_A_MONTH = 5  # the same as in the view height_stats


class UnavailableError(Exception):
    """The data cannot support a chapter. The message is printed in its place."""


@dataclass(frozen=True)
class Concern:
    """A doubt that a chapter raises. The grade, the risks and the uncertainty all follow from these."""

    name: str  # its row in the table of evidence, such as "Sensors"
    risk: str  # one sentence for the summary
    cost: float  # the share of the energy that it could cost, roughly; risks are ordered by it
    allows: str = "A"  # the best grade
    finding: str = ""  # a few words for the table of evidence
    remedy: str = ""
    speed_pct: float = 0.0  # one standard deviation that it adds to `term`
    term: str = "measurement_pct"


def rows_as(cls: type[R], frame: pl.DataFrame, **fixed: Any) -> tuple[R, ...]:
    return tuple(cls.of(row, **fixed) for row in frame.iter_rows(named=True))


def floats(column: pl.Series) -> Floats:
    return np.asarray(column.to_numpy(), dtype=float)


def missing_months(month: pl.Series, step_s: int) -> tuple[int, ...]:
    days = np.bincount(month.to_numpy(), minlength=13)[1:] * step_s / 86400
    return tuple(int(index) + 1 for index in np.flatnonzero(days < MIN_DAYS_A_MONTH))


def annual_weights(month: pl.Series, step_s: int) -> Floats:
    """Weights that sum to 1: by the months' days if all twelve were measured, else equal."""
    if missing_months(month, step_s):
        return np.full(len(month), 1 / len(month))
    return seasonal_weights(month.to_numpy().astype(np.int64))


@dataclass
class Site:
    data: StationData
    settings: StationSettings
    extras: Extras
    assumptions: list[Assumption] = field(default_factory=list)
    omitted: dict[str, str] = field(default_factory=dict)
    concerns: list[Concern] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # what the commands print, even with --quiet

    def concern(self, concern: Concern) -> None:
        self.concerns.append(concern)

    def assume(self, topic: str, text: str, source: str = "default") -> None:
        self.assumptions.append(Assumption(topic, text, source))

    def attempt(self, key: str, chapter: Callable[[], T]) -> T | None:
        noted = len(self.assumptions)
        try:
            return chapter()
        except UnavailableError as reason:
            del self.assumptions[noted:]  # a chapter that is left out assumes nothing
            self.omitted[key] = str(reason)
            return None

    def __getitem__(self, view: str) -> pl.DataFrame:
        return self.data.frames[view]

    @property
    def row(self) -> StationRow:
        return self.data.row

    @cached_property
    def levels(self) -> dict[float, pl.DataFrame]:
        """The view `wind`, by height. It comes sorted, so each is a slice and no copy."""
        wind, levels = self["wind"], dict[float, pl.DataFrame]()
        for records, height_m in wind["height_m"].rle().struct.unnest().rows():
            levels[height_m] = wind.slice(sum(level.height for level in levels.values()), records)
        return levels

    @cached_property
    def levels_by_speed(self) -> dict[float, pl.DataFrame]:
        """What the fits need of each level, sorted by speed once for all of them."""
        unused = ("height_m", "time_utc", "time_local", "speed_sd_ms", "gust_ms", "sector", "hour")
        return {h: level.drop(unused).sort("speed_ms", maintain_order=True) for h, level in self.levels.items()}

    @cached_property
    def resolutions_ms(self) -> dict[float, float | None]:
        return {height_m: speed_resolution_ms(floats(level["speed_ms"])) for height_m, level in self.levels.items()}

    @cached_property
    def covered_heights_m(self) -> list[float]:
        """The heights with at least half as many records as the best one."""
        most = max(level.height for level in self.levels.values())
        return [height_m for height_m, level in self.levels.items() if level.height >= most / 2]

    @property
    def hub_height_m(self) -> float:
        """The configured one, else that of most turbines in the layout, else the default."""
        turbine, layout = self.settings.turbine, self.extras.layout
        if layout and turbine.source("hub_height_m") == "default":
            return layout.usual_hub_height_m or turbine.hub_height_m
        return turbine.hub_height_m

    def distance_to_hub(self, height_m: float) -> float:
        return abs(float(np.log(height_m / self.hub_height_m)))

    @cached_property
    def main_height_m(self) -> float:
        return min(self.covered_heights_m, key=self.distance_to_hub)

    def at_main_height(self, view: str) -> pl.DataFrame:
        return self[view].filter(height_m=self.main_height_m)

    @cached_property
    def seasons(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.row.season_by_month))

    @cached_property
    def station(self) -> Station:
        row, level = self.row, self.levels[self.main_height_m]
        offset = timedelta(seconds=row.utc_offset_s)
        filled = self.at_main_height("filled_wind")["time_local"].dt.month()  # measured, if at another height
        cups = self["channels"].filter(quantity="speed", height_m=self.main_height_m)
        return Station.of(
            vars(row),
            id=row.station_id,
            first_time_local=row.first_time_utc + offset,
            last_time_local=row.last_time_utc + offset,
            span_days=((row.last_time_utc - row.first_time_utc).total_seconds() + row.step_s) / 86400,
            measured_days=level.height * row.step_s / 86400,
            main_height_m=self.main_height_m,
            height_assumed=cups["height_assumed"].any(),
            missing_months=missing_months(pl.concat([level["month"], filled.cast(pl.Int32)]), row.step_s),
            seasons=self.seasons,
            is_period=self.data.is_period,
        )

    @property
    def has_year(self) -> bool:
        return not self.station.missing_months and self.station.span_days >= 364
