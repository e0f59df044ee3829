"""NetCDF files: the series of one grid node or station, as a table."""

import re
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from reportgen.readers.containers import check_shape
from reportgen.readers.layout import NETCDF, Layout
from reportgen.readers.names import Meaning, fold
from reportgen.readers.netcdf_axes import (
    Node,
    attribute,
    heights_of,
    nodes_by_distance,
    numbers,
    read_times,
    time_variable,
)
from reportgen.readers.netcdf_names import variable_meaning
from reportgen.readers.plausibility import without_lesser
from reportgen.readers.statements import named_kind, read_statements
from reportgen.readers.table import Table
from reportgen.readers.types import Doubt, Hints, NoRowsError, NoWindError, Quantity, UnreadableError
from reportgen.wording import listed

TIME_COLUMN = "time"
HIGHEST_LEVEL_M = 1000
_WIND = (Quantity.SPEED, Quantity.EASTWARD, Quantity.NORTHWARD)
_MONTHLY = re.compile(r"monthly[ _-]?(?:mean|averag)|tavg[mu]_|inst[mu]_|\b(?:moda|mnth|avgua|avgad|avgid)\b")


@dataclass
class Extract:
    """One node's series from one file."""

    member: str
    frame: pl.DataFrame
    layout: Layout


def is_netcdf(data: bytes) -> bool:
    return data.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n"))


