"""The warnings of a scheduled run that follow from what is stored, once the loading is done."""

import shlex
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from reportgen.results.inputs import StationRow
from reportgen.settings.project import PROJECT_FILE, Project
from reportgen.store.database import Database
from reportgen.store.stations import update_files
from reportgen.version import __version__
from reportgen.wording import counted, listed, span_words

_MOST_NAMED = 12


def silence(row: StationRow, after_days: float, now: datetime) -> str | None:
    """A warning if a logger has delivered nothing for too long. Models and synthetic records have no logger."""
    days = (now - row.last_time_utc - timedelta(seconds=row.step_s)).total_seconds() / 86400
    if row.kind == "measured" and after_days and days > after_days:
        return f"The logger is silent: no data for {span_words(days)}, since {row.last_time_utc:%Y-%m-%d %H:%M} UTC."
    return None


def _drop_command(project: Project, station_id: str) -> str:
    words = (
        ["reportgen", "remove", "--station", station_id]
        if station_id[0] == "-"
        else ["reportgen", "remove", station_id]
    )
    words += ["--gone"] if project.path == PROJECT_FILE else ["--gone", "--config", str(project.path)]
    return shlex.join(words + (["--db", str(project.options.database)] if "database" in project.given else []))


def _named(rows: list[dict[str, Any]], most: int = _MOST_NAMED) -> str:
    return listed(dict.fromkeys(row["path"] for row in rows), most)


def gone_files(
    database: Database, project: Project, station_id: str, rows: list[dict[str, Any]], now: datetime
) -> Iterator[tuple[str, str]]:
    """The code and text of each warning about `rows`, the station's gone files. Only a mixed station is told again."""
    command = _drop_command(project, station_id)
    if untold := [row for row in rows if not row["gone_since"]]:
        first, last = min(row["first_time_utc"] for row in untold), max(row["last_time_utc"] for row in untold)
        yield (
            "file_gone",
            f"The station's files no longer hold {counted(sum(row['rows'] for row in untold), 'row')} from "
            f"{first:%Y-%m-%d} to {last:%Y-%m-%d}, which came from {_named(untold)}. They are kept, and the view "
            f"gone_files lists them. `{command}` drops them.",
        )
        update_files(database, {row["file_id"]: {"gone_since": now} for row in untold})
    if unchecked := [row for row in rows if __version__ not in (row["program_version"], row["unchecked_by"])]:
        yield (
            "unchecked_file",
            f"This release could not check {_named(unchecked, len(unchecked))}, which an earlier one read and may "
            "have read differently. Put it back among the station's files to have it read again.",
        )
        update_files(database, {row["file_id"]: {"unchecked_by": __version__} for row in unchecked})
    if mixed := [row for row in rows if row["is_mixed"]]:
        yield (
            "mixed_station",
            f"The station is now mixed: {_named(mixed)} is gone, and keeps the unit, height or clock that it was "
            f"read with before the settings changed. Put it back to have it read again, or drop it: `{command}`.",
        )
