"""The farm that the settings describe, and its power in any wind."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.assessment.curves import (
    USUAL_CUT_OUT_MS,
    CurveFault,
    curve_faults,
    power_curve,
    site_curve,
    size_fault,
    table_words,
)
from reportgen.assessment.hub import Hub
from reportgen.assessment.losses import loss_table, measured_losses
from reportgen.assessment.positions import positions_for
from reportgen.assessment.shear import ratio_to_hub
from reportgen.assessment.site import Concern, Site, UnavailableError
from reportgen.assessment.wakes import FreeWind, assess_wakes, rose_of, thrust_curve
from reportgen.models.arrays import Floats
from reportgen.models.series import HOURS_A_YEAR
from reportgen.models.turbine import PowerCurve, parametric_curve
from reportgen.models.wakes import WindFarm, look_up
from reportgen.readers.turbines import CurveFile
from reportgen.results.climate import Height
from reportgen.results.farm import Wakes
from reportgen.results.shear import Shear
from reportgen.results.turbines import Loss, TurbineFacts
from reportgen.wording import counted, span_words, step_words

MIN_DAYS = 7


@dataclass(frozen=True)
class Plant:
    """Its methods take long-term speeds at the mast and the main hub height, for any number of records."""

    facts: TurbineFacts
    curve: PowerCurve
    speed_ups: Floats  # each turbine's free wind over the mast's
    corrects_density: bool
    losses: tuple[Loss, ...] = ()
    wakes: Wakes | None = None
    wake_table: Floats | None = None  # the farm's efficiency by direction and speed, if it is applied
    mast_distances_m: Floats | None = None

    @property
    def turbines(self) -> int:
        return len(self.speed_ups)

    def equivalent_ms(self, speed_ms: Floats, air_density_kgm3: Floats) -> Floats:
        return self.curve.equivalent_speed(speed_ms, air_density_kgm3) if self.corrects_density else speed_ms

    def gross_kw(self, speed_ms: Floats, air_density_kgm3: Floats, curve: PowerCurve | None = None) -> Floats:
        """One turbine at the mast, before any loss."""
        curve = curve or self.curve
        return curve.in_air(speed_ms, air_density_kgm3) if self.corrects_density else curve.at(speed_ms)

    @cached_property
    def _rising_farm(self) -> PowerCurve:
        """All turbines' way up to the peak as one curve, which spares reading the record once for each."""
        speed_ms = np.arange(0, self.curve.last_peak_ms / self.speed_ups.min() + 0.01, 0.005)
        return PowerCurve(speed_ms, self.curve.rising_kw(self.speed_ups[:, None] * speed_ms).sum(axis=0))

    def free_kw(self, speed_ms: Floats, air_density_kgm3: Floats) -> Floats:
        """The farm before any loss."""
        if not np.ptp(self.speed_ups):
            return self.turbines * self.gross_kw(speed_ms * self.speed_ups[0], air_density_kgm3)
        equivalent_ms = self.equivalent_ms(speed_ms, air_density_kgm3)
        power_kw = self._rising_farm.rising_kw(equivalent_ms)
        stormy = speed_ms * self.speed_ups.max() > self.curve.last_peak_ms
        real_ms, equivalent_ms = speed_ms[stormy], equivalent_ms[stormy]
        power_kw[stormy] = sum(
            self.curve.rising_kw(equivalent_ms * up) * self.curve.storm_share(real_ms * up) for up in self.speed_ups
        )
        return power_kw

    def waked_kw(self, speed_ms: Floats, air_density_kgm3: Floats, direction_deg: Floats) -> Floats:
        """The farm after wakes. A direction may be NaN."""
        free_kw = self.free_kw(speed_ms, air_density_kgm3)
        if self.wake_table is None:
            return free_kw * (1 - self.losses[0].share)
        return free_kw * look_up(self.wake_table, self.equivalent_ms(speed_ms, air_density_kgm3), direction_deg)

    def net_kw(self, speed_ms: Floats, air_density_kgm3: Floats, direction_deg: Floats) -> Floats:
        """The farm after all losses."""
        return self.waked_kw(speed_ms, air_density_kgm3, direction_deg) * self.kept()

    def kept(self, without: Collection[str] = ()) -> float:
        """The share that the losses leave, not counting wakes and those with these keys."""
        return math.prod(1 - loss.share for loss in self.losses[1:] if loss.key not in without)


