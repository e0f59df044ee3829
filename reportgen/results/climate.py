"""The wind climate: means, Weibull fits, distributions, shear and turbulence."""

from typing import Annotated as A

from reportgen.results.shape import Result

MostProbable = A[float | None, "Speed at the peak of the fitted density."]
MaxEnergy = A[float | None, "Speed that carries the most energy."]
PowerError = A[float, "Fitted over measured power density, less 1, both at 1.225 kg/m³."]


class WeibullFit(Result):
    """A Weibull distribution."""

    k: float
    c_ms: float
    calm_mass: A[float, "Probability of a calm beside the distribution."]
    mean_speed_ms: float
    power_density_wm2: A[float, "Its power density at the height's mean air density."]
    power_density_error: PowerError
    r: A[float | None, "Correlation of the linearised fit; least squares only."]


class WeibullFits(Result):
    """Weibull by four methods."""

    mle: A[WeibullFit | None, "Maximum likelihood."]
    empirical: A[WeibullFit | None, "From mean and deviation."]
    least_squares: A[WeibullFit | None, "From the linearised distribution."]
    wasp: A[WeibullFit | None, "Keeps the mean cube and the share above the mean."]


class Height(Result, table="heights"):
    """One row per measured height: the whole record and its Weibull fits."""

    height_m: float
    records: int
    recovery: float
    mean_speed_ms: float
    annual_mean_speed_ms: float | None
    mean_of_monthly_means_ms: float | None
    median_speed_ms: float
    sd_ms: float | None
    max_speed_ms: float
    calm_share: float
    power_density_wm2: float
    annual_power_density_wm2: float | None
    standard_power_density_wm2: float
    air_density_kgm3: float
    resolution_ms: A[float | None, "The step that the speeds are rounded to, if they were fitted as intervals."]
    weibull: WeibullFits


class PeriodFit(Result, table="weibull_by_period"):
    """One row per height and period: statistics and the maximum-likelihood Weibull. Thin periods have no fit."""

    height_m: float
    grouping: A[str, "all, year, season, month, year_season or year_month."]
    year: A[int | None, "The year; for a season, the one in which it ends."]
    season: str | None
    month: int | None
    records: int
    thin: A[bool, "True if there are too few records for a fit."]
    mean_speed_ms: float
    variance_m2s2: float | None
    power_density_wm2: float
    k: float | None
    c_ms: float | None
    calm_mass: A[float | None, "Probability of a calm beside the distribution."]
    most_probable_ms: MostProbable
    max_energy_ms: MaxEnergy
    weibull_power_density_wm2: A[float | None, "Power density of the fit at the period's mean air density."]


class SectorFit(Result, table="weibull_by_sector"):
    """One row per month and 45° sector at the main height: the least-squares Weibull. A null month means all."""

    month: int | None
    sector: int
    name: A[str, "The sector's compass point."]
    records: int
    k: float | None
    c_ms: float | None
    r: A[float | None, "Correlation of the linearised fit."]


class CurvePoint(Result, table="weibull_curves"):
    """One row per period and speed at the main height: the fitted density and distribution."""

    grouping: A[str, "all, year, season or month."]
    label: A[str, "The year, season or month."]
    speed_ms: A[float, "The speed."]
    density: A[float, "Probability per m/s."]
    cumulative: A[float, "Probability of this speed or less, calms included."]


class DistributionFit(Result, table="distributions"):
    """One row per height, period and family: the maximum-likelihood fit and how well it does."""

    height_m: float
    period: str
    family: A[str, "weibull, gamma or lognormal."]
    records: int
    shape: A[float, "k, α, or σ of ln v."]
    scale_ms: A[float, "c, β, or exp(μ)."]
    calm_mass: A[float, "Probability of a calm beside the distribution."]
    aic: A[float, "Akaike's information criterion; the lowest is best."]
    anderson_darling: A[float, "The statistic A²."]
    p_value: A[float, "Its p-value for estimated parameters, held between 0.01 and 0.25."]
    p_bracket: A[str, "The p-value as text, such as '< 0.01'."]
    best: A[bool, "True for the lowest AIC."]
    best_by_anderson_darling: A[bool, "True for the lowest A²."]
    measured_power_density_wm2: A[float, "Mean of ½ρv³ of the records."]
    power_density_wm2: A[float, "That of the fit, at the period's mean air density."]
    power_density_error: PowerError


class HistogramBin(Result, table="histogram"):
    """One row per height (measured or hub) and 1 m/s bin: the distributions of speed and of power."""

    height_m: float
    is_hub: A[bool, "True for the hub-height series."]
    lower_ms: float
    records: int
    share: float
    cumulative_share: A[float, "Share of time below the bin's upper edge."]
    cumulative_energy_share: A[float, "Share of the wind's energy below the bin's upper edge."]
    upper_power_density_wm2: A[float, "Power density at the bin's upper edge, at the mean air density."]


