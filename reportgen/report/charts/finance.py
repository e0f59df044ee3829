"""The equity's cash, and what moves its value."""

from itertools import accumulate

from reportgen.report.charts.canvas import BLUE, INK, ORANGE, PALE, Canvas, label_text, round_steps
from reportgen.results.assessment import Assessment


def _unit(largest: float, currency: str) -> tuple[float, str]:
    units = ((1e9, " billion"), (1e6, " million"), (1e3, " thousand"))
    size, word = next((unit for unit in units if largest >= 2 * unit[0]), (1, ""))
    return size, label_text(currency, 8) + word


def equity(page: Canvas, a: Assessment) -> None:
    assert a.finance
    flows = [row.equity_cash_flow for row in a.finance.cash_flows]
    size, unit = _unit(max(map(abs, accumulate(flows))), a.finance.currency)
    years, last = range(len(flows)), len(flows) - 1
    page.bars(years, [flow / size for flow in flows], PALE, "In the year")
    page.line(years, [total / size for total in accumulate(flows)], BLUE, "To date")
    ticks = {at: f"{at:g}" for at in round_steps(0, last, 6) if at % 1 == 0}
    page.frame("Year", unit, (-0.6, last + 0.6), (None, None), ticks)


def tornado(page: Canvas, a: Assessment) -> None:
    assert a.finance
    swings, base = a.finance.swings[::-1], a.finance.cases[0].npv
    size, unit = _unit(max(abs(end) for s in swings for end in (s.npv_at_low, s.npv_at_high)), a.finance.currency)
    for field, colour, label in (("npv_at_low", ORANGE, "Lower"), ("npv_at_high", BLUE, "Higher")):
        ends = [getattr(swing, field) / size for swing in swings]
        bars = [
            [(base / size, y - 0.3), (end, y - 0.3), (end, y + 0.3), (base / size, y + 0.3)]
            for y, end in enumerate(ends)
        ]
        page.shapes(bars, colour, label)
    limits = (-0.6, len(swings) - 0.4)
    page.line([0, 0], limits, INK, dashed=True, width=0.6)
    names = {y: swing.name for y, swing in enumerate(swings)}
    page.frame(f"Equity NPV ({unit})", "", (None, None), limits, y_ticks=names, grid=False)
