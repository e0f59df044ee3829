"""Turbulence against the normal turbulence model of IEC 61400-1."""

from reportgen.models.arrays import Floats

REFERENCE_INTENSITY = {"C": 0.12, "B": 0.14, "A": 0.16}


def iec_intensity(speed_ms: Floats, category: str) -> Floats:
    """I_ref (0.75v + 5.6)/v: the 90th percentile that a turbine of the category is built for."""
    return REFERENCE_INTENSITY[category] * (0.75 * speed_ms + 5.6) / speed_ms


def category(speed_ms: Floats, p90_intensity: Floats) -> str:
    """The mildest category whose curve covers every bin, or S."""
    return next((name for name in REFERENCE_INTENSITY if (p90_intensity <= iec_intensity(speed_ms, name)).all()), "S")
