"""Puts a report's files in place, and notes that it stands there."""

import json
from contextlib import suppress
from pathlib import Path

from reportgen.batch.job import Made
from reportgen.errors import DataError
from reportgen.output import safe_name, write_files
from reportgen.project.protected import Protected
from reportgen.store.database import Database
from reportgen.store.results import save_report, standing_row

_KINDS = ("json", "xlsx", "html", "pdf")


def publish(database: Database, output: Path, station_id: str, made: Made, protected: Protected) -> list[Path]:
    """Call it under the write lock, so that two runs at once cannot mix their files and results."""
    name, before = safe_name(station_id), standing_row(database, station_id, output)
    places = {kind: f"{name}/{name}.{kind}" for kind in _KINDS}
    files = {output / places[kind]: made.files[kind] for kind in _KINDS if kind in made.files}
    earlier = [place for place in (before["files"] if before else ()) if (output / place).is_file()]
    for path in files:
        if path.relative_to(output).as_posix() not in earlier:
            protected.check(path, "--out")
    others = [place for place in earlier if output / place not in files]
    if before and before["fingerprint"] != made.fingerprint:
        for place in others:
            _mark_outdated(output / place)
        others = []
    write_files(files)
    for path in files:
        with suppress(OSError):
            _outdated(path).unlink()
    row = {
        "station_id": station_id,
        "folder": str(output.resolve()),
        "fingerprint": made.fingerprint,
        "issued_at": made.tables["reports"]["issued_at"].item(),
        "files": [place for kind, place in places.items() if kind in made.files or place in others],
        "headline": json.dumps(made.headline),
    }
    save_report(database, row)
    return list(files)


def _outdated(path: Path) -> Path:
    return path.with_name(f"{path.stem}.outdated{path.suffix}")


def _mark_outdated(path: Path) -> None:
    """A format that is no longer asked for must not pass for part of the newer report."""
    try:
        path.replace(_outdated(path))
    except OSError as error:
        raise DataError(f"{path} is outdated, and cannot be renamed ({error.strerror}). Close or move it.") from error
