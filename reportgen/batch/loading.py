"""Loads files into stations."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from reportgen.batch.listener import Listener
from reportgen.batch.preparing import Prepared, prepare, station_digest
from reportgen.batch.reading import (
    Earlier,
    ReadFile,
    files_in,
    only_station,
    read_file,
    station_from_name,
    stations_in,
)
from reportgen.batch.station_settings import Resolved, resolve
from reportgen.errors import DataError
from reportgen.readers.mast_metadata import is_mast_metadata
from reportgen.readers.side_tables import is_cleaning_log
from reportgen.readers.types import TIME, NoWindError
from reportgen.settings.project import Keys, Project, merged
from reportgen.store import derived
from reportgen.store import files as stored
from reportgen.store.creating import creating
from reportgen.store.database import Database
from reportgen.store.opening import reading_current, writing
from reportgen.store.stations import station_row
from reportgen.wording import counted, listed


@dataclass(frozen=True)
class Delivery:
    """Files that have been read for one station."""

    station_id: str
    resolved: Resolved
    files: list[ReadFile]


@dataclass
class Loaded:
    station_id: str
    files: list[ReadFile] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    conflicts: list[str] = field(default_factory=list)
    prepared: Prepared | None = None
    newly_flagged: dict[tuple[str, str], int] = field(default_factory=dict)  # by channel and rule

    def all_notices(self) -> list[str]:
        """Those of reading, storing and cleaning. One that not all the files share names its file."""
        by_file = [(file.facts.name, text) for file in self.files for part in file.recordings for text in part.notices]
        uses = Counter(text for _, text in set(by_file))
        reading = [text if uses[text] == len(self.files) else f"{name}: {text}" for name, text in by_file]
        return list(
            dict.fromkeys([*reading, *self.notices, *self.conflicts, *(self.prepared.notices if self.prepared else ())])
        )


def earlier_state(database: Database, station_id: str) -> Earlier:
    memory = database.value("SELECT settings FROM stations WHERE station_id = ?", [station_id])
    return Earlier(memory, stored.source_files(database, station_id), stored.channel_rows(database, station_id))


def _earlier(project: Project, station_id: str) -> Earlier:
    if not project.options.database.exists():
        return Earlier()
    with reading_current(project.options.database, project.options.wait_s) as database:
        return earlier_state(database, station_id)


def side_file_keys(path: Path) -> Keys:
    """A mast's metadata or cleaning log may be given among its data files."""
    try:
        with path.open("rb") as file:
            start = file.read(100_000)
    except OSError:
        return {}  # reading it as data gives the message
    if is_mast_metadata(start):
        return {"metadata": str(path.resolve())}
    return {"cleaning": {"log": str(path.resolve())}} if is_cleaning_log(start) else {}


def read_paths(
    paths: Sequence[Path],
    station_id: str | None,
    project: Project,
    flags: Keys,
    listener: Listener,
    again: bool = False,
) -> list[Delivery]:
    """Reads everything before anything is stored, so that one bad file leaves the database as it was.

    A file that the station already has is read only if `again` is set.
    """
    project.settings(flags)
    if station_id is not None:
        stored.check_station_id(station_id)
    groups: dict[str, list[tuple[Path, bool]]] = {}
    side_keys: dict[str | None, Keys] = {}
    for given in paths:
        name = station_id or station_from_name(given)
        found = files_in(given) if given.is_dir() else [given]
        if not found:
            raise DataError(f"{given}: the folder holds no files. Check the path.")
        for path in found:
            if keys := side_file_keys(path):
                listener.notice(f"{path}: used as the mast's {'metadata' if 'metadata' in keys else 'cleaning log'}.")
                owner = name if given.is_dir() else None
                side_keys[owner] = merged(side_keys.get(owner, {}), keys)
            else:
                groups.setdefault(name, []).append((path, given.is_dir()))
    if not groups:
        raise DataError(
            f"{listed(paths)}: this holds no wind data itself. Give it together with the mast's data files."
        )
    deliveries = []
    for name, members in groups.items():
        own_flags = merged(merged(side_keys.get(None, {}), side_keys.get(name, {})), flags)
        earlier = _earlier(project, name).while_reading(path for path, _ in members)
        resolved = resolve(project, name, own_flags, earlier.memory)
        files = _read_members(members, replace(resolved, hints="") if again else resolved, earlier, listener)
        inside = stations_in(files)
        wanted = resolved.settings.source_station or next((s for s in inside if s.casefold() == name.casefold()), None)
        if wanted or len(inside) < 2:
            deliveries.append(Delivery(name, resolved, [only_station(f, wanted) if wanted else f for f in files]))
            continue
        names = {source: f"{station_id}-{source}" if station_id else source for source in inside}
        listener.notice(
            f"The data hold {len(inside)} stations, loaded as {listed(names.values())}. --source-station picks one."
        )
        for source, own_name in names.items():
            parts = [replace(f, recordings=tuple(r for r in f.recordings if r.source_station == source)) for f in files]
            own = resolve(project, own_name, own_flags, _earlier(project, own_name).memory)
            deliveries.append(
                Delivery(own_name, replace(own, hints=resolved.hints), [p for p in parts if p.recordings])
            )
        if rest := [f for f in files if f.recordings and not stations_in([f])]:
            deliveries.append(Delivery(name, resolved, rest))
    return deliveries


