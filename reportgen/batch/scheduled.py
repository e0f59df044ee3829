"""`reportgen run`: loads what is new, redoes the reports that are out of date, and records the outcome."""

import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from polars.exceptions import PanicException

from reportgen.batch.index import silence, write_index
from reportgen.batch.issuing import known_stations
from reportgen.batch.listener import Listener
from reportgen.batch.loading import Delivery, earlier_state, side_file_keys, store_deliveries
from reportgen.batch.period import Period
from reportgen.batch.reading import Earlier, ReadFile, matching, only_station, read_file, stations_in, stored_path
from reportgen.batch.reporting import Reported, current_requests, make_reports
from reportgen.batch.requests import Request, make_request
from reportgen.batch.station_settings import resolve
from reportgen.batch.workers import as_failure
from reportgen.errors import DataError, UsageError
from reportgen.settings.project import Project
from reportgen.store.files import source_files, utc_now
from reportgen.store.opening import reading_current, write_snapshot, writing
from reportgen.store.results import save_run
from reportgen.store.stations import station_ids, station_rows
from reportgen.version import __version__
from reportgen.wording import counted, listed, nearest, printable


@dataclass(frozen=True)
class Event:
    station_id: str
    event: str
    code: str
    message: str


@dataclass
class Outcome:
    started_at: datetime
    events: list[Event] = field(default_factory=list)
    reported: list[Reported] = field(default_factory=list)
    run_id: int | None = None
    finished_at: datetime | None = None

    def note(self, station_id: str, event: str, code: str, message: object) -> None:
        self.events.append(Event(station_id, event, code, printable(str(message))))

    def count(self, event: str) -> int:
        return sum(entry.event == event for entry in self.events)

    @property
    def exit_code(self) -> int:
        return int(self.count("failed") > 0)

    def row(self) -> dict[str, Any]:
        """A row of the table `runs`."""
        return {
            "started_at": self.started_at,
            "finished_at": self.finished_at,
            "program_version": __version__,
            "exit_code": self.exit_code,
            "files_loaded": self.count("loaded"),
            "reports_written": self.count("reported"),
            "failures": self.count("failed"),
            "warnings": self.count("warning"),
        }


def _changed_files(
    project: Project, request: Request, known: list[dict[str, Any]], outcome: Outcome
) -> list[tuple[Path, bool]]:
    """The files to read, each with whether it may still be growing. Size and time tell which are unchanged."""
    paths: dict[Path, None] = {}
    for pattern in request.settings.files:
        found = matching(pattern, project.folder)
        paths |= dict.fromkeys(found)
        if not found:
            outcome.note(request.station_id, "warning", "no_files", f"No file matches {pattern}.")
    loaded = {
        (row["path"], row["size_bytes"], row["modified_ns"], row["hints"]): row["last_line_held"] for row in known
    }
    changed = []
    for path in paths:
        try:
            status = path.stat()
        except OSError:
            changed.append((path, False))  # reading it gives the message
            continue
        growing = time.time() - status.st_mtime < project.options.settle_s
        held = loaded.get((stored_path(path), status.st_size, status.st_mtime_ns, request.resolved.hints))
        if held is None or (held and not growing):
            changed.append((path, growing))
    return changed


def _read(path: Path, growing: bool, request: Request, earlier: Earlier) -> ReadFile:
    file = read_file(path, request.settings, request.resolved.hints, earlier, growing)
    inside = stations_in([file])
    wanted = request.settings.source_station or next(
        (s for s in inside if s.casefold() == request.station_id.casefold()), None
    )
    if wanted is None and len(inside) > 1:
        raise DataError(f"{path}: it holds several stations ({listed(inside)}). Pick one with the key source_station.")
    return only_station(file, wanted) if wanted else file


