"""The look that all charts share: one palette, fixed margins, a light grid, and the key above the plot."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import IdentityTransform

from reportgen.report.assets import without_emoji
from reportgen.report.charts.svg import CompactSvg, text_width_pt
from reportgen.report.numbers import short
from reportgen.wording import MONTHS, printable

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED, SKY, PINK = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7"
INK, GREY, PALE, GRID = "#1f2933", "#5f6b76", "#b9dcf2", "#e3e7eb"
SERIES = (BLUE, ORANGE, GREEN, RED, PINK, SKY)
RAMP = ("#e4f1fa", "#c3e1f5", "#97cdee", "#63b3e3", "#3394cf", "#0072b2", "#005484", "#003654")
MONTH_TICKS = {month: name[0] for month, name in enumerate(MONTHS, 1)}
HOUR_TICKS = {hour: f"{hour:02}" for hour in range(0, 25, 6)}
FONT_PT = 8.0

Numbers = Sequence[Any] | np.ndarray[Any, Any]
Ticks = dict[Any, str]


def label_text(text: str, most: int = 28) -> str:
    """A user's text, made fit for a chart."""
    text = without_emoji(printable(text))
    return text if len(text) <= most else f"{text[: most - 1]}…"


class Canvas:
    """One plot. Ticks and keys are placed here, because matplotlib's own cost more than all the rest of a chart."""

    def __init__(self, width_pt: float, height_pt: float) -> None:
        self.width, self.height = width_pt, height_pt
        self._figure = Figure((width_pt / 72, height_pt / 72), dpi=72, frameon=False)
        self._renderer = CompactSvg(width_pt, height_pt, FONT_PT)
        self.axes = self._figure.add_axes((0, 0, 1, 1))
        self.axes.set_axis_off()
        self._keys: list[tuple[str, str, str]] = []

    def text(self, x: float, y: float, text: str, align: float = 0, colour: str = GREY, angle: float = 0) -> None:
        """Text centred on y, at x and y in points from the bottom left. `align` is 0 for left and 1 for right."""
        back = align * text_width_pt(text, FONT_PT)
        x, y = (x + 2.7, y - back) if angle else (x - back, y - 2.7)
        self._renderer.text(x, self.height - y, text, FONT_PT, colour, angle)

    def note(self, x: float, y: float, text: str, align: float = 0.5, up_pt: float = 0, colour: str = INK) -> None:
        """Text at a point of the data. Call it after `frame`."""
        x_pt, y_pt = self.axes.transData.transform((x, y))
        self.text(x_pt, y_pt + up_pt, text, align, colour)

    def line(self, x: Numbers, y: Numbers, colour: str = BLUE, label: str = "", dashed: bool = False, width: float = 1.4) -> None:
        values = np.array(y, dtype=float)
        self.axes.add_line(Line2D(x, values, color=colour, linewidth=width, linestyle="--" if dashed else "-"))
        known = np.pad(~np.isnan(values), 1)
        if (alone := known[1:-1] & ~known[2:] & ~known[:-2]).any():  # a line through one point would be invisible
            self.dots(np.array(x)[alone], values[alone], colour)
        self.key(label, colour, "dash" if dashed else "line")

    def dots(self, x: Numbers, y: Numbers, colour: str = BLUE, label: str = "", size: float = 4) -> None:
        marker = "o" if len(x) < 100 else "D"
        self.axes.add_line(Line2D(x, y, color=colour, linestyle="", marker=marker, markersize=size, markeredgewidth=0))
        self.key(label, colour, "dot")

    def shapes(self, polygons: Sequence[Any], colour: str, label: str = "", edge: str = "none") -> None:
        if len(polygons):
            self.axes.add_collection(PolyCollection(polygons, facecolors=colour, edgecolors=edge, linewidths=0.3))
        self.key(label, colour, "box")

    def bars(self, x: Numbers, y: Numbers, colour: str = BLUE, label: str = "", width: float = 0.8, bottom: Numbers | None = None) -> None:
        half, bases = width / 2, np.zeros(len(x)) if bottom is None else bottom
        boxes = [[(at - half, low), (at + half, low), (at + half, top), (at - half, top)] for at, top, low in zip(x, y, bases, strict=True)]
        self.shapes(boxes, colour, label)

    def key(self, label: str, colour: str, kind: str) -> None:
        if label:
            self._keys.append((label_text(label), colour, kind))

    def _draw_keys(self, left_pt: float) -> float:
        """Draws the key in rows along the top, and returns its height."""
        x, y = left_pt, self.height - 6
        for label, colour, kind in self._keys:
            width = text_width_pt(label, FONT_PT) + 21
            if x + width - 8 > self.width and x > left_pt:
                x, y = left_pt, y - 10
            if kind in ("line", "dash"):
                style = (0, (2.2, 1.2)) if kind == "dash" else "-"
                self._figure.add_artist(Line2D([x, x + 11], [y, y], color=colour, linewidth=1.4, linestyle=style, transform=IdentityTransform()))
            else:
                side = 7 if kind == "box" else 4
                self._box(x + 10 - side, y - side / 2, side, side, colour)
            self.text(x + 13.5, y, label, colour=INK)
            x += width
        return self.height - y + 10 if self._keys else 7

    def _box(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self._figure.add_artist(Rectangle((x, y), width, height, facecolor=colour, linewidth=0, transform=IdentityTransform()))

    def _scale(self, along: int, limits: tuple[float | None, float | None], ticks: Ticks | None) -> tuple[float, float, Ticks]:
        data = self.axes.dataLim.intervaly if along else self.axes.dataLim.intervalx
        low, high = (float(found) if np.isfinite(found) else 0.0 for found in data)
        low, high = low if limits[0] is None else limits[0], high if limits[1] is None else limits[1]
        high = high if high > low + 1e-9 else low + 1
        if ticks is None:
            values = MaxNLocator(5 if along or self.width < 300 else 9, steps=[1, 2, 5, 10]).tick_values(low, high)
            low, high = float(values[0]) if limits[0] is None else low, float(values[-1]) if limits[1] is None else high
            ticks = {value: short(value) if values[1] - values[0] >= 0.01 else f"{round(value, 9):g}" for value in values}
        return low, high, {at: text for at, text in ticks.items() if low - 1e-9 <= at <= high + 1e-9}

    def frame(
        self, x_label: str, y_label: str, x: tuple[float | None, float | None] = (None, None),
        y: tuple[float | None, float | None] = (0, None), x_ticks: Ticks | None = None, y_ticks: Ticks | None = None,
        grid: bool = True, top_pt: float = 0, downward: bool = False,
    ) -> None:  # fmt: skip
        """Fixes the limits, and draws the ticks, labels and key. A limit of None follows the data."""
        left_x, right_x, x_ticks = self._scale(0, x, x_ticks)
        low_y, high_y, y_ticks = self._scale(1, y, y_ticks)
        if downward:
            low_y, high_y = high_y, low_y
        left = max([text_width_pt(text, FONT_PT) for text in y_ticks.values()] + [10]) + (19 if y_label else 6)
        bottom = 27 if x_label else 16
        top, right = self.height - max(self._draw_keys(left), top_pt), self.width - 10
        self.axes.set_position((left / self.width, bottom / self.height, (right - left) / self.width, (top - bottom) / self.height))
        self.axes.set(xlim=(left_x, right_x), ylim=(low_y, high_y))
        if grid:
            rules = [[(left_x, at), (right_x, at)] for at in y_ticks]
            self.axes.add_collection(LineCollection(rules, colors=GRID, linewidths=0.5, zorder=0), autolim=False)
            self.axes.add_collection(LineCollection([[(left_x, low_y), (right_x, low_y)]], colors=GREY, linewidths=0.5), autolim=False)
        for at, text in x_ticks.items():
            self.text(left + (at - left_x) / (right_x - left_x) * (right - left), bottom - 8, text, 0.5)
        for at, text in y_ticks.items():
            self.text(left - 4, bottom + (at - low_y) / (high_y - low_y) * (top - bottom), text, 1)
        if x_label:
            self.text((left + right) / 2, 6, x_label, 0.5, INK)
        if y_label:
            self.text(5, (bottom + top) / 2, y_label, 0.5, INK, 90)

    def heat(self, cells: Sequence[tuple[float, float, float]], title: str, edges: Numbers, width: float = 1, colours: Sequence[str] = RAMP) -> None:
        """Cells (left, top, value), coloured in steps between `edges`, under a title and a scale. Frame it with top_pt=26."""
        count = len(edges) - 1
        shades = [colours[round(step * (len(colours) - 1) / max(count - 1, 1))] for step in range(count)]
        steps = np.clip(np.searchsorted(edges, [value for _, _, value in cells], "right") - 1, 0, count - 1)
        box_pt = 17.0 if max(len(short(edge)) for edge in edges) < 4 else 20.0
        start_pt = self.width - 10 - box_pt * count
        for step, colour in enumerate(shades):
            own = [(x, y) for (x, y, _), at in zip(cells, steps, strict=True) if at == step]
            self.shapes([[(x, y), (x + width, y), (x + width, y + 1), (x, y + 1)] for x, y in own], colour, edge=colour)
            self._box(start_pt + box_pt * step, self.height - 20, box_pt, 6, colour)
        every = 2 if box_pt > 17 and count > 4 else 1
        for step in range(0, count + 1, every):
            self.text(start_pt + box_pt * step, self.height - 8, short(edges[step]), 0.5)
        self.text(0, self.height - 16, title, colour=INK)

    def rose_frame(self, rings: Ticks, emptiest_deg: float) -> None:
        """Rings and compass points for shapes around the origin, with north up and east to the right."""
        outer = max(rings)
        top_pt = self._draw_keys(8) if self._keys else 16
        side = self.height - top_pt - 22
        self.axes.set_position(((self.width - side) / 2 / self.width, 13 / self.height, side / self.width, side / self.height))
        self.axes.set(xlim=(-outer, outer), ylim=(-outer, outer))
        turn = np.linspace(0, 2 * np.pi, 61)
        lines = [np.column_stack([radius * np.sin(turn), radius * np.cos(turn)]) for radius in rings]
        lines += [np.array([(-outer, 0), (outer, 0)]), np.array([(0, -outer), (0, outer)])]
        self.axes.add_collection(LineCollection(lines, colors="#ccd3d9", linewidths=0.5, zorder=0), autolim=False)
        for name, east, north in (("N", 0, 1), ("E", 1, 0), ("S", 0, -1), ("W", -1, 0)):
            self.note(east * outer * (1 + 16 / side), north * outer * (1 + 14 / side), name)
        for radius, text in rings.items():
            self.note(radius * np.sin(np.radians(emptiest_deg)), radius * np.cos(np.radians(emptiest_deg)), text, colour=GREY)

    def svg(self) -> str:
        self._figure.draw(self._renderer)
        return self._renderer.document()


def round_steps(low: float, high: float, most: int) -> list[float]:
    """Round numbers that enclose the range."""
    return [float(v) for v in MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(low, max(high, low + 1e-3))]


@contextmanager
def canvas(width_pt: float, height_pt: float) -> Iterator[Canvas]:
    with matplotlib.rc_context():
        matplotlib.rcdefaults()  # a user's matplotlibrc must not change the report
        yield Canvas(width_pt, height_pt)
