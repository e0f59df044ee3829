import numpy as np
import polars as pl
import pytest

import reportgen
from reportgen.exports.series import MODELS
from tests.support import load, record, sql


def described(frame):
    """The figures that the default model is judged on, worked out without the package's own statistics."""
    frame = frame.upsample("time", every="1h").with_columns(
        month=pl.col("time").dt.month(), hour=pl.col("time").dt.hour()
    )
    speed = frame["speed_ms"]
    months = frame.group_by("month").agg(pl.mean("speed_ms"), cube=(pl.col("speed_ms") ** 3).mean()).sort("month")
    days = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) / 365
    spells = (speed < 4).rle().struct.unnest().filter("value")["len"]
    return {
        "mean": days @ months["speed_ms"].to_numpy(),
        "cube": days @ months["cube"].to_numpy(),
        "autocorrelation": np.array(
            frame.select(
                pl.corr("speed_ms", pl.col("speed_ms").shift(lag)).alias(str(lag)) for lag in range(1, 73)
            ).row(0)
        ),
        "cells": frame.group_by("month", "hour").agg(pl.mean("speed_ms")).sort("month", "hour")["speed_ms"].to_numpy(),
        "spell": spells.mean(),
        "long": spells.filter(spells >= 24).sum() / speed.count(),
    }


@pytest.mark.parametrize(("station", "height_m"), [("mast", 80), ("merra2", 50)])
def test_the_default_model_over_100_years(mast_db, station, height_m):
    hourly = "SELECT time_local AS time, speed_ms FROM hourly_wind WHERE station_id = $s AND height_m = $h ORDER BY 1"
    measured = described(reportgen.query(hourly, {"s": station, "h": height_m}, db=mast_db))
    made = described(reportgen.simulate(station, 100, seed=3, db=mast_db, turbine={"hub_height_m": height_m}))
    for name, tolerance in (("mean", 0.01), ("cube", 0.03), ("spell", 0.10), ("long", 0.20)):
        assert made[name] == pytest.approx(measured[name], rel=tolerance), name
    for name, most in (("autocorrelation", 0.03), ("cells", 0.3)):
        assert np.sqrt(np.mean((made[name] - measured[name]) ** 2)) <= most, name


def test_the_report_says_where_the_chain_fails(mast_db):
    checks = {row["model"]: row for row in reportgen.assess("mast", db=mast_db)["synthesis"]["checks"]}
    assert {"autocorrelation", "month × hour means"} <= set(checks["markov"]["failures"])
    assert checks["default"]["failures"] == []


@pytest.mark.parametrize("model", MODELS)
def test_every_model_keeps_the_mean_and_the_directions_and_repeats_with_its_seed(model):
    east = np.random.default_rng(0).normal(90, 20, 8760).round(1) % 360
    load(record(8760, wd_80m=east).with_columns(pl.when(pl.col("ws_80m") > 1.5).then("ws_80m").otherwise(0)))
    first, again, other = (
        reportgen.simulate("s", 8, seed=seed, model=model, turbine={"hub_height_m": 80}) for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first.equals(other)
    assert first.columns == ["time", "speed_ms", "direction_deg"]
    assert first.height == 8 * 8760 + 48
    assert first["speed_ms"].mean() == pytest.approx(sql("SELECT avg(speed_ms) FROM wind")[0][0], rel=0.03)
    assert first["direction_deg"].median() == pytest.approx(90, abs=3)
    assert (first["speed_ms"] == 0).equals(first["direction_deg"].is_null(), check_names=False)


def test_minutes_average_to_their_hour_and_seconds_to_their_minute(cli):
    load(record(24 * 60, wd_80m=None).with_columns(pl.when(pl.col("ws_80m") > 2).then("ws_80m").otherwise(0)))
    for step in ("1h", "1min", "1s"):
        assert cli(f"simulate s --years 1 --model markov --step {step} --out {step}.parquet").code == 0
    for fine, coarse, every in (("1min", "1h", "1h"), ("1s", "1min", "1m")):
        means = (
            pl.scan_parquet(f"{fine}.parquet")
            .group_by_dynamic("time", every=every)
            .agg(pl.mean("speed_ms"), least=pl.min("speed_ms"))
            .collect()
        )
        parents = pl.read_parquet(f"{coarse}.parquet")
        assert parents.columns == ["time", "speed_ms", "height_m", "kind", "source_height_m", "best_grade"]
        assert means["time"].equals(parents["time"])
        assert (means["speed_ms"] - parents["speed_ms"]).abs().max() < 1e-9
        assert means["least"].min() >= 0


def test_slower_data_keep_their_step(cli):
    load(record(8 * 365, 180))
    assert reportgen.simulate("s", 1).height == 8 * 365
    ran = cli("simulate s --years 1 --step 1min")
    assert (ran.code, "3 hours" in ran.err) == (1, True)
