"""The archives of weather services."""

import re
from dataclasses import replace

import polars as pl

from reportgen.readers.containers import Sheet
from reportgen.readers.layout import Layout
from reportgen.readers.names import Meaning
from reportgen.readers.numbers import parse_number
from reportgen.readers.table import Table, split
from reportgen.readers.types import Quantity as Q
from reportgen.readers.types import Site

WMO_HEIGHT_M = 10.0


def has(table: Table, *names: str) -> bool:
    return set(names) <= set(table.cells.columns)


def in_utc(layout: Layout, name: str, meanings: dict[str, Meaning | None]) -> None:
    layout.format, layout.meanings, layout.only_listed = name, meanings, True
    layout.clock, layout.clock_is_fixed, layout.kind = "UTC", True, "measured"
    layout.standard_height_m, layout.speed_height_m = WMO_HEIGHT_M, None


def ndbc(table: Table, layout: Layout) -> bool:
    names = table.cells.columns
    if names[0] not in ("YY", "YYYY") or names[1:4] != ["MM", "DD", "hh"] or "WSPD" not in names:
        return False
    direction, pressure = (
        Meaning(Q.DIRECTION, "deg", missing=(999,)),
        Meaning(Q.SEA_LEVEL_PRESSURE, "hPa", missing=(9999,)),
    )
    meanings: dict[str, Meaning | None] = {
        "WSPD": Meaning(Q.SPEED, "m/s", missing=(99,)),
        "GST": Meaning(Q.GUST, "m/s", missing=(99,)),
        "ATMP": Meaning(Q.TEMPERATURE, "°C", missing=(999, 99)),
        **dict.fromkeys(("WDIR", "WD", "DIR"), direction),
        **dict.fromkeys(("PRES", "BAR"), pressure),
    }
    in_utc(layout, "NDBC", meanings)
    layout.standard_height_m = None
    layout.time_columns = names[: 5 if names[4] == "mm" else 4]
    layout.notices.append(
        "NDBC files state no height, and many buoys measure near 4 m. The station's web page gives it."
    )
    return True


def knmi(table: Table, layout: Layout) -> bool:
    hour = next((name for name in ("HH", "H") if has(table, name)), None)
    if not has(table, "STN", "YYYYMMDD"):
        return False
    speed = "FG" if hour is None else "FH" if has(table, "FH") else "FF"
    meanings: dict[str, Meaning | None] = {
        speed: Meaning(Q.SPEED, "m/s", 0.1),
        **dict.fromkeys(("DD", "DDVEC"), Meaning(Q.DIRECTION, "deg", missing=(990,))),
        **dict.fromkeys(("FX", "FXX"), Meaning(Q.GUST, "m/s", 0.1)),
        **dict.fromkeys(("T", "TG"), Meaning(Q.TEMPERATURE, "°C", 0.1, 1.5)),
        **dict.fromkeys(("P", "PG"), Meaning(Q.SEA_LEVEL_PRESSURE, "hPa", 0.1)),
        **dict.fromkeys(("U", "UG"), Meaning(Q.HUMIDITY, "%", 1, 1.5)),
        "Q": Meaning(Q.IRRADIANCE, "J/cm²"),
    }
    in_utc(layout, "KNMI", meanings)
    layout.station_column, layout.zero_direction_is_calm = "STN", True
    layout.time_columns = ["YYYYMMDD", hour] if hour else ["YYYYMMDD"]
    layout.stamp, layout.step_s = ("end", 3600) if hour else ("start", 86400)
    places = re.findall(
        r"^# *\d{3}:? +(-?\d+\.\d+) +(\d+\.\d+) +(-?\d+\.\d+) +(.+)", "\n".join(table.preamble), re.MULTILINE
    )
    layout.site = Site()
    if len(places) == 1:
        longitude, latitude, elevation, name = places[0]
        layout.site = Site(name.strip(), float(latitude), float(longitude), float(elevation))
    return True


