"""A matplotlib renderer that writes compact SVG.

matplotlib's own SVG has a group, an id and a style sheet for every artist. WeasyPrint spends most of a report's time
on those, and the ids collide once charts share a page. Here neighbouring shapes of one style become one path, and
text stays text. Nothing is clipped, so a chart must keep its data within its axes.
"""

from functools import cache
from html import escape
from typing import Any

from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font, LoadFlags
from matplotlib.path import Path
from matplotlib.transforms import Transform

from reportgen.report.assets import FONT_FAMILY, font_path

_COMMANDS = {int(Path.MOVETO): "M", int(Path.LINETO): "L", int(Path.CURVE3): "Q", int(Path.CURVE4): "C"}


@cache
def _font() -> FT2Font:
    return FT2Font(str(font_path(400)))


@cache
def _advance_em(char: str) -> float:
    font = _font()
    index = font.get_char_index(ord(char))
    return font.load_glyph(index, LoadFlags.NO_SCALE).horiAdvance / font.units_per_EM if index else 1.0


def text_width_pt(text: str, size_pt: float) -> float:
    return size_pt * sum(map(_advance_em, text))


def _colour(rgb: Any) -> str:
    return "#{:02x}{:02x}{:02x}".format(*(round(255 * part) for part in rgb[:3]))


class CompactSvg(RendererBase):
    def __init__(self, width_pt: float, height_pt: float, font_size_pt: float) -> None:
        super().__init__()
        self.width, self.height, self._font_size_pt = width_pt, height_pt, font_size_pt
        self._shapes: list[tuple[str, list[str]]] = []
        self._texts: list[str] = []

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self.width, self.height

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        size_pt = prop.get_size_in_points()
        return text_width_pt(s, size_pt), 0.9 * size_pt, 0.2 * size_pt

    def draw_path(self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None) -> None:
        filled = rgbFace is not None and (len(rgbFace) < 4 or rgbFace[3] > 0)
        stroked = gc.get_linewidth() > 0 and gc.get_rgb()[3] > 0
        style = f'fill="{_colour(rgbFace) if filled else "none"}"'
        if filled and len(rgbFace) == 4 and rgbFace[3] < 1:
            style += f' fill-opacity="{rgbFace[3]:.2f}"'
        if stroked:
            style += f' stroke="{_colour(gc.get_rgb())}" stroke-width="{gc.get_linewidth():g}"'
            if (dashes := gc.get_dashes()[1]) is not None:
                style += f' stroke-dasharray="{" ".join(f"{dash:.1f}" for dash in dashes)}"'  # type: ignore[union-attr,str-bytes-safe]
        moves = []
        for points, code in path.iter_segments(transform, simplify=False):
            pairs = (f"{x:.1f} {self.height - y:.1f}" for x, y in points.reshape(-1, 2).tolist())
            moves.append(_COMMANDS[int(code)] + " ".join(pairs) if int(code) in _COMMANDS else "Z")
        if moves and (filled or stroked):
            if not self._shapes or self._shapes[-1][0] != style:
                self._shapes.append((style, []))
            self._shapes[-1][1].extend(moves)

    def draw_text(
        self, gc: GraphicsContextBase, x: float, y: float, s: str, prop: FontProperties, angle: float,
        ismath: Any = False, mtext: Any = None,
    ) -> None:  # fmt: skip
        self.text(x, y, s, prop.get_size_in_points(), _colour(gc.get_rgb()), angle)

    def text(self, x: float, y: float, text: str, size_pt: float, colour: str, angle: float = 0) -> None:
        """Text whose baseline starts at x and y, in points from the top left."""
        extra = f' font-size="{size_pt:g}"' if size_pt != self._font_size_pt else ""
        extra += f' transform="rotate({-angle:g} {x:.1f} {y:.1f})"' if angle else ""
        self._texts.append(f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}"{extra}>{escape(text)}</text>')

    def document(self) -> str:
        shapes = "".join(f'<path {style} d="{"".join(moves)}"/>' for style, moves in self._shapes)
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {self.width:g} {self.height:g}" stroke-linejoin="round" '
            f'font-family="{FONT_FAMILY}, sans-serif" font-size="{self._font_size_pt:g}">{shapes}{"".join(self._texts)}</svg>'
        )
