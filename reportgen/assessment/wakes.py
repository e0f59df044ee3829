"""The wakes of the layout, in the site's own long-term speeds and directions."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from reportgen.assessment.positions import Positions
from reportgen.assessment.shear import ratio_to_hub
from reportgen.assessment.site import Concern, Site, UnavailableError, floats
from reportgen.models import layout, rounding, wakes
from reportgen.models.arrays import Floats
from reportgen.models.series import HOURS_A_YEAR
from reportgen.models.turbine import PowerCurve, generic_thrust
from reportgen.readers.turbines import CurveFile
from reportgen.results.farm import DirectionEfficiency, FarmTurbine, Wakes
from reportgen.results.shear import Shear

MODEL_NAMES = {"park2": "Park2", "niayifar": "Niayifar's model", "turbopark": "TurbOPark"}
_LAND_TURBULENCE = 0.12
_LEAST_WITH_DIRECTION, _ENOUGH_WITH_DIRECTION = 0.1, 0.6  # shares of the energy
_SLOW_RECORD_ARC_DEG = 30.0
_HEAVY_LOSS = 0.15


@dataclass(frozen=True)
class FreeWind:
    """The records as the turbines meet them."""

    speed_ms: Floats
    equivalent_ms: Floats  # corrected to the curve's air density
    direction_deg: Floats
    weights: Floats

    def yearly_mwh(self, curve: PowerCurve, speed_up: float = 1.0) -> Floats:
        """What each record adds to one turbine's year."""
        power_kw = curve.rising_kw(self.equivalent_ms * speed_up) * curve.storm_share(self.speed_ms * speed_up)
        return np.asarray(self.weights * power_kw * HOURS_A_YEAR / 1000)


@dataclass(frozen=True)
class Rose:
    shares: Floats  # of the energy, by whole degree
    arc_deg: float  # what one direction of the record stands for
    known_share: float  # of the energy that has a direction


def rose_of(site: Site, wind: FreeWind, curve: PowerCurve) -> Rose:
    known, energy_mwh = ~np.isnan(wind.direction_deg), wind.yearly_mwh(curve)
    by_degree = np.bincount(np.round(wind.direction_deg[known]).astype(int) % 360, energy_mwh[known], 360)
    arc_deg = rounding.direction_resolution_deg(wind.direction_deg) or 1.0
    arc_deg = max(arc_deg, _SLOW_RECORD_ARC_DEG) if site.row.step_s > 3 * 3600 else arc_deg
    shares = wakes.over_arc(arc_deg) @ by_degree / (by_degree.sum() or 1)
    return Rose(shares, arc_deg, float(by_degree.sum() / (energy_mwh.sum() or 1)))


def _turbulence(site: Site, shear: Shear) -> tuple[float, str]:
    """The mean intensity at the hub in the speeds at which wakes cost energy, and its source."""
    if (percent := site.settings.wakes.turbulence_pct) is not None:
        return percent / 100, "configured"
    bins = site["turbulence"].filter(pl.col("bin_ms").is_between(5, 12))
    if bins["records"].sum() < 100 or site.row.step_s < 300:  # shorter means leave out much of the variance
        return _LAND_TURBULENCE, "default"
    height_m = min(bins["height_m"].unique().sort(), key=site.distance_to_hub)
    bins = bins.filter(height_m=height_m)
    measured = float(np.average(floats(bins["mean_intensity"]), weights=floats(bins["records"])))
    # The standard deviation changes little with height, while the mean grows.
    at_hub = measured * ratio_to_hub(shear, height_m)
    return (at_hub, "measured") if 0.02 <= at_hub <= 0.4 else (_LAND_TURBULENCE, "default")


def thrust_curve(file: CurveFile | None, curve: PowerCurve, diameter_m: float) -> wakes.Thrust:
    if file is not None and file.thrust_coefficients:
        speed_ms = np.array(file.speeds_ms)
        running = speed_ms <= curve.cut_out_ms
        return wakes.Thrust(speed_ms[running], np.array(file.thrust_coefficients)[running])
    speed_ms = np.union1d(np.arange(0.5, curve.cut_out_ms, 0.5), [curve.cut_in_ms, curve.cut_out_ms])
    return wakes.Thrust(speed_ms, generic_thrust(curve, diameter_m, speed_ms), is_generic=True)


