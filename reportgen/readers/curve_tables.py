"""The tables of power and thrust that a curve file holds: one for each mode and air density."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from xml.etree import ElementTree

import polars as pl

from reportgen.readers.names import fold
from reportgen.readers.numbers import parse_column, parse_number
from reportgen.readers.small_table import full_name, power_unit, read_small_table, refuse_cells
from reportgen.readers.table import Table
from reportgen.readers.text import decode
from reportgen.readers.types import UnreadableError
from reportgen.readers.units import UNITS, find_unit
from reportgen.wording import listed

Cells = tuple[float | None, ...]

_SPEED = r"speed|wind|veloc|vitesse|viento|snelheid|geschwindigkeit|m ?/ ?s|^(?:v(?!\d)|u|ws)(?:_?hub|_?ms)?(?![a-z])"
_POWER = r"power|leistung|puissance|poten[cz]|vermogen|output|effekt|watt|(?<![a-z])(?:[km] ?w|p(?:el)?|value)(?![a-z])"
_THRUST = r"thrust|schub|poussee|empuje|(?<![a-z])c_?t(?![a-z])"
_MODE = r"mod[eu]s?|modo|level|(?<![a-z])(?:nro?|so|po)[ _]?\d"
_DENSITY = r"(?:air[ _]?|luft)?(?:densit\w*?(?=\b|_|\d)|dichte|rho|ρ)"
_NOT_POWER = (
    r"coef|beiwert|(?<![a-z])c_?[pe](?![a-z])|(?:sound|schall)(?!.*[km]w)|(?<![a-z])(?:dba?|lwa|sd|std)(?![a-z])"
    r"|w ?/ ?m|reactive|factor|uncertain|deviation|aero|mech|rpm|pitch|torque"
)
_NOT_SPEED = r"(?:rotor|tip|generator|turbine|power)(?!.*wind.?speed)|rpm|direction"
# As in 1.225, 1,06, 1p10, 1 kg/m³ and power_1225, but not 1.5 MW.
_DENSITY_VALUE = r"(?<![\d.,])(?:[01][.,_p]\d{1,4}(?![\d.,]| ?[km]?w)|1(?= ?kg)|(?<=[a-z]_)(?:09|1[0-3])\d[05]$)"
_UNIT_TEXT = r"[(\[][^)\]]*[)\]]|kg ?[/_]? ?m\S*|(?<![a-z])[km]?w(?![a-z])|#\d+"


@dataclass(frozen=True)
class PerformanceTable:
    speeds_ms: tuple[float, ...]
    powers: tuple[float, ...]
    power_unit: str | None  # W, kW, MW or %
    thrust_coefficients: Cells = ()
    thrusts_kn: Cells = ()
    density_kgm3: float | None = None
    mode: str = ""
    restart_ms: float | None = None


@dataclass(frozen=True)
class CurveTables:
    tables: tuple[PerformanceTable, ...]
    are_modes: bool  # of one turbine; else the tables may be anything
    title: str = ""
    manufacturer: str = ""
    rotor_diameter_m: float | None = None
    notices: tuple[str, ...] = ()


def _density_in(text: str) -> float | None:
    text = re.sub(r"(?<!\d),|,(?!\d)|,(?=\d\.\d)", " ", text)  # commas that part cells
    found = (float(f"{digits[0]}.{digits[1:].lstrip('.,_p')}") for digits in re.findall(_DENSITY_VALUE, fold(text)))
    return next((value for value in found if 0.7 <= value <= 1.5), None)


def _label(heading: str) -> tuple[str, float | None]:
    """The mode and the air density that a column's heading names."""
    words = re.sub(rf"(?i){_UNIT_TEXT}|{_DENSITY}|{_THRUST}|{_POWER}|coefficient|(?<![a-z])at(?![a-z])", " ", heading)
    rest = re.sub(rf"{_DENSITY_VALUE}|(?<![\d.])\d{{4}}$", " ", words).strip(" _-=@:,/")
    is_density = re.search(rf"{_DENSITY}|kg", fold(heading)) or not rest or re.match(_MODE, fold(rest))
    density = _density_in(heading) if is_density else None
    mode = " ".join((rest if density else words.strip(" _-=@:,/")).replace("_", " ").split())
    in_brackets = re.search(rf"(?i)[(\[]([^)\],;]*(?:{_MODE})[^)\],;]*)", heading)
    return (in_brackets[1].strip() if in_brackets else mode), density


