"""The long-term correction of a whole distribution of speeds, from a fit to a reference in each direction sector."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from reportgen.models.arrays import Floats, Ints

SECTORS = 12
_PRIOR_RECORDS = 20  # a sector with this many records leans half on the fit to all
KNOTS = np.array([0.4, 0.8, 1.2, 1.6, 2.2])  # over the mean speed
_RATED = np.array([1.1, 1.4, 1.8, 2.3])  # over the mean speed: rated speeds that span the turbines on offer
_STIFFNESS = 0.1

# Errors of the long-term mean speed, as fractions; docs/validation.md has the back-test that they come from.
_MATCH_ERROR, _SEASON_ERROR, _SEASON_ERROR_BY_HEIGHT = 0.04, 0.033, 0.015
UNSEEN_DRIFT = 0.015
SHAPE_ERROR = 0.7  # the error in energy from the spread of the speeds, over the fit's error in their mean


@dataclass(frozen=True)
class Levels:
    """A distribution of speeds in narrow bins."""

    speed_ms: Floats
    share: Floats

    @classmethod
    def of(cls, speed_ms: Floats, weights: Floats) -> Self:
        bins = (speed_ms * (60 / (speed_ms.mean() or 1))).astype(np.int64)
        mass = np.bincount(bins, weights)
        return cls(np.bincount(bins, weights * speed_ms)[mass > 0] / mass[mass > 0], mass[mass > 0] / mass.sum())

    @property
    def mean_ms(self) -> float:
        return float(self.share @ self.speed_ms)

    def yields(self, scale_ms: float) -> Floats:
        """The mean over `scale_ms`, then the capacity factors of generic turbines."""
        of_rated = np.clip(self.speed_ms / (scale_ms * _RATED[:, None]), 0, 1)
        power = np.clip(of_rated - 0.22, 0, None) / 0.78
        power = power**2 * (1 + 1.5 * power**2 - 1.5 * power**3)  # rises like a cube and rounds off at rated speed
        return np.append(self.mean_ms / scale_ms, power @ self.share + 1e-4)


@dataclass(frozen=True)
class SpeedMap:
    """Long-term speed against measured speed: linear between its knots, and in proportion outside them."""

    knots_ms: Floats
    factors: Floats

    def __call__(self, speed_ms: Floats) -> Floats:
        mapped_ms = np.maximum.accumulate(self.knots_ms * self.factors)
        given_ms, taken_ms = ([0, *knots_ms, 1000 * knots_ms[-1]] for knots_ms in (self.knots_ms, mapped_ms))
        return np.asarray(np.interp(speed_ms, given_ms, taken_ms))


def sectors_of(direction_deg: Floats) -> Ints:
    """0 is north. Records without a direction make a sector of their own."""
    return np.nan_to_num((direction_deg * (SECTORS / 360) + 0.5) % SECTORS, nan=SECTORS).astype(np.int64)


def sector_lines(reference_ms: Floats, site_ms: Floats, sector: Ints, shrink: float = 1.0) -> tuple[Floats, Floats]:
    """Each sector's slope and offset by the variance ratio. `shrink` multiplies the slopes: r gives least squares."""
    counts = np.bincount(sector, minlength=SECTORS + 1)
    own = counts / (counts + _PRIOR_RECORDS)

    def moments(values: Floats) -> tuple[Floats, Floats]:
        mean, square = (np.bincount(sector, part, SECTORS + 1) / np.maximum(counts, 1) for part in (values, values**2))
        return own * mean + (1 - own) * values.mean(), own * (square - mean**2) + (1 - own) * values.var()

    (mean_x, variance_x), (mean_y, variance_y) = moments(reference_ms), moments(site_ms)
    slopes = shrink * np.sqrt(variance_y / variance_x)
    return slopes, mean_y - slopes * mean_x


def daytime_lift(speed_ms: Floats, month: Ints, hour: Ints) -> Floats:
    """For each record, how far its month's usual wind at that hour is above that of the stillest hour."""
    cell = (month - 1) * 24 + hour
    counts = np.bincount(cell, minlength=288)
    means = (np.bincount(cell, speed_ms, 288) / np.where(counts > 0, counts, np.inf)).reshape(12, 24)
    stillest = np.where(means > 0, means, np.inf).min(axis=1, keepdims=True)
    return np.asarray(np.maximum(means / stillest - 1, 0).ravel()[cell])


def without_daytime_lift(predicted_ms: Floats, lift: Floats, shared: Ints, site_ms: Floats) -> Floats:
    """Sunshine lifts the wind near the ground and not aloft, so a low reference overrates a tall site's summer.

    The campaign's days and nights show by how much. Half of that holds between seasons.
    """
    varying = lift[shared] - lift[shared].mean()
    slope_ms = min(float(varying @ (site_ms - predicted_ms[shared])) / (float(varying @ varying) or 1), 0)
    return np.asarray(np.maximum(predicted_ms + slope_ms / 2 * (lift - lift[shared].mean()), 0))


def long_term_factors(whole: Levels, shared: Levels, fitted_shared: Levels, fitted_long: Levels) -> Floats:
    """The factors at KNOTS that carry `whole`, the site's record, to the long term.

    The mean and each generic yield become the site's own in the shared period, times the fit's long-term figure over
    its figure in that period. So the fit's errors of shape cancel.
    """
    scale_ms = whole.mean_ms
    wanted = shared.yields(scale_ms) * fitted_long.yields(scale_ms) / fitted_shared.yields(scale_ms)

    def misses(logs: Floats) -> Floats:
        mapped = Levels(SpeedMap(KNOTS * scale_ms, np.exp(logs))(whole.speed_ms), whole.share)
        off = np.log(mapped.yields(scale_ms) / wanted)
        return np.concatenate([10 * off[:1], off[1:], _STIFFNESS * np.diff(logs)])

    logs = np.full(len(KNOTS), np.log(wanted[0]))
    for _ in range(3):  # Gauss-Newton; the problem is nearly linear
        now = misses(logs)
        slopes = np.column_stack([(misses(logs + step) - now) / 1e-4 for step in 1e-4 * np.eye(len(KNOTS))])
        logs = logs - np.clip(np.linalg.lstsq(slopes, now, rcond=None)[0], -0.2, 0.2)
    return np.asarray(np.exp(logs))


def season_imbalance(day_of_year: Ints) -> float:
    """0 for days spread evenly round the year, 0.64 for half a year, and near 1 for one season."""
    return float(np.abs(np.exp(2j * np.pi * np.unique(day_of_year) / 365.25).mean()))


def match_error(r2: float, days: int) -> float:
    """One standard deviation of the long-term mean from a fit whose daily means have this r²."""
    return float(_MATCH_ERROR * np.sqrt((1 - min(r2, 1)) * 365 / days))


def season_error(imbalance: float, height_ratio: float) -> float:
    """The same from seasons that the fit never saw. It grows as the site stands higher than the reference."""
    return float(imbalance * np.hypot(_SEASON_ERROR, _SEASON_ERROR_BY_HEIGHT * np.log(height_ratio)))


def disagreement(means_ms: Sequence[float], weights: Floats) -> float:
    """The weighted standard deviation of several estimates, as a fraction.

    It is not divided by the root of their number: what sets the references apart sets the site apart from them too.
    """
    logs, shares = np.log(means_ms), weights / weights.sum()
    return float(np.sqrt(shares @ (logs - shares @ logs) ** 2 / (1 - shares @ shares))) if len(logs) > 1 else 0.0
