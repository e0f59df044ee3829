"""One reference against the site: whether it will do, and what it says of the long term."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

import numpy as np
import polars as pl

from reportgen.assessment.hub import Hub
from reportgen.assessment.site import Site, UnavailableError, annual_weights, floats, missing_months
from reportgen.models import correction, long_term, series
from reportgen.models.arrays import Floats
from reportgen.models.correction import Levels
from reportgen.results.inputs import StationData
from reportgen.results.long_term import Regression
from reportgen.wording import counted, span_words

MIN_COVERAGE, MIN_REFERENCE_YEARS = 0.9, 3
_LARGEST_LAG_H, _LAG_WORTH_A_SHIFT_H = 14, 3
_TALL = 3  # a site this many times as high as its reference is above the layer that the sun stirs up


@dataclass(frozen=True)
class Match:
    """A reference that was accepted, and the days that it shares with the site's top height."""

    data: StationData
    height_m: float
    records: pl.DataFrame
    lag_h: int | None
    shift_h: int
    days: pl.DataFrame
    r2: float

    @property
    def name(self) -> str:
        return self.data.row.station_id

    @property
    def step_s(self) -> int:
        return self.data.row.step_s

    @cached_property
    def lacks_seasons(self) -> bool:
        return bool(missing_months(self.days["day"].dt.month(), 86400))

    def within(self, years: tuple[int, int]) -> pl.DataFrame:
        return self.records.filter(pl.col("year").is_between(*years))


@dataclass(frozen=True)
class Estimate:
    """What one reference makes of the wind at the hub."""

    mean_ms: float
    factors: Floats  # at correction.KNOTS
    by_sector: bool
    match_error: float
    season_error: float


def means(records: pl.DataFrame, step_s: int, every_s: int, shift_s: int) -> pl.DataFrame:
    """Mean speed of each day or hour that is covered to 90%."""
    start = (pl.col("time_utc") + timedelta(seconds=shift_s)).dt.truncate(f"{every_s}s").alias("day")
    if step_s == every_s:
        return records.select(start, "speed_ms")
    found = records.group_by(start, maintain_order=True).agg(pl.mean("speed_ms"), pl.len())
    return found.filter(pl.col("len") * step_s >= MIN_COVERAGE * every_s).drop("len")


def mean_speed_ms(records: pl.DataFrame, step_s: int) -> float:
    return float(annual_weights(records["month"], step_s) @ floats(records["speed_ms"]))


def years_of(records: pl.DataFrame, step_s: int) -> float:
    return records.height * step_s / 86400 / 365.25


def chosen_years(site: Site, records: pl.DataFrame) -> tuple[int, int]:
    settings, first, last = site.settings.long_term, records["year"][0], records["year"][-1]
    return max(settings.from_year or first, first), min(settings.to_year or last, last)


def _declined(data: StationData, why: str) -> UnavailableError:
    return UnavailableError(f"The reference {data.row.station_id} was declined: {why}.")


def _level(site: Site, data: StationData, top_m: float) -> tuple[float, pl.DataFrame]:
    """The reference's height nearest the site's top, and its records."""
    wind, step_s = data.frames["wind"], data.row.step_s
    counts = wind["height_m"].value_counts().filter(pl.col("count") >= 0.9 * pl.max("count"))
    if counts.is_empty():
        raise _declined(data, "it has no valid wind")
    if data.row.kind == "typical_year":
        raise _declined(data, "a typical year does not follow any real year's weather")
    height_m = min(counts["height_m"].sort(), key=lambda height_m: abs(np.log(height_m / top_m)))
    records = wind.filter(height_m=height_m)
    chosen = records.filter(pl.col("year").is_between(*chosen_years(site, records)))
    years = years_of(chosen, step_s)
    least_years = max(MIN_REFERENCE_YEARS - 0.1, 1.5 * site.station.measured_days / 365.25)
    if years < least_years or missing_months(chosen["month"], step_s):
        held = span_words(years * 365.25) if chosen.height else "nothing"
        if chosen.height < records.height:
            span = f"{records['year'][0]} to {records['year'][-1]}"
            held += f" between long_term.from_year and to_year (its records run from {span})"
        needs = f"{MIN_REFERENCE_YEARS} years or more, in every month, and half as long again as the site's record"
        raise _declined(data, f"it holds {held}, and needs {needs}")
    return height_m, records


