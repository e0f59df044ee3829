"""A layout: a table of turbines, in metres or in latitude and longitude."""

import math
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import polars as pl

from reportgen.models import layout
from reportgen.models.arrays import Bools, Floats
from reportgen.readers.names import FOOT_M, fold
from reportgen.readers.numbers import parse_column, parse_number
from reportgen.readers.small_table import full_name, read_small_table
from reportgen.readers.table import Table
from reportgen.readers.types import UnreadableError
from reportgen.wording import counted, listed, printable

_COLUMNS = {
    "latitude": r"\b(?:y?lat|latitud[eo]?|latitudine|breite|breitengrad)\b",
    "longitude": r"\b(?:x?long?|lng|longitud[eo]?|longitudine|lange|langengrad|laenge)\b",
    "x": r"\b(?:x|e|east|eastings?|ost|ostwert|rechtswert|este|est|xcoord\w*|xpos\w*|utm[xe]|pos ?x)\b",
    "y": r"\b(?:y|n|north|northings?|nord|nordwert|hochwert|norte|ycoord\w*|ypos\w*|utm[yn]|pos ?y)\b",
    "speed_up": r"speed ?up|speed (?:ratio|factor)",
    "hub": r"\bhub|\b(?:hh|nh)\b|nabenh|buje|moyeu|^tower height\b",
    "type": r"\b(?:type?|model|modell)\b",
}
_NAMES = (
    r"\b(?:name|label|nom|nombre|bezeichnung)\b",
    r"\b(?:id|turbines?|wtg|wt|wea|tag|no|nr|number|site|eolienne|anlage|description)\b",
)
_HEADER_WORD = r"lat|lon|lng|east|north|wert|breite|coord|utm|este|(?<![a-z])(?:pos)?[xy](?![a-z])|^[en](?![a-z])"
_MAST = r"(?:\b|met|meteo|mess)(?:mast|lidar|sodar)\b|\bmet\w* ?tower\b|^(?:mm|met)$"
_OTHER_THINGS = r"\b(?:substation|umspannwerk|building)\b"
_METRES_PER_UNIT = {r"\bkm\b|kilomet": 1000.0, r"\b(?:ft|feet|foot|ftus)\b": FOOT_M}
_FAR_M, _APART_M = 20_000, 3_000


@dataclass(frozen=True)
class LayoutFile:
    name: str
    names: tuple[str, ...]
    x_m: tuple[float, ...]
    y_m: tuple[float, ...]
    heights_m: tuple[float | None, ...] = ()
    speed_ups: tuple[float, ...] = ()
    anchor: tuple[layout.Place, layout.Point] | None = None  # one turbine in degrees and in metres
    mast: layout.Point | None = None
    notices: tuple[str, ...] = ()

    @property
    def usual_hub_height_m(self) -> float | None:
        """The one that most turbines have, if every turbine has its own."""
        return Counter(self.heights_m).most_common(1)[0][0] if self.heights_m and all(self.heights_m) else None

    def hub_heights_m(self, otherwise_m: float) -> list[float]:
        return [height_m or otherwise_m for height_m in self.heights_m or [None] * len(self.names)]


def _words(heading: str) -> str:
    return " ".join(re.findall(r"[a-z]+|%", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))))


def _find_columns(table: Table) -> dict[str, str]:
    found: dict[str, str] = {}
    filled = [name for name in table.cells.columns if table.cells[name].null_count() < table.cells.height]

    def like(pattern: str) -> list[str]:
        return [name for name in filled if name not in found.values() and re.search(pattern, _words(name))]

    for role, pattern in _COLUMNS.items():
        names = [name for name in like(pattern) if not re.search(r"(?i)zone|^n[°º]", name) or role not in ("x", "y")]
        if names:  # a lone N is the last choice, as it may count the rows
            found[role] = min(names, key=lambda name: _words(name) == "n")
    if not ({"x", "y"} <= found.keys() or {"latitude", "longitude"} <= found.keys()):
        raise UnreadableError(
            "it needs the columns x and y in metres, or latitude and longitude; it has "
            f"{listed(map(repr, table.cells.columns))}."
        )
    # A column that names the project is the same in every row.
    labels = [name for pattern in _NAMES for name in like(pattern)] or [name for name in like("") if name == filled[0]]
    if labels:
        found["name"] = max(labels, key=lambda name: table.cells[name].n_unique() > table.cells.height / 2)
    return found


