"""Finds the separator, the header and the footer among a file's lines."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

import polars as pl

from reportgen.readers import limits
from reportgen.readers.containers import Sheet
from reportgen.readers.field_list import listed_fields
from reportgen.readers.names import fold, meaning_of, time_role
from reportgen.readers.types import NoRowsError, NoWindError, Quantity
from reportgen.readers.units import find_unit

SPACES, WIDE_SPACES, SPACES_BUT_IN_STAMPS = "spaces", "two or more spaces", "spaces outside time stamps"
SEPARATORS = ("\t", ";", "|", ",", SPACES, SPACES_BUT_IN_STAMPS, WIDE_SPACES)
TOKEN = {
    SPACES: r'"[^"]*"|\S+',
    SPACES_BUT_IN_STAMPS: r'"[^"]*"|\S+[-/.]\d+ \d\d?:\d\d\S*(?: [AP]M\b)?|\S+',
    WIDE_SPACES: r"\S+(?: \S+)*",
}
_NUMBER = re.compile(r"""[='"]*[-+−]?(?:\d[\d.,' \xa0]*|[.,]\d+)(?:[eE][-+]?\d+)?"?""")
_HEIGHT_TITLE = re.compile(r"\D{0,16}\d+(?:[.,]\d+)? ?(?:m|ft)\b[^\d/]{0,12}")
_DATE = re.compile(
    r"\d[-/.]\d\d?[-/.]\d|\d[-/. ]+[^\W\d]{3,9}\.?[-/., ]+\d|^[^\W\d]{3,9}\.? \d\d?\w*,? \d{4}|\d:\d\d|\d{8}"
    r"|\d ?[年년] ?\d"
)
# The first cell of a header row that may hold numbers.
HEIGHT_LABEL = re.compile(
    r"\W*(?:(?:sensor|measurement|instrument|mess)[ _]?)?(?:heights?|levels?|z|hohe|hauteur|altura|hoogte)\b.{0,15}"
)
_ROW_LABEL = re.compile(r"\W*(?:units?|offset|slope|scale|gain|serial|channel|boom|orientation|bearing|sensor)\b\D*")
SECTION = r'(?:^|[,;\t])"?(\[[A-Za-z][^\]]*\])"?(?:[,;\t]|$)'
_FIELDS_KEY = re.compile(r"^[# ]*(?:fields|columns) *[=:] *(?=[^\W\d])", re.IGNORECASE)  # before the names
_LONGEST_FOOTER = 20_000


@dataclass(frozen=True)
class Header:
    separator: str
    names: list[str]
    first_data_line: int  # counted from 0
    line: int | None = None
    below: list[list[str]] = field(default_factory=list)
    above: list[str] = field(default_factory=list)
    is_listed: bool = False  # the names come from a numbered list of fields

    def column_names(self) -> list[str]:
        """A spreadsheet's merged cell names all the columns under it, and may hold their height."""
        names, height = list(self.names), ""
        if self._runs_over_two_rows():
            names = [f"{above} {name}".strip() for above, name in zip(self.above, names, strict=True)]
        for index, above in enumerate(self.above[: len(names)] + [""] * (len(names) - len(self.above))):
            if index and not names[index] and any(row[index : index + 1] not in ([], [""]) for row in self.below[:1]):
                names[index] = f"{next(filter(None, reversed(self.names[:index])), '')} {self.below[0][index]}"
            height = above if index and _HEIGHT_TITLE.fullmatch(above) else "" if above else height
            meaning = meaning_of(names[index]) if height else None
            if meaning and meaning.height_m is None:
                names[index] += f" {height}"
        return unique_names(names)

    def _runs_over_two_rows(self) -> bool:
        """As "Wind" over "Speed" and "Hi" over "Speed": only the row above tells two columns apart."""
        if len(self.above) != len(self.names) or self.above[0] or any(map(_HEIGHT_TITLE.fullmatch, self.above)):
            return False
        pairs = {pair for pair in zip(self.above, self.names, strict=True) if pair[1]}
        return len(pairs) > len({name for _, name in pairs}) and not any(map(_NUMBER.fullmatch, self.above))


def with_height_unit(row: list[str]) -> list[str]:
    """A header row of bare numbers gives heights if its label says so, or if it has none."""
    label = fold(row[0])
    if label and not HEIGHT_LABEL.fullmatch(label):
        return row
    numbers = [float(cell.replace(",", ".")) for cell in row if re.fullmatch(r"\d{1,3}(?:[.,]\d+)?", cell)]
    if not label and (len(numbers) < filled(row) or all(b - a == 1 for a, b in pairwise(numbers))):
        return row  # the columns' own numbers
    unit = "ft" if re.search(r"\b(?:ft|feet)\b", label) else "m"
    return ["", *(f"{cell} {unit}" if _NUMBER.fullmatch(cell) else cell for cell in row[1:])]


