"""The station, and what the report rests on."""

from datetime import datetime
from typing import Annotated as A

from reportgen.results.shape import Result


class Station(Result, table="station"):
    """One row per station: the site and the period that the report covers."""

    id: A[str, "The station's identifier."]
    name: A[str, "The name that the report shows."]
    kind: str
    latitude: float | None
    longitude: float | None
    elevation_m: float | None
    timezone: A[str | None, "The station's time zone; null if none is known."]
    step_s: int
    first_time_local: A[datetime, "Start of the first interval."]
    last_time_local: A[datetime, "Start of the last interval."]
    span_days: A[float, "Days from the first record to the end of the last."]
    measured_days: A[float, "Length of the valid records at the main height."]
    main_height_m: A[float, "The well-covered measured height nearest the hub; the report's charts show it."]
    height_assumed: A[bool, "True if nothing stated the anemometer's height."]
    missing_months: A[tuple[int, ...], "Calendar months with under five days of records."]
    seasons: A[tuple[str, ...], "The seasons' names, in calendar order."]
    is_period: A[bool, "True if the report was limited to a period."]


class Assumption(Result, table="assumptions"):
    """One row per thing that the report takes as given."""

    topic: A[str, "The part of the report that it bears on."]
    text: str
    source: str


class SourceFile(Result, table="source_files"):
    """One row per file that the report's values come from."""

    name: A[str, "The file's name, and the member of an archive."]
    format: A[str, "The format that it was recognised as."]
    role: A[str, "site or reference."]
    sha256: A[str, "Hash of the file's bytes."]
    rows: A[int, "Time stamps read."]
    unreadable_rows: A[int, "Lines that could not be read in full."]
    first_time_utc: datetime
    last_time_utc: datetime


class Setting(Result, table="settings"):
    """One row per setting that differs from its default by being given."""

    key: A[str, "The key in the project file."]
    value: A[str, "Its value."]


class Provenance(Result):
    """What an auditor needs to make the report again."""

    files: tuple[SourceFile, ...]
    settings: tuple[Setting, ...]


class Criterion(Result, table="evidence_criteria"):
    """One row per test behind the evidence grade."""

    name: A[str, "What is tested."]
    finding: A[str, "What this record has."]
    allows: A[str, "The best grade that this allows."]
    remedy: A[str, "What would raise it; empty if nothing is needed."]


class Evidence(Result, table="evidence"):
    """One row per station: how far the data can carry an investment decision."""

    grade: A[str, "A (strongest) to D; the worst that any criterion allows."]
    label: A[str, "The grade in words."]
    text: str
    criteria: tuple[Criterion, ...]


class Risk(Result, table="risks"):
    """One row per risk: those that limit the grade first, and then by what they could cost."""

    name: A[str, "What it concerns."]
    text: str
    cost_share: A[float, "The share of the energy that it could cost, roughly."]
    allows: A[str, "The best grade that it allows."]


class Verdict(Result, table="verdict"):
    """One row per station: the answer on the first page."""

    resource: A[str, "excellent, good, marginal, poor or unrated."]
    headline: A[str, "The verdict in one line, worded to fit the evidence grade."]
    text: str
    speed_100m_ms: A[float | None, "The long-term mean at 100 m that the rating rests on."]
    risks: A[tuple[str, ...], "The main risks, gravest first."]
    next_steps: A[tuple[str, ...], "What to do next."]
    all_risks: tuple[Risk, ...]
