"""The series that a battery is dispatched on: the record itself, and more years from a reference or a model."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import polars as pl

from reportgen.assessment.hybrid import measured_sun
from reportgen.assessment.simulation import FIRST_YEAR
from reportgen.assessment.site import Site, UnavailableError, annual_weights, floats
from reportgen.assessment.supply import Supply, by_calendar, load_kw_at
from reportgen.models import reliability, series, sun
from reportgen.models.arrays import Floats, Ints
from reportgen.models.storage import Demand
from reportgen.models.weather_model import WeatherSpeeds, fit_weather_model
from reportgen.results.long_term import LongTerm

YEARS_FOR_SPREAD, SYNTHETIC_YEARS = 5, 30
_EVEN_MONTHS = 1.1  # no calendar month is held more than so many times as often as another


@dataclass(frozen=True)
class Timeline:
    """Only the steps that are known, in order."""

    times: pl.Series
    demand: Demand
    turbine_kw: Floats  # one turbine after all losses
    sun: Floats | None  # 1 kW of PV, after its availability
    sun_source: str | None = None  # measured or table

    @property
    def year(self) -> Ints:
        return self.times.dt.year().to_numpy().astype(np.int64)

    def whole_years(self) -> Ints:
        years, steps = np.unique(self.year, return_counts=True)
        return years[steps * self.demand.step_h >= 0.9 * series.HOURS_A_YEAR]

    def supply_kw(self, turbines: int, pv_peak_kw: float) -> Floats:
        return turbines * self.turbine_kw + (0.0 if self.sun is None else pv_peak_kw * self.sun)


def _demand(site: Site, times: pl.Series, step_s: int) -> Demand:
    """A record that holds the months about evenly is counted as it is, as other tools count it."""
    month, seconds = times.dt.month(), times.dt.epoch("s").to_numpy()
    held = np.bincount(month.to_numpy(), minlength=13)[1:] / series.DAYS_IN_MONTH
    is_even = held.max() <= _EVEN_MONTHS * held.min()
    weights = np.full(len(times), 1 / len(times)) if is_even else annual_weights(month, step_s)
    load_kw = load_kw_at(site, times, step_s, site.settings.demand.load_kw or 0.0)
    return Demand(load_kw, (seconds - seconds[0]) // step_s, weights, step_s / 3600)


def _per_peak_kw(site: Site, irradiance_wm2: Floats) -> Floats:
    pv = site.settings.pv
    assert pv
    return pv.availability * reliability.pv_power_kw(np.maximum(irradiance_wm2, 0), 1, 1, pv.knee_wm2)


def _sun_from_table(site: Site, table: list[tuple[float, float]], times: pl.Series, step_s: int) -> Floats:
    row = site.row
    ahead_s = 240 * row.longitude - row.utc_offset_s if row.longitude is not None and row.timezone else 0
    solar_s = times.dt.epoch("s").to_numpy() + step_s / 2 + ahead_s
    random = np.random.default_rng([site.settings.seed, 5])
    levels_wm2, shares = np.array(table).T
    return _per_peak_kw(site, sun.in_order_of_time(levels_wm2, shares, solar_s, row.latitude or 0.0, random))


def record_timeline(site: Site, supply: Supply) -> Timeline:
    """An hour without measured sun is a gap, as one without wind is."""
    hourly, table = supply.hourly, site.extras.irradiance_table
    rows, pv_kw, source = np.arange(hourly.frame.height), None, None
    if site.settings.pv and (measured := measured_sun(site, hourly)) is not None:
        rows, pv_kw = measured["row"].to_numpy(), _per_peak_kw(site, floats(measured["irradiance_wm2"]))
        source = "measured"
    elif site.settings.pv and table:
        pv_kw, source = _sun_from_table(site, table, hourly.frame["time_local"], hourly.step_s), "table"
        site.assume(
            "Storage",
            "The irradiance table has no order in time. Its values are dealt to the hours by the sun's height, with "
            "cloud that lasts three days at a time and has no link to the wind.",
        )
    elif site.settings.pv:
        site.omitted["storage.pv"] = "The PV system is left out, since no irradiance is known."
    times = hourly.frame["time_local"][rows]
    return Timeline(times, _demand(site, times, hourly.step_s), supply.turbine_kw[rows], pv_kw, source)


def _from_speeds(site: Site, supply: Supply, record: Timeline, times: pl.Series, speed_ms: Floats) -> Timeline:
    """Another wind, in the site's terms: each hour of the day takes the site's own distribution of power, by rank."""
    hourly, hour = supply.hourly, times.dt.hour().to_numpy()
    site_kw, turbine_kw = supply.turbine_kw, np.zeros(len(times))
    for each in np.unique(hour):
        apart_h = np.abs(hourly.hour - each)  # an hour that was never measured borrows from its neighbours
        own, other = np.flatnonzero(apart_h == apart_h.min()), np.flatnonzero(hour == each)
        own, other = own[np.argsort(supply.speed_ms[own])], other[np.argsort(speed_ms[other], kind="stable")]
        below = np.cumsum(hourly.weights[own])
        ranks = np.searchsorted(below, (np.arange(len(other)) + 0.5) / len(other) * below[-1])
        turbine_kw[other] = site_kw[own[ranks]]
    pv_kw = None
    if record.sun is not None:
        pv_kw = by_calendar(pl.DataFrame({"time_local": record.times, "value": record.sun}), times)
    return Timeline(times, _demand(site, times, hourly.step_s), turbine_kw, pv_kw)


def _reference_hours(site: Site, supply: Supply, long_term: LongTerm) -> pl.DataFrame | None:
    """`time_local` and `speed_ms` of the site through the main reference's years.

    A reference is smoother than the site, which lengthens its lulls. So what a line through it leaves unexplained in
    the shared hours is added to every year, by date and hour.
    """
    data = next(data for data in site.extras.references if data.row.station_id == long_term.reference)
    if max(data.row.step_s, site.row.step_s) > 3600:
        return None
    shift = timedelta(seconds=site.row.utc_offset_s, hours=long_term.applied_offset_h)
    wind = data.frames["wind"].filter(
        pl.col("time_utc").dt.year().is_between(long_term.from_year, long_term.to_year),
        height_m=long_term.reference_height_m,
    )
    hours = wind.group_by(time_local=(pl.col("time_utc") + shift).dt.truncate("1h")).agg(pl.mean("speed_ms"))
    hours = hours.sort("time_local")
    both = supply.hourly.frame.select("time_local", site_ms=supply.speed_ms).join(
        hours, "time_local", maintain_order="left"
    )
    if both["speed_ms"].n_unique() < 2:
        return None
    slope = float(np.polyfit(floats(both["speed_ms"]), floats(both["site_ms"]), 1)[0])
    rest = both.select("time_local", value=pl.col("site_ms") - slope * pl.col("speed_ms"))
    return hours.with_columns(speed_ms=slope * pl.col("speed_ms") + pl.Series(by_calendar(rest, hours["time_local"])))


def many_years(site: Site, supply: Supply, record: Timeline, long_term: LongTerm | None) -> tuple[str, Timeline]:
    """The best series of several whole years that there is, and its source."""
    if len(record.whole_years()) >= YEARS_FOR_SPREAD:
        return "record", record
    lacks_months = record.times.dt.month().n_unique() < 12 or bool(site.station.missing_months)
    if long_term and not (lacks_months and record.sun is not None):
        hours = _reference_hours(site, supply, long_term)
        if hours is not None:
            timeline = _from_speeds(site, supply, record, hours["time_local"], floats(hours["speed_ms"]))
            if len(timeline.whole_years()) >= YEARS_FOR_SPREAD:
                return "reference", timeline
    hourly = supply.hourly
    if lacks_months or not hourly.speed_ms.std():
        raise UnavailableError("It needs varying wind in all twelve months, or an hourly reference of five years.")
    first_s = int(np.datetime64(str(FIRST_YEAR), "s").astype(np.int64)) + hourly.first_s % hourly.step_s
    steps = int(SYNTHETIC_YEARS * 365.25) * 86400 // hourly.step_s
    model = fit_weather_model(hourly.gridded(hourly.speed_ms), hourly.first_s, hourly.step_s)
    source = WeatherSpeeds(model, np.random.default_rng([site.settings.seed, 0]))
    times = pl.from_epoch(pl.Series(first_s + hourly.step_s * np.arange(steps)), "s")
    speed_ms = source.speeds(*series.calendar(first_s, steps, hourly.step_s))
    return "synthetic", _from_speeds(site, supply, record, times, speed_ms)
