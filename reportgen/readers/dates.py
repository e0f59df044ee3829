"""Date and time cells, in any usual spelling, become the file's own clock readings."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import polars as pl

from reportgen.readers.names import fold, month_number
from reportgen.readers.types import DateOrder, UnreadableError
from reportgen.zones import ABBREVIATION_HOURS, fixed_offset_s

FIRST_YEAR, LAST_YEAR = 1850, 2199
_EXCEL_EPOCH = datetime(1899, 12, 30)
_ZONE = r"\s*(?P<zone>(?:utc|gmt)? ?[+-]\d\d?(?::?\d\d)?|[a-z]{1,4}\b)?"
_HALF = r"\s*(?P<half>[ap])(?:\.? ?m\b\.?|$)"
_SECOND = r"(?P<second>\d\d(?:[.,]\d+)?)"
_TIME_PATTERNS = (
    rf"^(?P<date>\d{{8}})[t :_-]?(?P<hour>\d\d)(?P<minute>\d\d)?{_SECOND}?(?P<half>x)?{_ZONE}(?P<tail>)$",
    rf"^(?P<date>.*?)(?:^|[t\s_,:-])(?P<hour>\d\d?)[:h](?P<minute>\d\d?)(?::{_SECOND})?(?:{_HALF})?{_ZONE}(?P<tail>.*)$",
    rf"^(?P<date>\S*\d\S*[-/. ]\S+[-/. ]\d+)[t\s_]+(?P<hour>\d\d?)(?:[.-]?(?P<minute>\d\d)(?:[.-]?{_SECOND})?)?h?"
    rf"(?:{_HALF})?{_ZONE}(?P<tail>)$",
)
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class Clock:
    """Clock readings (null where unreadable), and the offsets from UTC that the cells state."""

    times: pl.Series
    offsets_s: pl.Series | None = None
    counts_to_24: bool = False
    notices: tuple[str, ...] = ()


def read_stamps(cells: pl.Series, order: DateOrder | None, time_of_day: pl.Series | None = None) -> Clock:
    """Reads one column of dates or stamps, adding the seconds of a separate time column if there is one."""
    if cells.dtype == pl.Date or (isinstance(cells.dtype, pl.Datetime) and cells.dtype.time_zone is None):
        return _finish(cells.cast(pl.Datetime("us")), time_of_day)
    text = cells.cast(pl.String).str.strip_chars(" '\"=\t\u00a0")
    if text.head(50).str.contains(r"^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$").all():
        quick = text.str.to_datetime("%Y-%m-%d %H:%M:%S", time_unit="us", strict=False)
        if quick.null_count() == text.null_count():
            return _finish(quick, time_of_day)
    text = text.str.to_lowercase().str.replace_all(r"[\u00a0\u202f]", " ")
    if text.head(50).str.contains("[时時시]").any():
        text = text.str.replace(r"(\d+) ?[时時시] ?(\d+)\D*$", " $1:$2").str.replace(r"(\d+) ?[时時시]$", " $1:00")
    text = _with_century(text)
    counted, notices = _read_counts(text)
    parts = _split_stamps(text.set(counted.is_not_null(), None) if notices else text)
    seconds = parts["seconds"] if time_of_day is None else time_of_day
    days, order_notices = _read_dates(parts["date"], seconds, order)
    clock = _finish(days.fill_null(counted) if time_of_day is not None else days, seconds)
    times = clock.times if time_of_day is not None else clock.times.fill_null(_finish(counted, None).times)
    offsets = parts["offset_s"] if parts["offset_s"].null_count() < len(text) else None
    if notices and "Unix" in notices[0]:
        offsets = pl.zeros(len(text), pl.Int64, eager=True)
    return Clock(times, offsets, clock.counts_to_24, (*notices, *order_notices))


def _with_century(text: pl.Series) -> pl.Series:
    """YYMMDDhhmm has as many digits as Unix time, and as YYYYMMDDhh."""
    to_the_hour = r"(?:0[1-9]|1[012])(?:0[1-9]|[12]\d|3[01])(?:[01]\d|2[0-4])"
    short = rf"^\d\d{to_the_hour}[0-5]\d$"
    if text.count() < 10 or not all(cells.str.contains(short).all() for cells in (text.head(10), text)):
        return text
    if text.str.contains(rf"^(?:19|20)\d\d{to_the_hour}$").sum() > 0.9 * text.count():
        return text
    years = text.str.slice(0, 2).replace({f"{year:02}": str(full_year(year)) for year in range(100)})
    return years + text.str.slice(2)


def _finish(days: pl.Series, seconds: pl.Series | None) -> Clock:
    if seconds is None:
        times, to_24 = days, False
    else:
        times = days.dt.truncate("1d") + (seconds * 1e6).round().cast(pl.Int64).cast(pl.Duration("us"))
        known = seconds.drop_nulls()
        to_24 = len(known) > 1 and known.max() == 86400 and known.min() != 0 and known[0] == known.min()
    times = times.dt.round("1s")  # spreadsheets keep times as fractions of a day
    outside = ~times.dt.year().is_between(FIRST_YEAR, LAST_YEAR).fill_null(True)
    return Clock(times.scatter(outside.arg_true(), None) if outside.any() else times, None, to_24)


def _read_counts(text: pl.Series) -> tuple[pl.Series, tuple[str, ...]]:
    """Excel serials and Unix times."""
    number = pl.col("n")
    counts = pl.DataFrame({"n": text.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)})
    # 2024010112 is a date and an hour; as Unix time it would lie in the 2030s.
    compact = text.str.contains(r"^(?:19|20)\d\d(?:0[1-9]|1[012])[0-3]\d(?:[012]\d(?:[0-5]\d){0,2})?$").mean()
    kinds = [("Excel day numbers (1900 system)", 10_000.0, 80_000.0, 86400e6, _EXCEL_EPOCH)]
    if not isinstance(compact, float) or compact < 0.9:
        kinds += [("Unix time in UTC", 3e8 * k, 4e9 * k, 1e6 / k, datetime(1970, 1, 1)) for k in (1, 1e3)]
    for words, low, high, microseconds, epoch in kinds:
        inside = counts.select(pl.when(number.is_between(low, high)).then(number)).to_series()
        if inside.count() > 0.02 * text.count():
            times = (inside * microseconds).round().cast(pl.Int64).cast(pl.Duration("us")) + epoch
            return _snap_serials(times), (f"Times that are plain numbers were read as {words}.",)
    return pl.repeat(None, len(text), dtype=pl.Datetime("us"), eager=True), ()


def _snap_serials(times: pl.Series) -> pl.Series:
    """A serial saved with four or five decimals misses its minute by up to five seconds."""
    minutes = times.dt.round("1m")
    near = ((times - minutes).dt.total_milliseconds().abs() <= 5000).all()
    return minutes if near and minutes.n_unique() == times.n_unique() else times


def _split_stamps(text: pl.Series) -> pl.DataFrame:
    """The date's text, seconds since midnight and offset of each cell."""
    groups = text.str.extract_groups(_TIME_PATTERNS[1]).struct.unnest()
    for pattern in _TIME_PATTERNS[::2]:
        unmatched = groups["hour"].is_null() & text.is_not_null()
        if unmatched.any():
            other = text.set(~unmatched, None).str.extract_groups(pattern).struct.unnest()
            groups = groups.select(pl.col(name).fill_null(other[name]) for name in groups.columns)
    offsets = {
        zone: ABBREVIATION_HOURS[zone] * 3600 if zone in ABBREVIATION_HOURS else fixed_offset_s(zone)
        for zone in groups["zone"].drop_nulls().unique()
    }
    if len(set(offsets.values())) > 8:  # in "13:00-14:00" the second time is no offset
        offsets = {}
    return groups.select(
        date=(pl.col("date") + " " + pl.col("tail")).str.strip_chars().fill_null(text),
        seconds=pl.when(pl.col("hour").is_null()).then(0.0).otherwise(_seconds_of_day()),
        offset_s=pl.col("zone").replace_strict(offsets, default=None, return_dtype=pl.Int64),
    )


