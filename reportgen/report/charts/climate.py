"""The wind by month, hour, direction, speed and height."""

from collections.abc import Sequence

import numpy as np

from reportgen.report.charts.canvas import (
    BLUE,
    FAINT,
    GREEN,
    HOUR_TICKS,
    INK,
    MONTH_TICKS,
    ORANGE,
    PALE,
    RAMP,
    RED,
    SERIES,
    Canvas,
    round_steps,
)
from reportgen.report.charts.quality import month_ticks
from reportgen.results.assessment import Assessment
from reportgen.results.climate import HistogramBin, RoseSector
from reportgen.wording import MONTHS

SPEED, MEAN_SPEED = "Wind speed (m/s)", "Mean speed (m/s)"


def _shown_heights_m(a: Assessment) -> list[float]:
    """The main height, then up to three others from the top to the bottom."""
    others = [h.height_m for h in reversed(a.heights) if h.height_m != a.station.main_height_m]
    return [
        a.station.main_height_m,
        *(others if len(others) <= 3 else [others[0], others[len(others) // 2], others[-1]]),
    ]


def monthly(page: Canvas, a: Assessment) -> None:
    numbers = [12 * row.year + row.month - 1 for row in a.climate.monthly]
    span = range(min(numbers), max(numbers) + 1)
    for height_m, colour in zip(_shown_heights_m(a), SERIES, strict=False):
        means = {
            n: row.mean_speed_ms for n, row in zip(numbers, a.climate.monthly, strict=True) if row.height_m == height_m
        }
        page.line(span, [means.get(n) for n in span], colour, f"{height_m:g} m", width=1.3 if len(span) < 60 else 0.7)
    page.frame("Month", MEAN_SPEED, (span[0] - 0.5, span[-1] + 0.5), x_ticks=month_ticks(span[0], span[-1], 5))


def diurnal(page: Canvas, a: Assessment) -> None:
    for height_m, colour in zip(_shown_heights_m(a), SERIES, strict=False):
        rows = [row for row in a.climate.diurnal if row.height_m == height_m]
        page.line([row.hour + 0.5 for row in rows], [row.mean_speed_ms for row in rows], colour, f"{height_m:g} m")
    page.frame("Hour of the day", MEAN_SPEED, (0, 24), x_ticks=HOUR_TICKS)


def _month_hour(page: Canvas, a: Assessment, at_hub: bool, field: str, unit: str) -> None:
    rows = [row for row in a.climate.month_hour if row.is_hub or row.height_m == a.station.main_height_m]
    values = [getattr(row, field) for row in rows]  # both heights, so that the two maps share a scale
    own = [row for row in rows if row.is_hub == at_hub]
    title = f"{own[0].height_m:g} m{' hub' if at_hub else ''} ({unit})"
    cells = [(row.hour, row.month - 1, getattr(row, field)) for row in own]
    page.heat(cells, title, round_steps(min(values), max(values), 8), width=max(a.station.step_s / 3600, 1))
    months = {month + 0.5: name for month, name in enumerate(MONTHS)}
    right = max(24, max(row.hour for row in own) + a.station.step_s / 3600)
    page.frame("Hour of the day", "", (0, right), (0, 12), HOUR_TICKS, months, grid=False, top_pt=26, downward=True)


def speed_map(page: Canvas, a: Assessment) -> None:
    _month_hour(page, a, False, "mean_speed_ms", "m/s")


def hub_speed_map(page: Canvas, a: Assessment) -> None:
    _month_hour(page, a, True, "mean_speed_ms", "m/s")


def power_map(page: Canvas, a: Assessment) -> None:
    _month_hour(page, a, False, "power_density_wm2", "W/m²")


def hub_power_map(page: Canvas, a: Assessment) -> None:
    _month_hour(page, a, True, "power_density_wm2", "W/m²")


def _petals(page: Canvas, sectors: Sequence[RoseSector], layers: list[tuple[str, str, list[float]]]) -> None:
    """`layers` are (label, colour, shares), the longest first, so that the shorter ones are drawn over it."""
    arc = np.radians(np.linspace(-0.45, 0.45, 5) * 360 / len(sectors))
    for label, colour, shares in layers:
        turns = [
            (np.radians(sector.sector_deg) + arc, 100 * share)
            for sector, share in zip(sectors, shares, strict=True)
            if share
        ]
        page.shapes(
            [[(0, 0), *zip(radius * np.sin(turn), radius * np.cos(turn), strict=True)] for turn, radius in turns],
            colour,
            label,
        )
    longest = layers[0][2]
    rings = [ring for ring in round_steps(0, 100 * max(longest), 4) if ring > 0]
    emptiest = min(
        (45, 135, 225, 315),
        key=lambda deg: sum(s for at, s in zip(sectors, longest, strict=True) if abs(at.sector_deg - deg) < 46),
    )
    # A label would be lost on a dark petal. The outer ring always has one.
    reach = max(
        (100 * s for at, s in zip(sectors, longest, strict=True) if abs(at.sector_deg - emptiest) < 35), default=0
    )
    page.rose_frame({ring: f"{ring:g}%" * (ring > 1.15 * reach or ring == rings[-1]) for ring in rings}, emptiest)


def frequency_rose(page: Canvas, a: Assessment) -> None:
    rose = a.climate.rose
    layers = [
        ("≥ 12 m/s", RAMP[7], [sector.share for sector in rose]),
        ("8–12", RAMP[5], [sector.share_below_12_ms for sector in rose]),
        ("4–8", RAMP[3], [sector.share_below_8_ms for sector in rose]),
        ("< 4", RAMP[1], [sector.share_below_4_ms for sector in rose]),
    ]
    _petals(page, rose, layers)


def energy_rose(page: Canvas, a: Assessment) -> None:
    _petals(
        page,
        a.climate.rose,
        [("Share of the wind's energy", ORANGE, [sector.energy_share for sector in a.climate.rose])],
    )


def _bins(a: Assessment, at_hub: bool) -> list[HistogramBin]:
    return [
        row
        for row in a.climate.histogram
        if row.is_hub == at_hub and (at_hub or row.height_m == a.station.main_height_m)
    ]


def histogram(page: Canvas, a: Assessment) -> None:
    curves = a.climate.distribution_curves
    right = curves[-1].speed_ms if curves else _bins(a, False)[-1].lower_ms + 1
    bins = [row for row in _bins(a, False) if row.lower_ms + 1 <= right + 0.01]
    page.bars([row.lower_ms + 0.5 for row in bins], [100 * row.share for row in bins], PALE, "Measured", 0.92)
    ceiling = 130 * max(row.share for row in bins)
    for family, colour in (("weibull", BLUE), ("gamma", ORANGE), ("lognormal", GREEN)) if curves else ():
        density = [value if (value := 100 * getattr(point, family)) <= ceiling else None for point in curves]
        page.line(
            [point.speed_ms for point in curves],
            density,
            colour,
            family.capitalize(),
            width=1.5 if colour == BLUE else 0.9,
        )
    page.frame(SPEED, "Time (% per m/s)", (0, right))


def cumulative(page: Canvas, a: Assessment) -> None:
    for at_hub, field, colour, label in (
        (False, "cumulative_share", BLUE, f"Time at {a.station.main_height_m:g} m"),
        (True, "cumulative_share", GREEN, "Time at the hub"),
        (True, "cumulative_energy_share", ORANGE, "Energy at the hub"),
    ):
        bins = _bins(a, at_hub)
        edges = [bins[0].lower_ms, *(row.lower_ms + 1 for row in bins)]
        page.line(edges, [0, *(100 * getattr(row, field) for row in bins)], colour, label)
    page.frame(SPEED, "Share below this speed (%)", (0, None), (0, 100))


def power_duration(page: Canvas, a: Assessment) -> None:
    right = round_steps(
        0, next(row.upper_power_density_wm2 for row in _bins(a, True) if row.cumulative_share >= 0.93), 5
    )[-1]
    for at_hub, colour, label in ((False, BLUE, f"{a.station.main_height_m:g} m"), (True, GREEN, "Hub")):
        bins, grid = _bins(a, at_hub), np.linspace(0, 1, 40) ** 2 * right
        shares = np.interp(
            grid,
            [0, *(row.upper_power_density_wm2 for row in bins)],
            [0, *(100 * row.cumulative_share for row in bins)],
        )
        page.line(grid, shares, colour, label)
    page.frame("Power density (W/m²)", "Time below this power (%)", (0, right), (0, 100))


def monthly_power(page: Canvas, a: Assessment) -> None:
    for viable, colour, label in ((True, BLUE, "Viable"), (False, PALE, "Below")):
        rows = [r for r in a.climate.pooled_months if r.is_hub and (r.month in a.climate.viable_months) == viable]
        page.bars([row.month for row in rows], [row.power_density_wm2 for row in rows], colour, label if rows else "")
    level = a.climate.viable_power_density_wm2
    page.line([0.4, 12.6], [level, level], RED, f"{level:g} W/m²", dashed=True, width=1)
    page.frame("Month", "Power density (W/m²)", (0.4, 12.6), x_ticks=MONTH_TICKS)


def profile(page: Canvas, a: Assessment) -> None:
    points = a.climate.profile
    page.line(
        [point.mean_speed_ms for point in points],
        [point.height_m for point in points],
        BLUE,
        "Profile",
    )
    page.dots(
        [h.annual_mean_speed_ms or h.mean_speed_ms for h in a.heights],
        [h.height_m for h in a.heights],
        INK,
        "Measured",
    )
    page.dots([a.climate.hub_mean_speed_ms], [a.climate.hub_height_m], ORANGE, "Hub", 5)
    page.frame(MEAN_SPEED, "Height (m)")


def _shear_by(page: Canvas, a: Assessment, grouping: str, offset: float, width: float, end: float) -> None:
    cells = [cell for cell in a.shear.groups if cell.grouping == grouping]
    page.bars([float(cell.label) + offset for cell in cells], [cell.alpha for cell in cells], PALE, width=width)
    page.line([offset - width, end], [a.shear.measured_alpha] * 2, BLUE, "All records", dashed=True, width=1)


def shear_by_hour(page: Canvas, a: Assessment) -> None:
    _shear_by(page, a, "hour", 0.5, 0.5, 24)
    page.frame("Hour of the day", "Shear exponent α (–)", (0, 24), (None, None), HOUR_TICKS)


def shear_by_sector(page: Canvas, a: Assessment) -> None:
    width = 0.8 * 360 / max(len(a.climate.rose), 8)
    _shear_by(page, a, "sector", 0, width, 360)
    page.frame("Direction", "Shear exponent α (–)", (-width, 360), (None, None), {0: "N", 90: "E", 180: "S", 270: "W"})


def _curves(page: Canvas, a: Assessment, grouping: str, field: str) -> None:
    points = [point for point in a.climate.weibull_curves if point.grouping == grouping]
    labels = list(dict.fromkeys(point.label for point in points))
    for index, label in enumerate(labels):
        own = [point for point in points if point.label == label]
        # Of many years, the last six are named and the rest form a grey band.
        named = grouping == "month" or index >= len(labels) - 6
        colour = SERIES[index % 6] if named else FAINT
        values = [100 * getattr(point, field) for point in own]
        page.line(
            [point.speed_ms for point in own],
            values,
            colour,
            label if named else "",
            grouping == "month" and index >= 6,
            0.9,
        )
    if len(labels) > 6 and grouping != "month":
        page.key("Earlier", FAINT, "line")
    is_density = field == "density"
    y_label = "Time (% per m/s)" if is_density else "Time below (%)"
    page.frame(SPEED, y_label, (0, points[-1].speed_ms), (0, None if is_density else 100))


def density_by_month(page: Canvas, a: Assessment) -> None:
    _curves(page, a, "month", "density")


def cumulative_by_month(page: Canvas, a: Assessment) -> None:
    _curves(page, a, "month", "cumulative")


def density_by_season(page: Canvas, a: Assessment) -> None:
    _curves(page, a, "season", "density")


def cumulative_by_season(page: Canvas, a: Assessment) -> None:
    _curves(page, a, "season", "cumulative")


def density_by_year(page: Canvas, a: Assessment) -> None:
    _curves(page, a, "year", "density")


def cumulative_by_year(page: Canvas, a: Assessment) -> None:
    _curves(page, a, "year", "cumulative")
