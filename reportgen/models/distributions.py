"""Weibull, gamma and lognormal by maximum likelihood, with calms, rounded data and tests of fit.

Follows Mosetlhe et al. 2018 (Vredendal). Every fit works on the counts of distinct speeds.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from reportgen.models import weibull
from reportgen.models.arrays import Floats, Ints
from reportgen.models.series import equal_runs

FAMILIES = ("weibull", "gamma", "lognormal")
_TINY = 1e-300

# Upper-tail points of A² when both parameters are estimated. tests/models checks their level by simulation.
_LEVELS = (0.25, 0.10, 0.05, 0.025, 0.01)
_NORMAL_POINTS = (0.470, 0.631, 0.752, 0.873, 1.035)
_WEIBULL_POINTS = (0.474, 0.637, 0.757, 0.877, 1.038)
_GAMMA_POINTS_AT_SHAPE_1 = (0.486, 0.657, 0.786, 0.917, 1.092)  # they fall to the normal's as 1/shape does


def _tally(values: Floats) -> tuple[Floats, Ints]:
    """The distinct values and their counts. Sorting is most of a fit's cost, so values in order are not sorted."""
    if (values[1:] < values[:-1]).any():
        return np.unique(values, return_counts=True)
    starts, counts = equal_runs(values)
    return values[starts], counts


@dataclass(frozen=True)
class Sample:
    """Distinct speeds above the calm threshold, in rising order, with their counts."""

    speed_ms: Floats
    counts: Floats
    calms: float = 0.0
    resolution_ms: float | None = None

    @classmethod
    def of(cls, speed_ms: Floats, calm_ms: float = 0.0, resolution_ms: float | None = None) -> Self:
        """With a resolution, each speed stands for the interval that rounds to it."""
        speeds = np.round(speed_ms / resolution_ms) * resolution_ms if resolution_ms else speed_ms
        distinct, counts = _tally(speeds[(speed_ms > calm_ms) & (speeds > 0)])
        # Airports report anything under three knots as calm; a few stray lower values must not hide that.
        while resolution_ms and counts.sum() < len(speeds) and len(counts) > 4 and counts[0] < 0.03 * counts[1:3].max():
            distinct, counts = distinct[1:], counts[1:]
        return cls(distinct, counts.astype(float), float(len(speeds) - counts.sum()), resolution_ms)

    @property
    def can_be_fitted(self) -> bool:
        return len(self.speed_ms) >= 3 and self.speed_ms[-1] > 1.05 * self.speed_ms[0]

    @property
    def calm_share(self) -> float:
        return float(self.calms / (self.calms + self.counts.sum()))

    @cached_property
    def intervals(self) -> tuple[Floats, Floats]:
        """For rounded data: the edges from the lowest speed's to the highest's, and the counts between them."""
        assert self.resolution_ms is not None
        steps = np.round(self.speed_ms / self.resolution_ms).astype(int)
        counts = np.bincount(steps - steps[0], self.counts).astype(float)
        return (steps[0] - 0.5 + np.arange(len(counts) + 1)) * self.resolution_ms, counts


@dataclass(frozen=True)
class Fit:
    """A distribution with probability `calm_mass` at zero. `shape` is k, α or σ; `scale_ms` is c, β or exp(μ)."""

    family: str
    shape: float
    scale_ms: float
    calm_mass: float = 0.0
    log_likelihood: float = math.nan

    @property
    def aic(self) -> float:
        return 2 * 2 - 2 * self.log_likelihood

    def moment(self, order: int) -> float:
        """The mean of v to the power `order`, calms included."""
        if self.family == "weibull":
            blowing = weibull.moment(self.shape, self.scale_ms, order)
        elif self.family == "gamma":
            blowing = self.scale_ms**order * math.prod(self.shape + n for n in range(order))
        else:
            blowing = self.scale_ms**order * math.exp(min((order * self.shape) ** 2 / 2, 600))
        return (1 - self.calm_mass) * blowing

    def density(self, speed_ms: Floats) -> Floats:
        return np.asarray((1 - self.calm_mass) * np.exp(_log_density(self, speed_ms)))

    def cumulative(self, speed_ms: Floats) -> Floats:
        return 1 - (1 - self.calm_mass) * _tails(self, speed_ms)[1]