def _curve_from_speeds(site: Site, main: Height) -> tuple[PowerCurve, str]:
    settings = site.settings.turbine
    assert settings.rated_kw and settings.cut_in_ms is not None and settings.rated_ms and settings.cut_out_ms
    if settings.shape == "weibull" and main.weibull.mle is None:
        raise UnavailableError("The Weibull-k power curve needs a Weibull fit, which this record does not give.")
    exponent = main.weibull.mle.k if settings.shape == "weibull" and main.weibull.mle else 3.0
    curve = parametric_curve(settings.rated_kw, settings.cut_in_ms, settings.rated_ms, settings.cut_out_ms, exponent)
    return curve, f"{settings.rated_kw:g} kW {'cubic' if settings.shape == 'cubic' else 'Weibull-k'} curve"


def _turbine(site: Site, main: Height, file: CurveFile | None) -> tuple[PowerCurve, TurbineFacts, list[CurveFault]]:
    settings = site.settings.turbine
    curve, name = (power_curve(file), file.name) if file else _curve_from_speeds(site, main)
    diameter_m = file.rotor_diameter_m if file else settings.rotor_diameter_m
    nameplate_kw = file.nameplate_kw if file else settings.rated_kw
    faults = curve_faults(curve, diameter_m, nameplate_kw)
    if not diameter_m and not nameplate_kw:
        faults += size_fault(curve, site.hub_height_m)
    if settings.cut_out_ms is not None:  # the user has said where it ends
        faults = [fault for fault in faults if fault.kind != "early_end"]
    if nameplate_kw and curve.peak_kw > 1.0005 * nameplate_kw:
        text = f"The curve peaks at {curve.peak_kw:g} kW, above its nameplate; the peak counts as rated power."
        site.assume("Turbine", text, "file")
    if settings.curve and not diameter_m:
        text = "The rotor's size is unknown, so the curve is not checked against it; give turbine.rotor_diameter_m."
        site.assume("Turbine", text)
    facts = TurbineFacts(
        name=name,
        source="configured" if {"model", "curve", "rated_kw"} & settings.model_fields_set else "default",
        rated_kw=max(nameplate_kw or 0, curve.peak_kw),
        rotor_diameter_m=diameter_m,
        cut_in_ms=curve.cut_in_ms,
        rated_ms=settings.rated_ms or curve.speed_reaching(0.99),
        cut_out_ms=curve.cut_out_ms,
        curve_source=file.source if file else "the three speeds of the settings",
        curve_table=(table_words(file) or None) if file else None,
        curve_density_kgm3=curve.air_density_kgm3,
        peak_power_coefficient=curve.best_power_coefficient(diameter_m)[0] if diameter_m else None,
        curve_fault=f"The curve {faults[0].text}." if faults else None,
    )
    return curve, facts, faults


def _speed_ups(site: Site, shear: Shear) -> Floats:
    layout = site.extras.layout
    if layout is None:
        return np.ones(site.settings.turbine.count)
    by_height = np.array([ratio_to_hub(shear, height_m) for height_m in layout.hub_heights_m(site.hub_height_m)])
    if not np.allclose(by_height, 1):
        text = f"The shear carries the wind from {site.hub_height_m:g} m to each turbine's own hub height."
        site.assume("Layout", text, "file")
    return np.asarray(np.round(by_height, 9) * (layout.speed_ups or 1.0))


def _note_assumptions(site: Site, hub: Hub, plant: Plant) -> None:
    facts, layout = plant.facts, site.extras.layout
    farm = f"{counted(plant.turbines, 'turbine')} of type {facts.name}"
    text = f"The farm is {farm}."
    if facts.source == "default":
        text = f"No turbine is configured, so the farm is taken to be {farm}."
    site.assume("Turbine", f"{text} Power is 0 above {facts.cut_out_ms:g} m/s, where the curve ends.", facts.source)
    lowest_m = min(layout.hub_heights_m(site.hub_height_m)) if layout else site.hub_height_m
    if facts.rotor_diameter_m and lowest_m <= facts.rotor_diameter_m / 2:
        text = (
            f"A rotor of {facts.rotor_diameter_m:g} m cannot turn on a hub at {lowest_m:g} m; the figures are notional."
        )
        site.assume("Turbine", text, facts.source)
        site.concern(Concern("Turbine", text, 0.03, remedy="Choose a taller hub or a smaller rotor."))
    if hub.step_s > 3600:
        means = f"means over {step_words(hub.step_s)}, which hide the gusts and lulls that it responds to"
        site.assume("Energy", f"The power curve is read at {means}.", "measured")
    how = "is corrected for each record's air density" if plant.corrects_density else "is not corrected for air density"
    seen = "the mast's wind times its speed-up" if layout and layout.speed_ups else "the wind of the mast"
    source = site.settings.energy.source("density_correction")
    site.assume("Energy", f"The power curve {how}, and every turbine sees {seen}.", source)


