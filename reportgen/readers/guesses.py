"""Tests an assumed unit or height against what else the file holds."""

import math
import re
from itertools import pairwise

import numpy as np
import polars as pl

from reportgen.readers.layout import PLAIN_TABLE, Layout
from reportgen.readers.names import Meaning
from reportgen.readers.numbers import parse_column
from reportgen.readers.types import Doubt, Quantity
from reportgen.readers.units import UNITS
from reportgen.wording import listed

_USUAL_UNITS = ("m/s", "knots", "km/h", "mph")
_METAR_WIND = r"\b(?:\d{3}|VRB)(\d{2,3})(?:G\d{2,3})?(KT|MPS)\b"
_SETTLES = "--unit confirms or corrects the unit."
_SAMPLE_ROWS = 3000
# Other columns show what carries the anemometer, and none of these keeps it at 10 m.
_PLATFORMS = {
    r"power(?!.?dens)|rotor|nacel|turb.?id|turbine|^wtg|^wec": "a power plant, whose sensor may sit on a nacelle",
    r"^ustar|^u\*": "a flux tower, which may be of any height",
    r"wave.?h|^wvht": "a buoy, which often measures near 4 m",
}


def metar_column(cells: pl.DataFrame) -> str | None:
    start = cells.head(40).select(pl.col(pl.String))
    found = start.select(pl.all().str.contains(r"\d(?:KT|MPS)\b").any()) if start.width else start
    return next((name for name in found.columns if found[name][0]), None)


def unit_by_metar(cells: pl.DataFrame, speed: str) -> str | None:
    """The unit in which a column agrees with the METAR text in the same rows, which spells its own unit out."""
    rows = cells.head(_SAMPLE_ROWS)
    if (column := metar_column(rows)) is None:
        return None
    sent = rows[column].str.extract_groups(_METAR_WIND).struct.unnest()
    sent_ms = sent["1"].cast(pl.Float64) * sent["2"].replace_strict({"KT": 1852 / 3600, "MPS": 1.0}, default=None)
    ratios = (sent_ms / parse_column(rows[speed], Quantity.SPEED).values).filter(sent_ms > 2).drop_nulls()
    ratio = ratios.median() if len(ratios) >= 3 else None
    if not isinstance(ratio, float):
        return None
    return next((unit for unit in _USUAL_UNITS if abs(ratio / UNITS[unit].factor - 1) < 0.06), None)


