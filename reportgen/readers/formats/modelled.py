"""Weather models, reanalyses and typical years. The report labels them as such."""

import calendar
import re
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

import polars as pl

from reportgen.readers.containers import Sheet
from reportgen.readers.layout import Layout
from reportgen.readers.names import Meaning, fold
from reportgen.readers.netcdf_names import ERA5_NAMES
from reportgen.readers.numbers import parse_number
from reportgen.readers.statements import ELEVATIONS_M, named_kind
from reportgen.readers.table import Header, Table, read_table, split
from reportgen.readers.types import Quantity as Q
from reportgen.readers.types import Site
from reportgen.zones import canonical_zone, offset_name


def _cells(line: str) -> list[str]:
    return split(line, max(",;\t", key=line.count))


def _zone(hours: float | None) -> str | None:
    return None if hours is None or abs(hours) > 14 else offset_name(round(hours * 3600))


def _typical_year(layout: Layout, name: str, site: Site, years: pl.Series, has_leap_day: bool) -> str:
    """Marks the layout, and returns the one year in which all the months are placed."""
    layout.format, layout.kind, layout.site, layout.clock = name, "typical_year", site, site.timezone
    layout.stamp, layout.step_s, layout.standard_height_m, layout.only_listed = "end", 3600, 10.0, True
    layout.clock_is_fixed = True
    year = str(years[0]) if years.n_unique() == 1 else "2000" if has_leap_day else "2001"
    if years.n_unique() > 1:
        layout.notices.append(f"The months of this typical year come from different years; all were placed in {year}.")
    return year


def _within_the_hour(table: Table, layout: Layout, records_an_hour: float) -> None:
    """Hour 1 is the day's first, and its records end at equal distances. Not every writer fills in the minute."""
    if records_an_hour > 1 and 60 % records_an_hour == 0:
        layout.step_s = round(3600 / records_an_hour)
        minutes = pl.int_range(1, pl.len() + 1).over("month", "day", "hour") * layout.step_s // 60
        table.cells = table.cells.with_columns(hour=pl.col("hour").cast(pl.Int32, strict=False) - 1, minute=minutes)
        layout.time_columns.append("minute")


def epw(sheet: Sheet) -> tuple[Table, Layout] | None:
    if sheet.lines is None or not sheet.lines[0].startswith("LOCATION,") or len(sheet.lines) < 9:
        return None
    used = {
        0: "year",
        1: "month",
        2: "day",
        3: "hour",
        4: "minute",
        6: "dry_bulb",
        8: "relative_humidity",
        9: "pressure",
        13: "global_horizontal",
        20: "wind_direction",
        21: "wind_speed",
    }
    width = max(len(split(sheet.lines[8], ",")), 35)
    table = read_table(sheet, Header(",", [used.get(n, f"field{n + 1}") for n in range(width)], 8))
    place = [*_cells(sheet.lines[0]), *[""] * 10]
    latitude, longitude, hours, elevation_m = map(parse_number, place[6:10])
    site = Site(None if place[1] in ("", "unknown", "-") else place[1], latitude, longitude, elevation_m, _zone(hours))
    layout = Layout(time_columns=["year", "month", "day", "hour"])
    if table.cells.height:
        dates = table.cells.select(pl.col("month", "day").cast(pl.Int32, strict=False))
        leap_day = ((dates["month"] == 2) & (dates["day"] == 29)).any()
        table.cells = table.cells.with_columns(
            year=pl.lit(_typical_year(layout, "EPW", site, table.cells["year"], leap_day))
        )
        _within_the_hour(table, layout, parse_number([*split(sheet.lines[7], ","), "", ""][2]) or 1)
    layout.meanings = {
        "wind_speed": Meaning(Q.SPEED, "m/s", missing=(999,)),
        "wind_direction": Meaning(Q.DIRECTION, "deg", missing=(999,)),
        "dry_bulb": Meaning(Q.TEMPERATURE, "°C", missing=(99.9,)),
        "relative_humidity": Meaning(Q.HUMIDITY, "%", missing=(999,)),
        "pressure": Meaning(Q.PRESSURE, "Pa", missing=(999999,)),
        "global_horizontal": Meaning(Q.IRRADIANCE, "Wh/m²", missing=(9999,)),
    }
    return table, layout


