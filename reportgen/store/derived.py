"""Reads a station's raw values for cleaning, and writes back what cleaning derives. Only what changed is written."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from reportgen.store.database import Database

_ROWS_AT_ONCE = 1_500_000


def sample_times(database: Database, station_key: int) -> pl.Series:
    return database.frame(f"SELECT DISTINCT time_utc FROM samples WHERE station_key = {station_key}").to_series()


def channel_samples(
    database: Database, station_key: int, channel_keys: list[int], times: int
) -> Iterator[pl.DataFrame]:
    """Each channel's values in turn. One query for many channels is quicker, up to a bound on memory."""
    together = max(_ROWS_AT_ONCE // max(times, 1), 1)
    for start in range(0, len(channel_keys), together):
        keys = channel_keys[start : start + together]
        samples = database.frame(
            f"SELECT channel_key, epoch_us(time_utc) // 1000000 AS time_s, value FROM samples "
            f"WHERE station_key = {station_key} AND channel_key BETWEEN {min(keys)} AND {max(keys)}"
        )
        parts = samples.partition_by("channel_key", as_dict=True)
        yield from (parts.get((key,), samples.clear()) for key in keys)


def marked_samples(database: Database, station_key: int) -> pl.DataFrame:
    """The few values that have a flag, or that their file calls suspect."""
    return database.frame(
        "SELECT channel_key, epoch_us(time_utc) // 1000000 AS time_s, suspect, coalesce(flag, '') AS flag "
        f"FROM samples WHERE station_key = {station_key} AND (suspect OR flag IS NOT NULL)"
    )


def latest_flags(database: Database, station_id: str) -> set[tuple[str, str]]:
    """The channels, each with a rule that rejected some of its values on the record's last day."""
    rows = database.rows(
        """SELECT DISTINCT channel, flag FROM observations WHERE station_id = $station AND flag IS NOT NULL
        AND time_utc > (SELECT last_time_utc - INTERVAL 1 DAY FROM stations WHERE station_id = $station)""",
        {"station": station_id},
    )
    return {(row["channel"], row["flag"]) for row in rows}


def write_flags(database: Database, station_key: int, changes: pl.DataFrame) -> None:
    """`changes` has channel_key, time_utc and flag."""
    if changes.height:
        with database.incoming(changes):
            database.run("CREATE OR REPLACE TEMP TABLE changes AS FROM incoming")
        database.run(
            f"""UPDATE samples SET flag = changes.flag FROM changes WHERE samples.station_key = {station_key}
            AND samples.channel_key = changes.channel_key AND samples.time_utc = changes.time_utc"""
        )


def write_records(database: Database, table: str, station_key: int, records: pl.DataFrame) -> None:
    """Replaces the station's rows from the first time at which they differ, so that appending stays cheap."""
    own = f"station_key = {station_key}"
    stored = database.frame(f"SELECT {', '.join(records.columns)} FROM {table} WHERE {own}")
    if stored.height:
        both = pl.concat([stored, records])
        differing = both.filter(both.hash_rows().is_unique())["time_utc"]
        if differing.is_empty():
            return
        database.run(f"DELETE FROM {table} WHERE {own} AND time_utc >= ?", [differing.min()])
        records = records.filter(pl.col("time_utc") >= differing.min())
    database.insert(table, records.with_columns(station_key=pl.lit(station_key, pl.Int32)))


def write_station(database: Database, station_key: int, columns: dict[str, Any]) -> None:
    settings = ", ".join(f"{name} = ?" for name in columns)
    database.run(f"UPDATE stations SET {settings} WHERE station_key = {station_key}", list(columns.values()))
