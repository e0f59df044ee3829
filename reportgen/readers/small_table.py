"""Finds a short table, such as a curve or a load, among titles, units rows, totals and footnotes."""

import re
from dataclasses import replace
from statistics import median, median_low

import polars as pl

from reportgen.readers.containers import Sheet, sheets, unpack
from reportgen.readers.header import SPACES_BUT_IN_STAMPS, WIDE_SPACES, Header, split
from reportgen.readers.names import fold
from reportgen.readers.numbers import parse_column, parse_number
from reportgen.readers.table import Table, read_table
from reportgen.readers.types import NoWindError, UnreadableError
from reportgen.readers.units import find_unit
from reportgen.wording import listed

Row = tuple[int, list[str]]  # the line, counted from 0, and its cells

KW_PER_UNIT = {"W": 0.001, "kW": 1.0, "MW": 1e3, "GW": 1e6}
_SEARCHED_LINES = 300
_PREFIXES = {"": "", "k": "k", "kilo": "k", "m": "M", "mega": "M", "g": "G", "giga": "G"}
_POWER = re.compile(
    r"(?<![a-z])(?:(?P<prefix>kilo|mega|giga|[kmg])[ ._-]*)?(?P<base>w(?:att?s?)?(?:_?el?|p|ac|dc)?|va)"
    r"(?P<hours>[ ._*-]?h(?:ours?|rs?)?(?P<per_hour> ?/ ?h(?:our|r)?)?)?(?![a-z])"
)
_OTHER_UNITS = re.compile(
    r"[(\[].*[)\]]|[-–]|m|km|ft|met(?:er|re)s?|kg ?/ ?m\^?3|kn|rpm|p\.?u\.?|ts|avg|utc|local(?: time)?|fraction|hours"
    r"|[ymdj]{2,4}[-/.][ymdj]{2}.*|hh:mm.*"
)
_DATE = re.compile(r"\d[-/.]\d\d?[-/.]\d|\d:\d\d|\d[-/. ]+[^\W\d]{3,9}\.?[-/., ]+\d|^[^\W\d]{3,9}\.? \d\d?\w*,? \d{4}")
_TOTAL = re.compile(  # but not a turbine named Peak 1 or Media Luna
    r"\W*(?:(?:grand|sub|annual|yearly|monthly|daily) ?)?(?:(?:totals?|totale|totaal|sum|summe|somme|gesamt)(?![a-z\d])"
    r"|(?P<statistic>mean|average|avg|mittel(?:wert)?|moyenne|media|max(?:imum)?|min(?:imum)?|peak|count)"
    r"(?: (?:load|demand|power|value|speed))?[ .:]*(?:[(\[].*)?$)"
)
_REMARK = re.compile(  # but not a spreadsheet's #N/A or #REF!
    r"#(?!n/?[av]\b|\S+[!?]$)|[*!©]|//|```|(?:notes?|sources?|remarks?|quelle|end of|generated|exported|copyright)\b"
)


def power_unit(text: str) -> str | None:
    """The unit of power or energy in a name, however it is spelled: "kW", "MWh" or "kVA", for example."""
    words = fold(re.sub(r"(?<=[a-z]{3})(?=[kKMG]?W(?![a-gi-z]))", " ", text))  # as in LoadkW
    found = list(_POWER.finditer(words))
    if not found:
        return None
    match = max(reversed(found), key=lambda match: bool(match["prefix"]))  # a lone W may be a site's name
    base = "VA" if match["base"] == "va" else "Wh" if match["hours"] and not match["per_hour"] else "W"
    return _PREFIXES[match["prefix"] or ""] + base


def full_name(table: Table, column: str) -> str:
    """A column's name with what the units row adds to it."""
    return f"{column} {table.below.get(column, '')}".strip()


def _is_unit(cell: str) -> bool:
    word = fold(cell).removeprefix("in ")
    unit, _, rest = find_unit(word)
    return bool(_POWER.fullmatch(word) or _OTHER_UNITS.fullmatch(word) or (unit and not rest.strip()))


