"""Tests of a chain's order and of its homogeneity. Both come down to contingency tables with thin cells pooled."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from reportgen.models.arrays import Floats
from reportgen.models.markov import transition_matrix

_SMALLEST_EXPECTED = 3.0


@dataclass(frozen=True)
class TestResult:
    statistic: float
    degrees_of_freedom: int
    p_value: float | None  # None if the data are too thin
    windows: int


def _join_thinnest(totals: list[float], starts: list[int]) -> None:
    """Joins the group with the smallest total to its smaller neighbour."""
    at = totals.index(min(totals))
    left = min((n for n in (at - 1, at) if 0 <= n < len(totals) - 1), key=lambda n: totals[n] + totals[n + 1])
    totals[left] += totals.pop(left + 1)
    starts.pop(left + 1)


def pooled(table: Floats) -> Floats | None:
    """The table with neighbouring rows and columns joined until no expected count is thin; None if none is left."""
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    rows, columns, total = table.sum(axis=1).tolist(), table.sum(axis=0).tolist(), table.sum()
    row_starts, column_starts = list(range(len(rows))), list(range(len(columns)))
    while len(rows) >= 2 and len(columns) >= 2:
        if min(rows) * min(columns) >= _SMALLEST_EXPECTED * total:
            return np.asarray(np.add.reduceat(np.add.reduceat(table, row_starts), column_starts, axis=1))
        if len(columns) == 2 or (min(rows) <= min(columns) and len(rows) > 2):
            _join_thinnest(rows, row_starts)
        else:
            _join_thinnest(columns, column_starts)
    return None


def _independence(tables: Floats, pearson: bool) -> TestResult:
    statistic, freedom, tested = 0.0, 0, 0.0
    totals = tables.sum(axis=(1, 2))
    for counts in tables[totals >= 4 * _SMALLEST_EXPECTED]:
        table = pooled(counts)
        if table is None:
            # A well-filled history with a single outcome is no evidence against, and is not thin either.
            tested += counts.sum() * (counts.sum() >= 100)
            continue
        rows, columns, total = table.sum(axis=1), table.sum(axis=0), table.sum()
        expected = np.outer(rows, columns) / total
        cells = (len(rows) - 1) * (len(columns) - 1)
        if pearson:
            statistic += ((table - expected) ** 2 / expected).sum() * (total - 1) / total
        else:  # Williams' correction brings G's mean back to its degrees of freedom
            correction = 1 + ((total / rows).sum() - 1) * ((total / columns).sum() - 1) / (6 * total * cells)
            statistic += 2 * special.xlogy(table, table / expected).sum() / correction
        freedom, tested = freedom + cells, tested + total
    enough = freedom > 0 and tested >= 0.5 * totals.sum()
    p_value = float(special.chdtrc(freedom, max(statistic, 0))) if enough else None
    return TestResult(float(statistic), freedom, p_value, int(totals.sum()))


def order_test(counts: Floats) -> TestResult:
    """Order r against r + 1, by the likelihood ratio G. `counts` has r + 2 axes.

    Under order r the oldest and the next state are independent given the r between them. Only those two are
    pooled: pooling the states between would make a chain look longer in memory than it is.
    """
    states = counts.shape[0]
    return _independence(counts.reshape(states, -1, states).transpose(1, 0, 2), pearson=False)


def homogeneity_test(counts: Floats) -> TestResult:
    """Chi-square test that all groups share one transition matrix. `counts` is group × from × to."""
    return _independence(counts.transpose(1, 0, 2), pearson=True)


def bic(counts: Floats, order: int) -> float:
    """BIC of a chain of `order` on the windows of `counts`, with a free row for each history that occurs."""
    used = counts.sum(axis=tuple(range(counts.ndim - order - 1))).reshape(-1, counts.shape[-1])
    parameters = np.count_nonzero(used.sum(axis=1)) * (np.count_nonzero(used.sum(axis=0)) - 1)
    return float(-2 * special.xlogy(used, transition_matrix(used)).sum() + parameters * math.log(max(used.sum(), 1)))


def find_order(tests: list[TestResult], level: float = 0.05) -> tuple[int, str]:
    """From the tests of order 0, 1, ...: the first that is not rejected or cannot be tested, and which of the two."""
    for order, test in enumerate(tests):
        if test.p_value is None or test.p_value >= level:
            return order, "too thin" if test.p_value is None else "not rejected"
    return len(tests), "highest order"
