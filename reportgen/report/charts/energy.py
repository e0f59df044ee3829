"""Where the energy comes from, where it goes, and how sure it is."""

from reportgen.report.charts.canvas import BLUE, GREEN, MONTH_TICKS, ORANGE, PALE, SKY, Canvas
from reportgen.report.numbers import significant
from reportgen.results.assessment import Assessment


def power_curve(page: Canvas, a: Assessment) -> None:
    assert a.energy
    steps = a.energy.power_curve
    page.line([step.speed_ms for step in steps], [step.power_kw for step in steps], BLUE, a.energy.turbine.name)
    page.frame("Wind speed (m/s)", "Power (kW)", (0, steps[-1].speed_ms))


def by_speed(page: Canvas, a: Assessment) -> None:
    assert a.energy
    steps = a.energy.power_curve
    speeds = [step.speed_ms for step in steps]
    page.bars(speeds, [100 * step.share for step in steps], PALE, "Time", 0.45)
    page.line(speeds, [100 * step.energy_share for step in steps], ORANGE, "Energy")
    page.frame("Wind speed at the hub (m/s)", "Share (% per 0.5 m/s)", (-0.25, speeds[-1] + 0.25))


def by_month(page: Canvas, a: Assessment) -> None:
    assert a.energy
    months = [row.month for row in a.energy.by_month]
    page.bars(months, [row.gross_mwh for row in a.energy.by_month], PALE, "Gross")
    page.bars(months, [row.p50_mwh for row in a.energy.by_month], BLUE, "Net")
    page.frame("Month", "Energy (MWh)", (0.4, 12.6), x_ticks=MONTH_TICKS)


def by_hub_height(page: Canvas, a: Assessment) -> None:
    assert a.energy
    heights_m = [row.hub_height_m for row in a.energy.by_hub_height]
    page.line(heights_m, [row.p50_mwh for row in a.energy.by_hub_height], BLUE, "Net energy")
    page.dots([a.energy.hub_height_m], [a.energy.p50_mwh], ORANGE, "Chosen hub", 5)
    page.frame(
        "Hub height (m)",
        "Energy (MWh a year)",
        (heights_m[0], heights_m[-1]),
        x_ticks={h: f"{h:g}" for h in heights_m},
    )


def waterfall(page: Canvas, a: Assessment) -> None:
    assert a.energy
    groups: dict[str, float] = {}
    for loss in a.energy.losses:
        groups[loss.group] = groups.get(loss.group, 0) + loss.loss_mwh
    tops = [a.energy.gross_mwh]
    for lost_mwh in groups.values():
        tops.append(tops[-1] - lost_mwh)
    last = len(groups) + 1
    page.bars([0], tops[:1], SKY, width=0.62)
    page.bars(range(1, last), tops[:-1], ORANGE, width=0.62, bottom=tops[1:])
    page.bars([last], [a.energy.p50_mwh], BLUE, width=0.62)
    page.frame(
        "",
        "Energy (MWh a year)",
        (-0.6, last + 0.6),
        (0, 1.14 * tops[0]),
        dict(enumerate(("Gross", *groups, "Net"))),
    )
    amounts = (a.energy.gross_mwh, *(-lost_mwh for lost_mwh in groups.values()), a.energy.p50_mwh)
    for at, (top, amount) in enumerate(zip((tops[0], *tops), amounts, strict=True)):
        page.note(at, top, significant(amount, 3 if at in (0, last) else 2), up_pt=6)


def uncertainties(page: Canvas, a: Assessment) -> None:
    assert a.energy
    items = sorted(a.energy.uncertainties, key=lambda item: item.energy_share)
    bars = [
        [(0, y - 0.3), (100 * i.energy_share, y - 0.3), (100 * i.energy_share, y + 0.3), (0, y + 0.3)]
        for y, i in enumerate(items)
    ]
    page.shapes(bars, BLUE)
    names = {y: item.name.replace(" with the reference", "") for y, item in enumerate(items)}
    page.frame("Uncertainty (% of energy)", "", (0, None), (-0.6, len(items) - 0.4), y_ticks=names, grid=False)


def exceedance(page: Canvas, a: Assessment) -> None:
    energy = a.energy
    assert energy
    for field, colour, label in (
        ("year_1", ORANGE, "1 year"),
        ("year_10", GREEN, "10 years"),
        ("lifetime", BLUE, "Lifetime"),
    ):
        levels = [
            energy.p50_mwh,
            *(getattr(level, field) for level in (energy.p75_mwh, energy.p90_mwh, energy.p99_mwh)),
        ]
        page.line(range(4), levels, colour, label, dashed=field == "lifetime")
    page.frame(
        "Probability of being exceeded",
        "Energy (MWh a year)",
        (-0.2, 3.2),
        x_ticks=dict(enumerate(("P50", "P75", "P90", "P99"))),
    )
