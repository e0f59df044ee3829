"""The work for one station. Plain data goes in and comes back, so it can run in another process or on another host."""

from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

import polars as pl

from reportgen.batch.requests import Request
from reportgen.errors import DataError
from reportgen.results.inputs import StationData
from reportgen.results.shape import plain
from reportgen.store.results import table_texts
from reportgen.store.stations import series_sql
from reportgen.version import __version__

if TYPE_CHECKING:
    from reportgen.results.assessment import Assessment


@dataclass(frozen=True)
class Job:
    request: Request
    data: StationData
    references: tuple[StationData, ...]
    formats: tuple[str, ...]
    issued_at: datetime
    program_version: str = __version__


@dataclass(frozen=True)
class Made:
    files: dict[str, bytes]
    pdf_problem: str | None
    tables: dict[str, str]
    hub_wind: pl.DataFrame
    headline: dict[str, Any]
    notices: tuple[str, ...]


def assess_job(job: Job) -> "tuple[Assessment, pl.DataFrame]":
    from threadpoolctl import threadpool_limits

    from reportgen.assessment.site import Extras, Site
    from reportgen.assessment.station import assess_station

    request = job.request
    site = Site(
        job.data, request.settings, Extras(request.curve, request.load, request.irradiance_table, job.references)
    )
    with threadpool_limits(1):  # else the last digit of a long sum would depend on the host's cores
        return assess_station(site, series_sql, job.issued_at)


def _headline(a: "Assessment") -> dict[str, Any]:
    energy = a.energy if a.energy and a.energy.is_annual else None
    failed = [channel.channel for channel in a.quality.channels if channel.failed_since]
    return {
        "name": a.station.name,
        "kind": a.station.kind,
        "verdict": a.verdict.headline,
        "grade": a.evidence.grade,
        "speed_100m_ms": a.verdict.speed_100m_ms,
        "p50_mwh": energy and energy.p50_mwh,
        "p90_mwh": energy and energy.p90_mwh and energy.p90_mwh.year_10,
        "capacity_factor": energy and energy.capacity_factor,
        "warnings": [
            *(f"{name} has no valid values at the end of the record." for name in failed[:4]),
            *([f"Recovery is {a.quality.recovery:.0%}."] if a.quality.recovery < 0.9 else []),
            *([f"{a.quality.conflicts:,} values conflict between files."] if a.quality.conflicts else []),
            *(["The report covers a selected period."] if a.station.is_period else []),
        ],
    }


def make_report(job: Job) -> Made:
    from reportgen.report.files import report_files

    if job.program_version != __version__:
        raise DataError(
            f"a worker has reportgen {__version__}, not {job.program_version}. Install one version on all hosts."
        )
    assessment, hub_wind = assess_job(job)
    document, settings = plain(assessment), job.request.settings
    files, notices, problem = report_files(
        assessment, document, job.formats, job.request.assets, settings.branding, settings.document
    )
    notices += [item.text for item in assessment.assumptions]
    notices += [f"Not assessed ({key}): {reason}" for key, reason in assessment.omitted.items()]
    return Made(files, problem, table_texts(document), hub_wind, plain(_headline(assessment)), tuple(notices))
