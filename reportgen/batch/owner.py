"""The one process that owns the database: it hands out what is stored, and commits what comes back."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from reportgen.batch.due import DueFile, Task, needs_loading, needs_report, standing_report
from reportgen.batch.job import Done, Job, Made
from reportgen.batch.publish import publish
from reportgen.batch.workers import run_jobs
from reportgen.errors import DataError, ReportgenError, UsageError
from reportgen.listener import Listener
from reportgen.loading.files import RawFile, take_file
from reportgen.loading.station import Loaded
from reportgen.project.period import utc_now
from reportgen.project.protected import Protected
from reportgen.settings.project import Options, Project
from reportgen.store import stations
from reportgen.store.access import reading, writing
from reportgen.store.database import Database
from reportgen.store.new_file import create
from reportgen.store.results import save_results
from reportgen.store.stations import Catalog
from reportgen.store.views import read_reference
from reportgen.wording import listed

# A commit costs nearly as much for one station as for several, so what comes back waits a little for company.
_GROUP_S, _GROUP_MB, _REPORT_MB = 30, 400, 5
_HAND_OUT_MB = 100


@dataclass
class Outcome:
    station_id: str
    loaded: Loaded = field(default_factory=Loaded)
    paths: list[Path] = field(default_factory=list)
    headline: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: ReportgenError | None = None


class _Returned(NamedTuple):
    station_id: str
    digest: str | None  # the station's, when it was handed out
    done: Done


def catalog_of(options: Options, may_be_new: bool = False) -> Catalog:
    if may_be_new and not options.database.exists():
        return Catalog()
    return stations.read_catalog(options.database, options.wait_s, options.output)


def protected_files(project: Project, catalog: Catalog, tasks: Sequence[Task]) -> Protected:
    stored = (row["path"] for rows in catalog.files.values() for row in rows)
    return Protected(project, chain(stored, (file.path.resolve() for task in tasks for file in task.files)))


def hand_out(database: Database, task: Task) -> Job:
    """The job, short of the files that are still on disk."""
    references = tuple(read_reference(database, name) for name in task.resolved.references if task.request)
    files = [file for file in task.files if not isinstance(file, DueFile)]
    stored = stations.hand_out(database, task.station_id)
    return Job(task.resolved, stored, utc_now(), files, request=task.request, references=references)


def carry_out(project: Project, tasks: Sequence[Task], catalog: Catalog, listener: Listener) -> list[Outcome]:
    """One outcome for each task. A station that fails keeps its last report and does not stop the others."""
    options, protected = project.options, protected_files(project, catalog, tasks)
    if not options.database.exists():
        create(options.database)
    outcomes = {task.station_id: Outcome(task.station_id, error=task.error) for task in tasks}
    references = {name for task in tasks if task.request for name in task.resolved.references}
    if first := [replace(t, request=None) for t in tasks if t.station_id in references and needs_loading(t, catalog)]:
        _in_one_wave(options, first, catalog, outcomes, protected, listener)
        catalog, early = catalog_of(options), {task.station_id for task in first}
        tasks = [replace(task, files=()) if task.station_id in early else task for task in tasks]
    due = [task for task in tasks if needs_loading(task, catalog) or needs_report(task, catalog, options.output)]
    _in_one_wave(options, due, catalog, outcomes, protected, listener)
    return list(outcomes.values())


def _in_one_wave(
    options: Options,
    tasks: list[Task],
    catalog: Catalog,
    outcomes: dict[str, Outcome],
    protected: Protected,
    listener: Listener,
) -> None:
    """Tasks of which none waits for another. The file is open only to hand out or to commit."""
    while tasks:
        by_name, tasks = {task.station_id: task for task in tasks}, []
        jobs = _jobs(options, list(by_name.values()), catalog, outcomes)
        finished = run_jobs(jobs, len(by_name), options.workers, options.scheduler)
        with listener.working(f"Working on {listed(by_name, 2)}", len(by_name)) as advance, closing(finished):
            for group in _in_groups(finished, advance):
                tasks += [by_name[name] for name in _commit(options, group, outcomes, protected)]


def _jobs(options: Options, tasks: list[Task], catalog: Catalog, outcomes: dict[str, Outcome]) -> Iterator[Job]:
    """Small stations are handed out a few at a time, since opening the file costs as much as reading one."""
    waiting = deque(tasks)
    while waiting:
        ready, size_mb = list[tuple[Task, Job]](), 0.0
        with reading(options.database, options.wait_s) as database, database.one_thread():
            while waiting and size_mb < _HAND_OUT_MB:
                task = waiting.popleft()
                try:
                    job = hand_out(database, task)
                except DataError as error:  # without its reference it can still load
                    outcomes[task.station_id].error, job = error, hand_out(database, replace(task, request=None))
                ready.append((task, job))
                size_mb += sum(rows.estimated_size("mb") for rows in job.stored.values()) + _REPORT_MB
        for task, job in ready:
            files = [*job.files, *_taken(task, outcomes[task.station_id])]
            yield replace(job, files=files, standing=standing_report(task, catalog, options.output))


def _taken(task: Task, outcome: Outcome) -> Iterator[RawFile]:
    for file in (file for file in task.files if isinstance(file, DueFile)):
        try:
            raw = take_file(file.path, task.resolved, file.hints, file.is_followed)
        except DataError as error:
            outcome.loaded.failures.append(str(error))
        else:
            yield replace(raw, may_be_growing=file.may_be_growing, succession=file.succession)


def _in_groups(finished: Iterator[tuple[Job, Done]], advance: Callable[[], None]) -> Iterator[list[_Returned]]:
    group, size_mb, since = [], 0.0, time.monotonic()
    try:
        for job, done in finished:
            advance()
            group.append(_Returned(job.resolved.station_id, next(iter(job.stored["stations"]["digest"]), None), done))
            size_mb += sum(change.rows.estimated_size("mb") for change in done.changes.values()) + _REPORT_MB
            if size_mb >= _GROUP_MB or time.monotonic() - since >= _GROUP_S:
                yield group
                group, size_mb, since = [], 0.0, time.monotonic()
    except DataError:
        if group:
            yield group  # what was finished before the cluster failed is kept
        raise
    if group:
        yield group


def _commit(options: Options, group: list[_Returned], outcomes: dict[str, Outcome], protected: Protected) -> list[str]:
    """Returns the stations that another process changed meanwhile. Their jobs must be done again."""
    stale, results = [], {}
    try:
        with writing(options.database, options.wait_s) as database:
            for name, digest, done in group:
                if (done.changes or done.made) and stations.digest_now(database, name) != digest:
                    stale.append(name)
                elif made := _store(database, options.output, done, outcomes[name], protected):
                    results[name] = made.tables
            save_results(database, results)
    except DataError as error:
        outcomes |= {name: Outcome(name, error=error) for name, _, _ in group}
        return []
    return stale


def _store(database: Database, output: Path, done: Done, outcome: Outcome, protected: Protected) -> Made | None:
    """Returns the report, if it was put in place."""
    outcome.error = done.error or outcome.error
    try:
        stations.commit(database, outcome.station_id, done.changes)
        outcome.loaded.add(done.loaded)
        if done.made:
            outcome.paths = publish(database, output, outcome.station_id, done.made, protected)
            outcome.headline, outcome.notices = done.made.headline, done.made.notices
            outcome.warnings = done.made.warnings
            outcome.error = DataError(done.made.pdf_problem) if done.made.pdf_problem else outcome.error
    except (DataError, UsageError) as error:
        outcome.error = error
    return done.made if outcome.paths else None
