"""The small tables that go with wind data: cleaning logs, loads and irradiance probabilities."""

import re
from collections.abc import Callable
from datetime import time, timedelta
from typing import Any

import polars as pl

from reportgen.readers.dates import read_stamps
from reportgen.readers.names import fold, time_role
from reportgen.readers.numbers import MISSING_CODES, parse_column
from reportgen.readers.small_table import (
    KW_PER_UNIT,
    column_like,
    columns_like,
    complete_numbers,
    full_name,
    power_unit,
    read_small_table,
    refuse_cells,
)
from reportgen.readers.table import Table
from reportgen.readers.times import find_time_columns, infer_step_s, read_clock, zone_in_names
from reportgen.readers.types import DateOrder, NoWindError, UnreadableError
from reportgen.readers.units import UNITS, find_unit
from reportgen.wording import counted, listed, step_words

Notify = Callable[[str], object]  # takes each sentence that the report should carry about the file

MOST_EMPTY_LOAD = 0.1  # of the rows
_SENSOR = "sensor|channel|column|instrument|signal|kanal|capteur"
_START = r"start|begin|(?<![a-z])(?:from|von|debut|desde)(?![a-z])"
_STOP = r"stop|until|finish|(?<![a-z])(?:end|(?:to|bis|fin|hasta)(?![a-z]))|(?:date|time)(?:to|end)"
_OPEN_END = r"(?i)^(?:[-–—]*|n/?a|nat|none|null|open|ongoing|now|present)$"
_LOAD = r"(?<!down)(?<!up)load|demand|consum|usage|verbrauch|carga|(?<![a-z])(?:last(?:gang)?|charge)(?![a-z])"
_POWER = r"power|leistung|puissance|potencia|energ|watt|[kmg][ ._]?(?:wh?|va)(?![a-z])|^value|^wert"
_NOT_A_LOAD = r"factor|reactive|var(?![a-z])|price|cost|status|quality|flag|(?<![a-z])(?:id|name|type|unit)(?![a-z])"
_IRRADIANCE = r"irradia|ghi|radiation|strahlung|solar|w ?/ ?m"


def _ignore(notice: str) -> None:
    """For callers that have no report to put a notice in."""


def is_cleaning_log(data: bytes) -> bool:
    start = data[:2000].replace(b"\0", b"")  # which makes UTF-16 plain enough
    return bool(re.search(rb"(?im)^\W*sensor\W+start\W+(?:stop|end)\b", start))


def _log_stamps(table: Table, pattern: str, example: str) -> pl.Series:
    """One end of each period as text, from one column or from a date and a time side by side."""
    column_like(table, pattern, example)
    parts = [table.cells[name].cast(pl.String).str.strip_chars() for name in columns_like(table, pattern)[:2]]
    parts = [part.set(part.str.contains(_OPEN_END).fill_null(False), None) for part in parts]
    clocks = [part.str.extract(r"^(?:1899-12-3\d )?(\d\d?:\d\d.*)$") for part in parts]
    for days, clock, other in zip(parts, reversed(clocks), reversed(parts), strict=True):
        if len(parts) == 2 and clock.count() == other.count() > 0:
            return (days.str.strip_suffix(" 00:00:00") + (" " + clock).fill_null("")).rename("")
    return parts[0].rename("")


def _log_date_order(cells: pl.Series) -> DateOrder | None:
    """Gaps between periods say nothing about the order of day and month, so only an impossible date may settle it."""
    firsts, seconds = (cells.str.extract(r"^(\d\d?)[-/](\d\d?)[-/]", n).cast(pl.Int32) for n in (1, 2))
    if not firsts.count():
        return None
    if (firsts > 12).any() == (seconds > 12).any():
        raise UnreadableError("its dates can be read day first or month first. Give --date-order, or write 2024-01-31.")
    return "dmy" if (firsts > 12).any() else "mdy"


