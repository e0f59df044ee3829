"""The 50-year wind, the site's indicative class, and the turbines that suit it."""

import math
import re
from dataclasses import dataclass

import numpy as np
import polars as pl

from reportgen.assessment.curves import fault_words, power_curve
from reportgen.assessment.hub import Hub
from reportgen.assessment.plant import Plant
from reportgen.assessment.site import Site, UnavailableError, floats, missing_months
from reportgen.models import extremes, series, weibull
from reportgen.models.arrays import Floats
from reportgen.models.distributions import Fit
from reportgen.models.shear import speed_ratio
from reportgen.models.turbine import PowerCurve
from reportgen.readers.turbines import commercial_turbines
from reportgen.results.climate import Height, Turbulence
from reportgen.results.long_term import LongTerm
from reportgen.results.shear import Shear
from reportgen.results.turbines import Candidate, ExtremeWind, Matching, Peak, RejectedCurve, ReturnLevel, SpeedRange
from reportgen.wording import step_words

_RETURN_YEARS = np.array([1.2, 1.5, 2, 3, 5, 10, 20, 50, 100])
_YEARS_FOR_MAXIMA, _STORMS_A_YEAR, _FEWEST_STORMS = 10, 8, 15
# Rated power per swept area, in W/m², from which turbines are usually built for each class.
_CLASS_BY_SPECIFIC_POWER = {"I": 340, "II": 270, "III": 0}
_CLASS_NAMES = {"1": "I", "2": "II", "3": "III", "I": "I", "II": "II", "III": "III"}
_CATEGORIES = "CBAS"  # of turbulence, from the mildest


def assess_extremes(site: Site, hub: Hub, shear: Shear, long_term: LongTerm | None) -> ExtremeWind:
    step_s = site.row.step_s
    if step_s > 3600:
        raise UnavailableError(
            f"Means over {step_words(step_s)} hide the peaks of storms; hourly or faster data are needed."
        )
    if site.row.kind == "typical_year":
        raise UnavailableError("A typical year is chosen to avoid extremes, so it says nothing about the 50-year wind.")
    level = site.levels[site.main_height_m]
    if not site.has_year or missing_months(level["month"], step_s):  # filled records do not count here
        raise UnavailableError("The 50-year wind needs a whole year, so that the stormy season is in the record.")
    if step_s < 600:  # the classes are defined on ten-minute means
        level = level.group_by(pl.col("time_utc").dt.truncate("10m"), maintain_order=True).agg(
            pl.mean("speed_ms"), pl.first("year")
        )
        step_s = 600
    # A month's exponent mostly reflects its calm nights, so storms are carried up by the overall one.
    level = level.with_columns(pl.col("speed_ms") * speed_ratio(site.main_height_m, site.hub_height_m, shear.alpha))
    years = level.height * step_s / 86400 / 365.25
    maxima = (
        level.group_by("year").agg(pl.max("speed_ms"), pl.len()).filter(pl.col("len") * step_s >= 0.8 * 365 * 86400)
    )
    if maxima.height >= _YEARS_FOR_MAXIMA:
        method, peaks_ms = "annual_maxima", np.sort(floats(maxima["speed_ms"]))[::-1]
        speeds = extremes.from_annual_maxima(peaks_ms, _RETURN_YEARS, site.settings.seed)
        periods = (len(peaks_ms) + 0.12) / (np.arange(1, len(peaks_ms) + 1) - 0.44)
    else:
        count = max(round(_STORMS_A_YEAR * years), _FEWEST_STORMS)
        peaks_ms = extremes.storm_peaks(
            level["time_utc"].dt.epoch("s").to_numpy(), floats(level["speed_ms"]), count + 1
        )
        if len(peaks_ms) <= _FEWEST_STORMS or peaks_ms[0] == peaks_ms[-1]:
            raise UnavailableError("The record has too few distinct storms.")
        method, speeds = "storms", extremes.from_storms(peaks_ms, years, _RETURN_YEARS, site.settings.seed)
        periods = 1 / -np.expm1(-(np.arange(1, len(peaks_ms) + 1) - 0.44) / years)
    curve = tuple(ReturnLevel(*row) for row in np.column_stack([_RETURN_YEARS, *speeds]).tolist())
    at_50 = next(point for point in curve if point.return_period_years == 50)
    by_extreme = extremes.class_by_extreme(at_50.speed_ms)
    by_mean = extremes.class_by_mean(float(hub.weights @ hub.long_term_speed_ms))
    understated = (
        " Hourly or modelled values understate ten-minute extremes, and are not adjusted." if step_s > 600 else ""
    )
    site.assume(
        "Extreme wind",
        f"All storms are of one kind, so tropical cyclones and downbursts are not covered.{understated}",
    )
    return ExtremeWind(
        method=method,
        years=years,
        speed_ms=at_50.speed_ms,
        low_ms=at_50.low_ms,
        high_ms=at_50.high_ms,
        class_by_extreme=by_extreme,
        class_by_mean=by_mean,
        iec_class=max(by_extreme, by_mean, key=extremes.SEVERITY.index),
        peaks=tuple(map(Peak, peaks_ms.tolist(), periods.tolist())),
        curve=curve,
    )


