"""Energy and its uncertainty."""

from typing import Annotated as A

from reportgen.results.shape import Result
from reportgen.results.turbines import Loss, TurbineFacts


class CurveStep(Result, table="power_curve"):
    """One row per 0.5 m/s: the power curve and where the energy comes from."""

    speed_ms: A[float, "Centre of the bin, corrected for air density."]
    power_kw: A[float, "One turbine's power."]
    share: A[float, "Share of time."]
    energy_share: A[float, "Share of gross energy."]


class UncertaintyItem(Result, table="uncertainties"):
    """One row per source of uncertainty: one standard deviation."""

    key: A[str, "Its key under [uncertainty]."]
    name: A[str, "Its name."]
    speed_share: A[float | None, "As a fraction of speed."]
    energy_share: A[float, "As a fraction of energy."]
    source: str
    basis: A[str, "How it was arrived at."]
    shape_share: A[float, "The part of energy_share that comes from the spread of the speeds, not their mean."]


class SpeedResponse(Result, table="energy_by_speed_factor"):
    """One row per error in the wind that was taken through the power curve to find P75, P90 and P99."""

    speed_factor: A[float, "What every long-term speed is multiplied by."]
    net_mwh: A[float, "Yearly net energy in that wind."]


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
    speed_response: tuple[SpeedResponse, ...]
