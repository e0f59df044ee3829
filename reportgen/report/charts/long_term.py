"""The site against its reference."""

from reportgen.report.charts.canvas import BLUE, GRID, INK, ORANGE, PALE, SERIES, SKY, Canvas, label_text, round_steps
from reportgen.results.assessment import Assessment


def scatter(page: Canvas, a: Assessment) -> None:
    assert a.long_term
    days, fit = a.long_term.days, getattr(a.long_term, a.long_term.method)
    shown = days[:: len(days) // 800 + 1]
    page.dots([day.reference_ms for day in shown], [day.site_ms for day in shown], SKY, "Daily means", 2.2)
    ends = [
        max(min(day.reference_ms for day in days), -fit.offset_ms / fit.slope),
        max(day.reference_ms for day in days),
    ]
    page.line(ends, [fit.slope * end + fit.offset_ms for end in ends], INK, "Fit", width=1)
    page.frame(f"{label_text(a.long_term.reference)} (m/s)", f"Site at {a.long_term.height_m:g} m (m/s)", (0, None))


def years(page: Canvas, a: Assessment) -> None:
    assert a.long_term
    rows = a.long_term.years
    for measured, colour, label in ((False, PALE, "Other years"), (True, BLUE, "Measured in")):
        own = [
            row
            for row in rows
            if (a.station.first_time_local.year <= row.year <= a.station.last_time_local.year) == measured
        ]
        page.bars([row.year for row in own], [row.site_ms for row in own], colour, label if own else "")
    ends = (rows[0].year - 0.6, rows[-1].year + 0.6)
    page.line(ends, [a.long_term.mean_speed_ms] * 2, ORANGE, "Long term")
    ticks = {year: f"{year:.0f}" for year in round_steps(*ends, 5) if year % 1 == 0}
    page.frame("Year", "Site mean by the fit (m/s)", ends, x_ticks=ticks)


def annual_means(page: Canvas, a: Assessment) -> None:
    assert a.long_term
    rows = a.long_term.annual_means
    ends = (min(row.year for row in rows) - 0.6, max(row.year for row in rows) + 0.6)
    steps = round_steps(min(95, *(100 * row.index for row in rows)), max(105, *(100 * row.index for row in rows)), 5)
    first, last = (
        max(a.station.first_time_local.year - 0.5, ends[0]),
        min(a.station.last_time_local.year + 0.5, ends[1]),
    )
    if first < last:
        page.bars([(first + last) / 2], steps[-1:], GRID, "Measured", last - first, steps[:1])
    heaviest = sorted(a.long_term.references, key=lambda reference: -reference.weight)
    for reference, colour in zip(heaviest, SERIES, strict=False):
        if own := {row.year: row for row in rows if row.reference == reference.reference}:
            span = range(min(own), max(own) + 1)
            index = {year: 100 * row.index for year, row in own.items()}
            used = [index[year] if year in own and own[year].used else None for year in span]
            label = label_text(reference.reference, 14)
            if not all(row.used for row in own.values()):
                page.line(span, [index.get(year) for year in span], colour, "" if any(used) else label, True, 0.8)
            page.line(span, used, colour, label if any(used) else "")
    ticks = {year: f"{year:.0f}" for year in round_steps(*ends, 5) if year % 1 == 0}
    page.frame("Year", "Annual mean (% of long term)", ends, (steps[0], steps[-1]), x_ticks=ticks)
