"""The airport archives of NOAA, and Iowa State's copy of them."""

import re
from contextlib import suppress

import polars as pl

from reportgen.readers.containers import Sheet
from reportgen.readers.dates import read_stamps
from reportgen.readers.formats.archives import WMO_HEIGHT_M, has, in_utc
from reportgen.readers.guesses import metar_column, unit_by_metar
from reportgen.readers.layout import Layout
from reportgen.readers.names import Meaning
from reportgen.readers.table import SPACES, Header, Table, read_table
from reportgen.readers.types import Quantity as Q
from reportgen.readers.types import Site, UnreadableError
from reportgen.zones import offset_name

_SUSPECT_OR_WRONG = ["2", "3", "6", "7"]
# ISD's digits, or a letter for a failed check. The letters left out are ISD's for a value that a person accepted.
_GHCNH_REJECTED = r"^[2367](?:\.0)?$|[A-Za-z&&[^ACIMPRU]]"
_SPECIAL = r"FM-?16|SAOSP"
_ISD_LINE = r"^\d{4}\w{6}\d{17}.[+-]\d{5}[+-]\d{6}.{5}[+-]\d{4}.{9}\d{3}..\d{4}."
# The extinction coefficients in the middle are often missing or garbled, so the wind is found from the line's end.
_MINUTE_LINE = (
    r"^\d{5}(?P<station>\w{4}) ?\w{3,4}(?P<local>\d{12})(?P<utc>\d{4})(?:.{30,}? (?P<direction>\d{1,3}|M) +"
    r"(?P<speed>\d{1,3}|M) +(?:\d{1,3}|M) +(?P<gust>\d{1,3}|M)(?:\s*$|\s+\d\d[LRC ].*$|\s+[^\d\sM].*$))?"
)


def _matching_lines(sheet: Sheet, pattern: str) -> Table | None:
    """A fixed-width file's lines, as a table of one column."""
    if sheet.lines is None or sheet.lines.head(5).str.contains(pattern).sum() < min(
        2, (sheet.lines.head(5) != "").sum() or 1
    ):
        return None
    table = Table(sheet.lines.to_frame("line"), pl.int_range(1, len(sheet.lines) + 1, eager=True))
    table.keep(sheet.lines.str.strip_chars() != "")
    table.reject(~table.cells["line"].str.contains(pattern), "not a whole record")
    return table


def _drop_summaries(table: Table, layout: Layout, column: str) -> None:
    table.keep(~table.cells[column].cast(pl.String).str.contains("SOD|SOM").fill_null(False))
    layout.special_report = pl.col(column).cast(pl.String).str.contains(_SPECIAL).fill_null(False)


def isd_csv(table: Table, layout: Layout) -> bool:
    if not has(table, "DATE", "WND"):
        return False

    def part(column: str, index: int) -> pl.Expr:
        return pl.col(column).str.split(",").list.get(index, null_on_oob=True)

    if has(table, "REPORT_TYPE"):
        _drop_summaries(table, layout, "REPORT_TYPE")
    calm = (part("WND", 2) == "C") & (part("WND", 3) == "9999")
    packed = {
        "WND speed": ("WND", 3, Meaning(Q.SPEED, "m/s", 0.1, missing=(9999,))),
        "WND direction": ("WND", 0, Meaning(Q.DIRECTION, "deg", missing=(999,))),
        "TMP": ("TMP", 0, Meaning(Q.TEMPERATURE, "°C", 0.1, missing=(9999,))),
        "SLP": ("SLP", 0, Meaning(Q.SEA_LEVEL_PRESSURE, "hPa", 0.1, missing=(99999,))),
        "MA1 station pressure": ("MA1", 2, Meaning(Q.PRESSURE, "hPa", 0.1, missing=(99999,))),
        "OC1 gust": ("OC1", 0, Meaning(Q.GUST, "m/s", 0.1, missing=(9999,))),
    }
    packed = {name: source for name, source in packed.items() if has(table, source[0])}
    table.cells = table.cells.with_columns(
        *(part(column, index).alias(name) for name, (column, index, _) in packed.items()),
        *(part(column, index + 1).alias(f"{name} quality") for name, (column, index, _) in packed.items()),
    ).with_columns(pl.when(calm).then(pl.lit("0")).otherwise("WND speed").alias("WND speed"))
    in_utc(layout, "NOAA ISD", {name: meaning for name, (_, _, meaning) in packed.items()})
    layout.suspect = {name: pl.col(f"{name} quality").is_in(_SUSPECT_OR_WRONG) for name in packed}
    layout.spot_reports, layout.time_columns = True, ["DATE"]
    layout.station_column = "STATION" if has(table, "STATION") else None
    layout.name_column = "NAME" if has(table, "NAME") else None
    return True


