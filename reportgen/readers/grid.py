"""The hour-by-day grid of weather services, unfolded into one row an hour."""

import re
from datetime import date

import polars as pl

from reportgen.readers.containers import Sheet
from reportgen.readers.layout import GRID, Layout
from reportgen.readers.names import fold, month_number, time_role
from reportgen.readers.statements import read_statements
from reportgen.readers.table import SPACES, Table, split
from reportgen.readers.types import BadLine, UnreadableError
from reportgen.readers.vocabulary import ROLES

_LABEL = re.compile(r"(?:1899-12-3\d |1900-01-01 )?(?:h|hr|hour|hora|day|d)?[ _]?(\d\d?)(?:[:.h]?00){0,2}h?(?: utc)?")
_DATE_ROLES = ("date", "stamp", "year", "month", "day")


def _run_of_labels(cells: list[str]) -> tuple[int, list[int]] | None:
    """Where a run of 24 hours or 28 to 31 days starts, and its numbers."""
    numbers = [int(match[1]) if (match := _LABEL.fullmatch(cell.lower())) else None for cell in cells[:45]]
    for start in range(1, min(len(numbers), 8)):
        first = numbers[start]
        if first in (0, 1):
            run = [first]
            while start + len(run) < len(numbers) and numbers[start + len(run)] == first + len(run):
                run.append(first + len(run))
            if run == list(range(1, 24)) and numbers[start + 23 : start + 24] == [0]:
                run.append(24)
            if (len(run) == 24 or (first == 1 and 28 <= len(run) <= 31)) and numbers[start - 1] is None:
                return start, run
    return None


def _month_in(titles: list[str]) -> tuple[int, int] | None:
    for title in map(fold, reversed(titles)):
        for word, year in re.findall(r"([a-z]{3,})[\W_]*(?:de |year\W*)?((?:19|20)\d\d)\b", title):
            if month := month_number(word):
                return int(year), month
        if match := re.search(r"\b(?P<y>(?:19|20)\d\d)[-/](?P<m>0?[1-9]|1[012])\b", title) or re.search(
            r"\b(?P<m>0?[1-9]|1[012])[-/.](?P<y>(?:19|20)\d\d)\b", title
        ):
            return int(match["y"]), int(match["m"])
    return None


def _quantity_in(titles: list[str]) -> str | None:
    for title in reversed(titles):
        roles = {ROLES.get(word) for word in re.findall(r"[a-z]+", fold(title))}
        for role in ("direction", "gust", "temperature", "pressure", "humidity", "speed"):
            if role in roles or f"wind{role}" in roles or f"wind{role}" in fold(title):
                return role
    return None


def read_grid(sheet: Sheet) -> tuple[Table, Layout] | None:
    """None unless the sheet is a grid. Blocks may follow each other, each under its own title."""
    if sheet.lines is None:
        return None
    start = sheet.lines.head(40).to_list()
    separators = [sheet.separator] if sheet.separator else ["\t", ";", ",", SPACES]
    separator = next((s for s in separators for line in start if _run_of_labels(split(line, s))), None)
    if separator is None:
        return None
    rows: list[tuple[int, str, int, str, str]] = []
    bad_lines: list[BadLine] = []
    titles, all_titles = [sheet.member], [sheet.member]
    header: list[str] = []
    first, labels, month, quantity = 0, list[int](), None, None
    for number, line in enumerate(sheet.lines, 1):
        cells = split(line, separator)
        if run := _run_of_labels(cells):
            header, (first, labels) = cells, run
            month = _month_in(titles) or (None if rows and len(titles) > 1 else month)
            quantity, titles = _quantity_in(titles) or quantity, [""]
        elif (
            not header
            or sum(bool(re.search(r"\d", cell)) for cell in cells) < 4
            or not re.search(r"\d", cells[first - 1])
        ):
            if any(cells):
                titles.append(line)
                all_titles.append(line)
        elif separator == SPACES and len(cells) < first + len(labels):
            bad_lines.append(BadLine(number, "too few cells to tell which hour each belongs to"))
        else:
            for label, cell in zip(labels, cells[first:], strict=False):
                day, hour = _day_and_hour(header[:first], cells[:first], label, len(labels) == 24, month, number)
                if day and cell:
                    rows.append((number, day, hour, quantity or "speed", cell))
    long = pl.DataFrame(rows, schema=["line", "date", "hour", "quantity", "cell"], orient="row")
    wide = long.select(
        "date",
        "hour",
        *(pl.when(pl.col("quantity") == q).then("cell").alias(q) for q in long["quantity"].unique().sort()),
    )
    layout = read_statements(all_titles, Layout())
    layout.format, layout.step_s, layout.time_columns = GRID, 3600, ["date", "hour"]
    if long.height and long["hour"].max() == 24:
        layout.stamp, layout.stamp_is_assumed = "end", True
    if quantity is None:
        layout.notices.append("No title says what the grid holds; it was read as wind speed.")
    return Table(wide, long["line"], all_titles, bad_lines=bad_lines), layout


def _day_and_hour(
    names: list[str], cells: list[str], label: int, hours_across: bool, month: tuple[int, int] | None, line: int
) -> tuple[str | None, int]:
    parts = {role: cell for name, cell in zip(names, cells, strict=False) if (role := time_role(name)) in _DATE_ROLES}
    hour = label
    if hours_across:
        day = parts.get("date") or parts.get("stamp") or parts.get("day") or cells[-1]
        if not day.isdigit() or len(day) > 2:
            return day, hour
    else:
        match = _LABEL.fullmatch(cells[-1].lower())
        if match is None:
            return None, 0
        day, hour = str(label), int(match[1])
    if "year" in parts and "month" in parts:
        return f"{parts['year']}-{parts['month']}-{day}", hour
    if month is None:
        raise UnreadableError(
            f"line {line} is in an hour-by-day grid that has no month or year. Put a title such as "
            "'Wind speed (m/s), January 2024' above the grid, or full dates in its first column."
        )
    try:
        return date(*month, int(day)).isoformat(), hour
    except ValueError:  # grids keep 31 rows in every month
        return None, hour
