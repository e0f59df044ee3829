"""The functions that `import reportgen` offers. Each imports what it needs, so that the import itself is quick.

`db` and `config` are as --db and --config. Any other keyword is a key of a station's table in the project file,
such as `unit="knots"` or `turbine={"model": "V112/3450"}`, and beats that file. Notices go to the logger "reportgen".
"""

import logging
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reportgen.batch.listener import Listener

if TYPE_CHECKING:
    import polars as pl

    from reportgen.settings.project import Project

Place = str | PathLike[str]


class _Logged(Listener):
    def notice(self, text: str, station_id: str = "") -> None:
        logging.getLogger("reportgen").warning("%s", f"{station_id}: {text}" if station_id else text)


def _project(db: Place | None, config: Place | None, **options: Any) -> "Project":
    from reportgen.settings.project import open_project

    return open_project(None if config is None else Path(config), database=db, **options)


def load(
    files: Place | Iterable[Place],
    station: str | None = None,
    *,
    db: Place | None = None,
    config: Place | None = None,
    **settings: Any,
) -> list[str]:
    """Loads files or folders in one transaction, and returns the stations that they went to."""
    from reportgen.batch import loading

    paths = [Path(files)] if isinstance(files, str | PathLike) else list(map(Path, files))
    project, listener = _project(db, config), _Logged()
    loaded = loading.load(paths, station, project, project.from_here(settings), listener)
    for entry in loaded:
        for text in entry.all_notices():
            listener.notice(text, entry.station_id)
    return [entry.station_id for entry in loaded]


def assess(
    station: str,
    *,
    db: Place | None = None,
    config: Place | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    **settings: Any,
) -> dict[str, Any]:
    """Every figure of a loaded station, as in the report's JSON. `start` and `end` are as --from and --to."""
    from reportgen.batch.job import assess_job
    from reportgen.batch.period import parse_period
    from reportgen.batch.reporting import current_requests, read_job
    from reportgen.results.shape import plain
    from reportgen.store.opening import reading_current

    project, period = _project(db, config), parse_period(start, end)
    (request,) = current_requests(project, [station], project.from_here(settings))
    with reading_current(project.options.database, project.options.wait_s) as database:
        job = read_job(database, request, (), period)
    document: dict[str, Any] = plain(assess_job(job)[0])
    return document


def render(
    station: str,
    out: Place | None = None,
    formats: Sequence[str] | None = None,
    *,
    db: Place | None = None,
    config: Place | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    **settings: Any,
) -> dict[str, Path]:
    """Writes a loaded station's report as `reportgen report` does, and returns its files by format."""
    from reportgen.batch.issuing import issue
    from reportgen.batch.period import parse_period

    project = _project(db, config, output=out, formats=formats)
    (reported,) = issue(project, [station], project.from_here(settings), parse_period(start, end), _Logged())
    if reported.error:
        raise reported.error
    return {path.suffix[1:]: path for path in reported.paths}


def query(
    sql: str, parameters: Mapping[str, Any] | None = None, *, db: Place | None = None, config: Place | None = None
) -> "pl.DataFrame":
    """Runs one read-only statement. `parameters` fill its $names."""
    from reportgen.store.opening import reading
    from reportgen.store.querying import to_frame

    options = _project(db, config).options
    with reading(options.database, options.wait_s) as database:
        return to_frame(database, sql, parameters or {})


def simulate(
    station: str,
    years: int,
    *,
    seed: int | None = None,
    model: str = "default",
    step: str | None = None,
    db: Place | None = None,
    config: Place | None = None,
    **settings: Any,
) -> "pl.DataFrame":
    """Synthetic wind at hub height, in memory. The command streams series that are too long for that."""
    import polars as pl

    from reportgen.batch.series import synthetic_wind

    project = _project(db, config)
    return pl.concat(synthetic_wind(project, station, project.from_here(settings), years, seed, model, step, _Logged()))
