import hashlib
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import polars as pl
import pytest

import reportgen
from reportgen.store import schema
from tests.support import load, record, sql, write

STATE = "SELECT channel, time_utc, value, flag FROM observations ORDER BY ALL"


def digest():
    return hashlib.sha256(Path("wind.duckdb").read_bytes()).hexdigest()


def test_the_same_file_twice_changes_nothing(cli):
    load(record(50))
    before = sql("FROM source_files"), sql(STATE)
    shutil.copy("s.csv", "copy.csv")
    assert "already loaded" in cli("load s.csv copy.csv --station s").out
    assert (sql("FROM source_files"), sql(STATE)) == before


def test_the_file_loaded_last_holds_and_removing_it_brings_the_others_back(cli):
    whole = record(100)
    load(whole.head(60), name="a.csv")
    before = sql(STATE)
    write(whole.tail(50).with_columns(pl.col("ws_80m") + (pl.int_range(50) < 3)), "b.csv")
    ran = cli("load b.csv --station s")
    assert "conflicts with earlier files in 3 of the 20 values" in ran.err
    assert sql("SELECT name, count(*) FROM observations JOIN source_files USING (file_id) GROUP BY ALL ORDER BY 1") == [
        ("a.csv", 100),
        ("b.csv", 100),
    ]
    assert sql("SELECT round(value - replaced_value, 6), count(*) FROM conflicts GROUP BY ALL") == [(1, 3)]
    assert sql("SELECT count(*), sum(speed_ms) FROM wind") == [pytest.approx((100, whole["ws_80m"].sum() + 3))]
    assert cli("remove s --file b.csv").code == 0
    assert sql(STATE) == before
    assert sql("SELECT count(*), sum(speed_ms) FROM wind") == [pytest.approx((60, whole["ws_80m"].head(60).sum()))]


@pytest.mark.parametrize("seed", range(3))
def test_overlapping_files_end_as_one_file_of_the_values_in_force(seed):
    chance, in_force = random.Random(seed), []
    for number in range(4):
        speed = pl.when(pl.int_range(120).is_between(*sorted(chance.sample(range(120), 2)))).then(6.123)
        holed = pl.when(pl.int_range(120) % chance.randint(2, 9) > 0).then("wd_80m")
        part = record(120, seed=number).with_columns(holed, ws_80m=speed.otherwise("ws_80m"))
        in_force.append(part.slice(chance.randrange(70), 50))
        write(in_force[-1], f"part{number}.csv")
    reportgen.load(["part0.csv"], "parts")
    reportgen.load(["part1.csv", "part2.csv"], "parts")
    reportgen.load(["part3.csv"], "parts")
    whole = pl.concat(in_force).group_by(pl.first()).agg(pl.all().drop_nulls().last()).sort(pl.first())
    write(whole, "whole.csv")
    reportgen.load("whole.csv", "whole")
    parts, one = (sql(STATE.replace("ORDER", f"WHERE station_id = '{name}' ORDER")) for name in ("parts", "whole"))
    assert parts == one
    assert any(flag == "stuck" for *_, flag in one)


def test_removing_a_station_leaves_no_row_of_it(cli):
    load(record(300), "gone")
    load(record(30), "kept")
    assert cli("report gone --format json").code == cli("remove gone").code == 0
    for schema_name, table in sql(
        "SELECT schema_name, table_name FROM duckdb_columns() WHERE column_name = 'station_id'"
    ):
        assert sql(f"SELECT count(*) FROM {schema_name}.{table} WHERE station_id = 'gone'") == [(0,)]
    assert sql("SELECT count(*) FROM samples") == [(60,)]


def test_other_hints_correct_the_station():
    frame = record(50).rename({"ws_80m": "ws", "wd_80m": "wd"})
    load(frame)
    load(frame, unit="knots", height_m=30, timezone="+02:00")
    assert sql("SELECT height_m, count(*), avg(speed_ms), min(time_utc)::DATE::TEXT FROM wind GROUP BY ALL") == [
        (30, 50, pytest.approx(frame["ws"].mean() * 1852 / 3600), "2020-12-31")
    ]
    assert sql("SELECT channel FROM channels ORDER BY 1") == [("wd",), ("ws",)]


def test_a_later_file_inherits_what_it_does_not_state(cli):
    frame = record(100).rename({"ws_80m": "ws", "wd_80m": "wd"})
    load(frame.head(50), name="a.csv", unit="knots", height_m=30, timezone="+02:00")
    write(frame.tail(50), "b.csv")
    assert cli("load b.csv --station s").err.count("station's other files") == 3
    assert sql("SELECT height_m, records, recovery, mean_speed_ms FROM height_stats") == [
        pytest.approx((30, 100, 1, frame["ws"].mean() * 1852 / 3600))
    ]


def test_one_column_name_at_two_heights_gives_two_channels():
    for height_m in (40, 80):
        load(
            record(50, seed=height_m, wd_80m=None).rename({"ws_80m": "ws"}),
            name=f"{height_m}.csv",
            height_m=height_m,
        )
    assert sql("SELECT channel, count(*) FROM observations GROUP BY ALL ORDER BY 1") == [
        ("ws@40", 50),
        ("ws@80", 50),
    ]


def test_a_name_reused_for_a_new_download_loses_nothing():
    whole = record(100)
    load(whole.head(40))
    load(whole.head(50))
    assert sql("SELECT count(*) FROM source_files") == [(1,)]
    load(whole.tail(50))
    assert sql("SELECT count(*) FROM wind") == [(100,)]


