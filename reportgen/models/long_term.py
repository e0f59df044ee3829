"""Measure-correlate-predict: a site's speeds against those of a long reference record."""

import numpy as np

from reportgen.models.arrays import Floats, Ints


def r_squared(reference_ms: Floats, site_ms: Floats) -> float:
    """The squared correlation; 0 if it is negative or either series is constant."""
    covariance = np.cov(reference_ms, site_ms)
    return float(covariance[0, 1] ** 2 / (covariance[0, 0] * covariance[1, 1])) if covariance[0, 1] > 1e-12 else 0.0


def regression(reference_ms: Floats, site_ms: Floats, method: str = "variance_ratio") -> tuple[float, float]:
    """Slope and offset. The variance ratio keeps the site's spread; least squares shrinks it by r."""
    covariance = np.cov(reference_ms, site_ms)
    slope = (
        np.sqrt(covariance[1, 1] / covariance[0, 0])
        if method == "variance_ratio"
        else covariance[0, 1] / covariance[0, 0]
    )
    return float(slope), float(site_ms.mean() - slope * reference_ms.mean())


def cross_validated_error(reference_ms: Floats, site_ms: Floats, block: Ints, method: str) -> float:
    """Leaves out each block in turn and predicts its mean. The root mean square error, over the site's mean."""
    errors, sizes = [], []
    for left_out in (block == name for name in np.unique(block)):
        slope, offset_ms = regression(reference_ms[~left_out], site_ms[~left_out], method)
        errors.append(slope * reference_ms[left_out].mean() + offset_ms - site_ms[left_out].mean())
        sizes.append(left_out.sum())
    return float(np.sqrt(np.average(np.square(errors), weights=sizes)) / site_ms.mean())


def best_lag(reference_ms: Floats, site_ms: Floats, most: int) -> int | None:
    """How many steps the site lies after the reference at the best match. Both are on one grid, NaN in gaps."""
    scores = {}
    for lag in range(-most, most + 1):
        shifted = np.roll(reference_ms, lag)
        both = ~np.isnan(shifted + site_ms)
        if both.sum() >= 200:
            scores[lag] = r_squared(shifted[both], site_ms[both])
    return max(scores, key=lambda lag: (scores[lag], -abs(lag)), default=None)
