"""Power and thrust curves: the library's, and the right table from a user's CSV or WAsP .wtg file."""

import csv
import math
import re
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from reportgen.models.air import STANDARD_AIR_DENSITY
from reportgen.readers.curve_tables import Cells, PerformanceTable, by_mode, is_xml, read_csv_tables, read_wtg_tables
from reportgen.readers.names import fold
from reportgen.readers.small_table import KW_PER_UNIT
from reportgen.readers.types import UnreadableError
from reportgen.resources import installed_file
from reportgen.wording import listed, nearest

LARGEST_TURBINE_KW = 30_000
_SMALLEST_REFERENCE_KW = 1600
_USUAL_MODE = r"(?:mod[eu]s?|level)\W*0+(?![\d.])|standard|normal|default"


@dataclass(frozen=True)
class CurveFile:
    """A tabulated curve for air of the given density."""

    name: str
    speeds_ms: tuple[float, ...]
    powers_kw: tuple[float, ...]
    nameplate_kw: float | None = None
    rotor_diameter_m: float | None = None
    air_density_kgm3: float = STANDARD_AIR_DENSITY
    manufacturer: str = ""
    wind_class: str = ""
    notices: tuple[str, ...] = ()
    source: str = ""
    thrust_coefficients: tuple[float, ...] = ()  # one for each speed, or none
    restart_ms: float | None = None
    mode: str = ""
    states_density: bool = False
    other_densities: tuple["CurveFile", ...] = ()  # the same mode's, for the assessment to choose from


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@cache
def commercial_turbines() -> dict[str, CurveFile]:
    """windpowerlib's curves by model name, read from its data files."""
    facts = {row["turbine_type"]: row for row in _rows(installed_file("windpowerlib", "oedb", "turbine_data.csv"))}
    curves = {}
    for row in _rows(installed_file("windpowerlib", "oedb", "power_curves.csv")):
        name = row.pop("turbine_type")
        speeds, powers = zip(*sorted((float(v), float(watts) / 1000) for v, watts in row.items() if watts), strict=True)
        fact = facts[name]
        site = re.search(r"//(?:www\.)?(?:en\.)?([\w.-]+)", fact["source"])
        curves[name] = CurveFile(
            name,
            speeds,
            powers,
            float(fact["nominal_power"]) / 1000,
            float(fact["rotor_diameter"]),
            manufacturer=fact["manufacturer"],
            wind_class=fact["wind_class_iec"],
            source=f"windpowerlib, which cites {site[1]}" if site else "windpowerlib",
        )
    return curves


@cache
def reference_turbines() -> dict[str, CurveFile]:
    """The large turbines of turbine-models. Nearly all are design studies that nobody sells."""
    curves = {}
    for path in sorted(installed_file("turbine_models", "specs").glob("O*shore/*.yaml")):
        facts = dict(re.findall(r"(?m)^(\w+): *([^#\n]*?) *(?:#|$)", path.read_text(encoding="utf-8")))
        if not facts["rotor_diameter"] or float(facts["rated_power"]) < _SMALLEST_REFERENCE_KW:
            continue
        table = _rows(installed_file("turbine_models", "data", path.parent.name, f"{path.stem}.csv"))
        rows = [row for row in table if row["Power [kW]"]]
        curves[path.stem] = CurveFile(
            path.stem,
            tuple(round(float(row["Wind Speed [m/s]"]), 4) for row in rows),
            tuple(max(float(row["Power [kW]"]), 0) for row in rows),
            float(facts["rated_power"]),
            float(facts["rotor_diameter"]),
            manufacturer="Vestas" if path.stem.startswith("Vestas") else "reference design",
            wind_class=facts["iec_class"],
            source="NREL's turbine-models",
            thrust_coefficients=tuple(float(row["Ct [-]"]) for row in rows) if "Ct [-]" in rows[0] else (),
        )
    return curves


@cache
def library() -> dict[str, CurveFile]:
    return commercial_turbines() | reference_turbines()


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, fold(name)))


def library_curve(model: str) -> CurveFile:
    """The library's turbine of this name, whatever its case and punctuation."""
    for shelf in (commercial_turbines, reference_turbines):
        for name, curve in shelf().items():
            if _key(name) == _key(model):
                return curve
    raise UnreadableError(
        f"the library has no turbine {model!r}.{nearest(model, library())} `reportgen turbines` lists them."
    )


def _yield(table: PerformanceTable) -> float:
    """Mean power in a Rayleigh wind of about 7.5 m/s, for ranking the modes of one file."""
    speed_ms, order = np.arange(0.0, 30, 0.25), np.argsort(table.speeds_ms)
    power = np.interp(speed_ms, np.array(table.speeds_ms)[order], np.array(table.powers)[order], left=0, right=0)
    return float(power @ (speed_ms * np.exp(-((speed_ms / 8.5) ** 2)))) * KW_PER_UNIT.get(table.power_unit or "", 1)


