"""Weather models, reanalyses and typical years. The report labels them as such."""

import re
from dataclasses import replace

import polars as pl

from reportgen.readers.containers import Sheet
from reportgen.readers.layout import Layout
from reportgen.readers.names import Meaning
from reportgen.readers.numbers import parse_number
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
    cells = _cells(table.preamble[0])
    facts = {key: parse_number(value) for key, value in zip(cells[::2], cells[1::2], strict=False)}
    layout.format, layout.kind = "WIND Toolkit", "modelled"
    layout.clock, layout.clock_is_fixed = _zone(facts.get("Data Timezone")), True
    layout.site = Site(None, facts.get("Latitude"), facts.get("Longitude"), None, _zone(facts.get("Site Timezone")))
    if "Minute" in table.cells.columns and (table.cells["Minute"] == "30").all():
        layout.stamp, layout.stamp_is_assumed = "middle", True
    return True


def open_meteo(table: Table, layout: Layout) -> bool:
    lines = [line for line in table.preamble if line.strip(",; \t")]
    if len(lines) < 2 or "utc_offset_seconds" not in lines[0]:
        return False
    layout.format, layout.kind, layout.speed_unit = "Open-Meteo", "modelled", "km/h"
    facts = dict(zip(_cells(lines[0]), _cells(lines[1]), strict=False))
    latitude, longitude, elevation_m, offset_s = (
        parse_number(facts.get(key, "")) for key in ("latitude", "longitude", "elevation", "utc_offset_seconds")
    )
    # One offset holds for the whole download, whatever the zone's daylight saving does meanwhile.
    layout.clock, layout.clock_is_fixed = _zone((offset_s or 0) / 3600), True
    try:
        zone: str | None = canonical_zone(facts.get("timezone", ""))
    except ValueError:
        zone = layout.clock
    layout.site = Site(None, latitude, longitude, elevation_m, zone)
    if "location_id" in table.cells.columns and len(lines) > 2:
        layout.station_column, layout.site = "location_id", Site(timezone=zone)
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
    if "valid_time" not in names or not ({"u10", "v10"} <= names or {"u100", "v100"} <= names):
        return False
    layout.format, layout.kind, layout.clock, layout.clock_is_fixed = "ERA5", "modelled", "UTC", True
    layout.time_columns, layout.only_listed = ["valid_time"], True
    layout.meanings = {
        **{f"u{height}": Meaning(Q.EASTWARD, "m/s", height_m=height) for height in (10, 100)},
        **{f"v{height}": Meaning(Q.NORTHWARD, "m/s", height_m=height) for height in (10, 100)},
        **dict.fromkeys(("fg10", "i10fg"), Meaning(Q.GUST, "m/s", height_m=10)),
        "t2m": Meaning(Q.TEMPERATURE, "K", height_m=2),
        "sp": Meaning(Q.PRESSURE, "Pa"),
        "msl": Meaning(Q.SEA_LEVEL_PRESSURE, "Pa"),
        "ssrd": Meaning(Q.IRRADIANCE, "J/m²"),
    }
    return True


def merra2(table: Table, layout: Layout) -> bool:
    if not {"WS50m_m/s", "WD50m_deg", "T2M_degC", "PS_hPa"} <= set(table.cells.columns):
        return False
    layout.format, layout.kind = "MERRA-2 export", "modelled"
    layout.notices.append("The column names are those of a MERRA-2 export, so it counts as modelled data.")
    return True
