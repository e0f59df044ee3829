"""The loss table and the uncertainty table."""

import math

from reportgen.assessment.long_term import annual_means, year_to_year
from reportgen.assessment.site import Site
from reportgen.results.climate import Shear
from reportgen.results.energy import ByHorizon, LongTerm, Loss, UncertaintyItem

FARM_WAKE_PCT = 7.0
_LOSSES = {
    "wake_pct": ("Wakes", "Wakes"),
    "turbine_availability_pct": ("Turbine availability", "Availability"),
    "plant_availability_pct": ("Balance of plant", "Availability"),
    "grid_availability_pct": ("Grid availability", "Availability"),
    "electrical_efficiency_pct": ("Electrical efficiency", "Electrical"),
    "parasitic_consumption_pct": ("Own consumption", "Electrical"),
    "suboptimal_performance_pct": ("Sub-optimal performance", "Performance"),
    "generic_power_curve_pct": ("Generic power curve", "Performance"),
    "site_power_curve_pct": ("Site power curve", "Performance"),
    "high_wind_hysteresis_pct": ("High-wind hysteresis", "Performance"),
    "icing_pct": ("Icing", "Environment"),
    "degradation_pct": ("Blade degradation", "Environment"),
    "environmental_pct": ("Other environmental", "Environment"),
    "load_curtailment_pct": ("Load curtailment", "Curtailment"),
    "grid_curtailment_pct": ("Grid curtailment", "Curtailment"),
    "permit_curtailment_pct": ("Permit curtailment", "Curtailment"),
    "other_pct": ("Other", "Other"),
}
MEASUREMENT_PCT, MODELLED_PCT, HISTORICAL_PCT, YEAR_TO_YEAR_PCT = 2.35, 10.0, 2.6, 6.0
MEASURED_ALPHA_ERROR, ASSUMED_ALPHA_ERROR = 0.02, 0.07


def loss_table(site: Site, gross_mwh: float) -> tuple[Loss, ...]:
    settings, turbine = site.settings.losses, site.settings.turbine
    rows, left_mwh = [], gross_mwh
    for key, (name, group) in _LOSSES.items():
        percent, source = getattr(settings, key), settings.source(key)
        if key == "wake_pct" and percent is None:
            percent = FARM_WAKE_PCT if turbine.count > 1 else 0.0
        if key == "turbine_availability_pct" and turbine.availability is not None:
            percent, source = 100 * (1 - turbine.availability), "configured"
        if percent or key != "other_pct":
            rows.append(Loss(key, name, group, percent / 100, left_mwh * percent / 100, source))
            left_mwh -= rows[-1].loss_mwh
    alone = turbine.count == 1 and not rows[0].share
    wakes = (
        "A single turbine stands in no wake."
        if alone
        else f"Wakes are not modelled; they are taken as {rows[0].share:.1%}."
    )
    site.assume("Losses", wakes, rows[0].source)
    if defaults := sum(row.source == "default" for row in rows[1:]):
        site.assume(
            "Losses",
            f"{defaults} other losses take the typical values of NREL's System Advisor Model, not this project's.",
        )
    return tuple(rows)


def uncertainty_table(
    site: Site, shear: Shear, long_term: LongTerm | None, sensitivity: float
) -> tuple[tuple[UncertaintyItem, ...], ByHorizon]:
    """The items, and their root sum of squares for each horizon."""
    settings = site.settings.uncertainty

    def item(key: str, name: str, percent: float, source: str, basis: str) -> UncertaintyItem:
        if key in settings.model_fields_set and getattr(settings, key) is not None:
            percent, source, basis = getattr(settings, key), "configured", "set in the project file"
        share = percent / 100
        of_speed = key != "plant_pct"
        return UncertaintyItem(
            key, name, share if of_speed else None, share * (abs(sensitivity) if of_speed else 1), source, basis
        )

    spread = (long_term and long_term.year_to_year) or year_to_year(
        annual_means(site.levels[site.main_height_m], site.row.step_s)
    )
    measured_spread = (100 * spread, "measured", "from ten or more annual means") if spread else None
    future = item(
        "year_to_year_pct",
        "Wind of one future year",
        *(measured_spread or (YEAR_TO_YEAR_PCT, "default", "typical value")),
    )
    spread_pct = 100 * (future.speed_share or 0)
    years = long_term.reference_years if long_term else site.station.measured_days / 365.25
    historical = (spread_pct / math.sqrt(years), future.source, f"year-to-year spread over √{years:.1f} years")
    if long_term and (historical[0] <= HISTORICAL_PCT or years >= 10):
        historical = (HISTORICAL_PCT, "default", "typical with a reference")
    is_modelled = site.row.kind == "modelled"
    measurement = (
        (MODELLED_PCT, "default", "a model, not a measurement")
        if is_modelled
        else (MEASUREMENT_PCT, "default", "calibrated cups, well mounted")
    )
    alpha_error = MEASURED_ALPHA_ERROR if shear.source == "measured" else ASSUMED_ALPHA_ERROR
    reach = f"α ± {alpha_error} from {site.main_height_m:g} to {site.hub_height_m:g} m"
    items = [
        item("measurement_pct", "Measurement", *measurement),
        item("historical_pct", "Long-term mean", *historical),
        item(
            "vertical_pct",
            "Vertical extrapolation",
            100 * alpha_error * site.distance_to_hub(site.main_height_m),
            "default",
            reach,
        ),
        item(
            "horizontal_pct",
            "Horizontal extrapolation",
            settings.horizontal_pct,
            "default",
            "typical; no flow model is run",
        ),
        item("plant_pct", "Plant and losses", settings.plant_pct, "default", "typical value"),
    ]
    if long_term and (not site.has_year or long_term.overlap_days < 300 or settings.correlation_pct is not None):
        error = getattr(long_term, long_term.method).cross_validated_error
        items.insert(
            2,
            item(
                "correlation_pct",
                "Short overlap with the reference",
                100 * error,
                "measured",
                "cross-validated error",
            ),
        )
    fixed = sum(entry.energy_share**2 for entry in items)
    totals = (
        math.sqrt(fixed + future.energy_share**2 / horizon) for horizon in (1, 10, site.settings.energy.lifetime_years)
    )
    site.assume(
        "Uncertainty",
        f"Errors are independent and normal, and the lifetime is {site.settings.energy.lifetime_years} years. "
        f"{sum(entry.source == 'default' for entry in (*items, future))} of the {len(items) + 1} uncertainties are "
        "typical values.",
    )
    return (*items, future), ByHorizon(*totals)
