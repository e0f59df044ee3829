import itertools
import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.models import markov, reliability
from reportgen.models.reliability import Farm, Levels, constant, indices

FARM = Farm(np.array([0.3, 0.4, 0.2, 0.1]), np.array([0, 1, 3, 5.5]), 4, 0.95)


def test_the_exact_example(shared):
    example = json.loads((shared / "reference/reliability_example.json").read_text())
    sun = Levels(np.array(example["pv_power_kw"], float), np.array(example["solar_state_probability"]))
    for case in example["cases"]:
        farm = Farm(
            np.array(example["wind_state_probability"]),
            np.array(example["turbine_power_kw"]),
            case["turbines"],
            example["turbine_availability"],
        )
        found = indices(
            farm, constant(example["load_kw"]), sun if case["with_pv"] else None, example["pv_availability"]
        )
        assert vars(found) == pytest.approx({name: case[name] for name in vars(found)}, rel=0, abs=1e-9)


def test_listing_every_combination_gives_the_same():
    farm = replace(FARM, turbines=3, availability=np.array([0.99, 0.95, 0.9, 0.8]))
    load, lolp, deficit_kw = Levels(np.array([2.0, 6.0]), np.array([0.7, 0.3])), 0, 0
    for state, ups, level in itertools.product(range(4), itertools.product([0, 1], repeat=3), range(2)):
        up = farm.availability[state]
        chance = farm.probability[state] * load.probability[level] * math.prod(up if one else 1 - up for one in ups)
        missing_kw = max(load.kw[level] - sum(ups) * farm.power_kw[state], 0)
        lolp, deficit_kw = lolp + chance * (missing_kw > 0), deficit_kw + chance * missing_kw
    assert tuple(vars(indices(farm, load)).values()) == pytest.approx(
        (lolp, 8760 * lolp, 8760 * deficit_kw, 1 - deficit_kw / 3.2)
    )


def test_output_equal_to_the_load_is_no_loss():
    assert indices(Farm(np.ones(1), np.array([0.1]), 3, 1.0), constant(0.1 + 0.1 + 0.1)).lolp == 0


@given(st.integers(1, 1000), st.floats(0, 1), st.floats(0, 1), st.floats(0.01, 6000))
def test_more_turbines_or_availability_never_hurt(turbines, availability, more, load_kw):
    farm, load = replace(FARM, turbines=turbines, availability=availability), constant(load_kw)
    base = indices(farm, load)
    assert 0 <= base.eir <= 1
    assert 0 <= base.lolp <= 1
    for better in (replace(farm, turbines=turbines + 1), replace(farm, availability=max(availability, more))):
        assert indices(better, load).lolp <= base.lolp + 1e-11
        assert indices(better, load).eens_kwh <= base.eens_kwh * (1 + 1e-9) + 1e-6
    no_area = Levels(reliability.pv_power_kw(np.array([0, 800.0]), 0, 0.2), np.array([0.5, 0.5]))
    assert vars(indices(farm, load, no_area, 0.9)) == pytest.approx(vars(base), abs=1e-6)


def test_a_thousand_turbines_reach_the_floor():
    assert indices(replace(FARM, turbines=1000), constant(4)).lolp == pytest.approx(0.3)
    assert reliability.lolp_floor(FARM) == 0.3


def test_sizing_finds_the_fewest_or_none():
    # Four turbines give 0.374; five leave 0.3 + 0.4 × P(under 4 of 5 up) = 0.309.
    assert [reliability.fewest_turbines(FARM, constant(4), target) for target in (0.95, 0.38, 0.31, 0.29)] == [
        1,
        4,
        5,
        None,
    ]


def test_monte_carlo_agrees_within_its_standard_errors():
    chain = markov.fit_chain(np.array([[80, 15, 5, 0], [15, 60, 20, 5], [5, 20, 50, 10], [0, 5, 10, 30]]))
    farm = replace(FARM, probability=chain.stationary)
    exact = indices(farm, constant(4))
    runs = reliability.monte_carlo(farm, chain.matrix, constant(4), 60, 8760, np.random.default_rng(0))
    for yearly, value in zip(runs, (exact.lolp, exact.eens_kwh), strict=True):
        assert abs(yearly.mean() - value) < 3 * yearly.std(ddof=1) / math.sqrt(60) < 0.02 * value


def test_shortfalls_of_a_two_state_wind():
    chain = markov.fit_chain(np.array([[90, 10], [30, 70]]))
    farm = Farm(chain.stationary, np.array([0, 10.0]), 1, 1.0)
    assert reliability.shortfall_starts(farm, chain.matrix, 5) == pytest.approx(0.25 * 0.3)


def test_sun_that_shines_in_the_calms_beats_independent_sun():
    power_kw, pv_kw, half = np.array([0, 10.0]), np.array([10.0, 0]), np.full(2, 0.5)
    assert reliability.joint_indices(power_kw, np.full(2, 5.0), half, 1, 1.0, pv_kw).lolp == 0
    assert indices(Farm(half, power_kw, 1, 1.0), constant(5), Levels(pv_kw, half)).lolp == pytest.approx(0.25)
    assert reliability.pv_power_kw(np.array([75.0, 1000]), 10, 0.2, knee_wm2=150) == pytest.approx([0.075, 2])
