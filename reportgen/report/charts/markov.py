"""The speed chain, and synthetic wind against the record."""

from reportgen.report.charts.canvas import BLUE, INK, ORANGE, PALE, Canvas, Ticks
from reportgen.results.assessment import Assessment


def _state_ticks(a: Assessment) -> Ticks:
    assert a.markov and a.markov.speed.lower_edges_ms
    edges = a.markov.speed.lower_edges_ms
    return {state: f"{edges[state]:g}" for state in range(0, len(edges), len(edges) // 9 + 1)}


def matrix(page: Canvas, a: Assessment) -> None:
    assert a.markov
    chain, ticks = a.markov.speed, _state_ticks(a)
    page.heat(
        [(t.to_state, t.from_state, 100 * t.probability) for t in chain.transitions],
        "Probability (%)",
        [0, 1, 5, 10, 20, 30, 50, 100],
    )
    span = (0, len(chain.labels))
    page.frame("Speed one step later (m/s)", "Speed now (m/s)", span, span, ticks, ticks, grid=False, top_pt=26)


def shares(page: Canvas, a: Assessment) -> None:
    assert a.markov
    states = a.markov.speed.states
    middles = [state.state + 0.5 for state in states]
    page.bars(middles, [state.observed for state in states], PALE, "Observed")
    page.dots(middles, [state.expected for state in states], BLUE, "Expected by the chain")
    page.frame("Speed state (m/s)", "Records (count)", (0, len(states)), x_ticks=_state_ticks(a))


def _models(page: Canvas, x: list[float], rows: tuple[object, ...], factor: float) -> None:
    for field, colour, label in (
        ("measured", INK, "Measured"),
        ("markov", ORANGE, "First-order chain"),
        ("default", BLUE, "Default"),
    ):
        values = [None if (value := getattr(row, field)) is None else factor * value for row in rows]
        page.line(x, values, colour, label, dashed=field == "default")


def autocorrelation(page: Canvas, a: Assessment) -> None:
    assert a.synthesis
    lags = a.synthesis.autocorrelation
    _models(page, [lag.lag_h for lag in lags], lags, 1)
    page.frame("Lag (h)", "Autocorrelation (–)", (0, 72), (None, 1), {hours: str(hours) for hours in range(0, 73, 12)})


def spells(page: Canvas, a: Assessment) -> None:
    assert a.synthesis
    rows = a.synthesis.spells
    _models(page, [row.length_h for row in rows], rows, 100)
    page.frame(
        "Spell below 4 m/s, at least (h)",
        "Time in such spells (%)",
        (0, 72),
        x_ticks={h: str(h) for h in range(0, 73, 12)},
    )
