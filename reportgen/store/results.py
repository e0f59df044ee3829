"""Saves what the latest report of a station found, and which report stands in which folder."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import polars as pl

from reportgen.results.inputs import Tables
from reportgen.store.database import Database, quoted_name, quoted_text
from reportgen.store.schema import result_shapes

_TYPES = {float: pl.Float64(), int: pl.Int64(), bool: pl.Boolean()}


def delete_results(database: Database, station_ids: Collection[str]) -> None:
    own = f"station_id IN ({', '.join(map(quoted_text, station_ids))})"
    if database.value(f"SELECT count(*) FROM results.reports WHERE {own}"):
        tables = database.rows(
            "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'results' AND contains(sql, 'station_id')"
        )
        database.run(";".join(f"DELETE FROM results.{quoted_name(row['table_name'])} WHERE {own}" for row in tables))


def result_tables(document: dict[str, Any]) -> Tables:
    """They come from the report's own JSON, so the two cannot differ. Times stay text until DuckDB casts them."""
    tables = {}
    for shape in result_shapes():
        types: dict[str, pl.DataType] = {}
        for column in shape.columns:
            types[column.name] = _TYPES.get(column.member.kind, pl.String())
            for _ in range(column.member.depth):
                types[column.name] = pl.List(types[column.name])
        if rows := shape.rows(document):
            tables[shape.name] = pl.DataFrame(rows, types, orient="row", strict=False)
    return tables


def save_results(database: Database, by_station: dict[str, Tables]) -> None:
    if not by_station:
        return
    with database.one_thread():
        delete_results(database, by_station)
        for name in {name for tables in by_station.values() for name in tables}:
            rows = pl.concat(tables[name] for tables in by_station.values() if name in tables)
            database.insert(f"results.{name}", rows)


def save_report(database: Database, row: dict[str, Any]) -> None:
    database.run("DELETE FROM reports WHERE station_id = ? AND folder = ?", [row["station_id"], row["folder"]])
    database.run(
        "UPDATE reports SET is_in_results = (fingerprint = ?) WHERE station_id = ?",
        [row["fingerprint"], row["station_id"]],
    )
    database.insert_rows("reports", row)


def standing_row(database: Database, station_id: str, output: Path) -> dict[str, Any] | None:
    rows = database.rows("FROM reports WHERE station_id = ? AND folder = ?", [station_id, str(output.resolve())])
    return rows[0] if rows else None


def reports_in(database: Database, output: Path) -> dict[str, dict[str, Any]]:
    return {row["station_id"]: row for row in database.rows("FROM reports WHERE folder = ?", [str(output.resolve())])}
