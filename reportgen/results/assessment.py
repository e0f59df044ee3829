"""Everything that one station's report says."""

from datetime import datetime
from typing import Annotated as A

from reportgen.results.climate import Climate, DistributionFit, Height, Turbulence
from reportgen.results.energy import Energy
from reportgen.results.farm import Wakes
from reportgen.results.finance import Finance, Option
from reportgen.results.long_term import LongTerm
from reportgen.results.markov import Markov, Synthesis
from reportgen.results.quality import Quality
from reportgen.results.reliability import Reliability
from reportgen.results.shape import Result
from reportgen.results.shear import Shear
from reportgen.results.site import Assumption, Evidence, Provenance, Station, Verdict
from reportgen.results.storage import Storage
from reportgen.results.turbines import ExtremeWind, Matching

SCHEMA_VERSION = 1


class Omission(Result, table="omitted"):
    """One row per part of the report that the data cannot support."""

    chapter: A[str, "Its key in the JSON."]
    reason: A[str, "Why, and what would earn it."]


class Assessment(Result, table="reports"):
    """One row per station: its latest report."""

    schema_version: A[int, "Version of the JSON's layout. Later versions only add keys."]
    program_version: A[str, "The version of reportgen."]
    issued_at: A[datetime, "When the report was made, in UTC."]
    station: Station
    verdict: Verdict
    evidence: Evidence
    assumptions: tuple[Assumption, ...]
    omitted: A[dict[str, str], "The reason for each part that is null or empty, by its key."]
    omissions: tuple[Omission, ...]
    quality: Quality
    heights: tuple[Height, ...]
    shear: Shear
    climate: Climate
    distributions: tuple[DistributionFit, ...] | None
    turbulence: Turbulence | None
    long_term: LongTerm | None
    energy: Energy | None
    wakes: Wakes | None
    matching: Matching | None
    extreme_wind: ExtremeWind | None
    reliability: Reliability | None
    storage: Storage | None
    finance: Finance | None
    options: tuple[Option, ...] | None
    markov: Markov | None
    synthesis: Synthesis | None
    provenance: Provenance
