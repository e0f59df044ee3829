"""Finds the tower's shadow in the ratio of two cups by direction."""

from itertools import combinations

import numpy as np

from reportgen.cleaning.findings import Audit, Finding
from reportgen.cleaning.sensors import Sensor
from reportgen.models import ratios
from reportgen.models.faults import angle_between
from reportgen.settings.cleaning import Rule

_SECTORS = 36
_MOST_RECORDS = 30_000
_LEAST_DEPTH, _LEAST_DEPTH_ACROSS_HEIGHTS = 0.04, 0.10  # terrain, too, moves the ratio between heights
_MISPLACED_DEG = 40


def _pairs(cups: list[Sensor]) -> list[tuple[Sensor, Sensor]]:
    """Twins; and a cup that has none, with the highest cup."""
    twins = [(first, second) for first, second in combinations(cups, 2) if first.level_m == second.level_m]
    paired = {cup for pair in twins for cup in pair}
    return twins + [(cups[0], cup) for cup in cups[1:] if cup not in paired and cup.level_m >= 0.45 * cups[0].level_m]


def _place(audit: Audit, cup: Sensor, shadow_deg: float, depth: float, has_twin: bool) -> None:
    cup.shadow_deg, boom_deg = round(shadow_deg) % 360.0, (round(shadow_deg) + 180) % 360.0
    seen = f"{cup.name} reads {-np.expm1(-depth):.0%} low in wind from {cup.shadow_deg:g}°"
    if cup.boom_deg is None:
        audit.notices.append(f"{seen}. That is taken for the tower's shadow, and its boom to point to {boom_deg:g}°.")
        cup.boom_deg = boom_deg
    elif has_twin and depth >= 2 * _LEAST_DEPTH and angle_between(np.array(boom_deg), cup.boom_deg) > _MISPLACED_DEG:
        text = (
            f"{seen}, but its boom of {cup.boom_deg:g}° puts the tower's shadow at {(cup.boom_deg + 180) % 360:g}°. "
            "The boom's direction or the vane is wrong; the shadow is avoided where the data show it."
        )
        turn_deg = (boom_deg - cup.boom_deg + 180) % 360 - 180
        audit.findings.append(Finding("shadow", cup, -np.inf, np.inf, turn_deg, text))
        cup.boom_deg = boom_deg


def find_shadows(audit: Audit, rule: Rule) -> None:
    mast = audit.mast
    some = slice(None, None, len(mast.time_s) // _MOST_RECORDS + 1)
    if not mast.of("direction"):
        return
    for first, second in _pairs(sorted(mast.of("speed"), key=lambda cup: -cup.level_m)):
        sector = ratios.sectors(mast.nearest("direction", first.level_m)[0][some], _SECTORS)
        ratio, records = ratios.by_sector(first.valid[some], second.valid[some], sector, _SECTORS)
        audit.note_ratios(first, second, ratio, records, sector_deg=np.arange(_SECTORS) * 360 / _SECTORS)
        are_twins = first.level_m == second.level_m
        if not rule.enabled or (not are_twins and records.sum() < 2000):
            continue
        for cup, own_ratio in ((first, ratio), (second, -ratio)):
            shadow_deg, depth = ratios.shadow(own_ratio)
            if depth >= (_LEAST_DEPTH if are_twins else _LEAST_DEPTH_ACROSS_HEIGHTS) and cup.shadow_deg is None:
                _place(audit, cup, shadow_deg, depth, are_twins)
