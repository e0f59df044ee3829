"""A change of unit on all cups at once, which no ratio between them shows."""

import numpy as np

from reportgen.cleaning.findings import Audit, Finding
from reportgen.models.arrays import Floats
from reportgen.models.changes import Search, Swing, unit_like
from reportgen.models.ratios import Ratio
from reportgen.settings.cleaning import Calibration

_SEASONS = Swing(yearly=0.15, least_daily=0.1, wander=0.2)
_LEAST_DAYS, _LEAST_SCORE = 21, 4.0
_LEAST_FACTOR, _LEAST_SUDDEN_DAYS = 1.7, 45  # a stormy February can have twice the wind of its year
_NO_CLIMATE_MS = 17.0  # no site averages this for weeks
_NO_SEASON_FACTOR = 2.8


def _is_sudden(speed_ms: Floats, rise: float) -> bool:
    """Whether one record differs from the next by about this logarithm, with the records around them on their sides."""
    logs = np.log(speed_ms[speed_ms > 0.5])
    if len(logs) < 7:
        return False
    means = np.convolve(logs, np.ones(3) / 3, "valid")
    single, lasting = np.diff(logs)[2:-2], means[3:] - means[:-3]
    return bool(((np.abs(single / rise - 1) < 0.45) & (np.abs(lasting / rise - 1) < 0.45)).any())


def find_unit_change(audit: Audit, rule: Calibration) -> None:
    """Seasons can double the wind too, so it is left out only where it leaves a mean that no climate has."""
    mast, cups = audit.mast, audit.mast.of("speed")
    if not rule.enabled or audit.day[-1] < 2 * _LEAST_DAYS:
        return
    speed_ms = min(cups, key=lambda cup: (np.isnan(cup.valid).mean().round(1), -cup.level_m)).valid
    hourly_ms = audit.hourly(speed_ms)
    known = ~np.isnan(hourly_ms)
    day = audit.day[known].astype(np.int64)
    hours = np.bincount(day)
    daily_ms = np.bincount(day, hourly_ms[known])[hours > 0] / hours[hours > 0]
    days = Ratio(
        np.flatnonzero(hours).astype(float), np.log(daily_ms + 0.2), hours[hours > 0] / max(hours.max(initial=0), 1)
    )
    if not Search.is_possible(days):
        return
    search = Search(days, _SEASONS)
    change, score = search.best(drifts=False)
    if abs(search.size(change)[0]) < 0.9:  # a smaller episode may be a season
        change, score = search.best(drifts=False, episodes=False)
    change = search.dated(change)
    inside = change.shape(days.day) > 0
    if score < _LEAST_SCORE or min(inside.sum(), (~inside).sum()) < _LEAST_DAYS:
        return
    inside_ms, outside_ms = (float(daily_ms[side].mean()) + 1e-9 for side in (inside, ~inside))
    rise = float(np.log(inside_ms / outside_ms))
    start_s, stop_s = audit.seconds(change.start_day), audit.seconds(change.stop_day)
    is_sudden = _is_sudden(speed_ms[mast.during(start_s - 4 * 86400, start_s + 4 * 86400)], rise)
    is_lasting = np.isinf(stop_s) and min(inside.sum(), (~inside).sum()) >= _LEAST_SUDDEN_DAYS
    if abs(rise) < np.log(_LEAST_FACTOR if is_sudden and is_lasting else _NO_SEASON_FACTOR):
        return
    if rise < 0 and np.isinf(stop_s):  # m/s gives the smallest numbers of all the units
        start_s, stop_s, rise, inside_ms = -np.inf, start_s, -rise, outside_ms
    unit = unit_like(rise, 0.25)
    text = (
        f"All speeds are {np.exp(rise):.1f} times those of the rest of the record {audit.when(start_s, stop_s)}, "
        f"which looks like a change of unit{f' to {unit}' if unit and rise > 0 else ''}"
    )
    is_clear = rise > 0 and inside_ms > _NO_CLIMATE_MS
    if is_clear:
        for cup in cups:
            cup.flag("unit", mast.during(start_s - 86400, stop_s + 86400))
    text += "; that period is left out." if is_clear else ". The mast alone cannot prove it."
    doubt = 0.0 if is_clear else abs(rise) * audit.share(start_s, stop_s)
    audit.findings.append(
        Finding("unit", None, start_s, stop_s, float(np.expm1(rise)), text, is_clear, is_clear, doubt)
    )
