"""Takes files and stations out of the database."""

from pathlib import Path
from typing import Any

from reportgen.batch.loading import earlier_state
from reportgen.batch.preparing import prepare
from reportgen.batch.station_settings import resolve
from reportgen.errors import DataError, UsageError
from reportgen.settings.project import Project
from reportgen.store import files as stored
from reportgen.store.opening import reading_current, writing
from reportgen.store.stations import station_ids, unknown_station
from reportgen.wording import counted, listed, nearest


def _named(rows: list[dict[str, Any]], file: str) -> list[dict[str, Any]]:
    by_path = [row for row in rows if row["path"] == str(Path(file).resolve())]
    return by_path or [
        row for row in rows if row["name"] == file or (len(file) >= 8 and row["sha256"].startswith(file))
    ]


def remove(project: Project, target: str | None, station_id: str | None, file: str | None) -> list[str]:
    """`target` is a station, or else a file. A file leaves the station given, or all that have it."""
    options = project.options
    with reading_current(options.database, options.wait_s) as database:
        known, rows = station_ids(database), stored.source_files(database)
    if target is not None:
        if file is None and (station_id is not None or (target not in known and _named(rows, target))):
            file = target
        else:
            station_id = target
    if station_id is None and file is None:
        raise UsageError("name what to remove: a station, or --file FILE.")
    if station_id is not None and station_id not in known:
        raise unknown_station(station_id, known)
    with writing(options.database, options.wait_s) as database:
        rows = stored.source_files(database, station_id)
        if file is not None:
            names, rows = [row["name"] for row in rows], _named(rows, file)
            if not rows:
                raise DataError(
                    f"no loaded file is called {file!r}.{nearest(Path(file).name, names)} The table source_files lists "
                    "them."
                )
            if len(paths := {row["path"] for row in rows}) > 1:
                raise UsageError(f"{file!r} fits several files: {listed(sorted(paths))}. Give the whole path.")
        done = []
        for name in dict.fromkeys(row["station_id"] for row in rows):
            earlier = earlier_state(database, name)
            file_ids = [row["file_id"] for row in rows if row["station_id"] == name]
            if len(file_ids) == len(earlier.files):
                stored.drop_station(database, name)
                done.append(f"Removed station {name} with {counted(len(file_ids), 'file')}.")
            else:
                stored.drop_files(database, name, file_ids)
                prepare(database, name, resolve(project, name, {}, earlier.memory))
                done.append(f"Removed {rows[0]['name']} from station {name}.")
        return done
