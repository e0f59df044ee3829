"""The record with its flagged periods, the ratios between cups, and recovery by sensor and month."""

import math
from datetime import datetime, timedelta

from reportgen.report.charts.canvas import (
    BLUE,
    FAINT,
    GREY,
    INK,
    ORANGE,
    PALE,
    RED,
    SERIES,
    SKY,
    Canvas,
    Points,
    Ticks,
    label_text,
    round_steps,
)
from reportgen.results.assessment import Assessment
from reportgen.results.quality import SensorRatio
from reportgen.wording import MONTHS

MOST_SENSORS, MOST_LANES, MOST_PAIRS = 30, 10, 6
# The flags that share a colour in the overview. All others are failures.
_KINDS = {
    "icing": ("Icing", SKY),
    **dict.fromkeys(("step", "drift", "unit", "misaligned"), ("Reads wrongly", RED)),
    **dict.fromkeys(("excluded", "unmounted", "source"), ("Listed or marked", GREY)),
}
_FAILED = ("Failed", ORANGE)


def month_ticks(first: int, last: int, most: int) -> Ticks:
    """Ticks for months that are numbered 12 × year + month - 1."""
    every = next(step for step in (1, 2, 3, 6, 12, 24, 60, 120, 240, 1200) if (last - first + 1) / step <= most)
    return {
        at: str(at // 12) if every >= 12 else f"{MONTHS[at % 12]} {at // 12 % 100:02}"
        for at in range(first, last + 1)
        if at % every == 0
    }


def _recovery(page: Canvas, a: Assessment, field: str, title: str) -> None:
    rows = {sensor.channel: row for row, sensor in enumerate(a.quality.channels[:MOST_SENSORS])}
    cells = [
        (12 * month.year + month.month - 1, rows[month.channel], 100 * getattr(month, field))
        for month in a.quality.channel_coverage
        if month.channel in rows
    ]
    first, last = min(cell[0] for cell in cells), max(cell[0] for cell in cells)
    page.heat(cells, title, [0, 10, 50, 90, 98, 100], colours=(RED, ORANGE, PALE, SKY, BLUE))
    ticks = {at + 0.5: text for at, text in month_ticks(first, last, 4).items()}
    names = {row + 0.5: label_text(name, 20) for name, row in rows.items()}
    page.frame("", "", (first, last + 1), (0, len(rows)), ticks, names, grid=False, top_pt=26, downward=True)


def before_cleaning(page: Canvas, a: Assessment) -> None:
    _recovery(page, a, "raw_recovery", "Before cleaning (%)")


def after_cleaning(page: Canvas, a: Assessment) -> None:
    _recovery(page, a, "recovery", "After cleaning (%)")


def _month(time: datetime) -> float:
    """Months since the year 0, with a fraction."""
    first = datetime(time.year, time.month, 1)
    return 12 * time.year + time.month - 1 + (time - first) / ((first + timedelta(days=31)).replace(day=1) - first)


def _time_axis(a: Assessment, most: int) -> tuple[tuple[float, float], Ticks]:
    start = a.station.first_time_local.replace(hour=0, minute=0, second=0)
    days = (a.station.last_time_local - start).days + 1
    first, last = _month(start), _month(start + timedelta(days=days))
    if days > 75:
        return (first, last), month_ticks(math.ceil(first), math.floor(last), most)
    times = (start + timedelta(days=day) for day in range(0, days + 1, days // most + 1))
    return (first, last), {_month(time): f"{time.day} {MONTHS[time.month - 1]}" for time in times}


def _strip(left: float, right: float, low: float, high: float) -> Points:
    return [(left, low), (right, low), (right, high), (left, high)]


def overview(page: Canvas, a: Assessment) -> None:
    """The mean speed, above one lane for each cup and vane."""
    quality, ((first, last), ticks) = a.quality, _time_axis(a, 9)
    names = [sensor.channel for sensor in quality.channels if sensor.quantity in ("speed", "direction")]
    flagged = {period.channel for period in quality.flagged_periods}
    shown = sorted(names, key=lambda name: name not in flagged)[:MOST_LANES]
    steps = round_steps(0, max(mean.mean_speed_ms for mean in quality.overview), 3)
    lane = steps[-1] * 9 / (page.height - 33 - 9 * (len(shown) + 0.5))
    middles = {name: -lane * (row + 1.1) for row, name in enumerate(name for name in names if name in shown)}
    page.shapes([_strip(first, last, at - lane / 30, at + lane / 30) for at in middles.values()], FAINT)
    at, speeds_ms, expected = list[float](), list[float | None](), None
    for mean in quality.overview:
        middle = min(max(_month(mean.start_local + timedelta(days=mean.days / 2)), first), last)
        at += [middle] * (1 + (mean.start_local != expected))
        speeds_ms += [None] * (mean.start_local != expected) + [mean.mean_speed_ms]
        expected = mean.start_local + timedelta(days=mean.days)
    page.line(at, speeds_ms, BLUE, f"Mean at {a.station.main_height_m:g} m", width=0.7)
    spans = [(own.channel, own.flag, own.start_local, own.stop_local) for own in quality.flagged_periods]
    for own in quality.findings:
        if own.left_out and own.source == "reference":
            cups = [own.channel] if own.channel else [c.channel for c in quality.channels if c.quantity == "speed"]
            spans += [(cup, own.kind, own.start_local, own.stop_local) for cup in cups]
    strips: dict[tuple[str, str], list[Points]] = {}
    for name, flag, start, stop in (span for span in spans if span[0] in middles):
        left, low = min(_month(start), last - (last - first) / 400), middles[name] - 0.35 * lane
        right = max(min(_month(stop), last), left + (last - first) / 400)
        strips.setdefault(_KINDS.get(flag, _FAILED), []).append(_strip(left, right, low, low + 0.7 * lane))
    for (label, colour), own_strips in strips.items():
        page.shapes(own_strips, colour, label)
    y_ticks = {step: f"{step:g} m/s" for step in steps} | {at: label_text(name, 16) for name, at in middles.items()}
    page.frame("", "", (first, last), (-lane * (len(shown) + 0.6), steps[-1]), ticks, y_ticks, grid=False)


def _by_pair(a: Assessment, rows: list[SensorRatio]) -> list[tuple[str, list[SensorRatio]]]:
    """The pairs of cups with their labels: those with a finding, then the twins, then the rest."""
    named = {finding.channel for finding in a.quality.findings}
    heights_m = {period.channel: period.level_m or 0.0 for period in a.quality.sensor_history}

    def rank(row: SensorRatio) -> tuple[bool, bool, float]:
        return not named & {row.channel, row.other}, not row.are_twins, -heights_m.get(row.channel, 0.0)

    pairs: dict[tuple[str, str], list[SensorRatio]] = {}
    for row in sorted(rows, key=rank):
        pairs.setdefault((row.channel, row.other), []).append(row)
    return [(" / ".join(label_text(name, 12) for name in pair), own) for pair, own in pairs.items()][:MOST_PAIRS]


def ratios_by_direction(page: Canvas, a: Assessment) -> None:
    rows = [row for row in a.quality.sensor_ratios if row.sector_deg is not None]
    twins = [row for row in rows if row.are_twins]
    for colour, (label, own) in zip(SERIES, _by_pair(a, twins or rows), strict=False):
        ratios = {row.sector_deg: row.ratio for row in own}
        page.line(range(0, 361, 10), [ratios.get(deg % 360) for deg in range(0, 361, 10)], colour, label, width=1)
    ticks = dict(zip(range(0, 361, 90), "NESWN", strict=True))
    page.frame("Wind direction", "Ratio of speeds", (0, 360), (None, None), ticks)


def ratios_by_month(page: Canvas, a: Assessment) -> None:
    """Each pair against its own first months, so that twins and heights share one scale."""
    (first, last), ticks = _time_axis(a, 4)
    months, reach = range(math.floor(first), math.ceil(last)), 3.0
    at = [min(max(month + 0.5, first), last) for month in months]
    pairs = _by_pair(a, [row for row in a.quality.sensor_ratios if row.month])
    for colour, (label, own) in zip(SERIES, pairs, strict=False):
        middle = sorted(row.ratio for row in own[:3])[len(own[:3]) // 2]
        changes = {12 * (row.year or 0) + (row.month or 0) - 1: 100 * (row.ratio / middle - 1) for row in own}
        page.line(at, [changes.get(month) for month in months], colour, label, width=1)
        reach = max(reach, *map(abs, changes.values()))
    steps = round_steps(-reach, reach, 6)
    cups = (own for own in a.quality.findings if own.kind in ("step", "drift", "unit"))
    edges = [_month(time) for own in cups for time in (own.start_local, own.stop_local)]
    for index, edge in enumerate(edge for edge in edges if first + 0.04 < edge < last - 0.04):
        page.line([edge, edge], [steps[0], steps[-1]], INK, "" if index else "Break", dashed=True, width=0.8)
    page.frame("Month", "Change in the ratio (%)", (first, last), (steps[0], steps[-1]), ticks)
