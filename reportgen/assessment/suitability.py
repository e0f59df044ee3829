"""The 50-year wind, the site's indicative class, and the turbines that suit it."""

import math
import re

import numpy as np
import polars as pl

from reportgen.assessment.hub import Hub
from reportgen.assessment.plant import Plant, power_curve
from reportgen.assessment.site import Site, UnavailableError, floats
from reportgen.models import energy, extremes, series, weibull
from reportgen.models.distributions import Fit
from reportgen.models.shear import speed_ratio
from reportgen.readers.turbines import CurveFile, library
from reportgen.results.climate import Height
from reportgen.results.long_term import LongTerm
from reportgen.results.shear import Shear
from reportgen.results.turbines import Candidate, ExtremeWind, Matching, Peak, ReturnLevel, SpeedRange
from reportgen.wording import step_words

_RETURN_YEARS = np.array([1.2, 1.5, 2, 3, 5, 10, 20, 50, 100])
_YEARS_FOR_MAXIMA, _STORMS_A_YEAR, _FEWEST_STORMS = 10, 8, 15
# Rated power per swept area, in W/m², from which turbines are usually built for each class.
_CLASS_BY_SPECIFIC_POWER = {"I": 340, "II": 270, "III": 0}


def assess_extremes(site: Site, hub: Hub, shear: Shear, long_term: LongTerm | None) -> ExtremeWind:
    step_s = site.row.step_s
    if step_s > 3600:
        raise UnavailableError(
            f"Means over {step_words(step_s)} hide the peaks of storms; hourly or faster data are needed."
        )
    if site.row.kind == "typical_year":
        raise UnavailableError("A typical year is chosen to avoid extremes, so it says nothing about the 50-year wind.")
    if not site.has_year:
        raise UnavailableError("The 50-year wind needs a whole year, so that the stormy season is in the record.")
    level = site.levels[site.main_height_m]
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
    by_mean = extremes.class_by_mean(hub.mean_speed_ms * (long_term.factor if long_term else 1))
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


def _turbine_class(file: CurveFile) -> tuple[str | None, bool]:
    """The most severe class that the library states, else the one that the rotor suggests; and whether it is stated."""
    stated = {
        {"1": "I", "2": "II", "3": "III"}.get(name, name)
        for name in re.findall(r"\b(III|II|I|[123])[ABCabc]?\b", file.wind_class)
    }
    if stated:
        return max(stated, key=extremes.SEVERITY.index), True
    if not file.rotor_diameter_m:
        return None, False
    specific_wm2 = 1000 * max(file.powers_kw) / (math.pi * file.rotor_diameter_m**2 / 4)
    return next(name for name, least in _CLASS_BY_SPECIFIC_POWER.items() if specific_wm2 >= least), False


def assess_matching(site: Site, hub: Hub, plant: Plant, main: Height, extreme: ExtremeWind | None) -> Matching:
    if main.weibull.mle is None:
        raise UnavailableError("Matching needs a Weibull fit, which this record does not give.")
    speed_ms, facts = hub.speed_ms * plant.long_term_factor, plant.facts
    mean_ms = float(hub.weights @ speed_ms)
    fit = Fit(
        "weibull",
        main.weibull.mle.k,
        main.weibull.mle.c_ms * mean_ms / main.mean_speed_ms,
        main.weibull.mle.calm_mass,
    )
    site_class = extreme.iec_class if extreme else extremes.class_by_mean(mean_ms)

    def too_severe(turbine_class: str | None) -> bool:
        return turbine_class is not None and extremes.SEVERITY.index(site_class) > extremes.SEVERITY.index(
            turbine_class
        )

    # Every library curve is for one density, so one fine histogram serves them all.
    any_curve = power_curve(next(iter(library().values())))
    bins = series.levels(plant.seen_speed_ms(hub.speed_ms, hub.air_density_kgm3, any_curve), hub.weights, 3000)
    candidates = []
    for file in library().values():
        curve, (wind_class, stated) = power_curve(file), _turbine_class(file)
        if file.rotor_diameter_m and wind_class and file.rotor_diameter_m / 2 + 15 <= site.hub_height_m:
            gross_mwh, rated_kw = energy.gross_energy_mwh(curve, *bins), max(file.nameplate_kw or 0, curve.peak_kw)
            factor = gross_mwh * 1000 / series.HOURS_A_YEAR / rated_kw
            candidates.append(
                Candidate(
                    model=file.name,
                    manufacturer=file.manufacturer,
                    rated_kw=rated_kw,
                    rotor_diameter_m=file.rotor_diameter_m,
                    wind_class=wind_class,
                    class_is_stated=stated,
                    gross_capacity_factor=factor,
                    gross_mwh=gross_mwh,
                    too_severe=too_severe(wind_class),
                )
            )
    candidates.sort(key=lambda candidate: -candidate.gross_capacity_factor)
    suited = [candidate for candidate in candidates[4:] if not candidate.too_severe]
    limits_ms = np.array([facts.cut_in_ms, facts.rated_ms, facts.cut_out_ms])
    below = fit.cumulative(limits_ms)
    ranges = zip(weibull.suggested_speeds(fit.shape, fit.scale_ms).items(), limits_ms.tolist(), strict=True)
    own_class = _turbine_class(site.extras.curve)[0] if site.extras.curve else None
    running = speed_ms <= facts.cut_out_ms
    return Matching(
        k=fit.shape,
        c_ms=fit.scale_ms,
        operating_share=float(hub.weights @ (running & (speed_ms > facts.cut_in_ms))),
        rated_share=float(hub.weights @ (running & (speed_ms >= facts.rated_ms))),
        fitted_operating_share=float(below[2] - below[0]),
        fitted_rated_share=float(below[2] - below[1]),
        turbine_class=own_class,
        too_severe=too_severe(own_class),
        ranges=tuple(SpeedRange(name, low, high, own) for (name, (low, high)), own in ranges),
        shortlist=tuple(candidates[:4] + (suited or candidates[4:])[:4]),
    )
