"""Adds and removes stations, their files and their channels."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from typing import Any

from reportgen.errors import UsageError
from reportgen.readers.types import TIME, Channel, Recording
from reportgen.readers.units import STORED
from reportgen.store.database import Database
from reportgen.store.results import delete_results
from reportgen.store.samples import SAMPLE_COLUMNS, Arrival
from reportgen.wording import printable


@dataclass(frozen=True)
class FileFacts:
    name: str
    path: str
    sha256: str
    size_bytes: int
    modified_ns: int
    last_line_held: bool


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


def check_station_id(station_id: str) -> None:
    if not station_id.strip() or len(station_id) > 200 or printable(station_id) != station_id or "\n" in station_id:
        raise UsageError(f"{station_id[:60]!r} cannot name a station: use 1 to 200 printable characters.")


def station_key(database: Database, station_id: str, create: bool = False) -> int | None:
    key: int | None = database.value("SELECT station_key FROM stations WHERE station_id = ?", [station_id])
    if key is not None or not create:
        return key
    check_station_id(station_id)
    if twin := database.value("SELECT station_id FROM stations WHERE lower(station_id) = lower(?)", [station_id]):
        raise UsageError(
            f"station {station_id!r} differs from {twin!r} only in case. Use that spelling, or another name."
        )
    key = database.next_key("stations", "station_key")
    database.insert_rows("stations", {"station_key": key, "station_id": station_id})
    return key


def source_files(database: Database, station_id: str | None = None) -> list[dict[str, Any]]:
    if station_id is None:
        return database.rows("SELECT * EXCLUDE (notices) FROM source_files ORDER BY file_id")
    return database.rows("FROM source_files WHERE station_id = ? ORDER BY file_id", [station_id])


def channel_rows(database: Database, station_id: str) -> list[dict[str, Any]]:
    return database.rows("FROM channels WHERE station_id = ? ORDER BY channel_key", [station_id])


def _continued(channel: Channel, known: list[dict[str, Any]]) -> dict[str, Any] | None:
    """A column continues the channel of its name and height. A stated height also settles an assumed one."""
    namesakes = [row for row in known if (row["column_name"], row["quantity"]) == (channel.name, channel.quantity)]
    row = next((row for row in namesakes if row["height_m"] == channel.height_m), None)
    return row or next((row for row in namesakes if row["height_assumed"] and not channel.height_assumed), None)


def _channel_keys(database: Database, station_id: str, channels: Sequence[Channel]) -> list[int]:
    """Adds the channels that are new, and updates the others."""
    known, first_new_key = channel_rows(database, station_id), database.next_key("channels", "channel_key")
    keys, new = [], list[dict[str, Any]]()
    for channel in channels:
        row = _continued(channel, known)
        facts = {
            "source_unit": channel.source_unit,
            "height_m": channel.height_m,
            "boom_deg": row["boom_deg"] if row and channel.boom_deg is None else channel.boom_deg,
            "height_assumed": channel.height_assumed and (row is None or row["height_assumed"]),
            "parent": channel.parent,
        }
        if row is None:
            row = facts | {
                "channel_key": first_new_key + len(new),
                "station_id": station_id,
                "channel": channel.name,
                "column_name": channel.name,
                "quantity": str(channel.quantity),
                "unit": STORED[channel.quantity][0],
            }
            new.append(row)
        elif any(row[name] != value for name, value in facts.items()):
            settings = ", ".join(f"{name} = ?" for name in facts)
            database.run(f"UPDATE channels SET {settings} WHERE channel_key = ?", [*facts.values(), row["channel_key"]])
        keys.append(row["channel_key"])
    database.insert_rows("channels", *new)
    return keys


def _name_channels(database: Database, station_id: str) -> None:
    """A channel goes by its column's name, unless the station has that name at several heights."""
    rows = channel_rows(database, station_id)
    for row in rows:
        namesakes = [other for other in rows if other["column_name"] == row["column_name"]]
        name = row["column_name"]
        if len(namesakes) > 1:
            name += f"@{row['height_m']:g}" if row["height_m"] is not None else ""
            name += f" ({row['quantity']})" if len({other["quantity"] for other in namesakes}) > 1 else ""
        if name != row["channel"]:
            database.run("UPDATE channels SET channel = ? WHERE channel_key = ?", [name, row["channel_key"]])


