"""Supply with a battery, hour by hour."""

from typing import Annotated as A

from reportgen.results.shape import Result


class BatterySize(Result, table="storage_sizes"):
    """One row per size of battery."""

    energy_kwh: A[float, "Usable capacity."]
    power_kw: A[float, "The limit on charging and on discharging."]
    hours_of_load: A[float, "The capacity over the mean load."]
    lolp: float
    lole_h: float
    eens_kwh: float
    eir: float


class SmallestBattery(Result):
    """The smallest battery that meets the target with the farm as configured."""

    energy_kwh: A[float, "Usable capacity, to three digits; 0 if none is needed."]
    power_kw: A[float, "Its power: the configured one, or more if no capacity is enough with that."]
    lolp: float


class StorageYear(Result, table="storage_years"):
    """One row per whole year of the series behind the spread between years."""

    year: A[int, "The calendar year, or the number of a synthetic one."]
    lolp: float
    eens_kwh: float


class YearSpread(Result):
    """How the years differ."""

    source: A[str, "record, reference or synthetic."]
    lowest_lolp: A[float, "LOLP of the best year."]
    mean_lolp: A[float, "Mean LOLP of the years."]
    highest_lolp: A[float, "LOLP of the worst year."]
    longest_shortfall_h: A[float, "The longest shortfall in the whole series."]
    years: tuple[StorageYear, ...]


class SupplyMix(Result, table="storage_mixes"):
    """One row per mix of turbines, PV and battery that meets the target, the cheapest first."""

    mix: A[str, "cheapest, without_pv, or configured: the farm and PV as they are, with the cheapest battery."]
    turbines: int
    pv_peak_kw: A[float, "PV power at 1,000 W/m²."]
    energy_kwh: A[float, "The battery's usable capacity."]
    power_kw: A[float, "The battery's power."]
    lolp: float
    curtailed_share: A[float, "The share of the output that is neither used nor stored."]
    capex: A[float, "The capital cost, in the currency of the finance."]
    yearly_cost: A[float, "Capital as a real annuity over each part's life, and running costs."]
    cost_per_mwh: A[float | None, "The yearly cost over the energy supplied to the load."]


class Storage(Result, table="storage"):
    """One row per station: the load against the wind after all losses, any PV and the battery, in the order of time."""

    load_kw: float
    energy_kwh: A[float, "The battery's usable capacity; 0 if it is only sized."]
    power_kw: A[float, "The limit on charging and on discharging."]
    round_trip: A[float, "Energy out over energy in."]
    pv_peak_kw: A[float, "PV power at 1,000 W/m²; 0 without PV."]
    irradiance_source: A[str | None, "measured, or table for a distribution that was given an order in time."]
    step_s: int
    record_h: A[float, "Hours that were dispatched."]
    is_annual: A[bool, "False if calendar months are missing: the figures then hold for the others only."]
    lolp: float
    lole_h: float
    eens_kwh: float
    eir: float
    short_h: A[float, "Hours of the record with a shortfall."]
    shortfalls_per_year: A[float, "Shortfalls that start in a year."]
    longest_shortfall_h: A[float, "The longest on the record; none reaches across a gap."]
    curtailed_kwh: A[float, "Energy in a year that is neither used nor stored."]
    curtailed_share: A[float, "The same as a share of the output."]
    cycles_per_year: A[float, "Energy drawn from the battery in a year, over its capacity."]
    gaps: A[int, "Gaps in the record. The battery keeps its charge over them."]
    lolp_if_gaps_charge: A[float, "LOLP if it had charged at full power through every gap."]
    lolp_if_gaps_drain: A[float, "LOLP if it had discharged at full power through every gap."]
    lolp_with_outages: A[float, "LOLP if whole turbines stop for days, in place of a steady loss of availability."]
    target_lolp: A[float | None, "The highest LOLP allowed."]
    largest_tried_kwh: A[float, "The largest battery that is tried for the target."]
    smallest: SmallestBattery | None
    spread: YearSpread | None
    sizes: tuple[BatterySize, ...]
    mixes: tuple[SupplyMix, ...]
