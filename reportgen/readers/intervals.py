"""A table's stamps become one interval start in UTC for each row that is kept."""

from dataclasses import replace

import polars as pl

from reportgen.readers.dates import Clock
from reportgen.readers.layout import Layout
from reportgen.readers.names import letters
from reportgen.readers.table import Table
from reportgen.readers.times import (
    TimeColumns,
    in_one_year,
    infer_step_s,
    read_clock,
    site_zone,
    to_utc,
    zone_in_names,
    zone_in_rows,
)
from reportgen.readers.types import TIME, BadLine, Doubt, Hints, UnreadableError
from reportgen.wording import counted, step_words
from reportgen.zones import offset_name

DEFAULT_STEP_S = 600
LINE, SPECIAL = "\0line", "\0special"


def clock_of(table: Table, layout: Layout, hints: Hints, columns: TimeColumns) -> Clock:
    """The rows' clock readings. Rows without one leave the table."""
    clock = read_clock(table.cells, columns, hints.date_order or layout.date_order)
    layout.doubts += [Doubt("date_order", text, "A") for text in clock.notices if "--date-order" in text]
    unread = clock.times.is_null()
    in_footer = len(unread) if unread.all() else len(unread) - 1 - (~unread).arg_true()[-1]
    in_footer = in_footer if in_footer < 200 else 0  # more are records whose dates changed their spelling
    if unread.all() or unread.sum() - in_footer > max(0.2 * len(unread), 20):
        row = unread.arg_true()[0]
        text = " ".join(str(table.cells[name][row] or "") for name in columns.names)
        raise UnreadableError(
            f"line {table.line_numbers[row]}: {text[:60]!r} is not a date and time, nor are "
            f"{counted(int(unread.sum()) - 1, 'other row')}. Export ISO dates, such as 2024-03-01 13:30."
        )
    table.reject(unread, "no date or time that can be read")
    offsets = None if clock.offsets_s is None else clock.offsets_s.filter(~unread)
    clock = replace(clock, times=clock.times.filter(~unread), offsets_s=offsets)
    if typical := in_one_year(clock):
        layout.kind, layout.kind_word = "typical_year", ""
        said = f"The months of this typical year come from different years; all were placed in {typical[1]}."
        return replace(clock, times=typical[0], notices=(*clock.notices, said))
    return clock


def in_utc(
    clock: Clock, table: Table, layout: Layout, hints: Hints, columns: TimeColumns, notices: list[str]
) -> tuple[pl.Series, str | None, str | None]:
    """Stamps in UTC, the zone of the file's clock, and the zone of the site."""
    in_names = zone_in_names([_said_of(name, table, layout) for name in columns.names]) or zone_in_rows(table.cells)
    if clock.offsets_s is not None and clock.offsets_s.count():
        offsets = clock.offsets_s.fill_null(strategy="forward").fill_null(strategy="backward")
        times = clock.times - (offsets * 1_000_000).cast(pl.Duration("us"))
        zone = offset_name(offsets.sort()[0])
    elif (layout.clock_is_fixed and layout.clock) or in_names == "UTC":
        times, zone, _ = to_utc(clock.times, layout.clock if layout.clock_is_fixed and layout.clock else "UTC")
    else:
        given = hints.timezone or in_names or layout.clock or hints.station_timezone
        if given is None:
            notices.append(
                "No time zone is stated; the file's own clock stands for local time and UTC. --timezone sets it."
            )
            return clock.times, None, None
        if given == hints.station_timezone and not (hints.timezone or in_names or layout.clock):
            notices.append(f"No time zone is stated; that of the station's other files ({given}) was used.")
        if hints.timezone and layout.clock not in (None, hints.timezone):
            notices.append(
                f"The stamps were read in {hints.timezone}, not in the {layout.clock} that the file states. "
                "To set only the local time, use --local-timezone."
            )
        times, zone, said = to_utc(clock.times, given)
        notices += said
        return times, zone, hints.timezone or layout.site.timezone or given
    if hints.timezone and hints.timezone != zone:
        notices.append(
            f"The file fixes its stamps in {zone}, so the time zone {hints.timezone} sets only the local time."
        )
    return times, zone, hints.timezone or layout.site.timezone or site_zone(table.cells, columns) or zone


def _said_of(name: str, table: Table, layout: Layout) -> str:
    return f"{name} {table.below.get(name, '')} {layout.legend.get(name, '')}"


