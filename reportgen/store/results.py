"""Saves what the latest report of a station found, and which report stands in which folder."""

import json
from typing import TYPE_CHECKING, Any

from reportgen.store.database import Database, quoted_name, quoted_text
from reportgen.store.schema import result_shapes, sql_type

if TYPE_CHECKING:
    import polars as pl


def delete_results(database: Database, station_id: str) -> None:
    for row in database.rows(
        "SELECT table_name FROM duckdb_columns() WHERE schema_name = 'results' AND column_name = 'station_id'"
    ):
        database.run(f"DELETE FROM results.{quoted_name(row['table_name'])} WHERE station_id = ?", [station_id])


def table_texts(document: dict[str, Any]) -> dict[str, str]:
    """Each results table's rows as JSON text. They come from the report's own JSON, so the two cannot differ."""
    keyed = {shape.name: [dict(enumerate(row)) for row in shape.rows(document)] for shape in result_shapes()}
    return {name: json.dumps(rows) for name, rows in keyed.items() if rows}


def save_results(database: Database, station_id: str, texts: dict[str, str], hub_wind: "pl.DataFrame") -> None:
    import polars as pl

    database.use_one_thread()
    if database.value("SELECT count(*) FROM results.reports WHERE station_id = ?", [station_id]):
        delete_results(database, station_id)
    statements = []
    for shape in result_shapes():
        if shape.name in texts:
            structure = json.dumps([dict(enumerate(sql_type(column.member) for column in shape.columns))])
            names = ", ".join(quoted_name(column.name) for column in shape.columns)
            statements.append(
                f"INSERT INTO results.{shape.name} (station_id, {names}) SELECT {quoted_text(station_id)}, "
                f"unnest(from_json_strict({quoted_text(texts[shape.name])}, '{structure}'), max_depth := 2)"
            )
    # With parameters, each statement would be planned twice. The optimizer only costs time here.
    database.run(";".join(["PRAGMA disable_optimizer", *statements, "PRAGMA enable_optimizer"]))
    database.insert("results.hub_wind", hub_wind.with_columns(station_id=pl.lit(station_id)))


def save_report(database: Database, row: dict[str, Any]) -> None:
    database.run("DELETE FROM reports WHERE station_id = ? AND folder = ?", [row["station_id"], row["folder"]])
    database.insert_rows("reports", row)


def reports_in(database: Database, folder: str) -> dict[str, dict[str, Any]]:
    return {row["station_id"]: row for row in database.rows("FROM reports WHERE folder = ?", [folder])}


def save_run(database: Database, run: dict[str, Any], events: list[dict[str, str]], run_id: int | None = None) -> int:
    """Adds a run, or with `run_id` replaces that one."""
    import polars as pl

    for table in ("runs", "run_events") if run_id else ():
        database.run(f"DELETE FROM {table} WHERE run_id = ?", [run_id])
    run_id = run_id or database.next_key("runs", "run_id")
    database.insert_rows("runs", {"run_id": run_id} | run)
    database.insert(
        "run_events", pl.DataFrame(events).with_columns(run_id=pl.lit(run_id)) if events else pl.DataFrame()
    )
    return run_id