def tmy3(table: Table, layout: Layout) -> bool:
    date = "Date (MM/DD/YYYY)"
    if not {date, "Time (HH:MM)", "Wspd (m/s)"} <= set(table.cells.columns) or table.cells.is_empty():
        return False
    place = [*_cells(table.preamble[0] if table.preamble else ""), *[""] * 7]
    hours, latitude, longitude, elevation_m = map(parse_number, place[3:7])
    dates = table.cells[date]
    site = Site(place[1] or None, latitude, longitude, elevation_m, _zone(hours))
    year = _typical_year(layout, "TMY3", site, dates.str.extract(r"(\d+)$"), dates.str.contains("^0?2/29").any())
    table.cells = table.cells.with_columns(dates.str.replace(r"\d+$", year))
    layout.date_order, layout.time_columns = "mdy", [date, "Time (HH:MM)"]
    layout.meanings = {
        "Wspd (m/s)": Meaning(Q.SPEED, "m/s"),
        "Wdir (degrees)": Meaning(Q.DIRECTION, "deg"),
        "Dry-bulb (C)": Meaning(Q.TEMPERATURE, "°C"),
        "RHum (%)": Meaning(Q.HUMIDITY, "%"),
        "Pressure (mbar)": Meaning(Q.PRESSURE, "hPa"),
        "GHI (W/m^2)": Meaning(Q.IRRADIANCE, "W/m²"),
    }
    return True


def wind_toolkit(table: Table, layout: Layout) -> bool:
    if not table.preamble or not table.preamble[0].startswith("SiteID"):
        return False
    rows = map(_cells, table.preamble)  # older downloads give each fact a line
    facts = {key: parse_number(value) for row in rows for key, value in zip(row[::2], row[1::2], strict=False)}
    layout.format, layout.kind = "WIND Toolkit", "modelled"
    layout.clock, layout.clock_is_fixed = _zone(facts.get("Data Timezone")), True
    layout.site = Site(None, facts.get("Latitude"), facts.get("Longitude"), None, _zone(facts.get("Site Timezone")))
    if "Minute" in table.cells.columns and (table.cells["Minute"] == "30").all():
        layout.stamp, layout.stamp_is_assumed = "middle", True
    return True


def open_meteo_block(sheet: Sheet) -> Sheet:
    """Of the current, quarter-hourly, hourly and daily blocks of a download, only the one with the most wind."""
    if sheet.lines is None or "utc_offset_seconds" not in sheet.lines[0]:
        return sheet
    starts = sheet.lines.str.contains(r"^(?:location_id[,;\t])?time[,;\t]").arg_true().to_list()
    blocks = dict(pairwise([*starts, len(sheet.lines)]))
    windy = [start for start in starts if re.search(r"wind_?speed_\d+m(?!_m)", sheet.lines[start])]
    if len(starts) < 2 or not windy:
        return sheet
    best = max(windy, key=lambda start: blocks[start] - start)
    others = [line for start, end in blocks.items() if start != best for line in range(start, end)]
    notice = f"Of its {len(starts)} tables, the one from line {best + 1} was read."
    return replace(sheet, lines=sheet.lines.clone().scatter(others, ""), notices=(*sheet.notices, notice))


def _open_meteo_place(facts: dict[str, str]) -> tuple[str | None, Site]:
    latitude, longitude, elevation_m, offset_s = (
        parse_number(facts.get(key, "")) for key in ("latitude", "longitude", "elevation", "utc_offset_seconds")
    )
    # One offset holds for the whole download, whatever the zone's daylight saving does meanwhile.
    clock = _zone((offset_s or 0) / 3600)
    try:
        zone: str | None = canonical_zone(facts.get("timezone", ""))
    except ValueError:
        zone = clock
    return clock, Site(None, latitude, longitude, elevation_m, zone)


def open_meteo(table: Table, layout: Layout) -> bool:
    rows = [_cells(line) for line in table.preamble if line.strip(",; \t")]
    if len(rows) < 2 or "utc_offset_seconds" not in rows[0]:
        return False
    layout.format, layout.kind, layout.speed_unit, layout.clock_is_fixed = "Open-Meteo", "modelled", "km/h", True
    places = {row[0]: _open_meteo_place(dict(zip(rows[0], row, strict=False))) for row in rows[1:]}
    layout.clock, layout.site = places[rows[1][0]]
    if "location_id" in table.cells.columns and len(places) > 1:
        layout.station_column, layout.stations = "location_id", places
    if "shortwave_radiation (W/m²)" in table.cells.columns:
        layout.meanings["shortwave_radiation (W/m²)"] = Meaning(Q.IRRADIANCE, "W/m²")
    return True