def isd_fixed_width(sheet: Sheet) -> tuple[Table, Layout] | None:
    """Cut into the columns of the CSV form, so that both forms of a station's years make one record."""
    if (table := _matching_lines(sheet, _ISD_LINE)) is None:
        return None
    line = pl.col("line")
    added = line.str.slice(105).str.replace("REM.*", "")

    def packed(text: pl.Expr, start: int, *widths: int) -> pl.Expr:
        starts = (start + sum(widths[:n]) for n in range(len(widths)))
        return pl.concat_str([text.str.slice(*field) for field in zip(starts, widths, strict=True)], separator=",")

    table.cells = table.cells.select(
        STATION=line.str.slice(4, 11),
        DATE=line.str.slice(15, 12),
        LATITUDE=line.str.slice(28, 6).cast(pl.Float64) / 1000,
        LONGITUDE=line.str.slice(34, 7).cast(pl.Float64) / 1000,
        REPORT_TYPE=line.str.slice(41, 5),
        ELEVATION=line.str.slice(46, 5),
        WND=packed(line, 60, 3, 1, 1, 4, 1),
        TMP=packed(line, 87, 5, 1),
        SLP=packed(line, 99, 5, 1),
        MA1=packed(added.str.extract(r"MA1(\d{5}.\d{5}.)"), 0, 5, 1, 5, 1),
        OC1=packed(added.str.extract(r"OC1(\d{4}.)"), 0, 4, 1),
    )
    layout = Layout()
    isd_csv(table, layout)
    return table, layout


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
    in_utc(layout, "NOAA ISD-Lite", meanings)
    if station := re.match(r"(\w{6}-\d{5})-\d{4}", sheet.file_name):
        layout.source_station = station[1]
    return read_table(sheet, Header(SPACES, names.split(), 0)), layout


def _minutes(text: pl.Series) -> pl.Series:
    hhmm = text.str.replace(":", "").cast(pl.Int32, strict=False)
    return hhmm // 100 * 60 + hhmm % 100


def _zone_beside_utc(local: pl.Series, utc: pl.Series) -> str | None:
    """The zone of a clock, from its readings as HHMM beside UTC's."""
    offsets = ((_minutes(local) - _minutes(utc) + 690) % 1440 - 690).drop_nulls()
    usual = offsets.mode().min()
    if not isinstance(usual, int) or usual % 15 or (offsets == usual).sum() < 0.8 * len(offsets):
        return None
    return offset_name(usual * 60)


def _clock_readings(stamps: pl.Series) -> pl.Series:
    """HHMM, however a spreadsheet has spelled the stamps. The order of day and month does not matter."""
    for order in (None, "mdy", "dmy"):
        with suppress(UnreadableError):
            return read_stamps(stamps, order).times.dt.to_string("%H%M")
    return stamps.clear(len(stamps))


