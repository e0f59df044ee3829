"""Units as files spell them, and their conversion to the units that the database keeps."""

import re
from dataclasses import dataclass

from reportgen.readers.types import Quantity


@dataclass(frozen=True)
class Unit:
    family: str
    factor: float
    spelling: str
    offset: float = 0.0  # added before the factor


_DEGREE = r"(?:°|deg(?:rees?)?|grad(?:os|i|en|er)?|graus)[ _.]*"
_PER_SQUARE_METRE = r"[ _/.*]*(?:per )?(?:m(?:\^|\*\*)?-?2|sq\.? ?m)"

# Tried in this order, so km/h wins over a bare h and hPa over Pa.
UNITS = {
    "km/h": Unit(
        "speed",
        1 / 3.6,
        r"km ?[/_.]? ?(?:hr?|hour|u|t|sa|saat|jam)(?:(?:\^|\*\*)?-1)?|kph|kmph"
        r"|kilomet(?:er|re)s?[ _]?(?:/|per)[ _]?h(?:our)?",
    ),
    "mph": Unit("speed", 0.44704, r"mp/?h|mi/hr?|miles?[ _]?(?:/|per)[ _]?(?:hour|hr?)"),
    "knots": Unit("speed", 1852 / 3600, r"knots?|kno(?:ten|pen|p|b)|kts?|kns?|n(?:oe|œ)uds|nudos|nodi|узл\w*"),
    "ft/s": Unit("speed", 0.3048, r"ft/s(?:ec)?|fps|feet ?(?:/|per) ?second"),
    "cm/s": Unit("speed", 0.01, r"cm[ _/]s(?:ec)?(?:-1)?"),
    "m/s": Unit(
        "speed",
        1,
        r"m(?:et(?:er|re|ro)s?)?[ _]?(?:/|per|por|pro)[ _]?(?:s(?:ec(?:ond)?|eg(?:undo)?|ek(?:unde?)?|n)?|det(?:ik)?)"
        r"|m(?:et(?:er|re)s?|\+1)?[ _.*]?s(?:ec(?:ond)?)?(?:\^|\*\*)?-1|m[ _.*]?s|mps",
    ),
    "Beaufort": Unit("speed", float("nan"), r"bft|beaufort"),
    "°C": Unit("temperature", 1, rf"{_DEGREE}c|(?:{_DEGREE})?cel[sc]ius"),
    "°F": Unit("temperature", 5 / 9, rf"{_DEGREE}f|(?:{_DEGREE})?fahrenheit", -32),
    "K": Unit("temperature", 1, rf"{_DEGREE}k|kelvin", -273.15),
    "hPa": Unit("pressure", 1, r"hpa|mbar|mb|millibars?|hectopascals?"),
    "kPa": Unit("pressure", 10, r"kpa|kilopascals?"),
    "Pa": Unit("pressure", 0.01, r"pa|pascals?"),
    "atm": Unit("pressure", 1013.25, r"(?<=[(\[])atm(?=[)\]])|^atm$"),
    "inHg": Unit("pressure", 33.8639, r"in[ _]?hg"),
    "mmHg": Unit("pressure", 1.333224, r"mm[ _]?hg|torr"),
    "kW/m²": Unit("irradiance", 1000, rf"kw{_PER_SQUARE_METRE}"),
    "W/m²": Unit("irradiance", 1, rf"w{_PER_SQUARE_METRE}"),
    # Energy per step; the reader divides by the step's length.
    "kWh/m²": Unit("insolation", 3.6e6, rf"kw-?hr?{_PER_SQUARE_METRE}(?:/day)?"),
    "Wh/m²": Unit("insolation", 3600, rf"wh{_PER_SQUARE_METRE}"),
    "J/cm²": Unit("insolation", 1e4, r"j[ _/]*cm(?:\^?-?2| sq)"),
    "MJ/m²": Unit("insolation", 1e6, rf"mj{_PER_SQUARE_METRE}(?:/(?:hr|day))?"),
    "kJ/m²": Unit("insolation", 1e3, rf"kj{_PER_SQUARE_METRE}"),
    "J/m²": Unit("insolation", 1, rf"j{_PER_SQUARE_METRE}"),
    "rad": Unit("angle", 57.29577951308232, r"radians?|(?<=[(\[])rad(?=[)\]])"),
    "deg": Unit("angle", 1, r"°|deg(?:rees?|res?|t)?|grad(?:os|i|en|er)?|graus|derece|derajat|град\w*"),
    "%": Unit("share", 1, r"%|percent|pct"),
}

_SCALE = r"(?:(?P<scale>0[.,]0?1|1/10|10'?s|tenths|tens)(?: of(?: a)?)?[ _]*)?"
_TIMES = re.compile(r" ?[*x×] ?(100?)(?![\d.]|[ _]?m)")  # "m/s * 10": the numbers are ten times the speed
# A unit stands apart from other letters; the signs ° and % need not.
_PATTERNS = {
    name: re.compile(rf"{_SCALE}(?:(?<![a-z])|(?=[°%]))(?:{unit.spelling})(?:(?![a-z])|(?<=[°%]))")
    for name, unit in UNITS.items()
}
_SCALES = {"0.1": 0.1, "0.01": 0.01, "1/10": 0.1, "tenths": 0.1, "10s": 10.0, "tens": 10.0}

_SPEED, _ANGLE = ("m/s", ("speed",)), ("deg", ("angle",))
# The stored unit of each quantity, and the families of units that it can come in.
STORED = {
    Quantity.SPEED: _SPEED,
    Quantity.SPEED_SD: _SPEED,
    Quantity.GUST: _SPEED,
    Quantity.EASTWARD: _SPEED,
    Quantity.NORTHWARD: _SPEED,
    Quantity.DIRECTION: _ANGLE,
    Quantity.DIRECTION_SD: _ANGLE,
    Quantity.TEMPERATURE: ("°C", ("temperature",)),
    Quantity.PRESSURE: ("hPa", ("pressure",)),
    Quantity.SEA_LEVEL_PRESSURE: ("hPa", ("pressure",)),
    Quantity.HUMIDITY: ("%", ("share",)),
    Quantity.AVAILABILITY: ("%", ("share",)),
    Quantity.IRRADIANCE: ("W/m²", ("irradiance", "insolation")),
}


def find_unit(text: str) -> tuple[str | None, float, str]:
    """The unit in a lower-case text, its scale (0.1 for "0.1 m/s"), and the text without it."""
    for name, pattern in _PATTERNS.items():
        if match := pattern.search(text):
            scale = _SCALES.get((match["scale"] or "").replace(",", ".").replace("'", ""), 1.0)
            if times := _TIMES.match(text, match.end()):
                scale = 1 / int(times[1])
            return name, scale, f"{text[: match.start()]} {text[(times or match).end() :]}"
    return None, 1.0, text


def pressure_unit(typical: float, stated: str | None = None) -> str | None:
    """The unit in which a number is an air pressure on the ground."""
    units = filter(None, (stated, "hPa", "kPa", "Pa", "inHg", "atm"))
    return next((unit for unit in units if 540 <= typical * UNITS[unit].factor <= 1100), None)


def fits(unit: str | None, quantity: Quantity) -> bool:
    return unit is not None and UNITS[unit].family in STORED[quantity][1]
