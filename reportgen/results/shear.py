"""How the wind grows with height."""

from typing import Annotated as A

from reportgen.results.shape import Result


class ShearCell(Result, table="shear_by_group"):
    """One row per sector, hour of the day, month or season with enough concurrent records."""

    grouping: A[str, "sector, hour, month or season."]
    label: A[str, "The sector's centre in degrees, the hour, the month or the season."]
    records: int
    alpha: float


class Shear(Result, table="shear"):
    """One row per station: how the speed grows with height."""

    alpha: float
    source: str
    measured_alpha: A[float | None, "The measured exponent, also where a configured one is used."]
    records: A[int, "Concurrent records behind the measured exponent."]
    heights_m: A[tuple[float, ...], "The heights that it was measured between."]
    groups: tuple[ShearCell, ...]
