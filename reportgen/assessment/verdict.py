"""The first page's answer: how good the site is, what the risks are, and what to do next."""

from collections.abc import Iterator
from dataclasses import dataclass

from reportgen.assessment.site import Site
from reportgen.models.shear import speed_ratio
from reportgen.results.climate import Climate, Turbulence
from reportgen.results.energy import Energy
from reportgen.results.long_term import LongTerm
from reportgen.results.quality import Quality
from reportgen.results.shear import Shear
from reportgen.results.site import Evidence, Verdict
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


def _risks(site: Site, found: Findings) -> Iterator[str]:
    station, energy, shear, hub_m = site.station, found.energy, found.shear, site.hub_height_m
    if station.kind in ("modelled", "typical_year"):
        what = (
            "a weather model, which can be off by 10% or more"
            if station.kind == "modelled"
            else "a typical year put together from selected months"
        )
        yield f"The wind comes from {what}."
    if not site.has_year:
        yield f"The record spans {span_words(station.span_days)} and does not cover every season."
    if site.main_height_m < hub_m * 2 / 3:
        basis = "a measured" if shear.source == "measured" else "an assumed"
        assumed = "an assumed height of " if station.height_assumed else ""
        reach = f"from {assumed}{site.main_height_m:g} m to {hub_m:g} m"
        yield f"The wind is carried {reach} with {basis} shear of {shear.alpha:.2f}."
    if shear.source == "measured" and not 0.02 <= shear.alpha <= 0.35:
        yield f"The measured shear of {shear.alpha:.2f} is unusual, and may not hold up to the hub."
    if found.quality.recovery < 0.9:
        yield f"Only {found.quality.recovery:.0%} of the period has valid wind."
    if found.matching and found.matching.too_severe and energy:
        site_class = f"class {found.extreme.iec_class}" if found.extreme else "mean speed"
        turbine = f"{energy.turbine.name} (about class {found.matching.turbine_class})"
        yield f"The site's indicative {site_class} looks too severe for the {turbine}."
    if found.long_term is None and site.has_year and station.measured_days < 3470:
        yield f"No reference shows whether the {span_words(station.span_days)} measured were windier than usual."
    if found.long_term and abs(found.long_term.factor - 1) > 0.04:
        change = f"{found.long_term.factor - 1:+.1%} in speed"
        yield f"The long-term correction is large ({change}), so the result leans on the reference."
    if found.turbulence and found.turbulence.category in ("A", "S"):
        category = "above every IEC category" if found.turbulence.category == "S" else "IEC category A"
        yield f"Turbulence is high ({category}) before any wakes."
    if failed := [c.channel for c in found.quality.channels if c.failed_since and c.quantity in ("speed", "direction")]:
        yield f"{counted(len(failed), 'sensor')} failed before the record ends: {listed(failed, 3)}."
    if found.quality.conflicts:
        yield f"Overlapping files disagree on {counted(found.quality.conflicts, 'value')}."
    if energy and energy.turbine.source == "default":
        yield f"No turbine was chosen; the energy is for a stand-in, the {energy.turbine.name}."
    if energy and energy.turbines > 1 and energy.losses[0].source == "default":
        yield f"Wakes are assumed ({energy.losses[0].share:.0%}), not modelled for a layout."
    if energy and sum(loss.source == "default" for loss in energy.losses) > len(energy.losses) / 2:
        yield f"Most losses ({energy.total_loss:.0%} in all) are typical values, not this project's."
    yield "Terrain, grid connection, permits and costs are outside this assessment."


def _next_steps(site: Site, found: Findings, resource: str) -> Iterator[str]:
    if resource == "poor":
        yield "Look for a windier site before spending more on this one."
        if found.evidence.grade == "C":
            yield "Check whether the anemometer is sheltered by buildings or trees; open ground nearby may do better."
        return
    yield from (c.remedy for c in sorted(found.evidence.criteria, key=lambda c: c.allows, reverse=True) if c.remedy)
    if found.matching and found.matching.too_severe:
        yield "Ask the turbine's maker for a site-suitability check, or choose a stronger class."
    if any(c.failed_since and c.quantity in ("speed", "direction") for c in found.quality.channels):
        yield "Repair the failed sensors if the campaign goes on."
    if found.energy and found.energy.turbine.source == "default":
        yield "Choose a turbine and hub height, and enter the project's own losses."
    yield "Model the flow and the wakes for a layout, then commission an independent energy assessment."


def assess_verdict(site: Site, found: Findings) -> Verdict:
    grade = found.evidence.grade
    hub_ms = found.climate.hub_mean_speed_ms * (found.long_term.factor if found.long_term else 1)
    speed_ms = hub_ms * speed_ratio(site.hub_height_m, 100, found.shear.alpha)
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
    return Verdict(
        resource,
        headline,
        f"{text} {found.evidence.text}",
        None if grade == "D" else speed_ms,
        tuple(_risks(site, found))[:_MOST_RISKS],
        tuple(_next_steps(site, found, resource))[:_MOST_STEPS],
    )
