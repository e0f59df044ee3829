import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from reportgen.cli.main import app
from tests.support import COMMAND, load, record, sql, write

COMMANDS = [command.callback.__name__ for command in app.registered_commands]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples(cli, command):
    ran = cli(f"{command} --help")
    assert (ran.code, f"reportgen {command}" in ran.out.split("Examples:")[1]) == (0, True)
    assert not re.search(r"<\w+\[|\bstr\b", ran.out)


@pytest.mark.parametrize("arguments", [["--help"], ["query", "SELECT count(*) FROM monthly_stats"]])
def test_light_commands_import_no_heavy_library(arguments):
    load(record(5))
    ran = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], *arguments], capture_output=True, text=True)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in ran.stderr.splitlines()}
    assert (ran.returncode, "typer" in imported, imported & {"scipy", "matplotlib", "weasyprint", "polars"}) == (
        0,
        True,
        set(),
    )


def test_load_says_what_it_understood_and_a_dry_run_stores_nothing(cli):
    write(record(30, battery=[12.5] * 30), "mast.csv")
    ran = cli("load mast.csv --dry-run")
    assert [line.split()[:3] for line in ran.out.splitlines()[4:7]] == [
        ["ws_80m", "speed", "80"],
        ["wd_80m", "direction", "80"],
        ["battery", "not", "read"],
    ]
    assert ("--unit" in ran.err, sorted(os.listdir())) == (True, ["mast.csv"])  # noqa: PTH208
    assert cli("load mast.csv").code == 0
    assert "ws_80m" in cli("load mast.csv --dry-run").out
    assert [(row["station_id"], row["records"]) for row in cli("stations --format json").json()] == [("mast", 30)]


def test_a_folder_and_a_file_of_several_stations(cli):
    write(record(30), "ridge/a.csv")
    write(record(30, start="2022-01-01"), "ridge/sub/b.csv")
    Path("ridge/notes.txt").write_text("Nothing here.")
    write(pl.concat([record(10).with_columns(station=pl.lit(name)) for name in "XY"]), "both.csv")
    assert "Passed over ridge/notes.txt" in cli("load ridge both.csv").err
    assert cli("load both.csv --station pick --source-station y").code == cli("load both.csv --station net").code == 0
    assert sql("SELECT station_id, records FROM station_overview ORDER BY 1") == [
        ("X", 10),
        ("Y", 10),
        ("net-X", 10),
        ("net-Y", 10),
        ("pick", 10),
        ("ridge", 60),
    ]


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("load nowhere.csv", 1, "nowhere.csv: there is no such file"),
        ("load empty.csv", 1, "empty.csv: it is empty"),
        ("assess picture.png", 1, "picture.png: it is binary"),
        ("load rain.csv", 1, "--speed"),
        ("load s.csv --speed ws_80", 1, "Did you mean 'ws_80m'?"),
        ("load s.csv --unit furlongs", 2, "'knots'"),
        ("load s.csv --timezone Mars/Base", 2, "not a time zone"),
        ("load s.csv --latitude 95", 2, "latitude"),
        ("load s.csv --station S", 2, "only in case"),
        ("load s.csv --station ''", 2, "cannot name a station"),
        ("report ss", 1, "Did you mean 's'?"),
        ("report s --format doc", 2, "--format is 'doc'"),
        ("report s --turbines 0", 2, "--turbines is 0"),
        ("report s --out r.pdf", 2, "--out wants a folder"),
        ("report s --out s.csv --format json", 1, "cannot be written"),
        ("assess more.csv --turbine V112/3451", 2, "--turbine: "),
        ("assess more.csv --reference nowhere", 2, "reference"),
        ("assess more.csv --load-kw -5", 2, "--load-kw is -5"),
        ("assess more.csv --turbine none.wtg", 2, "--turbine: "),
        ("query 'SELEKT 1'", 2, "SELEKT"),
        ("query 'SELECT x FROM wind'", 2, '"x"'),
        ("query 'DELETE FROM samples'", 2, "only reads"),
        ("query 'SELECT 1; SELECT 2'", 2, "exactly one"),
        ("query 'SELECT $x'", 2, "--param x="),
        ("query 'SELECT 1' --format parquet", 2, "--out"),
        ("query 'SELECT 1' --db none.duckdb", 1, "no such database"),
        ("query 'SELECT 1' --config none.toml", 2, "none.toml"),
        ("simulate s --years 1 --model markof", 2, "Did you mean 'markov'?"),
        ("simulate s --years 0", 2, "years"),
        ("simulate s --years 1", 1, "a chain needs"),
        ("export s --height 33", 2, "only 80 m"),
        ("remove", 2, "name what"),
        ("remove s --file x.csv", 1, "no loaded file"),
        ("remove zz", 1, "no station"),
        ("run", 2, "reportgen init"),
    ],
)
def test_bad_input_gets_one_message_and_changes_nothing(cli, line, code, words):
    load(record(10))
    write(record(10, seed=1), "more.csv")
    Path("empty.csv").touch()
    Path("picture.png").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    Path("rain.csv").write_text("time,rain\n2024-01-01 00:00,1\n2024-01-01 01:00,2\n")
    before = sql("FROM source_files"), sql("FROM stations"), sql("FROM reports")
    ran = cli(line)
    assert (ran.code, ran.out, ran.err.count("error: ")) == (code, "", 1), ran.err
    assert words in ran.err
    assert (sql("FROM source_files"), sql("FROM stations"), sql("FROM reports")) == before