def _lift_second_header(table: Table) -> None:
    """Under a heading that spans several columns, a row without a speed names each one's density or mode."""
    first = [str(cell or "").strip() for cell in table.cells.row(0)] if table.cells.height else []
    if first and parse_number(first[0]) is None and not re.search(r"(?<!m)\d", first[0]):
        named = [cell for cell in first[1:] if cell]
        if named and all(_density_in(cell) or re.search(_MODE, fold(cell)) for cell in named):
            for name, cell in zip(table.cells.columns[1:], first[1:], strict=True):
                table.below[name] = f"{table.below.get(name, '')} {cell}".strip()
            table.keep(pl.int_range(table.cells.height, eager=True) > 0)


def _lower_densities(table: Table) -> None:
    """A row of densities just above the header belongs to the columns after the speed."""
    line = next((line for line in reversed(table.preamble) if line.strip(",;\t ")), "")
    densities = [cell for cell in re.split(r"[;\t|]" if re.search(r"[;\t|]", line) else ",", line) if _density_in(cell)]
    if 1 < len(densities) < len(table.cells.columns):
        for name, cell in zip(table.cells.columns[1:], densities, strict=False):
            table.below[name] = f"{table.below.get(name, '')} {cell}".strip()


def _headings(table: Table) -> dict[str, str]:
    """Each column's whole heading. A spreadsheet's merged cell names the blank ones after it too."""
    headings, spanning = {}, ""
    for name in table.cells.columns:
        is_blank = bool(re.fullmatch(r"column\d+", name))
        spanning = spanning if is_blank else name
        if table.cells[name].null_count() < table.cells.height and (not is_blank or table.below.get(name)):
            headings[name] = f"{spanning} {table.below[name]}" if is_blank else full_name(table, name)
    return headings


def _numbers(table: Table, name: str) -> pl.Series:
    """Null for an empty cell. A unit written in the cells joins the heading."""
    cells = table.cells[name].cast(pl.String)
    endings = cells.str.extract(r"\d\s*([kKM]?[Ww]|m/s|km/h|mph|%)\s*$").drop_nulls().unique()
    if len(endings) == 1:
        cells = cells.str.strip_chars().str.strip_suffix(endings[0])
        table.below[name] = endings[0]
    parsed = parse_column(cells)
    if parsed.unreadable is not None:
        refuse_cells(table, name, parsed.unreadable)
    return parsed.values


def _speeds_ms(table: Table, name: str, rows: pl.Series) -> pl.Series:
    values = _numbers(table, name)
    refuse_cells(table, name, rows & (values.is_null() | (values < 0)))
    values = values.filter(rows)
    unit, scale, _ = find_unit(fold(full_name(table, name)))
    if unit == "Beaufort":
        raise UnreadableError(f"column {name!r} is in Beaufort, which is too coarse for a curve. Give it in m/s.")
    return values * scale * UNITS[unit].factor if unit and UNITS[unit].family == "speed" else values


def _powers(table: Table, name: str, rows: pl.Series) -> pl.Series:
    """Blanks may stand below cut-in and above cut-out, and a measured curve may draw a little power in calms."""
    values = _numbers(table, name)
    inside = rows & (rows & values.is_not_null()).cum_max() & (rows & values.is_not_null()).cum_max(reverse=True)
    peak = max(values.drop_nulls(), default=0)
    refuse_cells(table, name, inside & (values.is_null() | (values < -0.05 * peak)).fill_null(False))
    return values.clip(0)


def _roles(table: Table) -> dict[str, dict[str, str]]:
    """The headings of the columns of speed, power and thrust, and of those that tell stacked tables apart."""
    roles: dict[str, dict[str, str]] = {role: {} for role in ("speed", "power", "thrust", "density", "mode", "other")}
    for name, heading in _headings(table).items():
        words, (mode, density) = fold(heading), _label(heading)
        if re.search(_THRUST, words):
            role = "thrust"
        elif re.search(_NOT_POWER, words):
            role = "other"
        elif re.search(_SPEED, words) and not re.search(_NOT_SPEED, words) and not power_unit(heading):
            role = "speed"
        elif re.search(_POWER, words) or density or re.search(rf"(?:{_MODE})\W*\d", fold(mode)):
            role = "power"
        else:
            role = "density" if re.search(_DENSITY, words) else "mode" if re.search(_MODE, words) else "other"
        roles[role][name] = heading
    if roles["speed"] and not roles["power"] and len(roles["other"]) == 1:  # it may be headed by the turbine's name
        roles["power"] = {name: text for name, text in roles["other"].items() if not re.search(_NOT_POWER, fold(text))}
    if not roles["power"]:  # aerodynamic power, say, will do if there is no other
        roles["power"] = {name: text for name, text in roles["other"].items() if power_unit(text) in ("kW", "MW")}
    if not roles["speed"] or not roles["power"]:
        example = "Power [kW]" if roles["speed"] else "Wind speed [m/s]"
        raise UnreadableError(
            f"it needs a column of numbers such as {example!r}; it has {listed(map(repr, _headings(table)))}."
        )
    return roles


