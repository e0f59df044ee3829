"""Audits the vanes against each other, so that one which points wrongly is not spliced with the rest."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from reportgen.cleaning.findings import Audit, Finding
from reportgen.cleaning.sensors import Sensor
from reportgen.models import bearings
from reportgen.models.arrays import Floats
from reportgen.settings.cleaning import Alignment

_LEAST_MS, _LEAST_DAYS = 4.0, 7
_VEER_DEG_PER_M = 0.2
_MOST_ROUNDS = 6


@dataclass(frozen=True)
class _Dispute:
    first: Sensor
    second: Sensor
    turn: bearings.Turn

    def reversed(self) -> "_Dispute":
        return _Dispute(self.second, self.first, replace(self.turn, size_deg=-self.turn.size_deg))


def _first_dispute(audit: Audit, hourly: dict[Sensor, Floats], rule: Alignment) -> _Dispute | None:
    """Among vanes that are next or next but one to each other, the closest pair that disagrees."""
    vanes = sorted(hourly, key=lambda vane: -vane.level_m)
    pairs = [(vanes[a], vanes[b]) for a, b in combinations(range(len(vanes)), 2) if b - a <= 2]
    for first, second in sorted(pairs, key=lambda pair: pair[0].level_m - pair[1].level_m):
        apart_deg = hourly[first] - hourly[second]
        known, veer_deg = ~np.isnan(apart_deg), _VEER_DEG_PER_M * (first.level_m - second.level_m)
        limits = rule.max_deg + veer_deg, 0.7 * (rule.max_deg + veer_deg)
        if found := bearings.turns(audit.day[known], apart_deg[known], *limits, _LEAST_DAYS):
            return _Dispute(first, second, found[0])
    return None


def _by_a_third(audit: Audit, hourly: dict[Sensor, Floats], dispute: _Dispute) -> _Dispute | None:
    """The dispute with the wrong vane first, if another vane sides with one of the two."""
    during = (audit.day >= dispute.turn.start_day) & (audit.day < dispute.turn.stop_day)
    others = [vane for vane in hourly if vane not in (dispute.first, dispute.second)]
    for third in sorted(others, key=lambda vane: abs(vane.level_m - dispute.first.level_m)):
        shared = during & ~np.isnan(hourly[third] + hourly[dispute.first] + hourly[dispute.second])
        if shared.sum() * max(audit.mast.step_s, 3600) >= 2 * 86400:
            first, second = (
                abs(bearings.mean_deg((hourly[vane] - hourly[third])[shared]))
                for vane in (dispute.first, dispute.second)
            )
            if min(first, second) < max(first, second) / 2:
                return dispute if first > second else dispute.reversed()
    return None


def _by_the_jump(audit: Audit, hourly: dict[Sensor, Floats], dispute: _Dispute) -> _Dispute | None:
    """The same, if one of the two swung round at the very hour at which they parted, and the other did not."""
    edge_day = dispute.turn.start_day if np.isfinite(dispute.turn.start_day) else dispute.turn.stop_day
    shared = np.flatnonzero(~np.isnan(hourly[dispute.first] + hourly[dispute.second]))
    at = int(np.searchsorted(audit.day[shared], edge_day))
    if not 0 < at < len(shared) or np.ptp(audit.day[shared[at - 1 : at + 1]]) > 0.13 or abs(dispute.turn.size_deg) < 25:
        return None
    first, second = (
        abs(bearings.mean_deg(np.diff(hourly[vane][shared[at - 1 : at + 1]])))
        for vane in (dispute.first, dispute.second)
    )
    if min(first, second) > max(first, second) / 3:
        return None
    return dispute if first > second else dispute.reversed()


def _settle(audit: Audit, hourly: dict[Sensor, Floats], dispute: _Dispute) -> None:
    clear = _by_a_third(audit, hourly, dispute) or _by_the_jump(audit, hourly, dispute)
    first, second = (int(np.count_nonzero(~np.isnan(vane.valid))) for vane in (dispute.first, dispute.second))
    # Where one vane has long gaps, the other would fill them, and the rose would be a mix of the two.
    is_spliced = min(first, second) < 0.9 * max(first, second)
    dispute = clear or (dispute.reversed() if is_spliced and second < first else dispute)
    vane, other, turn = dispute.first, dispute.second, dispute.turn
    present_s = audit.mast.time_s[~np.isnan(vane.valid)]
    start_s = max(audit.seconds(turn.start_day), float(present_s[0]))
    stop_s = min(audit.seconds(turn.stop_day), float(present_s[-1] + audit.mast.step_s))
    side = "" if abs(turn.size_deg) > 170 else " clockwise" if turn.size_deg > 0 else " anticlockwise"
    text = f"{vane.name} points {abs(turn.size_deg):.0f}°{side} from {other.name} {audit.when(start_s, stop_s)}"
    if clear:
        text += "; that period is left out."
    elif is_spliced:
        text += f". The mast cannot tell which is wrong; {other.name} has the fuller record, and is used."
    else:
        text += ". The mast cannot tell which is wrong."
    left_out = bool(clear) or is_spliced
    audit.findings.append(Finding("misaligned", vane, start_s, stop_s, turn.size_deg, text, left_out, bool(clear)))
    vane.flag("misaligned", audit.mast.during(start_s, stop_s) & left_out)
    hourly[vane] = np.where((audit.day >= turn.start_day) & (audit.day < turn.stop_day), np.nan, hourly[vane])


def audit_vanes(audit: Audit, rule: Alignment) -> None:
    mast, vanes = audit.mast, audit.mast.of("direction")
    if not rule.enabled or len(vanes) < 2:
        return
    hourly = {}
    for vane in vanes:
        is_windy = audit.at_half_past(mast.nearest("speed", vane.level_m)[0]) > _LEAST_MS
        hourly[vane] = np.where(is_windy, audit.at_half_past(vane.valid), np.nan)
    for _ in range(_MOST_ROUNDS):
        if (dispute := _first_dispute(audit, hourly, rule)) is None:
            return
        _settle(audit, hourly, dispute)