def _steps(model: str, turbines: int) -> tuple[int, float]:
    """Of direction and speed. The coarsest change a farm's loss by under 0.05 points, and save most of the time."""
    if turbines <= 30:
        return 1, 0.5
    return 1 if model == "park2" or turbines <= 50 else 2 if turbines <= 100 else 3, 1.0


def _energy_by_cell(wind: FreeWind, farm: wakes.WindFarm) -> dict[float, Floats]:
    """For each speed-up, a turbine's gross energy in each cell of the table of efficiencies."""
    speeds = len(wakes.table_speeds(farm))
    index, weights = wakes.cells(wind.equivalent_ms, wind.direction_deg, speeds)
    by_cell = {}
    for speed_up in np.unique(farm.speed_up).tolist():
        energy_mwh = np.bincount(index.ravel(), (weights * wind.yearly_mwh(farm.curve, speed_up)).ravel(), 361 * speeds)
        by_cell[speed_up] = np.asarray(energy_mwh, dtype=float).reshape(361, speeds)
    return by_cell


def _farm_table(farm: wakes.WindFarm, tables: Floats) -> Floats:
    """The turbines' efficiencies, weighted by their free power."""
    free_kw = farm.curve.rising_kw(farm.speed_up[:, None] * wakes.table_speeds(farm)) + 1e-9
    return np.asarray(np.einsum("tds,ts->ds", tables, free_kw / free_kw.sum(axis=0)))


def _by_direction(table: Floats, by_speed_mwh: Floats, rose: Floats) -> tuple[DirectionEfficiency, ...]:
    bins = wakes.over_arc(2)[::2]
    columns = (np.arange(0.0, 360, 2), bins @ table[:360] @ by_speed_mwh / by_speed_mwh.sum(), 2 * bins @ rose)
    return tuple(DirectionEfficiency(*row) for row in np.column_stack(columns).tolist())


def _turbines(positions: Positions, farm: wakes.WindFarm, gross_mwh: Floats, net_mwh: Floats) -> list[FarmTurbine]:
    nearest_d = layout.nearest_neighbours(farm.x_m, farm.y_m)[1] / farm.rotor_diameter_m
    distances_m = positions.mast_distances_m
    return [
        FarmTurbine(
            name=name,
            x_m=float(farm.x_m[index]),
            y_m=float(farm.y_m[index]),
            hub_height_m=float(farm.hub_height_m[index]),
            speed_up=float(farm.speed_up[index]),
            nearest_d=float(nearest_d[index]) if len(nearest_d) > 1 else None,
            mast_distance_m=None if distances_m is None else float(distances_m[index]),
            gross_mwh=float(gross_mwh[index]),
            wake_loss=_loss(gross_mwh[index], net_mwh[index]),
            net_mwh=float(net_mwh[index]),
        )
        for index, name in enumerate(positions.names)
    ]


def _loss(gross_mwh: float, net_mwh: float) -> float:
    return max(round(float(1 - net_mwh / gross_mwh), 12), 0.0) if gross_mwh else 0.0


