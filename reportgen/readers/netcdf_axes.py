"""The axes of a NetCDF variable, by the CF conventions: time, position and height."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import polars as pl

from reportgen.readers.layout import Layout
from reportgen.readers.types import Doubt, Hints, NoWindError, UnreadableError
from reportgen.wording import listed

EARTH_RADIUS_KM = 6371.0
FARTHEST_NODE_KM = 300.0  # more than half the diagonal of the coarsest reanalysis, at 2.5 degrees
_NODES_TRIED = 25
_SECONDS_IN: dict[str, float] = {"day": 86400, "hour": 3600, "hr": 3600, "minute": 60, "min": 60, "second": 1, "sec": 1}
_SECONDS_IN |= {"millisecond": 1e-3, "microsecond": 1e-6, "nanosecond": 1e-9}


@dataclass(frozen=True)
class Node:
    index: dict[str, int]  # by dimension
    latitude: float | None = None
    longitude: float | None = None
    distance_km: float | None = None  # from the station


def attribute(variable: Any, name: str) -> str:
    return str(variable.getncattr(name)).strip() if name in variable.ncattrs() else ""


def numbers(variable: Any, where: Any = Ellipsis) -> np.ndarray:
    """Unpacked values, with NaN for the missing."""
    return np.asarray(np.ma.filled(np.ma.asarray(variable[where]).astype(float), np.nan))


def time_variable(dataset: Any) -> Any:
    timed = [v for v in dataset.variables.values() if " since " in attribute(v, "units").lower() and v.ndim <= 1]
    if not timed:
        raise NoWindError(
            f"it has no time axis with units such as 'hours since 1900-01-01' among "
            f"{listed(map(repr, dataset.variables), 40)}. Export one point's series as CSV."
        )
    return max(timed, key=lambda v: (v.size, v.name == "valid_time", v.name in dataset.dimensions))


def _dates(seconds: np.ndarray, origin: str, calendar: Any) -> list[datetime]:
    import netCDF4

    dates: Any = netCDF4.num2date(seconds, f"seconds since {origin}", calendar)
    return [datetime(*date.timetuple()[:6]) for date in dates]


def read_times(dataset: Any, time: Any) -> tuple[pl.Series, bool]:
    """The times in UTC, and whether they are known to start their intervals."""
    counts, bounds = np.atleast_1d(numbers(time)), dataset.variables.get(attribute(time, "bounds"))
    has_bounds = bounds is not None and bounds.shape == (len(counts), 2) and np.isfinite(numbers(bounds)).all()
    counts = numbers(bounds).min(axis=1) if has_bounds else counts
    unit, _, origin = re.sub(r"(?i) since ", " since ", attribute(time, "units")).partition(" since ")
    calendar = attribute(time, "calendar").lower() or "standard"
    try:
        seconds = counts * _SECONDS_IN[unit.lower().removesuffix("s")]
        first = np.floor(np.nanmin(seconds))
        if calendar in ("standard", "gregorian", "proleptic_gregorian"):
            start = _dates(np.array([first]), origin, calendar)[0]
            elapsed = pl.Series(np.round((seconds - first) * 1e6)).cast(pl.Int64, strict=False)
            times = (elapsed.cast(pl.Duration("us")) + start).dt.round("1s")
        else:
            times = pl.Series(_dates(np.round(seconds), origin, calendar))
    except (KeyError, ValueError, OverflowError, TypeError, AttributeError) as error:
        raise UnreadableError(
            f"its times, in {attribute(time, 'units')!r} on the {calendar} calendar, are not dates of the real "
            "calendar. Download hourly data with real dates."
        ) from error
    # Hours or days in single precision miss their minute by some seconds.
    minutes = times.dt.round("1m")
    is_coarse = time.dtype == np.float32 and minutes.n_unique() == times.n_unique()
    return (minutes if is_coarse else times), bool(has_bounds)


def _coordinate(dataset: Any, variable: Any, along: str | None, word: str, side: str) -> Any:
    for candidate in dataset.variables.values():
        is_named = re.fullmatch(rf"(?:x|nav_|station_)?{word[:3]}(?:g|{word[3:]})?(?:_0)?", candidate.name.lower())
        is_marked = attribute(candidate, "standard_name") == word
        if (is_named or is_marked) and set(candidate.dimensions) <= {*variable.dimensions, along}:
            return candidate
    units = (f"degrees_{side}", f"degree_{side}")
    return next(
        (v for v in dataset.variables.values() if v.name in variable.dimensions and attribute(v, "units") in units),
        None,
    )


def _spread(coordinate: Any, along: str | None, dimensions: list[str]) -> np.ndarray:
    """A coordinate's values, shaped to broadcast over the given dimensions."""
    own = [name for name in coordinate.dimensions if name != along]
    values = numbers(coordinate, tuple(0 if name == along else slice(None) for name in coordinate.dimensions) or ...)
    ordered = values.transpose([own.index(name) for name in dimensions if name in own])
    return np.expand_dims(ordered, tuple(n for n, name in enumerate(dimensions) if name not in own))


