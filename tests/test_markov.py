import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox

from capelin_lib import InputError, markov

INF = np.inf


def test_transitions_run_from_row_to_column_and_not_across_gaps():
    assert markov.transition_matrix("aaba").to_numpy().tolist() == [[0.5, 0.5], [1, 0]]
    broken = pd.Series(["a", "a", "b", "b", None, "a"], [2000, 2001, 2005, 2006, 2007, 2008])
    assert markov.transition_matrix(broken).to_numpy().tolist() == [[1, 0], [0, 1]]


def test_a_state_seen_only_last_is_named_and_can_be_left_out():
    states = pd.Series(list("abab") + ["c", "d"])
    with pytest.raises(InputError, match="'d'"):
        markov.transition_matrix(states)
    assert "".join(markov.leavable(states)) == "abab"


@pytest.mark.parametrize(
    ("P", "shares", "times"),
    [
        ([[0.9, 0.1], [0.4, 0.6]], [0.8, 0.2], [[1.25, 10], [2.5, 5]]),
        ([[1]], [1], [[1]]),
        ([[0, 1, 0], [0, 0, 1], [1, 0, 0]], [1 / 3] * 3, [[3, 1, 2], [2, 3, 1], [1, 2, 3]]),
        ([[0.5, 0.5], [0, 1]], [0, 1], [[INF, 2], [INF, 1]]),
        ([[0, 1, 0], [0, 0, 1], [0, 0, 1]], [0, 0, 1], [[INF, 1, 2], [INF, INF, 1], [INF, INF, 1]]),
        ([[1, 0, 0], [0.5, 0, 0.5], [0, 0, 1]], None, [[1, INF, INF], [INF, INF, INF], [INF, INF, 1]]),
    ],
    ids=["two states", "one state", "periodic", "absorbing", "one way", "reducible"],
)
def test_known_chains(P, shares, times):
    np.testing.assert_allclose(markov.mean_passage_times(P), times)
    if shares:
        np.testing.assert_allclose(markov.stationary(P), shares, atol=1e-15)
    else:
        with pytest.raises(InputError, match="several closed groups"):
            markov.stationary(P)


@given(arrays(int, (4, 4), elements=st.integers(0, 2)))
def test_any_chain_has_times_of_at_least_one_and_returns_that_match_its_shares(counts):
    counts = counts + np.diag(counts.sum(axis=1) == 0)
    P = counts / counts.sum(axis=1, keepdims=True)
    times = markov.mean_passage_times(P).to_numpy()
    assert (times >= 1 - 1e-12).all()
    if np.isfinite(times).all(axis=0).any():
        np.testing.assert_allclose(1 / np.diag(times), markov.stationary(P), atol=1e-12)


@pytest.mark.parametrize(
    ("P", "cause"), [([[1, 0]], "square"), ([[0.5, 0.4], [0, 1]], "sum to 1"), ([[np.nan, 1], [0, 1]], "missing")]
)
def test_a_bad_matrix_is_named(P, cause):
    with pytest.raises(InputError, match=cause):
        markov.stationary(P)


def test_a_long_simulation_gives_its_matrix_back_with_tight_intervals():
    P = np.array([[0.7, 0.3], [0.5, 0.5]])
    states = markov.simulate(P, 5000)[0]
    np.testing.assert_allclose(markov.transition_matrix(states), P, atol=0.02)
    low, high = markov.passage_intervals(states, replicates=100).loc[(0, 1), ["low", "high"]]
    assert 3 < low < 1 / 0.3 < high < 3.7


def test_short_chains_have_no_missing_interval():
    assert markov.passage_intervals("aaaabaaca", replicates=100).notna().all(axis=None)


def test_with_one_state_the_test_is_plain_ljung_box_and_kolmogorov_smirnov():
    uniforms = np.random.default_rng(5).uniform(size=59)
    found = markov.markov_test("a" * 60, replications=1, seed=5).iloc[0]
    box, ks = acorr_ljungbox(uniforms, [20]).lb_pvalue.iloc[0], stats.kstest(uniforms, "uniform").pvalue
    assert found.tolist() == pytest.approx([box, ks, min(2 * min(box, ks), 1)])


@pytest.mark.parametrize("P", [[[0.9, 0.1], [0.3, 0.7]], [[0.6, 0.3, 0.1], [0.2, 0.2, 0.6], [0.5, 0, 0.5]]])
def test_true_chains_are_seldom_rejected(P):
    chains = markov.simulate(P, 200, count=200)
    assert (
        np.mean([markov.markov_test(chains[run], replications=1, seed=run + 1).p[0] < 0.05 for run in chains])
        <= 0.07
    )


@pytest.mark.parametrize("pattern", ["aabb", "abacb"])
def test_a_longer_memory_is_caught(pattern):
    assert (markov.markov_test(pattern * 60).p < 0.05).all()


def test_spells_begin_one_stay_and_one_absence_apart():
    times = markov.mean_passage_times([[0.9, 0.1], [0.4, 0.6]], spells=True)
    np.testing.assert_allclose(times, [[10 + 2.5, 10], [2.5, 10 + 2.5]])
    assert markov.mean_passage_times([[0.5, 0.5], [0, 1]], spells=True).loc[1, 1] == INF


def test_a_long_ring_is_walked_all_the_way_round():
    assert markov.mean_passage_times(np.roll(np.eye(11), 1, axis=1)).loc[0].tolist() == [11, *range(1, 11)]


def test_passage_intervals_are_as_wide_as_the_delta_method_says():
    states = markov.simulate([[0.7, 0.3], [0.5, 0.5]], 2000)[0]
    found = markov.passage_intervals(states, replicates=2000, spells=True)
    leave, years = markov.transition_matrix(states).to_numpy()[[0, 1], [1, 0]], states.value_counts().sort_index()
    variance = leave * (1 - leave) / years / leave**4  # of the mean stay in each state
    for cell, stays in ((0, 1), [0]), ((1, 0), [1]), ((0, 0), [0, 1]):
        assert found.estimate[cell] == pytest.approx((1 / leave[stays]).sum())
        assert found.high[cell] - found.low[cell] == pytest.approx(3.92 * variance[stays].sum() ** 0.5, rel=0.07)


def test_the_memory_tests_match_a_table_worked_by_hand():
    states = "aaaabbbba"  # the steps are [[3, 1], [1, 3]], as in Fisher's tea tasting
    assert markov.memory_test(states) == pytest.approx(stats.chi2.sf(2, 1))
    assert markov.memory_test(states, state="a") == pytest.approx((1 + 16 / 2) / 70)
    assert markov.memory_test("ab" * 10, state="b") > 0.999
    assert markov.memory_test("aaab") == 1
    with pytest.raises(InputError, match="no state 'c'"):
        markov.memory_test(states, state="c")
