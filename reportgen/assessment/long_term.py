"""Corrects the measured period to the long term, against a reference station."""

from datetime import timedelta

import numpy as np
import polars as pl

from reportgen.assessment.hub import Hub
from reportgen.assessment.site import Site, UnavailableError, annual_weights, floats, missing_months, rows_as
from reportgen.models import long_term, series
from reportgen.results.inputs import StationData
from reportgen.results.long_term import ConcurrentDay, LongTerm, ReferenceYear, Regression
from reportgen.wording import counted, span_words

MIN_COVERAGE, MIN_REFERENCE_YEARS, YEARS_FOR_SPREAD = 0.9, 3, 10
_LARGEST_LAG_H, _LAG_WORTH_A_SHIFT_H = 14, 3


def _means(records: pl.DataFrame, step_s: int, every_s: int, shift_s: int) -> pl.DataFrame:
    """Mean speed of each day or hour that is covered to 90%."""
    start = (pl.col("time_utc") + timedelta(seconds=shift_s)).dt.truncate(f"{every_s}s").alias("day")
    means = records.group_by(start, maintain_order=True).agg(pl.mean("speed_ms"), pl.len())
    return means.filter(pl.col("len") * step_s >= MIN_COVERAGE * every_s).drop("len")


def annual_means(records: pl.DataFrame, step_s: int) -> pl.DataFrame:
    """`year` and `speed_ms` of the calendar years that are covered to 90%."""
    years = records.group_by("year", maintain_order=True).agg(pl.mean("speed_ms"), pl.len())
    return years.filter(pl.col("len") * step_s >= MIN_COVERAGE * 365 * 86400).drop("len")


def year_to_year(years: pl.DataFrame) -> float | None:
    means = floats(years["speed_ms"])
    return float(means.std(ddof=1) / means.mean()) if len(means) >= YEARS_FOR_SPREAD and means.any() else None


def _clock_offset_h(site: pl.DataFrame, site_step_s: int, reference: pl.DataFrame, reference_step_s: int) -> int | None:
    if max(site_step_s, reference_step_s) > 3600:
        return None
    margin = timedelta(hours=2 * _LARGEST_LAG_H)
    reference = reference.filter(
        pl.col("time_utc").is_between(site["time_utc"][0] - margin, site["time_utc"][-1] + margin)
    )
    hours = [_means(site, site_step_s, 3600, 0), _means(reference, reference_step_s, 3600, 0)]
    both = hours[0].join(hours[1], on="day", how="full", coalesce=True)
    if both.is_empty():
        return None
    position = both["day"].dt.epoch("s").to_numpy() // 3600
    grids = [series.on_grid(position - position.min(), floats(both[name])) for name in ("speed_ms_right", "speed_ms")]
    return long_term.best_lag(grids[0], grids[1], _LARGEST_LAG_H)


def _declined(data: StationData, why: str) -> UnavailableError:
    return UnavailableError(f"The reference {data.row.station_id} was declined: {why}.")


def _reference_level(site: Site, data: StationData, top_m: float) -> tuple[float, pl.DataFrame, float]:
    """The reference's height nearest the site's top, its records, and their length in years."""
    wind, step_s = data.frames["wind"], data.row.step_s
    counts = wind["height_m"].value_counts().filter(pl.col("count") >= 0.9 * pl.max("count"))
    if counts.is_empty():
        raise _declined(data, "it has no valid wind")
    if data.row.kind == "typical_year":
        raise _declined(data, "a typical year does not follow any real year's weather")
    height_m = min(counts["height_m"].sort(), key=lambda height_m: abs(np.log(height_m / top_m)))
    records = wind.filter(height_m=height_m)
    years = records.height * step_s / 86400 / 365.25
    least_years = max(MIN_REFERENCE_YEARS - 0.1, 1.5 * site.station.measured_days / 365.25)
    if years < least_years or missing_months(records["month"], step_s):
        needs = f"{MIN_REFERENCE_YEARS} years or more, in every month, and half as long again as the site's record"
        raise _declined(data, f"it holds {span_words(years * 365.25)}, and needs {needs}")
    return height_m, records, years


def _shared_days(site: Site, own: pl.DataFrame, data: StationData, other: pl.DataFrame, shift_h: int) -> pl.DataFrame:
    # A daily record has its own midnight, which the other station's days must then share.
    midnight = next((row.first_time_utc for row in (site.row, data.row) if row.step_s == 86400), None)
    local_s = -(midnight.hour * 3600 + midnight.minute * 60) if midnight else site.row.utc_offset_s
    days = _means(own, site.row.step_s, 86400, local_s).rename({"speed_ms": "site_ms"})
    others = _means(other, data.row.step_s, 86400, local_s + 3600 * shift_h).rename({"speed_ms": "reference_ms"})
    return days.join(others, on="day", maintain_order="left")


