"""Other turbines and hub heights beside the configured farm, by net energy and by LCOE."""

import math
from dataclasses import dataclass, replace

from reportgen.assessment.curves import power_curve
from reportgen.assessment.finance import terms_of
from reportgen.assessment.hub import Hub, density_ratio
from reportgen.assessment.plant import Plant
from reportgen.assessment.site import Site, UnavailableError
from reportgen.models import finance
from reportgen.models.series import HOURS_A_YEAR
from reportgen.models.turbine import PowerCurve
from reportgen.readers.turbines import commercial_turbines
from reportgen.results.energy import Energy
from reportgen.results.finance import Option
from reportgen.results.turbines import Matching
from reportgen.settings.finance import Finance as Settings

_OTHER_TURBINES, _CLEARANCE_M, _CLOSEST_D = 3, 15, 2.5
_LIKE_SIZE = 4  # no turbine is an option for one of more than so many times, or so small a part of, its power


@dataclass(frozen=True)
class _Turbine:
    name: str
    rated_kw: float
    rotor_diameter_m: float | None
    curve: PowerCurve
    suits_site: bool = True


def _turbines(plant: Plant, matching: Matching | None) -> list[_Turbine]:
    """The configured turbine, and then the best on the short list that suit the site and fit its layout."""
    facts = plant.facts
    is_sound = not facts.curve_fault and not (matching and matching.too_severe)
    own = _Turbine(facts.name, facts.rated_kw, facts.rotor_diameter_m, plant.curve, is_sound)
    spacing_m = (plant.wakes and (plant.wakes.closest_spacing_d or 0) * (own.rotor_diameter_m or 0)) or math.inf
    widest_m = max(spacing_m / _CLOSEST_D, own.rotor_diameter_m or 0)
    others = [
        _Turbine(found.model, found.rated_kw, found.rotor_diameter_m, power_curve(commercial_turbines()[found.model]))
        for found in (matching.shortlist if matching else ())
        if not found.too_severe and found.model != own.name and found.rotor_diameter_m <= widest_m
        if 1 / _LIKE_SIZE <= found.rated_kw / own.rated_kw <= _LIKE_SIZE
    ]
    return [own, *others[:_OTHER_TURBINES]]


def _capex_per_kw(settings: Settings, own: _Turbine, other: _Turbine, height_ratio: float) -> float:
    """The rotor's cost follows its area, the tower's the area times the height, and the rest the rated power."""
    area_per_kw = 1.0
    if own.rotor_diameter_m and other.rotor_diameter_m:
        area_per_kw = (other.rotor_diameter_m / own.rotor_diameter_m) ** 2 * own.rated_kw / other.rated_kw
    rotor, tower = settings.rotor_cost_pct / 100, settings.tower_cost_pct / 100
    return settings.capex_per_kw * (1 + rotor * (area_per_kw - 1) + tower * (area_per_kw * height_ratio - 1))


def _costed(option: Option, settings: Settings, capex_per_kw: float, energy: Energy) -> Option:
    capacity_kw = option.rated_kw * energy.turbines
    terms = replace(terms_of(settings, capacity_kw, energy.lifetime_years), capex=capex_per_kw * capacity_kw)
    return Option.of(vars(option), capex_per_kw=capex_per_kw, lcoe_per_mwh=finance.lcoe_per_mwh(terms, option.p50_mwh))


def assess_options(
    site: Site, hub: Hub, plant: Plant, energy: Energy, matching: Matching | None, with_costs: bool
) -> tuple[Option, ...]:
    if not energy.is_annual or not energy.p50_mwh:
        raise UnavailableError("Options are compared by their annual energy, which this record does not give.")
    turbines, hub_m, speed_ms = _turbines(plant, matching), energy.hub_height_m, hub.long_term_speed_ms
    own, settings = turbines[0], site.settings.finance if with_costs else None
    options = []
    for height in sorted(energy.by_hub_height, key=lambda row: abs(row.hub_height_m - hub_m))[:3]:
        wind_ms = speed_ms * (height.mean_speed_ms / energy.mean_speed_ms)
        density = hub.air_density_kgm3 * density_ratio(site, height.hub_height_m - hub_m)
        gross_kw = [float(hub.weights @ plant.gross_kw(wind_ms, density, turbine.curve)) for turbine in turbines]
        for turbine, mean_kw in zip(turbines, gross_kw, strict=True):
            if turbine is not own and (turbine.rotor_diameter_m or 0) / 2 + _CLEARANCE_M > height.hub_height_m:
                continue
            # Scaled from the energy chapter's own figure for this height, so that the two never disagree.
            p50_mwh = height.p50_mwh * mean_kw / gross_kw[0] if gross_kw[0] else 0.0
            option = Option(
                turbine=turbine.name,
                rated_kw=turbine.rated_kw,
                rotor_diameter_m=turbine.rotor_diameter_m,
                hub_height_m=height.hub_height_m,
                configured=turbine is own and height.hub_height_m == hub_m,
                suits_site=turbine.suits_site,
                p50_mwh=p50_mwh,
                capacity_factor=1000 * p50_mwh / (HOURS_A_YEAR * turbine.rated_kw * energy.turbines),
                capex_per_kw=None,
                lcoe_per_mwh=None,
            )
            if settings:
                capex_per_kw = _capex_per_kw(settings, own, turbine, height.hub_height_m / hub_m)
                option = _costed(option, settings, capex_per_kw, energy)
            options.append(option)
    if settings:
        site.assume(
            "Options",
            f"{settings.rotor_cost_pct:g}% of the capital cost follows the rotor's area, {settings.tower_cost_pct:g}% "
            "that area times the hub height, and the rest, like the running costs, the rated power.",
            "configured" if {"rotor_cost_pct", "tower_cost_pct"} <= settings.model_fields_set else "default",
        )
    return tuple(sorted(options, key=lambda option: (option.lcoe_per_mwh or math.inf, -option.p50_mwh)))
