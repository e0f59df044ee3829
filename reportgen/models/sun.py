"""Gives a distribution of irradiance an order in time."""

import numpy as np

from reportgen.models.arrays import Floats

_CLOUD_DAYS = 3


def sine_of_elevation(solar_s: Floats, latitude: float) -> Floats:
    """sin φ sin δ + cos φ cos δ cos ω, at seconds of solar time since 1970."""
    days, latitude_rad = solar_s / 86400, np.radians(latitude)
    declination = -np.radians(23.44) * np.cos(2 * np.pi * (days + 10) / 365.2422)
    return np.asarray(
        np.sin(latitude_rad) * np.sin(declination)
        - np.cos(latitude_rad) * np.cos(declination) * np.cos(2 * np.pi * days)
    )


def in_order_of_time(
    levels_wm2: Floats, shares: Floats, solar_s: Floats, latitude: float, random: np.random.Generator
) -> Floats:
    """Deals the levels, each with its share, to the times: the higher the sun and the clearer the day, the more."""
    spell = ((solar_s // 86400 - solar_s.min() // 86400) // _CLOUD_DAYS).astype(np.int64)
    brightness = sine_of_elevation(solar_s, latitude) * random.uniform(0.3, 1, spell.max() + 1)[spell]
    ranks = np.argsort(np.argsort(brightness, kind="stable"), kind="stable")
    rising = np.argsort(levels_wm2)
    below = np.cumsum(shares[rising])
    return np.asarray(levels_wm2[rising][np.searchsorted(below, (ranks + 0.5) / len(ranks) * below[-1])])
