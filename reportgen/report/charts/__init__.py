"""Charts, one module per chapter. A chart is a function of the assessment that draws on a canvas."""

from importlib import import_module
from threading import Lock

from reportgen.results.assessment import Assessment

_DRAWING = Lock()  # matplotlib's settings are global


def draw_chart(name: str, assessment: Assessment, width_pt: float, height_pt: float) -> str:
    """The SVG of the chart `module.function`."""
    from reportgen.report.charts.canvas import canvas

    module, function = name.split(".")
    with _DRAWING, canvas(width_pt, height_pt) as page:
        getattr(import_module(f"{__name__}.{module}"), function)(page, assessment)
        return page.svg()
