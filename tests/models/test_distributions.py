import csv
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from reportgen.models import air, distributions, rounding, shear, weibull
from reportgen.models.distributions import FAMILIES, Sample
from reportgen.models.rounding import KNOT_MS

TRUE = {
    "weibull": stats.weibull_min(2, scale=8),
    "gamma": stats.gamma(3, scale=2.5),
    "lognormal": stats.lognorm(0.5, scale=6),
}
COLUMNS = ("k", "c_ms", "most_probable_ms", "max_energy_ms", "power_density_wm2")


def characteristics(k, c_ms):
    return (
        k,
        c_ms,
        weibull.most_probable_speed(k, c_ms),
        weibull.max_energy_speed(k, c_ms),
        weibull.power_density(k, c_ms),
    )


def test_the_port_elizabeth_row_for_all_years():
    # Ayodele et al. 2012: mean 5.099 m/s and variance 10.585 at 10 m.
    assert characteristics(*weibull.empirical(5.099, math.sqrt(10.585))) == pytest.approx(
        (1.629, 5.696, 3.176, 9.314, 196.625), rel=1e-3
    )


def test_all_port_elizabeth_rows(shared):
    with (shared / "reference/port_elizabeth.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 14
    k_10, c_10 = weibull.empirical(5.099, math.sqrt(10.585))
    for row in rows:
        printed = pytest.approx([float(row[name]) for name in COLUMNS], rel=1e-3)
        assert characteristics(*weibull.empirical(float(row["mean_ms"]), math.sqrt(float(row["variance"])))) == printed
        if row["period"] == "all":
            assert characteristics(k_10, c_10 * shear.speed_ratio(10, float(row["height_m"]), 0.14)) == printed


@pytest.mark.parametrize("family", FAMILIES)
def test_fits_agree_with_scipy(family):
    speeds = TRUE["weibull"].rvs(3000, random_state=1).round(2)
    speeds = speeds[speeds > 0]
    shape, _, scale = TRUE[family].dist.fit(speeds, floc=0)
    peer, sample = TRUE[family].dist(shape, scale=scale), Sample.of(speeds)
    fit = distributions.fit(sample, family)
    assert (fit.shape, fit.scale_ms, fit.moment(3)) == pytest.approx((shape, scale, peer.moment(3)), rel=2e-4)
    assert fit.aic == pytest.approx(4 - 2 * peer.logpdf(speeds).sum(), rel=1e-7)
    ordered, rank = np.sort(speeds), np.arange(1, len(speeds) + 1)
    textbook = -len(speeds) - np.mean((2 * rank - 1) * (peer.logcdf(ordered) + peer.logsf(ordered[::-1])))
    assert distributions.anderson_darling(sample, fit) == pytest.approx(textbook, rel=5e-3)


@pytest.mark.parametrize("family", FAMILIES)
def test_anderson_darling_keeps_its_level_and_aic_picks_the_true_family(family):
    random, rejected, picked = np.random.default_rng(2), 0, 0
    for _ in range(1000):
        sample = Sample.of(TRUE[family].rvs(1000, random_state=random))
        fits = {name: distributions.fit(sample, name) for name in FAMILIES}
        rejected += (
            distributions.anderson_darling_p(distributions.anderson_darling(sample, fits[family]), 1000, fits[family])[
                0
            ]
            < 0.05
        )
        picked += min(fits, key=lambda name: fits[name].aic) == family
    assert 30 <= rejected <= 70
    assert picked >= 950


@pytest.mark.parametrize(("below_knots", "extra_calms"), [(0, 0), (0, 0.08), (3, 0), (3, 0.05)])
@pytest.mark.parametrize(("k", "c_ms"), [(2.0, 6.0), (1.5, 3.5)])
def test_whole_knots_with_calms_give_back_k_and_c(k, c_ms, below_knots, extra_calms):
    random = np.random.default_rng(3)
    knots = np.round(c_ms * random.weibull(k, 50_000) / KNOT_MS)
    knots[(knots < below_knots) | (random.random(len(knots)) < extra_calms)] = 0
    speeds = (knots * KNOT_MS).round(1)  # as archives store them
    assert rounding.speed_resolution_ms(speeds) == KNOT_MS
    sample = Sample.of(speeds, resolution_ms=KNOT_MS)
    fit = distributions.fit(sample, "weibull")
    assert (fit.shape, fit.scale_ms) == pytest.approx((k, c_ms), rel=0.02)
    assert fit.calm_mass == pytest.approx(extra_calms, abs=0.01)
    line, r = distributions.least_squares_weibull(sample)
    assert (line.shape, line.scale_ms, r) == pytest.approx((k, c_ms, 1), rel=0.02)


@pytest.mark.parametrize("zeros", [1, 1000])
def test_zero_speeds_break_no_family_and_count_in_the_mean(zeros):
    speeds = np.append(TRUE["weibull"].rvs(19_000, random_state=4), np.zeros(zeros))
    fits = [distributions.fit(Sample.of(speeds), family) for family in FAMILIES]
    assert all(math.isfinite(fit.aic) for fit in fits)
    assert fits[0].moment(1) == pytest.approx(speeds.mean(), rel=0.01)
    assert fits[0].cumulative(np.array([0.0]))[0] == pytest.approx(zeros / len(speeds))


@given(st.floats(1.2, 4), st.floats(2, 14))
def test_every_method_finds_a_true_weibull(k, c_ms):
    speeds = stats.weibull_min(k, scale=c_ms).ppf((np.arange(5000) + 0.5) / 5000)
    sample, wasp = Sample.of(speeds), distributions.wasp_weibull(speeds)
    for fit in (distributions.fit(sample, "weibull"), distributions.least_squares_weibull(sample)[0], wasp):
        assert (fit.shape, fit.scale_ms) == pytest.approx((k, c_ms), rel=0.01)
    assert wasp.moment(3) == pytest.approx(np.mean(speeds**3))


def test_continuous_speeds_are_not_called_rounded():
    speeds = TRUE["weibull"].rvs(500, random_state=5)
    assert [rounding.speed_resolution_ms(speeds.round(digits)) for digits in (0, 1, 2)] == [1.0, None, None]


def test_the_most_probable_speed_is_zero_for_a_flat_distribution():
    assert weibull.most_probable_speed(0.9, 5) == 0


def test_air_density_matches_the_standard_atmosphere():
    assert air.air_density(15, 1013.25) == pytest.approx(1.2250, abs=5e-5)
    # The International Standard Atmosphere at 1,000 m: 898.75 hPa and 1.1116 kg/m³.
    assert air.standard_pressure_hpa(1000) == pytest.approx(898.75, abs=0.05)
    assert 1.225 * air.density_ratio(1000) == pytest.approx(1.1116, abs=2e-4)
    # Saturated air at 30 °C: (101325 - 4246)/287.05/303.15 + 4246/461.5/303.15.
    assert air.air_density(30, 1013.25, 100) == pytest.approx(1.1460, abs=3e-4)


@given(st.lists(st.sampled_from([0.0, 0.5, 1.25, 3.0, 7.5, 20.0]), max_size=30))
def test_a_sample_counts_the_same_in_any_order(speeds):
    expected = sorted(Counter(speed for speed in speeds if speed > 0).items())
    for order in (speeds, sorted(speeds)):
        sample = Sample.of(np.array(order, dtype=float))
        assert list(zip(sample.speed_ms, sample.counts, strict=True)) == expected
