"""How the wind grows with height."""

from typing import Annotated as A

from reportgen.results.shape import Result


class ShearCell(Result, table="shear_by_group"):
    """One row per sector, hour of the day, month or season with enough concurrent records."""

    grouping: A[str, "sector, hour, month or season."]
    label: A[str, "The sector's centre in degrees, the hour, the month or the season."]
    records: int
    alpha: float


class ProfileStep(Result, table="shear_profile"):
    """One row per height near the hub, carried there in the same way as the hub's wind."""

    height_m: float
    ratio: A[float, "Mean speed over that at the hub."]


class Shear(Result, table="shear"):
    """One row per station: how the speed grows with height."""

    alpha: float
    source: str
    measured_alpha: A[float | None, "The measured exponent, also where a configured one is used."]
    records: A[int, "Concurrent records behind the measured exponent."]
    heights_m: A[tuple[float, ...], "The heights that it was measured between."]
    groups: tuple[ShearCell, ...]
    method: A[str, "How the wind reaches the hub: profile (each record's own), log_law or power_law."]
    pair_m: A[tuple[float, ...], "The two heights that each record's profile goes through."]
    roughness_m: A[float | None, "The roughness length of the log law."]
    bend: A[float | None, "The exponent of the upper pair less the lower, of the three heights nearest the hub."]
    cycle_kept: A[float | None, "From one height: the share of its daily cycle left at the hub; negative if reversed."]
    alpha_uncertainty: A[float, "One standard deviation of the exponent on the way to the hub."]
    uncertainty: A[float, "What that makes of the hub's mean speed, as a fraction."]
    profile: tuple[ProfileStep, ...]