def _load_station(
    project: Project, request: Request, changed: list[tuple[Path, bool]], outcome: Outcome, listener: Listener
) -> None:
    """The station's good files go in together; each bad one is noted and left out."""
    name, options, earlier, files = request.station_id, project.options, Earlier(), []
    if options.database.exists():
        with reading_current(options.database, options.wait_s) as database:
            earlier = earlier_state(database, name).while_reading(path for path, _ in changed)
    for path, growing in changed:
        if side_file_keys(path):
            listener.notice(f"{path} is not wind data; the keys metadata and cleaning.log put such files to use.", name)
            continue
        try:
            files.append(_read(path, growing, request, earlier))
        except (Exception, PanicException) as error:  # noqa: BLE001
            outcome.note(
                name, "failed", "file", error if isinstance(error, DataError) else f"{path}: {as_failure(error)}"
            )
    if not files:
        return
    try:
        (loaded,) = store_deliveries(
            project, [Delivery(name, resolve(project, name, {}, earlier.memory), files)], listener
        )
    except (DataError, UsageError) as error:
        outcome.note(name, "failed", "file", error)
        return
    for file in loaded.files:
        rows = sum(recording.values.height for recording in file.recordings)
        outcome.note(name, "loaded", "file", f"{file.path}: {counted(rows, 'row')}")
        if file.facts.last_line_held:
            listener.notice(
                f"{file.path} ends in the middle of a line; that line waits until it is whole or the file has settled.",
                name,
            )
        for recording in file.recordings:
            if recording.bad_line_count:
                lines = listed((bad.line for bad in recording.bad_lines), 10)
                outcome.note(
                    name,
                    "warning",
                    "unreadable_rows",
                    f"{file.path}: {counted(recording.bad_line_count, 'line')} unreadable: {lines}.",
                )
    for text in loaded.conflicts:
        outcome.note(name, "warning", "conflict", text)
    for (channel, rule), count in loaded.newly_flagged.items():
        outcome.note(
            name,
            "warning",
            "newly_flagged",
            f"{channel} is newly flagged as {rule}, in {counted(count, 'new record')}.",
        )


def _requests(project: Project, chosen: Sequence[str]) -> list[Request]:
    """Every setting is checked before any work. Chosen stations bring their references along."""
    if not project.stations:
        fix = "Add a [stations.NAME] table with `files`." if project.path else "`reportgen init FOLDER` writes one."
        raise UsageError(f"{project.path or 'run needs a project file, and reportgen.toml'} names no stations. {fix}")
    for name in chosen:
        if name not in project.stations:
            raise UsageError(
                f"{project.path} has no station {name!r}.{nearest(name, project.stations)} It has "
                f"{listed(project.stations)}."
            )
    known = set(known_stations(project))
    requests = [make_request(project, name, {}, None, known) for name in project.stations]
    references = {name for r in requests if r.station_id in chosen for name in r.settings.references}
    return [request for request in requests if not chosen or request.station_id in {*chosen, *references}]


def run(project: Project, chosen: Sequence[str], force: bool, listener: Listener) -> Outcome:
    options, outcome, requests = project.options, Outcome(utc_now()), _requests(project, chosen)
    known: dict[str, list[dict[str, Any]]] = {}
    if not options.database.exists():
        with writing(options.database, options.wait_s):
            pass
    with reading_current(options.database, options.wait_s) as database:
        for row in source_files(database):
            known.setdefault(row["station_id"], []).append(row)
    for request in requests:
        if changed := _changed_files(project, request, known.get(request.station_id, []), outcome):
            with listener.working(f"Loading {request.station_id}"):
                _load_station(project, request, changed, outcome, listener)
    with reading_current(options.database, options.wait_s) as database:
        stored = station_ids(database)
    wanted = [r.station_id for r in requests if (r.station_id in chosen if chosen else r.settings.report)]
    for name in wanted:
        if name not in stored and not any(e.station_id == name and e.event == "failed" for e in outcome.events):
            outcome.note(name, "failed", "report", f"It has no data. Check stations.{name}.files in {project.path}.")
    if ready := [name for name in wanted if name in stored]:
        outcome.reported = make_reports(
            project, current_requests(project, ready, {}), Period(), listener, force or bool(chosen)
        )
    for entry in outcome.reported:
        if entry.paths:
            outcome.note(entry.station_id, "reported", "report", listed(entry.paths))
        if entry.error:
            outcome.note(entry.station_id, "failed", "report", entry.error)
    _finish(project, requests, outcome)
    return outcome


def _finish(project: Project, requests: list[Request], outcome: Outcome) -> None:
    options = project.options

    def record() -> None:
        outcome.finished_at = utc_now()
        outcome.run_id = save_run(database, outcome.row(), [asdict(event) for event in outcome.events], outcome.run_id)

    with writing(options.database, options.wait_s) as database:
        rows = station_rows(database)
        for request in requests:
            row, days = rows.get(request.station_id), request.settings.monitoring.silent_after_days
            if row and request.settings.report and (text := silence(row, days, outcome.started_at)):
                outcome.note(request.station_id, "warning", "silent_logger", text)
        warnings: dict[str, list[str]] = {}
        for event in outcome.events:
            if event.event in ("failed", "warning"):
                warnings.setdefault(event.station_id, []).append(
                    ("Failed: " if event.event == "failed" else "") + event.message
                )
        try:
            write_index(database, project, requests, {name: texts[:6] for name, texts in warnings.items()})
        except (DataError, UsageError) as error:
            outcome.note("", "failed", "index", error)
        record()
    if options.snapshot:
        try:
            write_snapshot(options.database, options.snapshot, options.wait_s)
        except DataError as error:
            outcome.note("", "failed", "snapshot", error)
            with writing(options.database, options.wait_s) as database:
                record()