def _thrust_column(thrusts: dict[str, str], powers: dict[str, str], power: str, in_newtons: bool) -> str | None:
    """The one with the same mode and density as the power, or else in the same place, or else the only one."""
    names = [name for name, heading in thrusts.items() if in_newtons == bool(re.search(r"\b[kKM]?N\b|_kn", heading))]
    alike = [name for name in names if _label(thrusts[name].lower()) == _label(powers[power].lower())]
    if alike or len(names) == 1:
        return (alike or names)[0]
    return names[list(powers).index(power)] if len(names) == len(powers) else None


def _stacked(table: Table, roles: dict[str, dict[str, str]]) -> list[tuple[str, float | None, pl.Series]]:
    """The mode, density and rows of each table, where columns of their own tell the tables apart."""
    keys: list[list[str]] = []
    for role in ("mode", "density"):
        column = next((table.cells[name].cast(pl.String).forward_fill() for name in roles[role]), None)
        keys.append([""] * table.cells.height if column is None else column.fill_null("").str.strip_chars().to_list())
    pairs = list(zip(*keys, strict=True))
    if len(set(pairs)) > len(pairs) / 3:  # a measured curve may state the density of each bin
        return [("", None, pl.Series([True] * len(pairs)))]
    return [
        (f"Mode {mode}" if mode.isdigit() else mode, parse_number(density), pl.Series([own == pair for own in pairs]))
        for pair in dict.fromkeys(pairs)
        for mode, density in [pair]
    ]


def _density_of_notes(table: Table, data: bytes) -> float | None:
    """The one air density that the lines above the table state, or else those below it."""
    notes = table.preamble
    if not re.search(rf"{_DENSITY}|kg", fold(" ".join(notes))):
        notes = data.decode("latin-1").splitlines()[table.line_numbers[-1] :] if b"\0" not in data else []
    found = {_density_in(line) for line in notes if re.search(rf"{_DENSITY}|kg ?/? ?m", fold(line))} - {None}
    return found.pop() if len(found) == 1 else None


def _column_table(table: Table, roles: dict[str, dict[str, str]], column: str, rows: pl.Series) -> PerformanceTable:
    heading, order = roles["power"][column], table.cells.columns.index
    before = [name for name in roles["speed"] if order(name) < order(column)]
    # Tables side by side have a speed each; else a second column of speeds is the first in another unit.
    speed = before[-1] if before and len(roles["speed"]) == len(roles["power"]) else next(iter(roles["speed"]))
    powers, (mode, density) = _powers(table, column, rows), _label(heading)
    used = rows & powers.is_not_null()
    ct, force = (_thrust_column(roles["thrust"], roles["power"], column, newtons) for newtons in (False, True))
    to_kn = 1.0 if not force or "kn" in fold(roles["thrust"][force]) else 1e3 if "MN" in force else 1e-3
    to_ct = 0.01 if ct and "%" in roles["thrust"][ct] else 1.0
    return PerformanceTable(
        speeds_ms=tuple(_speeds_ms(table, speed, used)),
        powers=tuple(powers.filter(used)),
        power_unit=power_unit(f"{heading} {table.below.get(column, '')}") or ("%" if "%" in heading else None),
        thrust_coefficients=tuple(_numbers(table, ct).filter(used) * to_ct) if ct else (),
        thrusts_kn=tuple(_numbers(table, force).filter(used) * to_kn) if force else (),
        density_kgm3=density,
        mode=mode if len(roles["power"]) > 1 else "",
    )


