"""The one table reader: splits the lines under a header into cells."""

import io
import re
from dataclasses import dataclass, field
from itertools import pairwise

import polars as pl

from reportgen.readers.containers import Sheet, check_shape
from reportgen.readers.header import (
    SECTION,
    SPACES,
    SPACES_BUT_IN_STAMPS,
    TOKEN,
    WIDE_SPACES,
    Header,
    filled,
    find_header,
    footer_start,
    join_units,
    name_score,
    split,
    unique_names,
    with_height_unit,
)
from reportgen.readers.types import BadLine, UnreadableError

__all__ = ["SPACES", "SPACES_BUT_IN_STAMPS", "WIDE_SPACES", "Header", "Table", "read_table", "split"]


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
    footer: list[str] = field(default_factory=list)
    separator: str = ","

    def keep(self, rows: pl.Series) -> None:
        self.cells, self.line_numbers = self.cells.filter(rows), self.line_numbers.filter(rows)

    def reject(self, rows: pl.Series, reason: str) -> None:
        if rows.any():
            self.bad_lines += [BadLine(line, reason) for line in self.line_numbers.filter(rows)]
            self.keep(~rows)


def read_table(sheet: Sheet, header: Header | None = None) -> Table:
    if sheet.lines is None:
        assert sheet.frame is not None
        frame = sheet.frame.clone()
        frame.columns = unique_names(frame.columns)
        return Table(frame, pl.int_range(1, frame.height + 1, eager=True))
    given, header = header, header or find_header(sheet, sheet.lines)
    end = len(sheet.lines) if given else footer_start(sheet.lines, header)
    check_shape(len(sheet.lines), len(header.names))
    body = pl.DataFrame({"line": sheet.lines.head(end)}).with_row_index("number", 1).slice(header.first_data_line)
    body = body.filter(pl.col("line").str.contains(r'[^\s,;|"]'))
    names = header.column_names()
    table = (_split_aligned if header.separator in TOKEN else _split_delimited)(body, names, header.separator)
    table.preamble = sheet.lines.head(header.first_data_line if header.line is None else header.line).to_list()
    table.has_header, table.separator = header.line is not None or header.is_listed, header.separator
    table.footer = _footer_lines(sheet.lines.slice(end), header.separator)
    if any(line.strip(',;|" \t') for line in table.footer):
        table.notices.append(f"The text from line {end + 1:,} on is a footer, and holds no records.")
    for row in map(with_height_unit, header.below):
        cells = join_units(row) if header.separator in TOKEN and len(row) > len(names) else row
        if header.separator in TOKEN:  # a units row may leave out the time columns
            cells = _under_names(sheet.lines, header, len(cells)) or [""] * (len(names) - len(cells)) + cells
        for name, cell in zip(names, cells, strict=False):
            table.below[name] = f"{table.below.get(name, '')} {cell}".strip()
    if sheet.ends_mid_line and body.height > 1 and body["number"][-1] == len(sheet.lines):
        before, last = (len(split(line, header.separator)) for line in body["line"].tail(2))
        if last < before:
            table.reject(table.line_numbers == len(sheet.lines), "the last line is cut short")
    _drop_repeated_headers(table, body, header)
    return table


def _footer_lines(lines: pl.Series, separator: str) -> list[str]:
    """A footer of sections and keys is freed from the cells that a spreadsheet has put beside it."""
    if separator in TOKEN or not lines.head(1).str.contains(SECTION).any():
        return lines.to_list()
    own_cell = lines.str.extract(rf'(?:^|[{separator}])"?([^{separator}"=]+=[^{separator}"]*)')
    is_padded = (lines.str.contains(separator, literal=True) | (lines == "")).all()
    return (lines.str.extract(SECTION).fill_null(own_cell).fill_null("") if is_padded else lines).to_list()


def _under_names(lines: pl.Series, header: Header, count: int) -> list[str] | None:
    """The cells of a short row of units in aligned text, each by the name that it stands under."""
    if header.line is None or count >= len(header.names) or len(header.below) != 1:
        return None
    extents = [match.span() for match in re.finditer(TOKEN[header.separator], lines[header.line])]
    placed = _place(lines[header.line + 1], TOKEN[SPACES], extents) if len(extents) == len(header.names) else None
    return [placed.get(n, "") for n in range(len(extents))] if placed and len(placed) >= count else None


def _drop_repeated_headers(table: Table, body: pl.DataFrame, header: Header) -> None:
    """Files pasted together repeat their header. A different one would put values under the wrong names."""
    wordy = body.filter(~pl.col("line").str.contains(r"[0-9][:.,/-][0-9]|^[ \t\"]*[0-9]")).head(2000)
    known = [[cell.lower() for cell in row if cell] for row in (header.names, *header.below)]
    repeats = []
    for number, line in wordy.iter_rows():
        cells = split(line, header.separator)
        cells = join_units(cells) if header.separator in TOKEN else cells
        if [cell.lower() for cell in cells if cell] in known:
            repeats.append(number)
        elif name_score(cells) >= 20 and filled(cells) >= 0.5 * len(header.names):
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
    pattern = TOKEN[separator]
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
