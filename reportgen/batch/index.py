"""index.html: every station of the output folder, ranked, with its freshness and warnings."""

import json
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote

from reportgen.errors import SideFileError
from reportgen.output import write_files
from reportgen.project.period import utc_now
from reportgen.project.protected import Protected
from reportgen.project.request import read_assets
from reportgen.report.assets import Assets
from reportgen.settings.project import Project
from reportgen.store.database import Database
from reportgen.store.results import reports_in
from reportgen.store.runs import alarms, scheduled_stations
from reportgen.store.stations import station_rows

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


_MOST_ALARMS = 6


def write_index(database: Database, project: Project, protected: Protected) -> None:
    """Call it under the write lock."""
    from reportgen.report.pages import fill, with_fonts

    folder, now = project.options.output, utc_now()
    reports, stations = reports_in(database, folder), station_rows(database)
    warnings: dict[str, list[str]] = {}
    for alarm in alarms(database):
        warnings.setdefault(alarm["station_id"], []).append(
            "Failed: " * (alarm["event"] == "failed") + alarm["message"]
        )
    left = scheduled_stations(database) - set(project.stations) if project.path else set()
    alarmed = {name for name in warnings if name in project.stations or name in stations}
    rows: list[dict[str, Any]] = []
    for station_id in sorted({*reports, *alarmed} - left):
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
                "warnings": list(dict.fromkeys([*warnings.get(station_id, [])[:_MOST_ALARMS], *entry["warnings"]])),
            }
        )
    rows.sort(key=lambda row: -(row["speed_100m_ms"] or -1))
    shared = project.settings(project.defaults)
    try:
        assets = read_assets(shared)
    except SideFileError:
        assets = Assets()  # the stations have failed for it, and this page must show that
    protected.check(folder / "index.html", "--out")
    write_files(
        {folder / "index.html": with_fonts(fill("index.html", assets, shared.branding, rows=rows, now=now)).encode()}
    )
