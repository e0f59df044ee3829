"""Faults planted in real records, and what the report makes of them."""

import shutil
from datetime import datetime, timedelta
from functools import cache
from itertools import product
from pathlib import Path

import polars as pl
import pytest

import reportgen
from tests.cleaning.masts import cleaned, findings, scaled, synthetic_mast
from tests.support import load, sql, write

NORTH = ["Spd80mN", "Spd60mN", "Spd40mN"]
SOUTH = [name.replace("N", "S") for name in NORTH]
FARM = {"turbine": {"model": "V112/3450", "count": 10}}


@cache
def read(path):
    frame = pl.read_csv(path, infer_schema=False)
    return frame.select(pl.first().str.to_datetime().alias("time"), pl.exclude(frame.columns[0]).cast(pl.Float64))


@pytest.fixture(scope="module")
def mast(shared):
    return read(shared / "data/mast/mast.csv.gz").select("time", *NORTH, *SOUTH, "Dir38mS")


@pytest.fixture(scope="module")
def assessed(mast_db, tmp_path_factory):
    folder = tmp_path_factory.mktemp("planted")
    shutil.copy(mast_db, folder / "wind.duckdb")

    def assess(frame):
        reportgen.load(write(frame, folder / "north.csv"), "north", db=folder / "wind.duckdb")
        return reportgen.assess("north", db=folder / "wind.duckdb", reference="merra2", **FARM)

    return assess


@pytest.fixture(scope="module")
def untouched(mast, assessed):
    return assessed(mast.drop(SOUTH))


def test_the_untouched_mast_raises_no_alarm(mast, untouched):
    assert (untouched["evidence"]["grade"], untouched["quality"]["findings"]) == ("A", [])
    assert untouched["quality"]["flagged_speed_share"] < 0.001
    assert findings(mast) == []


@pytest.mark.parametrize("year", range(2009, 2013))
def test_no_year_of_cabauw_loses_its_grade_or_its_records(shared, year):
    frame = read(shared / "data/backtest/cabauw.csv.gz").filter(pl.col("time").dt.year() == year)
    tables, _ = cleaned(frame)
    # Only a finding that leaves a doubt, or lasts for 3% of the record, lowers the grade.
    found = tables["finding_records"]
    assert found["speed_doubt"].sum() == 0
    assert found.filter(pl.col("stop_utc") - pl.col("start_utc") > timedelta(days=10)).is_empty()
    assert tables["wind_records"]["height_m"].value_counts()["count"].min() > 0.99 * frame.height


@pytest.mark.parametrize(
    ("cup", "factor", "drift"),
    [
        *product(NORTH, (1.08, 0.92), [False]),
        *product(NORTH, (1.1, 0.9), [True]),
        *zip(SOUTH, (1.08, 0.92, 0.9), (False, False, True), strict=True),
    ],
)
def test_the_least_fault_is_left_out_in_any_cup(mast, cup, factor, drift):
    frame = mast.drop(SOUTH) if cup in NORTH else mast
    start = 0 if drift else 0.2 + 0.1 * (NORTH + SOUTH).index(cup)
    found = findings(scaled(frame, cup, factor, start, drift=drift))
    assert [(own["channel"], own["kind"], own["left_out"]) for own in found] == [
        (cup, "drift" if drift else "step", True)
    ]


@pytest.mark.parametrize(
    ("cups", "factor", "drift", "named"),
    [("Spd80mN", 1.08, False, "Spd80mN"), ("^Spd.*$", 1.12, False, "whole station")],
)
def test_a_fault_heads_the_risks_and_the_p90_covers_it(mast, assessed, untouched, cups, factor, drift, named):
    report = assessed(scaled(mast.drop(SOUTH), cups, factor, 0 if drift else 0.4, drift=drift))
    assert report["evidence"]["grade"] != "A"
    assert named in report["verdict"]["risks"][0]
    assert max(report["energy"]["p90_mwh"].values()) < untouched["energy"]["p50_mwh"]


def test_sixteen_compass_points_on_twelve_sectors(shared):
    reportgen.load(shared / "data/windographer/fergus.csv", "fergus")
    shares = dict(sql("SELECT sector_deg, sum(records) / sum(sum(records)) OVER () FROM wind_rose GROUP BY sector_deg"))
    assert (shares[180], shares[240]) == pytest.approx((0.179, 0.140), abs=0.002)


def with_reference(site, truth):
    """Loads a synthetic site, and a reference that follows its true wind."""
    noise = synthetic_mast(days=truth.height // 24, seed=7)["ws_80m"] / 8
    load(truth.select("time", "wd_80m", ws_80m=(pl.col("ws_80m") * 0.9 + noise).round(3)), "reference")
    load(site)
    return reportgen.assess("s", reference="reference")


def test_a_reference_breaks_a_tie_and_fills_a_thin_month():
    truth = synthetic_mast(days=540, heights_m=(80, 40))
    site = scaled(truth, "ws_40m", 0.8, 0.7).filter(
        ~pl.col("time").is_between(datetime(2021, 9, 7), datetime(2021, 10, 1), "left")
    )
    report = with_reference(site, truth)
    (found,) = report["quality"]["findings"]
    assert (found["channel"], found["source"], found["left_out"]) == ("ws_40m", "reference", True)
    assert report["shear"]["alpha"] == pytest.approx(0.19, abs=0.02)
    assert [fill for fill in report["quality"]["fills"] if fill["source"] == "reference"] == [
        {"year": 2021, "month": 9, "source": "reference", "records": 24 * 24}
    ]
    assert sql("SELECT count(*) FROM wind WHERE station_id = 's'") == [(2 * site.height,)]


def test_a_thin_month_and_ice_are_named_and_counted():
    frame, time = synthetic_mast(), pl.col("time")
    frost = (time.dt.month() <= 2) & (time.dt.day() % 10 < 4)
    frame = frame.with_columns(
        pl.when(frost).then(0.2).otherwise(pl.col("^ws.*$")).name.keep(),
        temp_2m=pl.when(frost).then(-5).otherwise(9) + time.dt.hour() / 10,
    )
    load(scaled(frame, "^ws.*$", 1.6, 0.92).filter((time.dt.month() < 12) | (time.dt.day() > 25)))
    report, share = reportgen.assess("s"), frame.filter(frost).height / frame.height
    assert report["quality"]["icing"]["iced_share"] == pytest.approx(share)
    (loss,) = (row for row in report["energy"]["losses"] if row["key"] == "icing_pct")
    assert (loss["source"], 0.03 < loss["share"] < 0.12) == ("measured", True)
    risks = str(report["verdict"]["all_risks"])
    assert "Icing" in risks
    assert "Dec (6 days)" in risks
    configured = reportgen.assess("s", losses={"icing_pct": 1})["energy"]["losses"]
    assert [row["share"] for row in configured if row["key"] == "icing_pct"] == [0.01]


def test_a_run_warns_of_a_fault_once(cli):
    Path("reportgen.toml").write_text("workers = 1\nsettle_s = 0\n[stations.s]\nfiles = ['*.csv']\nreport = false\n")
    faulty, warned = scaled(synthetic_mast(days=120), "ws_60m", 0.8), []
    for number, part in enumerate(faulty.iter_slices(40 * 24)):
        write(part, f"{number}.csv")
        cli("run")
        warned += sql("SELECT count(*) FROM run_events WHERE code = 'sensor_finding'")[0]
    assert warned == [0, 1, 1]