def test_faster_files_are_averaged_to_the_stations_step():
    load(record(48), name="hourly.csv")
    load(record(144, 10, "2021-01-03", ws_80m=[1.0, 2, 3, 4, 5, 6] * 24), name="fast.csv")
    assert sql("SELECT count(*), min(speed_ms), max(speed_ms) FROM wind WHERE time_utc >= '2021-01-03'") == [
        (24, 3.5, 3.5)
    ]
    assert sql("SELECT records, recovery FROM height_stats") == [(72, 1)]


def test_one_bad_file_leaves_the_database_as_it_was(cli):
    load(record(10))
    before = digest()
    write(record(20, start="2022-01-01"), "good.csv")
    Path("bad.csv").write_bytes(b"\0\1\2" * 100)
    assert cli("load good.csv bad.csv --station s").code == 1
    assert digest() == before


def test_a_failure_inside_the_transaction_stores_nothing(monkeypatch):
    load(record(10))
    before = sql(STATE)
    monkeypatch.setattr("reportgen.store.database.Database.insert", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        load(record(20, start="2022-01-01"), name="more.csv")
    assert sql(STATE) == before


@pytest.mark.parametrize("command", ["load s.csv", "report", "stations", "query 'SELECT 1'", "remove s"])
def test_a_newer_format_is_refused_untouched(cli, command):
    load(record(10))
    with duckdb.connect("wind.duckdb") as connection:
        connection.sql("UPDATE meta SET value = '999' WHERE key = 'format_version'")
    before = digest()
    ran = cli(command)
    assert (ran.code, digest()) == (1, before)
    assert "newer reportgen" in ran.err


def test_someone_elses_file_is_refused_untouched(cli):
    write(record(10), "s.csv")
    with duckdb.connect("wind.duckdb") as connection:
        connection.sql("CREATE TABLE precious AS SELECT 1")
    before = digest()
    assert "did not write" in cli("load s.csv").err
    assert digest() == before
    Path("notes.txt").write_text("text " * 5000)
    assert cli("load s.csv --db notes.txt").code == 1
    assert Path("notes.txt").read_text() == "text " * 5000


def test_migrations_run_in_order_and_all_or_not_at_all(monkeypatch):
    load(record(10))
    before, released = sql(STATE), schema.migrations()
    added = "ALTER TABLE stations ADD COLUMN owner VARCHAR;"
    monkeypatch.setattr(schema, "migrations", lambda: [*released, added, "SELECT no_such_thing;"])
    with pytest.raises(duckdb.BinderException):
        reportgen.load("s.csv")
    assert sql("SELECT value FROM meta WHERE key = 'format_version'") == [(str(len(released)),)]
    monkeypatch.setattr(schema, "migrations", lambda: [*released, added, "UPDATE stations SET owner = 'x';"])
    with pytest.raises(reportgen.DataError, match="no station"):
        reportgen.simulate("missing", 1)
    assert sql("SELECT owner, value FROM stations, meta WHERE key = 'format_version'") == [
        ("x", str(len(released) + 2))
    ]
    assert sql(STATE) == before


def test_views_and_results_of_another_release_are_brought_up_to_date(cli):
    load(record(100))
    with duckdb.connect("wind.duckdb") as connection:
        connection.sql(
            "DROP VIEW gaps; ALTER TABLE results.energy DROP COLUMN p50_mwh; "
            "UPDATE meta SET value = 'old' WHERE key = 'definitions'"
        )
    assert cli("report s --format json").code == 0
    assert sql("SELECT count(*) FROM gaps") == sql("SELECT count(p50_mwh) FROM results.energy") == [(0,)]


def test_a_duckdb_1_client_reads_every_view_and_macro(demo):
    old = os.environ.get("REPORTGEN_OLD_DUCKDB")
    if not old:
        pytest.skip("REPORTGEN_OLD_DUCKDB does not name a folder with DuckDB 1.x")
    script = """
import sys, duckdb
assert duckdb.__version__.startswith("1.")
db = duckdb.connect(sys.argv[1], read_only=True)
names = [f"{s}.{t}" for s, t in db.sql("SELECT table_schema, table_name FROM information_schema.tables").fetchall()]
names += ["speed_transition_counts('demo', edges := [0, 3, 8], months := [1])", "chain_windows('demo', height := 80)"]
for name in names:
    db.sql(f"CREATE OR REPLACE TEMP TABLE copied AS FROM {name}")
print(db.sql("SELECT sum(transitions) FROM speed_transitions").fetchone()[0])
"""
    ran = subprocess.run(
        [sys.executable, "-c", script, demo / "demo.duckdb"],
        env=os.environ | {"PYTHONPATH": old},
        capture_output=True,
        text=True,
    )
    assert ran.returncode == 0, ran.stderr
    assert (
        int(ran.stdout)
        == reportgen.query("SELECT sum(transitions) FROM speed_transitions", db=demo / "demo.duckdb").item()
    )


def test_taking_a_wrong_hint_back_corrects_every_file(cli):
    frame = record(100)
    paths = [write(frame.head(50), "a.csv"), write(frame.tail(50), "b.csv")]
    assert cli("load --station s --unit knots --timezone +05:00", *paths).code == 0
    assert "conflicts" not in cli("load --station s", *paths).err
    assert sql("SELECT avg(speed_ms), hour(min(time_utc)) FROM wind") == [pytest.approx((frame["ws_80m"].mean(), 0))]


def test_every_value_of_a_file_with_holes_is_kept():
    frame = record(50, ws_60m=[None, *(4 + n / 10 for n in range(49))])
    load(frame)
    given = frame.unpivot(index="time").drop_nulls().select("variable", "time", "value")
    assert sql("SELECT channel, time_utc, value FROM observations ORDER BY ALL") == sorted(given.rows())
