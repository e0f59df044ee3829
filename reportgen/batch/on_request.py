"""What `load`, `report` and `assess` ask of the one path, as opposed to a scheduled run."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from reportgen.batch.due import Task, report_task
from reportgen.batch.index import write_index
from reportgen.batch.job import Done, Job, do_job
from reportgen.batch.owner import Outcome, carry_out, catalog_of, hand_out, protected_files
from reportgen.batch.run_log import RunLog
from reportgen.errors import DataError, SideFileError, UsageError
from reportgen.listener import Listener
from reportgen.loading.by_hand import Delivery, read_paths
from reportgen.loading.files import station_from_name
from reportgen.loading.station import Loaded
from reportgen.project.period import Period, utc_now
from reportgen.project.request import make_request
from reportgen.project.station import position_of, resolve
from reportgen.settings.project import Project
from reportgen.store.access import reading, writing
from reportgen.store.database import Database
from reportgen.store.runs import replace_alarms
from reportgen.store.stations import Catalog, commit


def done_here(job: Job) -> Done:
    done = do_job(job)
    if done.error:
        raise done.error
    return done


def load(
    project: Project, paths: Sequence[Path], station_id: str | None, listener: Listener
) -> list[tuple[Delivery, Loaded]]:
    """All the files go in, in one transaction, or none does."""
    options = project.options
    deliveries = read_paths(paths, station_id, project, catalog_of(options, may_be_new=True), listener)

    def stored(database: Database, delivery: Delivery) -> Loaded:
        done = done_here(hand_out(database, Task(delivery.resolved, delivery.files)))
        commit(database, delivery.resolved.station_id, done.changes)
        return done.loaded

    with listener.working("Storing and cleaning"), writing(options.database, options.wait_s) as database:
        return [(delivery, stored(database, delivery)) for delivery in deliveries]


def _with_references(project: Project, catalog: Catalog, tasks: list[Task]) -> list[Task]:
    """A reference whose cleaning settings changed is cleaned again, without the flags that were meant for the site."""
    names = {name for task in tasks for name in task.resolved.references} - {task.station_id for task in tasks}
    plain = project.with_flags({})
    return tasks + [Task(resolve(plain, name, catalog.memory(name))) for name in sorted(names) if name in catalog.rows]


def report_tasks(project: Project, catalog: Catalog, names: Sequence[str], period: Period) -> list[Task]:
    """For the stations named, or for all that get a report."""
    if not catalog.rows and not names:
        raise DataError(f"{project.options.database} has no stations yet. Load a file first.")
    tasks = []
    for name in dict.fromkeys(names or catalog.rows):
        catalog.check_has(name)
        try:
            task = report_task(project, catalog.rows, resolve(project, name, catalog.memory(name)), period)
        except SideFileError as error:  # it stays as it was last cleaned
            task = Task(resolve(Project(project.options), name, catalog.memory(name)), error=error)
        if names or task.resolved.settings.report:
            tasks.append(task)
    if not tasks:
        raise UsageError("every station has report = false. Name the one that you want.")
    return _with_references(project, catalog, tasks)


def assess_tasks(
    project: Project,
    catalog: Catalog,
    paths: Sequence[Path],
    station_id: str | None,
    period: Period,
    listener: Listener,
) -> tuple[list[Delivery], list[Task]]:
    """A reference may be a file, which is then loaded as a station of its own, without the hints."""
    named, known = project.settings(project.flags).references, {*catalog.rows, *project.stations}
    files = {name: Path(name) for name in named if name not in known and Path(name).exists()}
    if files:
        renamed = [station_from_name(files[name]) if name in files else name for name in named]
        project = project.with_flags(project.flags | {"reference": renamed})
    sites, references = read_paths(paths, station_id, project, catalog, listener), list[Delivery]()
    site = sites[0]
    near = site.resolved.position or position_of(*(part.site for file in site.files for part in file.recordings))
    for path in files.values():
        found = read_paths([path], None, project.with_flags({}), catalog, listener, near)
        if len(found) > 1 or any(found[0].resolved.station_id == d.resolved.station_id for d in sites + references):
            raise UsageError(
                f"--reference {path} must hold one station, with another name than the site's. Load it first."
            )
        references += found
    known |= {delivery.resolved.station_id for delivery in sites + references}
    tasks = [Task(site.resolved, site.files, make_request(project, site.resolved, known, period)) for site in sites]
    tasks += [Task(reference.resolved, reference.files) for reference in references]
    return sites + references, _with_references(project, catalog, tasks)


def issue(project: Project, catalog: Catalog, tasks: list[Task], listener: Listener) -> list[Outcome]:
    is_alone = sum(task.request is not None for task in tasks) < 2
    outcomes = carry_out(project.with_options(workers=1) if is_alone else project, tasks, catalog, listener)
    if any(outcome.paths for outcome in outcomes):
        log = RunLog(utc_now())
        for outcome in outcomes:
            if outcome.error:
                log.note(outcome.station_id, "failed", "report", outcome.error)
        with writing(project.options.database, project.options.wait_s) as database:
            reported = [outcome.station_id for outcome in outcomes if outcome.paths or outcome.error]
            replace_alarms(database, (), reported, map(asdict, log.events))
            write_index(database, project, protected_files(project, catalog, tasks))
    return outcomes


def current_job(
    project: Project, station_id: str, period: Period, listener: Listener, with_references: bool = True
) -> Job:
    """The job for one station's report, for a caller that publishes nothing. Cleaning is brought up to date first."""
    options, catalog = project.options, catalog_of(project.options)
    tasks = report_tasks(project, catalog, [station_id], period)
    here = project.with_options(workers=1, scheduler=None)
    for outcome in carry_out(here, [replace(task, request=None) for task in tasks], catalog, listener):
        if outcome.error:
            raise outcome.error
    with reading(options.database, options.wait_s) as database:
        return hand_out(database, tasks[0] if with_references else replace(tasks[0], request=None))
