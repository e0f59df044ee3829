"""`reportgen run`: loads what is new, redoes the reports that are out of date, and records the outcome."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from reportgen.batch.due import DueFile, Task, changed_files
from reportgen.batch.index import silence, write_index
from reportgen.batch.owner import carry_out, catalog_of
from reportgen.batch.run_log import RunLog
from reportgen.batch.upgrade import read_by_another_release
from reportgen.errors import DataError, UsageError
from reportgen.listener import Listener
from reportgen.loading.by_hand import side_file_keys
from reportgen.loading.files import matching, stored_path
from reportgen.project.period import Period, utc_now
from reportgen.project.request import make_request
from reportgen.project.station import Resolved, resolve
from reportgen.settings.project import Project
from reportgen.store.access import writing
from reportgen.store.database import Database
from reportgen.store.results import save_run
from reportgen.store.snapshot import write_snapshot
from reportgen.store.stations import Catalog, station_rows, update_files
from reportgen.version import __version__
from reportgen.wording import listed, nearest


def run(project: Project, chosen: Sequence[str], force: bool, listener: Listener) -> RunLog:
    _check_names(project, chosen)
    log, catalog = RunLog(utc_now()), catalog_of(project.options, may_be_new=True)
    tasks = _tasks(project, catalog, chosen, force)
    tasks = [replace(task, files=_due_files(project, task.resolved, catalog, log, listener)) for task in tasks]
    log.note_outcomes(carry_out(project.options, tasks, catalog, listener))
    for task, outcome in zip(tasks, log.outcomes, strict=True):
        for text in (*outcome.loaded.notices, *outcome.notices):
            listener.notice(text, task.station_id)
        if task.request and not (outcome.paths or outcome.error):
            if task.station_id in catalog.rows:
                log.unchanged.append(task.station_id)
            elif not outcome.loaded.failures:
                text = f"It has no data. Check stations.{task.station_id}.files in {project.path}."
                log.note(task.station_id, "failed", "report", text)
    _finish(project, tasks, log)
    return log


def _check_names(project: Project, chosen: Sequence[str]) -> None:
    if not project.stations:
        fix = "Add a [stations.NAME] table with `files`." if project.path else "`reportgen init FOLDER` writes one."
        raise UsageError(f"{project.path or 'run needs a project file, and reportgen.toml'} names no stations. {fix}")
    for name in chosen:
        if name not in project.stations:
            have = f"{nearest(name, project.stations)} It has {listed(project.stations)}."
            raise UsageError(f"{project.path} has no station {name!r}.{have}")


def _tasks(project: Project, catalog: Catalog, chosen: Sequence[str], force: bool) -> list[Task]:
    """Every setting is checked before any work. Chosen stations bring their references along."""
    tasks = {}
    for name in chosen or project.stations:
        resolved = resolve(project, name, catalog.memory(name))
        request = make_request(project, resolved, catalog.rows, Period())
        tasks[name] = Task(resolved, (), request if chosen or resolved.settings.report else None, force or bool(chosen))
    others = [name for task in tasks.values() for name in task.resolved.references] if chosen else catalog.rows
    return [*tasks.values(), *(Task(resolve(project, n, catalog.memory(n))) for n in sorted(set(others) - set(tasks)))]


def _due_files(
    project: Project, resolved: Resolved, catalog: Catalog, log: RunLog, listener: Listener
) -> list[DueFile]:
    name, paths, due = resolved.station_id, [], []
    for pattern in resolved.settings.files if name in project.stations else ():
        paths += (found := matching(pattern, project.folder))
        if not found:
            log.note(name, "warning", "no_files", f"No file matches {pattern}.")
    known = catalog.files.get(name, [])
    for file in changed_files(list(dict.fromkeys(paths)), resolved.hints, known, project.options.settle_s):
        if side_file_keys(file.path):
            listener.notice(f"{file.path} is not wind data; the keys metadata and cleaning.log put it to use.", name)
        else:
            due.append(file)
    followed = set(map(stored_path, paths))
    return read_by_another_release([row for row in known if row["path"] not in followed])[0] + due


def _name_unchecked(database: Database, station_id: str, log: RunLog) -> None:
    known = database.rows(
        "FROM source_files WHERE station_id = ? AND program_version IS DISTINCT FROM ?", [station_id, __version__]
    )
    if unchecked := read_by_another_release(known)[1]:
        paths = listed(dict.fromkeys(row["path"] for row in unchecked), 1000)
        text = f"An earlier release read {paths}, which is no longer there to be checked. Its values stay as they were."
        log.note(station_id, "warning", "unchecked_file", text)
        update_files(database, {row["file_id"]: {"unchecked_by": __version__} for row in unchecked})


def _finish(project: Project, tasks: list[Task], log: RunLog) -> None:
    options = project.options

    def record() -> None:
        log.finished_at = utc_now()
        log.run_id = save_run(database, log.row(), [asdict(event) for event in log.events], log.run_id)

    with writing(options.database, options.wait_s) as database:
        rows = station_rows(database)
        for task in tasks:
            _name_unchecked(database, task.station_id, log)
            row, days = rows.get(task.station_id), task.resolved.settings.monitoring.silent_after_days
            if row and task.request and (text := silence(row, days, log.started_at)):
                log.note(task.station_id, "warning", "silent_logger", text)
        warnings: dict[str, list[str]] = {}
        for event in log.events:
            if event.event in ("failed", "warning"):
                warnings.setdefault(event.station_id, []).append("Failed: " * (event.event == "failed") + event.message)
        try:
            write_index(database, project, {name: texts[:6] for name, texts in warnings.items()})
        except (DataError, UsageError) as error:
            log.note("", "failed", "index", error)
        record()
    if options.snapshot:
        try:
            write_snapshot(options.database, options.snapshot, options.wait_s)
        except DataError as error:
            log.note("", "failed", "snapshot", error)
            with writing(options.database, options.wait_s) as database:
                record()
