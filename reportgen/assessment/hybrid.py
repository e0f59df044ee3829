"""Wind and PV together: as if independent, and from the hours in which both were measured."""

import numpy as np
import polars as pl

from reportgen.assessment.hub import Hourly
from reportgen.assessment.site import Site, UnavailableError, annual_weights, floats
from reportgen.models import reliability, series
from reportgen.models.arrays import Floats, Ints
from reportgen.models.reliability import Farm, Indices, Levels
from reportgen.results.reliability import Case, Hybrid


def measured_sun(site: Site, hourly: Hourly) -> pl.DataFrame | None:
    """`row` (of the hourly wind) and `irradiance_wm2`, or None if the sunshine record cannot stand for the wind's."""
    start = pl.col("time_local").dt.truncate("1h") if site.row.step_s < 3600 else pl.col("time_local")
    sun = (
        site["weather"].drop_nulls("irradiance_wm2").group_by(start, maintain_order=True).agg(pl.mean("irradiance_wm2"))
    )
    both = hourly.frame.select("time_local").with_row_index("row").join(sun, on="time_local", maintain_order="left")
    if both.height < 0.5 * hourly.frame.height or hourly.step_s > 3 * 3600:
        return None
    # A logger that leaves the nights blank would make the sun seem always up.
    by_hour = np.bincount(hourly.hour[both["row"].to_numpy()], minlength=24)[np.unique(hourly.hour)]
    return both if by_hour.min() >= 0.5 * by_hour.max() else None


def assess_hybrid(site: Site, hourly: Hourly, farm: Farm, states: Ints, load: Levels) -> tuple[Hybrid, list[Case]]:
    pv, table = site.settings.pv, site.extras.irradiance_table
    if pv is None:
        raise UnavailableError("No PV system is configured. A [pv] table with area_m2 adds one.")
    sun = measured_sun(site, hourly)
    if table is not None:
        irradiance_wm2, shares = np.array(table).T
    elif sun is not None:
        rows = sun["row"].to_numpy()
        irradiance_wm2, shares = (
            floats(sun["irradiance_wm2"]),
            annual_weights(pl.Series(hourly.month[rows]), hourly.step_s),
        )
    else:
        raise UnavailableError(
            "Irradiance was not measured, by day and by night, for half of the wind's hours. "
            "pv.irradiance_table can supply it."
        )
    pv_kw = reliability.pv_power_kw(irradiance_wm2, pv.area_m2, pv.efficiency, pv.knee_wm2)
    few_loads = Levels(*series.levels(load.kw, load.probability, 40)) if pv_kw.any() else load
    independent = reliability.indices(farm, few_loads, Levels(*series.levels(pv_kw, shares, 2000)), pv.availability)
    cases = [Case("hybrid_independent", "With PV, sun and wind independent", **vars(independent))]
    joint = correlation = None
    if sun is not None:
        own = states[sun["row"].to_numpy()]
        sun_kw = reliability.pv_power_kw(floats(sun["irradiance_wm2"]), pv.area_m2, pv.efficiency, pv.knee_wm2)
        # Each state keeps its limiting probability, so the two results differ by the sun's link to the wind alone.
        weights = farm.probability[own] / np.bincount(own)[own]
        weights /= weights.sum()
        parts = [
            reliability.joint_indices(
                farm.power_kw[own],
                np.full(len(own), max(kw, 1e-12)),
                weights,
                farm.turbines,
                site.settings.turbine_availability,
                sun_kw,
                pv.availability,
            )
            for kw in few_loads.kw
        ]
        lolp, lole_h, eens_kwh = (
            few_loads.probability @ [(part.lolp, part.lole_h, part.eens_kwh) for part in parts]
        ).tolist()
        eir = max(1 - eens_kwh / series.HOURS_A_YEAR / float(load.kw @ load.probability), 0.0)
        joint = Case("hybrid_joint", "With PV, sun and wind as measured together", lolp, lole_h, eens_kwh, eir)
        cases.append(joint)
        if np.ptp(sun_kw) and np.ptp(farm.power_kw[own]):
            correlation = float(np.corrcoef(sun_kw, farm.power_kw[own])[0, 1])
    site.assume(
        "Reliability",
        f"The PV system is {pv.area_m2:,g} m² lying flat, {pv.efficiency:.0%} efficient at any temperature, "
        f"and up {pv.availability:.0%} of the time.",
        "configured",
    )
    hybrid = Hybrid(
        irradiance_source="measured" if table is None else "table",
        pv_peak_kw=pv.area_m2 * pv.efficiency,
        pv_mwh=float(shares @ pv_kw) * pv.availability * series.HOURS_A_YEAR / 1000,
        correlation=correlation,
        lolp=independent.lolp,
        eens_kwh=independent.eens_kwh,
        joint_lolp=joint.lolp if joint else None,
        joint_eens_kwh=joint.eens_kwh if joint else None,
    )
    return hybrid, cases


def hybrid_after_losses(site: Site, hourly: Hourly, farm: Farm, load_kw: Floats) -> Indices:
    """`farm` has a state for each hour, and `load_kw` a value. The sun goes with them where it was measured."""
    pv, table, up = site.settings.pv, site.extras.irradiance_table, site.settings.turbine_availability
    assert pv

    def indices(rows: Ints, weights: Floats, irradiance_wm2: Floats) -> Indices:
        pv_kw = reliability.pv_power_kw(irradiance_wm2, pv.area_m2, pv.efficiency, pv.knee_wm2)
        return reliability.joint_indices(
            farm.power_kw[rows], load_kw[rows], weights, farm.turbines, up, pv_kw, pv.availability
        )

    if (sun := measured_sun(site, hourly)) is not None:
        rows = sun["row"].to_numpy()
        weights = annual_weights(pl.Series(hourly.month[rows]), hourly.step_s)
        return indices(rows, weights, floats(sun["irradiance_wm2"]))
    irradiance_wm2, shares = np.array(table).T
    levels_wm2, shares = series.levels(irradiance_wm2, shares, 20)
    rows = np.tile(np.arange(len(load_kw)), len(shares))
    return indices(rows, np.outer(shares, farm.probability).ravel(), np.repeat(levels_wm2, len(load_kw)))