def _nearest_standard(tables: list[PerformanceTable]) -> PerformanceTable:
    return min(tables, key=lambda table: abs((table.density_kgm3 or STANDARD_AIR_DENSITY) - STANDARD_AIR_DENSITY))


def _named_mode(modes: list[str], wanted: str) -> str:
    def words(text: str) -> str:
        return f" {' '.join(re.findall(r'[a-z]+|[0-9]+', fold(text)))} "

    found = [mode for mode in modes if _key(mode) == _key(wanted)]
    found = found or [mode for mode in modes if words(wanted) in words(mode)]
    # Other tools count unnamed tables as modes from 0.
    if not found and (number := re.fullmatch(r"mode(\d+)", _key(wanted))):
        found = [mode for mode in modes if (mode or "table 1") == f"table {int(number[1]) + 1}"]
    if len(found) != 1:
        held = f"Its modes are {listed(map(repr, modes))}" if any(modes) else "It has one table; leave turbine.mode out"
        raise UnreadableError(f"turbine.mode is {wanted!r}, which picks no single table of this file. {held}.")
    return found[0]


def _usual_mode(modes: dict[str, list[PerformanceTable]], are_modes: bool) -> tuple[str, str]:
    """The mode to take when none is named, and why."""
    usual = [mode for mode in modes if re.search(_USUAL_MODE, fold(mode))]
    if len(usual) == 1:
        return usual[0], "the usual mode"
    if not are_modes:
        return next(iter(modes)), "the first"
    return max(usual or modes, key=lambda mode: _yield(_nearest_standard(modes[mode]))), "the one that yields most"


def _kw_per_unit(
    table: PerformanceTable, name: str, rated_kw: float | None, diameter_m: float | None
) -> tuple[float, str | None]:
    """The stated unit, unless the nameplate, the rotor or the size rules it out; and a notice if it was judged."""
    peak, stated = max(table.powers), table.power_unit
    if stated not in (None, "%", *KW_PER_UNIT):
        raise UnreadableError(f"its power is headed {stated}, which is no unit of power. Give it in kW.")
    if stated == "%" or (stated is None and peak == 1 and rated_kw):
        if not rated_kw:
            raise UnreadableError("its power is in percent. Give turbine.rated_kw, or the power in kW.")
        return rated_kw / (100 if stated else 1), f"The power in {name} was read as a share of {rated_kw:g} kW."
    if rated_kw:
        low_kw, high_kw, basis = rated_kw / 5, rated_kw * 5, "the nameplate"
    elif diameter_m:  # from 40 to 4,000 W for each m² that the rotor sweeps
        low_kw, high_kw, basis = *(wm2 * math.pi * diameter_m**2 / 4000 for wm2 in (40, 4000)), "the rotor"
    else:
        low_kw, high_kw, basis = 0.05, LARGEST_TURBINE_KW, "its size"
    units = (stated or "kW", "kW", "W", "MW")
    unit = next((unit for unit in units if low_kw <= peak * KW_PER_UNIT[unit] <= high_kw), units[0])
    if unit == stated:
        return KW_PER_UNIT[unit], None
    said = f", although it is headed {stated}" if stated else "; head the column with its unit"
    return KW_PER_UNIT[unit], f"The power in {name} was read in {unit}, judged by {basis}{said}."


def _filled(speeds_ms: tuple[float, ...], values: Cells) -> tuple[float, ...]:
    known = sorted((speed, value) for speed, value in zip(speeds_ms, values, strict=False) if value is not None)
    if not any(value for _, value in known):
        return ()
    at_ms, values_there = np.transpose(known)
    return tuple(np.interp(sorted(speeds_ms), at_ms, values_there, left=0).tolist())


def _thrust(
    table: PerformanceTable, name: str, density_kgm3: float, diameter_m: float | None
) -> tuple[tuple[float, ...], str | None]:
    """The coefficients, or a notice if they cannot be such. Only a layout needs them, so that is no error."""
    found = _filled(table.speeds_ms, table.thrust_coefficients)
    if not found and diameter_m and (thrusts_kn := _filled(table.speeds_ms, table.thrusts_kn)):
        wind_kn = 0.5 * density_kgm3 * math.pi * diameter_m**2 / 4 * np.maximum(sorted(table.speeds_ms), 1) ** 2 / 1000
        found = tuple((thrusts_kn / wind_kn).tolist())
    running = [
        ct for ct, (_, kw) in zip(found, sorted(zip(table.speeds_ms, table.powers, strict=True)), strict=False) if kw
    ]
    if not found or (min(found) >= 0 and 0.2 <= max(running, default=0) <= 2):
        return found, None
    return (), (
        f"The thrust in {name} is left out: as a coefficient it would run from {min(found):.3g} to {max(found):.3g}, "
        "where a peak near 0.8 is usual. Head the column 'Ct [-]', 'Ct [%]' or 'Thrust [kN]' to suit its values."
    )


