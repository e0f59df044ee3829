"""Sources that are known by their columns alone, as when a download has been saved without its header lines."""

import re
from dataclasses import dataclass, field

from reportgen.readers.layout import Layout
from reportgen.readers.names import Meaning
from reportgen.readers.numbers import parse_column
from reportgen.readers.table import Table
from reportgen.readers.types import Doubt, Kind, Quantity


@dataclass(frozen=True)
class ColumnSet:
    source: str
    names: str  # patterns with spaces between them; each must match a column
    kind: Kind = "measured"
    unit: str | None = None
    offered_units: str = ""  # where the person who downloads chooses, and the file does not say which
    height_m: float | None = None
    clock: str | None = None
    meanings: dict[str, Meaning | None] = field(default_factory=dict)
    unless: str = r"(?i).*(?<![a-z])(?:sd|std|stddev)(?![a-z]).*"  # a column that only an instrument gives


_COLUMN_SETS = (
    ColumnSet("NASA POWER", r"WS(2|10|50)M YEAR|T2M|PRECTOT\w* MO|DOY|DY|RH2M|QV2M|PRECTOT\w*", "modelled", "m/s"),
    ColumnSet("MERRA-2", r"U(10|50)M V(10|50)M", "modelled", "m/s"),
    ColumnSet("ERA5", r"(\d+m_)?u_component_of_wind(_\d+m)?", "modelled", "m/s"),
    ColumnSet("the NSRDB", r"Wind.Speed Clearsky.DHI|Fill.Flag|Cloud.Type DNI", "modelled", "m/s", height_m=2),
    ColumnSet("the WIND Toolkit", r"wind.speed.at.\d+m.\(m/s\) Year Minute", "modelled"),
    ColumnSet("Solcast", r"CloudOpacity|cloud_opacity Period\w*|period\w*", "modelled", "m/s"),
    ColumnSet("meteoblue", r".*\[2.m.elevation.corrected\]", "modelled"),
    ColumnSet(
        "Open-Meteo",
        r"wind_?speed_\d+m\b.*|wind_?speed_10m_m.* temperature_2m.* "
        r"(apparent_temperature|weather_?code|pressure_msl|wind_?gusts_10m|cloud_?cover|.*_10m.\(km/h\)).*",
        "modelled",
        offered_units="km/h, m/s, mph or knots",
    ),
    ColumnSet(
        "Open-Meteo",
        "date wind_speed_10m temperature_2m",
        "modelled",
        offered_units="km/h, m/s, mph or knots",
        unless=r"wind_speed_(?!(10|80|100|120|180)m$).*",
    ),
    ColumnSet("a weather model", "[Uu]10 [Vv]10 [Uu]100 [Vv]100", "modelled", unless=r"[Uu](?!100?$)\d+"),
    ColumnSet("WRF", "XLAT|south_north XLONG?|west_east", "modelled", "m/s"),
    ColumnSet("Renewables.ninja", r"electricity wind_speed local_time", "modelled", "m/s"),
    ColumnSet("Environment Canada", r"CLIMATE_IDENTIFIER WIND_SPEED", unit="km/h"),
    ColumnSet("AEMET", r"velmedia racha dir", unit="m/s", meanings={"dir": None}),  # the direction of the day's gust
    ColumnSet("NOAA's abbreviated ISD", "YR--MODAHRMN SPD", unit="mph", clock="UTC"),
    ColumnSet(
        "SMET",
        "timestamp VW DW",
        meanings={"VW": Meaning(Quantity.SPEED, "m/s"), "DW": Meaning(Quantity.DIRECTION, "deg")},
    ),
    ColumnSet("AgriMet", r"[a-z]{4}_ws [a-z]{4}_ob", unit="mph"),
    ColumnSet("USCRN", "WIND_1_5", meanings={"WIND_1_5": Meaning(Quantity.SPEED, "m/s", height_m=1.5)}),
    ColumnSet(
        "Weather Underground",
        "_?wspdm _?wdird",
        meanings={
            **dict.fromkeys(("wspdm", "_wspdm"), Meaning(Quantity.SPEED, "km/h")),
            **dict.fromkeys(("wdird", "_wdird"), Meaning(Quantity.DIRECTION, "deg")),
        },
    ),
    ColumnSet("GHCN-Daily", r"AWND DATE", offered_units="mph or m/s"),
    ColumnSet("Visual Crossing", r"windspeed feelslike", offered_units="km/h or mph"),
    ColumnSet("Dark Sky", r"windSpeed windBearing", offered_units="mph, km/h or m/s"),
    ColumnSet("Davis WeatherLink", r"Wind.Speed Wind.Run Hi.Speed", offered_units="mph, km/h, knots or m/s"),
    ColumnSet("NOAA Tides and Currents", r"Speed Direction Gust X R", offered_units="knots or m/s"),
)


def _fits(known: ColumnSet, names: list[str]) -> bool:
    def has(pattern: str) -> bool:
        return any(re.fullmatch(pattern, name) for name in names)

    return all(map(has, known.names.split())) and not (known.kind != "measured" and has(known.unless))


def by_columns(table: Table, layout: Layout) -> bool:
    known = next((known for known in _COLUMN_SETS if _fits(known, table.cells.columns)), None)
    if known is None or (known.kind != "measured" and layout.says_measured and layout.kind == "measured"):
        return False
    if known.kind != "measured" and layout.kind == "measured":
        layout.kind = known.kind
        layout.notices.append(f"The columns are those of {known.source}, so it counts as modelled. --kind sets it.")
    layout.speed_unit = layout.speed_unit or known.unit
    if known.offered_units:
        layout.unit_in_doubt = f"the columns are those of {known.source}, which gives {known.offered_units}"
    if known.height_m and not layout.speed_height_m:
        layout.speed_height_m, layout.height_source = known.height_m, f"{known.source}'s definition of its wind"
    layout.clock, layout.meanings = layout.clock or known.clock, layout.meanings | known.meanings
    _daily_summaries(table, layout, known.source)
    return True


def _daily_summaries(table: Table, layout: Layout, source: str) -> None:
    if source == "GHCN-Daily" and not layout.speed_unit:
        speeds = parse_column(table.cells["AWND"]).values.drop_nulls()
        if len(speeds) >= 10 and (speeds == speeds.round()).all():  # the archive's own form, and not an order's
            layout.speed_unit, layout.speed_scale = "m/s", 0.1
    if source == "Visual Crossing" and "windspeedmean" in table.cells.columns:
        layout.meanings["windspeed"] = None
    elif source == "Visual Crossing" and "tempmax" in table.cells.columns:
        text = "In Visual Crossing's daily data, windspeed is the day's highest. --speed confirms the column."
        layout.doubts.append(Doubt("column", text))
