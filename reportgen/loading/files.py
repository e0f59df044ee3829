"""Finds wind files and takes their bytes, which is all that needs the disk. Any host can then read them."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reportgen.cleaning.clocks import on_one_clock
from reportgen.errors import DataError
from reportgen.project.station import Resolved, blaming
from reportgen.readers.containers import read_bytes
from reportgen.readers.netcdf import is_netcdf, twin_name
from reportgen.readers.types import Hints, Recording, Sensor
from reportgen.readers.units import STORED
from reportgen.readers.wind_file import read_wind_file
from reportgen.settings.sensors import reading_facts
from reportgen.settings.station import READING_KEYS, StationSettings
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
    changed_ns: int
    hints: str
    project_hints: str
    grid_position: str
    is_followed: bool
    last_line_held: bool = False

    def is_read_as(self, row: dict[str, Any]) -> bool:
        now = (self.sha256, self.hints, self.last_line_held, __version__)
        is_same = now == (row["sha256"], row["hints"], row["last_line_held"], row["program_version"])
        is_moved = row["grid_position"] not in (None, self.grid_position) and self.grid_position != "null"
        return is_same and not is_moved and not row["is_partial"]


@dataclass(frozen=True)
class Succession:
    """How a file follows on those that stood at its path."""

    replaces: tuple[int, ...] = ()  # their file_ids
    grown_from: str | None = None  # the hash of one that it begins with, and that must be read again
    is_restored: bool = False  # its content is stored already, but another version has stood here since


NO_SUCCESSION = Succession()


@dataclass(frozen=True)
class RawFile:
    path: Path
    facts: FileFacts
    content: bytes
    may_be_growing: bool = False
    succession: Succession = NO_SUCCESSION
    twin: bytes = b""  # the file beside it that may hold the wind's other component


@dataclass(frozen=True)
class ReadFile:
    path: Path
    facts: FileFacts
    recordings: tuple[Recording, ...]  # none if the station has this very file already
    succession: Succession = NO_SUCCESSION


def stored_path(path: Path) -> str:
    return printable(str(path.resolve()))


def position_text(resolved: Resolved) -> str:
    return json.dumps(resolved.position)


def station_from_name(path: Path) -> str:
    name = printable(path.resolve().name if path.is_dir() else path.name)
    if not path.is_dir():
        name = re.sub(r"(?:\.[A-Za-z]\w{1,6})?(?:\.gz|\.zip)?$", "", name, count=1, flags=re.IGNORECASE) or name
    return re.sub(r"^(\w{6}-\d{5})-\d{4}$", r"\1", name)  # ISD-Lite has one file a year


def take_file(path: Path, resolved: Resolved, hints: str | None = None, is_followed: bool = False) -> RawFile:
    with blaming(path):
        try:  # before the bytes, so that a file which grows meanwhile looks changed to the next run
            status = path.stat()
        except OSError:
            status = None  # reading it gives the message
        content = read_bytes(path)
        other = path.with_name(twin_name(path.name)) if is_netcdf(content) else path
        twin = read_bytes(other) if other != path and other.is_file() else b""
    facts = FileFacts(
        name=printable(path.name),
        path=stored_path(path),
        sha256=hashlib.sha256(content).hexdigest(),
        size_bytes=len(content),
        modified_ns=status.st_mtime_ns if status else 0,
        changed_ns=status.st_ctime_ns if status else 0,
        hints=hints or resolved.hints,
        project_hints=resolved.project_hints,
        grid_position=position_text(resolved),
        is_followed=is_followed,
    )
    return RawFile(path, facts, content, twin=twin)


class StationReader:
    """Reads a station's files. What its other files established fills in where one is silent."""

    def __init__(
        self, station_id: str, files: list[dict[str, Any]], channels: list[dict[str, Any]], paths: Iterable[str]
    ) -> None:
        """An earlier reading of the files at `paths` must not decide how they are read now."""
        being_read = set(paths)
        self._station_id, self._files = station_id, files
        hashes = {file["sha256"] for file in files if file["path"] in being_read}
        others = [file for file in files if file["sha256"] not in hashes]
        keys = {key for file in others for key in file["channel_keys"]}
        channels = [row for row in channels if row["channel_key"] in keys]
        uses = Counter(row["column_name"] for row in channels)
        self._zone = next((file["clock"] for file in reversed(others) if file["clock"]), None)
        self._step_s = others[-1]["step_s"] if others else None
        self._units = {row["column_name"]: row["source_unit"] for row in channels}
        self._heights_m = {
            row["column_name"]: row["height_m"]
            for row in channels
            if row["quantity"] == "speed" and not row["height_assumed"] and uses[row["column_name"]] == 1
        }

    def _hints(self, given: StationSettings, facts: FileFacts) -> Hints:
        latitude, longitude = json.loads(facts.grid_position) or (None, None)
        # A file that has grown or was corrected must not turn to a zone or unit that other files have brought since.
        before = [row for row in self._files if (row["path"], row["hints"]) == (facts.path, facts.hints)][-1:]
        had_no_zone = any(row["clock"] is None for row in before)
        had_no_unit = any(doubt["code"] == "unit" for row in before for doubt in json.loads(row["doubts"] or "[]"))
        return Hints(
            **given.model_dump(include=set(Hints.__annotations__) & set(READING_KEYS)),
            sensors={name: Sensor(**own) for name, own in reading_facts(given.sensors, given.metadata_periods).items()},
            latitude=latitude,
            longitude=longitude,
            station_timezone=None if had_no_zone else self._zone,
            station_step_s=self._step_s,
            station_heights_m=dict(self._heights_m),
            station_units={} if had_no_unit else dict(self._units),
        )

    def _learn(self, recording: Recording) -> None:
        """So that files which come together are read as if they had come one by one."""
        self._zone, self._step_s = recording.clock or self._zone, recording.step_s
        for channel in recording.channels:
            if channel.quantity == "speed" and channel.height_m and not channel.height_assumed:
                self._heights_m[channel.name] = channel.height_m
            if channel.source_unit != STORED[channel.quantity][0] or channel.name in self._units:
                self._units[channel.name] = channel.source_unit

    def read(self, raw: RawFile) -> ReadFile:
        if not raw.succession.is_restored and any(raw.facts.is_read_as(row) for row in self._files):
            return ReadFile(raw.path, raw.facts, ())
        given = StationSettings(**json.loads(raw.facts.hints))
        with blaming(raw.path):
            hints = self._hints(given, raw.facts)
            recordings, held = read_wind_file(raw.content, raw.path.name, hints, raw.may_be_growing, raw.twin)
        recordings = [on_one_clock(recording, given) for recording in recordings]
        file = ReadFile(raw.path, replace(raw.facts, last_line_held=held), tuple(recordings), raw.succession)
        if len(stations_in([file])) < 2:
            self._learn(recordings[-1])
        return file

    def own_part(self, file: ReadFile) -> ReadFile | None:
        """The station's recordings; None if the file holds several stations and nothing says which this is."""
        inside, name = stations_in([file]), self._station_id.casefold()
        namesake = next((source for source in inside if source.casefold() == name), None)
        before = {row["source_station"] for row in self._files if row["sha256"] == file.facts.sha256}
        if len(inside) > 1 and len(before) == 1:  # `load` has split this very file among stations
            namesake = namesake or before.pop()
        if not (wanted := json.loads(file.facts.hints).get("source_station") or namesake):
            return file if len(inside) < 2 else None
        kept = tuple(r for r in file.recordings if (r.source_station or wanted).casefold() == wanted.casefold())
        if file.recordings and not kept:
            raise DataError(f"{file.path}: it has no station {wanted!r}, only {listed(inside)}.")
        return replace(file, recordings=kept)


def stations_in(files: list[ReadFile]) -> list[str]:
    return sorted({part.source_station for file in files for part in file.recordings if part.source_station})


def doubts_in(files: list[ReadFile], grave: bool = False) -> list[str]:
    """The readers' guesses that could change the result. The `grave` ones have evidence against them."""
    doubts = [doubt for file in files for part in file.recordings for doubt in part.doubts]
    if any(doubt.code == "mean" for doubt in doubts):  # it says that no unit is stated, and more
        doubts = [doubt for doubt in doubts if (doubt.code, doubt.allows) != ("unit", "A")]
    # Most files name no source. The assessment raises that if the record looks like a model's.
    return list(dict.fromkeys(d.text for d in doubts if d.allows != "A" or not (grave or d.code == "origin")))
