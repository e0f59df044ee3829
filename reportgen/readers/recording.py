"""A table and its layout become one recording for each station in it."""

from contextlib import suppress
from dataclasses import replace

import polars as pl

from reportgen.readers import limits
from reportgen.readers.columns import choose_columns, find_column, of_kind, settle_heights
from reportgen.readers.guesses import height_doubts, unit_doubts
from reportgen.readers.intervals import (
    LINE,
    SPECIAL,
    clock_of,
    in_utc,
    one_report_an_hour,
    one_row_a_time,
    stamp_shift_s,
    step_of,
)
from reportgen.readers.layout import Layout
from reportgen.readers.names import Meaning, letters, time_role
from reportgen.readers.numbers import parse_column
from reportgen.readers.origin import origin_doubts, settle_kind
from reportgen.readers.refusals import no_speed
from reportgen.readers.statements import ELEVATIONS_M
from reportgen.readers.table import Table
from reportgen.readers.times import TimeColumns, counted_times, find_time_columns, infer_step_s, read_clock, with_a_year
from reportgen.readers.types import (
    TIME,
    BadLine,
    Channel,
    Doubt,
    Hints,
    NoRowsError,
    Quantity,
    Recording,
    Site,
    UnreadableError,
)
from reportgen.readers.values import check_unplaced_speeds, read_values
from reportgen.readers.vocabulary import HEIGHT_NAMES, STATION_NAMES
from reportgen.wording import counted, listed

_TRIAL_ROWS = 5000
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
    "alti": "elevation_m",
    "latitud": "latitude",
    "longitud": "longitude",
    "lng": "longitude",
}


def build_recordings(table: Table, layout: Layout, hints: Hints, member: str, file_name: str = "") -> list[Recording]:
    if table.cells.is_empty():
        first = f" Line {table.bad_lines[0].line}: {table.bad_lines[0].reason}." if table.bad_lines else ""
        error = UnreadableError if table.bad_lines else NoRowsError
        raise error(f"it has a header but no rows that can be read.{first} Export the data again.")
    try:
        columns = _time_columns(table, layout, hints)
    except UnreadableError:
        _wind_columns(table, layout, hints, ())  # "no wind" is the better message where both hold
        raise
    meanings = _wind_columns(table, layout, hints, columns.names)
    recordings = []
    for station, part in _by_station(table, layout, columns):
        clock, site = layout.stations.get(station or "", (layout.clock, layout.site))
        for height_m, rows in _by_height(part, meanings):
            placed = meanings if height_m is None else {n: replace(m, height_m=height_m) for n, m in meanings.items()}
            own = replace(layout, clock=clock, site=site, source_station=station, doubts=list(layout.doubts))
            recording = _recording(rows, own, hints, columns, placed, member, file_name)
            recordings.append(recording if height_m is None else _with_suffix(recording, f"@{height_m:g}"))
    return recordings


def _time_columns(table: Table, layout: Layout, hints: Hints) -> TimeColumns:
    chosen = layout.time_columns
    if hints.time:
        wanted = [hints.time] if hints.time in table.cells.columns else hints.time.split(",")
        chosen = [find_column(table, name.strip(), "--time") for name in wanted]
    for name in filter(time_role, table.cells.columns):
        said = f"{name} {table.below.get(name, '')} {layout.legend.get(name, '')}"
        if (stamps := counted_times(table.cells[name], said)) is not None:
            table.cells = table.cells.with_columns(stamps.alias(name))
        elif (stamps := with_a_year(table.cells[name], layout.year)) is not None:
            table.cells = table.cells.with_columns(stamps)
            if not layout.year:
                layout.kind, layout.kind_word = "typical_year", ""
                layout.notices.append("The stamps name no year, so the record counts as a typical year.")
    roles = set(map(time_role, table.cells.columns))
    if layout.year and "year" not in roles and roles & {"doy", "month"}:
        table.cells = table.cells.with_columns(year=pl.lit(str(layout.year)))
    return find_time_columns(table.cells, chosen)