def nasa_power(table: Table, layout: Layout) -> bool:
    text = "\n".join(table.preamble)
    if "-BEGIN HEADER-" not in text:
        return False
    layout.format, layout.kind, layout.speed_unit, layout.speed_height_m = "NASA POWER", "modelled", "m/s", None
    elevation = re.search(r"= *(-?[\d.]+) meters", text)
    layout.site = replace(layout.site, elevation_m=parse_number(elevation[1]) if elevation else None)
    if re.search(r"\bin UTC\b", text):
        layout.clock, layout.clock_is_fixed = "UTC", True
    elif layout.site.longitude is not None:
        layout.clock = _zone(round(layout.site.longitude / 15))
        layout.notices.append(
            f"Stamps were taken as local solar time ({layout.clock}), POWER's default. --timezone sets it."
        )
    sun = re.search(r"^ALLSKY_SFC_SW_DWN .*\((.*)\)", text, re.MULTILINE)
    units = {"Wh/m^2": "Wh/m²", "W/m^2": "W/m²", "MJ/hr": "MJ/m²", "MJ/m^2/day": "MJ/m²", "kW-hr/m^2/day": "kWh/m²"}
    layout.meanings = {
        "PS": Meaning(Q.PRESSURE, "kPa"),
        "T2M": Meaning(Q.TEMPERATURE, "°C", height_m=2),
        "ALLSKY_SFC_SW_DWN": Meaning(Q.IRRADIANCE, units[sun[1]]) if sun and sun[1] in units else None,
    }
    for name in table.cells.columns:
        if match := re.fullmatch(r"W([SD])(\d+)M(_\w+)?", name):
            quantity, unit = (Q.SPEED, "m/s") if match[1] == "S" else (Q.DIRECTION, "deg")
            layout.meanings[name] = None if match[3] else Meaning(quantity, unit, height_m=float(match[2]))
    return True


def era5(table: Table, layout: Layout) -> bool:
    names = set(table.cells.columns)
    has_pair = {"u10", "v10"} <= names or {"u100", "v100"} <= names
    # Masts and other models name their components so too, but have more than ERA5's two heights.
    others = {name for name in names if re.fullmatch(r"[uv]\d+", name)} - set(ERA5_NAMES)
    is_older = "time" in names and not others and names & {"latitude", "t2m", "sp", "expver", "number"}
    if not has_pair or not ("valid_time" in names or is_older):
        return False
    layout.format, layout.kind, layout.clock, layout.clock_is_fixed = "ERA5", "modelled", "UTC", True
    layout.time_columns, layout.only_listed = ["valid_time" if "valid_time" in names else "time"], True
    layout.meanings = dict(ERA5_NAMES)
    return True


def merra2(table: Table, layout: Layout) -> bool:
    if not {"WS50m_m/s", "WD50m_deg", "T2M_degC", "PS_hPa"} <= set(table.cells.columns):
        return False
    layout.format, layout.kind = "MERRA-2 export", "modelled"
    layout.notices.append("The column names are those of a MERRA-2 export, so it counts as modelled data.")
    return True


def vortex(table: Table, layout: Layout) -> bool:
    if not {"YYYYMMDD", "HHMM", "M(m/s)"} <= set(table.cells.columns):
        return False
    layout.format, layout.kind = "Vortex", "modelled"
    layout.meanings["M(m/s)"] = Meaning(Q.SPEED, "m/s")
    return True


