"""The default model of synthetic wind: it keeps the seasons, the daily cycle, and the memory of several days.

A driving series is mapped, step by step, through the measured distribution of its month and hour. The driver is the
sum of a slow and a fast Gaussian series, whose autocorrelation is chosen so that the mapped series has the record's.
A purely Gaussian driver makes too many brief lulls and too many day-long ones. Two numbers are therefore tuned on a
fixed trial run until both match the record: how smooth the first hours are, and how much the slow series is skewed.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.hermite_e import hermevander
from scipy import special

from reportgen.models import series
from reportgen.models.arrays import Bools, Floats, Ints

LULL_MS, LONG_LULL_H = 4.0, 24
_Z = np.linspace(-4.5, 4.5, 181)
_Z_WEIGHTS = np.exp(-(_Z**2) / 2) / np.exp(-(_Z**2) / 2).sum()
_ORDERS = np.arange(9)
_HERMITE = hermevander(_Z, 8) * _Z_WEIGHTS[:, None] / np.sqrt(special.factorial(_ORDERS))
_BLOCK, _BLEND = 2**17, 512  # steps made at once, and shared by two blocks
_FITTED_LAGS_H, _JUDGED_LAGS_H = 120, 72
_SLOW_PERIOD_H = 60  # swings longer than this go to the slow series


@dataclass(frozen=True)
class Driver:
    """`power` has two rows, slow and fast: the share of the variance at each frequency."""

    power: Floats
    skew: float

    def combine(self, slow: Floats, fast: Floats) -> Floats:
        """The driver from two series of unit variance."""
        if abs(self.skew) > 1e-3:
            mean = math.exp(self.skew**2 / 2)
            slow = (np.exp(self.skew * slow) - mean) / (math.copysign(mean, self.skew) * math.sqrt(mean**2 - 1))
        return math.sqrt(self.power[0].sum()) * slow + math.sqrt(self.power[1].sum()) * fast

    @cached_property
    def amplitude(self) -> Floats:
        return np.asarray(np.sqrt(self.power * _BLOCK / (2 * self.power.sum(axis=1, keepdims=True))))

    @cached_property
    def quantiles(self) -> Floats:
        """The driver's value at each normal score of _Z."""
        centres, spread = self.combine(_Z, np.zeros(1)), math.sqrt(self.power[1].sum())
        middle = np.sort(centres)
        trials = middle[::2] + spread * _Z[::2]
        below = special.ndtr((trials[:, None] - centres) / spread) @ _Z_WEIGHTS
        return np.interp(_Z, special.ndtri(np.clip(below, 1e-15, 1 - 1e-15)), trials)

    def autocorrelation(self, speed_ms: Floats, lags: int) -> Floats:
        """That of the driver mapped through one distribution, given by its speeds at _Z."""
        mapped = np.interp(self.combine(_Z[:, None], _Z[None, :]), self.quantiles, speed_ms)
        terms = (_HERMITE.T @ mapped @ _HERMITE) ** 2
        terms[0, 0] = 0
        covariance = np.fft.irfft(self.power)
        slow, fast = (covariance[:, 1 : lags + 1] / covariance[:, :1])[:, :, None] ** _ORDERS
        return np.asarray(np.einsum("lj,jk,lk->l", slow, terms, fast) / max(terms.sum(), 1e-12))


@dataclass(frozen=True)
class WeatherModel:
    speed_ms: Floats  # for each of 288 months and hours, the speed at each normal score of _Z
    driver: Driver


def _marginals(speed_ms: Floats, month: Ints, hour: Ints) -> Floats:
    """Each cell takes its shape from the five hours around it, then its own mean and its month's mean cube."""
    table = np.empty((12, 24, len(_Z)))
    probabilities, fullest = special.ndtr(_Z), np.bincount(month).max()
    for index in range(12):
        own = month == index + 1
        own = own if own.sum() >= min(0.2 * fullest, 120) else np.ones(len(month), bool)
        order = np.argsort(speed_ms[own])
        speeds, hours = speed_ms[own][order], hour[own][order]
        counts = np.bincount(hours, minlength=24)
        means = np.where(counts >= 3, np.bincount(hours, speeds, 24) / np.maximum(counts, 1), speeds.mean())
        for at in range(24):
            near = speeds[((np.arange(24) - at + 2) % 24 <= 4)[hours]]
            near = near if len(near) >= 20 else speeds
            table[index, at] = np.interp(probabilities, (np.arange(len(near)) + 0.5) / len(near), near)
        low, high, cubes = 0.8, 1.25, (speeds**3).sum()
        for _ in range(12):
            power = (low + high) / 2
            bent = table[index] ** power
            bent *= (means / np.maximum(bent @ _Z_WEIGHTS, 1e-12))[:, None]
            low, high = (low, power) if counts @ ((bent * bent * bent) @ _Z_WEIGHTS) > cubes else (power, high)
        table[index] = bent
    return table


