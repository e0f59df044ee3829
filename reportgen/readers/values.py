"""Reads the chosen columns into the stored units, and says what had to be assumed."""

from dataclasses import replace

import numpy as np
import polars as pl

from reportgen.readers.columns import of_kind
from reportgen.readers.guesses import unit_by_metar, unit_by_rounding
from reportgen.readers.layout import Layout
from reportgen.readers.names import Meaning, fold
from reportgen.readers.numbers import drop_missing_codes, parse_column
from reportgen.readers.table import Table
from reportgen.readers.types import BadLine, Hints, Quantity, UnreadableError
from reportgen.readers.units import STORED, UNITS, find_unit, fits, pressure_unit
from reportgen.wording import counted, listed

_WIND = (Quantity.SPEED, Quantity.EASTWARD, Quantity.NORTHWARD)
_PRESSURES = (Quantity.PRESSURE, Quantity.SEA_LEVEL_PRESSURE)
HIGHEST_BELIEVABLE_MEAN_MS = 15.0


def _median(values: pl.Series) -> float:
    middle = values.median()
    return middle if isinstance(middle, float) else float("nan")


def _unit_by_size(values: pl.Series, meaning: Meaning) -> str | None:
    """The unit of a temperature or pressure, where its size leaves little doubt."""
    middle = _median(values) * meaning.scale
    if meaning.quantity == Quantity.TEMPERATURE:
        hot = (values * meaning.scale > 55).sum() > 0.02 * values.count()
        return meaning.unit or ("K" if middle > 180 else "°F" if hot or middle > 42 else "°C")
    return pressure_unit(middle, meaning.unit) or meaning.unit or "hPa"


def _not_a_speed(name: str, lines: pl.Series, texts: pl.Series, has_numbers: bool) -> UnreadableError:
    marks = texts.unique()
    fix = "Export the speeds as numbers."
    if has_numbers and len(marks) == 1:
        fix = f"If that marks a missing value, give --missing {marks[0]!r}."
    return UnreadableError(
        f"line {lines[0]}: column {name!r} holds {texts[0][:40]!r}, not a speed, and so do most rows. {fix}"
    )


def read_values(
    table: Table, meanings: dict[str, Meaning], layout: Layout, hints: Hints, step_s: int, notices: list[str]
) -> tuple[dict[str, pl.Series], dict[str, Meaning]]:
    """Values and meanings (now with units) of the columns that hold any value."""
    raw: dict[str, pl.Series] = {}
    found: dict[str, Meaning] = {}
    calm_rows = []
    codes_seen: dict[float, list[str]] = {}
    for name, meaning in meanings.items():
        cells = table.cells[name]
        parsed = parse_column(cells, meaning.quantity, (*hints.missing, *layout.missing, *map(str, meaning.missing)))
        if parsed.unreadable is not None:
            lines, texts = table.line_numbers.filter(parsed.unreadable), cells.filter(parsed.unreadable)
            if len(lines) > parsed.values.count():
                if meaning.quantity in _WIND and len(of_kind(meanings, *_WIND)) == 1:
                    raise _not_a_speed(name, lines, texts, parsed.values.count() > 0)
                notices.append(f"Column {name} was left out: it mostly holds text such as {texts[0][:40]!r}.")
                continue
            table.bad_lines += [
                BadLine(line, f"{name} holds {text[:40]!r}; the rest of the row was read")
                for line, text in zip(lines, texts, strict=True)
            ]
        values, codes = drop_missing_codes(parsed.values, meaning.quantity)
        for code in codes:
            codes_seen.setdefault(code, []).append(name)
        if parsed.calm is not None and meaning.quantity == Quantity.DIRECTION:
            calm_rows.append(parsed.calm)
        if values.count():
            raw[name], found[name] = values, replace(meaning, unit=parsed.unit or meaning.unit)
    for code, names in codes_seen.items():
        notices.append(f"{code:g} was read as missing in {listed(names, 4)}.")
    speeds = of_kind(found, Quantity.SPEED)
    if len(calm_rows) == 1 and len(speeds) == 1:
        (name,) = speeds
        raw[name] = raw[name].set(calm_rows[0] & raw[name].is_null(), 0.0)
    _settle_speed_units(table, raw, found, layout, hints, notices)
    _settle_other_units(raw, found, notices)
    converted = {}
    for name, meaning in found.items():
        unit = UNITS[meaning.unit or ""]
        factor = unit.factor / step_s if unit.family == "insolation" else unit.factor
        unchanged = factor == 1 and meaning.scale == 1 and not unit.offset
        converted[name] = raw[name] if unchanged else ((raw[name] * meaning.scale + unit.offset) * factor).round(9)
    return _from_components(converted, found, notices)


