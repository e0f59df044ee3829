"""A table and its layout become one recording for each station in it."""

from dataclasses import replace

import polars as pl

from reportgen.readers import limits
from reportgen.readers.columns import choose_columns, find_column, of_kind, settle_heights
from reportgen.readers.dates import Clock
from reportgen.readers.layout import Layout
from reportgen.readers.names import Meaning, letters
from reportgen.readers.numbers import parse_column
from reportgen.readers.table import Table
from reportgen.readers.times import TimeColumns, find_time_columns, infer_step_s, read_clock, to_utc, zone_in_names
from reportgen.readers.types import (
    TIME,
    BadLine,
    Channel,
    Hints,
    NoRowsError,
    Quantity,
    Recording,
    Site,
    UnreadableError,
)
from reportgen.readers.values import check_unplaced_speeds, read_values
from reportgen.readers.vocabulary import HEIGHT_NAMES, STATION_NAMES
from reportgen.wording import counted, listed, step_words
from reportgen.zones import offset_name

DEFAULT_STEP_S = 600
_LINE, _SPECIAL = "\0line", "\0special"
_SITE_COLUMNS = {
    "lat": "latitude",
    "latitude": "latitude",
    "lon": "longitude",
    "long": "longitude",
    "longitude": "longitude",
    "longitudex": "longitude",
    "latitudey": "latitude",
    "elevation": "elevation_m",
    "elevationm": "elevation_m",
}


def build_recordings(table: Table, layout: Layout, hints: Hints, member: str) -> list[Recording]:
    if table.cells.is_empty():
        first = f" Line {table.bad_lines[0].line}: {table.bad_lines[0].reason}." if table.bad_lines else ""
        error = UnreadableError if table.bad_lines else NoRowsError
        raise error(f"it has a header but no rows that can be read.{first} Export the data again.")
    chosen = layout.time_columns
    if hints.time:
        wanted = [hints.time] if hints.time in table.cells.columns else hints.time.split(",")
        chosen = [find_column(table, name.strip(), "--time") for name in wanted]
    try:
        columns = find_time_columns(table.cells, chosen)
    except UnreadableError:
        choose_columns(table, layout, hints, ())  # "no wind" is the better message where both hold
        raise
    meanings = choose_columns(table, layout, hints, columns.names)
    recordings = []
    for station, part in _by_station(table, layout, columns):
        for height_m, rows in _by_height(part, meanings):
            placed = meanings if height_m is None else {n: replace(m, height_m=height_m) for n, m in meanings.items()}
            recording = _recording(rows, layout, hints, columns, placed, station, member)
            recordings.append(recording if height_m is None else _with_suffix(recording, f"@{height_m:g}"))
    return recordings


def _parts(table: Table, keys: pl.Series) -> list[tuple[object, Table]]:
    numbered = table.cells.with_columns(table.line_numbers.alias(_LINE), keys.alias(_SPECIAL))
    parts = numbered.partition_by(_SPECIAL, as_dict=True, include_key=False)
    return [
        (
            key,
            replace(table, cells=rows.drop(_LINE), line_numbers=rows[_LINE], bad_lines=[] if n else table.bad_lines),
        )
        for n, ((key,), rows) in enumerate(parts.items())
    ]


def _by_station(table: Table, layout: Layout, columns: TimeColumns) -> list[tuple[str | None, Table]]:
    named = [name for name in table.cells.columns if letters(name) in STATION_NAMES]
    column = layout.station_column or next((name for name in named if table.cells[name].n_unique() > 1), None)
    if column is None:
        return [(layout.source_station, table)]
    keys = table.cells[column].cast(pl.String).str.strip_chars().replace("", None)
    # Footers and totals put words into the station column too.
    dated = table.cells[columns.names[0]].cast(pl.String).str.contains(r"\d").fill_null(False)
    table.reject(~dated, "no date or time that can be read")
    keys = keys.filter(dated).fill_null(strategy="forward").fill_null(strategy="backward")
    if not layout.station_column:
        # A label on a stray row or two is a slip of the keyboard, unless that row repeats another's time.
        labels = keys.rename("label").value_counts().filter(pl.col("count") >= 3).height
        if keys.n_unique() == 1 or (labels <= 1 and not table.cells.select(columns.names).is_duplicated().any()):
            if keys.n_unique() > 1:
                table.notices.append(
                    f"The column {column} differs in a few rows, which were kept as part of one station."
                )
            return [(layout.source_station, table)]
    return [(None if key is None else str(key), part) for key, part in _parts(table, keys)]


