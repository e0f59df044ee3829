"""index.html: every station of the output folder, ranked, with its freshness and warnings."""

import json
from collections.abc import Mapping
from datetime import datetime, timedelta
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote

from reportgen.output import write_files
from reportgen.project.period import utc_now
from reportgen.project.request import read_assets
from reportgen.results.inputs import StationRow
from reportgen.settings.project import Project
from reportgen.store.database import Database
from reportgen.store.results import reports_in
from reportgen.store.stations import station_rows
from reportgen.wording import span_words

_NO_REPORT: dict[str, Any] = {
    "kind": "measured",
    "verdict": "No report yet",
    "grade": None,
    "speed_100m_ms": None,
    "p50_mwh": None,
    "p90_mwh": None,
    "capacity_factor": None,
    "warnings": [],
}
_LINK_ORDER = (".html", ".pdf", ".xlsx", ".json")


def silence(row: StationRow, after_days: float, now: datetime) -> str | None:
    """A warning if a logger has delivered nothing for too long. Models and synthetic records have no logger."""
    days = (now - row.last_time_utc - timedelta(seconds=row.step_s)).total_seconds() / 86400
    if row.kind == "measured" and after_days and days > after_days:
        return f"The logger is silent: no data for {span_words(days)}, since {row.last_time_utc:%Y-%m-%d %H:%M} UTC."
    return None


def write_index(database: Database, project: Project, warnings: Mapping[str, list[str]]) -> None:
    """Call it under the write lock. `warnings` are by station, and add to those of each station's report."""
    from reportgen.report.pages import fill, with_fonts

    folder, now = project.options.output, utc_now()
    reports, stations = reports_in(database, folder), station_rows(database)
    rows: list[dict[str, Any]] = []
    for station_id in sorted({*reports, *(name for name, texts in warnings.items() if texts)}):
        report, station = reports.get(station_id), stations.get(station_id)
        entry: dict[str, Any] = json.loads(report["headline"]) if report else _NO_REPORT | {"name": station_id}
        paths = sorted(
            map(PurePosixPath, report["files"] if report else ()), key=lambda path: _LINK_ORDER.index(path.suffix)
        )
        rows.append(
            entry
            | {
                "links": [(path.suffix[1:].upper(), quote(str(path))) for path in paths],
                "issued_at": report["issued_at"] if report else None,
                "last_data": station.last_time_utc if station and station.kind != "typical_year" else None,
                "warnings": [*warnings.get(station_id, ()), *entry["warnings"]],
            }
        )
    rows.sort(key=lambda row: -(row["speed_100m_ms"] or -1))
    shared = project.settings(project.defaults)
    assets = read_assets(shared)
    write_files(
        {folder / "index.html": with_fonts(fill("index.html", assets, shared.branding, rows=rows, now=now)).encode()}
    )
