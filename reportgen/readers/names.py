"""What a column's name says: quantity, unit, height and boom."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from reportgen.readers.types import Quantity
from reportgen.readers.units import UNITS, find_unit, fits
from reportgen.readers.vocabulary import MONTH_PREFIXES, ROLES, TIME_ROLES

FOOT_M = 0.3048
BOOMS_DEG = {"n": 0.0, "ne": 45.0, "e": 90.0, "se": 135.0, "s": 180.0, "sw": 225.0, "w": 270.0, "nw": 315.0}
_BOOM = "ne|nw|se|sw|[nesw]"
_STATISTIC = "avg|ave|mean|std|sd|max|min|gust|dev"
_HEIGHT = re.compile(
    r"(?<![\d.])(\d{1,3}(?:[.,]\d+)?)[ _]?(met(?:er|re|ro)s?|m|ft|feet)(?![ _]?/|[ .]?s(?:\^|\*\*)?-1|in(?![a-z]))"
    rf"(?:[ _]?({_BOOM}|[ab]))?(?=$|[^a-z]|{_STATISTIC}|wind|speed|dir|agl)"
)
_DURATION = re.compile(
    r"\d+[ _-]?(?:min(?:ute)?s?|sec(?:ond)?s?|hours?|hrs?|h)(?![a-z])|(?<![a-z])ch(?:annel)?[ _]?\d+"
)
_LETTER_UNITS = {"c": "°C", "f": "°F", "k": "K", "tmpc": "°C", "airtc": "°C", "tc": "°C", "tmpf": "°F"}
_FAMILY_QUANTITY = {"speed": Quantity.SPEED, "temperature": Quantity.TEMPERATURE, "pressure": Quantity.PRESSURE}


@dataclass(frozen=True)
class Meaning:
    quantity: Quantity
    unit: str | None = None
    scale: float = 1.0
    height_m: float | None = None
    boom_deg: float | None = None
    sensor: str = ""  # what tells two sensors at one height apart
    weak: bool = False  # rests on a unit or one letter, so any better-named column beats it
    bare_height: bool = False  # the height is a number with no unit
    missing: tuple[float, ...] = ()


def fold(text: str) -> str:
    """Lower case without accents; ² becomes 2."""
    text = text.replace("º", "°").replace("˚", "°").replace("\ufffd", "°").replace("Â°", "°")
    plain = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return plain.lower().replace("−", "-").replace("ß", "ss").replace("·", " ").replace("ł", "l")


def letters(text: str) -> str:
    return re.sub(r"[\W\d_]+", "", fold(text))


def month_number(word: str) -> int | None:
    return MONTH_PREFIXES.get(word[:4]) or MONTH_PREFIXES.get(word[:3])


@lru_cache(maxsize=4096)
def _split_compound(run: str) -> tuple[str, ...] | None:
    if run in ROLES:
        return (run,)
    if len(run) <= 40:
        for cut in range(len(run) - 2, 1, -1):
            if run[:cut] in ROLES and (rest := _split_compound(run[cut:])):
                return (run[:cut], *rest)
    return None


def _words(text: str, original: str) -> list[str]:
    """The words of a folded name. Compounds split by the vocabulary, else at the original's capitals."""
    by_capitals = {
        fold(run): fold(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", run)).split()
        for run in re.findall(r"[^\W\d_]+", original)
    }
    words: list[str] = []
    for run in re.findall(r"[^\W\d_]+", text):
        for piece in _split_compound(run) or by_capitals.get(run, [run]):
            words += _split_compound(piece) or [piece]
    return words


def _quantity(roles: set[str], words: list[str], unit: str | None) -> tuple[Quantity | None, bool]:
    """The quantity, and whether the evidence for it is weak."""
    family = UNITS[unit].family if unit else None
    rest = [word for word in words if ROLES.get(word) not in ("filler", "wind", "sd", "max") and word not in "cfk"]
    letter = rest[0] if len(rest) == 1 else None
    windy = "wind" in roles
    if roles & {"other", "min"} or "z" in words or (letter == "w" and (windy or family == "speed")):
        return None, False
    if "availability" in roles:
        return Quantity.AVAILABILITY, False
    if "eastward" in roles or ("u" in words and (letter == "u" or roles & {"speed", "wind"}) and family != "share"):
        return (None if roles & {"sd", "max"} else Quantity.EASTWARD), False
    if "northward" in roles or (letter == "v" and not roles & {"sd", "max"}) or ("v" in words and "component" in words):
        return (None if roles & {"sd", "max"} else Quantity.NORTHWARD), False
    directional = roles & {"direction", "winddirection"} and family != "speed"
    if directional or (family == "angle" and (windy or not rest)) or letter == "d":
        if roles & {"gust", "max"}:
            return None, False
        return (Quantity.DIRECTION_SD if "sd" in roles else Quantity.DIRECTION), not (directional or windy)
    for role in ("temperature", "humidity", "pressure", "irradiance"):
        if role in roles or letter == {"temperature": "t", "pressure": "p"}.get(role, role):
            if roles & {"sd", "max", "gust"} or (role == "temperature" and "sealevel" in roles):
                return None, False
            sea_level = role == "pressure" and "sealevel" in roles
            return (Quantity.SEA_LEVEL_PRESSURE if sea_level else Quantity(role)), role not in roles
    named = bool(roles & {"speed", "windspeed"}) or (windy and (not rest or family == "speed"))
    if named or family == "speed" or letter == "v" or (not rest and roles & {"sd", "max"}) or "gust" in roles:
        if "sd" in roles:
            return Quantity.SPEED_SD, False
        if roles & {"gust", "max"}:
            return Quantity.GUST, "gust" not in roles and not named
        # "Speed limit" may be anything, unless the name also speaks of wind or of a cup.
        unknown = any(len(word) > 2 and word not in ROLES for word in words)
        return Quantity.SPEED, not named or (unknown and not family and not roles & {"wind", "windspeed"})
    if letter in ("slp", "mslp", "msl", "qnh", "qff"):
        return Quantity.SEA_LEVEL_PRESSURE, False
    if "analog" in words and not roles & {"sd", "max"} and family in _FAMILY_QUANTITY:
        return _FAMILY_QUANTITY[family], False
    return None, False


@lru_cache(maxsize=8192)
def meaning_of(name: str, unit_text: str = "") -> Meaning | None:
    """What a column holds, from its name and the cells under the name; None if it is nothing that is read."""
    if len(name) > 200:
        return None
    quantity, meaning = _parse(name, unit_text)
    if quantity is None or (meaning.unit and not fits(meaning.unit, quantity)):
        return None
    return meaning


def forced_meaning(name: str, unit_text: str, quantity: Quantity) -> Meaning:
    """The unit, height and boom in a name whose quantity the user has settled."""
    found = _parse(name, unit_text)[1]
    unit, scale = (found.unit, found.scale) if fits(found.unit, quantity) else (None, 1.0)
    return Meaning(quantity, unit, scale, found.height_m, found.boom_deg, found.sensor, False, found.bare_height)


def _parse(name: str, unit_text: str) -> tuple[Quantity | None, Meaning]:
    # The statistic in a logger's processing row may be the only sign that a column is not a mean.
    below = fold(unit_text)
    statistic = " ".join(re.findall(r"(?<![a-z/])(?:std|sd|max|min)(?![a-z])", below))
    text = fold(re.sub(r"(?<=[a-z])(?=(?:Mph|Kph|Kmh|Kts?|Knots)\b)", " ", name))
    channel = " ".join(re.findall(r"(?<![a-z])ch[ _]?(\d+)", text))
    text = _DURATION.sub(" ", text)
    height_m, boom = None, None
    if match := _HEIGHT.search(text) or _HEIGHT.search(below):
        height_m = round(float(match[1].replace(",", ".")) * (FOOT_M if match[2].startswith("f") else 1), 2)
        boom = match[3]
        text = _HEIGHT.sub(" ", text, count=1)
    unit, scale, text = find_unit(text)
    unit_below, scale_below, _ = find_unit(_HEIGHT.sub(" ", below))
    if unit_below:
        unit, scale = unit_below, scale_below
    words = _words(f"{text} {statistic}", name)
    if unit in (None, "deg") and ("analog" in words or any(ROLES.get(w) == "temperature" or w == "t" for w in words)):
        stated = [_LETTER_UNITS[word] for word in (*words, *re.findall(r"[a-z]+", below)) if word in _LETTER_UNITS]
        unit = stated[-1] if stated else None
    unit = unit or {"sknt": "knots", "sped": "mph"}.get(next(iter(words), ""))
    numbers = [float(number) for number in re.findall(r"\d+(?:\.\d+)?", text)]
    bare = [number for number in numbers if 5 <= number <= 500]
    bare_height = height_m is None and len(bare) == 1
    if bare_height:
        height_m = bare[0]
    roles = {ROLES.get(word, "") for word in words}
    if boom is None and len(words) > 1 and height_m is not None:
        sides = {"north": "n", "south": "s", "east": "e", "west": "w"}
        boom = next((sides.get(word, word) for word in words if word in BOOMS_DEG or word in sides), None)
    quantity, weak = _quantity(roles, [word for word in words if word != boom], unit)
    weak = weak and not (height_m is not None and "speed" in roles)
    # ALLSKY_KT is no speed in knots: beside unknown words, a unit counts only where it is set apart.
    if weak and unit and not unit_below and not re.search(r"[(\[/]", name):
        quantity = None if any(len(word) > 1 and word not in ROLES for word in words) else quantity
    tags = [channel, boom or "", *(f"{n:g}" for n in numbers if n < 5), *(w for w in words if w in ("a", "b"))]
    sensor = " ".join(filter(None, tags))
    kind = quantity or Quantity.SPEED
    return quantity, Meaning(kind, unit, scale, height_m, BOOMS_DEG.get(boom or ""), sensor, weak, bare_height)


@lru_cache(maxsize=8192)
def time_role(name: str) -> str | None:
    """stamp, date, time, year, month, day, doy, hour, minute or second, if the name says so."""
    text = re.sub(r"[(\[].*", "", fold(name)) or fold(name)
    joined = letters(text)
    if joined in TIME_ROLES and not (len(joined) < 4 and re.search(r"\d", text)):
        return TIME_ROLES[joined]
    words = re.findall(r"[^\W\d_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"[(\[].*", "", name))))
    if len(words) > 5 or {"zone", "peak", "gust", "max", "offset", "availability", "quality"} & set(words):
        return None
    roles = {TIME_ROLES[word] for word in words if word in TIME_ROLES and (len(word) > 2 or word == "hh")}
    if "stamp" in roles or ("date" in roles and roles & {"time", "hour"}):
        return "stamp"
    if meaning_of(name) or len(roles) != 1:
        return None
    return roles.pop()
