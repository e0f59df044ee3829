"""Time stamps that cannot belong to a record: a slip of the hand, or a logger whose clock was reset."""

from datetime import UTC, datetime

import numpy as np

from reportgen.models.arrays import Bools, Ints

_DAY_S = 86400


def _far_from_the_rest(time_s: Ints, step_s: int) -> Bools:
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


def future_stamps(time_s: Ints, kind: str, now: datetime) -> Bools:
    """A model may look ahead, and a synthetic series run on. A day's grace covers a clock whose zone is unknown."""
    return (time_s > now.replace(tzinfo=UTC).timestamp() + _DAY_S) & (kind == "measured")


def usual_stamps(time_s: Ints, step_s: int, kind: str, now: datetime) -> Bools:
    """Those that are neither stray nor in the future. A record that lies wholly in the future is left alone."""
    future = future_stamps(time_s, kind, now)
    usual = ~future | future.all()
    usual[usual] = ~_far_from_the_rest(time_s[usual], step_s)
    return usual
