"""Tests each reference for steps and trends, alone and against the others, and picks the years to use."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from reportgen.assessment.references import MIN_COVERAGE, Match, chosen_years
from reportgen.assessment.site import Site, floats
from reportgen.models import consistency
from reportgen.models.arrays import Floats, Ints
from reportgen.models.consistency import Drift
from reportgen.wording import MONTHS, listed

YEARS_FOR_SPREAD, TYPICAL_SPREAD = 10, 0.06
_MONTH_COVERAGE = 0.6


@dataclass(frozen=True)
class History:
    """A record's months, from January of `first_year`."""

    first_year: int
    log_speed: Floats
    signs: Floats | None

    @classmethod
    def of(cls, records: pl.DataFrame, step_s: int, years: tuple[int, int]) -> "History":
        records = records.filter(pl.col("year").is_between(*years))
        month, months = _months(records["year"], records["month"], years[0]), 12 * (years[1] - years[0] + 1)
        least = _MONTH_COVERAGE * 30 * 86400 / step_s
        log_speed = np.log(
            np.maximum(consistency.monthly_means(month, floats(records["speed_ms"]), months, least), 0.1)
        )
        if records["direction_deg"].null_count() > records.height / 2:
            return cls(years[0], log_speed, None)
        direction_deg, lag = floats(records["direction_deg"]), max(3 * 3600 // step_s, 1)
        return cls(years[0], log_speed, consistency.weather_signs(month, direction_deg, months, least / 2, lag))

    @property
    def anomaly(self) -> Floats:
        return consistency.anomalies(self.log_speed)

    def on_grid_of(self, other: "History") -> Floats:
        """The anomalies of the months that both have."""
        at = np.arange(len(other.log_speed)) + 12 * (other.first_year - self.first_year)
        inside = (at >= 0) & (at < len(self.log_speed)) & ~np.isnan(other.log_speed)
        return consistency.anomalies(np.where(inside, self.log_speed[np.where(inside, at, 0)], np.nan))


@dataclass(frozen=True)
class _Test:
    finding: str
    drift: Drift | None
    against: list[int]


@dataclass(frozen=True)
class Judgement:
    """What the tests made of one reference."""

    finding: str  # as Reference.consistency
    text: str
    drift: Drift | None
    drift_year: int | None
    against: tuple[str, ...]
    years: tuple[int, int]
    is_cut: bool
    drift_error: float
    spread: float | None

    @property
    def is_faulty(self) -> bool:
        return self.finding in ("step", "trend")


def _months(year: pl.Series, month: pl.Series, first_year: int) -> Ints:
    return np.asarray((year.to_numpy().astype(np.int64) - first_year) * 12 + month.to_numpy() - 1)


def annual_means(records: pl.DataFrame, step_s: int) -> pl.DataFrame:
    """`year` and `speed_ms` of the calendar years that are covered to 90%."""
    years = records.group_by("year", maintain_order=True).agg(pl.mean("speed_ms"), pl.len())
    return years.filter(pl.col("len") * step_s >= MIN_COVERAGE * 365 * 86400).drop("len")


def year_to_year(means_ms: Floats) -> float | None:
    return (
        float(means_ms.std(ddof=1) / means_ms.mean()) if len(means_ms) >= YEARS_FOR_SPREAD and means_ms.any() else None
    )


def signed_pct(share: float, decimals: int = 0) -> str:
    return f"{share:+.{decimals}%}".replace("-", "−")


def in_words(drift: Drift, history: History) -> str:
    if drift.shape == "step":
        year, month = divmod(drift.month, 12)
        return f"a step of {signed_pct(np.expm1(drift.size))} around {MONTHS[month]} {history.first_year + year}"
    known = np.flatnonzero(~np.isnan(history.log_speed))
    return f"a trend of {signed_pct(np.expm1(drift.size * 120 / (known[-1] - known[0])))} a decade"


def _against(history: History, others: Sequence[History]) -> Drift | None:
    """The drift of a record's difference from the median of others, which have the same weather."""
    with warnings.catch_warnings(action="ignore"):  # months that none of them has
        usual = np.nanmedian([other.on_grid_of(history) for other in others], axis=0)
    anomaly = consistency.anomalies(np.where(np.isnan(usual), np.nan, history.log_speed))
    return consistency.find_drift(anomaly, usual[:, None])


def _is_clear(drift: Drift | None) -> bool:
    return drift is not None and drift.is_clear


def _alone(drift: Drift | None) -> str:
    if drift is None:
        return "untested"
    return drift.shape if drift.is_clear else "possible" if drift.is_possible else "consistent"


def _tests(histories: Sequence[History]) -> list[_Test]:
    """While three or more are left, the one that drifts most against the rest is blamed and taken out."""
    alone = [consistency.find_drift(history.anomaly, history.signs) for history in histories]
    found, left = [_Test(_alone(drift), drift, []) for drift in alone], list(range(len(histories)))
    while len(left) >= 2:
        others = {index: [other for other in left if other != index] for index in left}
        apart = {index: _against(histories[index], [histories[other] for other in others[index]]) for index in left}
        clear = {index: drift for index, drift in apart.items() if drift and drift.is_clear}
        if len(left) == 2 and clear:  # only their own tests can tell which of two it is
            suspects = [index for index in left if _is_clear(alone[index])]
            for index in clear if not suspects else [index for index in clear if [index] == suspects]:
                found[index] = _Test(clear[index].shape if suspects else "differs", clear[index], others[index])
            break
        if not clear:
            for index in (index for index in left if apart[index]):
                finding = "shared" if _is_clear(alone[index]) else "consistent"
                found[index] = _Test(finding, alone[index] or apart[index], others[index])
            break
        worst = max(clear, key=lambda index: abs(clear[index].size) * clear[index].score)
        if _alone(alone[worst]) == "consistent" and all(_is_clear(alone[other]) for other in others[worst]):
            break  # two cells of one reanalysis share its faults, and must not outvote a sound record
        found[worst] = _Test(clear[worst].shape, clear[worst], others[worst])
        left.remove(worst)
    return found


def _note(finding: str, drift: Drift | None, history: History, against: tuple[str, ...]) -> str:
    if drift is None or finding == "consistent":
        return "no step or trend" if drift else "too short to test"
    words, others = in_words(drift, history), listed(against, 3)
    if finding == "shared":
        return f"{words}, in line with {others}"
    return f"perhaps {words}" if finding == "possible" else f"{words} against {others}" if against else words


def _judgement(site: Site, match: Match, history: History, test: _Test, against: tuple[str, ...]) -> Judgement:
    settings, first_year, years = site.settings.long_term, history.first_year, chosen_years(site, match.records)
    finding, drift = test.finding, test.drift
    text = _note(finding, drift, history, against)
    annual = annual_means(match.within(years), match.step_s)
    means_ms, error, is_cut = floats(annual["speed_ms"]), 0.0, False
    if drift and finding in ("step", "trend"):
        means_ms = means_ms / np.exp(drift.course.reshape(-1, 12).mean(axis=1))[annual["year"].to_numpy() - first_year]
    spread = year_to_year(means_ms)
    if drift and finding != "consistent":
        day, known = match.days["day"].dt, np.flatnonzero(~np.isnan(history.log_speed))
        shared = np.clip(_months(day.year(), day.month(), first_year), 0, len(drift.course) - 1)
        if finding in ("step", "trend") and not settings.has_years:
            first, last = consistency.best_years(drift.course, known, shared, spread or TYPICAL_SPREAD)
            is_cut = (first, last) != (known[0] // 12, known[-1] // 12)
            years = (first_year + first, first_year + last) if is_cut else years
        every = np.arange(12 * (years[0] - first_year), 12 * (years[1] - first_year + 1))
        kept = np.intersect1d(every, known)
        # Where it is not known that this record is at fault, half of the drift is counted.
        share = 1 if finding in ("step", "trend") else 0.5
        bias = consistency.drift_error(drift.course, kept if len(kept) else every, shared)
        error = share * math.hypot(bias, drift.size_error)
    drift_year = first_year + drift.month // 12 if drift and drift.shape == "step" else None
    return Judgement(finding, text, drift, drift_year, against, years, is_cut, error, spread)


def judge(site: Site, matches: Sequence[Match]) -> list[Judgement]:
    histories = []
    for match in matches:
        # A break between the chosen years and the campaign would spoil the fit as much as one within them.
        (first, last), shared = chosen_years(site, match.records), match.days["day"]
        histories.append(
            History.of(match.records, match.step_s, (min(first, shared[0].year), max(last, shared[-1].year)))
        )
    return [
        _judgement(site, match, history, test, tuple(matches[other].name for other in test.against))
        for match, history, test in zip(matches, histories, _tests(histories), strict=True)
    ]