def read_csv_tables(data: bytes, name: str) -> CurveTables:
    table = read_small_table(data, name, f"{_SPEED}|{_POWER}", "Wind speed [m/s],Power [kW]")
    _lift_second_header(table)
    _lower_densities(table)
    if table.cells.is_empty():
        raise UnreadableError("it has a header but no rows. It needs a row for each speed.")
    roles, noted_density = _roles(table), _density_of_notes(table, data)
    title_units = {power_unit(part) for line in table.preamble for part in re.findall(r"[(\[]\D{1,9}[)\]]", line)}
    title_units -= {None}
    tables = []
    for mode, density, rows in _stacked(table, roles):
        for column in roles["power"]:
            found = _column_table(table, roles, column, rows)
            tables.append(
                replace(
                    found,
                    power_unit=found.power_unit or (next(iter(title_units)) if len(title_units) == 1 else None),
                    density_kgm3=density or found.density_kgm3 or noted_density,
                    mode=f"{mode} {found.mode}".strip(),
                )
            )
    are_modes = bool(roles["mode"]) or all(re.search(_MODE, fold(found.mode)) for found in tables)
    stated = (re.search(r"(?:diamet|durchmesser)\D{0,24}(\d+(?:\.\d+|,\d\b)?)", fold(line)) for line in table.preamble)
    diameter_m = next((parse_number(match[1]) for match in stated if match and "ft" not in match.string), None)
    return CurveTables(tuple(tables), are_modes, rotor_diameter_m=diameter_m or None, notices=tuple(table.notices))


def _wtg_number(element: ElementTree.Element | None, attribute: str) -> float | None:
    text = "" if element is None else element.get(attribute, "").strip()
    if text and parse_number(text.lower()) is None:
        raise ValueError(f"{attribute} is {text!r}")
    return parse_number(text.lower())


def _wtg_table(element: ElementTree.Element) -> PerformanceTable:
    strategy = element.find("StartStopStrategy")
    low_ms, high_ms = _wtg_number(strategy, "LowSpeedCutIn") or 0, _wtg_number(strategy, "HighSpeedCutOut") or 60
    speeds_ms, powers_w, thrusts = [], [], []
    for point in element.iter("DataPoint"):
        speed_ms, power_w = _wtg_number(point, "WindSpeed"), _wtg_number(point, "PowerOutput")
        if speed_ms is None or power_w is None:
            raise ValueError("a DataPoint lacks WindSpeed or PowerOutput")
        if low_ms <= speed_ms <= high_ms:
            speeds_ms.append(speed_ms)
            powers_w.append(max(power_w, 0))
            thrusts.append(_wtg_number(point, "ThrustCoEfficient"))
    restart_ms = _wtg_number(strategy, "HighSpeedCutIn")
    comment = element.findtext("Comments") or element.get("Description") or element.get("Name") or ""
    # A comment that repeats the table's density would make each density a mode.
    mode = (
        re.sub(rf"(?i)(?:{_DENSITY}\W*)?{_DENSITY_VALUE}(?: ?kg\S*)?", "", comment) if _density_in(comment) else comment
    )
    return PerformanceTable(
        speeds_ms=tuple(speeds_ms),
        powers=tuple(powers_w),
        power_unit="W",
        thrust_coefficients=tuple(thrusts),
        density_kgm3=_wtg_number(element, "AirDensity"),
        mode=" ".join(mode.split()).strip(" ,;:-()")[:60],
        restart_ms=restart_ms if restart_ms and restart_ms < high_ms else None,  # editors fill in cut-out by default
    )


def is_xml(data: bytes) -> bool:
    return data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")


def read_wtg_tables(data: bytes) -> CurveTables:
    try:
        root = ElementTree.fromstring(decode(data)[0].strip())
        tables = [_wtg_table(element) for element in root.iter("PerformanceTable")]
        diameter_m = _wtg_number(root, "RotorDiameter") or None
        if not tables:
            raise ValueError("it has none")
    except (ElementTree.ParseError, ValueError) as error:
        raise UnreadableError(
            f"it is not a WAsP turbine file with a performance table ({error}). Export it again."
        ) from error
    title = " ".join(root.get("Description", "").split())
    return CurveTables(tuple(tables), True, title, root.get("ManufacturerName", "").strip(), diameter_m)


def by_mode(tables: tuple[PerformanceTable, ...]) -> dict[str, list[PerformanceTable]]:
    """Each mode's tables. Where a mode and density come again, that is another mode, named by its number."""
    seen, keys = Counter[tuple[str, float | None]](), []
    for table in tables:
        seen[table.mode, table.density_kgm3] += 1
        keys.append((table.mode, seen[table.mode, table.density_kgm3]))
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys), 1)}
    modes: dict[str, list[PerformanceTable]] = {}
    for table, (mode, copy) in zip(tables, keys, strict=True):
        is_clear = len(numbers) == 1 or (mode and (mode, 2) not in numbers)
        modes.setdefault(mode if is_clear else f"{mode} table {numbers[mode, copy]}".strip(), []).append(table)
    return modes