def lcd(table: Table, layout: Layout) -> bool:
    """Local Climatological Data. Version 1 is in mph, °F and inHg; version 2 has the same names in metric units."""
    by_lower = {name.lower(): name for name in table.cells.columns}
    if (speed := by_lower.get("hourlywindspeed")) is None or "date" not in by_lower:
        return False
    if report := by_lower.get("report_type") or by_lower.get("reporttpye"):  # so spelled in the oldest downloads
        _drop_summaries(table, layout, report)
    start, station = table.cells.head(3000).cast(pl.String), by_lower.get("station")
    has_new_id = station and start[station].str.contains(r"^[A-Z]{2}\w{9}$").any()
    is_second = bool(has_new_id or start[speed].str.contains(r"\.\d*[1-9]").any())
    quantities = {
        "hourlywindspeed": Q.SPEED,
        "hourlywindgustspeed": Q.GUST,
        "hourlywinddirection": Q.DIRECTION,
        "hourlydrybulbtemperature": Q.TEMPERATURE,
        "hourlydrybulbtempf": Q.TEMPERATURE,
        "hourlystationpressure": Q.PRESSURE,
        "hourlysealevelpressure": Q.SEA_LEVEL_PRESSURE,
        "hourlyrelativehumidity": Q.HUMIDITY,
    }
    columns = {by_lower[key]: quantity for key, quantity in quantities.items() if key in by_lower}
    texts = {name: pl.col(name).cast(pl.String) for name in columns}
    table.cells = table.cells.with_columns(
        *(text.str.ends_with("s").fill_null(False).alias(f"{name} suspect") for name, text in texts.items()),
        *(text.str.strip_chars_end("s") for text in texts.values()),
    )
    unit = unit_by_metar(table.cells, speed) or ("m/s" if is_second else "mph")
    degrees, pressure = ("°C", "hPa") if unit == "m/s" else ("°F", "inHg")
    units = {Q.DIRECTION: "deg", Q.TEMPERATURE: degrees, Q.HUMIDITY: "%", Q.SPEED: unit, Q.GUST: unit}
    meanings: dict[str, Meaning | None] = {name: Meaning(q, units.get(q, pressure)) for name, q in columns.items()}
    in_utc(layout, f"NOAA LCD {2 if is_second else 1}", meanings)
    layout.suspect = {name: pl.col(f"{name} suspect") for name in columns}
    layout.spot_reports, layout.zero_direction_is_calm, layout.time_columns = True, True, [by_lower["date"]]
    layout.station_column, layout.name_column = station, by_lower.get("name") or by_lower.get("station_name")
    layout.clock, layout.clock_is_fixed = None, False
    if (metar := metar_column(start)) and (station is None or table.cells[station].n_unique() == 1):
        local = _clock_readings(start[by_lower["date"]])
        layout.clock = _zone_beside_utc(local, start[metar].str.extract(r"\b\d\d(\d{4})Z"))
        layout.clock_is_fixed = layout.clock is not None
    if layout.clock is None:
        layout.notices.append("The stamps are local standard time; give --timezone as a fixed offset, such as -05:00.")
    return True


def ghcnh(table: Table, layout: Layout) -> bool:
    if not has(table, "wind_speed") or not any(
        has(table, f"wind_speed_{end}") for end in ("Quality_Code", "Report_Type")
    ):
        return False
    meanings: dict[str, Meaning | None] = {
        "wind_speed": Meaning(Q.SPEED, "m/s"),
        "wind_gust": Meaning(Q.GUST, "m/s"),
        "wind_direction": Meaning(Q.DIRECTION, "deg", missing=(999,)),
        "temperature": Meaning(Q.TEMPERATURE, "°C"),
        "station_level_pressure": Meaning(Q.PRESSURE, "hPa"),
        "sea_level_pressure": Meaning(Q.SEA_LEVEL_PRESSURE, "hPa"),
        "relative_humidity": Meaning(Q.HUMIDITY, "%"),
    }
    in_utc(layout, "NOAA GHCNh", meanings)
    if has(table, "wind_speed_Report_Type"):
        _drop_summaries(table, layout, "wind_speed_Report_Type")
    layout.suspect = {
        name: pl.col(code).cast(pl.String).str.contains(_GHCNH_REJECTED).fill_null(False)
        for name in meanings
        if has(table, code := f"{name}_Quality_Code")
    }
    layout.spot_reports, layout.zero_direction_is_calm = True, True
    layout.time_columns = ["DATE"] if has(table, "DATE") else []
    layout.station_column = next((name for name in ("STATION", "Station_ID") if has(table, name)), None)
    layout.name_column = "Station_name" if has(table, "Station_name") else None
    return True