def split(line: str, separator: str) -> list[str]:
    if separator in TOKEN:
        return [token.strip('"') for token in re.findall(TOKEN[separator], line)]
    cells = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if '"' in line else line.split(separator)
    )
    return [cell.strip() for cell in cells]


def filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _is_data(cells: list[str]) -> bool:
    width, cells = len(cells), [cell for cell in cells[:60] if cell]
    if len(cells) < 2:  # a time whose values are all missing
        return width >= 2 and bool(re.match(r"\d+[-/.]\d+[-/.]\d", cells[0] if cells else ""))
    label = cells[0].lower()
    if label[-1:] not in "0123456789" and (HEIGHT_LABEL.fullmatch(fold(label)) or _ROW_LABEL.fullmatch(label)):
        return any(_DATE.search(cell) for cell in cells[1:4])
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
    dated = any(
        len(cell) < 45 and _DATE.search(cell) and not re.search(r"=|[a-z]:| since ", cell) and not time_role(cell)
        for cell in cells[:12]
    )
    return dated or (numbers >= 2 and numbers >= 0.5 * len(cells) and not time_role(cells[0]))


def name_score(cells: list[str]) -> int:
    """How many of a wind table's essentials these would name, and how many other known columns."""
    meanings = [meaning_of(cell) for cell in cells[:300] if cell]
    has_speed = any(m and m.quantity in (Quantity.SPEED, Quantity.EASTWARD, Quantity.NORTHWARD) for m in meanings)
    has_time = any(time_role(cell.lstrip("# ")) for cell in cells[:60] if cell and len(cell) < 60)
    return 10 * has_speed + 10 * has_time + min(sum(m is not None and not m.weak for m in meanings), 5)


def _data_rows(rows: list[list[str]]) -> list[bool]:
    is_data = [_is_data(cells) for cells in rows]
    for index, (cells, following) in enumerate(pairwise(rows)):
        # Numbers with no time beside them, between the names and the first record, are still the header.
        if index and is_data[index] and not is_data[index - 1] and not cells[0]:
            dated = any(_DATE.search(cell) for cell in cells[:12])
            is_data[index] = dated or not (_DATE.search(following[0]) or not is_data[index + 1])
    return is_data


def _are_numbered(rows: list[list[str]]) -> bool:
    firsts = [int(cells[0]) for cells in rows if cells[0].isdecimal() and len(cells[0]) < 8]
    return len(firsts) == 3 and firsts[2] - firsts[1] == firsts[1] - firsts[0] == 1 and firsts[0] <= 1


def is_row_of_units(cells: list[str], names: list[str]) -> bool:
    if len(names) != len(cells) or filled(names) < filled(cells):
        return False
    return sum(0 < len(cell) < 9 and not find_unit(fold(cell))[2].strip(" ()[]") for cell in cells[:60]) >= 2