def _fits(site: Site, data: StationData, days: pl.DataFrame, mean_ms: float) -> tuple[float, dict[str, Regression]]:
    settings, x, y = site.settings.long_term, floats(days["reference_ms"]), floats(days["site_ms"])
    if days.height < settings.min_overlap_days:
        shared = counted(days.height, "whole day")
        raise _declined(data, f"it shares {shared} with the site, and {settings.min_overlap_days} are needed")
    if (r2 := long_term.r_squared(x, y)) < max(settings.min_r2, 0.01):
        match = f"too little of the site's (r² {r2:.2f}, where {settings.min_r2:g} is needed)"
        raise _declined(data, f"its daily means explain {match}. Try a nearer station or a reanalysis")
    months = (days["day"].dt.year().cast(pl.Int64) * 12 + days["day"].dt.month()).to_numpy()
    fits = {}
    for method in ("variance_ratio", "least_squares"):
        slope, offset_ms = long_term.regression(x, y, method)
        error = long_term.cross_validated_error(x, y, months, method)
        fits[method] = Regression(slope, offset_ms, error, slope * mean_ms + offset_ms)
    return r2, fits


def _note_assumptions(site: Site, data: StationData, years: float, shift_h: int) -> None:
    settings, name = site.settings.long_term, data.row.station_id
    site.assume(
        "Long term",
        f"The next years will be like the {years:.1f} years of {name}, which is free of trends and sensor changes. "
        f"Daily means are related by {settings.method.replace('_', ' ')}, "
        "and every hub-height speed is scaled by one factor.",
        settings.source("method"),
    )
    if shift_h:
        source = "measured" if settings.clock_offset_h is None else "configured"
        site.assume("Long term", f"The reference was shifted by {shift_h:+d} h to match the site's clock.", source)
    notices = data.frames["source_files"]["notices"]
    for text in dict.fromkeys(text for texts in notices for text in texts if "assumed" in text):
        site.assume("Long term", f"Reference {name}: {text}")


def assess_long_term(site: Site, hub: Hub) -> LongTerm:
    data, settings = site.extras.reference, site.settings.long_term
    if data is None:
        remedy = "Load ten years or more of nearby or reanalysis wind, and name it as the reference."
        raise UnavailableError(f"No reference station is set. {remedy}")
    top_m, step_s = max(site.covered_heights_m), site.row.step_s
    top = site.levels[top_m]
    reference_m, reference, years = _reference_level(site, data, top_m)
    lag_h = _clock_offset_h(top, step_s, reference, data.row.step_s)
    shift_h = settings.clock_offset_h
    if shift_h is None:
        shift_h = lag_h if lag_h and abs(lag_h) >= _LAG_WORTH_A_SHIFT_H else 0
    days = _shared_days(site, top, data, reference, shift_h)
    long_mean_ms = float(annual_weights(reference["month"], data.row.step_s) @ floats(reference["speed_ms"]))
    r2, fits = _fits(site, data, days, long_mean_ms)
    fit, annual = fits[settings.method], annual_means(reference, data.row.step_s)
    # The hub series may hold records that the top height lacks, so it gets a regression of its own.
    at_hub = _shared_days(site, hub.records, data, reference, shift_h)
    slope, offset_ms = long_term.regression(floats(at_hub["reference_ms"]), floats(at_hub["site_ms"]), settings.method)
    _note_assumptions(site, data, years, shift_h)
    factor = (slope * long_mean_ms + offset_ms) / hub.mean_speed_ms
    hub.to_long_term = lambda speed_ms: factor * speed_ms
    years_frame = annual.select("year", reference_ms="speed_ms", site_ms=fit.slope * pl.col("speed_ms") + fit.offset_ms)
    return LongTerm(
        reference=data.row.station_id,
        reference_kind=data.row.kind,
        reference_height_m=reference_m,
        reference_years=years,
        height_m=top_m,
        method=settings.method,
        overlap_days=days.height,
        r2=r2,
        variance_ratio=fits["variance_ratio"],
        least_squares=fits["least_squares"],
        clock_offset_h=lag_h,
        applied_offset_h=shift_h,
        measured_mean_speed_ms=float(annual_weights(top["month"], step_s) @ floats(top["speed_ms"])),
        mean_speed_ms=fit.mean_speed_ms,
        factor=factor,
        year_to_year=year_to_year(annual),
        days=rows_as(ConcurrentDay, days),
        years=rows_as(ReferenceYear, years_frame),
    )