def _texts(table: Table, column: str) -> list[str]:
    return [" ".join(printable("" if cell is None else str(cell)).split()) for cell in table.cells[column]]


def _refuse(table: Table, column: str, wrong: Bools, need: str) -> None:
    for row in np.flatnonzero(wrong)[:1].tolist():
        cell = _texts(table, column)[row]
        raise UnreadableError(f"line {table.line_numbers[row]}: {column} is {repr(cell) if cell else 'empty'}; {need}.")


def _numbers(table: Table, column: str) -> Floats:
    """NaN for an empty cell."""
    cells = table.cells[column]
    parsed = parse_column(cells if cells.dtype.is_numeric() else cells.cast(str).str.replace(r"(\d)\s*[m%]\s*$", "$1"))
    if parsed.unreadable is not None:
        _refuse(table, column, parsed.unreadable.to_numpy(), "it must be a number")
    return np.asarray(parsed.values.to_numpy(), dtype=float)


def _metres(table: Table, column: str) -> Floats:
    words = _words(full_name(table, column))
    return _numbers(table, column) * next(
        (to_m for unit, to_m in _METRES_PER_UNIT.items() if re.search(unit, words)), 1
    )


def _angle_deg(text: str) -> float:
    """From decimal degrees, or degrees, minutes and seconds, with a sign or a letter for the hemisphere."""
    words = fold(text).strip()
    match = re.fullmatch(r"([nsew]?)\s*([-+]?)([\d.,]+(?:[\s°'′’\"″:d]+[\d.,]+){0,2})[\s°'′’\"″]*([nsew]?)", words)
    parts = [parse_number(part) for part in re.findall(r"[\d.,]+", match[3])] if match else [parse_number(words)]
    if any(part is None or (place and part >= 60) for place, part in enumerate(parts)):
        return math.nan
    is_negative = match is not None and (match[2] == "-" or match[1] + match[4] in ("s", "w"))
    return sum((part or 0) / 60**place for place, part in enumerate(parts)) * (-1 if is_negative else 1)


def _degrees(table: Table, latitude: str, longitude: str) -> tuple[Floats, Floats]:
    found = []
    for column, positive in ((latitude, "south|s"), (longitude, "west|w")):
        values = np.array([_angle_deg(text) for text in _texts(table, column)])
        _refuse(table, column, np.isnan(values), "write it in degrees, as in -8.1234 or 8°07'24\"W")
        is_reversed = re.search(rf"\b(?:{positive})\b", _words(full_name(table, column))) and (values > 0).all()
        found.append(-values if is_reversed else values)
    if np.abs(found).max() > 360:
        need = "that is no angle. If these are metres, head the columns x and y"
        _refuse(table, latitude, np.abs(found[0]) > 360, need)
        _refuse(table, longitude, np.abs(found[1]) > 360, need)
    _refuse(table, latitude, np.abs(found[0]) > 90, "a latitude is at most 90, so the columns look swapped")
    return found[0], (found[1] + 180) % 360 - 180


def _are_degrees(x: Floats, y: Floats) -> bool:
    """Map programs head longitude X and latitude Y."""
    return bool(np.abs([x, y]).max() <= 180 and max(np.ptp(x), np.ptp(y)) < 1 and np.any(x % 1) and np.any(y % 1))


