"""What a format, or the lines above a header, say about a table."""

import re
from dataclasses import dataclass, field

import polars as pl

from reportgen.readers.names import FOOT_M, Meaning, fold
from reportgen.readers.types import DateOrder, Kind, Site, Stamp
from reportgen.readers.units import UNITS, find_unit
from reportgen.zones import canonical_zone


@dataclass
class Layout:
    format: str = "Table"
    kind: Kind = "measured"
    site: Site = field(default_factory=Site)
    clock: str | None = None  # the zone of the stamps
    clock_is_fixed: bool = False  # by the format's definition, so --timezone only sets the local time
    stamp: Stamp | None = None
    stamp_is_assumed: bool = False
    date_order: DateOrder | None = None
    step_s: int | None = None
    time_columns: list[str] = field(default_factory=list)
    station_column: str | None = None
    source_station: str | None = None
    name_column: str | None = None
    speed_unit: str | None = None
    speed_height_m: float | None = None
    standard_height_m: float | None = None  # what the network prescribes, as opposed to what the file states
    meanings: dict[str, Meaning | None] = field(default_factory=dict)
    only_listed: bool = False
    suspect: dict[str, pl.Expr] = field(default_factory=dict)
    spot_reports: bool = False
    special_report: pl.Expr | None = None
    zero_direction_is_calm: bool = False
    notices: list[str] = field(default_factory=list)


_GAP = r"""[\s"':=,;]*(?:\([^)]*\)[\s"':=,;]*)?"""
_MINUTES_SECONDS = r"""(?:\s*(\d\d?(?:\.\d+)?)\s*')?(?:\s*(\d+(?:\.\d+)?)\s*")?"""
_DEGREES = rf"\b{_GAP}([nsew])?\s*([-+]?\d{{1,3}}(?:[.,]\d+)?)\s*°?{_MINUTES_SECONDS} *([nsew]\b)?"


def _coordinate(text: str, label: str, limit: int) -> float | None:
    match = re.search(rf"(?<![a-z/])(?:{label}){_DEGREES}", text)
    if not match:
        return None
    value = float(match[2].replace(",", "."))
    size = abs(value) + float(match[3] or 0) / 60 + float(match[4] or 0) / 3600
    negative = match[2].startswith("-") or (match[1] or match[5]) in ("s", "w")
    return (-size if negative else size) if size <= limit else None


def _length_m(text: str, label: str) -> float | None:
    match = re.search(rf"(?:^|[,;\t#\"] *)(?:{label})\b{_GAP}(-?\d+(?:[.,]\d+)?) *(ft|feet)?", text, re.MULTILINE)
    if not match:
        return None
    in_feet = match[2] or re.search(r"\((?:ft|feet)\)", match[0])
    return round(float(match[1].replace(",", ".")) * (FOOT_M if in_feet else 1), 2)


def read_preamble(lines: list[str]) -> Layout:
    """Position, zone, stamp convention, unit and height from "key = value" lines and plain titles."""
    text = fold("\n".join(line[:1000] for line in lines))
    latitude, longitude = (
        _coordinate(text, "latitude|latitud|lat", 90),
        _coordinate(text, "longitude|longitud|long?", 180),
    )
    layout = Layout()
    if zone := re.search(rf"time ?(?:zone|sync){_GAP}((?:utc|gmt) ?(?:[+-] ?\d\d?(?::?\d\d)?)?|[a-z]+/[a-z_/]+)", text):
        try:
            layout.clock = canonical_zone(zone[1])
        except ValueError:
            layout.notices.append(f"The header's time zone {zone[1]!r} is unknown and was not used.")
    elevation_m = _length_m(text, "elevation|altitude|altitud|elev")
    if not latitude and not longitude:  # exporters write zeros when they know nothing
        latitude, longitude, elevation_m = None, None, elevation_m or None
    layout.site = Site(None, latitude, longitude, elevation_m, layout.clock)
    if stamp := re.search(r"time ?stamps? (?:indicates?|marks?) the (beginning|start|middle|end)", text):
        layout.stamp = "end" if stamp[1] == "end" else "middle" if stamp[1] == "middle" else "start"
    if re.search(r"^\W*synthetic\b", text, re.MULTILINE):
        layout.kind = "synthetic"
    about_wind = [line for line in text.splitlines() if re.search("wind|speed|unit|calm|vent|veloc", line)]
    units = {unit for line in about_wind if (unit := find_unit(line)[0]) and UNITS[unit].family == "speed"}
    if len(units) == 1:
        layout.speed_unit = units.pop()
    layout.speed_height_m = _length_m(text, "(?:anemometer|measurement|sensor|mast) height|height")
    if layout.speed_height_m is None and len(lines) < 12:
        heights = re.findall(r"(?:wind|speed)[a-z ,]* at (\d+(?:\.\d+)?) ?m\b(?!/)", text)
        layout.speed_height_m = float(heights[0]) if len(set(heights)) == 1 else None
    return layout
