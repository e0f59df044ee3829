"""Checks synthetic wind against the record, and says where each model fails."""

import math
from dataclasses import dataclass, replace

import numpy as np

from reportgen.assessment.chains import Counts
from reportgen.assessment.hub import Hourly
from reportgen.assessment.simulation import MIN_DAYS, speed_source
from reportgen.assessment.site import Site, UnavailableError
from reportgen.models import distributions, markov, series
from reportgen.models.air import STANDARD_AIR_DENSITY
from reportgen.models.arrays import Bools, Floats
from reportgen.models.synthesis import density_rmse
from reportgen.models.weather_model import LULL_MS, lull_statistics
from reportgen.results.markov import Lag, SeriesCheck, SpellLength, Synthesis
from reportgen.wording import span_words

YEARS = 59  # four blocks of the default model
_LAGS_H = 72
_SPELL_LENGTHS_H = (1, 2, 3, 6, 9, 12, 18, 24, 36, 48, 72)
# The largest error that still passes: relative for the first four, absolute for the last two.
_TOLERANCES = {
    "mean": 0.01,
    "power density": 0.03,
    "length of lulls": 0.10,
    "long lulls": 0.20,
    "autocorrelation": 0.03,
    "month × hour means": 0.3,
}


def _rmse(first: Floats, second: Floats) -> float | None:
    gaps = (first - second)[~np.isnan(first - second)]
    return float(np.sqrt(np.mean(gaps**2))) if gaps.size else None


def _density_errors(
    hourly: Hourly, edges_ms: Floats, calm_ms: float, fitted: Bools, judged: Bools
) -> tuple[float, float]:
    """The error of the chain's density and of Weibull's, each fitted to some hours and judged on others."""
    speed_ms, bins_ms = hourly.speed_ms[fitted], np.arange(math.floor(hourly.speed_ms.max()) + 2.0)
    sample = distributions.Sample.of(speed_ms, calm_ms)
    states, unbroken = markov.states_of(speed_ms, edges_ms), np.diff(hourly.position[fitted]) == 1
    if not sample.can_be_fitted or not unbroken.any() or not judged.any():
        raise UnavailableError(
            "The record has too little varying wind to fit a model to one half and test it on the other."
        )
    counts = np.zeros((len(edges_ms), len(edges_ms)))
    np.add.at(counts, (states[:-1][unbroken], states[1:][unbroken]), 1)
    weights = markov.fit_chain(counts).stationary[states] / np.bincount(states)[states]
    below = distributions.fit(sample, "weibull").cumulative(bins_ms[1:])
    models = np.histogram(speed_ms, bins_ms, weights=weights)[0], np.diff(below, prepend=0)
    return density_rmse(hourly.speed_ms[judged], models[0], bins_ms), density_rmse(
        hourly.speed_ms[judged], models[1], bins_ms
    )


@dataclass(frozen=True)
class _Profile:
    """What one series, measured or synthetic, is compared by."""

    check: SeriesCheck
    autocorrelation: Floats
    month_hour_ms: Floats
    lull_shares: list[float]  # of time, in lulls of at least each of _SPELL_LENGTHS_H


def _profile(model: str, speed_ms: Floats, present: Bools, month_hour_ms: Floats, hourly: Hourly) -> _Profile:
    """`speed_ms` lies on a regular grid. The record's gaps, outside `present`, cut every series' lulls alike."""
    step_h, known, is_lull = hourly.step_s / 3600, int(present.sum()), (speed_ms < LULL_MS) & present
    values_ms, weights = (hourly.speed_ms, hourly.weights) if model == "measured" else (speed_ms, None)
    mean_ms = float(np.average(values_ms, weights=weights))
    mean_cube = float(np.average(values_ms * values_ms * values_ms, weights=weights))
    spell_h, long_share = lull_statistics(is_lull, known, step_h)
    check = SeriesCheck(
        model=model,
        median_speed_ms=float(np.median(values_ms)) if weights is None else series.weighted_median(values_ms, weights),
        mean_speed_ms=mean_ms,
        sd_ms=math.sqrt(np.average((values_ms - mean_ms) ** 2, weights=weights)),
        standard_power_density_wm2=0.5 * STANDARD_AIR_DENSITY * mean_cube,
        autocorrelation_rmse=None,
        month_hour_rmse_ms=None,
        mean_spell_h=None if math.isnan(spell_h) else spell_h,
        long_spell_share=long_share,
        failures=(),
    )
    lengths = series.spell_lengths(is_lull)
    shares = [float(lengths[lengths * step_h >= least_h].sum() / known) for least_h in _SPELL_LENGTHS_H]
    return _Profile(check, series.autocorrelation(speed_ms, max(int(_LAGS_H / step_h), 1)), month_hour_ms, shares)


