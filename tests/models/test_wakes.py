import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.models import layout, wakes
from reportgen.models.turbine import PowerCurve, awaiting_restart, generic_thrust, parametric_curve

CURVE = parametric_curve(2000, 3, 12, 20)
PARK2 = wakes.WakeModel("park2", 0.09, 0.1)


def farm(x_m, y_m, speed_up=None):
    ones = np.ones(len(x_m))
    ups = ones if speed_up is None else np.array(speed_up)
    thrust = wakes.Thrust(np.array([3, 20]), np.full(2, 0.75))
    return wakes.WindFarm(np.array(x_m), np.array(y_m), 80 * ones, ups, 100, CURVE, thrust)


def test_one_wake_by_hand():
    # Ct = 0.75 halves the speed behind the rotor, and 500 m on the wake's radius has grown from 50 to 95 m.
    speeds = wakes.waked_speeds(farm([500.0, 0], [0.0, 0], [1, 1.1]), PARK2, np.array([270.0, 90, 0]), np.array([10.0]))
    assert speeds[:, :, 0] == pytest.approx(
        np.array([[10 - 5.5 * (50 / 95) ** 2, 10, 10], [11, 11 - 5 * (50 / 95) ** 2, 11]])
    )


@settings(max_examples=8)
@given(st.integers(2, 7), st.integers(0, 11), st.sampled_from(["park2", "niayifar", "turbopark"]))
def test_turning_the_farm_turns_its_wakes(count, twelfths, model):
    def table(facing_deg):
        return wakes.efficiencies(farm(*layout.grid(count, 2, 300, 600, facing_deg)), replace(PARK2, name=model), 3, 1)

    first, turned = table(1), table(1 + 30 * twelfths)
    assert first.min() >= 0
    assert first.max() <= 1 + 1e-12
    assert np.abs(np.roll(first, 30 * twelfths, axis=1) - turned).max() < 1e-6


@given(st.floats(0, 60), st.floats(0, 360))
def test_a_look_up_is_linear_and_goes_round_north(speed_ms, direction_deg):
    by_direction, by_speed = np.abs(np.arange(360) - 180.0), np.arange(81) * wakes.SPEED_STEP_MS
    table = wakes.with_unknown_direction(by_direction[:, None] + by_speed, np.ones(360))
    found = wakes.look_up(table, np.full(2, speed_ms), np.array([direction_deg, np.nan]))
    assert found == pytest.approx(np.array([abs(direction_deg - 180), 90]) + min(speed_ms, 20), abs=1e-6)


def test_a_grid_faces_the_wind():
    x_m, y_m = layout.grid(4, 2, 400, 700, 270)
    assert np.column_stack([x_m, y_m]) == pytest.approx(np.array([[-350, -200], [-350, 200], [350, -200], [350, 200]]))


def test_utm():
    # On the central meridian the northing is 0.9996 of the arc, which to 45° is 4,984,944.4 m on WGS 84.
    assert layout.utm_metres((45, 9), 32) == pytest.approx((500_000, 0.9996 * 4_984_944.4), abs=0.2)
    # A zone's edge on the equator, the least easting that UTM has.
    assert layout.utm_metres((0, 6), 32) == pytest.approx((166_021.44, 0), abs=0.2)


@given(st.floats(0.7, 1.4), st.floats(0, 30))
def test_cut_out_acts_on_the_real_speed(density, speed_ms):
    power_kw = CURVE.in_air(np.array([speed_ms]), density)[0]
    below_cut_out = np.interp(speed_ms * (density / 1.225) ** (1 / 3), CURVE.speed_ms, CURVE.power_kw)
    assert power_kw == pytest.approx(0 if speed_ms > 20 else below_cut_out)


def test_a_ramp_down_follows_the_real_speed():
    curve = PowerCurve(np.array([3.0, 12, 20, 30]), np.array([0.0, 2000, 2000, 0]))
    assert curve.in_air(np.array([25.0]), 0.9) == pytest.approx([1000])


def test_hysteresis_ends_at_the_restart_speed_or_a_gap():
    speed_ms = np.array([24, 26, 24, 23, 22, 24, 26, 24, 24.0])
    follows = np.arange(9) != 8
    assert np.flatnonzero(awaiting_restart(speed_ms, follows, 25, 22)).tolist() == [2, 3, 7]


def test_generic_thrust_against_the_reference(shared):
    reference = json.loads((shared / "reference/generic_thrust.json").read_text())
    speed_ms = np.array(reference["speed_ms"])
    for turbine in reference["turbines"]:
        found = generic_thrust(PowerCurve(speed_ms, np.array(turbine["power_kw"])), turbine["diameter_m"], speed_ms)
        assert found == pytest.approx(turbine["plateau_ct"], abs=0.003), turbine["turbine"]