def _coordinates(table: Table, columns: dict[str, str]) -> tuple[Floats | None, Floats | None]:
    """The rows of x and y, and of latitude and longitude, as far as the file has them."""
    degrees = None
    if {"latitude", "longitude"} <= columns.keys():
        degrees = np.array(_degrees(table, columns["latitude"], columns["longitude"]))
    if not {"x", "y"} <= columns.keys():
        return None, degrees
    x, y = columns["x"], columns["y"]
    metres = np.array([_metres(table, x), _metres(table, y)])
    for column, values in zip((x, y), metres, strict=True):
        _refuse(table, column, np.isnan(values), "every turbine needs a position")
    if metres[1].min() > 1e6 and all(re.fullmatch(r"\d{3}[.,]\d{3}", text) for text in _texts(table, x)):
        metres[0] = np.round(metres[0] * 1000)  # beside a northing in the millions, the mark parts the thousands
    if _are_degrees(*metres):
        if degrees is None:
            table.notices.append(f"The layout's {x} and {y} were read as longitude and latitude, judged by their size.")
        return None, np.array(_degrees(table, y, x)) if degrees is None else degrees
    if ((metres[0] > 1e6) & (metres[0] < 1e7) & (metres[1] > 1.6e5) & (metres[1] < 8.4e5)).all():
        raise UnreadableError(
            f"{x} and {y} look swapped: {metres[0, 0]:.0f} is like a UTM northing and {metres[1, 0]:.0f} like an "
            "easting. x must run east and y north, so swap the headings. If they are right, subtract a round number "
            "from every x."
        )
    return metres, degrees


def _heights_m(table: Table, column: str) -> tuple[float | None, ...]:
    values = _metres(table, column)
    _refuse(table, column, (values < 2) | (values > 300), "a hub stands 2 to 300 m above the ground")
    return tuple(None if math.isnan(value) else value for value in values.tolist())


def _speed_ups(table: Table, column: str) -> tuple[float, ...]:
    values = _numbers(table, column)
    if re.search(r"%|pct|percent", _words(" ".join([full_name(table, column), *_texts(table, column)]))):
        values = np.where(values > 50, values, 100 + values) / 100
    need = (
        "it must be the turbine's wind over the mast's, from 0.5 to 1.5, as in 1.03. For percent, add % to the heading"
    )
    _refuse(table, column, (values < 0.5) | (values > 1.5), need)
    if empty := int(np.isnan(values).sum()):
        table.notices.append(f"The layout gives no speed-up for {counted(empty, 'turbine')}; it is taken as 1.")
    return () if np.isnan(values).all() else tuple(np.nan_to_num(values, nan=1).tolist())


def _names(table: Table, columns: dict[str, str]) -> tuple[str, ...]:
    given = _texts(table, columns["name"]) if "name" in columns else [""] * table.cells.height
    names = tuple(re.sub(r"^(\d+)\.0$", r"\1", name)[:60] or f"T{row}" for row, name in enumerate(given, 1))
    for name, count in Counter(names).items():
        if count > 1:
            lines = [line for line, own in zip(table.line_numbers, names, strict=True) if own == name]
            raise UnreadableError(f"lines {listed(lines, 4)} have the duplicate name {name!r}. Delete or rename one.")
    return names


def _check_spacing(table: Table, names: tuple[str, ...], metres: Floats, diameter_m: float | None) -> None:
    def turbine(row: int) -> str:
        return f"{names[row]} (line {table.line_numbers[row]})"

    neighbours, nearest_m = layout.nearest_neighbours(*metres)
    first, usual_m = int(nearest_m.argmin()), float(np.median(nearest_m))
    pair = f"turbines {turbine(first)} and {turbine(int(neighbours[first]))}"
    if nearest_m[first] < 0.01:
        raise UnreadableError(f"{pair} stand in the same place. Delete the duplicate, or give more decimals.")
    if diameter_m and nearest_m[first] < diameter_m * 0.999:
        fix = "Check that x and y are in metres" if usual_m < diameter_m / 4 else "Move one, or choose a smaller rotor"
        raise UnreadableError(
            f"{pair} are {nearest_m[first]:.3g} m apart, so their rotors of {diameter_m:g} m would overlap. {fix}."
        )
    from_middle_m = np.hypot(*(metres - np.median(metres, axis=1, keepdims=True)))
    if usual_m > _FAR_M / 2:
        raise UnreadableError(
            f"its turbines stand {usual_m / 1000:,.0f} km apart, which is too far for one farm. Check the "
            "coordinates and their unit."
        )
    is_far = (from_middle_m > max(_FAR_M, 5 * float(np.median(from_middle_m)))) | (nearest_m > _FAR_M / 2)
    for row in np.flatnonzero(is_far)[:1].tolist():
        raise UnreadableError(
            f"turbine {turbine(row)} stands {from_middle_m[row] / 1000:,.0f} km from the others, which is too far for "
            "one farm. Check its coordinates for a lost digit or sign, and that they are not swapped."
        )
    for row in np.flatnonzero(nearest_m > max(_APART_M, 5 * usual_m))[:3].tolist():
        far = f"{nearest_m[row] / 1000:.1f} km from its nearest neighbour"
        table.notices.append(f"Turbine {turbine(row)} of the layout stands {far}; check its coordinates.")


