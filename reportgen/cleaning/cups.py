"""Audits the cups against each other, for steps, drift and offsets in their calibration."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from reportgen.cleaning.findings import Audit, Finding
from reportgen.cleaning.sensors import Sensor
from reportgen.models import ratios
from reportgen.models.arrays import Floats
from reportgen.models.blame import Fault, Pair, find_faults, find_offsets
from reportgen.models.changes import unit_like
from reportgen.models.faults import angle_between
from reportgen.settings.cleaning import Calibration
from reportgen.wording import listed

_SURE = 0.1  # the chance of having chosen the wrong period, below which it goes unmentioned


@dataclass
class Series:
    """A cup, with those that later took its place."""

    cups: list[Sensor]
    hourly_ms: Floats

    def at(self, audit: Audit, start_s: float) -> Sensor:
        after = int(np.searchsorted(audit.mast.time_s, start_s))
        return next((cup for cup in self.cups if not np.isnan(cup.valid[after:]).all()), self.cups[-1])


def _series(audit: Audit) -> list[Series]:
    found: list[Series] = []
    for cup in sorted(audit.mast.of("speed"), key=lambda cup: (-cup.level_m, int(np.isnan(cup.valid).argmin()))):
        hourly_ms = audit.hourly(cup.valid)
        for earlier in found:
            is_same_place = (earlier.cups[0].level_m, earlier.cups[0].boom_deg) == (cup.level_m, cup.boom_deg)
            if is_same_place and np.isnan(earlier.hourly_ms + hourly_ms).all():
                earlier.cups.append(cup)
                earlier.hourly_ms = np.fmax(earlier.hourly_ms, hourly_ms)
                break
        else:
            found.append(Series([cup], hourly_ms))
    return found


def _partners(cups: list[Sensor]) -> list[tuple[int, int]]:
    """Twins, and each cup with the one on the most like boom at the next height. Lone cups also skip a height."""
    heights_m = sorted({cup.level_m for cup in cups}, reverse=True)
    levels = [[index for index, cup in enumerate(cups) if cup.level_m == height_m] for height_m in heights_m]

    def most_like(own: int, level: list[int], other_level: list[int]) -> int:
        booms = np.array([cups[index].boom_deg for index in (own, *other_level)], dtype=float)
        if np.isnan(booms).any():
            return other_level[level.index(own) % len(other_level)]
        return other_level[int(np.argmin(angle_between(booms[1:], booms[0])))]

    found = [pair for level in levels for pair in combinations(level, 2)]
    for index, upper in enumerate(levels[:-1]):
        for lower in levels[index + 1 : index + (3 if len(levels[index + 1]) == 1 else 2)]:
            found += [(own, most_like(own, upper, lower)) for own in upper]
            found += [(most_like(own, lower, upper), own) for own in lower]
    return list(dict.fromkeys(found))


def _note_months(audit: Audit, first: Sensor, second: Sensor, ratio: ratios.Ratio) -> None:
    days = np.arange(int(audit.day[-1]) + 1) + int(audit.seconds(0) + audit.utc_offset_s) // 86400
    months = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    month = months[ratio.day.astype(np.int64)] - months[0]
    means, records = ratio.by(month, 0)[0], np.bincount(month)
    numbers = months[0] + np.arange(len(means))
    enough = np.where(records * max(audit.mast.step_s, 3600) >= 86400, records, 0)
    audit.note_ratios(first, second, means, enough, year=1970 + numbers // 12, month=numbers % 12 + 1)


def _amount(fault: Fault) -> str:
    return f"{abs(np.expm1(fault.size)):.0%} {'high' if fault.size > 0 else 'low'}"


def _report(audit: Audit, series: list[Series], fault: Fault) -> None:
    start_s, stop_s = audit.seconds(fault.start_day), audit.seconds(fault.stop_day)
    when, share = audit.when(start_s, stop_s), audit.share(start_s, stop_s)
    named = [own.at(audit, start_s) for own in series]
    unit = None if fault.is_drift else unit_like(fault.size, 0.06)
    kind = "drift" if fault.is_drift else "unit" if unit else "step"
    what = f"drifts {when} to read {_amount(fault)}" if fault.is_drift else f"reads {_amount(fault)} {when}"
    if fault.is_drift and np.isinf(start_s):
        what = f"reads {_amount(fault)} at first, and drifts back {when}"
    what += f", as if {unit} and m/s were mixed up" if unit else ""
    for index in fault.cups:
        finding = Finding(kind, named[index], start_s, stop_s, float(np.expm1(fault.size)), "")
        if fault.rivals:
            rivals = listed((named[rival].name for rival in fault.rivals), 3)
            text = f"Against {rivals}, {named[index].name} {what}. The mast cannot tell which is wrong."
            mean_size = abs(fault.size) * (0.5 if fault.is_drift else 1)
            audit.findings.append(
                replace(finding, text=text, speed_doubt=mean_size * max(share, 0.5 * min(5 * share, 1)))
            )
            continue
        witnesses = listed((named[witness].name for witness in fault.witnesses), 3)
        text = f"{named[index].name} {what}, judged by {witnesses}; that period is left out."
        is_certain = fault.other_period_chance < _SURE
        text += "" if is_certain else " It may instead be the rest of its record that is wrong."
        doubt = 0.0 if is_certain else abs(fault.size) * np.sqrt(fault.other_period_chance)
        audit.findings.append(replace(finding, text=text, left_out=True, is_certain=is_certain, speed_doubt=doubt))
        for cup in series[index].cups:
            cup.flag(kind, audit.mast.during(start_s, stop_s))


def _report_offset(audit: Audit, series: list[Series], fault: Fault) -> None:
    cup, others = series[fault.cups[0]].cups[0], listed(series[other].cups[0].name for other in fault.witnesses)
    unit = unit_like(fault.size, 0.06)
    text = f"{cup.name} reads {_amount(fault)} throughout, against what {others} would suggest"
    text += f", as if {unit} and m/s were mixed up" if unit else ""
    text += ". The mast cannot tell which of them is wrong." if fault.rivals else "; it is left out."
    if not fault.rivals:
        for own in series[fault.cups[0]].cups:
            own.flag("unit" if unit else "step", audit.mast.during(-np.inf, np.inf))
    size, is_clear = float(np.expm1(fault.size)), not fault.rivals
    # A bend in the profile takes twice as large a fault in the cup at either end.
    doubt = 0.0 if is_clear else abs(fault.size) * len(fault.rivals) * 0.6
    audit.findings.append(
        Finding("unit" if unit else "offset", cup, -np.inf, np.inf, size, text, is_clear, is_clear, doubt)
    )


def audit_cups(audit: Audit, rule: Calibration) -> None:
    if len(audit.mast.of("speed")) < 2:
        return
    series = _series(audit)
    cups = [own.cups[0] for own in series]
    sector = ratios.sectors(audit.at_half_past(audit.mast.nearest("direction", cups[0].level_m)[0]), 36)
    heights_m, pairs = [cup.level_m for cup in cups], []
    for upper, lower in _partners(cups):
        ratio = ratios.log_ratio(series[upper].hourly_ms, series[lower].hourly_ms, audit.day, sector)
        pairs.append(Pair(upper, lower, float(np.log(heights_m[upper] / heights_m[lower])), ratio))
        if not any(heights_m[lower] < height_m < heights_m[upper] for height_m in heights_m):
            _note_months(audit, cups[upper], cups[lower], ratio)
    if rule.enabled:
        faults, pairs = find_faults(pairs, heights_m, rule.min_pct / 100)
        for fault in faults:
            _report(audit, series, fault)
        for fault in find_offsets(pairs, rule.min_pct / 100):
            _report_offset(audit, series, fault)
