import json
from dataclasses import replace
from itertools import product

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from reportgen.models import storage
from reportgen.models.mix import Costs, Search
from reportgen.models.storage import Battery, Demand
from tests.support import weibull_series

surpluses = st.lists(st.integers(-40, 40), min_size=1, max_size=60).map(lambda kw: np.array(kw) / 4)
batteries = st.builds(
    Battery, st.integers(0, 60), st.integers(0, 12), st.sampled_from([0.5, 0.85, 1]), st.sampled_from([None, 0, 0.4, 1])
)
steps = st.sampled_from([1.0, 3.0])


def steady(kw, count, position=None):
    return Demand(
        np.full(count, float(kw)), np.arange(count) if position is None else position, np.full(count, 1 / count)
    )


def cubic(speed_ms):
    return np.clip((speed_ms**3 - 27) / (12**3 - 27), 0, 1) * (speed_ms <= 25)


def test_every_case_matches_assetra_to_the_hour(shared):
    speed_ms = pl.read_csv(shared / "data/mast/merra2.csv.gz")["WS50m_m/s"].to_numpy() * 2**0.14
    for case in json.loads((shared / "reference/storage.json").read_text())["cases"]:
        demand = steady(1000 * case["load_mw"], len(speed_ms))
        battery = Battery(
            1000 * case["battery_mwh"], 1000 * case["battery_mw"], case["round_trip"], case["initial_charge"]
        )
        found = storage.service(demand, storage.dispatch(10_000 * cubic(speed_ms) - demand.kw, battery), battery)
        assert found.short_h == case["short_hours"]
        assert (found.lole_h, found.eens_kwh / 1000, found.shortfalls_per_year) == approx(
            (case["lole_h_per_year"], case["eens_mwh_per_year"], case["events_per_year"]), rel=1e-8
        )


@given(surpluses, batteries, steps)
def test_the_battery_conserves_energy_and_keeps_its_limits(surplus_kw, battery, step_h):
    flows, each_way = storage.dispatch(surplus_kw, battery, step_h), battery.round_trip**0.5
    assert flows.charge_kw + flows.curtailed_kw - flows.discharge_kw - flows.unserved_kw == approx(surplus_kw)
    stored_kw = flows.charge_kw * each_way - flows.discharge_kw / each_way
    assert np.diff(flows.stored_kwh) == approx(stored_kw * step_h, abs=1e-9)
    assert all(part.min() >= 0 for part in vars(flows).values())
    assert flows.stored_kwh.max() <= battery.energy_kwh
    assert max(flows.charge_kw.max(), flows.discharge_kw.max()) <= battery.power_kw
    if battery.initial_charge is None:
        assert flows.stored_kwh[0] == approx(flows.stored_kwh[-1], abs=1e-9)


@given(surpluses, batteries, st.integers(0, 30), st.integers(0, 5))
def test_a_larger_battery_never_leaves_more_unserved(surplus_kw, battery, more_kwh, more_kw):
    larger = replace(battery, energy_kwh=battery.energy_kwh + more_kwh)
    stronger = replace(larger, power_kw=battery.power_kw + more_kw)
    small, large, strong = (storage.dispatch(surplus_kw, each).unserved_kw for each in (battery, larger, stronger))
    assert (large <= small + 1e-9).all()
    assert strong.sum() <= large.sum() + 1e-9


def test_a_day_worked_by_hand():
    # Half gets through each way: 20 kWh of surplus fill it, and it then delivers 5.
    demand, battery = steady(4, 8), Battery(10, 10, 0.25)
    found = storage.service(demand, storage.dispatch(np.array([12.0, 12, 12, 0, -4, -4, -4, 0]), battery), battery)
    assert (found.short_h, found.longest_shortfall_h, found.eir) == approx((2, 2, 1 - 7 / 32))
    assert (found.curtailed_kwh, found.cycles_per_year) == approx((16 * 1095, 1095))


def test_a_gap_neither_fills_nor_drains_the_battery_and_ends_a_shortfall():
    demand, battery = steady(1, 8, np.array([0, 1, 50, 51, 52, 53, 90, 91])), Battery(3, 5, 1, 1)
    found = storage.service(demand, storage.dispatch(-demand.kw, battery), battery)
    assert (found.short_h, found.longest_shortfall_h) == (5, 3)
    assert storage.lolp_range_over_gaps(demand, np.zeros(8), battery) == approx((1 / 8, 6 / 8))


def test_outages_keep_the_availability():
    running = storage.share_running(np.arange(7200.0), 7, 0.9, 72, np.random.default_rng(0))
    assert running.mean() == approx(0.9)
    assert running.min() < 0.9 < running.max()


@pytest.mark.parametrize(("needed", "found"), [(0, 0), (0.01234, 0.0124), (999.5, 1000), (1001, 1010), (48_000, 48_000), (2e6, None)])  # fmt: skip
def test_the_smallest_battery_to_three_digits(needed, found):
    assert storage.smallest_energy_kwh(lambda kwh: kwh >= needed, 1e6) == found


@pytest.mark.parametrize(("seed", "pv_cost", "battery_cost"), [(0, 60, 30), (1, 25, 8), (2, 400, 60)])
def test_the_search_is_as_cheap_as_a_full_grid(seed, pv_cost, battery_cost):
    hours = np.arange(1500)
    turbine_kw, sun = 1000 * cubic(weibull_series(1500, seed=seed)), np.maximum(-np.cos(hours * np.pi / 12), 0) * 0.7
    costs, demand = Costs(180_000, pv_cost, battery_cost, 20), steady(2000, 1500)
    search = Search(demand, lambda count: count * turbine_kw, sun, Battery(0, 0), costs, 0.03, 5e5)
    best = search.cheapest()
    assert demand.lolp(best.turbines * turbine_kw + best.pv_kw * sun, best.battery) <= 0.03
    for point in product(range(25), range(0, 20_000, 1000), (2000, 4000, 6000)):
        assert search.completed(*point, budget=0.99 * best.yearly_cost) is None


def test_the_search_finds_nothing_without_wind():
    search = Search(steady(1, 50), lambda _: np.zeros(50), None, Battery(0, 0), Costs(1, 1, 1, 1), 0.1, 1e3)
    assert search.cheapest() is None
