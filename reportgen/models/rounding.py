"""Finds the step that a record's values were rounded to, and spreads them over it."""

import numpy as np

from reportgen.models.arrays import Floats
from reportgen.models.series import equal_runs

KNOT_MS = 1852 / 3600
COARSE_STEPS_MS = {
    1.0: "whole m/s",
    KNOT_MS: "whole knots",
    0.5: "half m/s",
    0.44704: "whole mph",
    1 / 3.6: "whole km/h",
}


def _on_grid(values: Floats, step: float, tolerance: float) -> bool:
    return bool(np.mean(np.abs(values - np.round(values / step) * step) <= tolerance) >= 0.95)


def _sample(values: Floats) -> Floats:
    positive = values[values > 0]
    return positive[:: max(len(positive) // 5000, 1)]


def speed_resolution_ms(speed_ms: Floats) -> float | None:
    """The coarse step of the speeds, or None. Archives store whole knots to 0.1 m/s, which is allowed for."""
    speeds = _sample(speed_ms)
    if len(speeds) < 10:
        return None
    in_tenths = _on_grid(speeds, 0.1, 1e-6) and len(np.unique(speeds)) >= 5
    for tolerance in (0.006, 0.06 if in_tenths else 0.006):
        for step in COARSE_STEPS_MS:
            if (step > 0.4 or tolerance < 0.01) and _on_grid(speeds, step, tolerance):
                return step
    return None


def grid_step(values: Floats, steps: tuple[float, ...]) -> float:
    """The first of `steps` that the values are multiples of, or 0."""
    sample = _sample(np.abs(values))
    if not len(sample):
        return steps[0]
    whole = _on_grid(sample, 1, 1e-6)  # loggers write the compass point 22.5° as 23
    return next((step for step in steps if _on_grid(sample, step, 0.51 if whole and step % 1 > 0.4 else 1e-6)), 0.0)


def direction_resolution_deg(direction_deg: Floats) -> float | None:
    """The step of directions that are compass points or whole degrees, or None."""
    known = direction_deg[direction_deg > 0]
    sample = _sample(known)
    for step in (45.0, 30.0, 22.5, 15.0, 11.25, 10.0, 5.0, 1.0) if len(sample) else ():
        # Values on a grid share one phase, even when an offset has turned them or 22.5° is written as 23.
        in_phase = abs(np.exp(2j * np.pi * sample / step).mean()) > 0.9
        if in_phase and len(np.unique(np.round(sample / step))) >= min(180 / step, 12):  # a few values say nothing
            return step
    return None


def _places_in_step(values: Floats) -> Floats:
    """From -½ to ½, evenly spaced among equal values, in an order that does not follow time."""
    shuffled = np.random.default_rng(0).permutation(len(values))
    order = shuffled[np.argsort(values[shuffled], kind="stable")]
    starts, sizes = equal_runs(values[order])
    places = np.empty(len(values))
    places[order] = (np.arange(len(values)) - np.repeat(starts, sizes) + 0.5) / np.repeat(sizes, sizes) - 0.5
    return places


def spread_speeds(speed_ms: Floats, step_ms: float | None) -> Floats:
    """Rounded speeds, spread evenly over the interval that each stands for. Calms stay calm."""
    if not step_ms:
        return speed_ms
    steps = np.round(speed_ms / step_ms)
    return np.where(steps > 0, (steps + _places_in_step(steps)) * step_ms, speed_ms)


def spread_directions(direction_deg: Floats, step_deg: float | None) -> Floats:
    """Rounded directions, spread evenly over the arc that each stands for."""
    if not step_deg:
        return direction_deg
    return np.asarray((direction_deg + _places_in_step(direction_deg) * step_deg) % 360)