def _seconds_of_day() -> pl.Expr:
    hour, minute = pl.col("hour").cast(pl.Float64), pl.col("minute").cast(pl.Float64).fill_null(0)
    second = pl.col("second").str.replace(",", ".").cast(pl.Float64).fill_null(0)
    hour = pl.when(pl.col("half").is_null()).then(hour).otherwise(hour % 12 + 12 * (pl.col("half") == "p"))
    total = hour * 3600 + minute * 60 + second
    return pl.when((total <= 86400) & (minute < 60) & (second < 61)).then(total)


def read_time_of_day(cells: pl.Series) -> tuple[pl.Series, pl.Series | None]:
    """Seconds since midnight from 13:30, 1:30 PM, 1330, 13 or a fraction of a day; and any stated offsets."""
    text = cells.cast(pl.String).str.to_lowercase().str.strip_chars(" '\"")
    if text.str.contains(r"\d[:h]\d|\d ?[ap]\.?m").any():
        text = text.str.replace(r"^(\d\d?)( ?[ap]\.?m)", "${1}:00${2}").str.replace(r"^1900-01-01 00:00:00$", "24:00")
        parts = _split_stamps(text)
        seconds = parts["seconds"].set(~text.str.contains(r"\d[:h]\d").fill_null(False), None)
        return seconds, parts["offset_s"] if parts["offset_s"].count() else None
    in_utc = text.str.contains("utc$|z$").any()
    text = text.str.replace(r"\s*(?:utc|z|h)$", "").str.replace(",", ".", literal=True)
    number = text.cast(pl.Float64, strict=False)
    largest = number.drop_nulls().sort()[int(0.99 * number.count())] if number.count() else 0
    if largest <= 1 and (number % 1 != 0).any():
        seconds = (number * 1440).round() * 60 if number.n_unique() <= 1441 else (number * 86400).round()
    elif text.str.contains(r"^\d\d?\.[0-5]\d$").all() and text.str.contains(r"\.[1-4]0$").any():
        seconds = number.floor() * 3600 + (number % 1 * 100).round() * 60
    elif largest > 2400 or text.str.contains(r"^\d{6}$").any():
        seconds = number // 10000 * 3600 + number // 100 % 100 * 60 + number % 100
    elif largest > 24 or text.str.contains(r"^\d{4}$").any():
        seconds = number // 100 * 3600 + number % 100 * 60
    else:
        seconds = (number * 60).round() * 60
    seconds = seconds.set(~seconds.is_between(0, 86400).fill_null(False), None)
    return seconds, pl.zeros(len(text), pl.Int64, eager=True) if in_utc else None


