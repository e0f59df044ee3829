"""What stands in the output folder and in `results` follows the project, and one station's trouble is its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import COMMAND, record, sql, write

HEAD = 'formats = ["json"]\nworkers = 1\n'
A, B = (f'[stations.{name}]\nfiles = ["{name}"]\n' for name in "ab")


@pytest.fixture(autouse=True)
def _project():
    for seed, name in enumerate("ab"):
        write(record(40, seed=seed), f"{name}/1.csv")
    Path("reportgen.toml").write_text(HEAD + A + B)


def index():
    return Path("reports/index.html").read_text(encoding="utf-8")


def test_the_next_run_restores_results_after_a_report_for_a_period(cli):
    assert cli("run").code == cli("report a --to 2021-01-01 --out issues").code == 0
    records = "SELECT records FROM results.heights WHERE station_id = 'a'"
    assert sql(records) == [(24,)]
    assert (cli("run --json").json()["unchanged"], sql(records)) == (["b"], [(40,)])


def test_a_command_for_one_station_keeps_the_alarms_of_the_others(cli):
    Path("b/2.csv").write_text("junk")
    for line in ("run", "run a", "report a", "report b"):
        cli(line)
        assert (index().count("logger is silent"), index().count("Failed:")) == (2, 1), line
    Path("b/2.csv").unlink()
    assert (cli("run b").code, "Failed:" in index()) == (0, False)


def test_a_station_that_left_the_project_leaves_the_index(cli):
    assert cli("run").code == cli("assess a/1.csv --station by-hand").code == 0
    Path("reportgen.toml").write_text(HEAD + A)
    assert cli("run").code == 0
    assert [f"{name}/{name}.json" in index() for name in ("a", "b", "by-hand")] == [True, False, True]


def test_a_format_that_is_no_longer_asked_for_is_marked_once_it_is_outdated(cli):
    def files():
        return sorted(path.name for path in Path("reports/a").iterdir())

    assert cli("run a --format xlsx").code == cli("run a").code == 0
    assert (files(), "a/a.xlsx" in index()) == (["a.json", "a.xlsx"], True)
    write(record(50), "a/1.csv")
    assert cli("run a").code == 0
    assert (files(), "xlsx" in index()) == (["a.json", "a.outdated.xlsx"], False)
    assert (cli("run a --format xlsx").code, files()) == (0, ["a.json", "a.xlsx"])


@pytest.mark.parametrize("key", ['metadata = "none.json"', 'turbine.curve = "none.csv"', 'cleaning.log = "none.csv"'])
def test_a_missing_side_file_fails_its_station_alone(cli, key):
    Path("reportgen.toml").write_text(f"{HEAD}{A}{key}\n{B}")
    ran = cli("run")
    assert (ran.code, ran.err.count("error: "), "none." in ran.err, "none." in index()) == (1, 1, True, True)
    assert [path.name for path in Path("reports").glob("*/*")] == ["b.json"]


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("setpriv"), reason="needs setpriv")
@pytest.mark.parametrize("pattern", ["a", "a/*.csv", "a/1.csv"])
def test_an_unreadable_folder_fails_its_station_alone_and_nothing_counts_as_gone(cli, pattern):
    Path("reportgen.toml").write_text(HEAD + "report = false\n" + A.replace('"a"', f'"{pattern}"') + B)
    assert cli("run").code == 0
    write(record(50), "b/1.csv")
    Path("a").chmod(0)
    unprivileged = ["setpriv", "--bounding-set=-dac_override,-dac_read_search", "--inh-caps=-all"] * (os.getuid() == 0)
    ran = subprocess.run([*unprivileged, *COMMAND, "run", "--quiet"], capture_output=True, text=True)
    Path("a").chmod(0o755)
    assert (ran.returncode, ran.stderr.count("\n"), "Permission denied" in ran.stderr) == (1, 1, True), ran.stderr
    assert (sql("SELECT records FROM station_overview ORDER BY 1"), sql("FROM gone_files")) == ([(40,), (50,)], [])
