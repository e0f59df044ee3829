"""Air density, and the power that the wind carries."""

import numpy as np

from reportgen.models.arrays import Floats

STANDARD_AIR_DENSITY = 1.225  # kg/m³
GAS_CONSTANT_DRY = 287.05  # J/(kg K)
GAS_CONSTANT_VAPOUR = 461.5
GRAVITY = 9.80665
LAPSE_K_PER_M = 0.0065
ZERO_C_K = 273.15
_BAROMETRIC_EXPONENT = GRAVITY / (GAS_CONSTANT_DRY * LAPSE_K_PER_M)


def air_density(
    temperature_c: Floats | float, pressure_hpa: Floats | float, humidity_pct: Floats | float = 0.0
) -> Floats:
    """Density in kg/m³ of dry air plus vapour as ideal gases. Saturation pressure by the Magnus formula."""
    celsius = np.asarray(temperature_c, dtype=float)
    vapour_pa = np.minimum(humidity_pct, 100) / 100 * 611.2 * np.exp(17.62 * celsius / (243.12 + celsius))
    dry_pa = 100 * np.asarray(pressure_hpa) - vapour_pa
    return np.asarray((dry_pa / GAS_CONSTANT_DRY + vapour_pa / GAS_CONSTANT_VAPOUR) / (celsius + ZERO_C_K))


def pressure_above(pressure_hpa: Floats | float, temperature_c: Floats | float, rise_m: Floats | float) -> Floats:
    """Pressure `rise_m` higher, where the air has `temperature_c` at the top and the standard lapse rate."""
    top_k = np.asarray(temperature_c) + ZERO_C_K
    return np.asarray(pressure_hpa * (top_k / (top_k + LAPSE_K_PER_M * rise_m)) ** _BAROMETRIC_EXPONENT)


def standard_pressure_hpa(altitude_m: float) -> float:
    """Pressure of the International Standard Atmosphere."""
    return float(pressure_above(1013.25, 15 - LAPSE_K_PER_M * altitude_m, altitude_m))


def density_ratio(rise_m: Floats | float) -> Floats:
    """Density `rise_m` higher over the density here, in the standard atmosphere."""
    return np.asarray((1 - LAPSE_K_PER_M * np.asarray(rise_m) / (15 + ZERO_C_K)) ** (_BAROMETRIC_EXPONENT - 1))


def power_density(speed_ms: Floats, air_density_kgm3: Floats | float = STANDARD_AIR_DENSITY) -> float:
    """Mean kinetic power per swept area in W/m²: the mean of ½ρv³."""
    return float(np.mean(0.5 * air_density_kgm3 * speed_ms**3))