@dataclass(frozen=True)
class _Design:
    """The wind that a turbine is built for, or that a site has."""

    wind_class: str | None
    category: str | None = None
    is_stated: bool = False

    def too_windy_for(self, turbine: "_Design") -> bool:
        if self.wind_class is None or turbine.wind_class is None:
            return False
        return extremes.SEVERITY.index(self.wind_class) > extremes.SEVERITY.index(turbine.wind_class)

    def too_turbulent_for(self, turbine: "_Design") -> bool:
        """A turbine that states no category gets the benefit of the doubt, up to the highest, A."""
        return self.category is not None and _CATEGORIES.index(self.category) > _CATEGORIES.index(
            turbine.category or "A"
        )

    def too_severe_for(self, turbine: "_Design") -> bool:
        return self.too_windy_for(turbine) or self.too_turbulent_for(turbine)


def _design(curve: PowerCurve, diameter_m: float | None, stated: str, site_wind: _Design) -> _Design:
    """Of the classes that the library states, the one that fits best; else the one that the rotor suggests."""
    by_rotor = None
    if diameter_m:
        specific_wm2 = 1000 * curve.peak_kw / (math.pi * diameter_m**2 / 4)
        by_rotor = next(name for name, least in _CLASS_BY_SPECIFIC_POWER.items() if specific_wm2 >= least)
    designs = [
        _Design(_CLASS_NAMES.get(name, by_rotor), category.upper() or None, name != "S")
        for name, category in re.findall(r"\b(III|II|I|[123]|S(?=[ABC]))([ABCabc]?)\b", stated)
    ]
    return min(
        designs or [_Design(by_rotor)],
        key=lambda design: (site_wind.too_severe_for(design), -extremes.SEVERITY.index(design.wind_class or "I")),
    )


def _site_wind(site: Site, mean_ms: float, extreme: ExtremeWind | None, turbulence: Turbulence | None) -> _Design:
    # Turbulence falls with height, so a low anemometer would rule out turbines that suit the hub.
    category = turbulence.category if turbulence and turbulence.height_m >= site.hub_height_m / 2 else None
    return _Design(extreme.iec_class if extreme else extremes.class_by_mean(mean_ms), category)


def _binned(hub: Hub) -> tuple[Floats, Floats, Floats]:
    """The record as a few thousand speeds, densities and weights, so that the whole library is quick to try."""
    speed_ms, density_kgm3 = hub.long_term_speed_ms, hub.air_density_kgm3
    cell = np.ceil(speed_ms * 20).astype(int) * 100 + (density_kgm3 * 25).astype(int)
    weights = np.asarray(np.bincount(cell, hub.weights), dtype=float)
    held = weights > 0
    speeds_ms, densities = (np.bincount(cell, hub.weights * x)[held] / weights[held] for x in (speed_ms, density_kgm3))
    return speeds_ms, densities, weights[held]


