import json
import os
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import polars as pl
import pytest

from reportgen.output import safe_name
from tests.support import record, report_json, sql, write

PROJECT = """formats = ["json"]
workers = 1
[monitoring]
silent_after_days = 0
[stations.a]
files = ["raw/a*.csv"]
reference = "ref"
[stations.b]
files = ["raw/b.csv"]
[stations.ref]
files = ["raw/ref.csv"]
report = false
"""


@pytest.fixture
def run(cli):
    for seed, name in enumerate(("a", "b", "ref")):
        write(record(40, seed=seed), f"raw/{name}.csv")
    Path("reportgen.toml").write_text(PROJECT)

    def once(arguments="", code=0):
        ran = cli(f"run --json {arguments}")
        assert ran.code == code, ran.err
        events = json.loads(ran.out)["events"]
        return [
            (event["station_id"], event["event"] if event["event"] != "warning" else event["code"])
            for event in events
            if event["code"] != "doubt"
        ]

    assert len(once()) == 5
    return once


def append(path, text):
    with Path(path).open("a") as file:
        file.write(text)


def test_only_what_changed_is_redone(run, monkeypatch):
    assert run() == []
    Path("raw/a.csv").touch()
    assert run() == []
    append("raw/b.csv", "2021-01-02 16:00:00,5.5,100\n")
    assert run() == [("b", "loaded"), ("b", "reported")]
    write(record(5, start="2022-01-01"), "raw/a2.csv")
    assert run() == [("a", "loaded"), ("a", "reported")]
    append("raw/ref.csv", "2021-01-02 16:00:00,5.5,100\n")
    assert run() == [("ref", "loaded"), ("a", "reported")]
    append("reportgen.toml", "[stations.b.cleaning]\nenabled = false\n")
    assert run() == [("b", "reported")]
    Path("reports/a/a.json").unlink()
    assert run() == [("a", "reported")]
    both = [("a", "reported"), ("b", "reported")]
    assert (run("--force"), run("b")) == (both, both[1:])
    Path("own").mkdir()
    append("reportgen.toml", '[document]\ntemplates = "own"\n')
    assert run() == both
    Path("own/custom.css").write_text("p {}")
    assert run() == both
    monkeypatch.setattr("reportgen.loading.station.__version__", "99")
    assert run() == both
    assert sql("SELECT count(*), sum(exit_code) FROM runs") == [(13, 0)]


def test_a_run_from_another_folder_redoes_nothing(run, tmp_path, monkeypatch):
    monkeypatch.chdir("raw")
    assert run(f"--config {tmp_path / 'reportgen.toml'}") == []


def test_a_bad_file_or_station_does_not_stop_the_rest(run):
    last_good = Path("reports/b/b.json").read_bytes()
    Path("raw/a0.csv").write_text("")
    write(record(5, start="2022-01-01"), "raw/a2.csv")
    write(record(40, ws_80m=[-1.0] * 40), "raw/b.csv")
    events = run(code=1)
    assert {("a", "failed"), ("a", "loaded"), ("a", "reported"), ("b", "failed")} <= set(events)
    assert Path("reports/b/b.json").read_bytes() == last_good
    assert sql("SELECT exit_code, failures FROM runs ORDER BY run_id DESC LIMIT 1") == [(1, 2)]
    assert "a0.csv" in Path("reports/index.html").read_text()


def test_a_bug_in_one_station_is_reported_as_one(run, monkeypatch, cli):
    monkeypatch.delenv("REPORTGEN_DEBUG")
    monkeypatch.setattr("reportgen.assessment.station.assess_evidence", lambda *_: 1 / 0)
    ran = cli("run --force")
    assert (ran.code, ran.err.count("internal error (ZeroDivisionError"), "Traceback" in ran.err) == (1, 2, False)


def test_a_file_still_being_written_loses_no_row_and_yields_no_half_row(run):
    last = "SELECT count(*), arg_max(direction_deg, time_utc) FROM wind WHERE station_id = 'b'"
    append("raw/b.csv", "2021-01-02 16:00:00,5.5,1")
    run()
    assert sql(last)[0][0] == 40
    append("raw/b.csv", "23\n2021-01-02 17:00:00,6.5,45")
    run()
    assert sql(last) == [(41, 123)]
    os.utime("raw/b.csv", (time.time() - 3600,) * 2)  # the writer has finished, without a line end
    run()
    assert sql(last) == [(42, 45)]
    assert run() == []


