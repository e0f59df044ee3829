"""What a doubt about a record's origin costs in the report."""

import json
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from scipy.ndimage import gaussian_filter1d

from tests.support import load, record, write

HOURS = 2 * 8766
SHORT = "--hub-height 80 --format json"


def assessed(cli, path, flags=""):
    ran = cli(f"assess {path} {SHORT} {flags} --out out")
    assert ran.code == 0, ran.err
    report = json.loads(next(Path("out").rglob(f"{Path(path).stem}.json")).read_text())
    limits = {criterion["name"]: criterion["allows"] for criterion in report["evidence"]["criteria"]}
    return report, limits, ran.err


def test_knots_taken_for_metres_a_second_are_questioned_by_the_reference(cli):
    weather = record(HOURS, c_ms=5)
    write(weather.rename({"ws_80m": "ws_80m (m/s)"}), "near.csv")
    write(weather.with_columns(pl.col("ws_80m") * 1.9438), "site.csv")
    report, limits, said = assessed(cli, "site.csv", "--reference near.csv")
    assert (limits["Unit"], report["evidence"]["grade"]) == ("C", "C")
    assert all("1.9 times" in text and "--unit" in text for text in (report["verdict"]["risks"][0], said))
    assert "Unit" not in assessed(cli, "site.csv", "--reference near.csv --unit knots")[1]


def test_a_smooth_series_of_unknown_origin_is_only_taken_as_measured(cli):
    rough = record(HOURS)
    write(rough.with_columns(ws_80m=np.round(gaussian_filter1d(rough["ws_80m"].to_numpy(), 1.5), 3)), "smooth.csv")
    report, limits, _ = assessed(cli, "smooth.csv")
    assert limits["Origin"] == "B"
    assert "only taken as measured" in " ".join(report["verdict"]["risks"])
    assert "Origin" not in assessed(cli, "smooth.csv", "--kind measured")[1]


@pytest.mark.parametrize(
    ("command", "name", "kind"),
    [("simulate s --years 2", "again.csv", "synthetic"), ("export s --hub", "again.parquet", "measured")],
)
def test_our_own_series_come_back_with_their_kind_and_height(cli, command, name, kind):
    load(record(HOURS, c_ms=5).rename({"ws_80m": "ws_10m", "wd_80m": "wd_10m"}))
    assert cli(f"{command} --hub-height 80 --out {name}").code == 0
    report, limits, _ = assessed(cli, name)
    assert (report["station"]["kind"], report["station"]["main_height_m"], limits["Source record"]) == (kind, 80, "C")
