"""Runs the chapters for one station, each on what the earlier ones found."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

import polars as pl

from reportgen.assessment.archive import question_archive
from reportgen.assessment.chains import assess_markov, count_chains
from reportgen.assessment.climate import assess_climate
from reportgen.assessment.energy import assess_energy
from reportgen.assessment.evidence import assess_evidence
from reportgen.assessment.fits import assess_distributions, assess_heights, period_fits
from reportgen.assessment.hub import RECORD_COLUMNS, Hub, hub_records
from reportgen.assessment.investment import assess_investment
from reportgen.assessment.long_term import assess_long_term
from reportgen.assessment.origin import question_origin
from reportgen.assessment.plant import plant_for
from reportgen.assessment.quality import assess_quality, note_data_assumptions, provenance
from reportgen.assessment.reliability import assess_reliability
from reportgen.assessment.sensors import OpenSql, screen_sensors
from reportgen.assessment.shear import assess_shear
from reportgen.assessment.site import Site
from reportgen.assessment.suitability import assess_extremes, assess_matching
from reportgen.assessment.turbulence import assess_turbulence
from reportgen.assessment.validation import assess_synthesis
from reportgen.assessment.verdict import Findings, assess_verdict
from reportgen.errors import DataError
from reportgen.results.assessment import SCHEMA_VERSION, Assessment, Omission
from reportgen.results.shear import Shear
from reportgen.version import __version__


@contextmanager
def at_hub(site: Site, open_sql: OpenSql) -> Iterator[tuple[Shear, Hub]]:
    if site["wind"].is_empty():
        raise DataError(
            f"station {site.row.station_id!r} has no valid wind speed: cleaning rejected every record. The view "
            "flag_summary shows why, and [cleaning] in the project file changes the rules."
        )
    shear = assess_shear(site)
    records = hub_records(site, shear)
    with open_sql(site.row, records.select(RECORD_COLUMNS)) as sql:
        yield shear, Hub(records, site.row.step_s, sql)


def _note_warnings(site: Site) -> None:
    """What could change the result. The grade's standing criteria, such as a short record, are no news."""
    site.warnings += [text for _, text in site.extras.notices]
    site.warnings += [concern.risk for concern in site.concerns if concern.allows != "A"]
    if site.settings.turbine.curve or site.extras.layout:
        guesses = (item for item in site.assumptions if item.topic in ("Turbine", "Layout"))
        site.warnings += [item.text for item in guesses if item.source == "default"]
    if site.extras.references and "long_term" in site.omitted:
        site.warnings.append(site.omitted["long_term"])


def assess_station(site: Site, open_sql: OpenSql, issued_at: datetime) -> tuple[Assessment, pl.DataFrame]:
    """The assessment, and the hourly hub-height series behind its chains."""
    note_data_assumptions(site)
    for topic, text in site.extras.notices:
        site.assume(topic, text, "file")
    faults = screen_sensors(site, open_sql)
    with at_hub(site, open_sql) as (shear, hub):
        question_origin(site)
        question_archive(site)
        quality = assess_quality(site, hub.records, faults)
        counts = site.attempt("markov", lambda: count_chains(site, hub))
        heights = assess_heights(site)
        main = next(height for height in heights if height.height_m == site.main_height_m)
        distributions = site.attempt("distributions", lambda: assess_distributions(site))
        periods = period_fits(site)
        climate = assess_climate(site, hub, heights, shear, periods, distributions or ())
        turbulence = site.attempt("turbulence", lambda: assess_turbulence(site))
        long_term = site.attempt("long_term", lambda: assess_long_term(site, hub))
        extreme = site.attempt("extreme_wind", lambda: assess_extremes(site, hub, shear, long_term))
        energy = matching = reliability = markov = synthesis = None
        if plant := site.attempt("energy", lambda: plant_for(site, hub, main, shear)):
            energy = yearly = assess_energy(site, hub, plant, shear, long_term)
            matching = site.attempt("matching", lambda: assess_matching(site, hub, plant, main, extreme, turbulence))
            reliability = site.attempt("reliability", lambda: assess_reliability(site, hub, plant, yearly))
        else:
            site.omitted |= dict.fromkeys(
                ("wakes", "matching", "reliability"),
                "It builds on the energy estimate, which this record does not support.",
            )
        if counts:
            markov = assess_markov(site, hub, counts)
            synthesis = site.attempt("synthesis", lambda: assess_synthesis(site, hub.hourly, counts))
        else:
            site.omitted["synthesis"] = site.omitted["markov"]
        hub_wind = hub.hourly.frame.select("height_m", "time_local", "speed_ms", "direction_deg")
    _note_warnings(site)
    evidence = assess_evidence(site, quality, shear, long_term)
    finance, options, storage = assess_investment(site, hub, plant, long_term, energy, matching, evidence)
    findings = Findings(evidence, quality, shear, climate, turbulence, long_term, energy, matching, extreme)
    assessment = Assessment(
        schema_version=SCHEMA_VERSION,
        program_version=__version__,
        issued_at=issued_at,
        station=site.station,
        verdict=assess_verdict(site, findings),
        evidence=evidence,
        assumptions=tuple(site.assumptions),
        omitted=site.omitted,
        omissions=tuple(Omission(*entry) for entry in site.omitted.items()),
        quality=quality,
        heights=heights,
        shear=shear,
        climate=climate,
        distributions=distributions,
        turbulence=turbulence,
        long_term=long_term,
        energy=energy,
        wakes=plant.wakes if plant else None,
        matching=matching,
        extreme_wind=extreme,
        reliability=reliability,
        storage=storage,
        finance=finance,
        options=options,
        markov=markov,
        synthesis=synthesis,
        provenance=provenance(site),
    )
    return assessment, hub_wind
