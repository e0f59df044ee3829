"""Saves what the latest report of a station found, and which report stands in which folder."""

import json
from typing import TYPE_CHECKING, Any

from reportgen.store.database import Database, quoted_name
from reportgen.store.schema import result_shapes, sql_type

if TYPE_CHECKING:
    import polars as pl


def delete_results(database: Database, station_id: str) -> None:
    for row in database.rows("SELECT table_name FROM duckdb_columns() WHERE schema_name = 'results' AND column_name = 'station_id'"):
        database.run(f"DELETE FROM results.{quoted_name(row['table_name'])} WHERE station_id = ?", [station_id])


def save_results(database: Database, station_id: str, document: dict[str, Any], hub_wind: "pl.DataFrame") -> None:
    """The rows come from the report's own JSON, so the two cannot differ."""
    import polars as pl

    if database.value("SELECT count(*) FROM results.reports WHERE station_id = ?", [station_id]):
        delete_results(database, station_id)
    for shape in result_shapes():
        if rows := shape.rows(document):
            types = [sql_type(column.member) for column in shape.columns]
            structure = json.dumps([{f"c{n}": kind for n, kind in enumerate(types)}])
            names = ", ".join(quoted_name(column.name) for column in shape.columns)
            text = json.dumps([{f"c{n}": value for n, value in enumerate(row)} for row in rows])
            database.run(
                f"INSERT INTO results.{shape.name} (station_id, {names}) "
                f"SELECT ?, unnest(row) FROM (SELECT unnest(from_json_strict(?, '{structure}')) AS row)",
                [station_id, text],
            )
    database.insert("results.hub_wind", hub_wind.with_columns(station_id=pl.lit(station_id)))


def save_report(database: Database, row: dict[str, Any]) -> None:
    database.run("DELETE FROM reports WHERE station_id = ? AND folder = ?", [row["station_id"], row["folder"]])
    database.insert_row("reports", row)


def reports_in(database: Database, folder: str) -> dict[str, dict[str, Any]]:
    return {row["station_id"]: row for row in database.rows("FROM reports WHERE folder = ?", [folder])}


def save_run(database: Database, run: dict[str, Any], events: list[dict[str, str]]) -> int:
    import polars as pl

    run_id = database.next_key("runs", "run_id")
    database.insert_row("runs", {"run_id": run_id} | run)
    database.insert("run_events", pl.DataFrame(events).with_columns(run_id=pl.lit(run_id)) if events else pl.DataFrame())
    return run_id