def _log_density(fit: Fit, speed_ms: Floats) -> Floats:
    logs, shape = np.log(speed_ms / fit.scale_ms), fit.shape
    if fit.family == "weibull":
        return np.asarray(math.log(shape / fit.scale_ms) + (shape - 1) * logs - np.exp(np.minimum(shape * logs, 600)))
    if fit.family == "gamma":
        return np.asarray((shape - 1) * logs - speed_ms / fit.scale_ms - math.lgamma(shape) - math.log(fit.scale_ms))
    return np.asarray(-((logs / shape) ** 2) / 2 - np.log(speed_ms * shape * math.sqrt(2 * math.pi)))


def _tails(fit: Fit, speed_ms: Floats) -> tuple[Floats, Floats]:
    """Probability below and above, without the calms. Each is worked out on its own, so neither rounds to 0."""
    ratio = np.maximum(speed_ms / fit.scale_ms, _TINY)
    if fit.family == "weibull":
        power = np.exp(np.minimum(fit.shape * np.log(ratio), 600))
        return -np.expm1(-power), np.exp(-power)
    if fit.family == "gamma":
        below = special.gammainc(fit.shape, ratio)
        above = 1 - below
        above[below > 0.999] = special.gammaincc(fit.shape, ratio[below > 0.999])
        return below.astype(float), above.astype(float)
    z = np.log(ratio) / fit.shape
    return special.ndtr(z), special.ndtr(-z)


def _point_fit(sample: Sample, family: str) -> Fit:
    speeds, shares = sample.speed_ms, sample.counts / sample.counts.sum()
    if family == "weibull":
        return Fit(family, *weibull.maximum_likelihood(speeds, sample.counts))
    logs = np.log(speeds)
    mean_log, mean_ms = float(shares @ logs), float(shares @ speeds)
    if family == "lognormal":
        return Fit(family, math.sqrt(shares @ (logs - mean_log) ** 2), math.exp(mean_log))
    gap = math.log(mean_ms) - mean_log
    shape = (1 + math.sqrt(1 + 4 * gap / 3)) / (4 * gap)  # Thom's estimate, then Newton
    for _ in range(8):
        step = (math.log(shape) - special.digamma(shape) - gap) / (1 / shape - special.zeta(2, shape))
        shape = max(shape - float(step), shape / 2)
    return Fit(family, shape, mean_ms / shape)


def _cell_shares(fit: Fit, edges_ms: Floats, with_calms: bool) -> Floats:
    """Probability of [below the first edge,] each interval, and above the last edge."""
    below, above = _tails(fit, edges_ms)
    cells = np.maximum(np.append(np.where(below[1:] < 0.5, np.diff(below), -np.diff(above)), above[-1]), _TINY)
    return np.insert(cells, 0, max(below[0], _TINY)) if with_calms else cells / cells.sum()


def _interval_fit(start: Fit, edges_ms: Floats, counts: Floats, with_calms: bool) -> Fit:
    """Fisher scoring on the logarithms of the two parameters."""

    def at(logs: Floats) -> Floats:
        return _cell_shares(Fit(start.family, *np.exp(logs)), edges_ms, with_calms)

    logs = np.log([start.shape, start.scale_ms])
    shares = at(logs)
    for _ in range(40):
        slopes = np.array([np.log(at(logs + nudge) / shares) / 1e-6 for nudge in 1e-6 * np.eye(2)])
        information = counts.sum() * (slopes * shares) @ slopes.T
        step = np.clip(np.linalg.lstsq(information, slopes @ counts)[0], -0.5, 0.5)
        while np.abs(step).max() > 1e-7 and counts @ np.log(at(logs + step) / shares) < 0:
            step /= 2
        logs = np.clip(logs + step, [math.log(0.01 if start.family == "lognormal" else 0.3), -7], [9, 7])
        shares = at(logs)
        if np.abs(step).max() < 1e-6:
            break
    return Fit(start.family, math.exp(logs[0]), math.exp(logs[1]), 0.0, float(counts @ np.log(shares)))


