"""The first page's answer: how good the site is, what the risks are, and what to do next."""

from collections.abc import Iterator
from dataclasses import dataclass

from reportgen.assessment.shear import RATING_HEIGHT_M, ratio_to_hub
from reportgen.assessment.site import Concern, Site
from reportgen.results.climate import Climate, Turbulence
from reportgen.results.energy import Energy
from reportgen.results.long_term import LongTerm
from reportgen.results.quality import Quality
from reportgen.results.shear import Shear
from reportgen.results.site import Evidence, Risk, Verdict
from reportgen.results.turbines import ExtremeWind, Matching
from reportgen.wording import counted, listed, span_words

RATINGS_MS = {"excellent": 8.0, "good": 7.0, "marginal": 6.0, "poor": 0.0}  # long-term mean at 100 m
_MOST_RISKS, _MOST_STEPS = 5, 4


@dataclass(frozen=True)
class Findings:
    evidence: Evidence
    quality: Quality
    shear: Shear
    climate: Climate
    turbulence: Turbulence | None
    long_term: LongTerm | None
    energy: Energy | None
    matching: Matching | None
    extreme: ExtremeWind | None


def _record_risks(found: Findings) -> Iterator[Concern]:
    if failed := [c.channel for c in found.quality.channels if c.failed_since and c.quantity in ("speed", "direction")]:
        text = f"{counted(len(failed), 'sensor')} failed before the record ends: {listed(failed, 3)}."
        yield Concern("Sensors", text, 0.01)
    if found.quality.conflicts:
        yield Concern("Files", f"Overlapping files disagree on {counted(found.quality.conflicts, 'value')}.", 0.005)


def _project_risks(found: Findings) -> Iterator[Concern]:
    """What is open about the farm rather than the wind. These leave the grade of the evidence alone."""
    energy = found.energy
    if found.turbulence and found.turbulence.category in ("A", "S"):
        category = "above every IEC category" if found.turbulence.category == "S" else "IEC category A"
        yield Concern("Turbulence", f"Turbulence is high ({category}) before any wakes.", 0.02)
    if energy is None:
        return
    if found.matching and found.matching.too_turbulent:
        built = found.matching.turbine_category or "A at best"
        yield Concern(
            "Turbine", f"The site looks too turbulent for the {energy.turbine.name} (category {built}).", 0.05
        )
    if found.matching and found.matching.too_windy:
        site_class = f"class {found.extreme.iec_class}" if found.extreme else "mean speed"
        turbine = f"{energy.turbine.name} (about class {found.matching.turbine_class})"
        yield Concern("Turbine", f"The site's indicative {site_class} looks too severe for the {turbine}.", 0.05)
    if energy.turbine.source == "default":
        yield Concern(
            "Turbine", f"No turbine was chosen; the energy is for a stand-in, the {energy.turbine.name}.", 0.025
        )
    wakes = energy.losses[0]
    if energy.turbines > 1 and wakes.source == "default":
        yield Concern("Wakes", f"Wakes are assumed ({wakes.share:.0%}), not modelled for a layout.", 0.025)
    if sum(loss.source == "default" for loss in energy.losses) > len(energy.losses) / 2:
        text = f"Most losses ({energy.total_loss:.0%} in all) are typical values, not this project's."
        yield Concern("Losses", text, 0.02)


def _ranked(site: Site, found: Findings) -> list[Concern]:
    """Those that limit the grade come first. Within each group, the costliest does."""
    scope = Concern("Scope", "Terrain, grid connection and permits are outside this assessment.", 0)
    concerns = {c.risk: c for c in (*site.concerns, *_record_risks(found), *_project_risks(found), scope) if c.risk}
    return sorted(concerns.values(), key=lambda concern: (concern.allows == "A", -concern.cost))


def _next_steps(site: Site, found: Findings, resource: str, risks: list[Concern]) -> Iterator[str]:
    if resource == "poor":
        yield "Look for a windier site before spending more on this one."
        if found.evidence.grade == "C":
            yield "Check whether the anemometer is sheltered by buildings or trees; open ground nearby may do better."
        return
    yield from (risk.remedy for risk in risks if risk.remedy and risk.allows != "A")
    yield from (criterion.remedy for criterion in found.evidence.criteria if criterion.remedy)
    yield from (risk.remedy for risk in risks if risk.remedy)
    if found.matching and found.matching.too_severe:
        yield "Ask the turbine's maker for a site-suitability check, or choose a stronger class."
    if any(c.failed_since and c.quantity in ("speed", "direction") for c in found.quality.channels):
        yield "Repair the failed sensors if the campaign goes on."
    if found.energy and found.energy.turbine.source == "default":
        yield "Choose a turbine and hub height, and enter the project's own losses."
    if found.energy and found.energy.turbines > 1 and found.energy.losses[0].source == "default":
        yield "Give a layout (--layout), so that the wakes are modelled."
    yield "Model the flow over the terrain, then commission an independent energy assessment."


def assess_verdict(site: Site, found: Findings) -> Verdict:
    grade = found.evidence.grade
    hub_ms = found.climate.hub_mean_speed_ms * (found.long_term.factor if found.long_term else 1)
    speed_ms = hub_ms * ratio_to_hub(found.shear, RATING_HEIGHT_M)
    rating = next(name for name, least_ms in RATINGS_MS.items() if round(speed_ms, 1) >= least_ms)
    named = f"{'an' if rating == 'excellent' else 'a'} {rating} wind site"
    if grade == "D":
        resource, headline = "unrated", "Too little data to rate the site"
        text = f"Over the {span_words(site.station.span_days)} recorded, the wind averaged {speed_ms:.1f} m/s at 100 m."
        if site.station.measured_days >= 28:
            text += f" A year like that would make it {named}, but seasons differ widely."
    else:
        resource = rating
        headline = {"A": named.capitalize(), "B": f"Probably {named}", "C": f"Screening suggests {named}"}[grade]
        basis = "long-term mean" if found.long_term else "annual mean"
        text = f"The {basis} wind at 100 m is {speed_ms:.1f} m/s. "
        text += "Sites rate as marginal from 6, good from 7 and excellent from 8 m/s."
    risks = _ranked(site, found)
    return Verdict(
        resource,
        headline,
        f"{text} {found.evidence.text}",
        None if grade == "D" else speed_ms,
        tuple(risk.risk for risk in risks[:_MOST_RISKS]),
        tuple(dict.fromkeys(_next_steps(site, found, resource, risks)))[:_MOST_STEPS],
        tuple(Risk(risk.name, risk.risk, risk.cost, risk.allows) for risk in risks),
    )
