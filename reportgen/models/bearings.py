"""Compares two series of directions, day by day."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reportgen.models.arrays import Floats
from reportgen.models.series import equal_runs


@dataclass(frozen=True)
class Turn:
    """A period in which the first series lies clockwise of the second by `size_deg`. An open end is infinite."""

    start_day: float
    stop_day: float
    size_deg: float


def signed(angle_deg: Floats) -> Floats:
    return np.asarray(angle_deg - 360 * np.round(angle_deg / 360))


def mean_deg(angle_deg: Floats) -> float:
    radians = np.radians(angle_deg)
    return float(np.degrees(np.arctan2(np.sin(radians).sum(), np.cos(radians).sum())))


def _edge(day: Floats, apart_deg: Floats, around_day: float, before_deg: float, after_deg: float) -> float:
    """The first record, near a day, from which the difference is nearer to `after_deg`."""
    near = np.abs(day - around_day) <= 5
    leaning = np.abs(signed(apart_deg[near] - after_deg)) - np.abs(signed(apart_deg[near] - before_deg))
    return float(day[near][np.argmax(np.cumsum(leaning) - leaning)])


def turns(day: Floats, apart_deg: Floats, offset_deg: float, change_deg: float, least_days: int) -> list[Turn]:
    """Periods in which the difference exceeds `offset_deg`, or has moved by `change_deg` from a sound beginning."""
    whole_day, radians = day.astype(np.int64), np.radians(apart_deg)
    held = np.bincount(whole_day) > 0
    if held.sum() < least_days:
        return []
    days = np.flatnonzero(held)
    daily_deg = np.degrees(np.arctan2(*(np.bincount(whole_day, part(radians))[held] for part in (np.sin, np.cos))))
    first_deg = mean_deg(daily_deg[: 3 * least_days])
    is_off = np.abs(daily_deg) > offset_deg
    if abs(first_deg) < change_deg / 2 + 3:
        is_off |= np.abs(daily_deg - first_deg) > change_deg
    # By the majority of the days around, so that a day of fronts neither makes a period nor breaks one.
    is_off = sliding_window_view(np.pad(is_off, least_days, "reflect"), 2 * least_days + 1).mean(axis=1) > 0.5
    sound_deg, found = mean_deg(daily_deg[~is_off]) if not is_off.all() else 0.0, []
    for start, length in zip(*equal_runs(is_off), strict=True):
        if is_off[start] and length >= least_days:
            size_deg, stop = mean_deg(daily_deg[start : start + length]), start + length
            start_day = _edge(day, apart_deg, days[start], sound_deg, size_deg) if start else -np.inf
            stop_day = _edge(day, apart_deg, days[stop], size_deg, sound_deg) if stop < len(days) else np.inf
            found.append(Turn(start_day, stop_day, float(signed(np.array(size_deg - sound_deg)))))
    return found
