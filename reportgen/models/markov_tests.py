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


def _merge_thinnest(table: Floats) -> Floats:
    """Joins the row with the smallest total to its smaller neighbour."""
    totals = table.sum(axis=1)
    row = int(totals.argmin())
    other = min((n for n in (row - 1, row + 1) if 0 <= n < len(table)), key=lambda n: totals[n])
    table[other] += table[row]
    return np.delete(table, row, axis=0)


def pooled(table: Floats) -> Floats | None:
    """The table with neighbouring rows and columns joined until no expected count is thin; None if none is left."""
    total = table.sum()
    table = table[table.sum(axis=1) > 0][:, table.sum(axis=0) > 0].astype(float)
    while min(table.shape) >= 2:
        row, column = table.sum(axis=1).min(), table.sum(axis=0).min()
        if row * column >= _SMALLEST_EXPECTED * total:
            return table
        by_rows = table.shape[1] == 2 or (row <= column and len(table) > 2)
        table = _merge_thinnest(table) if by_rows else _merge_thinnest(table.T).T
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


def find_order(counts_by_length: list[Floats], level: float = 0.05) -> tuple[int, str, list[TestResult]]:
    """The first order that is not rejected or cannot be tested, why the search stopped, and the tests made.

    `counts_by_length` holds the counts of windows of 2, 3, ... states.
    """
    tests = []
    for order, counts in enumerate(counts_by_length):
        tests.append(test := order_test(counts))
        if test.p_value is None or test.p_value >= level:
            return order, "too thin" if test.p_value is None else "not rejected", tests
    return len(tests), "highest order", tests