def _wind_columns(table: Table, layout: Layout, hints: Hints, taken: tuple[str, ...]) -> dict[str, Meaning]:
    def gets_in(name: str) -> bool:
        start = Table(table.cells.head(_TRIAL_ROWS), table.line_numbers.head(_TRIAL_ROWS), below=table.below)
        try:
            build_recordings(start, replace(layout, notices=[], doubts=[]), replace(hints, speed=(name,)), "")
        except UnreadableError as error:
            return "--" in str(error)  # a further flag finishes the job
        return True

    meanings = choose_columns(table, layout, hints, taken)
    if not of_kind(meanings, Quantity.SPEED, Quantity.EASTWARD):
        raise no_speed(table, meanings, taken, gets_in)
    return meanings


def _parts(table: Table, keys: pl.Series) -> list[tuple[object, Table]]:
    numbered = table.cells.with_columns(table.line_numbers.alias(LINE), keys.alias(SPECIAL))
    parts = numbered.partition_by(SPECIAL, as_dict=True, include_key=False)
    return [
        (
            key,
            replace(table, cells=rows.drop(LINE), line_numbers=rows[LINE], bad_lines=[] if n else table.bad_lines),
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
    if (rare := keys.to_frame().select(pl.len().over(column) < 3).to_series() & dated).any():
        with suppress(UnreadableError):  # the order of day and month is settled later, on all of a station's rows
            unread = read_clock(table.cells.filter(rare), columns, None).times.is_null()
            dated = dated.scatter(rare.arg_true().filter(unread), False)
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


def _site(table: Table, layout: Layout, timezone: str | None) -> Site:
    columns = {_SITE_COLUMNS[key]: name for name in table.cells.columns if (key := letters(name)) in _SITE_COLUMNS}
    facts: dict[str, float] = {}
    for fact, name in columns.items():
        values = parse_column(table.cells[name].tail(100)).values.drop_nulls()
        low, high = {"latitude": (-90, 90), "longitude": (-180, 360), "elevation_m": ELEVATIONS_M}[fact]
        if len(values) and low <= values[-1] <= high and values.n_unique() <= 3:
            facts[fact] = (values[-1] + 180) % 360 - 180 if fact == "longitude" and values[-1] > 180 else values[-1]
    site = layout.site
    return Site(
        table.cells[layout.name_column][-1] if layout.name_column else site.name,
        facts.get("latitude", site.latitude),
        facts.get("longitude", site.longitude),
        facts.get("elevation_m", site.elevation_m),
        timezone,
    )


def _channel(name: str, meaning: Meaning, height_assumed: bool, parent: str | None) -> Channel:
    unit = f"{meaning.scale:g} {meaning.unit}" if meaning.scale != 1 else meaning.unit or ""
    return Channel(name, meaning.quantity, unit, meaning.height_m, height_assumed, meaning.boom_deg, parent)


def _frame(
    table: Table, layout: Layout, times: pl.Series, values: dict[str, pl.Series], meanings: dict[str, Meaning]
) -> pl.DataFrame:
    """Each row's time, line and values, and under a hidden name each of the file's own verdicts on them."""
    if layout.zero_direction_is_calm:
        values = values | {name: values[name].replace(0.0, None) for name in of_kind(meanings, Quantity.DIRECTION)}
    rules = {f"\0{name}": rule for name, rule in layout.suspect.items() if name in meanings}
    if layout.spot_reports:
        rules[SPECIAL] = pl.lit(False) if layout.special_report is None else layout.special_report
    frame = pl.DataFrame({TIME: times, LINE: table.line_numbers} | {name: values[name] for name in meanings})
    return frame.hstack(table.cells.with_columns(**rules).select(list(rules))) if rules else frame


def _note_bad_lines(table: Table, notices: list[str]) -> list[BadLine]:
    bad_lines = sorted(table.bad_lines, key=lambda bad: bad.line)
    if bad_lines:
        numbers = dict.fromkeys(bad.line for bad in bad_lines)
        notices.append(
            f"{counted(len(numbers), 'line')} could not be read in full: {listed(numbers, 10)}. "
            f"Line {bad_lines[0].line}: {bad_lines[0].reason}."
        )
    return bad_lines


def _doubts(
    table: Table,
    layout: Layout,
    values: dict[str, pl.Series],
    meanings: dict[str, Meaning],
    assumed: set[str],
    step_s: int,
) -> tuple[Doubt, ...]:
    doubts = (
        *layout.doubts,
        *unit_doubts(values, meanings, step_s, layout),
        *height_doubts(values, meanings, assumed, layout, table.cells.columns),
        *origin_doubts(layout, meanings),
    )
    grave = {doubt.code for doubt in doubts if doubt.allows != "A"}
    return tuple(dict.fromkeys(doubt for doubt in doubts if doubt.allows != "A" or doubt.code not in grave))


def _recording(
    table: Table,
    layout: Layout,
    hints: Hints,
    columns: TimeColumns,
    meanings: dict[str, Meaning],
    member: str,
    file_name: str,
) -> Recording:
    clock = clock_of(table, layout, hints, columns)
    notices = [*table.notices, *layout.notices, *clock.notices]
    times, clock_zone, site_zone = in_utc(clock, table, layout, hints, columns, notices)
    step_s = step_of(times, layout, hints, notices)
    used = {*meanings, *columns.names}
    values, meanings = read_values(table, meanings, layout, hints, step_s, notices)
    if not of_kind(meanings, Quantity.SPEED):
        of_station = f" of {layout.source_station}" if layout.source_station else ""
        raise UnreadableError(f"its wind speed is missing in every row{of_station}. Check the export.")
    derived = {name for name in meanings if name not in used}
    unplaced = [name for name, meaning in of_kind(meanings, Quantity.SPEED).items() if meaning.height_m is None]
    meanings, parents, assumed = settle_heights(meanings, layout, hints, notices)
    if hints.height_m is None and not hints.speed:
        check_unplaced_speeds(values, [name for name in unplaced if name in meanings])
    settle_kind(table, layout, meanings, step_s, file_name, notices)
    frame = _frame(table, layout, times, values, meanings)
    if layout.spot_reports:
        frame = one_report_an_hour(frame, next(iter(of_kind(meanings, Quantity.SPEED))), notices)
        usual_s = infer_step_s(frame[TIME]) or step_s
        step_s = usual_s if usual_s in (10800, 21600) else step_s
    else:
        shift_s = stamp_shift_s(clock, layout, hints, columns.names, step_s, notices)
        frame = one_row_a_time(frame, list(meanings), table, columns.names, notices)
        frame = frame.with_columns(pl.col(TIME) - pl.duration(seconds=shift_s, time_unit="us"))
    frame = frame if frame[TIME].is_sorted() else frame.sort(TIME)
    bad_lines = _note_bad_lines(table, notices)
    components = {name for name in used if any(name in other for other in derived)}
    return Recording(
        format=layout.format,
        member=member,
        source_station=layout.source_station,
        kind=layout.kind,
        site=_site(table, layout, site_zone),
        clock=clock_zone,
        step_s=step_s,
        channels=tuple(_channel(name, m, name in assumed, parents.get(name)) for name, m in meanings.items()),
        values=frame.select(TIME, *meanings),
        suspect={name: frame.filter(pl.col(f"\0{name}"))[TIME] for name in layout.suspect if name in meanings},
        time_columns=columns.names,
        unused_columns=tuple(n for n in table.cells.columns if n not in {*meanings, *columns.names, *components}),
        notices=tuple(dict.fromkeys(notices)),
        bad_lines=tuple(bad_lines[: limits.BAD_LINES_KEPT]),
        bad_line_count=len({bad.line for bad in bad_lines}),
        doubts=_doubts(table, layout, values, meanings, assumed, step_s),
    )
