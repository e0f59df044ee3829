"""Charts, one module per chapter. A chart is a function of the assessment that draws on a canvas."""

from importlib import import_module

from reportgen.report.charts.canvas import Canvas
from reportgen.results.assessment import Assessment


def draw_chart(name: str, assessment: Assessment, width_pt: float, height_pt: float) -> str:
    """The SVG of the chart `module.function`."""
    module, function = name.split(".")
    canvas = Canvas(width_pt, height_pt)
    getattr(import_module(f"{__name__}.{module}"), function)(canvas, assessment)
    return canvas.svg()
