"""Decides what is due: which files must be read, which stations cleaned, and which reports made."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from reportgen.errors import ReportgenError, SideFileError
from reportgen.loading.files import NO_SUCCESSION, ReadFile, Succession
from reportgen.loading.station import station_digest
from reportgen.project.period import Period
from reportgen.project.request import Request, make_request
from reportgen.project.station import Resolved
from reportgen.settings.project import Project
from reportgen.store.stations import Catalog


@dataclass(frozen=True)
class DueFile:
    """Its bytes are taken only when its job is handed out."""

    path: Path
    hints: str
    may_be_growing: bool = False
    succession: Succession = NO_SUCCESSION
    is_followed: bool = True


@dataclass(frozen=True)
class Task:
    """What is wanted for one station."""

    resolved: Resolved
    files: Sequence[DueFile | ReadFile] = ()
    request: Request | None = None
    force: bool = True  # make the report even if it stands
    error: ReportgenError | None = None  # why its report cannot even be asked for

    @property
    def station_id(self) -> str:
        return self.resolved.station_id


def report_task(project: Project, stations: Collection[str], resolved: Resolved, period: Period) -> Task:
    try:
        return Task(resolved, request=make_request(project, resolved, stations, period))
    except SideFileError as error:
        return Task(resolved, error=error)


def needs_loading(task: Task, catalog: Catalog) -> bool:
    row = catalog.rows.get(task.station_id)
    return bool(task.files or (row and row.digest != station_digest(catalog.files[task.station_id], task.resolved)))


def standing_report(task: Task, catalog: Catalog, output: Path) -> str | None:
    """The fingerprint of the station's report, if all its files are in place."""
    report = catalog.reports.get(task.station_id)
    if task.force or task.request is None or report is None or not report["is_in_results"]:
        return None
    present = {Path(name).suffix[1:] for name in report["files"] if (output / name).is_file()}
    return report["fingerprint"] if present >= set(task.request.formats) else None


def needs_report(task: Task, catalog: Catalog, output: Path) -> bool:
    if task.request is None or task.station_id not in catalog.rows:
        return False
    digests = [
        catalog.rows[name].digest for name in (task.station_id, *task.resolved.references) if name in catalog.rows
    ]
    return task.request.fingerprint(digests) != standing_report(task, catalog, output)
