"""Reads files into recordings, away from the database, and decides which station each belongs to."""

import glob
import hashlib
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from reportgen.batch.station_settings import blaming
from reportgen.errors import DataError
from reportgen.readers.containers import is_clutter, read_bytes
from reportgen.readers.types import Hints, Recording, Sensor
from reportgen.readers.wind_file import read_wind_file
from reportgen.settings.station import StationSettings
from reportgen.store.files import FileFacts
from reportgen.wording import listed, printable


@dataclass(frozen=True)
class Earlier:
    """What the database already holds of a station."""

    memory: str | None = None
    files: list[dict[str, Any]] = field(default_factory=list)
    channels: list[dict[str, Any]] = field(default_factory=list)
    being_read: frozenset[str] = frozenset()

    def while_reading(self, paths: Iterable[Path]) -> "Earlier":
        """An earlier reading of these files must not decide how they are read now."""
        return replace(self, being_read=frozenset(map(stored_path, paths)))


def stored_path(path: Path) -> str:
    return printable(str(path.resolve()))


@dataclass(frozen=True)
class ReadFile:
    path: Path
    facts: FileFacts
    recordings: tuple[Recording, ...]  # none if the station has this very file already
    extends: frozenset[str] = frozenset()  # hashes of earlier versions that are the start of this one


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


def _hints(settings: StationSettings, earlier: Earlier, sha256: str) -> Hints:
    others = [file for file in earlier.files if file["path"] not in earlier.being_read and file["sha256"] != sha256]
    keys = {key for file in others for key in file["channel_keys"]}
    channels = [row for row in earlier.channels if row["channel_key"] in keys]
    uses = Counter(row["column_name"] for row in channels)
    return Hints(
        settings.speed,
        settings.direction,
        settings.time,
        settings.height_m,
        settings.unit,
        settings.date_order,
        settings.timezone,
        settings.stamp,
        settings.missing,
        sensors={name: Sensor(s.quantity, s.height_m, s.boom_deg) for name, s in settings.sensors.items()},
        station_timezone=next((file["clock"] for file in reversed(others) if file["clock"]), None),
        station_step_s=others[-1]["step_s"] if others else None,
        station_heights_m={
            row["column_name"]: row["height_m"]
            for row in channels
            if row["quantity"] == "speed" and not row["height_assumed"] and uses[row["column_name"]] == 1
        },
        station_units={row["column_name"]: row["source_unit"] for row in channels},
    )


def read_file(
    path: Path, settings: StationSettings, hints: str, earlier: Earlier, may_be_growing: bool = False
) -> ReadFile:
    with blaming(path):
        # Taken before the bytes, so that a file which grows meanwhile looks changed to the next run.
        modified_ns = path.stat().st_mtime_ns if path.is_file() else 0
        data = read_bytes(path)
        where, sha256 = stored_path(path), hashlib.sha256(data).hexdigest()
        facts = FileFacts(printable(path.name), where, sha256, len(data), modified_ns, False)
        same = [file for file in earlier.files if file["sha256"] == sha256 and file["hints"] == hints]
        if same and (may_be_growing or not same[0]["last_line_held"]):
            return ReadFile(path, facts, ())
        recordings, held = read_wind_file(data, path.name, _hints(settings, earlier, sha256), may_be_growing)
    extends = frozenset(
        file["sha256"]
        for file in earlier.files
        if file["path"] == where and hashlib.sha256(data[: file["size_bytes"]]).hexdigest() == file["sha256"]
    )
    return ReadFile(path, replace(facts, last_line_held=held), tuple(recordings), extends)


def stations_in(files: list[ReadFile]) -> list[str]:
    return sorted(
        {recording.source_station for file in files for recording in file.recordings if recording.source_station}
    )


def only_station(file: ReadFile, source_station: str) -> ReadFile:
    wanted = source_station.casefold()
    kept = tuple(r for r in file.recordings if (r.source_station or source_station).casefold() == wanted)
    if file.recordings and not kept:
        raise DataError(f"{file.path}: it has no station {source_station!r}, only {listed(stations_in([file]))}.")
    return replace(file, recordings=kept)
