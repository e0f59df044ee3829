"""Hands out a station's rows of every table, and commits the changes that come back."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl

from reportgen.errors import DataError, UsageError
from reportgen.results.inputs import FIRST_NEW_KEY, Change, StationRow, Tables
from reportgen.store import schema
from reportgen.store.access import reading_current
from reportgen.store.database import Database, quoted_text
from reportgen.store.results import delete_results, reports_in
from reportgen.wording import listed, nearest, printable

_STATIONS = f"SELECT {', '.join(StationRow.__annotations__)} FROM stations"
_KEY_TABLES = {"file_id": "source_files", "channel_key": "channels"}


@dataclass(frozen=True)
class Catalog:
    """What the database holds, by station, short of the values: enough to decide what is due."""

    rows: dict[str, StationRow] = field(default_factory=dict)
    files: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    channels: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    reports: dict[str, dict[str, Any]] = field(default_factory=dict)

    def memory(self, station_id: str) -> str | None:
        return self.rows[station_id].settings if station_id in self.rows else None

    def check_has(self, station_id: str) -> None:
        if station_id not in self.rows:
            have = f"It has {listed(self.rows, 20)}." if self.rows else "It has no stations yet; load a file first."
            raise DataError(f"the database has no station {station_id!r}.{nearest(station_id, self.rows)} {have}")


def check_station_id(station_id: str, others: list[str]) -> None:
    if not station_id.strip() or len(station_id) > 200 or printable(station_id) != station_id or "\n" in station_id:
        raise UsageError(f"{station_id[:60]!r} cannot name a station: use 1 to 200 printable characters.")
    if twin := next((name for name in others if name != station_id and name.lower() == station_id.lower()), None):
        raise UsageError(
            f"station {station_id!r} differs from {twin!r} only in case. Use that spelling, or another name."
        )


def station_rows(database: Database) -> dict[str, StationRow]:
    return {row["station_id"]: StationRow(**row) for row in database.rows(f"{_STATIONS} ORDER BY station_id")}


def read_catalog(path: Path, wait_s: float, output: Path) -> Catalog:
    with reading_current(path, wait_s) as database:
        catalog = Catalog(station_rows(database), reports=reports_in(database, output))
        for row in database.rows("SELECT * EXCLUDE (notices) FROM source_files ORDER BY file_id"):
            catalog.files.setdefault(row["station_id"], []).append(row)
        for row in database.rows("FROM channels ORDER BY channel_key"):
            catalog.channels.setdefault(row["station_id"], []).append(row)
    return catalog


def _key(database: Database, station_id: str) -> int:
    """0 for a station that is not stored."""
    return int(database.value("SELECT station_key FROM stations WHERE station_id = ?", [station_id]) or 0)


def _own_rows(station_id: str, key: int) -> dict[str, str]:
    """For each table that holds a station's data, the condition that picks its rows."""
    by_name = dict.fromkeys(_KEY_TABLES.values(), f"station_id = {quoted_text(station_id)}")
    return by_name | dict.fromkeys(schema.keyed_tables(), f"station_key = {key}")


def hand_out(database: Database, station_id: str) -> Tables:
    tables = {
        table: database.frame(f"SELECT COLUMNS(lambda name: name <> 'station_key') FROM {table} WHERE {own}")
        for table, own in _own_rows(station_id, _key(database, station_id)).items()
    }
    # As text, the flags would be a third of what travels.
    return tables | {"samples": tables["samples"].cast({"flag": pl.Categorical})}


def digest_now(database: Database, station_id: str) -> str | None:
    digest: str | None = database.value("SELECT digest FROM stations WHERE station_id = ?", [station_id])
    return digest


def commit(database: Database, station_id: str, changes: dict[str, Change]) -> None:
    """The files and channels that the job added get their lasting keys here."""
    if not changes:
        return
    if not (key := _key(database, station_id)):
        check_station_id(station_id, list(station_rows(database)))
        key = database.next_key("stations", "station_key")
    shifts = {column: database.next_key(table, column) - FIRST_NEW_KEY for column, table in _KEY_TABLES.items()}

    def lasting(keys: pl.Expr, column: str) -> pl.Expr:
        return keys + (keys >= FIRST_NEW_KEY).cast(pl.Int32) * shifts[column]

    own = _own_rows(station_id, key)
    for table, change in changes.items():
        rows = change.rows.with_columns(lasting(pl.col(name), name) for name in shifts if name in change.rows)
        if table == "source_files":
            rows = rows.with_columns(pl.col("channel_keys").list.eval(lasting(pl.element(), "channel_key")))
        since = f" AND time_utc >= '{change.since}'" if change.since else ""
        database.run(f"DELETE FROM {table} WHERE {own[table]}{since}")
        database.insert(table, rows, key if table in schema.keyed_tables() else None)


def drop_station(database: Database, station_id: str) -> None:
    for table, own in _own_rows(station_id, _key(database, station_id)).items():
        database.run(f"DELETE FROM {table} WHERE {own}")
    for table in ("reports", "alarms"):
        database.run(f"DELETE FROM {table} WHERE station_id = ?", [station_id])
    delete_results(database, [station_id])


def update_files(database: Database, facts: dict[int, dict[str, Any]]) -> None:
    """By file_id: what has changed about a file while its content has not."""
    if not facts:
        return
    # A moved folder changes thousands of rows, so they are rewritten at once.
    chosen = f"file_id IN ({', '.join(map(str, facts))})"
    before = database.frame(f"FROM source_files WHERE {chosen}")
    database.run(f"DELETE FROM source_files WHERE {chosen}")
    rows = [row | facts[row["file_id"]] for row in before.to_dicts()]
    database.insert("source_files", pl.DataFrame(rows, schema=before.schema))


def gone_rows(database: Database) -> list[dict[str, Any]]:
    return database.rows("SELECT * EXCLUDE (notices) FROM source_files WHERE is_gone ORDER BY file_id")
