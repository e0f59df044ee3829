"""The format version, the migrations, and the views, macros and results tables that follow the program."""

import hashlib
import re
from datetime import datetime
from functools import cache
from pathlib import Path

import duckdb

from reportgen.errors import DataError
from reportgen.resources import resource, shared_columns
from reportgen.results.shape import Member, TableShape, table_shapes
from reportgen.store.database import Database, quoted_name, quoted_text
from reportgen.version import __version__

_SQL_TYPES = {float: "DOUBLE", int: "BIGINT", str: "VARCHAR", bool: "BOOLEAN", datetime: "TIMESTAMP"}
_CREATE = re.compile(r"((?:^--.*\n)*)^CREATE (TABLE|VIEW|MACRO) ([\w.]+)([^;]*(?:;[^\n][^;]*)*);$", re.MULTILINE)


def _files(folder: str) -> dict[str, str]:
    return {path.stem: path.read_text(encoding="utf-8") for path in sorted(resource("sql", folder).glob("*.sql"))}


def migrations() -> list[str]:
    """Migration n brings format n - 1 to format n. A released one is never edited."""
    return list(_files("migrations").values())


@cache
def keyed_tables() -> tuple[str, ...]:
    """The tables whose rows belong to a station by its station_key."""
    tables = _CREATE.findall("\n".join(migrations()))
    return tuple(name for _, kind, name, body in tables if kind == "TABLE" and " station_key " in body)


@cache
def _definitions() -> dict[str, str]:
    """Views and macros, each after those that it uses."""
    texts = _files("macros") | _files("views")
    ordered: dict[str, str] = {}

    def add(name: str) -> None:
        code = re.sub("--.*", "", texts[name])
        for used in re.findall(r"(?:FROM|JOIN) (\w+)|(\w+)\(", code):
            if (other := used[0] or used[1]) in texts and other != name and other not in ordered:
                add(other)
        ordered[name] = texts[name]

    for name in texts:
        add(name)
    return ordered


def result_shapes() -> tuple[TableShape, ...]:
    from reportgen.results.assessment import Assessment

    return table_shapes(Assessment)


@cache
def _definitions_hash() -> str:
    """Stands for everything that is installed anew rather than migrated."""
    result_types = sorted(Path(__file__).parents[1].glob("results/*.py"))
    texts = [
        __version__,
        *_definitions().values(),
        str(shared_columns()),
        *(p.read_text(encoding="utf-8") for p in result_types),
    ]
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()


def _meta(database: Database) -> dict[str, str]:
    try:
        return {row["key"]: row["value"] for row in database.rows("SELECT key, value FROM meta")}
    except (duckdb.CatalogException, duckdb.BinderException):
        return {}


def check_format(database: Database, path: Path) -> None:
    stated = str(_meta(database).get("format_version"))
    version = int(stated) if stated.isdigit() else 0
    if version > len(migrations()):
        raise DataError(
            f"{path} has format {version}, from a newer reportgen; this one ({__version__}) knows formats up to "
            f"{len(migrations())}. The file was not touched. Upgrade reportgen."
        )
    if not version and database.value("SELECT count(*) FROM information_schema.tables"):
        raise DataError(
            f"{path} is a DuckDB file that reportgen did not write. It was not touched; name another with --db."
        )


def is_current(database: Database) -> bool:
    meta = _meta(database)
    return meta.get("format_version") == str(len(migrations())) and meta.get("definitions") == _definitions_hash()


def upgrade(database: Database) -> None:
    """In one transaction."""
    version = int(_meta(database).get("format_version", 0))
    with database.one_thread(), database.transaction():
        _install(database, version)


def _install(database: Database, version: int) -> None:
    for sql in migrations()[version:]:
        database.run(sql)
        database.run(_comments(sql, _columns(database)))
    definitions = "\n".join(_definitions().values())
    database.run(definitions.replace("\nCREATE ", "\nCREATE OR REPLACE "))
    columns = _columns(database)
    database.run(_comments(definitions, columns))
    database.run(_results_tables(columns))
    database.run("DELETE FROM meta WHERE key IN ('format_version', 'definitions')")
    database.run(
        "INSERT INTO meta VALUES ('format_version', ?), ('definitions', ?)",
        [len(migrations()), _definitions_hash()],
    )


def install_bare(database: Database) -> None:
    """Tables, views and macros without comments or results, for a scratch database."""
    database.run("\n".join([*migrations(), *_definitions().values()]))


def _columns(database: Database) -> dict[str, list[str]]:
    """By table or view. A name outside the main schema begins with its own."""
    rows = database.rows(
        "SELECT concat_ws('.', nullif(schema_name, 'main'), table_name) AS name, list(column_name) AS names "
        "FROM duckdb_columns() WHERE NOT internal GROUP BY ALL"
    )
    return {row["name"]: row["names"] for row in rows}


def _comments(sql: str, columns: dict[str, list[str]]) -> str:
    """The lines above a CREATE describe the object, and a comment at a line's end describes that line's column."""
    added = re.findall(r"^ALTER TABLE (\w+) ADD COLUMN (\w+) .*; -- (.*)", sql, re.MULTILINE)
    statements = [f"COMMENT ON COLUMN {table}.{column} IS {quoted_text(text)}" for table, column, text in added]
    for header, kind, name, body in _CREATE.findall(sql):
        description = " ".join(line.removeprefix("--").strip() for line in header.splitlines())
        target = "MACRO TABLE" if kind == "MACRO" and "AS TABLE" in body else kind
        statements.append(f"COMMENT ON {target} {name} IS {quoted_text(description)}")
        if kind != "MACRO":
            line = r"^ +(\w+) .*? -- (.*)" if kind == "TABLE" else r"(\w+),? -- (.*)"
            described = shared_columns() | dict(re.findall(line, body, re.MULTILINE))
            for column in columns[name]:
                statements.append(f"COMMENT ON COLUMN {name}.{quoted_name(column)} IS {quoted_text(described[column])}")
    return "".join(f"{statement};\n" for statement in statements or ["SELECT 1"])


def sql_type(member: Member) -> str:
    return _SQL_TYPES[member.kind] + "[]" * member.depth


def _results_tables(existing: dict[str, list[str]]) -> str:
    """Adds the tables and columns that are missing. None is ever dropped, so earlier results stay whole."""
    statements = []
    for shape in result_shapes():
        table = f"results.{shape.name}"
        columns = {"station_id": "VARCHAR"} | {column.name: sql_type(column.member) for column in shape.columns}
        if table in existing:
            new = [name for name in columns if name not in existing[table]]
            statements += [f"ALTER TABLE {table} ADD COLUMN {quoted_name(name)} {columns[name]}" for name in new]
        else:
            statements.append(
                f"CREATE TABLE {table} ({', '.join(f'{quoted_name(n)} {t}' for n, t in columns.items())})"
            )
        described = {"station_id": shared_columns()["station_id"]} | {c.name: c.description for c in shape.columns}
        statements.append(f"COMMENT ON TABLE {table} IS {quoted_text(shape.description)}")
        statements += [f"COMMENT ON COLUMN {table}.{quoted_name(n)} IS {quoted_text(t)}" for n, t in described.items()]
    return ";\n".join(statements)
