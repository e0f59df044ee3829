"""Markov chains of speed and direction, and how well synthetic wind matches the record."""

from typing import Annotated as A

from reportgen.results.shape import Result

Variable = A[str, "speed or direction."]


class ChainState(Result, table="chain_states"):
    """One row per chain and state."""

    variable: Variable
    state: A[int, "The state, counted from 0."]
    label: A[str, "Its speed range or compass point."]
    observed: A[int, "Records in it."]
    expected: A[float, "Records that the stationary vector expects."]
    stationary: A[float, "Its long-run probability."]
    persistence: A[float | None, "Probability of staying; null for a state that is never left or never seen."]
    mean_duration_h: A[float | None, "How long a visit lasts on average."]
    limiting_order_2: A[float | None, "Its long-run probability under the chain of order 2."]
    limiting_order_3: A[float | None, "The same under order 3."]


class Transition(Result, table="chain_transitions"):
    """One row per chain and pair of states that occurs."""

    variable: Variable
    from_state: int
    to_state: int
    transitions: int
    probability: A[float, "Transitions over all that leave the earlier state."]
    cumulative: A[float, "Probability of this state or a lower one."]


class OrderTest(Result, table="chain_order_tests"):
    """One row per chain and order: the likelihood-ratio test against the next order, and BIC."""

    variable: Variable
    order: A[int, "The order under test."]
    windows: A[int, "Unbroken sequences long enough for the test."]
    g: A[float, "The statistic G, after thin cells are pooled."]
    degrees_of_freedom: int
    p_value: float | None
    outcome: A[str, "rejected, not rejected or too thin."]
    bic: A[float, "Bayesian information criterion on windows common to all orders; the lowest is best."]


class Chain(Result, table="chains"):
    """One row per first-order chain at hub height."""

    variable: Variable
    step_s: int
    labels: A[tuple[str, ...], "The states' names."]
    lower_edges_ms: A[tuple[float, ...] | None, "Lower edges of the speed states; null for direction."]
    counts: A[tuple[tuple[int, ...], ...], "Transitions; rows are the earlier states."]
    matrix: A[tuple[tuple[float, ...], ...], "Transition probabilities; the rows of empty_states are all 0."]
    cumulative: A[tuple[tuple[float, ...], ...], "Their running sums along each row."]
    stationary: A[tuple[float, ...], "Long-run probability of each state."]
    empty_states: A[tuple[int, ...], "States that no transition starts from."]
    note: A[str | None, "Why the stationary vector needs care, for a reducible or periodic chain."]
    order: A[int, "The first order that the tests do not reject, or at which they stop."]
    order_stop: A[str, "Why they stopped: not rejected, too thin, or highest order."]
    order_by_bic: A[int, "The order with the lowest BIC."]
    states: tuple[ChainState, ...]
    transitions: tuple[Transition, ...]
    order_tests: tuple[OrderTest, ...]


class MonthlyChain(Result, table="monthly_chains"):
    """One row per month for the nine-state direction chain and the three-state speed chain."""

    variable: Variable
    month: int
    transitions: int
    persistence: A[float, "Share of transitions that stay in their state."]
    largest_share_gap: A[float, "Largest difference between a stationary and an observed share."]
    autocorrelation_1: A[float | None, "The chain's autocorrelation at one step."]
    autocorrelation_2: A[float | None, "At two steps."]
    autocorrelation_3: A[float | None, "At three steps."]
    observed_autocorrelation_1: A[float | None, "The record's autocorrelation of the state numbers at one step."]
    observed_autocorrelation_2: A[float | None, "At two steps."]
    observed_autocorrelation_3: A[float | None, "At three steps."]
    entropy: A[float, "Relative entropy H of the stationary vector."]
    information_loss: A[float, "1 - H."]
    homogeneity_chi2: A[float | None, "Chi-square for one matrix in all four parts of the day."]
    degrees_of_freedom: int | None
    p_value: float | None


class MonthlyState(Result, table="monthly_chain_states"):
    """One row per monthly chain and state."""

    variable: Variable
    month: int
    state: A[int, "The state, counted from 0."]
    persistence: A[float | None, "Probability of staying."]
    stationary: A[float, "Its long-run probability."]
    observed_share: A[float, "Its share of the month's records."]


class MonthlyTransition(Result, table="monthly_chain_transitions"):
    """One row per monthly chain, part of the day and pair of states that occurs."""

    variable: Variable
    month: int
    day_part: A[int | None, "0 to 3 for the six hours from 00, 06, 12 and 18; null for the whole day."]
    from_state: int
    to_state: int
    transitions: int
    probability: A[float, "Transitions over all that leave the earlier state."]


class Markov(Result):
    """Markov models of the wind at hub height."""

    height_m: float
    speed: A[Chain, "The speed chain."]
    direction: A[Chain | None, "The nine-state direction chain."]
    monthly: tuple[MonthlyChain, ...]
    monthly_states: tuple[MonthlyState, ...]
    monthly_transitions: tuple[MonthlyTransition, ...]


class SeriesCheck(Result, table="synthetic_checks"):
    """One row for the record and one per model: the statistics that synthetic wind should keep."""

    model: A[str, "measured, markov or default."]
    median_speed_ms: float
    mean_speed_ms: float
    sd_ms: float
    standard_power_density_wm2: float
    autocorrelation_rmse: A[float | None, "Error of the autocorrelation over lags of 1 to 72 hours."]
    month_hour_rmse_ms: A[float | None, "Error of the month × hour means."]
    mean_spell_h: A[float | None, "Mean length of spells below 4 m/s."]
    long_spell_share: A[float, "Share of time in such spells of a day or more."]
    failures: A[tuple[str, ...], "The statistics that miss their tolerance."]


class Lag(Result, table="autocorrelation"):
    """One row per lag: the autocorrelation of the record and of the models."""

    lag_h: A[float, "The lag."]
    measured: A[float | None, "The record."]
    markov: A[float | None, "The first-order chain."]
    default: A[float | None, "The default model."]


class SpellLength(Result, table="calm_spells"):
    """One row per length: the share of time in spells below 4 m/s that last at least this long."""

    length_h: A[float, "The length."]
    measured: A[float, "The record."]
    markov: A[float, "The first-order chain."]
    default: A[float, "The default model."]


class Synthesis(Result, table="synthesis"):
    """One row per station: synthetic wind checked against the record."""

    years: A[int, "Synthetic years behind the checks."]
    chain_density_rmse: A[float, "Error of the chain's density per m/s, on the data that it was fitted to."]
    weibull_density_rmse: A[float, "The same for Weibull."]
    held_out_chain_density_rmse: A[float, "The chain's error on alternate fortnights that it was not fitted to."]
    held_out_weibull_density_rmse: A[float, "The same for Weibull."]
    checks: tuple[SeriesCheck, ...]
    autocorrelation: tuple[Lag, ...]
    spells: tuple[SpellLength, ...]
