"""No command writes over an input or a database, and each ends cleanly when it is cut short."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import polars as pl
import psutil
import pytest

import reportgen
from tests.support import COMMAND, load, process, record, sql, write

PROJECT = """formats = ["json"]
snapshot = "copy.duckdb"
[stations.m]
files = ["raw/*.csv"]
report = false
[stations.other]
files = ["other/*.csv"]
report = false
turbine.curve = "curve.csv"
"""


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_out_never_names_a_database_or_an_input(cli):
    write(record(40), "raw/a.csv")
    Path("curve.csv").write_text("speed_ms,power_kw\n3,0\n8,900\n12,2000\n25,2000\n")
    Path("reportgen.toml").write_text(PROJECT)
    load(record(20), "hand")
    assert cli("run").code == cli("load hand.csv --db second.duckdb").code == 0
    write(record(40), "other/not_loaded_yet.csv")
    Path("link.csv").symlink_to("raw/a.csv")
    before = contents()
    targets = ["wind.duckdb", "raw/../wind.duckdb.wal", "copy.duckdb", "second.duckdb", "raw/a.csv", "link.csv"]
    for target in [*targets, "hand.csv", "curve.csv", "other/not_loaded_yet.csv", "reportgen.toml"]:
        for command in ("export m --out", "simulate m --years 1 --out", "query 'SELECT 1' --out", "run --snapshot"):
            if command != "run --snapshot" or target != "copy.duckdb":
                assert cli(command, target).code == 2, (command, target)
    assert cli("init --force --config wind.duckdb").code == 2
    assert contents() == before


def test_a_report_never_takes_the_place_of_its_own_input(cli):
    path = write(record(40), "s/s.json")
    before = path.read_bytes()
    ran = cli("assess s/s.json --out . --format json")
    assert (ran.code, "a loaded file" in ran.err, path.read_bytes()) == (2, True, before)


@pytest.mark.parametrize(
    "statement",
    [
        "EXPLAIN (ANALYZE) COPY (SELECT 1) TO 'v.csv'",
        "EXPLAIN ANALYZE /* c */ COPY (SELECT 1) TO 'v.csv'",
        "COPY (PIVOT wind ON month) TO 'v.csv'",
        "EXPLAIN ANALYZE COPY (PIVOT wind ON month) TO 'new.csv'",
        "FROM enable_logging(storage = 'file', storage_path = 'v.csv')",
        "FROM enable_profiling(format = 'json', save_location = 'v.csv')",
        "EXPORT DATABASE 'exported'",
        "ATTACH 'new.duckdb' (READ_WRITE)",
    ],
)
def test_no_statement_writes_a_file(cli, statement):
    load(record(5))
    Path("v.csv").write_text("precious")
    before = contents()
    assert cli("query", statement).code == cli("query --out a.parquet", statement).code == 2
    with pytest.raises(reportgen.UsageError):
        reportgen.query(statement)
    assert contents() == before


def test_a_query_reads_the_users_files_and_may_pivot(cli):
    load(record(48))
    pivot = "PIVOT (SELECT day(time) AS day FROM 's.csv') ON day USING count(*);"
    assert cli("query --format json", pivot).json() == reportgen.query(pivot).to_dicts() == [{"1": 24, "2": 24}]
    assert cli("query --out p.parquet", pivot).code == cli("query", "EXPLAIN ANALYZE FROM 's.csv'").code == 0
    assert pl.read_parquet("p.parquet").rows() == [(24, 24)]


def test_text_stays_text_for_a_spreadsheet_on_request(cli):
    load(record(3), "=1+1", name="s.csv")
    text = "SELECT station_id AS \"@a\", -1.5 AS b, 'x' AS c FROM stations"
    assert cli("query --format csv", text).out == "@a,b,c\n=1+1,-1.5,x\n"
    assert cli("query --format csv --spreadsheet", text).out == "'@a,b,c\n'=1+1,-1.5,x\n"
    assert cli("stations --format csv --spreadsheet").out.splitlines()[1].startswith("'=1+1,'=1+1,")


def test_a_log_left_by_a_killed_process_never_enters_a_new_database():
    load(record(5), "old")
    script = "import duckdb, os; c = duckdb.connect('wind.duckdb'); c.execute('CREATE TABLE leftover AS SELECT 1'); os._exit(0)"
    subprocess.run([sys.executable, "-c", script], check=True)
    Path("wind.duckdb").unlink()
    load(record(5), "new")
    assert sql("FROM duckdb_tables() WHERE table_name = 'leftover'") == []
    assert len(list(Path().glob("wind.duckdb.wal.*.orphan"))) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("is_closed", [False, True])
def test_a_full_or_closed_standard_output_gets_one_line_and_the_work_is_done(is_closed):
    def spoil():
        os.close(1) if is_closed else os.dup2(os.open("/dev/full", os.O_WRONLY), 1)

    write(record(500), "s.csv")
    for arguments in (["load", "s.csv", "--quiet", "--unit", "m/s"], ["query", "FROM observations"]):
        ran = process(*arguments, preexec_fn=spoil)
        assert (ran.returncode, ran.stderr.count("\n"), "standard output" in ran.stderr) == (1, 1, True), ran.stderr
    assert sql("SELECT count(*) FROM wind") == [(500,)]


@pytest.mark.skipif(sys.platform != "linux", reason="uses POSIX signals and memory maps")
@pytest.mark.parametrize("after_s", [0.2, 1, 3])
def test_ctrl_c_ends_with_130_and_says_nothing(after_s):
    for seed in range(6):
        write(record(9000, seed=seed), f"{seed}.csv")
    with subprocess.Popen(
        [*COMMAND, "assess", *Path().glob("*.csv"), "--quiet", "--workers", "2", "--unit", "m/s"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        while not any("pydantic" in part.path for part in psutil.Process(child.pid).memory_maps()):
            time.sleep(0.02)  # the interpreter itself may be slow to start
        time.sleep(after_s)
        os.killpg(child.pid, signal.SIGINT)
        said = [line for line in child.communicate(timeout=60)[1].splitlines() if not line.startswith(b"warning")]
    assert (child.returncode, said) == (130, [])


def test_assess_prints_warnings_and_counts_its_notes(cli):
    write(record(40), "s.csv")
    short, long = (
        cli(f"assess s.csv --format json --db {db} {flag}").err for db, flag in (("a", ""), ("b", "--verbose"))
    )
    assert [line.split(":")[0] for line in short.splitlines() if "--unit" in line] == ["warning"]
    assert f"note: {long.count('note: ')} notes" in short


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: reportgen.load([]), "files is []"),
        (lambda: reportgen.load(5), "files is 5"),
        (lambda: reportgen.load("s.csv", 7), "station is 7"),
        (lambda: reportgen.assess(["s"]), "station is"),
        (lambda: reportgen.assess("s", start="soon"), "start 'soon'"),
        (lambda: reportgen.assess("s", turbin={}), "Did you mean 'turbine'"),
        (lambda: reportgen.render("s", "r.pdf"), "out wants a folder"),
        (lambda: reportgen.render("s", formats=["doc"]), "formats is 'doc'"),
        (lambda: reportgen.render("s", db=3), "db is 3"),
        (lambda: reportgen.query(None), "sql is None"),
        (lambda: reportgen.query("SELECT $1", [1]), "parameters is"),
        (lambda: reportgen.simulate("s", 1.5), "years is 1.5"),
        (lambda: reportgen.simulate("s", 1, seed="x"), "seed is"),
    ],
)
def test_the_python_functions_check_their_arguments(call, words):
    with pytest.raises(reportgen.UsageError) as raised:
        call()
    assert words in str(raised.value)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is full")
@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full"])
def test_a_closed_or_full_log_does_not_stop_a_run(redirection):
    load(record(40), "z")
    Path("reportgen.toml").write_text('[stations.z]\nfiles = ["none*.csv"]\nreport = false\n')
    ran = subprocess.run(["sh", "-c", f'"$@" run {redirection}', "sh", *COMMAND], capture_output=True, timeout=300)
    assert (ran.returncode, b"1 warning" in ran.stdout) == (0, True)


def test_ctrl_c_stops_a_long_query():
    load(record(40), "z")
    script = (
        "import signal, threading; from reportgen.store import user_sql as u; from reportgen.__main__ import main; "
        "signal.signal(2, signal.SIG_DFL); s = u._statement; "
        "u._statement = lambda *a: (s(*a), threading.Timer(0.5, signal.raise_signal, [2]).start())[0]; main()"
    )
    endless = "SELECT count(*) FROM range(10000000000000) WHERE range % 7 = 3"
    ran = subprocess.run([sys.executable, "-c", script, "query", endless], capture_output=True, timeout=60)
    assert (ran.returncode, ran.stderr) == (130, b"")
