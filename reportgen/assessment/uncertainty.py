"""The uncertainty table."""

import math
from collections.abc import Sequence

from reportgen.assessment.consistency import TYPICAL_SPREAD, annual_means, year_to_year
from reportgen.assessment.exceedance import YEAR_TO_YEAR
from reportgen.assessment.sensors import is_calibrated
from reportgen.assessment.site import Site, floats
from reportgen.models.correction import SHAPE_ERROR, UNSEEN_DRIFT
from reportgen.results.energy import UncertaintyItem
from reportgen.results.long_term import LongTerm
from reportgen.results.shear import Shear
from reportgen.wording import counted, listed

MEASUREMENT_PCT, MODELLED_PCT, YEAR_TO_YEAR_PCT = 2.35, 10.0, 100 * TYPICAL_SPREAD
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
    own_ms = floats(annual_means(site.levels[site.main_height_m], site.row.step_s)["speed_ms"])
    if spread := (long_term and long_term.year_to_year) or year_to_year(own_ms):
        return 100 * spread, "measured", "from ten or more annual means"
    return YEAR_TO_YEAR_PCT, "default", "typical value"


def _historical(site: Site, long_term: LongTerm | None, future: UncertaintyItem) -> Estimate:
    if long_term is None:
        years = site.station.measured_days / 365.25
        percent = 100 * (future.speed_share or 0) / math.sqrt(years)
        if percent < 100 * UNSEEN_DRIFT:
            return 100 * UNSEEN_DRIFT, "default", "drift too small for a test to find"
        return percent, future.source, f"year-to-year spread over √{years:.1f} years"
    used = [row for row in long_term.references if row.weight]
    causes = [f"{long_term.reference_years:.1f} years of reference"]
    if any(row.drift_uncertainty for row in used):
        causes.append("its drift" if len(used) == 1 else "drift")
    causes.append(
        "disagreement" if (long_term.disagreement or 0) > UNSEEN_DRIFT else f"{UNSEEN_DRIFT:.1%} for unseen drift"
    )
    return 100 * long_term.historical_uncertainty, "measured", listed(causes)


def _correlation(long_term: LongTerm) -> Estimate:
    seasons = ", not in every season" if long_term.lacks_seasons else ""
    basis = f"r² {long_term.r2:.2f} on {counted(long_term.overlap_days, 'day')}{seasons}"
    return 100 * long_term.correlation_uncertainty, "measured", basis


def _measurement(site: Site) -> Estimate:
    if site.row.kind in ("modelled", "synthetic"):
        return MODELLED_PCT, "default", f"{site.row.kind} wind, not a measurement"
    if is_calibrated(site):
        return MEASUREMENT_PCT, "default", "typical of cups with certificates; mounting not judged"
    return MEASUREMENT_PCT, "default", "typical value, not from these sensors' calibration or mounting"


def _vertical(site: Site, shear: Shear) -> Estimate:
    basis = f"α ± {shear.alpha_uncertainty:.2f} from {site.main_height_m:g} to {site.hub_height_m:g} m"
    if not shear.uncertainty:
        return 0.0, "measured", "the wind is given at the hub's height"
    return 100 * shear.uncertainty, "measured" if shear.source == "measured" else "default", basis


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
    share = percent / 100
    shape_share = SHAPE_ERROR * share if key == "correlation_pct" and source != "configured" else 0.0
    return UncertaintyItem(key, _NAMES[key], None if key in _OF_ENERGY else share, share, source, basis, shape_share)


def uncertainty_items(
    site: Site, shear: Shear, long_term: LongTerm | None, of_the_farm: dict[str, Estimate | None]
) -> tuple[UncertaintyItem, ...]:
    settings = site.settings.uncertainty
    future = _item(site, YEAR_TO_YEAR, _year_to_year(site, long_term))
    estimates: dict[str, Estimate | None] = {
        "measurement_pct": _measurement(site),
        "historical_pct": _historical(site, long_term, future),
        "correlation_pct": _correlation(long_term) if long_term else None,
        "vertical_pct": _vertical(site, shear),
        **of_the_farm,
    }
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


def in_energy(item: UncertaintyItem, slope: float) -> UncertaintyItem:
    if item.speed_share is None:
        return item
    return UncertaintyItem.of(vars(item), energy_share=math.hypot(item.speed_share * slope, item.shape_share))


def total_sigma(items: Sequence[UncertaintyItem], years: float) -> float:
    return math.hypot(*(item.energy_share / (math.sqrt(years) if item.key == YEAR_TO_YEAR else 1) for item in items))
