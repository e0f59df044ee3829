"""The turbine, its losses, and how it suits the site."""

from typing import Annotated as A

from reportgen.results.shape import Result


class TurbineFacts(Result):
    """The turbine."""

    name: A[str, "Its model or file."]
    source: str
    rated_kw: A[float, "Rated power: the nameplate or the curve's peak, whichever is higher."]
    rotor_diameter_m: A[float | None, "Rotor diameter."]
    cut_in_ms: A[float, "Speed above which it produces."]
    rated_ms: A[float, "Speed at which it reaches 99% of its peak."]
    cut_out_ms: A[float, "Speed above which it stops."]
    curve_source: A[str, "Where the curve comes from."]
    curve_table: A[str | None, "The mode and air density of the table that is used, as far as the file names them."]
    curve_density_kgm3: A[float, "The air density that the curve is for."]
    peak_power_coefficient: A[float | None, "The curve's highest Cp; the Betz limit is 0.593."]
    curve_fault: A[str | None, "The gravest fault that the checks found in the curve."]


class Loss(Result, table="losses"):
    """One row per loss, in the order in which they are applied."""

    key: A[str, "Its key under [losses]."]
    name: A[str, "Its name."]
    group: A[str, "Its group in the waterfall."]
    share: A[float, "Fraction of the remaining energy that is lost."]
    loss_mwh: A[float, "Energy lost in a year."]
    source: A[str, "Where the value comes from: modelled, measured, configured or default."]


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
    too_severe: A[bool, "True if the site's indicative class or turbulence category is above the turbine's."]
    turbulence_category: A[str | None, "A, B or C, if the library states it."]
    curve_source: A[str, "Where the curve comes from."]


class RejectedCurve(Result, table="turbines_rejected"):
    """One row per library turbine that is never recommended, because its curve fails a check."""

    model: A[str, "Its name in the library."]
    fault: A[str, "What is wrong with its curve."]


class Matching(Result, table="matching"):
    """One row per station: how the turbine fits the wind at the hub."""

    k: float
    c_ms: float
    operating_share: A[float, "Observed share of time between cut-in and cut-out."]
    rated_share: A[float, "Observed share of time between rated speed and cut-out."]
    fitted_operating_share: A[float, "The first share by the Weibull fit."]
    fitted_rated_share: A[float, "The second share by the Weibull fit."]
    turbine_class: A[str | None, "The chosen turbine's class, stated or suggested by its rotor."]
    too_severe: A[bool, "True if the site's indicative class or turbulence category is above the turbine's."]
    turbine_category: A[str | None, "The chosen turbine's turbulence category, if stated."]
    site_category: A[str | None, "The site's turbulence category, if it was measured near enough to the hub."]
    too_windy: A[bool, "True if the site's indicative class is above the turbine's."]
    too_turbulent: A[bool, "True if the site's turbulence category is above the turbine's."]
    ranges: tuple[SpeedRange, ...]
    shortlist: tuple[Candidate, ...]
    rejected: tuple[RejectedCurve, ...]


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
