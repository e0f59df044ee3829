"""Air density for each record, from the best that the station has."""

from dataclasses import dataclass

import numpy as np

from reportgen.cleaning.sensors import Mast
from reportgen.models import air
from reportgen.models.arrays import Floats


@dataclass(frozen=True)
class Density:
    by_height: dict[float, Floats]
    source: str
    notices: list[str]


def _pressure(mast: Mast, height_m: float, elevation_m: float | None) -> tuple[Floats, Floats, str]:
    """Pressure, the height above the ground that it holds for, and what it is in words."""
    pressure_hpa, level_m = mast.nearest("pressure", height_m)
    words = "station pressure"
    if elevation_m is None:
        return pressure_hpa, level_m, words
    if not np.isnan(pressure_hpa).all():
        typical, expected = (
            float(np.nanmedian(pressure_hpa)),
            air.standard_pressure_hpa(elevation_m + np.nanmedian(level_m)),
        )
        if typical - expected < 35 or abs(typical - 1013.25) > 25:
            return pressure_hpa, level_m, words
        words = f"a pressure too high for {elevation_m:g} m, taken as reduced to sea level and carried back up"
    else:
        pressure_hpa, words = mast.nearest("sea_level_pressure", 0)[0], "sea-level pressure carried up to the site"
    if np.isnan(pressure_hpa).all():
        pressure_hpa, words = np.full(len(pressure_hpa), 1013.25), "the standard pressure for the site's elevation"
    return pressure_hpa, np.full(len(pressure_hpa), -elevation_m), words


def _filled_by_month(density: Floats, mast: Mast) -> Floats:
    known = ~np.isnan(density)
    month = mast.time_s.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64) % 12
    counts = np.bincount(month[known], minlength=12)
    means = np.bincount(month[known], density[known], minlength=12) / np.maximum(counts, 1)
    return np.where(known, density, np.where(counts > 0, means, density[known].mean())[month])


def air_densities(mast: Mast, heights_m: list[float], elevation_m: float | None, configured: float | None) -> Density:
    def constant(kgm3: float) -> Floats:
        return np.full(len(mast.time_s), kgm3)

    if configured is not None:
        return Density(
            {h: constant(configured) for h in heights_m},
            "configured",
            [f"Air density is set to {configured:g} kg/m³."],
        )
    measured, words, share = {}, "", 0.0
    for height_m in heights_m:
        temperature_c, level_m = mast.nearest("temperature", height_m)
        temperature_c = temperature_c - air.LAPSE_K_PER_M * (height_m - level_m)
        pressure_hpa, level_m, words = _pressure(mast, height_m, elevation_m)
        pressure_hpa = air.pressure_above(pressure_hpa, temperature_c, height_m - level_m)
        density = air.air_density(temperature_c, pressure_hpa, np.nan_to_num(mast.nearest("humidity", height_m)[0]))
        share = float(np.mean(~np.isnan(density)))
        if share >= 0.1:
            measured[height_m] = _filled_by_month(density, mast).round(6)
    if measured and len(measured) == len(heights_m):
        weather = "temperature, humidity" if mast.of("humidity") else "temperature (as dry air)"
        notice = f"Air density at each height comes from each record's {weather} and {words}."
        if share < 0.995:
            notice += f" The {1 - share:.0%} of records without them take the mean of their calendar month."
        return Density(measured, "measured", [notice])
    if elevation_m is not None:
        by_height = {
            h: constant(air.STANDARD_AIR_DENSITY * float(air.density_ratio(elevation_m + h))) for h in heights_m
        }
        notice = f"With no temperature, air density is that of the standard atmosphere at a site {elevation_m:g} m up."
        return Density(by_height, "elevation", [notice])
    why = (
        "Sea-level pressure is no use without the elevation"
        if mast.of("sea_level_pressure")
        else "There is no usable pressure and temperature"
    )
    notice = f"{why}, so air density is taken as 1.225 kg/m³, too much for a high site. --elevation improves it."
    return Density({h: constant(air.STANDARD_AIR_DENSITY) for h in heights_m}, "default", [notice])
