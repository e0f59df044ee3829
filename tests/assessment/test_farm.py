"""Curves, layouts and wakes, from files to the JSON. The records are synthetic unless they come from `shared`."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from scipy import stats

import reportgen
from tests.support import load, record, write

PLAIN = {"cleaning": {"enabled": False}, "unit": "m/s"}
NO_DENSITY = {"density_correction": False}
V112 = {"model": "V112/3450", "hub_height_m": 80}


def table(path, **columns):
    return write(pl.DataFrame(columns), path)


def loss(result, key):
    return next((row["share"], row["source"]) for row in result["energy"]["losses"] if row["key"] == key)


def lines(result):
    return {item["key"]: item for item in result["energy"]["uncertainties"]}


def notes(result):
    return " ".join(item["text"] for item in result["assumptions"])


def test_a_year_of_hours_against_pywake(shared):
    reference = json.loads((shared / "reference/wakes_onshore_timeseries.json").read_text())
    given, expected = reference["inputs"], {result["model"]: result for result in reference["results"]}
    hours = pl.read_csv(shared / "data/mast/merra2.csv.gz").filter(pl.col("DateTime").str.starts_with("2016"))
    load(hours.select(time="DateTime", ws_110m=pl.col("WS50m_m/s") * 2.2**0.14, wd_110m="WD50m_deg"), **PLAIN)
    curve = table("c.csv", speed_ms=given["speed_ms"], power_kw=given["power_kw"], ct=given["ct"])
    turbine = {"curve": curve, "rotor_diameter_m": 130, "hub_height_m": 110}
    layout = {"file": table("l.csv", x_m=given["x_m"], y_m=given["y_m"])}
    for model, other in (("park2", "niayifar"), ("niayifar", "park2")):
        found = reportgen.assess("s", turbine=turbine, layout=layout, wakes={"model": model}, energy=NO_DENSITY)[
            "wakes"
        ]
        assert 100 * found["loss"] == pytest.approx(expected[model]["wake_loss_pct"], abs=0.1)
        assert 100 * found["check_loss"] == pytest.approx(expected[other]["wake_loss_pct"], abs=0.1)
        leap_year_mwh = [turbine["net_mwh"] * 8784 / 8760 for turbine in found["turbines"]]
        assert leap_year_mwh == pytest.approx(expected[model]["net_by_turbine_mwh"], rel=0.002)


@pytest.mark.parametrize("farm", ["hornsrev1", "lillgrund"])
def test_offshore_farms_against_pywake(shared, farm):
    reference = json.loads((shared / f"reference/wakes_{farm}.json").read_text())
    given, expected = reference["inputs"], {(r["model"], r["k"]): r["wake_loss_pct"] for r in reference["results"]}
    # Evenly spread draws from the reference's climate, in its whole m/s.
    draws = stats.qmc.Sobol(2, seed=0).random(2**13)
    direction_deg = np.interp(draws[:, 0], np.cumsum([0, *given["sector_frequency"]]), np.arange(-15.5, 345, 30))
    sector = ((direction_deg + 15.5) // 30).astype(int)
    climate = stats.weibull_min(np.array(given["weibull_k"])[sector], scale=np.array(given["weibull_a"])[sector])
    hub = f"{given['hub_m']:g}m"
    columns = {f"ws_{hub}": climate.ppf(draws[:, 1]).round(), f"wd_{hub}": direction_deg.round() % 360}
    load(record(2**13, 10, ws_80m=None, wd_80m=None, **columns), **PLAIN)
    turbine = {"curve": shared / f"data/wakes/{farm}_curve.csv", "rotor_diameter_m": given["diameter_m"]}
    settings = {
        "turbine": turbine | {"hub_height_m": given["hub_m"]},
        "layout": {"file": shared / f"data/wakes/{farm}_layout.csv"},
    }
    for model, expansion in (("park2", 0.06), ("turbopark", 0.09)):
        wakes = {"model": model, "expansion": expansion, "turbulence_pct": 100 * given["I0"]}
        found = reportgen.assess("s", wakes=wakes, **settings)["wakes"]
        for name, share in ((model, found["loss"]), (found["check_model"], found["check_loss"])):
            assert 100 * share == pytest.approx(expected[name, expansion if name == "park2" else None], abs=0.2), name


def test_wakes_reach_the_losses_the_months_and_the_uncertainty():
    frame = record(8760).with_columns(wd_80m=pl.when(pl.col("time").dt.month() == 1).then(270.0).otherwise(0.0))
    load(frame, latitude=45, longitude=9, **PLAIN)
    # In UTM zone 32, 4 km east of the station.
    layout = table("l.csv", name=["W", "E"], x=[503_750, 504_250], y=[4_982_950] * 2, speed_up=[1.0, 1.05])
    flat = reportgen.assess("s", turbine=V112 | {"count": 2})
    found = reportgen.assess("s", turbine=V112, layout={"file": layout})
    energy, wakes, (west, east) = found["energy"], found["wakes"], found["wakes"]["turbines"]
    assert (flat["wakes"], loss(flat, "wake_pct"), "wake_pct" in lines(flat)) == (None, (0.07, "default"), False)
    assert "there is no layout" in notes(flat)
    assert loss(found, "wake_pct") == (wakes["loss"], "modelled")
    assert (west["wake_loss"], west["gross_mwh"]) == pytest.approx((0, flat["energy"]["gross_mwh"] / 2))
    assert 1.05 < east["gross_mwh"] / west["gross_mwh"] < 1.05**3
    assert energy["gross_mwh"] == pytest.approx(west["gross_mwh"] + east["gross_mwh"], rel=1e-5)
    assert sum(month["p50_mwh"] for month in energy["by_month"]) == pytest.approx(energy["p50_mwh"], rel=1e-4)
    january, *others = (month["p50_mwh"] / month["gross_mwh"] for month in energy["by_month"])
    assert others == pytest.approx([(1 - energy["total_loss"]) / (1 - wakes["loss"])] * 11)
    assert january < 0.95 * others[0]
    assert wakes["mast_distance_m"] == pytest.approx(4000, abs=1)
    assert lines(found)["horizontal_pct"]["speed_share"] > lines(flat)["horizontal_pct"]["speed_share"]
    assert lines(found)["wake_pct"]["energy_share"] >= wakes["loss"] / 4
    assert lines(found)["plant_pct"]["energy_share"] < lines(flat)["plant_pct"]["energy_share"]


def test_a_grid_faces_the_rose_and_a_configured_loss_wins():
    load(record(500, wd_80m=np.random.default_rng(0).normal(120, 8, 500).round(1)), **PLAIN)
    found = reportgen.assess(
        "s", turbine=V112 | {"count": 4}, layout={"rows": 2, "spacing_d": [3, 6]}, losses={"wake_pct": 2}
    )
    wakes = found["wakes"]
    assert ("facing 120°" in wakes["layout"], wakes["closest_spacing_d"]) == (True, pytest.approx(3))
    assert [turbine["wake_loss"] > 0.05 for turbine in wakes["turbines"]] == [False, False, True, True]
    assert (loss(found, "wake_pct"), wakes["is_applied"]) == ((0.02, "configured"), False)
    assert any("well below" in risk["text"] for risk in found["verdict"]["all_risks"])


def test_compass_points_stand_for_their_arc():
    fine_deg = np.arange(720) * 222.5 % 360 + 0.25
    settings = {"turbine": V112 | {"count": 5}, "layout": {"rows": 1, "facing_deg": 0}}
    found = []
    for name, direction_deg in (("fine", fine_deg), ("coarse", np.round(fine_deg / 45) * 45 % 360)):
        load(record(720, ws_80m=np.tile([7.9, 8.1], 360), wd_80m=direction_deg), name, **PLAIN)
        found.append(reportgen.assess(name, **settings)["wakes"]["loss"])
    assert found[1] == pytest.approx(found[0], abs=0.002)


def test_without_directions_the_default_stands():
    load(record(300, wd_80m=None), latitude=53.3, longitude=-6.2)
    layout = table("l.csv", lat=[53.30, 53.31], lon=[-6.2, -6.2], hub_height_m=[120, 120])
    found = reportgen.assess("s", layout={"file": layout})
    assert (found["wakes"], loss(found, "wake_pct")) == (None, (0.07, "default"))
    assert (found["energy"]["turbines"], found["energy"]["hub_height_m"]) == (2, 120)
    assert "no directions" in found["omitted"]["wakes"]
    with pytest.raises(reportgen.ReportgenError, match="latitude and longitude look swapped"):
        reportgen.assess("s", layout={"file": table("l.csv", lon=[53.30, 53.31], lat=[-6.2, -6.2])})


def test_impossible_farms_are_refused():
    load(record(48))
    table("c.csv", speed=[3, 12, 25], power_kw=[0, 2000, 2000])
    for turbine, layout, message in (
        ({"count": 301}, {"rows": 3}, "limit for a layout is 300"),
        ({"count": 2}, {"rows": 3}, "more than the number of turbines"),
        ({}, {"file": "l.csv", "rows": 3}, "either file or a grid"),
        ({"curve": "c.csv", "count": 2}, {"rows": 1}, "rotor_diameter_m"),
    ):
        with pytest.raises(reportgen.UsageError, match=message):
            reportgen.assess("s", turbine=turbine, layout=layout)


def test_losses_from_the_record():
    speed_ms, temperature_c = np.full(8760, 15.0), np.full(8760, 5.0)
    speed_ms[::2] = 16
    speed_ms[100:112] = [26] * 2 + [23] * 10
    temperature_c[500:587], temperature_c[5000:5013] = -25, 42
    load(record(8760, ws_80m=speed_ms, temperature_c=temperature_c), **PLAIN)
    found = reportgen.assess("s", turbine=V112, energy=NO_DENSITY)
    assert loss(found, "high_wind_hysteresis_pct") == (pytest.approx(10 / 8758), "measured")
    assert loss(found, "temperature_pct") == (pytest.approx(100 / 8758), "measured")
    found = reportgen.assess(
        "s", turbine=V112 | {"min_temperature_c": -30}, losses={"high_wind_hysteresis_pct": 1}, energy=NO_DENSITY
    )
    assert loss(found, "high_wind_hysteresis_pct") == (0.01, "configured")
    assert loss(found, "temperature_pct") == (pytest.approx(13 / 8758), "measured")


def test_an_impossible_curve_heads_the_risks_and_is_never_offered():
    frame = record(1500, 10, c_ms=7)
    load(frame.with_columns(ws_80m_sd=0.135 * (0.75 * pl.col("ws_80m") + 5.6) + 0.12), **PLAIN)
    found = reportgen.assess("s", turbine={"model": "V164/8000", "hub_height_m": 120})
    assert "Betz" in found["verdict"]["risks"][0]
    assert {c["name"]: c["allows"] for c in found["evidence"]["criteria"]}["Power curve"] == "C"
    assert {"V164/8000", "S152/6330"} <= {row["model"] for row in found["matching"]["rejected"]}
    assert not {"V164/8000", "S152/6330"} & {row["model"] for row in found["matching"]["shortlist"]}
    assert loss(found, "high_wind_hysteresis_pct") == (0.004, "default")  # ten days show no storms
    matching = reportgen.assess("s", turbine={"model": "MM100/2000", "hub_height_m": 80})["matching"]
    assert [matching[key] for key in ("site_category", "turbine_category", "too_turbulent", "too_severe")] == [
        "A",
        "B",
        True,
        True,
    ]


def test_thin_air_takes_its_own_table_and_the_real_cut_out():
    load(record(400, ws_80m=np.tile([8.0, 21.0], 200)), air={"density_kgm3": 0.9}, **PLAIN)
    columns = {"1.225": [0, 1000, 2000, 2000, 0], "0.900": [0, 700, 2000, 2000, 0]}
    turbine = {"curve": table("c.csv", speed=[3, 8, 14, 20, 22], **columns), "hub_height_m": 80}
    found = reportgen.assess("s", turbine=turbine)
    assert (found["energy"]["gross_mwh"], found["energy"]["turbine"]["curve_table"]) == (
        pytest.approx(350 * 8.76),
        "for 0.9 kg/m³",
    )
    found = reportgen.assess("s", turbine=turbine | {"curve_density_kgm3": 1.225})
    assert found["energy"]["gross_mwh"] == pytest.approx((8 * (0.9 / 1.225) ** (1 / 3) - 3) * 100 * 8.76)


def test_a_curve_that_ends_early():
    load(record(400, ws_80m=np.tile([12.0, 16.0], 200)), **PLAIN)
    turbine = {"curve": table("c.csv", speed=[3, 8, 12, 13], power_kw=[0, 900, 2000, 2000]), "hub_height_m": 80}
    assert "leaves out 50.0%" in reportgen.assess("s", turbine=turbine)["verdict"]["risks"][0]
    held = reportgen.assess("s", turbine=turbine | {"cut_out_ms": 25})["energy"]
    assert (held["gross_mwh"], held["turbine"]["curve_fault"]) == (pytest.approx(2000 * 8.76), None)


def test_the_chapter_keeps_names_as_text():
    load(record(400), **PLAIN)
    layout = table("l.csv", name=["<i>A</i>", "B&C", "Mast"], x=[0, 500, 30_000], y=[0, 0, 0])
    html = Path(reportgen.render("s", "out", ["html"], turbine=V112, layout={"file": layout})["html"]).read_text()
    assert "<i>A" not in html
    for words in ("&lt;i&gt;A", "Terrain and blockage are not modelled", "4.5 rotor diameters", "Mast, 29.8 km"):
        assert words in html


def test_pywake_is_imported_only_for_a_layout():
    code = "import sys, reportgen.assessment.station, reportgen.report.charts.farm; sys.exit('py_wake' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
