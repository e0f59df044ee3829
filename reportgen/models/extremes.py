"""Extreme wind speeds by return period, and the wind classes of IEC 61400-1."""

import math

import numpy as np

from reportgen.models.arrays import Floats, Ints

# Reference (50-year, 10-minute) speed and annual mean of each class, mildest first.
CLASSES_MS = {"III": (37.5, 7.5), "II": (42.5, 8.5), "I": (50.0, 10.0)}
SEVERITY = ("III", "II", "I", "S")
_RESAMPLES = 2000


def _gumbel(maxima: Floats) -> tuple[Floats, Floats]:
    """Mode and scale by probability-weighted moments, along the last axis."""
    ordered = np.sort(maxima, axis=-1)
    count = ordered.shape[-1]
    scale = (2 * (ordered * np.arange(count) / (count - 1)).mean(axis=-1) - ordered.mean(axis=-1)) / math.log(2)
    return ordered.mean(axis=-1) - np.euler_gamma * scale, scale


def from_annual_maxima(maxima_ms: Floats, return_years: Floats, seed: int = 0) -> tuple[Floats, Floats, Floats]:
    """Gumbel speeds for the return periods, and their 95% interval from the simulated error of this very fit."""
    reduced = -np.log(-np.log(1 - 1 / return_years))
    mode, scale = _gumbel(maxima_ms)
    modes, scales = _gumbel(np.random.default_rng(seed).gumbel(size=(_RESAMPLES, len(maxima_ms))))
    low, high = np.quantile((reduced - modes[:, None]) / scales[:, None], [0.025, 0.975], axis=0)
    return mode + scale * reduced, mode + scale * low, mode + scale * high


def storm_peaks(time_s: Ints, speed_ms: Floats, count: int, apart_s: int = 3 * 86400) -> Floats:
    """The `count` highest speeds that lie at least `apart_s` from any higher one that was taken, highest first."""
    left, peaks = speed_ms.copy(), list[float]()
    while len(peaks) < count and left.max() > 0:
        top = int(left.argmax())
        peaks.append(left[top])
        left[
            np.searchsorted(time_s, time_s[top] - apart_s, "right") : np.searchsorted(time_s, time_s[top] + apart_s)
        ] = 0
    return np.array(peaks)


def from_storms(peaks_ms: Floats, years: float, return_years: Floats, seed: int = 0) -> tuple[Floats, Floats, Floats]:
    """Speeds and 95% interval from independent storms, highest first; the lowest serves as the threshold.

    The squared peaks have an exponential tail, which makes the year's largest a Gumbel variable. Squares
    settle on that tail sooner than the speeds do, because wind is near a Weibull with k = 2.
    """
    squares, count = peaks_ms**2, len(peaks_ms) - 1
    scale = squares[:-1].mean() - squares[-1]
    annual_rate = -np.log(1 - 1 / return_years)
    random = np.random.default_rng(seed)
    true_rates = random.gamma(count + 1, size=(_RESAMPLES, 1)) / years
    true_scales = count / random.gamma(count, size=(_RESAMPLES, 1))
    low, high = np.quantile(true_scales * np.log(true_rates / annual_rate), [0.025, 0.975], axis=0)
    best = np.log(count / years / annual_rate)
    speeds_ms = np.sqrt(np.maximum(squares[-1] + scale * np.array([best, low, high]), 0))
    return speeds_ms[0], speeds_ms[1], speeds_ms[2]


def class_by_extreme(speed_50_year_ms: float) -> str:
    return next((name for name, (limit_ms, _) in CLASSES_MS.items() if speed_50_year_ms <= limit_ms), "S")


def class_by_mean(mean_speed_ms: float) -> str:
    return next((name for name, (_, limit_ms) in CLASSES_MS.items() if mean_speed_ms <= limit_ms), "S")
