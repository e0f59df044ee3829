"""Corrects the measured period to the long term, against a reference station."""

from datetime import timedelta

import numpy as np
import polars as pl

from reportgen.assessment.hub import Hub
from reportgen.assessment.site import Site, UnavailableError, annual_weights, floats, missing_months, rows_as
from reportgen.models import long_term, series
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


def assess_long_term(site: Site, hub: Hub) -> LongTerm:
    data, settings = site.extras.reference, site.settings.long_term
    if data is None:
        raise UnavailableError(
            "No reference station is set. Load ten years or more of nearby or reanalysis wind, "
            "and name it as the reference."
        )
    name, wind = data.row.station_id, data.frames["wind"]
    top_m, step_s = max(site.covered_heights_m), site.row.step_s
    counts = wind["height_m"].value_counts().filter(pl.col("count") >= 0.9 * pl.max("count"))
    if counts.is_empty():
        raise UnavailableError(f"The reference {name} was declined: it has no valid wind.")
    reference_m = min(counts["height_m"].sort(), key=lambda height_m: abs(np.log(height_m / top_m)))
    reference, top = wind.filter(height_m=reference_m), site.levels[top_m]
    years = reference.height * data.row.step_s / 86400 / 365.25
    if data.row.kind == "typical_year":
        raise UnavailableError(
            f"The reference {name} was declined: a typical year does not follow any real year's weather."
        )
    if years < max(MIN_REFERENCE_YEARS - 0.1, 1.5 * site.station.measured_days / 365.25) or missing_months(
        reference["month"], data.row.step_s
    ):
        raise UnavailableError(
            f"The reference {name} was declined: it holds {span_words(years * 365.25)}, "
            f"and needs {MIN_REFERENCE_YEARS} "
            "years or more, in every month, and half as long again as the site's record."
        )
    lag_h = _clock_offset_h(top, step_s, reference, data.row.step_s)
    shift_h = settings.clock_offset_h
    if shift_h is None:
        shift_h = lag_h if lag_h and abs(lag_h) >= _LAG_WORTH_A_SHIFT_H else 0
    # A daily record has its own midnight, which the other station's days must then share.
    daily_row = next((row for row in (site.row, data.row) if row.step_s == 86400), None)
    local_s = (
        -(daily_row.first_time_utc.hour * 3600 + daily_row.first_time_utc.minute * 60)
        if daily_row
        else site.row.utc_offset_s
    )
    reference_days = _means(reference, data.row.step_s, 86400, local_s + 3600 * shift_h).rename(
        {"speed_ms": "reference_ms"}
    )

    def concurrent(records: pl.DataFrame) -> pl.DataFrame:
        days = _means(records, step_s, 86400, local_s).rename({"speed_ms": "site_ms"})
        return days.join(reference_days, on="day", maintain_order="left")

    days = concurrent(top)
    if days.height < settings.min_overlap_days:
        raise UnavailableError(
            f"The reference {name} was declined: it shares {counted(days.height, 'whole day')} with the site, and "
            f"{settings.min_overlap_days} are needed."
        )
    x, y = floats(days["reference_ms"]), floats(days["site_ms"])
    if (r2 := long_term.r_squared(x, y)) < max(settings.min_r2, 0.01):
        raise UnavailableError(
            f"The reference {name} was declined: its daily means explain too little of the site's (r² {r2:.2f}, where "
            f"{settings.min_r2:g} is needed). Try a nearer station or a reanalysis."
        )
    long_mean_ms = float(annual_weights(reference["month"], data.row.step_s) @ floats(reference["speed_ms"]))
    months = (days["day"].dt.year().cast(pl.Int64) * 12 + days["day"].dt.month()).to_numpy()
    fits = {}
    for method in ("variance_ratio", "least_squares"):
        slope, offset_ms = long_term.regression(x, y, method)
        error = long_term.cross_validated_error(x, y, months, method)
        fits[method] = Regression(slope, offset_ms, error, slope * long_mean_ms + offset_ms)
    fit, annual = fits[settings.method], annual_means(reference, data.row.step_s)
    # The hub series may hold records that the top height lacks, so it gets a regression of its own.
    hub_days = concurrent(hub.records)
    slope, offset_ms = long_term.regression(
        floats(hub_days["reference_ms"]), floats(hub_days["site_ms"]), settings.method
    )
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
    for text in dict.fromkeys(
        text for notices in data.frames["source_files"]["notices"] for text in notices if "assumed" in text
    ):
        site.assume("Long term", f"Reference {name}: {text}")
    years_frame = annual.select("year", reference_ms="speed_ms", site_ms=fit.slope * pl.col("speed_ms") + fit.offset_ms)
    return LongTerm(
        reference=name,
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
        factor=(slope * long_mean_ms + offset_ms) / hub.mean_speed_ms,
        year_to_year=year_to_year(annual),
        days=rows_as(ConcurrentDay, days),
        years=rows_as(ReferenceYear, years_frame),
    )
