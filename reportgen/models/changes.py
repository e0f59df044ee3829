"""Finds a step or a drift in a ratio that also swings with the weather and the seasons.

The natural swing is a Gaussian process: noise from day to day, spells of weather, a slow wander, and a yearly cycle.
Every step, episode and ramp is fitted against it by generalised least squares, and scored by size over standard error.
"""

from dataclasses import dataclass, replace

import numpy as np

from reportgen.models.arrays import Floats, Ints
from reportgen.models.ratios import Ratio, group_means

LEAST_DAYS = 14
_MOST_BLOCKS = 100
_SPELL_DAYS, _WANDER_DAYS = 3.0, 60.0
_SECOND_DATE_PENALTY = 6.0  # in squared standard errors: a shape with two dates must fit this much better
# Against a reference, set on pairs of Dutch stations. Scores are in standard errors.
_LASTING_SCORE, _LASTING_DAYS, _EPISODE_SCORE, _EPISODE_PENALTY = 4.5, 60, 6.5, 20.0
_LEAST_SIZE, _LEAST_SIZE_DAYS = 0.05, 5.0
_UNIT_FACTORS = {"knots": 3600 / 1852, "mph": 1 / 0.44704, "ft/s": 1 / 0.3048, "km/h": 3.6, "tenths of m/s": 10.0}


@dataclass(frozen=True)
class Swing:
    """What is natural for a ratio, as standard deviations of its logarithm."""

    yearly: float
    least_daily: float
    wander: float = 0.4  # this and the next are multiples of the scatter from day to day
    spells: float = 1.0


REFERENCE_SWING = Swing(yearly=0.03, least_daily=0.02, wander=0.08, spells=0.5)  # of daily means at two places


@dataclass(frozen=True)
class Change:
    """Nothing before `start_day`, growing to its whole size at `full_day`, and gone from `stop_day`."""

    start_day: float
    full_day: float
    stop_day: float = np.inf

    @property
    def is_drift(self) -> bool:
        return self.full_day > self.start_day

    def shape(self, day: Floats) -> Floats:
        grown = np.clip((day - self.start_day) / max(self.full_day - self.start_day, 1e-9) + 1e-9, 0, 1)
        return np.where(day < self.stop_day, grown, 0.0)


def _daily_scatter(ratio: Ratio) -> tuple[float, float]:
    """The scatter of a typical day's mean, from differences, which a step hardly touches; and that day's weight."""
    means, weights = ratio.by(ratio.day.astype(np.int64), 0)
    typical = float(np.median(weights[weights > 0]))
    return 1.05 * float(np.median(np.abs(np.diff(means[weights >= typical / 2])))), typical


