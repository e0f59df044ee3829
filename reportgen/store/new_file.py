"""Makes a new database under another name, so that a kill cannot leave half of one."""

import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from reportgen.errors import DataError
from reportgen.store import schema
from reportgen.store.connection import connected, first_line


def _sweep(path: Path) -> None:
    """Deletes what a killed process left half made beside `path`. Nothing takes an hour to make."""
    for stale in path.parent.iterdir():
        if stale.name.startswith(f".{path.name}.") and ".tmp" in stale.name:
            owner = stale.name.removeprefix(f".{path.name}.").split(".")[0]
            is_orphan = Path("/proc/self").exists() and not Path("/proc", owner).exists()
            with suppress(OSError):  # its owner may have just finished
                if is_orphan or time.time() - stale.stat().st_mtime > 3600:
                    stale.unlink()


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A name beside `path` that no other process uses. What is left under it is deleted."""
    path.parent.mkdir(parents=True, exist_ok=True)
    _sweep(path)
    draft = path.with_name(f".{path.name}.{os.getpid()}.{secrets.token_hex(4)}.tmp")
    try:
        yield draft
    finally:
        for leftover in (draft, draft.with_name(f"{draft.name}.wal")):
            with suppress(OSError):
                leftover.unlink()


def set_log_aside(path: Path) -> None:
    """A log that a killed process left for an earlier file of this name would be replayed into the new one."""
    log = path.with_name(f"{path.name}.wal")
    with suppress(FileNotFoundError):
        log.rename(log.with_name(f"{log.name}.{log.stat().st_mtime_ns}.orphan"))


def _build(draft: Path) -> None:
    with connected(draft, False, 0) as database:
        schema.upgrade(database)
        database.run("CHECKPOINT")


def create(path: Path) -> None:
    try:
        with draft_of(path) as draft:
            _build(draft)
            if not path.exists():
                set_log_aside(path)
            try:
                path.hardlink_to(draft)  # unlike a rename, this never replaces what another process has just made
            except OSError:
                if not path.exists():
                    draft.rename(path)
    except (OSError, DataError) as error:
        cause = error.strerror if isinstance(error, OSError) else first_line(error.__cause__ or error)
        raise DataError(
            f"{path} cannot be created ({cause}). Name a writable place with free space, with --db."
        ) from error
