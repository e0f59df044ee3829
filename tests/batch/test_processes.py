"""Real kills, real second processes and a real cluster on loopback."""

import json
import os
import random
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import duckdb
import psutil
import pytest

from tests.support import COMMAND, process, record, report_json, sql, write

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and limits")
STATE = (
    "SELECT station_id, channel, time_utc, value, flag FROM observations ORDER BY ALL",
    "FROM wind ORDER BY ALL",
    "SELECT station_id, sha256, rows FROM source_files ORDER BY ALL",
    "FROM results.heights ORDER BY ALL",
)
ROWS = 40  # too few for the slow chapters, which add nothing here


def project(names=("a", "b"), rows=ROWS, head=""):
    for seed, name in enumerate(names):
        write(record(rows, seed=seed), f"raw/{name}.csv")
    stations = "".join(f'[stations.{name}]\nfiles = ["raw/{name}.csv"]\n' for name in names)
    Path("reportgen.toml").write_text(f'formats = ["json"]\nworkers = 1\n{head}\n{stations}')


def state(names=("a", "b")):
    return (
        [sql(text) for text in STATE],
        [report_json(name) for name in names],
        sorted(map(str, Path("reports").rglob("*"))),
    )


def start_over():
    shutil.rmtree("reports", ignore_errors=True)
    for path in Path().glob("*.duckdb*"):
        path.unlink()


def check_whole(row_counts):
    if Path("wind.duckdb").exists():
        for raw, derived in sql(
            "SELECT (SELECT count(*) / 2 FROM observations AS o WHERE o.station_id = s.station_id), "
            "records FROM station_overview AS s"
        ):
            assert raw == derived in row_counts
    for path in Path("reports").glob("*/*.json"):
        assert json.loads(path.read_text())["provenance"]


@contextmanager
def started(*command, **options):
    with subprocess.Popen(command, **options) as child:
        try:
            yield child
        finally:
            child.kill()


# Kills the process, for real, at the nth database call or file rename.
KILLER = """
import os, pathlib, signal, sys
from reportgen.cli.main import main
from reportgen.store.database import Database
left = int(sys.argv.pop(1))
def counted(function):
    def call(*arguments):
        global left
        left -= 1
        if left == 0:
            os.kill(os.getpid(), signal.SIGKILL)
        return function(*arguments)
    return call
Database.run, pathlib.Path.replace = counted(Database.run), counted(pathlib.Path.replace)
try:
    main()
finally:
    print(-left)
"""


