"""Opens the database file: waits for the lock, checks the format, and creates or upgrades it."""

import os
import re
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from reportgen.errors import DatabaseBusyError, DataError
from reportgen.store import schema
from reportgen.store.database import Database

# The old storage format keeps the file open to DuckDB 1.2 and later. No query may fetch an extension.
CONFIG: dict[str, str | bool | int | float | list[str]] = {
    "storage_compatibility_version": "v1.2.0",
    "autoinstall_known_extensions": False,
}
_BUSY = re.compile(
    "set lock|conflicting lock|already open|used by another process|different configuration|already attached", re.I
)


_accepted: set[tuple[int, ...]] = set()  # states of files that need no second look before writing


def _identity(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


def _first_line(error: BaseException) -> str:
    return str(error).split("\n")[0]


def _connect(path: Path, read_only: bool, wait_s: float) -> duckdb.DuckDBPyConnection:
    deadline, pause_s = time.monotonic() + wait_s, 0.02
    while True:
        try:
            connection = duckdb.connect(path.absolute(), read_only=read_only, config=CONFIG)
            connection.execute("SET enable_progress_bar = false").fetchall()
            return connection
        except duckdb.Error as error:
            if not _BUSY.search(str(error)):
                raise DataError(
                    f"{path} cannot be opened as a database ({_first_line(error)}). Check --db, and that the file "
                    "may be written."
                ) from error
            if time.monotonic() >= deadline:
                holder = re.search(r"(?:held|open) in\s+(.*?\(PID \d+\))", str(error), re.DOTALL)
                raise DatabaseBusyError(
                    f"{path} is busy: {holder[1] if holder else 'another connection'} still held it after {wait_s:g} "
                    "s. "
                    "Close that client, raise --wait, or point it at a snapshot (project key `snapshot`)."
                ) from error
        time.sleep(pause_s)
        pause_s = min(pause_s * 1.5, 0.25)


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
def _translated(path: Path) -> Iterator[None]:
    try:
        yield
    except (
        duckdb.IOException,
        duckdb.FatalException,
        duckdb.TransactionException,
        duckdb.OutOfMemoryException,
    ) as error:
        raise DataError(
            f"{path} could not be read or written ({_first_line(error)}). Free some disk space or memory and try "
            "again; what was stored before is kept."
        ) from error


@contextmanager
def reading(path: Path, wait_s: float) -> Iterator[Database]:
    """The file as it is, read-only. Views of an earlier release still work, so nothing is upgraded."""
    _check_is_database(path)
    with _translated(path), _connect(path, True, wait_s) as connection:
        database = Database(connection)
        schema.check_format(database, path)
        _accepted.add(_identity(path))
        yield database


@contextmanager
def writing(path: Path, wait_s: float) -> Iterator[Database]:
    """One transaction on an up-to-date database, which is created if need be."""
    with creating(path):
        pass
    if _identity(path) not in _accepted:
        with reading(path, wait_s):  # opening to write could change a file that must be refused
            pass
    with _translated(path), _connect(path, False, wait_s) as connection:
        database = Database(connection)
        schema.check_format(database, path)  # a newer release may have been here in between
        if not schema.is_current(database):
            with database.transaction():
                schema.upgrade(database)
        with database.transaction():
            yield database
    _accepted.add(_identity(path))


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


def _sweep(path: Path) -> None:
    """Deletes what a killed process left half made beside `path`. Nothing takes an hour to make."""
    for stale in path.parent.iterdir():
        if stale.name.startswith(f".{path.name}.") and ".tmp" in stale.name:
            owner = stale.name.removeprefix(f".{path.name}.").split(".")[0]
            is_orphan = Path("/proc/self").exists() and not Path("/proc", owner).exists()
            with suppress(OSError):  # its owner may have just finished
                if is_orphan or time.time() - stale.stat().st_mtime > 3600:
                    stale.unlink()


def _draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.{threading.get_ident()}.tmp")


def _build(draft: Path, path: Path) -> None:
    with _translated(path), _connect(draft, False, 0) as connection:
        database = Database(connection)
        database.use_one_thread()
        with database.transaction():
            schema.upgrade(database)
        database.run("CHECKPOINT")


def _build_in_child(draft: Path, path: Path) -> None:
    """DuckDB takes the interpreter's lock for each of 1,300 statements, so beside imports a thread would crawl."""
    code = f"import sys, pathlib, {__name__} as own; own._build(*map(pathlib.Path, sys.argv[1:]))"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    try:
        subprocess.run([sys.executable, "-Pc", code, draft, path], env=environment, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        _discard(draft)
        _build(draft, path)  # to learn why


def _discard(draft: Path) -> None:
    for leftover in (draft, draft.with_name(f"{draft.name}.wal")):
        with suppress(OSError):
            leftover.unlink()


@contextmanager
def creating(path: Path, in_child: bool = False) -> Iterator[None]:
    """Makes the database, if there is none, while the caller is busy. It appears only if the caller succeeds.

    It is built under another name, so that a kill cannot leave half of one.
    """
    if path.exists():
        yield
        return
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    draft = _draft_of(folder / path.name)
    try:
        with ThreadPoolExecutor(1) as pool:
            built = pool.submit(_build_in_child if in_child else _build, draft, path)
            yield
        try:
            built.result()
            path.parent.mkdir(parents=True, exist_ok=True)
            _sweep(path)
            _accepted.add(_identity(draft))
            _link(draft, path)
        except (OSError, DataError) as error:
            cause = error.strerror if isinstance(error, OSError) else _first_line(error.__cause__ or error)
            raise DataError(
                f"{path} cannot be created ({cause}). Name a writable place with free space, with --db."
            ) from error
    finally:
        _discard(draft)


def _link(draft: Path, path: Path) -> None:
    try:
        path.hardlink_to(draft)  # unlike a rename, this never replaces what another process has just made
    except OSError:
        if not path.exists():
            draft.rename(path)


def write_snapshot(path: Path, snapshot: Path, wait_s: float) -> None:
    """Replaces `snapshot` in one step by a read-only copy. Clients that have the old one open keep it."""
    draft = _draft_of(snapshot)
    try:
        snapshot.parent.mkdir(parents=True, exist_ok=True)
        _sweep(snapshot)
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
