"""The lines of the uncertainty table that depend on the layout. Each is a percentage, its source and its basis."""

import math

import numpy as np

from reportgen.assessment.plant import Plant
from reportgen.assessment.site import Site
from reportgen.assessment.uncertainty import Estimate
from reportgen.settings.farm import FARM_WAKE_PCT

_SHARE_OF_WAKE_LOSS, _FOR_GENERIC_THRUST = 0.25, 0.1
_AT_THE_MAST_PCT, _PCT_PER_KM, _MOST_HORIZONTAL_PCT = 2.0, 1.5, 15.0


def _of_net_pct(error: float, loss: float) -> float:
    return 100 * error / (1 - loss)


def _wakes(plant: Plant) -> Estimate | None:
    """In percent of energy. Without modelled wakes there is no line, and the plant's holds their doubt."""
    wakes, loss = plant.wakes, plant.losses[0].share
    if wakes is None or plant.turbines == 1:
        return None
    share = math.hypot(_SHARE_OF_WAKE_LOSS, _FOR_GENERIC_THRUST * wakes.thrust_is_generic)
    other, whose = (wakes.check_loss, "the other model's") if wakes.is_applied else (wakes.loss, "the modelled")
    if abs(other - loss) > share * loss:
        return _of_net_pct(abs(other - loss), loss), "default", f"the gap to {whose} loss"
    return _of_net_pct(share * loss, loss), "default", f"{share:.0%} of the wake loss"


def _plant(site: Site, wakes_have_a_line: bool) -> Estimate:
    """In percent of energy. The typical value covers a typical farm's wakes, which must not count twice."""
    whole_pct = site.settings.uncertainty.plant_pct
    if not wakes_have_a_line:
        return whole_pct, "default", "typical value"
    wakes_pct = _of_net_pct(_SHARE_OF_WAKE_LOSS * FARM_WAKE_PCT / 100, FARM_WAKE_PCT / 100)
    return math.sqrt(max(whole_pct**2 - wakes_pct**2, 0)), "default", "typical value, without wakes"


def _horizontal(site: Site, plant: Plant) -> Estimate:
    """In percent of speed. The turbines' errors are taken to go the same way, so their mean counts."""
    flow = "the layout's speed-ups" if site.extras.layout and site.extras.layout.speed_ups else "no flow model is run"
    if plant.mast_distances_m is None:
        return site.settings.uncertainty.horizontal_pct, "default", f"typical; {flow}"
    distances_km = plant.mast_distances_m / 1000
    percents = np.minimum(np.hypot(_AT_THE_MAST_PCT, _PCT_PER_KM * distances_km), _MOST_HORIZONTAL_PCT)
    return float(percents.mean()), "default", f"{distances_km.mean():,.1f} km from the mast; {flow}"


def farm_estimates(site: Site, plant: Plant) -> dict[str, Estimate | None]:
    wakes = _wakes(plant)
    return {
        "horizontal_pct": _horizontal(site, plant),
        "wake_pct": wakes,
        "plant_pct": _plant(site, wakes is not None or site.settings.uncertainty.wake_pct is not None),
    }
