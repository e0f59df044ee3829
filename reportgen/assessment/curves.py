"""The curve that the site's turbine gets, and whether any turbine could have it."""

from dataclasses import dataclass, replace

import numpy as np

from reportgen.assessment.site import Site
from reportgen.errors import UsageError
from reportgen.models.turbine import BETZ_LIMIT, PowerCurve
from reportgen.readers.turbines import CurveFile

USUAL_CUT_OUT_MS = 25.0
_EARLY_END_MS = 18.0
_BEST_REAL_CP, _POOREST_REAL_CP = 0.55, 0.15
_RATED_MS = (6.0, 20.0)  # no turbine reaches its peak outside these
_USUAL_BEST_CP = 0.47


@dataclass(frozen=True)
class CurveFault:
    kind: str  # betz, rotor, speeds, nameplate, size or early_end
    finding: str  # a few words for the table of evidence
    text: str  # completes "The curve ..."
    remedy: str
    is_impossible: bool = False
    cost: float = 0.0  # the share of the energy at stake, roughly


def power_curve(file: CurveFile) -> PowerCurve:
    """A fall from full power to 0 is a cut-out, not a ramp, so the curve then ends at its last power."""
    speed_ms, power_kw = np.array(file.speeds_ms), np.array(file.powers_kw)
    last = int(np.flatnonzero(power_kw > 0)[-1])
    end = last + 1 if power_kw[last] >= 0.9 * power_kw.max() else len(power_kw)
    return PowerCurve(speed_ms[:end], power_kw[:end], file.air_density_kgm3)


def _rotor_fault(curve: PowerCurve, diameter_m: float) -> CurveFault | None:
    best, at_ms = curve.best_power_coefficient(diameter_m)
    claim = f"takes {best:.0%} of the wind's power at {at_ms:g} m/s with a rotor of {diameter_m:g} m"
    remedy = "Check the rotor diameter and the curve's units, and get the maker's warranted curve."
    cost = min(abs(1 - _USUAL_BEST_CP / best), 1.0) if best else 1.0
    if best > BETZ_LIMIT:
        return CurveFault(
            "betz",
            "beyond the Betz limit",
            f"is impossible: it {claim}, beyond the Betz limit of 59%",
            remedy,
            True,
            cost,
        )
    if best > _BEST_REAL_CP:
        return CurveFault(
            "rotor",
            "unlikely for its rotor",
            f"{claim}, where the best turbines reach about 50%",
            remedy,
            cost=cost / 2,
        )
    if best < _POOREST_REAL_CP:
        return CurveFault("rotor", "unlikely for its rotor", f"{claim}, where 35 to 50% is usual", remedy, cost=0.5)
    return None


def curve_faults(curve: PowerCurve, diameter_m: float | None, nameplate_kw: float | None) -> list[CurveFault]:
    """The worst comes first."""
    faults = [fault] if diameter_m and (fault := _rotor_fault(curve, diameter_m)) else []
    rated_ms = curve.speed_reaching(0.9)
    if not _RATED_MS[0] <= rated_ms <= _RATED_MS[1]:
        text = f"nears its peak at {rated_ms:g} m/s, where turbines do so at 8 to 15 m/s"
        faults.append(
            CurveFault(
                "speeds",
                "unlikely speeds",
                text,
                "Check that the curve's speeds are in m/s, or head their unit.",
                cost=0.5,
            )
        )
    if nameplate_kw and not 0.85 <= (ratio := curve.peak_kw / nameplate_kw) <= 1.1:
        text = f"peaks at {curve.peak_kw:,g} kW, against a nameplate of {nameplate_kw:,g} kW"
        remedy = "Check that the curve, its mode and turbine.rated_kw belong to one turbine."
        faults.append(
            CurveFault("nameplate", "at odds with its nameplate", text, remedy, ratio > 1.25, 1 - min(ratio, 1 / ratio))
        )
    if curve.cut_out_ms < _EARLY_END_MS:
        remedy = "Give the whole curve, or turbine.cut_out_ms to hold its last power up to the real cut-out."
        faults.append(CurveFault("early_end", "ends early", f"ends early, at {curve.cut_out_ms:g} m/s", remedy))
    return sorted(faults, key=lambda fault: (not fault.is_impossible, -fault.cost))