def _unit_in_column(table: Table, quantity: Quantity) -> str | None:
    """The unit that a column of its own repeats in every row."""
    for name in table.cells.columns:
        if "unit" in name.lower() and len(texts := table.cells[name].cast(pl.String).drop_nulls().unique()) == 1:
            unit = find_unit(fold(texts[0]))[0]
            if fits(unit, quantity):
                return unit
    return None


def _unstated_unit(table: Table, raw: pl.Series, name: str, notices: list[str]) -> tuple[str, str]:
    """The likeliest unit of a speed about which nothing is stated, and its basis."""
    if unit := unit_by_metar(table.cells, name):
        notices.append(f"{name} was read in {unit}, in which it agrees with the METAR text beside it.")
        return unit, ""
    if (by_rounding := unit_by_rounding(raw)) and by_rounding[0] != "m/s":
        notices.append(f"{name} moves in steps of {by_rounding[1]}.")
        return by_rounding[0], "rounding"
    return "m/s", "assumed"


def _settle_speed_units(
    table: Table, raw: dict[str, pl.Series], found: dict[str, Meaning], layout: Layout, hints: Hints, notices: list[str]
) -> None:
    wind = of_kind(found, *_WIND)
    stated = {(meaning.unit, meaning.scale) for meaning in wind.values() if meaning.unit}
    shared: tuple[str | None, float] = (layout.speed_unit or _unit_in_column(table, Quantity.SPEED), layout.speed_scale)
    shared, basis = (stated.pop(), "borrowed") if len(stated) == 1 else (shared, "")
    earlier = {name: unit for name, unit in hints.station_units.items() if unit in UNITS and unit != "m/s"}
    unknown = [name for name, meaning in wind.items() if not (meaning.unit or name in earlier)]
    notes_say = shared[0] is not None
    if unknown and not hints.unit and not notes_say:
        unit, basis = _unstated_unit(table, raw[unknown[0]], unknown[0], notices)
        shared = (unit, 1.0)
    for name, meaning in found.items():
        if STORED[meaning.quantity][0] != "m/s":
            continue
        if hints.unit or meaning.unit:
            found[name] = replace(meaning, unit=hints.unit or meaning.unit)
        elif name in earlier and not notes_say:
            found[name] = replace(meaning, unit=earlier[name], unit_basis="borrowed")
        else:
            found[name] = replace(meaning, unit=shared[0] or "m/s", scale=shared[1], unit_basis=basis)
        if found[name].unit == "Beaufort":
            raise UnreadableError(f"column {name!r} is in Beaufort, which is too coarse to assess. Use a speed.")
    if overruled := [name for name, meaning in wind.items() if meaning.unit not in (None, found[name].unit)]:
        notices.append(f"--unit {hints.unit} overrules the unit in the name of {listed(overruled, 4)}.")
    unnamed = [name for name, meaning in wind.items() if not meaning.unit and not hints.unit]
    if assumed := [name for name in unnamed if found[name].unit_basis == "assumed"]:
        _check_believable(raw, assumed)
        notices.append(
            layout.guessed("unit", f"No unit is stated for {listed(assumed, 3)}; m/s was assumed. --unit sets it.")
        )
    elif unnamed and notes_say and not basis:
        notices.append(f"The unit of {listed(unnamed, 3)}, {shared[0]}, comes from the file's own notes or format.")
    elif unnamed and (notes_say or not unknown):
        source = "the rest of the file suggests" if notes_say else "in the station's other files"
        notices.append(f"No unit is stated for {listed(unnamed, 3)}; {found[unnamed[0]].unit} was used, as {source}.")