def distance_km(latitude: Any, longitude: Any, to_latitude: float, to_longitude: float) -> np.ndarray:
    """Along a great circle."""
    north, east = np.radians(to_latitude - latitude), np.radians(to_longitude - longitude)
    share = (
        np.sin(north / 2) ** 2 + np.cos(np.radians(latitude)) * np.cos(np.radians(to_latitude)) * np.sin(east / 2) ** 2
    )
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(share, 1))))


def nodes_by_distance(dataset: Any, variable: Any, along: str | None, hints: Hints) -> tuple[list[Node], int]:
    """The few nodes nearest the station, and how many the file has."""
    axes = [_coordinate(dataset, variable, along, *words) for words in (("latitude", "north"), ("longitude", "east"))]
    if axes[0] is None or axes[1] is None:
        return [Node({})], 1
    dimensions = [name for name in variable.dimensions if name != along and any(name in a.dimensions for a in axes)]
    latitudes, longitudes = np.broadcast_arrays(*(_spread(axis, along, dimensions) for axis in axes))
    longitudes = (longitudes + 180) % 360 - 180
    if not np.isfinite(latitudes + longitudes).any():
        return [Node({})], 1
    extent = (
        f"latitudes {np.nanmin(latitudes):g} to {np.nanmax(latitudes):g} and "
        f"longitudes {np.nanmin(longitudes):g} to {np.nanmax(longitudes):g}"
    )
    distances = None
    if hints.latitude is not None and hints.longitude is not None:
        distances = distance_km(latitudes, longitudes, hints.latitude, hints.longitude)
        if latitudes.size > 1 and np.nanmin(distances) > FARTHEST_NODE_KM:
            raise UnreadableError(
                f"its nearest node is {np.nanmin(distances):,.0f} km from the station at {hints.latitude:g}, "
                f"{hints.longitude:g}: it covers {extent}. Check the signs of --latitude and --longitude."
            )
    elif latitudes.size > 1:
        raise UnreadableError(
            f"it holds {latitudes.size:,} nodes, at {extent}. Give the station's position with --latitude and "
            "--longitude, and the nearest node is read."
        )
    nodes = []
    for flat in [0] if distances is None else np.argsort(distances, axis=None, kind="stable")[:_NODES_TRIED]:
        at = np.unravel_index(flat, latitudes.shape)
        position = (round(float(degrees[at]), 4) for degrees in (latitudes, longitudes))
        index = dict(zip(dimensions, map(int, at), strict=True))
        nodes.append(Node(index, next(position), next(position), None if distances is None else float(distances[at])))
    return nodes, latitudes.size


def _in_metres(variable: Any) -> bool:
    unit = attribute(variable, "units").lower()
    is_named = bool(re.match("height|z$|hgt", variable.name.lower()))
    return bool(re.match(r"m(?:et(?:er|re)s?)?(?![a-z/])", unit)) or (not unit and is_named)


def heights_of(dataset: Any, variable: Any, others: list[str], layout: Layout) -> tuple[str | None, list[float] | None]:
    """The vertical dimension, and the heights. These are None if unstated, and empty on pressure levels."""
    attached = [
        dataset.variables[name]
        for name in (*others, *attribute(variable, "coordinates").split())
        if name in dataset.variables
    ]
    depth = dataset.variables.get("DEPH")
    if depth is not None and depth.ndim == 2 and depth.dimensions[1] in others:
        # Copernicus Marine's buoys give each record its own depths, which are negative above the sea.
        return depth.dimensions[1], [round(-float(depth_m), 2) for depth_m in np.nanmedian(numbers(depth), axis=0)]
    on_dimension = [v for v in dataset.variables.values() if v.ndim == 1 and v.dimensions[0] in others]
    for axis in (*attached, *on_dimension):
        words = f"{axis.name} {attribute(axis, 'standard_name')} {attribute(axis, 'long_name')}".lower()
        if re.fullmatch("hpa|pa|millibars?|mb", attribute(axis, "units").lower()):
            return None, []
        is_level = axis.dimensions != () and axis.ndim == 1 and axis.dimensions[0] in others
        above_sea = bool(re.search("altitude|sea level|depth", words)) and "ground" not in words
        if _in_metres(axis) and (is_level or (axis.ndim == 0 and re.search(r"height|^z ", words) and not above_sea)):
            heights_m = [round(abs(float(height)), 2) for height in np.atleast_1d(numbers(axis))]
            if not all(0 < height_m < 20_000 for height_m in heights_m) and len(heights_m) == 1:
                return None, None
            if above_sea:
                text = f"The levels of {axis.name} may count from the sea, but were taken as heights above the ground."
                layout.doubts.append(Doubt("column", f"{text} --speed COLUMN@HEIGHT sets a height."))
            return (axis.dimensions[0] if is_level else None), heights_m
    return None, None
