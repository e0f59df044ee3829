"""The one table reader: finds the separator and the header, and splits the lines into cells."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

import polars as pl

from reportgen.readers import limits
from reportgen.readers.containers import Sheet, check_shape
from reportgen.readers.names import meaning_of, time_role
from reportgen.readers.types import BadLine, NoRowsError, NoWindError, Quantity, UnreadableError

SPACES, WIDE_SPACES, SPACES_BUT_IN_STAMPS = "spaces", "two or more spaces", "spaces outside time stamps"
SEPARATORS = ("\t", ";", "|", ",", SPACES, SPACES_BUT_IN_STAMPS, WIDE_SPACES)
_TOKEN = {
    SPACES: r'"[^"]*"|\S+',
    SPACES_BUT_IN_STAMPS: r'"[^"]*"|\S+[-/.]\d+ \d\d?:\d\d\S*(?: [AP]M\b)?|\S+',
    WIDE_SPACES: r"\S+(?: \S+)*",
}
_NUMBER = re.compile(r"""[='"]*[-+−]?(?:\d[\d.,' \xa0]*|[.,]\d+)(?:[eE][-+]?\d+)?"?""")
_HEIGHT_TITLE = re.compile(r"\D{0,16}\d+(?:[.,]\d+)? ?(?:m|ft)\b[^\d/]{0,12}")
_DATE = re.compile(
    r"\d[-/.]\d\d?[-/.]\d|\d[-/. ]+[^\W\d]{3,9}\.?[-/., ]+\d|^[^\W\d]{3,9}\.? \d\d?\w*,? \d{4}|\d:\d\d|\d{8}"
)


@dataclass
class Table:
    """Cells as the file has them, under unique names."""

    cells: pl.DataFrame
    line_numbers: pl.Series
    preamble: list[str] = field(default_factory=list)
    below: dict[str, str] = field(default_factory=dict)  # the units and processing rows, by column
    bad_lines: list[BadLine] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    has_header: bool = True

    def keep(self, rows: pl.Series) -> None:
        self.cells, self.line_numbers = self.cells.filter(rows), self.line_numbers.filter(rows)

    def reject(self, rows: pl.Series, reason: str) -> None:
        if rows.any():
            self.bad_lines += [BadLine(line, reason) for line in self.line_numbers.filter(rows)]
            self.keep(~rows)


@dataclass(frozen=True)
class Header:
    separator: str
    names: list[str]
    first_data_line: int  # counted from 0
    line: int | None = None
    below: list[list[str]] = field(default_factory=list)
    above: list[str] = field(default_factory=list)

    def column_names(self) -> list[str]:
        """A spreadsheet's merged cell names all the columns under it, and may hold their height."""
        names, height = list(self.names), ""
        for index, above in enumerate(self.above[: len(names)] + [""] * (len(names) - len(self.above))):
            if index and not names[index] and any(row[index : index + 1] not in ([], [""]) for row in self.below[:1]):
                names[index] = f"{next(filter(None, reversed(self.names[:index])), '')} {self.below[0][index]}"
            height = above if index and _HEIGHT_TITLE.fullmatch(above) else "" if above else height
            meaning = meaning_of(names[index]) if height else None
            if meaning and meaning.height_m is None:
                names[index] += f" {height}"
        return unique_names(names)


def split(line: str, separator: str) -> list[str]:
    if separator in _TOKEN:
        return [token.strip('"') for token in re.findall(_TOKEN[separator], line)]
    cells = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if '"' in line else line.split(separator)
    )
    return [cell.strip() for cell in cells]


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _is_data(cells: list[str]) -> bool:
    width, cells = len(cells), [cell for cell in cells[:60] if cell]
    if len(cells) < 2:  # a time whose values are all missing
        return width >= 2 and bool(re.match(r"\d+[-/.]\d+[-/.]\d", cells[0] if cells else ""))
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
    dated = any(
        len(cell) < 45 and _DATE.search(cell) and not re.search(r"=|[a-z]:", cell) and not time_role(cell)
        for cell in cells[:12]
    )
    return dated or (numbers >= 2 and numbers >= 0.5 * len(cells) and not time_role(cells[0]))


