"""Reliability against the battery's size, and from year to year."""

from reportgen.report.charts.canvas import BLUE, INK, ORANGE, RED, Canvas, round_steps
from reportgen.results.assessment import Assessment


def by_size(page: Canvas, a: Assessment) -> None:
    assert a.storage
    sizes, target = a.storage.sizes, a.storage.target_lolp
    per_unit, unit = (1000, "MWh") if sizes[-1].energy_kwh >= 5000 else (1, "kWh")
    capacities = [size.energy_kwh / per_unit for size in sizes]
    page.line(capacities, [100 * size.lolp for size in sizes], ORANGE, "Time short")
    page.line(capacities, [100 * (1 - size.eir) for size in sizes], BLUE, "Energy short")
    if target is not None:
        page.line([0, capacities[-1]], [100 * target] * 2, RED, "Target", dashed=True, width=1)
    if a.storage.energy_kwh:
        page.dots([a.storage.energy_kwh / per_unit], [100 * a.storage.lolp], INK, size=5)
    page.frame(f"Battery at {a.storage.power_kw:,.6g} kW ({unit})", "Share (%)", (0, capacities[-1]))


def by_year(page: Canvas, a: Assessment) -> None:
    assert a.storage and a.storage.spread
    spread = a.storage.spread
    years = [row.year for row in spread.years]
    page.bars(years, [100 * row.lolp for row in spread.years], ORANGE, "Time short")
    ticks = {at: f"{at:.0f}" for at in round_steps(years[0], years[-1], 6) if at % 1 == 0}
    label = "Synthetic year" if spread.source == "synthetic" else "Year"
    page.frame(label, "Share (%)", (years[0] - 0.6, years[-1] + 0.6), x_ticks=ticks)