def test_a_kill_at_any_point_is_mended_by_the_next_run(cli):
    """`make kills` raises their number to 200."""
    kills, chance, before = int(os.environ.get("REPORTGEN_KILLS", "6")), random.Random(1), Path("before").absolute()
    project(rows=ROWS // 2)
    assert cli("run").code == 0
    shutil.copytree("reports", before / "reports")
    shutil.copy("wind.duckdb", before)
    project()

    def begin(is_first):
        start_over()
        if not is_first:
            shutil.copytree(before, ".", dirs_exist_ok=True)

    def killed_at(call):
        return subprocess.run([sys.executable, "-c", KILLER, str(call), "run"], capture_output=True, text=True)

    calls, length_s = {}, {}
    for is_first in (True, False):
        begin(is_first)
        began = time.monotonic()
        calls[is_first], length_s[is_first] = int(killed_at(0).stdout.split()[-1]), time.monotonic() - began
    undisturbed = state()
    # First and later runs take turns. Two kills in three fall between calls, and the timed ones inside them.
    for number in range(kills):
        begin(is_first := number % 2 == 0)
        if number % 3:
            call = 1 + int((number + chance.random()) / kills * calls[is_first])
            assert killed_at(call).returncode == -signal.SIGKILL
        else:
            with started(*COMMAND, "run", stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL):
                time.sleep(chance.uniform(0.2, 1) * length_s[is_first])
        check_whole((ROWS // 2, ROWS))
        assert is_first or sql("SELECT count(*) FROM stations") == [(2,)]
        assert cli("run").code == 0
        assert state() == undisturbed, number


def test_a_full_disk_loses_nothing(cli):
    import resource

    project(rows=ROWS // 2)
    assert cli("run").code == 0
    shutil.copy("wind.duckdb", "before.db")
    project()
    assert cli("run").code == 0
    undisturbed = state()
    for limit in (5_000, 150_000):
        start_over()
        shutil.copy("before.db", "wind.duckdb")
        # No file may grow past the limit, which fails writes as a full disk does.
        ran = process("run", preexec_fn=lambda limit=limit: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
        assert (ran.returncode, "Traceback" in ran.stderr) == (1, False), ran.stderr
        check_whole((ROWS // 2, ROWS))
        assert cli("run").code == 0
        assert state() == undisturbed


@contextmanager
def client(path):
    script = "import duckdb, sys; db = duckdb.connect(sys.argv[1], read_only=True); print(flush=True); input(); print(db.sql('SELECT count(*) FROM wind').fetchall()[0][0])"
    with started(sys.executable, "-c", script, path, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:
        child.stdout.readline()
        yield child


def test_a_busy_database_names_its_holder_and_a_short_hold_is_waited_out(cli):
    project()
    assert cli("run").code == 0
    with client("wind.duckdb") as holder:
        ran = cli("run --wait 0.3 --json")
        assert (ran.code, json.loads(ran.out)["exit_code"], f"PID {holder.pid}" in ran.err) == (75, 75, True)
        assert cli("stations").code == 0
        with started(*COMMAND, "run", "--wait", "60", stdout=subprocess.DEVNULL) as waiting:
            time.sleep(2)
            holder.communicate("\n")
            assert waiting.wait(100) == 0


def test_a_client_of_the_snapshot_never_blocks_a_run(cli):
    head = 'snapshot = "copy.duckdb"'
    project(rows=50, head=head)
    assert cli("run").code == 0
    with client("copy.duckdb") as reader:
        project(rows=60, head=head)
        assert cli("run --wait 0").code == 0
        assert reader.communicate("\n")[0].strip() == "100"
    with duckdb.connect("copy.duckdb", read_only=True) as connection:
        assert connection.sql("SELECT (SELECT count(*) FROM wind), (SELECT count(*) FROM runs)").fetchall() == [
            (120, 2)
        ]


def test_two_runs_at_once_end_as_one_would(cli):
    project()
    assert cli("run").code == 0
    alone = state()
    start_over()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with (
        started(*COMMAND, "run", "--wait", "100", **quiet) as first,
        started(*COMMAND, "run", "--wait", "100", **quiet) as second,
    ):
        assert (first.wait(200), second.wait(200)) == (0, 0)
    assert state() == alone


def test_local_workers_outlive_the_death_of_one(cli):
    names = ("a", "b", "c", "d")
    project(names)
    assert cli("run").code == 0
    alone = state(names)
    start_over()
    with started(*COMMAND, "run", "--workers", "2", "--quiet", stdout=subprocess.DEVNULL) as run:
        while not (workers := [c for c in psutil.Process(run.pid).children() if "spawn_main" in " ".join(c.cmdline())]):
            assert run.poll() is None
            time.sleep(0.05)
        time.sleep(0.5)
        workers[0].kill()
        assert run.wait(200) == 0
    assert state(names) == alone


def test_a_cluster_gives_the_same_json_and_outlives_a_lost_worker(cli, tmp_path_factory):
    from distributed import Client

    names = tuple("abcde")
    project(names, 24 * 30)
    assert cli("run").code == 0
    local = state(names)
    start_over()
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    address, dask = f"tcp://127.0.0.1:{port}", (sys.executable, "-m", "dask")
    # The workers start in a folder of their own, so a job that needed the project's files would fail.
    elsewhere = {
        "cwd": tmp_path_factory.mktemp("cluster"),
        "stderr": subprocess.DEVNULL,
        "env": os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    }
    quiet = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    worker = (*dask, "worker", address, "--nthreads", "1", "--no-nanny", *quiet)
    with (
        started(*dask, "scheduler", "--port", str(port), *quiet, **elsewhere),
        started(*worker, **elsewhere) as doomed,
        started(*worker, **elsewhere),
        Client(address, timeout=60) as watcher,
    ):
        watcher.wait_for_workers(2, timeout=60)
        with started(*COMMAND, "run", "--scheduler", address, "--quiet", stdout=subprocess.DEVNULL) as run:
            while not all(watcher.processing().values()):
                assert run.poll() is None
                time.sleep(0.02)
            doomed.kill()
            while run.poll() is None:
                assert sum(map(len, watcher.processing().values())) <= 4
                time.sleep(0.05)
            assert run.returncode == 0
    assert state(names) == local
