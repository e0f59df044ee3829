"""The period that a report or an export covers."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from reportgen.errors import UsageError


@dataclass(frozen=True)
class Period:
    """In the station's local time. The end is not part of it."""

    start: datetime | None = None
    end: datetime | None = None


def _bounds(text: str, flag: str) -> tuple[datetime, datetime]:
    """Where a year, month, day or instant begins and ends."""
    try:
        if re.fullmatch(r"\d{4}", text):
            return datetime(int(text), 1, 1), datetime(int(text) + 1, 1, 1)
        if re.fullmatch(r"\d{4}-\d\d", text):
            start = datetime.fromisoformat(f"{text}-01")
            return start, (start + timedelta(days=31)).replace(day=1)
        start = datetime.fromisoformat(text)
        if start.tzinfo is None:
            return start, start + timedelta(days=len(text) <= 10)
    except (ValueError, OverflowError):
        pass
    raise UsageError(f"{flag} {text!r} is not a local date. Write 2024, 2024-03, 2024-03-15 or '2024-03-15 12:00'.")


def parse_period(start: str | date | None, end: str | date | None) -> Period:
    """A year, month or day given as the end is included whole."""
    period = Period(_bounds(str(start), "--from")[0] if start else None, _bounds(str(end), "--to")[1] if end else None)
    if period.start and period.end and period.end <= period.start:
        raise UsageError(f"--to {end} lies before --from {start}. Swap them.")
    return period