def fit(sample: Sample, family: str) -> Fit:
    """Maximum likelihood with the location at 0 and calms as a mass of their own.

    In rounded data a zero may be a light wind below the first interval. The fit then accounts for those, and
    `calm_mass` holds only the calms beyond them.
    """
    start = _point_fit(sample, family)
    if sample.resolution_ms is None:
        likelihood = float(sample.counts @ _log_density(start, sample.speed_ms))
        return replace(start, calm_mass=sample.calm_share, log_likelihood=likelihood)
    edges_ms, counts = sample.intervals
    blowing = 1 - sample.calm_share
    if sample.calms:
        truncated = _interval_fit(start, edges_ms, np.append(counts, 0), with_calms=False)
        calm_mass = 1 - blowing / max(float(_tails(truncated, edges_ms[:1])[1][0]), _TINY)
        if calm_mass > 0:
            return replace(truncated, calm_mass=calm_mass)
    censored = _interval_fit(start, edges_ms, np.concatenate([[sample.calms], counts, [0]]), with_calms=True)
    # Without the part that only counts calms, this compares with the likelihood of the other case.
    counting = special.xlogy(sample.calms, sample.calm_share) + counts.sum() * math.log(blowing)
    return replace(censored, log_likelihood=censored.log_likelihood - float(counting))


def least_squares_weibull(sample: Sample) -> tuple[Fit, float]:
    """The linearised Weibull fit and its r, on the cumulative shares at the edges of speed bins.

    Bins are 1 m/s wide, or narrower in light wind; rounded data keep their own. Each counts as much as it holds.
    """
    speeds, total = sample.speed_ms, sample.counts.sum() + sample.calms
    if sample.resolution_ms is None:
        width_ms, calm_mass = min(1.0, (speeds[-1] - speeds[0]) / 10), sample.calm_share
        bins, group = np.unique(np.floor(speeds / width_ms), return_inverse=True)
        upper_ms, counts = (bins + 1) * width_ms, np.bincount(group, sample.counts).astype(float)
        if len(bins) < 3:
            upper_ms, counts = (speeds + np.append(speeds[1:], speeds[-1])) / 2, sample.counts
    else:
        upper_ms, counts, calm_mass = (
            speeds + sample.resolution_ms / 2,
            sample.counts,
            fit(sample, "weibull").calm_mass,
        )
    below = ((sample.calms + np.cumsum(counts)) / total - calm_mass) / (1 - calm_mass)
    k, c_ms, r = weibull.least_squares(upper_ms[:-1], below[:-1], counts[:-1])
    return Fit("weibull", k, c_ms, calm_mass), r


def wasp_weibull(speed_ms: Floats, resolution_ms: float | None = None) -> Fit:
    """The WAsP fit of all records, calms included. A rounded speed is spread over its interval."""
    mean_ms = float(speed_ms.mean())
    above = np.clip((speed_ms - mean_ms) / resolution_ms + 0.5, 0, 1) if resolution_ms else speed_ms > mean_ms
    return Fit("weibull", *weibull.wasp(mean_ms, float(np.mean(speed_ms**3)), float(above.mean())))


def anderson_darling(sample: Sample, fitted: Fit) -> float:
    """A² of the speeds above the calm threshold; for rounded data, its form for grouped counts."""
    total = sample.counts.sum()
    if sample.resolution_ms is not None:
        edges_ms, counts = sample.intervals
        shares = _cell_shares(fitted, edges_ms, with_calms=False)
        below, above = np.cumsum(shares)[:-1], np.cumsum(shares[::-1])[-2::-1]
        gaps = np.cumsum(counts) / total - below
        return float(total * np.sum(gaps**2 * (shares[:-1] + shares[1:]) / 2 / np.maximum(below * above, 1e-15)))
    log_below, log_above = (np.log(np.maximum(tail, _TINY)) for tail in _tails(fitted, sample.speed_ms))
    rank_sums = 2 * np.cumsum(sample.counts) - sample.counts
    return float(-total - sample.counts @ (rank_sums * log_below + (2 * total - rank_sums) * log_above) / total)


def anderson_darling_p(statistic: float, records: float, fitted: Fit) -> tuple[float, str]:
    """The p-value for independent records, held between 0.01 and 0.25, and the same as text."""
    points = np.array(_NORMAL_POINTS)
    if fitted.family == "weibull":
        points, statistic = np.array(_WEIBULL_POINTS), statistic * (1 + 0.2 / math.sqrt(records))
    elif fitted.family == "gamma":
        points = points + (np.array(_GAMMA_POINTS_AT_SHAPE_1) - points) / max(fitted.shape, 1)
    else:
        statistic *= 1 + 0.75 / records + 2.25 / records**2
    p_value = math.exp(np.interp(statistic, points, np.log(_LEVELS)))
    return p_value, "> 0.25" if statistic < points[0] else "< 0.01" if statistic > points[-1] else f"{p_value:.2f}"
