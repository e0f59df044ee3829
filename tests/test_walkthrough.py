"""The manual's walk-through, step by step, on a synthetic mast and a synthetic ERA5 download."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

from tests.readers.test_netcdf import METRES_A_SECOND, netcdf
from tests.support import record, report_json, write
from tests.test_docs import blocks

PAGE = "walkthrough.md"


def test_the_walk_through_ends_in_a_report_with_wakes_and_finance(cli):
    wind = record(4 * 8760, start="2018-01-01")
    radians, speed_ms = np.radians(wind["wd_80m"].to_numpy()), wind["ws_80m"].to_numpy()
    axes = [
        ("valid_time", np.arange(wind.height), {"units": "hours since 2018-01-01"}),
        ("latitude", [53.5, 53.25], {"units": "degrees_north"}),
        ("longitude", [-6.25, -6.0], {"units": "degrees_east"}),
    ]
    parts = {"u100": -speed_ms * np.sin(radians), "v100": -speed_ms * np.cos(radians)}
    variables = {name: (values[:, None, None], METRES_A_SECOND) for name, values in parts.items()}
    Path("era5.nc").write_bytes(netcdf(axes, variables, GRIB_centre="ecmf"))
    write(wind.tail(9000).with_columns(ws_40m=(pl.col("ws_80m") * 0.9).round(3)), "mast.csv")
    Path("layout.csv").write_text(*blocks("csv", PAGE))
    Path("reportgen.toml").write_text(*blocks("toml", PAGE))
    for line in "".join(blocks("sh", PAGE)).splitlines():
        ran = cli(line.removeprefix("reportgen "))
        assert ran.code == 0, (line, ran.err)
    report = report_json("ridge")
    assert [row.split()[0] for row in ran.out.splitlines()[2:]] == ["T1", "T2", "T3", "T4"]
    assert report["long_term"]["mean_speed_ms"] == pytest.approx(speed_ms.mean(), rel=0.005)
    assert 0 < report["wakes"]["loss"] < 0.1
    assert report["finance"]["cases"][0]["energy_mwh"] == pytest.approx(report["energy"]["p50_mwh"])
    assert sorted(path.suffix for path in Path("reports/ridge").iterdir()) == [".json", ".pdf", ".xlsx"]
