"""The lines of the uncertainty table that depend on the layout. Each is a percentage, its source and its basis."""

import math

from reportgen.assessment.site import Site
from reportgen.results.farm import Wakes
from reportgen.settings.farm import FARM_WAKE_PCT

Line = tuple[float, str, str]

_SHARE_OF_WAKE_LOSS, _FOR_GENERIC_THRUST = 0.25, 0.1
_AT_THE_MAST_PCT, _PCT_PER_KM, _MOST_HORIZONTAL_PCT = 2.0, 1.5, 15.0


def _of_net_pct(error: float, loss: float) -> float:
    return 100 * error / (1 - loss)


def wake_line(site: Site, wakes: Wakes | None) -> Line | None:
    """In percent of energy. Without modelled wakes there is no line, and `plant_line` holds their doubt."""
    if wakes is None or len(wakes.turbines) == 1:
        return None
    configured_pct = site.settings.losses.wake_pct
    loss = wakes.loss if configured_pct is None else configured_pct / 100
    share = math.hypot(_SHARE_OF_WAKE_LOSS, _FOR_GENERIC_THRUST * wakes.thrust_is_generic)
    other = wakes.check_loss if wakes.is_applied else wakes.loss
    if abs(other - loss) > share * loss:
        whose = "the other model's" if wakes.is_applied else "the modelled"
        return _of_net_pct(abs(other - loss), loss), "default", f"the gap to {whose} loss"
    return _of_net_pct(share * loss, loss), "default", f"{share:.0%} of the wake loss"


def plant_line(site: Site, wakes: Wakes | None) -> Line:
    """In percent of energy. The typical value covers a typical farm's wakes, which must not count twice."""
    settings = site.settings.uncertainty
    if settings.wake_pct is None and wake_line(site, wakes) is None:
        return settings.plant_pct, "default", "typical value"
    typical_wakes_pct = _of_net_pct(_SHARE_OF_WAKE_LOSS * FARM_WAKE_PCT / 100, FARM_WAKE_PCT / 100)
    return math.sqrt(max(settings.plant_pct**2 - typical_wakes_pct**2, 0)), "default", "typical value, without wakes"


def horizontal_line(site: Site, wakes: Wakes | None) -> Line:
    """In percent of speed. The turbines' errors are taken to go the same way, so their mean counts."""
    flow = "the layout's speed-ups" if site.extras.layout and site.extras.layout.speed_ups else "no flow model"
    if wakes is None or wakes.mast_distance_m is None:
        basis = "typical; no flow model is run" if flow == "no flow model" else f"typical; {flow}"
        return site.settings.uncertainty.horizontal_pct, "default", basis
    percents = [
        min(math.hypot(_AT_THE_MAST_PCT, _PCT_PER_KM * (turbine.mast_distance_m or 0) / 1000), _MOST_HORIZONTAL_PCT)
        for turbine in wakes.turbines
    ]
    return sum(percents) / len(percents), "default", f"{wakes.mast_distance_m / 1000:,.1f} km from the mast; {flow}"
