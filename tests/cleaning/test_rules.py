from datetime import datetime

import numpy as np
import polars as pl
import pytest

import reportgen
from reportgen.demo.site import FAULTS
from reportgen.models.rounding import KNOT_MS
from tests.support import load, record, sql, weibull_series

COUNT = 3000
WIND = (weibull_series(COUNT, memory=0.98) + 3).round(3)
NOISE = np.random.default_rng(0).normal(0, 0.05, COUNT).round(3)


def with_values(values, start, stop, new):
    changed = np.array(values, dtype=float)
    changed[start:stop] = new
    return changed


def flags(step_min=10, settings=None, **columns):
    load(record(COUNT, step_min, **{"ws_80m": WIND} | columns), **settings or {})
    return {
        (channel, flag): n
        for channel, flag, n in sql("SELECT channel, flag, records FROM flag_summary WHERE flag IS NOT NULL")
    }


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"ws_80m": with_values(WIND, 5, 7, [-2, 80])}, {("ws_80m", "range"): 2}),
        ({"ws_80m": with_values(WIND, 50, 51, 60)}, {("ws_80m", "spike"): 1}),
        ({"ws_80m": with_values(WIND, 50, 90, 6.123)}, {("ws_80m", "stuck"): 40}),
        ({"ws_80m": with_values(WIND, 1000, 2000, 0.35)}, {("ws_80m", "dead"): 1000}),
        ({"ws_60m": with_values(WIND * 0.95, 50, 70, 0.35)}, {("ws_60m", "dead"): 20}),
        ({"wd_80m": with_values(np.linspace(1.1, 358.7, COUNT), 50, 150, 212.4)}, {("wd_80m", "stuck"): 100}),
        ({"ws_60m": with_values(WIND, 50, 60, 0.2), "temp": NOISE - 3}, {("ws_60m", "icing"): 10}),
        (
            {"wd_80m_sd": with_values(NOISE + 6, 50, 60, 0), "temp": NOISE - 3},
            {("wd_80m", "icing"): 10, ("wd_80m_sd", "icing"): 10},
        ),
        ({"ws_80m_b": with_values(WIND + NOISE, 50, 60, WIND[50:60] * 0.4)}, {("ws_80m_b", "disagreement"): 10}),
        (
            {"ws_80m_b": with_values(WIND, 50, 60, WIND[50:60] * 1.8), "ws_60m": WIND * 0.95},
            {("ws_80m_b", "disagreement"): 10},
        ),
        (
            {"availability_80m": with_values(np.full(COUNT, 100), 50, 55, 30)},
            {("ws_80m", "availability"): 5, ("wd_80m", "availability"): 5},
        ),
        ({"pressure": with_values(NOISE + 990, 50, 52, 900)}, {("pressure", "spike"): 2}),
    ],
    ids=lambda value: next(iter(value))[1] if isinstance(next(iter(value)), tuple) else "",
)
def test_each_rule_finds_its_fault_and_nothing_else(columns, expected):
    assert flags(**columns) == expected


@pytest.mark.parametrize(
    ("step_min", "columns"),
    [
        (10, {"ws_80m": with_values(WIND, 50, 57, [18, 27, 36, 44, 35, 26, 17])}),
        (10, {"ws_80m": with_values(WIND, 50, 51, 45), "ws_60m": with_values(WIND * 0.95, 50, 51, 42)}),
        (
            10,
            {
                "ws_80m": with_values(WIND, 50, 170, 0),
                "wd_80m": with_values(np.linspace(1.1, 358.7, COUNT), 50, 170, 212.4),
            },
        ),
        (10, {"ws_80m": with_values(WIND, 50, 170, 0.24), "ws_60m": with_values(WIND * 0.95, 50, 170, 0.21)}),
        (
            60,
            {
                "ws_80m": with_values((WIND / KNOT_MS).round(), 50, 62, 8) * KNOT_MS,
                "wd_80m": np.repeat([270, 280] * 50, 30),
            },
        ),
    ],
    ids=["storm", "squall on two cups", "calm", "calm at the offsets", "coarse rounding"],
)
def test_real_weather_stays_valid(step_min, columns):
    assert flags(step_min, **columns) == {}


def test_values_stay_untouched_and_rules_have_settings(cli):
    speeds = with_values(WIND, 50, 90, 6.123)
    assert flags(ws_80m=speeds, settings={"cleaning": {"stuck": {"hours": 12}}}) == {}
    assert flags(ws_80m=speeds, settings={"cleaning": {"stuck": {"hours": 1}}}) == {("ws_80m", "stuck"): 40}
    assert [
        v for (v,) in sql("SELECT value FROM observations WHERE channel = 'ws_80m' ORDER BY time_utc")
    ] == speeds.tolist()
    assert sql("SELECT count(*) FROM wind") == [(COUNT - 40,)]


