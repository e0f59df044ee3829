"""Finds a table's time columns, and turns clock readings into interval starts in UTC."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise

import polars as pl

from reportgen.readers.dates import Clock, full_year, read_stamps, read_time_of_day
from reportgen.readers.names import fold, month_number, time_role
from reportgen.readers.numbers import parse_column
from reportgen.readers.types import DateOrder, NoWindError, UnreadableError
from reportgen.readers.vocabulary import ZONE_NAMES
from reportgen.wording import listed
from reportgen.zones import ABBREVIATION_HOURS, canonical_zone, fixed_offset_s, offset_name, standard_offset_s

_USUAL_STEPS_S = (60, 120, 300, 600, 900, 1200, 1800, 3600, 7200, 10800, 21600, 43200, 86400)
_CLERICAL = re.compile("insert|creat|updat|modif|receiv|issue|sunrise|sunset")
_ZONES_IN_WORDS = {"universal coordinated": "UTC", "coordinated universal": "UTC", "norsk normaltid": "+01:00"}


@dataclass(frozen=True)
class TimeColumns:
    """A column of dates or whole stamps, or the parts of one, by role."""

    by_role: dict[str, str]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.by_role.values())


def _share_of_dates(cells: pl.Series) -> float:
    sample = cells.drop_nulls().head(60)
    if sample.dtype.is_temporal():
        return float(sample.dtype != pl.Time and not isinstance(sample.dtype, pl.Duration))
    text = sample.cast(pl.String)
    with_month_name = r"\p{L}{3}.*\d[-/., ]+\d\d|\d[-/. ]*\p{L}{3,}\.?[-/., ]*\d\d"
    pattern = rf"\d[-/. ]\d\d?[-/. ]\d|{with_month_name}|^\W*\d{{8}}|^\d{{5}}(?:[.,]\d+)?$"
    pattern += r"|\d{4} ?[年년]|^(?:19|20)\d\d[-/]?[0-3]\d\d(?:\D|$)"
    return float((text.str.contains(pattern) & ~text.str.starts_with("1899-12-3")).sum()) / max(len(text), 1)


def _has_time_of_day(cells: pl.Series) -> bool:
    """Whether the stamps vary within a day; a spreadsheet gives plain dates a midnight."""
    text = cells.drop_nulls().head(2000).cast(pl.String).str.replace(r"[ T]0?0:00(?::00(?:\.0+)?)?$", "")
    return bool(
        text.str.contains(
            r"\d[:h]\d\d|\d ?[时時시]|\d{8}[ T_-]\d\d|\d{10}|^\d{5}[.,]\d*[1-9]|\d[ T]\d\d?(?:\.?\d\d)?$"
        ).any()
    )


def _in_utc(name: str) -> bool:
    return zone_in_names([name]) == "UTC"


def _by_role(cells: pl.DataFrame) -> dict[str, list[str]]:
    """The columns with the name of a time, by role. Those in UTC come first, if they give date and time both."""
    named: dict[str, list[str]] = {}
    for name in cells.columns:
        if role := time_role(name):
            named.setdefault(role, []).append(name)
    if any(map(_in_utc, named.get("date", []))) or len(named.get("day", [])) > 1:
        named = {role: sorted(names, key=lambda name: not _in_utc(name)) for role, names in named.items()}
    elif "time" in named:  # a local date must not be joined to a UTC time
        named["time"].sort(key=_in_utc)
    return named


def _dated(cells: pl.DataFrame, named: dict[str, list[str]]) -> list[str]:
    candidates = [name for role in ("stamp", "date", "time", "day", "hour") for name in named.get(role, [])]
    dated = [name for name in candidates if _share_of_dates(cells[name]) >= 0.5]
    if dated or ("year" in named and ("doy" in named or "day" in named)):
        return dated
    text_columns = [name for name in cells.columns if not cells[name].dtype.is_numeric()][:12]
    return [
        name
        for name in text_columns
        if _share_of_dates(cells[name]) >= 0.8
        and not cells[name].head(60).cast(pl.String).str.contains(r"^\d{5}$|^\d{7}$").all()
    ]


def _parts_by_values(cells: pl.DataFrame) -> dict[str, str]:
    """Neighbouring columns whose numbers can only be year, month, day and so on."""
    limits = {"year": (1900, 2100), "month": (1, 12), "day": (1, 31), "hour": (0, 24), "minute": (0, 59)}
    rows = cells.head(500).select(cells.columns[:40])
    numbers = [rows[name].cast(pl.String).str.strip_chars().cast(pl.Int32, strict=False) for name in rows.columns]
    found: list[dict[str, str]] = []
    for first in range(len(numbers)):
        parts: dict[str, str] = {}
        for (role, (low, high)), column in zip(limits.items(), numbers[first:], strict=False):
            if column.is_between(low, high).sum() < 0.9 * len(column):
                break
            if len(parts) >= 3 and not rows.select(list(parts.values())).is_duplicated().any():
                break  # the rows are told apart already, so this is a measurement
            parts[role] = column.name
        found += [parts] if len(parts) >= 3 else []
    return min(found, key=lambda parts: _clock_rank(" ".join(parts.values())), default={})


def _clock_rank(names: str) -> int:
    return 0 if _in_utc(names) else 1 if "standard" in fold(names) else 2


def _time_of_day(cells: pl.DataFrame, named: dict[str, list[str]], roles: dict[str, str]) -> dict[str, str]:
    rest = [name for role in ("time", "hour", "stamp") for name in named.get(role, []) if name not in roles.values()]
    if not rest and "date" in roles:
        # A header such as "Date Time" over two columns, or none at all.
        following = cells.columns[cells.columns.index(roles["date"]) + 1 :][:1]
        clock = r"\d:\d\d|^(?:[01]\d|2[0-4])[0-5]0$"
        rest = [name for name in following if cells[name].head(20).cast(pl.String).str.contains(r"\d:\d\d").any()]
        if following and not rest and cells[roles["date"]].head(30).n_unique() < min(cells.height, 30) / 2:
            hours = cells[following[0]].head(200).cast(pl.String).str.contains(rf"{clock}|^(?:[01]?\d|2[0-4])$")
            rest = (
                following
                if hours.all() and not cells.select(roles["date"], *following).head(30).is_duplicated().any()
                else []
            )
    if not rest:
        return {}
    after = cells.columns[cells.columns.index(rest[0]) + 1 :]
    # "mm" after the hour is the minute, even though "MM" before it is the month.
    minutes = [name for name in (*named.get("minute", []), *named.get("month", [])) if name in after[:1]]
    minutes = minutes or [name for name in named.get("minute", []) if fold(name).startswith("minut")]
    if minutes and minutes[0] not in roles.values():
        return dict(zip(("hour", "minute", "second"), (rest[0], minutes[0], *named.get("second", [])), strict=False))
    return {"time": rest[0]}


def _of_the_reading(cells: pl.DataFrame, stamps: list[str]) -> str:
    """Of several stamps, not those that say when a row was stored or a forecast begun."""
    if len(stamps) == 1:
        return stamps[0]
    distinct = {name: cells[name].head(2000).n_unique() for name in stamps}
    most = max(distinct.values())
    return min(
        stamps, key=lambda name: (bool(_CLERICAL.search(fold(name))), distinct[name] < most / 2, not _in_utc(name))
    )


def find_time_columns(cells: pl.DataFrame, chosen: list[str]) -> TimeColumns:
    """The columns that give the time. `chosen` are those that the user named."""
    named = _by_role(cells)
    if len(chosen) == 2 and _share_of_dates(cells[chosen[0]]) >= 0.5:
        return TimeColumns({"date": chosen[0], "time": chosen[1]})
    if len(chosen) >= 2 and (time_role(chosen[1]) == "doy" or (_whole_numbers(cells[chosen[1]]) > 31).any()):
        parts = ("year", "doy", "time") if len(chosen) < 4 else ("year", "doy", "hour", "minute", "second")
        return TimeColumns(dict(zip(parts, chosen, strict=False)))
    if len(chosen) >= 3:
        return TimeColumns(dict(zip(("year", "month", "day", "hour", "minute", "second"), chosen, strict=False)))
    dated = [name for name in chosen if _share_of_dates(cells[name]) >= 0.5] if chosen else _dated(cells, named)
    if stamps := [name for name in dated if _has_time_of_day(cells[name])]:
        return TimeColumns({"date": _of_the_reading(cells, stamps)})
    if dated:
        roles = {"date": dated[0]}
    elif chosen:
        example = next(iter(cells[chosen[0]].drop_nulls()), "")
        raise UnreadableError(f"column {chosen[0]!r} does not hold dates (it begins {example!r}). Check --time.")
    elif "year" in named and ("doy" in named or "day" in named):
        roles = {role: named[role][0] for role in ("year", "month", "day") if role in named}
        if len(roles) < 3:
            roles = {"year": named["year"][0], "doy": named.get("doy", named.get("day", []))[0]}
    elif parts_found := _parts_by_values(cells):
        following = [] if "hour" in parts_found else cells.columns[cells.columns.index(parts_found["day"]) + 1 :][:1]
        clock = [name for name in following if cells[name].head(20).cast(pl.String).str.contains(r"\d:\d\d").any()]
        return TimeColumns(parts_found | dict(zip(("time",), clock, strict=False)))
    else:
        raise _no_dates(cells)
    return TimeColumns(roles | _time_of_day(cells, named, roles))


def _no_dates(cells: pl.DataFrame) -> NoWindError:
    start = f"no column with dates was found among {listed(map(repr, cells.columns), 40)}."
    stamps = [
        name for name in cells.columns[:200] if _share_of_dates(cells[name]) >= 0.8 and _has_time_of_day(cells[name])
    ]
    if stamps:
        return NoWindError(f"{start} If {stamps[0]!r} holds the times, name it with --time COLUMN.")
    numbers = [_whole_numbers(cells[name].head(200)) for name in cells.columns[:12]]
    for year, day in pairwise(numbers):
        if (
            year.count()
            and year.is_between(1900, 2100).all()
            and day.count()
            and day.is_between(1, 366).all()
            and (day > 31).any()
        ):
            return NoWindError(
                f"{start} If {year.name!r} and {day.name!r} are the year and its day, name them and the time of day "
                "with --time YEAR,DAY,TIME."
            )
    return NoWindError(f"{start} Export the data again with the date and time of each row.")


def site_zone(cells: pl.DataFrame, columns: TimeColumns) -> str | None:
    """The zone that a column of local times shows beside the UTC times that are read."""
    if len(columns.names) != 1 or not _in_utc(columns.names[0]):
        return None
    rows = cells.gather_every(cells.height // 200 + 1)
    for name in rows.columns:
        if name not in columns.names and time_role(name) and re.search("local|lst", fold(name)):
            try:
                local, utc = (read_stamps(rows[column], None).times for column in (name, columns.names[0]))
            except UnreadableError:
                return None
            offsets_s = (local - utc).dt.total_seconds().drop_nulls().unique().sort()
            if 0 < len(offsets_s) <= 2 and abs(offsets_s[0]) <= 14 * 3600 and offsets_s[0] % 900 == 0:
                return offset_name(offsets_s[0])
    return None


def counted_times(cells: pl.Series, said: str) -> pl.Series | None:
    """The stamps of a column that counts from a stated time, as in "hours since 1900-01-01"."""
    match = re.search(
        r"(day|hour|minute|second)s since (\d{4})-(\d\d?)-(\d\d?)(?:[ t](\d\d?):(\d\d)[:\d.]*)? ?(z|utc|[+-]\d[\d:]*)?",
        fold(said),
    )
    counts = parse_column(cells).values if match else None
    if match is None or counts is None or counts.count() < 0.5 * len(cells):
        return None
    try:
        start = datetime(int(match[2]), int(match[3]), int(match[4]), int(match[5] or 0), int(match[6] or 0))
    except ValueError:
        return None
    seconds = counts * {"day": 86400, "hour": 3600, "minute": 60, "second": 1}[match[1]]
    elapsed = (seconds.round().clip(-1e11, 1e11).cast(pl.Int64) * 1_000_000).cast(pl.Duration("us"))
    zone = offset_name(fixed_offset_s(match[7]) or 0) if match[7] else ""
    return (elapsed + start).dt.to_string("%Y-%m-%d %H:%M:%S") + zone


def with_a_year(cells: pl.Series, year: int | None) -> pl.Series | None:
    """Stamps such as "Jan 1, 12:00 AM", which a simulation of no year in particular writes."""
    pattern = r"^(\p{L}{3} \d\d?),? (\d\d?:\d\d(?: [AaPp][Mm])?)$"
    if cells.dtype != pl.String or not cells.head(5).str.contains(pattern).fill_null(False).all():
        return None
    year = year or (2000 if cells.str.starts_with("Feb 29").any() else 2001)
    return cells.str.replace(pattern, f"$1 {year} $2")


def _whole_numbers(cells: pl.Series) -> pl.Series:
    return parse_column(cells).values.cast(pl.Int32, strict=False)


def read_clock(cells: pl.DataFrame, columns: TimeColumns, order: DateOrder | None) -> Clock:
    part = {role: cells[name] for role, name in columns.by_role.items()}
    seconds, offsets = None, None
    if "time" in part:
        seconds, offsets = read_time_of_day(part["time"])
    elif "hour" in part:
        seconds = read_time_of_day(part["hour"])[0]
        for role, length_s in (("minute", 60), ("second", 1)):
            if role in part:
                seconds = seconds + parse_column(part[role]).values * length_s
    if "date" in part:
        dates = part["date"]
    else:
        years = _whole_numbers(part["year"])
        years = years.replace({year: full_year(year) for year in years.drop_nulls().unique()}).cast(pl.String)
        if "doy" in part:
            dates = (years + "-" + _whole_numbers(part["doy"]).cast(pl.String)).str.to_date("%Y-%j", strict=False)
            if seconds is None and (fraction := parse_column(part["doy"]).values % 1).sum():
                seconds = (fraction * 1440).round() * 60
        else:
            words = part["month"].cast(pl.String)
            by_name = {word: month_number(fold(word).strip()) for word in words.drop_nulls().unique()}
            months = _whole_numbers(words).fill_null(words.replace_strict(by_name, default=None, return_dtype=pl.Int32))
            text = years + "-" + months.cast(pl.String) + "-" + _whole_numbers(part["day"]).cast(pl.String)
            dates = text.str.to_date("%Y-%m-%d", strict=False)
    if seconds is not None and isinstance(dates.dtype, pl.Datetime):
        dates = dates.dt.date()
    clock = read_stamps(dates, order, seconds)
    return clock if offsets is None else replace(clock, offsets_s=offsets)


def zone_in_names(texts: list[str]) -> str | None:
    """The zone in a time column's name, as in "Time (UTC)" or "Date Time, GMT+02:00"."""
    for text in texts:
        if match := re.search(
            r"(?:(?<![a-z])|(?<=date)|(?<=time))(?:utc|gmt)(?![a-z]) ?([+-] ?\d\d?(?::?\d\d)?)?", fold(text)
        ):
            return offset_name(fixed_offset_s(match[1] or "0") or 0)
        if zone := next((zone for words, zone in _ZONES_IN_WORDS.items() if words in fold(text)), None):
            return canonical_zone(zone)
        if place := re.search(r"[A-Z][a-z]+/[A-Z][\w/]+", text):
            with suppress(ValueError):
                return canonical_zone(place[0])
        words = re.findall(r"[a-z]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))
        if zone := next((word for word in words if word in ZONE_NAMES and word in ABBREVIATION_HOURS), None):
            return offset_name(ABBREVIATION_HOURS[zone] * 3600)
    return None


def zone_in_rows(cells: pl.DataFrame) -> str | None:
    """UTC, where a column of its own says so in every row. Any other zone may be only the site's."""
    names = (name for name in cells.columns if re.fullmatch(r"time.?zone|tz|aikavyohyke|zeitzone", fold(name)))
    return "UTC" if any(cells[name].cast(pl.String).eq_missing("UTC").all() for name in names) else None


def infer_step_s(times: pl.Series) -> int | None:
    """The commonest distance between stamps; a jittering clock is rounded to the usual step nearby."""
    gaps = times.drop_nulls().unique().sort().diff().drop_nulls().dt.total_seconds()
    if gaps.is_empty():
        return None
    for usual in _USUAL_STEPS_S:
        gaps = gaps.set((gaps - usual).abs() <= usual * 0.04, usual)
    counts = gaps.rename("gap").value_counts().sort("count", "gap", descending=[True, False])
    if counts["count"][0] >= 0.25 * len(gaps):
        return int(counts["gap"][0])
    middle = gaps.sort()[len(gaps) // 2]
    return next((usual for usual in _USUAL_STEPS_S if usual >= middle), int(middle))


def in_one_year(clock: Clock) -> tuple[pl.Series, int] | None:
    """The readings of a typical year, whose months follow each other but come from different years, and their year."""
    times = clock.times.dt.offset_by("-1s") if clock.counts_to_24 else clock.times
    jumps = times.dt.year().diff().fill_null(0)
    turns = jumps.filter(jumps != 0)
    if not 0 < len(turns) <= 11 or (len(turns) == 1 and turns[0] > 0):
        return None
    year = 2000 if ((times.dt.month() == 2) & (times.dt.day() == 29)).any() else 2001
    placed = times.dt.replace(year=year)
    steps = placed.diff().dt.total_seconds()
    at_turns = steps.filter(jumps != 0)
    if (steps <= 0).any() or (at_turns > 2 * 86400).any() or (placed.dt.month().diff().filter(jumps != 0) != 1).any():
        return None
    return (placed.dt.offset_by("1s") if clock.counts_to_24 else placed), year


def to_utc(times: pl.Series, zone: str) -> tuple[pl.Series, str, list[str]]:
    """UTC from readings of a clock in a zone, in file order. Also the zone that the clock really kept."""
    year = times.dt.year().sort()[len(times) // 2]
    standard_s = standard_offset_s(zone, year)
    as_standard = times.dt.offset_by(f"{-standard_s}s")
    if fixed_offset_s(zone) is not None:
        return as_standard, zone, []

    def localised(ambiguous: pl.Series) -> pl.Series:
        aware = times.dt.replace_time_zone(zone, ambiguous=ambiguous, non_existent="null")
        return aware.dt.convert_time_zone("UTC").dt.replace_time_zone(None)

    early, late = (localised(pl.repeat(side, len(times), eager=True)) for side in ("earliest", "latest"))
    # In the repeated autumn hour, rows after the clock stepped back belong to the second pass.
    newest_first = (times < times.shift()).sum() > (times > times.shift()).sum()
    rows = pl.DataFrame({"time": times, "twice": (early != late).fill_null(False)})
    rows = rows.reverse() if newest_first else rows
    time, night = pl.col("time"), [pl.col("time").dt.date(), pl.col("twice")]
    repeated = ~time.is_first_distinct()
    stepped_back = (time < time.shift()).fill_null(False).cum_max().over(night)
    second_pass = rows.select(repeated | stepped_back).to_series()
    second_pass = second_pass.reverse() if newest_first else second_pass
    utc = late.zip_with(second_pass, early)
    skipped = utc.is_null()
    if skipped.any() and as_standard.filter(skipped).is_in(utc.drop_nulls().implode()).any():
        fixed = offset_name(standard_s)
        return (
            as_standard,
            fixed,
            [
                f"The stamps run through the hour that {zone} skips in spring, so the clock was taken to keep standard "
                f"time ({fixed}) all year. Give --timezone {fixed} so that this logger's other files are read alike."
            ],
        )
    shifted = (utc != as_standard).any()
    notice = f"The clock was taken to follow daylight saving in {zone}; if it does not, give the fixed offset."
    return utc.fill_null(as_standard), zone, [notice] if shifted else []