def full_year(year: int) -> int:
    """Two digits mean the latest such year that is not far in the future."""
    if year >= 100:
        return year
    return 2000 + year if 2000 + year <= date.today().year + 1 else 1900 + year


def _candidates(text: str) -> dict[str, datetime]:
    """The dates that a text can mean, by the order that reads it so. "any" if it has only one reading."""
    text = fold(text)
    months = [month for word in re.findall(r"[^\W\d_]{3,}", text) if (month := month_number(word))]
    numbers = re.findall(r"\d{1,9}", text)
    if len(numbers) == 1 and len(numbers[0]) == 8:
        digits = numbers[0]
        year_first = re.match(r"(?:1[89]|2[01])\d\d(?:0[1-9]|1[012])", digits)
        numbers = [digits[:4], digits[4:6], digits[6:]] if year_first else [digits[:2], digits[2:4], digits[4:]]
    values = [int(number) for number in numbers]
    if months and len(values) == 2:
        year, number = values if len(numbers[0]) == 4 else values[::-1]
        readings = {"any": (year, months[-1], number)}
    elif ordinal := re.fullmatch(r"((?:19|20)\d\d)[-/ ]?([0-3]\d\d)", text.strip()):
        found = datetime(int(ordinal[1]), 1, 1) + timedelta(days=int(ordinal[2]) - 1)
        return {"any": found} if found.year == int(ordinal[1]) else {}
    elif len(values) != 3:
        return {}
    elif len(numbers[0]) == 4:
        readings = {"any": (values[0], values[1], values[2])}
    else:
        first, second, third = values
        readings = {"dmy": (third, second, first), "mdy": (third, first, second)}
        if len(numbers[2]) <= 2:
            readings["ymd"] = (first, second, third)
    dates = {}
    for order, (year, month, day) in readings.items():
        if 1 <= month <= 12 and 1 <= day <= 31 and FIRST_YEAR <= full_year(year) <= LAST_YEAR:
            found = datetime(full_year(year), month, 1) + timedelta(days=day - 1)
            if found.month == month:
                dates[order] = found
    return dates


