"""What the long-term correction assumes, and the concerns that it raises."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from reportgen.assessment.consistency import History, in_words, signed_pct
from reportgen.assessment.references import Match
from reportgen.assessment.site import Concern, Site
from reportgen.assessment.uncertainty import cost_of
from reportgen.models import consistency
from reportgen.results.long_term import LongTerm, Reference
from reportgen.wording import counted, listed

LONG_ENOUGH_YEARS, GOOD_R2 = 9.5, 0.8
_FULL_OVERLAP_DAYS, _MOST_DISAGREEMENT, _LARGE_CORRECTION = 300, 0.03, 0.04
BETTER_REFERENCE = "Correct to the long term against ten years or more of a reference with r² of 0.8 or more."
_SECOND_REFERENCE = "Add an independent reference, such as another reanalysis, to see which years can be trusted."


def is_short(overlap_days: int, lacks_seasons: bool) -> bool:
    return lacks_seasons or overlap_days < _FULL_OVERLAP_DAYS


def _strength(found: LongTerm) -> Concern:
    used = [row for row in found.references if row.weight]
    finding = f"{found.reference_years:.1f} years of {found.reference}, r² {found.r2:.2f}"
    if len(used) > 1:
        finding += f", and {counted(len(used) - 1, 'other reference')}"
    strong = sum(row.weight for row in used if (row.r2 or 0) >= GOOD_R2 and (row.years or 0) >= LONG_ENOUGH_YEARS)
    if strong >= 0.5:
        return Concern("Long term", "", 0, "A", finding)
    if found.r2 < GOOD_R2:
        risk = f"The reference {found.reference} follows the site only loosely (r² {found.r2:.2f})."
    elif found.reference_years < LONG_ENOUGH_YEARS:
        risk = f"The long term rests on only {found.reference_years:.1f} years of {found.reference}."
    else:
        risk = "Most of the weight lies on references that are short or follow the site only loosely."
    said_already = found.r2 >= GOOD_R2 and any(row.years_cut for row in used)
    cost = cost_of(100 * math.hypot(found.historical_uncertainty, found.correlation_uncertainty))
    return Concern("Long term", "" if said_already else risk, cost, "B", finding, BETTER_REFERENCE)


def _overlap(found: LongTerm) -> Iterator[Concern]:
    if is_short(found.overlap_days, found.lacks_seasons):
        days = counted(found.overlap_days, "day")
        seasons = ", and not every season" if found.lacks_seasons else ""
        risk = f"The reference {found.reference} shares only {days} with the site{seasons}."
        remedy = "Get twelve months in which both the site and the reference have records."
        yield Concern("Overlap", risk, cost_of(100 * found.correlation_uncertainty), "B", f"{days}{seasons}", remedy)


def _size(found: LongTerm) -> Iterator[Concern]:
    if abs(change := found.factor - 1) > _LARGE_CORRECTION:
        size = signed_pct(change, 1)
        risk = f"The long-term correction is large ({size} in speed), so the result leans on the reference."
        yield Concern("Long term", risk, abs(change) / 3)


def _consistency(row: Reference) -> Iterator[Concern]:
    name, finding = "Reference", f"{row.reference}: {row.note}"
    if row.status == "set_aside":
        yield Concern(name, f"The reference {row.reference} shows {row.note}, and was set aside.", 0.01)
    elif row.consistency in ("step", "trend"):
        done = (
            f"only {row.from_year} to {row.to_year} are used" if row.years_cut else "the uncertainty is widened for it"
        )
        risk = f"The reference {row.reference} shows {row.note}; {done}."
        cost = cost_of(100 * max(row.drift_uncertainty or 0, abs(row.drift or 0) / 2)) * row.weight
        allows = "C" if (row.drift_uncertainty or 0) * row.weight > 0.08 else "B"
        yield Concern(name, risk, cost, allows, finding, _SECOND_REFERENCE)
    elif row.consistency == "shared":
        risk = f"The reference {row.reference} shows {row.note}, so past years may be a poor guide."
        cost = cost_of(200 * (row.drift_uncertainty or 0)) * row.weight
        yield Concern(name, risk, cost, "B", finding, "Choose the years that stand for the future with [long_term].")
    elif row.consistency == "possible":
        risk = f"The reference {row.reference} shows {row.note}, which may be natural."
        yield Concern(
            name, risk, cost_of(200 * (row.drift_uncertainty or 0)) * row.weight, "A", finding, _SECOND_REFERENCE
        )


def _agreement(found: LongTerm) -> Iterator[Concern]:
    remedy = "Find out which reference is at fault, or add another to decide between them."
    used = [row for row in found.references if row.weight]
    if row := next((row for row in used if row.consistency == "differs"), None):
        risk = f"The reference {row.reference} shows {row.note}, and either could be at fault."
        yield Concern("Reference", risk, cost_of(50 * (row.drift or 0)), "B", f"{row.reference}: {row.note}", remedy)
    elif (found.disagreement or 0) > _MOST_DISAGREEMENT:
        means_ms = [row.mean_speed_ms for row in found.references if row.mean_speed_ms]
        span = f"from {min(means_ms):.1f} to {max(means_ms):.1f} m/s"
        risk = f"The references disagree: their long-term means at {found.height_m:g} m run {span}."
        cost = cost_of(100 * (found.disagreement or 0))
        yield Concern("Reference", risk, cost, "B", f"long-term means {span}", remedy)


def _note_assumptions(site: Site, found: LongTerm, matches: Sequence[Match]) -> None:
    settings, used = site.settings.long_term, [row for row in found.references if row.weight]
    periods = listed(f"{row.from_year} to {row.to_year} at {row.reference}" for row in used)
    site.assume(
        "Long term", f"The next years will be like {periods}.", "configured" if settings.has_years else "default"
    )
    sectors = " in each direction sector" if any(row.by_sector for row in used) else ""
    site.assume(
        "Long term",
        f"The site is fitted to the reference by {settings.method.replace('_', ' ')}{sectors}. "
        "That corrects the speeds; the directions stay as measured.",
        settings.source("method"),
    )
    for row in found.references:
        if row.status == "declined":
            site.assume("Long term", row.note, "measured")
    for match in matches:
        if match.shift_h:
            source = "measured" if settings.clock_offset_h is None else "configured"
            text = f"The reference {match.name} was shifted by {match.shift_h:+d} h to match the site's clock."
            site.assume("Long term", text, source)
        notices = match.data.frames["source_files"]["notices"]
        for text in dict.fromkeys(text for texts in notices for text in texts if "assumed" in text):
            site.assume("Long term", f"Reference {match.name}: {text}")


def note_long_term(site: Site, found: LongTerm, matches: Sequence[Match]) -> None:
    _note_assumptions(site, found, matches)
    faults = (concern for row in found.references for concern in _consistency(row))
    for concern in (_strength(found), *_overlap(found), *faults, *_agreement(found), *_size(found)):
        site.concern(concern)


def note_own_drift(site: Site) -> None:
    """Without a reference the record is its own long term, and gets the same test."""
    level = site.levels[site.main_height_m]
    if site.station.measured_days < 6 * 365:  # in fewer years, a few windy ones look like a trend
        return
    history = History.of(level, site.row.step_s, (level["year"][0], level["year"][-1]))
    drift = consistency.find_drift(history.anomaly, history.signs)
    if drift and drift.is_clear:
        known, words = np.flatnonzero(~np.isnan(history.log_speed)), in_words(drift, history)
        doubt_pct = 100 * consistency.drift_error(drift.course, known, known[-12:])
        risk = f"The record itself shows {words}, so its mean may not be that of the years to come."
        remedy = "Check the station's history, and limit the report to the years since any change with --from."
        site.concern(Concern("Long term", risk, cost_of(doubt_pct), "B", words, remedy, doubt_pct, "historical_pct"))
