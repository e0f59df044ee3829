"""The archives of weather services."""

import re
from dataclasses import replace

import polars as pl

from reportgen.readers.containers import Sheet
from reportgen.readers.layout import Layout
from reportgen.readers.names import Meaning
from reportgen.readers.numbers import parse_number
from reportgen.readers.table import SPACES, Header, Table, read_table, split
from reportgen.readers.types import Quantity as Q
from reportgen.readers.types import Site

WMO_HEIGHT_M = 10.0


def _has(table: Table, *names: str) -> bool:
    return set(names) <= set(table.cells.columns)


def _in_utc(layout: Layout, name: str, meanings: dict[str, Meaning | None]) -> None:
    layout.format, layout.meanings, layout.only_listed = name, meanings, True
    layout.clock, layout.clock_is_fixed = "UTC", True
    layout.standard_height_m, layout.speed_height_m = WMO_HEIGHT_M, None


def isd_csv(table: Table, layout: Layout) -> bool:
    if not _has(table, "DATE", "WND"):
        return False

    def part(column: str, index: int) -> pl.Expr:
        return pl.col(column).str.split(",").list.get(index, null_on_oob=True)

    if _has(table, "REPORT_TYPE"):
        table.keep(~table.cells["REPORT_TYPE"].str.contains("SOD|SOM").fill_null(False))  # daily and monthly summaries
        layout.special_report = pl.col("REPORT_TYPE").str.contains("FM-16|SAOSP").fill_null(False)
    calm = (part("WND", 2) == "C") & (part("WND", 3) == "9999")
    packed = {
        "WND speed": ("WND", 3, Meaning(Q.SPEED, "m/s", 0.1, missing=(9999,))),
        "WND direction": ("WND", 0, Meaning(Q.DIRECTION, "deg", missing=(999,))),
        "TMP": ("TMP", 0, Meaning(Q.TEMPERATURE, "°C", 0.1, missing=(9999,))),
        "SLP": ("SLP", 0, Meaning(Q.SEA_LEVEL_PRESSURE, "hPa", 0.1, missing=(99999,))),
        "MA1 station pressure": ("MA1", 2, Meaning(Q.PRESSURE, "hPa", 0.1, missing=(99999,))),
        "OC1 gust": ("OC1", 0, Meaning(Q.GUST, "m/s", 0.1, missing=(9999,))),
    }
    packed = {name: source for name, source in packed.items() if _has(table, source[0])}
    table.cells = table.cells.with_columns(
        *(part(column, index).alias(name) for name, (column, index, _) in packed.items()),
        *(part(column, index + 1).alias(f"{name} quality") for name, (column, index, _) in packed.items()),
    ).with_columns(pl.when(calm).then(pl.lit("0")).otherwise("WND speed").alias("WND speed"))
    _in_utc(layout, "NOAA ISD", {name: meaning for name, (_, _, meaning) in packed.items()})
    layout.suspect = {name: pl.col(f"{name} quality").is_in(["2", "3", "6", "7"]) for name in packed}
    layout.spot_reports, layout.time_columns = True, ["DATE"]
    layout.station_column = "STATION" if _has(table, "STATION") else None
    layout.name_column = "NAME" if _has(table, "NAME") else None
    return True


def isd_lite(sheet: Sheet) -> tuple[Table, Layout] | None:
    row = r"^(?:19|20)\d\d [01]\d [0-3]\d [012]\d(?: +-?\d+){8} *$"
    if sheet.lines is None or not sheet.lines.head(3).replace("", None).str.contains(row).all() or not sheet.lines[0]:
        return None
    names = "year month day hour temperature dew_point sea_level_pressure direction speed sky rain_1h rain_6h"
    layout = Layout(spot_reports=True, zero_direction_is_calm=True)
    meanings: dict[str, Meaning | None] = {
        "speed": Meaning(Q.SPEED, "m/s", 0.1, missing=(-9999,)),
        "direction": Meaning(Q.DIRECTION, "deg", missing=(-9999,)),
        "temperature": Meaning(Q.TEMPERATURE, "°C", 0.1, missing=(-9999,)),
        "sea_level_pressure": Meaning(Q.SEA_LEVEL_PRESSURE, "hPa", 0.1, missing=(-9999,)),
    }
    _in_utc(layout, "NOAA ISD-Lite", meanings)
    if station := re.match(r"(\w{6}-\d{5})-\d{4}", sheet.file_name):
        layout.source_station = station[1]
    return read_table(sheet, Header(SPACES, names.split(), 0)), layout


