"""The site against its reference."""

from reportgen.report.charts.canvas import BLUE, INK, ORANGE, PALE, SKY, Canvas, label_text, round_steps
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
