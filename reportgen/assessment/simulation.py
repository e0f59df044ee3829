"""Synthetic wind at hub height from a named model, in pieces of bounded size."""

from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np
import polars as pl

from reportgen.assessment.chains import ORAN_EDGES_MS, Counts, direction_states, has_directions
from reportgen.assessment.hub import Hourly
from reportgen.assessment.site import Site, UnavailableError, floats
from reportgen.models import distributions, refinement, series, synthesis, turbulence
from reportgen.models.arrays import Floats, Ints
from reportgen.models.weather_model import WeatherSpeeds, fit_weather_model
from reportgen.wording import span_words, step_words

FIRST_YEAR, MIN_DAYS = 2001, 28
_ORDERS = {"markov": 1, "markov2": 2, "markov3": 3}


def speed_source(model: str, hourly: Hourly, counts: Counts, random: np.random.Generator) -> synthesis.SpeedSource:
    if model in _ORDERS:
        windows = counts.windows[_ORDERS[model] - 1]
        if not windows.any():
            raise UnavailableError(f"The record has no {windows.ndim} hours in a row, which {model} needs.")
        return synthesis.ChainSpeeds(windows, counts.edges_ms, hourly.speed_ms, random)
    if model == "oran-markov":
        return synthesis.MonthlySpeeds(
            counts.oran_speed.sum(axis=1), ORAN_EDGES_MS, hourly.speed_ms, hourly.month, random
        )
    if hourly.days < MIN_DAYS or not hourly.speed_ms.std():
        raise UnavailableError(
            f"The default model needs {MIN_DAYS} days of varying wind, and the record holds {span_words(hourly.days)}."
        )
    return WeatherSpeeds(fit_weather_model(hourly.gridded(hourly.speed_ms), hourly.first_s, hourly.step_s), random)


class _OranDirections:
    """The monthly nine-state chain, and for oran-weibull the speed of each sector and month."""

    def __init__(self, hourly: Hourly, counts: Counts, calm_ms: float, random: np.random.Generator) -> None:
        states = direction_states(hourly, calm_ms)
        known = ~np.isnan(states)
        self._chain, self._random = synthesis.SwitchingChain(counts.direction.sum(axis=1), random), random
        self._pools = synthesis.Pools(states[known].astype(np.int64), hourly.direction_deg[known], 9)
        self._last_state = 1 + int(self._pools.sizes[1:].argmax())
        self._weibull = np.ones((12, 9, 2))
        for state in range(1, 9):
            in_sector = states == state
            for month in range(1, 13):
                # A thin cell borrows the sector's fit, or else the whole record's.
                for chosen in (in_sector & (hourly.month == month), in_sector, hourly.speed_ms > calm_ms):
                    sample = distributions.Sample.of(hourly.speed_ms[chosen], calm_ms)
                    if sample.can_be_fitted and sample.counts.sum() >= 30:
                        fit = distributions.fit(sample, "weibull")
                        self._weibull[month - 1, state] = fit.shape, fit.scale_ms
                        break

    def wind(self, month: Ints, speed_ms: Floats | None) -> tuple[Floats, Floats]:
        states = self._chain.states(month - 1)
        if speed_ms is None:
            k, c_ms = self._weibull[month - 1, states].T
            speed_ms = np.where(states == 0, 0.0, c_ms * self._random.weibull(k))
        # Where the independent speed chain blows through a calm of this one, the last sector holds.
        padded = np.concatenate([[self._last_state], states])
        states = padded[np.maximum.accumulate(np.where(padded > 0, np.arange(len(padded)), 0))][1:]
        self._last_state = int(states[-1])
        return speed_ms, self._pools.draw(states, self._random.random(len(month)))


