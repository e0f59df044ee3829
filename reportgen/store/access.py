"""Opens the database for reading or writing: checks the format, and upgrades it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reportgen.errors import DataError
from reportgen.store import schema
from reportgen.store.connection import connected
from reportgen.store.database import Database
from reportgen.store.new_file import create

_DATA_ENDINGS = (".csv", ".tsv", ".parquet", ".json", ".gz", ".xlsx")


@contextmanager
def reading(path: Path, wait_s: float) -> Iterator[Database]:
    """The file as it is, read-only. Views of an earlier release still work, so nothing is upgraded."""
    if not path.is_file():
        raise DataError(f"{path}: there is no such database. Load a file first, or name the right one with --db.")
    # DuckDB would open a CSV file as a view. Reading the first bytes here would drop this process's lock on it.
    if path.stat().st_size < 3 * 4096 or path.suffix.lower() in _DATA_ENDINGS:
        raise DataError(f"{path} is not a reportgen database. Name another file with --db.")
    with connected(path, True, wait_s) as database:
        schema.check_format(database, path)
        yield database


@contextmanager
def writing(path: Path, wait_s: float) -> Iterator[Database]:
    """One transaction on an up-to-date database, which is created if need be.

    Open a file that exists with `reading` first: opening to write could change one that must be refused.
    """
    if not path.exists():
        create(path)
    with connected(path, False, wait_s) as database:
        schema.check_format(database, path)  # a newer release may have been here in between
        if not schema.is_current(database):
            schema.upgrade(database)
        with database.transaction():
            yield database


@contextmanager
def reading_current(path: Path, wait_s: float) -> Iterator[Database]:
    """Read-only, after upgrading a file that an earlier release wrote."""
    with reading(path, wait_s) as database:
        if schema.is_current(database):
            yield database
            return
    with writing(path, wait_s):
        pass
    with reading(path, wait_s) as database:
        yield database


def loaded_paths(path: Path, wait_s: float) -> Iterator[str]:
    """The file is opened only when the first is asked for."""
    if path.exists():
        with reading(path, wait_s) as database:
            rows = database.rows("SELECT DISTINCT path FROM source_files")
        yield from (row["path"] for row in rows)
