"""Spreads rounded records over their step, for results that count them in bins or against a threshold."""

import numpy as np
import polars as pl

from reportgen.assessment.site import Site, floats
from reportgen.models import rounding
from reportgen.models.arrays import Floats


def speed_factors(site: Site, time_utc: pl.Series) -> Floats:
    """What to multiply each time's speed by, at any height. It is 1 for fine data, calms and filled records."""
    level, step_ms = site.levels[site.main_height_m], site.resolutions_ms[site.main_height_m]
    if not step_ms:
        return np.ones(len(time_utc))
    speed_ms = floats(level["speed_ms"])
    factors = np.divide(rounding.spread_speeds(speed_ms, step_ms), speed_ms, np.ones(len(speed_ms)), where=speed_ms > 0)
    return floats(time_utc.replace_strict(level["time_utc"], factors, default=1.0, return_dtype=pl.Float64))


def directions(direction_deg: pl.Series) -> pl.Series:
    """The directions, each moved within its step if they are rounded. Nulls stay."""
    values = floats(direction_deg)
    spread = rounding.spread_directions(values, rounding.direction_resolution_deg(values))
    return pl.Series(direction_deg.name, spread, nan_to_null=True)
