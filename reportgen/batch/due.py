"""Decides what is due: which files must be read, which stations cleaned, and which reports made."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reportgen.loading.files import ReadFile, stored_path
from reportgen.loading.station import station_digest
from reportgen.project.request import Request
from reportgen.project.station import Resolved
from reportgen.store.stations import Catalog
from reportgen.version import __version__


@dataclass(frozen=True)
class DueFile:
    """Its bytes are taken only when its job is handed out."""

    path: Path
    hints: str
    may_be_growing: bool = False


@dataclass(frozen=True)
class Task:
    """What is wanted for one station."""

    resolved: Resolved
    files: Sequence[DueFile | ReadFile] = ()
    request: Request | None = None
    force: bool = True  # make the report even if it stands

    @property
    def station_id(self) -> str:
        return self.resolved.station_id


def changed_files(paths: Sequence[Path], hints: str, known: list[dict[str, Any]], settle_s: float) -> list[DueFile]:
    """Size and time tell which files are unchanged. One that another release read is read again."""
    current = (row for row in known if (row["hints"], row["program_version"]) == (hints, __version__))
    loaded = {(row["path"], row["size_bytes"], row["modified_ns"]): row["last_line_held"] for row in current}
    changed = []
    for path in paths:
        try:
            status = path.stat()
        except OSError:
            changed.append(DueFile(path, hints))  # reading it gives the message
            continue
        growing = time.time() - status.st_mtime < settle_s
        held = loaded.get((stored_path(path), status.st_size, status.st_mtime_ns))
        if held is None or (held and not growing):
            changed.append(DueFile(path, hints, growing))
    return changed


def needs_loading(task: Task, catalog: Catalog) -> bool:
    row = catalog.rows.get(task.station_id)
    return bool(task.files or (row and row.digest != station_digest(catalog.files[task.station_id], task.resolved)))


def standing_report(task: Task, catalog: Catalog, output: Path) -> str | None:
    """The fingerprint of the station's report, if all its files are in place."""
    report = None if task.force else catalog.reports.get(task.station_id)
    return report["fingerprint"] if report and all((output / name).is_file() for name in report["files"]) else None


def needs_report(task: Task, catalog: Catalog, output: Path) -> bool:
    if task.request is None or task.station_id not in catalog.rows:
        return False
    digests = [
        catalog.rows[name].digest for name in (task.station_id, *task.resolved.references) if name in catalog.rows
    ]
    return task.request.fingerprint(digests) != standing_report(task, catalog, output)
