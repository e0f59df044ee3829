"""The uncertainty table."""

import math

from reportgen.assessment.long_term import annual_means, year_to_year
from reportgen.assessment.site import Site
from reportgen.results.energy import ByHorizon, UncertaintyItem
from reportgen.results.long_term import LongTerm
from reportgen.results.shear import Shear

MEASUREMENT_PCT, MODELLED_PCT, HISTORICAL_PCT, YEAR_TO_YEAR_PCT = 2.35, 10.0, 2.6, 6.0
MEASURED_ALPHA_ERROR, ASSUMED_ALPHA_ERROR = 0.02, 0.07
Estimate = tuple[float, str, str]  # percent, source and basis


def _year_to_year(site: Site, long_term: LongTerm | None) -> Estimate:
    own_years = annual_means(site.levels[site.main_height_m], site.row.step_s)
    if spread := (long_term and long_term.year_to_year) or year_to_year(own_years):
        return 100 * spread, "measured", "from ten or more annual means"
    return YEAR_TO_YEAR_PCT, "default", "typical value"


def _historical(site: Site, long_term: LongTerm | None, future: UncertaintyItem) -> Estimate:
    years = long_term.reference_years if long_term else site.station.measured_days / 365.25
    percent = 100 * (future.speed_share or 0) / math.sqrt(years)
    if long_term and (percent <= HISTORICAL_PCT or years >= 10):
        return HISTORICAL_PCT, "default", "typical with a reference"
    return percent, future.source, f"year-to-year spread over √{years:.1f} years"


def _measurement(site: Site) -> Estimate:
    if site.row.kind == "modelled":
        return MODELLED_PCT, "default", "a model, not a measurement"
    return MEASUREMENT_PCT, "default", "calibrated cups, well mounted"


def _vertical(site: Site, shear: Shear) -> Estimate:
    alpha_error = MEASURED_ALPHA_ERROR if shear.source == "measured" else ASSUMED_ALPHA_ERROR
    reach = f"α ± {alpha_error} from {site.main_height_m:g} to {site.hub_height_m:g} m"
    return 100 * alpha_error * site.distance_to_hub(site.main_height_m), "default", reach


def uncertainty_table(
    site: Site, shear: Shear, long_term: LongTerm | None, sensitivity: float
) -> tuple[tuple[UncertaintyItem, ...], ByHorizon]:
    """The items, and their root sum of squares for each horizon."""
    settings, lifetime_years = site.settings.uncertainty, site.settings.energy.lifetime_years

    def item(key: str, name: str, percent: float, source: str, basis: str) -> UncertaintyItem:
        if key in settings.model_fields_set and getattr(settings, key) is not None:
            percent, source, basis = getattr(settings, key), "configured", "set in the project file"
        speed_share, slope = (None, 1) if key == "plant_pct" else (percent / 100, abs(sensitivity))
        return UncertaintyItem(key, name, speed_share, percent / 100 * slope, source, basis)

    future = item("year_to_year_pct", "Wind of one future year", *_year_to_year(site, long_term))
    no_flow_model = (settings.horizontal_pct, "default", "typical; no flow model is run")
    items = [
        item("measurement_pct", "Measurement", *_measurement(site)),
        item("historical_pct", "Long-term mean", *_historical(site, long_term, future)),
        item("vertical_pct", "Vertical extrapolation", *_vertical(site, shear)),
        item("horizontal_pct", "Horizontal extrapolation", *no_flow_model),
        item("plant_pct", "Plant and losses", settings.plant_pct, "default", "typical value"),
    ]
    if long_term and (not site.has_year or long_term.overlap_days < 300 or settings.correlation_pct is not None):
        error = (100 * getattr(long_term, long_term.method).cross_validated_error, "measured", "cross-validated error")
        items.insert(2, item("correlation_pct", "Short overlap with the reference", *error))
    fixed = sum(entry.energy_share**2 for entry in items)
    totals = (math.sqrt(fixed + future.energy_share**2 / horizon) for horizon in (1, 10, lifetime_years))
    site.assume(
        "Uncertainty",
        f"Errors are independent and normal, and the lifetime is {lifetime_years} years. "
        f"{sum(entry.source == 'default' for entry in (*items, future))} of the {len(items) + 1} uncertainties are "
        "typical values.",
    )
    return (*items, future), ByHorizon(*totals)