def test_bad_input_creates_no_database(cli):
    assert cli("load nowhere.csv").code == cli("assess nowhere.csv").code == cli("remove x").code == 1
    assert list(Path().iterdir()) == []


def test_query_formats_parameters_and_standard_input(cli, monkeypatch):
    load(record(3), "260")
    text = "SELECT station_id, time_utc, 'nan'::DOUBLE AS x, 1.5 AS y, $n + 1 AS n FROM wind WHERE station_id = $s ORDER BY 2 LIMIT 1; -- the end"
    row = {"station_id": "260", "time_utc": "2021-01-01T00:00:00", "x": None, "y": 1.5, "n": 3}
    assert cli("query -p s=260 -p n=2 --format json", text).json() == [row]
    assert cli("query -p n=2 --format json", text, "-p", "s=260' OR 1=1 --").json() == []
    assert (
        cli("query -p s=260 -p n=2 --out a.parquet", text).code
        == cli("query -p s=260 -p n=2 --out a.csv", text).code
        == 0
    )
    assert pl.read_parquet("a.parquet")["n"].item() == pl.read_csv("a.csv")["n"].item() == 3
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO(b"SELECT 12345.678 AS a, NULL AS b, now() > '2020-01-01' AS c"))
    )
    assert cli("query -").out.split() == ["a", "b", "c", "---------", "-", "----", "12345.678", "True"]


def test_query_streams_and_stops_quietly_when_the_reader_does():
    load(record(3))
    with subprocess.Popen(
        [*COMMAND, "query", "FROM range(10000000000)", "--format", "csv"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as child:
        assert [child.stdout.readline() for _ in range(2)] == [b"range\n", b"0\n"]
        child.stdout.close()
        assert (child.wait(60), child.stderr.read()) == (0, b"")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_only():
    import pty

    write(record(30), "s.csv")
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, "load", "s.csv"], stdout=subprocess.DEVNULL, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    ) as child:
        shown = b""
        while b"note:" not in shown and b"error" not in shown:
            shown += os.read(ours, 65536)
    assert (child.returncode, b"Storing and cleaning" in shown) == (0, True)
    assert "Storing" not in subprocess.run([*COMMAND, "load", "s.csv"], capture_output=True, text=True).stderr


def test_turbines_are_searched(cli):
    assert [row["model"] for row in cli("turbines vestas 3450 --format json").json()] == [
        "V112/3450",
        "V117/3450",
        "V126/3450",
    ]


def test_export_gives_back_the_cleaned_series(cli):
    frame = record(50)
    load(frame.with_columns(frame["ws_80m"].clone().scatter(3, 200)))
    assert cli("export s --out s.parquet").code == 0
    expected = frame["ws_80m"].to_list()
    del expected[3]
    assert (
        pl.read_parquet("s.parquet")["speed_ms"].to_list()
        == pl.read_csv(io.StringIO(cli("export s").out))["speed_ms"].to_list()
        == expected
    )


def test_windkit_reads_the_tab_file_back(cli):
    frame = record(5000)
    load(frame, latitude=-31.7, longitude=18.4)
    assert cli("export s --out s.tab").code == 0
    counts = np.histogram2d(frame["ws_80m"], (frame["wd_80m"] + 15) % 360, [np.arange(31), np.arange(0, 361, 30)])[0]
    body = np.loadtxt("s.tab", skiprows=4)
    assert body[:, 1:] == pytest.approx(1000 * counts / counts.sum(axis=0), abs=1e-3)
    if not (python := os.environ.get("REPORTGEN_PEERS_PYTHON")):
        pytest.skip("REPORTGEN_PEERS_PYTHON does not name a Python with windkit")
    script = """
import json, windkit
climate = windkit.read_bwc("s.tab", crs=4326).squeeze()
print(json.dumps([(climate.wsfreq * climate.wdfreq).transpose("wsbin", "sector").values.tolist(), float(climate.height), float(climate.south_north)]))
"""
    shares, height_m, latitude = json.loads(
        subprocess.run([python, "-c", script], capture_output=True, check=True).stdout
    )
    assert np.array(shares) == pytest.approx(counts / 5000, abs=1e-6)
    assert (height_m, latitude) == (80, -31.7)
