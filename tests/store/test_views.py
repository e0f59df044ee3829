import json
import re
from datetime import datetime
from pathlib import Path

import duckdb
import numpy as np
import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import reportgen
from reportgen.resources import resource
from tests.support import load, process, record, sql, stamps, write

RAW = {"cleaning": {"enabled": False}}
VIEWS = [path.stem for path in resource("sql", "views").glob("*.sql")]


def test_statistics_and_recovery_by_hand():
    frame = record(24 * 59, ws_80m=np.repeat([4.0, 10.0], [24 * 31, 24 * 28]))
    load(frame.filter(~pl.col("time").is_between(datetime(2021, 2, 8), datetime(2021, 2, 15), "left")), **RAW)
    rows = sql("SELECT month, records, recovery, mean_speed_ms, power_density_wm2 FROM monthly_stats ORDER BY month")
    assert rows == [pytest.approx((1, 744, 1, 4, 39.2)), pytest.approx((2, 504, 0.75, 10, 612.5))]
    assert sql("SELECT DISTINCT records, possible_records FROM diurnal_stats") == [(52, 59)]
    assert sql("SELECT duration_h, start_local FROM gaps") == [(168, datetime(2021, 2, 8))]
    assert sql("SELECT annual_mean_speed_ms FROM height_stats") == [(None,)]


def test_annual_means_do_not_lean_toward_months_measured_twice():
    times = stamps(24 * (365 + 31))
    load(record(len(times), ws_80m=np.where(times.dt.month() == 1, 20.0, 5.0)), **RAW)
    assert sql("SELECT annual_mean_speed_ms, mean_of_monthly_means_ms FROM height_stats") == [
        pytest.approx((5 + 15 * 31 / 365, 6.25))
    ]


def test_an_empty_month_shows_in_coverage():
    load(record(24 * 90).filter(pl.col("time").dt.month() != 2))
    assert sql("SELECT month, recovery FROM coverage ORDER BY month") == [(1, 1), (2, 0), (3, 1)]


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ({}, "DJF"),
        ({"latitude": 50}, "winter"),
        ({"latitude": -30}, "summer"),
        ({"seasons": {"wet": [11, 12, 1], "dry": list(range(2, 11))}}, "wet"),
    ],
)
def test_december_joins_the_january_after_it(given, name):
    load(record(24 * 62, start="2020-12-01"), **given)
    assert sql("SELECT season, year, records FROM seasonal_stats") == [(name, 2021, 24 * 62)]


def test_a_calm_is_in_no_sector_and_north_is_centred():
    load(record(6, ws_80m=[0, 5, 5, 5, 5, 5.0], wd_80m=[0, 360, 0, 345, 14.9, 15]), **RAW)
    assert sql("SELECT sector_deg, sum(records) FROM wind_rose GROUP BY ALL ORDER BY 1") == [(0, 4), (30, 1)]
    assert sql("SELECT speed_ms, direction_deg FROM wind ORDER BY time_utc LIMIT 2") == [(0, None), (5, 0)]
    assert sql("SELECT from_state, to_state, transitions FROM direction_transitions ORDER BY ALL") == [
        (0, 1, 1),
        (1, 1, 4),
    ]


def test_directions_average_as_vectors_and_the_own_step_changes_nothing():
    load(record(2, 30, ws_80m=[5.0, 5.0], wd_80m=[350, 10]), "halves")
    assert sql("SELECT speed_ms, direction_deg FROM hourly_wind") == [(5, 0)]
    load(record(200), "hours")
    assert sql(
        """SELECT count(*) FROM wind JOIN hourly_wind AS h USING (station_id, time_local)
        WHERE station_id = 'hours' AND abs(wind.speed_ms - h.speed_ms) + abs(wind.direction_deg - h.direction_deg) < 1e-6"""
    ) == [(200,)]


@settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.sampled_from([None, 0.0, 2.9, 3.0, 7.0, 8.0, 20.0]), min_size=30, max_size=80).filter(any))
def test_transitions_equal_a_plain_count_and_never_cross_a_gap(speeds):
    Path("wind.duckdb").unlink(missing_ok=True)
    load(record(len(speeds), ws_80m=pl.Series(speeds, dtype=pl.Float64)), states={"speed_edges_ms": [0, 3, 8]}, **RAW)
    states = [None if v is None else (v >= 3) + (v >= 8) for v in speeds]

    def counted(length):
        runs = [tuple(states[n : n + length]) for n in range(len(states) - length + 1)]
        return sorted((*run, runs.count(run)) for run in set(runs) if None not in run)

    assert sql("SELECT from_state, to_state, transitions FROM speed_transitions ORDER BY ALL") == counted(2)
    assert sql("FROM speed_transition_counts('s', height := 80)") == counted(2)
    triples = "SELECT back_2, back_1, state, sum(windows) FROM chain_windows('s', height := 80) WHERE back_2 IS NOT NULL GROUP BY ALL ORDER BY ALL"
    assert sql(triples) == counted(3)


def test_macros_take_edges_months_and_hours():
    load(record(24 * 59, ws_80m=np.tile([1.0, 9.0], 12 * 59)), **RAW)
    assert sql("FROM speed_transition_counts('s', height := 80, edges := [0, 5], months := [2], hours := [0, 2])") == [
        (0, 1, 56)
    ]
    assert sql("SELECT sum(transitions) FROM direction_transition_counts('s', height := 80, months := [1])") == [(744,)]


def test_local_time_is_standard_time():
    load(record(2, start="2021-07-01 12:00"), timezone="Europe/Berlin")
    assert sql("SELECT time_utc, time_local FROM wind ORDER BY 1 LIMIT 1") == [
        (datetime(2021, 7, 1, 10), datetime(2021, 7, 1, 11))
    ]


def test_the_hosts_zone_and_locale_change_nothing():
    write(record(24 * 100, start="2021-02-01"), "s.csv")
    documents = []
    for zone, locale in (("UTC", "C.UTF-8"), ("Pacific/Auckland", "C")):
        ran = process(
            "assess",
            "s.csv",
            "--db",
            f"{locale}.duckdb",
            "--format",
            "json",
            "--timezone",
            "-03:00",
            env={"TZ": zone, "LC_ALL": locale},
        )
        assert ran.returncode == 0, ran.stderr
        documents.append(re.sub('"issued_at".*', "", Path("reports/s/s.json").read_text()))
    assert documents[0] == documents[1]


def test_every_table_view_column_and_macro_has_a_comment():
    load(record(5))
    for catalogue in ("duckdb_tables()", "duckdb_views()", "duckdb_columns()", "duckdb_functions()"):
        assert sql(
            f"SELECT count(*) > 5, count(*) FILTER (coalesce(comment, '') = '') FROM {catalogue} WHERE NOT internal"
        ) == [(True, 0)]


def test_a_view_filtered_to_one_station_reads_only_its_rows():
    for number in range(3):
        load(record(5000, seed=number, temp=np.linspace(5, 20, 5000)), f"station_{number:03}")

    def scans(node):
        if node.get("extra_info", {}).get("Table", "").split(".")[-1] in (
            "wind_records",
            "weather_records",
            "samples",
        ):
            yield (
                node["extra_info"]["Table"].split(".")[-1],
                node.get("operator_cardinality", node.get("intermediate_rows")),
            )
        for child in node.get("children", []) + node.get("operator", []):
            yield from scans(child)

    seen = 0
    with duckdb.connect("wind.duckdb", read_only=True) as connection:
        for view in VIEWS:
            plan = connection.sql(
                f"EXPLAIN (ANALYZE, FORMAT json) FROM {view} WHERE station_id = 'station_001'"
            ).fetchall()[0][1]
            for table, rows in scans(json.loads(plan)):
                seen += 1
                assert rows <= (15_000 if table == "samples" else 5000), view
    assert seen > 20


def test_the_example_questions_run(demo):
    examples = sorted(resource("sql", "examples").glob("*.sql"))
    assert len(examples) >= 10
    for path in examples:
        text = path.read_text()
        assert reportgen.query(
            text, {"station": "demo"} if "$station" in text else {}, db=demo / "demo.duckdb"
        ).height, path.name
