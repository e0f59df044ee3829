"""`reportgen init`: proposes a project file from a folder of data."""

import glob
import json
import os
import re
from pathlib import Path

from reportgen.errors import DataError
from reportgen.listener import Listener
from reportgen.loading.by_hand import side_file_keys
from reportgen.loading.files import StationReader, doubts_in, station_from_name, stations_in, take_file
from reportgen.project.patterns import files_in
from reportgen.project.station import resolve
from reportgen.readers.types import NoWindError
from reportgen.resources import resource
from reportgen.settings.project import Options, Project
from reportgen.wording import printable

_OWN_ENDINGS = (".duckdb", ".wal", ".toml", ".html", ".pdf", ".md", ".py", ".png", ".wtg")


def _text(value: str) -> str:
    return json.dumps(printable(value), ensure_ascii=False)


def _groups(folder: Path) -> dict[tuple[Path, str], list[Path]]:
    """Files whose names differ only in a date, or in a counter of three digits or more, belong together."""
    groups: dict[tuple[Path, str], list[Path]] = {}
    for path in files_in(folder):
        if path.suffix.lower() not in _OWN_ENDINGS and not (path.parent.parent / "index.html").exists():
            stem = station_from_name(path)
            stem = (
                stem
                if re.fullmatch(r"\w{6}-\d{5}", stem)
                else re.sub(r"[-_. ]*(?:(?<!\d)(?:19|20)\d\d|(?<=[-_])\d{3,}$).*", "", stem)
            )
            groups.setdefault((path.parent, stem), []).append(path)
    return groups


def propose(folder: Path, config: Path, database: Path | None, listener: Listener) -> tuple[str, list[str]]:
    """The text of the project file, and its stations."""
    if not folder.is_dir():
        raise DataError(f"{folder}: there is no such folder. Name the one that holds the data files.")

    def relative(path: Path) -> str:
        return Path(os.path.relpath(path, config.parent)).as_posix()

    found: list[tuple[Path, str, list[Path], list[str], list[str]]] = []
    for (parent, stem), paths in _groups(folder).items():
        if side_file_keys(paths[0]):
            continue
        try:
            with listener.working(f"Reading {paths[0]}"):
                file = StationReader("", [], [], []).read(
                    take_file(paths[0], resolve(Project(Options.model_validate({})), ""))
                )
            first, inside = file.recordings[0], stations_in([file])
            comments = [f"{first.format}, {first.kind.replace('_', ' ')} data.", *doubts_in([file]), *first.notices]
        except DataError as error:
            if isinstance(error.__cause__, NoWindError):
                listener.notice(f"Passed over {error}")
                continue
            inside, comments = [], [f"Needs a hint before it loads: {error}"]
        found.append((parent, stem, paths, comments, inside if len(inside) > 1 else [""]))
    tables, names = [], list[str]()
    for parent, stem, paths, comments, sources in found:
        siblings = [other for other in found if other[0] == parent]
        alone = len(siblings) == 1 and parent != folder
        endings = sorted({path.suffix for path in paths})
        if alone or not any(other[1].startswith(stem) for other in siblings if other[1] != stem):
            patterns = [
                f"{glob.escape(relative(parent))}/{'' if alone else glob.escape(stem)}*{ending}" for ending in endings
            ]
        else:  # a pattern would catch another station's files
            patterns = [relative(path) for path in paths]
        for source in sources:
            name = base = source or (parent.resolve().name if alone or not stem else stem)
            while name.casefold() in map(str.casefold, names):
                name = f"{base}-{len(names) + 1}"
            names.append(name)
            lines = [f"# {' '.join(printable(comment).split())}" for comment in comments]
            lines += [f"[stations.{name if re.fullmatch(r'[A-Za-z0-9_-]+', name) else _text(name)}]"]
            lines += [f"files = [{', '.join(_text(pattern.removeprefix('./')) for pattern in patterns)}]"]
            lines += [f"source_station = {_text(source)}"] if source else []
            for path in sorted(parent.iterdir()):
                if path.is_file() and (keys := side_file_keys(path)):
                    key = "metadata" if "metadata" in keys else "cleaning.log"
                    lines.append(f"{'' if len(siblings) == 1 else '# '}{key} = {_text(relative(path))}")
            tables.append("\n".join(lines))
    head = resource("data", "project.toml").read_text(encoding="utf-8")
    head = head.replace('"wind.duckdb"', _text(relative(database))) if database else head
    return "\n".join([head, *(table + "\n" for table in tables)]), names
