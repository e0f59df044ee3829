"""Synthetic wind from Markov chains. Each generator keeps its state, so successive calls continue one series."""

from typing import Protocol

import numpy as np

from reportgen.models import markov
from reportgen.models.arrays import Floats, Ints


class SpeedSource(Protocol):
    def speeds(self, month: Ints, hour: Ints) -> Floats: ...


class Pools:
    """Draws a value for a state from the values that were observed in it."""

    def __init__(self, states: Ints, values: Floats, count: int) -> None:
        self._values = values[np.argsort(states, kind="stable")]
        self.sizes = np.bincount(states, minlength=count)
        self._starts = np.cumsum(self.sizes) - self.sizes

    def draw(self, states: Ints, uniforms: Floats) -> Floats:
        picks = self._starts[states] + (uniforms * self.sizes[states]).astype(np.int64)
        return np.asarray(self._values[np.minimum(picks, len(self._values) - 1)])


class ChainSpeeds:
    """Durban's generator, for counts of any order."""

    def __init__(
        self, counts: Floats, lower_edges_ms: Floats, observed_ms: Floats, random: np.random.Generator
    ) -> None:
        self._table = markov.cumulative_rows(markov.higher_order_rows(counts))
        self._pools = Pools(markov.states_of(observed_ms, lower_edges_ms), observed_ms, len(lower_edges_ms))
        starts = counts.sum(axis=-1).ravel()
        self._history, self._random = int(random.choice(len(starts), p=starts / starts.sum())), random

    def speeds(self, month: Ints, hour: Ints) -> Floats:
        path = markov.walk(self._table, self._history, self._random.random(len(month)))
        self._history = int(path[-1])
        return self._pools.draw(path % len(self._table[0]), self._random.random(len(month)))


class SwitchingChain:
    """A first-order chain with one matrix for each regime, such as the month.

    Each row leans on the all-regime row by half a count, so that a thin or empty regime has no dead end.
    """

    def __init__(self, counts: Floats, random: np.random.Generator) -> None:
        overall = markov.fit_chain(counts.sum(axis=0))
        self._table = markov.cumulative_rows(counts + 0.5 * overall.walkable)
        self._state, self._random = int(random.choice(counts.shape[-1], p=overall.stationary)), random

    def states(self, regime: Ints) -> Ints:
        path = markov.walk_switching(self._table, regime, self._state, self._random.random(len(regime)))
        self._state = int(path[-1])
        return path


class MonthlySpeeds:
    """Oran's speed generator: a chain for each month, with values from that month and state."""

    def __init__(
        self, counts: Floats, lower_edges_ms: Floats, observed_ms: Floats, month: Ints, random: np.random.Generator
    ) -> None:
        states, self._count = markov.states_of(observed_ms, lower_edges_ms), len(lower_edges_ms)
        self._chain, self._random = SwitchingChain(counts, random), random
        self._by_month = Pools((month - 1) * self._count + states, observed_ms, 12 * self._count)
        self._overall = Pools(states, observed_ms, self._count)

    def speeds(self, month: Ints, hour: Ints) -> Floats:
        states, draws = self._chain.states(month - 1), self._random.random(len(month))
        cells = (month - 1) * self._count + states
        return np.where(
            self._by_month.sizes[cells] > 0, self._by_month.draw(cells, draws), self._overall.draw(states, draws)
        )


def sectors_of(direction_deg: Floats, count: int) -> Ints:
    """Sector numbers, clockwise from 0, which is centred on north."""
    return np.floor(direction_deg * count / 360 + 0.5).astype(np.int64) % count


class FollowingDirections:
    """Directions for given speeds: a chain on 16 sectors whose matrix depends on the quarter and the speed."""

    _SECTORS, _SPEED_CLASSES = 16, 4

    def __init__(self, speed_ms: Floats, direction_deg: Floats, month: Ints, random: np.random.Generator) -> None:
        """The arguments lie on one regular grid, with NaN where there is no direction."""
        known = ~np.isnan(direction_deg)
        sectors = sectors_of(np.nan_to_num(direction_deg), self._SECTORS)
        self._edges_ms = np.quantile(speed_ms[known], [0.25, 0.6, 0.85])
        pairs = known[1:] & known[:-1]
        counts = np.zeros((4 * self._SPEED_CLASSES, self._SECTORS, self._SECTORS))
        np.add.at(counts, (self._regime(speed_ms, month)[1:][pairs], sectors[:-1][pairs], sectors[1:][pairs]), 1)
        self._chain, self._random = SwitchingChain(counts, random), random
        self._pools = Pools(sectors[known], direction_deg[known], self._SECTORS)

    def _regime(self, speed_ms: Floats, month: Ints) -> Ints:
        return np.asarray(month % 12 // 3 * self._SPEED_CLASSES + np.searchsorted(self._edges_ms, speed_ms))

    def directions(self, speed_ms: Floats, month: Ints) -> Floats:
        return self._pools.draw(self._chain.states(self._regime(speed_ms, month)), self._random.random(len(month)))


def density_rmse(observed_ms: Floats, model_shares: Floats, edges_ms: Floats) -> float:
    """Root mean square difference, per m/s, between a model's share of each bin and the observed one."""
    shares = np.histogram(np.minimum(observed_ms, edges_ms[-1]), edges_ms)[0] / len(observed_ms)
    return float(np.sqrt(np.mean(((shares - model_shares) / np.diff(edges_ms)) ** 2)))