def _check_believable(raw: dict[str, pl.Series], names: list[str]) -> None:
    for name in names:
        middle = _median(raw[name].abs())
        if middle > HIGHEST_BELIEVABLE_MEAN_MS and raw[name].count() >= 100:
            fix = "Give the unit with --unit m/s|knots|km/h|mph."
            raise UnreadableError(
                f"column {name!r} states no unit, and its typical value of {middle:g} is unlikely in m/s. "
                + (fix if middle < 150 else "Put the unit into its name, such as (cm/s) or (0.1 m/s).")
            )


def _settle_other_units(raw: dict[str, pl.Series], found: dict[str, Meaning], notices: list[str]) -> None:
    is_imperial = any(_unit_by_size(raw[name], m) == "inHg" for name, m in of_kind(found, *_PRESSURES).items())
    for name, meaning in found.items():
        unit = meaning.unit
        if meaning.quantity in (Quantity.TEMPERATURE, *_PRESSURES):
            unit = _unit_by_size(raw[name], meaning)
            unit = "°F" if is_imperial and unit == "°C" and not meaning.unit and _median(raw[name]) > 30 else unit
            if unit != meaning.unit:
                notices.append(f"{name} was read in {unit}, judged by the size of its values.")
        elif meaning.quantity == Quantity.DIRECTION:
            if (raw[name].abs() <= 180).all() and (raw[name] < -10).sum() > 0.01 * raw[name].count():
                raw[name] = raw[name] % 360
                notices.append(f"{name} runs from -180 to 180 degrees; negative values were read as west of north.")
        elif STORED[meaning.quantity][0] == "%" and unit is None and (raw[name] <= 1.05).all() and raw[name].sum():
            meaning = replace(meaning, scale=100.0)
            notices.append(f"{name} was read as a fraction of 1.")
        found[name] = replace(meaning, unit=unit or STORED[meaning.quantity][0])


def _from_components(
    values: dict[str, pl.Series], meanings: dict[str, Meaning], notices: list[str]
) -> tuple[dict[str, pl.Series], dict[str, Meaning]]:
    """Speed and direction from u and v, at the heights that lack their own."""
    northward = {meaning.height_m: name for name, meaning in of_kind(meanings, Quantity.NORTHWARD).items()}
    for east_name, east in of_kind(meanings, Quantity.EASTWARD).items():
        if (north_name := northward.get(east.height_m)) is None:
            continue
        u, v = values[east_name].to_numpy(), values[north_name].to_numpy()
        speed = np.hypot(u, v)
        derived = {
            Quantity.SPEED: speed,
            Quantity.DIRECTION: np.where(speed > 0, np.degrees(np.arctan2(-u, -v)).round(9) % 360, np.nan),
        }
        for quantity, series in derived.items():
            if east.height_m not in {meaning.height_m for meaning in of_kind(meanings, quantity).values()}:
                name = f"{quantity}({east_name}, {north_name})"
                values[name] = pl.Series(series).fill_nan(None)
                unit = east.unit if quantity == Quantity.SPEED else "deg"
                meanings[name] = replace(east, quantity=quantity, unit=unit, scale=1.0, sensor="")
                notices.append(
                    f"The {quantity} was worked out from {east_name} (eastward) and {north_name} (northward)."
                )
    kept = {name: m for name, m in meanings.items() if m.quantity not in (Quantity.EASTWARD, Quantity.NORTHWARD)}
    return {name: values[name] for name in kept}, kept


def check_unplaced_speeds(values: dict[str, pl.Series], names: list[str]) -> None:
    """Cups with no stated height would be merged as one level, which is wrong if they disagree."""
    if len(names) > 1:
        together = pl.DataFrame({name: values[name] for name in names}).drop_nulls()
        means = together.mean().row(0) if together.height else ()
        if means and max(means) > 1.05 * min(means):
            raise UnreadableError(
                f"it has {counted(len(names), 'speed column')} with no height and different means "
                f"({listed(map(repr, names))}). Name each that you want with --speed COLUMN@HEIGHT."
            )
