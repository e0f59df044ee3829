"""Tests for sensor faults. Series are aligned in time, with NaN where a value is missing or already rejected."""

import numpy as np

from reportgen.models.arrays import Bools, Floats, Ints
from reportgen.models.series import equal_runs


def run_means(condition: Bools | Ints, values: Floats) -> Floats:
    """For each record, the mean of `values` over the unbroken run of equal `condition` that it is in."""
    (starts, sizes), known = equal_runs(condition.astype(float)), ~np.isnan(values)
    counts = np.add.reduceat(known, starts, dtype=np.int64)
    return np.repeat(np.add.reduceat(np.where(known, values, 0), starts) / np.where(counts > 0, counts, np.nan), sizes)


def run_lengths(condition: Bools, present: Bools) -> Ints:
    """Length of the run of true values that each record is in, or 0. Absent records neither count nor end a run."""
    lengths, held = np.zeros(len(condition), dtype=np.int64), condition[present]
    starts, sizes = equal_runs(held)
    lengths[present] = np.repeat(sizes * held[starts], sizes)
    return lengths


def repeat_lengths(values: Floats, counted: Bools | None = None) -> Ints:
    """For each record, how many `counted` records its run of identical values holds. Gaps do not end a run."""
    lengths, present = np.zeros(len(values), dtype=np.int64), ~np.isnan(values)
    starts, sizes = equal_runs(values[present])
    counts = sizes if counted is None else np.add.reduceat(counted[present], starts, dtype=np.int64)
    lengths[present] = np.repeat(counts, sizes)
    return lengths


def _shifted(values: Floats, time_s: Ints, by: int, step_s: int) -> Floats:
    """The value `by` records away, or NaN if a gap lies between."""
    near = np.abs(np.roll(time_s, by) - time_s) <= abs(by) * step_s * 1.5
    near[: max(by, 0)] = False
    near[len(near) + min(by, 0) :] = False
    return np.where(near, np.roll(values, by), np.nan)


def speed_spikes(speed_ms: Floats, time_s: Ints, step_s: int, jump_ms: float, peers_ms: Floats) -> Bools:
    """Single records far above both neighbours, which no other cup bears out.

    `peers_ms` is the highest speed of the other cups. A squall seen by a lone cup passes unless it is also
    three times its neighbours.
    """
    around = np.maximum(_shifted(speed_ms, time_s, 1, step_s), _shifted(speed_ms, time_s, -1, step_s))
    lone = np.isnan(peers_ms) & (speed_ms > 3 * around)
    return np.asarray((speed_ms - around > jump_ms) & (lone | (speed_ms - peers_ms > jump_ms / 2)))


def bursts(values: Floats, time_s: Ints, jump: float, longest: int, longest_s: int) -> list[tuple[int, int]]:
    """Runs that leave the level by more than `jump` at once, and return to it: the records on both sides of each."""
    present = np.flatnonzero(~np.isnan(values))
    own, found, free_from = values[present], [], 0
    for before in np.flatnonzero(np.abs(np.diff(own)) > jump).tolist():
        if before < free_from:
            continue
        away = (own[before + 1 : before + longest + 2] - own[before]) * np.sign(own[before + 1] - own[before])
        length = int(np.argmax(away < away[0] / 2))
        if length and away[:length].min() - away[length] > jump and abs(away[length]) < away[0]:
            free_from = before + length + 1
            if time_s[present[free_from]] - time_s[present[before]] <= longest_s:
                found.append((int(present[before]), int(present[free_from])))
    return found


def excursions(values: Floats, time_s: Ints, step_s: int, jump: float) -> Bools:
    """Up to three records that leave the level on both sides of them by more than `jump`, in the same direction."""
    found = np.zeros(len(values), dtype=bool)
    if not (np.abs(np.diff(values)) > jump).any():
        return found
    reach = 3 if step_s < 3600 else 1
    before = [values - _shifted(values, time_s, by, step_s) for by in range(1, reach + 1)]
    after = [values - _shifted(values, time_s, -by, step_s) for by in range(1, reach + 1)]
    for back in range(reach):
        for ahead in range(reach - back):
            found |= np.minimum(before[back], after[ahead]) > jump
            found |= np.maximum(before[back], after[ahead]) < -jump
    # The good records between two excursions look like one the other way; the level around them tells them apart.
    for index in np.flatnonzero(found):
        found[index] = abs(values[index] - np.nanmedian(values[max(index - 12, 0) : index + 13])) > jump / 2
    return found


def angle_between(first_deg: Floats, second_deg: float) -> Floats:
    apart_deg = first_deg - second_deg
    return np.asarray(np.abs(apart_deg - 360 * np.round(apart_deg / 360)))  # % takes ten times as long


def in_tower_wake(direction_deg: Floats, boom_deg: float | None, sector_deg: float) -> Bools:
    """The wind reaches a cup through the tower when it comes from opposite the boom."""
    if boom_deg is None:
        return np.zeros(len(direction_deg), dtype=bool)
    return angle_between(direction_deg, boom_deg + 180) < sector_deg / 2


def disagreeing(speed_ms: Floats, twin_ms: Floats, witness_ms: Floats, difference_ms: float, share: float) -> Bools:
    """Records in which this cup, and not its twin at the same height, is the one that is off.

    Faults mostly slow a cup, so the lower one is blamed, unless the speed expected from other heights
    (`witness_ms`) is much nearer to it.
    """
    gap = np.abs(speed_ms - twin_ms)
    apart = (gap > difference_ms) & (gap > share * np.maximum(speed_ms, twin_ms))
    lower_is_right = witness_ms < np.minimum(speed_ms, twin_ms) + 0.25 * gap
    return np.asarray(apart & ((speed_ms < twin_ms) != lower_is_right))