def _without_steps(table: PerformanceTable) -> PerformanceTable:
    """A speed written twice with power and without is a step at cut-in or cut-out. The row with power is enough."""
    points = list(zip(table.speeds_ms, table.powers, strict=True))
    running = [speed for speed, power in points if power > 0] or [0]
    first, last = min(running), max(running)
    starts_at_once = (first, 0) in points
    kept = [
        row
        for row, (speed, power) in enumerate(points)
        if power > 0 or (speed not in (first, last) and not (starts_at_once and speed < first))
    ]
    return replace(
        table,
        speeds_ms=tuple(table.speeds_ms[row] for row in kept),
        powers=tuple(table.powers[row] for row in kept),
        thrust_coefficients=tuple(table.thrust_coefficients[row] for row in kept if table.thrust_coefficients),
        thrusts_kn=tuple(table.thrusts_kn[row] for row in kept if table.thrusts_kn),
    )


def _check_points(table: PerformanceTable) -> None:
    if len(table.speeds_ms) < 3 or max(table.powers) <= 0:
        raise UnreadableError("a power curve needs three points or more, some with power above 0.")
    if twice := [speed for speed in table.speeds_ms if table.speeds_ms.count(speed) > 1]:
        raise UnreadableError(
            f"the speed {twice[0]:g} appears more than once. Keep one curve in the file, or give each its own column."
        )
    if max(table.speeds_ms) > 60:
        raise UnreadableError(
            f"its speeds reach {max(table.speeds_ms):g}, which cannot be m/s. Head the column with its unit, as in "
            "'Wind speed [km/h]', and check that speed and power are not swapped."
        )


def read_curve(
    data: bytes,
    name: str,
    rated_kw: float | None,
    rotor_diameter_m: float | None = None,
    density_kgm3: float | None = None,
    mode: str | None = None,
) -> CurveFile:
    """The last four arguments are the user's settings. `density_kgm3` picks one of several tables, or labels one."""
    file = read_wtg_tables(data) if is_xml(data) else read_csv_tables(data, name)
    diameter_m, notices = rotor_diameter_m or file.rotor_diameter_m, list(file.notices)
    modes = by_mode(tuple(_without_steps(table) for table in file.tables if len(file.tables) == 1 or table.powers))
    chosen = next(iter(modes)) if mode is None else _named_mode(list(modes), mode)
    if mode is None and len(modes) > 1:
        chosen, why = _usual_mode(modes, file.are_modes)
        others = listed((repr(other) for other in modes if other != chosen), 6, "or")
        notices.append(
            f"{name} holds {len(modes)} curves. {chosen!r} is used, as {why}; turbine.mode can name {others}."
        )
    tables = modes[chosen]
    if density_kgm3 and len(tables) > 1:
        tables = [table for table in tables if abs((table.density_kgm3 or 0) - density_kgm3) < 0.003][:1]
        if not tables:
            held = listed(sorted(table.density_kgm3 or STANDARD_AIR_DENSITY for table in modes[chosen]), 30)
            raise UnreadableError(
                f"it has no table for {density_kgm3:g} kg/m³, only for {held}. Set turbine.curve_density_kgm3 to one "
                "of these, or leave it out to take the one nearest the site's air."
            )
    elif density_kgm3 and abs((stated := tables[0].density_kgm3 or density_kgm3) - density_kgm3) >= 0.003:
        notices.append(f"{name} says {stated:g} kg/m³, but the configured {density_kgm3:g} is taken as its density.")

    def curve_of(table: PerformanceTable) -> CurveFile:
        _check_points(table)
        factor, notice = _kw_per_unit(table, name, rated_kw, diameter_m)
        speeds_ms, powers = zip(*sorted(zip(table.speeds_ms, table.powers, strict=True)), strict=True)
        air_kgm3 = density_kgm3 or table.density_kgm3 or STANDARD_AIR_DENSITY
        if not 0.5 <= air_kgm3 <= 1.6:
            raise UnreadableError(f"it states an air density of {air_kgm3:g}. Give it in kg/m³, as in 1.225.")
        thrust, thrust_notice = _thrust(table, name, air_kgm3, diameter_m)
        return CurveFile(
            name=file.title or (name if is_xml(data) else name.rsplit(".", 1)[0]),
            speeds_ms=speeds_ms,
            powers_kw=tuple(power * factor for power in powers),
            rotor_diameter_m=file.rotor_diameter_m,
            air_density_kgm3=air_kgm3,
            manufacturer=file.manufacturer,
            notices=tuple(filter(None, (*notices, notice, thrust_notice))),
            source=f"the file {name}",
            thrust_coefficients=thrust,
            restart_ms=table.restart_ms,
            mode=chosen,
            states_density=bool(density_kgm3 or table.density_kgm3),
        )

    first = _nearest_standard(tables)
    return replace(curve_of(first), other_densities=tuple(curve_of(table) for table in tables if table is not first))
