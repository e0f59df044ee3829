"""From a power curve and a wind series to net energy and its exceedance levels."""

import math
from collections.abc import Iterable

from reportgen.models.arrays import Floats
from reportgen.models.series import HOURS_A_YEAR
from reportgen.models.turbine import PowerCurve

Z_SCORES = {75: 0.6745, 90: 1.2816, 99: 2.3263}


def gross_energy_mwh(curve: PowerCurve, speed_ms: Floats, weights: Floats) -> float:
    """One turbine's energy in a year of 8,760 hours. The weights sum to 1."""
    return float(weights @ curve.at(speed_ms)) * HOURS_A_YEAR / 1000


def sensitivity(curve: PowerCurve, speed_ms: Floats, weights: Floats) -> float:
    """Percent of energy for one percent of speed, from the yield at ±1%."""
    low, middle, high = (gross_energy_mwh(curve, speed_ms * factor, weights) for factor in (0.99, 1.0, 1.01))
    return (high - low) / middle / 0.02 if middle else 0.0


def total_loss(losses: Iterable[float]) -> float:
    """1 - Π(1 - loss), all as fractions."""
    return 1 - math.prod(1 - loss for loss in losses)


def exceedance_mwh(p50_mwh: float, sigma: float, percent: int) -> float:
    """P50 (1 - zσ), and never below 0."""
    return max(p50_mwh * (1 - Z_SCORES[percent] * sigma), 0.0)