class Search:
    """One ratio in blocks of whole days, ready to have changes fitted."""

    def __init__(self, ratio: Ratio, swing: Swing) -> None:
        self.ratio = ratio
        first, last = int(ratio.day[0]), int(ratio.day[-1])
        self._block_days = (last - first) // _MOST_BLOCKS + 1
        block = (ratio.day.astype(np.int64) - first) // self._block_days
        is_new = np.diff(block, prepend=-1) > 0
        self._block: Ints = np.cumsum(is_new) - 1
        self._starts = (first + block[is_new] * self._block_days).astype(float)
        means, weights = ratio.by(self._block, 0)
        self._days = group_means(self._block, ratio.day, ratio.weight)
        scatter, day_weight = _daily_scatter(ratio)
        apart = np.abs(self._days[:, None] - self._days)
        spells = swing.spells**2 * np.exp(-apart / _SPELL_DAYS) / (1 + self._block_days / (3 * _SPELL_DAYS))
        weather = np.diag(day_weight / weights) + spells + swing.wander**2 * np.exp(-apart / _WANDER_DAYS)
        turn = np.cos(2 * np.pi * apart / 365.25)
        seasons = swing.yearly**2 * (turn + 0.1 * (2 * turn * turn - 1))
        # The constant of 1 leaves the ratio's level free.
        self._precision = np.linalg.inv(max(scatter, swing.least_daily) ** 2 * weather + seasons + 1)
        self._scores = self._precision @ (means - np.median(means))

    @staticmethod
    def is_possible(ratio: Ratio) -> bool:
        return int(np.count_nonzero(np.diff(ratio.day.astype(np.int64)))) + 1 >= LEAST_DAYS

    def size(self, change: Change) -> tuple[float, float]:
        """The change's size and standard error. The error is huge if the ratio has no records on one side."""
        shape = group_means(self._block, change.shape(self.ratio.day), self.ratio.weight)
        if np.ptp(shape) < 0.05:
            return 0.0, np.inf
        information = float(shape @ self._precision @ shape)
        return float(shape @ self._scores) / information, information**-0.5

    def best(self, drifts: bool = True, episodes: bool = True) -> tuple[Change, float]:
        """The change that fits best, and its size in standard errors."""
        count = len(self._starts)
        edges = np.append(self._starts, self._starts[-1] + self._block_days)
        steps = (self._days[:, None] >= edges).astype(float)
        basis = np.hstack([steps, np.maximum(self._days[:, None] - edges, 0)])
        gram, scores = basis.T @ self._precision @ basis, basis.T @ self._scores
        start, end = np.triu_indices(count + 1, 1)
        hinge, length = count + 1, edges[end] - edges[start]
        is_long = (end - start >= 4) & (length >= 30) & drifts
        # Each shape is a sum of steps and hinges: an episode, a ramp that then holds, and a ramp that is mended.
        families = (
            (((start, 1.0), (end, -1.0)), start > 0),
            (((hinge + start, 1.0), (hinge + end, -1.0)), is_long),
            (((hinge + start, 1.0), (hinge + end, -1.0), (end, -length)), is_long & (end < count)),
        )
        squares = np.zeros((len(families), len(start)))
        for row, (terms, allowed) in zip(squares, families, strict=True):
            fit = sum(factor * scores[at] for at, factor in terms)
            information = sum(f * g * gram[at, other] for at, f in terms for other, g in terms)
            np.divide(np.square(fit), information, out=row, where=allowed & (information > 1e-6))
        penalty = np.where(end < count, _SECOND_DATE_PENALTY if episodes else np.inf, 0)
        family, at = np.unravel_index(np.argmax(squares - penalty), squares.shape)
        first_day, last_day = float(edges[start[at]]), float(edges[end[at]])
        stop_day = np.inf if family == 1 or end[at] == count else last_day
        return Change(first_day, last_day if family else first_day, stop_day), float(np.sqrt(squares[family, at]))

    def dated(self, change: Change) -> Change:
        """The change with its sudden edges moved from the blocks' edges to the records at which they fit best."""
        size, reach = self.size(change)[0], 1.5 * self._block_days + 1
        if not change.is_drift and change.stop_day - change.start_day <= 2 * self._block_days:
            return self._short_episode(change, size, reach)
        if not change.is_drift:
            day = self._edge(change.start_day, size, reach)
            change = replace(change, start_day=day, full_day=day)
        if np.isfinite(change.stop_day):
            day = self._edge(change.stop_day, -size, reach)
            change = replace(change, stop_day=day, full_day=min(change.full_day, day))
        return change

    def _edge(self, day: float, rise: float, reach: float) -> float:
        ratio = self.ratio
        at = int(np.searchsorted(ratio.day, day))
        before = ratio.day[max(at - 1, 0)]  # a gap may lie between
        near = (ratio.day >= before - reach) & (ratio.day <= day + reach)
        value, weight = ratio.value[near], ratio.weight[near]
        if len(value) < 2:
            return day
        left, total = np.cumsum(weight)[:-1], weight.sum()
        lead = np.cumsum(weight * (value - np.average(value, weights=weight)))[:-1]
        # The likelihood of a rise of this size after each record, with the level free.
        fit = -lead * rise - rise**2 * left * (total - left) / total / 2
        return float(ratio.day[near][np.argmax(fit) + 1])

    def _short_episode(self, change: Change, size: float, reach: float) -> Change:
        ratio = self.ratio
        near = (ratio.day >= change.start_day - reach) & (ratio.day < change.stop_day + reach)
        excess = (ratio.value[near] - np.median(ratio.value)) * np.sign(size)
        level = abs(size)
        for _ in range(3):  # it may fill a small part of its block, and be the larger for it
            running = np.append(0, np.cumsum(ratio.weight[near] * (excess - level / 2)))
            end = max(int(np.argmax(running - np.minimum.accumulate(running))), 1)
            start = int(np.argmin(running[:end]))
            level = float(np.average(excess[start:end], weights=ratio.weight[near][start:end]))
        days = np.append(ratio.day[near], change.stop_day + reach)
        return Change(float(days[start]), float(days[start]), float(min(days[end], days[end - 1] + 1)))


def change_against_reference(search: Search) -> Change | None:
    """The plainest change that is too large and too long for weather. One that lasts to the end needs less proof."""
    found = []
    for episodes in (False, True):
        change, score = search.best(episodes=episodes)
        change = search.dated(change) if score >= _LASTING_SCORE else change
        size, inside = abs(search.size(change)[0]), change.shape(search.ratio.day) > 0
        days = int(inside.sum() if change.is_drift else min(inside.sum(), (~inside).sum()))
        is_lasting = not episodes and score >= _LASTING_SCORE and days >= _LASTING_DAYS
        if size >= _LEAST_SIZE and (is_lasting or (score >= _EPISODE_SCORE and days * size >= _LEAST_SIZE_DAYS)):
            found.append((score**2 - _EPISODE_PENALTY * episodes, change))
    return max(found, key=lambda entry: entry[0])[1] if found else None


def unit_like(size: float, tolerance: float) -> str | None:
    """The unit whose factor against m/s is nearest to this logarithm of a ratio, if it is near enough."""
    misses = {unit: abs(abs(size) - np.log(factor)) for unit, factor in _UNIT_FACTORS.items()}
    unit = min(misses, key=lambda name: misses[name])
    return unit if misses[unit] <= tolerance else None
