"""How reliably the farm supplies a load."""

from typing import Annotated as A

from reportgen.results.shape import Result


class WindState(Result, table="reliability_states"):
    """One row per wind state: its long-run probability and one turbine's power."""

    lower_ms: float
    probability: A[float, "From the chain's limiting distribution."]
    power_kw: A[float, "One turbine's power in it."]


class OutputLevel(Result, table="output_distribution"):
    """One row per level of the farm's output."""

    output_kw: A[float, "The level."]
    probability_at_least: A[float, "Share of time with this output or more."]


class CurveCase(Result, table="reliability_curves"):
    """One row per point of the curves over load, number of turbines and availability."""

    varied: A[str, "load, turbines or availability."]
    turbines: int
    load_kw: float
    availability: float
    lolp: float
    lole_h: float
    eens_kwh: float
    eir: float


class Case(Result, table="reliability_cases"):
    """One row per way of working out the indices at the study load."""

    case: A[
        str,
        "chain, record, with_losses, wind_dependent, matched_load, matched_with_losses, hybrid_independent, "
        "hybrid_joint or hybrid_with_losses.",
    ]
    name: A[str, "The case in words."]
    lolp: float
    lole_h: float
    eens_kwh: float
    eir: float


class AfterLosses(Result):
    """At the study load, after the same losses as the P50."""

    case: A[str, "The one of `cases` that this is."]
    lolp: float
    lole_h: float
    eens_kwh: float
    eir: float
    lolp_with_pv: A[float | None, "The LOLP with the PV system too."]


class MonteCarlo(Result):
    """The indices from a simulated run of the chain."""

    years: A[int, "Simulated years."]
    lolp: float
    lolp_standard_error: A[float, "Standard error of the LOLP."]
    eens_kwh: float
    eens_standard_error_kwh: A[float, "Standard error of the EENS."]
    agrees: A[bool, "True if both lie within three standard errors of the formulas."]


class Shortfalls(Result):
    """How often the output falls below the load, and for how long."""

    per_year: A[float, "Shortfalls that start in a year, by the chain."]
    mean_duration_h: A[float | None, "Their mean length, by the chain."]
    observed_per_year: A[float, "The same on the record, with all turbines up."]
    observed_mean_duration_h: A[float | None, "Their mean length on the record."]
    observed_longest_h: A[float, "The longest on the record."]


class Sizing(Result, table="reliability_sizing"):
    """One row per target: the fewest turbines that meet it."""

    target_lolp: A[float, "The highest LOLP allowed."]
    configured: A[bool, "True for the target in the project file."]
    turbines: A[int | None, "The fewest turbines; null if no number up to 10,000 does."]


class Hybrid(Result):
    """Wind and PV together at the study load."""

    irradiance_source: A[str, "measured or table."]
    pv_peak_kw: A[float, "PV power at 1,000 W/m²."]
    pv_mwh: A[float, "PV energy in a year."]
    correlation: A[float | None, "Correlation of hourly wind power and PV power."]
    lolp: A[float, "LOLP with sun and wind independent."]
    eens_kwh: A[float, "EENS with sun and wind independent."]
    joint_lolp: A[float | None, "LOLP from the hours in which both were measured."]
    joint_eens_kwh: A[float | None, "EENS from those hours."]


class Reliability(Result, table="reliability"):
    """One row per station: the wind farm alone against the configured load. The indices are null without a load."""

    load_kw: float | None
    load_varies: A[bool, "True if the load is a time series."]
    study_load_kw: A[float, "The load behind the curves and cases: the configured one, or else an illustration."]
    turbines: int
    availability: float
    mean_output_kw: A[float, "The farm's mean output in this model."]
    lolp: float | None
    lole_h: float | None
    eens_kwh: float | None
    eir: float | None
    lolp_floor: A[float, "The LOLP that no number of turbines gets below."]
    after_losses: AfterLosses
    monte_carlo: MonteCarlo
    shortfalls: Shortfalls
    hybrid: Hybrid | None
    states: tuple[WindState, ...]
    output_distribution: tuple[OutputLevel, ...]
    curves: tuple[CurveCase, ...]
    cases: tuple[Case, ...]
    sizing: tuple[Sizing, ...]