def _note_assumptions(site: Site, found: Wakes, turbulence_source: str, rose: Rose) -> None:
    settings, arc_deg, known_share = site.settings.wakes, rose.arc_deg, rose.known_share
    expansion = f"Park2's wakes widen by {found.expansion:g} of their length"
    if settings.source("expansion") == "default":
        expansion += ", as is usual on land; wakes.expansion = 0.06 is often taken at sea"
    if "park2" in (found.model, found.check_model):
        site.assume("Wakes", f"{expansion}.", settings.source("expansion"))
    gaussian = MODEL_NAMES[found.check_model if found.model == "park2" else found.model]
    text = f"{gaussian} takes an ambient turbulence of {found.turbulence_intensity:.1%} at the hub."
    site.assume("Wakes", text, turbulence_source)
    if found.thrust_is_generic:
        text = "The turbine states no thrust curve, so a generic one is used; it can shift the wake loss by a tenth."
        site.assume("Wakes", text)
    if arc_deg > 1:
        site.assume("Wakes", f"Each direction of the record stands for an arc of {arc_deg:g}°.", "measured")
    if known_share < 0.99:
        text = f"{1 - known_share:.0%} of the energy has no direction, and takes the wake loss of the rest."
        site.assume("Wakes", text, "measured")
    if found.loss >= _HEAVY_LOSS and found.is_applied:
        risk = f"Wakes take {found.loss:.0%} of the energy, and {found.check_loss:.0%} by another model."
        site.concern(Concern("Wakes", risk, found.loss / 4, remedy="Try wider spacing, or fewer turbines."))
    if known_share < _ENOUGH_WITH_DIRECTION and found.is_applied:
        risk = f"The wake loss rests on directions for only {known_share:.0%} of the energy."
        site.concern(Concern("Wakes", risk, cost=found.loss / 3, remedy="Measure directions over a whole year."))


def assess_wakes(
    site: Site, wind: FreeWind, rose: Rose, positions: Positions, farm: wakes.WindFarm, shear: Shear
) -> tuple[Wakes, Floats]:
    """The result, and the farm's efficiency as a table for `wakes.look_up`."""
    if not all(wind.yearly_mwh(farm.curve, up).any() for up in (1.0, farm.speed_up.max())):
        raise UnavailableError("The wind never turns the turbines, so there are no wakes.")
    if (share := rose.known_share) < _LEAST_WITH_DIRECTION:
        lack = f"directions for only {share:.0%} of the energy" if share else "no directions"
        raise UnavailableError(f"The record has {lack}, so the layout's wakes cannot be modelled.")
    count, ups, settings, given = len(positions.names), farm.speed_up, site.settings.wakes, site.extras.layout
    turbulence, turbulence_source = _turbulence(site, shear)
    by_cell = _energy_by_cell(wind, farm)

    def solved(model: str, steps: tuple[int, float]) -> tuple[Floats, Floats]:
        """The farm's table, and each turbine's energy after wakes."""
        tables = wakes.efficiencies(farm, wakes.WakeModel(model, settings.expansion, turbulence), *steps)
        tables = wakes.with_unknown_direction(wakes.over_arc(rose.arc_deg) @ tables, rose.shares)
        return _farm_table(farm, tables), np.array(list(map(np.vdot, (by_cell[up] for up in ups), tables)))

    table, net_mwh = solved(settings.model, _steps(settings.model, count))
    check_model = "niayifar" if settings.model == "park2" else "park2"
    check_mwh, gross_mwh = solved(check_model, (3, 1.0))[1], np.array([by_cell[up].sum() for up in ups])
    turbines = _turbines(positions, farm, gross_mwh, net_mwh)
    distances_m = positions.mast_distances_m
    found = Wakes(
        model=settings.model,
        loss=_loss(gross_mwh.sum(), net_mwh.sum()),
        is_applied=site.settings.losses.wake_pct is None,
        gross_mwh=float(gross_mwh.sum()),
        net_mwh=float(net_mwh.sum()),
        check_model=check_model,
        check_loss=_loss(gross_mwh.sum(), check_mwh.sum()),
        expansion=settings.expansion,
        turbulence_intensity=turbulence,
        thrust_is_generic=farm.thrust.is_generic,
        layout=positions.origin,
        has_speed_ups=bool(given and given.speed_ups),
        closest_spacing_d=min((turbine.nearest_d for turbine in turbines if turbine.nearest_d), default=None),
        mast_x_m=positions.mast[0] if positions.mast else None,
        mast_y_m=positions.mast[1] if positions.mast else None,
        mast_distance_m=None if distances_m is None else float(distances_m.mean()),
        turbines=tuple(turbines),
        by_direction=_by_direction(table, np.sum([by_cell[up].sum(axis=0) for up in ups], axis=0), rose.shares),
    )
    if count > 1:
        _note_assumptions(site, found, turbulence_source, rose)
    return found, table