def unit_by_rounding(values: pl.Series) -> tuple[str, str] | None:
    """The unit of speeds that were converted from whole knots or the like, and words for the step that shows it."""
    some = values.gather_every(len(values) // _SAMPLE_ROWS + 1).drop_nulls().to_numpy()
    distinct, counts = np.unique(some[some > 0], return_counts=True)
    if len(distinct) < 5:
        return None
    digit = next((d for d in (1, 0.1, 0.01) if np.allclose(distinct / d, np.round(distinct / d), 0, 1e-4)), 0.001)
    slack = digit / 2 + 8e-4 * distinct  # converters round their factors too
    steps = [(1.0, origin) for origin in _USUAL_UNITS] + [(0.1, "m/s")]
    found = []
    for unit in _USUAL_UNITS:
        for size, origin in (step for step in steps if step[1] != unit):
            step = size * UNITS[origin].factor / UNITS[unit].factor
            fits = np.abs(distinct - step * np.round(distinct / step)) <= slack
            by_chance = np.log(np.minimum(2 * slack / step, 1))[fits].sum() + 5 * (~fits).sum()
            if counts[fits].sum() >= 0.98 * counts.sum() and by_chance < math.log(1e-4):
                words = f"{step:.3g}, which is {size:g} {origin.replace('knots', 'knot')} in {unit}"
                found.append((by_chance, unit, words))
    return min(found)[1:] if found else None


def is_too_windy(mean_ms: float, height_m: float, days: float) -> bool:
    """Whether a mean is beyond all but the windiest summits and capes. A short record may have met a storm."""
    return bool(mean_ms > 8.5 * (height_m / 10) ** 0.12 * (1 + 1.2 / math.sqrt(days + 1)))


def too_windy(mean_ms: float, height_m: float) -> Doubt:
    return Doubt(
        "mean",
        f"The speeds state no unit, and their mean of {mean_ms:.1f} is very high for m/s at {height_m:g} m, so they "
        f"may be in knots, mph or km/h. {_SETTLES}",
    )


def _mean(values: pl.Series) -> float:
    mean = values.mean()
    return mean if isinstance(mean, float) else 0.0


def _breaks_the_profile(values: dict[str, pl.Series], speeds: dict[str, Meaning]) -> tuple[str, str] | None:
    """Two neighbouring cups, not both with a stated unit, whose ratio no shear explains."""
    by_height = sorted(speeds, key=lambda name: speeds[name].height_m or 0)
    for lower, upper in pairwise(by_height):
        if speeds[lower].unit_basis or speeds[upper].unit_basis:
            every = len(values[lower]) // _SAMPLE_ROWS + 1
            low, high = values[lower].gather_every(every), values[upper].gather_every(every)
            ratios = (high / low).filter((low > 1) & (high > 1) & (low + high > 10))
            most = 1.25 * ((speeds[upper].height_m or 1) / (speeds[lower].height_m or 1)) ** 0.55
            if len(ratios) >= 20 and (_mean(ratios > most) > 0.9 or _mean(ratios < 0.7) > 0.9):
                return lower, upper
    return None


def _against_unit(values: dict[str, pl.Series], meanings: dict[str, Meaning], top: str, layout: Layout) -> str | None:
    speeds = {name: meaning for name, meaning in meanings.items() if meaning.quantity == Quantity.SPEED}
    if pair := _breaks_the_profile(values, speeds):
        return f"{listed(pair)} differ by more than their heights explain, so one may be in another unit"
    if meanings[top].unit_basis != "assumed":
        return None
    if layout.unit_in_doubt:
        return layout.unit_in_doubt
    if imperial := next((name for name, meaning in meanings.items() if meaning.unit in ("°F", "inHg")), None):
        return f"{imperial} is in {meanings[imperial].unit}, so they may be in mph or knots"
    some = values[top].head(_SAMPLE_ROWS).drop_nulls()
    if len(some) >= 100 and values[top].sum() and not (values[top] > 1).any():
        return "none is above 1, so they may have been scaled"
    if len(some) >= 20 and some.n_unique() >= 5 and (some == some.round()).all():
        return "they are whole numbers, as knots, mph and km/h usually are"
    return None


def unit_doubts(values: dict[str, pl.Series], meanings: dict[str, Meaning], step_s: int, layout: Layout) -> list[Doubt]:
    guessed = [name for name, m in meanings.items() if m.quantity == Quantity.SPEED and m.unit_basis]
    if not guessed:
        return []
    top = max(guessed, key=lambda name: meanings[name].height_m or 0)
    meaning = meanings[top]
    if meaning.unit_basis == "rounding":
        return [Doubt("unit", f"The speeds state no unit; {meaning.unit} was inferred from their rounding. {_SETTLES}")]
    if against := _against_unit(values, meanings, top, layout):
        return [Doubt("unit", f"The speeds were taken as {meaning.unit}, but {against}. {_SETTLES}")]
    if meaning.unit_basis != "assumed":
        return []
    mean_ms, height_m = _mean(values[top]), meaning.height_m or 10
    windy = is_too_windy(mean_ms, height_m, values[top].count() * step_s / 86400)
    return [too_windy(mean_ms, height_m)] if windy else []


def height_doubts(
    values: dict[str, pl.Series], meanings: dict[str, Meaning], assumed: set[str], layout: Layout, columns: list[str]
) -> list[Doubt]:
    """A network's standard height is seldom far off. The default is doubted where the record looks unlike it."""
    if not assumed or layout.standard_height_m:
        return []
    name = max(assumed, key=lambda name: _mean(values[name]))
    mean_ms, height_m = _mean(values[name]), meanings[name].height_m or 10
    header = "\n".join(columns).lower() if layout.format == PLAIN_TABLE else ""
    if platform := next((words for sign, words in _PLATFORMS.items() if re.search(sign, header, re.MULTILINE)), None):
        against = f"the columns are those of {platform}"
    elif mean_ms > 5.5 * (height_m / 10) ** 0.2:
        against = f"their mean of {mean_ms:.1f} m/s is high for that"
    elif layout.kind != "measured":
        against = "computed series are often for a hub height"
    elif len(assumed) > 1 or any(meaning.quantity == Quantity.SPEED_SD for meaning in meanings.values()):
        against = "the columns are those of a mast, which is often far taller"
    else:
        return []
    text = f"The speeds state no height and were taken to be at {height_m:g} m, but {against}."
    return [Doubt("height", f"{text} --height confirms or corrects it.")]
