"""Compares a station's files on disk with those that are stored: what must be read, what moved, and what is gone."""

import hashlib
import json
import os
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from reportgen.batch.due import DueFile
from reportgen.loading.files import Succession, position_text, stored_path
from reportgen.loading.versions import overlap
from reportgen.project.station import Resolved
from reportgen.version import __version__
from reportgen.wording import printable

Row = dict[str, Any]


@dataclass
class Survey:
    due: list[DueFile] = field(default_factory=list)
    facts: dict[int, Row] = field(default_factory=dict)  # by file_id, the columns of source_files that changed

    def note(self, row: Row, **columns: Any) -> None:
        if changed := {name: value for name, value in columns.items() if row[name] != value}:
            self.facts.setdefault(row["file_id"], {}).update(changed)
            row.update(changed)


@dataclass(frozen=True)
class _OnDisk:
    path: Path
    status: os.stat_result | None  # None if it cannot be looked at
    sha256: str | None  # None if no stored file has this content


class _Disk:
    """A file's size and times tell that it is unchanged. Failing that, its hash tells which stored file it is."""

    def __init__(self, whole: list[Row]) -> None:
        self._sizes = {row["size_bytes"] for row in whole}
        self._hashes = {(r["path"], r["size_bytes"], r["modified_ns"], r["changed_ns"]): r["sha256"] for r in whole}

    def look(self, path: Path, where: str) -> _OnDisk | None:
        try:
            status = path.stat()
            sha256 = self._hashes.get((where, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
            if sha256 is None and status.st_size in self._sizes:
                with path.open("rb") as file:
                    sha256 = hashlib.file_digest(file, "sha256").hexdigest()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError:
            return _OnDisk(path, None, None)
        return _OnDisk(path, status, sha256)


def survey(paths: Sequence[Path], resolved: Resolved, known: list[Row], channels: list[Row], settle_s: float) -> Survey:
    """`paths` are those that the project file names. The rows in `known` are brought up to date in place."""
    whole, found = [row for row in known if not row["is_partial"]], Survey()
    disk, places = _Disk(whole), {stored_path(path): path for path in paths}
    listed = {where: file for where, path in places.items() if (file := disk.look(path, where))}
    by_hash = {file.sha256: where for where, file in reversed(listed.items())}
    stood_at: dict[str, list[Row]] = {}
    again: dict[str, DueFile] = {}
    stored = {row["sha256"] for row in whole}
    for row in whole:
        stood_at.setdefault(row["path"], []).append(row)
        here = listed.get(row["path"])
        if here and not here.status:
            continue  # it is not gone, and reading it gives the message
        where = row["path"] if here and here.sha256 == row["sha256"] else by_hash.get(row["sha256"])
        file = listed[where] if where else None
        if not where and (resolved.is_loaded_by_hand or not row["is_followed"]):
            file = disk.look(Path(row["path"]), row["path"])
        if file and not file.status:
            continue
        if not (file and file.status and file.sha256 == row["sha256"]):
            found.note(row, is_gone=True)
            continue
        found.note(row, modified_ns=file.status.st_mtime_ns, changed_ns=file.status.st_ctime_ns)
        found.note(row, is_gone=False, gone_since=None, is_mixed=False)
        if where:
            found.note(row, path=where, name=printable(file.path.name), is_followed=True)
        hints, growing = resolved.hints if where else _hints_now(row, resolved), _is_growing(file, settle_s)
        is_outdated = (row["hints"], row["program_version"]) != (hints, __version__)
        is_moved = row["grid_position"] not in (None, position_text(resolved)) and resolved.position is not None
        if is_outdated or is_moved or (row["last_line_held"] and not growing):
            again[row["sha256"]] = DueFile(file.path, hints, growing and bool(where), is_followed=bool(where))
    arrivals = []
    for where, file in listed.items():
        succession = _succession(file, stood_at.get(where, []), whole, resolved.hints)
        if succession.is_restored:
            again.pop(str(file.sha256), None)
        if succession.is_restored or file.sha256 not in stored:
            arrivals.append(DueFile(file.path, resolved.hints, _is_growing(file, settle_s), succession))
    found.due = [*again.values(), *arrivals]
    for row in known:
        if row["is_gone"] and not resolved.is_loaded_by_hand:
            _compare_reading(row, resolved, channels, found)
    return found


def _succession(file: _OnDisk, stood_here: list[Row], whole: list[Row], hints: str) -> Succession:
    gone = [row for row in stood_here if row["is_gone"] and not row["gone_since"]]
    same = [row for row in whole if row["sha256"] == file.sha256] if gone else []
    # A file that has only grown replaces its last version whole, even if new settings change every stamp and value.
    outdated = (row for row in gone if (row["hints"], row["program_version"]) != (hints, __version__))
    return Succession(
        replaces=tuple(row["file_id"] for row in stood_here if row["sha256"] != file.sha256),
        grown_from=next((row["sha256"] for row in outdated if _begins_with(file.path, row)), None),
        is_restored=any(overlap(old, new) for old in gone for new in same),
    )


def _begins_with(path: Path, row: Row) -> bool:
    try:
        with path.open("rb") as file:
            return bool(hashlib.sha256(file.read(row["size_bytes"])).hexdigest() == row["sha256"])
    except OSError:
        return False  # reading it gives the message


def _is_growing(file: _OnDisk, settle_s: float) -> bool:
    return file.status is not None and time.time() - file.status.st_mtime < settle_s


def _hints_now(row: Row, resolved: Resolved) -> str:
    """The project file's hints as they are now, under the flags that the file was loaded with."""
    before = row["project_hints"] or (row["hints"] if row["is_gone"] else resolved.hints)
    if before == resolved.hints or resolved.is_loaded_by_hand:
        return str(row["hints"])
    from_project = json.loads(before)
    flags = {key: value for key, value in json.loads(row["hints"]).items() if from_project.get(key) != value}
    return json.dumps(json.loads(resolved.hints) | flags, sort_keys=True)


def _heights_m(hints: Row) -> dict[str, float]:
    """By column; the empty name stands for every cup."""
    heights_m = {name: facts.get("height_m") for name, facts in hints.get("sensors", {}).items()}
    for name, _, height in (text.rpartition("@") for text in hints.get("speed", ())):
        heights_m[name] = float(height) if name and height.replace(".", "", 1).isdigit() else None
    return {name: height_m for name, height_m in (heights_m | {"": hints.get("height_m")}).items() if height_m}


def _compare_reading(row: Row, resolved: Resolved, channels: list[Row], found: Survey) -> None:
    """A file that is gone cannot be read again. New hints either agree with how it was read, or mix the station."""
    old, new = json.loads(row["hints"]), json.loads(_hints_now(row, resolved))
    was = {"unit": row["speed_unit"] or "m/s", "timezone": row["clock"] or "UTC", "stamp": "start"} | old
    changed = (key for key in ("unit", "timezone", "stamp", "date_order") if new.get(key) != old.get(key))
    differs = [new.get(key) != was[key] for key in changed if key in was]
    cups = [c for c in channels if c["channel_key"] in row["channel_keys"] and c["quantity"] == "speed"]
    old_m, new_m = _heights_m(old), _heights_m(new)
    for cup in cups:
        before_m, now_m = (heights.get(cup["column_name"], heights.get("")) for heights in (old_m, new_m))
        is_settled = cup["height_assumed"] and found.due  # a file that states the height settles the whole channel
        differs.append(now_m not in (before_m, cup["height_m"]) and not is_settled)
    for channel in (c for c in channels if c["channel_key"] in row["channel_keys"]):
        before, now = (hints.get("sensors", {}).get(channel["column_name"], {}).get("unit") for hints in (old, new))
        read_in = before or (was["unit"] if channel["quantity"] == "speed" else channel["unit"])
        differs.append(now not in (before, read_in))
    found.note(row, is_mixed=any(differs))
    if row["doubts"] and not any(differs):
        confirmed = {code for code, key in (("unit", "unit"), ("height", "height_m")) if key in new}
        found.note(row, doubts=json.dumps([d for d in json.loads(row["doubts"]) if d["code"] not in confirmed]))
