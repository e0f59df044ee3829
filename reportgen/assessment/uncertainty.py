"""The uncertainty table."""

import math

from reportgen.assessment.long_term import annual_means, year_to_year
from reportgen.assessment.site import Site
from reportgen.results.energy import ByHorizon, UncertaintyItem
from reportgen.results.long_term import LongTerm
from reportgen.results.shear import Shear

MEASUREMENT_PCT, MODELLED_PCT, HISTORICAL_PCT, YEAR_TO_YEAR_PCT = 2.35, 10.0, 2.6, 6.0
MEASURED_ALPHA_ERROR, ASSUMED_ALPHA_ERROR = 0.02, 0.07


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
