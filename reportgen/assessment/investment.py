"""Runs the chapters that wait for the evidence's grade, since it decides whether money may be spoken of."""

from reportgen.assessment.finance import assess_finance, raise_concerns
from reportgen.assessment.hub import Hub
from reportgen.assessment.options import assess_options
from reportgen.assessment.plant import Plant
from reportgen.assessment.site import Site
from reportgen.assessment.storage import assess_storage
from reportgen.assessment.supply import Supply
from reportgen.results.energy import Energy
from reportgen.results.finance import Finance, Option
from reportgen.results.long_term import LongTerm
from reportgen.results.site import Evidence
from reportgen.results.storage import Storage
from reportgen.results.turbines import Matching


def assess_investment(
    site: Site,
    hub: Hub,
    plant: Plant | None,
    long_term: LongTerm | None,
    energy: Energy | None,
    matching: Matching | None,
    evidence: Evidence,
) -> tuple[Finance | None, tuple[Option, ...] | None, Storage | None]:
    if plant is None or energy is None:
        reason = "It builds on the energy estimate, which this record does not support."
        site.omitted |= dict.fromkeys(("finance", "options", "storage"), reason)
        return None, None, None
    finance = site.attempt("finance", lambda: assess_finance(site, energy, evidence))
    if finance:
        raise_concerns(site, finance)
    options = site.attempt("options", lambda: assess_options(site, hub, plant, energy, matching, finance is not None))
    storage = site.attempt("storage", lambda: assess_storage(site, Supply(site, hub, plant), long_term, finance))
    return finance, options, storage
