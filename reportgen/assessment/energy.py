"""Gross and net energy, and the levels that are exceeded with 75, 90 and 99% probability."""

from typing import Any

import numpy as np
import polars as pl

from reportgen.assessment.exceedance import outlook, speed_sigma
from reportgen.assessment.farm_estimates import farm_estimates
from reportgen.assessment.hub import Hub, density_ratio
from reportgen.assessment.plant import Plant
from reportgen.assessment.shear import option_heights_m, ratio_to_hub
from reportgen.assessment.site import Site, floats, rows_as
from reportgen.assessment.uncertainty import in_energy, total_sigma, uncertainty_items
from reportgen.models import energy
from reportgen.models.arrays import Floats
from reportgen.models.series import DAYS_IN_MONTH, HOURS_A_YEAR
from reportgen.results.energy import (
    ByHorizon,
    CurveStep,
    Energy,
    HubOption,
    MonthEnergy,
    SpeedResponse,
    UncertaintyItem,
    YearEnergy,
)
from reportgen.results.long_term import LongTerm
from reportgen.results.shear import Shear
from reportgen.wording import MONTHS, listed, span_words

_SAMPLE = 3000


def _by_month(hub: Hub, plant: Plant, free_kw: Floats, net_kw: Floats) -> tuple[MonthEnergy, ...]:
    month = hub.records["month"].to_numpy() - 1
    counts = np.bincount(month, minlength=12)
    gross, net = (np.bincount(month, power_kw, 12) / np.maximum(counts, 1) for power_kw in (free_kw, net_kw))
    to_mwh, capacity_kw = DAYS_IN_MONTH * 24 / 1000, plant.turbines * plant.facts.rated_kw
    return tuple(
        MonthEnergy(int(index) + 1, gross[index] * to_mwh[index], net[index] * to_mwh[index], net[index] / capacity_kw)
        for index in np.flatnonzero(counts)
    )


def _by_year(hub: Hub, plant: Plant) -> tuple[YearEnergy, ...]:
    power_kw = plant.free_kw(hub.speed_ms, hub.air_density_kgm3)
    months = (
        hub.records.with_columns(power_kw=power_kw)
        .filter(pl.col("fill").ne_missing("reference"))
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
            gross_mwh=mwh,
            capacity_factor=1000 * mwh / pl.sum("hours") / (plant.turbines * plant.facts.rated_kw),
        )
    )
    return rows_as(YearEnergy, years)


def _net_ratios(hub: Hub, plant: Plant, speed_factors: Floats, density_factors: Floats) -> Floats:
    """Net energy with speed and density scaled, over that without, from records at even steps of probability."""
    order = np.argsort(hub.speed_ms)
    picked = order[np.searchsorted(np.cumsum(hub.weights[order]), (np.arange(_SAMPLE) + 0.5) / _SAMPLE)]
    power_kw = plant.net_kw(
        np.outer([1, *speed_factors], hub.to_long_term(hub.speed_ms[picked])).ravel(),
        np.outer([1, *density_factors], hub.air_density_kgm3[picked]).ravel(),
        np.tile(hub.direction_deg[picked], 1 + len(speed_factors)),
    )
    means_kw = power_kw.reshape(-1, _SAMPLE).mean(axis=1)
    return np.asarray(means_kw[1:] / means_kw[0]) if means_kw[0] else np.ones(len(speed_factors))


def _by_hub_height(site: Site, hub: Hub, plant: Plant, shear: Shear, p50_mwh: float) -> tuple[HubOption, ...]:
    lowest_m = min((plant.facts.rotor_diameter_m or 0) / 2 + 10, site.hub_height_m)
    heights_m = np.array([height_m for height_m in option_heights_m(site) if height_m >= lowest_m])
    factors = np.array([ratio_to_hub(shear, height_m) for height_m in heights_m])
    densities = np.broadcast_to(density_ratio(site, heights_m - site.hub_height_m), heights_m.shape)
    ratios, mean_ms = _net_ratios(hub, plant, factors, densities), hub.weights @ hub.long_term_speed_ms
    columns = (heights_m, mean_ms * factors, p50_mwh * ratios, ratios - 1)
    return tuple(HubOption(*row) for row in np.column_stack(columns).tolist())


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


def _speed_response(hub: Hub, plant: Plant, p50_mwh: float, sigma: float) -> tuple[SpeedResponse, ...]:
    """The yield over four standard deviations of speed each way."""
    factors = np.exp(max(sigma, 0.005) * np.linspace(-4, 4, 33))
    net_mwh = p50_mwh * _net_ratios(hub, plant, factors, np.ones(len(factors)))
    return tuple(SpeedResponse(*row) for row in zip(factors.tolist(), net_mwh.tolist(), strict=True))


