"""A DuckDB connection that takes and gives Polars frames."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import duckdb

if TYPE_CHECKING:
    import polars as pl

Parameters = Sequence[Any] | Mapping[str, Any] | None


class _Stream:
    """Offers a frame by the Arrow C interface alone, so that DuckDB does not ask for pyarrow."""

    def __init__(self, frame: "pl.DataFrame") -> None:
        self._frame = frame

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._frame.__arrow_c_stream__(requested_schema)


def quoted_name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def quoted_text(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


class Database:
    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection

    def run(self, sql: str, parameters: Parameters = None) -> None:
        self.connection.execute(sql, parameters).fetchall()  # a statement is not finished until it is fetched

    def value(self, sql: str, parameters: Parameters = None) -> Any:
        rows = self.connection.execute(sql, parameters).fetchall()
        return rows[0][0] if rows else None

    def rows(self, sql: str, parameters: Parameters = None) -> list[dict[str, Any]]:
        cursor = self.connection.execute(sql, parameters)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]

    def frame(self, sql: str, parameters: Parameters = None) -> "pl.DataFrame":
        import polars as pl

        return pl.DataFrame(self.connection.sql(sql, params=parameters))

    @contextmanager
    def incoming(self, frame: "pl.DataFrame") -> Iterator[None]:
        """Makes a frame readable as `incoming`."""
        self.connection.register("incoming", _Stream(frame))
        yield
        self.connection.unregister("incoming")

    def insert(self, table: str, frame: "pl.DataFrame", station_key: int | None = None) -> None:
        key = "" if station_key is None else f", {station_key} AS station_key"
        if frame.height:
            with self.incoming(frame):
                self.run(f"INSERT INTO {table} BY NAME SELECT *{key} FROM incoming")

    def insert_rows(self, table: str, *rows: Mapping[str, Any]) -> None:
        if rows:
            places = ", ".join([f"({', '.join('?' * len(rows[0]))})"] * len(rows))
            values = [row[name] for row in rows for name in rows[0]]
            self.run(f"INSERT INTO {table} ({', '.join(rows[0])}) VALUES {places}", values)

    @contextmanager
    def one_thread(self) -> Iterator[None]:
        """Many small statements take a third less time if no other thread is woken."""
        self.run("SET threads = 1")
        yield
        self.run("RESET threads")

    def next_key(self, table: str, column: str) -> int:
        return int(self.value(f"SELECT coalesce(max({column}), 0) + 1 FROM {table}"))

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.run("BEGIN")
        try:
            yield
        except BaseException:
            with suppress(duckdb.Error):  # after a fatal error there is nothing left to roll back
                self.run("ROLLBACK")
            raise
        self.run("COMMIT")
