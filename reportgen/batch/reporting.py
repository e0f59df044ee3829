"""Decides which reports are due, has them made, and puts them in place."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from reportgen.batch.job import Job, Made
from reportgen.batch.listener import Listener
from reportgen.batch.output import safe_name, write_files
from reportgen.batch.period import Period
from reportgen.batch.preparing import prepare, station_digest
from reportgen.batch.requests import Request, make_request
from reportgen.batch.station_settings import digest_of, resolve
from reportgen.batch.workers import run_jobs
from reportgen.errors import DatabaseBusyError, DataError, ReportgenError
from reportgen.results.inputs import StationRow
from reportgen.settings.project import Keys, Project
from reportgen.store import results, stations
from reportgen.store.database import Database
from reportgen.store.files import source_files, station_key, utc_now
from reportgen.store.holding import Hold, current_hold
from reportgen.store.opening import reading_current, writing
from reportgen.store.read_ahead import ReadingAhead


@dataclass
class Reported:
    station_id: str
    paths: list[Path] = field(default_factory=list)
    headline: dict[str, Any] = field(default_factory=dict)
    error: ReportgenError | None = None
    unchanged: bool = False


def _references_of(request: Request) -> list[str]:
    """A reference at the top of the project file is for every station but itself."""
    return [name for name in request.settings.references if name != request.station_id]


def current_requests(project: Project, station_ids: Sequence[str], flags: Keys) -> list[Request]:
    """Requests for the stations, or for all that get a report. Any whose cleaning settings changed is cleaned again."""
    options = project.options
    with reading_current(options.database, options.wait_s) as database:
        rows, files = stations.station_rows(database), source_files(database)
    if not rows and not station_ids:
        raise DataError(f"{options.database} has no stations yet. Load a file first.")
    for station_id in station_ids:
        if station_id not in rows:
            raise stations.unknown_station(station_id, list(rows))
    known = {*rows, *project.stations}
    requests = [
        make_request(project, name, flags, rows[name].settings, known) for name in dict.fromkeys(station_ids or rows)
    ]
    requests = requests if station_ids else [request for request in requests if request.settings.report]
    settings = {
        name: resolve(project, name, {}, rows[name].settings)
        for name in {name for request in requests for name in _references_of(request)}
        if name in rows and name
    }
    by_station: dict[str, list[dict[str, Any]]] = {}
    for file in files:
        by_station.setdefault(file["station_id"], []).append(file)
    for name, resolved in (settings | {request.station_id: request.resolved for request in requests}).items():
        if rows[name].digest != station_digest(by_station[name], resolved):
            with writing(options.database, options.wait_s) as database:
                prepare(database, name, resolved)
    return requests


def read_job(
    database: Database, request: Request, formats: Sequence[str], period: Period, hold: Hold | None = None
) -> Job:
    """With a hold, it returns at once: the views are read beside the assessment, and the file is then released."""
    ahead = ReadingAhead(database, hold.path) if hold else None
    references = []
    for name in _references_of(request):
        if station_key(database, name) is None:
            raise DataError(f"its reference {name!r} has no data yet. Load that station's files, or `reportgen run`.")
        references.append(stations.read_station(database, name, views=stations.REFERENCE_VIEWS, ahead=ahead))
    data = stations.read_station(database, request.station_id, period.start, period.end, ahead=ahead)
    if hold and ahead:
        hold.release_after(ahead.read_all)
    return Job(request, data, tuple(references), tuple(formats), utc_now())


def _fingerprint(
    request: Request, row: StationRow, references: list[StationRow], formats: Sequence[str], period: Period
) -> str:
    return digest_of(request.digest, row.digest, [r.digest for r in references], sorted(set(formats)), period)


def _due(project: Project, requests: list[Request], period: Period) -> list[Request]:
    options = project.options
    with reading_current(options.database, options.wait_s) as database:
        rows, standing = (
            stations.station_rows(database),
            results.reports_in(database, str(options.output.resolve())),
        )

    def stands(request: Request) -> bool:
        report, row = standing.get(request.station_id), rows.get(request.station_id)
        if report is None or row is None or not all((options.output / name).is_file() for name in report["files"]):
            return False
        return bool(
            report["fingerprint"]
            == _fingerprint(
                request, row, [rows[n] for n in _references_of(request) if n in rows], options.formats, period
            )
        )

    return [request for request in requests if not stands(request)]


def _publish(project: Project, job: Job, made: Made, period: Period) -> Reported:
    """Files and results change under one write lock, so two runs at once cannot mix theirs."""
    options, station_id = project.options, job.request.station_id
    name = safe_name(station_id)
    contents = {
        Path(name, f"{name}.{kind}"): made.files[kind] for kind in ("json", "xlsx", "html", "pdf") if kind in made.files
    }
    fingerprint = _fingerprint(job.request, job.data.row, [r.row for r in job.references], list(made.files), period)
    with writing(options.database, options.wait_s) as database:
        if station_key(database, station_id) is None:
            raise DataError("it was removed while its report was being made.")
        results.save_results(database, station_id, made.tables, made.hub_wind)
        results.save_report(
            database,
            {
                "station_id": station_id,
                "folder": str(options.output.resolve()),
                "fingerprint": fingerprint,
                "issued_at": job.issued_at,
                "files": [path.as_posix() for path in contents],
                "headline": json.dumps(made.headline),
            },
        )
        write_files({options.output / path: content for path, content in contents.items()})
    error = DataError(made.pdf_problem) if made.pdf_problem else None
    return Reported(station_id, [options.output / path for path in contents], made.headline, error)


def make_reports(
    project: Project, requests: list[Request], period: Period, listener: Listener, force: bool = True
) -> list[Reported]:
    """One entry for each request. A station that fails keeps its last report and does not stop the others."""
    options = project.options
    due = requests if force else _due(project, requests, period)
    reported = {request.station_id: Reported(request.station_id, unchanged=True) for request in requests}

    def jobs() -> Iterator[Job]:
        for request in due:
            try:
                with reading_current(options.database, options.wait_s) as database:
                    job = read_job(database, request, options.formats, period, current_hold(options.database))
            except DataError as error:
                reported[request.station_id] = Reported(request.station_id, error=error)
            else:
                yield job

    with listener.working(
        "Making reports" if len(due) != 1 else f"Making the report of {due[0].station_id}", len(due)
    ) as advance:
        for job, made in run_jobs(jobs(), len(due), options.workers, options.scheduler):
            station_id = job.request.station_id
            try:
                if isinstance(made, ReportgenError):
                    raise made
                for text in made.notices:
                    listener.notice(text, station_id)
                reported[station_id] = _publish(project, job, made, period)
            except DatabaseBusyError:
                raise
            except ReportgenError as error:
                reported[station_id] = Reported(station_id, error=error)
            advance()
    return list(reported.values())
