"""`reportgen run`: loads what is new, redoes the reports that are out of date, and records the outcome."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

from reportgen.batch.alarms import gone_files, silence
from reportgen.batch.due import Task, report_task
from reportgen.batch.index import write_index
from reportgen.batch.owner import carry_out, catalog_of, protected_files
from reportgen.batch.run_log import RunLog
from reportgen.batch.survey import Survey, survey
from reportgen.errors import DataError, SideFileError, UsageError
from reportgen.listener import Listener
from reportgen.loading.by_hand import side_file_keys
from reportgen.loading.files import stored_path
from reportgen.project.patterns import matching
from reportgen.project.period import Period, utc_now
from reportgen.project.protected import Protected, is_duckdb_file
from reportgen.project.station import Resolved, position_of, resolve
from reportgen.settings.project import Project
from reportgen.store.access import writing
from reportgen.store.database import Database
from reportgen.store.runs import replace_alarms, save_run
from reportgen.store.snapshot import write_snapshot
from reportgen.store.stations import Catalog, gone_rows, station_rows, update_files
from reportgen.wording import listed, nearest


def run(project: Project, chosen: Sequence[str], force: bool, listener: Listener) -> RunLog:
    _check_names(project, chosen)
    options, log = project.options, RunLog(utc_now())
    catalog = catalog_of(options, may_be_new=True)
    protected = protected_files(project, catalog, ())
    _check_snapshot(project, catalog)
    tasks, facts = [], dict[int, dict[str, Any]]()
    for task in _tasks(project, catalog, chosen, force, log):
        try:
            found = _survey(project, task.resolved, catalog, log, listener)
        except DataError as error:
            log.note(task.station_id, "failed", "file", error)
        else:
            tasks.append(replace(task, files=found.due))
            facts |= found.facts
    if facts:
        with writing(options.database, options.wait_s) as database:
            update_files(database, facts)
    log.note_outcomes(carry_out(project, tasks, catalog, listener))
    for task, outcome in zip(tasks, log.outcomes, strict=True):
        for text in (*outcome.loaded.notices, *outcome.notices):
            listener.notice(text, task.station_id)
        if task.request and not (outcome.paths or outcome.error):
            if task.station_id in catalog.rows:
                log.unchanged.append(task.station_id)
            elif not (outcome.loaded.failures or task.files):
                text = f"It has no data. Check stations.{task.station_id}.files in {project.path}."
                log.note(task.station_id, "failed", "report", text)
    _finish(project, tasks, log, protected)
    return log


def _check_names(project: Project, chosen: Sequence[str]) -> None:
    if not project.stations:
        fix = "Add a [stations.NAME] table with `files`." if project.path else "`reportgen init FOLDER` writes one."
        raise UsageError(f"{project.path or 'run needs a project file, and reportgen.toml'} names no stations. {fix}")
    for name in chosen:
        if name not in project.stations:
            have = f"{nearest(name, project.stations)} It has {listed(project.stations)}."
            raise UsageError(f"{project.path} has no station {name!r}.{have}")


def _check_snapshot(project: Project, catalog: Catalog) -> None:
    if snapshot := project.options.snapshot:
        word = project.spelling.get("snapshot", "snapshot")
        protected_files(project.with_options(snapshot=None), catalog, ()).check(snapshot, word)
        status = snapshot.stat() if snapshot.is_file() else None
        # Our snapshots are read-only, where the system allows. A database that may be written is someone's own.
        if (
            status
            and status.st_size
            and (not is_duckdb_file(snapshot) or (os.name == "posix" and status.st_mode & 0o200))
        ):
            raise UsageError(f"{snapshot} is no earlier snapshot, and was not written over. Give {word} another place.")


def _tasks(project: Project, catalog: Catalog, chosen: Sequence[str], force: bool, log: RunLog) -> list[Task]:
    """Every setting is checked before any work. Chosen stations bring their references along."""

    def resolved(names: Iterable[str], project: Project = project) -> Iterator[Resolved]:
        for name in names:
            try:
                yield resolve(project, name, catalog.memory(name))
            except SideFileError as error:
                log.note(name, "failed", "file", error)

    tasks, named = [], dict.fromkeys(chosen or project.stations)
    for station in resolved(named):
        task = report_task(project, catalog.rows, station, Period())
        tasks.append(replace(task, force=force or bool(chosen)) if chosen or station.settings.report else Task(station))
    references = {name for task in tasks for name in task.resolved.references} - set(named)
    tasks += [Task(station) for station in resolved(sorted(references))]
    # The other stations keep the settings that they had, but their files too may be gone or read by another release.
    others = set() if chosen else set(catalog.rows) - set(named) - references
    tasks += [Task(station) for station in resolved(sorted(others), Project(project.options))]
    return [replace(task, resolved=_placed(task.resolved, tasks, catalog)) for task in tasks]


def _placed(station: Resolved, tasks: list[Task], catalog: Catalog) -> Resolved:
    """A reference with no position of its own is read from a grid at that of the first site that it serves."""
    if station.position:
        return station
    served = [task.resolved for task in tasks if station.station_id in task.resolved.references]
    places = (place for site in served for place in (site.settings, catalog.rows.get(site.station_id)))
    return replace(station, position=position_of(*places))


def _survey(project: Project, resolved: Resolved, catalog: Catalog, log: RunLog, listener: Listener) -> Survey:
    name, paths = resolved.station_id, []
    for pattern in () if resolved.is_loaded_by_hand else resolved.settings.files:
        paths += (found := matching(pattern, project.folder))
        if not found:
            log.note(name, "warning", "no_files", f"No file matches {pattern}.")
    stored = catalog.files.get(name, []), catalog.channels.get(name, [])
    surveyed = survey(paths, resolved, *stored, project.options.settle_s)
    for file in [file for file in surveyed.due if side_file_keys(file.path)]:
        listener.notice(f"{file.path} is not wind data; the keys metadata and cleaning.log put it to use.", name)
        surveyed.due.remove(file)
    return surveyed


def _note_alarms(database: Database, project: Project, tasks: list[Task], log: RunLog) -> None:
    rows, gone = station_rows(database), gone_rows(database)
    for task in tasks:
        name, settings = task.station_id, task.resolved.settings
        # A file that is there and cannot be read has failed already. Nobody should be told to drop its values.
        failures = [event.message for event in log.events if (event.station_id, event.event) == (name, "failed")]
        failed = {stored_path(f.path) for f in task.files if any(text.startswith(f"{f.path}: ") for text in failures)}
        own = [row for row in gone if row["station_id"] == name and row["path"] not in failed]
        for code, text in gone_files(database, project, name, own, log.started_at):
            log.note(name, "warning", code, text)
        is_watched = name in rows and name in project.stations and settings.report
        if is_watched and (silent := silence(rows[name], settings.monitoring.silent_after_days, log.started_at)):
            log.note(name, "warning", "silent_logger", silent)
    handled = {task.station_id for task in tasks} | {event.station_id for event in log.events}
    reported = {task.station_id for task in tasks if task.request or task.error or not task.resolved.settings.report}
    reported |= {event.station_id for event in log.events if event.code == "report"}
    replace_alarms(database, handled, reported, map(asdict, log.events))


def _finish(project: Project, tasks: list[Task], log: RunLog, protected: Protected) -> None:
    options = project.options

    def record() -> None:
        log.finished_at = utc_now()
        log.run_id = save_run(database, log.row(), [asdict(event) for event in log.events], log.run_id)

    with writing(options.database, options.wait_s) as database:
        _note_alarms(database, project, tasks, log)
        try:
            write_index(database, project, protected)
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