def dwd(table: Table, layout: Layout) -> bool:
    if not has(table, "STATIONS_ID", "MESS_DATUM"):
        return False
    meanings: dict[str, Meaning | None] = {
        **dict.fromkeys(("F", "FF", "FF_10", "FM"), Meaning(Q.SPEED, "m/s", missing=(-999,))),
        **dict.fromkeys(("D", "DD", "DD_10"), Meaning(Q.DIRECTION, "deg", missing=(-999, 990))),
    }
    in_utc(layout, "DWD", meanings)
    layout.station_column, layout.time_columns, layout.zero_direction_is_calm = "STATIONS_ID", ["MESS_DATUM"], True
    stamps = table.cells["MESS_DATUM"].cast(pl.String).str.strip_chars()
    digits = len(stamps.drop_nulls()[0]) if stamps.count() else 0
    layout.step_s = {8: 86400, 12: 600}.get(digits, 3600)
    layout.stamp = "start" if digits == 8 else "end"
    early = stamps < "2000"
    if digits == 12 and early.any():  # ten-minute products kept Central European Time until 2000
        table.cells = table.cells.with_columns(MESS_DATUM=stamps + early.replace_strict({True: "+01", False: "+00"}))
        layout.site = Site(timezone="UTC")
    elif early.any():
        layout.notices.append("Stamps before 2000 were read as UTC; DWD's notes on the station say if they were CET.")
    return True


def dwd_site(sheet: Sheet) -> Site | None:
    """The latest position in the geography file that DWD packs beside its data."""
    if sheet.lines is None or not sheet.lines[0].startswith("Stations_id;Stationshoehe;Geogr.Breite"):
        return None
    rows = [cells for line in sheet.lines.slice(1) if len(cells := split(line, ";")) >= 7]
    if not rows:
        return None
    elevation_m, latitude, longitude = map(parse_number, rows[-1][1:4])
    return Site(rows[-1][6], latitude, longitude, elevation_m)


def dwd_heights(sheet: Sheet) -> list[tuple[str, float]]:
    """From DWD's list of a station's anemometers: the first day of each, and its height above the ground."""
    if sheet.lines is None or "geschwindigkeit" not in sheet.file_name.lower():
        return []
    names, *rows = (split(line, ";") for line in sheet.lines)
    height = next((name for name in names if name.startswith("Geberhoehe")), "")
    records = (dict(zip(names, row, strict=False)) for row in rows)
    periods = ((record.get("Von_Datum", ""), parse_number(record.get(height, ""))) for record in records)
    return sorted((day, height_m) for day, height_m in periods if day and height_m and height_m > 0)


def place_dwd_heights(table: Table, layout: Layout, heights: list[tuple[str, float]]) -> None:
    days = table.cells["MESS_DATUM"].cast(pl.String).str.strip_chars().str.slice(0, 8)
    period = pl.Series([day for day, _ in heights[1:]], dtype=pl.String).search_sorted(days.fill_null(""), "right")
    by_row = pl.Series([height_m for _, height_m in heights]).gather(period)
    if by_row.n_unique() == 1:
        layout.speed_height_m = by_row[0]
    else:
        table.cells = table.cells.with_columns(height_m=by_row)
        layout.notices.append(
            "The anemometer's height changed, by DWD's list of instruments. Each is a level of its own."
        )


def environment_canada(table: Table, layout: Layout) -> bool:
    speed, direction = "Wind Spd (km/h)", "Wind Dir (10s deg)"
    if not has(table, speed, direction):
        return False
    layout.format, layout.standard_height_m, layout.zero_direction_is_calm = (
        "Environment Canada",
        WMO_HEIGHT_M,
        True,
    )
    layout.spot_reports = True
    if name := re.search(r'^"?Station Name"?[,;\t]"?([^",;\t]+)', "\n".join(table.preamble), re.MULTILINE):
        layout.site = replace(layout.site, name=name[1])
    if has(table, "Climate ID", "Station Name"):
        layout.station_column, layout.name_column = "Climate ID", "Station Name"
    for column, flag in ((speed, "Wind Spd Flag"), (direction, "Wind Dir Flag")):
        if has(table, flag):
            layout.suspect[column] = pl.col(flag) == "M"
    if not any("UTC" in column for column in table.cells.columns):
        layout.notices.append("The stamps are local standard time; give --timezone as a fixed offset, such as -05:00.")
    return True
