"""Minutes within hours and seconds within minutes.

As in the Durban paper, minutes are Weibull and seconds Gaussian. Unlike there, each level keeps its parent's mean,
is correlated in time, joins its neighbours smoothly and never goes negative.
"""

import numpy as np
from scipy import special

from reportgen.models.arrays import Floats

PARTS = 60
# Of the variance within ten minutes, the share that lies between the minutes rather than inside them.
MINUTE_SHARE = 0.4
_PLACE = (np.arange(PARTS) + 0.5) / PARTS
_ARCH = _PLACE * (1 - _PLACE) / np.mean(_PLACE * (1 - _PLACE))  # 0 at both ends, with a mean of 1


class Refiner:
    """Splits each value into 60. It keeps its noise between calls, so pieces of a series join up."""

    def __init__(self, memory_steps: float, window: int, weibull: bool, random: np.random.Generator) -> None:
        """The spread that `refine` is asked for holds within `window` of the parts."""
        kernel = np.exp(-np.arange(int(5 * memory_steps)) / memory_steps)
        self._kernel, self._weibull, self._random = kernel / np.sqrt(kernel @ kernel), weibull, random
        self._tail = random.standard_normal(len(kernel) - 1)
        # Correlation and the fixed mean both take variance out of a window; a fixed trial measures how much.
        trial = np.convolve(
            np.random.default_rng(0).standard_normal(2000 * PARTS + len(kernel) - 1), self._kernel, "valid"
        )
        parts = trial.reshape(-1, PARTS)
        self._gain = 1 / np.sqrt(
            (parts - parts.mean(axis=1, keepdims=True) * _ARCH).reshape(-1, window).var(axis=1).mean()
        )

    def refine(self, parents_ms: Floats, intensity: Floats) -> Floats:
        """Parts of all parents but the first and last, which only shape the joins. `intensity` is sd over speed."""
        middle, sums = parents_ms[1:-1, None], parents_ms[1:] + parents_ms[:-1]
        # The harmonic mean is at most twice the smaller neighbour, which keeps the arch above zero.
        joins = 2 * parents_ms[1:] * parents_ms[:-1] / np.where(sums > 0, sums, 1)
        line = joins[:-1, None] * (1 - _PLACE) + joins[1:, None] * _PLACE
        base = line + (middle - line.mean(axis=1, keepdims=True)) * _ARCH
        white = np.concatenate([self._tail, self._random.standard_normal(base.size)])
        self._tail = white[base.size :]
        noise = np.convolve(white, self._kernel, "valid").reshape(base.shape)
        spread = np.clip(self._gain * intensity[1:-1, None], 1e-3, 0.6)
        if self._weibull:
            inverse_k = spread**1.086
            factor = (-special.log_ndtr(-noise)) ** inverse_k / special.gamma(1 + inverse_k)
        else:
            factor = np.maximum(1 + spread * noise, 0.02)
        parts = base * factor
        parts = np.maximum(parts + (middle - parts.mean(axis=1, keepdims=True)) * _ARCH, 0.02 * base)
        means = parts.mean(axis=1, keepdims=True)
        return np.asarray(parts * (middle / np.where(means > 0, means, 1))).ravel()


def minute_refiner(random: np.random.Generator) -> Refiner:
    return Refiner(memory_steps=5, window=10, weibull=True, random=random)


def second_refiner(random: np.random.Generator) -> Refiner:
    return Refiner(memory_steps=10, window=PARTS, weibull=False, random=random)
