"""The functions that `import reportgen` offers. Each imports what it needs, so that the import itself is quick.

`db` and `config` are as --db and --config. Any other keyword is a key of a station's table in the project file,
such as `unit="knots"` or `turbine={"model": "V112/3450"}`, and beats that file. Notices go to the logger "reportgen".
"""

import json
import logging
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reportgen.errors import UsageError
from reportgen.listener import Listener

if TYPE_CHECKING:
    import polars as pl

    from reportgen.settings.project import Project

Place = str | PathLike[str]


class _Logged(Listener):
    def notice(self, text: str, station_id: str = "") -> None:
        logging.getLogger("reportgen").warning("%s", f"{station_id}: {text}" if station_id else text)


def _check(name: str, value: object, kind: Any, words: str) -> None:
    if isinstance(value, bool) or not isinstance(value, kind):
        raise UsageError(f"{name} is {value!r}, but it must be {words}.")


def _project(db: Place | None, config: Place | None, station: object = "", **options: Any) -> "Project":
    from reportgen.settings.project import open_project

    _check("station", station, str, "a station's name, as text")
    _check("config", config, str | PathLike | None, "a path")
    spelling = {"database": "db", "output": "out"}
    return open_project(None if config is None else Path(config), spelling, database=db, **options)


def load(
    files: Place | Iterable[Place],
    station: str | None = None,
    *,
    db: Place | None = None,
    config: Place | None = None,
    **settings: Any,
) -> list[str]:
    """Loads files or folders in one transaction, and returns the stations that they went to."""
    from reportgen.batch import on_request
    from reportgen.loading.files import doubts_in

    given: list[Any] = list(files) if isinstance(files, Iterable) and not isinstance(files, str | bytes) else [files]
    for file in given or [given]:
        _check("files", file, str | PathLike, "a path, or a list of one or more")
    paths, listener, stations = [Path(file) for file in given], _Logged(), []
    project = _project(db, config, "" if station is None else station).with_flags(settings)
    for delivery, loaded in on_request.load(project, paths, station, listener):
        stations.append(delivery.resolved.station_id)
        for text in (
            *doubts_in(delivery.files),
            *delivery.notices(),
            *(text for _, text in loaded.warnings),
            *loaded.notices,
        ):
            listener.notice(text, stations[-1])
    return stations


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
    from reportgen.batch.on_request import current_job, done_here
    from reportgen.project.period import parse_period

    project = _project(db, config, station, formats="json").with_flags(settings)
    made = done_here(current_job(project, station, parse_period(start, end, ("start", "end")), _Logged())).made
    assert made
    document: dict[str, Any] = json.loads(made.files["json"])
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
    from reportgen.batch.on_request import issue, report_tasks
    from reportgen.batch.owner import catalog_of
    from reportgen.project.period import parse_period

    project, listener = _project(db, config, station, output=out, formats=formats).with_flags(settings), _Logged()
    period, catalog = parse_period(start, end, ("start", "end")), catalog_of(project.options)
    reported = issue(project, catalog, report_tasks(project, catalog, [station], period), listener)[0]
    for text in dict.fromkeys([*reported.warnings, *reported.notices]):
        listener.notice(text, station)
    if reported.error:
        raise reported.error
    return {path.suffix[1:]: path for path in reported.paths}


def query(
    sql: str, parameters: Mapping[str, Any] | None = None, *, db: Place | None = None, config: Place | None = None
) -> "pl.DataFrame":
    """Runs one read-only statement. `parameters` fill its $names."""
    from reportgen.store.access import reading
    from reportgen.store.user_sql import to_frame

    _check("sql", sql, str, "one SQL statement, as text")
    _check("parameters", parameters, Mapping | None, "a dict of values by name")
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

    from reportgen.exports.series import synthetic_wind

    _check("years", years, Integral, "a whole number")
    _check("seed", seed, Integral | None, "a whole number")
    _check("model", model, str, "a model's name")
    _check("step", step, str | None, "1h, 1min or 1s")
    project = _project(db, config, station).with_flags(settings)
    return pl.concat(synthetic_wind(project, station, years, seed, model, step, _Logged()))