def _years(site: Site, hourly: Hourly, counts: Counts, model: str, years: int, seed: int) -> Iterator[pl.DataFrame]:
    """One frame a year at the record's own step."""
    for_speed, for_direction = (np.random.default_rng([seed, stream]) for stream in (0, 1))
    directed, is_oran = has_directions(counts), model.startswith("oran")
    if is_oran and not directed:
        raise UnavailableError(f"The model {model} needs directions, and too few consecutive hours have one.")
    source = None if model == "oran-weibull" else speed_source(model, hourly, counts, for_speed)
    oran = _OranDirections(hourly, counts, site.row.calm_ms, for_direction) if is_oran else None
    following = None
    if directed and not is_oran:
        grids = hourly.gridded(hourly.speed_ms), hourly.gridded(hourly.direction_deg)
        following = synthesis.FollowingDirections(
            *grids, series.calendar(hourly.first_s, len(grids[0]), hourly.step_s)[0], for_direction
        )
    next_s = int(datetime(FIRST_YEAR, 1, 1, tzinfo=UTC).timestamp()) + hourly.first_s % hourly.step_s // 3600 * 3600
    for year in range(FIRST_YEAR + 1, FIRST_YEAR + years + 1):
        end_s = int(np.datetime64(year - 1970, "Y").astype("datetime64[s]").astype(np.int64))
        time_s = np.arange(next_s, end_s, hourly.step_s)
        month, hour = series.calendar(next_s, len(time_s), hourly.step_s)
        next_s = int(time_s[-1]) + hourly.step_s
        speed_ms = source.speeds(month, hour) if source else None
        columns = {}
        if oran:
            speed_ms, columns["direction_deg"] = oran.wind(month, speed_ms)
        assert speed_ms is not None
        if following:
            columns["direction_deg"] = following.directions(speed_ms, month)
        columns = {name: np.where(speed_ms > site.row.calm_ms, values, np.nan) for name, values in columns.items()}
        yield pl.DataFrame({"time": time_s, "speed_ms": speed_ms} | columns, nan_to_null=True)


def _intensity_curve(site: Site) -> tuple[Floats, Floats]:
    """Turbulence intensity by hub speed."""
    bins = site["turbulence"].filter(pl.col("records") >= 10)
    if bins.height >= 3:
        height_m = min(bins["height_m"].unique().sort(), key=site.distance_to_hub)
        bins = bins.filter(height_m=height_m)
        site.assume(
            "Simulation",
            f"Minutes and seconds take their spread from the turbulence measured at {height_m:g} m.",
            "measured",
        )
        return floats(bins["bin_ms"]), floats(bins["mean_intensity"])
    site.assume(
        "Simulation",
        "No turbulence was measured, so minutes and seconds take the mean of IEC category C (12% at 15 m/s).",
    )
    speed_ms = np.arange(2.0, 31)
    return speed_ms, turbulence.REFERENCE_INTENSITY["C"] * (0.75 + 3.8 / speed_ms)


def _refined(
    pieces: Iterator[pl.DataFrame],
    refiner: refinement.Refiner,
    curve: tuple[Floats, Floats],
    share: float,
    step_s: int,
) -> Iterator[pl.DataFrame]:
    """Each row becomes 60. A row waits for the one after it, which shapes the join."""

    def split(rows: pl.DataFrame) -> pl.DataFrame:
        speed_ms = floats(rows["speed_ms"])
        parts = rows.slice(1, rows.height - 2)[np.repeat(np.arange(rows.height - 2), refinement.PARTS)]
        offsets_s = np.tile(np.arange(refinement.PARTS) * step_s, rows.height - 2)
        refined_ms = refiner.refine(speed_ms, np.sqrt(share) * np.interp(speed_ms, *curve))
        return parts.with_columns(pl.col("time") + offsets_s, speed_ms=refined_ms)

    waiting: pl.DataFrame | None = None
    for piece in pieces:
        for rows in piece.iter_slices(5000):
            waiting = pl.concat([rows.head(1) if waiting is None else waiting, rows])
            if waiting.height > 2:
                yield split(waiting)
                waiting = waiting.tail(2)
    if waiting is not None:
        yield split(pl.concat([waiting, waiting.tail(1)]))


def simulate(
    site: Site, hourly: Hourly, counts: Counts, model: str, years: int, step_s: int | None, seed: int
) -> Iterator[pl.DataFrame]:
    """Frames with time, speed_ms and, where measured, direction_deg. The hours are the same at every step."""
    if step_s is not None and hourly.step_s > 3600:
        raise UnavailableError(
            f"The record has a step of {step_words(hourly.step_s)}, so it gives no faster one. Leave out --step."
        )
    site.assume(
        "Simulation",
        "The synthetic wind follows the measured period, with no long-term correction, "
        f"from {FIRST_YEAR} in local time.",
    )
    if site.station.missing_months:
        site.assume(
            "Simulation",
            f"{len(site.station.missing_months)} calendar months were not measured; they resemble the others.",
        )
    pieces = _years(site, hourly, counts, model, years, seed)
    if step_s is not None and step_s < 3600:
        curve = _intensity_curve(site)
        pieces = _refined(
            pieces, refinement.minute_refiner(np.random.default_rng([seed, 2])), curve, refinement.MINUTE_SHARE, 60
        )
        if step_s == 1:
            pieces = _refined(
                pieces,
                refinement.second_refiner(np.random.default_rng([seed, 3])),
                curve,
                1 - refinement.MINUTE_SHARE,
                1,
            )
    return (piece.with_columns((pl.col("time") * 1_000_000).cast(pl.Datetime("us"))) for piece in pieces)