def _sort_rows(table: Table, columns: dict[str, str]) -> tuple[Bools, Bools]:
    """Which rows are turbines, and which are masts."""
    labels = [_texts(table, columns[role]) for role in ("name", "type") if role in columns]
    words = [[_words(text) for text in row] for row in zip(*labels, strict=True)] or [[]] * table.cells.height
    masts, others = (
        np.array([any(re.search(pattern, text) for text in row) for row in words]) for pattern in (_MAST, _OTHER_THINGS)
    )
    if (masts | others).all():
        return np.ones_like(masts), np.zeros_like(masts)
    if (masts | others).any():
        left_out = listed(repr(labels[0][row]) for row in np.flatnonzero(masts | others).tolist())
        table.notices.append(f"In the layout, {left_out} is taken for no turbine, judged by its name.")
    return ~(masts | others), masts


def _check_count(found: int, count: int | None) -> None:
    if found > layout.MOST_TURBINES:
        raise UnreadableError(
            f"it has {found:,} turbines, and the limit for a layout is {layout.MOST_TURBINES}. Assess the farm in "
            "parts, or give a count and losses.wake_pct in place of the layout."
        )
    if count is not None and count != found:
        raise UnreadableError(
            f"it has {counted(found, 'turbine')}, but the count (turbine.count or --turbines) is {count}. Leave the "
            "count out, or mend the layout."
        )


def read_layout(data: bytes, name: str, count: int | None = None, rotor_diameter_m: float | None = None) -> LayoutFile:
    """`count` is the number of turbines, if the user gave one."""
    table = read_small_table(data, name, _HEADER_WORD, "name,x_m,y_m")
    if table.cells.is_empty():
        raise UnreadableError("it has a header but no turbines. Add a row for each.")
    columns = _find_columns(table)
    turbines, masts = _sort_rows(table, columns)
    _check_count(int(turbines.sum()), count)
    metres, degrees = _coordinates(table, columns)
    anchor = None
    if degrees is not None:
        middle = int(np.flatnonzero(turbines)[np.argsort(degrees[1, turbines])[turbines.sum() // 2]])
        place = (float(degrees[0, middle]), float(degrees[1, middle]))
        if metres is None:
            metres = np.array(layout.local_metres(degrees[0], degrees[1], place))
            metres -= metres[:, turbines].mean(axis=1, keepdims=True)
        anchor = place, (float(metres[0, middle]), float(metres[1, middle]))
    assert metres is not None
    centre_m = metres[:, turbines].mean(axis=1).tolist()
    mast = min(metres[:, masts].T.tolist(), key=lambda point: math.dist(point, centre_m), default=None)
    metres = metres[:, turbines]
    table.keep(pl.Series(turbines))
    names = _names(table, columns)
    if len(names) > 1:
        _check_spacing(table, names, metres, rotor_diameter_m)
    if "type" in columns and len(types := sorted(set(_texts(table, columns["type"])) - {""})) > 1:
        table.notices.append(f"The layout names the types {listed(types, 4)}, but all take the one configured curve.")
    return LayoutFile(
        name=name,
        names=names,
        x_m=tuple(metres[0].tolist()),
        y_m=tuple(metres[1].tolist()),
        heights_m=_heights_m(table, columns["hub"]) if "hub" in columns else (),
        speed_ups=_speed_ups(table, columns["speed_up"]) if "speed_up" in columns else (),
        anchor=anchor,
        mast=(mast[0], mast[1]) if mast else None,
        notices=tuple(table.notices),
    )
