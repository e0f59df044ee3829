"""A sensor's history: where it was mounted in each period, and how its readings are corrected."""

import copy
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl

from reportgen.cleaning.sensors import Mast, Sensor, local_day, utc_times
from reportgen.models.arrays import Floats
from reportgen.models.shear import DEFAULT_ALPHA
from reportgen.readers.units import UNITS
from reportgen.settings import sensors as described
from reportgen.settings.station import StationSettings
from reportgen.wording import listed, nearest

_SAME_LEVEL_M, _SAME_LEVEL_SHARE = 0.95, 0.05
_MOVE_M, _MOVE_SHARE = 2.5, 0.25
_HANDOVER_S = 7 * 86400  # the old and the new cup may run side by side for this long
_NEGLIGIBLE = 0.005
_PLACE = ("height_m", "boom_deg")
_SCALING = ("slope", "offset", "direction_offset_deg")


@dataclass(frozen=True)
class Period:
    """One row of the table `sensor_periods`. A corrected value is slope × logged + offset + direction_offset_deg."""

    start_s: float
    stop_s: float
    height_m: float | None
    boom_deg: float | None
    slope: float = 1.0
    offset: float = 0.0
    direction_offset_deg: float = 0.0
    is_calibrated: bool = False
    is_mounted: bool = True

    @property
    def is_corrected(self) -> bool:
        return (self.slope, self.offset, self.direction_offset_deg) != (1, 0, 0)


@dataclass(frozen=True)
class Mounting:
    """A channel in one place, as the sensor that cleaning works on."""

    sensor: Sensor
    periods: list[Period]


def _conversion(unit: str, read_as: str) -> tuple[float, float]:
    """The slope and offset that mend values which are in `unit` but were read as another."""
    right, wrong = UNITS[unit], UNITS.get(read_as.split(" ")[-1])
    if wrong is None or wrong.family != right.family:
        return 1.0, 0.0
    return right.factor / wrong.factor, (right.offset - wrong.offset) * right.factor


def _layers(column: str, sensor: Sensor, settings: StationSettings) -> list[tuple[described.Sensor, dict[str, Any]]]:
    """Each entry for a column with the facts that cleaning takes from it. Later ones win."""
    from_file = [entry for entry in settings.metadata_periods if entry.column == column]
    # One height or unit for the whole record was settled in reading, where a flag may have overruled it.
    settled = [key for key in ("height_m", "unit") if len({getattr(entry, key) for entry in from_file} - {None}) == 1]
    layers: list[tuple[described.Sensor, dict[str, Any]]] = [
        (entry, {key: value for key, value in entry.facts.items() if key not in settled}) for entry in from_file
    ]
    for entry in settings.sensors.get(column, ()):
        facts = entry.facts
        if entry.height_m and not entry.is_dated:
            facts["height_m"] = sensor.height_m
        if entry.slope or entry.offset is not None:  # the pair replaces the certificate's
            facts = {"slope": 1.0, "offset": 0.0} | facts
        layers.append((entry, facts))
    return layers


def _period(start_s: float, stop_s: float, sensor: Sensor, facts: dict[str, Any], is_corrected: bool) -> Period:
    slope, offset = _conversion(facts["unit"], sensor.source_unit) if "unit" in facts else (1.0, 0.0)
    turn_deg = 0.0
    if is_corrected and sensor.quantity not in ("direction_sd", "availability"):
        slope, offset = slope * facts.get("slope", 1), offset * facts.get("slope", 1) + facts.get("offset", 0)
        turn_deg = facts.get("direction_offset_deg", 0.0) if sensor.quantity == "direction" else 0.0
    return Period(
        start_s,
        stop_s,
        facts.get("height_m", sensor.height_m),
        facts["boom_deg"] % 360 if "boom_deg" in facts else sensor.boom_deg,
        slope,
        0.0 if sensor.quantity == "speed_sd" else offset,
        turn_deg,
        facts.get("calibrated", False),
        facts.get("quantity") != "ignore",
    )


