"""Keeps the database open between steps that follow each other at once.

Each opening parses the catalog and reads the data anew, and each closing after a write waits for a checkpoint.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from threading import Thread

import duckdb

from reportgen.store.connecting import accept, connect


class Hold:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._connection: duckdb.DuckDBPyConnection | None = None
        self._is_writable = False
        self._releasing: Thread | None = None

    def connection(self, read_only: bool, wait_s: float) -> duckdb.DuckDBPyConnection:
        if self._releasing or not (read_only or self._is_writable):
            self.release()
        if self._connection is None:
            self._connection, self._is_writable = connect(self.path, read_only, wait_s), not read_only
        return self._connection

    def release(self, is_sound: bool = True) -> None:
        if self._releasing:
            self._releasing.join()
            self._releasing = None
        self._close(is_sound)

    def release_after(self, work: Callable[[], None]) -> None:
        """Returns at once. Another thread does `work` on the open file, and then closes it."""

        def finish() -> None:
            try:
                work()
            finally:
                self._close()

        self._releasing = Thread(target=finish)
        self._releasing.start()

    def _close(self, is_sound: bool = True) -> None:
        connection, self._connection = self._connection, None
        if connection:
            connection.close()
            with suppress(OSError):  # the next use says that the file is gone
                if is_sound:
                    accept(self.path)


_current = ContextVar[Hold | None]("hold", default=None)


def current_hold(path: Path) -> Hold | None:
    hold = _current.get()
    return hold if hold and hold.path == path else None


@contextmanager
def holding(path: Path) -> Iterator[None]:
    """Inside, the file stays open and locked after each use. Release the hold before any long work."""
    if current_hold(path):
        yield
        return
    hold = Hold(path)
    token = _current.set(hold)
    try:
        yield
    finally:
        _current.reset(token)
        hold.release()


@contextmanager
def connected(path: Path, read_only: bool, wait_s: float) -> Iterator[duckdb.DuckDBPyConnection]:
    """The held connection, or else one that lasts for this use."""
    held = current_hold(path)
    hold = held or Hold(path)
    try:
        yield hold.connection(read_only, wait_s)
    except BaseException:
        hold.release(is_sound=False)
        raise
    if not held:
        hold.release()
