"""The Markov chains of speed and direction at hub height, from the counts that SQL makes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import polars as pl

from reportgen.assessment.fits import OCTANTS
from reportgen.assessment.hub import Hourly, Hub
from reportgen.assessment.site import Site, UnavailableError
from reportgen.models import markov, markov_tests, series
from reportgen.models.arrays import Floats
from reportgen.models.synthesis import sectors_of
from reportgen.results.markov import (
    Chain,
    ChainState,
    Markov,
    MonthlyChain,
    MonthlyState,
    MonthlyTransition,
    OrderTest,
    Transition,
)
from reportgen.wording import counted

ORAN_EDGES_MS = np.array([0.0, 3.0, 8.0])
DIRECTION_LABELS = ("calm", *OCTANTS)
MIN_TRANSITIONS = 48
WINDOW_COLUMNS = ("back_4", "back_3", "back_2", "back_1", "state")


def count_array(frame: pl.DataFrame, columns: tuple[str, ...], shape: tuple[int, ...]) -> Floats:
    """A macro's counts (its last column) as an array. Rows with a null in `columns` reach across a gap."""
    rows, counts = frame.drop_nulls(columns), np.zeros(shape)
    np.add.at(counts, tuple(rows[name].to_numpy() for name in columns), rows[:, -1].to_numpy())
    return counts


@dataclass(frozen=True)
class Counts:
    edges_ms: Floats
    windows: list[Floats]  # of 2, 3, 4 and 5 speed states
    oran_speed: Floats  # month × part of the day × from × to
    direction: Floats  # the same, for the nine states
    direction_windows: list[Floats]


def count_chains(site: Site, hub: Hub) -> Counts:
    hub.sql.use_hourly(hub.hourly.frame)
    edges_ms = np.array(site.row.speed_edges_ms)
    frame = hub.sql.chain_macro("chain_windows")
    windows = [
        count_array(frame, WINDOW_COLUMNS[-n:], (len(edges_ms),) * n) for n in range(2, 6 if len(edges_ms) <= 20 else 5)
    ]
    if windows[0].sum() < MIN_TRANSITIONS:
        raise UnavailableError(
            f"The record has {counted(windows[0].sum(), 'unbroken pair')} of hourly means, "
            f"and a chain needs {MIN_TRANSITIONS}."
        )
    pairs = hub.sql.chain_macro("chain_pairs", edges=ORAN_EDGES_MS.tolist()).with_columns(
        pl.col("month") - 1, pl.col("hour") // 6
    )
    turns = hub.sql.chain_macro("chain_windows", variable="direction")
    return Counts(
        edges_ms,
        windows,
        count_array(pairs, ("month", "hour", "from_speed", "to_speed"), (12, 4, 3, 3)),
        count_array(pairs, ("month", "hour", "from_direction", "to_direction"), (12, 4, 9, 9)),
        [count_array(turns, WINDOW_COLUMNS[-n:], (9,) * n) for n in range(2, 6)],
    )


def direction_states(hourly: Hourly, calm_ms: float) -> Floats:
    """The state of each hour as the SQL macro direction_state gives it; NaN without a direction."""
    blowing = np.where(np.isnan(hourly.direction_deg), np.nan, 1 + sectors_of(np.nan_to_num(hourly.direction_deg), 8))
    return np.where(hourly.speed_ms <= calm_ms, 0, blowing)


def has_directions(counts: Counts) -> bool:
    return bool(counts.direction[:, :, 1:, 1:].sum() >= max(MIN_TRANSITIONS, 0.05 * counts.windows[0].sum()))


def _note(chain: markov.Chain) -> str | None:
    if not chain.is_irreducible:
        return (
            "Some states cannot be reached from others, because the record is short or broken. The stationary vector "
            "is therefore that of the chain with each end of the record joined to a start: the observed shares."
        )
    if (length := markov.period(chain.matrix)) > 1:
        return f"The chain repeats every {length} steps, so the stationary vector is a mean over time, not a limit."
    return None


def _chain(
    variable: str, windows: list[Floats], labels: tuple[str, ...], states: Floats, step_s: int, edges: Floats | None
) -> Chain:
    chain = markov.fit_chain(windows[0])
    outcomes = [markov_tests.order_test(counts) for counts in windows]
    order, stop = markov_tests.find_order(outcomes)
    common = windows[2] if windows[2].any() else windows[0]
    bics = [markov_tests.bic(common, r) for r in range(common.ndim)]
    tests = []
    for r, test in enumerate(outcomes[: len(bics)]):
        outcome = "too thin" if test.p_value is None else "rejected" if test.p_value < 0.05 else "not rejected"
        tests.append(
            OrderTest(
                variable=variable,
                order=r,
                windows=test.windows,
                g=test.statistic,
                degrees_of_freedom=test.degrees_of_freedom,
                p_value=test.p_value,
                outcome=outcome,
                bic=bics[r],
            )
        )
    limits = [markov.limiting_distribution(counts) if counts.any() else None for counts in windows[1:3]]
    observed = np.bincount(states[~np.isnan(states)].astype(int), minlength=len(labels))
    cumulative, empty = np.cumsum(chain.matrix, axis=1), chain.counts.sum(axis=1) == 0
    rows = []
    for state, label in enumerate(labels):
        stay = None if empty[state] else float(chain.matrix[state, state])
        duration_h = step_s / 3600 / (1 - stay) if stay is not None and stay < 1 else None
        share = float(chain.stationary[state])
        higher = [None if limit is None else float(limit[state]) for limit in limits]
        rows.append(
            ChainState(
                variable,
                state,
                label,
                int(observed[state]),
                share * observed.sum(),
                share,
                stay,
                duration_h,
                *higher,
            )
        )
    return Chain(
        variable=variable,
        step_s=step_s,
        labels=labels,
        lower_edges_ms=None if edges is None else tuple(edges.tolist()),
        counts=tuple(map(tuple, chain.counts.astype(int).tolist())),
        matrix=tuple(map(tuple, chain.matrix.tolist())),
        cumulative=tuple(map(tuple, cumulative.tolist())),
        stationary=tuple(chain.stationary.tolist()),
        empty_states=tuple(np.flatnonzero(empty).tolist()),
        note=_note(chain),
        order=order,
        order_stop=stop,
        order_by_bic=int(np.argmin(bics)),
        states=tuple(rows),
        transitions=tuple(
            Transition(variable, i, j, int(chain.counts[i, j]), chain.matrix[i, j], cumulative[i, j])
            for i, j in np.argwhere(chain.counts).tolist()
        ),
        order_tests=tuple(tests),
    )