def _candidates(site: Site, hub: Hub, plant: Plant, site_wind: _Design) -> tuple[list[Candidate], list[RejectedCurve]]:
    """The turbines on sale that fit the hub, the best first; and those whose curves cannot be trusted."""
    speed_ms, density_kgm3, weights = _binned(hub)
    candidates, rejected = [], []
    for file in commercial_turbines().values():
        curve, diameter_m = power_curve(file), file.rotor_diameter_m
        if fault := fault_words(file):
            rejected.append(RejectedCurve(file.name, fault))
            continue
        design = _design(curve, diameter_m, file.wind_class, site_wind)
        if diameter_m and design.wind_class and diameter_m / 2 + 15 <= site.hub_height_m:
            mean_kw = float(weights @ plant.gross_kw(speed_ms, density_kgm3, curve))
            rated_kw = max(file.nameplate_kw or 0, curve.peak_kw)
            candidates.append(
                Candidate(
                    model=file.name,
                    manufacturer=file.manufacturer,
                    rated_kw=rated_kw,
                    rotor_diameter_m=diameter_m,
                    wind_class=design.wind_class,
                    class_is_stated=design.is_stated,
                    gross_capacity_factor=mean_kw / rated_kw,
                    gross_mwh=mean_kw * series.HOURS_A_YEAR / 1000,
                    too_severe=site_wind.too_severe_for(design),
                    turbulence_category=design.category,
                    curve_source=file.source,
                )
            )
    return sorted(candidates, key=lambda candidate: -candidate.gross_capacity_factor), rejected


def assess_matching(
    site: Site, hub: Hub, plant: Plant, main: Height, extreme: ExtremeWind | None, turbulence: Turbulence | None
) -> Matching:
    if (mle := main.weibull.mle) is None:
        raise UnavailableError("Matching needs a Weibull fit, which this record does not give.")
    speed_ms, facts = hub.long_term_speed_ms, plant.facts
    mean_ms = float(hub.weights @ speed_ms)
    fit = Fit("weibull", mle.k, mle.c_ms * mean_ms / main.mean_speed_ms, mle.calm_mass)
    site_wind = _site_wind(site, mean_ms, extreme, turbulence)
    candidates, rejected = _candidates(site, hub, plant, site_wind)
    suited = [candidate for candidate in candidates[4:] if not candidate.too_severe]
    limits_ms = np.array([facts.cut_in_ms, facts.rated_ms, facts.cut_out_ms])
    below = fit.cumulative(limits_ms)
    ranges = zip(weibull.suggested_speeds(fit.shape, fit.scale_ms).items(), limits_ms.tolist(), strict=True)
    stated = site.extras.curve.wind_class if site.extras.curve else ""
    own = _design(plant.curve, facts.rotor_diameter_m, stated, site_wind)
    running = speed_ms <= facts.cut_out_ms
    return Matching(
        k=fit.shape,
        c_ms=fit.scale_ms,
        operating_share=float(hub.weights @ (running & (speed_ms > facts.cut_in_ms))),
        rated_share=float(hub.weights @ (running & (speed_ms >= facts.rated_ms))),
        fitted_operating_share=float(below[2] - below[0]),
        fitted_rated_share=float(below[2] - below[1]),
        turbine_class=own.wind_class,
        too_severe=site_wind.too_severe_for(own),
        turbine_category=own.category,
        site_category=site_wind.category,
        too_windy=site_wind.too_windy_for(own),
        too_turbulent=site_wind.too_turbulent_for(own),
        ranges=tuple(SpeedRange(name, low, high, own_ms) for (name, (low, high)), own_ms in ranges),
        shortlist=tuple(candidates[:4] + (suited or candidates[4:])[:4]),
        rejected=tuple(rejected),
    )