def _values(cells: list[str]) -> int:
    """How many of the cells are numbers, dates or coordinates."""
    return sum(
        bool(re.match(r"""[='"]*[-+−]?[.,]?\d|[NSEW] ?\d+(?:[.,]\d|[°º ])""", cell) or _DATE.search(cell))
        for cell in cells
    )


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _may_be_header(cells: list[str], header_word: str) -> bool:
    named = [cell for cell in cells if cell]
    if len(named) < 2 or parse_number(named[0]) is not None or any(_DATE.search(cell) for cell in named):
        return False
    return any(re.search(header_word, fold(cell)) for cell in named)


def _aligned_names(line: str, width: int) -> list[str]:
    """Names may hold spaces themselves, so they are parted in the way that gives one for each column."""
    ways = [re.split(gap, line.strip("# ")) for gap in (r"\s{2,}", r"\s+(?![\s(\[])", r"(?<=[)\]])\s+")]
    return next(([name.strip('"') for name in names] for names in ways if len(names) == width), ways[1])


def _header_for(lines: list[str], separator: str, header_word: str) -> tuple[tuple[int, ...], Header] | None:
    """The likeliest header with this separator, and its rank. Titles often name the same things as the header."""
    rows = [(number, cells) for number, line in enumerate(lines) if any(cells := split(line, separator))]
    candidates: list[Row] = []
    body: list[Row] = []
    for number, cells in rows:
        if len(body) < 4 and _may_be_header(cells, header_word):  # a title may hold a few rows of facts
            candidates.append((number, cells))
        elif candidates and _values(cells) >= 2:
            body.append((number, cells))
    if not candidates:
        return None
    width = median_low(_filled(cells) for _, cells in body) if body else 0
    candidates = [row for row in candidates if not body or row[0] < body[-1][0]]
    if body and separator in (SPACES_BUT_IN_STAMPS, WIDE_SPACES):
        candidates = [(number, _aligned_names(lines[number], width)) for number, _ in candidates]

    def rank(row: Row) -> tuple[int, ...]:
        number, cells = row
        is_named = any(cell and not _is_unit(cell) for cell in cells)
        fits = _filled(cells) >= width if body else _filled(cells)
        is_delimited = len(separator) == 1
        lines_up = is_delimited or _filled(cells) == width
        alike = sum(len(other) == len(cells) for _, other in rows[1:])
        return bool(body), is_delimited, lines_up, fits, not _values(cells), is_named, number, alike

    line, names = best = max(candidates, key=rank)
    below, first = [], line + 1
    for number, cells in (row for row in rows if row[0] > line):
        others = [cell for cell in cells if not _is_unit(cell)]
        if _values(others) or len(others) == len(cells):
            break
        below.append(cells)
        first = number + 1
    return rank(best), Header(separator, names, first, line, below)


def _find_header(sheet: Sheet, lines: list[str], header_word: str) -> Header | None:
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0])
    stated = declared[1] if declared else sheet.separator
    separators = [stated] if stated else ["\t", ";", "|", ",", SPACES_BUT_IN_STAMPS, WIDE_SPACES]
    found = [header for separator in separators if (header := _header_for(lines, separator, header_word))]
    # A header with no rows under it is believed only if a mark parts its names; any sentence has spaces.
    found = [(rank, header) for rank, header in found if rank[0] or rank[1]]
    return max(found, key=lambda candidate: candidate[0])[1] if found else None


def _lines_beside_the_data(lines: pl.Series, header: Header) -> tuple[list[int], list[str]]:
    """Totals and comments anywhere, and footnotes at the end. With a notice for each that could have been data."""
    aside, notices = [], []
    wordy = lines.str.contains(r'^[\s",;|]*[^\s",;|\d]').arg_true()
    for number in wordy.filter(wordy >= header.first_data_line):
        cells = [cell for cell in split(lines[number], header.separator) if cell] or [""]
        total = _TOTAL.match(fold(cells[0])) if _values(cells) else None
        is_remark = _REMARK.match(fold(cells[0])) and _values(cells) < 2
        if (total or is_remark) and not any(cell[0].isdigit() and _DATE.search(cell) for cell in cells[1:]):
            aside.append(number)
            if total and total["statistic"] and len(cells) == len(header.names) > 2:
                notices.append(f"Line {number + 1} ({cells[0]}) was taken for a summary of the rows, and left out.")
    for number in range(len(lines) - 1, header.first_data_line - 1, -1):
        cells = split(lines[number], header.separator)
        if any(cells) and number not in aside:
            # A row of a cleaning log can be all words too, but it begins with a name and not with a sentence.
            start = cells[0] if len(header.separator) == 1 else lines[number].strip()
            if start[:1].isdigit() or _values(cells) >= 2 or not re.search(r": |(?:\S+ ){3}", start):
                break
            aside.append(number)
    return aside, notices


