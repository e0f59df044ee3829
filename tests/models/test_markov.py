import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.lib.stride_tricks import sliding_window_view

from reportgen.models import markov, markov_tests, refinement, series


def test_durban(shared):
    paper = json.loads((shared / "reference/durban.json").read_text())
    chain = markov.fit_chain(np.array(paper["transition_counts"]))
    assert chain.stationary == pytest.approx(paper["limiting_vector"], abs=0.0002)
    assert chain.matrix[4, 3:6].round(2).tolist() == [0.24, 0.27, 0.17]


def test_two_states_by_hand():
    chain = markov.fit_chain(np.array([[90, 10], [30, 70]]))
    assert chain.stationary == pytest.approx([0.75, 0.25])
    assert markov.chain_autocorrelation(chain.matrix, chain.stationary, 2) == pytest.approx(0.6**2)
    assert markov.relative_entropy(chain.stationary) == pytest.approx(0.811278, abs=1e-6)


def test_a_speed_on_an_edge_is_in_the_upper_state():
    assert markov.states_of(np.array([0, 2.99, 3, 8, 40]), np.array([0, 3, 8])).tolist() == [0, 0, 1, 2, 2]


def test_a_state_seen_only_at_the_end_does_not_swallow_the_chain():
    chain = markov.fit_chain(np.array([[50, 10, 0, 0], [9, 50, 1, 0], [0, 0, 2, 0], [0, 0, 0, 0]]))
    assert not chain.is_irreducible
    assert chain.stationary == pytest.approx(np.array([60, 60, 3, 0]) / 123)


def test_a_periodic_chain():
    chain = markov.fit_chain(np.array([[0, 5, 0], [0, 0, 5], [5, 0, 0]]))
    assert (markov.period(chain.matrix), *chain.stationary) == pytest.approx((3, 1 / 3, 1 / 3, 1 / 3))


@given(arrays(np.int64, (5, 5), elements=st.sampled_from([0, 0, 0, 1, 7, 300])).filter(np.any))
def test_any_counts_give_a_sound_chain(counts):
    chain = markov.fit_chain(counts)
    assert chain.matrix.sum(axis=1) == pytest.approx(counts.any(axis=1).astype(float))
    assert chain.walkable.sum(axis=1) == pytest.approx(np.ones(5))
    assert chain.stationary @ chain.walkable == pytest.approx(chain.stationary, abs=1e-9)
    test = markov_tests.order_test(counts.astype(float))
    assert np.isfinite(test.statistic)
    assert test.p_value is None or 0 <= test.p_value <= 1


def made(rows, steps, random, gaps=0.03):
    """A synthetic series from these rows, with -1 in its gaps."""
    states = markov.walk(markov.cumulative_rows(rows), 0, random.random(steps)) % rows.shape[-1]
    return np.where(random.random(steps) < gaps, -1, states)


def windows(states, length, count):
    found = sliding_window_view(states, length)
    counts = np.zeros((count,) * length)
    np.add.at(counts, tuple(found[(found >= 0).all(axis=1)].T), 1)
    return counts


def like_wind(count=16):
    distance = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    return markov.transition_matrix(np.exp(-distance / 1.2) * np.exp(-np.arange(count) / 9))


@pytest.mark.parametrize("order", [0, 1, 2])
def test_the_order_is_found_and_the_test_keeps_its_level(order):
    random, found = np.random.default_rng(order), []
    for _ in range(200):
        rows = random.dirichlet(np.full(4, 2.0), 4**order)
        states = made(np.tile(rows, (4, 1)) if order == 0 else rows, 5000, random)
        found.append(markov_tests.find_order([markov_tests.order_test(windows(states, n, 4)) for n in (2, 3, 4)])[0])
    assert min(found) == order
    assert 0.02 <= np.mean(np.array(found) > order) <= 0.09


def test_sixteen_thin_states_keep_the_level_too():
    random = np.random.default_rng(7)
    p_values = [markov_tests.order_test(windows(made(like_wind(), 17_000, random), 3, 16)).p_value for _ in range(300)]
    assert 0.02 <= np.mean(np.array(p_values) < 0.05) <= 0.08


def test_bic_prefers_the_true_order():
    random = np.random.default_rng(8)
    counts = windows(made(random.dirichlet(np.ones(3), 9), 20_000, random), 4, 3)
    assert np.argmin([markov_tests.bic(counts, order) for order in range(4)]) == 2


def test_homogeneity_keeps_its_level_and_finds_a_difference():
    random, rows = np.random.default_rng(9), like_wind(9)

    def p_value(matrices):
        return markov_tests.homogeneity_test(np.array([windows(made(m, 1500, random), 2, 9) for m in matrices])).p_value

    assert 0.025 <= np.mean([p_value([rows] * 4) < 0.05 for _ in range(400)]) <= 0.08
    assert p_value([rows, rows, rows, markov.transition_matrix(rows + 0.3 * np.eye(9))]) < 0.001


@pytest.mark.parametrize("order", [2, 3])
def test_the_limit_of_a_higher_order_is_that_of_its_chain_on_tuples(order):
    rows = np.random.default_rng(order).dirichlet(np.ones(3), 3**order)
    tuples = np.zeros((3**order, 3**order))
    for history, row in enumerate(rows):
        tuples[history, history * 3 % 3**order + np.arange(3)] = row
    exact = np.linalg.matrix_power(tuples, 4096)[0].reshape(-1, 3).sum(axis=0)
    assert markov.limiting_distribution(100 * rows.reshape((3,) * (order + 1))) == pytest.approx(exact, abs=1e-7)


def test_no_spell_reaches_across_a_gap_and_lags_keep_true_time():
    speeds = np.array([1, 1, np.nan, 1, 9, 1, 1, 1])
    assert series.spell_lengths(speeds < 4).tolist() == [2, 1, 3]
    alternating = np.array([1, -1, 1, -1, np.nan, -1, 1, -1, 1.0])
    assert series.autocorrelation(alternating, 2) == pytest.approx([-1, 1])


@given(
    arrays(np.float64, st.integers(3, 40), elements=st.just(0.0) | st.floats(0.01, 40)),
    st.floats(0, 2),
    st.booleans(),
)
def test_parts_average_to_their_parent_and_are_never_negative(parents_ms, intensity, minutes):
    refiner = (refinement.minute_refiner if minutes else refinement.second_refiner)(np.random.default_rng(0))
    parts = refiner.refine(parents_ms, np.full(len(parents_ms), intensity))
    assert parts.min() >= 0
    assert parts.reshape(-1, 60).mean(axis=1) == pytest.approx(parents_ms[1:-1])


def test_seconds_have_the_turbulence_asked_for_and_join_smoothly():
    random, share = np.random.default_rng(1), refinement.MINUTE_SHARE
    minutes = refinement.minute_refiner(random).refine(np.full(202, 10.0), np.full(202, 0.15 * share**0.5))
    seconds = refinement.second_refiner(random).refine(
        np.pad(minutes, 1, "edge"), np.full(len(minutes) + 2, 0.15 * (1 - share) ** 0.5)
    )
    assert seconds.reshape(-1, 600).std(axis=1).mean() == pytest.approx(1.5, rel=0.1)
    for parts in (minutes, seconds):
        jumps = np.abs(np.diff(parts))
        assert jumps[59::60].mean() < 1.15 * jumps.mean()
        assert np.corrcoef(parts[1:], parts[:-1])[0, 1] > 0.6
