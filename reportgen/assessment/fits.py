"""Weibull fits by height, period and sector, and the choice between Weibull, gamma and lognormal."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from reportgen.assessment import spreading
from reportgen.assessment.site import Site, UnavailableError, floats
from reportgen.models import distributions, weibull
from reportgen.models.arrays import Floats
from reportgen.models.distributions import FAMILIES, Fit, Sample
from reportgen.models.rounding import COARSE_STEPS_MS
from reportgen.results.climate import (
    CurvePoint,
    DistributionFit,
    FamilyPoint,
    Height,
    PeriodFit,
    SectorFit,
    WeibullFit,
    WeibullFits,
)
from reportgen.wording import MONTHS

MIN_RECORDS, MIN_CELL_RECORDS, MIN_CELL_DAYS = 20, 30, 3
OCTANTS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
# Each grouping's keys, and the view that holds its statistics if there is one.
_GROUPINGS = {
    "all": ((), None),
    "year": (("year",), "annual_stats"),
    "season": (("season",), None),
    "month": (("month",), None),
    "year_season": (("season_year", "season"), "seasonal_stats"),
    "year_month": (("year", "month"), "monthly_stats"),
}


def _sample(site: Site, height_m: float, speed_ms: Floats, min_records: int) -> Sample | None:
    sample = Sample.of(speed_ms, site.row.calm_ms, site.resolutions_ms[height_m])
    return sample if sample.can_be_fitted and sample.counts.sum() >= min_records else None


def _groups(level: pl.DataFrame, keys: tuple[str, ...]) -> Iterator[tuple[dict[str, Any], pl.DataFrame]]:
    columns = level.select(*keys, "speed_ms", "power_density_wm2", "air_density_kgm3")
    parts = columns.partition_by(*keys, as_dict=True) if keys else {(): columns}
    for values, part in parts.items():
        yield dict(zip(keys, values, strict=True)), part


def _error(fit: Fit, speed_ms: Floats) -> float:
    return fit.moment(3) / float(np.mean(speed_ms * speed_ms * speed_ms)) - 1


def assess_heights(site: Site) -> tuple[Height, ...]:
    heights = []
    for row in site["height_stats"].iter_rows(named=True):
        height_m = row["height_m"]
        speed_ms, resolution_ms = floats(site.levels[height_m]["speed_ms"]), site.resolutions_ms[height_m]
        fits = WeibullFits(None, None, None, None)
        if sample := _sample(site, height_m, speed_ms, MIN_RECORDS):
            methods = (
                (distributions.fit(sample, "weibull"), None),
                (Fit("weibull", *weibull.empirical(row["mean_speed_ms"], row["sd_ms"])), None),
                distributions.least_squares_weibull(sample),
                (distributions.wasp_weibull(speed_ms, resolution_ms), None),
            )
            half_density = 0.5 * row["air_density_kgm3"]
            fits = WeibullFits(
                *(
                    WeibullFit(
                        k=f.shape,
                        c_ms=f.scale_ms,
                        calm_mass=f.calm_mass,
                        mean_speed_ms=f.moment(1),
                        power_density_wm2=half_density * f.moment(3),
                        power_density_error=_error(f, speed_ms),
                        r=r,
                    )
                    for f, r in methods
                )
            )
        elif height_m == site.main_height_m:
            site.omitted["heights.weibull"] = (
                f"A fit needs {MIN_RECORDS} records with wind, at three different speeds or more."
            )
        heights.append(Height.of(row, resolution_ms=resolution_ms, weibull=fits))
    if resolution_ms := site.resolutions_ms[site.main_height_m]:
        site.assume(
            "Distributions",
            f"Speeds are rounded to {COARSE_STEPS_MS[resolution_ms]}, so they are fitted as intervals.",
            "measured",
        )
    site.assume(
        "Distributions",
        f"A speed of {site.row.calm_ms:g} m/s{' or less' if site.row.calm_ms else ''} is a calm. "
        "Calms count in every mean "
        "and have a probability of their own in the fits.",
        site.settings.calm.source("threshold_ms"),
    )
    return tuple(heights)


def period_fits(site: Site) -> tuple[PeriodFit, ...]:
    found = []
    for height_m, level in site.levels_by_speed.items():
        for grouping, (keys, view) in _GROUPINGS.items():
            stored = site[view].filter(height_m=height_m).rows_by_key(keys, named=True, unique=True) if view else {}
            for key, part in _groups(level, keys):
                speed_ms = floats(part["speed_ms"])
                stats = stored.get(tuple(key.values()) if len(key) != 1 else next(iter(key.values()))) or {
                    "records": part.height,
                    "mean_speed_ms": part["speed_ms"].mean(),
                    "variance_m2s2": part["speed_ms"].var(),
                    "power_density_wm2": part["power_density_wm2"].mean(),
                }
                least = max(MIN_CELL_RECORDS, MIN_CELL_DAYS * 86400 // site.row.step_s) if keys else MIN_RECORDS
                sample = _sample(site, height_m, speed_ms, MIN_RECORDS) if part.height >= least else None
                fit = distributions.fit(sample, "weibull") if sample else None
                half_density = 0.5 * float(floats(part["air_density_kgm3"]).mean())
                found.append(
                    PeriodFit.of(
                        stats,
                        height_m=height_m,
                        grouping=grouping,
                        year=key.get("year") or key.get("season_year"),
                        season=key.get("season"),
                        month=key.get("month"),
                        thin=fit is None,
                        k=fit and fit.shape,
                        c_ms=fit and fit.scale_ms,
                        calm_mass=fit and fit.calm_mass,
                        most_probable_ms=fit and weibull.most_probable_speed(fit.shape, fit.scale_ms),
                        max_energy_ms=fit and weibull.max_energy_speed(fit.shape, fit.scale_ms),
                        weibull_power_density_wm2=fit and half_density * fit.moment(3),
                    )
                )
    order = list(_GROUPINGS)
    seasons = {season: position for position, season in enumerate(site.seasons)}
    found.sort(
        key=lambda f: (
            f.height_m,
            order.index(f.grouping),
            f.year or 0,
            seasons.get(f.season or "", 0),
            f.month or 0,
        )
    )
    return tuple(found)


def sector_fits(site: Site) -> tuple[SectorFit, ...]:
    level = site.levels_by_speed[site.main_height_m].drop_nulls("direction_deg")
    level = level.with_columns(
        octant=(spreading.directions(level["direction_deg"]) / 45 + 0.5).floor().cast(pl.Int32) % 8
    )
    found = []
    for keys in (("octant",), ("month", "octant")):
        for key, part in sorted(_groups(level, keys), key=lambda group: tuple(group[0].values())):
            sample = _sample(site, site.main_height_m, floats(part["speed_ms"]), MIN_CELL_RECORDS)
            k = c_ms = r = None
            if sample:
                # No calm has a sector, so the line is drawn through the speeds that remain.
                fit, r = distributions.least_squares_weibull(sample)
                k, c_ms = fit.shape, fit.scale_ms
            found.append(
                SectorFit(
                    month=key.get("month"),
                    sector=key["octant"],
                    name=OCTANTS[key["octant"]],
                    records=part.height,
                    k=k,
                    c_ms=c_ms,
                    r=r,
                )
            )
    return tuple(found)


def _curve_speeds(site: Site) -> Floats:
    top_ms = float(np.quantile(floats(site.levels[site.main_height_m]["speed_ms"]), 0.999))
    step_ms = 0.5 if top_ms > 12 else 0.25 if top_ms > 5 else 0.1
    return np.arange(step_ms, np.ceil(top_ms) + 1.01, step_ms)


def weibull_curves(site: Site, fits: tuple[PeriodFit, ...]) -> tuple[CurvePoint, ...]:
    speed_ms, points = _curve_speeds(site), []
    for row in fits:
        if row.height_m == site.main_height_m and row.k and row.c_ms and "_" not in row.grouping:
            fit = Fit("weibull", row.k, row.c_ms, row.calm_mass or 0.0)
            label = row.season or (MONTHS[row.month - 1] if row.month else str(row.year or "all"))
            columns = zip(
                speed_ms.tolist(), fit.density(speed_ms).tolist(), fit.cumulative(speed_ms).tolist(), strict=True
            )
            points += [CurvePoint(row.grouping, label, *values) for values in columns]
    return tuple(points)


def family_curves(site: Site, fits: tuple[DistributionFit, ...]) -> tuple[FamilyPoint, ...]:
    speed_ms = _curve_speeds(site)
    whole = [fit for fit in fits if fit.height_m == site.main_height_m and fit.period == "all"]
    densities = [Fit(f.family, f.shape, f.scale_ms, f.calm_mass).density(speed_ms).tolist() for f in whole]
    return tuple(FamilyPoint(*values) for values in zip(speed_ms.tolist(), *densities, strict=True)) if whole else ()


def assess_distributions(site: Site) -> tuple[DistributionFit, ...]:
    found = []
    for height_m, level in site.levels_by_speed.items():
        by_season = {key["season"]: part for key, part in _groups(level, ("season",))}
        for period, part in {"all": level, **{s: by_season[s] for s in site.seasons if s in by_season}}.items():
            speed_ms = floats(part["speed_ms"])
            sample = _sample(site, height_m, speed_ms, MIN_RECORDS if period == "all" else MIN_CELL_RECORDS)
            if sample is None:
                continue
            fits = [distributions.fit(sample, family) for family in FAMILIES]
            statistics = [distributions.anderson_darling(sample, fit) for fit in fits]
            density = float(floats(part["air_density_kgm3"]).mean())
            for fit, statistic in zip(fits, statistics, strict=True):
                p_value, bracket = distributions.anderson_darling_p(statistic, sample.counts.sum(), fit)
                found.append(
                    DistributionFit(
                        height_m=height_m,
                        period=period,
                        family=fit.family,
                        records=part.height,
                        shape=fit.shape,
                        scale_ms=fit.scale_ms,
                        calm_mass=fit.calm_mass,
                        aic=fit.aic,
                        anderson_darling=statistic,
                        p_value=p_value,
                        p_bracket=bracket,
                        best=fit is min(fits, key=lambda f: f.aic),
                        best_by_anderson_darling=statistic == min(statistics),
                        measured_power_density_wm2=float(floats(part["power_density_wm2"]).mean()),
                        power_density_wm2=0.5 * density * fit.moment(3),
                        power_density_error=_error(fit, speed_ms),
                    )
                )
    if not found:
        raise UnavailableError(f"A fit needs {MIN_RECORDS} records with wind, at three different speeds or more.")
    return tuple(found)