def _gaussian_autocorrelation(table: Floats, measured: Floats, hours: Ints, step_h: int) -> Floats:
    """The autocorrelation that a Gaussian driver needs to give the measured one, by Hermite expansion."""
    terms = table @ _HERMITE
    weights = series.DAYS_IN_MONTH / 365 / len(hours)
    mean_ms = weights @ terms[:, hours, 0].sum(axis=1)
    variance = weights @ (table[:, hours] ** 2 @ _Z_WEIGHTS).sum(axis=1) - mean_ms**2
    trials = np.linspace(-0.5, 1, 301)
    powers, needed = trials[:, None] ** _ORDERS, []
    for lag, target in enumerate(measured, 1):
        products = np.einsum("m,mhk,mhk->k", weights, terms[:, hours], terms[:, (hours + lag * step_h) % 24])
        needed.append(np.interp(target, np.maximum.accumulate((powers @ products - mean_ms**2) / variance), trials))
    return np.array(needed)


def _shapes(lag_h: Floats) -> Floats:
    """Valid autocorrelation functions, one a row. Any mix with weights of 0 or more is valid too."""
    rough = [np.exp(-lag_h / tau) for tau in (0.2, 1.5, 4, 10, 24, 60, 150)]
    smooth = [(1 + lag_h / tau) * np.exp(-lag_h / tau) for tau in (0.5, 1, 2, 4, 8, 16, 32)]
    waves = ((12, 24), (24, 24), (24, 150), (48, 24), (96, 40), (160, 60))
    return np.array(
        [*rough, *smooth, *(np.cos(2 * np.pi * lag_h / period) * np.exp(-lag_h / tau) for period, tau in waves)]
    )


