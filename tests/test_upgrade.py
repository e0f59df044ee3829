"""The last release writes a database and reports. Today's code must keep all of it, and all that it offered."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

import reportgen
from tests.support import ROOT, record, report_json, sql, write

pytestmark = pytest.mark.xdist_group("released")
PROJECT = """formats = ["json"]
workers = 1
[monitoring]
silent_after_days = 0
[stations.site]
files = ["raw/site*.csv"]
reference = "ref"
turbine = { model = "V112/3450", count = 4 }
demand = { load_kw = 2000 }
[stations.ref]
files = ["raw/ref.csv"]
report = false
"""
# Prints every name that a program may rely on. It runs under either release.
INTERFACE = """
import inspect, json, re, sys, typer.main, reportgen
from reportgen.cli.main import app
from reportgen.settings.project import Options, _models_in
from reportgen.settings.station import StationSettings
def keys(model, prefix=""):
    for name, field in model.model_fields.items():
        yield f"key {prefix}{name}"
        for inner in _models_in(field.annotation):
            yield from keys(inner, f"{prefix}{name}.")
def arguments(name, thing):
    yield name
    if inspect.isclass(thing):
        yield from (f"{name}.{member}" for member in vars(thing) if not member.startswith("_"))
    if callable(thing) and not (inspect.isclass(thing) and issubclass(thing, Exception)):
        for place, p in enumerate(inspect.signature(thing).parameters.values()):
            yield f"{name}({p.name}, {place if p.kind == p.POSITIONAL_OR_KEYWORD else p.kind})"
            if p.default is not p.empty:
                yield f"{name}({p.name} may be left out)"
names = [*keys(Options), *keys(StationSettings)]
for name, command in typer.main.get_command(app).commands.items():
    names += [f"{name} {flag}" for p in command.params for flag in (*p.opts, *p.secondary_opts)]
for name in reportgen.__all__:
    names += arguments(name, getattr(reportgen, name))
for module, listed in re.findall(r"(?m)^\\| `(\\w+)` \\| (`.*`) \\|$", open(sys.argv[1], encoding="utf-8").read()):
    for name in re.findall(r"\\w+", listed):
        names += arguments(f"{module}.{name}", getattr(getattr(reportgen.models, module), name))
print(json.dumps(names))
"""


@pytest.fixture(scope="module")
def released():
    if not os.environ.get("REPORTGEN_RELEASED"):
        pytest.skip("REPORTGEN_RELEASED does not name a folder with the last release installed")

    def python(*arguments, cwd=None):
        env = os.environ | {"PYTHONPATH": os.environ["REPORTGEN_RELEASED"]}
        ran = subprocess.run([sys.executable, "-P", *arguments], env=env, cwd=cwd, capture_output=True, text=True)
        assert ran.returncode == 0, ran.stderr
        return ran.stdout

    assert reportgen.__version__ not in python("-m", "reportgen", "--version")
    return python


@pytest.fixture(scope="module")
def _written(released, tmp_path_factory):
    folder, reference = tmp_path_factory.mktemp("released"), record(4 * 8760, start="2018-01-01")
    site = reference.tail(9000).with_columns(ws_40m=reference["ws_80m"].tail(9000) * 0.9, temp_2m=10.0)
    write(reference, folder / "raw/ref.csv")
    write(site.head(5000), folder / "raw/site1.csv")
    write(site.tail(4100).with_columns(site["ws_80m"].tail(4100) + 0.01), folder / "raw/site2.csv")
    write(record(50, seed=3), folder / "by_hand.csv")
    (folder / "reportgen.toml").write_text(PROJECT)
    released("-m", "reportgen", "run", cwd=folder)
    released("-m", "reportgen", "load", "by_hand.csv", "--unit", "knots", cwd=folder)
    shutil.copytree(folder, folder.with_name("pristine"))
    return folder


@pytest.fixture
def old_project(_written, monkeypatch):
    """The folder as the release left it, at the path that its database knows."""
    shutil.copytree(_written.with_name("pristine"), _written, dirs_exist_ok=True)
    monkeypatch.chdir(_written)


def catalog():
    columns = "SELECT schema_name || '.' || table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"
    macros = "SELECT function_name, unnest(parameters), function_type FROM duckdb_functions() WHERE NOT internal"
    return sql(columns), sql(macros)


def contents(columns):
    by_table = {}
    for table, column, _ in columns:
        by_table.setdefault(table, []).append(f'"{column}"')
    with duckdb.connect("wind.duckdb", read_only=True, config={"threads": 1}) as database:
        return {
            table: database.sql(f"SELECT count(*), sum(hash({', '.join(names)})) FROM {table}").fetchall()
            for table, names in by_table.items()
            if table != "main.meta"
        }


def paths_in(value, path=""):
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in paths_in(item, f"{path}.{key}")} | {path}
    if isinstance(value, list):
        return {found for item in value for found in paths_in(item, f"{path}[]")} | {path}
    return {path}


def test_an_upgrade_keeps_every_table_view_column_macro_and_value(old_project, cli):
    columns, macros = catalog()
    before = contents(columns)
    assert cli("remove nothing").code == 1  # it upgrades the file, and changes nothing else
    assert sql("SELECT value::INT > 1 FROM meta WHERE key = 'format_version'") == [(True,)]
    new_columns, new_macros = catalog()
    assert (set(columns) - set(new_columns), set(macros) - set(new_macros)) == (set(), set())
    assert contents(columns) == before


def test_every_flag_key_and_python_name_still_exists(released):
    listed = subprocess.run(["git", "show", "e10c8b2:docs/python.md"], cwd=ROOT, capture_output=True, check=True).stdout
    Path(page := "python.md").write_bytes(listed)
    today = subprocess.run([sys.executable, "-c", INTERFACE, page], capture_output=True, check=True).stdout
    before = set(json.loads(released("-c", INTERFACE, page)))
    assert len(before) > 500
    assert before - set(json.loads(today)) == set()


def test_the_first_run_reads_the_files_again_and_redoes_the_reports(old_project, cli):
    values = "SELECT station_id, channel, time_utc, value FROM observations ORDER BY ALL"
    before, old_report = sql(values), report_json("site")
    with duckdb.connect("wind.duckdb") as database:  # as if that release had misread every file
        database.sql("UPDATE samples SET value = 2 * value")
    events = cli("run --json").json()["events"]
    assert sorted(Path(e["message"].split(":")[0]).name for e in events if e["event"] == "loaded") == [
        "by_hand.csv",
        "ref.csv",
        "site1.csv",
        "site2.csv",
    ]
    assert sql(values) == before
    assert report_json("site")["program_version"] == reportgen.__version__
    assert paths_in(old_report | {"omitted": {}}) - paths_in(report_json("site")) == set()
    assert cli("run --json").json()["events"] == []


def test_a_file_that_cannot_be_checked_is_named_once_and_kept(old_project, cli):
    count = sql("SELECT count(*) FROM observations")
    Path("raw/site1.csv").unlink()
    (warning,) = (e for e in cli("run --json").json()["events"] if e["code"] == "unchecked_file")
    assert "site1.csv" in warning["message"]
    assert sql("SELECT count(*) FROM observations") == count
    assert cli("run --json").json()["events"] == []
