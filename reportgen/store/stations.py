"""Reads one station through the views that users query too."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict, replace
from datetime import datetime, timedelta
from typing import Any

import duckdb
import polars as pl

from reportgen.errors import DataError
from reportgen.results.inputs import StationData, StationRow
from reportgen.store import schema
from reportgen.store.database import Database, quoted_text
from reportgen.store.read_ahead import ReadingAhead
from reportgen.wording import listed, nearest

# What a report reads: each view with its columns and its order. They stand roughly as the assessment needs them.
_REPORT_VIEWS = {
    "height_stats": ("*", "height_m"),
    "wind": ("* EXCLUDE (station_id, step_s, is_calm)", "height_m, time_utc"),
    "monthly_stats": ("*", "height_m, year, month"),
    "seasonal_stats": ("*", "height_m, year, season"),
    "annual_stats": ("*", "height_m, year"),
    "diurnal_stats": ("*", "height_m, hour"),
    "pooled_month_stats": ("*", "height_m, month"),
    "month_hour_stats": ("*", "height_m, month, hour"),
    "wind_rose": ("*", "height_m, sector, lower_ms"),
    "speed_histogram": ("*", "height_m, lower_ms"),
    "turbulence": ("*", "height_m, bin_ms"),
    "weather": ("time_local, irradiance_wm2", "time_local"),
    "coverage": ("*", "height_m, year, month"),
    "channel_coverage": ("*", "channel, year, month"),
    "flag_summary": ("*", "channel, flag"),
    "gaps": ("*", "height_m, start_local"),
    "conflicts": ("count(*) AS conflicts", "1"),
    "channels": ("*", "channel_key"),
    "source_files": ("*", "file_id"),
}
_STATIONS = f"SELECT {', '.join(StationRow.__annotations__)} FROM stations"
SERIES_VIEWS = ("wind", "turbulence", "channels")
REFERENCE_VIEWS = ("wind", "source_files")
_REFERENCE_COLUMNS = {"wind": "height_m, time_utc, speed_ms, direction_deg, year, month"}
_spare: list[Database] = []


def station_ids(database: Database) -> list[str]:
    return [row["station_id"] for row in database.rows("SELECT station_id FROM stations ORDER BY station_id")]


def unknown_station(station_id: str, known: list[str]) -> DataError:
    have = f"It has {listed(known, 20)}." if known else "It has no stations yet; load a file first."
    return DataError(f"the database has no station {station_id!r}.{nearest(station_id, known)} {have}")


def station_rows(database: Database) -> dict[str, StationRow]:
    return {row["station_id"]: StationRow(**row) for row in database.rows(f"{_STATIONS} ORDER BY station_id")}


def station_row(database: Database, station_id: str) -> StationRow:
    rows = database.rows(f"{_STATIONS} WHERE station_id = ?", [station_id])
    if not rows:
        raise unknown_station(station_id, station_ids(database))
    return StationRow(**rows[0])


@contextmanager
def _one_thread(database: Database) -> Iterator[None]:
    """One thread a query adds sums in one order, the same on every run. Queries still run side by side."""
    database.run("SET threads = 1")
    yield
    database.run("RESET threads")


def _read_view(database: Database, station_id: str, name: str, is_reference: bool) -> pl.DataFrame:
    columns, order = _REPORT_VIEWS[name]
    columns = _REFERENCE_COLUMNS.get(name, columns) if is_reference else columns
    frame = database.frame(f"SELECT {columns} FROM {name} WHERE station_id = {quoted_text(station_id)}")
    keys = [key for key in order.split(", ") if key in frame.columns]
    return frame.sort(keys) if keys and not frame.is_sorted(keys) else frame


def read_station(
    database: Database,
    station_id: str,
    start: datetime | None = None,
    end: datetime | None = None,
    views: tuple[str, ...] = tuple(_REPORT_VIEWS),
    ahead: ReadingAhead | None = None,
) -> StationData:
    """The station's rows of each view. With `start` or `end` (local time, end excluded), of that period alone."""
    row = station_row(database, station_id)
    if start or end:
        copy = _new_scratch()
        with copy.connection:
            _copy_period(database, copy, row, start, end)
            return replace(read_station(copy, station_id, views=views), is_period=True)

    def read(name: str) -> pl.DataFrame:
        with database.connection.cursor() as cursor:
            return _read_view(Database(cursor), station_id, name, views == REFERENCE_VIEWS)

    if ahead:
        return StationData(row, ahead.frames(views, read))
    with _one_thread(database), ThreadPoolExecutor(2) as pool:
        return StationData(row, dict(zip(views, pool.map(read, views), strict=True)))