def _without_thousands_marks(table: Table, separator: str) -> None:
    """1,250 among 950 and 80 is over a thousand. Where the column cannot tell, the separator decides."""
    for name in table.cells.columns:
        cells = table.cells[name].str.strip_chars()
        for mark, other in (",.", ".,"):
            numbers = cells.filter(cells.str.contains(r"^-?\d[\d.,]*$"))
            marked = numbers.filter(has_mark := numbers.str.contains(mark, literal=True))
            grouped = rf"^-?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{other}]\d+)?$"
            if marked.is_empty() or not marked.str.contains(grouped).all():
                continue
            plain = [abs(value) for value in parse_column(numbers.filter(~has_mark)).values if value]
            if numbers.str.contains(other, literal=True).any() or (marked.str.count_matches(f"[{mark}]") > 1).any():
                is_thousands = True
            elif plain:
                is_thousands = 30 * median(parse_column(marked).values.abs()) < max(plain) < 1000
            elif mark == ",":
                is_thousands = separator == ","
                reading = marked[0].replace(",", "" if is_thousands else ".")
                table.notices.append(f"In the column {name!r}, {marked[0]} was read as {reading}.")
            else:
                is_thousands = False
            if is_thousands:
                table.cells = table.cells.with_columns(cells.str.replace_all(mark, "", literal=True))
                break


def read_small_table(data: bytes, name: str, header_word: str, example: str = "") -> Table:
    """The first table with a column that matches the pattern `header_word`. `example` is a header for the message."""
    beginning = ""
    for member in unpack(data, name):
        try:
            found = sheets(*member)
        except NoWindError as error:
            if not member[0]:
                raise UnreadableError(str(error)) from error
            continue  # an archive may hold other things too
        for sheet in found:
            if sheet.lines is None:
                return read_table(sheet)
            lines = sheet.lines.head(_SEARCHED_LINES).to_list()
            beginning = beginning or next((line.strip()[:80] for line in lines if line.strip()), "")
            if header := _find_header(sheet, lines, header_word):
                aside, notices = _lines_beside_the_data(sheet.lines, header)
                kept = sheet.lines.clone().scatter(aside, "")
                table = read_table(replace(sheet, lines=kept, ends_mid_line=False), header)
                table.notices += notices
                for bad in table.bad_lines:
                    raise UnreadableError(f"line {bad.line}: {bad.reason}. Mend or delete it.")
                _without_thousands_marks(table, header.separator)
                return table
    wanted = f"such as {example!r}" if example else "that names the columns"
    raise UnreadableError(f"no header row was found (it begins {beginning!r}). Add one {wanted}.")


def columns_like(table: Table, pattern: str) -> list[str]:
    """The columns whose name matches, or failing that, whose unit does."""
    names = table.cells.columns
    by_name = [name for name in names if re.search(pattern, fold(name))]
    return by_name or [name for name in names if re.search(pattern, fold(full_name(table, name)))]


def column_like(table: Table, pattern: str, example: str) -> str:
    for name in columns_like(table, pattern):
        return name
    raise UnreadableError(f"it needs a column such as {example!r}; it has {listed(map(repr, table.cells.columns))}.")


def refuse_cells(table: Table, name: str, wrong: pl.Series) -> None:
    for row in wrong.arg_true().head(1):
        cell = table.cells[name][row]
        shown = "empty" if cell is None or not str(cell).strip() else repr(cell)
        raise UnreadableError(f"line {table.line_numbers[row]}: {name} is {shown}; it must be a number, 0 or more.")


def complete_numbers(table: Table, name: str) -> pl.Series:
    values = parse_column(table.cells[name]).values
    refuse_cells(table, name, values.is_null() | (values < 0))
    if values.is_empty():
        raise UnreadableError("it has a header but no rows. Export it again.")
    return values
