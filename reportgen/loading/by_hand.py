"""Files named in a command: which are side files, and which station each of the others belongs to."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from reportgen.errors import DataError
from reportgen.listener import Listener
from reportgen.loading.files import (
    ReadFile,
    StationReader,
    station_from_name,
    stations_in,
    stored_path,
    take_file,
)
from reportgen.project.patterns import files_in
from reportgen.project.station import Resolved, position_of, resolve
from reportgen.readers.mast_metadata import is_mast_metadata
from reportgen.readers.side_tables import is_cleaning_log
from reportgen.readers.types import NoRowsError, NoWindError
from reportgen.settings.project import Keys, Project, merged
from reportgen.store.stations import Catalog, check_station_id
from reportgen.wording import listed


@dataclass(frozen=True)
class Delivery:
    """Files that have been read for one station."""

    resolved: Resolved
    files: list[ReadFile]

    def notices(self) -> list[str]:
        """One that not all the files share names its file."""
        read = [file for file in self.files if file.recordings]
        by_file = [(file.facts.name, text) for file in read for part in file.recordings for text in part.notices]
        uses = Counter(text for _, text in set(by_file))
        return list(dict.fromkeys(text if uses[text] == len(read) else f"{name}: {text}" for name, text in by_file))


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
    catalog: Catalog,
    listener: Listener,
    near: tuple[float, float] | None = None,
) -> list[Delivery]:
    """Reads everything before anything is stored, so that one bad file leaves the database as it was.

    `near` picks the node of a grid, for a station that has no position of its own.
    """
    if station_id is not None:
        check_station_id(station_id, [])
    groups: dict[str, dict[Path, bool]] = {}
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
                groups.setdefault(name, {})[path] = given.is_dir()
    if not groups:
        raise DataError(
            f"{listed(paths)}: this holds no wind data itself. Give it together with the mast's data files."
        )
    deliveries = []
    for name, members in groups.items():
        own = project.with_flags(merged(merged(side_keys.get(None, {}), side_keys.get(name, {})), project.flags))
        resolved = resolve(own, name, catalog.memory(name))
        resolved = replace(resolved, position=resolved.position or near or position_of(catalog.rows.get(name)))
        stored = catalog.files.get(name, []), catalog.channels.get(name, [])
        reader = StationReader(name, *stored, map(stored_path, members))
        files = _read_members(members, reader, resolved, listener)
        inside = stations_in(files)
        if len(inside) < 2 or resolved.settings.source_station or name.casefold() in map(str.casefold, inside):
            deliveries.append(Delivery(resolved, [reader.own_part(file) or file for file in files]))
            continue
        names = {source: f"{station_id}-{source}" if station_id else source for source in inside}
        listener.notice(
            f"The data hold {len(inside)} stations, loaded as {listed(names.values())}. --source-station picks one."
        )
        for source, part in names.items():
            parts = [replace(f, recordings=tuple(r for r in f.recordings if r.source_station == source)) for f in files]
            deliveries.append(Delivery(resolve(own, part, catalog.memory(part)), [p for p in parts if p.recordings]))
        if rest := [f for f in files if f.recordings and not stations_in([f])]:
            deliveries.append(Delivery(resolved, rest))
    for delivery in deliveries:
        check_station_id(delivery.resolved.station_id, list(catalog.rows))
    return deliveries


def _read_members(
    members: dict[Path, bool], reader: StationReader, resolved: Resolved, listener: Listener
) -> list[ReadFile]:
    files, passed_over = [], []
    for path, from_folder in members.items():
        try:
            with listener.working(f"Reading {path}"):
                files.append(reader.read(take_file(path, resolved)))
        except DataError as error:
            if not (
                isinstance(error.__cause__, NoRowsError) or (from_folder and isinstance(error.__cause__, NoWindError))
            ):
                raise
            passed_over.append(error)
    if not files:
        raise passed_over[0]
    for cause in passed_over:
        listener.warning(f"Passed over {cause}")
    return files
