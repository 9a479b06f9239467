"""The hidden Markov model, against a list of every path and against a known truth."""

import itertools

import numpy as np
import pytest
from scipy import stats

from capelin_lib.maturation.hidden import Chain, baum_welch

TRUTH = Chain(
    np.array([0.7, 0.3, 0.0]),
    np.array([[0.8, 0.15, 0.05], [0.1, 0.6, 0.3], [0.4, 0.1, 0.5]]),
    np.array([[0.0, 0.0], [2.0, 0.5], [0.5, 2.5]]),
    np.array([[0.5, 0.3], [0.2, 0.6], [0.4, 0.4]]),
)


@pytest.mark.parametrize("beginnings", [[0], [0, 3], [0, 1, 5]])
def test_the_recursions_agree_with_a_list_of_every_path(beginnings):
    points, fresh = np.random.default_rng(0).normal(1, 1, (6, 2)), np.isin(range(6), beginnings)
    paths = np.array(list(itertools.product(range(3), repeat=6)))
    moves = np.where(fresh, TRUTH.start[paths], TRUTH.transitions[np.roll(paths, 1, axis=1), paths])
    seen = stats.norm.pdf(points, TRUTH.means[paths], np.sqrt(TRUTH.variances[paths]))
    chances = moves.prod(axis=1) * seen.prod(axis=(1, 2))
    likelihood, steps = TRUTH.smooth(points, fresh)
    assert likelihood == pytest.approx(np.log(chances.sum()))
    assert TRUTH.bic(points, fresh) == pytest.approx((2 + 6 + 6 + 6) * np.log(6) - 2 * likelihood)
    assert list(TRUTH.viterbi(points, fresh)) == list(paths[chances.argmax()])
    for time, i, j in itertools.product(range(1, 6), range(3), range(3)):
        through = (paths[:, time - 1] == i) & (paths[:, time] == j)
        assert steps[time, i, j] == pytest.approx(chances[through].sum() / chances.sum())


def test_baum_welch_recovers_overlapping_states():
    rng, path = np.random.default_rng(0), [0]
    for _ in range(1999):
        path.append(rng.choice(3, p=TRUTH.transitions[path[-1]]))
    points = rng.normal(TRUTH.means[path], np.sqrt(TRUTH.variances[path]))
    chain, converged = baum_welch(points, np.arange(2000) == 0, TRUTH.means + 0.4)
    assert converged
    for name in "transitions", "means", "variances":  # about three standard errors in the rarest state
        np.testing.assert_allclose(getattr(chain, name), getattr(TRUTH, name), atol=0.12)


def test_a_start_that_empties_a_state_is_dropped():
    points = np.random.default_rng(0).normal(size=(20, 2))
    assert baum_welch(points, np.arange(20) == 0, np.array([[0.0, 0.0], [1e3, 1e3]])) is None
