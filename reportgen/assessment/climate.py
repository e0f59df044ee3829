"""The wind climate: means by month and hour, roses, distributions, and the profile with height."""

from dataclasses import replace

import numpy as np
import polars as pl

from reportgen.assessment import fits, spreading
from reportgen.assessment.hub import Hub, density_ratio
from reportgen.assessment.shear import ratio_to_hub
from reportgen.assessment.site import Site, UnavailableError, rows_as
from reportgen.models import weibull
from reportgen.results.climate import (
    Climate,
    DistributionFit,
    Height,
    HistogramBin,
    HourMean,
    MonthHour,
    MonthMean,
    PeriodFit,
    PooledMonth,
    ProfilePoint,
    RoseSector,
)
from reportgen.results.shear import Shear

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
_PROFILE_HEIGHTS_M = (10, 20, 50, 80, 100, 120, 150, 200)
_LOWEST_M, _HIGHEST_M = 10, 200


def _with_hub(site: Site, hub: Hub, view: str) -> pl.DataFrame:
    return pl.concat([site[view].with_columns(is_hub=False), hub.sql.view(view).with_columns(is_hub=True)])


def _speed_bins(site: Site, hub: Hub) -> pl.DataFrame:
    """Whole knots fall one or two to a bin by turns, so rounded speeds are counted after they are spread."""
    if not site.resolutions_ms[site.main_height_m]:
        return _with_hub(site, hub, "speed_histogram")
    parts = []
    for records, is_hub in (*((level, False) for level in site.levels.values()), (hub.records, True)):
        speed_ms = pl.col("speed_ms") * spreading.speed_factors(site, records["time_utc"])
        spread = records.select("height_m", "air_density_kgm3", speed_ms).with_columns(is_hub=is_hub)
        bins = spread.group_by("height_m", "is_hub", lower_ms=pl.col("speed_ms").floor())
        power_density_wm2 = 0.5 * pl.col("air_density_kgm3") * pl.col("speed_ms") ** 3
        parts.append(bins.agg(records=pl.len(), power_density_wm2=power_density_wm2.mean()).sort("lower_ms"))
    return pl.concat(parts)


def _histogram(site: Site, hub: Hub) -> tuple[HistogramBin, ...]:
    densities = pl.concat(
        [
            site["height_stats"].select("height_m", "air_density_kgm3", is_hub=False),
            pl.DataFrame(
                {"height_m": site.hub_height_m, "air_density_kgm3": hub.air_density_kgm3.mean(), "is_hub": True}
            ),
        ]
    )
    level, records = ("height_m", "is_hub"), pl.col("records")
    energy = records * pl.col("power_density_wm2")
    bins = _speed_bins(site, hub).join(densities, on=level, maintain_order="left")
    bins = bins.with_columns(
        share=(records / records.sum()).over(level),
        cumulative_share=(records.cum_sum() / records.sum()).over(level),
        cumulative_energy_share=(energy.cum_sum() / energy.sum()).over(level).fill_nan(1.0),
        upper_power_density_wm2=0.5 * pl.col("air_density_kgm3") * (pl.col("lower_ms") + 1) ** 3,
    )
    return rows_as(HistogramBin, bins)


def _rose(site: Site, main: Height) -> tuple[RoseSector, ...]:
    cells = site.at_main_height("wind_rose").with_columns(whole="records", records="spread_records")
    total, blowing = int(cells["whole"].sum()), 1 - main.calm_share
    if total < 0.05 * main.records * blowing or not total:
        has_vane = "direction" in site["channels"]["quantity"]
        raise UnavailableError(
            "Under 5% of the records have a valid direction." if has_vane else "No direction was measured."
        )
    if (known := total / (main.records * blowing)) < 0.995:
        site.assume(
            "Directions",
            f"{1 - known:.0%} of the records with wind have no direction; the rose is scaled up from the rest.",
            "measured",
        )
    if site.row.direction_step_deg:
        text = f"Directions are rounded to {site.row.direction_step_deg:g}°, so each is spread over that arc."
        site.assume("Directions", text, "measured")
    energy = float((cells["records"] * cells["power_density_wm2"]).sum())
    sectors = []
    for sector in range(site.row.sectors):
        own, centre_deg = cells.filter(sector=sector), sector * 360 / site.row.sectors
        records = float(own["records"].sum())
        below = [float(own.filter(pl.col("lower_ms") < edge)["records"].sum()) / total * blowing for edge in (4, 8, 12)]
        sectors.append(
            RoseSector(
                centre_deg,
                _POINTS[round(centre_deg / 22.5) % 16],
                int(own["whole"].sum()),
                records / total * blowing,
                float((own["records"] * own["power_density_wm2"]).sum()) / energy,
                float((own["records"] * own["mean_speed_ms"]).sum()) / records if records else None,
                *below,
            )
        )
    return tuple(sectors)


