"""How wind speed grows with height."""

import numpy as np

from reportgen.models.arrays import Floats, Ints

DEFAULT_ALPHA = 0.14
PLAUSIBLE_ALPHAS = (0.02, 0.35)
SURFACE_LAYER_M = 60.0
_RECORD_ALPHAS, _LEAST_SPEED_MS = (-0.3, 0.8), 0.3  # beyond these, a record's exponent is noise
_CYCLE_GONE_AT_RATIO, _MOST_REVERSED = 8, -0.35

# Errors of the exponent, and of one cup's speed against another's. docs/validation.md has their back-test.
_PROFILE_ERROR, _CUP_ERROR = 0.02, 0.011
_LEAST_REACH = 0.2  # in ln(height); nearer than this the error is taken to fall in proportion
ASSUMED_ERROR, ROUGHNESS_ERROR = 0.09, 0.07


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


def log_law_ratio(from_height_m: float, to_height_m: float, roughness_m: float) -> float:
    """v(H)/v(h) = ln(H/z₀)/ln(h/z₀), for neutral air."""
    return float(np.log(to_height_m / roughness_m) / np.log(from_height_m / roughness_m))


def profile_ratio(pair_m: tuple[float, float], pair_ms: tuple[Floats, Floats], from_m: float, to_m: float) -> Floats:
    """Each record's v(to)/v(from), on the profile through its own speeds at two heights, the lower one first.

    The profile is a power law in the surface layer, and goes on above it as a log law with the same slope. Stable
    nights steepen the wind near the ground beyond a log law, but not aloft.
    """
    (low_m, high_m), (low_ms, high_ms) = pair_m, (np.maximum(speed_ms, _LEAST_SPEED_MS) for speed_ms in pair_ms)
    alpha = np.clip(np.log(high_ms / low_ms) / np.log(high_m / low_m), *_RECORD_ALPHAS)
    alpha[alpha == 0] = 1e-9

    def rise(height_m: float) -> Floats:
        above = np.log(height_m / SURFACE_LAYER_M)
        return np.asarray(alpha * above if above > 0 else np.expm1(alpha * above))

    at_high = rise(high_m)
    scale = -np.expm1(alpha * np.log(low_m / high_m)) / (at_high - rise(low_m))
    start, end = (np.maximum(1 + scale * (rise(height_m) - at_high), 0.1) for height_m in (from_m, to_m))
    return np.asarray(end / start)


def bend(heights_m: Floats, mean_speeds_ms: Floats) -> float:
    """The exponent between the upper two of three heights, less that between the lower two."""
    lower, upper = np.diff(np.log(mean_speeds_ms)) / np.diff(np.log(heights_m))
    return float(upper - lower)


def implausibility(alpha: float) -> float:
    """How far an exponent lies outside 0.07 to 0.30, so that the doubt has begun before it is implausible."""
    return max(PLAUSIBLE_ALPHAS[0] + 0.05 - alpha, alpha - PLAUSIBLE_ALPHAS[1] + 0.05, 0.0)


def exponent_error(pair_m: tuple[float, float], to_m: float, bent: float) -> float:
    """One standard deviation of a measured exponent, from the profile's shape, its bend, and the cups.

    Going r times the pair's distance beyond it gives the two cups' errors weights of 1 + r and r. The measurement's
    own uncertainty holds the first 1, and between the cups there is no more.
    """
    beyond = max(np.log(to_m / pair_m[1]), np.log(pair_m[0] / to_m))
    reach = max(beyond, _LEAST_REACH)
    ratio = reach / np.log(pair_m[1] / pair_m[0])
    cups = _CUP_ERROR * np.sqrt((1 + ratio) ** 2 + ratio**2 - 1) / reach if beyond > 0 else 0
    return float(np.linalg.norm([_PROFILE_ERROR, cups, bent / 2]))


def _waves(hour: Floats) -> Floats:
    return np.column_stack([wave(hour * turns * np.pi / 12) for turns in (1, 2) for wave in (np.cos, np.sin)])


def daily_peak_hour(speed_ms: Floats, day: Ints, hour: Floats) -> float | None:
    """When the daily wave peaks; None if it does not stand out from the weather."""
    swing = speed_ms - (np.bincount(day, speed_ms) / np.maximum(np.bincount(day), 1))[day]
    angle = hour * np.pi / 12
    by_day = (np.bincount(day, swing * np.cos(angle)) + 1j * np.bincount(day, swing * np.sin(angle)))[np.unique(day)]
    if len(by_day) < 7 or abs(by_day.mean()) <= 3 * by_day.std() / np.sqrt(len(by_day)) + 1e-9:
        return None
    return float(np.angle(by_day.mean()) * 12 / np.pi % 24)


def cycle_kept(from_height_m: float, to_height_m: float) -> float:
    """The share of a daytime peak that is left aloft: none at eight times the height, and reversed above that."""
    return max(1 - float(np.log(to_height_m / from_height_m) / np.log(_CYCLE_GONE_AT_RATIO)), _MOST_REVERSED)


def with_cycle_scaled(speed_ms: Floats, month: Ints, hour: Floats, kept: float) -> Floats:
    """The speeds with `kept` of their daily cycle. Each month keeps its mean, and a calm stays a calm.

    A month's cycle is two waves fitted to it and its neighbours. It is taken off as a speed, not as a share, since
    strong winds have no more of it than light ones.
    """
    means_ms = (np.bincount(month, speed_ms, 13) / np.maximum(np.bincount(month, minlength=13), 1))[month]
    waves, changed_ms = _waves(hour), speed_ms.copy()
    for number in np.unique(month):
        own, near = (month == number) & (speed_ms > 0), (month - number + 1) % 12 <= 2
        if own.any():
            sizes = np.linalg.lstsq(waves[near] - waves[near].mean(axis=0), (speed_ms - means_ms)[near], rcond=1e-3)[0]
            moved_ms = np.maximum(speed_ms[own] - (1 - kept) * waves[own] @ sizes, speed_ms[own] / 4)
            changed_ms[own] = moved_ms * speed_ms[own].sum() / moved_ms.sum()
    return changed_ms
