"""The wind at hub height, record by record."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from reportgen.assessment.filling import main_series
from reportgen.assessment.site import Site, annual_weights, floats
from reportgen.models import air, series
from reportgen.models import shear as laws
from reportgen.models.arrays import Floats, Ints
from reportgen.results.inputs import SeriesSql
from reportgen.results.shear import Shear

RECORD_COLUMNS = ("height_m", "time_utc", "speed_ms", "direction_deg", "air_density_kgm3")
_MIN_RECORDS = 12


def density_ratio(site: Site, rise_m: Floats | float) -> Floats:
    """A default or configured density holds at every height."""
    return air.density_ratio(rise_m if site.row.density_source in ("measured", "elevation") else 0.0)


def _usual_ratios(level: pl.DataFrame, known: pl.DataFrame, otherwise: float) -> Floats:
    """For each of a level's records, the hub's speed over the level's in that month and at that time of day."""
    level = level.select("time_utc", "speed_ms", "month", part=pl.col("hour") // 3)
    level = level.join(known, on="time_utc", how="left", maintain_order="left")
    both = pl.col("speed_ms").filter(pl.col("hub_ms").is_not_null()).sum()
    ratio = pl.when((pl.col("hub_ms").count() >= _MIN_RECORDS) & (both > 0)).then(pl.col("hub_ms").sum() / both)
    return floats(level.select(pl.coalesce(ratio.over("month", "part"), ratio.over("part"), ratio, otherwise))[:, 0])


def _by_profile(site: Site, shear: Shear, main: pl.DataFrame) -> pl.DataFrame:
    """`time_utc` and `hub_ms` of the measured records that have both heights of the pair."""
    low_m, high_m = shear.pair_m
    table = main.filter(pl.col("fill").is_null()).select("time_utc", "speed_ms")
    for name, height_m in (("low_ms", low_m), ("high_ms", high_m)):
        table = table.join(site.levels[height_m].select("time_utc", pl.col("speed_ms").alias(name)), on="time_utc")
    pair_ms = (floats(table["low_ms"]), floats(table["high_ms"]))
    columns = {low_m: "low_ms", high_m: "high_ms", site.main_height_m: "speed_ms"}
    from_m = min(columns, key=site.distance_to_hub)
    ratios = laws.profile_ratio((low_m, high_m), pair_ms, from_m, site.hub_height_m)
    return table.select("time_utc", hub_ms=pl.col(columns[from_m]) * ratios)


def _from_main_height(site: Site, shear: Shear, main: pl.DataFrame) -> Floats:
    speed_ms, ratio = floats(main["speed_ms"]), laws.speed_ratio(site.main_height_m, site.hub_height_m, shear.alpha)
    if site.main_height_m == site.hub_height_m:
        return speed_ms
    if shear.method == "profile":
        known = _by_profile(site, shear, main)
        own_ms = floats(main.select("time_utc").join(known, on="time_utc", how="left", maintain_order="left")["hub_ms"])
        lacking = np.isnan(own_ms)
        return np.where(lacking, speed_ms * _usual_ratios(main, known, ratio), own_ms) if lacking.any() else own_ms
    if shear.cycle_kept is not None:
        hour = main["time_local"].dt.epoch("s").to_numpy() % 86400 / 3600
        speed_ms = laws.with_cycle_scaled(speed_ms, main["month"].to_numpy().astype(np.int64), hour, shear.cycle_kept)
    return speed_ms * ratio


def hub_records(site: Site, shear: Shear) -> pl.DataFrame:
    """The main height, carried to the hub. A time step that it lacks comes from the nearest height that has it."""
    kept = (
        "time_utc",
        "time_local",
        "year",
        "month",
        "direction_deg",
        "height_m",
        "air_density_kgm3",
        "fill",
        "hub_ms",
    )
    main = main_series(site)
    records = main.with_columns(hub_ms=_from_main_height(site, shear, main)).select(kept)
    known = records.filter(pl.col("fill").is_null()).select("time_utc", "hub_ms")
    for height_m in sorted(set(site.levels) - {site.main_height_m}, key=site.distance_to_hub):
        level = site.levels[height_m]
        if (is_new := ~level["time_utc"].is_in(records["time_utc"].implode())).any():
            ratios = _usual_ratios(level, known, laws.speed_ratio(height_m, site.hub_height_m, shear.alpha))
            level = level.with_columns(hub_ms=pl.col("speed_ms") * ratios, fill=pl.lit("heights"))
            records = records.vstack(level.filter(is_new).select(kept))
    records = records.sort("time_utc")
    text = f"The hub is at {site.hub_height_m:g} m, and its wind comes from that at {site.main_height_m:g} m."
    site.assume("Hub height", text, site.settings.turbine.source("hub_height_m"))
    rise_m = site.hub_height_m - floats(records["height_m"])
    return records.rename({"hub_ms": "speed_ms"}).with_columns(
        height_m=pl.lit(site.hub_height_m, pl.Float64),
        air_density_kgm3=floats(records["air_density_kgm3"]) * density_ratio(site, rise_m),
    )


@dataclass
class Hub:
    records: pl.DataFrame
    step_s: int
    sql: SeriesSql
    # A rising map from measured to long-term speeds at the hub. The long-term chapter sets it.
    to_long_term: Callable[[Floats], Floats] = np.asarray

    @cached_property
    def speed_ms(self) -> Floats:
        return floats(self.records["speed_ms"])

    @property
    def long_term_speed_ms(self) -> Floats:
        return self.to_long_term(self.speed_ms)

    @cached_property
    def air_density_kgm3(self) -> Floats:
        return floats(self.records["air_density_kgm3"])

    @cached_property
    def weights(self) -> Floats:
        return annual_weights(self.records["month"], self.step_s)

    @cached_property
    def direction_deg(self) -> Floats:
        return floats(self.records["direction_deg"])

    @property
    def mean_speed_ms(self) -> float:
        return float(self.weights @ self.speed_ms)

    @cached_property
    def hourly(self) -> "Hourly":
        return Hourly(self.sql.view("hourly_wind"), max(self.step_s, 3600))


@dataclass
class Hourly:
    """Hourly means (or slower records), as a frame and as series on a regular grid."""

    frame: pl.DataFrame
    step_s: int

    @property
    def days(self) -> float:
        return self.frame.height * self.step_s / 86400

    @cached_property
    def first_s(self) -> int:
        return int(self.frame["time_local"].dt.epoch("s")[0])

    @cached_property
    def position(self) -> Ints:
        return np.asarray((self.frame["time_local"].dt.epoch("s").to_numpy() - self.first_s) // self.step_s)

    @cached_property
    def speed_ms(self) -> Floats:
        return floats(self.frame["speed_ms"])

    @cached_property
    def direction_deg(self) -> Floats:
        return floats(self.frame["direction_deg"])

    @cached_property
    def month(self) -> Ints:
        return self.frame["time_local"].dt.month().to_numpy().astype(np.int64)

    @cached_property
    def hour(self) -> Ints:
        return self.frame["time_local"].dt.hour().to_numpy().astype(np.int64)

    @cached_property
    def weights(self) -> Floats:
        return annual_weights(pl.Series(self.month), self.step_s)

    def gridded(self, values: Floats) -> Floats:
        return series.on_grid(self.position, values)
