"""How numbers are printed. A missing one is a dash, and a minus is a real minus sign."""

import math
from datetime import datetime

from reportgen.wording import MONTHS

DASH = "–"


def fixed(value: float | None, decimals: int = 0, signed: bool = False) -> str:
    if value is None or not math.isfinite(value):
        return DASH
    rounded = round(value, decimals) or 0.0
    return f"{rounded:{'+' if signed and rounded else ''},.{decimals}f}".replace("-", "−")


def percent(value: float | None, decimals: int = 0, signed: bool = False) -> str:
    """A fraction as a number of percent, without the sign %."""
    if value is not None and value > 100:
        return "> 10,000"
    return fixed(None if value is None else 100 * value, decimals, signed)


def significant(value: float | None, digits: int = 3) -> str:
    """No more digits than an estimate with some percent of uncertainty can bear."""
    if not value or not math.isfinite(value):
        return fixed(value)
    decimals = min(digits - 1 - math.floor(math.log10(abs(value))), 3)
    return fixed(round(value, decimals), max(decimals, 0))


def short(value: float | None) -> str:
    return DASH if value is None else f"{round(value, 2):,g}".replace("-", "−") if abs(value) < 1e5 else fixed(value)


def p_value(value: float | None) -> str:
    return "< 0.001" if value is not None and value < 0.001 else fixed(value, 3)


def day(time: datetime | None) -> str:
    """In English whatever the host's locale."""
    return DASH if time is None else f"{time.day}\u00a0{MONTHS[time.month - 1]}\u00a0{time.year}"


def minute(time: datetime) -> str:
    return f"{day(time)} {time:%H:%M}"
