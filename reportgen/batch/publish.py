"""Puts a report's files in place, and notes that it stands there."""

import json
from pathlib import Path

from reportgen.batch.job import Made
from reportgen.output import safe_name, write_files
from reportgen.store.database import Database
from reportgen.store.results import save_report


def publish(database: Database, output: Path, station_id: str, made: Made) -> list[Path]:
    """Call it under the write lock, so that two runs at once cannot mix their files and results."""
    name = safe_name(station_id)
    files = {
        f"{name}/{name}.{kind}": made.files[kind] for kind in ("json", "xlsx", "html", "pdf") if kind in made.files
    }
    write_files({output / path: content for path, content in files.items()})
    row = {
        "station_id": station_id,
        "folder": str(output.resolve()),
        "fingerprint": "" if made.pdf_problem else made.fingerprint,
        "issued_at": made.tables["reports"]["issued_at"].item(),
        "files": list(files),
        "headline": json.dumps(made.headline),
    }
    save_report(database, row)
    return [output / path for path in files]
