"""Loads files and reports on them in one go, with both cores at work from the start."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen.batch.listener import Listener
from reportgen.batch.period import Period
from reportgen.batch.warmup import warming_up
from reportgen.errors import UsageError
from reportgen.settings.project import Keys, Project
from reportgen.store.creating import creating
from reportgen.wording import listed

if TYPE_CHECKING:
    from reportgen.batch.loading import Delivery, Loaded
    from reportgen.batch.reporting import Reported


def _read(
    paths: Sequence[Path], station_id: str | None, project: Project, flags: Keys, listener: Listener
) -> "tuple[list[Delivery], list[str], Keys]":
    """What the files hold, the stations to report on, and the flags with the reference as a station's name."""
    from reportgen.batch.issuing import known_stations
    from reportgen.batch.loading import read_paths
    from reportgen.batch.requests import make_request

    known, reference = known_stations(project), flags.get("reference")
    is_file = reference is not None and reference not in known and Path(reference).exists()
    make_request(
        project, station_id or "", {k: v for k, v in flags.items() if k != "reference" or not is_file}, None, known
    )
    with listener.working(f"Reading {listed(paths, 3)}"), ThreadPoolExecutor(1) as beside:
        reading = beside.submit(read_paths, [Path(str(reference))], None, project, {}, listener) if is_file else None
        deliveries = read_paths(paths, station_id, project, flags, listener)
    stations = [delivery.station_id for delivery in deliveries]
    if reading:
        references = reading.result()
        if len(references) > 1 or references[0].station_id in stations:
            raise UsageError(
                f"--reference {reference} must hold one station, with another name than the site's. Load it first."
            )
        deliveries, flags = deliveries + references, flags | {"reference": references[0].station_id}
    for name in stations:
        make_request(project, name, flags, None, [*known, *(delivery.station_id for delivery in deliveries)])
    return deliveries, stations, flags


def load_and_issue(
    paths: Sequence[Path],
    station_id: str | None,
    project: Project,
    flags: Keys,
    period: Period,
    listener: Listener,
    on_loaded: "Callable[[list[Loaded]], None]",
) -> "list[Reported]":
    """A reference in `flags` may be a file, which is then loaded as a station of its own, without the hints."""
    with creating(project.options.database, in_child=True):
        # Imported only now, so that a new database is built meanwhile.
        from reportgen.batch.issuing import holding_for, issue
        from reportgen.batch.loading import store_deliveries

        deliveries, stations, flags = _read(paths, station_id, project, flags, listener)
    with warming_up(project.options.formats), holding_for(project, stations):
        on_loaded(store_deliveries(project, deliveries, listener))
        del deliveries  # the files' values take much memory, and the report reads the database
        return issue(project, stations, flags, period, listener)
