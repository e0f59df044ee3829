"""Connects to the database file, waiting for its lock, and words DuckDB's errors."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from reportgen.errors import DatabaseBusyError, DataError
from reportgen.store.database import Database

# The old storage format keeps the file open to DuckDB 1.2 and later. No query may fetch an extension.
CONFIG: dict[str, str | bool | int | float | list[str]] = {
    "storage_compatibility_version": "v1.2.0",
    "autoinstall_known_extensions": False,
}
_BUSY = re.compile(
    "set lock|conflicting lock|already open|used by another process|different configuration|already attached", re.I
)


def first_line(error: BaseException) -> str:
    return str(error).split("\n")[0]


def _connect(path: Path, read_only: bool, wait_s: float) -> duckdb.DuckDBPyConnection:
    deadline, pause_s = time.monotonic() + wait_s, 0.02
    while True:
        try:
            connection = duckdb.connect(path.absolute(), read_only=read_only, config=CONFIG)
            with suppress(duckdb.InvalidInputException):  # a user's query in another thread has locked the settings
                connection.execute("SET enable_progress_bar = false").fetchall()
            return connection
        except duckdb.Error as error:
            if not _BUSY.search(str(error)):
                raise DataError(
                    f"{path} cannot be opened as a database ({first_line(error)}). Check --db, and that the file "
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


@contextmanager
def connected(path: Path, read_only: bool, wait_s: float) -> Iterator[Database]:
    try:
        with _connect(path, read_only, wait_s) as connection:
            yield Database(connection)
    except (
        duckdb.IOException,
        duckdb.FatalException,
        duckdb.TransactionException,
        duckdb.OutOfMemoryException,
    ) as error:
        raise DataError(
            f"{path} could not be read or written ({first_line(error)}). Free some disk space or memory and try "
            "again; what was stored before is kept."
        ) from error
