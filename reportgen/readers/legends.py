"""What the lines around a table say about its single columns: legends, channel blocks and labelled rows."""

import re
from dataclasses import replace

from reportgen.readers.header import HEIGHT_LABEL, is_row_of_units, split, with_height_unit
from reportgen.readers.layout import Layout
from reportgen.readers.long_form import VALUE_NAMES
from reportgen.readers.names import FOOT_M, Meaning, fold, forced_meaning, meaning_of, roles_in
from reportgen.readers.numbers import parse_number
from reportgen.readers.statements import key_and_value
from reportgen.readers.table import Table
from reportgen.readers.types import Quantity
from reportgen.readers.units import UNITS, find_unit, fits

_BLOCK_START = re.compile(r"\W*(?:channel|sensor|kanal|canal)[\s#:=,;_\"]*(\d+)\W*|\"?\[([^\]]+)\]\W*", re.IGNORECASE)
_ENTRY = re.compile(
    r'[\s#"*%!/-]*(?:long_name,|\d+- ?\d+ +)?(?P<name>[^\s"].{0,60}?)"?\s*(?:[:=,;\t]|\s-|\s\s)[\s:=,;"-]*(?P<text>.+)'
)
_UNIT_LABEL = re.compile(r"\W*(?:units?|einheit|unidad|unite|statistic|aggregation|processing)\W*")
_STATISTIC = re.compile(r"(?<![a-z])(?:sd|std(?:dev)?|sigma|max|min|gust|count|sum|total|notused)(?![a-z])")
_WHAT_KEYS = ("parameter", "variable", "element", "quantity", "messgrosse")
_WORD_FOR_FAMILY = {"speed": "wind speed", "temperature": "temperature", "pressure": "pressure"}
_WORDS_WITHOUT_UNIT = ("humidity", "irradiance", "direction", "winddirection", "speed", "windspeed")
_WIND_ROLES = {"speed", "windspeed", "direction", "winddirection"}
_SPEED_LIKE = (Quantity.SPEED, Quantity.GUST, Quantity.SPEED_SD)


def take_blocks(lines: list[str], table: Table, layout: Layout) -> list[str]:
    """Gives a meaning to each column that a block describes, and returns the lines that are in no sensor's block."""
    blocks: dict[str, dict[str, str]] = {}
    owners: list[str | None] = []  # the block of each line
    key = None
    for line in lines:
        if start := _BLOCK_START.fullmatch(line):
            key = start[1] or re.sub(r"(?i)^ch(?:annel)?[ _]?(?=\d+$)", "", start[2])
            key = fold(key.lstrip("0") or key)
            blocks[key] = {}  # of a channel's several versions, the last holds
        elif key is not None and (pair := key_and_value(line)):
            blocks[key].setdefault(fold(pair[0]), pair[1])
        elif key is not None and blocks[key]:
            key = None
        owners.append(key)
    used, in_feet = set(), any(re.search(r"(?i)units\W+(?:english|imperial)\b", line) for line in lines)
    for name in table.cells.columns:
        channel = re.match(r"(?i)ch(?:annel)?[ _]?0*(\d+)", name)
        key = channel[1] if channel else fold(name.rpartition(";")[0] or name)
        if blocks.get(key):
            layout.meanings[name] = _by_block(name, key, blocks[key], in_feet)
            used.add(key)
    # Where no column names its channel, only an anemometer's block can speak for the speed.
    units = {key: fold(_fact(block, "units?")) for key, block in blocks.items() if key.isdigit()}
    used |= {key for key, text in units.items() if text and not fits(find_unit(text)[0], Quantity.SPEED)}
    return [line for line, owner in zip(lines, owners, strict=True) if owner not in used]


def _fact(block: dict[str, str], pattern: str) -> str:
    return " ".join(value for key, value in block.items() if re.fullmatch(pattern, key))


def _block_height_m(block: dict[str, str], words: str, is_imperial: bool) -> float | None:
    pattern = r"(?:sensor|mounting|measurement)?[ _]?height.{0,8}"
    stated = re.match(r"(\d+(?:[.,]\d+)?) *([fm])?", _fact(block, pattern).lower())
    label = " ".join(key for key in block if re.fullmatch(pattern, key))
    unit = (stated and stated[2]) or next(iter(re.findall(r"[(\[_ ](f|m)(?:t|eet)?\b", label)), None)
    in_feet = unit == "f" or (unit is None and is_imperial)
    if stated and (height := parse_number(stated[1])):
        return round(height * (FOOT_M if in_feet else 1), 2)
    # In "NRG 200M Vane 58m" only the small m is a unit.
    named = re.findall(r"(?<![\d.])(\d{1,3}(?:\.\d+)?) ?m(?![a-z/])", words)
    return float(named[-1]) if named else None


