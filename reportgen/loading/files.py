"""Finds wind files and takes their bytes, which is all that needs the disk. Any host can then read them."""

import glob
import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reportgen.errors import DataError
from reportgen.project.station import blaming
from reportgen.readers.containers import is_clutter, read_bytes
from reportgen.readers.types import Hints, Recording, Sensor
from reportgen.readers.wind_file import read_wind_file
from reportgen.settings.station import StationSettings
from reportgen.version import __version__
from reportgen.wording import listed, printable


@dataclass(frozen=True)
class FileFacts:
    """Columns of source_files."""

    name: str
    path: str
    sha256: str
    size_bytes: int
    modified_ns: int
    hints: str
    last_line_held: bool = False

    def is_read_as(self, row: dict[str, Any]) -> bool:
        now = (self.sha256, self.hints, self.last_line_held, __version__)
        return now == (row["sha256"], row["hints"], row["last_line_held"], row["program_version"])


@dataclass(frozen=True)
class RawFile:
    path: Path
    facts: FileFacts
    content: bytes
    may_be_growing: bool = False


@dataclass(frozen=True)
class ReadFile:
    path: Path
    facts: FileFacts
    recordings: tuple[Recording, ...]  # none if the station has this very file already
    extends: frozenset[str] = frozenset()  # hashes of earlier versions that are the start of this one


def stored_path(path: Path) -> str:
    return printable(str(path.resolve()))


def files_in(folder: Path) -> list[Path]:
    found = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path for path in found if not is_clutter(path.relative_to(folder).as_posix()))


def matching(pattern: str, folder: Path) -> list[Path]:
    """The files that a project file's pattern names; a folder stands for all that it holds."""
    exact = folder / Path(pattern).expanduser()
    found = glob.glob(str(Path(pattern).expanduser()), root_dir=folder, recursive=True)  # noqa: PTH207
    names = [exact] if exact.exists() else [folder / name for name in found]
    return sorted(
        file for name in names for file in (files_in(name) if name.is_dir() else [name]) if not is_clutter(file.name)
    )


def station_from_name(path: Path) -> str:
    name = printable(path.resolve().name if path.is_dir() else path.name)
    if not path.is_dir():
        name = re.sub(r"(?:\.[A-Za-z]\w{1,6})?(?:\.gz|\.zip)?$", "", name, count=1, flags=re.IGNORECASE) or name
    return re.sub(r"^(\w{6}-\d{5})-\d{4}$", r"\1", name)  # ISD-Lite has one file a year


def take_file(path: Path, hints: str, may_be_growing: bool = False) -> RawFile:
    with blaming(path):
        # Taken before the bytes, so that a file which grows meanwhile looks changed to the next run.
        modified_ns = path.stat().st_mtime_ns if path.is_file() else 0
        content = read_bytes(path)
    sha256 = hashlib.sha256(content).hexdigest()
    facts = FileFacts(printable(path.name), stored_path(path), sha256, len(content), modified_ns, hints)
    return RawFile(path, facts, content, may_be_growing)


class StationReader:
    """Reads a station's files. What its other files established fills in where one is silent."""

    def __init__(
        self, station_id: str, files: list[dict[str, Any]], channels: list[dict[str, Any]], paths: Iterable[str]
    ) -> None:
        """An earlier reading of the files at `paths` must not decide how they are read now."""
        being_read = set(paths)
        self._station_id, self._files, self._channels = station_id, files, channels
        self._others = [file for file in files if file["path"] not in being_read]

    def _hints(self, facts: FileFacts) -> Hints:
        others = [file for file in self._others if file["sha256"] != facts.sha256]
        keys = {key for file in others for key in file["channel_keys"]}
        channels = [row for row in self._channels if row["channel_key"] in keys]
        uses, given = Counter(row["column_name"] for row in channels), StationSettings(**json.loads(facts.hints))
        return Hints(
            **given.model_dump(include=set(Hints.__annotations__) - {"sensors"}),
            sensors={name: Sensor(s.quantity, s.height_m, s.boom_deg) for name, s in given.sensors.items()},
            station_timezone=next((file["clock"] for file in reversed(others) if file["clock"]), None),
            station_step_s=others[-1]["step_s"] if others else None,
            station_heights_m={
                row["column_name"]: row["height_m"]
                for row in channels
                if row["quantity"] == "speed" and not row["height_assumed"] and uses[row["column_name"]] == 1
            },
            station_units={row["column_name"]: row["source_unit"] for row in channels},
        )

    def read(self, raw: RawFile) -> ReadFile:
        if any(raw.facts.is_read_as(row) for row in self._files):
            return ReadFile(raw.path, raw.facts, ())
        with blaming(raw.path):
            recordings, held = read_wind_file(raw.content, raw.path.name, self._hints(raw.facts), raw.may_be_growing)
        extends = frozenset(
            row["sha256"]
            for row in self._files
            if row["path"] == raw.facts.path
            and hashlib.sha256(raw.content[: row["size_bytes"]]).hexdigest() == row["sha256"]
        )
        return ReadFile(raw.path, replace(raw.facts, last_line_held=held), tuple(recordings), extends)

    def own_part(self, file: ReadFile) -> ReadFile | None:
        """The station's recordings; None if the file holds several stations and nothing says which this is."""
        inside, name = stations_in([file]), self._station_id.casefold()
        namesake = next((source for source in inside if source.casefold() == name), None)
        if not (wanted := json.loads(file.facts.hints).get("source_station") or namesake):
            return file if len(inside) < 2 else None
        kept = tuple(r for r in file.recordings if (r.source_station or wanted).casefold() == wanted.casefold())
        if file.recordings and not kept:
            raise DataError(f"{file.path}: it has no station {wanted!r}, only {listed(inside)}.")
        return replace(file, recordings=kept)


def stations_in(files: list[ReadFile]) -> list[str]:
    return sorted({part.source_station for file in files for part in file.recordings if part.source_station})