def _raise_faults(site: Site, plant: Plant, faults: list[CurveFault], wind: FreeWind) -> None:
    for fault in faults:
        text, cost, curve = fault.text, fault.cost, plant.curve
        if fault.kind == "early_end":
            beyond = (wind.speed_ms > curve.cut_out_ms) & (wind.speed_ms <= USUAL_CUT_OUT_MS)
            lost_mwh = wind.weights[beyond].sum() * curve.at(np.array(curve.cut_out_ms)) * HOURS_A_YEAR / 1000
            cost = float(lost_mwh / ((lost_mwh + wind.yearly_mwh(curve).sum()) or 1))
            text += f", which leaves out {cost:.1%} of the energy if the turbine runs on to {USUAL_CUT_OUT_MS:g} m/s"
        site.concern(
            Concern(
                "Power curve",
                f"The power curve of the {plant.facts.name} {text}.",
                cost=1.0 if fault.is_impossible else cost,  # no part of the yield can then be trusted
                allows="C" if fault.is_impossible or cost >= 0.2 else "B" if cost >= 0.02 else "A",
                finding=fault.finding,
                remedy=fault.remedy,
            )
        )


def _with_wakes(site: Site, plant: Plant, file: CurveFile | None, wind: FreeWind, shear: Shear) -> Plant:
    if site.settings.layout is None:
        site.omitted["wakes"] = "No layout is given. Name a table of turbines with --layout, or a grid under [layout]."
        return plant
    diameter_m = plant.facts.rotor_diameter_m
    assert diameter_m is not None  # a layout without it is refused when the files are read
    rose, layout = rose_of(site, wind, plant.curve), site.extras.layout
    positions = positions_for(site, diameter_m, rose.shares)
    heights_m = np.array(layout.hub_heights_m(site.hub_height_m) if layout else [site.hub_height_m] * plant.turbines)
    thrust = thrust_curve(file, plant.curve, diameter_m)
    farm = WindFarm(positions.x_m, positions.y_m, heights_m, plant.speed_ups, diameter_m, plant.curve, thrust)
    plant = replace(plant, mast_distances_m=positions.mast_distances_m)
    solved = site.attempt("wakes", lambda: assess_wakes(site, wind, rose, positions, farm, shear))
    if solved is None:
        return plant
    return replace(plant, wakes=solved[0], wake_table=solved[1] if solved[0].is_applied else None)


def plant_for(site: Site, hub: Hub, main: Height, shear: Shear) -> Plant:
    days = len(hub.speed_ms) * hub.step_s / 86400
    if days < MIN_DAYS:
        raise UnavailableError(
            f"The record holds {span_words(days)} of wind, which says nothing about a year's energy. A first figure "
            f"needs {MIN_DAYS} days, and a P90 needs twelve months, or three with a reference station."
        )
    speed_ms, density_kgm3 = hub.long_term_speed_ms, hub.air_density_kgm3
    file = site_curve(site, float(hub.weights @ density_kgm3))
    curve, facts, faults = _turbine(site, main, file)
    plant = Plant(facts, curve, _speed_ups(site, shear), site.settings.energy.density_correction)
    wind = FreeWind(speed_ms, plant.equivalent_ms(speed_ms, density_kgm3), hub.direction_deg, hub.weights)
    _note_assumptions(site, hub, plant)
    _raise_faults(site, plant, faults, wind)
    plant = _with_wakes(site, plant, file, wind, shear)
    record_mwh = hub.weights * plant.free_kw(speed_ms, density_kgm3) * HOURS_A_YEAR / 1000
    gross_mwh = float(record_mwh.sum())
    cut_out_ms = None if any(fault.kind == "early_end" for fault in faults) else curve.cut_out_ms
    measured = measured_losses(site, hub, record_mwh, cut_out_ms, file.restart_ms if file else None)
    return replace(plant, losses=loss_table(site, gross_mwh, plant.turbines, plant.wakes, measured))
