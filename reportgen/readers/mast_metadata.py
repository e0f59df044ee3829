"""A mast's metadata from an IEA Wind Task 43 data-model file."""

import json
import math
from collections.abc import Iterator
from datetime import datetime, timedelta, timezone
from itertools import pairwise
from typing import Any

from reportgen.readers.types import UnreadableError
from reportgen.readers.units import UNITS
from reportgen.zones import offset_name

Entry = dict[str, Any]

_QUANTITIES = {
    "wind_speed": "speed",
    "wind_direction": "direction",
    "air_temperature": "temperature",
    "air_pressure": "pressure",
    "relative_humidity": "humidity",
    "global_horizontal_irradiance": "irradiance",
}
_STATISTICS = {
    ("speed", "sd"): "speed_sd",
    ("speed", "max"): "gust",
    ("speed", "gust"): "gust",
    ("speed", "availability"): "availability",
    ("direction", "sd"): "direction_sd",
}
_UNITS = {
    "speed": {name: name for name in ("m/s", "cm/s", "km/h", "mph", "knots", "ft/s")},
    "temperature": {"deg_C": "°C", "deg_F": "°F", "K": "K"},
    "pressure": {"mbar": "hPa", "hPa": "hPa", "kPa": "kPa", "Pa": "Pa", "mmHg": "mmHg", "inHg": "inHg"},
}
_MODELS = ("reanalysis", "virtual_met_mast")
_SEAM = timedelta(hours=1)  # files end one entry at 17:59 and begin the next at 18:00