def _by_height(table: Table, meanings: dict[str, Meaning]) -> list[tuple[float | None, Table]]:
    """Long tables give the height in a column of its own."""
    column = next((name for name in table.cells.columns if letters(name) in HEIGHT_NAMES), None)
    if column is None or any(m.height_m is not None for m in of_kind(meanings, Quantity.SPEED).values()):
        return [(None, table)]
    heights = parse_column(table.cells[column].cast(pl.String).str.strip_chars_end(" m")).values
    if not heights.count() or heights.n_unique() > 50 or not heights.drop_nulls().is_between(0.5, 1000).all():
        return [(None, table)]
    table.notices.append(f"Heights come from the column {column}, in metres above the ground.")
    table.reject(heights.is_null(), "no height")
    return [(float(str(key)), part) for key, part in _parts(table, heights.drop_nulls())]


def _with_suffix(recording: Recording, suffix: str) -> Recording:
    channels = tuple(
        replace(c, name=c.name + suffix, parent=c.parent and c.parent + suffix) for c in recording.channels
    )
    values = recording.values.rename({c.name: c.name + suffix for c in recording.channels})
    return replace(recording, channels=channels, values=values)


def _clock(table: Table, layout: Layout, hints: Hints, columns: TimeColumns) -> Clock:
    """The rows' clock readings. Rows without one leave the table."""
    clock = read_clock(table.cells, columns, hints.date_order or layout.date_order)
    unread = clock.times.is_null()
    if unread.all() or unread.sum() > max(0.2 * len(unread), 20):
        row = unread.arg_true()[0]
        text = " ".join(str(table.cells[name][row] or "") for name in columns.names)
        raise UnreadableError(
            f"line {table.line_numbers[row]}: {text[:60]!r} is not a date and time, nor are "
            f"{counted(int(unread.sum()) - 1, 'other row')}. Name the right column with --time, or export ISO dates."
        )
    table.reject(unread, "no date or time that can be read")
    offsets = None if clock.offsets_s is None else clock.offsets_s.filter(~unread)
    return replace(clock, times=clock.times.filter(~unread), offsets_s=offsets)


def _utc(
    clock: Clock, table: Table, layout: Layout, hints: Hints, columns: TimeColumns, notices: list[str]
) -> tuple[pl.Series, str | None, str | None]:
    """Stamps in UTC, the zone of the file's clock, and the zone of the site."""
    in_names = zone_in_names([f"{name} {table.below.get(name, '')}" for name in columns.names])
    if clock.offsets_s is not None and clock.offsets_s.count():
        offsets = clock.offsets_s.fill_null(strategy="forward").fill_null(strategy="backward")
        times = clock.times - (offsets * 1_000_000).cast(pl.Duration("us"))
        zone = offset_name(offsets.sort()[0])
    elif (layout.clock_is_fixed and layout.clock) or in_names == "UTC":
        times, zone, _ = to_utc(clock.times, in_names or layout.clock or "UTC")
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
    return times, zone, hints.timezone or layout.site.timezone or zone


