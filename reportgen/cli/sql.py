"""The commands that print tables: query, stations and turbines."""

import csv
import json
import math
import re
import signal
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, TextIO

import typer

from reportgen.cli import options as o
from reportgen.cli.console import TextTable, output
from reportgen.errors import UsageError
from reportgen.output import drafts
from reportgen.wording import listed

ListFormat = Annotated[str, typer.Option("--format", metavar="FORMAT", help="table, csv or json.")]
Spreadsheet = Annotated[
    bool, typer.Option("--spreadsheet", help="In CSV, put ' before text that a spreadsheet would run as a formula.")
]
_FORMULA = re.compile(r"\s*[=+@-]|[\t\r]")
_FORMATS = ("table", "csv", "json", "parquet")


def _json_value(value: Any) -> Any:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return list(map(_json_value, value))
    if isinstance(value, dict):
        return {str(key): _json_value(item) for key, item in value.items()}
    return value.isoformat() if isinstance(value, date) else str(value)


def _as_text(row: Sequence[Any]) -> list[Any]:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe stands before it."""
    return [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]


def _write(
    file: TextIO, kind: str, names: list[str], batches: Iterable[Sequence[Sequence[Any]]], spreadsheet: bool = False
) -> None:
    if kind == "csv":
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(_as_text(names) if spreadsheet else names)
        for batch in batches:
            writer.writerows(map(_as_text, batch) if spreadsheet else batch)
    elif kind == "json":
        # Two columns of one name would leave only one of them in an object.
        keys = [f"{name}_{names[:n].count(name)}" if name in names[:n] else name for n, name in enumerate(names)]
        encode, before = json.JSONEncoder(ensure_ascii=False).encode, "["
        for batch in batches:
            file.write(
                before + ",\n ".join(encode(dict(zip(keys, map(_json_value, row), strict=True))) for row in batch)
            )
            before = ",\n "
        file.write("[]\n" if before == "[" else "]\n")
    else:
        table = TextTable(names)
        for batch in batches:
            file.write(table.text(batch))
        file.write(table.text([]))


def _checked(kind: str, choices: Sequence[str]) -> str:
    if kind not in choices:
        raise UsageError(f"--format must be {listed(choices, last='or')}, not {kind!r}.")
    return kind


@contextmanager
def _opened(out: Path | None) -> Iterator[TextIO]:
    if out is None:
        with output.guarded():
            yield sys.stdout
    else:
        with drafts(out) as (draft,), draft.open("w", encoding="utf-8", newline="") as file:
            yield file


@contextmanager
def _on_interrupt(stop: Callable[[], None]) -> Iterator[None]:
    """DuckDB sees Ctrl-C, but waits for the query's threads to finish unless they are told to stop."""
    before = signal.getsignal(signal.SIGINT)
    if not callable(before):
        yield
        return

    def handle(number: int, frame: Any) -> None:
        stop()
        before(number, frame)

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def _parameters(pairs: list[str], sql: str) -> dict[str, object]:
    """A value that is plainly a number becomes one. The name of a station stays text."""
    found: dict[str, object] = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not equals:
            raise UsageError(f"--param {pair} needs the form NAME=VALUE.")
        name = name.lstrip("$")
        is_number = re.fullmatch(r"-?(?:0|[1-9]\d*)(?:\.\d+)?", text) and not re.search(
            rf"station_id\s*=\s*\${re.escape(name)}\b", sql
        )
        found[name] = json.loads(text) if is_number else text
    return found


