"""What a column's name says: quantity, unit, height and boom."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache

from reportgen.readers.types import Quantity
from reportgen.readers.units import UNITS, find_unit, fits
from reportgen.readers.vocabulary import MONTH_PREFIXES, PHRASES, ROLES, SERVICE_SPEEDS, TIME_ROLES, ZONE_NAMES

FOOT_M = 0.3048
BOOMS_DEG = {"n": 0.0, "ne": 45.0, "e": 90.0, "se": 135.0, "s": 180.0, "sw": 225.0, "w": 270.0, "nw": 315.0}
_PLAIN_LETTERS = str.maketrans({"−": "-", "ß": "ss", "·": " ", "ł": "l", "ı": "i", "ø": "o", "đ": "d", "æ": "ae"})
_BOOM = "ne|nw|se|sw|[nesw]"
_STATISTIC = "avg|ave|mean|std|sd|max|min|gust|dev"
_HEIGHT = re.compile(
    r"(?<![\d.])(\d{1,3}(?:[.,]\d+)?)[ _-]?(met(?:er|re|ro)s?|m|м|ft|feet)"
    r"(?![ _]?/|[ .]?s(?:\^|\*\*)?-1|in(?![a-z])|[ _]per[ _])"
    rf"(?:[ _]?({_BOOM}|[ab]))?(?=$|[^a-zа-я]|{_STATISTIC}|wind|speed|dir|agl)"
)
_DURATION = re.compile(
    r"\d+[ _-]?(?:min(?:ut[eo]?)?s?|(?<= )mn|sec(?:ond)?s?|hours?|hrs?|h|分钟|分鐘|分間|分|мин)(?![a-z])"
    r"|(?<![a-z])(?:ch(?:annel)?|set)[ _]?\d+| #\d+$"
)
# Spellings that would mislead when taken word by word.
_IDIOMS = (
    (re.compile(r"(?<![a-z])(?:era[ _-]?5|merra(?:[ _-]?2)?)"), " reanalysis "),
    (re.compile(r"(?<![a-z])u[ _]?(?:\*|star)"), " friction "),
    (re.compile(r"(?<![a-z/])s/n[:# ]*\d+"), " "),  # a serial number
    (re.compile(r"(?<![a-z/])s/n(?![a-z])"), " snr "),
    (re.compile(r"(?<![a-z])los[ _](?=wind|speed|vel)|line[ _-]of[ _-]sight"), " radial "),
    (re.compile(r"std[ _]?err?|num[ _]?pts"), " error "),
    (re.compile(r"(?<![a-z])hi (?=speed|dir|temp)|(?<=daily)[ _]?sustained|^ff[ _]x$|^ddd[ _]x$"), r" max \g<0>"),
    (re.compile(r"^high (?=wind|speed|temp)"), "max "),
    (re.compile(r"^low temp"), "min temp"),
    (re.compile(r"^in[ _]?(?=temp|hum)"), "indoor "),
    (re.compile(r"compass points?|(?<=degrees )compass"), " "),
    # Of a morning's and an afternoon's reading, the first is read. Neither number is a height.
    (re.compile(r"(?<!\d)(?:1[012]|\d) ?am(?![a-z])"), " "),
    (re.compile(r"(?<!\d)(?:1[012]|\d) ?pm(?![a-z])"), " daily "),
    (re.compile(r"dir\w*[ _]relative|relative[ _](?:wind[ _]?)?dir"), " yaw "),
    (re.compile(r"(?<=dir) absolute|(?<=\.) \(\d+\)$"), " "),  # "WindDir Absolute Avg. (12)" is column 12
    (re.compile(r"long[ _-]term"), " longterm "),
    (re.compile(r"vane position|system avail|bearing.*temp|temp.*bearing"), " nacelle "),
    (re.compile(r"(?<![a-z])z(?=\d)"), " "),  # a height or a model's name, and no axis
    (re.compile(r"(?<=speed)miles$"), " mph"),
    (re.compile(r"(speed|spd|gust|wind|^ff)(?=(?:mph|km?ph|kmh|kts?|knots|mps)(?![a-z]))"), r"\1 "),
    (re.compile(r"above (?:the )?(?:ground|gnd)(?: level)?|(?<![a-z])a\.?g\.?l\b|quality[ -]controlled"), " "),
    (re.compile(r"[ _](?:units?|id|type|time ?)$|[ _][qj]$|^q[ _]"), " code "),
)
_LESSER = {"model": "a model's values", "summary": "a daily or monthly summary", "vector": "a vector mean"}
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
    lesser: str = ""  # what it is, if a plain column of its quantity is to be preferred
    is_maximum: bool = False  # read as a gust for want of a true one
    unit_basis: str = ""  # where an unstated unit came from: assumed, borrowed or rounding


def fold(text: str) -> str:
    """Lower case without accents; ² becomes 2."""
    if text.isascii():
        return text.lower()
    text = text.replace("º", "°").replace("˚", "°").replace("\ufffd", "°").replace("Â°", "°")
    plain = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return unicodedata.normalize("NFC", plain).lower().translate(_PLAIN_LETTERS)


@cache
def _phrases() -> tuple[re.Pattern[str], dict[str, str]]:
    words = {fold(phrase): english for phrase, english in PHRASES.items()}
    return re.compile("|".join(map(re.escape, sorted(words, key=len, reverse=True)))), words


def in_words(text: str) -> str:
    """Folded, with the terms of scripts that have no spaces put into English."""
    if text.isascii():
        return text.lower()
    pattern, words = _phrases()
    return pattern.sub(lambda match: f" {words[match[0]]} ", fold(text))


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


def roles_in(text: str) -> set[str]:
    return {ROLES.get(word, "") for word in _words(_plain(text), text)}


def _plain(name: str) -> str:
    text = in_words(re.sub(r"(?<=[a-z])(?=(?:Mph|Kph|Kmh|Kts?|Knots)\b)", " ", name))
    for pattern, replacement in _IDIOMS:
        text = pattern.sub(replacement, text)
    return text


def _quantity(roles: set[str], words: list[str], unit: str | None) -> tuple[Quantity | None, bool]:
    """The quantity, and whether the evidence for it is weak."""
    family = UNITS[unit].family if unit else None
    silent = ("filler", "wind", "sd", "max", "part", *_LESSER)
    rest = [word for word in words if ROLES.get(word) not in silent and word not in "cfk"]
    letter = rest[0] if len(rest) == 1 else None
    windy = "wind" in roles
    unknown = any(len(word) > 2 and word not in ROLES for word in words)
    along_an_axis = letter in ("w", "x", "y") and (windy or family == "speed")
    if roles & {"other", "min", "code"} or "z" in words or along_an_axis:
        return None, False
    if roles & {"availability", "quality"}:
        is_share = "availability" in roles or not roles & {"temperature", "pressure", "humidity", "sd", "max", "gust"}
        return (Quantity.AVAILABILITY if is_share else None), "availability" not in roles
    of_wind = roles & {"speed", "wind"} and "direction" not in roles
    if "eastward" in roles or ("u" in words and (letter == "u" or of_wind) and family != "share"):
        return (None if roles & {"sd", "max"} else Quantity.EASTWARD), False
    if (
        "northward" in roles
        or (letter == "v" and not roles & {"sd", "max"})
        or ("v" in words and ("component" in words or of_wind))
    ):
        return (None if roles & {"sd", "max"} else Quantity.NORTHWARD), False
    directional = roles & {"direction", "winddirection"} and family != "speed"
    if directional or (family == "angle" and (windy or not rest)) or letter == "d":
        if roles & {"gust", "max"}:
            return None, False
        weak = not (directional or windy) or (unknown and not windy and not family and "direction" not in roles)
        return (Quantity.DIRECTION_SD if "sd" in roles else Quantity.DIRECTION), weak
    if weather := _weather(roles, letter, family):
        return weather
    named = bool(roles & {"speed", "windspeed"}) or (windy and (not rest or family == "speed"))
    if named or family == "speed" or letter == "v" or (not rest and roles & {"sd", "max"}) or "gust" in roles:
        if "sd" in roles:
            return Quantity.SPEED_SD, False
        if roles & {"gust", "max"}:
            return Quantity.GUST, "gust" not in roles and not named
        # "Speed limit" may be anything, unless the name also speaks of wind or of a cup. SP is often a pressure.
        vague = unknown or letter == "sp"
        return Quantity.SPEED, not named or (vague and not family and not roles & {"wind", "windspeed"})
    if letter in ("slp", "mslp", "msl", "qnh", "qff"):
        return Quantity.SEA_LEVEL_PRESSURE, False
    if "analog" in words and not roles & {"sd", "max"} and family in _FAMILY_QUANTITY:
        return _FAMILY_QUANTITY[family], False
    return None, False


def _weather(roles: set[str], letter: str | None, family: str | None) -> tuple[Quantity | None, bool] | None:
    """As `_quantity`, if the name is one of the weather that goes with the wind."""
    for role in ("temperature", "humidity", "pressure", "irradiance"):
        by_unit = role == "pressure" == family and letter in ("pre", "sp", "pa", "po", "patm")
        if role in roles or by_unit or letter == {"temperature": "t", "pressure": "p"}.get(role, role):
            if roles & {"sd", "max", "gust", "part"} or (role == "temperature" and "sealevel" in roles):
                return None, False
            sea_level = role == "pressure" and "sealevel" in roles
            return (Quantity.SEA_LEVEL_PRESSURE if sea_level else Quantity(role)), role not in roles
    return None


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


def _roles_below(below: str) -> str:
    """The words under a name that change what it is: in a logger's processing row, they may be the only sign."""
    words = re.findall(r"(?<![a-z/])[a-z]{2,}", _DURATION.sub(" ", below))
    words = [piece for word in words for piece in _split_compound(word) or [word]]
    telling = ("sd", "max", "min", "gust", "direction")
    return " ".join(word for word in words if ROLES.get(word) in telling or word in ("flag", "qc", "quality"))


