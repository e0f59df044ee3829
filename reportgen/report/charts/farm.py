"""The plan of the farm, and what its wakes cost by turbine and by direction."""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from reportgen.report.assets import text_width_em
from reportgen.report.charts.canvas import (
    BLUE,
    FAINT,
    FONT_PT,
    GREY,
    INK,
    ORANGE,
    PALE,
    RAMP,
    RED,
    Canvas,
    label_text,
    round_steps,
)
from reportgen.report.numbers import percent, short
from reportgen.results.assessment import Assessment
from reportgen.results.farm import Wakes

_PANEL_PT, _MARGIN_PT = 120, 26  # the rose and the key stand in a panel at the right


def _distance_words(metres: float) -> str:
    return f"{short(round(metres / 1000, 1))} km" if metres >= 1000 else f"{metres:g} m"


def _triangle(x: float, y: float, size: float) -> list[tuple[float, float]]:
    return [(x - size, y - size * 0.7), (x + size, y - size * 0.7), (x, y + size * 1.1)]


def _rose(page: Canvas, wakes: Wakes, x: float, y: float, radius: float) -> None:
    """The turbines' output from each 30°, with north at its top."""
    shares = np.bincount(
        [int((row.direction_deg + 15) // 30) % 12 for row in wakes.by_direction],
        [row.energy_share for row in wakes.by_direction],
    )

    def arc(length: float, start_deg: float, stop_deg: float) -> list[tuple[float, float]]:
        turn = np.radians(np.linspace(start_deg, stop_deg, int((stop_deg - start_deg) / 8) + 2))
        return list(zip(x + length * np.sin(turn), y + length * np.cos(turn), strict=True))

    ring = arc(radius, 0, 360)
    page.line([east for east, _ in ring], [north for _, north in ring], FAINT, width=0.5)
    petals = [[(x, y), *arc(radius * share / shares.max(), 30 * n - 13, 30 * n + 13)] for n, share in enumerate(shares)]
    page.shapes(petals, ORANGE)
    page.line([x, x], [y, y + radius + 6], INK, width=0.7)
    page.shapes([_triangle(x, y + radius + 6, 3)], INK)
    page.label(x, y + radius + 15, "N")
    page.label(x, y - radius - 8, f"Output rose (ring {percent(shares.max())}%)", colour=GREY)


def _loss_classes(page: Canvas, losses_pct: list[float], x: float, y: float) -> list[str]:
    """Draws the key, and returns each turbine's colour."""
    edges = round_steps(min(losses_pct), max(max(losses_pct), min(losses_pct) + 0.5), 5)
    colours = [RAMP[round(step)] for step in np.linspace(2, len(RAMP) - 1, len(edges) - 1)]
    page.label(x, y, "Wake loss (%)", 0)
    for row, ((low, high), colour) in enumerate(zip(pairwise(edges), colours, strict=True), 1):
        page.dots([x + 4], [y - 11 * row], colour, size=7)
        page.label(x + 12, y - 11 * row, f"{short(low)} to {short(high)}", 0, GREY)
    return [colours[step] for step in np.clip(np.searchsorted(edges, losses_pct, "right") - 1, 0, len(colours) - 1)]


def _labels_fit(places: NDArray[np.float64], texts: list[str], lines: int) -> bool:
    apart = np.abs(places[:, None] - places)
    width_pt = FONT_PT * max(map(text_width_em, texts)) + 2
    return bool(((apart[..., 0] < width_pt) & (apart[..., 1] < 8 + 9 * lines)).sum() == len(places))


def plan(page: Canvas, a: Assessment) -> None:
    assert a.wakes
    turbines, map_pt = a.wakes.turbines, np.array([page.width - _PANEL_PT, page.height - 14])
    places_m = np.array([(turbine.x_m, turbine.y_m) for turbine in turbines])
    mast_m = None if a.wakes.mast_x_m is None else np.array([a.wakes.mast_x_m, a.wakes.mast_y_m])
    is_near = (a.wakes.mast_distance_m or 0) <= max(1.2 * np.ptp(places_m, axis=0).max(), 1000)
    shown_m = np.vstack([places_m, mast_m]) if mast_m is not None and is_near else places_m
    pt_per_m = float(((map_pt - 2 * _MARGIN_PT) / np.maximum(np.ptp(shown_m, axis=0), 50)).min())
    middle_m, middle_pt = (shown_m.min(axis=0) + shown_m.max(axis=0)) / 2, map_pt / 2 + (0, 14)
    places = middle_pt + (places_m - middle_m) * pt_per_m

    _rose(page, a.wakes, page.width - _PANEL_PT / 2, page.height - 60, 38)
    colours = _loss_classes(page, [100 * turbine.wake_loss for turbine in turbines], page.width - 90, page.height - 128)
    for colour in dict.fromkeys(colours):
        own = places[np.array(colours) == colour]
        page.dots(own[:, 0], own[:, 1], colour, size=7 if len(turbines) <= 120 else 5)
    names = [label_text(turbine.name, 10) for turbine in turbines]
    losses = [f"{percent(turbine.wake_loss, 1)}%" for turbine in turbines]
    has_names = _labels_fit(places, names + losses, 2)
    losses = losses if has_names or _labels_fit(places, losses, 1) else [percent(t.wake_loss) for t in turbines]
    for (x, y), name, loss in zip(places, names, losses, strict=True) if _labels_fit(places, losses, 1) else ():
        page.label(x, y - 9, loss)
        if has_names:
            page.label(x, y + 9, name, colour=GREY)
    if mast_m is not None:
        offset_pt = (mast_m - middle_m) * pt_per_m
        x, y = middle_pt + offset_pt / max(1.0, float((np.abs(offset_pt) / (map_pt / 2 - 9)).max()))
        page.shapes([_triangle(x, y, 4)], RED)
        text = "Mast" if is_near else f"Mast, {_distance_words(a.wakes.mast_distance_m or 0)} this way"
        side = 1 if x > middle_pt[0] and not is_near else 0
        page.label(x + 7 - 14 * side, y, text, side, RED)
    most_m = 100 / pt_per_m
    bar_m = max(m for m in (n * 10.0 ** math.floor(math.log10(most_m)) for n in (1, 2, 5)) if m <= most_m)
    page.line([4, 4, 4 + bar_m * pt_per_m, 4 + bar_m * pt_per_m], [8, 4, 4, 8], INK, width=0.8)
    page.label(8 + bar_m * pt_per_m, 6, _distance_words(bar_m), 0)
    page.free_frame()


def by_turbine(page: Canvas, a: Assessment) -> None:
    assert a.wakes
    turbines, numbers = a.wakes.turbines, range(1, len(a.wakes.turbines) + 1)
    width = 0.8 if len(turbines) <= 60 else 1.0
    page.bars(numbers, [turbine.gross_mwh for turbine in turbines], PALE, "Gross", width)
    page.bars(numbers, [turbine.net_mwh for turbine in turbines], BLUE, "After wakes", width)
    ticks = {number: str(number) for number in numbers} if len(turbines) <= 15 else None
    page.frame("Turbine, in the layout's order", "Energy (MWh a year)", (0.4, len(turbines) + 0.6), x_ticks=ticks)


def by_direction(page: Canvas, a: Assessment) -> None:
    assert a.wakes
    rows = (*a.wakes.by_direction, a.wakes.by_direction[0])
    efficiencies_pct = [100 * row.efficiency for row in rows]
    page.line([*(row.direction_deg for row in rows[:-1]), 360], efficiencies_pct, BLUE, "By direction")
    page.line([0, 360], [100 * (1 - a.wakes.loss)] * 2, ORANGE, "Over the year", dashed=True)
    lowest_pct = max(10 * math.floor(min(efficiencies_pct) / 10 - 0.1), 0)
    ticks = dict(zip(range(0, 361, 90), "NESWN", strict=True))
    page.frame("Wind direction", "Farm efficiency (%)", (0, 360), (lowest_pct, 100), ticks)
