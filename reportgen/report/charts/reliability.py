"""The farm's output, and the indices over load, size and availability."""

from reportgen.report.charts.canvas import BLUE, ORANGE, RED, Canvas, round_steps
from reportgen.results.assessment import Assessment


def output(page: Canvas, a: Assessment) -> None:
    assert a.reliability
    levels = a.reliability.output_distribution
    page.line(
        [100 * level.probability_at_least for level in levels],
        [level.output_kw for level in levels],
        BLUE,
        "Farm output",
    )
    page.line([0, 100], [a.reliability.study_load_kw] * 2, RED, "Load", dashed=True, width=1)
    page.frame("Time with this output or more (%)", "Output (kW)", (0, 100))


def _indices(page: Canvas, a: Assessment, varied: str, field: str, factor: float = 1) -> list[float]:
    assert a.reliability
    cases = [case for case in a.reliability.curves if case.varied == varied]
    x = [factor * getattr(case, field) for case in cases]
    page.line(x, [100 * case.lolp for case in cases], ORANGE, "Time short (LOLP)")
    page.line(x, [100 * case.eir for case in cases], BLUE, "Energy supplied (EIR)")
    return x


def by_load(page: Canvas, a: Assessment) -> None:
    _indices(page, a, "load", "load_kw")
    page.frame("Load (kW)", "Share (%)", (0, None), (0, 100))


def by_turbines(page: Canvas, a: Assessment) -> None:
    counts = _indices(page, a, "turbines", "turbines")
    ticks = {at: f"{at:,.0f}" for at in round_steps(0, counts[-1], 5) if at % 1 == 0}
    page.frame("Number of turbines", "Share (%)", (0, counts[-1]), (0, 100), ticks)


def by_availability(page: Canvas, a: Assessment) -> None:
    shares = _indices(page, a, "availability", "availability", 100)
    page.frame("Turbine availability (%)", "Share (%)", (shares[0], 100), (0, 100))
