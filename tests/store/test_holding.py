"""A single report keeps the file open between its steps, and reads the views beside the assessment."""

import subprocess
import sys
import threading
from pathlib import Path

import duckdb
import polars as pl
import pytest

import reportgen
from reportgen.batch import job
from reportgen.errors import DataError
from reportgen.report import files
from reportgen.store import read_ahead, stations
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


def test_reading_beside_the_assessment_gives_what_reading_first_does():
    load(record(24 * 40))
    reportgen.render("s", formats=["json"])
    read_first = reportgen.assess("s")
    del read_first["issued_at"]
    assert report_json() == read_first


def test_a_view_that_cannot_be_read_fails_the_report_and_frees_the_file(cli, monkeypatch):
    load(record(100))
    assert cli("report s --format json").code == 0
    before, read_view = Path("reports/s/s.json").read_bytes(), stations._read_view

    def failing(database, station_id, name, is_reference):
        if name == "gaps":
            raise duckdb.IOException("a bad sector")
        return read_view(database, station_id, name, is_reference)

    monkeypatch.setattr(stations, "_read_view", failing)
    ran = cli("report s --format json")
    assert (ran.code, "wind.duckdb could not be read or written (a bad sector)" in ran.err) == (1, True)
    assert Path("reports/s/s.json").read_bytes() == before
    assert another_process_can_write()


def test_an_assessment_that_fails_at_once_leaves_no_reader_behind(monkeypatch):
    def failing(_):
        raise DataError("no good")

    load(record(100))
    monkeypatch.setattr(job, "assess_job", failing)
    threads = set(threading.enumerate())
    with pytest.raises(DataError, match="no good"):
        reportgen.render("s", formats=["json"])
    assert set(threading.enumerate()) <= threads
    assert another_process_can_write()


def test_each_frame_is_read_once_however_many_threads_want_it():
    names, reads, together = tuple("abcdefgh"), [], threading.Barrier(4)

    def read(name):
        reads.append(name)
        return pl.DataFrame({"name": [name]})

    def use():
        together.wait()
        seen.append([frames[name].item() for name in names])

    frames, seen = read_ahead._Frames(names, read), []
    threads = [threading.Thread(target=use) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (sorted(reads), seen) == (list(names), [list(names)] * 4)


def test_a_database_built_by_a_child_process_equals_one_built_here():
    catalog = "SELECT schema_name, table_name, column_name, data_type, comment FROM duckdb_columns() WHERE NOT internal"
    load(record(40))
    assert process("assess", "s.csv", "--format", "json", "--db", "forked.duckdb").returncode == 0
    assert sorted(reportgen.query(catalog, db="forked.duckdb").rows()) == sorted(sql(catalog))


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