def _read_members(
    members: list[tuple[Path, bool]], resolved: Resolved, earlier: Earlier, listener: Listener
) -> list[ReadFile]:
    files, passed_over = [], []
    for path, from_folder in members:
        try:
            with listener.working(f"Reading {path}"):
                files.append(read_file(path, resolved.settings, resolved.hints, earlier))
        except DataError as error:
            if not (from_folder and isinstance(error.__cause__, NoWindError)):
                raise
            passed_over.append(error)
    if not files:
        raise passed_over[0]
    for cause in passed_over:
        listener.notice(f"Passed over {cause}")
    return files


def _superseded_versions(file: ReadFile, known: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A logger may reuse one name for each new download, so an earlier version goes only if this one covers it."""
    first = min(recording.values[TIME][0] for recording in file.recordings)
    last = max(recording.values[TIME][-1] for recording in file.recordings)
    return [
        row
        for row in known
        if row["path"] == file.facts.path
        and (row["sha256"] in file.extends or first <= row["first_time_utc"] <= row["last_time_utc"] <= last)
    ]


def _make_room(database: Database, delivery: Delivery, loaded: Loaded) -> None:
    """Sorts the files into new and unchanged, and drops the versions that the new ones replace."""
    # Read again under the lock: another process may have loaded a file meanwhile.
    known, hints, gone = stored.source_files(database, delivery.station_id), delivery.resolved.hints, list[int]()
    taken: set[str] = set()
    for file in delivery.files:
        facts = file.facts
        same = [row for row in known if row["sha256"] == facts.sha256]
        alike = bool(same) and (same[0]["hints"], same[0]["last_line_held"]) == (hints, facts.last_line_held)
        if alike or not file.recordings or facts.sha256 in taken:
            if any(row["path"] == facts.path and row["modified_ns"] != facts.modified_ns for row in same):
                stored.note_file_touched(database, [row["file_id"] for row in same], facts)
            loaded.unchanged.append(facts.name)
            continue
        versions = _superseded_versions(file, known)
        if same and same[0]["hints"] != hints:
            loaded.notices.append(f"{facts.name}: read again with other hints; its earlier values were replaced.")
        elif versions and not file.extends:
            loaded.notices.append(f"{facts.name}: the file has changed; its earlier values were replaced.")
        gone += [row["file_id"] for row in (*same, *versions)]
        taken.add(facts.sha256)
        loaded.files.append(file)
    if gone:
        stored.drop_files(database, delivery.station_id, gone)


def _store_delivery(database: Database, delivery: Delivery) -> Loaded:
    station_id, resolved, loaded = delivery.station_id, delivery.resolved, Loaded(delivery.station_id)
    known_faults = derived.latest_flags(database, station_id)  # before a grown file's earlier version goes
    _make_room(database, delivery, loaded)
    arrivals = [
        stored.add_file(database, station_id, file.facts, recording, resolved.hints)
        for file in loaded.files
        for recording in file.recordings
    ]
    files = stored.source_files(database, station_id)
    if not files or (not arrivals and station_row(database, station_id).digest == station_digest(files, resolved)):
        return loaded
    loaded.prepared = prepare(database, station_id, resolved, arrivals)
    loaded.newly_flagged = {
        fault: count
        for fault, count in loaded.prepared.flagged_at_new_times.items()
        if fault not in known_faults and fault[1] != "excluded"
    }
    for arrival, overlap in zip(arrivals, loaded.prepared.overlaps, strict=True):
        shared = counted(overlap.values, "value")
        if overlap.conflicts:
            loaded.conflicts.append(
                f"{arrival.file_name} conflicts with earlier files in {overlap.conflicts:,} of the {shared} they "
                f"share, such as: {overlap.example}. The file loaded last holds; the view `conflicts` lists them."
            )
        elif overlap.values:
            loaded.notices.append(f"{arrival.file_name} repeats {shared} of earlier files, all equal.")
    return loaded


def store_deliveries(project: Project, deliveries: list[Delivery], listener: Listener) -> list[Loaded]:
    """All of them, in one transaction."""
    with (
        listener.working("Storing and cleaning"),
        writing(project.options.database, project.options.wait_s) as database,
    ):
        return [_store_delivery(database, delivery) for delivery in deliveries]


def load(
    paths: Sequence[Path], station_id: str | None, project: Project, flags: Keys, listener: Listener
) -> list[Loaded]:
    with creating(project.options.database):
        deliveries = read_paths(paths, station_id, project, flags, listener)
    return store_deliveries(project, deliveries, listener)
