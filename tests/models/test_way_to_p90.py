"""The models between a measured speed and a P90, on exact arithmetic and synthetic data with a known truth."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from reportgen.models import consistency, correction, shear
from reportgen.models.correction import Levels, SpeedMap
from reportgen.models.energy import Outlook
from tests.support import weibull_series

FACTORS = np.exp(np.linspace(-1, 1, 401))
MONTHS = np.arange(18 * 12)


@given(st.floats(-0.2, 0.7), st.floats(1, 30))
def test_the_profile_is_a_power_law_in_the_surface_layer(alpha, low_ms):
    pair_ms = (np.array([low_ms]), np.array([low_ms * 2**alpha]))
    assert shear.profile_ratio((10, 20), pair_ms, 20, 55) == pytest.approx(2.75**alpha)


@given(st.floats(0.001, 2))
def test_the_profile_is_a_log_law_above_it(roughness_m):
    pair_ms = tuple(np.log([height_m / roughness_m]) for height_m in (60, 100))
    expected = math.log(160 / roughness_m) / math.log(100 / roughness_m)
    assert shear.profile_ratio((60, 100), pair_ms, 100, 160) == pytest.approx(expected)


@given(st.floats(0, 60), st.floats(0, 60), st.floats(5, 300))
def test_any_two_speeds_give_a_finite_positive_ratio(low_ms, high_ms, to_m):
    assert 0 < shear.profile_ratio((40, 80), (np.array([low_ms]), np.array([high_ms])), 80, to_m)[0] < 10


def test_the_profile_goes_through_both_heights_across_the_surface_layers_top():
    assert shear.profile_ratio((40, 80), (np.array([6.0]), np.array([7.5])), 80, 40) == pytest.approx(0.8)


def test_a_daily_cycle_is_found_and_reversed_and_each_month_keeps_its_mean():
    hours = np.arange(360 * 24)
    hour, month = hours % 24.0, hours // 720 + 1
    wave = np.cos((hour - 14) * np.pi / 12)
    assert shear.daily_peak_hour(5 + wave, hours // 24, hour) == pytest.approx(14)
    assert shear.daily_peak_hour(weibull_series(len(hours)), hours // 24, hour) is None
    assert shear.with_cycle_scaled(4 + month + wave, month, hour, -0.25) == pytest.approx(4 + month - wave / 4)


def test_each_sector_gets_its_own_line():
    reference_ms = weibull_series(40_000, memory=0)
    sector = correction.sectors_of(np.tile([350.0, 10, 180, np.nan], 10_000))
    assert sector[:4].tolist() == [0, 0, 6, 12]
    slopes, offsets_ms = correction.sector_lines(reference_ms, reference_ms * np.where(sector, 1.3, 0.8) + 1, sector)
    assert slopes[[0, 6, 12]] == pytest.approx([0.8, 1.3, 1.3], abs=0.005)
    assert offsets_ms[[0, 6, 12]] == pytest.approx([1, 1, 1], abs=0.03)


@given(st.floats(1.7, 2.4), st.floats(7, 9))
def test_the_map_carries_one_weibull_distribution_to_another(k, c_ms):
    shares, weights = (np.arange(2000) + 0.5) / 2000, np.ones(2000)
    measured_ms, long_ms = stats.weibull_min.ppf(shares, 2, scale=8), stats.weibull_min.ppf(shares, k, scale=c_ms)
    measured, long = Levels.of(measured_ms, weights), Levels.of(long_ms, weights)
    factors = correction.long_term_factors(measured, measured, measured, long)
    mapped_ms = SpeedMap(correction.KNOTS * measured.mean_ms, factors)(measured_ms)
    assert (np.diff(mapped_ms) > 0).all()
    assert mapped_ms.mean() == pytest.approx(long_ms.mean(), rel=1e-3)
    assert (np.minimum(mapped_ms, 12) ** 3).mean() == pytest.approx((np.minimum(long_ms, 12) ** 3).mean(), rel=0.01)


def test_the_doubt_follows_the_match_the_overlap_and_the_seasons():
    assert correction.match_error(0.7, 365) > correction.match_error(0.9, 365) > correction.match_error(0.9, 730)
    assert correction.season_imbalance(np.arange(1, 184)) == pytest.approx(2 / np.pi, abs=0.005)
    assert correction.season_imbalance(np.arange(1, 366)) == pytest.approx(0, abs=0.005)
    assert correction.disagreement([7, 8, 9], np.ones(3)) == pytest.approx(np.log([7, 8, 9]).std(ddof=1))


def drifts(course, count=200):
    """In 18 synthetic years whose months vary by 10%, as a reanalysis does once its directions are allowed for."""
    noise = np.random.default_rng(0).normal(0, 0.1, (count, len(MONTHS)))
    return [consistency.find_drift(consistency.anomalies(months + course)) for months in noise]


def test_steps_and_trends_are_found_and_noise_seldom_is():
    assert np.mean([drift.is_clear for drift in drifts(0)]) < 0.04
    steps = drifts(-0.1 * (MONTHS >= 120))
    assert (
        np.mean([drift.is_clear and drift.shape == "step" and abs(drift.month - 120) <= 12 for drift in steps]) > 0.75
    )
    assert np.mean([drift.is_clear for drift in steps]) > 0.98
    trends = drifts(0.14 * MONTHS / MONTHS[-1])
    assert np.mean([drift.is_clear for drift in trends]) > 0.98


def test_a_windy_decade_that_the_weather_explains_is_no_step():
    random = np.random.default_rng(0)
    westerly = random.normal(0, 1, len(MONTHS)) + (MONTHS < 100)
    anomaly = consistency.anomalies(0.1 * westerly + random.normal(0, 0.04, len(MONTHS)))
    assert consistency.find_drift(anomaly).is_clear
    assert not consistency.find_drift(anomaly, consistency.anomalies(westerly)[:, None]).is_clear


def test_the_best_years_are_those_on_the_campaigns_side_of_a_step():
    course = 0.15 * (MONTHS >= 120)
    assert consistency.best_years(course, MONTHS, np.arange(200, 212), 0.04) == (10, 17)
    assert consistency.best_years(course, MONTHS, np.arange(12, 24), 0.04) == (0, 9)


@pytest.mark.parametrize("probability", [0.75, 0.9, 0.99])
def test_the_levels_of_a_cube_law_and_of_a_normal_error(probability):
    score = stats.norm.ppf(probability)
    through_curve = Outlook.of(FACTORS, 100 * FACTORS**3, 0.1, 0).exceeded_mwh(probability)
    assert through_curve == pytest.approx(100 * math.exp(-0.3 * score), rel=0.004)
    assert Outlook.of(FACTORS, 100 * FACTORS**3, 0, 0.1).exceeded_mwh(probability) == pytest.approx(100 - 10 * score)


def test_at_the_top_of_the_yield_an_error_either_way_costs():
    outlook = Outlook.of(FACTORS, 100 * (1 - np.log(FACTORS) ** 2), 0.2, 0)
    assert outlook.exceeded_mwh(0.9) == pytest.approx(100 * (1 - 0.04 * stats.chi2.ppf(0.9, 1)), rel=1e-3)


@given(st.floats(0, 0.9), st.floats(0, 0.9))
def test_the_levels_fall_in_order_and_are_never_negative(speed_sigma, energy_sigma):
    outlook = Outlook.of(FACTORS, 100 * np.clip(FACTORS**3 - 0.2, 0, 2), speed_sigma, energy_sigma)
    assert outlook.exceeded_mwh(0.75) >= outlook.exceeded_mwh(0.9) >= outlook.exceeded_mwh(0.99) >= 0
