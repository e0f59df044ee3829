import json
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import reportgen
from reportgen.errors import UsageError
from tests.support import load, record, sql, write

DATA = record(96, ws_80m=None, wd_80m=None, A=np.linspace(4.001, 9.001, 96).round(3), V=np.linspace(5, 290, 96))
MIDDLE, LATER = datetime(2021, 1, 3), "2021-01-03T00:00:00"
VANE = {"quantity": "direction", "height_m": 78}


def config(column="A", first="2021-01-01T00:00:00", last=None, **more):
    columns = [{"column_name": column, "statistic_type_id": "avg"}]
    return {"date_from": first, "date_to": last, "column_name": columns} | more


def point(*configs, height_m=80, kind="wind_speed", **more):
    return (
        {"name": f"{kind}{height_m}", "measurement_type_id": kind, "height_m": height_m}
        | more
        | {"logger_measurement_config": configs}
    )


def load_described(*points, frame=DATA, **location):
    Path("m.json").write_text(json.dumps({"measurement_location": [{"measurement_point": points} | location]}))
    load(frame, metadata="m.json")


def speeds():
    return [speed_ms for (speed_ms,) in sql("SELECT speed_ms FROM wind ORDER BY time_utc")]


def test_corrections_reach_the_wind_and_leave_raw_values_alone(cli):
    cup = {"quantity": "speed", "height_m": 80, "slope": 0.98, "offset": 0.02}
    load(DATA, sensors={"A": cup, "V": VANE | {"direction_offset_deg": -12}})
    assert speeds() == pytest.approx(0.98 * DATA["A"] + 0.02)
    assert sql("SELECT direction_deg FROM wind ORDER BY time_utc LIMIT 1") == [(353,)]
    first = sql("SELECT value, corrected_value FROM observations WHERE time_utc = '2021-01-01' ORDER BY channel")
    assert first == [pytest.approx((4.001, 3.94098)), (5, 353)]
    assert sql("SELECT slope, value_offset FROM sensor_history WHERE channel = 'A'") == [(0.98, 0.02)]
    assert cli("load s.csv --no-corrections").code == 0
    assert speeds() == DATA["A"].to_list()


def test_a_new_slope_reaches_a_file_that_is_gone(cli):
    project = "[stations.s]\nfiles = ['*.csv']\nreport = false\nsensors.ws_80m = {{ slope = {} }}\n"
    path = write(frame := record(48), "s.csv")
    for slope in (1, 0.5):
        Path("reportgen.toml").write_text("workers = 1\nsettle_s = 0\n" + project.format(slope))
        assert cli("run").code == 0
        path.unlink(missing_ok=True)
    assert speeds() == pytest.approx(frame["ws_80m"] / 2)


def test_a_column_changes_its_height_and_unit():
    history = [
        {"quantity": "speed"},
        {"height_m": 40, "stop": MIDDLE},
        {"height_m": 60, "start": MIDDLE, "unit": "km/h"},
    ]
    load(DATA, sensors={"A": history})
    for view in ("wind", "observations"):
        assert sql(f"SELECT height_m, count(*) FROM {view} GROUP BY ALL ORDER BY 1") == [(40, 48), (60, 48)]
    assert speeds() == pytest.approx([*DATA["A"][:48], *DATA["A"][48:] / 3.6])


@pytest.mark.parametrize(
    ("history", "message"),
    [
        ([{"height_m": 40}, {"height_m": 60, "start": MIDDLE}], "overlap"),
        ([{"start": MIDDLE, "stop": MIDDLE}], "stop must lie after start"),
        ({"slop": 1}, "Did you mean 'slope'"),
        ({"slope": 0}, "sensors.A.slope"),
        (80, "must be a table"),
    ],
)
def test_a_history_that_cannot_be_is_refused(history, message):
    with pytest.raises(UsageError, match=message):
        load(DATA, sensors={"A": history})


def test_cups_close_together_are_one_level_and_a_moved_one_continues():
    speed, early = pl.col("A"), pl.col("time") < MIDDLE
    cups = {"ws_80m": pl.when(early).then(speed), "ws_78m": pl.when(~early).then(speed), "ws_60m": speed}
    load(DATA.select("time", **cups, **{"ws_60.3m": speed + 0.001, "ws_58m": speed - 0.1}))
    assert sql("SELECT height_m, sum(records) FROM coverage GROUP BY ALL ORDER BY 1") == [(58, 96), (60, 96), (80, 96)]


def test_task_43_certificates_units_and_dead_bands():
    certificates = [
        {"slope": 0.046, "offset": 0.24, "date_of_calibration": "2020-11-01"},
        {"slope": 0.07, "offset": 0.3, "date_of_calibration": "2022-01-01"},
    ]
    cup = point(
        config(last=LATER, slope=0.05, offset=0.25, measurement_units_id="m/s"),
        config(first=LATER, slope=0.046 * 3.6, offset=0.24 * 3.6, measurement_units_id="km/h"),
        sensor=[{"date_from": "2021-01-01T00:00:00", "calibration": certificates}],
    )
    mount = [{"vane_dead_band_orientation_deg": 20}]
    load_described(cup, point(config("V", offset=0), height_m=78, kind="wind_direction", mounting_arrangement=mount))
    assert speeds() == pytest.approx([*(DATA["A"][:48] - 0.25) / 0.05 * 0.046 + 0.24, *DATA["A"][48:] / 3.6])
    assert sql("SELECT min(direction_deg) FROM wind") == [(25,)]


def test_task_43_dates_bound_a_column():
    load_described(point(config(last="2021-01-02T00:00:00"), height_m=40), point(config(first=LATER)))
    assert sql("SELECT height_m, count(*) FROM wind GROUP BY ALL ORDER BY 1") == [(40, 24), (80, 48)]
    assert sql("SELECT flag, records FROM flag_summary WHERE flag IS NOT NULL") == [("unmounted", 24)]


def test_task_43_clocks_by_period():
    loggers = [
        {"date_from": "2021-01-01T00:00:00", "date_to": LATER, "offset_from_utc_hrs": 3},
        {"date_from": LATER, "offset_from_utc_hrs": 1},
    ]
    load_described(point(config()), logger_main_config=loggers, measurement_station_type_id="reanalysis")
    span = (datetime(2020, 12, 31, 21), datetime(2021, 1, 4, 22), 96)
    assert sql("SELECT min(time_utc), max(time_utc), count(*) FROM wind") == [span]
    assert sql("SELECT kind FROM stations") == [("modelled",)]


def test_task_43_gives_each_twin_its_own_deviation():
    def cup(mean, deviation):
        own = config(mean)
        own["column_name"].append({"column_name": deviation, "statistic_type_id": "sd"})
        return point(own, name=mean)

    frame = DATA.select("time", C1="A", C2=pl.col("A") + 0.1, C3=pl.col("A") / 10, C4=pl.col("A") / 9)
    load_described(cup("C1", "C4"), cup("C2", "C3"), frame=frame)
    assert sql("SELECT channel, parent FROM channels WHERE parent NOT NULL ORDER BY 1") == [("C3", "C2"), ("C4", "C1")]


def test_even_directions_in_tens_give_even_sectors():
    load(record(36 * 20, wd_80m=np.arange(36 * 20) % 36 * 10), states={"sectors": 16})
    assert sql("SELECT DISTINCT sum(records), round(sum(spread_records), 6) FROM wind_rose GROUP BY sector") == [
        (45, 45)
    ]
    assert [sector["share"] for sector in reportgen.assess("s")["climate"]["rose"]] == pytest.approx([1 / 16] * 16)
