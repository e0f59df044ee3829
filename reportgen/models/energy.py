"""From a power curve and a wind series to net energy and its exceedance levels."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from reportgen.models.arrays import Floats
from reportgen.models.series import HOURS_A_YEAR
from reportgen.models.turbine import PowerCurve

Z_SCORES = {75: 0.6745, 90: 1.2816, 99: 2.3263}
_SCORES = special.ndtri((np.arange(2000) + 0.5) / 2000)  # equally likely values of a standard normal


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


@dataclass(frozen=True)
class Outlook:
    """The distribution of net energy: a lognormal error in speed through the power curve, times a normal one in energy.

    Integrating, rather than reading the yield at one quantile of speed, stays right where more wind means less energy.
    """

    yields_mwh: Floats  # equally likely, from the error in speed alone
    energy_sigma: float

    @classmethod
    def of(cls, speed_factors: Floats, net_mwh: Floats, speed_sigma: float, energy_sigma: float) -> Self:
        """`net_mwh` is the yield with every speed times each of the rising `speed_factors`. Sigmas are fractions."""
        return cls(np.interp(speed_sigma * _SCORES, np.log(speed_factors), net_mwh), energy_sigma)

    def chance_below(self, mwh: float) -> float:
        spread_mwh = np.maximum(self.energy_sigma * self.yields_mwh, 1e-12)
        return float(special.ndtr((mwh - self.yields_mwh) / spread_mwh).mean()) if mwh > 0 else 0.0

    def exceeded_mwh(self, probability: float) -> float:
        """The level that is exceeded with `probability`; never below 0."""
        if not 0 < probability < 1:
            raise ValueError(f"the probability must lie between 0 and 1, not {probability}")
        low, high = 0.0, float(self.yields_mwh.max()) * (1 + 8 * self.energy_sigma)
        for _ in range(32):
            middle = (low + high) / 2
            low, high = (middle, high) if self.chance_below(middle) < 1 - probability else (low, middle)
        return low