def _parse(name: str, unit_text: str) -> tuple[Quantity | None, Meaning]:
    below, text = in_words(unit_text), _plain(name)
    statistic = _roles_below(below)
    channel = " ".join(re.findall(r"(?<![a-z])ch[ _]?(\d+)", text))
    text = _DURATION.sub(" ", text)
    height_m, boom = None, None
    if match := _HEIGHT.search(text) or _HEIGHT.search(below):
        height_m = round(float(match[1].replace(",", ".")) * (FOOT_M if match[2].startswith("f") else 1), 2)
        boom = match[3]
        text = _HEIGHT.sub(" ", text, count=1)
    unit, scale, text = find_unit(text)
    unit_below, scale_below, _ = find_unit(_HEIGHT.sub(" ", below))
    if unit_below or "direction" in statistic:
        unit, scale = unit_below, scale_below
    words = _words(f"{text} {statistic}", name)
    if unit in (None, "deg") and ("analog" in words or any(ROLES.get(w) == "temperature" or w == "t" for w in words)):
        stated = [_LETTER_UNITS[word] for word in (*words, *re.findall(r"[a-z]+", below)) if word in _LETTER_UNITS]
        unit = stated[-1] if stated else None
    unit = unit or {"sknt": "knots", "sped": "mph"}.get(next(iter(words), ""))
    numbers = [float(number) for number in re.findall(r"\d+(?:\.\d+)?", re.sub(r"16 ?(?:방위|方位)|360", "", text))]
    bare = [number for number in numbers if 5 <= number <= 500]
    bare_height = height_m is None and len(bare) == 1
    if bare_height:
        height_m = bare[0]
    words = ["vane" if word == "wv" and unit == "deg" else word for word in words]
    roles = {ROLES.get(word, "") for word in words}
    if roles - {"filler"} == {"wind", "direction"} and unit == "m/s":  # the speed's unit, copied by mistake
        unit = None
    if boom is None and len(words) > 1 and height_m is not None:
        sides = {"north": "n", "south": "s", "east": "e", "west": "w"}
        boom = next((sides.get(word, word) for word in words if word in BOOMS_DEG or word in sides), None)
    quantity, weak = _quantity(roles, [word for word in words if word != boom], unit)
    weak = weak and not (height_m is not None and "speed" in roles)
    # ALLSKY_KT is no speed in knots: beside unknown words, a unit counts only where it is set apart.
    if weak and quantity != Quantity.AVAILABILITY and unit and not unit_below and not re.search(r"[(\[/]", name):
        quantity = None if any(len(word) > 1 and word not in ROLES for word in words) else quantity
    tags = [channel, boom or "", *(f"{n:g}" for n in numbers if n < 5), *(w for w in words if w in ("a", "b"))]
    sensor = " ".join(filter(None, tags))
    lesser = [what for role, what in _LESSER.items() if role in roles]
    lesser += ["the same wind under a service's short name"] * bool(SERVICE_SPEEDS & set(words))
    return quantity, Meaning(
        quantity or Quantity.SPEED,
        unit,
        scale,
        height_m,
        BOOMS_DEG.get(boom or ""),
        sensor,
        weak,
        bare_height,
        lesser=next(iter(lesser), ""),
        is_maximum="gust" not in roles and quantity == Quantity.GUST,
    )