def _read_dates(text: pl.Series, seconds: pl.Series, order: DateOrder | None) -> tuple[pl.Series, tuple[str, ...]]:
    readings = {cell: _candidates(cell) for cell in text.drop_nulls().unique(maintain_order=True)}

    def under(choice: str) -> pl.Series:
        dates = {cell: found.get("any") or found.get(choice) for cell, found in readings.items()}
        return text.replace_strict(dates, default=None, return_dtype=pl.Datetime("us"))

    open_cells = [cell for cell, found in readings.items() if found and "any" not in found]
    if not open_cells:
        return under("any"), ()
    if order:
        days = under(order)
        wrong = [cell for cell in open_cells if order not in readings[cell]]
        if len(wrong) > max(0.02 * len(open_cells), 1) or len(wrong) == len(open_cells):
            raise UnreadableError(f"the date {wrong[0]!r} cannot be read {_ORDER_WORDS[order]}. Check --date-order.")
        return days, ()
    options = {choice: under(choice) for choice in _ORDER_WORDS if any(choice in readings[c] for c in open_cells)}
    costs = {choice: _irregularity(days, seconds) for choice, days in options.items()}
    best = min(costs, key=lambda choice: costs[choice])
    rivals = [c for c in options if c != best and costs[c] == costs[best] and not options[c].equals(options[best])]
    dotted = best == "dmy" and re.match(r"\d\d?\.\d\d?\.\d", open_cells[0])  # nobody writes month.day.year
    if rivals and not dotted:
        ways = " or ".join(
            f"{readings[open_cells[0]].get(c, date.min):%d %B %Y} (--date-order {c})" for c in (best, *rivals)
        )
        raise UnreadableError(f"the date {open_cells[0].strip()!r} can mean {ways}, and the rows do not settle which.")
    left = [cell for cell in open_cells if best not in readings[cell]]
    if len(left) > max(0.02 * len(open_cells), 1):
        raise UnreadableError(
            f"the dates mix day-first and month-first spellings (such as {left[0]!r}). Export them in one spelling."
        )
    if len(options) == 1 or options[best].null_count() < min(d.null_count() for c, d in options.items() if c != best):
        return options[best], ()
    reason = "as dates with dots are written" if rivals else "the order that gives a regular series"
    return options[best], (f"Dates were read {_ORDER_WORDS[best]}, {reason}; --date-order changes that.",)


def _irregularity(days: pl.Series, seconds: pl.Series) -> tuple[int, int]:
    """The unreadable rows and the changes of date that are not to the next or previous day; then the former alone.

    They are summed so that one stray date cannot outweigh the order of all the others.
    """
    changes = days.drop_nulls().diff().dt.total_days().abs()
    unreadable = int((days.is_null() & seconds.is_not_null()).sum())
    return unreadable + int((changes > 1).sum()), unreadable