def _power_density_wm2(site: Site, main: Height, shear: Shear, height_m: float) -> float:
    ratio = ratio_to_hub(shear, height_m) / ratio_to_hub(shear, main.height_m)
    thinning = float(density_ratio(site, height_m - main.height_m))
    return (main.annual_power_density_wm2 or main.power_density_wm2) * ratio**3 * thinning


def _at_height(site: Site, main: Height, shear: Shear, height_m: float) -> ProfilePoint:
    ratio, fit = ratio_to_hub(shear, height_m) / ratio_to_hub(shear, main.height_m), main.weibull.mle
    return ProfilePoint(
        height_m=height_m,
        mean_speed_ms=(main.annual_mean_speed_ms or main.mean_speed_ms) * ratio,
        variance_m2s2=((main.sd_ms or 0.0) * ratio) ** 2,
        k=fit.k if fit else None,
        c_ms=fit.c_ms * ratio if fit else None,
        most_probable_ms=weibull.most_probable_speed(fit.k, fit.c_ms * ratio) if fit else None,
        max_energy_ms=weibull.max_energy_speed(fit.k, fit.c_ms * ratio) if fit else None,
        power_density_wm2=_power_density_wm2(site, main, shear, height_m),
    )


def assess_climate(
    site: Site,
    hub: Hub,
    heights: tuple[Height, ...],
    shear: Shear,
    by_period: tuple[PeriodFit, ...],
    distributions: tuple[DistributionFit, ...],
) -> Climate:
    main = next(height for height in heights if height.height_m == site.main_height_m)
    hub_wm2 = float(hub.weights @ (0.5 * hub.air_density_kgm3 * np.power(hub.speed_ms, 3)))
    if main.annual_mean_speed_ms is None and not site.station.missing_months:  # filled records make the year whole
        ratio, denser = (
            ratio_to_hub(shear, main.height_m),
            float(density_ratio(site, main.height_m - site.hub_height_m)),
        )
        main = replace(
            main, annual_mean_speed_ms=hub.mean_speed_ms * ratio, annual_power_density_wm2=hub_wm2 * ratio**3 * denser
        )
    viable_wm2 = site.settings.climate.viable_power_density_wm2
    site.assume(
        "Climate",
        f"A power density of {viable_wm2:g} W/m² counts as viable.",
        site.settings.climate.source("viable_power_density_wm2"),
    )
    months = _with_hub(site, hub, "pooled_month_stats")
    viable = months.filter(pl.col("is_hub"), pl.col("power_density_wm2") >= viable_wm2)["month"]
    reaching = (h for h in range(_LOWEST_M, _HIGHEST_M + 1) if _power_density_wm2(site, main, shear, h) >= viable_wm2)
    errors = {method: abs(fit.power_density_error) for method, fit in vars(main.weibull).items() if fit}
    rose = site.attempt("climate.rose", lambda: _rose(site, main)) or ()
    profile_m = sorted({*map(float, _PROFILE_HEIGHTS_M), main.height_m, site.hub_height_m})
    return Climate(
        hub_height_m=site.hub_height_m,
        is_annual=not site.station.missing_months,
        hub_mean_speed_ms=hub.mean_speed_ms,
        hub_power_density_wm2=hub_wm2,
        hub_air_density_kgm3=float(hub.weights @ hub.air_density_kgm3),
        viable_power_density_wm2=viable_wm2,
        viable_months=tuple(viable),
        lowest_viable_height_m=next(map(float, reaching), None),
        best_weibull_method=min(errors, key=lambda method: errors[method], default=None),
        monthly=rows_as(MonthMean, site["monthly_stats"]),
        pooled_months=rows_as(PooledMonth, months),
        diurnal=rows_as(HourMean, site["diurnal_stats"]),
        month_hour=rows_as(MonthHour, _with_hub(site, hub, "month_hour_stats")),
        histogram=_histogram(site, hub),
        rose=rose,
        profile=tuple(_at_height(site, main, shear, height_m) for height_m in profile_m),
        weibull_by_period=by_period,
        weibull_by_sector=fits.sector_fits(site) if rose else (),
        weibull_curves=fits.weibull_curves(site, by_period),
        distribution_curves=fits.family_curves(site, distributions),
    )
