"""Markov chains from transition counts: matrices, long-run shares, and walks.

Follows Legesse et al. 2017 (Durban) and Youcef Ettoumi et al. 2003 (Oran). Counts of order r have r + 1 axes,
the oldest state first.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from reportgen.models.arrays import Bools, Floats, Ints


def states_of(speed_ms: Floats, lower_edges_ms: Floats) -> Ints:
    """A speed on an edge belongs to the upper state."""
    return np.searchsorted(lower_edges_ms, speed_ms, side="right") - 1


def transition_matrix(counts: Floats) -> Floats:
    """p_ij = n_ij / Σ_j n_ij along the last axis. A row with no counts stays 0."""
    totals = counts.sum(axis=-1, keepdims=True)
    return np.asarray(counts / np.where(totals > 0, totals, 1))


def _reach(matrix: Floats) -> Bools:
    reach = (matrix > 0) | np.eye(len(matrix), dtype=bool)
    for _ in range(len(matrix).bit_length()):
        reach = reach @ reach
    return reach


def period(matrix: Floats) -> int:
    """The greatest common divisor of the lengths of all cycles; 1 for an aperiodic chain."""
    steps = (matrix > 0).astype(float)
    power, divisor = steps, 0
    for length in range(1, len(matrix) + 1):
        divisor = math.gcd(divisor, length) if power.diagonal().any() else divisor
        power = np.minimum(power @ steps, 1)
    return max(divisor, 1)


@dataclass(frozen=True)
class Chain:
    counts: Floats
    matrix: Floats  # as counted
    stationary: Floats
    walkable: Floats  # every row sums to 1 and no state is a trap; `stationary` is its stationary vector
    is_irreducible: bool


def fit_chain(counts: Floats) -> Chain:
    """The chain of first-order counts, with the π that solves πP = π.

    A record can end in a state that it never leaves, or have parts that never meet. Its matrix then has no single π,
    or one that lies wholly in that state. In that case each end of the record is joined to a start, which makes π
    the observed shares.
    """
    counts = np.asarray(counts, dtype=float)
    seen = counts.sum(axis=0) + counts.sum(axis=1) > 0
    irreducible = bool(_reach(counts)[np.ix_(seen, seen)].all())
    if irreducible:
        flows = counts
        system = np.vstack([transition_matrix(counts)[np.ix_(seen, seen)].T - np.eye(seen.sum()), np.ones(seen.sum())])
        stationary = np.zeros(len(counts))
        stationary[seen] = np.maximum(np.linalg.lstsq(system, np.eye(len(system))[-1])[0], 0)
    else:
        surplus = counts.sum(axis=0) - counts.sum(axis=1)
        ends, starts = np.maximum(surplus, 0), np.maximum(-surplus, 0)
        flows = counts + np.outer(ends, starts) / max(starts.sum(), 1)
        stationary = flows.sum(axis=1)
    stationary = stationary / stationary.sum()
    restart = 0.0 if irreducible else 1 / counts.sum()
    walkable = np.where(seen[:, None], (1 - restart) * transition_matrix(flows) + restart * stationary, stationary)
    return Chain(counts, transition_matrix(counts), stationary, walkable, irreducible)


def higher_order_rows(counts: Floats) -> Floats:
    """Next-state probabilities for each history, one row per tuple in base-m order.

    A history that was never seen, or from which the record never found its way back to its commonest history,
    takes the row of the next lower order.
    """
    if counts.ndim == 2:
        return fit_chain(counts).walkable
    states = counts.shape[-1]
    flat = counts.reshape(-1, states)
    following = np.arange(flat.size).reshape(flat.shape) % len(flat)
    returns = np.arange(len(flat)) == flat.sum(axis=1).argmax()
    while (more := ((flat > 0) & returns[following]).any(axis=1) & ~returns).any():
        returns |= more
    lower = np.tile(higher_order_rows(counts.sum(axis=0)), (states, 1))
    return np.where(returns[:, None], transition_matrix(flat), lower)


def limiting_distribution(counts: Floats) -> Floats:
    """Long-run share of each state under a chain of any order, from the chain on its tuples."""
    if counts.ndim == 2:
        return fit_chain(counts).stationary
    rows, states = higher_order_rows(counts), counts.shape[-1]
    shares = counts.sum(axis=-1).ravel() / counts.sum()
    for _ in range(5000):
        moved = np.einsum("ab,abc->bc", shares.reshape(states, -1), rows.reshape(states, -1, states)).ravel()
        change, shares = (
            np.abs(moved - shares).sum(),
            0.2 * shares + 0.8 * moved,
        )  # part steps settle periodic chains too
        if change < 1e-9:
            break
    return np.asarray(shares.reshape(-1, states).sum(axis=0))


def chain_autocorrelation(matrix: Floats, shares: Floats, steps: int) -> float | None:
    """Autocorrelation of the state numbers after `steps` steps (Oran, eq. 9). None for a single state."""
    centred = np.arange(len(shares)) - shares @ np.arange(len(shares))
    variance = shares @ centred**2
    return (
        float((shares * centred) @ np.linalg.matrix_power(matrix, steps) @ centred / variance)
        if variance > 1e-12
        else None
    )


def relative_entropy(shares: Floats) -> float:
    """H = -Σ p log p / log N, from 0 (one state) to 1 (all equally likely)."""
    held = shares[shares > 0]
    return abs(float(held @ np.log(held)) / math.log(len(shares)))


def cumulative_rows(rows: Floats) -> list[list[float]]:
    """Rows for `walk`. Each ends on exactly 1, so that rounding never picks a state of probability 0."""
    running = np.cumsum(rows, axis=-1).reshape(-1, rows.shape[-1])
    table: list[list[float]] = (running / running[:, -1:]).tolist()
    return table


def walk(table: list[list[float]], history: int, uniforms: Floats) -> Ints:
    """The history after each draw from the cumulative matrix. The state is the history modulo the number of states."""
    states = len(table[0])
    kept = len(table) // states
    if kept == 1:
        return np.array([history := bisect_right(table[history], draw) for draw in uniforms.tolist()], dtype=np.int64)
    path = [history := history % kept * states + bisect_right(table[history], draw) for draw in uniforms.tolist()]
    return np.array(path, dtype=np.int64)


def walk_switching(table: list[list[float]], regime: Ints, state: int, uniforms: Floats) -> Ints:
    """A first-order walk whose matrix at each step is that of `regime`; `table` holds their rows in turn."""
    first_rows = (regime * len(table[0])).tolist()
    path = [
        state := bisect_right(table[first + state], draw)
        for first, draw in zip(first_rows, uniforms.tolist(), strict=True)
    ]
    return np.array(path, dtype=np.int64)