def _header_for(sample: list[tuple[int, str]], separator: str) -> tuple[tuple[int, ...], Header] | None:
    rows = [(number, cells) for number, line in sample if any(cells := split(line, separator))]
    is_data = _data_rows([cells for _, cells in rows])
    records = [cells for (_, cells), data in zip(rows, is_data, strict=True) if data]
    if not records:
        return None
    widths = Counter(map(len, records))
    width, typical_filled = widths.most_common(1)[0][0], sorted(map(filled, records))[len(records) // 2]
    delimited = separator in TOKEN and sum(";" in "".join(cells) for cells in records) > 0.8 * len(records)
    starts = [index for index, (before, data) in enumerate(pairwise(is_data), 1) if data and not before]
    remarks = {number for number, line in sample if re.match(r"#[\w ]+: ", line)}  # "# Units: time in UTC, ws in m/s"
    best: tuple[tuple[int, ...], Header] | None = None
    for start in dict.fromkeys(starts[:150] + starts[-50:]):
        # A block of facts about the site has a row or two under its names; the table has many.
        is_block = not all(is_data[start : start + 5]) and sum(is_data[start + 5 :]) >= 5
        for index in range(start - 1, max(start - 9, -1), -1):
            if is_data[index]:
                break
            number, names = rows[index]
            if separator in TOKEN:
                names = join_units(names)
            if len(names) == width - 1 and _are_numbered([cells for _, cells in rows[start : start + 3]]):
                names = ["row", *names]  # R gives the rows' own numbers no name
            score = name_score(names)
            if filled(names) < max(2, 0.5 * typical_filled) and score < 20:
                continue
            misfit = len(names) != width if separator in TOKEN else filled(names) > 2 * max(widths)
            score -= 15 * misfit + 12 * delimited + 12 * (is_block and (score < 20 or len(names) != width))
            score -= 6 * (number in remarks)
            score -= 14 * (index > 0 and not is_data[index - 1] and is_row_of_units(names, rows[index - 1][1]))
            rank = (score, len(names) == width, min(filled(names), width), -index)
            if best is None or rank > best[0]:
                below = [cells for _, cells in rows[index + 1 : start] if not any(map(_NUMBER.fullmatch, cells[:1]))]
                above = rows[index - 1][1] if index and separator not in TOKEN else []
                best = rank, Header(separator, names, rows[start][0], number, below, above)
    first = is_data.index(True)
    if best is None or (best[0][0] < 10 and first == 0 and sum(is_data[:3]) == len(is_data[:3])):
        if best is None and len(records) >= 10:  # titles may look like data
            first = next(n for n, (_, cells) in enumerate(rows) if is_data[n] and len(cells) == width)
        rank = (-20, not delimited, 0, 0)
        return rank, Header(separator, [f"column{n + 1}" for n in range(width)], rows[first][0])
    return best


def _listed_header(sample: list[tuple[int, str]], separators: list[str]) -> Header | None:
    """The header that a numbered list of fields gives, if the records follow it with no row of names."""
    names, last_line = listed_fields(sample)
    after = [(number, line) for number, line in sample if number > last_line]
    if name_score(names) < 10:
        return None
    found = []
    for separator in separators:
        rows = [(number, split(line, separator)) for number, line in after[:60]]
        first = next((n for n, (_, cells) in enumerate(rows) if _is_data(cells) and filled(cells) > 1), None)
        if first is not None:
            number, cells = rows[first]
            padded = (names + [""] * len(cells))[: len(cells)]
            has_names = any(len(above) == len(cells) for _, above in rows[:first])
            found.append((abs(len(cells) - len(names)), has_names, Header(separator, padded, number, is_listed=True)))
    misfit, has_names, header = min(found, key=lambda entry: entry[0], default=(0, False, None))
    return None if has_names or misfit > max(2, 0.2 * len(names)) else header


def footer_start(lines: pl.Series, header: Header) -> int:
    """The line after the last record, counted from 0."""
    shape = re.sub(r"\d+", "0", lines[header.first_data_line].strip())[:3]
    last = lines.slice(max(header.first_data_line, len(lines) - _LONGEST_FOOTER))
    # A spreadsheet that adds a column fills it beside the footer too, whose lines then look like records.
    if any("=" in line for line in last.tail(5)) and len(sections := last.str.contains(SECTION).arg_true()):
        footer = last.slice(sections[0])
        if footer.str.contains(r'(?:^|[,;\t"])[A-Za-z]\w*=').sum() > footer.str.contains(r"\d:\d\d|\d{8}").sum():
            return len(lines) - len(footer)
    for back in range(len(last)):
        line = last[-1 - back]
        cells = split(line, header.separator)
        is_record = _is_data(cells) and len(cells) >= 0.5 * len(header.names) and not re.match(r"\w+ ?=", line)
        if re.match(r"(?i)\W*(?:totals?|sum|means?|averages?|max|min|count)\b", line) and not _DATE.search(line):
            continue
        # A line that begins as the records do is a record cut short.
        if is_record or re.sub(r"\d+", "0", line.strip())[:3] == shape or re.fullmatch(r"\W*\d[\d\W]*", line):
            return len(lines) - back
    return len(lines)


def join_units(tokens: list[str]) -> list[str]:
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
            sample.append((number, _FIELDS_KEY.sub("", line)))
            data_lines = data_lines + 1 if sum(map(str.isdigit, line[:60])) >= 6 else 0
            if data_lines >= 60:
                break
    separator = declared[1] if declared else sheet.separator
    choices = [separator] if separator else [s for s in SEPARATORS if s in TOKEN or any(s in x for _, x in sample)]
    if listed := _listed_header(sample, choices):
        return listed
    found = [header for choice in choices if (header := _header_for(sample, choice))]
    last_rows = (split(line, choice) for _, line in sample[-3:] for choice in choices)
    if all(header.line is None for _, header in found) and any(name_score(row) >= 20 for row in last_rows):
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
