"""One station's work, from its files to its pages. Plain data goes in and comes back, so it can run on any host."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import polars as pl
from polars.exceptions import PanicException

from reportgen.batch.headline import headline
from reportgen.errors import DataError, ReportgenError, as_failure
from reportgen.loading.files import RawFile, ReadFile, StationReader, doubts_in, stations_in
from reportgen.loading.station import Loaded, changes_between, update_station
from reportgen.project.period import during
from reportgen.project.request import Request
from reportgen.project.station import Resolved
from reportgen.readers.types import NoRowsError
from reportgen.results.inputs import Change, StationData, Tables
from reportgen.results.shape import plain
from reportgen.store.results import result_tables
from reportgen.store.views import read_views, series_sql
from reportgen.version import __version__
from reportgen.wording import listed


@dataclass(frozen=True)
class Job:
    resolved: Resolved
    stored: Tables
    now: datetime
    files: Sequence[RawFile | ReadFile] = ()
    dropped: Sequence[int] = ()  # file_ids
    request: Request | None = None  # without one, no report is made
    references: tuple[StationData, ...] = ()
    standing: str | None = None  # the fingerprint of a report that need not be made again
    program_version: str = __version__


@dataclass(frozen=True)
class Made:
    fingerprint: str
    files: dict[str, bytes]
    pdf_problem: str | None
    tables: Tables  # of the schema `results`
    headline: dict[str, Any]
    notices: list[str]
    warnings: list[str]  # doubts that limit the grade, or could change the result


@dataclass
class Done:
    """A report that fails does not undo the load before it."""

    loaded: Loaded = field(default_factory=Loaded)
    changes: dict[str, Change] = field(default_factory=dict)
    made: Made | None = None
    error: ReportgenError | None = None


def do_job(job: Job) -> Done:
    done = Done()
    try:
        if job.program_version != __version__:
            raise DataError(
                f"a worker has reportgen {__version__}, not {job.program_version}. Install one version on all hosts."
            )
        files = _read_files(job, done.loaded)
        tables = update_station(job.stored, job.resolved, files, job.dropped, job.now, done.loaded)
        done.changes = changes_between(job.stored, tables)
        if job.request and tables["stations"].height:
            digests = [tables["stations"]["digest"].item(), *(data.row.digest for data in job.references)]
            if (fingerprint := job.request.fingerprint(digests)) != job.standing:
                done.made = _report(job, job.request, tables, fingerprint)
    except (Exception, PanicException) as error:  # noqa: BLE001
        done.error = as_failure(error)
    return done


def _read_files(job: Job, loaded: Loaded) -> list[ReadFile]:
    """Each bad file is noted and left out."""
    stored = job.stored["source_files"].sort("file_id").to_dicts(), job.stored["channels"].to_dicts()
    reader, files = StationReader(job.resolved.station_id, *stored, (file.facts.path for file in job.files)), []
    doubted: dict[str, list[Path]] = {}
    for file in job.files:
        try:
            whole = reader.read(file) if isinstance(file, RawFile) else file
            if (part := whole if whole is file else reader.own_part(whole)) is None:
                inside = listed(stations_in([whole]))
                raise DataError(f"{file.path}: it holds several stations ({inside}). Pick one with source_station.")
            files.append(part)
            if part.facts.last_line_held:
                waits = "that line waits until it is whole or the file has settled"
                loaded.notices.append(f"{file.path} ends in the middle of a line; {waits}.")
            for text in doubts_in([part], grave=True) if whole is not file else ():
                doubted.setdefault(text, []).append(file.path)
        except (Exception, PanicException) as error:  # noqa: BLE001
            if isinstance(error.__cause__, NoRowsError):
                loaded.notices.append(f"{file.path} has a header and no rows yet.")
            else:
                place = "" if isinstance(error, DataError) else f"{file.path}: "
                loaded.failures.append(f"{place}{as_failure(error)}")
    loaded.warnings += [("guess", f"{listed(paths, 2)}: {text}") for text, paths in doubted.items()]
    loaded.guesses += [text for text in doubts_in(files) if text not in doubted]
    return files


def _report(job: Job, request: Request, tables: Tables, fingerprint: str) -> Made:
    # The owner of the database needs none of these, unless it does the jobs itself.
    from threadpoolctl import threadpool_limits

    from reportgen.assessment.site import Site
    from reportgen.assessment.station import assess_station
    from reportgen.report.files import report_files

    settings, data = job.resolved.settings, read_views(during(tables, request.period), is_period=bool(request.period))
    site = Site(data, settings, replace(request.extras, references=job.references))
    with threadpool_limits(1):  # else the last digit of a long sum would depend on the host's cores
        assessment, hub_wind = assess_station(site, series_sql, job.now)
    document = plain(assessment)
    files, undrawn, problem = report_files(
        assessment, document, request.formats, request.assets, settings.branding, settings.document
    )
    notices = [item.text for item in assessment.assumptions]
    notices += [f"Not assessed ({key}): {reason}" for key, reason in assessment.omitted.items()]
    results = result_tables(document) | {"hub_wind": hub_wind}
    named = {name: rows.with_columns(station_id=pl.lit(data.row.station_id)) for name, rows in results.items()}
    return Made(
        fingerprint, files, problem, named, plain(headline(assessment, site.warnings)), notices, site.warnings + undrawn
    )
