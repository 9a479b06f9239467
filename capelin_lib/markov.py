"""Markov chains on a few states: estimation, long-run behaviour, and a test of the Markov property.

Matrices are ``[from, to]``. States are any sequence of labels. A missing label, or a skipped year in a Series
indexed by year, breaks the sequence: no transition is counted across it.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import scipy  # which loads its slow `stats` only when that is used
from numpy.typing import ArrayLike

from capelin_lib.errors import require

__all__ = [
    "leavable",
    "markov_test",
    "mean_passage_times",
    "memory_test",
    "passage_intervals",
    "simulate",
    "stationary",
    "transition_matrix",
]


def transition_matrix(states: Iterable[Any]) -> pd.DataFrame:
    """Return the share of steps in ``states`` from each state that go to each. One that is never left is an error.

    >>> from capelin_lib import markov
    >>> markov.transition_matrix(["high", "high", "high", "low", "low", "high", "high"])
    to    high   low
    from
    high  0.75  0.25
    low   0.50  0.50
    """
    labels, before, after = _steps(states)
    counts = _counts(before, after, len(labels))
    stuck = labels[counts.sum(axis=1) == 0].tolist()
    require(not stuck, f"No step from state {stuck} is seen (it comes only last), so its row cannot be estimated.")
    return _labelled(counts / counts.sum(axis=1, keepdims=True), labels)


def leavable(states: pd.Series) -> pd.Series:
    """Return the yearly ``states`` without any that is never seen to end, since nothing says where it leads."""
    while True:  # dropping one state can leave another with no step out
        has_next_year = (states.index + 1).isin(states.index)
        kept = states.isin(set(states[has_next_year]))
        if kept.all():
            return states
        states = states[kept]


def stationary(P: ArrayLike | pd.DataFrame) -> pd.Series:
    """Return the long-run share of time in each state of ``P``: the π with ``πP = π``, which must be unique."""
    matrix, labels = _chain(P)
    reach = _reach(matrix)
    recurrent = reach.all(axis=0)  # reached from everywhere
    require(recurrent.any(), "The chain has several closed groups of states, so its long run depends on its start.")
    inner = matrix[np.ix_(recurrent, recurrent)]
    shares = np.zeros(len(matrix))
    shares[recurrent] = np.linalg.solve(np.eye(len(inner)) - inner.T + 1, np.ones(len(inner))).clip(0)
    return pd.Series(shares, labels.rename("state"), name="stationary")


def mean_passage_times(P: ArrayLike | pd.DataFrame, *, spells: bool = False) -> pd.DataFrame:
    """Return the mean steps to first reach each state of the matrix ``P`` from each, with return times on the
    diagonal.

    They solve ``m[i, j] = 1 + Σ P[i, k] m[k, j]`` over k ≠ j, and are ``inf`` where arrival is uncertain.
    Staying put counts as a return. With ``spells`` it does not: the diagonal then runs from the start of one
    spell in a state to the start of the next.

    >>> from capelin_lib import markov
    >>> markov.mean_passage_times([[0.9, 0.1], [0.5, 0.5]]).round(1)
    to      0     1
    from
    0     1.2  10.0
    1     2.0   6.0
    """
    matrix, labels = _chain(P)
    return _labelled(_passage_times(matrix, spells), labels)


def simulate(
    P: ArrayLike | pd.DataFrame, length: int, *, start: Any = None, count: int = 1, seed: int = 0
) -> pd.DataFrame:
    """Return ``count`` columns of ``length`` states of the matrix ``P``, drawn from ``seed``.

    Each begins at the label ``start``, or else in the long run.
    """
    matrix, labels = _chain(P)
    first = stationary(P).to_numpy() if start is None else (labels == start).astype(float)
    require(first.any(), f"There is no state {start!r}.")
    return pd.DataFrame(labels.to_numpy()[_walk(matrix, first, length, count, seed)])


def passage_intervals(
    states: Iterable[Any], *, replicates: int = 500, seed: int = 0, spells: bool = False
) -> pd.DataFrame:
    """Return mean passage times in steps, with 95% bootstrap intervals: ``estimate``, ``low`` and ``high``.

    Chains as long as the observed one are simulated from its matrix, and estimated afresh. A state that a replicate
    never enters takes an infinite time to reach, and one that it never leaves keeps its row. ``spells`` is as in
    `mean_passage_times`. The rows are by from and to. ``states`` is the observed chain, and ``replicates`` are
    drawn from ``seed``.
    """
    states = _series(states)
    P = transition_matrix(states)
    matrix, (_, before, _) = P.to_numpy(), _steps(states)
    walks = _walk(matrix, np.eye(len(P))[before[0]], len(before) + 1, replicates, seed)
    counts = np.zeros((replicates, *matrix.shape))
    np.add.at(counts, (np.arange(replicates), walks[:-1], walks[1:]), 1)
    counts = np.where(counts.any(axis=-1, keepdims=True), counts, matrix)
    times = _passage_times(counts / counts.sum(axis=-1, keepdims=True), spells).reshape(replicates, -1)
    low, high = np.quantile(times, [0.025, 0.975], axis=0, method="inverted_cdf")
    table = {"estimate": _passage_times(matrix, spells).ravel(), "low": low, "high": high}
    return pd.DataFrame(table, pd.MultiIndex.from_product([P.index, P.columns]))


def markov_test(states: Iterable[Any], *, replications: int = 100, lags: int = 20, seed: int = 0) -> pd.DataFrame:
    """Hart and Martínez's test that the next state depends on the present one alone.

    Each step from i to x becomes ``U = Σ_{j<x} P[i, j] + P[i, x]·V`` with V uniform at random. In a Markov chain
    the U are independent (Ljung–Box test) and uniform (Kolmogorov–Smirnov test). Returns one row per draw of V:
    ``p_independent``, ``p_uniform``, and ``p``, the two combined by Holm's method. ``states`` is the observed
    chain. There are ``replications`` draws, from ``seed``, and the Ljung–Box test looks ``lags`` steps back.
    """
    labels, before, after = _steps(states)
    n = len(before)
    require(1 <= lags < n, f"{n} steps allow between 1 and {n - 1} lags, not {lags}.")
    counts = _counts(before, after, len(labels))
    matrix = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    jitter = np.random.default_rng(seed).uniform(size=(replications, n))
    uniforms = (matrix.cumsum(axis=1) - matrix)[before, after] + matrix[before, after] * jitter
    swings, steps = uniforms - uniforms.mean(axis=1, keepdims=True), np.arange(1, lags + 1)
    lagged = np.array([np.vecdot(swings[:, k:], swings[:, :-k]) for k in steps])
    autocorrelations = lagged / np.vecdot(swings, swings)
    independent = scipy.special.chdtrc(lags, n * (n + 2) / (n - steps) @ autocorrelations**2)
    distance = np.abs(np.sort(uniforms) - (np.arange(n) + 0.5) / n).max(axis=1) + 0.5 / n
    uniform = scipy.stats.kstwo.sf(distance, n)
    combined = np.minimum(2 * np.minimum(independent, uniform), 1)
    return pd.DataFrame({"p_independent": independent, "p_uniform": uniform, "p": combined})


def memory_test(states: Iterable[Any], *, state: Any = None) -> float:
    """Return the p-value for each of the ``states`` depending on the one before: Pearson's χ² on the table of
    steps.

    For one ``state`` it is the one-sided p-value for its following itself more often than it follows the others
    (Fisher's mid-p). One minus that is the p-value for less often.
    """
    labels, before, after = _steps(states)
    if state is None:
        counts = _counts(before, after, len(labels))
        seen = counts[np.ix_(counts.any(axis=1), counts.any(axis=0))]
        return float(scipy.stats.chi2_contingency(seen, correction=False).pvalue)
    require(state in labels, f"There is no state {state!r}.")
    leaves, enters = before == labels.get_loc(state), after == labels.get_loc(state)
    table = (leaves & enters).sum(), len(before), leaves.sum(), enters.sum()
    return float(scipy.stats.hypergeom.sf(*table) + scipy.stats.hypergeom.pmf(*table) / 2)


def _series(states: Iterable[Any]) -> pd.Series:
    return states if isinstance(states, pd.Series) else pd.Series(list(states))


def _steps(states: Iterable[Any]) -> tuple[pd.Index, np.ndarray, np.ndarray]:
    """The labels, and the codes before and after each step."""
    series = _series(states)
    codes, labels = pd.factorize(series, sort=True)
    joined = (codes[:-1] >= 0) & (codes[1:] >= 0)
    if pd.api.types.is_integer_dtype(series.index):
        joined &= np.diff(series.index) == 1
    require(joined.any(), "A chain needs states in at least two successive years.")
    return pd.Index(labels.tolist()), codes[:-1][joined], codes[1:][joined]


def _counts(before: np.ndarray, after: np.ndarray, size: int) -> np.ndarray:
    return np.bincount(before * size + after, minlength=size**2).reshape(size, size)


def _chain(P: ArrayLike | pd.DataFrame) -> tuple[np.ndarray, pd.Index]:
    matrix = np.asarray(P, dtype=float)
    require(matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1] > 0, "A transition matrix must be square.")
    require((matrix >= 0).all(), "Transition probabilities cannot be negative or missing.")
    sums = matrix.sum(axis=1, keepdims=True)
    require(np.allclose(sums, 1), f"Each row of a transition matrix must sum to 1, unlike {sums.ravel()}.")
    return matrix / sums, P.index if isinstance(P, pd.DataFrame) else pd.RangeIndex(len(matrix))


def _labelled(matrix: np.ndarray, labels: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(matrix, labels.rename("from"), labels.rename("to"))


def _reach(matrix: np.ndarray) -> np.ndarray:
    """Whether each state leads to each, in no steps or more."""
    reach = (matrix > 0) | np.eye(matrix.shape[-1], dtype=bool)
    for _ in range(matrix.shape[-1].bit_length()):  # each squaring doubles the length of the paths
        reach = reach.astype(float) @ reach > 0
    return reach


def _passage_times(matrix: np.ndarray, spells: bool) -> np.ndarray:
    """Of one matrix, or of a stack of them."""
    reach, times, identity = _reach(matrix), np.empty(matrix.shape), np.eye(matrix.shape[-1])
    for target, arrives in enumerate(identity):
        elsewhere = matrix * (1 - arrives)  # the steps that miss the target
        lost = ~reach[..., None, :, target]
        sure = ~(_reach(elsewhere) & lost if lost.any() else lost).any(axis=-1, keepdims=True)
        system = identity - elsewhere * sure
        require((np.linalg.cond(system, 1) < 1e14).all(), "A transition is too rare for its time to be computed.")
        times[..., target] = np.where(sure, np.linalg.solve(system, np.ones((len(identity), 1))), np.inf)[..., 0]
    with np.errstate(divide="ignore"):  # a share 1 − P[j, j] of the visits to j begin a spell
        return times / (1 - matrix * identity) if spells else times


def _walk(matrix: np.ndarray, first: np.ndarray, length: int, count: int, seed: int) -> np.ndarray:
    draws = np.random.default_rng(seed).uniform(size=(length, count, 1))
    codes = np.empty((length, count), dtype=int)
    for step in range(length):
        odds = matrix[codes[step - 1]] if step else first
        codes[step] = (draws[step] >= odds.cumsum(axis=-1)[..., :-1]).sum(axis=-1)
    return codes
