"""The owner of the database holds it only to hand out and to commit."""

import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

import reportgen
from reportgen.batch import workers
from reportgen.report import files
from reportgen.store import stations
from tests.support import load, process, record, report_json, sql, write


def another_process_can_write():
    script = "import duckdb; duckdb.connect('wind.duckdb').close()"
    return subprocess.run([sys.executable, "-c", script], capture_output=True, check=False).returncode == 0


def test_the_file_is_free_while_the_documents_are_made_and_afterwards(cli, monkeypatch):
    was_free, report_files = [], files.report_files

    def watched(*arguments):
        was_free.append(another_process_can_write())
        return report_files(*arguments)

    monkeypatch.setattr(files, "report_files", watched)
    assert cli("assess --format json", write(record(100), "s.csv")).code == 0
    assert cli("report s --format json").code == 0
    assert was_free == [True, True]
    assert another_process_can_write()


def test_assess_gives_what_the_report_holds():
    load(record(24 * 40))
    reportgen.render("s", formats=["json"])
    read_first = reportgen.assess("s")
    del read_first["issued_at"]
    assert report_json() == read_first


def test_a_commit_that_fails_keeps_the_last_report_and_frees_the_file(cli, monkeypatch):
    def failing(*_):
        raise duckdb.IOException("a bad sector")

    assert cli("assess --format json", write(record(100), "s.csv")).code == 0
    before = Path("reports/s/s.json").read_bytes()
    monkeypatch.setattr(stations, "commit", failing)
    ran = cli("assess --format json", write(record(120), "s.csv"))
    assert (ran.code, "wind.duckdb could not be read or written (a bad sector)" in ran.err) == (1, True)
    assert (Path("reports/s/s.json").read_bytes(), sql("SELECT count(*) FROM wind")) == (before, [(100,)])
    assert another_process_can_write()


def test_a_job_is_done_again_if_its_station_changed_meanwhile(cli, monkeypatch):
    do_job, meanwhile = workers.do_job, [write(record(30, start="2021-03-01"), "other.csv")]

    def interrupted(job):
        if meanwhile:
            reportgen.load(meanwhile.pop(), "s")
        return do_job(job)

    monkeypatch.setattr(workers, "do_job", interrupted)
    assert cli("assess --format json", write(record(100), "s.csv")).code == 0
    assert sql("SELECT count(*) FROM wind") == [(130,)]
    assert report_json()["heights"][0]["records"] == 130


@pytest.mark.skipif(sys.platform == "win32", reason="uses a POSIX limit")
def test_a_database_that_cannot_be_built_is_named_and_leaves_nothing():
    import resource

    write(record(40), "s.csv")
    ran = process("assess", "s.csv", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)))
    assert (ran.returncode, "wind.duckdb cannot be created" in ran.stderr) == (1, True), ran.stderr
    assert "Traceback" not in ran.stderr
    assert list(Path().iterdir()) == [Path("s.csv")]


def test_a_bad_file_leaves_no_new_database():
    Path("s.csv").write_text("nothing of use\n")
    assert process("assess", "s.csv").returncode == 1
    assert list(Path().iterdir()) == [Path("s.csv")]
