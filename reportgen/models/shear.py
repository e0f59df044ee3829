"""The power law of wind speed with height."""

import numpy as np

from reportgen.models.arrays import Floats

DEFAULT_ALPHA = 0.14


def exponent(heights_m: Floats, mean_speeds_ms: Floats) -> float:
    """α: the least-squares slope of ln(mean speed) on ln(height)."""
    logs = np.log(heights_m) - np.log(heights_m).mean()
    return float(logs @ np.log(mean_speeds_ms) / (logs @ logs))


def concurrent_exponent(heights_m: Floats, speeds_ms: Floats, min_speed_ms: float = 3.0) -> tuple[float, int]:
    """α from the rows (one column a height) in which every speed is above `min_speed_ms`, and their number."""
    rows = speeds_ms[(speeds_ms > min_speed_ms).all(axis=1)]
    return (exponent(heights_m, rows.mean(axis=0)) if len(rows) else float("nan")), len(rows)


def speed_ratio(from_height_m: float, to_height_m: float, alpha: float) -> float:
    """v(H)/v(h) = (H/h)^α. Weibull's c scales by it, and k stays."""
    return float((to_height_m / from_height_m) ** alpha)