def pvgis(table: Table, layout: Layout) -> bool:
    names = table.cells.columns
    if names[0] not in ("time", "time(UTC)") or "WS10m" not in names or table.cells[names[0]].dtype != pl.String:
        return False
    if not table.cells[names[0]].head(1).str.contains(r"^\d{8}:\d{4}$").all():
        return False
    is_typical = any(line.startswith("month,year") for line in table.preamble)
    layout.format, layout.kind, layout.only_listed = "PVGIS", "typical_year" if is_typical else "modelled", True
    layout.clock, layout.clock_is_fixed, layout.stamp = "UTC", True, "start"
    layout.site = replace(layout.site, timezone=None)
    # The minutes are those of the satellite's picture; the wind is the reanalysis's for that hour.
    table.cells = table.cells.with_columns(pl.col(names[0]).str.replace(r"\d\d$", "00"))
    layout.meanings = {
        "WS10m": Meaning(Q.SPEED, "m/s", height_m=10),
        "WD10m": Meaning(Q.DIRECTION, "deg", height_m=10),
        "T2m": Meaning(Q.TEMPERATURE, "°C", height_m=2),
        "RH": Meaning(Q.HUMIDITY, "%"),
        "SP": Meaning(Q.PRESSURE, "Pa"),
        "G(h)": Meaning(Q.IRRADIANCE, "W/m²"),
    }
    return True


def sam_csv(table: Table, layout: Layout) -> bool:
    """The solar weather files of NREL's System Advisor Model, among them the NSRDB's. None of them is a measurement."""
    rows = [_cells(line) for line in table.preamble if line.strip(",; \t")]
    pairs = (dict(zip(map(fold, keys), values, strict=False)) for keys, values in pairwise(rows))
    facts = next((pair for pair in pairs if {"source", "latitude", "time zone"} <= set(pair)), None)
    if facts is None:
        return False
    source = fold(facts["source"])
    if "nsrdb" in source or "psm" in source:
        layout.format, layout.kind, layout.speed_height_m = "NSRDB", "modelled", 2.0
        layout.height_source = "the NSRDB's definition of its wind"
    else:
        is_typical = re.search("tmy|iwec|epw|cwec|swera|intl|ishrae", source)
        layout.format, layout.standard_height_m = "SAM CSV", 10.0
        layout.kind = "typical_year" if is_typical else layout.kind
    layout.speed_unit, layout.clock_is_fixed = layout.speed_unit or "m/s", True
    if facts.get("city", "-") not in ("", "-"):
        layout.site = replace(layout.site, name=facts["city"])
    return True


def srw(sheet: Sheet) -> tuple[Table, Layout] | None:
    """SAM's wind file: the site, a description, then rows of names, units and heights. Its rows have no times."""
    if sheet.lines is None or len(sheet.lines) < 6:
        return None
    place, _, names, units, heights = ([*_cells(line)] for line in sheet.lines.head(5))
    known = {"temperature", "temp", "pressure", "pres", "speed", "velocity", "direction", "dir", ""}
    words = set(map(fold, names))
    if len(place) < 8 or not words <= known or not words & {"speed", "velocity"} or not parse_number(heights[0]):
        return None
    labels = [f"{name} {height}m" if name else "" for name, height in zip(names, heights, strict=False)]
    separator = max(",;\t", key=sheet.lines[2].count)
    table = read_table(sheet, Header(separator, labels, 5, 2, [units]))
    year, latitude, longitude, elevation_m = map(parse_number, place[4:8])
    has_year = year is not None and 1900 <= year <= 2100
    named = named_kind(fold(sheet.lines[1]))
    layout = Layout("SAM .srw", "typical_year" if not has_year else named[0] if named else "modelled", speed_unit="m/s")
    elevation_m = elevation_m if elevation_m and ELEVATIONS_M[0] <= elevation_m <= ELEVATIONS_M[1] else None
    layout.site = Site(None, latitude, longitude, elevation_m)
    rows, first = table.cells.height, datetime(int(year) if year and has_year else 2001, 1, 1)
    step_s = layout.step_s = 3600 // (rows // 8760) if rows % 8760 == 0 and rows else 3600
    times = (pl.int_range(rows, eager=True) * step_s * 1_000_000).cast(pl.Duration("us")) + first
    if calendar.isleap(first.year) and rows != 8784:  # SAM's years have no 29 February
        times = times.zip_with(times < first.replace(month=2, day=29), times + timedelta(days=1))
    table.cells, layout.time_columns, layout.stamp = table.cells.with_columns(time=times), ["time"], "start"
    layout.notices.append(f"The rows have no times; they were counted from 1 January {first.year}, as SAM does.")
    return table, layout
