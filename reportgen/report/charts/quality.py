"""Recovery by sensor and month."""

from reportgen.report.charts.canvas import BLUE, ORANGE, PALE, RED, SKY, Canvas, Ticks, label_text
from reportgen.results.assessment import Assessment
from reportgen.wording import MONTHS

MOST_SENSORS = 30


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
