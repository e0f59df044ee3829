"""Cells become numbers: decimal commas, missing codes, compass letters and "calm"."""

import math
import re
from dataclasses import dataclass

import polars as pl

from reportgen.readers.names import fold
from reportgen.readers.types import Quantity, UnreadableError
from reportgen.readers.units import find_unit, fits

_MISSING_TEXT = re.compile(
    r"|[-–—.*/?_ x]+|#.*|[-+]?(?:nan|inf(?:inity)?)|n\.?[ /]?[ad]\.?|<na>|nat|null|none|nil"
    r"|m+|mq|missing|no ?data|err(?:or)?|s/d|k\.?a\.?|var(?:iable|\.)?|vrb|invalid|\\n|×"
    r"|variable wind.*|переменное.*"
)
_CALM = re.compile(
    r"calm[aeo]?|c|clm|windstil(?:le?)?|still|stille|cisza|sakin|tenang|штиль.*|calm, .*|静穏|静风|靜風|정온"
)
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905
_POINT_WORDS = (
    ("^windblowingfromthe|^ветер,дующиис|[风風]$", ""),
    ("nor(?:th|te|d)|noord|kuzey|utara|север[оа]?|北|북|k", "n"),
    ("south|sued|sud|sur|sul|zuid|guney|selatan|юг[оа]?|南|남|[zgю]", "s"),
    ("west|ouest|oeste|ovest|bati|barat|запад[оа]?|西|서|[bз]", "w"),
    ("east|oost|ost|leste|este|est|dogu|timur|восток[оа]?|[东東]|동|[ldв]", "e"),
    ("с", "n"),
    # Chinese names east and west first, and leans a point with 偏.
    ("^(..)偏(.)$", r"\2\1"),
    ("([ew])([ns])$", r"\2\1"),
)
MISSING_CODES = (
    -99999,
    -9999.9,
    -9999,
    -9900,
    -7999,
    -6999,
    -999.99,
    -999.9,
    -999,
    -99.99,
    -99.9,
    -99,
    -32768,
    -8888,
    99,
    99.9,
    99.99,
    990,
    999,
    999.9,
    999.99,
    6999,
    7999,
    8888,
    9998,
    9999,
    9999.9,
    32767,
    99999,
    99999.9,
    999999,
)


@dataclass(frozen=True)
class Parsed:
    values: pl.Series
    unreadable: pl.Series | None = None
    calm: pl.Series | None = None
    unit: str | None = None  # written in the cells, as in "12 mph"


