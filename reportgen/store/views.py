"""Reads a station through the views that users query too, in a scratch database that any host can make."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import duckdb
import polars as pl

from reportgen.errors import DataError
from reportgen.results.inputs import StationData, StationRow, Tables
from reportgen.store import schema
from reportgen.store.database import Database, quoted_text

# What a report reads: each view with its columns and its order.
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
    "weather": ("time_local, temperature_c, irradiance_wm2", "time_local"),
    "coverage": ("*", "height_m, year, month"),
    "channel_coverage": ("*", "channel, year, month"),
    "flag_summary": ("*", "channel, flag"),
    "gaps": ("*", "height_m, start_local"),
    "conflicts": ("count(*) AS conflicts", "1"),
    "filled_wind": ("*", "height_m, time_utc"),
    "findings": ("*", "start_utc, channel, kind"),
    "sensor_history": ("*", "channel, start_utc"),
    "sensor_ratios": ("*", "channel, other, year, month, sector_deg"),
    "flagged_days": ("*", "channel, day, flag"),
    "icing": ("*", "year, month"),
    "channels": ("*", "channel_key"),
    "source_files": ("*", "file_id"),
}
_ONLY = {"filled_wind": "filled_from_m IS NOT NULL"}  # its other rows are those of wind
_REFERENCE_VIEWS = {"wind": "height_m, time_utc, speed_ms, direction_deg, year, month", "source_files": "*"}
SERIES_VIEWS = ("wind", "filled_wind", "turbulence", "channels", "source_files")
_spare: list[Database] = []


def _read_view(database: Database, name: str, columns: str, station_id: str) -> pl.DataFrame:
    wanted = f"station_id = {quoted_text(station_id)} AND {_ONLY.get(name, 'true')}"
    frame = database.frame(f"SELECT {columns} FROM {name} WHERE {wanted}")
    keys = [key for key in _REPORT_VIEWS[name][1].split(", ") if key in frame.columns]
    return frame.sort(keys) if keys and not frame.is_sorted(keys) else frame


def read_reference(database: Database, station_id: str) -> StationData:
    rows = database.rows("FROM stations WHERE station_id = ?", [station_id])
    if not rows:
        raise DataError(f"its reference {station_id!r} has no data yet. Load that station's files, or `reportgen run`.")
    frames = {name: _read_view(database, name, columns, station_id) for name, columns in _REFERENCE_VIEWS.items()}
    return StationData(StationRow.of(rows[0]), frames)


@contextmanager
def _scratch() -> Iterator[Database]:
    """An empty database in memory. Making one takes longer than most queries, so it is emptied and kept."""
    try:
        database = _spare.pop()
    except IndexError:
        # One thread adds sums in one order, the same on every host.
        database = Database(duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False}))
        schema.install_bare(database)
    database.run("BEGIN")
    yield database
    database.run("ROLLBACK")
    _spare.append(database)


def read_views(tables: Tables, views: Sequence[str] = tuple(_REPORT_VIEWS), is_period: bool = False) -> StationData:
    row = StationRow.of(tables["stations"].row(0, named=True))
    with _scratch() as database:
        for table, rows in tables.items():
            if table != "samples":
                database.insert(table, rows, row.station_key if table in schema.keyed_tables() else None)
        with database.incoming(tables["samples"]):  # by far the largest, and only a few views read it
            database.run(
                f"DROP TABLE samples; CREATE VIEW samples AS SELECT {row.station_key} AS station_key, * FROM incoming"
            )
            frames = {name: _read_view(database, name, _REPORT_VIEWS[name][0], row.station_id) for name in views}
    return StationData(row, frames, is_period)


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
    with _scratch() as database:
        database.insert_rows("stations", asdict(row))
        database.insert("wind_records", wind, row.station_key)
        yield ScratchSeries(database, row)
