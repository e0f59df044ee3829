"""Puts one station's settings together from its mast metadata, the project file and the flags."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reportgen.errors import DataError, ReportgenError, SideFileError
from reportgen.readers.containers import read_bytes
from reportgen.readers.mast_metadata import read_mast_metadata
from reportgen.readers.side_tables import read_cleaning_log
from reportgen.readers.types import UnreadableError
from reportgen.settings.project import Keys, Project, merged
from reportgen.settings.sensors import reading_facts
from reportgen.settings.station import PREPARING_KEYS, READING_KEYS, StationSettings


@contextmanager
def blaming(where: object, kind: type[ReportgenError] = DataError) -> Iterator[None]:
    """Puts the file's name in front of a reader's complaint."""
    try:
        yield
    except UnreadableError as error:
        raise kind(f"{where}: {error}") from error


def digest_of(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()


@dataclass(frozen=True)
class Resolved:
    station_id: str
    settings: StationSettings
    memory: str  # what the database keeps, so that a later command without these flags cleans alike
    hints: str  # the reading keys that were given, as JSON
    preparing: Keys
    project_hints: str  # `hints` as it would be without the flags
    is_loaded_by_hand: bool  # the project file has no table for it
    position: tuple[float, float] | None  # picks a grid's node: the station's own, or that of the site it serves

    @property
    def references(self) -> list[str]:
        """A reference at the top of the project file is for every station but itself."""
        return [name for name in self.settings.references if name != self.station_id]


def _with_side_files(keys: Keys, project: Project, date_order: object) -> Keys:
    """The keys, with what their metadata file and cleaning log say written into them."""
    keys = dict(keys)
    if metadata := keys.pop("metadata", None):
        path = project.folder / Path(metadata).expanduser()
        with blaming(f"metadata {path}", SideFileError):
            facts = read_mast_metadata(read_bytes(path))
        project.settings(facts, str(path))
        keys = merged(facts, keys)
    cleaning = dict(keys.get("cleaning", {}))
    if log := cleaning.pop("log", None):
        path = project.folder / Path(log).expanduser()
        order = project.settings({"date_order": date_order}).date_order
        with blaming(f"cleaning log {path}", SideFileError):
            periods = read_cleaning_log(read_bytes(path), path.name, order)
        keys["cleaning"] = cleaning | {"exclude": [*cleaning.get("exclude", ()), *periods]}
    return keys


def _only(keys: Keys, names: tuple[str, ...]) -> Keys:
    plain: Keys = json.loads(json.dumps({key: keys[key] for key in names if key in keys}, default=str))
    return plain


def resolve(project: Project, station_id: str, memory: str | None = None) -> Resolved:
    """A flag beats the project file, which beats the flags of earlier loads.

    With no project file in force, the cleaning and site keys of the last one stay as they were.
    """
    earlier = json.loads(memory or '{"flags": {}, "project": {}}')
    from_project = project.keys_for(station_id) if project.path else earlier["project"]
    date_order = project.flags.get("date_order") or from_project.get("date_order")
    from_project = _with_side_files(from_project, project, date_order)
    flags = _with_side_files(merged({}, project.flags), project, date_order)
    keys = merged(merged(earlier["flags"], from_project), flags)
    settings = project.settings(keys)
    kept = {
        "flags": merged(earlier["flags"], _only(flags, PREPARING_KEYS)),
        "project": _only(from_project, PREPARING_KEYS),
    }
    if not project.path:  # else the remembered project key would beat this flag next time
        kept["project"] = merged(kept["project"], _only(flags, PREPARING_KEYS))
    without_flags = _only(merged(earlier["flags"], from_project), (*READING_KEYS, "sensors", "metadata_periods"))
    return Resolved(
        station_id=station_id,
        settings=settings,
        memory=json.dumps(kept, sort_keys=True),
        hints=_hints(settings),
        preparing=_only(keys, PREPARING_KEYS),
        project_hints=_hints(project.settings(without_flags) if flags else settings),
        is_loaded_by_hand=station_id not in project.stations,
        position=position_of(settings),
    )


def _hints(settings: StationSettings) -> str:
    hints = settings.model_dump(mode="json", include=set(READING_KEYS), exclude_defaults=True)
    if sensors := reading_facts(settings.sensors, settings.metadata_periods):
        hints["sensors"] = sensors
    return json.dumps(hints, sort_keys=True)


def position_of(*places: Any) -> tuple[float, float] | None:
    """The latitude and longitude of the first that has both."""
    known = (p for p in places if p is not None and p.latitude is not None and p.longitude is not None)
    return next(((place.latitude, place.longitude) for place in known), None)
