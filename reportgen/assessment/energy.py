"""Gross and net energy, and the levels that are exceeded with 75, 90 and 99% probability."""

import numpy as np
import polars as pl

from reportgen.assessment.hub import Hub, density_ratio
from reportgen.assessment.losses import loss_table
from reportgen.assessment.plant import Plant
from reportgen.assessment.site import Site, floats, rows_as
from reportgen.assessment.uncertainty import uncertainty_table
from reportgen.models import energy
from reportgen.models.arrays import Floats
from reportgen.models.series import DAYS_IN_MONTH, HOURS_A_YEAR
from reportgen.models.shear import speed_ratio
from reportgen.results.energy import ByHorizon, CurveStep, Energy, HubOption, MonthEnergy, YearEnergy
from reportgen.results.long_term import LongTerm
from reportgen.results.shear import Shear
from reportgen.wording import MONTHS, listed, span_words


def _by_month(hub: Hub, plant: Plant, power_kw: Floats, kept: float) -> tuple[MonthEnergy, ...]:
    month = hub.records["month"].to_numpy() - 1
    counts = np.bincount(month, minlength=12)
    mean_kw = np.bincount(month, power_kw, 12) / np.maximum(counts, 1)
    gross_mwh = mean_kw * DAYS_IN_MONTH * 24 * plant.turbines / 1000
    return tuple(
        MonthEnergy(
            int(index) + 1, gross_mwh[index], gross_mwh[index] * kept, mean_kw[index] * kept / plant.facts.rated_kw
        )
        for index in np.flatnonzero(counts)
    )


def _by_year(hub: Hub, plant: Plant) -> tuple[YearEnergy, ...]:
    power_kw = plant.curve.at(plant.seen_speed_ms(hub.speed_ms / plant.long_term_factor, hub.air_density_kgm3))
    months = (
        hub.records.with_columns(power_kw=power_kw)
        .group_by("year", "month", maintain_order=True)
        .agg(pl.mean("power_kw"), pl.len())
    )
    months = months.with_columns(hours=24.0 * pl.date("year", "month", 1).dt.days_in_month())
    mwh = (pl.col("power_kw") * pl.col("hours")).sum() / 1000
    years = (
        months.filter(pl.col("len") * hub.step_s / 3600 >= pl.col("hours") / 2)
        .group_by("year", maintain_order=True)
        .agg(
            months=pl.len(),
            gross_mwh=mwh * plant.turbines,
            capacity_factor=1000 * mwh / pl.sum("hours") / plant.facts.rated_kw,
        )
    )
    return rows_as(YearEnergy, years)


def _by_hub_height(site: Site, hub: Hub, plant: Plant, shear: Shear, p50_mwh: float) -> tuple[HubOption, ...]:
    def one_turbine_mwh(height_m: float) -> float:
        density = hub.air_density_kgm3 * density_ratio(site, height_m - site.hub_height_m)
        speed_ms = hub.speed_ms * speed_ratio(site.hub_height_m, height_m, shear.alpha)
        return energy.gross_energy_mwh(plant.curve, plant.seen_speed_ms(speed_ms, density), hub.weights)

    step_m = 20 if site.hub_height_m >= 60 else site.hub_height_m / 4
    clearance_m = (plant.facts.rotor_diameter_m or 0) / 2 + 10
    chosen_mwh, options = one_turbine_mwh(site.hub_height_m), []
    for height_m in (site.hub_height_m + step_m * n for n in range(-2, 4)):
        if height_m >= min(clearance_m, site.hub_height_m):
            ratio = one_turbine_mwh(height_m) / chosen_mwh if chosen_mwh else 1.0
            mean_ms = hub.mean_speed_ms * plant.long_term_factor * speed_ratio(site.hub_height_m, height_m, shear.alpha)
            options.append(HubOption(height_m, mean_ms, p50_mwh * ratio, ratio - 1))
    return tuple(options)


