"""The look that all charts share, written straight to compact SVG.

The charts need only lines, polygons and labels. A plotting library took a tenth of a report's time to draw them, and
its group and style for every mark cost WeasyPrint as much again. Here each series is one path, and text stays text.
Nothing is clipped, so a chart must keep its data within its limits. Colours are written #rrggbb.
pdf_charts.py paints this SVG in the PDF, and must learn any new element or attribute.
"""

import math
from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from reportgen.report.assets import FONT_FAMILY, text_width_em, without_emoji
from reportgen.report.numbers import short
from reportgen.wording import MONTHS, printable

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED, SKY, PINK = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7"
INK, GREY, FAINT, GRID, PALE = "#1f2933", "#5f6b76", "#ccd3d9", "#e3e7eb", "#b9dcf2"
SERIES = (BLUE, ORANGE, GREEN, RED, PINK, SKY)
RAMP = ("#e4f1fa", "#c3e1f5", "#97cdee", "#63b3e3", "#3394cf", "#0072b2", "#005484", "#003654")
MONTH_TICKS = {month: name[0] for month, name in enumerate(MONTHS, 1)}
HOUR_TICKS = {hour: f"{hour:02}" for hour in range(0, 25, 6)}
FONT_PT = 8

Numbers = Sequence[Any] | np.ndarray[Any, Any]
Points = Sequence[tuple[float, float]]
Ticks = dict[Any, str]
Limits = tuple[float | None, float | None]


def label_text(text: str, most: int = 28) -> str:
    """A user's text, made fit for a chart. A long name keeps its end, where a sensor's height stands."""
    text, tail = without_emoji(printable(text)), most // 4
    return text if len(text) <= most else f"{text[: most - 1 - tail]}…{text[-tail:].split(' ', 1)[-1]}"


def round_steps(low: float, high: float, most: int) -> list[float]:
    """Round numbers that enclose the range in at most `most` steps."""
    high = max(high, low + 1e-3)
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    for step in (power, 2 * power, 5 * power, 10 * power, 20 * power):
        first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
        if last - first <= most:
            break
    return [round(count * step, 9) for count in range(first, last + 1)]


def _stroke(colour: str, width: float, dashed: bool = False) -> str:
    return f'fill="none" stroke="{colour}" stroke-width="{width:g}"' + ' stroke-dasharray="3.5 2"' * dashed


