"""Power curves: windpowerlib's library, CSV tables and WAsP .wtg files."""

import csv
import re
from dataclasses import dataclass
from functools import cache
from xml.etree import ElementTree

from reportgen.readers.names import fold
from reportgen.readers.side_tables import column_like, complete_numbers, read_small_table
from reportgen.readers.types import UnreadableError
from reportgen.resources import installed_file

LARGEST_TURBINE_KW = 30_000


@dataclass(frozen=True)
class CurveFile:
    """A tabulated curve for air of the given density."""

    name: str
    speeds_ms: tuple[float, ...]
    powers_kw: tuple[float, ...]
    nameplate_kw: float | None = None
    rotor_diameter_m: float | None = None
    air_density_kgm3: float = 1.225
    manufacturer: str = ""
    wind_class: str = ""
    notices: tuple[str, ...] = ()


@cache
def library() -> dict[str, CurveFile]:
    """windpowerlib's curves by model name, read from its data files."""

    def rows(name: str) -> list[dict[str, str]]:
        with installed_file("windpowerlib", "oedb", name).open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    facts = {row["turbine_type"]: row for row in rows("turbine_data.csv")}
    curves = {}
    for row in rows("power_curves.csv"):
        name = row.pop("turbine_type")
        speeds, powers = zip(*sorted((float(v), float(watts) / 1000) for v, watts in row.items() if watts), strict=True)
        fact = facts[name]
        curves[name] = CurveFile(
            name,
            speeds,
            powers,
            float(fact["nominal_power"]) / 1000,
            float(fact["rotor_diameter"]),
            manufacturer=fact["manufacturer"],
            wind_class=fact["wind_class_iec"],
        )
    return curves


def read_curve(data: bytes, name: str, rated_kw: float | None) -> CurveFile:
    is_xml = data.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")
    curve = _read_wtg(data, name) if is_xml else _read_csv(data, name, rated_kw)
    speeds = curve.speeds_ms
    if len(speeds) < 3 or max(curve.powers_kw) <= 0:
        raise UnreadableError("a power curve needs three points or more, some with power above 0.")
    if len(set(speeds)) < len(speeds) or max(speeds) > 60:
        raise UnreadableError("each speed must appear once, in m/s. Keep one curve in the file.")
    return curve


def _read_csv(data: bytes, name: str, rated_kw: float | None) -> CurveFile:
    power_word = r"power(?!.?coef)|leistung|puissance|potencia|(?<![a-z])(?:[km]w|p|value)(?![a-z])"
    table = read_small_table(data, name, power_word)
    speed_column = column_like(table, r"speed|wind|veloc|vitesse|m/s|^(?:v|ws)(?![a-z])", "Wind Speed [m/s]")
    table.cells = table.cells.select(speed_column, column_like(table, power_word, "Power [kW]"))
    speeds, powers = (complete_numbers(table, column) for column in table.cells.columns)
    peak = max(powers, default=0)
    stated = re.search(r"(?<![a-z])([km]?)w(?:atts?)?(?![a-z])", fold(powers.name))
    factors, notices = {"": 0.001, "k": 1.0, "m": 1000.0}, []
    prefix = stated[1] if stated else "k"
    if peak and rated_kw:
        prefix = next((p for p in (prefix, *factors) if 0.5 <= peak * factors[p] / rated_kw <= 2), prefix)
    elif peak * factors[prefix] > LARGEST_TURBINE_KW:
        prefix = ""
    if not stated or prefix != stated[1]:
        unit = {"": "W", "k": "kW", "m": "MW"}[prefix]
        notices.append(f"The power in {name} was read in {unit}, judged by its size; head the column with its unit.")
    ordered_speeds, ordered_powers = zip(*sorted(zip(speeds, powers * factors[prefix], strict=True)), strict=True)
    return CurveFile(name.rsplit(".", 1)[0], ordered_speeds, ordered_powers, notices=tuple(notices))


def _read_wtg(data: bytes, name: str) -> CurveFile:
    try:
        root = ElementTree.fromstring(data)
        tables = root.findall("PerformanceTable")
        table = min(tables, key=lambda table: abs(float(table.attrib["AirDensity"]) - 1.225))
        strategy = table.find("StartStopStrategy")
        limits = {} if strategy is None else strategy.attrib
        low, high = float(limits.get("LowSpeedCutIn", 0)), float(limits.get("HighSpeedCutOut", 60))
        points = sorted(
            (float(p.attrib["WindSpeed"]), float(p.attrib["PowerOutput"]) / 1000) for p in table.iter("DataPoint")
        )
        speeds, powers = zip(*((v, max(kw, 0.0)) for v, kw in points if low <= v <= high), strict=True)
        diameter_m = float(root.get("RotorDiameter") or 0) or None
        return CurveFile(
            root.get("Description") or name, speeds, powers, None, diameter_m, float(table.attrib["AirDensity"])
        )
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        raise UnreadableError(
            f"it is not a WAsP turbine file with a performance table ({error}). Export it again."
        ) from error
