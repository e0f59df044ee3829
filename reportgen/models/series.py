"""Statistics of a time series. A series here lies on a regular grid, with NaN in its gaps."""

import numpy as np

from reportgen.models.arrays import Bools, Floats, Ints

DAYS_IN_MONTH = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
HOURS_A_YEAR = 8760


def seasonal_weights(month: Ints) -> Floats:
    """Weights that sum to 1 and give each calendar month (1 to 12) its days, however often it was measured."""
    counts = np.bincount(month - 1, minlength=12)
    weights = (DAYS_IN_MONTH / np.maximum(counts, 1))[month - 1]
    return np.asarray(weights / weights.sum())


def on_grid(position: Ints, values: Floats) -> Floats:
    """Values at whole-number positions, counted from 0, as a series with NaN between them."""
    series = np.full(position.max() + 1, np.nan)
    series[position] = values
    return series


def autocorrelation(series: Floats, lags: int) -> Floats:
    """Correlation at lags of 1 to `lags` steps, from the pairs that are truly so far apart."""
    known = ~np.isnan(series)
    anomaly = np.where(known, series - np.nanmean(series), 0)
    variance = anomaly @ anomaly / known.sum()
    complete = known.all()
    result = np.full(lags, np.nan)
    for lag in range(1, min(lags, len(series) - 1) + 1):
        pairs = len(series) - lag if complete else np.count_nonzero(known[lag:] & known[:-lag])
        if pairs and variance > 0:
            result[lag - 1] = anomaly[lag:] @ anomaly[:-lag] / pairs / variance
    return result


def equal_runs(values: Floats | Bools) -> tuple[Ints, Ints]:
    """Where each run of equal values starts, and how long it is."""
    starts = np.flatnonzero(np.concatenate([[len(values) > 0], values[1:] != values[:-1]]))
    return starts, np.diff(starts, append=len(values))


def spell_lengths(condition: Bools) -> Ints:
    """Lengths of the runs of true values. A comparison with NaN is false, so a gap ends a spell."""
    changes = np.flatnonzero(np.diff(condition, prepend=False, append=False))
    return changes[1::2] - changes[::2]


def month_hour_means(month: Ints, hour: Ints, values: Floats) -> Floats:
    """A 12 × 24 array, with NaN where there is no value."""
    cell = (month - 1) * 24 + hour
    counts = np.bincount(cell, minlength=288)
    return np.asarray(np.bincount(cell, values, 288) / np.where(counts > 0, counts, np.nan)).reshape(12, 24)


def calendar(first_s: int, steps: int, step_s: int) -> tuple[Ints, Ints]:
    """Month (1 to 12) and hour of each step from `first_s` seconds after 1970."""
    seconds = first_s + step_s * np.arange(steps, dtype=np.int64)
    day = seconds // 86400
    months = np.arange(day[0], day[-1] + 1).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) % 12 + 1
    return months[day - day[0]], (seconds - day * 86400) // 3600


def weighted_median(values: Floats, weights: Floats) -> float:
    order = np.argsort(values)
    running = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(running, running[-1] / 2)]])


def levels(values: Floats, weights: Floats, most: int) -> tuple[Floats, Floats]:
    """A distribution as at most `most` levels and their probabilities. The mean is kept."""
    distinct, group = np.unique(values, return_inverse=True)
    if len(distinct) > most:
        group = np.ceil((values - distinct[0]) / (distinct[-1] - distinct[0]) * (most - 1)).astype(np.int64)
    mass = np.bincount(group, weights)
    held = mass > 0
    means = distinct[held] if len(distinct) <= most else np.bincount(group, weights * values)[held] / mass[held]
    return means, mass[held] / mass.sum()
