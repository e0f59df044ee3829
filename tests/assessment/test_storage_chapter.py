import json
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from pytest import approx

import reportgen
from reportgen.assessment.supply import by_calendar
from reportgen.models import sun
from tests.assessment.test_finance_chapter import COSTS, NO_LOSSES, rendered, rerun
from tests.support import load, record, stamps, weibull_series, write

YEAR = 8760
HOUR = np.arange(YEAR) % 24
BY_DAY = (HOUR >= 6) & (HOUR < 18)
RAW = {"cleaning": {"enabled": False}}
TURBINE = {"rated_kw": 2000, "cut_in_ms": 3, "rated_ms": 12, "cut_out_ms": 25, "hub_height_m": 80}
FARM = {"turbine": TURBINE, "losses": NO_LOSSES, "energy": {"density_correction": False}}


def windy_nights(**columns):
    return record(YEAR, ws_80m=np.where(BY_DAY, 1.0, 15.0), **columns)


def test_every_case_of_assetra_through_the_settings(shared, mast_db, monkeypatch):
    storage_of = rerun(monkeypatch, "assess_storage")
    turbine = TURBINE | {"rated_kw": 10_000, "hub_height_m": 100}
    reportgen.assess("merra2", db=mast_db, **FARM | {"turbine": turbine}, shear={"alpha": 0.14})
    for case in json.loads((shared / "reference/storage.json").read_text())["cases"]:
        battery = {"energy_kwh": 1000 * case["battery_mwh"], "power_kw": 1000 * case["battery_mw"]}
        battery |= {key: case[key] for key in ("round_trip", "initial_charge")}
        found = storage_of(demand={"load_kw": 1000 * case["load_mw"]}, battery=battery)
        assert (found["short_h"], found["record_h"]) == (case["short_hours"], 153_384)
        assert (found["lole_h"], found["eens_kwh"] / 1000) == approx(
            (case["lole_h_per_year"], case["eens_mwh_per_year"]), rel=1e-5
        )
    assert (found["spread"]["source"], len(found["spread"]["years"])) == ("record", 17)


def test_a_battery_that_carries_half_of_each_calm_day(monkeypatch):
    storage_of = rerun(monkeypatch, "assess_storage")
    load(windy_nights(), **RAW)
    battery = {"energy_kwh": 3000, "round_trip": 1, "capex_per_kwh": 300}
    settings = FARM | {"demand": {"load_kw": 500}, "battery": battery, "reliability": {"target_lolp": 0}}
    document, text = rendered(**settings, finance=COSTS | {"discount_pct": 0})
    found = document["storage"]
    assert [found[key] for key in ("lolp", "eir", "longest_shortfall_h", "cycles_per_year")] == approx(
        [0.25, 0.75, 6, 365]
    )
    assert found["curtailed_kwh"] == approx(365 * (12 * 1500 - 3000))
    assert found["smallest"] == {"energy_kwh": 6000, "power_kw": 500, "lolp": 0}
    (mix,) = found["mixes"]
    assert (mix["turbines"], mix["energy_kwh"], mix["capex"]) == (1, 6000, 2000 * 1500 + 6000 * 300)
    assert mix["yearly_cost"] == approx(2000 * (1500 / 20 + 40) + 6000 * 300 * (1 / 15 + 0.02))
    assert "With the battery, the time short is 25%" in text
    assert found["spread"]["source"] == "synthetic"
    assert "30 years of synthetic wind" in text
    weak = storage_of(battery={"power_kw": 100, "round_trip": 1})
    assert weak["smallest"] == found["smallest"]  # no capacity is enough at 100 kW
    assert storage_of(demand={"load_kw": 1100})["smallest"] is None  # the mean output is 1,000 kW


def test_a_varying_load_and_the_sun_are_met_in_their_own_hours(monkeypatch):
    storage_of = rerun(monkeypatch, "assess_storage")
    load(windy_nights(ghi=np.where(BY_DAY, 1000, 0)), **RAW)
    write(
        pl.DataFrame({"time": stamps(48, start="2010-06-01"), "load_kw": np.where(BY_DAY, 800, 100)[:48]}), "load.csv"
    )
    settings = FARM | {"demand": {"file": "load.csv"}, "battery": {"energy_kwh": 2400, "round_trip": 1}}
    found = reportgen.assess("s", **settings)
    assert (found["storage"]["load_kw"], found["storage"]["lolp"]) == approx((450, 9 / 24))
    assert found["reliability"]["after_losses"]["lolp"] == approx(0.5)
    pv = {"area_m2": 2500, "availability": 1}  # 500 kW by day
    assert storage_of(pv=pv)["lolp"] == approx(4 / 24)


def test_a_table_of_irradiance_shines_by_day():
    load(windy_nights(), **RAW)
    Path("sun.csv").write_text("irradiance_wm2,probability\n1000,0.5\n0,0.5\n")
    pv = {"area_m2": 2500, "availability": 1, "irradiance_table": "sun.csv"}
    found = reportgen.assess("s", **FARM, demand={"load_kw": 500}, battery={}, pv=pv)
    assert found["storage"]["lolp"] == 0
    assert found["reliability"]["after_losses"]["lolp_with_pv"] == approx(0.25)


