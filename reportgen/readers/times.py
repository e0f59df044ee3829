"""Finds a table's time columns, and turns clock readings into interval starts in UTC."""

import re
from dataclasses import dataclass, replace

import polars as pl

from reportgen.readers.dates import Clock, full_year, read_stamps, read_time_of_day
from reportgen.readers.names import fold, month_number, time_role
from reportgen.readers.numbers import parse_column
from reportgen.readers.types import DateOrder, NoWindError, UnreadableError
from reportgen.wording import listed
from reportgen.zones import fixed_offset_s, offset_name, standard_offset_s

_USUAL_STEPS_S = (60, 120, 300, 600, 900, 1200, 1800, 3600, 7200, 10800, 21600, 43200, 86400)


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
    return float((text.str.contains(pattern) & ~text.str.starts_with("1899-12-3")).sum()) / max(len(text), 1)


def _has_time_of_day(cells: pl.Series) -> bool:
    """Whether the stamps vary within a day; a spreadsheet gives plain dates a midnight."""
    text = cells.drop_nulls().head(2000).cast(pl.String).str.replace(r"[ T]0?0:00(?::00(?:\.0+)?)?$", "")
    return bool(text.str.contains(r"\d[:h]\d\d|\d{10}|^\d{5}[.,]\d*[1-9]|\d[ T]\d\d?(?:\.?\d\d)?$").any())


def find_time_columns(cells: pl.DataFrame, chosen: list[str]) -> TimeColumns:
    """The columns that give the time. `chosen` are those that the user named."""
    named: dict[str, list[str]] = {}
    for name in cells.columns:
        if role := time_role(name):
            named.setdefault(role, []).append(name)
    if len(chosen) == 2 and _share_of_dates(cells[chosen[0]]) >= 0.5:
        return TimeColumns({"date": chosen[0], "time": chosen[1]})
    if len(chosen) >= 3:
        return TimeColumns(dict(zip(("year", "month", "day", "hour", "minute", "second"), chosen, strict=False)))
    candidates = chosen or [
        *named.get("stamp", []),
        *named.get("date", []),
        *named.get("time", []),
        *named.get("day", []),
    ]
    dated = [name for name in candidates if _share_of_dates(cells[name]) >= 0.5]
    split_date = "year" in named and ("doy" in named or "day" in named)
    if not dated and not chosen and not split_date:
        text_columns = [name for name in cells.columns if not cells[name].dtype.is_numeric()][:12]
        dated = [
            name
            for name in text_columns
            if _share_of_dates(cells[name]) >= 0.8
            and not cells[name].head(60).cast(pl.String).str.contains(r"^\d{5}$").all()
        ]
    for name in dated:
        if _has_time_of_day(cells[name]):
            return TimeColumns({"date": name})
    roles: dict[str, str] = {"date": dated[0]} if dated else {}
    if not dated:
        if chosen:
            example = next(iter(cells[chosen[0]].drop_nulls()), "")
            raise UnreadableError(f"column {chosen[0]!r} does not hold dates (it begins {example!r}). Check --time.")
        if not split_date:
            raise NoWindError(
                f"no column with dates was found among {listed(map(repr, cells.columns), 40)}. "
                "Name it with --time COLUMN."
            )
        roles = {role: named[role][0] for role in ("year", "month", "day") if role in named}
        if len(roles) < 3:
            roles = {"year": named["year"][0], "doy": named.get("doy", named.get("day", []))[0]}
    rest = [name for role in ("time", "hour", "stamp") for name in named.get(role, []) if name not in roles.values()]
    if not rest and dated:
        # A header such as "Date Time" over two columns, or none at all.
        following = cells.columns[cells.columns.index(dated[0]) + 1 :][:1]
        rest = [name for name in following if cells[name].head(20).cast(pl.String).str.contains(r"\d:\d\d").any()]
    if rest:
        after = cells.columns[cells.columns.index(rest[0]) + 1 :]
        # "mm" after the hour is the minute, even though "MM" before it is the month.
        minutes = [name for name in (*named.get("minute", []), *named.get("month", [])) if name in after[:1]]
        minutes = minutes or [name for name in named.get("minute", []) if fold(name).startswith("minut")]
        if minutes and minutes[0] not in roles.values():
            roles |= zip(("hour", "minute", "second"), (rest[0], minutes[0], *named.get("second", [])), strict=False)
        else:
            roles["time"] = rest[0]
    return TimeColumns(roles)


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
        if match := re.search(r"(?<![a-z])(?:utc|gmt)(?![a-z]) ?([+-] ?\d\d?(?::?\d\d)?)?", fold(text)):
            return offset_name(fixed_offset_s(match[1] or "0") or 0)
    return None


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


def to_utc(times: pl.Series, zone: str) -> tuple[pl.Series, str, list[str]]:
    """UTC from readings of a clock in a zone, in file order. Also the zone that the clock really kept."""
    year = times.dt.year().sort()[-1]
    standard_s = standard_offset_s(zone, year)
    as_standard = times.dt.offset_by(f"{-standard_s}s")
    if fixed_offset_s(zone) is not None:
        return as_standard, zone, []

    def localised(ambiguous: pl.Series) -> pl.Series:
        aware = times.dt.replace_time_zone(zone, ambiguous=ambiguous, non_existent="null")
        return aware.dt.convert_time_zone("UTC").dt.replace_time_zone(None)

    early, late = (localised(pl.repeat(side, len(times), eager=True)) for side in ("earliest", "latest"))
    # In the repeated autumn hour, rows after the clock stepped back belong to the second pass.
    newest_first = times[0] > times[-1]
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
