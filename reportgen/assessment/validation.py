"""Checks synthetic wind against the record, and says where each model fails."""

import math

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
    step_h, grid = hourly.step_s / 3600, hourly.gridded(hourly.speed_ms)
    lags = max(int(_LAGS_H / step_h), 1)
    month, hour = series.calendar(hourly.first_s, int(YEARS * 8766 / step_h), hourly.step_s)
    if site.station.missing_months:  # the models are judged on the months that they could learn from
        month, hour = (
            np.resize(part, len(month)) for part in series.calendar(hourly.first_s, len(grid), hourly.step_s)
        )
    present = np.resize(~np.isnan(grid), len(month))
    measured_means = series.month_hour_means(hourly.month, hourly.hour, hourly.speed_ms)
    correlations = {"measured": series.autocorrelation(grid, lags)}
    lulls = {"measured": grid < LULL_MS}
    mean_ms = float(hourly.weights @ hourly.speed_ms)
    spell_h, long_share = lull_statistics(lulls["measured"], len(hourly.speed_ms), step_h)
    measured = SeriesCheck(
        model="measured",
        median_speed_ms=series.weighted_median(hourly.speed_ms, hourly.weights),
        mean_speed_ms=mean_ms,
        sd_ms=math.sqrt(hourly.weights @ (hourly.speed_ms - mean_ms) ** 2),
        standard_power_density_wm2=0.5 * STANDARD_AIR_DENSITY * float(hourly.weights @ hourly.speed_ms**3),
        autocorrelation_rmse=None,
        month_hour_rmse_ms=None,
        mean_spell_h=None if math.isnan(spell_h) else spell_h,
        long_spell_share=long_share,
        failures=(),
    )
    checks = [measured]
    for model in ("markov", "default"):
        speed_ms = speed_source(model, hourly, counts, np.random.default_rng([site.settings.seed, 0])).speeds(
            month, hour
        )
        correlations[model], lulls[model] = series.autocorrelation(speed_ms, lags), (speed_ms < LULL_MS) & present
        spell_h, long_share = lull_statistics(lulls[model], int(present.sum()), step_h)
        power_wm2 = 0.5 * STANDARD_AIR_DENSITY * float(np.mean(speed_ms * speed_ms * speed_ms))
        errors = (
            speed_ms.mean() / mean_ms - 1,
            power_wm2 / measured.standard_power_density_wm2 - 1,
            spell_h / measured.mean_spell_h - 1 if measured.mean_spell_h else None,
            # One long lull more or less in the record is chance, not a failure.
            (long_share - measured.long_spell_share) / max(measured.long_spell_share, 5 / hourly.days),
            _rmse(correlations[model], correlations["measured"]),
            _rmse(series.month_hour_means(month, hour, speed_ms), measured_means),
        )
        failures = tuple(
            name for (name, most), error in zip(_TOLERANCES.items(), errors, strict=True) if error and abs(error) > most
        )
        checks.append(
            SeriesCheck(
                model=model,
                median_speed_ms=float(np.median(speed_ms)),
                mean_speed_ms=float(speed_ms.mean()),
                sd_ms=float(speed_ms.std()),
                standard_power_density_wm2=power_wm2,
                autocorrelation_rmse=errors[4],
                month_hour_rmse_ms=errors[5],
                mean_spell_h=None if math.isnan(spell_h) else spell_h,
                long_spell_share=long_share,
                failures=failures,
            )
        )
    lengths_h = {name: series.spell_lengths(is_lull) * step_h for name, is_lull in lulls.items()}
    totals_h = [len(hourly.speed_ms) * step_h, *[present.sum() * step_h] * 2]
    lag_rows = [
        [None if np.isnan(row[index]) else float(row[index]) for row in correlations.values()] for index in range(lags)
    ]
    spell_rows = {
        least_h: [
            float(spells[spells >= least_h].sum() / total)
            for spells, total in zip(lengths_h.values(), totals_h, strict=True)
        ]
        for least_h in _SPELL_LENGTHS_H
        if least_h >= step_h
    }
    held_out_chain, held_out_weibull = np.mean(held_out, axis=0).tolist()
    return Synthesis(
        years=YEARS,
        chain_density_rmse=in_sample[0],
        weibull_density_rmse=in_sample[1],
        held_out_chain_density_rmse=held_out_chain,
        held_out_weibull_density_rmse=held_out_weibull,
        checks=tuple(checks),
        autocorrelation=tuple(Lag(steps * step_h, *row) for steps, row in enumerate(lag_rows, 1)),
        spells=tuple(SpellLength(float(least_h), *row) for least_h, row in spell_rows.items()),
    )
