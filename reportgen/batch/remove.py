"""Takes files and stations out of the database."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from reportgen.batch.due import Task
from reportgen.batch.on_request import done_here
from reportgen.batch.owner import catalog_of, hand_out
from reportgen.errors import DataError, UsageError
from reportgen.project.station import resolve
from reportgen.settings.project import Project
from reportgen.store.access import writing
from reportgen.store.stations import commit, drop_station
from reportgen.wording import counted, listed, nearest


def _named(rows: list[dict[str, Any]], file: str) -> list[dict[str, Any]]:
    by_path = [row for row in rows if row["path"] == str(Path(file).resolve())]
    return by_path or [
        row for row in rows if row["name"] == file or (len(file) >= 8 and row["sha256"].startswith(file))
    ]


def remove(
    project: Project, target: str | None, station_id: str | None, file: str | None, gone: bool = False
) -> list[str]:
    """`target` is a station, or else a file. A file leaves the station given, or all that have it.

    `gone` picks only the values that the station's files no longer hold.
    """
    options, catalog = project.options, catalog_of(project.options)
    rows = [row for files in catalog.files.values() for row in files]
    if target is not None:
        if file is None and (station_id is not None or (target not in catalog.rows and _named(rows, target))):
            file = target
        else:
            station_id = target
    if station_id is None and file is None and not gone:
        raise UsageError("name what to remove: a station, --file FILE or --gone.")
    if station_id is not None:
        catalog.check_has(station_id)
        rows = catalog.files[station_id]
    if file is not None:
        known, rows = [row["name"] for row in rows], _named(rows, file)
        if not rows:
            like = nearest(Path(file).name, known)
            raise DataError(f"no loaded file is called {file!r}.{like} The table source_files lists them.")
        if len(paths := {row["path"] for row in rows}) > 1:
            raise UsageError(f"{file!r} fits several files: {listed(sorted(paths))}. Give the whole path.")
    if gone and not (rows := [row for row in rows if row["is_gone"]]):
        return ["Nothing was removed: the last run found every file in place."]
    done = []
    with writing(options.database, options.wait_s) as database:
        for name in dict.fromkeys(row["station_id"] for row in rows):
            file_ids = [row["file_id"] for row in rows if row["station_id"] == name]
            names = listed(dict.fromkeys(row["name"] for row in rows if row["station_id"] == name))
            if file is not None or gone:
                job = hand_out(database, Task(resolve(project, name, catalog.memory(name))))
                if set(job.stored["source_files"]["file_id"]) - set(file_ids):
                    commit(database, name, done_here(replace(job, dropped=file_ids)).changes)
                    done.append(f"Removed {'what was kept of ' * gone}{names} from station {name}.")
                    continue
            drop_station(database, name)
            done.append(f"Removed station {name} with {counted(len(file_ids), 'file')}.")
    return done
