"""Extreme wind and turbulence against the IEC classes."""

from math import log10

from reportgen.report.charts.canvas import BLUE, GREEN, INK, ORANGE, PALE, RED, SKY, Canvas
from reportgen.results.assessment import Assessment


def extremes(page: Canvas, a: Assessment) -> None:
    assert a.extreme_wind
    curve = a.extreme_wind.curve
    x = [log10(point.return_period_years) for point in curve]
    band = [
        *zip(x, (p.low_ms for p in curve), strict=True),
        *reversed(list(zip(x, (p.high_ms for p in curve), strict=True))),
    ]
    page.shapes([band], PALE, "95% interval")
    page.line(x, [point.speed_ms for point in curve], BLUE, "Fit")
    peaks = [peak for peak in a.extreme_wind.peaks if 1.05 <= peak.return_period_years <= 100]
    label = "Annual maxima" if a.extreme_wind.method == "annual_maxima" else "Storms"
    page.dots([log10(peak.return_period_years) for peak in peaks], [peak.speed_ms for peak in peaks], INK, label, 3)
    ticks = {log10(years): str(years) for years in (1, 2, 5, 10, 20, 50, 100)}
    page.frame("Return period (years)", "Speed at the hub (m/s)", (0, 2), (None, None), ticks)


def turbulence(page: Canvas, a: Assessment) -> None:
    assert a.turbulence
    bins = [row for row in a.turbulence.bins if row.bin_ms >= 4] or list(a.turbulence.bins)
    speeds = [row.bin_ms for row in bins]
    page.line(speeds, [100 * row.p90_intensity for row in bins], BLUE, "90th percentile", width=1.8)
    page.line(speeds, [100 * row.mean_intensity for row in bins], SKY, "Mean")
    for name, colour in zip("ABC", (RED, ORANGE, GREEN), strict=True):
        page.line(
            speeds,
            [100 * getattr(row, f"iec_{name.lower()}") for row in bins],
            colour,
            name,
            dashed=True,
            width=0.9,
        )
    page.frame("Wind speed (m/s)", "Turbulence intensity (%)")
