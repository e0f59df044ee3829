"""The wind at hub height, record by record."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from reportgen.assessment.site import Site, annual_weights, floats
from reportgen.models import air, series
from reportgen.models.arrays import Floats, Ints
from reportgen.results.inputs import SeriesSql
from reportgen.results.shear import Shear

RECORD_COLUMNS = ("height_m", "time_utc", "speed_ms", "direction_deg", "air_density_kgm3")


def density_ratio(site: Site, rise_m: Floats | float) -> Floats:
    """A default or configured density holds at every height."""
    return air.density_ratio(rise_m if site.row.density_source in ("measured", "elevation") else 0.0)


def hub_records(site: Site, shear: Shear) -> pl.DataFrame:
    """Each time step is carried up from the valid height nearest the hub, so a failed cup costs no record."""
    nearest_first = sorted(site.levels, key=site.distance_to_hub)
    records = site.levels[nearest_first[0]]
    for height_m in nearest_first[1:]:
        records = records.vstack(site.levels[height_m].join(records, on="time_utc", how="anti"))
    records = records.sort("time_utc")
    alphas = np.full(13, shear.alpha)
    for cell in shear.groups if shear.source == "measured" else ():
        if cell.grouping == "month" and cell.records * site.row.step_s >= 3 * 86400:
            alphas[int(cell.label)] = cell.alpha
    from_m = floats(records["height_m"])
    site.assume(
        "Hub height",
        f"The hub is at {site.hub_height_m:g} m. Each record is carried there by the power law from the nearest valid "
        "height.",
        site.settings.turbine.source("hub_height_m"),
    )
    return records.select("time_utc", "time_local", "year", "month", "direction_deg").with_columns(
        height_m=pl.lit(site.hub_height_m, pl.Float64),
        speed_ms=floats(records["speed_ms"]) * (site.hub_height_m / from_m) ** alphas[records["month"].to_numpy()],
        air_density_kgm3=floats(records["air_density_kgm3"]) * density_ratio(site, site.hub_height_m - from_m),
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
