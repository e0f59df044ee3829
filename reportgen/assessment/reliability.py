"""How reliably the farm meets a load, from the limiting distribution of the speed chain."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from reportgen.assessment.chains import MIN_TRANSITIONS, count_array
from reportgen.assessment.hub import Hourly, Hub
from reportgen.assessment.hybrid import assess_hybrid, hybrid_after_losses
from reportgen.assessment.plant import Plant
from reportgen.assessment.site import Site, UnavailableError, floats
from reportgen.assessment.supply import Supply, load_kw_at
from reportgen.models import markov, reliability, series
from reportgen.models.arrays import Floats, Ints
from reportgen.models.reliability import Farm, Indices, Levels
from reportgen.results.energy import Energy
from reportgen.results.reliability import (
    AfterLosses,
    Case,
    CurveCase,
    MonteCarlo,
    OutputLevel,
    Reliability,
    Shortfalls,
    Sizing,
    WindState,
)

_TARGETS = (0.5, 0.3, 0.2, 0.1, 0.05)
_AVAILABILITIES = (0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.99, 1.0)
_CASE_NAMES = {
    "chain": "The chain's limiting distribution",
    "record": "The record itself, hour by hour",
    "wind_dependent": "If outages double above rated speed",
    "with_losses": "With wakes and all other losses",
    "matched_load": "Load matched to the wind by month and hour",
    "matched_with_losses": "Load matched hour by hour, with all losses",
    "hybrid_with_losses": "With PV and all losses",
}


@dataclass(frozen=True)
class _Wind:
    """The hourly record in the states of the reliability model."""

    edges_ms: Floats
    states: Ints
    power_kw: Floats  # of one turbine that is up, hour by hour; after losses if the settings apply them
    chain: markov.Chain


def _wind(site: Site, supply: Supply) -> _Wind:
    hub, plant, real_ms = supply.hub, supply.plant, supply.speed_ms
    frame, curve = hub.hourly.frame, plant.curve
    # The states follow the speed at which the curve is read, which for cut-out is the real one.
    equivalent_ms = plant.equivalent_ms(real_ms, floats(frame["air_density_kgm3"]))
    speed_ms = np.where(real_ms > curve.cut_out_ms, real_ms, np.minimum(equivalent_ms, curve.cut_out_ms))
    # Split where the curve does, so that no state mixes standstill with running. Cut-out itself still runs.
    splits = {curve.cut_in_ms, plant.facts.rated_ms, curve.speed_reaching(1), curve.cut_out_ms + 1e-6}
    splits |= {speed for speed, _ in site.settings.reliability.availability_by_speed}
    if site.settings.states.source("speed_edges_ms") == "default" and site.settings.reliability.state_power == "mean":
        # Power doubles within 1 m/s on the steep part, so wider states would make the LOLP jump by whole points.
        width_ms = 0.1 if supply.is_spread else 0.25  # a wide state would round the spread speeds again
        splits |= set(np.arange(np.ceil(curve.cut_in_ms), plant.facts.rated_ms, width_ms).round(2).tolist())
    edges_ms = np.array(sorted({*site.row.speed_edges_ms, *splits}))
    hub.sql.use_hourly(frame.with_columns(speed_ms=speed_ms))
    counts = count_array(
        hub.sql.chain_macro("speed_transition_counts", edges=edges_ms.tolist()),
        ("from_state", "to_state"),
        (len(edges_ms),) * 2,
    )
    if counts.sum() < MIN_TRANSITIONS:
        raise UnavailableError(f"A chain needs {MIN_TRANSITIONS} unbroken pairs of hourly means.")
    if supply.is_spread:
        site.assume("Reliability", "The speeds are rounded, so each is spread evenly over its step.", "measured")
    power_kw = supply.running_kw if site.settings.reliability.apply_losses else supply.free_kw
    return _Wind(edges_ms, markov.states_of(speed_ms, edges_ms), power_kw, markov.fit_chain(counts))


def _state_power_kw(site: Site, plant: Plant, wind: _Wind, kept: float) -> Floats:
    how = site.settings.reliability.state_power
    middles_ms = (wind.edges_ms + np.append(wind.edges_ms[1:], wind.edges_ms[-1] + 1)) / 2
    counts = np.bincount(wind.states, minlength=len(middles_ms))
    means_kw = np.bincount(wind.states, wind.power_kw, len(counts)) / np.maximum(counts, 1)
    words = "the mean power of its hours" if how == "mean" else "the power at its middle speed"
    site.assume(
        "Reliability",
        f"Each of {len(counts)} wind states gives {words}. Turbines fail independently and share one wind.",
        site.settings.reliability.source("state_power"),
    )
    return np.where((counts > 0) & (how == "mean"), means_kw, kept * plant.curve.at(middles_ms))


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")


def _curves(farm: Farm, load: Levels, capacity_kw: float) -> tuple[CurveCase, ...]:
    mean_kw, availability = float(load.kw @ load.probability), float(np.mean(farm.availability))

    def case(
        varied: str, turbines: int = farm.turbines, load_kw: float = mean_kw, up: float = availability
    ) -> CurveCase:
        found = reliability.indices(
            replace(farm, turbines=turbines, availability=up),
            Levels(load.kw * (load_kw / mean_kw), load.probability),
        )
        return CurveCase(varied, turbines, load_kw, up, **vars(found))

    loads = {
        mean_kw,
        *(_two_digits(share * capacity_kw) for share in (0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.75, 0.9)),
    }
    counts = {
        min(max(round(farm.turbines * factor), 1), reliability.MOST_TURBINES)
        for factor in (0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4)
    }
    counts |= set(range(1, 9)) if farm.turbines <= 3 else set()
    return (
        *(case("load", load_kw=load_kw) for load_kw in sorted(loads)),
        *(case("turbines", turbines=count) for count in sorted(counts)),
        *(case("availability", up=up) for up in sorted({*_AVAILABILITIES, availability})),
    )


def _matched_load(hourly: Hourly, farm: Farm, wind: _Wind, load: pl.DataFrame) -> Indices | None:
    """Wind and load meet by month and hour of the day, so a load file from any year will do."""
    when = pl.col("time_local")
    loads = load.select("load_kw", month=when.dt.month().cast(pl.Int64), hour=when.dt.hour().cast(pl.Int64))
    hours = pl.DataFrame({"month": hourly.month, "hour": hourly.hour, "state": wind.states, "weight": hourly.weights})
    keys = [key for key in ("month", "hour") if set(hours[key].unique()) <= set(loads[key].unique())]
    if not keys:
        return None
    # Twenty levels describe the load of a cell well enough, and bound the work.
    ranked = loads.with_columns(
        level=(20 * (pl.col("load_kw").rank("ordinal") - 1) // pl.len()).over(keys), total=pl.len().over(keys)
    )
    levels = ranked.group_by(*keys, "level", maintain_order=True).agg(
        pl.mean("load_kw"), share=pl.len() / pl.first("total")
    )
    both = (
        hours.group_by(*keys, "state", maintain_order=True)
        .agg(pl.sum("weight"))
        .join(levels, on=keys, maintain_order="left_right")
    )
    weights = floats(both["weight"] * both["share"])
    if not weights @ floats(both["load_kw"]):
        return None
    power_kw = farm.power_kw[both["state"].to_numpy()]
    return reliability.joint_indices(
        power_kw, floats(both["load_kw"]), weights / weights.sum(), farm.turbines, float(np.mean(farm.availability))
    )


def _wind_dependent(site: Site, plant: Plant, farm: Farm, wind: _Wind) -> Farm:
    if table := site.settings.reliability.availability_by_speed:
        speeds_ms, shares = np.array(table).T
        return replace(farm, availability=shares[markov.states_of(wind.edges_ms, speeds_ms)])
    down = (1 - site.settings.turbine_availability) * np.where(wind.edges_ms >= plant.facts.rated_ms, 2, 1)
    return replace(farm, availability=np.maximum(1 - down, 0))


def _monte_carlo(site: Site, farm: Farm, wind: _Wind, load: Levels, exact: Indices, step_s: int) -> MonteCarlo:
    years, random = site.settings.reliability.monte_carlo_years, np.random.default_rng([site.settings.seed, 4])
    runs = np.array(reliability.monte_carlo(farm, wind.chain.walkable, load, years, 365 * 86400 // step_s, random))
    means, errors = runs.mean(axis=1), runs.std(axis=1, ddof=1) / np.sqrt(years)
    agrees = np.abs(means - [exact.lolp, exact.eens_kwh]) <= 3 * errors + 1e-6 * np.maximum(means, 1)
    return MonteCarlo(years, means[0], errors[0], means[1], errors[1], bool(agrees.all()))


def _shortfalls(hourly: Hourly, farm: Farm, wind: _Wind, load_kw: float) -> Shortfalls:
    step_h = hourly.step_s / 3600
    per_year = reliability.shortfall_starts(farm, wind.chain.walkable, load_kw) * series.HOURS_A_YEAR / step_h
    hours_short = reliability.indices(farm, reliability.constant(load_kw)).lole_h
    spells_h = series.spell_lengths(hourly.gridded(wind.power_kw) * farm.turbines < load_kw) * step_h
    return Shortfalls(
        per_year,
        hours_short / per_year if per_year > 1e-6 else None,
        len(spells_h) / hourly.days * 365,
        float(spells_h.mean()) if len(spells_h) else None,
        float(spells_h.max(initial=0)),
    )


def _study_load(site: Site, illustrative_kw: float) -> tuple[Levels, bool]:
    """The load behind the curves and cases, and whether the user set it."""
    if (file := site.extras.load) is not None:
        site.assume("Reliability", f"The load is the {file.height:,} values of the load file.", "configured")
        return Levels(*series.levels(floats(file["load_kw"]), np.ones(file.height), 1000)), True
    if site.settings.demand.load_kw:
        return reliability.constant(site.settings.demand.load_kw), True
    text = f"No load is configured. A range of loads is shown, and {illustrative_kw:,g} kW serves as an illustration."
    site.assume("Reliability", text)
    return reliability.constant(illustrative_kw), False


def _cases(site: Site, supply: Supply, farm: Farm, wind: _Wind, load: Levels) -> dict[str, Indices | None]:
    """The indices of the wind alone, under each set of assumptions."""
    hourly, few_loads = supply.hourly, Levels(*series.levels(load.kw, load.probability, 100))

    def hour_by_hour(power_kw: Floats) -> Indices:
        levels_kw, shares = series.levels(power_kw, hourly.weights, 20_000)
        return reliability.indices(replace(farm, probability=shares, power_kw=levels_kw), few_loads)

    return {
        "chain": reliability.indices(farm, load),
        "record": hour_by_hour(wind.power_kw),
        "wind_dependent": reliability.indices(_wind_dependent(site, supply.plant, farm, wind), load),
        "with_losses": None if site.settings.reliability.apply_losses else hour_by_hour(supply.running_kw),
        "matched_load": None if site.extras.load is None else _matched_load(hourly, farm, wind, site.extras.load),
    }


def _cases_after_losses(site: Site, supply: Supply, study_kw: float, has_pv: bool) -> dict[str, Indices | None]:
    """Each hour's power after all losses meets that hour's load, and its sun."""
    hourly, turbines, up = supply.hourly, supply.plant.turbines, site.settings.turbine_availability
    load_kw = load_kw_at(site, hourly.frame["time_local"], hourly.step_s, study_kw)
    cases: dict[str, Indices | None] = {}
    if site.extras.load is not None and load_kw.any():
        cases["matched_with_losses"] = reliability.joint_indices(
            supply.running_kw, load_kw, hourly.weights, turbines, up
        )
    if has_pv and load_kw.any():
        farm = Farm(hourly.weights, supply.running_kw, turbines, up)
        cases["hybrid_with_losses"] = hybrid_after_losses(site, hourly, farm, load_kw)
    return cases


def _named(site: Site, cases: dict[str, Indices | None]) -> list[Case]:
    names = dict(_CASE_NAMES)
    if site.settings.reliability.availability_by_speed:
        names["wind_dependent"] = "Availability by wind speed, as configured"
    return [Case(key, names[key], **vars(found)) for key, found in cases.items() if found]


def _after_losses(cases: tuple[Case, ...]) -> AfterLosses:
    by_key = {case.case: case for case in cases}
    # Without the first two, the settings have put the losses into the chain itself.
    wind = next(by_key[key] for key in ("matched_with_losses", "with_losses", "chain") if key in by_key)
    hybrid = by_key.get("hybrid_with_losses")
    return AfterLosses.of(vars(wind), lolp_with_pv=hybrid.lolp if hybrid else None)


def assess_reliability(site: Site, hub: Hub, plant: Plant, energy: Energy) -> Reliability:
    settings, hourly, availability = site.settings.reliability, hub.hourly, site.settings.turbine_availability
    supply = Supply(site, hub, plant)
    wind = _wind(site, supply)
    other_losses = float(np.prod([1 - loss.share for loss in energy.losses if loss.key != "turbine_availability_pct"]))
    power_kw = _state_power_kw(site, plant, wind, other_losses if settings.apply_losses else 1.0)
    farm = Farm(wind.chain.stationary, power_kw, plant.turbines, availability)
    losses = "and the other losses scale the output" if settings.apply_losses else "and other losses count where stated"
    text = f"Each turbine is up {availability:.1%} of the time, {losses}. These indices hold no storage or backup."
    site.assume("Reliability", text, "configured" if site.settings.turbine.availability is not None else "default")
    mean_output_kw = float(farm.probability @ farm.power_kw) * plant.turbines * availability
    load, is_set = _study_load(site, _two_digits(max(mean_output_kw / 2, 0.01 * energy.capacity_kw)))
    study_kw, exact = float(load.kw @ load.probability), reliability.indices(farm, load)
    hybrid = site.attempt("reliability.hybrid", lambda: assess_hybrid(site, hourly, farm, wind.states, load))
    cases = (
        *_named(site, _cases(site, supply, farm, wind, load)),
        *(hybrid[1] if hybrid else ()),
        *_named(site, _cases_after_losses(site, supply, study_kw, hybrid is not None)),
    )
    targets = sorted({*_TARGETS, *([] if settings.target_lolp is None else [settings.target_lolp])}, reverse=True)
    outputs_kw = np.linspace(0, energy.capacity_kw, 51).tolist()
    headline = vars(exact) if is_set else dict.fromkeys(vars(exact))
    return Reliability(
        load_kw=study_kw if is_set else None,
        load_varies=site.extras.load is not None,
        study_load_kw=study_kw,
        turbines=plant.turbines,
        availability=availability,
        mean_output_kw=mean_output_kw,
        **headline,
        lolp_floor=reliability.lolp_floor(farm) * float(load.probability[load.kw > 0].sum()),
        after_losses=_after_losses(cases),
        monte_carlo=_monte_carlo(site, farm, wind, load, exact, hourly.step_s),
        shortfalls=_shortfalls(hourly, farm, wind, study_kw),
        hybrid=hybrid[0] if hybrid else None,
        states=tuple(map(WindState, wind.edges_ms.tolist(), farm.probability.tolist(), farm.power_kw.tolist())),
        output_distribution=tuple(
            OutputLevel(kw, 1 - reliability.indices(farm, reliability.constant(kw)).lolp if kw else 1.0)
            for kw in outputs_kw
        ),
        curves=_curves(farm, load, energy.capacity_kw),
        cases=cases,
        sizing=tuple(Sizing(t, t == settings.target_lolp, reliability.fewest_turbines(farm, load, t)) for t in targets),
    )
