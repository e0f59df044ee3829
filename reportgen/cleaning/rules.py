"""Applies the cleaning rules, in the order in which one's result helps the next."""

from datetime import UTC, datetime

import numpy as np

from reportgen.cleaning.cups import audit_cups
from reportgen.cleaning.findings import Audit
from reportgen.cleaning.glitches import find_glitches
from reportgen.cleaning.sensors import Mast, Sensor
from reportgen.cleaning.shadows import find_shadows
from reportgen.cleaning.units import find_unit_change
from reportgen.cleaning.vanes import audit_vanes
from reportgen.models import faults
from reportgen.models.arrays import Bools, Floats, Ints
from reportgen.models.rounding import grid_step, speed_resolution_ms
from reportgen.settings.cleaning import Cleaning, Exclusion
from reportgen.wording import counted, listed

_LONG_FAULT_HOURS = 72  # a sensor out for this long is dead or stuck, whatever the weather
_STILL_VANE_SD_DEG = 0.5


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
        _standstill(mast, settings)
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


def _other_cups(mast: Mast, cup: Sensor) -> Floats:
    """The highest speed of the other cups; one far above or below counts half."""
    others = [other for other in mast.of("speed") if other is not cup]
    near = [other for other in others if 0.45 <= other.level_m / max(cup.level_m, 0.1) <= 2.2]
    return mast.highest(near) if near else mast.highest(others) / 2


def _surely_blowing(mast: Mast, cup: Sensor) -> Floats:
    """The least that this cup should read by the others, even in a lull under a night jet."""
    others = [other for other in mast.of("speed") if other is not cup and other.level_m <= 2.2 * cup.level_m]
    below_ms = mast.highest([other for other in others if 0.45 * cup.level_m <= other.level_m <= cup.level_m])
    above = [other for other in others if other.level_m > cup.level_m]
    for other in sorted(above, key=lambda other: other.level_m):
        below_ms = np.where(np.isnan(below_ms), other.valid * cup.level_m / other.level_m, below_ms)
    return below_ms


def _stuck_limit(mast: Mast, sensor: Sensor, settings: Cleaning) -> int:
    """How many identical records make a fault. The coarser the rounding, the longer real wind repeats itself."""
    coarse_h, logged = settings.stuck.coarse_hours, sensor.as_logged
    if sensor.quantity == "direction":
        hours = {22.5: 7 * coarse_h, 10: 4 * coarse_h, 5: 2 * coarse_h, 1: coarse_h / 2}.get(
            grid_step(logged, (22.5, 10, 5, 1))
        )
    else:
        hours = coarse_h if speed_resolution_ms(logged) else coarse_h / 4 if grid_step(logged, (0.1,)) else None
        distinct = np.unique(logged[logged > 0][:20_000])
        if hours is None and len(distinct) > 1 and np.median(np.diff(distinct)) > 0.03:
            hours = coarse_h / 4  # tenths of another unit, or a logger's own steps
    return mast.records_in(hours, 12) if hours else mast.records_in(settings.stuck.hours, 6)


