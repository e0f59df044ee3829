"""Grades the evidence. Each criterion and each concern allows a grade, and the worst of them is the station's."""

from collections.abc import Iterable

from reportgen.assessment.long_term_doubts import BETTER_REFERENCE, LONG_ENOUGH_YEARS
from reportgen.assessment.site import Concern, Site
from reportgen.assessment.uncertainty import MODELLED_PCT, YEAR_TO_YEAR_PCT, cost_of
from reportgen.results.long_term import LongTerm
from reportgen.results.quality import Quality
from reportgen.results.shear import Shear
from reportgen.results.site import Criterion, Evidence
from reportgen.wording import counted, span_words, step_words

GRADES = {
    "A": ("Strong", "The evidence is strong enough to take to a lender's technical review."),
    "B": ("Moderate", "The evidence supports a feasibility study, but not yet a financing decision."),
    "C": (
        "Screening estimate",
        "This is a screening estimate with a wide band: use it to compare sites, not to invest.",
    ),
    "D": ("Insufficient", "The evidence is too thin for an annual figure."),
}
STRONG_WITH_DOUBT = "The record is strong, but settle the main risks below before relying on its figures."
MATERIAL_COST = 0.03
_NOT_MEASURED = {
    "modelled": "a weather model, which can be off by 10% or more",
    "typical_year": "a typical year put together from selected months",
    "synthetic": "a synthetic series, which is no better than the record that it imitates",
}


def _kind(site: Site) -> Concern:
    kind, step = site.station.kind, step_words(site.station.step_s)
    finding = f"{kind.replace('_', ' ')}, every {step.removeprefix('1 ')}"
    remedy = "Measure on the site itself, with a mast or lidar that logs every ten minutes."
    if kind in _NOT_MEASURED:
        risk = f"The wind comes from {_NOT_MEASURED[kind]}."
        return Concern("Kind of data", risk, cost_of(MODELLED_PCT), "C", finding, remedy)
    if site.station.step_s > 3600:
        risk = f"The record has one value every {step.removeprefix('1 ')}, too few to follow a power curve."
        return Concern("Kind of data", risk, 0.1, "C", finding, remedy)
    return Concern("Kind of data", "", 0, "A", finding)


def _length(site: Site, long_term: LongTerm | None) -> Concern:
    station, span = site.station, span_words(site.station.span_days)
    absent = f", {counted(len(station.missing_months), 'calendar month')} absent" if station.missing_months else ""
    if not site.has_year:
        risk = f"The record spans {span} and does not cover every season."
        remedy = "Measure for twelve months in a row at the least."
        return Concern("Length", risk, 0.1 if long_term else 0.4, "C" if long_term else "D", span + absent, remedy)
    if station.span_days < 540:
        risk = f"The record spans {span}, so some seasons were measured only once."
        return Concern("Length", risk, 0.02, "B", span, "Keep measuring to 18 months or more.")
    return Concern("Length", "", 0, "A", span)


def _height(site: Site, shear: Shear) -> Concern:
    top_m, hub_m, assumed = max(site.covered_heights_m), site.hub_height_m, site.station.height_assumed
    finding = f"{top_m:g} m{' (assumed)' if assumed else ''} for a {hub_m:g} m hub"
    cost = cost_of(100 * shear.uncertainty)
    if top_m < hub_m * 2 / 3:
        basis = {"measured": "a measured", "configured": "a configured"}.get(shear.source, "an assumed")
        start = f"an assumed height of {top_m:g} m" if assumed else f"{top_m:g} m"
        risk = f"The wind is carried from {start} to {hub_m:g} m with {basis} shear of {shear.alpha:.2f}."
        remedy = f"Measure at {hub_m * 2 / 3:.0f} m or higher, two thirds of the hub height."
        return Concern("Height", risk, cost, "C" if assumed or top_m < 0.4 * hub_m else "B", finding, remedy)
    if assumed:
        risk = f"Nothing states the anemometer's height; {top_m:g} m is assumed."
        return Concern("Height", risk, 0.1, "C", finding, "Confirm the anemometer's height, and give it with --height.")
    return Concern("Height", "", 0, "A", finding)


