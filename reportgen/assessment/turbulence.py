"""Turbulence by speed, against the IEC curves."""

import polars as pl

from reportgen.assessment.site import Site, UnavailableError, floats, rows_as
from reportgen.models import turbulence
from reportgen.results.climate import Turbulence, TurbulenceBin
from reportgen.wording import step_words


def assess_turbulence(site: Site) -> Turbulence:
    bins = site["turbulence"].filter(pl.col("records") >= 10, pl.col("bin_ms") >= 2)
    if bins.is_empty():
        measured = "speed_sd" in site["channels"]["quantity"]
        raise UnavailableError(
            "No speed bin has ten records." if measured else "The files hold no standard deviation of the speed."
        )
    height_m = min(bins["height_m"].unique().sort(), key=site.distance_to_hub)
    bins = bins.filter(height_m=height_m)
    bins = bins.with_columns(
        **{f"iec_{name.lower()}": turbulence.iec_intensity(floats(bins["bin_ms"]), name) for name in "ABC"}
    )
    judged, at_15 = bins.filter(pl.col("bin_ms") >= 8, pl.col("records") >= 50), bins.filter(bin_ms=15)
    category = (
        turbulence.category(floats(judged["bin_ms"]), floats(judged["p90_intensity"])) if judged.height >= 4 else None
    )
    if site.row.step_s != 600:
        category = None
        site.assume(
            "Turbulence",
            f"The deviations are over {step_words(site.row.step_s)}, not ten minutes, so no IEC category is given.",
            "measured",
        )
    return Turbulence(
        height_m,
        next(iter(at_15["mean_intensity"]), None),
        next(iter(at_15["p90_intensity"]), None),
        category,
        rows_as(TurbulenceBin, bins),
    )