def test_a_cleaning_log_is_remembered_by_later_commands(cli, tmp_path):
    (tmp_path / "log.csv").write_text(
        "Sensor,Start,Stop,Reason\nws,2021-01-01 01:00,2021-01-01 02:00,Work\nGhost,2021-01-01,2021-01-02,\n"
    )
    load(record(COUNT, 10))
    assert "Ghost match no channel" in cli("load s.csv --cleaning-log log.csv").err
    (tmp_path / "log.csv").unlink()
    assert cli("report s --format json").code == 0
    assert sql("SELECT channel, count(*), min(time_utc) FROM observations WHERE flag = 'excluded' GROUP BY ALL") == [
        ("ws_80m", 6, datetime(2021, 1, 1, 1))
    ]


def test_two_cups_merge_and_avoid_the_towers_wake():
    load(record(3, ws_80m=None, Spd80mN=[8.0, 6.0, 8.2], Spd80mS=[6.0, 8.0, 7.8], wd_80m=[5, 185, 90]))
    assert sql("SELECT speed_ms FROM wind ORDER BY time_utc") == [(8,), (8,), (8,)]


def test_a_dead_vane_falls_back_to_the_nearest_live_one():
    turning = np.linspace(1.1, 300.7, COUNT).round(2)
    load(
        record(
            COUNT,
            10,
            ws_80m=WIND,
            wd_80m=with_values(turning, 1000, COUNT, 7.7),
            wd_60m=turning + 1,
            wd_20m=turning + 30,
        )
    )
    assert sql("SELECT direction_deg FROM wind ORDER BY time_utc DESC LIMIT 1") == [pytest.approx((301.7,))]


def density(settings, **columns):
    load(
        record(
            48, ws_80m=None, wd_80m=None, ws_2m=WIND[:48], **{name: [value] * 48 for name, value in columns.items()}
        ),
        **settings,
    )
    return sql("SELECT avg(air_density_kgm3) FROM wind")[0][0]


@pytest.mark.parametrize(
    ("settings", "columns", "expected"),
    [
        ({}, {"temp": 15, "pressure": 1013.25}, 1.225),
        ({}, {"temp": 0, "pressure": 900}, 90000 / 287.05 / 273.15),
        ({}, {}, 1.225),
        ({"elevation_m": 998}, {}, 1.1116),
        ({}, {"temp": 0, "sea_level_pressure": 1013.25}, 1.225),
        ({"elevation_m": 998}, {"temp": 8.5, "sea_level_pressure": 1013.25}, 1.1116),
        ({"elevation_m": 998}, {"temp": 8.5, "pressure": 1013.25}, 1.1116),
        ({"air": {"density_kgm3": 1.1}}, {"temp": 0, "pressure": 900}, 1.1),
    ],
)
def test_air_density_from_the_best_source(settings, columns, expected):
    assert density(settings, **columns) == pytest.approx(expected, abs=3e-4)


def test_the_faults_planted_in_the_demo_are_found_and_little_else(demo):
    found = reportgen.query(
        "SELECT channel, flag, time_utc + INTERVAL 2 HOUR AS local FROM observations WHERE flag IS NOT NULL AND "
        "quantity IN ('speed', 'direction')",
        db=demo / "demo.duckdb",
    )
    planted = 0
    for rule, channel, start, stop in FAULTS:
        count = found.filter(pl.col("local").is_between(start, stop, "left"), channel=channel, flag=rule).height
        assert count == (stop - start).total_seconds() / 600, rule
        planted += count
    assert found.height - planted < 100


def test_the_mast_without_its_log(mast_db):
    def one(text):
        return reportgen.query(text, db=mast_db).row(0)

    for channel, since in (
        ("Spd80mS", "2017-09-04 00:30"),
        ("Dir78mS", "2017-08-11 02:10"),
        ("Dir58mS", "2016-12-26 07:00"),
    ):
        assert (
            one(
                f"SELECT count(flag) / count(*) FROM observations WHERE station_id = 'mast' AND channel = '{channel}' "
                f"AND time_utc >= '{since}'"
            )[0]
            >= 0.99
        )
    records, mean_ms = one(
        "SELECT records, mean_speed_ms FROM height_stats WHERE station_id = 'mast' AND height_m = 80"
    )
    assert mean_ms == pytest.approx(7.50, rel=0.01)
    assert records - (95_629 - 95_180) >= 0.985 * 95_180