def _shear(site: Site, shear: Shear) -> Concern:
    finding = f"{shear.source if shear.source in ('measured', 'configured') else 'assumed'}, α {shear.alpha:.2f}"
    if shear.source == "measured" or site.distance_to_hub(site.main_height_m) < 0.05:
        return Concern("Shear", "", 0, "A", finding)
    said_already = max(site.covered_heights_m) < site.hub_height_m * 2 / 3
    risk = "" if said_already else f"The shear of {shear.alpha:.2f} that carries the wind to the hub was not measured."
    remedy = "Measure at two heights or more, to replace the assumed shear."
    if shear.measured_alpha is not None:
        remedy = f"Justify shear.alpha against the measured {shear.measured_alpha:.2f}, or take it out."
    return Concern("Shear", risk, cost_of(100 * shear.uncertainty), "B", finding, remedy)


def _recovery(site: Site, quality: Quality) -> Concern:
    recovery, at = quality.recovery, f"at {site.main_height_m:g} m"
    if recovery >= 0.9:
        return Concern("Recovery", "", 0, "A", f"{recovery:.1%} {at}")
    filled = f"; {quality.filled_share:.0%} of the hub's series is filled" if quality.filled_share >= 0.005 else ""
    risk = f"Only {int(100 * recovery)}% of the period has valid wind {at}{filled}."
    remedy = "Find the cause of the gaps, and bring recovery above 90%."
    covered = min(recovery / max(1 - quality.filled_share, 0.01), 1)
    allows = "B" if recovery >= 0.75 or (recovery >= 0.4 and covered >= 0.9) else "C"
    cost = (1 - covered) / 5 + quality.filled_share / 20
    return Concern("Recovery", risk, cost, allows, f"{recovery:.1%} {at}", remedy)


def _own_history(site: Site) -> Concern:
    years = site.station.measured_days / 365.25
    if years >= LONG_ENOUGH_YEARS:
        return Concern("Long term", "", 0, "A", "the record's own")
    risk = f"No reference shows whether the {span_words(site.station.span_days)} measured were windier than usual."
    cost = cost_of(YEAR_TO_YEAR_PCT / max(years, 1) ** 0.5)
    return Concern("Long term", risk if site.has_year else "", cost, "B", "no accepted reference", BETTER_REFERENCE)


def _criteria(concerns: Iterable[Concern]) -> tuple[Criterion, ...]:
    """One row for each name, with the grade and the remedy of its gravest concern."""
    by_name: dict[str, list[Concern]] = {}
    for concern in concerns:
        if concern.finding or concern.allows != "A":
            by_name.setdefault(concern.name, []).append(concern)
    rows = []
    for name, group in by_name.items():
        worst = max(group, key=lambda concern: (concern.allows, concern.cost))
        findings = list(dict.fromkeys(concern.finding or concern.risk.rstrip(".") for concern in group))
        shown = findings if len(findings) <= 3 else [*findings[:3], f"and {len(findings) - 3} more"]
        rows.append(Criterion(name, "; ".join(shown), worst.allows, "" if worst.allows == "A" else worst.remedy))
    return tuple(rows)


def assess_evidence(site: Site, quality: Quality, shear: Shear, long_term: LongTerm | None) -> Evidence:
    """Call it after every chapter that raises concerns."""
    standard = (
        _kind(site),
        _length(site, long_term),
        _height(site, shear),
        _shear(site, shear),
        _recovery(site, quality),
        *([] if long_term else [_own_history(site)]),
    )
    criteria = _criteria((*standard, *site.concerns))
    site.concerns.extend(concern for concern in standard if concern.risk)
    grade = max(criterion.allows for criterion in criteria)
    label, text = GRADES[grade]
    if grade == "A" and any(concern.cost >= MATERIAL_COST for concern in site.concerns):
        text = STRONG_WITH_DOUBT
    return Evidence(grade, label, text, criteria)
