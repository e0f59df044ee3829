"""Files that another release read. This one may read them differently, so a run reads them again."""

import hashlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from reportgen.batch.due import DueFile
from reportgen.version import __version__


def _is_unchanged(row: dict[str, Any]) -> bool:
    with suppress(OSError), Path(row["path"]).open("rb") as file:
        return bool(hashlib.file_digest(file, "sha256").hexdigest() == row["sha256"])
    return False


def read_by_another_release(known: list[dict[str, Any]]) -> tuple[list[DueFile], list[dict[str, Any]]]:
    """Those that can be read again, each with the hints that it had, and those that cannot and were not named yet."""
    outdated = [row for row in known if row["program_version"] != __version__]
    present = {row["path"]: row for row in outdated if _is_unchanged(row)}
    found = {row["sha256"] for row in present.values()}
    unchecked = [row for row in outdated if row["sha256"] not in found and row["unchecked_by"] != __version__]
    return [DueFile(Path(path), row["hints"]) for path, row in present.items()], unchecked