def _clock_offset_h(site: pl.DataFrame, site_step_s: int, reference: pl.DataFrame, reference_step_s: int) -> int | None:
    if max(site_step_s, reference_step_s) > 3600:
        return None
    hours = [means(site, site_step_s, 3600, 0), means(reference, reference_step_s, 3600, 0)]
    both = hours[0].join(hours[1], on="day", how="full", coalesce=True)
    if both.is_empty():
        return None
    position = both["day"].dt.epoch("s").to_numpy() // 3600
    grids = [series.on_grid(position - position.min(), floats(both[name])) for name in ("speed_ms_right", "speed_ms")]
    return long_term.best_lag(grids[0], grids[1], _LARGEST_LAG_H)


def _midnight_s(site: Site, data: StationData) -> int:
    """A daily record has its own midnight, which the other station's days must then share."""
    midnight = next((row.first_time_utc for row in (site.row, data.row) if row.step_s == 86400), None)
    return -(midnight.hour * 3600 + midnight.minute * 60) if midnight else site.row.utc_offset_s


def match_reference(site: Site, data: StationData) -> Match:
    """Raises UnavailableError, with the reason, for a reference that will not do."""
    settings, top_m = site.settings.long_term, max(site.covered_heights_m)
    top, (height_m, records) = site.levels[top_m], _level(site, data, top_m)
    margin = timedelta(days=3)
    meanwhile = records.filter(pl.col("time_utc").is_between(top["time_utc"][0] - margin, top["time_utc"][-1] + margin))
    lag_h, shift_h = _clock_offset_h(top, site.row.step_s, meanwhile, data.row.step_s), settings.clock_offset_h
    if shift_h is None:
        shift_h = lag_h if lag_h and abs(lag_h) >= _LAG_WORTH_A_SHIFT_H else 0
    local_s = _midnight_s(site, data)
    theirs = means(meanwhile, data.row.step_s, 86400, local_s + 3600 * shift_h).rename({"speed_ms": "reference_ms"})
    days = means(top, site.row.step_s, 86400, local_s).rename({"speed_ms": "site_ms"})
    days = days.join(theirs, on="day", maintain_order="left")
    if days.height < settings.min_overlap_days:
        shared = counted(days.height, "whole day")
        raise _declined(data, f"it shares {shared} with the site, and {settings.min_overlap_days} are needed")
    if (r2 := long_term.r_squared(floats(days["reference_ms"]), floats(days["site_ms"]))) < max(settings.min_r2, 0.01):
        match = f"too little of the site's (r² {r2:.2f}, where {settings.min_r2:g} is needed)"
        raise _declined(data, f"its daily means explain {match}. Try a nearer station or a reanalysis")
    return Match(data, height_m, records, lag_h, shift_h, days, r2)


def daily_fit(match: Match, method: str, long_mean_ms: float) -> Regression:
    x, y, day = floats(match.days["reference_ms"]), floats(match.days["site_ms"]), match.days["day"].dt
    slope, offset_ms = long_term.regression(x, y, method)
    error = long_term.cross_validated_error(x, y, (day.year().cast(pl.Int64) * 12 + day.month()).to_numpy(), method)
    return Regression(slope, offset_ms, error, slope * long_mean_ms + offset_ms)