def add_file(database: Database, station_id: str, file: FileFacts, recording: Recording, hints: str) -> Arrival:
    """Enters the file and its channels. Its values follow once they have their flags."""
    station_key(database, station_id, create=True)
    file_id = database.next_key("source_files", "file_id")
    times = recording.values[TIME]
    channel_keys = _channel_keys(database, station_id, recording.channels)
    _name_channels(database, station_id)
    database.insert_rows(
        "source_files",
        asdict(file)
        | {
            "file_id": file_id,
            "station_id": station_id,
            "member": recording.member,
            "loaded_at": utc_now(),
            "format": recording.format,
            "kind": recording.kind,
            "source_station": recording.source_station,
            "rows": len(times),
            "unreadable_rows": recording.bad_line_count,
            "step_s": recording.step_s,
            "first_time_utc": times[0],
            "last_time_utc": times[-1],
            "clock": recording.clock,
            "site": json.dumps(asdict(recording.site)),
            "hints": hints,
            "channel_keys": channel_keys,
            "notices": list(recording.notices),
            "doubts": json.dumps([asdict(doubt) for doubt in recording.doubts]),
        },
    )
    return Arrival(file_id, file.name, channel_keys, recording)


def drop_files(database: Database, station_id: str, file_ids: list[int]) -> None:
    """Takes the files' values out, and brings back those that they had replaced."""
    key = station_key(database, station_id)
    ids = ", ".join(str(int(file_id)) for file_id in file_ids)
    for table in ("samples", "superseded_samples"):
        database.run(f"DELETE FROM {table} WHERE station_key = {key} AND file_id IN ({ids})")
    database.run(f"DELETE FROM source_files WHERE file_id IN ({ids})")
    if database.value(f"SELECT count(*) FROM superseded_samples WHERE station_key = {key}"):
        database.run(
            f"""CREATE OR REPLACE TEMP TABLE restored AS
            SELECT {SAMPLE_COLUMNS} FROM superseded_samples
            ANTI JOIN (FROM samples WHERE station_key = {key}) USING (channel_key, time_utc)
            WHERE station_key = {key}
            QUALIFY file_id = max(file_id) OVER (PARTITION BY channel_key, time_utc);
            INSERT INTO samples SELECT *, NULL FROM restored ORDER BY channel_key, time_utc;
            DELETE FROM superseded_samples AS old USING restored
            WHERE old.channel_key = restored.channel_key AND old.time_utc = restored.time_utc
                AND old.file_id = restored.file_id"""
        )
    database.run(
        """DELETE FROM channels WHERE station_id = $station
        AND channel_key NOT IN (SELECT unnest(channel_keys) FROM source_files WHERE station_id = $station)""",
        {"station": station_id},
    )
    _name_channels(database, station_id)


def drop_station(database: Database, station_id: str) -> None:
    key = station_key(database, station_id)
    for table in ("samples", "superseded_samples", "wind_records", "weather_records", "stations"):
        database.run(f"DELETE FROM {table} WHERE station_key = {key}")
    for table in ("source_files", "channels", "reports"):
        database.run(f"DELETE FROM {table} WHERE station_id = ?", [station_id])
    delete_results(database, station_id)


def note_file_touched(database: Database, file_ids: list[int], file: FileFacts) -> None:
    """Keeps the time of a file that was touched but not changed, so that the next run need not read it."""
    for file_id in file_ids:
        database.run(
            "UPDATE source_files SET modified_ns = ? WHERE file_id = ? AND path = ?",
            [file.modified_ns, file_id, file.path],
        )
