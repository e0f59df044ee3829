import numpy as np
import pytest

from reportgen.models import energy, extremes, long_term, series, turbine, turbulence

CURVE = turbine.parametric_curve(2000, 3, 12, 25)


def test_the_cubic_and_weibull_curves():
    assert CURVE.at(np.array([2.9, 3, 7.5, 12, 25, 25.01])) == pytest.approx(
        [0, 0, 2000 * (7.5**3 - 27) / 1701, 2000, 2000, 0]
    )
    assert turbine.parametric_curve(2000, 3, 12, 25, 2).at(np.array([7.5])) == pytest.approx(2000 * (7.5**2 - 9) / 135)
    assert (CURVE.cut_in_ms, CURVE.speed_reaching(1), CURVE.cut_out_ms) == (3, 12, 25)


def test_thin_air_lowers_power_below_rated_but_not_rated_power():
    thin = CURVE.at(CURVE.equivalent_speed(np.array([8.0, 16]), 1.0))
    assert thin == pytest.approx([2000 * (512 / 1.225 - 27) / 1701, 2000], rel=1e-5)


def test_energy_losses_and_exceedance():
    assert energy.gross_energy_mwh(CURVE, np.array([0, 15.0]), np.array([0.75, 0.25])) == pytest.approx(4380)
    assert energy.sensitivity(turbine.parametric_curve(1, 0, 20, 25), np.array([8.0]), np.ones(1)) == pytest.approx(
        3, rel=1e-3
    )
    assert energy.total_loss([0.1, 0.2]) == pytest.approx(0.28)
    assert [energy.exceedance_mwh(100, sigma, 90) for sigma in (0.1, 0.9)] == pytest.approx([87.184, 0])


def test_a_month_measured_twice_counts_once():
    month = np.array([*range(1, 13), 1, 1, 1])
    assert series.seasonal_weights(month) @ (month == 1) == pytest.approx(31 / 365)


def test_regression_and_clock_offset():
    random = np.random.default_rng(0)
    reference = random.normal(7, 2, 20_000)
    site = 1 + 1.2 * reference + random.normal(0, 1.8, 20_000)
    assert long_term.regression(reference, site, "least_squares")[0] == pytest.approx(1.2, rel=0.02)
    assert long_term.regression(reference, site)[0] == pytest.approx(1.5, rel=0.02)  # √(2.4² + 1.8²) / 2
    assert long_term.r_squared(reference, site) == pytest.approx(0.64, abs=0.01)
    assert long_term.r_squared(reference, -site) == 0
    assert long_term.best_lag(reference, np.roll(site, 5), 14) == 5


def test_the_interval_of_the_50_year_wind_covers_the_truth_as_often_as_it_says():
    random, fifty = np.random.default_rng(0), np.array([50.0])
    reduced = -np.log(-np.log(0.98))
    by_maxima = [extremes.from_annual_maxima(random.gumbel(25, 2.5, 15), fifty) for _ in range(300)]
    # Storms whose squared peaks are exponential above 200 (m/s)², forty a year.
    storms = (np.sqrt(200 + np.sort(random.exponential(100, random.poisson(80)))[::-1][:17]) for _ in range(300))
    by_storms = [extremes.from_storms(peaks, 2, fifty) for peaks in storms]
    for fits, truth in ((by_maxima, 25 + 2.5 * reduced), (by_storms, np.sqrt(200 + 100 * (np.log(40) + reduced)))):
        best, low, high = np.array(fits)[:, :, 0].T
        assert best.mean() == pytest.approx(truth, rel=0.02)
        assert 0.91 <= np.mean((low <= truth) & (truth <= high)) <= 0.99


def test_one_storm_gives_one_peak():
    speeds = np.array([20, 25, 24, 5, 5, 5, 5, 22, 5.0])
    assert extremes.storm_peaks(86400 * np.arange(9), speeds, 2).tolist() == [25, 22]


def test_iec_classes_and_categories():
    assert [extremes.class_by_extreme(speed) for speed in (37.5, 40, 50, 51)] == ["III", "II", "I", "S"]
    assert turbulence.iec_intensity(np.array([15.0]), "A") == pytest.approx(0.16 * 16.85 / 15)
    assert [turbulence.category(np.array([15.0]), np.array([p90])) for p90 in (0.13, 0.15, 0.17, 0.19)] == [
        "C",
        "B",
        "A",
        "S",
    ]
