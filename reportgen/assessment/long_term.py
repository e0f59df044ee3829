"""Corrects the measured period to the long term: each reference is judged, and then they are combined."""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl

from reportgen.assessment import references
from reportgen.assessment.consistency import TYPICAL_SPREAD, Judgement, annual_means, judge
from reportgen.assessment.hub import Hub
from reportgen.assessment.long_term_doubts import LONG_ENOUGH_YEARS, is_short, note_long_term, note_own_drift
from reportgen.assessment.references import Estimate, Match
from reportgen.assessment.site import Site, UnavailableError, rows_as
from reportgen.models import correction
from reportgen.models.arrays import Floats
from reportgen.results.inputs import StationData
from reportgen.results.long_term import AnnualMean, ConcurrentDay, LongTerm, Reference, ReferenceYear, SpeedFactor


@dataclass(frozen=True)
class _Opinion:
    match: Match
    judgement: Judgement
    estimate: Estimate
    years: float

    @property
    def fit_error(self) -> float:
        return math.hypot(self.estimate.match_error, self.estimate.season_error)

    @property
    def history_error(self) -> float:
        return math.hypot((self.judgement.spread or TYPICAL_SPREAD) / math.sqrt(self.years), self.judgement.drift_error)

    @property
    def error(self) -> float:
        return math.hypot(self.fit_error, self.history_error, correction.UNSEEN_DRIFT)


def _opinions(site: Site, hub: Hub) -> tuple[list[_Opinion], dict[str, str]]:
    """Those of the accepted references, and the reason for each that was declined."""
    matches, opinions, declined = [], [], {}
    for data in site.extras.references:
        try:
            matches.append(references.match_reference(site, data))
        except UnavailableError as reason:
            declined[data.row.station_id] = str(reason)
    for match, judgement in zip(matches, judge(site, matches), strict=True):
        years = references.years_of(match.within(judgement.years), match.step_s)
        try:
            opinions.append(_Opinion(match, judgement, references.estimate(site, hub, match, judgement.years), years))
        except UnavailableError as reason:
            declined[match.name] = str(reason)
    return opinions, declined


def _weights(opinions: list[_Opinion]) -> Floats:
    """By the inverse of each one's variance. A faulty reference gets none if a sound one is about as good."""
    sound = [one for one in opinions if not one.judgement.is_faulty and one.years >= LONG_ENOUGH_YEARS]
    least = min((one.error for one in sound), default=math.inf)
    weights = np.array(
        [0 if one.judgement.is_faulty and least < 1.2 * one.error else one.error**-2 for one in opinions]
    )
    return np.asarray(weights / weights.sum())


def _own_weight(site: Site, main: _Opinion, fit_error: float) -> float:
    """A whole year or more of the site's own can be worth as much as a fit on a small part of it."""
    if not site.has_year or not is_short(main.match.days.height, main.match.lacks_seasons):
        return 0.0
    own_variance = (main.judgement.spread or TYPICAL_SPREAD) ** 2 * 365.25 / site.station.measured_days
    return fit_error**2 / (fit_error**2 + own_variance)


def _speed_map(hub: Hub, factors: Floats, mean_ms: float) -> correction.SpeedMap:
    """With the shape of `factors`, and exactly this mean."""
    knots_ms = correction.KNOTS * hub.mean_speed_ms
    rough_ms = float(hub.weights @ correction.SpeedMap(knots_ms, factors)(hub.speed_ms))
    return correction.SpeedMap(knots_ms, factors * mean_ms / rough_ms)


def _top_over_hub(hub: Hub, top: pl.DataFrame) -> float:
    """The hub may hold records that the top height lacks, so the two are compared where both have one."""
    both = top.select("time_utc", "month", "speed_ms").join(hub.records.select("time_utc", "speed_ms"), on="time_utc")
    at_hub = both.with_columns(speed_ms="speed_ms_right")
    return references.mean_speed_ms(both, hub.step_s) / references.mean_speed_ms(at_hub, hub.step_s)


def _accepted_row(opinion: _Opinion, weight: float, hub: Hub, to_top: float) -> Reference:
    match, judgement, estimate = opinion.match, opinion.judgement, opinion.estimate
    drift = judgement.drift
    return Reference(
        reference=match.name,
        kind=match.data.row.kind,
        status="used" if weight else "set_aside",
        weight=weight,
        note=judgement.text,
        height_m=match.height_m,
        from_year=judgement.years[0],
        to_year=judgement.years[1],
        years=opinion.years,
        overlap_days=match.days.height,
        r2=match.r2,
        by_sector=estimate.by_sector,
        mean_speed_ms=estimate.mean_ms * to_top,
        factor=estimate.mean_ms / hub.mean_speed_ms,
        uncertainty=opinion.error,
        consistency=judgement.finding,
        tested_against=judgement.against,
        drift_shape=drift.shape if drift else None,
        drift=math.expm1(drift.size) if drift else None,
        drift_score=drift.score if drift else None,
        step_year=judgement.drift_year,
        drift_uncertainty=judgement.drift_error,
        years_cut=judgement.is_cut,
    )


