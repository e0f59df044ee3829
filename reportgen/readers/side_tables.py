"""The small tables that go with wind data: cleaning logs, loads and irradiance probabilities."""

import re
from datetime import timedelta
from typing import Any

import polars as pl

from reportgen.readers.containers import sheets, unpack
from reportgen.readers.dates import read_stamps
from reportgen.readers.names import fold
from reportgen.readers.numbers import parse_column
from reportgen.readers.table import Header, Table, read_table, split
from reportgen.readers.times import find_time_columns, read_clock
from reportgen.readers.types import DateOrder, UnreadableError
from reportgen.wording import listed


def read_small_table(data: bytes, name: str, header_word: str) -> Table:
    """The table whose header is the first line that matches `header_word`."""
    for member in unpack(data, name):
        for sheet in sheets(*member):
            if sheet.lines is None:
                return read_table(sheet)
            for number, line in enumerate(sheet.lines.head(50)):
                separator = sheet.separator or max("\t;,", key=line.count)
                if re.search(header_word, fold(line)) and sum(map(bool, names := split(line, separator))) > 1:
                    table = read_table(sheet, Header(separator, names, number + 1, number))
                    for bad in table.bad_lines:
                        raise UnreadableError(f"line {bad.line}: {bad.reason}. Mend or delete it.")
                    return table
    raise UnreadableError(f"no header row with a column for {header_word.split('|')[0]!r} was found. Add one.")


def column_like(table: Table, pattern: str, example: str) -> str:
    for name in table.cells.columns:
        if re.search(pattern, fold(name)):
            return name
    raise UnreadableError(f"it needs a column such as {example!r}; it has {listed(map(repr, table.cells.columns))}.")


def complete_numbers(table: Table, name: str) -> pl.Series:
    values = parse_column(table.cells[name]).values
    wrong = (values.is_null() | (values < 0)).arg_true()
    if len(wrong):
        row = wrong[0]
        cell = table.cells[name][row] or ""
        raise UnreadableError(f"line {table.line_numbers[row]}: {name} is {cell!r}; it must be a number, 0 or more.")
    if values.is_empty():
        raise UnreadableError("it has a header but no rows. Export it again.")
    return values


def is_cleaning_log(data: bytes) -> bool:
    return bool(re.match(rb"(?i)\W*sensor\W+start\W+(?:stop|end)\b", data[:200]))


def read_cleaning_log(data: bytes, name: str, order: DateOrder | None) -> list[dict[str, Any]]:
    """Exclusion periods from the columns Sensor, Start, Stop and Reason. A blank time leaves that end open."""
    table = read_small_table(data, name, "sensor|channel|column")
    sensors = table.cells[column_like(table, "sensor|channel|column", "Sensor")]
    ends = [
        table.cells[column_like(table, *wanted)]
        for wanted in (("start|from|begin", "Start"), (r"stop|end|\bto\b|_to|until", "Stop"))
    ]
    cells = pl.concat([end.cast(pl.String).str.strip_chars().replace("", None).rename("") for end in ends])
    # Gaps between periods say nothing about the order of day and month, so only an impossible date may settle it.
    if order is None and cells.str.contains(r"^\d\d?[-/]\d\d?[-/]").any():
        firsts, seconds = (cells.str.extract(r"^(\d\d?)[-/](\d\d?)[-/]", n).cast(pl.Int32) for n in (1, 2))
        if (firsts > 12).any() == (seconds > 12).any():
            raise UnreadableError(
                "its dates can be read day first or month first. Give --date-order, or write 2024-01-31."
            )
        order = "dmy" if (firsts > 12).any() else "mdy"
    times = read_stamps(cells, order).times if cells.count() else cells
    reason = next(
        (table.cells[n] for n in table.cells.columns if re.search("reason|comment|note|cause", fold(n))), None
    )
    periods = []
    for row, line in enumerate(table.line_numbers):
        for index in (row, row + len(sensors)):
            if cells[index] is not None and times[index] is None:
                raise UnreadableError(
                    f"line {line}: {cells[index]!r} is not a date and time. Write it as 2024-01-31 13:00."
                )
        start, stop = times[row], times[row + len(sensors)]
        if stop and ":" not in cells[row + len(sensors)] and stop == start:
            stop += timedelta(days=1)
        if start and stop and stop < start:
            raise UnreadableError(f"line {line}: the period stops ({stop}) before it starts ({start}). Swap them.")
        why = (reason[row] if reason is not None else None) or ""
        periods.append({"sensor": (sensors[row] or "All").strip(), "start": start, "stop": stop, "reason": why.strip()})
    return periods


def read_load(data: bytes, name: str, order: DateOrder | None) -> pl.DataFrame:
    """time_local and load_kw. The load is in kW unless its column's name says MW or W."""
    pattern = r"load|demand|power|(?<![a-z])[km]w"
    table = read_small_table(data, name, pattern)
    column = column_like(table, pattern, "load_kw")
    if re.search(r"wh(?![a-z])", fold(column)):
        raise UnreadableError(f"column {column!r} is an energy. Give the mean power of each step, headed load_kw.")
    unit = re.search(r"(?<![a-z])([km]?)w(?![a-z])", fold(column))
    loads = complete_numbers(table, column) * {"m": 1000.0, "k": 1.0, "": 0.001}[unit[1] if unit else "k"]
    times = read_clock(table.cells, find_time_columns(table.cells, []), order).times
    if times.has_nulls():
        raise UnreadableError(
            f"line {table.line_numbers[times.is_null().arg_true()[0]]} has no date and time. Mend it."
        )
    if not loads.sum():
        raise UnreadableError("its load is 0 in every row. Check the export.")
    return pl.DataFrame({"time_local": times, "load_kw": loads})


def read_irradiance_table(data: bytes, name: str) -> list[tuple[float, float]]:
    """(irradiance in W/m², probability) for each row."""
    table = read_small_table(data, name, "irradia|ghi|radiation")
    column = column_like(table, "irradia|ghi|radiation", "irradiance_wm2")
    levels = complete_numbers(table, column) * (1000 if "kw" in fold(column) else 1)
    shares = complete_numbers(table, column_like(table, "prob|share|freq", "probability"))
    if abs(float(shares.sum()) - 1) > 0.01:
        raise UnreadableError(f"its probabilities sum to {shares.sum():g}; they must sum to 1, nights included.")
    return list(zip(levels, shares / shares.sum(), strict=True))
