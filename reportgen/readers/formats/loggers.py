"""Loggers, lidars and analysis programs."""

import re
from dataclasses import replace

from reportgen.readers.layout import Layout
from reportgen.readers.names import FOOT_M, Meaning, forced_meaning, meaning_of
from reportgen.readers.numbers import parse_number
from reportgen.readers.plausibility import sample_of
from reportgen.readers.table import Table
from reportgen.readers.types import Quantity

# By the number of outputs: the options 1, 0 and 2. U, the speed of the mean vector, is not read.
_WIND_VECTOR_OUTPUTS = {2: ("S", "D1"), 3: ("S", "D1", "SD1"), 4: ("S", "U", "DU", "SDU")}
_WIND_VECTOR_QUANTITIES = {
    "S": Quantity.SPEED,
    **dict.fromkeys(("D1", "DU"), Quantity.DIRECTION),
    **dict.fromkeys(("SD1", "SDU"), Quantity.DIRECTION_SD),
}


def _header_text(table: Table) -> str:
    return "\n".join(table.preamble)


def _value(text: str, key: str) -> str | None:
    match = re.search(rf"^\"?{key}\"?[ \t]*[:=][ \t,;\"]*([^\t\n\"]*)", text, re.MULTILINE)
    return (match[1].strip(" ,;") or None) if match else None


def wind_vectors(table: Table, layout: Layout) -> None:
    """CRBasic's WindVector instruction stores several quantities under one name, and often under one unit."""
    arrays: dict[str, list[str]] = {}
    parts: dict[str, tuple[str, str]] = {}
    for name in table.cells.columns:
        if match := re.fullmatch(r"(.*)_(S|U|D1|SD1|DU|SDU)_WVT", name):
            parts[name] = (match[1], match[2])
        elif match := re.fullmatch(r"(.*?)_?(?:WVc|WVT)[(_.]([1-4])[).]?", name):
            arrays.setdefault(match[1], []).append(name)
    for stem, names in arrays.items():
        first = sample_of(table.cells[names[0]], Quantity.SPEED)
        outputs = ("D1", "SD1") if (first > 100).sum() > 0.1 * len(first) else _WIND_VECTOR_OUTPUTS.get(len(names), ())
        parts |= {name: (stem, output) for name, output in zip(names, outputs, strict=False)}
    for name, (stem, output) in parts.items():
        quantity = _WIND_VECTOR_QUANTITIES.get(output)
        layout.meanings[name] = forced_meaning(stem, table.below.get(name, ""), quantity) if quantity else None


def toa5(table: Table, layout: Layout) -> bool:
    if not any(re.match(r"\W*TOA5\b", line, re.IGNORECASE) for line in table.preamble):
        return False
    layout.format, layout.kind = "Campbell TOA5", "measured"
    # CRBasic stamps a record when it stores it, but the file does not say so.
    layout.stamp, layout.stamp_is_assumed = "end", True
    return True


def symphonie(table: Table, layout: Layout) -> bool:
    text = _header_text(table)
    if not re.search("SymphoniePRO|NRG Export Service", text[:300]):
        return False
    layout.format, layout.speed_height_m, layout.speed_unit = "NRG SymphoniePRO", None, None
    layout.stamp, layout.stamp_is_assumed, layout.kind, layout.meanings = "start", True, "measured", {}
    elevation_m = layout.site.elevation_m
    if elevation_m is not None and (_value(text, "Site Units") or "SI").lower() not in ("si", "metric"):
        elevation_m = round(elevation_m * FOOT_M, 1)
    layout.site = replace(layout.site, name=_value(text, "Site Description"), elevation_m=elevation_m)
    blocks = {
        block.split()[0].strip(",;"): block for block in re.split(r"\nChannel:[\t,; ]*", text)[1:] if block.split()
    }
    for name in table.cells.columns:
        if match := re.fullmatch(r"Ch(\d+)_[^_]*_([^_]*)_[^_]*_(Avg|SD|Min|Max|Gust)_(.*)", name):
            meaning, block = meaning_of(name), blocks.get(match[1], "")
            if meaning is None and match[3] == "Avg":
                by_unit = {"%RH": Meaning(Quantity.HUMIDITY, "%"), "W/sqm": Meaning(Quantity.IRRADIANCE, "W/m²")}
                meaning = by_unit.get(match[4])
            if meaning and "vertical" not in (_value(block, "Description") or "").lower():
                bearing = parse_number(_value(block, "Bearing") or "")
                boom_deg = bearing if meaning.quantity in (Quantity.SPEED, Quantity.DIRECTION) else None
                layout.meanings[name] = replace(meaning, boom_deg=boom_deg, height_m=meaning.height_m or None)
    layout.only_listed = True
    return True