def _declined_row(data: StationData, reason: str) -> Reference:
    known = {"reference": data.row.station_id, "kind": data.row.kind, "status": "declined", "note": reason}
    empty = {"weight": 0.0, "tested_against": (), "years_cut": False}
    return Reference.of(dict.fromkeys(Reference.__annotations__), **known, **empty)


def _annual_rows(opinion: _Opinion, is_used: bool) -> tuple[AnnualMean, ...]:
    match, years = opinion.match, opinion.judgement.years
    mean_ms = references.mean_speed_ms(match.within(years), match.step_s)
    annual = annual_means(match.records, match.step_s)
    annual = annual.with_columns(index=pl.col("speed_ms") / mean_ms, used=pl.col("year").is_between(*years) & is_used)
    return rows_as(AnnualMean, annual, reference=match.name)


def _result(site: Site, hub: Hub, opinions: list[_Opinion], declined: dict[str, str]) -> LongTerm:
    weights, top_m = _weights(opinions), max(site.covered_heights_m)
    main = opinions[int(np.argmax(weights))]
    match, means_ms = main.match, [one.estimate.mean_ms for one in opinions]
    fit_error = float(weights @ [one.fit_error for one in opinions])
    own = _own_weight(site, main, fit_error)
    mean_ms = own * hub.mean_speed_ms + (1 - own) * float(weights @ means_ms)
    factors = own + (1 - own) * weights @ np.array([one.estimate.factors for one in opinions])
    hub.to_long_term = speed_map = _speed_map(hub, factors, mean_ms)
    apart = correction.disagreement(means_ms, np.array([one.error**-2 for one in opinions]))
    history_error = float(weights @ [one.history_error for one in opinions])

    to_top, kept = _top_over_hub(hub, site.levels[top_m]), match.within(main.judgement.years)
    rows = {
        one.match.name: _accepted_row(one, float(share), hub, to_top)
        for one, share in zip(opinions, weights, strict=True)
    }
    long_mean_ms, method = references.mean_speed_ms(kept, match.step_s), site.settings.long_term.method
    fits = {name: references.daily_fit(match, name, long_mean_ms) for name in ("variance_ratio", "least_squares")}
    annual = annual_means(match.records, match.step_s).rename({"speed_ms": "reference_ms"})
    annual = annual.with_columns(site_ms=fits[method].slope * pl.col("reference_ms") + fits[method].offset_ms)
    return LongTerm(
        reference=match.name,
        reference_kind=match.data.row.kind,
        reference_height_m=match.height_m,
        reference_years=main.years,
        height_m=top_m,
        method=method,
        overlap_days=match.days.height,
        r2=match.r2,
        variance_ratio=fits["variance_ratio"],
        least_squares=fits["least_squares"],
        clock_offset_h=match.lag_h,
        applied_offset_h=match.shift_h,
        measured_mean_speed_ms=references.mean_speed_ms(site.levels[top_m], site.row.step_s),
        mean_speed_ms=mean_ms * to_top,
        factor=mean_ms / hub.mean_speed_ms,
        year_to_year=main.judgement.spread,
        from_year=main.judgement.years[0],
        to_year=main.judgement.years[1],
        lacks_seasons=match.lacks_seasons,
        own_weight=own,
        disagreement=apart if len(opinions) > 1 else None,
        historical_uncertainty=math.hypot(history_error, max(apart, correction.UNSEEN_DRIFT)),
        correlation_uncertainty=fit_error * math.sqrt(1 - own),
        days=rows_as(ConcurrentDay, match.days),
        years=rows_as(ReferenceYear, annual),
        references=tuple(
            rows.get(name := data.row.station_id) or _declined_row(data, declined[name])
            for data in site.extras.references
        ),
        annual_means=tuple(row for one in opinions for row in _annual_rows(one, bool(rows[one.match.name].weight))),
        speed_factors=tuple(map(SpeedFactor, speed_map.knots_ms.tolist(), speed_map.factors.tolist())),
    )


def assess_long_term(site: Site, hub: Hub) -> LongTerm:
    """Also sets `hub.to_long_term`."""
    opinions, declined = _opinions(site, hub)
    if not opinions:
        note_own_drift(site)
        remedy = "Load ten years or more of nearby or reanalysis wind, and name it as the reference."
        raise UnavailableError(" ".join(declined.values()) or f"No reference station is set. {remedy}")
    found = _result(site, hub, opinions, declined)
    note_long_term(site, found, [one.match for one in opinions])
    return found