def _spectra(step_h: int) -> Floats:
    """Each shape's share of the variance by frequency. They are smooth, so a coarse transform will do."""
    one_side = _shapes(step_h * np.arange(8193.0))
    coarse = np.maximum(np.fft.rfft(np.hstack([one_side, one_side[:, -2:0:-1]])).real, 0)
    spectra = np.array([np.interp(np.linspace(0, 8192, _BLOCK // 2 + 1), np.arange(8193), row) for row in coarse])
    spectra[:, :3] = 0  # no drift over decades, so that a long run keeps the record's mean
    return np.asarray(spectra / spectra.sum(axis=1, keepdims=True))


def lull_statistics(is_lull: Bools, known: int, step_h: float) -> tuple[float, float]:
    """Mean length in hours of the spells, and the share of `known` steps in those of a day or more."""
    lengths = series.spell_lengths(is_lull)
    if not len(lengths):
        return math.nan, 0.0
    return float(lengths.mean() * step_h), float(lengths[lengths * step_h >= LONG_LULL_H].sum() / known)


def _driver_maker(table: Floats, speed_ms: Floats, hours: Ints, step_h: int) -> Callable[[Floats], Driver]:
    """A function from (smoothing, skew) to the driver that best keeps the record's autocorrelation."""
    from scipy.optimize import nnls

    lag_h = step_h * np.arange(1.0, max(_FITTED_LAGS_H // step_h, 5) + 1)
    measured = series.autocorrelation(speed_ms, len(lag_h))
    target = _gaussian_autocorrelation(table, np.nan_to_num(measured), hours, step_h)
    emphasis = np.where(lag_h <= _JUDGED_LAGS_H, 1.0, 0.4) * ~np.isnan(measured)
    emphasis[0] = 30  # the first lag alone sets how often the wind crosses a threshold
    shapes, spectra = _shapes(lag_h).T, _spectra(step_h)
    system = np.vstack([shapes * emphasis[:, None], np.full(shapes.shape[1], 300.0)])
    slow = 1 / (1 + (np.fft.rfftfreq(_BLOCK, step_h) * max(_SLOW_PERIOD_H, 4 * step_h)) ** 4)
    typical_ms = table[:, hours].mean(axis=(0, 1))

    def power_for(wanted: Floats) -> Floats:
        weights, _ = nnls(system, np.append(wanted * emphasis, 300.0), maxiter=1000)
        return np.asarray(weights / weights.sum() @ spectra * np.array([slow, 1 - slow]))

    def driver(tuning: Floats) -> Driver:
        wanted = target + tuning[0] * (1 - target[0]) * np.exp(-(lag_h - step_h) / 2)
        power = power_for(wanted)
        plain, skewed = (Driver(power, skew).autocorrelation(typical_ms, len(lag_h)) for skew in (0.0, tuning[1]))
        return Driver(power_for(np.minimum(wanted + plain - skewed, 0.999)), float(tuning[1]))

    return driver


def fit_weather_model(speed_ms: Floats, first_s: int, step_s: int) -> WeatherModel:
    """`speed_ms` lies on a regular grid of whole hours from `first_s` (local time), with NaN in its gaps."""
    step_h, known = max(step_s // 3600, 1), ~np.isnan(speed_ms)
    month, hour = series.calendar(first_s, len(speed_ms), step_s)
    table = _marginals(speed_ms[known], month[known], hour[known])
    driver_for = _driver_maker(table, speed_ms, np.unique(hour), step_h)
    table = table.reshape(288, -1)
    goal = np.array(lull_statistics(speed_ms < LULL_MS, int(known.sum()), step_h))
    if math.isnan(goal[0]):
        return WeatherModel(table, driver_for(np.zeros(2)))
    thresholds = np.array([np.interp(LULL_MS, row + 1e-9 * _Z, _Z, left=-9, right=9) for row in table] + [-9])
    months, hours = series.calendar(first_s, 4 * _BLOCK, step_s)
    present = np.resize(known, 4 * _BLOCK)  # the record's gaps cut its spells short, so they cut the trial's too
    cells = np.where(present, (months - 1) * 24 + hours, 288)
    noise = np.fft.rfft(np.random.default_rng(0).standard_normal((2, 4, _BLOCK), dtype=np.float32))
    floor = np.array([1e-9, 2 * LONG_LULL_H / step_h / known.sum()])  # two long lulls more or less are chance

    def misses(tuning: Floats) -> Floats:
        driver = driver_for(tuning)
        values = driver.combine(*np.fft.irfft(noise * driver.amplitude[:, None].astype(np.float32)).reshape(2, -1))
        limits = np.interp(thresholds, _Z, driver.quantiles, left=-np.inf, right=np.inf)
        found = np.nan_to_num(lull_statistics(values < limits[cells], int(present.sum()), step_h))
        return np.array([*np.log((found + floor) / (goal + floor)) / [0.02, 0.05], *(0.7 * tuning)])

    return WeatherModel(table, driver_for(_tuned(misses)))


def _tuned(misses: Callable[[Floats], Floats]) -> Floats:
    """Broyden's method on two numbers. The first differences are wide, because the misses come from counts."""
    tuning = np.array([0.2, 0.2])
    now = misses(tuning)
    slopes = np.array([(misses(tuning + nudge) - now) / 0.15 for nudge in 0.15 * np.eye(2)]).T
    for _ in range(6):
        trial = np.clip(tuning + np.clip(np.linalg.lstsq(slopes, -now)[0], -0.4, 0.4), [-1, -0.6], [0.9, 1.0])
        step = trial - tuning
        if np.abs(now[:2]).max() < 0.6 or np.abs(step).max() < 0.01:
            break
        missed = misses(trial)
        slopes += np.outer(missed - now - slopes @ step, step) / (step @ step)
        if missed @ missed < now @ now:
            tuning, now = trial, missed
    return tuning


class WeatherSpeeds:
    """Draws from a fitted model, in blocks that blend into each other."""

    def __init__(self, model: WeatherModel, random: np.random.Generator) -> None:
        self._model, self._random = model, random
        self._waiting = self._block()

    def _block(self) -> Floats:
        return np.fft.irfft(np.fft.rfft(self._random.standard_normal((2, _BLOCK))) * self._model.driver.amplitude)

    def speeds(self, month: Ints, hour: Ints) -> Floats:
        while self._waiting.shape[1] < len(month) + _BLEND:
            block, turn = self._block(), np.linspace(0, np.pi / 2, _BLEND)
            block[:, :_BLEND] = np.cos(turn) * self._waiting[:, -_BLEND:] + np.sin(turn) * block[:, :_BLEND]
            self._waiting = np.hstack([self._waiting[:, :-_BLEND], block])
        driver = self._model.driver
        values, self._waiting = driver.combine(*self._waiting[:, : len(month)]), self._waiting[:, len(month) :]
        place = np.minimum(np.interp(values, driver.quantiles, np.arange(len(_Z))), len(_Z) - 1.000001)
        below = place.astype(np.int64)
        table, cell = self._model.speed_ms.ravel(), ((month - 1) * 24 + hour) * len(_Z) + below
        return np.asarray(table[cell] + (place - below) * (table[cell + 1] - table[cell]))
