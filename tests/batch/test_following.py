"""After any history of files, a run leaves what a first run on the files as they now are would leave."""

import gzip
import os
import random
import shlex
import shutil
import zipfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import duckdb
import pytest

import reportgen
from tests.support import record, report_json, sql, write

PROJECT = """formats = ["json"]
workers = 1
[monitoring]
silent_after_days = 0
[stations.m]
files = ["raw"]
report = false
"""
START = datetime(2024, 1, 1)
VALUES = "SELECT time_utc, value FROM observations WHERE station_id = 'm' AND channel = 'ws_80m'"


def save(name, rows):
    text = "time,ws_80m\n" + "".join(f"{START + timedelta(hours=h)},{value}\n" for h, value in sorted(rows.items()))
    Path("raw", name).parent.mkdir(parents=True, exist_ok=True)
    Path("raw", name).write_bytes(gzip.compress(text.encode(), mtime=0) if name.endswith(".gz") else text.encode())


def stored(db="wind.duckdb"):
    return {(time - START) // timedelta(hours=1): value for time, value in reportgen.query(VALUES, db=db).rows()}


def hours(first, stop, base=5.0):
    return {hour: round(base + hour * 7 % 31 / 10 + hour / 1e4, 4) for hour in range(first, stop)}


@pytest.fixture
def run(cli):
    Path("reportgen.toml").write_text(PROJECT)

    def once(arguments=""):
        events = cli(f"run --json {arguments}").json()["events"]
        return {event["code"]: event["message"] for event in events if event["event"] == "warning"}

    return once


class Operator:
    """Does housekeeping on raw/, and knows for each row of each file its value and when it last changed."""

    def __init__(self, seed):
        self.chance, self.files, self.backups, self.clock, self.end = random.Random(seed), {}, {}, 0, 0
        self.must_keep = set()

    def fresh(self, wanted):
        self.clock += 1
        return {hour: (round(self.chance.uniform(2, 20), 5), self.clock) for hour in wanted}

    def later(self):
        self.end += (count := self.chance.randint(8, 20))
        return self.fresh(range(self.end - count, self.end))

    def name(self, ending=".csv"):
        return f"{self.chance.choice(['', 'old/', 'z/'])}{self.chance.randrange(10**6)}{ending}"

    def put(self, name, rows):
        self.files[name] = rows
        self.must_keep |= set(rows)
        save(name, {hour: value for hour, (value, _) in rows.items()})

    def take(self, name):
        Path("raw", name).unlink()
        return self.files.pop(name)

    def add(self, _):
        self.put(self.name(), self.later())

    def overlap(self, name):
        self.put(self.name(), self.fresh(sorted(self.files[name])[1:6]))

    def grow(self, name):
        self.put(name, self.files[name] | self.later())

    def correct(self, name):
        self.backups[name] = self.files[name]
        self.put(name, self.files[name] | self.fresh(self.chance.sample(sorted(self.files[name]), 2)))

    def delete_a_row(self, name):
        if len(rows := dict(self.files[name])) > 6:
            self.must_keep.discard(hour := sorted(rows)[3])
            self.put(name, {other: rows[other] for other in rows if other != hour})

    def trim(self, name):
        if len(rows := sorted(self.files[name].items())) > 6:
            self.put(name, dict(self.chance.choice([rows[3:], rows[:-3]])))

    def restore(self, name):
        now, old = self.files[name], self.backups.get(name)
        if old and set(old) == set(now):
            self.clock += 1
            self.put(name, {h: now[h] if now[h][0] == value else (value, self.clock) for h, (value, _) in old.items()})

    def rename(self, name):
        self.put(self.name(self.chance.choice([".csv", ".csv.gz"])), self.take(name))

    def rotate(self, name):
        self.put(self.name(), self.take(name) | self.later())
        self.put(name, self.later())

    def overwrite(self, name):
        self.put(name, self.later())

    def move_and_correct(self, name):
        rows = self.take(name)
        self.put(self.name(), rows | self.fresh([max(rows)]))

    def archive(self, name):
        if len(self.files) > 1:
            self.take(name)

    def step(self):
        steps = [name for name in vars(Operator) if name not in ("fresh", "later", "name", "put", "take", "step")]
        step = self.chance.choice([name for name in steps if not name.startswith("_")])
        getattr(self, step)(self.chance.choice(sorted(self.files)))
        return step


@pytest.mark.parametrize("seed", range(int(os.environ.get("REPORTGEN_HISTORIES", "3"))))
def test_any_history_ends_as_a_first_run_would(run, cli, seed):
    operator, history = Operator(seed), []
    operator.add(None)
    run()
    for _ in range(12):
        history.append(operator.step())
        warnings, claims = run(), {}
        for rows in operator.files.values():
            for hour, (value, changed) in rows.items():
                claims.setdefault(hour, []).append((changed, value))
        on_disk, now = {hour: max(found)[1] for hour, found in claims.items()}, stored()
        assert set(now) >= operator.must_keep | set(on_disk), history
        if not sql("FROM gone_files"):
            assert (now, "file_gone" in warnings) == (on_disk, False), history
        elif seed % 2:  # the other seeds let what is gone pile up
            assert cli(shlex.join(shlex.split(warnings["file_gone"].split("`")[1])[1:])).code == 0
            operator.must_keep = set(on_disk)
            assert stored() == on_disk, history
    assert run() == {}
    assert cli("remove m --gone").code == 0
    run("--db fresh.duckdb")
    fresh, now, undisputed = stored("fresh.duckdb"), stored(), [h for h, found in claims.items() if len(found) == 1]
    assert set(now) == set(fresh), history
    assert [now[hour] for hour in undisputed] == [fresh[hour] for hour in undisputed], history
    assert now == on_disk, history


def test_a_moved_project_reads_nothing_again_and_still_follows_corrections(run, cli, monkeypatch, tmp_path):
    save("a.csv", hours(0, 60))
    run()
    shutil.copytree(tmp_path, moved := tmp_path.with_name(f"{tmp_path.name}-moved"))
    shutil.rmtree("raw")
    monkeypatch.chdir(moved)
    assert cli("run --json").json()["events"] == []
    save("a.csv", hours(0, 20) | hours(40, 60))
    assert (run(), stored()) == ({}, hours(0, 20) | hours(40, 60))


def test_a_correction_that_keeps_the_size_and_the_time_is_seen(run):
    save("a.csv", hours(0, 30))
    run()
    status = Path("raw/a.csv").stat()
    save("a.csv", hours(0, 30, 6.0))
    os.utime("raw/a.csv", ns=(status.st_atime_ns, status.st_mtime_ns))
    assert (Path("raw/a.csv").stat().st_size, run(), stored()) == (status.st_size, {}, hours(0, 30, 6.0))


def test_what_is_gone_is_kept_and_told_once_until_it_comes_back(run):
    save("a.csv", hours(0, 30))
    save("b.csv", hours(30, 60))
    run()
    Path("raw/b.csv").rename("b.csv")
    assert "b.csv" in (told := run()["file_gone"])
    assert "`reportgen remove m --gone`" in told
    assert (run(), stored(), sql("SELECT rows FROM gone_files")) == ({}, hours(0, 60), [(30,)])
    Path("b.csv").rename("raw/b.csv")
    assert (run(), sql("FROM gone_files")) == ({}, [])


def test_a_file_overwritten_by_mistake_and_restored_holds_again(run):
    for rows in (hours(0, 60), hours(0, 40, 9.0), hours(0, 60)):
        save("a.csv", rows)
        run()
    assert (stored(), sql("SELECT count(*) FROM source_files"), sql("FROM conflicts")) == (hours(0, 60), [(1,)], [])


def test_a_file_that_leaves_the_pattern_is_told_and_one_loaded_by_hand_is_not(run):
    save("a.csv", hours(0, 30))
    save("b.csv", hours(30, 60))
    reportgen.load(write(record(20), "by_hand.csv"), "m")
    assert run() == {}
    Path("reportgen.toml").write_text(PROJECT.replace('"raw"', '"raw/a.csv"'))
    assert (list(run()), sql("SELECT parse_filename(path) FROM gone_files")) == (["file_gone"], [("b.csv",)])


@pytest.mark.parametrize(
    ("key", "is_mixed"),
    [
        ('unit = "knots"', True),
        ('timezone = "+02:00"', True),
        ('speed = "ws_80m@60"', True),
        ('unit = "m/s"', False),
        ('sensors.ws_80m.unit = "knots"', True),
        ('sensors.ws_80m.unit = "m/s"', False),
    ],
)
def test_a_new_reading_key_that_misses_an_archived_file_is_a_standing_warning(run, key, is_mixed):
    save("a.csv", hours(0, 30))
    save("b.csv", hours(40, 70))
    run()
    Path("raw/a.csv").unlink()
    Path("reportgen.toml").write_text(PROJECT + key)
    assert ("mixed_station" in run(), "mixed_station" in run()) == (is_mixed, is_mixed)
    assert any("mixed" in risk for risk in reportgen.assess("m")["verdict"]["risks"]) == is_mixed


def test_a_new_unit_reaches_a_file_that_was_loaded_by_hand(run):
    save("a.csv", hours(0, 30))
    frame = record(20)
    reportgen.load(write(frame, "by_hand.csv"), "m")
    Path("reportgen.toml").write_text(PROJECT + 'unit = "km/h"')
    run()
    assert sql("SELECT avg(speed_ms) FROM wind WHERE year = 2021") == [pytest.approx((frame["ws_80m"].mean() / 3.6,))]


@pytest.mark.parametrize("stating", ["a", "b"])
def test_what_a_file_takes_from_others_does_not_depend_on_the_runs_between(run, stating):
    frames = {"a": record(30), "b": record(30, start="2021-02-01")}
    frames[stating] = frames[stating].rename({"time": "time (UTC+2)"})
    for name, rows in (("a", 20), ("b", 30), ("a", 30)):
        write(frames[name].head(rows), f"raw/{name}.csv")
        run()
    run("--db fresh.duckdb")
    assert reportgen.query("FROM wind ORDER BY ALL", db="fresh.duckdb").rows() == sql("FROM wind ORDER BY ALL")


@pytest.mark.parametrize("stray", ["2042-01-19 18:00", "1970-01-01 00:00", "soon"])
def test_a_stray_stamp_changes_neither_the_record_nor_the_alarm(run, stray):
    now = datetime.now(UTC)
    stray = f"{now + timedelta(days=5):%Y-%m-%d %H}:00" if stray == "soon" else stray
    Path("reportgen.toml").write_text(PROJECT.replace("days = 0", "days = 3").replace("report = false", ""))
    path = write(record(48, start=f"{now - timedelta(days=12):%Y-%m-%d}", wd_80m=None), "raw/a.csv")
    silent, before = run()["silent_logger"], report_json("m")
    path.write_text(text := path.read_text() + f"{stray}:00,7.5\n")
    warnings = run()
    assert (stray in warnings["stray_stamp"], warnings["silent_logger"]) == (True, silent)
    assert [report_json("m")[key] for key in ("station", "evidence")] == [before["station"], before["evidence"]]
    assert sql("SELECT value FROM observations WHERE flag = 'stray_stamp'") == [(7.5,)]
    path.write_text(text.replace(stray, f"{now - timedelta(days=10):%Y-%m-%d} 00:00"))
    assert (set(run()), sql("SELECT count(*), count(flag) FROM observations")) == ({"silent_logger"}, [(49, 0)])


def test_a_file_with_only_its_header_is_no_failure(run):
    save("a.csv", hours(0, 30))
    save("b.csv", {})
    assert (run(), stored()) == ({}, hours(0, 30))


def test_an_archived_file_is_no_version_of_one_that_grew_beside_it(run):
    save("a.csv", hours(0, 30) | hours(40, 90))
    save("fill.csv", hours(20, 50))
    run()
    Path("raw/fill.csv").unlink()
    save("a.csv", hours(0, 30) | hours(40, 95))
    assert (list(run()), stored()) == (["file_gone"], hours(0, 95))


def test_another_file_does_not_delete_a_sensor_that_it_lacks(run):
    write(record(30), "raw/a.csv")
    run()
    Path("raw/a.csv").unlink()
    write(record(40).drop("wd_80m"), "raw/b.csv")
    assert (list(run()), sql("SELECT count(*) FROM observations WHERE channel = 'wd_80m'")) == (["file_gone"], [(30,)])


def test_an_archive_that_lost_a_member_and_is_restored_holds_again(run):
    save("../a.csv", hours(0, 30))
    save("../b.csv", hours(30, 60))
    for members in (["a.csv", "b.csv"], ["a.csv"], ["a.csv", "b.csv"]):
        with zipfile.ZipFile("raw/z.zip", "w") as archive:
            for member in members:
                archive.write(member)
        warnings = run()
    assert (warnings, sql("FROM gone_files"), stored()) == ({}, [], hours(0, 60))


def test_a_file_that_is_restored_from_a_copy_beside_it_holds_again(run):
    save("copy.csv", hours(0, 30))
    for base in (5.0, 9.0, 5.0):
        save("a.csv", hours(0, 30, base))
        warnings = run()
    assert (warnings, run(), stored()) == ({}, {}, hours(0, 30))


def test_a_file_that_cannot_be_read_for_a_while_is_not_called_gone(run, cli):
    save("a.csv", hours(0, 60))
    run()
    Path("raw/a.csv").write_bytes(b"\0\1")
    assert "--gone" not in cli("run").err
    save("a.csv", hours(0, 20) | hours(30, 60))
    assert (run(), stored()) == ({}, hours(0, 20) | hours(30, 60))


@pytest.mark.parametrize("key", ['unit = "knots"', 'timezone = "-05:00"'])
def test_a_new_reading_key_reaches_a_file_that_has_grown_meanwhile(run, key):
    save("a.csv", hours(0, 60))
    save("fix.csv", hours(20, 30, 9.0))
    run()
    save("a.csv", hours(0, 84))
    Path("reportgen.toml").write_text(PROJECT + key)
    assert run() == {}
    run("--db fresh.duckdb")
    assert stored() == stored("fresh.duckdb")


def test_a_file_that_load_split_among_stations_can_be_read_again(run):
    save("a.csv", hours(0, 30))
    rows = (f"{name},{START + timedelta(hours=h)},{value}\n" for name in "AB" for h, value in hours(0, 30).items())
    Path("two.csv").write_text("station,time,ws_80m\n" + "".join(rows))
    assert reportgen.load("two.csv", "net") == ["net-A", "net-B"]
    with duckdb.connect("wind.duckdb") as database:
        database.execute("UPDATE source_files SET program_version = NULL")
    assert (run(), sql("SELECT count(program_version) FROM source_files")) == ({}, [(3,)])
