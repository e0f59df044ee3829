"""The farm that the settings describe, and the long-term wind that its turbines see."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from reportgen.assessment.hub import Hub
from reportgen.assessment.losses import loss_table
from reportgen.assessment.site import Site, UnavailableError
from reportgen.models.arrays import Floats
from reportgen.models.series import HOURS_A_YEAR
from reportgen.models.turbine import PowerCurve, parametric_curve
from reportgen.readers.turbines import CurveFile
from reportgen.results.climate import Height
from reportgen.results.long_term import LongTerm
from reportgen.results.turbines import Loss, TurbineFacts
from reportgen.wording import counted, span_words, step_words

MIN_DAYS = 7


@dataclass(frozen=True)
class Plant:
    facts: TurbineFacts
    curve: PowerCurve
    turbines: int
    long_term_factor: float
    corrects_density: bool
    losses: tuple[Loss, ...] = ()

    def gross_kw(self, speed_ms: Floats, air_density_kgm3: Floats, curve: PowerCurve | None = None) -> Floats:
        """One turbine at the mast, before any loss. Here and below, speeds are long-term ones at the hub."""
        curve = curve or self.curve
        return curve.in_air(speed_ms, air_density_kgm3) if self.corrects_density else curve.at(speed_ms)

    def free_kw(self, speed_ms: Floats, air_density_kgm3: Floats) -> Floats:
        """The farm before any loss."""
        return self.turbines * self.gross_kw(speed_ms, air_density_kgm3)

    def waked_kw(self, speed_ms: Floats, air_density_kgm3: Floats, direction_deg: Floats) -> Floats:
        """The farm after wakes. A direction may be NaN."""
        return self.free_kw(speed_ms, air_density_kgm3) * (1 - self.losses[0].share)

    def net_kw(self, speed_ms: Floats, air_density_kgm3: Floats, direction_deg: Floats) -> Floats:
        """The farm after all losses."""
        return self.waked_kw(speed_ms, air_density_kgm3, direction_deg) * self.kept()

    def kept(self, without: Collection[str] = ()) -> float:
        """The share that the losses leave, not counting wakes and those with these keys."""
        return math.prod(1 - loss.share for loss in self.losses[1:] if loss.key not in without)

    def seen_speed_ms(self, speed_ms: Floats, air_density_kgm3: Floats, curve: PowerCurve | None = None) -> Floats:
        """Measured hub speeds, as the long-term speeds at which to read the curve."""
        long_term_ms = speed_ms * self.long_term_factor
        return (
            (curve or self.curve).equivalent_speed(long_term_ms, air_density_kgm3)
            if self.corrects_density
            else long_term_ms
        )


def power_curve(file: CurveFile) -> PowerCurve:
    return PowerCurve(np.array(file.speeds_ms), np.array(file.powers_kw), file.air_density_kgm3)


def plant_for(site: Site, hub: Hub, main: Height, long_term: LongTerm | None) -> Plant:
    days = len(hub.speed_ms) * hub.step_s / 86400
    if days < MIN_DAYS:
        raise UnavailableError(
            f"The record holds {span_words(days)} of wind, which says nothing about a year's energy. A first figure "
            f"needs {MIN_DAYS} days, and a P90 needs twelve months, or three with a reference station."
        )
    settings, file = site.settings.turbine, site.extras.curve
    configured = bool({"model", "curve", "rated_kw"} & settings.model_fields_set)
    source = "configured" if configured else "default"
    if file is not None:
        curve, name, diameter_m = power_curve(file), file.name, file.rotor_diameter_m
        nameplate_kw = settings.rated_kw or file.nameplate_kw or curve.peak_kw
        for text in file.notices:
            site.assume("Turbine", text)
    else:
        assert settings.rated_kw and settings.cut_in_ms is not None and settings.rated_ms and settings.cut_out_ms
        if settings.shape == "weibull" and main.weibull.mle is None:
            raise UnavailableError("The Weibull-k power curve needs a Weibull fit, which this record does not give.")
        exponent = main.weibull.mle.k if settings.shape == "weibull" and main.weibull.mle else 3.0
        curve = parametric_curve(
            settings.rated_kw, settings.cut_in_ms, settings.rated_ms, settings.cut_out_ms, exponent
        )
        shape = "cubic" if settings.shape == "cubic" else "Weibull-k"
        name, diameter_m, nameplate_kw = f"{settings.rated_kw:g} kW {shape} curve", None, settings.rated_kw
    farm = f"{counted(settings.count, 'turbine')} of type {name}"
    text = f"The farm is {farm}." if configured else f"No turbine is configured, so the farm is taken to be {farm}."
    site.assume("Turbine", f"{text} Power is 0 above {curve.cut_out_ms:g} m/s, where the curve ends.", source)
    if curve.peak_kw > 1.0005 * nameplate_kw:
        site.assume(
            "Turbine",
            f"The curve peaks at {curve.peak_kw:g} kW, above its nameplate; the peak counts as rated power.",
            "file",
        )
    if diameter_m and settings.hub_height_m <= diameter_m / 2:
        site.assume(
            "Turbine",
            f"A rotor of {diameter_m:g} m cannot turn on a hub at {settings.hub_height_m:g} m; "
            "the figures are notional.",
            source,
        )
    if hub.step_s > 3600:
        site.assume(
            "Energy",
            f"The power curve is read at means over {step_words(hub.step_s)}, "
            "which hide the gusts and lulls that it responds to.",
            "measured",
        )
    correcting = site.settings.energy.density_correction
    how = "is corrected for each record's air density" if correcting else "is not corrected for air density"
    site.assume(
        "Energy",
        f"The power curve {how}, and every turbine sees the wind of the mast.",
        site.settings.energy.source("density_correction"),
    )
    rated_ms = settings.rated_ms if file is None and settings.rated_ms else curve.speed_reaching(0.99)
    facts = TurbineFacts(
        name=name,
        source=source,
        rated_kw=max(nameplate_kw, curve.peak_kw),
        rotor_diameter_m=diameter_m,
        cut_in_ms=curve.cut_in_ms,
        rated_ms=rated_ms,
        cut_out_ms=curve.cut_out_ms,
    )
    plant = Plant(facts, curve, settings.count, long_term.factor if long_term else 1.0, correcting)
    gross_mwh = float(hub.weights @ plant.free_kw(hub.long_term_speed_ms, hub.air_density_kgm3)) * HOURS_A_YEAR / 1000
    return replace(plant, losses=loss_table(site, gross_mwh))