def read_cleaning_log(data: bytes, name: str, order: DateOrder | None) -> list[dict[str, Any]]:
    """Exclusion periods from the columns Sensor, Start, Stop and Reason. A blank time leaves that end open."""
    table = read_small_table(data, name, _SENSOR, "Sensor,Start,Stop,Reason")
    sensors = table.cells[column_like(table, _SENSOR, "Sensor")].cast(pl.String)
    cells = pl.concat([_log_stamps(table, _START, "Start"), _log_stamps(table, _STOP, "Stop")])
    times = read_stamps(cells, order or _log_date_order(cells)).times if cells.count() else cells
    reasons = [table.cells[name].cast(pl.String) for name in columns_like(table, "reason|comment|note|cause|remark")]
    periods = []
    for row, line in enumerate(table.line_numbers):
        for index in (row, row + len(sensors)):
            if cells[index] is not None and times[index] is None:
                raise UnreadableError(
                    f"line {line}: {cells[index]!r} is not a date and time. Write it as 2024-01-31 13:00."
                )
        start, stop = times[row], times[row + len(sensors)]
        if stop and stop == start and stop.time() == time():  # one whole day; a spreadsheet adds the midnight
            stop += timedelta(days=1)
        if start and stop and stop < start:
            raise UnreadableError(f"line {line}: the period stops ({stop}) before it starts ({start}). Swap them.")
        sensor, why = (sensors[row] or "").strip(), (reasons[0][row] if reasons else None) or ""
        periods.append({"sensor": sensor or "All", "start": start, "stop": stop, "reason": why.strip()})
    return periods


def _load_column(table: Table, notify: Notify) -> str:
    def usable(pattern: str) -> list[str]:
        return [n for n in columns_like(table, pattern) if not time_role(n) and not re.search(_NOT_A_LOAD, fold(n))]

    names = usable(_LOAD) or usable(_POWER)
    if not names:
        raise UnreadableError(f"it needs a column such as 'load_kw'; it has {listed(map(repr, table.cells.columns))}.")
    names.sort(key=lambda name: "forecast" in fold(name))
    if names[1:]:
        notify(f"The column {names[0]!r} was read as the load, and not {listed(map(repr, names[1:]), 3)}.")
    return names[0]


def _load_unit(table: Table, column: str, notify: Notify) -> str:
    """The unit from the cells, the header, a column of units or the title. The cells lose theirs."""
    cells = table.cells[column].cast(pl.String)
    written = {power_unit(ending) for ending in cells.str.extract(r"\d\s*([A-Za-z][A-Za-z ]*)$").drop_nulls().unique()}
    if written - {None}:
        table.cells = table.cells.with_columns(cells.str.replace(r"(?i)(\d)\s*[kmg]? ?(?:wh?|va)\s*$", "$1"))
    for name in columns_like(table, r"^(?:units?|einheit|uom)$"):
        written |= {power_unit(cell) for cell in table.cells[name].cast(pl.String).drop_nulls().unique()}
    units = sorted(unit for unit in {*written, power_unit(full_name(table, column))} if unit)
    if len(units) > 1:
        raise UnreadableError(f"column {column!r} is given in {listed(units)}. Convert it to one unit.")
    if units:
        return units[0]
    if re.search(r"%|percent|(?<![a-z])(?:p\.?u|hp|[kmg]j|amps?)(?![a-z])", fold(full_name(table, column))):
        raise UnreadableError(f"column {full_name(table, column)!r} is not in W, kW or MW. Convert it to kW.")
    titles = {unit for line in table.preamble if (unit := power_unit(line)) not in (None, "W", "VA")}
    if len(titles) > 1:
        raise UnreadableError(f"its title names {listed(sorted(titles))}. Put the unit into the header, as in load_kw.")
    unit = titles.pop() if titles else None
    notify(f"The load is taken to be in {unit}, as its title says." if unit else "The load has no unit; kW is assumed.")
    return unit or "kW"


def _load_values(table: Table, column: str) -> pl.Series:
    """Null where a cell is empty or holds a code for a missing value."""
    parsed = parse_column(table.cells[column])
    values = parsed.values
    is_code = values.is_in([float(code) for code in MISSING_CODES if not 0 < code < 9999]).fill_null(False)
    highest = max(values.filter(~is_code).drop_nulls(), default=float("inf"))
    values = values.set(is_code & ((values < 0) | (values > 2 * highest)).fill_null(False), None)
    negative = (values < 0).fill_null(False)
    refuse_cells(table, column, negative if parsed.unreadable is None else negative | parsed.unreadable)
    return values


def _load_times(table: Table, order: DateOrder | None, notify: Notify) -> pl.Series:
    """The start of each interval."""
    try:
        columns = find_time_columns(table.cells, [])
    except NoWindError as error:
        raise UnreadableError(
            f"it needs a column of dates and times such as 'time'; it has {listed(map(repr, table.cells.columns))}."
        ) from error
    clock = read_clock(table.cells, columns, order)
    in_utc = clock.offsets_s is not None and not clock.offsets_s.abs().sum()
    if in_utc or zone_in_names([full_name(table, name) for name in columns.names]) == "UTC":
        notify("The load's stamps are in UTC. They were matched to the wind as if they were the station's local time.")
    if clock.counts_to_24 and (step_s := infer_step_s(clock.times)):
        return clock.times.dt.offset_by(f"-{step_s}s")
    return clock.times