def gsod(table: Table, layout: Layout) -> bool:
    if not has(table, "DATE", "WDSP", "MXSPD"):
        return False
    meanings: dict[str, Meaning | None] = {
        "WDSP": Meaning(Q.SPEED, "knots", missing=(999.9,)),
        "GUST": Meaning(Q.GUST, "knots", missing=(999.9,)),
        "TEMP": Meaning(Q.TEMPERATURE, "°F", missing=(9999.9,)),
        "SLP": Meaning(Q.SEA_LEVEL_PRESSURE, "hPa", missing=(9999.9,)),
    }
    in_utc(layout, "NOAA GSOD", meanings)
    layout.stamp, layout.name_column = "start", "NAME" if has(table, "NAME") else None
    return True


def gsod_fixed_width(sheet: Sheet) -> tuple[Table, Layout] | None:
    """The older .op files, whose header has no names for the counts between the values."""
    if sheet.lines is None or not sheet.lines[0].startswith("STN--- WBAN   YEARMODA"):
        return None
    names = "STATION WBAN DATE TEMP n1 DEWP n2 SLP n3 STP n4 VISIB n5 WDSP n6 MXSPD GUST MAX MIN PRCP SNDP FRSHTT"
    table, layout = read_table(sheet, Header(SPACES, names.split(), 1)), Layout(station_column="STATION")
    table.cells = table.cells.with_columns(STATION=pl.col("STATION") + pl.col("WBAN"))
    gsod(table, layout)
    return table, layout


def asos(table: Table, layout: Layout) -> bool:
    time = next((name for name in table.cells.columns if re.fullmatch(r"valid(?:\(.*\))?", name)), None)
    if time is None or not (has(table, "station", "sknt") or has(table, "station", "sped")):
        return False
    speed = {"sknt": Meaning(Q.SPEED, "knots")} if has(table, "sknt") else {"sped": Meaning(Q.SPEED, "mph")}
    temperature = "tmpc" if has(table, "tmpc") else "tmpf"
    meanings: dict[str, Meaning | None] = {
        **speed,
        "drct": Meaning(Q.DIRECTION, "deg"),
        **dict.fromkeys(("gust", "gust_sknt"), Meaning(Q.GUST, "knots")),
        "gust_mph": Meaning(Q.GUST, "mph"),
        temperature: Meaning(Q.TEMPERATURE, "°C" if temperature == "tmpc" else "°F"),
        "relh": Meaning(Q.HUMIDITY, "%"),
        "mslp": Meaning(Q.SEA_LEVEL_PRESSURE, "hPa"),
        "pres1": Meaning(Q.PRESSURE, "inHg"),
    }
    by_minute = any(has(table, name) for name in ("station_name", "gust_sknt", "pres1"))
    in_utc(layout, "Iowa ASOS, one-minute" if by_minute else "Iowa ASOS", meanings)
    layout.spot_reports, layout.zero_direction_is_calm = not by_minute, True
    layout.station_column, layout.time_columns = "station", [time]
    layout.name_column = "station_name" if has(table, "station_name") else None
    # The download's zone is the user's choice. The METAR text, always in UTC, can confirm it.
    confirmed = False
    if has(table, "metar"):
        sent = table.cells["metar"].str.extract(r" \d\d(\d{4})Z")
        agree = (sent == table.cells[time].str.extract(r"(\d\d:\d\d)").str.replace(":", "")).drop_nulls()
        confirmed = agree.sum() > 0.9 * len(agree)
    if not confirmed:
        layout.clock, layout.clock_is_fixed = None, False
    return True


def asos_minutes(sheet: Sheet) -> tuple[Table, Layout] | None:
    """NOAA's own one-minute files (DSI-6405): the two-minute mean and the peak, in knots."""
    if (table := _matching_lines(sheet, _MINUTE_LINE)) is None:
        return None
    table.cells = table.cells["line"].str.extract_groups(_MINUTE_LINE).struct.unnest()
    layout = Layout("NOAA ASOS, one-minute", standard_height_m=WMO_HEIGHT_M, only_listed=True, step_s=60)
    layout.clock = _zone_beside_utc(table.cells["local"].str.slice(8), table.cells["utc"])
    layout.station_column, layout.time_columns, layout.clock_is_fixed = "station", ["local"], True
    layout.site = Site(timezone=layout.clock)
    layout.meanings = {
        "speed": Meaning(Q.SPEED, "knots"),
        "gust": Meaning(Q.GUST, "knots"),
        "direction": Meaning(Q.DIRECTION, "deg"),
    }
    return table, layout