def _by_block(name: str, key: str, block: dict[str, str], is_imperial: bool) -> Meaning | None:
    words = _fact(block, r"(?:sensor[ _]?)?(?:description|measurand|type|label|name)")
    unit_text = fold(_fact(block, "units?")) or fold(name)
    unit_text = {"c": "°c", "f": "°f", "rh": "%"}.get(unit_text, unit_text)
    unit, roles = find_unit(unit_text)[0], roles_in(f"{words} {name}")
    family = UNITS[unit].family if unit else ""
    if family == "angle":
        word = "direction" if roles & {"wind", "winddirection"} or "direction" in fold(words + name) else ""
    elif family in _WORD_FOR_FAMILY:
        word = _WORD_FOR_FAMILY[family]
    else:
        word = next((role for role in _WORDS_WITHOUT_UNIT if role in roles), "")
    if not word or "other" in roles_in(_fact(block, "measurand") or words) or re.search("(?i)vert|_poa", words + name):
        return None
    statistic = " ".join(_STATISTIC.findall(re.sub(r"^.*;|\d", " ", fold(name))))
    meaning = None if re.search("sum|total|notused", statistic) else meaning_of(f"{word} {statistic}", unit_text)
    if meaning is None:
        return None
    own, bearing = meaning_of(name), parse_number(_fact(block, "bearing|boom.*|(?:sensor_)?orientation"))
    height_m = _block_height_m(block, words, is_imperial) or (own.height_m if own and not own.bare_height else None)
    has_boom = meaning.quantity in (Quantity.SPEED, Quantity.DIRECTION)
    return replace(meaning, height_m=height_m, sensor=key, boom_deg=bearing if has_boom else None)


def take_labelled_rows(table: Table) -> None:
    """Rows above the names that give each column's unit, height or statistic count like those below them."""
    names = table.cells.columns
    for line in table.preamble[-15:]:
        cells = split(line, table.separator)
        if len(cells) == len(names) and (len(names) > 2 or line is table.preamble[-1]) and all(cells[-1:]):
            label = fold(cells[0])
            if HEIGHT_LABEL.fullmatch(label) or _UNIT_LABEL.fullmatch(label) or is_row_of_units(cells, names):
                for name, cell in zip(names[1:], with_height_unit(cells)[1:], strict=True):
                    table.below[name] = f"{table.below.get(name, '')} {cell}".strip()


def take_legend(lines: list[str], table: Table, layout: Layout) -> list[str]:
    """Notes each line that explains a column, and returns the others."""
    by_folded = {fold(name): name for name in table.cells.columns}
    rest = []
    for line in lines:
        entry = _ENTRY.fullmatch(line[:400].rstrip(' ,;\t"'))
        key = fold(entry["name"]) if entry else ""
        bare, _, unit = key.partition(" (")
        name = by_folded.get(key) or by_folded.get(re.sub(r"[ _]units?$", "", bare))
        if key in _WHAT_KEYS and not name and (value := next(filter(None, map(by_folded.get, VALUE_NAMES)), None)):
            layout.legend[value] = entry["text"] if entry else ""
        if entry and name and re.search(r"[^\W\d]|[°%]", entry["text"]) and not re.search(r"\d:\d\d:(?<!00:00:)", line):
            unit = f" ({unit}" if unit and key not in by_folded else ""
            layout.legend[name] = f"{layout.legend.get(name, '')} {entry['text']}{unit}".strip()
        if not name or not (meaning_of(name) or meaning_of(layout.legend.get(name, ""))):
            rest.append(line)
    return rest


def explained_meaning(name: str, below: str, legend: str) -> Meaning | None:
    """What a column holds, by its name and the legend's line on it. A name in full words outranks the legend."""
    own = meaning_of(name, below)
    if not legend:
        return own
    # Remarks such as "(0 = N, 90 = E)" or "; gusts are in FX" are not about what the column holds.
    legend = re.sub(r"\([^)]*=[^)]*\)", " ", legend)[:200]
    told, roles = meaning_of(legend), roles_in(legend)
    is_short = own is None or own.weak or len(re.sub(r"[\W\d_]", "", name)) <= 5
    is_doubtful = own is None or own.weak or (is_short and own.quantity != Quantity.SPEED)
    if told and is_short and (not told.weak or own is None) and not (own is None and roles_in(name) & {"code", "min"}):
        found = told
    elif own is None or (is_doubtful and roles & {"other", "code", "min"} and not roles & _WIND_ROLES):
        return None
    else:
        found = replace(forced_meaning(legend, "", own.quantity), weak=own.weak and told is None)
    found = replace(found, height_m=None if found.bare_height else found.height_m, bare_height=False, boom_deg=None)
    if own and (own.quantity == found.quantity or {own.quantity, found.quantity} <= set(_SPEED_LIKE)):
        by_name = own.height_m is not None and not (own.bare_height and found.height_m)
        found = replace(found, sensor=own.sensor, boom_deg=own.boom_deg, lesser=own.lesser)
        found = replace(found, height_m=own.height_m, bare_height=own.bare_height) if by_name else found
        return replace(found, unit=own.unit, scale=own.scale) if own.unit else found
    return replace(found, lesser="")