def parse_number(text: str) -> float | None:
    text = re.sub(r"[\s'’]", "", text.replace("−", "-").lstrip("=").strip('"'))
    text = re.sub(r"^\((.*)\)$|^([\d.,]+)-$", r"-\1\2", text)  # negatives as accountants write them
    if not re.fullmatch(r"[-+]?[\d.,]*\d[\d.,]*(?:e[-+]?\d+)?", text):
        return None
    if "," in text and "." in text:
        text = text.replace("," if text.rfind(".") > text.rfind(",") else ".", "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def _compass_points(words: set[str], name: str) -> dict[str, float]:
    short = {}
    for word in words:
        letters = re.sub(r"[\s.-]", "", word)
        for spelling, letter in _POINT_WORDS:
            letters = re.sub(spelling, letter, letters)
        if re.fullmatch("[neswo]{1,3}", letters):
            short[word] = letters
    used = set("".join(short.values()))
    if "o" in used and ("w" in used) == ("e" in used):
        raise UnreadableError(
            f"column {name!r} has compass letters with O, which is east (Ost) or west (Ouest) by language, and "
            "the other letters do not settle which. Replace O by E or W."
        )
    english = {word: letters.replace("o", "e" if "w" in used else "w") for word, letters in short.items()}
    return {word: _POINTS.index(letters) * 22.5 for word, letters in english.items() if letters in _POINTS}


def parse_column(cells: pl.Series, quantity: Quantity | None = None, missing: tuple[str, ...] = ()) -> Parsed:
    """Numbers in the file's own unit. Only the cells that are not plain numbers are looked at one by one."""
    codes = [number for code in missing if (number := parse_number(code)) is not None]
    if cells.dtype.is_numeric():
        values = cells.cast(pl.String).cast(pl.Float64) if cells.dtype == pl.Float32 else cells.cast(pl.Float64)
        return Parsed(_without(values, codes))
    cells = cells.cast(pl.String)
    values = cells.cast(pl.Float64, strict=False)
    if values.null_count() > cells.null_count():
        cells = cells.str.strip_chars()
        values = cells.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    if quantity in (Quantity.PRESSURE, Quantity.SEA_LEVEL_PRESSURE, Quantity.IRRADIANCE):
        # "1,013" among whole numbers or numbers with the other mark is a thousand and thirteen.
        for mark in ",.":
            marked = cells.filter(cells.str.contains(mark, literal=True))
            if len(marked) and marked.str.contains(rf"^1[{mark}]\d{{3}}(?:[^{mark}\d]\d+)?$").all():
                values = cells.str.replace(mark, "", literal=True).str.replace(",", ".").cast(pl.Float64, strict=False)
    if values.null_count() == cells.null_count():
        return Parsed(_without(values, codes))
    odd = {cell: fold(cell).strip() for cell in cells.filter(values.is_null()).drop_nulls().unique()}
    points = _compass_points(set(odd.values()), cells.name) if quantity == Quantity.DIRECTION else {}
    read: dict[str, float] = {}
    calm, unreadable, units = [], [], set()
    for cell, word in odd.items():
        unit, _, rest = find_unit(word) if re.match(r"[-\d]", word) and quantity else (None, 1, word)
        if cell in missing or _MISSING_TEXT.fullmatch(word):
            continue
        if _CALM.fullmatch(word):
            calm.append(cell)
            if quantity in (Quantity.SPEED, Quantity.GUST):
                read[cell] = 0.0
        elif (number := points.get(word, parse_number(rest.replace("°", "")))) is None:
            unreadable.append(cell)
        else:
            read[cell] = number
            if quantity and fits(unit, quantity):
                units.add(unit)
    if len(units) > 1:
        raise UnreadableError(f"column {cells.name!r} mixes units ({', '.join(map(str, units))}). Convert it to one.")
    if read:
        values = values.fill_null(cells.replace_strict(read, default=None, return_dtype=pl.Float64))
    return Parsed(
        _without(values, codes),
        cells.is_in(unreadable).fill_null(False) if unreadable else None,
        cells.is_in(calm).fill_null(False) if calm else None,
        units.pop() if units else None,
    )


def _without(values: pl.Series, codes: list[float]) -> pl.Series:
    if not codes and math.isfinite(values.sum()):
        return values
    gone = ~values.is_finite() | values.is_in(codes) if codes else ~values.is_finite()
    return values.set(gone.fill_null(False), None) if gone.any() else values


def drop_missing_codes(values: pl.Series, quantity: Quantity) -> tuple[pl.Series, list[float]]:
    """Takes out the usual codes, except where one is a real value: 99 degrees, 999 hPa, 99 km/h in a storm."""
    low, high = values.min(), values.max()
    if not (isinstance(low, float) and isinstance(high, float)):
        return values, []
    within = [float(code) for code in MISSING_CODES if low <= code <= high]
    if not within or not (coded := values.is_in(within).fill_null(False)).any():
        return values, []
    others = values.filter(~coded).drop_nulls()
    codes = []
    for code in values.filter(coded).unique().sort():
        if 0 < code < 100 and quantity in (
            Quantity.DIRECTION,
            Quantity.DIRECTION_SD,
            Quantity.HUMIDITY,
            Quantity.AVAILABILITY,
            Quantity.IRRADIANCE,
        ):
            continue
        # A code stands alone; a real value has neighbours.
        if code < 0 or not ((others - code).abs() < 0.12 * code).any():
            codes.append(code)
    return _without(values, codes), codes
