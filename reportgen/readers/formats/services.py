"""Weather services whose short column names no reader could tell from the file alone."""

import polars as pl

from reportgen.readers.formats.archives import WMO_HEIGHT_M, has, in_utc
from reportgen.readers.layout import Layout
from reportgen.readers.names import Meaning
from reportgen.readers.numbers import parse_column
from reportgen.readers.table import Table
from reportgen.readers.types import Quantity as Q

_SPEED, _DIRECTION, _GUST = Meaning(Q.SPEED, "m/s"), Meaning(Q.DIRECTION, "deg"), Meaning(Q.GUST, "m/s")
_CELSIUS, _HUMIDITY = Meaning(Q.TEMPERATURE, "°C"), Meaning(Q.HUMIDITY, "%")
# The columns of Meteostat's older bulk files, which have no header: hourly, then daily.
_METEOSTAT_BULK = {
    13: "date hour temp dwpt rhum prcp snow wdir wspd wpgt pres tsun coco",
    11: "date tavg tmin tmax prcp snow wdir wspd wpgt pres tsun",
}


def _meteostat_names(table: Table) -> dict[str, str]:
    """The table's name for each of Meteostat's columns, or nothing if it is not Meteostat's."""
    if table.has_header:
        own = {"wpgt", "coco", "tsun", "wspd_source"} & set(table.cells.columns)
        is_part = has(table, "prcp", "tavg") or has(table, "dwpt", "rhum")
        return {name: name for name in table.cells.columns} if (own or is_part) and has(table, "wspd") else {}
    names = dict(zip(_METEOSTAT_BULK.get(table.cells.width, "").split(), table.cells.columns, strict=False))
    rows = table.cells.gather_every(table.cells.height // 200 + 1)
    if not names or not rows[names["date"]].str.contains(r"^\d{4}-\d\d-\d\d$").all():
        return {}
    ranges = {"wdir": (0, 360), "wspd": (0, 200), "pres": (900, 1090)}
    numbers = {name: parse_column(rows[names[name]]).values.drop_nulls() for name in ranges}
    # Many stations lack either the direction or the pressure.
    is_filled = len(numbers["wspd"]) and (len(numbers["pres"]) or (numbers["wdir"] > 200).any())
    return names if is_filled and all(numbers[name].is_between(*ranges[name]).all() for name in ranges) else {}


def meteostat(table: Table, layout: Layout) -> bool:
    if not (names := _meteostat_names(table)):
        return False
    meanings = {
        "wspd": Meaning(Q.SPEED, "km/h"),
        "wpgt": Meaning(Q.GUST, "km/h"),
        "wdir": _DIRECTION,
        **dict.fromkeys(("temp", "tavg"), Meaning(Q.TEMPERATURE)),
        "rhum": _HUMIDITY,
        "pres": Meaning(Q.SEA_LEVEL_PRESSURE, "hPa"),
    }
    in_utc(layout, "Meteostat", {names[name]: meaning for name, meaning in meanings.items() if name in names})
    layout.clock_is_fixed = False  # its library can give local time
    layout.notices.append("The columns are Meteostat's, whose speeds are in km/h. --unit sets another unit.")
    if not table.has_header:
        layout.time_columns = [names[name] for name in ("date", "hour") if name in names]
    if has(table, "wspd_source"):
        from_model = pl.col("wspd_source").cast(pl.String).str.contains("forecast|mosmix|model").fill_null(False)
        if table.cells.select(from_model.sum() > pl.col("wspd_source").count() / 2).item():
            layout.kind = "modelled"
        else:
            layout.suspect["wspd"] = from_model
    return True


def rp5(table: Table, layout: Layout) -> bool:
    if not (has(table, "DD", "Ff", "Po") or has(table, "DD", "Ff", "P0")):
        return False
    layout.format, layout.standard_height_m, layout.only_listed = "rp5", WMO_HEIGHT_M, True
    layout.time_columns, layout.date_order, layout.spot_reports = table.cells.columns[:1], "dmy", True
    layout.meanings = {
        "Ff": _SPEED,
        "DD": _DIRECTION,
        "ff10": _GUST,
        "T": _CELSIUS,
        "U": _HUMIDITY,
        **dict.fromkeys(("Po", "P0"), Meaning(Q.PRESSURE, "mmHg")),
    }
    return True


def meteo_france(table: Table, layout: Layout) -> bool:
    if has(table, "numer_sta", "date", "ff", "dd"):
        synop = {"ff": _SPEED, "dd": _DIRECTION, "raf10": _GUST, "t": Meaning(Q.TEMPERATURE, "K"), "u": _HUMIDITY}
        in_utc(layout, "Météo-France SYNOP", {**synop, "pres": Meaning(Q.PRESSURE, "Pa")})
        layout.station_column, layout.spot_reports = "numer_sta", True
    elif has(table, "NUM_POSTE", "AAAAMMJJHH", "FF"):
        hourly = {"FF": _SPEED, "DD": _DIRECTION, "FXI": _GUST, "T": _CELSIUS, "U": _HUMIDITY}
        in_utc(layout, "Météo-France", {**hourly, "PSTAT": Meaning(Q.PRESSURE, "hPa")})
        layout.clock_is_fixed, layout.spot_reports = False, True  # the overseas stations keep local time
    elif has(table, "NUM_POSTE", "AAAAMMJJ", "FFM"):
        in_utc(layout, "Météo-France", {"FFM": _SPEED, "FXI": _GUST, "TM": _CELSIUS})
    else:
        return False
    layout.zero_direction_is_calm, layout.name_column = True, "NOM_USUEL" if has(table, "NOM_USUEL") else None
    return True


def meteo_swiss(table: Table, layout: Layout) -> bool:
    """The last two letters of a name give the step: z0 ten minutes, h0 an hour, d0 a day."""
    step = next((s for s in "zhd" if has(table, f"fkl010{s}0") or has(table, f"fu3010{s}0")), None)
    if step is None:
        return False
    code, unit = ("fkl", "m/s") if has(table, f"fkl010{step}0") else ("fu3", "km/h")
    meanings: dict[str, Meaning | None] = {
        f"{code}010{step}0": Meaning(Q.SPEED, unit),
        f"{code}010{step}1": Meaning(Q.GUST, unit),
        f"dkl010{step}0": _DIRECTION,
        **dict.fromkeys(("tre200s0", f"tre200{step}0"), _CELSIUS),
        **dict.fromkeys(("prestas0", f"presta{step}0"), Meaning(Q.PRESSURE, "hPa")),
    }
    in_utc(layout, "MeteoSwiss", meanings)
    layout.stamp, layout.stamp_is_assumed = "start" if step == "d" else "end", True
    return True