def extract(data: bytes, member: str, hints: Hints) -> Extract:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of attributes that do not suit their variable's type
        import netCDF4

        try:
            with netCDF4.Dataset("upload.nc", memory=data) as dataset:
                return Extract(member, *_read(dataset, hints))
        except (OSError, RuntimeError, IndexError, KeyError, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise UnreadableError(f"the NetCDF file is damaged or cut short ({cause}). Download it again.") from error


def _read(dataset: Any, hints: Hints) -> tuple[pl.DataFrame, Layout]:
    time = time_variable(dataset)
    if not time.size:
        raise NoRowsError("it has no records yet. Download it again.")
    check_shape(time.size, 1)
    times, is_start = read_times(dataset, time)
    along = time.dimensions[0] if time.dimensions else None
    series = {
        name: variable
        for name, variable in dataset.variables.items()
        if name not in dataset.dimensions and variable is not time and np.dtype(variable.dtype).kind in "fiu"
        if along is None or along in variable.dimensions
    }
    meanings = {name: meaning for name, variable in series.items() if (meaning := variable_meaning(variable))}
    asked = {spec.partition("@")[0].casefold() for spec in (*hints.speed, *hints.direction, *hints.sensors)}
    wind = [series[name] for name, meaning in meanings.items() if meaning.quantity in _WIND]
    layout = _layout(dataset, series, wind)
    layout.stamp = "start" if is_start else None
    if wind:
        _refuse_monthly(dataset, wind, times, meanings)
    read = [name for name in series if name in meanings or name.casefold() in asked or not wind][:200]
    if not read:
        raise NoWindError(f"it has no series of numbers, only {listed(map(repr, dataset.variables), 40)}.")
    node = _node_with_values(dataset, (wind or [series[name] for name in read])[0], along, hints, layout)
    columns: dict[str, pl.Series] = {}
    for name in read:
        levels = _levels(dataset, series[name], node, along, layout)
        for height_m, values in levels:
            if height_m is not None and not 0 < height_m <= HIGHEST_LEVEL_M:
                continue
            label = name if len(levels) == 1 else f"{name}_{height_m:g}m"
            label = f"{label} " if label == TIME_COLUMN else label
            columns[label] = pl.Series(np.resize(values, len(times))).fill_nan(None)
            meaning = meanings.get(name)
            layout.meanings[label] = meaning and replace(meaning, height_m=height_m or meaning.height_m)
    if wind and not any(meaning and meaning.quantity in _WIND for meaning in layout.meanings.values()):
        raise NoWindError(
            f"its wind is on levels of {listed(set(wind[0].dimensions) - {along, *node.index})}, which are no heights "
            "above the ground. Download the wind at a height, such as the single-level wind at 100 m."
        )
    return pl.DataFrame({TIME_COLUMN: times} | columns).filter(times.is_not_null()), layout


def _layout(dataset: Any, series: dict[str, Any], wind: list[Any]) -> Layout:
    about = {key.lower(): " ".join(str(dataset.getncattr(key)).split())[:1000] for key in dataset.ncattrs()}
    layout = read_statements([f"{key} = {text}" for key, text in about.items()], Layout(NETCDF))
    layout.clock, layout.clock_is_fixed, layout.time_columns, layout.only_listed = "UTC", True, [TIME_COLUMN], True
    layout.site = replace(layout.site, timezone=None)
    text = fold(" ".join(about.values()))
    from_ecmwf = about.get("grib_centre") == "ecmf" or "grib_to_netcdf" in text
    if from_ecmwf and {"u10", "u100", "v10", "v100", "si10"} & set(series):
        layout.format, layout.kind = "ERA5 NetCDF", "modelled"
    elif "merra" in text:
        layout.format, layout.kind = "MERRA-2 NetCDF", "modelled"
    elif (
        from_ecmwf
        or "grib_centre" in about
        or {"u100", "v100"} <= set(series)
        or re.search(r"\bmodel\b", about.get("source", "").lower())
    ):
        layout.kind = "modelled"
    elif layout.kind == "measured" and (named := named_kind(fold(" ".join(attribute(v, "dataset") for v in wind)))):
        layout.kind, layout.kind_word = named
    return layout


def _refuse_monthly(dataset: Any, wind: list[Any], times: pl.Series, meanings: dict[str, Meaning]) -> None:
    days = times.drop_nulls().dt.truncate("1d").unique().sort()
    said = " ".join(str(owner.getncattr(key)) for owner in (dataset, wind[0]) for key in owner.ncattrs()).lower()
    apart = (days.diff().dt.total_days().drop_nulls() >= 28).all() if len(days) > 1 else _MONTHLY.search(said)
    if apart and any(meaning.quantity == Quantity.SPEED for meaning in meanings.values()):
        raise UnreadableError("it holds monthly means, which are too coarse to assess. Download the hourly data.")
    if apart:
        raise UnreadableError(
            "it holds monthly means of u and v. The speed of such a mean vector lies far below the mean wind. "
            "Download the hourly data."
        )


def _node_with_values(dataset: Any, variable: Any, along: str | None, hints: Hints, layout: Layout) -> Node:
    """The nearest node, passing over those that a land or sea mask leaves empty."""
    nodes, count = nodes_by_distance(dataset, variable, along, hints)
    with_values = (
        node
        for node in nodes
        if any(np.isfinite(v).any() for _, v in _levels(dataset, variable, node, along, Layout()))
    )
    node = nodes[0] if count == 1 else next(with_values, nodes[0])
    if node.latitude is not None and node.longitude is not None:
        layout.site = replace(layout.site, latitude=node.latitude, longitude=node.longitude)
        if node.distance_km is not None:
            which = f"The nearest of the file's {count:,} nodes" if count > 1 else "The file's one point"
            which += "" if node is nodes[0] else " with values"
            text = f"{which}, at {node.latitude:g}, {node.longitude:g}, is {node.distance_km:.1f} km from the station."
            layout.notices.append(layout.guessed("node", text))
    if len(node.index) > 1 and count > 1 and layout.kind == "measured":  # nothing measures on a grid
        layout.kind = "modelled"
    return node


def _levels(
    dataset: Any, variable: Any, node: Node, along: str | None, layout: Layout
) -> list[tuple[float | None, np.ndarray]]:
    """A variable's series at a node, one for each height. None if its levels are not heights."""
    others = [name for name in variable.dimensions if name not in node.index and name != along]
    sizes = {name: len(dataset.dimensions[name]) for name in others}
    vertical, heights_m = heights_of(dataset, variable, others, layout)
    members = [name for name in others if re.fullmatch("number|realization|member|ensemble.*", name)]
    if heights_m == [] or any(sizes[name] > 1 for name in others if name not in (vertical, "expver", *members)):
        return []
    if any(sizes[name] > 1 for name in members):
        layout.notices.append("The file holds an ensemble; its first member was read.")
    kept = [name for name in variable.dimensions if name in (along, vertical, "expver")]
    check_shape(int(np.prod([len(dataset.dimensions[name]) for name in kept])), 1)
    values = numbers(
        variable, tuple(slice(None) if name in kept else node.index.get(name, 0) for name in variable.dimensions)
    )
    if "expver" in kept:  # the final data, and where they do not reach yet the preliminary
        values = np.fmax.reduce(np.where(_is_first(values, kept.index("expver")), values, np.nan), kept.index("expver"))
        kept.remove("expver")
    if vertical is None:
        return [(heights_m[0] if heights_m else None, values)]
    return list(zip(heights_m or [], np.moveaxis(values, kept.index(vertical), 0), strict=True))


def _is_first(values: np.ndarray, axis: int) -> np.ndarray:
    return np.asarray(np.cumsum(np.isfinite(values), axis) == 1)


def joined(extracts: list[Extract]) -> list[Extract]:
    """Files of one node and period that hold different variables, as u and v may be, make one table."""
    by_place: dict[object, list[Extract]] = {}
    for part in extracts:
        times, site = part.frame[TIME_COLUMN], part.layout.site
        alike = by_place.setdefault((site.latitude, site.longitude, times.min(), times.max(), len(times)), [])
        if alike and set(alike[-1].frame.columns) & set(part.frame.columns) == {TIME_COLUMN}:
            alike[-1].frame = alike[-1].frame.hstack(part.frame.drop(TIME_COLUMN))
            has_wind = any(meaning and meaning.quantity in _WIND for meaning in part.layout.meanings.values())
            meanings = alike[-1].layout.meanings | part.layout.meanings
            alike[-1].layout = replace(part.layout if has_wind else alike[-1].layout, meanings=meanings)
            alike[-1].member = part.member if has_wind else alike[-1].member
        else:
            alike.append(part)
    return [part for alike in by_place.values() for part in alike]


def is_one_component(part: Extract) -> bool:
    quantities = {meaning.quantity for meaning in part.layout.meanings.values() if meaning}
    return len(quantities & set(_WIND)) == 1 and Quantity.SPEED not in quantities


def twin_name(name: str) -> str:
    """The name of the file with the other component, as vas_2020.nc for uas_2020.nc."""
    other = {"u": "v", "v": "u", "U": "V", "V": "U", "eastward": "northward", "northward": "eastward"}
    return re.sub(r"(?<![A-Za-z])[uvUV](?=(?i:wnd|wind|as|grd|[^a-z]))|eastward|northward", lambda m: other[m[0]], name)


def as_table(part: Extract) -> tuple[Table, Layout]:
    frame, layout = part.frame, part.layout
    layout.meanings = without_lesser(layout.meanings)
    quantities = {meaning.quantity for meaning in layout.meanings.values() if meaning}
    if is_one_component(part):
        raise UnreadableError(
            "it holds only one component of the wind. Put the other, of the same nodes and times, beside it under "
            "the same name with v for u, or put both into one zip archive and load that."
        )
    step_s = frame[TIME_COLUMN].diff().dt.total_seconds().median()
    if Quantity.SPEED not in quantities and step_s == 86400:
        text = "The speeds come from daily values of u and v. If those are means, they understate the wind."
        layout.doubts.append(Doubt("column", text))
    for name, meaning in layout.meanings.items():
        # An accumulation is of use only if it starts anew in each row, so that it is zero at night.
        if meaning and meaning.unit == "J/m²" and (step_s != 3600 or (frame[name] < 1).sum() < 0.15 * frame.height):
            layout.meanings[name] = None
    return Table(frame, pl.int_range(1, frame.height + 1, eager=True)), layout