def is_mast_metadata(data: bytes) -> bool:
    return data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{") and b'"measurement_location"' in data[:100_000]


def read_mast_metadata(data: bytes) -> dict[str, Any]:
    """The file's facts under the keys of a station's table in the project file."""
    try:
        locations = json.loads(data)["measurement_location"]
        if len(locations) != 1:
            raise UnreadableError(f"it describes {len(locations)} measurement locations. Keep one in the file.")
        return _station_keys(locations[0])
    except json.JSONDecodeError as error:
        raise UnreadableError(f"line {error.lineno} is not valid JSON ({error.msg}). Export it again.") from error
    except (KeyError, TypeError, AttributeError, ValueError, OverflowError) as error:
        raise UnreadableError(f"it does not follow the IEA Task 43 data model ({error!r}). Export it again.") from error


def _time(entry: Entry, key: str) -> datetime:
    """On the logger's clock, which the standard prescribes for all dates."""
    if not entry.get(key):
        return datetime.min if key == "date_from" else datetime.max
    try:
        return datetime.fromisoformat(entry[key]).replace(tzinfo=None)
    except ValueError as error:
        raise UnreadableError(f"{key} is {entry[key]!r}. Write it like 2024-03-15T12:00:00.") from error


def _in_order(entries: list[Entry] | None) -> list[Entry]:
    for entry in entries or []:
        if _time(entry, "date_to") < _time(entry, "date_from"):
            raise UnreadableError(f"date_to {entry['date_to']} lies before date_from {entry['date_from']}. Swap them.")
    return sorted(entries or [], key=lambda entry: _time(entry, "date_from"))


def _in_force(entries: list[Entry] | None, time: datetime) -> Entry:
    """The entry that began last among those that hold at this time, or nothing."""
    begun = [entry for entry in _in_order(entries) if _time(entry, "date_from") <= time]
    return next((entry for entry in reversed(begun) if time < _time(entry, "date_to")), {})


def _clock(logger: Entry) -> dict[str, str]:
    hours, at_end = logger.get("offset_from_utc_hrs"), logger.get("timestamp_is_end_of_period")
    keys = {} if hours is None else {"timezone": offset_name(round(hours * 3600))}
    return keys if at_end is None else keys | {"stamp": "end" if at_end else "start"}


def _station_keys(location: Entry) -> dict[str, Any]:
    loggers = _in_order(location.get("logger_main_config") or location.get("model_config")) or [{}]
    clock = {key: value for logger in loggers for key, value in _clock(logger).items()}
    earlier = [
        _clock(logger) | {"start": logger.get("date_from") if index else None, "stop": following.get("date_from")}
        for index, (logger, following) in enumerate(pairwise(loggers))
        if clock | _clock(logger) != clock and _time(logger, "date_from") < _time(following, "date_from")
    ]
    points = location.get("measurement_point") or []
    columns = dict.fromkeys(column for point in points for column in _columns(point))
    keys = {
        "name": location.get("name"),
        "latitude": location.get("latitude_ddeg"),
        "longitude": location.get("longitude_ddeg"),
        "kind": "modelled" if location.get("measurement_station_type_id") in _MODELS else None,
        "clocks": [{key: value for key, value in entry.items() if value} for entry in earlier] or None,
        "metadata_periods": [period for column in columns for period in _periods(column, points, loggers)],
    }
    return clock | {key: value for key, value in keys.items() if value is not None}


def _columns(point: Entry) -> list[str]:
    """The columns that the point is logged in. Data that were exported may go by its name instead."""
    configs = point.get("logger_measurement_config") or []
    logged = [column["column_name"] for config in configs for column in config.get("column_name") or []]
    return [*logged, point["name"]] if logged or point.get("measurement_type_id") in _QUANTITIES else []


def _periods(column: str, points: list[Entry], loggers: list[Entry]) -> Iterator[Entry]:
    """The column's facts, cut at every date on which any of them changes."""
    points = [point for point in points if column in _columns(point)]
    if not any(point.get("measurement_type_id") in _QUANTITIES for point in points):
        return
    parts = ("logger_measurement_config", "mounting_arrangement", "sensor")
    entries = [entry for point in points for part in parts for entry in point.get(part) or []]
    dates = {_time(entry, key) for entry in entries for key in ("date_from", "date_to")} | {datetime.min, datetime.max}
    spans: list[tuple[datetime, Entry]] = []
    for start, stop in pairwise(sorted(dates)):
        facts = next(filter(None, (_facts(column, point, start) for point in points)), {"quantity": "ignore"})
        kept = next((own["quantity"] for _, own in spans if own["quantity"] != "ignore"), facts["quantity"])
        facts = facts if facts["quantity"] == kept else {"quantity": "ignore"}
        if not spans or (facts != spans[-1][1] and stop - start > _SEAM):
            spans.append((start, facts))
    bounds = [None, *(_on_clock(start, loggers, index == 0) for index, (start, _) in enumerate(spans[1:])), None]
    for (_, facts), (first, last) in zip(spans, pairwise(bounds), strict=True):
        yield {
            key: value
            for key, value in (facts | {"column": column, "start": first, "stop": last}).items()
            if value is not None
        }


def _on_clock(time: datetime, loggers: list[Entry], is_first: bool) -> str:
    logger = _in_force(loggers, time) or loggers[0 if time < _time(loggers[-1], "date_from") else -1]
    if is_first and logger.get("timestamp_is_end_of_period") and time - _SEAM < _time(loggers[0], "date_from"):
        time -= _SEAM  # the logger's first stamp ends an interval that began before it
    hours = logger.get("offset_from_utc_hrs")
    return time.replace(tzinfo=None if hours is None else timezone(timedelta(hours=hours))).isoformat()


def _facts(name: str, point: Entry, time: datetime) -> Entry | None:
    """What the point says of a column at one time; None if it was not logged there then."""
    quantity = _QUANTITIES.get(point.get("measurement_type_id") or "")
    configs = point.get("logger_measurement_config") or []
    naming = [c for c in configs if any(own["column_name"] == name for own in c.get("column_name") or [])]
    config = _in_force(naming or configs, time)
    if quantity is None or (configs and not config):
        return None
    columns = config.get("column_name") or []
    column = next((own for own in columns if own["column_name"] == name), {"statistic_type_id": "avg"})
    statistic = column.get("statistic_type_id") or ""
    kind = quantity if statistic == "avg" else _STATISTICS.get((quantity, statistic))
    if kind is None or column.get("is_ignored"):
        return {"quantity": "ignore"}
    mount, unit = _in_force(point.get("mounting_arrangement"), time), _unit(quantity, point, config)
    facts = {
        "quantity": kind,
        "height_m": point.get("height_m") or config.get("height_m") or None,
        "boom_deg": mount.get("boom_orientation_deg") if mount.get("mounting_type_id") != "top" else None,
        "unit": None if kind == "availability" else unit,
    }
    if kind != quantity:
        means = (own["column_name"] for own in columns if own.get("statistic_type_id") == "avg")
        return facts | {"parent": next(means, point["name"])}
    if kind == "direction":
        return facts | _alignment(mount, config)
    return facts | _calibration(point, config, _in_force(point.get("sensor"), time), unit)


def _unit(quantity: str, point: Entry, config: Entry) -> str | None:
    stated = config.get("measurement_units_id")
    unit = _UNITS.get(quantity, {}).get(stated or "")
    if quantity == "speed" and unit is None and stated not in (None, "-"):
        raise UnreadableError(
            f"{point['name']} is a wind speed logged in {stated!r}, which cannot be converted. "
            f"Set measurement_units_id to one of {', '.join(_UNITS['speed'])}."
        )
    return unit


def _alignment(mount: Entry, config: Entry) -> Entry:
    """A vane reads 0 at its dead band, so the logger's offset should be the direction in which that points."""
    dead_band_deg, logger_deg = mount.get("vane_dead_band_orientation_deg"), config.get("offset")
    if dead_band_deg is None or logger_deg is None:
        return {}
    return {"direction_offset_deg": (dead_band_deg - logger_deg + 180) % 360 - 180 or None}


def _certificate(point: Entry, sensor: Entry) -> Entry:
    """The last calibration before the sensor went up. A later one is the check after it came down."""
    own = [
        entry
        for entry in sensor.get("calibration") or []
        if entry.get("slope") and entry.get("measurement_type_id") in (None, point["measurement_type_id"])
    ]
    own.sort(key=lambda entry: entry.get("date_of_calibration") or "")
    before = [entry for entry in own if (entry.get("date_of_calibration") or "") <= (sensor.get("date_from") or "~")]
    return next(iter(before[::-1] or own), {})


def _calibration(point: Entry, config: Entry, sensor: Entry, unit: str | None) -> Entry:
    """The slope and offset that undo the logger's scaling and apply the certificate's."""
    certificate, is_speed = _certificate(point, sensor), point["measurement_type_id"] == "wind_speed"
    if not certificate or not config.get("slope"):
        return {}
    logger_slope, logger_offset = config["slope"], config.get("offset") or 0.0
    slope, offset = certificate["slope"], logger_offset if certificate.get("offset") is None else certificate["offset"]
    factor = UNITS[unit].factor if unit else 1.0
    if is_speed:
        # A logger that writes mph has its slope in mph, while its certificate may be in either unit.
        in_ms = abs(math.log(slope / logger_slope / factor)) < abs(math.log(slope / logger_slope))
        slope, offset = (slope, offset) if in_ms else (slope * factor, offset * factor)
        logger_slope, logger_offset = logger_slope * factor, logger_offset * factor
    elif factor != 1 or not 0.8 < slope / logger_slope < 1.25:
        return {}  # the certificate is for the finished reading, and the logger's slope for a voltage
    slope /= logger_slope
    offset -= slope * logger_offset
    if abs(slope - 1) < 5e-4 and abs(offset) < 5e-3:  # the same figures, with fewer digits
        return {"calibrated": True}
    return {"slope": round(slope, 9), "offset": round(offset, 9), "calibrated": True}