def _band(
    site: Site, hub: Hub, plant: Plant, items: tuple[UncertaintyItem, ...], p50_mwh: float, sensitivity: float
) -> dict[str, Any]:
    """The fields of `Energy` that say how sure it is."""
    if not items:
        levels = dict.fromkeys(("uncertainty", "p75_mwh", "p90_mwh", "p99_mwh"))
        return {"uncertainties": (), "speed_response": (), **levels}
    horizons = (1, 10, site.settings.energy.lifetime_years)
    response = _speed_response(hub, plant, p50_mwh, speed_sigma(items, 1))
    outlooks = [outlook(response, items, years) for years in horizons]
    # Near the top of the yield's curve the slope is 0, though an error either way costs energy.
    spread = float(np.sqrt(np.mean((outlooks[1].yields_mwh - p50_mwh) ** 2)))
    mean_slope = spread / (p50_mwh * speed_sigma(items, 10) or np.inf)
    is_flat = sensitivity < 1 and mean_slope > 1.1 * abs(sensitivity)
    items = tuple(in_energy(item, mean_slope if is_flat else abs(sensitivity)) for item in items)
    levels = {
        f"p{percent}_mwh": ByHorizon(*(min(ahead.exceeded_mwh(percent / 100), p50_mwh) for ahead in outlooks))
        for percent in (75, 90, 99)
    }
    sigma = ByHorizon(*(total_sigma(items, years) for years in horizons))
    return {"uncertainties": items, "speed_response": response, "uncertainty": sigma, **levels}


def _note_basis(site: Site, long_term: LongTerm | None) -> None:
    span = span_words(site.station.span_days)
    absent = listed(MONTHS[month - 1] for month in site.station.missing_months)
    if absent:
        stand_in = "corrected to the long term" if long_term else "so the energy is a yearly rate, not an annual figure"
        text = f"There are too few records for {absent}. The measured months stand for the year, {stand_in}."
        site.assume("Energy", text, "measured")
    elif long_term is None:
        site.assume("Energy", f"With no reference, the {span} measured stand for the long term.")
    if not site.has_year and long_term is None:
        lacking = f", lacks {absent}," if 0 < len(site.station.missing_months) < 6 else ""
        site.omitted["energy.p90_mwh"] = (
            f"The record spans {span}{lacking} and has no accepted reference, so the seasons' effect is unknown. "
            "Twelve full months, or three with a reference station that correlates well, would earn a P90."
        )


def assess_energy(site: Site, hub: Hub, plant: Plant, shear: Shear, long_term: LongTerm | None) -> Energy:
    speed_ms, density = hub.long_term_speed_ms, hub.air_density_kgm3

    def yearly_mwh(power_kw: Floats) -> float:
        return float(hub.weights @ power_kw) * HOURS_A_YEAR / 1000

    free_kw, one_kw = plant.free_kw(speed_ms, density), plant.gross_kw(speed_ms, density)
    gross_mwh, uncorrected_mwh = yearly_mwh(free_kw), yearly_mwh(plant.curve.at(speed_ms))
    lost = energy.total_loss(loss.share for loss in plant.losses)
    p50_mwh, full_mwh = gross_mwh * (1 - lost), plant.turbines * plant.facts.rated_kw * HOURS_A_YEAR / 1000
    net_kw = plant.net_kw(speed_ms, density, hub.direction_deg)
    low_mwh, high_mwh = (yearly_mwh(plant.free_kw(speed_ms * factor, density)) for factor in (0.99, 1.01))
    sensitivity = (high_mwh - low_mwh) / gross_mwh / 0.02 if gross_mwh else 0.0
    curve_ms = plant.curve.equivalent_speed(speed_ms, density) if plant.corrects_density else speed_ms
    is_annual = site.has_year or long_term is not None
    items = uncertainty_items(site, shear, long_term, farm_estimates(site, plant)) if is_annual else ()
    _note_basis(site, long_term)
    return Energy(
        turbine=plant.facts,
        turbines=plant.turbines,
        capacity_kw=plant.turbines * plant.facts.rated_kw,
        hub_height_m=site.hub_height_m,
        is_annual=is_annual,
        mean_speed_ms=float(hub.weights @ speed_ms),
        air_density_kgm3=float(hub.weights @ hub.air_density_kgm3),
        density_effect=yearly_mwh(one_kw) / uncorrected_mwh - 1 if uncorrected_mwh else 0.0,
        gross_mwh=gross_mwh,
        total_loss=lost,
        p50_mwh=p50_mwh,
        gross_capacity_factor=min(gross_mwh / full_mwh, 1.0),
        capacity_factor=min(p50_mwh / full_mwh, 1.0),
        sensitivity=sensitivity,
        lifetime_years=site.settings.energy.lifetime_years,
        losses=plant.losses,
        by_month=_by_month(hub, plant, free_kw, net_kw),
        by_year=_by_year(hub, plant),
        by_hub_height=_by_hub_height(site, hub, plant, shear, p50_mwh),
        power_curve=_curve_steps(site, plant, curve_ms, one_kw, hub.weights),
        **_band(site, hub, plant, items, p50_mwh, sensitivity),
    )