def logr(table: Table, layout: Layout) -> bool:
    """Its channel blocks are read as any others are."""
    if not _header_text(table).lstrip('"').startswith("NRG Systems Data Logger"):
        return False
    layout.format, layout.kind, layout.only_listed = "NRG LOGR", "measured", bool(layout.meanings)
    return True


def ammonit(table: Table, layout: Layout) -> bool:
    """Names are sensor;evaluation;statistic. The others are the logger's raw channels."""
    if not any(re.fullmatch(r"(?i).+;wind_speed;Avg.*", name) for name in table.cells.columns):
        return False
    layout.format, layout.kind, layout.speed_unit = "Ammonit", "measured", layout.speed_unit or "m/s"
    layout.meanings |= {name: None for name in table.cells.columns if name.count(";") == 1 or ";channel;" in name}
    if name := _value("\n".join(table.footer), "name"):
        layout.site = replace(layout.site, name=name)
    return True


def windcube(table: Table, layout: Layout) -> bool:
    text = _header_text(table)
    if not re.match("Header(?:Size|Length)=", text):
        return False
    layout.format, layout.speed_height_m = "WindCube", None
    layout.site = replace(layout.site, name=_value(text, "(?:Locali[sz]ation|Location)"))
    layout.stamp = "end"
    layout.stamp_is_assumed = not any("end of interval" in name for name in table.cells.columns)
    altitudes = re.search(r"^Altitudes ?\(m\)=(.*)", text, re.MULTILINE)
    heights = [float(number) for number in re.findall(r"\d+(?:\.\d+)?", altitudes[1])] if altitudes else []
    older = {
        "Vhm": Meaning(Quantity.SPEED, "m/s"),
        "dVh": Meaning(Quantity.SPEED_SD, "m/s"),
        "VhMax": Meaning(Quantity.GUST, "m/s"),
        "Azim": Meaning(Quantity.DIRECTION, "deg"),
        "Avail.": Meaning(Quantity.AVAILABILITY, "%"),
    }
    for name in table.cells.columns:
        if match := re.fullmatch(r"([A-Za-z.]+)(\d+)", name):
            known = match[1] in older and 0 < int(match[2]) <= len(heights)
            layout.meanings[name] = replace(older[match[1]], height_m=heights[int(match[2]) - 1]) if known else None
            layout.date_order = "dmy"
        elif re.match("Ext Temp|Pressure|Rel Humidity", name):
            # An absent weather sensor reads exactly 0.
            absent = table.cells[name].drop_nulls().str.contains(r"^(?:0[.,]?0*|NaN)$").all()
            layout.meanings[name] = None if absent else meaning_of(name)
    return True


def zx(table: Table, layout: Layout) -> bool:
    if "CSV Converter:" not in _header_text(table)[:200]:
        return False
    layout.format, layout.date_order, layout.speed_height_m = "ZX lidar", "dmy", None
    layout.time_columns = [name for name in table.cells.columns if name == "Time and Date"]
    layout.meanings = {name: None for name in table.cells.columns if name.startswith("Met Wind")}
    if "GPS" in table.cells.columns:
        fixes = table.cells["GPS"].str.replace_all(",", ".").str.extract_groups(r"^(-?\d+\.\d+) (-?\d+\.\d+)$")
        for latitude, longitude in fixes.struct.unnest().drop_nulls().head(1).rows():
            layout.site = replace(layout.site, latitude=float(latitude), longitude=float(longitude))
    return True


def windographer(table: Table, layout: Layout) -> bool:
    text = _header_text(table)
    if "Windographer" not in text and not ("Calm threshold" in text and "Latitude" in text):
        return False
    layout.format = "Windographer"
    title = " ".join(table.preamble[0].strip(',;\t"').split())
    if title and not re.match("Created |.*=", title):
        layout.site = replace(layout.site, name=title)
    return True
