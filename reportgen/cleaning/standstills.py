"""Dead, stuck and iced sensors, which all stand still and differ in how long and in what weather."""

from functools import reduce

import numpy as np

from reportgen.cleaning.sensors import Mast, Sensor
from reportgen.models import faults
from reportgen.models.arrays import Bools, Floats, Ints
from reportgen.models.rounding import grid_step, speed_resolution_ms
from reportgen.settings.cleaning import Cleaning

_LONG_FAULT_HOURS = 72  # a sensor out for this long is dead or stuck, whatever the weather
_STILL_VANE_SD_DEG = 0.5
_SUDDEN_MS = 4.5
_LONGEST_LULL_HOURS, _LONGEST_ICE_HOURS = 6, 30 * 24


def _highest(cups: list[Sensor], at: Ints) -> Floats:
    return reduce(np.fmax, (cup.valid[at] for cup in cups), np.full(len(at), np.nan))


def _other_cups(mast: Mast, cup: Sensor, at: Ints) -> Floats:
    """The highest speed of the other cups; one far above or below counts half."""
    others = [other for other in mast.of("speed") if other is not cup]
    near = [other for other in others if 0.45 <= other.level_m / max(cup.level_m, 0.1) <= 2.2]
    return _highest(near, at) if near else _highest(others, at) / 2


def _surely_blowing(mast: Mast, cup: Sensor, at: Ints) -> Floats:
    """The least that this cup should read by the others, even in a lull under a night jet."""
    others = sorted((other for other in mast.of("speed") if other is not cup), key=lambda other: other.level_m)
    least_ms = _highest([other for other in others if other.level_m <= cup.level_m], at)
    for other in (other for other in others if other.level_m > cup.level_m):
        least_ms = np.where(np.isnan(least_ms), other.valid[at] * cup.level_m / other.level_m, least_ms)
    return least_ms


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


def _cold(mast: Mast, settings: Cleaning) -> Bools:
    top_m = max((cup.level_m for cup in mast.of("speed")), default=0)
    temperature_c, humidity_pct = mast.nearest("temperature", top_m)[0], mast.nearest("humidity", top_m)[0]
    return (temperature_c <= settings.icing.max_temperature_c) & ~(humidity_pct < settings.icing.min_humidity_pct)


def _frozen_solid(mast: Mast, cup: Sensor, at: Ints, rest: Ints) -> Bools:
    """A cup at rest for hours in frost: with its vane, for longer than calms last, or in the midst of wind."""
    hours = mast.records_in(4, 6)
    temperature_c, direction_deg = (mast.nearest(name, cup.level_m)[0][at] for name in ("temperature", "direction"))
    motionless = (faults.repeat_lengths(cup.valid[at]) >= hours) & (faults.repeat_lengths(direction_deg) >= hours)
    no_calm = (rest >= mast.records_in(10, 6)) & (cup.level_m >= 30)
    # A calm comes and goes by degrees. Ice lets go at once.
    beside_ms = np.fmax(*(cup.valid.take(at + side, mode="clip") for side in (-1, 1)))
    is_sudden = faults.run_means(np.cumsum(np.diff(at, prepend=0) > 1), (beside_ms > _SUDDEN_MS).astype(float)) > 0
    no_calm |= is_sudden & (rest >= mast.records_in(2, 4))
    return np.asarray((motionless & (temperature_c <= 0)) | (no_calm & (temperature_c <= 1)))


def _at_rest(mast: Mast, cup: Sensor, settings: Cleaning, cold: Bools) -> tuple[Bools, Bools]:
    """Of the records in which a cup rests: those in which it is iced, and those in which it should have turned."""
    dead, present = settings.dead, ~np.isnan(cup.valid)
    resting = np.fmin(cup.valid, cup.as_logged) <= dead.rest_ms
    at, iced, stopped = np.flatnonzero(resting), np.zeros_like(resting), np.zeros_like(resting)
    if not len(at):
        return iced, stopped
    rest, run = faults.run_lengths(resting, present)[at], np.cumsum(np.diff(at, prepend=0) > 1)
    is_coarse = bool(speed_resolution_ms(cup.as_logged))
    # A lull under a jet is over in hours. For a longer rest, any cup nearby is a witness.
    others_ms = _other_cups(mast, cup, at)
    may_be_lull = (rest < mast.records_in(_LONGEST_LULL_HOURS)) & ~(others_ms > 3 * dead.wind_ms)
    peers_ms = np.where(may_be_lull, np.minimum(_surely_blowing(mast, cup, at), others_ms), others_ms)
    outlasts_calms = rest >= mast.records_in(dead.longest_calm_hours * (7 / 3 if is_coarse else 1), 6)
    others_turn = faults.run_means(run, peers_ms) >= dead.wind_ms
    stopped[at] = others_turn | outlasts_calms
    iced[at] = cold[at] & (peers_ms >= settings.icing.wind_ms)
    if cold[at].any() and not is_coarse:  # coarse data cannot tell this from a calm
        iced[at] |= cold[at] & _frozen_solid(mast, cup, at, rest)
    # Ice can hold a whole mast for weeks, but only while the cold lasts, and it lets go in the end.
    is_long = stopped[at] & (rest >= mast.records_in(_LONG_FAULT_HOURS, 6)) & dead.enabled
    lets_go = at < np.flatnonzero(present & ~resting).max(initial=0)
    stays_cold = (faults.run_means(run, cold[at].astype(float)) >= 0.8) & (rest < mast.records_in(_LONGEST_ICE_HOURS))
    iced[at] = np.where(is_long, stays_cold & lets_go & ~others_turn, iced[at])
    return iced, stopped


def find_standstills(mast: Mast, settings: Cleaning) -> None:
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
