"""Applies the cleaning rules, in the order in which one's result helps the next."""

from datetime import UTC, datetime

import numpy as np

from reportgen.cleaning.cups import audit_cups
from reportgen.cleaning.findings import Audit
from reportgen.cleaning.glitches import find_glitches
from reportgen.cleaning.sensors import Mast
from reportgen.cleaning.shadows import find_shadows
from reportgen.cleaning.standstills import find_standstills
from reportgen.cleaning.units import find_unit_change
from reportgen.cleaning.vanes import audit_vanes
from reportgen.models import faults
from reportgen.models.arrays import Bools
from reportgen.settings.cleaning import Cleaning, Exclusion
from reportgen.wording import counted, listed


def apply_rules(audit: Audit, settings: Cleaning, is_modelled: bool) -> None:
    """Flags the mast's sensors in place."""
    mast = audit.mast
    audit.notices += _exclude(mast, settings.exclude, audit.utc_offset_s)
    if not settings.enabled:
        for cup in mast.of("speed"):  # no statistic survives a negative speed
            cup.flag("range", cup.valid < 0)
        for vane in mast.of("direction"):
            vane.flag("range", (vane.valid < 0) | (vane.valid > 360))
        audit.notices.append(
            "Automatic cleaning is switched off; only impossible values and listed periods are left out."
        )
        return
    _range(mast, settings)
    if not is_modelled:  # a weather model has no sensors to fail
        _availability(mast, settings)
        _weather(mast, settings)
        find_standstills(mast, settings)
        find_glitches(audit, settings.spike)
        audit_vanes(audit, settings.alignment)
        audit_cups(audit, settings.calibration)
        find_unit_change(audit, settings.calibration)
        find_shadows(audit, settings.shadow)
        _disagreement(mast, settings)
    for parent in mast.sensors:
        for child in mast.children(parent):
            if child.quantity != "availability":
                inherited = (parent.flags > 0) & ~np.isnan(child.valid)
                child.flags[inherited], child.valid[inherited] = parent.flags[inherited], np.nan


def listed_period(mast: Mast, period: Exclusion, utc_offset_s: int) -> Bools:
    def seconds(time: datetime | None, unset: float) -> float:
        return unset if time is None else time.replace(tzinfo=UTC).timestamp() - utc_offset_s

    return mast.during(seconds(period.start, -np.inf), seconds(period.stop, np.inf))


def _exclude(mast: Mast, periods: tuple[Exclusion, ...], utc_offset_s: int) -> list[str]:
    unmatched = set()
    for period in periods:
        during = listed_period(mast, period, utc_offset_s)
        wanted = period.sensor.casefold()
        named = [s for s in mast.sensors if wanted in ("all", "*", s.name.casefold())]
        named = named or [s for s in mast.sensors if s.quantity == wanted or s.name.casefold().startswith(wanted)]
        unmatched |= set() if named else {period.sensor}
        for sensor in named:
            sensor.flag("excluded", during)
    notices = []
    if periods:
        notices.append(f"Left out by request: {counted(len(periods), 'period')}, from start up to stop in local time.")
    if unmatched:
        notices.append(f"The exclusions for {listed(sorted(unmatched))} match no channel and did nothing.")
    return notices


def _range(mast: Mast, settings: Cleaning) -> None:
    rule = settings.range
    top_ms = rule.max_speed_ms if rule.enabled else np.inf
    limits: dict[str, tuple[float, float]] = {"speed": (0, top_ms), "direction": (0, 360)}
    if rule.enabled:
        limits |= {
            "gust": (0, 1.5 * top_ms),
            "speed_sd": (0, top_ms / 4),
            "direction_sd": (0, 180),
            "humidity": (0, 105),
            "temperature": (rule.min_temperature_c, rule.max_temperature_c),
            "availability": (0, 101),
            "pressure": (rule.min_pressure_hpa, rule.max_pressure_hpa),
            "sea_level_pressure": (870, 1090),
            "irradiance": (-30, 1600),
        }
    for quantity, (low, high) in limits.items():
        for sensor in mast.of(quantity):
            sensor.flag("range", (sensor.valid < low) | (sensor.valid > high))


def _availability(mast: Mast, settings: Cleaning) -> None:
    for share in mast.of("availability") if settings.availability.enabled else ():
        for sensor in (*mast.of("speed"), *mast.of("direction")):
            if abs(sensor.level_m - share.level_m) < 0.95:
                sensor.flag("availability", share.valid < settings.availability.min_pct)


def _weather(mast: Mast, settings: Cleaning) -> None:
    spike = settings.spike
    for quantity, jump in (("temperature", spike.temperature_c), ("pressure", spike.pressure_hpa)):
        for sensor in mast.of(quantity):
            if spike.enabled and mast.step_s <= 3600:
                sensor.flag("spike", faults.excursions(sensor.valid, mast.time_s, mast.step_s, jump))
            if settings.stuck.enabled and quantity == "temperature":
                limit = mast.records_in(3 * settings.stuck.coarse_hours, 12)
                sensor.flag("stuck", faults.repeat_lengths(sensor.valid) >= limit)


def _disagreement(mast: Mast, settings: Cleaning) -> None:
    rule, cups = settings.disagreement, mast.of("speed")
    found = []
    for cup in cups if rule.enabled else ():
        twins = [other for other in cups if other is not cup and other.height_m == cup.height_m]
        if not twins:
            continue
        twin_ms = mast.highest(twins)
        elsewhere = [other for other in cups if other.height_m != cup.height_m]
        level_m = min((other.level_m for other in elsewhere), key=lambda h: abs(h - cup.level_m), default=None)
        witness_ms = mast.highest([other for other in elsewhere if other.level_m == level_m])
        agreed = (np.abs(cup.valid - twin_ms) < 0.5) & (witness_ms > 3)
        witness_ms = witness_ms * (np.median(cup.valid[agreed] / witness_ms[agreed]) if agreed.any() else 1.0)
        direction_deg = mast.nearest("direction", cup.level_m)[0]
        # In the tower's wake a difference is expected, and merging already avoids that cup.
        shaded = np.any(
            [faults.in_tower_wake(direction_deg, s.boom_deg, settings.wake_sector_deg) for s in (cup, *twins)],
            axis=0,
        )
        found.append(
            (cup, faults.disagreeing(cup.valid, twin_ms, witness_ms, rule.difference_ms, rule.share) & ~shaded)
        )
    for cup, rejected in found:
        cup.flag("disagreement", rejected)