def _new_scratch() -> Database:
    database = Database(duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False}))
    schema.install_bare(database)
    return database


@contextmanager
def spare_scratch() -> Iterator[Database]:
    """An empty database in memory. Making one takes longer than most queries, so it is emptied and kept."""
    try:
        database = _spare.pop()
    except IndexError:
        database = _new_scratch()
    database.run("BEGIN")
    yield database
    database.run("ROLLBACK")
    _spare.append(database)


def _copy_period(
    source: Database, copy: Database, row: StationRow, start: datetime | None, end: datetime | None
) -> None:
    offset, step = timedelta(seconds=row.utc_offset_s), timedelta(seconds=row.step_s)
    # The bounds move inward to the station's own grid of time steps.
    first, last = row.first_time_utc, row.last_time_utc
    if start:
        first = max(first, first - (first - (start - offset)) // step * step)
    if end:
        last = min(last, last - ((last - (end - offset)) // step + 1) * step)
    during = f"station_key = {row.station_key} AND time_utc >= ? AND time_utc < ?"
    for table in ("samples", "superseded_samples", "wind_records", "weather_records"):
        copy.insert(table, source.frame(f"FROM {table} WHERE {during}", [first, last + step]))
    if not copy.value("SELECT count(*) FROM wind_records"):
        raise DataError(
            f"station {row.station_id!r} has no valid wind in that period; its record runs from "
            f"{row.first_time_utc + offset:%Y-%m-%d} to {row.last_time_utc + offset:%Y-%m-%d}. Change --from or --to."
        )
    copy.insert_rows("stations", asdict(replace(row, first_time_utc=first, last_time_utc=last)))
    copy.insert("channels", source.frame("FROM channels WHERE station_id = ?", [row.station_id]))
    overlapping = "station_id = ? AND last_time_utc >= ? AND first_time_utc <= ?"
    copy.insert("source_files", source.frame(f"FROM source_files WHERE {overlapping}", [row.station_id, first, last]))


class ScratchSeries:
    """Runs the database's views and macros on a derived series, in memory and on any host."""

    def __init__(self, database: Database, row: StationRow) -> None:
        self._database, self._row = database, row

    def view(self, name: str) -> pl.DataFrame:
        return self._database.frame(f"FROM {name} ORDER BY ALL")

    def use_hourly(self, hourly: pl.DataFrame) -> None:
        self._database.run("DELETE FROM results.hub_wind")
        rows = hourly.select(
            "height_m", "time_local", "speed_ms", "direction_deg", station_id=pl.lit(self._row.station_id)
        )
        self._database.insert("results.hub_wind", rows)

    def chain_macro(self, name: str, **arguments: Any) -> pl.DataFrame:
        named = "".join(f", {key} := ${key}" for key in arguments)
        return self._database.frame(
            f"FROM {name}($station{named}) ORDER BY ALL", {"station": self._row.station_id} | arguments
        )


@contextmanager
def series_sql(row: StationRow, wind: pl.DataFrame) -> Iterator[ScratchSeries]:
    """`wind` has the columns of wind_records, for one height."""
    with spare_scratch() as database:
        database.insert_rows("stations", asdict(row))
        database.insert("wind_records", wind.with_columns(station_key=pl.lit(row.station_key, pl.Int32)))
        yield ScratchSeries(database, row)