def _with_directions(match: Match, every_s: int, shift_s: int) -> pl.DataFrame:
    """The whole reference at the step of the fit, with its own calendar."""
    start = (pl.col("time_utc") + timedelta(seconds=shift_s)).dt.truncate(f"{every_s}s").alias("day")
    if match.step_s == every_s:
        return match.records.select(start, "speed_ms", "direction_deg", "year", "month")
    angle, speed = pl.col("direction_deg").radians(), pl.col("speed_ms")
    east, north = (speed * angle.sin()).mean(), (speed * angle.cos()).mean()
    found = match.records.group_by(start, maintain_order=True).agg(
        speed.mean(), pl.first("year", "month"), pl.len(), east=east, north=north
    )
    found = found.filter(pl.col("len") * match.step_s >= MIN_COVERAGE * every_s)
    return found.with_columns(direction_deg=pl.arctan2("east", "north").degrees() % 360)


def _levels(speed_ms: Floats, month: pl.Series, every_s: int) -> Levels:
    return Levels.of(speed_ms, annual_weights(month, every_s))


def estimate(site: Site, hub: Hub, match: Match, years: tuple[int, int]) -> Estimate:
    """Fits the hub's hourly (or slower) means by sector, and runs the fit over the reference's `years`."""
    settings, every_s = site.settings.long_term, max(site.row.step_s, match.step_s, 3600)
    local_s = _midnight_s(site, match.data) if every_s == 86400 else 0
    lag_h = match.shift_h if settings.clock_offset_h is not None or match.lag_h is None else match.lag_h
    theirs = _with_directions(match, every_s, local_s + 3600 * lag_h).with_row_index()
    # Records filled from a reference stay out of the fit, but they are among those that the map must carry.
    every = measured = means(hub.records, hub.step_s, every_s, local_s)
    if (is_filled := hub.records["fill"].eq_missing("reference")).any():
        measured = means(hub.records.filter(~is_filled), hub.step_s, every_s, local_s)
    pairs = measured.join(theirs.select("day", "index", "month"), on="day", maintain_order="left")
    shared, site_ms, reference_ms = pairs["index"].to_numpy(), floats(pairs["speed_ms"]), floats(theirs["speed_ms"])
    if len(shared) < settings.min_overlap_days / 2:
        raise _declined(match.data, "its time steps do not line up with the site's")

    direction_deg, kept = floats(theirs["direction_deg"]), theirs["year"].is_between(*years)
    # A vane that was absent for a part of either period would make "no direction" a sector of unlike winds.
    by_sector = max(np.isnan(direction_deg[part]).mean() for part in (shared, kept.to_numpy())) < 0.3
    sector = correction.sectors_of(direction_deg if by_sector else np.zeros(theirs.height))
    shrink = np.sqrt(match.r2) if settings.method == "least_squares" else 1.0
    slopes, offsets_ms = correction.sector_lines(reference_ms[shared], site_ms, sector[shared], shrink)
    fitted_ms = np.maximum(slopes[sector] * reference_ms + offsets_ms[sector], 0)
    height_ratio = max(site.covered_heights_m) / match.height_m
    if match.lacks_seasons and height_ratio >= _TALL and every_s == 3600:
        calendar = (part.to_numpy().astype(np.int64) for part in (theirs["month"], theirs["day"].dt.hour()))
        lift = correction.daytime_lift(reference_ms, *calendar)
        fitted_ms = correction.without_daytime_lift(fitted_ms, lift, shared, site_ms)

    own, fitted = (_levels(speed_ms, pairs["month"], every_s) for speed_ms in (site_ms, fitted_ms[shared]))
    long = _levels(fitted_ms[kept.to_numpy()], theirs["month"].filter(kept), every_s)
    whole = _levels(floats(every["speed_ms"]), every["day"].dt.month(), every_s)
    whole = Levels(whole.speed_ms * hub.mean_speed_ms / whole.mean_ms, whole.share)
    imbalance = correction.season_imbalance(match.days["day"].dt.ordinal_day().to_numpy()) if match.lacks_seasons else 0
    return Estimate(
        mean_ms=own.mean_ms * long.mean_ms / fitted.mean_ms,
        factors=correction.long_term_factors(whole, own, fitted, long),
        by_sector=bool(by_sector),
        match_error=correction.match_error(match.r2, match.days.height),
        season_error=correction.season_error(imbalance, height_ratio),
    )
