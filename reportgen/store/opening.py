"""Opens the database for reading or writing: checks the format, and upgrades it."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reportgen.errors import DataError
from reportgen.store import schema
from reportgen.store.connecting import is_accepted, translated
from reportgen.store.creating import creating, draft_of, sweep
from reportgen.store.database import Database
from reportgen.store.holding import connected


def _check_is_database(path: Path) -> None:
    if not path.is_file():
        raise DataError(f"{path}: there is no such database. Load a file first, or name the right one with --db.")
    # DuckDB would open a CSV file as a view. Reading the first bytes here would drop this process's lock on it.
    if path.stat().st_size < 3 * 4096 or path.suffix.lower() in (
        ".csv",
        ".tsv",
        ".parquet",
        ".json",
        ".gz",
        ".xlsx",
    ):
        raise DataError(f"{path} is not a reportgen database. Name another file with --db.")


@contextmanager
def reading(path: Path, wait_s: float) -> Iterator[Database]:
    """The file as it is, read-only. Views of an earlier release still work, so nothing is upgraded."""
    _check_is_database(path)
    with translated(path), connected(path, True, wait_s) as connection:
        database = Database(connection)
        schema.check_format(database, path)
        yield database


@contextmanager
def writing(path: Path, wait_s: float) -> Iterator[Database]:
    """One transaction on an up-to-date database, which is created if need be."""
    with creating(path):
        pass
    if not is_accepted(path):
        with reading(path, wait_s):  # opening to write could change a file that must be refused
            pass
    with translated(path), connected(path, False, wait_s) as connection:
        database = Database(connection)
        schema.check_format(database, path)  # a newer release may have been here in between
        if not schema.is_current(database):
            with database.transaction():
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


def write_snapshot(path: Path, snapshot: Path, wait_s: float) -> None:
    """Replaces `snapshot` in one step by a read-only copy. Clients that have the old one open keep it."""
    draft = draft_of(snapshot)
    try:
        snapshot.parent.mkdir(parents=True, exist_ok=True)
        sweep(snapshot)
        with reading(path, wait_s):  # the read lock keeps writers out until the copy is whole
            shutil.copyfile(path, draft)
        with draft.open("r+b") as copy:
            os.fsync(copy.fileno())
        if os.name == "posix":
            draft.chmod(0o444)
        draft.replace(snapshot)
    except OSError as error:
        if draft.exists():
            draft.unlink()
        raise DataError(
            f"the snapshot {snapshot} cannot be written ({error.strerror}); the last one stands."
        ) from error