def _periods(mast: Mast, sensor: Sensor, settings: StationSettings, utc_offset_s: int) -> list[Period]:
    """A deviation or gust follows its cup or vane."""
    parent = next((other for other in mast.sensors if other.name == sensor.parent), None)
    layers = _layers(sensor.column, sensor, settings)
    if parent:
        sensor = copy.copy(sensor)
        sensor.height_m, sensor.boom_deg = parent.height_m, parent.boom_deg
        own_layers = [(entry, {k: v for k, v in facts.items() if k not in _PLACE}) for entry, facts in layers]
        layers = _layers(parent.column, sensor, settings) + own_layers
    spans = [(entry.seconds(utc_offset_s), facts) for entry, facts in layers]
    present_s = mast.time_s[~np.isnan(sensor.valid)] if spans else mast.time_s
    periods: list[Period] = []
    for start_s, stop_s in pairwise(sorted({-np.inf, np.inf, *(edge for span, _ in spans for edge in span)})):
        if len(present_s) and not np.ptp(np.searchsorted(present_s, (start_s, stop_s))):
            continue
        active = [facts for (first_s, last_s), facts in spans if first_s <= start_s < last_s]
        facts = {key: value for own in active for key, value in own.items()}
        period = _period(start_s, stop_s, sensor, facts, settings.cleaning.corrections)
        if periods and replace(periods[-1], start_s=start_s, stop_s=stop_s) == period:
            periods[-1] = replace(periods[-1], stop_s=stop_s)
        else:
            periods.append(replace(period, start_s=periods[-1].stop_s if periods else -np.inf))
    periods[-1] = replace(periods[-1], stop_s=np.inf)
    return periods


def _corrected(logged: Floats, quantity: str, period: Period) -> Floats:
    """Impossible values stay as they are, for the range rule to find."""
    values = logged * period.slope + period.offset + period.direction_offset_deg
    if quantity == "direction":
        return np.where((logged >= 0) & (logged <= 360), values % 360, logged)
    return np.where(logged >= 0, values.clip(0), logged) if quantity in ("speed", "gust") else values


def _mountings(mast: Mast, channel: Sensor, periods: list[Period]) -> list[Mounting]:
    """One for each place that the channel has been in. They all write to the channel's flags."""
    places: dict[tuple[float | None, float | None], list[Period]] = {}
    for period in periods:
        first = next((other for other in periods if other.is_mounted), period)
        own = period if period.is_mounted else first
        places.setdefault((own.height_m, own.boom_deg), []).append(period)
    found = []
    for place, own_periods in places.items():
        sensor = copy.copy(channel)
        sensor.height_m, sensor.boom_deg = sensor.place = place
        if len(periods) > 1 or periods[0].is_corrected:
            sensor.logged, sensor.valid = channel.valid, mast.blank()
            for period in own_periods:
                during = mast.during(period.start_s, period.stop_s)
                sensor.valid[during] = _corrected(channel.valid[during], channel.quantity, period)
                if not period.is_mounted:
                    sensor.flag("unmounted", during)
        found.append(Mounting(sensor, own_periods))
    return found


