import math
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import reportgen
from reportgen.demo.site import ALPHA, UNUSUAL_YEAR, synthetic_site
from tests.support import load, record, stamps, weibull_series, write

RAW = {"cleaning": {"enabled": False}}
YEAR = 8760
CUBIC = {"rated_kw": 2000, "cut_in_ms": 3, "rated_ms": 12, "cut_out_ms": 25, "hub_height_m": 80}


@pytest.fixture(autouse=True)
def _no_synthetic_checks(monkeypatch):
    """That chapter takes most of an assessment's time, and has tests of its own."""
    monkeypatch.setattr("reportgen.assessment.validation.MIN_DAYS", 10**6)


def test_energy_and_its_uncertainty_by_hand():
    load(record(YEAR, ws_80m=np.tile([1.0, 8, 17, 40], YEAR // 4)), unit="m/s", **RAW)
    energy = reportgen.assess("s", turbine=CUBIC | {"count": 5, "availability": 0.9})["energy"]
    power_kw = 2000 * (8**3 - 27) / 1701
    assert energy["gross_mwh"] == pytest.approx(5 * 8.76 * (power_kw + 2000) / 4, rel=1e-5)
    assert sum(month["gross_mwh"] for month in energy["by_month"]) == pytest.approx(energy["gross_mwh"])
    # The defaults of NREL's SAM make 15.6%. The availability replaces their 3.58%, and a farm has 7% wakes.
    # The record shows no hysteresis, which replaces their 0.4%.
    assert 1 - energy["total_loss"] == pytest.approx((1 - 0.156) / 0.9642 / 0.996 * 0.9 * 0.93, rel=1e-3)
    slope = 3 * 2000 * 8**3 / 1701 / (power_kw + 2000)
    for horizon, years in (("year_1", 1), ("year_10", 10), ("lifetime", 20)):
        sigma = math.hypot(slope * math.hypot(2.35, 6 / math.sqrt(365 / 365.25), 3.6, 6 / math.sqrt(years)), 4.1) / 100
        assert energy["uncertainty"][horizon] == pytest.approx(sigma, rel=1e-4)
    sources = {loss["key"]: loss["source"] for loss in energy["losses"]}
    assert (sources["turbine_availability_pct"], sources["wake_pct"]) == ("configured", "default")


def test_reliability_by_hand_and_its_extensions():
    load(record(YEAR, ws_80m=np.tile([2.0, 2, 2, 15, 15, 15, 15, 15], YEAR // 8)), **RAW)
    settings = {"turbine": CUBIC | {"count": 2, "availability": 0.9}, "demand": {"load_kw": 3000}}
    found = reportgen.assess(
        "s", **settings, reliability={"availability_by_speed": [[0, 1], [14, 0.5]], "target_lolp": 0.4}
    )["reliability"]
    assert found["lolp"] == pytest.approx(3 / 8 + 5 / 8 * 0.19, rel=1e-3)
    assert found["eens_kwh"] == pytest.approx(8760 * (3 / 8 * 3000 + 5 / 8 * (0.18 * 1000 + 0.01 * 3000)), rel=1e-3)
    assert {case["case"]: case["lolp"] for case in found["cases"]}["wind_dependent"] == pytest.approx(
        3 / 8 + 5 / 8 * 0.75, rel=1e-3
    )
    assert (found["shortfalls"]["observed_per_year"], found["shortfalls"]["observed_longest_h"]) == (1095, 3)
    assert found["shortfalls"]["per_year"] == pytest.approx(0.81 * 1095, rel=1e-2)
    assert {row["target_lolp"]: row["turbines"] for row in found["sizing"]} == {
        0.5: 2,
        0.4: 3,
        0.3: None,
        0.2: None,
        0.1: None,
        0.05: None,
    }
    assert found["monte_carlo"]["agrees"]


def test_a_varying_load_and_pv_that_follow_the_day():
    hour = stamps(YEAR).dt.hour().to_numpy()
    by_day = (hour >= 6) & (hour < 18)
    load(record(YEAR, ws_80m=np.where(by_day, 1.0, 15.0), ghi=np.where(by_day, 1000, 0)), **RAW)
    write(pl.DataFrame({"time": stamps(YEAR, start="2010-01-01"), "load_kw": np.where(by_day, 0, 1000)}), "load.csv")
    turbine = CUBIC | {"availability": 1}
    varying = reportgen.assess("s", turbine=turbine, demand={"load_kw": "load.csv"})["reliability"]
    assert (varying["load_kw"], varying["lolp"]) == pytest.approx((500, 0.25), rel=1e-3)
    assert {case["case"]: case["lolp"] for case in varying["cases"]}["matched_load"] == 0
    pv = {"area_m2": 5000, "availability": 1}
    hybrid = reportgen.assess("s", turbine=turbine, demand={"load_kw": 1000}, pv=pv)["reliability"]["hybrid"]
    assert (hybrid["lolp"], hybrid["joint_lolp"], hybrid["correlation"]) == pytest.approx((0.25, 0, -1), abs=1e-3)
    Path("sun.csv").write_text("irradiance_wm2,probability\n0,0.2\n1000,0.8\n")
    tabled = reportgen.assess("s", turbine=turbine, demand={"load_kw": 1000}, pv=pv | {"irradiance_table": "sun.csv"})
    assert tabled["reliability"]["hybrid"]["lolp"] == pytest.approx(0.1, abs=1e-3)


def test_the_hybrid_on_measured_wind_and_sun(shared):
    reportgen.load(shared / "data/knmi/uurgeg_260.txt", "s")
    with_pv, no_area = (
        reportgen.assess("s", demand={"load_kw": 500}, pv={"area_m2": area})["reliability"] for area in (10_000, 0)
    )
    assert 0 < with_pv["hybrid"]["joint_lolp"] < with_pv["lolp"]
    assert with_pv["hybrid"]["pv_mwh"] == pytest.approx(
        10_000 * 0.2 * 0.98 * 0.95, rel=0.05
    )  # about 950 kWh/m² a year at De Bilt
    assert (no_area["hybrid"]["lolp"], no_area["hybrid"]["joint_lolp"]) == pytest.approx((no_area["lolp"],) * 2)


def test_each_month_gets_its_own_shear_and_the_hub_keeps_every_record(cli):
    times = stamps(24 * 150, start="2021-07-01")
    alpha, low = 0.05 * (times.dt.month().to_numpy() - 6), weibull_series(len(times)) + 0.5
    top = np.where(np.arange(len(times)) % 10 == 0, np.nan, low * 2**alpha)
    load(record(len(times), start="2021-07-01", ws_40m=low, ws_80m=top), **RAW)
    assert cli("export s --hub-height 120 --out hub.parquet").code == 0
    ratios = pl.read_parquet("hub.parquet")["speed_ms"].to_numpy() / (low * 3**alpha)
    # The log law above 60 m falls a little short of a power law, and one fit to all months fills the top's gaps.
    assert ratios[~np.isnan(top)] == pytest.approx(1, abs=0.012)
    assert ratios[np.isnan(top)] == pytest.approx(1, abs=0.04)
    found = reportgen.assess("s")
    assert (found["energy"]["p90_mwh"], found["energy"]["is_annual"], found["evidence"]["grade"]) == (
        None,
        False,
        "D",
    )
    assert "Twelve full months" in found["omitted"]["energy.p90_mwh"]
    assert found["heights"][0]["annual_mean_speed_ms"] is None


def test_speeds_count_while_the_vane_is_dead_and_a_missing_temperature_still_yields_power():
    half = np.arange(YEAR) < YEAR // 2
    frame = record(YEAR, temp=np.where(half, np.nan, 15.0), pressure=np.full(YEAR, 1013.0))
    load(frame, "whole", **RAW)
    load(frame.with_columns(pl.when(pl.Series(half)).then("wd_80m")), "half", **RAW)
    whole, halved = reportgen.assess("whole"), reportgen.assess("half")
    assert halved["energy"]["gross_mwh"] == whole["energy"]["gross_mwh"]
    assert halved["energy"]["density_effect"] == pytest.approx(0, abs=0.01)
    assert sum(sector["share"] for sector in halved["climate"]["rose"]) == pytest.approx(1)


def test_a_curve_above_its_nameplate_never_gives_a_capacity_factor_above_one():
    load(record(24 * 30, ws_80m=weibull_series(24 * 30, k=20, c_ms=16)), unit="m/s", **RAW)
    Path("c.csv").write_text("speed,power\n3,0\n10,2100000\n25,2100000\n")
    energy = reportgen.assess("s", turbine={"curve": "c.csv", "rated_kw": 2000})["energy"]
    assert (energy["turbine"]["rated_kw"], energy["gross_capacity_factor"]) == pytest.approx((2100, 1), abs=1e-3)


def test_the_lowest_viable_height_or_none():
    load(record(YEAR, c_ms=5).rename({"ws_80m": "ws_10m"}), "fair")
    load(record(YEAR, c_ms=2).rename({"ws_80m": "ws_10m"}), "poor")
    fair, poor = reportgen.assess("fair"), reportgen.assess("poor")
    exact_m = 10 * (300 / fair["heights"][0]["power_density_wm2"]) ** (1 / (3 * 0.14))
    assert fair["climate"]["lowest_viable_height_m"] == math.ceil(exact_m)
    assert (fair["shear"]["source"], poor["climate"]["lowest_viable_height_m"], poor["verdict"]["resource"]) == (
        "default",
        None,
        "poor",
    )


def test_thin_cells_are_marked_not_fitted():
    load(record(24 * 32))
    cells = [row for row in reportgen.assess("s")["climate"]["weibull_by_period"] if row["grouping"] == "year_month"]
    assert [(row["month"], row["thin"], row["k"] is None) for row in cells] == [(1, False, False), (2, True, True)]


def test_the_long_term_mean_from_one_unusual_year(demo):
    truth = synthetic_site()
    found = reportgen.assess("demo", config=demo / "demo.toml", start=str(UNUSUAL_YEAR), end=str(UNUSUAL_YEAR))
    assert found["long_term"]["measured_mean_speed_ms"] == pytest.approx(truth.mean_by_year_ms[UNUSUAL_YEAR], rel=0.005)
    assert found["long_term"]["measured_mean_speed_ms"] > 1.05 * truth.long_term_mean_ms
    assert found["long_term"]["mean_speed_ms"] == pytest.approx(truth.long_term_mean_ms, rel=0.015)
    assert found["shear"]["alpha"] == pytest.approx(ALPHA, abs=0.01)


def test_a_clock_offset_is_found_and_a_poor_reference_declined():
    reference = record(4 * YEAR)
    load(reference, "near")
    load(record(4 * YEAR, seed=5), "far")
    load(reference.head(YEAR // 3).with_columns(pl.col("time").dt.offset_by("9h"), pl.col("ws_80m") * 1.1), "s")
    near, far = (reportgen.assess("s", reference=name) for name in ("near", "far"))
    assert (near["long_term"]["clock_offset_h"], near["long_term"]["applied_offset_h"]) == (9, 9)
    assert near["long_term"]["mean_speed_ms"] == pytest.approx(1.1 * reference["ws_80m"].mean(), rel=1e-3)
    assert (near["evidence"]["grade"], near["energy"]["p90_mwh"] is None) == ("C", False)
    assert far["long_term"] is None
    assert "r² 0.0" in far["omitted"]["long_term"]


def test_the_50_year_wind_of_a_record_with_known_maxima():
    random = np.random.default_rng(0)
    speeds = np.tile([4.0, 5, 6], 40 * 2922)
    speeds[4000::8766] = random.gumbel(25, 2, 40)
    load(record(len(speeds), start="1981-01-01", ws_80m=speeds, wd_80m=None), **RAW)
    found = reportgen.assess("s", turbine={"hub_height_m": 80})["extreme_wind"]
    assert found["method"] == "annual_maxima"
    assert found["low_ms"] < 25 + 2 * 3.902 < found["high_ms"] < found["low_ms"] + 8