def query(
    sql: Annotated[
        str, typer.Argument(metavar="SQL", help="One SELECT, or - to read it from standard input.", show_default=False)
    ],
    kind: Annotated[
        str | None,
        typer.Option("--format", metavar="FORMAT", help="table, csv, json or parquet. Default: by --out, else table."),
    ] = None,
    out: Annotated[Path | None, typer.Option("--out", metavar="FILE", help="Write to this file.")] = None,
    parameters: Annotated[
        list[str] | None, typer.Option("--param", "-p", metavar="NAME=VALUE", help="A value for $NAME. Repeatable.")
    ] = None,
    spreadsheet: Spreadsheet = False,
    db: o.Db = None,
    config: o.Config = None,
    wait: o.Wait = None,
) -> None:
    """Run read-only SQL on the database.

    Examples:
      reportgen query "SELECT * FROM monthly_stats ORDER BY ALL"
      reportgen query 'FROM wind WHERE station_id = $s' -p s=ridge --out w.csv
      reportgen query - --format json < sql/examples/rank_by_p90.sql
    """
    project = o.project_of(locals())
    from reportgen.store import user_sql
    from reportgen.store.access import reading

    ending = out.suffix.lower().lstrip(".") if out else ""
    kind = _checked(kind or (ending if ending in _FORMATS else "table"), _FORMATS)
    if kind == "parquet" and out is None:
        raise UsageError("Parquet needs a file. Give --out FILE.")
    o.check_out(project, out)
    if sql == "-" and sys.stdin is None:
        raise UsageError("standard input is closed. Give the SQL as an argument.")
    text = sys.stdin.buffer.read().decode("utf-8-sig", "replace") if sql == "-" else sql
    values = _parameters(parameters or [], text)
    with (
        reading(project.options.database, project.options.wait_s) as database,
        _on_interrupt(database.connection.interrupt),
    ):
        if out and kind == "parquet":
            with drafts(out) as (draft,):
                user_sql.to_parquet(database, text, values, draft)
        else:
            with user_sql.streamed(database, text, values) as (names, batches), _opened(out) as file:
                if names == ["explain_key", "explain_value"] and kind == "table":
                    file.writelines(row[1] for batch in batches for row in batch)
                else:
                    _write(file, kind, names, batches, spreadsheet)


def stations(
    kind: ListFormat = "table",
    spreadsheet: Spreadsheet = False,
    db: o.Db = None,
    config: o.Config = None,
    wait: o.Wait = None,
) -> None:
    """List the loaded stations. Records, recovery and mean are those of the top height.

    Examples:
      reportgen stations
      reportgen stations --format json
    """
    options = o.project_of(locals()).options
    from reportgen.store import user_sql
    from reportgen.store.access import reading

    _checked(kind, _FORMATS[:3])
    with (
        reading(options.database, options.wait_s) as database,
        user_sql.streamed(database, "FROM station_overview ORDER BY station_id", {}) as (names, batches),
        _opened(None) as file,
    ):
        _write(file, kind, names, batches, spreadsheet)


def turbines(
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[WORD]...", help="Parts of a model's or maker's name.", show_default=False),
    ] = None,
    kind: ListFormat = "table",
) -> None:
    """List or search the library of turbines.

    Examples:
      reportgen turbines
      reportgen turbines vestas 3450
    """
    from reportgen.assessment.curves import fault_words
    from reportgen.readers.turbines import CurveFile, library

    def checks(curve: CurveFile) -> tuple[bool, str, str]:
        return bool(curve.thrust_coefficients), fault_words(curve), curve.source

    rows = [
        (c.name, c.manufacturer, c.nameplate_kw, c.rotor_diameter_m, c.wind_class, c.speeds_ms[-1], *checks(c))
        for c in library().values()
        if all(word.lower() in f"{c.name} {c.manufacturer}".lower() for word in words or ())
    ]
    if not rows:
        print(f"note: no turbine matches {' '.join(words or ())!r}; give fewer words.", file=sys.stderr)
    with _opened(None) as file:
        names = ["model", "manufacturer", "rated_kw", "rotor_diameter_m", "wind_class", "curve_ends_ms"]
        names += ["has_thrust", "curve_fault", "curve_source"]
        _write(file, _checked(kind, _FORMATS[:3]), names, [rows] if rows else [])
