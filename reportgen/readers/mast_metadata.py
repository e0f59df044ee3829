"""A mast's metadata from an IEA Wind Task 43 data-model file."""

import json
from typing import Any

from reportgen.readers.types import UnreadableError
from reportgen.zones import offset_name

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
    ("direction", "sd"): "direction_sd",
}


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
    except (KeyError, TypeError, AttributeError, UnicodeDecodeError) as error:
        raise UnreadableError(f"it does not follow the IEA Task 43 data model ({error!r}). Export it again.") from error


def _station_keys(location: dict[str, Any]) -> dict[str, Any]:
    logger = (location.get("logger_main_config") or [{}])[-1]
    hours, at_end = logger.get("offset_from_utc_hrs"), logger.get("timestamp_is_end_of_period")
    sensors = {}
    for point in location.get("measurement_point") or []:
        quantity = _QUANTITIES.get(point.get("measurement_type_id"))
        if quantity is None:
            continue
        booms = {mount.get("boom_orientation_deg") for mount in point.get("mounting_arrangement") or []}
        columns = {point["name"]: quantity}
        for config in point.get("logger_measurement_config") or []:
            for column in config.get("column_name") or []:
                statistic = column.get("statistic_type_id")
                kind = quantity if statistic == "avg" else _STATISTICS.get((quantity, statistic))
                columns[column["column_name"]] = kind if kind and not column.get("is_ignored") else "ignore"
        # A boom that was moved has no single wake sector.
        facts = {"height_m": point.get("height_m") or None, "boom_deg": booms.pop() if len(booms) == 1 else None}
        for name, kind in columns.items():
            sensors[name] = {"quantity": kind} | {key: value for key, value in facts.items() if value is not None}
    keys = {
        "name": location.get("name"),
        "latitude": location.get("latitude_ddeg"),
        "longitude": location.get("longitude_ddeg"),
        "timezone": None if hours is None else offset_name(round(hours * 3600)),
        "stamp": None if at_end is None else "end" if at_end else "start",
        "sensors": sensors,
    }
    return {key: value for key, value in keys.items() if value is not None}
