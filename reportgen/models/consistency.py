"""Finds steps and trends in a long record of wind, and the years that suffer least from them.

Every series here has one value a month, on a grid that starts in a January, with NaN in its gaps.
"""

from dataclasses import dataclass

import numpy as np

from reportgen.models.arrays import Floats, Ints

LEAST_SIZE = 0.06  # decades of natural wind differ by less
LEAST_STEP_SCORE, LEAST_TREND_SCORE = 3.2, 2.5  # a step is sought at every month, so it needs more
LEAST_MONTHS, _MONTHS_A_SIDE = 34, 12


@dataclass(frozen=True)
class Drift:
    """The step or trend that fits a record best."""

    shape: str  # step or trend
    size: float  # in ln(speed): after less before a step, or last less first month of a trend
    score: float  # the size over its standard error
    month: int  # the first month after a step
    course: Floats  # the fitted ln(speed) of every month
    is_clear: bool

    @property
    def size_error(self) -> float:
        """A drift as large as this could hide in whichever years are kept."""
        return abs(self.size) / self.score

    @property
    def is_possible(self) -> bool:
        """Large enough to matter, and within a quarter of the score that would make it clear."""
        least_score = LEAST_STEP_SCORE if self.shape == "step" else LEAST_TREND_SCORE
        return abs(self.size) >= LEAST_SIZE and self.score >= 0.75 * least_score


def anomalies(monthly: Floats) -> Floats:
    """Each month less the mean of its calendar month."""
    known, calendar = ~np.isnan(monthly), np.arange(len(monthly)) % 12
    counts = np.maximum(np.bincount(calendar[known], minlength=12), 1)
    return np.asarray(monthly - (np.bincount(calendar[known], monthly[known], 12) / counts)[calendar])


def monthly_means(month: Ints, values: Floats, months: int, least: float) -> Floats:
    """NaN for a month with fewer than `least` values."""
    known = ~np.isnan(values)
    counts = np.bincount(month[known], minlength=months)
    return np.asarray(np.bincount(month[known], values[known], months) / np.where(counts >= least, counts, np.nan))


def weather_signs(month: Ints, direction_deg: Floats, months: int, least: float, lag: int) -> Floats:
    """Columns that tell a windy month from a still one without a speed: where the wind comes from, and how steadily."""
    angle = np.radians(direction_deg, dtype=np.float32)
    signs = [wave(harmonic * angle) for harmonic in (1, 2) for wave in (np.sin, np.cos)]
    signs.append(np.cos(angle - np.roll(angle, lag)))
    return np.column_stack([anomalies(monthly_means(month, sign, months, least)) for sign in signs])


def _unexplained(anomaly: Floats, signs: Floats) -> Floats:
    """The fit is to the changes from month to month, so that it cannot absorb a slow drift."""
    signs = np.nan_to_num(signs)
    return np.asarray(anomaly - signs @ np.linalg.lstsq(np.diff(signs, axis=0), np.diff(anomaly), rcond=None)[0])


def _fit(values: Floats, shapes: Floats) -> tuple[Floats, Floats]:
    """Least-squares sizes of the columns, and their t scores, allowing for the memory of what is left."""
    shapes, values = shapes - shapes.mean(axis=0), values - values.mean()
    inverse = np.linalg.pinv(shapes.T @ shapes)
    sizes = inverse @ shapes.T @ values
    left = values - shapes @ sizes
    squares = max(float(left @ left), 1e-12)
    memory = float(np.clip(left[1:] @ left[:-1] / squares, 0, 0.8))
    variance = squares / (len(values) - 12 - len(sizes)) * (1 + memory) / (1 - memory)
    return sizes, np.abs(sizes) / np.sqrt(variance * np.diag(inverse))


def _best_step(values: Floats) -> int:
    before = np.arange(_MONTHS_A_SIDE, len(values) - _MONTHS_A_SIDE + 1)
    sums = np.cumsum(values - values.mean())[before - 1]
    return int(before[np.argmax(sums**2 / (before * (len(values) - before)))])


def find_drift(anomaly: Floats, signs: Floats | None = None) -> Drift | None:
    """Tests monthly anomalies of ln(speed), less what the columns of `signs` explain. None if they are too few."""
    months = np.flatnonzero(~np.isnan(anomaly))
    if len(months) < LEAST_MONTHS:
        return None
    raw = anomaly[months]
    values = raw if signs is None else _unexplained(raw, signs[months])
    first_after, every = int(months[_best_step(values)]), np.arange(len(anomaly))
    shapes = np.column_stack([every >= first_after, (every - months[0]) / (months[-1] - months[0])])
    found, misfits = [], []
    for column, (name, least_score) in enumerate((("step", LEAST_STEP_SCORE), ("trend", LEAST_TREND_SCORE))):
        shape = shapes[months][:, [column]]
        (size,), (score,) = _fit(values, shape)
        # A vane that was turned moves the signs alone, so the speeds themselves must show half of the least size.
        in_speeds = _fit(raw, shape)[0][0] * np.sign(size) >= LEAST_SIZE / 2
        is_clear = bool(abs(size) >= LEAST_SIZE and score >= least_score and in_speeds)
        found.append(Drift(name, float(size), float(score), first_after, size * shapes[:, column], is_clear))
        misfits.append(len(months) * np.log(np.var(values - size * shape[:, 0]) + 1e-12))
    # The step had its date to choose, which is worth about this much likelihood.
    prefers_step = misfits[0] + 4 < misfits[1]
    best = found[not prefers_step] if found[0].is_clear == found[1].is_clear else found[found[1].is_clear]
    sizes, scores = _fit(values, shapes[months])
    if best.is_clear and scores.min() >= LEAST_TREND_SCORE:
        return Drift(best.shape, best.size, best.score, first_after, shapes @ sizes, True)
    return best


def drift_error(course: Floats, kept: Ints, shared: Ints) -> float:
    """The doubt in ln(speed) from a drift, if a fit in the months `shared` is carried to the months `kept`.

    It is the bias that the fitted course gives, and half of the course's spread, since its shape is not known.
    """
    return float(np.hypot(course[kept].mean() - course[shared].mean(), course[kept].std() / 2))


def best_years(course: Floats, known: Ints, shared: Ints, spread: float) -> tuple[int, int]:
    """The first and last year, from 0, of the run with the least error from drift and from having few years."""
    years, middle = known // 12, int(np.median(shared)) // 12

    def error(run: tuple[int, int]) -> float:
        kept = known[(years >= run[0]) & (years <= run[1])]
        if len(kept) < 22 or len(set(kept % 12)) < 12:
            return np.inf
        return drift_error(course, kept, shared) ** 2 + spread**2 * 12 / len(kept)

    runs = [(first, last) for first in range(years[0], middle + 1) for last in range(middle, years[-1] + 1)]
    return min([(int(years[0]), int(years[-1])), *runs], key=error)
