"""Users' own SQL: read-only, with named parameters, and streamed."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from reportgen.errors import UsageError
from reportgen.store.database import Database, quoted_text

if TYPE_CHECKING:
    import polars as pl

_ONLY_READS = "query only reads: give a SELECT. `load` and `remove` change the data, and --out writes a file."
_BATCH_ROWS = 10_000


@contextmanager
def _as_usage_error() -> Iterator[None]:
    try:
        yield
    except duckdb.PermissionException as error:
        raise UsageError(_ONLY_READS) from error
    except duckdb.Error as error:
        raise UsageError(
            f'the query failed. {str(error).strip()}\n`reportgen query "SHOW ALL TABLES"` lists what there is.'
        ) from error


def _as_subquery(database: Database, text: str) -> str | None:
    """The text inside a SELECT, if DuckDB's parser takes it for a query. No query has a way to write."""
    ends = (at for at, _ in duckdb.tokenize(text) if text.encode()[at : at + 1] == b";")
    wrapped = f"FROM ({text.encode()[: next(ends, None)].decode()}\n)"
    try:
        return wrapped if len(database.connection.extract_statements(wrapped)) == 1 else None
    except duckdb.ParserException:
        return None


def _lock(database: Database, may_read_files: bool) -> None:
    """The database is read-only already. Locked settings stop a query from turning on a log or a profile file."""
    with suppress(duckdb.InvalidInputException):  # a query in another thread has locked them
        database.run("SET GLOBAL TimeZone = 'UTC'")  # so that a query's own TIMESTAMPTZ does not follow the host
        database.run(f"{'' if may_read_files else 'SET enable_external_access = false; '}SET lock_configuration = true")
    if not database.value("SELECT current_setting('lock_configuration')") or (
        not may_read_files and database.value("SELECT current_setting('enable_external_access')")
    ):
        raise UsageError(_ONLY_READS)


def _statement(database: Database, sql: str, parameters: Mapping[str, Any]) -> str:
    statements = database.connection.extract_statements(sql)
    if len(statements) != 1:
        raise UsageError(f"give exactly one SQL statement; this has {len(statements)}.")
    text, kinds = str(statements[0].query), duckdb.StatementType
    if statements[0].type not in (kinds.SELECT, kinds.EXPLAIN, kinds.MULTI):  # a PIVOT is several in one
        raise UsageError(_ONLY_READS)
    explain = re.match(r"(?i)\s*explain(?:\s+analy[sz]e\s|\s*\(\s*(?:analy[sz]e|format)\b[\w\s,]*\)|\s)", text)
    query = _as_subquery(database, text[explain.end() :] if explain else text)
    text = f"{explain[0]}{query}" if explain and query else text
    # Whatever is not known to be a query runs with no access to files at all.
    _lock(database, may_read_files=bool(query) or statements[0].type == kinds.SELECT)
    wanted = set(statements[0].named_parameters)
    if missing := sorted(wanted - set(parameters)):
        raise UsageError(f"the query needs a value for ${missing[0]}. Give it with --param {missing[0]}=VALUE.")
    if unused := sorted(set(parameters) - wanted):
        raise UsageError(f"the query has no parameter ${unused[0]}. Check --param.")
    return text


@contextmanager
def streamed(
    database: Database, sql: str, parameters: Mapping[str, Any]
) -> Iterator[tuple[list[str], Iterator[list[Any]]]]:
    """The column names, and the rows in batches."""
    with _as_usage_error():
        cursor = database.connection.execute(_statement(database, sql, parameters), dict(parameters) or None)
        yield [column[0] for column in cursor.description], iter(lambda: cursor.fetchmany(_BATCH_ROWS), [])


def to_frame(database: Database, sql: str, parameters: Mapping[str, Any]) -> "pl.DataFrame":
    with _as_usage_error():
        return database.frame(_statement(database, sql, parameters), dict(parameters) or None)


def to_parquet(database: Database, sql: str, parameters: Mapping[str, Any], path: Path) -> None:
    with _as_usage_error():
        text = _statement(database, sql, parameters)
        if (query := _as_subquery(database, text)) is None:
            raise UsageError("only a SELECT can be written as Parquet. Choose another --format.")
        database.run(f"COPY ({query}) TO {quoted_text(str(path))} (FORMAT parquet)", dict(parameters) or None)


def described_schema(database: Database) -> list[dict[str, Any]]:
    """Every table, view and macro with its comment, and the columns with theirs."""
    return database.rows(
        """WITH objects AS (
            SELECT schema_name, table_name, 'table' AS kind, comment FROM duckdb_tables() WHERE NOT temporary
            UNION ALL SELECT schema_name, view_name, 'view', comment FROM duckdb_views() WHERE NOT internal
        ), columns AS (
            SELECT schema_name, table_name, list((column_name, data_type, comment) ORDER BY column_index) AS columns
            FROM duckdb_columns() GROUP BY ALL
        )
        SELECT schema_name, table_name AS name, kind, comment, columns
        FROM objects JOIN columns USING (schema_name, table_name)
        UNION ALL
        SELECT schema_name, function_name || '(' || array_to_string(parameters, ', ') || ')', 'macro', comment, NULL
        FROM duckdb_functions() WHERE NOT internal
        ORDER BY 1, 3 DESC, 2"""
    )