@lru_cache(maxsize=8192)
def time_role(name: str) -> str | None:
    """stamp, date, time, year, month, day, doy, hour, minute or second, if the name says so."""
    text = re.sub(r"[(\[].*", "", in_words(name)) or in_words(name)
    joined = letters(text)
    if joined in TIME_ROLES and not (len(joined) < 4 and re.search(r"\d", text.replace("hh24", ""))):
        return TIME_ROLES[joined]
    if joined in ZONE_NAMES and not re.search(r"\d[-/.:]\d", text):
        return "time"
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"[(\[].*", "", name))
    words = re.findall(r"[^\W\d_]+", in_words(spaced))
    if words[:2] in (["local", "time"], ["местное", "время"]) and "zone" not in words:
        return "time"
    if len(words) > 5 or {"zone", "peak", "gust", "max", "offset", "availability", "quality"} & set(words):
        return None
    roles = {TIME_ROLES[word] for word in words if word in TIME_ROLES and (len(word) > 2 or word == "hh")}
    if "stamp" in roles or ("date" in roles and roles & {"time", "hour"}):
        return "stamp"
    roles -= {"hour"} if "time" in roles else set()
    if "doy" in roles or words[:3] == ["day", "of", "year"]:
        return "doy"
    if meaning_of(name) or len(roles) != 1:
        return None
    return roles.pop()
