import logging
import os
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import settings

import reportgen
from reportgen.cli.main import main
from reportgen.store import new_file
from tests.support import Ran, process

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
logging.getLogger("reportgen").addHandler(logging.NullHandler())
_SHARED = Path(os.environ["REPORTGEN_SHARED"]).resolve() if os.environ.get("REPORTGEN_SHARED") else None


@pytest.fixture(scope="session")
def _empty_database(tmp_path_factory):
    path = tmp_path_factory.mktemp("empty") / "wind.duckdb"
    new_file.create(path)
    return path


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch, _empty_database):
    # Building an empty database takes a second, so tests in this process copy one that was built once.
    monkeypatch.setattr(new_file, "_build", lambda draft: shutil.copyfile(_empty_database, draft))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("REPORTGEN_DEBUG", "1")


@pytest.fixture(scope="session")
def shared():
    if _SHARED is None or not (_SHARED / "data").is_dir():
        pytest.skip("REPORTGEN_SHARED does not name the folder of public data")
    return _SHARED


@pytest.fixture(scope="session")
def mast_db(shared, tmp_path_factory):
    """The public mast, its MERRA-2 reference, its north booms without cleaning, and three years of Boston."""
    db, mast = tmp_path_factory.mktemp("mast") / "wind.duckdb", shared / "data/mast/mast.csv.gz"
    reportgen.load(mast, "mast", db=db)
    reportgen.load(shared / "data/mast/merra2.csv.gz", "merra2", db=db)
    reportgen.load(mast, "raw", db=db, speed=["Spd80mN", "Spd60mN", "Spd40mN"], cleaning={"enabled": False})
    reportgen.load(sorted((shared / "data/isd").glob("725090-*")), "boston", db=db)
    return db


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The folder that `reportgen demo` made."""
    folder = tmp_path_factory.mktemp("demo")
    ran = process("demo", "--out", folder)
    assert ran.returncode == 0, ran.stderr
    assert ran.stdout.splitlines()[-1] == str(folder / "demo" / "demo.pdf")
    return folder


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs a command line in this process."""

    def run(line, *more):
        monkeypatch.setattr(sys, "argv", ["reportgen", *shlex.split(line), *map(str, more)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main()
        return Ran(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a costly fixture go to one worker, so that it is built once."""
    for item in items:
        for name in ("mast_db", "demo"):
            if name in item.fixturenames:
                item.add_marker(pytest.mark.xdist_group(name))
