"""Predicts missing speeds from another series that was measured at the same time."""

import numpy as np

from reportgen.models.arrays import Floats, Ints
from reportgen.models.ratios import group_means

_PRIOR_RECORDS = 20  # a cell with few records keeps near the ratio of the whole


def by_ratios(target_ms: Floats, source_ms: Floats, cells: list[Ints], wanted: Ints, known: Ints) -> Floats:
    """The target at the positions `wanted`: the source, times a ratio for each of its cells, fitted at `known`."""
    fitted, predicted = source_ms[known], source_ms[wanted]
    for cell in (np.zeros(len(source_ms), np.int64), *cells):
        excess = target_ms[known] / np.maximum(fitted, 1e-9) - 1
        prior = _PRIOR_RECORDS * fitted.mean() if cell.any() else 1e-9
        factors = 1 + group_means(cell[known], excess, np.maximum(fitted, 1e-9), int(cell.max()) + 1, prior)
        fitted, predicted = fitted * factors[cell[known]], predicted * factors[cell[wanted]]
    return predicted


def by_quantiles(target_ms: Floats, source_ms: Floats, wanted_ms: Floats) -> Floats:
    """Each wanted source speed becomes the target's speed of the same rank, which keeps the spread and the energy."""
    shares = np.linspace(0, 0.99, 100)
    source, target = np.quantile(source_ms, shares), np.quantile(target_ms, shares)
    beyond = np.maximum(wanted_ms - source[-1], 0) * target[-1] / max(source[-1], 1e-9)
    return np.asarray(np.interp(wanted_ms, source, target) + beyond)
