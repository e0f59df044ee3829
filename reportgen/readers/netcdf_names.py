"""What a NetCDF variable holds: by its CF standard name, else its long name, else its own name."""

import re
from dataclasses import replace
from typing import Any

from reportgen.readers.names import Meaning, fold, forced_meaning, meaning_of, roles_in
from reportgen.readers.netcdf_axes import attribute
from reportgen.readers.numbers import parse_number
from reportgen.readers.types import Quantity as Q
from reportgen.readers.units import find_unit, fits

_STANDARD_NAMES = {
    "wind_speed": Q.SPEED,
    "wind_from_direction": Q.DIRECTION,
    "wind_speed_of_gust": Q.GUST,
    "eastward_wind": Q.EASTWARD,
    "northward_wind": Q.NORTHWARD,
    "x_wind": Q.EASTWARD,
    "y_wind": Q.NORTHWARD,
    "air_temperature": Q.TEMPERATURE,
    "air_pressure": Q.PRESSURE,
    "surface_air_pressure": Q.PRESSURE,
    "air_pressure_at_mean_sea_level": Q.SEA_LEVEL_PRESSURE,
    "air_pressure_at_sea_level": Q.SEA_LEVEL_PRESSURE,
    "relative_humidity": Q.HUMIDITY,
    "surface_downwelling_shortwave_flux_in_air": Q.IRRADIANCE,
    "surface_incoming_shortwave_flux": Q.IRRADIANCE,
}
ERA5_NAMES = {
    **{f"u{height}": Meaning(Q.EASTWARD, "m/s", height_m=height) for height in (10, 100)},
    **{f"v{height}": Meaning(Q.NORTHWARD, "m/s", height_m=height) for height in (10, 100)},
    **dict.fromkeys(("fg10", "i10fg"), Meaning(Q.GUST, "m/s", height_m=10)),
    "t2m": Meaning(Q.TEMPERATURE, "K", height_m=2),
    "sp": Meaning(Q.PRESSURE, "Pa"),
    "msl": Meaning(Q.SEA_LEVEL_PRESSURE, "Pa"),
    "ssrd": Meaning(Q.IRRADIANCE, "J/m²"),
}
# Pressure levels, tendencies and the like, which the reanalyses keep beside the wind near the ground.
_ALOFT = re.compile(r"\d ?_?hpa|tropopause|cloud|sigma|_to_direction|^surface_(?:east|north)ward_wind$")


def variable_meaning(variable: Any) -> Meaning | None:
    name, units = variable.name, fold(attribute(variable, "units"))
    standard, long = (attribute(variable, key)[:200] for key in ("standard_name", "long_name"))
    unit, scale, _ = find_unit({"k": "kelvin", "c": "°c"}.get(units, units))
    if (known := ERA5_NAMES.get(name)) and (not units or fits(unit, known.quantity)):
        return replace(known, unit=unit or known.unit)
    methods = re.findall("maximum|minimum|standard_deviation", attribute(variable, "cell_methods"))
    words = " ".join((name, long, *methods))
    if _ALOFT.search(fold(long)) or _ALOFT.search(standard.removeprefix("surface_")) or "code" in roles_in(name):
        return None
    by_long, by_name = meaning_of(long.replace("_", " ")), meaning_of(name)
    found = by_long if by_long and not by_long.weak else by_name if by_name and not by_name.weak else by_long or by_name
    if standard in _STANDARD_NAMES:
        # Deviations and extremes carry the standard name of what they describe.
        word = str(_STANDARD_NAMES[standard]).replace("speed", "wind speed")
        statistic = " ".join(roles_in(words) & {"sd", "max", "min", "vector"})
        found = meaning_of(f"{word} {statistic}") if statistic else Meaning(_STANDARD_NAMES[standard])
    elif "other" in roles_in(long) and not by_long:
        return None
    if found is None or (units not in ("", "1") and not fits(unit, found.quantity)):
        return None
    return replace(
        found,
        unit=unit or found.unit,
        scale=scale,
        height_m=_height_m(variable, long, found.quantity),
        bare_height=False,
    )


def _height_m(variable: Any, long_name: str, quantity: Q) -> float | None:
    for key in ("sensor_height", "measurement_height", "height", "instrument_height"):
        if height_m := parse_number(attribute(variable, key).removesuffix("m")):
            return height_m if 0 < height_m <= 1000 else None
    by_long, by_name = (forced_meaning(text.replace("_", " "), "", quantity) for text in (long_name, variable.name))
    by_level = forced_meaning(attribute(variable, "level_desc"), "", quantity)
    return next((m.height_m for m in (by_long, by_level) if m.height_m and not m.bare_height), by_name.height_m)
