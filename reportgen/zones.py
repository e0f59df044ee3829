"""Time zones as users and files spell them: a name such as Europe/Berlin, or a fixed offset."""

import re
from datetime import datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

_OFFSET = re.compile(r"(?:UTC|GMT)?\s*(?:([+-]?)\s*(\d{1,2})(?::?(\d\d)|(\.\d+))?)?", re.IGNORECASE)
# Abbreviations with one common meaning. CST, IST and the like have several.
ABBREVIATION_HOURS = {
    "z": 0,
    "ut": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "west": 1,
    "bst": 1,
    "cet": 1,
    "mez": 1,
    "cest": 2,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
    "sast": 2,
    "est": -5,
    "edt": -4,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
    "jst": 9,
    "aest": 10,
    "aedt": 11,
    "nzst": 12,
    "nzdt": 13,
}


def fixed_offset_s(zone: str) -> int | None:
    """Seconds east of UTC, or None for a zone that goes by name."""
    match = _OFFSET.fullmatch(zone.strip().replace("−", "-"))
    if not match or not zone.strip():
        return None
    sign, hours, minutes, fraction = match.groups()
    seconds = round((int(hours or 0) + float(fraction or 0)) * 3600) + int(minutes or 0) * 60
    if seconds > 14 * 3600 or int(minutes or 0) > 59:
        return None
    return -seconds if sign == "-" else seconds


def offset_name(offset_s: int) -> str:
    hours, minutes = divmod(abs(offset_s) // 60, 60)
    return f"UTC{'-' if offset_s < 0 else '+'}{hours:02}:{minutes:02}" if offset_s else "UTC"


@cache
def canonical_zone(zone: str) -> str:
    """The zone in one spelling. Raises ValueError if it is neither a name nor an offset."""
    offset_s = fixed_offset_s(zone)
    if offset_s is not None:
        return offset_name(offset_s)
    wanted = zone.strip().casefold()
    for name in available_timezones():
        if name.casefold() == wanted and name != "localtime":
            return name
    if wanted in ABBREVIATION_HOURS:
        return offset_name(ABBREVIATION_HOURS[wanted] * 3600)
    raise ValueError(f"{zone!r} is not a time zone; use a name such as Europe/Berlin or an offset such as +02:00")


def standard_offset_s(zone: str, year: int) -> int:
    """The zone's offset without daylight saving: the smaller of January's and July's."""
    offset_s = fixed_offset_s(zone)
    if offset_s is not None:
        return offset_s
    offsets = [ZoneInfo(zone).utcoffset(datetime(year, month, 15)) or timedelta() for month in (1, 7)]
    return int(min(offsets).total_seconds())
