"""The correction to the long term."""

from datetime import datetime
from typing import Annotated as A

from reportgen.results.shape import Result


class Regression(Result):
    """Daily mean speed at the site against that of the reference."""

    slope: A[float, "Slope."]
    offset_ms: A[float, "Offset."]
    cross_validated_error: A[float, "Root mean square error of each left-out month's mean, over the mean."]
    mean_speed_ms: A[float, "The long-term mean that it gives."]


class ConcurrentDay(Result, table="long_term_days"):
    """One row per day that both stations cover to 90%."""

    day: A[datetime, "The day."]
    reference_ms: A[float, "Mean speed at the reference."]
    site_ms: A[float, "Mean speed at the site."]


class ReferenceYear(Result, table="long_term_years"):
    """One row per complete year of the reference."""

    year: int
    reference_ms: A[float, "Mean speed at the reference."]
    site_ms: A[float, "The site's mean that the regression gives for it."]


class LongTerm(Result, table="long_term"):
    """One row per station: the correction of the measured period to the long term."""

    reference: A[str, "The reference station."]
    reference_kind: A[str, "measured, modelled or synthetic."]
    reference_height_m: A[float, "The reference's height."]
    reference_years: A[float, "Length of the reference's valid records."]
    height_m: A[float, "The top measured height."]
    method: A[str, "variance_ratio or least_squares."]
    overlap_days: A[int, "Days that both cover to 90%."]
    r2: A[float, "Squared correlation of the daily means."]
    variance_ratio: A[Regression, "The fit that keeps the spread."]
    least_squares: A[Regression, "Ordinary least squares."]
    clock_offset_h: A[int | None, "Hours that the site's stamps lie after the reference's at the best hourly match."]
    applied_offset_h: A[int, "The shift applied to the reference."]
    measured_mean_speed_ms: A[float, "The mean before correction."]
    mean_speed_ms: A[float, "The long-term mean at the top measured height."]
    factor: A[float, "Long-term over measured mean; it scales the hub-height series."]
    year_to_year: A[float | None, "Standard deviation of the annual means over their mean, from ten years or more."]
    days: tuple[ConcurrentDay, ...]
    years: tuple[ReferenceYear, ...]