def _monthly(
    variable: str, counts: Floats, states: Floats, hourly: Hourly
) -> tuple[list[MonthlyChain], list[MonthlyState], list[MonthlyTransition]]:
    chains, state_rows, transitions = [], [], []
    for month, by_part in enumerate(counts, 1):
        whole = by_part.sum(axis=0)
        if whole.sum() < MIN_TRANSITIONS / 2:
            continue
        chain, own = markov.fit_chain(whole), (hourly.month == month) & ~np.isnan(states)
        observed = np.bincount(states[own].astype(int), minlength=len(whole)) / own.sum()
        # Closing up the months between shortens the series, and still leaves a gap wider than any lag.
        position = np.cumsum(np.minimum(np.diff(hourly.position[own], prepend=hourly.position[own][0]), 5))
        measured = series.autocorrelation(series.on_grid(position, states[own]), 3)
        test, entropy = markov_tests.homogeneity_test(by_part), markov.relative_entropy(chain.stationary)
        tested = test.p_value is not None
        by_chain = [markov.chain_autocorrelation(chain.walkable, chain.stationary, steps) for steps in (1, 2, 3)]
        by_record = [None if np.isnan(value) else float(value) for value in measured]
        chains.append(
            MonthlyChain(
                variable=variable,
                month=month,
                transitions=int(whole.sum()),
                persistence=np.trace(whole) / whole.sum(),
                largest_share_gap=np.abs(chain.stationary - observed).max(),
                autocorrelation_1=by_chain[0],
                autocorrelation_2=by_chain[1],
                autocorrelation_3=by_chain[2],
                observed_autocorrelation_1=by_record[0],
                observed_autocorrelation_2=by_record[1],
                observed_autocorrelation_3=by_record[2],
                entropy=entropy,
                information_loss=1 - entropy,
                homogeneity_chi2=test.statistic if tested else None,
                degrees_of_freedom=test.degrees_of_freedom if tested else None,
                p_value=test.p_value,
            )
        )
        for state, row in enumerate(whole):
            stay = float(chain.matrix[state, state]) if row.any() else None
            state_rows.append(MonthlyState(variable, month, state, stay, chain.stationary[state], observed[state]))
        for part, table in ((None, whole), *enumerate(by_part)):
            matrix = markov.transition_matrix(table)
            transitions += [
                MonthlyTransition(
                    variable=variable,
                    month=month,
                    day_part=part,
                    from_state=i,
                    to_state=j,
                    transitions=int(table[i, j]),
                    probability=matrix[i, j],
                )
                for i, j in np.argwhere(table).tolist()
            ]
    return chains, state_rows, transitions


def assess_markov(site: Site, hub: Hub, counts: Counts) -> Markov:
    hourly, edges = hub.hourly, counts.edges_ms
    labels = (*(f"{low:g}–{high:g}" for low, high in pairwise(edges)), f"≥ {edges[-1]:g}")
    speed = _chain(
        "speed",
        counts.windows,
        labels,
        markov.states_of(hourly.speed_ms, edges).astype(float),
        hourly.step_s,
        edges,
    )
    monthly = [
        _monthly("speed", counts.oran_speed, markov.states_of(hourly.speed_ms, ORAN_EDGES_MS).astype(float), hourly)
    ]
    direction = None
    if has_directions(counts):
        states = direction_states(hourly, site.row.calm_ms)
        direction = _chain("direction", counts.direction_windows, DIRECTION_LABELS, states, hourly.step_s, None)
        monthly.append(_monthly("direction", counts.direction, states, hourly))
    else:
        site.omitted["markov.direction"] = "Too few consecutive hours have a valid direction."
    site.assume(
        "Markov chains",
        f"The speed chain has {len(edges)} states. An hour counts if it has half of its records, "
        "and no transition crosses a gap.",
        site.settings.states.source("speed_edges_ms"),
    )
    return Markov(
        site.hub_height_m,
        speed,
        direction,
        tuple(row for part in monthly for row in part[0]),
        tuple(row for part in monthly for row in part[1]),
        tuple(row for part in monthly for row in part[2]),
    )
