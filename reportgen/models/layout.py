"""Where turbines stand. x runs east and y north, in metres."""

import math

import numpy as np

from reportgen.models.arrays import Floats, Ints

MOST_TURBINES = 300  # a wake model's work grows with the square of the count
# The ellipsoid WGS 84.
_EQUATOR_M, _FLATTENING = 6_378_137.0, 1 / 298.257223563
_ECCENTRICITY_2 = _FLATTENING * (2 - _FLATTENING)
Place = tuple[float, float]  # latitude and longitude, in degrees
Point = tuple[float, float]  # x and y


def grid(count: int, rows: int, along_m: float, between_m: float, facing_deg: float) -> tuple[Floats, Floats]:
    """Rows across a wind from `facing_deg`, centred on the origin, the upwind row first. Later rows may be shorter."""
    lengths = [len(row) for row in np.array_split(np.arange(count), rows)]
    across_m = np.concatenate([np.arange(length) for length in lengths]) * along_m
    upwind_m = np.repeat(np.arange(rows), lengths) * -between_m
    across_m, upwind_m = across_m - across_m.mean(), upwind_m - upwind_m.mean()
    sine, cosine = math.sin(math.radians(facing_deg)), math.cos(math.radians(facing_deg))
    return across_m * cosine + upwind_m * sine, upwind_m * cosine - across_m * sine


def nearest_neighbours(x_m: Floats, y_m: Floats) -> tuple[Ints, Floats]:
    """For each of two or more points, the nearest other one and the distance to it."""
    distances_m = np.hypot(x_m[:, None] - x_m, y_m[:, None] - y_m)
    np.fill_diagonal(distances_m, np.inf)
    return distances_m.argmin(axis=1), distances_m.min(axis=1)


def _from_the_earths_centre(latitude_deg: Floats | float, longitude_deg: Floats | float) -> Floats:
    latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
    radius_m = _EQUATOR_M / np.sqrt(1 - _ECCENTRICITY_2 * np.sin(latitude) ** 2)
    parts = (np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude))
    return np.stack([radius_m * part for part in (*parts, (1 - _ECCENTRICITY_2) * np.sin(latitude))], axis=-1)


def local_metres(latitude_deg: Floats | float, longitude_deg: Floats | float, origin: Place) -> tuple[Floats, Floats]:
    """Positions on a map with true north up, on which bearings and distances from `origin` are right."""
    chord_m = _from_the_earths_centre(latitude_deg, longitude_deg) - _from_the_earths_centre(*origin)
    latitude, longitude = np.radians(origin)
    east = np.array([-np.sin(longitude), np.cos(longitude), 0])
    north = np.array([-np.sin(latitude) * np.cos(longitude), -np.sin(latitude) * np.sin(longitude), np.cos(latitude)])
    bearing = np.arctan2(chord_m @ east, chord_m @ north)
    arc_m = 2 * _EQUATOR_M * np.arcsin(np.minimum(np.linalg.norm(chord_m, axis=-1) / (2 * _EQUATOR_M), 1))
    return arc_m * np.sin(bearing), arc_m * np.cos(bearing)


def utm_zone(longitude_deg: float) -> int:
    return int((longitude_deg + 180) // 6) % 60 + 1


def utm_metres(place: Place, zone: int) -> Point:
    """Easting and northing in a UTM zone, by Krüger's series to second order, which is good to some centimetres."""
    latitude, longitude = math.radians(place[0]), math.radians(place[1] - (6 * zone - 183))
    third = _FLATTENING / (2 - _FLATTENING)
    eccentricity = math.sqrt(_ECCENTRICITY_2)
    isometric = math.asinh(math.tan(latitude)) - eccentricity * math.atanh(eccentricity * math.sin(latitude))
    north = math.atan2(math.sinh(isometric), math.cos(longitude))
    sphere = complex(north, math.atanh(math.sin(longitude) / math.cosh(isometric)))
    plane = sphere + (third / 2 - 2 * third**2 / 3) * np.sin(2 * sphere) + 13 * third**2 / 48 * np.sin(4 * sphere)
    scale_m = 0.9996 * _EQUATOR_M / (1 + third) * (1 + third**2 / 4)
    return float(500_000 + scale_m * plane.imag), float(10_000_000 * (place[0] < 0) + scale_m * plane.real)