def size_fault(curve: PowerCurve, hub_height_m: float) -> list[CurveFault]:
    """With no rotor or nameplate to go by, only the tower can tell that MW were headed kW, or kW headed W."""
    if curve.peak_kw >= 20 or hub_height_m < 60:
        return []
    text = f"peaks at {curve.peak_kw:g} kW, which is very little for a hub at {hub_height_m:g} m"
    remedy = "Check the curve's unit of power and the hub height, or give turbine.rated_kw."
    return [CurveFault("size", "small for its hub height", text, remedy, cost=0.1)]


def fault_words(file: CurveFile) -> str:
    """The gravest fault of a library curve in a few words, or nothing."""
    faults = curve_faults(power_curve(file), file.rotor_diameter_m, file.nameplate_kw)
    return faults[0].finding if faults else ""


def ending_at(file: CurveFile, cut_out_ms: float) -> CurveFile:
    """The curve cut short, or held at its last power, so that it ends at this speed."""
    curve = power_curve(file)
    speeds_ms = (*(speed for speed in file.speeds_ms if speed < cut_out_ms and speed <= curve.cut_out_ms), cut_out_ms)

    def held(values: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(np.interp(np.minimum(speeds_ms, curve.cut_out_ms), file.speeds_ms, values).tolist())

    thrust = held(file.thrust_coefficients) if file.thrust_coefficients else ()
    return replace(file, speeds_ms=speeds_ms, powers_kw=held(file.powers_kw), thrust_coefficients=thrust)


def table_words(file: CurveFile) -> str:
    """Which of a file's tables this is, as far as the file says."""
    parts = [file.mode and f"named {file.mode!r}", file.states_density and f"for {file.air_density_kgm3:g} kg/m³"]
    return " ".join(part for part in parts if part)


def site_curve(site: Site, air_density_kgm3: float) -> CurveFile | None:
    """The file's table for the air nearest the site's, with the settings that amend it."""
    file, settings = site.extras.curve, site.settings.turbine
    if file is None:
        return None
    if tables := file.other_densities:
        file = min((file, *tables), key=lambda table: abs(table.air_density_kgm3 - air_density_kgm3))
        site.assume(
            "Turbine",
            f"Of the curve's tables for {len(tables) + 1} air densities, the one for {file.air_density_kgm3:g} kg/m³ "
            f"is used, as the nearest to the site's {air_density_kgm3:.3f}.",
            "file",
        )
    elif file.states_density or file.mode:
        source = "configured" if settings.mode or settings.curve_density_kgm3 else "file"
        site.assume("Turbine", f"The power curve is the file's table {table_words(file)}.", source)
    if settings.curve and not file.states_density:
        site.assume("Turbine", "The curve states no air density, so it is taken to be for 1.225 kg/m³.")
    for text in file.notices:
        site.assume("Turbine", text)
    given_m, own_m = settings.rotor_diameter_m, file.rotor_diameter_m
    if given_m and own_m and abs(given_m / own_m - 1) > 0.01:
        site.assume(
            "Turbine", f"The rotor is taken as {given_m:g} m, although the curve says {own_m:g} m.", "configured"
        )
    file = replace(file, rotor_diameter_m=given_m or own_m, nameplate_kw=settings.rated_kw or file.nameplate_kw)
    if settings.cut_out_ms is None:
        return file
    if settings.cut_out_ms <= (least_ms := power_curve(file).speed_reaching(0.5)):
        raise UsageError(
            f"turbine.cut_out_ms: {settings.cut_out_ms:g} m/s is below the {least_ms:g} m/s at which the curve reaches "
            "half its power. Give the speed at which the turbine stops in a storm."
        )
    return ending_at(file, settings.cut_out_ms)
