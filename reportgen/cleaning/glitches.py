"""Short glitches: a cup leaves the wind for a few records, and neither the other cups nor its gusts follow."""

import numpy as np

from reportgen.cleaning.findings import Audit, Finding
from reportgen.cleaning.sensors import Mast, Sensor
from reportgen.models import faults
from reportgen.models.arrays import Floats
from reportgen.settings.cleaning import Spike
from reportgen.wording import counted

_LONGEST_HOURS = 3
_MOST_FINDINGS = 5  # for one cup; the flags have them all


def _excess_ms(cup: Sensor, before: int, after: int) -> float:
    """How far the records between two others lie above both, or below both. NaN if the cup lacks them."""
    inside, sides = cup.valid[before + 1 : after], cup.valid[[before, after]]
    if np.isnan(inside).all() or np.isnan(sides).all():
        return np.nan
    return float(np.nanmean(inside) - np.nanmean(sides))


def _gust_margins_ms(mast: Mast, cup: Sensor, run: slice) -> Floats:
    """How far the gusts lie above the means, less a tolerance: of this cup, or else of one that has gusts."""
    for own in (cup, *mast.of("speed")):
        if gust := mast.child(own, "gust"):
            return gust.valid[run] - 0.9 * own.valid[run]
    return np.full(1, np.nan)


def _verdict(mast: Mast, cup: Sensor, before: int, after: int, jump_ms: float) -> str:
    """glitch, odd (nothing speaks for or against it), or wind."""
    run, excess_ms = slice(before + 1, after), _excess_ms(cup, before, after)
    speed_ms, gusts_ms = float(np.nanmean(cup.valid[run])), _gust_margins_ms(mast, cup, run)
    if excess_ms > 0 and (gusts_ms < -0.5).sum() > len(gusts_ms) / 2:  # no mean exceeds its own gust
        return "glitch"
    others = [own for own in mast.of("speed") if own is not cup and not np.isnan(own.valid[run]).all()]
    if excess_ms > jump_ms:  # twins share a logger's faults, so other heights are the better witnesses
        others = [own for own in others if own.level_m != cup.level_m] or others
    is_wild = excess_ms > jump_ms and speed_ms > 3 * (speed_ms - excess_ms)
    if not others:
        is_brief = after - before <= (4 if mast.step_s <= 600 else 3)
        is_borne_out = (gusts_ms > 0).all() and excess_ms < 2 * jump_ms
        return "wind" if not is_wild else "glitch" if is_brief and not is_borne_out else "odd"
    if any(_excess_ms(own, before, after) / excess_ms > 1 / 3 for own in others):
        return "wind" if not is_wild else "glitch" if excess_ms > 3 * jump_ms else "odd"
    others_ms = [float(np.nanmean(own.valid[run])) for own in others]
    if excess_ms > 0:
        return "glitch" if speed_ms > max(others_ms) + jump_ms / 3 else "wind"
    return "glitch" if speed_ms < min(others_ms) / 2 and min(others_ms) > jump_ms / 3 else "wind"


def _note_spikes(audit: Audit, cup: Sensor, speed_ms: Floats) -> None:
    """One finding for each spell of flagged records that are less than a day apart."""
    time_s, at = audit.mast.time_s, np.flatnonzero(~np.isnan(speed_ms) & np.isnan(cup.valid))
    spells = np.split(at, np.flatnonzero(np.diff(time_s[at]) > 86400) + 1) if len(at) else []
    for spell in spells[-_MOST_FINDINGS:]:
        start_s, stop_s = float(time_s[spell[0]]), float(time_s[spell[-1]] + audit.mast.step_s)
        highest_ms = float(speed_ms[spell].max())
        text = (
            f"{cup.name} jumps to {highest_ms:.0f} m/s for {counted(len(spell), 'record')} "
            f"{audit.when(start_s, stop_s)}, which nothing else bears out; left out."
        )
        audit.findings.append(Finding("glitch", cup, start_s, stop_s, highest_ms, text, True, True))


def find_glitches(audit: Audit, rule: Spike) -> None:
    mast = audit.mast
    if not rule.enabled or mast.step_s > 3600:
        return
    longest, cups, odd = mast.records_in(_LONGEST_HOURS), mast.of("speed"), {}
    rejected = []
    for cup in cups:
        found = np.zeros(len(cup.valid), dtype=bool)
        if (np.diff(cup.valid) > rule.speed_ms).any():
            peers_ms = mast.highest([other for other in cups if other is not cup])
            found = faults.speed_spikes(cup.valid, mast.time_s, mast.step_s, rule.speed_ms, peers_ms)
        for before, after in faults.bursts(
            cup.valid, mast.time_s, rule.speed_ms / 3, longest, (longest + 2) * mast.step_s
        ):
            verdict = _verdict(mast, cup, before, after, rule.speed_ms)
            found[before + 1 : after] |= verdict == "glitch"
            if verdict == "odd" and not found[before + 1]:
                odd[before] = after, float(np.nanmax(cup.valid[before:after]))
        rejected.append(found)
    for cup, found in zip(cups, rejected, strict=True):
        speed_ms = np.where(found, cup.valid, np.nan)
        cup.flag("spike", found)
        _note_spikes(audit, cup, speed_ms)
    for before, (after, highest_ms) in sorted(odd.items())[-_MOST_FINDINGS:]:
        start_s, stop_s = float(mast.time_s[before + 1]), float(mast.time_s[after])
        text = (
            f"The wind triples to {highest_ms:.0f} m/s for {counted(after - before - 1, 'record')} "
            f"{audit.when(start_s, stop_s)}. A squall and a logger's fault look alike, so it is kept."
        )
        audit.findings.append(Finding("glitch", None, start_s, stop_s, highest_ms, text))
