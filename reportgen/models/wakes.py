"""Wakes by PyWake, solved once on a table of directions and speeds in which any record can then be looked up."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from reportgen.models.arrays import Floats, Ints
from reportgen.models.turbine import PowerCurve

SPEED_STEP_MS = 0.25
_MOST_CELLS = 20_000_000  # turbines² × directions × speeds in one call, which bounds PyWake's memory


@dataclass(frozen=True)
class Thrust:
    speed_ms: Floats
    coefficient: Floats
    is_generic: bool = False


@dataclass(frozen=True)
class WindFarm:
    """Turbines of one type. A speed-up is a turbine's free wind over the mast's."""

    x_m: Floats
    y_m: Floats
    hub_height_m: Floats
    speed_up: Floats
    rotor_diameter_m: float
    curve: PowerCurve
    thrust: Thrust


@dataclass(frozen=True)
class WakeModel:
    name: str  # park2, niayifar or turbopark
    expansion: float  # for park2
    turbulence_intensity: float  # for the other two


def _py_wake_model(farm: WindFarm, model: WakeModel) -> Any:
    import xarray
    from py_wake.deficit_models.noj import NOJLocalDeficit
    from py_wake.deficit_models.utils import ct2a_mom1d
    from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
    from py_wake.literature.turbopark import Nygaard_2022
    from py_wake.site import XRSite
    from py_wake.superposition_models import LinearSum
    from py_wake.wind_farm_models import PropagateDownwind
    from py_wake.wind_turbines import WindTurbine
    from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

    # No thrust below the table, and its last value above it: cut-out is applied later, on the real speed.
    speeds_ms = np.append(farm.thrust.speed_ms[0] - 1e-6, farm.thrust.speed_ms)
    table = PowerCtTabular(speeds_ms, farm.curve.rising_kw(speeds_ms), "kW", np.append(0, farm.thrust.coefficient))
    turbine = WindTurbine("turbine", farm.rotor_diameter_m, farm.hub_height_m[0], table)
    facts = {"P": 1.0, "TI": model.turbulence_intensity, "Speedup": ("i", farm.speed_up)}
    site = XRSite(xarray.Dataset(facts, {"i": np.arange(len(farm.x_m))}))
    if model.name == "park2":
        deficit = NOJLocalDeficit(a=[0, model.expansion], ct2a=ct2a_mom1d, use_effective_ti=False)
        return PropagateDownwind(site, turbine, deficit, superpositionModel=LinearSum())
    return {"niayifar": Niayifar_PorteAgel_2016, "turbopark": Nygaard_2022}[model.name](site, turbine)


def waked_speeds(farm: WindFarm, model: WakeModel, direction_deg: Floats, speed_ms: Floats) -> Floats:
    """The speed at each turbine, for each direction and each speed at the mast."""
    calls = min(math.ceil(len(farm.x_m) ** 2 * len(direction_deg) * len(speed_ms) / _MOST_CELLS), len(direction_deg))
    x_m, y_m = farm.x_m - farm.x_m.mean(), farm.y_m - farm.y_m.mean()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # PyWake divides by a thrust of 0, and mends the result itself
        solve = _py_wake_model(farm, model)
        parts = [
            solve(x_m, y_m, h=farm.hub_height_m, wd=directions, ws=speed_ms, return_simulationResult=False)[0]
            for directions in np.array_split(direction_deg, calls)
        ]
    return np.asarray(np.maximum(np.concatenate(parts, axis=1), 0))


def _solved_speeds(farm: WindFarm, step_ms: float) -> Floats:
    """Close together while wakes cost power, and far apart once every turbine is at its peak."""
    first_ms = max(math.ceil(farm.thrust.speed_ms[farm.thrust.coefficient > 0][0] * 2) / 2, 1)
    rated_ms = max(farm.curve.speed_reaching(0.98) / farm.speed_up.min(), first_ms)
    close_ms = np.arange(first_ms, rated_ms + 2 + step_ms, step_ms)
    return np.append(close_ms, close_ms[-1] + np.array([2, 4, 8]))


def table_speeds(farm: WindFarm) -> Floats:
    """The speeds at the mast that a table's columns stand for. Any higher one takes the last column."""
    return np.arange(0, _solved_speeds(farm, 1)[-1] + SPEED_STEP_MS, SPEED_STEP_MS)


def _interpolating(at: Floats, nodes: Floats, period: float | None = None) -> Floats:
    """The matrix that takes values at `nodes` to values at `at`, linearly."""
    return np.column_stack([np.interp(at, nodes, unit, period=period) for unit in np.eye(len(nodes))])


def over_arc(arc_deg: float) -> Floats:
    """The matrix that averages values at whole degrees over an arc around each."""
    apart_deg = np.abs((np.arange(360)[:, None] - np.arange(360) + 180) % 360 - 180)
    shares = np.clip(arc_deg / 2 + 0.5 - apart_deg, 0, 1)
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))


def efficiencies(farm: WindFarm, model: WakeModel, direction_step_deg: int, speed_step_ms: float) -> Floats:
    """Waked over free power, by turbine, whole degree, and each of `table_speeds`.

    PyWake runs at the two steps given. What is interpolated between them is the share of the speed that is left, which
    is smooth where power has corners.
    """
    solved_deg, solved_ms = np.arange(0.0, 360, direction_step_deg), _solved_speeds(farm, speed_step_ms)
    speed_ms = table_speeds(farm)
    if len(farm.x_m) == 1:
        return np.ones((1, 360, len(speed_ms)))
    waked_ms = waked_speeds(farm, model, solved_deg, solved_ms) / solved_ms @ _interpolating(speed_ms, solved_ms).T
    waked_kw = farm.curve.rising_kw(waked_ms * speed_ms)
    free_kw = farm.curve.rising_kw(farm.speed_up[:, None, None] * speed_ms)
    shares = np.minimum(np.divide(waked_kw, free_kw, out=np.ones_like(waked_kw), where=free_kw > 0), 1)
    return np.asarray(_interpolating(np.arange(360.0), solved_deg, 360) @ shares)


def with_unknown_direction(table: Floats, rose: Floats) -> Floats:
    """Adds row 360, for records without a direction: the mean over a rose of 360 weights."""
    return np.concatenate([table, np.average(table, axis=-2, weights=rose, keepdims=True)], axis=-2)


def cells(speed_ms: Floats, direction_deg: Floats, speeds: int) -> tuple[Ints, Floats]:
    """The four cells around each record in a flattened table of 361 rows by `speeds`, and their weights."""
    unknown = np.isnan(direction_deg)
    along, column = np.modf(np.minimum(speed_ms / SPEED_STEP_MS, speeds - 1 - 1e-9))
    across, row = np.modf(np.where(unknown, 0, direction_deg) % 360)
    rows = [np.where(unknown, 360, (row + ahead) % 360) * speeds + column for ahead in (0, 1)]
    index = np.array([rows[0], rows[0] + 1, rows[1], rows[1] + 1]).astype(np.int64)
    return index, np.array([(1 - across) * (1 - along), (1 - across) * along, across * (1 - along), across * along])


def look_up(table: Floats, speed_ms: Floats, direction_deg: Floats) -> Floats:
    index, weights = cells(speed_ms, direction_deg, table.shape[1])
    return np.asarray((table.ravel()[index] * weights).sum(axis=0))
