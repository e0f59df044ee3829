"""What a battery does for the supply, and how large one must be."""

from dataclasses import replace

import numpy as np

from reportgen.assessment.mixes import cheapest_mixes
from reportgen.assessment.site import Site, UnavailableError, missing_months
from reportgen.assessment.supply import Supply
from reportgen.assessment.timeline import Timeline, many_years, record_timeline
from reportgen.models import storage
from reportgen.models.arrays import Floats
from reportgen.models.series import HOURS_A_YEAR
from reportgen.models.storage import Battery, Demand
from reportgen.results.finance import Finance
from reportgen.results.long_term import LongTerm
from reportgen.results.storage import BatterySize, SmallestBattery, Storage, StorageYear, YearSpread
from reportgen.settings.supply import Battery as Settings
from reportgen.wording import span_words, step_words

MIN_DAYS, SLOWEST_STEP_S = 7, 3 * 3600
MOST_HOURS_OF_LOAD = 30 * 24
REPAIR_H, _OUTAGE_DRAWS = 72, 6
_HOURS_OF_LOAD = (0, 1, 2, 4, 8, 12, 18, 24, 36, 48, 72, 120, 168)


def _check_record(site: Site, supply: Supply) -> None:
    if site.settings.battery is None and site.settings.reliability.target_lolp is None:
        raise UnavailableError("No battery is configured. A [battery] table with energy_kwh and power_kw adds one.")
    if site.extras.load is None and site.settings.demand.load_kw is None:
        raise UnavailableError("A battery needs a load to serve. Give demand.load_kw or demand.file.")
    hourly = supply.hourly
    if hourly.step_s > SLOWEST_STEP_S:
        raise UnavailableError(
            f"Means over {step_words(hourly.step_s)} hide the lulls that a battery must bridge; "
            f"a step of {step_words(SLOWEST_STEP_S)} or less is needed."
        )
    if hourly.days < MIN_DAYS:
        raise UnavailableError(f"A battery needs {MIN_DAYS} days of hourly means; there are {span_words(hourly.days)}.")
    by_time_of_day = np.bincount(hourly.hour * 3600 // SLOWEST_STEP_S, minlength=86400 // SLOWEST_STEP_S)
    if by_time_of_day.min() < 0.25 * by_time_of_day.max():
        raise UnavailableError(
            "Some hours of the day were seldom measured, and a battery's charge depends on them all."
        )


def _note_assumptions(site: Site, settings: Settings, battery: Battery, demand: Demand) -> None:
    start = "as full as it ends" if battery.initial_charge is None else f"{battery.initial_charge:.0%} full"
    site.assume(
        "Storage",
        f"The battery returns {battery.round_trip:.0%} of what it takes, can use all its capacity, starts {start}, "
        "and does not leak, age or fail. It stores every surplus and serves every deficit at once.",
        settings.source("round_trip"),
    )
    if settings.power_kw is None:
        site.assume("Storage", f"The battery's power is the peak load, {battery.power_kw:,g} kW.")
    if site.extras.load is not None:
        site.assume(
            "Storage",
            "Each hour takes the load of the same date and hour in the load file, of another year if need be, "
            "or else the mean of its month and hour.",
            "configured",
        )
    if demand.step_h > 1:
        site.assume("Storage", f"The battery is run in steps of {demand.step_h:g} hours, which hide shorter lulls.")


def _sizes(demand: Demand, supply_kw: Floats, battery: Battery) -> tuple[BatterySize, ...]:
    def size(energy_kwh: float) -> BatterySize:
        sized = replace(battery, energy_kwh=energy_kwh)
        found = storage.service(demand, storage.dispatch(supply_kw - demand.kw, sized, demand.step_h), sized)
        return BatterySize.of(vars(found) | vars(sized), hours_of_load=energy_kwh / demand.mean_kw)

    energies_kwh = {battery.energy_kwh, *(float(f"{hours * demand.mean_kw:.3g}") for hours in _HOURS_OF_LOAD)}
    return tuple(map(size, sorted(energies_kwh)))


def _smallest(
    demand: Demand, supply_kw: Floats, battery: Battery, target_lolp: float, most_kwh: float
) -> SmallestBattery | None:
    """At the configured power if that can do it; else at the peak load, or at one that limits nothing."""
    higher_kw = (
        storage.rounded_up(float(kw.max())) for kw in (demand.kw, np.maximum(demand.kw, supply_kw - demand.kw))
    )
    for power_kw in sorted({battery.power_kw, *(kw for kw in higher_kw if kw > battery.power_kw)}):

        def lolp(energy_kwh: float, power_kw: float = power_kw) -> float:
            return demand.lolp(supply_kw, replace(battery, energy_kwh=energy_kwh, power_kw=power_kw))

        energy_kwh = storage.smallest_energy_kwh(lambda kwh: lolp(kwh) <= target_lolp, most_kwh)
        if energy_kwh is not None:
            return SmallestBattery(energy_kwh, power_kw if energy_kwh else 0.0, lolp(energy_kwh))
    return None


def _lolp_with_outages(site: Site, record: Timeline, turbines: int, pv_peak_kw: float, battery: Battery) -> float:
    demand, availability = record.demand, site.settings.turbine_availability
    random, lolps = np.random.default_rng([site.settings.seed, 6]), []
    all_up_kw, pv_kw = record.supply_kw(turbines, 0) / (availability or 1), record.supply_kw(0, pv_peak_kw)
    times_h = demand.position.astype(float) * demand.step_h
    for _ in range(_OUTAGE_DRAWS):
        running = storage.share_running(times_h, turbines, availability, REPAIR_H, random)
        lolps.append(demand.lolp(all_up_kw * running + pv_kw, battery))
    return float(np.mean(lolps))


def _spread(source: str, timeline: Timeline, turbines: int, pv_peak_kw: float, battery: Battery) -> YearSpread:
    demand, year = timeline.demand, timeline.year
    flows = storage.dispatch(timeline.supply_kw(turbines, pv_peak_kw) - demand.kw, battery, demand.step_h)
    short, years = demand.is_short(flows.unserved_kw), []
    for count, number in enumerate(timeline.whole_years().tolist(), 1):
        during = slice(*np.searchsorted(year, [number, number + 1]))
        eens_kwh = HOURS_A_YEAR * float((flows.unserved_kw[during] * short[during]).mean())
        years.append(StorageYear(count if source == "synthetic" else number, float(short[during].mean()), eens_kwh))
    lolps = [row.lolp for row in years]
    longest_h = storage.service(demand, flows, battery).longest_shortfall_h
    return YearSpread(source, min(lolps), float(np.mean(lolps)), max(lolps), longest_h, tuple(years))


def assess_storage(site: Site, supply: Supply, long_term: LongTerm | None, finance: Finance | None) -> Storage:
    _check_record(site, supply)
    settings, pv, target = site.settings.battery or Settings(), site.settings.pv, site.settings.reliability.target_lolp
    record, turbines = record_timeline(site, supply), supply.plant.turbines
    demand = record.demand
    if not demand.mean_kw:
        raise UnavailableError("The load is 0 in all the hours that have wind records.")
    power_kw = storage.rounded_up(float(demand.kw.max())) if settings.power_kw is None else settings.power_kw
    battery = Battery(settings.energy_kwh, power_kw, settings.round_trip, settings.initial_charge)
    _note_assumptions(site, settings, battery, demand)
    pv_peak_kw = pv.area_m2 * pv.efficiency if pv and record.sun is not None else 0.0
    supply_kw = record.supply_kw(turbines, pv_peak_kw)
    found = storage.service(demand, storage.dispatch(supply_kw - demand.kw, battery, demand.step_h), battery)
    charging, draining = storage.lolp_range_over_gaps(demand, supply_kw, battery)
    most_kwh = storage.rounded_up(MOST_HOURS_OF_LOAD * demand.mean_kw)
    years = site.attempt("storage.spread", lambda: many_years(site, supply, record, long_term))
    mixes = site.attempt("storage.mixes", lambda: cheapest_mixes(site, supply, record, battery, most_kwh, finance))
    return Storage.of(
        vars(found) | vars(battery),
        load_kw=demand.mean_kw,
        pv_peak_kw=pv_peak_kw,
        irradiance_source=record.sun_source,
        step_s=supply.hourly.step_s,
        record_h=len(demand.kw) * demand.step_h,
        is_annual=not missing_months(record.times.dt.month(), supply.hourly.step_s),
        curtailed_share=found.curtailed_kwh / (HOURS_A_YEAR * float(demand.weights @ supply_kw) or 1),
        gaps=int(np.count_nonzero(np.diff(demand.position) > 1)),
        lolp_if_gaps_charge=charging,
        lolp_if_gaps_drain=draining,
        lolp_with_outages=_lolp_with_outages(site, record, turbines, pv_peak_kw, battery),
        target_lolp=target,
        largest_tried_kwh=most_kwh,
        smallest=None if target is None else _smallest(demand, supply_kw, battery, target, most_kwh),
        spread=years and _spread(*years, turbines, pv_peak_kw, battery),
        sizes=_sizes(demand, supply_kw, battery),
        mixes=mixes or (),
    )
