"""Wind, sun and load, hour by hour: what the reliability and storage chapters both start from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from reportgen.assessment.hub import Hourly, Hub
from reportgen.assessment.plant import Plant
from reportgen.assessment.site import Site, floats
from reportgen.assessment.spreading import speed_factors
from reportgen.models.arrays import Floats, Ints

_FEWEST_ROUNDED_VALUES = 10  # a record of a few whole numbers is a worked example, not a rounded one
_WHEN = pl.col("time_local").dt
_CALENDAR = {"year": _WHEN.year(), "month": _WHEN.month(), "day": _WHEN.day(), "hour": _WHEN.hour()}


@dataclass
class Supply:
    """The long-term wind and the farm's power in each row of `hub.hourly`."""

    site: Site
    hub: Hub
    plant: Plant

    @property
    def hourly(self) -> Hourly:
        return self.hub.hourly

    @cached_property
    def is_spread(self) -> bool:
        main_m = self.site.main_height_m
        is_rounded = self.site.resolutions_ms[main_m] is not None
        return is_rounded and self.site.levels[main_m]["speed_ms"].n_unique() >= _FEWEST_ROUNDED_VALUES

    @cached_property
    def _record_speed_ms(self) -> Floats:
        """Whole knots would put a load between two steps of power, so each speed is moved within its step."""
        if not self.is_spread:
            return self.hub.long_term_speed_ms
        return self.hub.to_long_term(self.hub.speed_ms * speed_factors(self.site, self.hub.records["time_utc"]))

    @cached_property
    def _row_of_record(self) -> Ints:
        """Each record's row of the hourly frame; one past the last for an hour with too few records."""
        starts_s, times_s = (f["time_local"].dt.epoch("s").to_numpy() for f in (self.hourly.frame, self.hub.records))
        rows = np.searchsorted(starts_s, times_s, "right") - 1
        return np.where((rows >= 0) & (times_s - starts_s[rows] < self.hourly.step_s), rows, len(starts_s))

    def _hourly_mean(self, by_record: Floats) -> Floats:
        rows, count = self._row_of_record, self.hourly.frame.height
        return np.asarray(np.bincount(rows, by_record)[:count] / np.bincount(rows)[:count])

    @cached_property
    def speed_ms(self) -> Floats:
        if self.is_spread:
            return self._hourly_mean(self._record_speed_ms)
        return self.hub.to_long_term(self.hourly.speed_ms)

    @cached_property
    def free_kw(self) -> Floats:
        """A turbine that is up, before any loss."""
        return self.plant.free_kw(self.speed_ms, floats(self.hourly.frame["air_density_kgm3"])) / self.plant.turbines

    @cached_property
    def running_kw(self) -> Floats:
        """The same after every other loss. Wakes are found record by record, since the wind turns within an hour."""
        wind = self._record_speed_ms, self.hub.air_density_kgm3
        free_kw = self._hourly_mean(self.plant.free_kw(*wind))
        waked_kw = self._hourly_mean(self.plant.waked_kw(*wind, floats(self.hub.records["direction_deg"])))
        after_wakes = np.divide(waked_kw, free_kw, np.ones(len(free_kw)), where=free_kw > 0)
        hourly_kw = np.minimum(self.free_kw * after_wakes, self.plant.facts.rated_kw)
        return np.asarray(hourly_kw * self.plant.kept(without=("turbine_availability_pct",)))

    @property
    def turbine_kw(self) -> Floats:
        """A turbine after all the losses of the P50."""
        return self.running_kw * self.site.settings.turbine_availability


def by_calendar(known: pl.DataFrame, times: pl.Series) -> Floats:
    """The `value` of an hourly frame at other times, from any year.

    A time takes its own hour if that is known, else the latest of the same date and hour, else the mean of its month
    and hour, of its hour, or of all.
    """
    known = known.sort("time_local").with_columns(**_CALENDAR)
    found = times.alias("time_local").to_frame().select(**_CALENDAR, value=pl.lit(None, pl.Float64))
    matches = [
        (["year", "month", "day", "hour"], pl.last),
        (["month", "day", "hour"], pl.last),
        (["month", "hour"], pl.mean),
        (["hour"], pl.mean),
    ]
    for keys, pick in matches:
        if found["value"].has_nulls():
            found = found.join(known.group_by(keys).agg(near=pick("value")), keys, "left", maintain_order="left")
            found = found.with_columns(value=pl.coalesce("value", "near")).drop("near")
    return floats(found["value"].fill_null(floats(known["value"]).mean()))


def _hourly_load(file: pl.DataFrame) -> pl.DataFrame:
    """The load file as `time_local` and `value`, hourly. A slower value holds through its step."""
    hours = file.group_by(_WHEN.truncate("1h")).agg(value=pl.mean("load_kw")).sort("time_local")
    steps_h = np.diff(hours["time_local"].dt.epoch("s").to_numpy()) // 3600
    if not len(steps_h) or (step_h := int(np.median(steps_h))) == 1:
        return hours
    lengths_h = np.append(np.where(steps_h <= 1.2 * step_h, steps_h, step_h), step_h)  # months differ in length
    later = pl.int_ranges(pl.Series(lengths_h))
    return (
        hours.with_columns(later=later)
        .explode("later")
        .select(pl.col("time_local") + pl.duration(hours="later"), "value")
    )


def load_kw_at(site: Site, times: pl.Series, step_s: int, constant_kw: float) -> Floats:
    """The mean load of the steps that start at `times`."""
    if site.extras.load is None:
        return np.full(len(times), constant_kw)
    known = _hourly_load(site.extras.load)
    hours = [by_calendar(known, times.dt.offset_by(f"{later}h")) for later in range(min(max(step_s // 3600, 1), 24))]
    return np.asarray(np.mean(hours, axis=0))