def test_the_sun_stands_overhead_at_the_tropic_at_midsummer():
    noon_s = (datetime(2021, 6, 21, 12) - datetime(1970, 1, 1)).total_seconds()
    assert sun.sine_of_elevation(np.array([noon_s]), 23.44) == approx(1, abs=1e-3)


def test_a_time_takes_the_nearest_thing_that_is_known():
    def at(*stamps):
        return pl.Series([datetime.fromisoformat(stamp) for stamp in stamps])

    known = pl.DataFrame(
        {"time_local": at("2020-03-01T05", "2021-03-01T05", "2021-07-02T05", "2021-07-02T06"), "value": [1.0, 3, 8, 20]}
    )
    asked = at("2020-03-01T05", "2030-03-01T05", "2030-03-09T05", "2030-12-01T05", "2030-12-01T22")
    assert by_calendar(known, asked) == approx([1, 3, 2, 4, 8])


def test_gaps_count_as_neither_calm_nor_wind():
    whole = windy_nights()
    load(whole.filter((pl.col("time").dt.day() - 1) % 10 >= 3), **RAW)
    found = reportgen.assess("s", **FARM, demand={"load_kw": 500}, battery={"energy_kwh": 3000, "round_trip": 1})[
        "storage"
    ]
    assert (found["lolp"], found["longest_shortfall_h"], found["gaps"]) == approx((0.25, 6, 35))


def test_the_years_of_a_reference_give_the_spread():
    speed_ms = weibull_series(6 * YEAR + 24, memory=0.97) * np.where(np.arange(6 * YEAR + 24) // YEAR == 2, 0.85, 1)
    reference = record(len(speed_ms), start="2016-01-01", ws_80m=speed_ms.round(3)).filter(
        pl.col("time").dt.year() < 2022
    )
    load(reference, "reference", **RAW)
    load(reference.tail(YEAR), **RAW)
    settings = FARM | {"demand": {"load_kw": 300}, "battery": {"energy_kwh": 3000}}
    found = reportgen.assess("s", **settings, reference="reference")["storage"]["spread"]
    truth = reportgen.assess("reference", **settings)["storage"]["spread"]
    assert (found["source"], truth["source"]) == ("reference", "record")
    assert [row["lolp"] for row in found["years"]] == approx([row["lolp"] for row in truth["years"]], abs=0.03)
    assert max(found["years"], key=lambda row: row["lolp"])["year"] == 2018


@pytest.mark.parametrize(
    ("frame", "demand", "reason"),
    [
        (record(400, step_min=1440), {"load_kw": 500}, "hide the lulls"),
        (record(1500), {}, "needs a load"),
        (record(1500).filter(pl.col("time").dt.hour() > 5), {"load_kw": 500}, "hours of the day"),
    ],
)
def test_a_record_that_cannot_run_a_battery_says_why(frame, demand, reason):
    load(frame)
    found = reportgen.assess("s", demand=demand, battery={"energy_kwh": 1000})
    assert found["storage"] is None
    assert reason in found["omitted"]["storage"]


def test_rounded_speeds_give_the_reliability_of_the_true_ones():
    true_ms = weibull_series(YEAR)
    load(record(YEAR, ws_80m=true_ms.round()), **RAW)
    # 300 kW takes 6.56 m/s, and with 20% losses 7.03: whole m/s would give one LOLP for a wide range of both.
    found = reportgen.assess("s", **FARM | {"losses": NO_LOSSES | {"other_pct": 20}}, demand={"load_kw": 300})
    assert found["reliability"]["after_losses"]["lolp"] == approx(
        np.mean(true_ms**3 < 27 + 1701 * 300 / 1600), abs=0.006
    )
    assert found["reliability"]["lolp"] == approx(np.mean(true_ms**3 < 27 + 1701 * 300 / 2000), abs=0.015)


def test_the_summary_is_after_the_losses_of_its_p50():
    load(record(YEAR, ws_80m=np.tile([2.0, 9, 15, 15], YEAR // 4)), **RAW)  # 9 m/s gives 825 kW
    document, text = rendered(**FARM | {"losses": NO_LOSSES | {"other_pct": 20}}, demand={"load_kw": 800})
    assert (document["reliability"]["lolp"], document["reliability"]["after_losses"]["lolp"]) == approx(
        (0.25, 0.5), abs=1e-3
    )
    assert "After the same losses, the wind alone falls short of the load of 800 kW for 50% of the time" in text


def test_wakes_cost_reliability_only_in_the_hours_that_have_them():
    along_the_row = np.arange(2000) % 4 == 0
    load(record(2000, ws_80m=np.full(2000, 8.0), wd_80m=np.where(along_the_row, 270.0, 0.0)), **RAW)
    Path("layout.csv").write_text("name,x_m,y_m\nA,0,0\nB,400,0\n")
    farm = FARM | {"turbine": TURBINE | {"rotor_diameter_m": 100}, "layout": {"file": "layout.csv"}}
    farm["losses"] = {key: 0 for key in NO_LOSSES if key != "wake_pct"}
    # The free farm gives 1,140 kW. Spread over all hours, the wakes' loss would make every one of them short.
    found = reportgen.assess("s", **farm, demand={"load_kw": 1130})["reliability"]
    assert (found["lolp"], found["after_losses"]["lolp"]) == approx((0, 0.25))
