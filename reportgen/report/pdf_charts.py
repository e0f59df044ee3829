"""Paints a chart from canvas.py onto a PDF page.

WeasyPrint's SVG renderer lays every letter out twice and parses every coordinate as a CSS length, which made the charts
a third of a PDF's time. A chart holds only polylines and one-line labels, which map straight to PDF operators.
This uses WeasyPrint's inner text functions, so a version that it was not tested with gets the SVG instead.
"""

import re
from types import SimpleNamespace
from typing import Any
from xml.etree import ElementTree

from reportgen.report.assets import FONT_FAMILY

PAINTED_VERSIONS = ("70",)
_SVG = "{http://www.w3.org/2000/svg}"


def _rgb(colour: str) -> str:
    return " ".join(f"{channel / 255:.4f}" for channel in bytes.fromhex(colour[1:]))


def _path_operators(path: dict[str, str]) -> str:
    fills, strokes = path["fill"] != "none", "stroke" in path
    operators = [f"{_rgb(path['fill'])} rg"] if fills else []
    if strokes:
        cap, dashes = int(path.get("stroke-linecap") == "round"), path.get("stroke-dasharray", "")
        operators.append(f"{_rgb(path['stroke'])} RG {path['stroke-width']} w {cap} J 1 j [{dashes}] 0 d")
    for run in path["d"].split("M")[1:]:
        if "n" not in run:  # "nan" or "inf" would spoil the whole page
            operators.append(re.sub(r"\S+ \S+", r"\g<0> l", run).replace("l", "m", 1))
    return " ".join([*operators, "B" if fills and strokes else "f" if fills else "S"])


class PaintedChart:
    """Stands in WeasyPrint's cache of images, and has the two methods that it calls on one."""

    def __init__(self, svg: str) -> None:
        self._svg = ElementTree.fromstring(svg)
        self._width, self._height = map(float, self._svg.attrib["viewBox"].split()[2:])

    def get_intrinsic_size(self, resolution: float, font_size: float) -> tuple[None, None, float]:
        return None, None, self._width / self._height

    def draw(self, stream: Any, width: float, height: float, style: Any) -> None:
        scale = min(width / self._width, height / self._height)
        stream.transform(a=scale, d=scale, e=(width - scale * self._width) / 2, f=(height - scale * self._height) / 2)
        stream.stream.append(f"0 0 {self._width} {self._height} re W n")  # clipped, as in a browser
        stream.stream += [_path_operators(path.attrib) for path in self._svg.iter(f"{_SVG}path")]
        self._draw_labels(stream, style)

    def _draw_labels(self, stream: Any, image_style: Any) -> None:
        from weasyprint.css.properties import INITIAL_VALUES
        from weasyprint.draw.text import draw_first_line
        from weasyprint.matrix import Matrix
        from weasyprint.svg.text import Style
        from weasyprint.text.line_break import create_layout

        size = float(self._svg.attrib["font-size"])
        style = Style(INITIAL_VALUES, font_family=[FONT_FAMILY, "sans-serif"], font_size=size)
        style.font_config = image_style.font_config
        layout = create_layout("", style, None, None, 0)
        stream.begin_text()
        for label in self._svg.iter(f"{_SVG}text"):
            x, y = float(label.attrib["x"]), float(label.attrib["y"])
            matrix = Matrix(0, -1, -1, 0, x, y) if "transform" in label.attrib else Matrix(1, 0, 0, -1, x, y)
            layout.set_text(label.text or "")
            stream.stream.append(f"{_rgb(label.attrib['fill'])} rg")
            box = SimpleNamespace(pango_layout=layout, style=style, text=layout.text, baseline=0)
            draw_first_line(stream, box, "none", "none", matrix)
        stream.end_text()