def _levels(mast: Mast, cups: list[Sensor]) -> list[tuple[Sensor, float]]:
    """Each cup's level: that of an earlier cup which is all but beside it, or whose place it took, or its own."""
    spans = {}
    for cup in cups:
        present = ~np.isnan(cup.valid)
        spans[id(cup)] = mast.time_s[present.argmax()], mast.time_s[-1 - present[::-1].argmax()]

    def joins(cup: Sensor, other: Sensor, level_m: float) -> bool:
        apart_m = abs(cup.level_m - level_m)
        (first_s, last_s), (other_first_s, other_last_s) = spans[id(cup)], spans[id(other)]
        follows = other_last_s - first_s < min(_HANDOVER_S, (last_s - other_first_s) / 10)
        return bool(
            apart_m <= min(_SAME_LEVEL_M, _SAME_LEVEL_SHARE * level_m)
            or (apart_m <= min(_MOVE_M, _MOVE_SHARE * level_m) and (follows or cup.key == other.key))
            or cup.level_m == other.level_m
        )

    placed: list[tuple[Sensor, float]] = []
    for cup in sorted(cups, key=lambda cup: (spans[id(cup)][0] // 86400, cup.level_m % 1 > 0, cup.level_m)):
        near = [level_m for other, level_m in placed if joins(cup, other, level_m)]
        placed.append((cup, min(near, key=lambda level_m: abs(level_m - cup.level_m), default=cup.level_m)))
    return placed


def _join_levels(mast: Mast, notices: list[str]) -> None:
    for cup, level_m in _levels(mast, mast.of("speed")):
        if level_m == cup.level_m:
            continue
        notice = f"{cup.name} at {cup.level_m:g} m counts as part of the level at {level_m:g} m."
        factor = (level_m / cup.level_m) ** DEFAULT_ALPHA
        if abs(factor - 1) > _NEGLIGIBLE:
            notice += f" Its speeds are carried there with a shear of {DEFAULT_ALPHA}, a factor of {factor:.3f}."
        notices.append(notice)
        for sensor in (cup, *mast.children(cup)):
            if abs(factor - 1) > _NEGLIGIBLE and sensor.quantity != "availability":
                sensor.logged = sensor.valid if sensor.logged is None else sensor.logged
                sensor.valid = sensor.valid * factor
            sensor.height_m = level_m


def _describe(channel: Sensor, periods: list[Period], utc_offset_s: int) -> list[str]:
    notices = []
    for period in periods:
        edges = (("from", period.start_s), ("until", period.stop_s))
        when = "".join(f" {word} {local_day(at_s, utc_offset_s)}" for word, at_s in edges if np.isfinite(at_s))
        if not period.is_mounted:
            notices.append(f"{channel.name} is left out{when}, when its history has no sensor on that column.")
        elif len({own.height_m for own in periods if own.is_mounted}) > 1:
            notices.append(f"{channel.name} is at {period.height_m:g} m{when}.")
        if period.direction_offset_deg:
            notices.append(f"{channel.name} is turned by {period.direction_offset_deg:+g}°{when}.")
        if (period.slope, period.offset) != (1, 0):
            notices.append(f"{channel.name} is corrected to {period.slope:.5g} × logged {period.offset:+.3g}{when}.")
    return notices


def _unused(mast: Mast, settings: StationSettings) -> list[str]:
    columns, notices = [sensor.column for sensor in mast.sensors], []
    for column, entries in settings.sensors.items():
        if column not in columns and all(entry.quantity != "ignore" for entry in entries):
            notices.append(f"sensors.{column} matches no column that was read.{nearest(column, columns)}")
    entries = (*settings.metadata_periods, *(entry for own in settings.sensors.values() for entry in own))
    if not settings.cleaning.corrections and any(key in entry.facts for entry in entries for key in _SCALING):
        notices.append("Corrections are switched off: slopes and offsets are taken to be in the data already.")
    return notices


def mount(mast: Mast, settings: StationSettings, utc_offset_s: int, notices: list[str]) -> tuple[Mast, list[Mounting]]:
    """The mast as it stood: corrected values, one sensor for each place, and cups gathered into levels."""
    mountings, undated = [], []
    for channel in mast.sensors:
        periods = _periods(mast, channel, settings, utc_offset_s)
        if not any(period.is_mounted for period in periods):
            periods = [replace(periods[0], stop_s=np.inf, is_mounted=True)]
            undated.append(channel.name)
        mountings += _mountings(mast, channel, periods)
        notices += _describe(channel, periods, utc_offset_s) if channel.parent is None else []
    if undated:
        notices.append(f"No period in the history of {listed(undated, 3)} covers the data, which are used as logged.")
    notices += _unused(mast, settings)
    mounted = Mast(mast.time_s, mast.step_s, [mounting.sensor for mounting in mountings])
    _join_levels(mounted, notices)
    return mounted, mountings


def period_table(mountings: list[Mounting]) -> pl.DataFrame:
    """The table `sensor_periods`. By now the booms that the data reveal are known too."""
    rows = [(mounting.sensor, period) for mounting in mountings for period in mounting.periods if period.is_mounted]
    numbers = {
        "height_m": [period.height_m for _, period in rows],
        "level_m": [sensor.height_m for sensor, _ in rows],
        "boom_deg": [period.boom_deg for _, period in rows],
        "shadow_deg": [sensor.shadow_deg for sensor, _ in rows],
    } | {name: [getattr(period, name) for _, period in rows] for name in _SCALING}
    return pl.DataFrame(
        [
            pl.Series("channel_key", [sensor.key for sensor, _ in rows], pl.Int32),
            utc_times("start_utc", [period.start_s for _, period in rows]),
            utc_times("stop_utc", [period.stop_s for _, period in rows]),
            *(pl.Series(name, values, pl.Float64) for name, values in numbers.items()),
            pl.Series("is_calibrated", [period.is_calibrated for _, period in rows], pl.Boolean),
        ]
    ).rename({"offset": "value_offset"})
