"""The public mast against brightwind, SciPy, windkit and windpowerlib."""

import json

import pytest

import reportgen


@pytest.fixture(scope="module")
def peers(shared):
    return json.loads((shared / "reference/mast_by_peers.json").read_text())


@pytest.fixture(scope="module")
def raw(mast_db):
    turbine = {"model": "V112/3450", "hub_height_m": 80}
    return reportgen.assess(
        "raw", db=mast_db, reference="merra2", turbine=turbine, energy={"density_correction": False}
    )


def test_means(raw, peers):
    top = raw["heights"][-1]
    names = (
        "records",
        "mean_speed_ms",
        "median_speed_ms",
        "sd_ms",
        "standard_power_density_wm2",
        "mean_of_monthly_means_ms",
    )
    theirs = (
        "records",
        "mean_ms",
        "median_ms",
        "sd_ms",
        "power_density_wm2_at_1.225",
        "mean_of_12_pooled_monthly_means_ms",
    )
    assert [top[name] for name in names] == pytest.approx([peers[name] for name in theirs], rel=1e-9)
    months = [
        row["mean_speed_ms"] for row in raw["climate"]["pooled_months"] if row["height_m"] == 80 and not row["is_hub"]
    ]
    assert months == pytest.approx(peers["mean_by_calendar_month_ms"], abs=1e-6)


def test_three_state_transition_counts_exactly(mast_db, peers):
    counts = reportgen.query(
        """SELECT sum(transitions)::INT FROM speed_transitions WHERE station_id = 'raw' AND height_m = 80
        GROUP BY speed_state(from_lower_ms, [0, 3, 8]), speed_state(to_lower_ms, [0, 3, 8])
        ORDER BY speed_state(from_lower_ms, [0, 3, 8]), speed_state(to_lower_ms, [0, 3, 8])""",
        db=mast_db,
    )
    assert counts.to_series().to_list() == [
        count for row in peers["transition_counts_10min_edges_3_8"] for count in row if count
    ]


def test_fits(raw, peers):
    for row in raw["distributions"]:
        if (row["height_m"], row["period"]) == (80, "all"):
            ours = {
                "shape": row["shape"],
                "scale": row["scale_ms"],
                "aic": row["aic"],
                "anderson_darling": row["anderson_darling"],
            }
            assert ours == pytest.approx(peers[f"{row['family']}_mle"], rel=1e-3)
    for method in ("mle", "wasp"):
        fit, theirs = raw["heights"][-1]["weibull"][method], peers[f"weibull_{method}"]
        assert (fit["k"], fit["c_ms"]) == pytest.approx((theirs["shape"], theirs["scale"]), rel=1e-3)


def test_shear_and_turbulence(raw, peers):
    assert raw["shear"]["alpha"] == pytest.approx(peers["shear_alpha_north_booms_above_3ms"], rel=1e-3)
    (at_15,) = (row for row in raw["turbulence"]["bins"] if row["bin_ms"] == 15)
    assert {
        "mean": at_15["mean_intensity"],
        "p90": at_15["p90_intensity"],
        "records": at_15["records"],
    } == pytest.approx(peers["turbulence_15ms"], rel=1e-3)


def test_daily_regression(raw, peers):
    found, fit = raw["long_term"], raw["long_term"]["least_squares"]
    ours = {
        "slope": fit["slope"],
        "offset": fit["offset_ms"],
        "r2": found["r2"],
        "num_data_points": found["overlap_days"],
    }
    assert ours == pytest.approx(peers["daily_least_squares_on_merra2_coverage_0.9"], rel=1e-3)


def test_mean_power(mast_db, peers):
    from reportgen.assessment.curves import power_curve
    from reportgen.readers.turbines import library

    speeds = (
        reportgen.query("SELECT speed_ms FROM wind WHERE station_id = 'raw' AND height_m = 80", db=mast_db)
        .to_series()
        .to_numpy()
    )
    assert power_curve(library()["V112/3450"]).at(speeds).mean() == pytest.approx(
        peers["V112/3450_mean_power_kw_no_density_correction"], rel=1e-4
    )


def test_a_tall_mast_and_an_airport_do_not_look_alike(mast_db):
    mast, boston = reportgen.assess("mast", db=mast_db, reference="merra2"), reportgen.assess("boston", db=mast_db)
    assert (mast["evidence"]["grade"], boston["evidence"]["grade"]) == ("A", "C")
    assert boston["verdict"]["headline"].startswith("Screening")
    assert boston["energy"]["uncertainty"]["year_10"] > 2.5 * mast["energy"]["uncertainty"]["year_10"]
