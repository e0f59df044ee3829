"""Reports on request, as opposed to those of a scheduled run."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext

from reportgen.batch.index import write_index
from reportgen.batch.listener import Listener
from reportgen.batch.period import Period
from reportgen.batch.reporting import Reported, current_requests, make_reports
from reportgen.errors import UsageError
from reportgen.settings.project import Keys, Project
from reportgen.store.holding import holding
from reportgen.store.opening import reading_current, writing
from reportgen.store.stations import station_ids


def holding_for(project: Project, stations: Sequence[str]) -> AbstractContextManager[None]:
    """Only a single report that is made here can hold the file: no other process is then waited for."""
    is_alone = len(stations) == 1 and not project.options.scheduler
    return holding(project.options.database) if is_alone else nullcontext()


def issue(project: Project, stations: Sequence[str], flags: Keys, period: Period, listener: Listener) -> list[Reported]:
    with holding_for(project, stations):
        requests = current_requests(project, stations, flags)
        if not requests:
            raise UsageError("every station has report = false. Name the one that you want.")
        reported = make_reports(project, requests, period, listener)
        if any(entry.paths for entry in reported):
            failures = {r.station_id: [f"The last attempt failed: {r.error}"] for r in reported if r.error}
            with writing(project.options.database, project.options.wait_s) as database:
                write_index(database, project, requests, failures)
    return reported


def known_stations(project: Project) -> list[str]:
    if not project.options.database.exists():
        return list(project.stations)
    with reading_current(project.options.database, project.options.wait_s) as database:
        return [*station_ids(database), *project.stations]
