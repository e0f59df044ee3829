"""Makes a new database under another name, so that a kill cannot leave half of one."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from reportgen.errors import DataError
from reportgen.store import schema
from reportgen.store.connecting import accept, connect, first_line, translated
from reportgen.store.database import Database


def sweep(path: Path) -> None:
    """Deletes what a killed process left half made beside `path`. Nothing takes an hour to make."""
    for stale in path.parent.iterdir():
        if stale.name.startswith(f".{path.name}.") and ".tmp" in stale.name:
            owner = stale.name.removeprefix(f".{path.name}.").split(".")[0]
            is_orphan = Path("/proc/self").exists() and not Path("/proc", owner).exists()
            with suppress(OSError):  # its owner may have just finished
                if is_orphan or time.time() - stale.stat().st_mtime > 3600:
                    stale.unlink()


def draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.{threading.get_ident()}.tmp")


def _build(draft: Path, path: Path) -> None:
    with translated(path), connect(draft, False, 0) as connection:
        database = Database(connection)
        database.use_one_thread()
        with database.transaction():
            schema.upgrade(database)
        database.run("CHECKPOINT")


def _discard(draft: Path) -> None:
    for leftover in (draft, draft.with_name(f"{draft.name}.wal")):
        with suppress(OSError):
            leftover.unlink()


def _can_fork() -> bool:
    """Only a process with a single thread can. Linux alone shows those of native libraries too."""
    tasks = Path("/proc/self/task")
    return sys.platform == "linux" and tasks.is_dir() and len(list(tasks.iterdir())) == 1


def _fork_builder(draft: Path, path: Path) -> Callable[[], None]:
    """Starts a child that builds the draft. Returns a function that waits for it, and raises what went wrong."""
    schema.result_shapes()  # both processes need these
    if not (child := os.fork()):
        try:
            _build(draft, path)
            os._exit(0)
        finally:
            os._exit(1)

    def finish() -> None:
        with suppress(ChildProcessError):  # whoever started us may have had children's statuses ignored
            if not os.waitpid(child, 0)[1]:
                return
        _discard(draft)
        _build(draft, path)  # to learn why

    return finish


@contextmanager
def creating(path: Path, in_child: bool = False) -> Iterator[None]:
    """Makes the database, if there is none, while the caller is busy. It appears only if the caller succeeds.

    DuckDB takes the interpreter's lock for each of 1,300 statements, so beside imports a thread would crawl.
    `in_child` asks for a process instead.
    """
    if path.exists():
        yield
        return
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    draft = draft_of(folder / path.name)
    try:
        work: Callable[[], None] = partial(_build, draft, path)
        with suppress(OSError):  # no room for another process
            work = _fork_builder(draft, path) if in_child and _can_fork() else work
        with ThreadPoolExecutor(1) as pool:
            built = pool.submit(work)
            yield
        try:
            built.result()
            path.parent.mkdir(parents=True, exist_ok=True)
            sweep(path)
            accept(draft)
            _link(draft, path)
        except (OSError, DataError) as error:
            cause = error.strerror if isinstance(error, OSError) else first_line(error.__cause__ or error)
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