class FamilyPoint(Result, table="distribution_curves"):
    """One row per speed at the main height: the three fitted densities, per m/s."""

    speed_ms: A[float, "The speed."]
    weibull: A[float, "Weibull density."]
    gamma: A[float, "Gamma density."]
    lognormal: A[float, "Lognormal density."]


class MonthMean(Result, table="monthly"):
    """One row per height, year and month."""

    height_m: float
    year: int
    month: int
    records: int
    completeness: float
    mean_speed_ms: float
    power_density_wm2: float


class PooledMonth(Result, table="pooled_months"):
    """One row per height (measured or hub) and calendar month."""

    height_m: float
    is_hub: A[bool, "True for the hub-height series."]
    month: int
    records: int
    mean_speed_ms: float
    power_density_wm2: float


class HourMean(Result, table="diurnal"):
    """One row per height and hour of the day."""

    height_m: float
    hour: int
    mean_speed_ms: float
    power_density_wm2: float


class MonthHour(Result, table="month_hour"):
    """One row per height (measured or hub), calendar month and hour of the day."""

    height_m: float
    is_hub: A[bool, "True for the hub-height series."]
    month: int
    hour: int
    mean_speed_ms: float
    power_density_wm2: float


class RoseSector(Result, table="rose"):
    """One row per sector at the main height. Shares are scaled so that the sectors and the calms make the whole."""

    sector_deg: float
    name: A[str, "The nearest compass point."]
    records: int
    share: float
    energy_share: A[float, "Share of the wind's energy."]
    mean_speed_ms: float | None
    share_below_4_ms: A[float, "Share of all time in this sector and below 4 m/s."]
    share_below_8_ms: A[float, "The same below 8 m/s."]
    share_below_12_ms: A[float, "The same below 12 m/s."]


class ProfilePoint(Result, table="profile"):
    """One row per height: the main height's climate carried there by the shear. k stays and c scales."""

    height_m: float
    mean_speed_ms: float
    variance_m2s2: float
    k: float | None
    c_ms: float | None
    most_probable_ms: MostProbable
    max_energy_ms: MaxEnergy
    power_density_wm2: float


class Climate(Result, table="climate"):
    """One row per station: the wind at the hub over the measured period, and where it becomes viable."""

    hub_height_m: float
    is_annual: A[bool, "True if every month was measured, so that the hub figures weight the months by their days."]
    hub_mean_speed_ms: A[float, "Mean speed at the hub, before any long-term correction."]
    hub_power_density_wm2: A[float, "Power density at the hub, before any long-term correction."]
    hub_air_density_kgm3: A[float, "Mean air density at the hub."]
    viable_power_density_wm2: A[float, "The power density that counts as viable."]
    viable_months: A[tuple[int, ...], "Months that reach it at the hub."]
    lowest_viable_height_m: A[float | None, "Lowest height from 10 to 200 m that reaches it; null if none does."]
    best_weibull_method: A[str | None, "The method nearest to the measured power density at the main height."]
    monthly: tuple[MonthMean, ...]
    pooled_months: tuple[PooledMonth, ...]
    diurnal: tuple[HourMean, ...]
    month_hour: tuple[MonthHour, ...]
    histogram: tuple[HistogramBin, ...]
    rose: tuple[RoseSector, ...]
    profile: tuple[ProfilePoint, ...]
    weibull_by_period: tuple[PeriodFit, ...]
    weibull_by_sector: tuple[SectorFit, ...]
    weibull_curves: tuple[CurvePoint, ...]
    distribution_curves: tuple[FamilyPoint, ...]


class TurbulenceBin(Result, table="turbulence_by_speed"):
    """One row per 1 m/s bin with ten records or more, beside the IEC 61400-1 curves."""

    bin_ms: A[float, "Centre of the speed bin."]
    records: int
    mean_intensity: A[float, "Mean turbulence intensity."]
    p90_intensity: A[float, "Its 90th percentile."]
    iec_a: A[float, "The curve of category A."]
    iec_b: A[float, "The curve of category B."]
    iec_c: A[float, "The curve of category C."]


class Turbulence(Result, table="turbulence"):
    """One row per station: ambient turbulence at the main height."""

    height_m: float
    mean_intensity_15ms: A[float | None, "Mean intensity in the 15 m/s bin."]
    p90_intensity_15ms: A[float | None, "Its 90th percentile."]
    category: A[str | None, "The mildest IEC category whose curve covers the well-filled bins from 8 m/s; S if none."]
    bins: tuple[TurbulenceBin, ...]
