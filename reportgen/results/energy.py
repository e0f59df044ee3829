"""Long-term correction, energy, uncertainty and turbine suitability."""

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


class CurveStep(Result, table="power_curve"):
    """One row per 0.5 m/s: the power curve and where the energy comes from."""

    speed_ms: A[float, "Centre of the bin, corrected for air density."]
    power_kw: A[float, "One turbine's power."]
    share: A[float, "Share of time."]
    energy_share: A[float, "Share of gross energy."]


class TurbineFacts(Result):
    """The turbine."""

    name: A[str, "Its model or file."]
    source: str
    rated_kw: A[float, "Rated power: the nameplate or the curve's peak, whichever is higher."]
    rotor_diameter_m: A[float | None, "Rotor diameter."]
    cut_in_ms: A[float, "Speed above which it produces."]
    rated_ms: A[float, "Speed at which it reaches 99% of its peak."]
    cut_out_ms: A[float, "Speed above which it stops."]


class Loss(Result, table="losses"):
    """One row per loss, in the order in which they are applied."""

    key: A[str, "Its key under [losses]."]
    name: A[str, "Its name."]
    group: A[str, "Its group in the waterfall."]
    share: A[float, "Fraction of the remaining energy that is lost."]
    loss_mwh: A[float, "Energy lost in a year."]
    source: str


class UncertaintyItem(Result, table="uncertainties"):
    """One row per source of uncertainty: one standard deviation."""

    key: A[str, "Its key under [uncertainty]."]
    name: A[str, "Its name."]
    speed_share: A[float | None, "As a fraction of speed."]
    energy_share: A[float, "As a fraction of energy."]
    source: str
    basis: A[str, "How it was arrived at."]


class ByHorizon(Result):
    """A figure for three horizons."""

    year_1: A[float, "For a single year."]
    year_10: A[float, "For the mean of ten years."]
    lifetime: A[float, "For the mean of the lifetime."]


class MonthEnergy(Result, table="energy_by_month"):
    """One row per measured calendar month: its energy in a long-term year."""

    month: int
    gross_mwh: float
    p50_mwh: float
    capacity_factor: float


class YearEnergy(Result, table="energy_by_year"):
    """One row per measured year: gross energy of the months that have records, without long-term correction."""

    year: int
    months: A[int, "Months with at least half of their records."]
    gross_mwh: A[float, "Energy of those months, each filled up to its full length."]
    capacity_factor: float


class HubOption(Result, table="energy_by_hub_height"):
    """One row per hub height."""

    hub_height_m: float
    mean_speed_ms: float
    p50_mwh: float
    change: A[float, "Energy over that at the chosen hub height, less 1."]


class Energy(Result, table="energy"):
    """One row per station: the farm's yearly energy and how sure it is."""

    turbine: TurbineFacts
    turbines: int
    capacity_kw: A[float, "Rated power of the farm."]
    hub_height_m: float
    is_annual: A[bool, "False if months are missing and no reference stands in: the figures are then a yearly rate."]
    mean_speed_ms: A[float, "Mean speed at the hub, after any long-term correction."]
    air_density_kgm3: float
    density_effect: A[float, "Gross energy over that at the curve's own density, less 1."]
    gross_mwh: float
    total_loss: A[float, "All losses together, as a fraction of gross energy."]
    p50_mwh: float
    gross_capacity_factor: A[float, "Capacity factor before losses."]
    capacity_factor: A[float, "Capacity factor at P50."]
    sensitivity: A[float, "Percent of energy per percent of speed."]
    lifetime_years: A[int, "The lifetime."]
    uncertainty: A[ByHorizon | None, "One standard deviation, as a fraction of P50."]
    p75_mwh: A[ByHorizon | None, "Yearly energy exceeded with 75% probability."]
    p90_mwh: A[ByHorizon | None, "Yearly energy exceeded with 90% probability."]
    p99_mwh: A[ByHorizon | None, "Yearly energy exceeded with 99% probability."]
    losses: tuple[Loss, ...]
    uncertainties: tuple[UncertaintyItem, ...]
    by_month: tuple[MonthEnergy, ...]
    by_year: tuple[YearEnergy, ...]
    by_hub_height: tuple[HubOption, ...]
    power_curve: tuple[CurveStep, ...]


class SpeedRange(Result, table="turbine_speed_ranges"):
    """One row each for cut-in, rated and cut-out: the range that suits the site."""

    name: A[str, "Which speed."]
    low_ms: A[float, "Lower end."]
    high_ms: A[float, "Upper end."]
    turbine_ms: A[float, "The chosen turbine's."]


class Candidate(Result, table="turbine_shortlist"):
    """One row per library turbine on the short list, by capacity factor at the chosen hub height."""

    model: A[str, "Its name in the library."]
    manufacturer: A[str, "Its maker."]
    rated_kw: A[float, "Rated power."]
    rotor_diameter_m: A[float, "Rotor diameter."]
    wind_class: A[str, "I, II or III."]
    class_is_stated: A[bool, "True if the library states the class, false if the rotor's size suggests it."]
    gross_capacity_factor: A[float, "Capacity factor before losses."]
    gross_mwh: A[float, "One turbine's yearly energy before losses."]
    too_severe: A[bool, "True if the site's indicative class is above the turbine's."]


class Matching(Result, table="matching"):
    """One row per station: how the turbine fits the wind at the hub."""

    k: float
    c_ms: float
    operating_share: A[float, "Observed share of time between cut-in and cut-out."]
    rated_share: A[float, "Observed share of time between rated speed and cut-out."]
    fitted_operating_share: A[float, "The first share by the Weibull fit."]
    fitted_rated_share: A[float, "The second share by the Weibull fit."]
    turbine_class: A[str | None, "The chosen turbine's class, stated or suggested by its rotor."]
    too_severe: A[bool, "True if the site's indicative class is above it."]
    ranges: tuple[SpeedRange, ...]
    shortlist: tuple[Candidate, ...]


class ReturnLevel(Result, table="extreme_wind_curve"):
    """One row per return period: the fitted speed at hub height."""

    return_period_years: A[float, "The return period."]
    speed_ms: A[float, "The fitted speed."]
    low_ms: A[float, "Lower end of its 95% interval."]
    high_ms: A[float, "Upper end of its 95% interval."]


class Peak(Result, table="extreme_wind_peaks"):
    """One row per annual maximum or storm at hub height."""

    speed_ms: A[float, "The peak's mean speed over one time step."]
    return_period_years: A[float, "Its return period by rank."]


class ExtremeWind(Result, table="extreme_wind"):
    """One row per station: the 50-year wind at hub height and an indicative IEC class."""

    method: A[str, "annual_maxima or storms."]
    years: A[float, "Length of the record."]
    speed_ms: A[float, "The 50-year speed, as a mean over the record's time step."]
    low_ms: A[float, "Lower end of its 95% interval."]
    high_ms: A[float, "Upper end of its 95% interval."]
    class_by_extreme: A[str, "The mildest class whose reference speed covers it; S if none does."]
    class_by_mean: A[str, "The mildest class whose mean speed covers the site's."]
    iec_class: A[str, "The more severe of the two. Indicative only."]
    peaks: tuple[Peak, ...]
    curve: tuple[ReturnLevel, ...]
