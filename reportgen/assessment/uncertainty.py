"""The uncertainty table."""

import math
from collections.abc import Sequence

from reportgen.assessment.exceedance import YEAR_TO_YEAR
from reportgen.assessment.long_term import annual_means, year_to_year
from reportgen.assessment.site import Site
from reportgen.results.energy import UncertaintyItem
from reportgen.results.long_term import LongTerm
from reportgen.results.shear import Shear
from reportgen.wording import listed

MEASUREMENT_PCT, MODELLED_PCT, HISTORICAL_PCT, YEAR_TO_YEAR_PCT = 2.35, 10.0, 2.6, 6.0
MEASURED_ALPHA_ERROR, ASSUMED_ALPHA_ERROR = 0.02, 0.07
Estimate = tuple[float, str, str]  # percent, source and basis
_NAMES = {
    "measurement_pct": "Measurement",
    "historical_pct": "Long-term mean",
    "correlation_pct": "Match with the reference",
    "vertical_pct": "Vertical extrapolation",
    "horizontal_pct": "Horizontal extrapolation",
    "wake_pct": "Wakes",
    "plant_pct": "Plant and losses",
    YEAR_TO_YEAR: "Wind of one future year",
}
_OF_ENERGY = ("wake_pct", "plant_pct")


def cost_of(speed_pct: float) -> float:
    """The share of energy that an error in speed costs at a usual site, for ranking risks."""
    return min(2 * abs(speed_pct) / 100, 1.0)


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
    if site.row.kind in ("modelled", "synthetic"):
        return MODELLED_PCT, "default", "a model, not a measurement"
    return MEASUREMENT_PCT, "default", "typical of a good mast; calibration and mounting not known"


def vertical_pct(site: Site, shear: Shear) -> float:
    alpha_error = MEASURED_ALPHA_ERROR if shear.source == "measured" else ASSUMED_ALPHA_ERROR
    return 100 * alpha_error * site.distance_to_hub(site.main_height_m)


def _item(site: Site, key: str, estimate: Estimate) -> UncertaintyItem:
    """A configured figure wins. Otherwise the concerns widen the estimate. Its energy is as yet at a slope of 1."""
    settings, (percent, source, basis) = site.settings.uncertainty, estimate
    concerns = [concern for concern in site.concerns if concern.term == key and concern.speed_pct]
    added_pct = math.hypot(*(concern.speed_pct for concern in concerns))
    names = listed(dict.fromkeys(concern.name.lower() for concern in concerns))
    if key in settings.model_fields_set and getattr(settings, key) is not None:
        percent, source, basis = getattr(settings, key), "configured", "set in the project file"
        if concerns:
            text = (
                f"uncertainty.{key} is set, so the {added_pct:.1f}% that the findings on {names} would add is left out."
            )
            site.assume("Uncertainty", text, source)
    elif concerns:
        percent, basis = math.hypot(percent, added_pct), f"{basis}; {added_pct:.1f}% for {names}"
    return UncertaintyItem(key, _NAMES[key], None if key in _OF_ENERGY else percent / 100, percent / 100, source, basis)


def uncertainty_items(site: Site, shear: Shear, long_term: LongTerm | None) -> tuple[UncertaintyItem, ...]:
    settings = site.settings.uncertainty
    future = _item(site, YEAR_TO_YEAR, _year_to_year(site, long_term))
    reach = f"from {site.main_height_m:g} to {site.hub_height_m:g} m"
    estimates: dict[str, Estimate | None] = {
        "measurement_pct": _measurement(site),
        "historical_pct": _historical(site, long_term, future),
        "correlation_pct": None,
        "vertical_pct": (vertical_pct(site, shear), "default", reach),
        "horizontal_pct": (settings.horizontal_pct, "default", "typical; no flow model is run"),
        "wake_pct": None,
        "plant_pct": (settings.plant_pct, "default", "typical value"),
    }
    if long_term and (not site.has_year or long_term.overlap_days < 300):
        error = getattr(long_term, long_term.method).cross_validated_error
        estimates["correlation_pct"] = (100 * error, "measured", "cross-validated error")
    wanted = {concern.term for concern in site.concerns if concern.speed_pct}
    items = [
        _item(site, key, estimate or (0.0, "measured", "findings"))
        for key, estimate in estimates.items()
        if estimate or key in wanted or getattr(settings, key) is not None
    ]
    site.assume(
        "Uncertainty",
        "Errors are independent: lognormal in speed and normal in energy. "
        f"The lifetime is {site.settings.energy.lifetime_years} years. "
        f"{sum(item.source == 'default' for item in (*items, future))} of the {len(items) + 1} uncertainties are "
        "typical values.",
    )
    return (*items, future)


def in_energy(items: Sequence[UncertaintyItem], slope: float) -> tuple[UncertaintyItem, ...]:
    return tuple(
        item if item.speed_share is None else UncertaintyItem.of(vars(item), energy_share=item.speed_share * slope)
        for item in items
    )


def total_sigma(items: Sequence[UncertaintyItem], years: float) -> float:
    return math.hypot(*(item.energy_share / (math.sqrt(years) if item.key == YEAR_TO_YEAR else 1) for item in items))
