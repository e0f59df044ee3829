"""The period that a report or an export covers."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

import polars as pl

from reportgen.errors import DataError, UsageError
from reportgen.results.inputs import StationRow, Tables


@dataclass(frozen=True)
class Period:
    """In the station's local time. The end is not part of it."""

    start: datetime | None = None
    end: datetime | None = None

    def __bool__(self) -> bool:
        return bool(self.start or self.end)


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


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


def parse_period(
    start: str | date | None, end: str | date | None, words: tuple[str, str] = ("--from", "--to")
) -> Period:
    """A year, month or day given as the end is included whole."""
    period = Period(
        _bounds(str(start), words[0])[0] if start else None, _bounds(str(end), words[1])[1] if end else None
    )
    if period.start and period.end and period.end <= period.start:
        raise UsageError(f"{words[1]} {end} lies before {words[0]} {start}. Swap them.")
    return period


def during(tables: Tables, period: Period) -> Tables:
    """The station as if it had been recorded in the period alone."""
    if not period:
        return tables
    row = StationRow.of(tables["stations"].row(0, named=True))
    offset, step = timedelta(seconds=row.utc_offset_s), timedelta(seconds=row.step_s)
    # The bounds move inward to the station's own grid of time steps.
    first, last = row.first_time_utc, row.last_time_utc
    if period.start:
        first = max(first, first - (first - (period.start - offset)) // step * step)
    if period.end:
        last = min(last, last - ((last - (period.end - offset)) // step + 1) * step)
    inside = pl.col("time_utc").is_between(first, last + step, closed="left")
    cut = {name: rows.filter(inside) if "time_utc" in rows else rows for name, rows in tables.items()}
    if cut["wind_records"].is_empty():
        raise DataError(
            f"station {row.station_id!r} has no valid wind in that period; its record runs from "
            f"{row.first_time_utc + offset:%Y-%m-%d} to {row.last_time_utc + offset:%Y-%m-%d}. Change --from or --to."
        )
    return cut | {
        "stations": cut["stations"].with_columns(first_time_utc=first, last_time_utc=last),
        "source_files": cut["source_files"].filter(pl.col("last_time_utc") >= first, pl.col("first_time_utc") <= last),
    }