def _curve_steps(
    site: Site, plant: Plant, speed_ms: Floats, power_kw: Floats, weights: Floats
) -> tuple[CurveStep, ...]:
    centres_ms = np.arange(0, plant.curve.cut_out_ms + 2.1, 0.5)
    if resolution_ms := site.resolutions_ms[site.main_height_m]:
        # Rounded speeds would fill every other bin, so the records are spread evenly over their step.
        step_ms = resolution_ms * speed_ms.mean() / floats(site.levels[site.main_height_m]["speed_ms"]).mean()
        speed_ms = speed_ms + step_ms * (speed_ms > 0) * ((np.arange(len(speed_ms)) % 11 - 5) / 11)
    bins = np.clip(np.round(speed_ms * 2).astype(int), 0, len(centres_ms) - 1)
    shares, energies = (np.bincount(bins, part, len(centres_ms)) for part in (weights, weights * power_kw))
    columns = (centres_ms, plant.curve.at(centres_ms), shares, energies / (energies.sum() or 1))
    return tuple(CurveStep(*row) for row in np.column_stack(columns).tolist())


def assess_energy(site: Site, hub: Hub, plant: Plant, shear: Shear, long_term: LongTerm | None) -> Energy:
    speed_ms = plant.seen_speed_ms(hub.speed_ms, hub.air_density_kgm3)
    power_kw = plant.curve.at(speed_ms)
    gross_mwh = plant.turbines * energy.gross_energy_mwh(plant.curve, speed_ms, hub.weights)
    uncorrected_mwh = plant.turbines * energy.gross_energy_mwh(
        plant.curve, hub.speed_ms * plant.long_term_factor, hub.weights
    )
    losses = loss_table(site, gross_mwh)
    lost = energy.total_loss(loss.share for loss in losses)
    p50_mwh, full_mwh = gross_mwh * (1 - lost), plant.turbines * plant.facts.rated_kw * HOURS_A_YEAR / 1000
    sensitivity = energy.sensitivity(plant.curve, speed_ms, hub.weights)
    is_annual = site.has_year or long_term is not None
    items, sigma = uncertainty_table(site, shear, long_term, sensitivity) if is_annual else ((), None)
    absent = listed(MONTHS[month - 1] for month in site.station.missing_months)
    if absent:
        stand_in = (
            "scaled to the reference's long-term mean"
            if long_term
            else "so the energy is a yearly rate, not an annual figure"
        )
        site.assume(
            "Energy",
            f"There are too few records for {absent}. The measured months stand for the year, {stand_in}.",
            "measured",
        )
    elif long_term is None:
        site.assume(
            "Energy",
            f"With no reference, the {span_words(site.station.span_days)} measured stand for the long term.",
        )
    if not is_annual:
        lacking = f", lacks {absent}," if 0 < len(site.station.missing_months) < 6 else ""
        site.omitted["energy.p90_mwh"] = (
            "The record spans "
            f"{span_words(site.station.span_days)}{lacking} "
            "and has no accepted reference, so the seasons' effect is unknown. Twelve full months, or three with a "
            "reference station that correlates well, would earn a P90."
        )

    def exceeded(percent: int) -> ByHorizon | None:
        return sigma and ByHorizon(*(energy.exceedance_mwh(p50_mwh, share, percent) for share in vars(sigma).values()))

    return Energy(
        turbine=plant.facts,
        turbines=plant.turbines,
        capacity_kw=plant.turbines * plant.facts.rated_kw,
        hub_height_m=site.hub_height_m,
        is_annual=is_annual,
        mean_speed_ms=hub.mean_speed_ms * plant.long_term_factor,
        air_density_kgm3=float(hub.weights @ hub.air_density_kgm3),
        density_effect=gross_mwh / uncorrected_mwh - 1 if uncorrected_mwh else 0.0,
        gross_mwh=gross_mwh,
        total_loss=lost,
        p50_mwh=p50_mwh,
        gross_capacity_factor=min(gross_mwh / full_mwh, 1.0),
        capacity_factor=min(p50_mwh / full_mwh, 1.0),
        sensitivity=sensitivity,
        lifetime_years=site.settings.energy.lifetime_years,
        uncertainty=sigma,
        p75_mwh=exceeded(75),
        p90_mwh=exceeded(90),
        p99_mwh=exceeded(99),
        losses=losses,
        uncertainties=items,
        by_month=_by_month(hub, plant, power_kw, 1 - lost),
        by_year=_by_year(hub, plant),
        by_hub_height=_by_hub_height(site, hub, plant, shear, p50_mwh),
        power_curve=_curve_steps(site, plant, speed_ms, power_kw, hub.weights),
    )