def _name_score(cells: list[str]) -> int:
    """How many of a wind table's essentials these would name, and how many other known columns."""
    meanings = [meaning_of(cell) for cell in cells[:300] if cell]
    has_speed = any(m and m.quantity in (Quantity.SPEED, Quantity.EASTWARD, Quantity.NORTHWARD) for m in meanings)
    has_time = any(time_role(cell.lstrip("# ")) for cell in cells[:60] if cell and len(cell) < 60)
    return 10 * has_speed + 10 * has_time + min(sum(m is not None and not m.weak for m in meanings), 5)


def _header_for(sample: list[tuple[int, str]], separator: str) -> tuple[tuple[int, ...], Header] | None:
    rows = [(number, cells) for number, line in sample if any(cells := split(line, separator))]
    is_data = [_is_data(cells) for _, cells in rows]
    widths = Counter(len(cells) for (_, cells), data in zip(rows, is_data, strict=True) if data)
    if not widths:
        return None
    width = widths.most_common(1)[0][0]
    filled = sorted(_filled(cells) for (_, cells), data in zip(rows, is_data, strict=True) if data)
    typical_filled = filled[len(filled) // 2]
    starts = [index for index, (before, data) in enumerate(pairwise(is_data), 1) if data and not before]
    best: tuple[tuple[int, ...], Header] | None = None
    for start in starts[:200]:
        for index in range(start - 1, max(start - 9, -1), -1):
            if is_data[index]:
                break
            number, names = rows[index]
            if separator in _TOKEN:
                names = _join_units(names)
            if _filled(names) < max(2, 0.5 * typical_filled) and _name_score(names) < 20:
                continue
            misfit = len(names) != width if separator in _TOKEN else _filled(names) > 2 * max(widths)
            rank = (_name_score(names) - 15 * misfit, len(names) == width, min(_filled(names), width), -index)
            if best is None or rank > best[0]:
                below = [cells for _, cells in rows[index + 1 : start] if not any(map(_NUMBER.fullmatch, cells[:1]))]
                above = rows[index - 1][1] if index and separator not in _TOKEN else []
                best = rank, Header(separator, names, rows[start][0], number, below, above)
    first = is_data.index(True)
    if best is None or (best[0][0] < 10 and first == 0 and sum(is_data[:3]) == len(is_data[:3])):
        return (-20, False, 0, 0), Header(separator, [f"column{n + 1}" for n in range(width)], rows[first][0])
    return best


def _join_units(tokens: list[str]) -> list[str]:
    """In space-aligned text, a bracket belongs to the name before it."""
    names: list[str] = []
    for token in tokens:
        if names and token[:1] in ("(", "["):
            names[-1] += f" {token}"
        elif token != "#":
            names.append(token)
    return names


def find_header(sheet: Sheet, lines: pl.Series) -> Header:
    start = lines.head(limits.HEADER_SEARCH_LINES).to_list()
    if declared := re.fullmatch(r'"?sep=(.)"?', start[0]):
        start[0] = ""
    # A few lines tell as much as many, and keep wide files quick.
    sample, data_lines = [], 0
    for number, line in enumerate(start):
        if line.strip():
            sample.append((number, line))
            data_lines = data_lines + 1 if sum(map(str.isdigit, line[:60])) >= 6 else 0
            if data_lines >= 60:
                break
    separator = declared[1] if declared else sheet.separator
    choices = [separator] if separator else [s for s in SEPARATORS if s in _TOKEN or any(s in x for _, x in sample)]
    found = [header for choice in choices if (header := _header_for(sample, choice))]
    last_rows = (split(line, choice) for _, line in sample[-3:] for choice in choices)
    if all(header.line is None for _, header in found) and any(_name_score(row) >= 20 for row in last_rows):
        raise NoRowsError("it has a header but no rows. Export the data again.")
    if not found:
        raise NoWindError(
            f"no table with rows of times and numbers was found in its first {min(len(start), len(lines)):,} lines "
            f"(it begins {sample[0][1][:80]!r}). Export the records as CSV with a header row."
            if sample
            else "it is empty. Export the data again."
        )
    return max(found, key=lambda candidate: candidate[0][:2])[1]


def unique_names(names: list[str]) -> list[str]:
    taken: list[str] = []
    for position, name in enumerate(names, 1):
        name = base = " ".join(name.lstrip("# ").split()).strip("'") or f"column{position}"
        copy = 1
        while name in taken:
            copy += 1
            name = f"{base} #{copy}"
        # Polars would take ^...$ and * for patterns.
        taken.append(f"{name} " if name == "*" or (name.startswith("^") and name.endswith("$")) else name)
    return taken


def read_table(sheet: Sheet, header: Header | None = None) -> Table:
    if sheet.lines is None:
        assert sheet.frame is not None
        frame = sheet.frame.clone()
        frame.columns = unique_names(frame.columns)
        return Table(frame, pl.int_range(1, frame.height + 1, eager=True))
    header = header or find_header(sheet, sheet.lines)
    check_shape(len(sheet.lines), len(header.names))
    body = pl.DataFrame({"line": sheet.lines}).with_row_index("number", 1).slice(header.first_data_line)
    body = body.filter(pl.col("line").str.contains(r'[^\s,;|"]'))
    names = header.column_names()
    table = (_split_aligned if header.separator in _TOKEN else _split_delimited)(body, names, header.separator)
    table.preamble = sheet.lines.head(header.first_data_line if header.line is None else header.line).to_list()
    table.has_header = header.line is not None
    for row in header.below:
        cells = _join_units(row) if header.separator in _TOKEN and len(row) > len(names) else row
        if header.separator in _TOKEN:  # a units row may leave out the time columns
            cells = [""] * (len(names) - len(cells)) + cells
        for name, cell in zip(names, cells, strict=False):
            table.below[name] = f"{table.below.get(name, '')} {cell}".strip()
    if sheet.ends_mid_line and body.height > 1 and body["number"][-1] == len(sheet.lines):
        before, last = (len(split(line, header.separator)) for line in body["line"].tail(2))
        if last < before:
            table.reject(table.line_numbers == len(sheet.lines), "the last line is cut short")
    _drop_repeated_headers(table, body, header)
    return table


def _drop_repeated_headers(table: Table, body: pl.DataFrame, header: Header) -> None:
    """Files pasted together repeat their header. A different one would put values under the wrong names."""
    wordy = body.filter(~pl.col("line").str.contains(r"[0-9][:.,/-][0-9]|^[ \t\"]*[0-9]")).head(2000)
    known = [[cell.lower() for cell in row if cell] for row in (header.names, *header.below)]
    repeats = []
    for number, line in wordy.iter_rows():
        cells = split(line, header.separator)
        cells = _join_units(cells) if header.separator in _TOKEN else cells
        if [cell.lower() for cell in cells if cell] in known:
            repeats.append(number)
        elif _name_score(cells) >= 20 and _filled(cells) >= 0.5 * len(header.names):
            raise UnreadableError(
                f"line {number} starts a second table with other columns ({line[:80]!r}). Save each in its own file."
            )
    if repeats:
        table.keep(~table.line_numbers.is_in(repeats))
        table.bad_lines = [bad for bad in table.bad_lines if bad.line not in repeats]


def _split_delimited(body: pl.DataFrame, names: list[str], separator: str) -> Table:
    quoted = body["line"].str.contains('"', literal=True).any()
    if quoted:
        # Only a quote that opens a cell protects separators; rewrite every other line in that form.
        cell = rf'(?:"(?:[^"]|"")*"|[^"{separator}]*)'
        odd = (~body["line"].str.contains(rf"^{cell}(?:[{separator}]{cell})*$")).arg_true()
        tidy = [
            separator.join('"{}"'.format(cell.replace('"', "")) for cell in split(line, separator))
            for line in body["line"].gather(odd)
        ]
        body = body.with_columns(line=body["line"].scatter(odd, tidy) if tidy else body["line"])
    schema = dict.fromkeys(names, pl.String)
    if body.is_empty():
        return Table(pl.DataFrame(schema=schema), body["number"])
    written = io.BytesIO()
    written.write((separator.join(f"c{n}" for n in range(len(names))) + "\n").encode())
    body.select("line").write_csv(written, include_header=False, quote_style="never")
    text = written.getvalue()
    cells = pl.read_csv(
        text,
        separator=separator,
        infer_schema=False,
        quote_char='"' if quoted else None,
        truncate_ragged_lines=True,
    )
    cells.columns = names
    table = Table(cells, body["number"])
    # If every line reaches the last column and there is no separator to spare, none can have a cell too many.
    if not cells[names[-1]].has_nulls() and text.count(separator.encode()) == (cells.height + 1) * (len(names) - 1):
        return table
    bare = body["line"].str.replace_all('"[^"]*"', "x") if quoted else body["line"]
    fields = bare.str.strip_chars_end(f"{separator} ").str.count_matches(separator, literal=True) + 1
    # Under unnamed padding columns a surplus cell may be a side table; beyond them it has shifted the row.
    surplus = fields > len(names)
    if surplus.sum() > 0.5 * len(surplus):
        row = body.filter(surplus).row(0)
        raise UnreadableError(
            f"line {row[0]} has more cells than the header's {len(names)} ({row[1][:80]!r}), so they cannot be "
            "matched to names. If the commas are decimal commas, export with semicolons; else name every column."
        )
    table.reject(surplus, f"more cells than the header's {len(names)}")
    return table


def _split_aligned(body: pl.DataFrame, names: list[str], separator: str) -> Table:
    pattern = _TOKEN[separator]
    tokens = body["line"].str.extract_all(pattern)
    lengths = tokens.list.len()
    columns = {name: tokens.list.get(n, null_on_oob=True).str.strip_chars('"') for n, name in enumerate(names)}
    whole = lengths == len(names)
    short = (lengths < len(names)).arg_true()
    full_lines = body["line"].filter(whole).head(200)
    if len(short) and len(full_lines):
        # A blank cell leaves no token, so the others are placed by where they stand.
        spans = list(zip(*([m.span() for m in re.finditer(pattern, line)] for line in full_lines), strict=True))
        extents = [(min(start for start, _ in column), max(end for _, end in column)) for column in spans]
        if all(left[1] < right[0] for left, right in pairwise(extents)):
            placed = {row: cells for row in short if (cells := _place(body["line"][row], pattern, extents))}
            if placed:
                whole = whole.scatter(list(placed), True)
                for position, name in enumerate(names):
                    cells_of_column = pl.Series([cells.get(position) for cells in placed.values()], dtype=pl.String)
                    columns[name] = columns[name].scatter(list(placed), cells_of_column)
    table = Table(pl.DataFrame(columns), body["number"])
    table.reject(~whole, f"its cells do not line up with the header's {len(names)}")
    return table


def _place(line: str, pattern: str, extents: list[tuple[int, int]]) -> dict[int, str] | None:
    cells: dict[int, str] = {}
    for match in re.finditer(pattern, line):
        under = [n for n, (start, end) in enumerate(extents) if match.start() < end and match.end() > start]
        if len(under) != 1 or under[0] in cells:
            return None
        cells[under[0]] = match[0]
    return cells