def _box(x: float, y: float, width: float, height: float) -> Points:
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def _path(style: str, runs: Sequence[Points]) -> str:
    moves = "".join("M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in run) for run in runs)
    return f'<path {style} d="{moves}"/>' if moves else ""


class Canvas:
    """One plot. Add the data, then call `frame` or `rose_frame`. Places on the page are in points from the top left."""

    def __init__(self, width_pt: float, height_pt: float) -> None:
        self.width, self.height = width_pt, height_pt
        self._series: list[tuple[str, Sequence[Points]]] = []
        self._keys: list[tuple[str, str, str]] = []
        self._shapes: list[str] = []
        self._texts: list[str] = []
        self._origin, self._scale = (0.0, 0.0), (1.0, 1.0)

    def line(
        self, x: Numbers, y: Numbers, colour: str = BLUE, label: str = "", dashed: bool = False, width: float = 1.4
    ) -> None:
        """A line that breaks where y is None."""
        runs: list[list[tuple[float, float]]] = [[]]
        for at, value in zip(x, y, strict=True):
            if value is None:
                runs.append([])
            else:
                runs[-1].append((at, value))
        self._series.append((_stroke(colour, width, dashed), [run for run in runs if len(run) > 1]))
        if alone := [run[0] for run in runs if len(run) == 1]:
            self.dots([at for at, _ in alone], [value for _, value in alone], colour)
        self.key(label, colour, "dash" if dashed else "line")

    def dots(self, x: Numbers, y: Numbers, colour: str = BLUE, label: str = "", size: float = 4) -> None:
        # A round-ended line of no length is the shortest way to write a dot.
        self._series.append(
            (f'{_stroke(colour, size)} stroke-linecap="round"', [[point] * 2 for point in zip(x, y, strict=True)])
        )
        self.key(label, colour, "dot")

    def shapes(self, polygons: Sequence[Points], colour: str, label: str = "", seamless: bool = False) -> None:
        self._series.append((f'fill="{colour}"' + f' stroke="{colour}" stroke-width="0.3"' * seamless, polygons))
        self.key(label, colour, "box")

    def bars(
        self,
        x: Numbers,
        y: Numbers,
        colour: str = BLUE,
        label: str = "",
        width: float = 0.8,
        bottom: Numbers | None = None,
    ) -> None:
        bases = [0] * len(x) if bottom is None else bottom
        self.shapes(
            [_box(at - width / 2, low, width, top - low) for at, top, low in zip(x, y, bases, strict=True)],
            colour,
            label,
        )

    def heat(
        self,
        cells: Sequence[tuple[float, float, float]],
        title: str,
        edges: Numbers,
        width: float = 1,
        colours: Sequence[str] = RAMP,
    ) -> None:
        """Cells (x, y, value), coloured in steps between `edges`, under a title and scale. Frame it with top_pt=26."""
        count = len(edges) - 1
        steps = np.clip(np.searchsorted(edges, [value for _, _, value in cells], "right") - 1, 0, count - 1).tolist()
        strips: list[list[list[float]]] = [[] for _ in range(count)]
        for (x, y, _), step in sorted(zip(cells, steps, strict=True), key=lambda cell: cell[0][1::-1]):
            if strips[step] and strips[step][-1][1] == y and sum(strips[step][-1][::2]) == x:
                strips[step][-1][2] += width
            else:
                strips[step].append([x, y, width])
        box_pt = max(FONT_PT * max(text_width_em(short(edge)) for edge in edges) + 4, 17)
        every = 1 if box_pt * count < self.width - 95 else 2
        box_pt = min(box_pt, (self.width - 95) / count)
        start_pt = self.width - 10 - box_pt * count
        for step, own in enumerate(strips):
            colour = colours[round(step * (len(colours) - 1) / max(count - 1, 1))]
            self.shapes([_box(x, y, length, 1) for x, y, length in own], colour, seamless=True)
            self._shapes.append(_path(f'fill="{colour}"', [_box(start_pt + box_pt * step, 14, box_pt, 6)]))
        for step in range(0, count + 1, every):
            self.text(start_pt + box_pt * step, 8, short(edges[step]), 0.5)
        self.text(0, 16, title, colour=INK)

    def key(self, label: str, colour: str, kind: str) -> None:
        if label:
            self._keys.append((label_text(label), colour, kind))

    def text(self, x: float, y: float, text: str, align: float = 0, colour: str = GREY, upright: bool = False) -> None:
        """Text centred on y. `align` is 0 for left and 1 for right."""
        back = align * FONT_PT * text_width_em(text)
        x, y = (x + 2.7, y + back) if upright else (x - back, y + 2.7)
        turn = f' transform="rotate(-90 {x:.1f} {y:.1f})"' * upright
        self._texts.append(f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}"{turn}>{escape(printable(text))}</text>')

    def note(self, x: float, y: float, text: str, up_pt: float = 0, colour: str = INK) -> None:
        """Text at a point of the data, once the plot is framed."""
        x_pt, y_pt = self._on_page(x, y)
        self.text(x_pt, y_pt - up_pt, text, 0.5, colour)

    def _on_page(self, x: float, y: float) -> tuple[float, float]:
        return self._origin[0] + x * self._scale[0], self._origin[1] + y * self._scale[1]

    def _draw(self, series: Sequence[tuple[str, Sequence[Points]]]) -> None:
        self._shapes += [
            _path(style, [[self._on_page(*point) for point in run] for run in runs]) for style, runs in series
        ]

    def _draw_keys(self, left_pt: float) -> float:
        """Draws the key in rows along the top, and returns where it ends."""
        widths = [FONT_PT * text_width_em(label) + 21 for label, _, _ in self._keys]
        x = left_pt = max(min(left_pt, self.width + 8 - sum(widths)), 2)
        y = 6.0
        for (label, colour, kind), width in zip(self._keys, widths, strict=True):
            if x + width - 8 > self.width + 0.01 and x > left_pt:
                x, y = left_pt, y + 10
            marks = {
                "box": (f'fill="{colour}"', _box(x + 3, y - 3.5, 7, 7)),
                "dot": (f'{_stroke(colour, 4)} stroke-linecap="round"', [(x + 8, y)] * 2),
            }
            style, points = marks.get(kind, (_stroke(colour, 1.4, kind == "dash"), [(x, y), (x + 10, y)]))
            self._shapes.append(_path(style, [points]))
            self.text(x + 13, y, label, colour=INK)
            x += width
        return y + 11 if self._keys else 7

    def _axis(self, along: int, limits: Limits, ticks: Ticks | None) -> tuple[float, float, Ticks]:
        values = [point[along] for _, runs in self._series for run in runs for point in run] or [0]
        low, high = min(values) if limits[0] is None else limits[0], max(values) if limits[1] is None else limits[1]
        high = high if high > low + 1e-9 else low + 1
        if ticks is None:
            steps = round_steps(low, high, 5 if along or self.width < 300 else 9)
            low, high = steps[0] if limits[0] is None else low, steps[-1] if limits[1] is None else high
            ticks = {at: short(at) if steps[1] - steps[0] >= 0.0099 else f"{at:g}" for at in steps}
        return low, high, {at: text for at, text in ticks.items() if low - 1e-9 <= at <= high + 1e-9}

    def frame(
        self,
        x_label: str,
        y_label: str,
        x: Limits = (None, None),
        y: Limits = (0, None),
        x_ticks: Ticks | None = None,
        y_ticks: Ticks | None = None,
        grid: bool = True,
        top_pt: float = 0,
        downward: bool = False,
    ) -> None:
        """Fixes the limits, and draws the grid, data, labels and key. A limit of None follows the data."""
        left_x, right_x, x_ticks = self._axis(0, x, x_ticks)
        low_y, high_y, y_ticks = self._axis(1, y, y_ticks)
        low_y, high_y = (high_y, low_y) if downward else (low_y, high_y)
        left = FONT_PT * max([*map(text_width_em, y_ticks.values()), 1.2]) + (19 if y_label else 6)
        right = self.width - max([*(FONT_PT * text_width_em(text) / 2 + 1 for text in list(x_ticks.values())[-1:]), 10])
        top, bottom = max(self._draw_keys(left), top_pt), self.height - (27 if x_label else 16)
        self._scale = (right - left) / (right_x - left_x), (top - bottom) / (high_y - low_y)
        self._origin = left - left_x * self._scale[0], bottom - low_y * self._scale[1]
        rules = [(_stroke(GRID, 0.5), [[(left_x, at), (right_x, at)] for at in y_ticks])] * grid
        self._draw([*rules, *self._series, *[(_stroke(GREY, 0.5), [[(left_x, low_y), (right_x, low_y)]])] * grid])
        for at, text in x_ticks.items():
            self.text(self._on_page(at, 0)[0], bottom + 8, text, 0.5)
        for at, text in y_ticks.items():
            self.text(left - 4, self._on_page(0, at)[1], text, 1)
        if x_label:
            self.text((left + right) / 2, self.height - 6, x_label, 0.5, INK)
        if y_label:
            self.text(5, (bottom + top) / 2, y_label, 0.5, INK, upright=True)

    def label(self, x: float, y: float, text: str, align: float = 0.5, colour: str = INK) -> None:
        """Text for a drawing that `free_frame` ends."""
        self.text(x, self.height - y, text, align, colour)

    def free_frame(self) -> None:
        """Draws the data without axes, as points from the bottom left: for a plan, which sets its own scale."""
        self._origin, self._scale = (0.0, self.height), (1.0, -1.0)
        self._draw(self._series)

    def rose_frame(self, rings: Ticks, emptiest_deg: float) -> None:
        """Rings and compass points for shapes around the origin, with north up and east to the right."""
        outer, top = max(rings), self._draw_keys(self.width / 2 - 75) + 8
        radius_pt = (self.height - top - 13) / 2
        self._origin, self._scale = (self.width / 2, top + radius_pt), (radius_pt / outer, -radius_pt / outer)
        turn = np.linspace(0, 2 * np.pi, 49)
        lines: list[Points] = [list(zip(radius * np.sin(turn), radius * np.cos(turn), strict=True)) for radius in rings]
        self._draw(
            [(_stroke(FAINT, 0.5), [*lines, [(-outer, 0), (outer, 0)], [(0, -outer), (0, outer)]]), *self._series]
        )
        for name, east, north in (("N", 0, 1), ("E", 1, 0), ("S", 0, -1), ("W", -1, 0)):
            self.note(east * outer * (1 + 8 / radius_pt), north * outer * (1 + 7 / radius_pt), name)
        for radius, text in (ring for ring in rings.items() if ring[1]):
            self.note(
                radius * math.sin(math.radians(emptiest_deg)),
                radius * math.cos(math.radians(emptiest_deg)),
                text,
                colour=GREY,
            )

    def svg(self) -> str:
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {self.width:g} {self.height:g}" '
            f'stroke-linejoin="round" font-family="{FONT_FAMILY}, sans-serif" font-size="{FONT_PT}">'
            f"{''.join(self._shapes + self._texts)}</svg>"
        )
