"""Time stamps that cannot belong to a record: a slip of the hand, or a logger whose clock was reset."""

import numpy as np

from reportgen.models.arrays import Bools, Ints

_DAY_S = 86400


def stray_stamps(time_s: Ints, step_s: int) -> Bools:
    """Few records far from the rest: up to a month of them a year away, or three of them two months beyond an end."""
    stray = np.zeros(len(time_s), bool)
    for gap_days, most, anywhere in ((366, min(31 * _DAY_S / step_s, len(time_s) / 10), True), (60, 3, False)):
        if not anywhere and len(time_s) < 100 * most:
            break
        kept = np.flatnonzero(~stray)
        groups = np.split(kept, np.flatnonzero(np.diff(time_s[kept]) > gap_days * _DAY_S) + 1)
        is_small = [len(group) <= max(most, 1) for group in groups]
        for number, group in enumerate(groups):
            is_outer = all(is_small[:number]) or all(is_small[number:])
            stray[group] = is_small[number] and (anywhere or is_outer) and not all(is_small)
    return stray


def future_stamps(time_s: Ints, now_s: float) -> Bools:
    """A day's grace covers a clock whose zone is unknown."""
    return time_s > now_s + _DAY_S
