"""The read-only copy of the database, for clients that stay connected."""

import os
import shutil
from pathlib import Path

from reportgen.errors import DataError
from reportgen.store.access import reading
from reportgen.store.new_file import draft_of, set_log_aside


def write_snapshot(path: Path, snapshot: Path, wait_s: float) -> None:
    """Replaces `snapshot` in one step. Clients that have the old one open keep it."""
    try:
        with draft_of(snapshot) as draft:
            with reading(path, wait_s):  # the read lock keeps writers out until the copy is whole
                shutil.copyfile(path, draft)
            with draft.open("r+b") as copy:
                os.fsync(copy.fileno())
            if os.name == "posix":
                draft.chmod(0o444)
            set_log_aside(snapshot)
            draft.replace(snapshot)
    except OSError as error:
        raise DataError(
            f"the snapshot {snapshot} cannot be written ({error.strerror}); the last one stands."
        ) from error
