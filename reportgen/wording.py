"""Small pieces of English that messages and the report share."""

from collections.abc import Iterable
from difflib import get_close_matches

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if round(number) == 1 else 's'}"


def listed(items: Iterable[object], most: int = 12, last: str = "and") -> str:
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def nearest(word: str, choices: Iterable[str]) -> str:
    """ " Did you mean ...?" if one of the choices is close, else nothing."""
    by_lower = {choice.lower(): choice for choice in choices}
    match = get_close_matches(word.lower(), by_lower, n=1, cutoff=0.55)
    return f" Did you mean {by_lower[match[0]]!r}?" if match else ""


def step_words(step_s: int) -> str:
    for seconds, unit in ((86400, "day"), (3600, "hour"), (60, "minute")):
        if step_s % seconds == 0:
            return counted(step_s // seconds, unit)
    return counted(step_s, "second")


def span_words(days: float) -> str:
    if days >= 700:
        return f"{days / 365.25:.1f} years"
    if days >= 60:
        return counted(days / 30.44, "month")
    return counted(days, "day") if days >= 1 else counted(max(days * 24, 1), "hour")


def printable(text: str) -> str:
    """Text without the control characters that would steer a terminal or break XML."""
    return "".join(char if char.isprintable() or char in "\n\u00a0\u200d" else " " for char in text)
