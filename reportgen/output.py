"""Writes files so that a final name never holds half of one, and keeps users' text out of paths."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from reportgen.errors import DataError

_RESERVED = re.compile(r"(?i)(?:con|prn|aux|nul|com\d|lpt\d)(?:\..*)?|index\.html")


def safe_name(station_id: str) -> str:
    """The identifier itself if every system can use it as a file name; else a likeness with a hash."""
    name = re.sub(r"[^\w .+@-]+", "_", unicodedata.normalize("NFC", station_id)).strip(" .-")
    if name == station_id and len(name.encode()) <= 100 and not _RESERVED.fullmatch(name):
        return name
    likeness = re.sub(r"[._ ]+", "_", name).strip("_")[:24] or "station"
    return f"{likeness}-{hashlib.sha256(station_id.encode()).hexdigest()[:8]}"


@contextmanager
def drafts(*paths: Path) -> Iterator[list[Path]]:
    """Temporary names to write to. Only if all are written do they take the place of `paths`."""
    # A pipe or a device must be written to, not replaced.
    names = [
        path if path.exists() and not (path.is_file() or path.is_dir()) else path.with_name(f".{path.name}.tmp")
        for path in paths
    ]
    moves = [(name, path) for name, path in zip(names, paths, strict=True) if name != path]
    try:
        for name, path in moves:
            path.parent.mkdir(parents=True, exist_ok=True)
            name.unlink(missing_ok=True)
        yield names
        for name, _ in moves:
            with name.open("r+b") as file:
                os.fsync(file.fileno())
        for name, path in moves:
            name.replace(path)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise DataError(
            f"{paths[0] if len(paths) == 1 else paths[0].parent} cannot be written ({error.strerror or error}). "
            "Check the "
            "path, its permissions and the free space; what stood there before is kept."
        ) from error
    finally:
        for name, _ in moves:
            with suppress(OSError):
                name.unlink(missing_ok=True)


def write_files(contents: dict[Path, bytes]) -> None:
    with drafts(*contents) as names:
        for name, content in zip(names, contents.values(), strict=True):
            name.write_bytes(content)