def asos(table: Table, layout: Layout) -> bool:
    time = next((name for name in table.cells.columns if re.fullmatch(r"valid(?:\(.*\))?", name)), None)
    if time is None or not (_has(table, "station", "sknt") or _has(table, "station", "sped")):
        return False
    speed = {"sknt": Meaning(Q.SPEED, "knots")} if _has(table, "sknt") else {"sped": Meaning(Q.SPEED, "mph")}
    temperature = "tmpc" if _has(table, "tmpc") else "tmpf"
    meanings: dict[str, Meaning | None] = {
        **speed,
        "drct": Meaning(Q.DIRECTION, "deg"),
        "gust": Meaning(Q.GUST, "knots"),
        "gust_mph": Meaning(Q.GUST, "mph"),
        temperature: Meaning(Q.TEMPERATURE, "°C" if temperature == "tmpc" else "°F"),
        "relh": Meaning(Q.HUMIDITY, "%"),
        "mslp": Meaning(Q.SEA_LEVEL_PRESSURE, "hPa"),
    }
    _in_utc(layout, "Iowa ASOS", meanings)
    layout.spot_reports, layout.zero_direction_is_calm = True, True
    layout.station_column, layout.time_columns = "station", [time]
    # The download's zone is the user's choice. The METAR text, always in UTC, can confirm it.
    confirmed = False
    if _has(table, "metar"):
        sent = table.cells["metar"].str.extract(r" \d\d(\d{4})Z")
        agree = (sent == table.cells[time].str.extract(r"(\d\d:\d\d)").str.replace(":", "")).drop_nulls()
        confirmed = agree.sum() > 0.9 * len(agree)
    if not confirmed:
        layout.clock, layout.clock_is_fixed = None, False
    return True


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
    _in_utc(layout, "NDBC", meanings)
    layout.standard_height_m = None
    layout.time_columns = names[: 5 if names[4] == "mm" else 4]
    layout.notices.append(
        "NDBC files state no height, and many buoys measure near 4 m. The station's web page gives it."
    )
    return True


def knmi(table: Table, layout: Layout) -> bool:
    hour = next((name for name in ("HH", "H") if _has(table, name)), None)
    if not _has(table, "STN", "YYYYMMDD"):
        return False
    speed = "FG" if hour is None else "FH" if _has(table, "FH") else "FF"
    meanings: dict[str, Meaning | None] = {
        speed: Meaning(Q.SPEED, "m/s", 0.1),
        **dict.fromkeys(("DD", "DDVEC"), Meaning(Q.DIRECTION, "deg", missing=(990,))),
        **dict.fromkeys(("FX", "FXX"), Meaning(Q.GUST, "m/s", 0.1)),
        **dict.fromkeys(("T", "TG"), Meaning(Q.TEMPERATURE, "°C", 0.1, 1.5)),
        **dict.fromkeys(("P", "PG"), Meaning(Q.SEA_LEVEL_PRESSURE, "hPa", 0.1)),
        **dict.fromkeys(("U", "UG"), Meaning(Q.HUMIDITY, "%", 1, 1.5)),
        "Q": Meaning(Q.IRRADIANCE, "J/cm²"),
    }
    _in_utc(layout, "KNMI", meanings)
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
    if not _has(table, "STATIONS_ID", "MESS_DATUM"):
        return False
    meanings: dict[str, Meaning | None] = {
        **dict.fromkeys(("F", "FF", "FF_10", "FM"), Meaning(Q.SPEED, "m/s", missing=(-999,))),
        **dict.fromkeys(("D", "DD", "DD_10"), Meaning(Q.DIRECTION, "deg", missing=(-999, 990))),
    }
    _in_utc(layout, "DWD", meanings)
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


def environment_canada(table: Table, layout: Layout) -> bool:
    speed, direction = "Wind Spd (km/h)", "Wind Dir (10s deg)"
    if not _has(table, speed, direction):
        return False
    layout.format, layout.standard_height_m, layout.zero_direction_is_calm = (
        "Environment Canada",
        WMO_HEIGHT_M,
        True,
    )
    layout.spot_reports = True
    if name := re.search(r'^"?Station Name"?[,;\t]"?([^",;\t]+)', "\n".join(table.preamble), re.MULTILINE):
        layout.site = replace(layout.site, name=name[1])
    if _has(table, "Climate ID", "Station Name"):
        layout.station_column, layout.name_column = "Climate ID", "Station Name"
    for column, flag in ((speed, "Wind Spd Flag"), (direction, "Wind Dir Flag")):
        if _has(table, flag):
            layout.suspect[column] = pl.col(flag) == "M"
    if not any("UTC" in column for column in table.cells.columns):
        layout.notices.append("The stamps are local standard time; give --timezone as a fixed offset, such as -05:00.")
    return True