def _judged(synthetic: _Profile, measured: _Profile, days: float) -> SeriesCheck:
    own, goal = synthetic.check, measured.check
    errors = (
        own.mean_speed_ms / goal.mean_speed_ms - 1,
        own.standard_power_density_wm2 / goal.standard_power_density_wm2 - 1,
        own.mean_spell_h / goal.mean_spell_h - 1 if own.mean_spell_h and goal.mean_spell_h else None,
        # One long lull more or less in the record is chance, not a failure.
        (own.long_spell_share - goal.long_spell_share) / max(goal.long_spell_share, 5 / days),
        _rmse(synthetic.autocorrelation, measured.autocorrelation),
        _rmse(synthetic.month_hour_ms, measured.month_hour_ms),
    )
    failures = (name for (name, most), error in zip(_TOLERANCES.items(), errors, strict=True) if abs(error or 0) > most)
    return replace(own, autocorrelation_rmse=errors[4], month_hour_rmse_ms=errors[5], failures=tuple(failures))


def _profiles(site: Site, hourly: Hourly, counts: Counts) -> list[_Profile]:
    """Of the record, the first-order chain and the default model."""
    grid, steps = hourly.gridded(hourly.speed_ms), int(YEARS * 8766 * 3600 / hourly.step_s)
    # The models are judged on the months that they could learn from.
    calendar = series.calendar(hourly.first_s, len(grid) if site.station.missing_months else steps, hourly.step_s)
    month, hour = (np.resize(part, steps) for part in calendar)
    present = np.resize(~np.isnan(grid), steps)
    means_ms = series.month_hour_means(hourly.month, hourly.hour, hourly.speed_ms)
    profiles = [_profile("measured", grid, ~np.isnan(grid), means_ms, hourly)]
    for model in ("markov", "default"):
        source = speed_source(model, hourly, counts, np.random.default_rng([site.settings.seed, 0]))
        speed_ms = source.speeds(month, hour)
        profiles.append(_profile(model, speed_ms, present, series.month_hour_means(month, hour, speed_ms), hourly))
    return profiles


def assess_synthesis(site: Site, hourly: Hourly, counts: Counts) -> Synthesis:
    if hourly.days < MIN_DAYS:
        raise UnavailableError(
            f"Synthetic wind needs {MIN_DAYS} days to learn from, and the record holds {span_words(hourly.days)}."
        )
    everything = np.ones(len(hourly.speed_ms), dtype=bool)
    half = hourly.position * hourly.step_s // (14 * 86400) % 2 == 0
    in_sample, *held_out = (
        _density_errors(hourly, counts.edges_ms, site.row.calm_ms, fitted, judged)
        for fitted, judged in ((everything, everything), (half, ~half), (~half, half))
    )
    held_out_chain, held_out_weibull = np.mean(held_out, axis=0).tolist()
    measured, *synthetic = profiles = _profiles(site, hourly, counts)
    step_h = hourly.step_s / 3600
    lags = zip(*([None if math.isnan(r) else r for r in one.autocorrelation.tolist()] for one in profiles), strict=True)
    lulls = zip(map(float, _SPELL_LENGTHS_H), *(one.lull_shares for one in profiles), strict=True)
    return Synthesis(
        years=YEARS,
        chain_density_rmse=in_sample[0],
        weibull_density_rmse=in_sample[1],
        held_out_chain_density_rmse=held_out_chain,
        held_out_weibull_density_rmse=held_out_weibull,
        checks=(measured.check, *(_judged(one, measured, hourly.days) for one in synthetic)),
        autocorrelation=tuple(Lag(steps * step_h, *row) for steps, row in enumerate(lags, 1)),
        spells=tuple(SpellLength(*row) for row in lulls if row[0] >= step_h),
    )
