"""The log of scheduled runs, and the alarms that stand."""

from collections.abc import Collection, Iterable
from typing import Any

import polars as pl

from reportgen.store.database import Database


def save_run(database: Database, run: dict[str, Any], events: list[dict[str, str]], run_id: int | None = None) -> int:
    """Adds a run, or with `run_id` replaces that one."""
    for table in ("runs", "run_events") if run_id else ():
        database.run(f"DELETE FROM {table} WHERE run_id = ?", [run_id])
    run_id = run_id or database.next_key("runs", "run_id")
    database.insert_rows("runs", {"run_id": run_id} | run)
    database.insert(
        "run_events", pl.DataFrame(events).with_columns(run_id=pl.lit(run_id)) if events else pl.DataFrame()
    )
    return run_id


def replace_alarms(
    database: Database, loaded: Collection[str], reported: Collection[str], events: Iterable[dict[str, str]]
) -> None:
    """A command renews a station's alarms only about what it did: loading it, or making its report."""
    database.run(
        "DELETE FROM alarms WHERE list_contains(if(code = 'report', $reported, $loaded)::VARCHAR[], station_id)",
        {"loaded": list(loaded), "reported": list(reported)},
    )
    database.insert(
        "alarms", pl.DataFrame([e for e in events if e["event"] in ("failed", "warning") and e["station_id"]])
    )


def alarms(database: Database) -> list[dict[str, str]]:
    return database.rows("FROM alarms ORDER BY event, rowid")


def scheduled_stations(database: Database) -> set[str]:
    """Those whose report a run has ever made or tried to make."""
    rows = database.rows("SELECT DISTINCT station_id FROM run_events WHERE code = 'report'")
    return {row["station_id"] for row in rows}
