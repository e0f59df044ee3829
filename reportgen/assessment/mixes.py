"""What firm supply costs: the cheapest mix of turbines, PV and battery that meets the target."""

from dataclasses import replace

from reportgen.assessment.site import Site, UnavailableError, missing_months
from reportgen.assessment.supply import Supply
from reportgen.assessment.timeline import Timeline
from reportgen.models import storage
from reportgen.models.arrays import Floats
from reportgen.models.finance import capital_recovery
from reportgen.models.mix import MOST_OVERBUILD, Costs, Mix, Search
from reportgen.models.series import HOURS_A_YEAR
from reportgen.models.storage import Battery
from reportgen.results.finance import Finance
from reportgen.results.storage import SupplyMix
from reportgen.settings.farm import FARM_WAKE_PCT

OPEX_SHARE = 0.02  # of the capital cost of PV and battery, a year


def _costs(site: Site, supply: Supply, record: Timeline, finance: Finance) -> tuple[Costs, Costs]:
    """The capital cost of each part, and its yearly cost in real money."""
    terms, battery, pv, rated_kw = finance.terms, site.settings.battery, site.settings.pv, supply.plant.facts.rated_kw
    assert battery and battery.capex_per_kwh

    def yearly(capex: float, years: int, opex: float | None) -> float:
        return capex * capital_recovery(terms.real_discount, years) + (OPEX_SHARE * capex if opex is None else opex)

    pv_capex = (pv and pv.capex_per_kw) or 0.0
    turbine_mwh = float(record.demand.weights @ record.turbine_kw) * HOURS_A_YEAR / 1000
    turbine_opex = terms.opex_per_kw_year * rated_kw + terms.opex_per_mwh * turbine_mwh
    capital = Costs(terms.capex_per_kw * rated_kw, pv_capex, battery.capex_per_kwh, battery.capex_per_kw)
    lives = f"The battery lasts {battery.lifetime_years} years" + (f" and PV {pv.lifetime_years}" if pv else "")
    site.assume(
        "Storage",
        f"{lives}; unless given, their running costs are {OPEX_SHARE:.0%} of the capital a year. "
        "Every number of turbines has the losses of a farm like this one, and no surplus is sold.",
    )
    if not battery.capex_per_kw:
        site.assume("Storage", "Without battery.capex_per_kw, the search takes the battery's power as free.")
    return capital, Costs(
        turbine=yearly(capital.turbine, terms.lifetime_years, turbine_opex),
        pv_kw=yearly(pv_capex, pv.lifetime_years, pv.opex_per_kw_year) if pv and pv_capex else 0.0,
        battery_kwh=yearly(capital.battery_kwh, battery.lifetime_years, battery.opex_per_kwh_year),
        battery_kw=yearly(capital.battery_kw, battery.lifetime_years, None if battery.opex_per_kwh_year is None else 0),
    )


def _row(key: str, mix: Mix, search: Search, capital: Costs) -> SupplyMix:
    demand, supply_kw = search.demand, search.supply_kw(mix.turbines, mix.pv_kw)
    found = storage.service(demand, storage.dispatch(supply_kw - demand.kw, mix.battery, demand.step_h), mix.battery)
    supplied_mwh = found.eir * demand.mean_kw * HOURS_A_YEAR / 1000
    return SupplyMix(
        mix=key,
        turbines=mix.turbines,
        pv_peak_kw=mix.pv_kw,
        energy_kwh=mix.battery.energy_kwh,
        power_kw=mix.battery.power_kw,
        lolp=found.lolp,
        curtailed_share=found.curtailed_kwh / (HOURS_A_YEAR * float(demand.weights @ supply_kw) or 1),
        capex=capital.of(mix.turbines, mix.pv_kw, mix.battery),
        yearly_cost=mix.yearly_cost,
        cost_per_mwh=mix.yearly_cost / supplied_mwh if supplied_mwh > 1e-9 else None,
    )


def cheapest_mixes(
    site: Site, supply: Supply, record: Timeline, battery: Battery, most_kwh: float, finance: Finance | None
) -> tuple[SupplyMix, ...]:
    settings, pv, target = site.settings, site.settings.pv, site.settings.reliability.target_lolp
    needs = {
        "reliability.target_lolp": target,
        "battery.capex_per_kwh": settings.battery and settings.battery.capex_per_kwh,
        "a [finance] table": settings.finance,
    }
    if missing := [name for name, value in needs.items() if value is None]:
        raise UnavailableError(f"The search for it needs {' and '.join(missing)}.")
    if finance is None or missing_months(record.times.dt.month(), supply.hourly.step_s):
        raise UnavailableError("The season that was not measured may be the one that decides the size.")
    if target is None or target >= 1:
        raise UnavailableError("A target of 100% is met with no supply at all.")
    capital, yearly = _costs(site, supply, record, finance)
    # The losses of a lone turbine hold no wakes, which two or more would have.
    is_lone = supply.plant.turbines == 1 and settings.losses.wake_pct is None

    def wind_kw(turbines: int) -> Floats:
        return record.turbine_kw * (turbines * (1 - FARM_WAKE_PCT / 100 if is_lone and turbines > 1 else 1))

    if pv and record.sun is not None and not pv.capex_per_kw:
        site.assume("Storage", "The search for the cheapest mix leaves PV out, since pv.capex_per_kw is not given.")
    search = Search(record.demand, wind_kw, record.sun if capital.pv_kw else None, battery, yearly, target, most_kwh)
    own_pv_kw = pv.area_m2 * pv.efficiency if pv and record.sun is not None else 0.0
    mixes = {"cheapest": search.cheapest()}
    if search.sun is not None:
        mixes["without_pv"] = replace(search, sun=None).cheapest()
    if search.sun is not None or not own_pv_kw:
        mixes["configured"] = search.cheapest_battery(supply.plant.turbines, own_pv_kw)
    found = sorted(((key, mix) for key, mix in mixes.items() if mix), key=lambda entry: entry[1].yearly_cost)
    if not found:
        raise UnavailableError(f"No mix meets the target, even with {MOST_OVERBUILD} times the load's energy.")
    shown = {found[0][1]: "cheapest"}  # should another line beat the search, it is the cheapest
    for key, mix in found:
        if key != "cheapest":
            shown.setdefault(mix, key)
    return tuple(_row(key, mix, search, capital) for mix, key in shown.items())
