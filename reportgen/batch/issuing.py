"""Reports on request, as opposed to those of a scheduled run."""

from collections.abc import Callable, Sequence
from pathlib import Path

from reportgen.batch.index import write_index
from reportgen.batch.listener import Listener
from reportgen.batch.loading import Loaded, read_paths, store_deliveries
from reportgen.batch.period import Period
from reportgen.batch.reporting import Reported, current_requests, make_reports
from reportgen.batch.requests import make_request
from reportgen.batch.warmup import warming_up
from reportgen.errors import UsageError
from reportgen.settings.project import Keys, Project
from reportgen.store.opening import creating, reading_current, writing
from reportgen.store.stations import station_ids


def issue(project: Project, stations: Sequence[str], flags: Keys, period: Period, listener: Listener) -> list[Reported]:
    requests = current_requests(project, stations, flags)
    if not requests:
        raise UsageError("every station has report = false. Name the one that you want.")
    reported = make_reports(project, requests, period, listener)
    if any(entry.paths for entry in reported):
        failures = {entry.station_id: [f"The last attempt failed: {entry.error}"] for entry in reported if entry.error}
        with writing(project.options.database, project.options.wait_s) as database:
            write_index(database, project, requests, failures)
    return reported


def known_stations(project: Project) -> list[str]:
    if not project.options.database.exists():
        return list(project.stations)
    with reading_current(project.options.database, project.options.wait_s) as database:
        return [*station_ids(database), *project.stations]


def load_and_issue(
    paths: Sequence[Path],
    station_id: str | None,
    project: Project,
    flags: Keys,
    period: Period,
    listener: Listener,
    on_loaded: Callable[[list[Loaded]], None],
) -> list[Reported]:
    """A reference in `flags` may be a file, which is then loaded as a station of its own, without the hints."""
    known, reference = known_stations(project), flags.get("reference")
    is_file = reference is not None and reference not in known and Path(reference).exists()
    make_request(
        project, station_id or "", {k: v for k, v in flags.items() if k != "reference" or not is_file}, None, known
    )
    with creating(project.options.database):
        deliveries = read_paths(paths, station_id, project, flags, listener)
        stations = [delivery.station_id for delivery in deliveries]
        if is_file:
            references = read_paths([Path(str(reference))], None, project, {}, listener)
            if len(references) > 1 or references[0].station_id in stations:
                raise UsageError(
                    f"--reference {reference} must hold one station, with another name than the site's. Load it first."
                )
            deliveries, flags = deliveries + references, flags | {"reference": references[0].station_id}
        for name in stations:
            make_request(project, name, flags, None, [*known, *(delivery.station_id for delivery in deliveries)])
    with warming_up(project.options.formats):
        loaded = store_deliveries(project, deliveries, listener)
    on_loaded(loaded)
    del deliveries, loaded  # the files' values take much memory, and the report reads the database
    return issue(project, stations, flags, period, listener)