def _standstill(mast: Mast, settings: Cleaning) -> None:
    """Dead, stuck and iced sensors, which all stand still and differ in how long and in what weather."""
    dead, cups = settings.dead, mast.of("speed")
    long_fault = mast.records_in(_LONG_FAULT_HOURS, 6)
    cold = _cold(mast, settings)
    for cup in cups:
        repeats = faults.repeat_lengths(cup.valid)
        limit = _stuck_limit(mast, cup, settings)
        is_stuck = (repeats >= limit) & (cup.valid > dead.rest_ms) & settings.stuck.enabled
        if settings.icing.enabled:
            cup.flag("icing", is_stuck & cold & (repeats < long_fault))
        cup.flag("stuck", is_stuck)
    for cup, iced, stopped in [(cup, *_at_rest(mast, cup, settings, cold)) for cup in cups]:
        cup.flag("icing", iced & settings.icing.enabled)
        cup.flag("dead", stopped & dead.enabled)
    for vane in mast.of("direction"):
        # A vane rests in a calm, so only the records with wind count toward a fault.
        speed_ms = mast.nearest("speed", vane.level_m)[0]
        repeats = faults.repeat_lengths(vane.valid, np.isnan(speed_ms) | (speed_ms > 1.0))
        is_stuck = (repeats >= _stuck_limit(mast, vane, settings)) & settings.stuck.enabled
        vane.flag("stuck", is_stuck & (repeats >= long_fault))
        if settings.icing.enabled:
            deviation = mast.child(vane, "direction_sd")
            still = is_stuck if deviation is None else is_stuck | (deviation.valid < _STILL_VANE_SD_DEG)
            frozen = cold & still & (speed_ms >= settings.icing.wind_ms)
            vane.flag("icing", faults.run_lengths(frozen, ~np.isnan(vane.valid)) >= 2)
        vane.flag("stuck", is_stuck)


def _at_rest(mast: Mast, cup: Sensor, settings: Cleaning, cold: Bools) -> tuple[Bools, Bools]:
    """Of the records in which a cup rests: those in which it is iced, and those in which it should have turned."""
    dead = settings.dead
    resting = np.fmin(cup.valid, cup.as_logged) <= dead.rest_ms
    if not resting.any():
        return resting, resting
    rest = faults.run_lengths(resting, ~np.isnan(cup.valid))
    # A lull under a jet is over in hours. For longer rests any cup nearby is a witness.
    others_ms = _other_cups(mast, cup)
    sure_ms = _surely_blowing(mast, cup)
    peers_ms = np.where((rest < mast.records_in(6)) & ~(others_ms > 3 * dead.wind_ms), sure_ms, others_ms)
    longest_calm_h = dead.longest_calm_hours * (7 / 3 if speed_resolution_ms(cup.as_logged) else 1)
    outlasts_calms = rest >= mast.records_in(longest_calm_h, 6)
    stopped = resting & ((faults.run_means(resting, peers_ms) >= dead.wind_ms) | outlasts_calms)
    # Ice can hold a cup for weeks, but only while the cold lasts.
    is_long = stopped & (rest >= mast.records_in(_LONG_FAULT_HOURS, 6))
    frozen = is_long & (faults.run_means(resting, cold.astype(float)) >= 0.8) & (rest < mast.records_in(30 * 24))
    iced = cold & ((resting & (peers_ms >= settings.icing.wind_ms)) | _frozen_solid(mast, cup, resting, rest))
    return np.where(is_long & dead.enabled, frozen, iced), stopped


def _cold(mast: Mast, settings: Cleaning) -> Bools:
    top_m = max((cup.level_m for cup in mast.of("speed")), default=0)
    temperature_c, humidity_pct = mast.nearest("temperature", top_m)[0], mast.nearest("humidity", top_m)[0]
    return (temperature_c <= settings.icing.max_temperature_c) & ~(humidity_pct < settings.icing.min_humidity_pct)


def _frozen_solid(mast: Mast, cup: Sensor, resting: Bools, rest: Ints) -> Bools:
    """A cup at rest for hours in frost: with its vane motionless too, or for longer than calms last at its height.

    Coarse data cannot tell this from a calm.
    """
    hours = mast.records_in(4, 6)
    still = resting & (rest >= hours)
    if not still.any() or speed_resolution_ms(cup.as_logged):
        return np.zeros(len(resting), dtype=bool)
    temperature_c, direction_deg = (mast.nearest(name, cup.level_m)[0] for name in ("temperature", "direction"))
    motionless = (faults.repeat_lengths(cup.valid) >= hours) & (faults.repeat_lengths(direction_deg) >= hours)
    no_calm = (rest >= mast.records_in(10, 6)) & (cup.level_m >= 30)
    return np.asarray(still & ((motionless & (temperature_c <= 0)) | (no_calm & (temperature_c <= 1))))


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
