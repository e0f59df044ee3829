"""Grades the evidence. Each criterion allows a grade, and the worst of them is the station's."""

from reportgen.assessment.site import Site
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


def _criterion(name: str, finding: str, allows: str, remedy: str) -> Criterion:
    return Criterion(name, finding, allows, "" if allows == "A" else remedy)


def assess_evidence(site: Site, quality: Quality, shear: Shear, long_term: LongTerm | None) -> Evidence:
    station, hub_m = site.station, site.hub_height_m
    top_m, years = max(site.covered_heights_m), station.measured_days / 365.25
    absent = f", {counted(len(station.missing_months), 'calendar month')} absent" if station.missing_months else ""
    length = "A" if site.has_year and station.span_days >= 540 else "B" if site.has_year else "C" if long_term else "D"
    reach = "C" if station.height_assumed or top_m < 0.4 * hub_m else "B" if top_m < hub_m * 2 / 3 else "A"
    if long_term:
        history = f"{long_term.reference_years:.1f} years of {long_term.reference}, r² {long_term.r2:.2f}"
        history_grade = "A" if long_term.r2 >= 0.8 and long_term.reference_years >= 9.5 else "B"
    else:
        history, history_grade = ("the record's own", "A") if years >= 9.5 else ("no accepted reference", "B")
    kind = station.kind.replace("_", " ")
    criteria = (
        _criterion(
            "Kind of data",
            f"{kind}, every {step_words(station.step_s).removeprefix('1 ')}",
            "C" if station.kind in ("modelled", "typical_year") or station.step_s > 3600 else "A",
            "Measure on the site itself, with a mast or lidar that logs every ten minutes.",
        ),
        _criterion(
            "Length",
            f"{span_words(station.span_days)}{absent}",
            length,
            "Keep measuring to 18 months or more."
            if site.has_year
            else "Measure for twelve months in a row at the least.",
        ),
        _criterion(
            "Height",
            f"{top_m:g} m{' (assumed)' if station.height_assumed else ''} for a {hub_m:g} m hub",
            reach,
            f"Measure at {hub_m * 2 / 3:.0f} m or higher, two thirds of the hub height."
            if top_m < hub_m * 2 / 3
            else "Confirm the anemometer's height, and give it with --height.",
        ),
        _criterion(
            "Shear",
            {"default": "assumed"}.get(shear.source, shear.source),
            "A" if shear.source == "measured" or site.distance_to_hub(site.main_height_m) < 0.05 else "B",
            "Measure at two heights or more, to replace the assumed shear.",
        ),
        _criterion(
            "Recovery",
            f"{quality.recovery:.1%} at {site.main_height_m:g} m",
            "A" if quality.recovery >= 0.9 else "B" if quality.recovery >= 0.75 else "C",
            "Find the cause of the gaps, and bring recovery above 90%.",
        ),
        _criterion(
            "Long term",
            history,
            history_grade,
            "Correct to the long term against ten years or more of a reference with r² of 0.8 or more.",
        ),
    )
    grade = max(criterion.allows for criterion in criteria)
    label, text = GRADES[grade]
    return Evidence(grade, label, text, criteria)
