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


class Reference(Result, table="long_term_references"):
    """One row per reference that was named: its checks, its own result and its weight."""

    reference: A[str, "The reference station."]
    kind: A[str, "measured, modelled or synthetic."]
    status: A[str, "used; set_aside, for a step or trend where a sound one is about as good; or declined."]
    weight: A[float, "Its share in the references' combined result."]
    note: A[str, "What the tests found, or why it was declined."]
    height_m: A[float | None, "The reference's height."]
    from_year: A[int | None, "The first year used."]
    to_year: A[int | None, "The last year used."]
    years: A[float | None, "Length of the valid records in those years."]
    overlap_days: A[int | None, "Days that it and the site both cover to 90%."]
    r2: A[float | None, "Squared correlation of the daily means."]
    by_sector: A[bool | None, "True if the fit is by direction sector."]
    mean_speed_ms: A[float | None, "The long-term mean that it alone gives at the site's top height."]
    factor: A[float | None, "Long-term over measured mean at the hub, from it alone."]
    uncertainty: A[float | None, "One standard deviation of that mean, as a fraction."]
    consistency: A[str | None, "consistent, untested, possible, step, trend, shared (with others) or differs."]
    tested_against: A[tuple[str, ...], "The other references that it was compared with."]
    drift_shape: A[str | None, "step or trend: whichever fits best, however weakly."]
    drift: A[float | None, "The size of that step, or of the trend from end to end, as a fraction."]
    drift_score: A[float | None, "That size over its standard error."]
    step_year: A[int | None, "The year of that step."]
    drift_uncertainty: A[float | None, "What the drift adds to the uncertainty of the mean, as a fraction."]
    years_cut: A[bool, "True if years were left out because of the drift."]


class AnnualMean(Result, table="long_term_annual_means"):
    """One row per accepted reference and complete year."""

    reference: A[str, "The reference station."]
    year: int
    speed_ms: A[float, "Mean speed at the reference."]
    index: A[float, "That over the reference's mean in the years used."]
    used: A[bool, "True if the year is among those used."]


class SpeedFactor(Result, table="long_term_speed_factors"):
    """One row per knot of the correction. Long-term speed is linear between them, and in proportion outside."""

    speed_ms: A[float, "A measured speed at the hub."]
    factor: A[float, "The long-term speed that it becomes, over itself."]


class LongTerm(Result, table="long_term"):
    """One row per station: the correction of the measured period to the long term."""

    reference: A[str, "The main reference: the one with the most weight."]
    reference_kind: A[str, "measured, modelled or synthetic."]
    reference_height_m: A[float, "The reference's height."]
    reference_years: A[float, "Length of the reference's valid records in the years used."]
    height_m: A[float, "The top measured height."]
    method: A[str, "variance_ratio or least_squares."]
    overlap_days: A[int, "Days that both cover to 90%."]
    r2: A[float, "Squared correlation of the daily means."]
    variance_ratio: A[Regression, "The fit that keeps the spread."]
    least_squares: A[Regression, "Ordinary least squares."]
    clock_offset_h: A[int | None, "Hours that the site's stamps lie after the reference's at the best hourly match."]
    applied_offset_h: A[int, "The shift applied to the reference."]
    measured_mean_speed_ms: A[float, "The mean before correction."]
    mean_speed_ms: A[float, "The long-term mean at the top measured height, from all the references used."]
    factor: A[float, "Long-term over measured mean of the hub-height series."]
    year_to_year: A[float | None, "Standard deviation of the annual means over their mean, from ten years or more."]
    from_year: A[int, "The first year used of the main reference."]
    to_year: A[int, "The last year used of the main reference."]
    lacks_seasons: A[bool, "True if a calendar month has under five days shared with the main reference."]
    own_weight: A[float, "The weight of the uncorrected record, where it is much longer than the overlap."]
    disagreement: A[float | None, "Standard deviation of the references' long-term means, as a fraction."]
    historical_uncertainty: A[float, "Doubt in the mean from the references' length, drift and disagreement."]
    correlation_uncertainty: A[float, "Doubt in the mean from the match, the overlap and the seasons that it lacks."]
    days: tuple[ConcurrentDay, ...]
    years: tuple[ReferenceYear, ...]
    references: tuple[Reference, ...]
    annual_means: tuple[AnnualMean, ...]
    speed_factors: tuple[SpeedFactor, ...]