def _kw_per_unit(unit: str, load: pl.DataFrame, notify: Notify) -> float:
    if unit.endswith("VA"):
        notify(f"The load is an apparent power in {unit}; a power factor of 1 is assumed.")
    if not unit.endswith("Wh"):
        return KW_PER_UNIT[unit.replace("VA", "W")]
    step_s, values = infer_step_s(load["time_local"]), load.sort("time_local")["load_kw"]
    if not step_s or step_s > 86400 or (values.is_sorted() and values[-1] > values[0]):
        raise UnreadableError(
            f"its load is an energy in {unit} that only rises, as a meter's reading does, or has no step of a day "
            "or less. Give the mean power of each step, headed load_kw."
        )
    notify(f"The load is an energy in {unit} for each step of {step_words(step_s)}, and was turned into mean power.")
    return KW_PER_UNIT[unit[:-1]] * 3600 / step_s


def read_load(data: bytes, name: str, order: DateOrder | None, notify: Notify = _ignore) -> pl.DataFrame:
    """time_local and load_kw. Rows with no load are left out, if they are few."""
    table = read_small_table(data, name, f"{_LOAD}|{_POWER}", "time,load_kw")
    if table.cells.is_empty():
        raise UnreadableError("it has a header but no rows. Export it again.")
    for notice in table.notices:
        notify(notice)
    column = _load_column(table, notify)
    unit = _load_unit(table, column, notify)
    values, times = _load_values(table, column), _load_times(table, order, notify)
    load = pl.DataFrame({"time_local": times, "load_kw": values, "line": table.line_numbers})
    if times[-1] is None and values[-1] and abs(2 * values[-1] - values.sum()) < 0.005 * values[-1]:
        load = load.head(-1)  # a total with no label
    for line in load.filter(pl.col("time_local").is_null())["line"].head(1):
        raise UnreadableError(f"line {line} has no date and time. Mend it.")
    if empty := load.filter(pl.col("load_kw").is_null())["line"].to_list():
        gaps = f"{len(empty):,} of {counted(load.height, 'row')}, first on line {empty[0]}"
        if len(empty) > MOST_EMPTY_LOAD * load.height:
            raise UnreadableError(f"the load is missing in {gaps}. At most {MOST_EMPTY_LOAD:.0%} may be; fill them in.")
        notify(f"The load is missing in {gaps}. Those times are left out, not counted as 0.")
    load = load.drop("line").drop_nulls()
    if not load["load_kw"].sum():
        raise UnreadableError("its load is 0 in every row. Check the export.")
    if (repeats := load.height - load["time_local"].n_unique()) > 0.01 * load.height:
        notify(f"{counted(repeats, 'time')} in the load file came again. The rows count one by one and are not added.")
    return load.with_columns(pl.col("load_kw") * _kw_per_unit(unit, load, notify))


def read_irradiance_table(data: bytes, name: str, notify: Notify = _ignore) -> list[tuple[float, float]]:
    """(irradiance in W/m², probability) for each row. The probabilities may be in percent or in hours a year."""
    table = read_small_table(data, name, _IRRADIANCE, "irradiance_wm2,probability")
    for notice in table.notices:
        notify(notice)
    column = column_like(table, _IRRADIANCE, "irradiance_wm2")
    levels = complete_numbers(table, column)
    unit = find_unit(fold(full_name(table, column)))[0]
    if unit and UNITS[unit].family == "insolation":
        raise UnreadableError(f"column {column!r} is an energy in {unit}. Give the irradiance in W/m².")
    prefix = power_unit(full_name(table, column))
    if not unit and not prefix and 0 < max(levels) <= 1.5:
        notify("The irradiance table has no unit; by the size of its values, kW/m² is assumed.")
        unit = "kW/m²"
    levels = levels * (1000 if unit == "kW/m²" or prefix == "kW" else 1)
    if max(levels) > 2000:
        raise UnreadableError(f"its irradiance reaches {max(levels):,g} W/m², more than the sun gives. Check the unit.")
    share_column = column_like(table, r"prob|share|freq|fraction|percent|hours|%|^p$", "probability")
    table.cells = table.cells.with_columns(table.cells[share_column].cast(pl.String).str.strip_chars_end(" %"))
    shares = complete_numbers(table, share_column)
    if not any(abs(float(shares.sum()) / whole - 1) <= 0.01 for whole in (1, 100, 8760)):
        raise UnreadableError(
            f"its probabilities sum to {shares.sum():g}; they must sum to 1, 100% or 8,760 hours, nights included."
        )
    return list(zip(levels, shares / shares.sum(), strict=True))