def _stamp_shift_s(
    clock: Clock, layout: Layout, hints: Hints, names: tuple[str, ...], step_s: int, notices: list[str]
) -> int:
    named_end = any("end" in letters(name).replace("calendar", "") for name in names)
    stamp = hints.stamp or layout.stamp or ("end" if named_end else None)
    if stamp is None and clock.counts_to_24:
        stamp = "end"
        notices.append("The days run to 24:00, so stamps were taken to mark the end of each interval. --stamp sets it.")
    elif not hints.stamp and (stamp is None or layout.stamp_is_assumed):
        notices.append(f"Stamps were taken to mark the {stamp or 'start'} of each interval. --stamp sets it.")
    return {"end": step_s, "middle": step_s // 2}.get(stamp or "start", 0)


def _one_report_an_hour(frame: pl.DataFrame, speed: str, notices: list[str]) -> pl.DataFrame:
    """Keeps each hour's routine report, so that the extra reports of bad weather add no weight."""
    minute = pl.col(TIME).dt.minute().cast(pl.Int32)
    routine = frame.filter(~pl.col(_SPECIAL) & pl.col(speed).is_not_null()).select(minute.mode().max()).item() or 0
    ranked = frame.sort(pl.col(speed).is_null(), _SPECIAL, (minute - routine).abs(), _LINE)
    hourly = ranked.with_columns(pl.col(TIME).dt.truncate("1h")).unique(TIME, keep="first", maintain_order=True)
    dropped = f"; {counted(frame.height - hourly.height, 'special or repeated report')} left out"
    notices.append(
        "These are spot readings, not hourly means. Each stands for the clock hour in which it was made"
        f"{dropped if hourly.height < frame.height else ''}."
    )
    return hourly


def _one_row_a_time(frame: pl.DataFrame, names: list[str], table: Table, notices: list[str]) -> pl.DataFrame:
    if frame[TIME].n_unique() == frame.height:
        return frame
    distinct = frame.unique([TIME, *names], keep="first", maintain_order=True)
    merged = distinct.group_by(TIME, maintain_order=True).agg(pl.all().drop_nulls().first())
    differs = pl.any_horizontal(pl.col(name) != pl.col(name).drop_nulls().first().over(TIME) for name in names)
    clashing = distinct.filter(differs)
    if clashing.height > max(0.2 * frame.height, 12):
        raise UnreadableError(
            f"line {clashing[_LINE][0]} repeats the time {clashing[TIME][0]} with other values, as do "
            f"{counted(clashing.height - 1, 'more row')}. If it holds several stations or heights, head that column "
            "'station' or 'height'; if the time of day is in another column, give --time DATE,TIME."
        )
    table.bad_lines += [BadLine(line, "repeats an earlier time with other values") for line in clashing[_LINE]]
    notices.append(
        f"{counted(frame.height - merged.height, 'row')} repeated an earlier time; the first value was kept."
        + (" If the clock follows daylight saving, name its zone with --timezone." if clashing.height else "")
    )
    return merged


def _site(table: Table, layout: Layout, timezone: str | None) -> Site:
    columns = {_SITE_COLUMNS[key]: name for name in table.cells.columns if (key := letters(name)) in _SITE_COLUMNS}
    facts: dict[str, float] = {}
    for fact, name in columns.items():
        values = parse_column(table.cells[name].tail(100)).values.drop_nulls()
        limit = {"latitude": 90, "longitude": 360, "elevation_m": 6000}[fact]
        if len(values) and abs(values[-1]) <= limit and values.n_unique() <= 3:
            facts[fact] = (values[-1] + 180) % 360 - 180 if fact == "longitude" and values[-1] > 180 else values[-1]
    site = layout.site
    return Site(
        table.cells[layout.name_column][-1] if layout.name_column else site.name,
        facts.get("latitude", site.latitude),
        facts.get("longitude", site.longitude),
        facts.get("elevation_m", site.elevation_m),
        timezone,
    )


def _step_s(times: pl.Series, layout: Layout, hints: Hints, notices: list[str]) -> int:
    step_s = layout.step_s or (3600 if layout.spot_reports else infer_step_s(times))
    if step_s is None:
        step_s = hints.station_step_s or DEFAULT_STEP_S
        notices.append(f"One row does not show the time step; {step_words(step_s)} was assumed.")
    if step_s > 86400:
        raise UnreadableError(
            f"its rows are {step_words(step_s)} apart, and daily means are the coarsest that can be assessed. "
            "If the dates were misread, give --date-order."
        )
    return step_s


def _channel(name: str, meaning: Meaning, height_assumed: bool, parent: str | None) -> Channel:
    unit = f"{meaning.scale:g} {meaning.unit}" if meaning.scale != 1 else meaning.unit or ""
    return Channel(name, meaning.quantity, unit, meaning.height_m, height_assumed, meaning.boom_deg, parent)


def _recording(
    table: Table,
    layout: Layout,
    hints: Hints,
    columns: TimeColumns,
    meanings: dict[str, Meaning],
    station: str | None,
    member: str,
) -> Recording:
    clock = _clock(table, layout, hints, columns)
    notices = [*table.notices, *layout.notices, *clock.notices]
    times, clock_zone, site_zone = _utc(clock, table, layout, hints, columns, notices)
    step_s = _step_s(times, layout, hints, notices)
    used = {*meanings, *columns.names}
    values, meanings = read_values(table, meanings, layout, hints, step_s, notices)
    if not of_kind(meanings, Quantity.SPEED):
        raise UnreadableError(
            f"its wind speed is missing in every row{f' of {station}' if station else ''}. Check the export."
        )
    derived = {name for name in meanings if name not in used}
    unplaced = [name for name, meaning in of_kind(meanings, Quantity.SPEED).items() if meaning.height_m is None]
    meanings, parents, assumed = settle_heights(meanings, layout, hints, notices)
    if hints.height_m is None and not hints.speed:
        check_unplaced_speeds(values, [name for name in unplaced if name in meanings])
    if layout.zero_direction_is_calm:
        for name in of_kind(meanings, Quantity.DIRECTION):
            values[name] = values[name].replace(0.0, None)
    suspect = {
        f"\0{name}": table.cells.select(rule).to_series() for name, rule in layout.suspect.items() if name in meanings
    }
    special = table.cells.select(layout.special_report).to_series() if layout.special_report is not None else False
    frame = pl.DataFrame({TIME: times, _LINE: table.line_numbers} | {n: values[n] for n in meanings} | suspect)
    if layout.spot_reports:
        frame = frame.with_columns(pl.lit(special).alias(_SPECIAL))
        frame = _one_report_an_hour(frame, next(iter(of_kind(meanings, Quantity.SPEED))), notices)
        usual_s = infer_step_s(frame[TIME]) or step_s
        step_s = usual_s if usual_s in (10800, 21600) else step_s
    else:
        shift_s = _stamp_shift_s(clock, layout, hints, columns.names, step_s, notices)
        frame = _one_row_a_time(frame, list(meanings), table, notices)
        frame = frame.with_columns(pl.col(TIME) - pl.duration(seconds=shift_s, time_unit="us"))
    frame = frame if frame[TIME].is_sorted() else frame.sort(TIME)
    bad_lines = sorted(table.bad_lines, key=lambda bad: bad.line)
    if bad_lines:
        numbers = dict.fromkeys(bad.line for bad in bad_lines)
        notices.append(
            f"{counted(len(numbers), 'line')} could not be read in full: {listed(numbers, 10)}. "
            f"Line {bad_lines[0].line}: {bad_lines[0].reason}."
        )
    components = {name for name in used if any(name in other for other in derived)}
    return Recording(
        format=layout.format,
        member=member,
        source_station=station,
        kind=layout.kind,
        site=_site(table, layout, site_zone),
        clock=clock_zone,
        step_s=step_s,
        channels=tuple(_channel(name, m, name in assumed, parents.get(name)) for name, m in meanings.items()),
        values=frame.select(TIME, *meanings),
        suspect={key[1:]: frame.filter(pl.col(key))[TIME] for key in suspect},
        time_columns=columns.names,
        unused_columns=tuple(n for n in table.cells.columns if n not in {*meanings, *columns.names, *components}),
        notices=tuple(dict.fromkeys(notices)),
        bad_lines=tuple(bad_lines[: limits.BAD_LINES_KEPT]),
        bad_line_count=len({bad.line for bad in bad_lines}),
    )
