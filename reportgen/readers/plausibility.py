"""Tests a column's name against its values, so that a code or a summary is not taken for a cup or a vane."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from reportgen.readers.names import Meaning
from reportgen.readers.numbers import drop_missing_codes, parse_column
from reportgen.readers.table import Table
from reportgen.readers.types import Quantity, UnreadableError
from reportgen.readers.units import UNITS, pressure_unit
from reportgen.wording import listed

_SAMPLE_ROWS = 1000
_ENOUGH_ROWS = 100  # for the wind to have come from several sides
_FASTEST_TYPICAL = 150  # in any unit of speed but cm/s
_PRESSURES = (Quantity.PRESSURE, Quantity.SEA_LEVEL_PRESSURE)


def sample_of(cells: pl.Series, quantity: Quantity) -> pl.Series:
    """Some of a column's numbers, from all over it."""
    some = cells.gather_every(len(cells) // _SAMPLE_ROWS | 1)
    try:
        return drop_missing_codes(parse_column(some, quantity).values, quantity)[0].drop_nulls()
    except UnreadableError:  # it is raised again if the column is read
        return pl.Series(dtype=pl.Float64)


def _quantile(values: pl.Series, share: float) -> float:
    return float(values.quantile(share) or 0)


def _is_whole(values: pl.Series) -> bool:
    return bool((values == values.round()).all())


def _is_scattered(cells: pl.Series) -> bool:
    """Filled now and then, as a day's summary or a squall's gust is. A cup that failed leaves long runs instead."""
    present = parse_column(cells, Quantity.SPEED).values.is_not_null()
    runs = (present & ~present.shift(fill_value=False)).sum()
    return bool(present.sum() < 0.3 * len(cells) and present.sum() < 5 * runs)


def why_no_speed(values: pl.Series, meaning: Meaning) -> str | None:
    factor = meaning.scale * (UNITS[meaning.unit].factor if meaning.unit == "cm/s" else 1)
    if _quantile(values, 0.5) * factor > _FASTEST_TYPICAL:
        return "values far too large for a speed"
    if (values < -0.5).sum() > 0.1 * len(values) and values.filter(values < 0).n_unique() > 2:
        return "negative values"
    return None


def _as_speed(cells: pl.Series, values: pl.Series, meaning: Meaning, best: pl.Series) -> Meaning | str:
    """What a supposed speed is, or why it is none. `best` is the fullest and finest of the supposed speeds."""
    placed = meaning.height_m is not None and not meaning.bare_height
    if not values.max():  # a column headed "Wind" may hold compass letters
        is_vane = not meaning.unit and len(sample_of(cells, Quantity.DIRECTION)) > len(values)
        if is_vane or values.is_empty():
            return replace(meaning, quantity=Quantity.DIRECTION) if is_vane else meaning
    middle = _quantile(values, 0.5)
    if meaning.weak and not meaning.unit and middle > _FASTEST_TYPICAL and pressure_unit(middle):
        return Meaning(Quantity.PRESSURE, weak=True)
    if not placed and len(values) < 0.4 * len(best) and _is_scattered(cells):
        return "a value only now and then"
    if (
        meaning.height_m is None
        and values.n_unique() <= 3
        and _is_whole(values)
        and best.n_unique() > 3 * values.n_unique()
    ):
        return "codes"
    return why_no_speed(values, meaning) or meaning


def _as_direction(values: pl.Series, meaning: Meaning, has_rival: bool) -> Meaning | str:
    if values.is_empty() or meaning.scale != 1 or meaning.unit == "rad":
        return meaning
    if (~values.is_between(-180, 361)).sum() > 0.5 * len(values):
        return "values that are not bearings"
    if len(values) >= _ENOUGH_ROWS and _quantile(values, 0.2) < 0 < _quantile(values.abs(), 0.9) < 30:
        return "angles from a nacelle's heading"
    bearings = values.filter(~values.is_in([88.0, 99.0]))  # beside tens of degrees, these mean unknown and variable
    highest = _quantile(bearings, 1)
    if meaning.weak and len(values) >= 20 and (highest < 90 or values.n_unique() <= 2):
        return "values that are not bearings"
    if highest > 36 or (len(values) < _ENOUGH_ROWS and not has_rival):
        return meaning
    if values.n_unique() < 2:  # a stuck vane is for cleaning to find
        return "codes" if has_rival and meaning.height_m is None else meaning
    if not _is_whole(values):
        return replace(meaning, unit="rad") if 5.5 < highest < 6.3 and not meaning.unit else meaning
    if highest >= 33 and values.n_unique() >= 12:
        return replace(meaning, unit="deg", scale=10.0, missing=(88, 99))
    return "codes" if meaning.height_m is None or values.n_unique() >= 6 else meaning


def _is_percentage(values: pl.Series, meaning: Meaning) -> bool:
    in_range = len(values) > 0 and bool(values.is_between(0, 100).all())
    return in_range and (meaning.unit == "%" or (meaning.height_m is not None and _quantile(values, 0.9) >= 90))


def _judged(table: Table, meanings: dict[str, Meaning]) -> dict[str, Meaning | str]:
    tested = (Quantity.SPEED, Quantity.DIRECTION, Quantity.AVAILABILITY, *_PRESSURES)
    samples = {
        name: sample_of(table.cells[name], meaning.quantity)
        for name, meaning in meanings.items()
        if meaning.quantity in tested and (meaning.weak or meaning.quantity != Quantity.AVAILABILITY)
    }
    speeds = [values for name, values in samples.items() if meanings[name].quantity == Quantity.SPEED]
    best = max(speeds, key=lambda values: len(values) * min(values.n_unique(), 11), default=pl.Series())
    vanes = [name for name in samples if meanings[name].quantity == Quantity.DIRECTION]
    has_true_vane = any(_quantile(samples[name], 1) > 99 for name in vanes)
    barometers = [
        name
        for name, values in samples.items()
        if meanings[name].quantity in _PRESSURES
        if pressure_unit(_quantile(values, 0.5) * meanings[name].scale, meanings[name].unit)
    ]
    judged: dict[str, Meaning | str] = dict(meanings)
    for name, values in samples.items():
        meaning = meanings[name]
        if meaning.quantity == Quantity.SPEED:
            judged[name] = _as_speed(table.cells[name], values, meaning, best)
        elif meaning.quantity == Quantity.DIRECTION:
            judged[name] = _as_direction(values, meaning, has_true_vane)
        elif meaning.quantity == Quantity.AVAILABILITY:
            judged[name] = replace(meaning, weak=False) if _is_percentage(values, meaning) else ""
        elif len(values) and name not in barometers and (meaning.weak or barometers):
            judged[name] = "" if meaning.weak else "values that are no air pressure"
    return judged


def sift(table: Table, meanings: dict[str, Meaning], notices: list[str]) -> dict[str, Meaning]:
    """The meanings that the values bear out. A file's only speed stays, for cleaning to judge its records."""
    judged = _judged(table, meanings)
    kept = {name: meaning for name, meaning in judged.items() if isinstance(meaning, Meaning)}
    if not any(meaning.quantity in (Quantity.SPEED, Quantity.EASTWARD) for meaning in kept.values()):
        kept |= {n: m for n, m in meanings.items() if m.quantity == Quantity.SPEED and n not in kept and not m.weak}
    left_out: dict[str, list[str]] = {}
    for name, verdict in judged.items():
        if name not in kept and verdict and not meanings[name].weak:
            left_out.setdefault(str(verdict), []).append(name)
        elif name in kept and meanings[name].quantity == Quantity.DIRECTION and kept[name].unit != meanings[name].unit:
            unit = "radians" if kept[name].unit == "rad" else "tens of degrees"
            notices.append(f"{name} was read in {unit}, judged by the range of its values.")
    for name, plain in without_lesser(kept).items():
        if plain is None and (lesser := kept.pop(name)).quantity == Quantity.SPEED:
            left_out.setdefault(lesser.lesser, []).append(name)
    notices += [f"Left out, as holding {reason}: {listed(names, 4)}." for reason, names in left_out.items()]
    return {name: kept[name] for name in meanings if name in kept}


def without_lesser(meanings: Mapping[str, Meaning | None]) -> dict[str, Meaning | None]:
    """No meaning for a summary, a vector mean or a model's values beside the plain measurement."""
    known = list(filter(None, meanings.values()))
    return {
        name: None if meaning and meaning.lesser and any(_outranks(other, meaning) for other in known) else meaning
        for name, meaning in meanings.items()
    }


def _outranks(plain: Meaning, lesser: Meaning) -> bool:
    if plain.lesser or plain.weak:
        return False
    if "vector" in lesser.lesser:  # the only speed at its height is better than none
        return plain.quantity == lesser.quantity and lesser.height_m in (None, plain.height_m)
    return plain.quantity == lesser.quantity or (plain.quantity == Quantity.SPEED and lesser.quantity == Quantity.GUST)
