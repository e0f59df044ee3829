"""The manual's examples run, and it leaves out no command, flag or key."""

import re
import runpy
from pathlib import Path

import pytest
import typer.main

import reportgen
from reportgen.cli.main import app
from reportgen.settings.project import Options, _models_in, open_project
from reportgen.settings.station import StationSettings
from tests.support import ROOT, record, write

PAGES = {
    path.name: path.read_text(encoding="utf-8") for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
}


def blocks(language, page=None):
    return [
        block
        for name, text in PAGES.items()
        if page in (None, name)
        for block in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
    ]


@pytest.fixture
def files():
    for name in ("mast.csv", "merra2.csv", "raw/ridge/2021.csv"):
        write(record(100, seed=len(name)), name)


@pytest.mark.parametrize("page", [name for name in PAGES if blocks("sh", name) and name != "walkthrough.md"])
def test_shell_examples(page, cli, files):
    lines = [
        line.split("reportgen ", 1)[1]
        for block in blocks("sh", page)
        for line in block.splitlines()
        if re.match(r"\S*reportgen ", line)
    ]
    assert lines
    for line in lines:
        ran = cli(line.split("#")[0])
        assert ran.code == 0, (line, ran.err)


def test_python_examples(files, capsys):
    for block in blocks("python"):
        exec(block, {})
    assert "[0.75 0.25]" in capsys.readouterr().out


def test_sql_examples(demo):
    assert all(reportgen.query(block, db=demo / "demo.duckdb").height for block in blocks("sql"))


def test_project_file_examples():
    commented = re.sub(r"(?m)^# (?=\[|\w+ = )", "", (ROOT / "data/project.toml").read_text())
    for block in (*blocks("toml"), commented):
        Path("reportgen.toml").write_text(block)
        project = open_project()
        assert project.defaults or project.stations


def test_every_command_and_flag_is_documented():
    for name, command in typer.main.get_command(app).commands.items():
        assert f"## {name}\n" in PAGES["commands.md"]
        flags = {flag for parameter in command.params for flag in parameter.opts if flag.startswith("--")}
        assert {flag for flag in flags if f"`{flag}`" not in PAGES["commands.md"]} == set()


def test_every_key_is_documented():
    def keys(model):
        for name, field in model.model_fields.items():
            yield name
            for inner in _models_in(field.annotation):
                yield from keys(inner)

    text = "".join(PAGES[f"{page}.md"] for page in ("project-file", "cleaning", "farm", "finance", "storage"))
    assert {
        key for key in (*keys(Options), *keys(StationSettings)) if not re.search(rf"`\[?{key}]?`|{key} =", text)
    } == set()


def test_the_listed_models_exist():
    rows = re.findall(r"(?m)^\| `(\w+)` \| (`.*`) \|$", PAGES["python.md"])
    assert len(rows) > 10
    assert all(
        callable(getattr(getattr(reportgen.models, module), name))
        for module, names in rows
        for name in re.findall(r"\w+", names)
    )


def test_generated_files_are_current():
    for path, text in runpy.run_path(str(ROOT / "docs/generate.py"))["generated"]().items():
        assert path.read_text(encoding="utf-8") == text, "run `make docs`"


def test_links_lead_somewhere():
    for name, text in PAGES.items():
        for target in re.findall(r"\]\(([^)#]+)", text):
            assert (ROOT / ("" if name == "README.md" else "docs") / target).exists(), (name, target)
