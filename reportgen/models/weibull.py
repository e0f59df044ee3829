"""The Weibull distribution of wind speed: its characteristic values and the closed-form fits.

Sources: Ayodele et al. 2012 (Port Elizabeth) and Youcef Ettoumi et al. 2003 (Oran), as corrected in docs/methods.md.
"""

import math

import numpy as np

from reportgen.models.air import STANDARD_AIR_DENSITY
from reportgen.models.arrays import Floats

SHAPE_LIMITS = (0.2, 100.0)


def empirical(mean_ms: float, sd_ms: float) -> tuple[float, float]:
    """k = (sd/mean)^-1.086 and c = mean / Γ(1 + 1/k)."""
    k = min(max((sd_ms / mean_ms) ** -1.086, SHAPE_LIMITS[0]), SHAPE_LIMITS[1])
    return k, mean_ms / math.gamma(1 + 1 / k)


def maximum_likelihood(speed_ms: Floats, counts: Floats) -> tuple[float, float]:
    """k and c for distinct positive speeds and how often each occurs, by Newton's method on k."""
    shares = counts / counts.sum()
    logs = np.log(speed_ms)
    centre = float(shares @ logs)
    logs = logs - centre
    k = min(1.28 / math.sqrt(shares @ logs**2), SHAPE_LIMITS[1])
    for _ in range(60):
        weights = shares * np.exp(k * (logs - logs[-1]))
        first, second = weights @ logs / weights.sum(), weights @ logs**2 / weights.sum()
        step = (first - 1 / k) / (second - first**2 + 1 / k**2)
        k = min(max(k - step, k / 2), SHAPE_LIMITS[1])
        if abs(step) < 1e-10 * k:
            break
    return float(k), math.exp(centre + logs[-1] + math.log(shares @ np.exp(k * (logs - logs[-1]))) / k)


def least_squares(speed_ms: Floats, cumulative: Floats, weights: Floats) -> tuple[float, float, float]:
    """k, c and r of the line ln(-ln(1 - F)) = k ln v - k ln c."""
    x, y = np.log(speed_ms), np.log(-np.log1p(-cumulative))
    covariance = np.cov(x, y, aweights=weights, ddof=0)
    k = covariance[0, 1] / covariance[0, 0]
    c_ms = math.exp(np.average(x, weights=weights) - np.average(y, weights=weights) / k)
    return float(k), c_ms, float(covariance[0, 1] / math.sqrt(covariance[0, 0] * covariance[1, 1]))


def wasp(mean_ms: float, mean_cube: float, share_above_mean: float) -> tuple[float, float]:
    """The k and c that keep the mean of v³ and the share of records above the observed mean."""

    def scale_ms(k: float) -> float:
        return math.exp((math.log(mean_cube) - math.lgamma(1 + 3 / k)) / 3)

    low, high = 0.3, SHAPE_LIMITS[1]
    for _ in range(50):
        k = math.sqrt(low * high)
        too_flat = k * math.log(mean_ms / scale_ms(k)) > math.log(-math.log(share_above_mean))
        low, high = (k, high) if too_flat else (low, k)
    return k, scale_ms(k)


def moment(k: float, c_ms: float, order: int) -> float:
    """The mean of v to the power `order`: cⁿ Γ(1 + n/k)."""
    return c_ms**order * math.gamma(1 + order / k)


def power_density(k: float, c_ms: float, air_density_kgm3: float = STANDARD_AIR_DENSITY) -> float:
    """½ρc³Γ(1 + 3/k), in W/m²."""
    return 0.5 * air_density_kgm3 * moment(k, c_ms, 3)


def most_probable_speed(k: float, c_ms: float) -> float:
    """c((k - 1)/k)^(1/k), and 0 when k ≤ 1."""
    return float(c_ms * ((k - 1) / k) ** (1 / k)) if k > 1 else 0.0


def max_energy_speed(k: float, c_ms: float) -> float:
    """c((k + 2)/k)^(1/k): the speed that carries the most energy."""
    return float(c_ms * ((k + 2) / k) ** (1 / k))


def suggested_speeds(k: float, c_ms: float) -> dict[str, tuple[float, float]]:
    """The ranges in m/s of cut-in, rated and cut-out speed that suit the distribution."""
    mode, best = most_probable_speed(k, c_ms), max_energy_speed(k, c_ms)
    return {"cut-in": (0.3 * mode, 0.8 * mode), "rated": (1.5 * mode, 3 * mode), "cut-out": (2 * best, 4 * best)}