def stamp_shift_s(
    clock: Clock, layout: Layout, hints: Hints, names: tuple[str, ...], step_s: int, notices: list[str]
) -> int:
    named_end = any("end" in letters(name).replace("alend", "") for name in names)
    stamp = hints.stamp or layout.stamp or ("end" if named_end else None)
    if stamp is None and layout.kind != "measured" and step_s == 3600 and (clock.times.dt.minute() == 30).all():
        notices.append("Every stamp is at half past, so it was taken to mark the middle of its hour. --stamp sets it.")
        return step_s // 2
    if stamp is None and clock.counts_to_24:
        stamp = "end"
        notices.append("The days run to 24:00, so stamps were taken to mark the end of each interval. --stamp sets it.")
    elif not hints.stamp and (stamp is None or layout.stamp_is_assumed):
        notices.append(f"Stamps were taken to mark the {stamp or 'start'} of each interval. --stamp sets it.")
    return {"end": step_s, "middle": step_s // 2}.get(stamp or "start", 0)


def one_report_an_hour(frame: pl.DataFrame, speed: str, notices: list[str]) -> pl.DataFrame:
    """Keeps each hour's routine report, so that the extra reports of bad weather add no weight."""
    minute = pl.col(TIME).dt.minute().cast(pl.Int32)
    routine = frame.filter(~pl.col(SPECIAL) & pl.col(speed).is_not_null()).select(minute.mode().max()).item() or 0
    ranked = frame.sort(pl.col(speed).is_null(), SPECIAL, (minute - routine).abs(), LINE)
    hourly = ranked.with_columns(pl.col(TIME).dt.truncate("1h")).unique(TIME, keep="first", maintain_order=True)
    dropped = f"; {counted(frame.height - hourly.height, 'special or repeated report')} left out"
    notices.append(
        "These are spot readings, not hourly means. Each stands for the clock hour in which it was made"
        f"{dropped if hourly.height < frame.height else ''}."
    )
    return hourly


def _hour_column(table: Table, time_names: tuple[str, ...]) -> str | None:
    """A column that could be the time of day, and would tell each date's rows apart."""
    rows = table.cells.head(500)
    for name in (name for name in rows.columns[:60] if name not in time_names):
        is_clock = rows[name].cast(pl.String).str.contains(r"^ *(?:[01]?\d|2[0-4])(?::?[0-5]\d){0,2} *$").all()
        if is_clock and rows.select(*time_names, name).is_duplicated().sum() < 0.1 * rows.height:
            return name
    return None


def one_row_a_time(
    frame: pl.DataFrame, names: list[str], table: Table, time_names: tuple[str, ...], notices: list[str]
) -> pl.DataFrame:
    if frame[TIME].n_unique() == frame.height:
        return frame
    distinct = frame.unique([TIME, *names], keep="first", maintain_order=True)
    merged = distinct.group_by(TIME, maintain_order=True).agg(pl.all().drop_nulls().first())
    differs = pl.any_horizontal(pl.col(name) != pl.col(name).drop_nulls().first().over(TIME) for name in names)
    clashing = distinct.filter(differs)
    if clashing.height > max(0.2 * frame.height, 12):
        fix = "If it holds several stations or heights, head that column 'station' or 'height'."
        if (frame[TIME].dt.truncate("1d") == frame[TIME]).all() and (hours := _hour_column(table, time_names)):
            fix = f"If {hours!r} is the time of day, give --time {','.join((*time_names, hours))!r}."
        raise UnreadableError(
            f"line {clashing[LINE][0]} repeats the time {clashing[TIME][0]} with other values, as do "
            f"{counted(clashing.height - 1, 'more row')}. {fix}"
        )
    table.bad_lines += [BadLine(line, "repeats an earlier time with other values") for line in clashing[LINE]]
    notices.append(
        f"{counted(frame.height - merged.height, 'row')} repeated an earlier time; the first value was kept."
        + (" If the clock follows daylight saving, name its zone with --timezone." if clashing.height else "")
    )
    return merged


def step_of(times: pl.Series, layout: Layout, hints: Hints, notices: list[str]) -> int:
    step_s = layout.step_s or (3600 if layout.spot_reports else infer_step_s(times))
    if step_s is None or (step_s > 86400 and len(times) == 2 and hints.station_step_s):  # one of the two may be stray
        step_s = hints.station_step_s or DEFAULT_STEP_S
        notices.append(f"One row does not show the time step; {step_words(step_s)} was assumed.")
    if step_s > 86400:
        raise UnreadableError(
            f"its rows are {step_words(step_s)} apart, and daily means are the coarsest that can be assessed. "
            "Export hourly or daily values."
        )
    return step_s