def test_warnings_for_a_silent_logger_and_a_newly_flagged_sensor(run):
    Path("reportgen.toml").write_text(PROJECT.replace("days = 0", "days = 3"))
    start = f"{datetime.now(UTC) - timedelta(hours=60):%Y-%m-%d %H:00}"
    write(
        record(60, start=start).with_columns(pl.when(pl.int_range(60) < 40).then("ws_80m").otherwise(6.123)),
        "raw/b.csv",
    )
    events = run()
    assert {("a", "silent_logger"), ("b", "newly_flagged")} <= set(events)
    assert ("b", "silent_logger") not in events
    assert "logger is silent" in Path("reports/index.html").read_text()
    append("raw/b.csv", f"{datetime.fromisoformat(start) + timedelta(hours=60)},6.123,100\n")
    assert ("b", "newly_flagged") not in run()  # the same fault, in a file that has grown
    assert sql(
        "SELECT arg_max(flag, time_utc), count(*) FROM observations WHERE station_id = 'b' AND channel = 'ws_80m'"
    ) == [("stuck", 40 + 61)]


def test_the_index_ranks_and_links(cli):
    for name, c_ms in (("weak", 4), ("strong one", 9)):
        write(record(1460, 360, c_ms=c_ms), f"{name}.csv")
    assert cli("assess weak.csv 'strong one.csv' --format json --workers 1").code == 0
    index = Path("reports/index.html").read_text()
    assert index.index('href="strong%20one/strong%20one.json"') < index.index('href="weak/weak.json"')


def test_a_period(cli):
    frame = record(24 * 70, start="2021-01-15")
    write(frame, "s.csv")
    assert cli("assess s.csv --timezone +05:30 --from 2021-02 --to 2021-02 --format json").code == 0
    (height,) = report_json()["heights"]
    february = frame.filter(pl.col("time").dt.month() == 2)["ws_80m"]
    assert (height["records"], height["recovery"], height["mean_speed_ms"]) == (
        672,
        1,
        pytest.approx(february.mean()),
    )
    assert (
        cli("report --from 2030").code,
        cli("report --from 2021-03 --to 2021-02").code,
        cli("report --to soon").code,
    ) == (1, 2, 2)


def test_init_proposes_stations_that_run(cli):
    write(record(30), "raw/ridge/2021-01.csv")
    write(record(30, start="2021-02-01"), "raw/ridge/2021-02.csv")
    for name in ("mast1_2021", "mast2_2021"):
        write(record(30, seed=len(name)), f"raw/{name}.csv")
    write(pl.concat([record(30).with_columns(station=pl.lit(name)) for name in ("K 1", "K 2")]), "raw/network.csv")
    Path("raw/notes.txt").write_text("Nothing here.")
    assert cli("init raw").code == 0
    assert cli("init raw").code == 2
    assert cli("run --format json --workers 1").code == 0
    assert sql("SELECT station_id, files FROM station_overview ORDER BY 1") == [
        ("K 1", 1),
        ("K 2", 1),
        ("mast1", 1),
        ("mast2", 1),
        ("ridge", 2),
    ]


def test_names_never_leave_the_output_folder_or_collide():
    names = [
        "..",
        ".",
        "../x",
        "/etc/x",
        "a/b",
        "a\\b",
        "a_b",
        "a:b",
        "CON",
        "index.html",
        "x.",
        " x",
        "x",
        "é" * 90,
        "风电场",
        "-rf",
    ]
    safe = [safe_name(name) for name in names]
    assert len(set(safe)) == len(names)
    assert all(Path(name).name == name and name[0] not in ".- " and len(name.encode()) <= 100 for name in safe)
    assert [name for name in names if safe_name(name) == name] == ["a_b", "x", "风电场"]


def test_the_provenance_lists_the_files_of_every_reference(cli):
    for seed, name in enumerate(("s", "near", "far")):
        write(record(40, seed=seed), f"{name}.csv")
    assert cli("assess s.csv --reference near.csv --reference far.csv --format json").code == 0
    files = [(file["name"], file["role"]) for file in report_json()["provenance"]["files"]]
    assert files == [("s.csv", "site"), ("near.csv", "reference"), ("far.csv", "reference")]
