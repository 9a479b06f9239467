"""A hidden Markov model whose states emit independent normal variables: Baum–Welch and Viterbi.

``points`` is [time, variable]. ``fresh`` marks the times at which a sequence begins, the first among them.
"""

from dataclasses import dataclass

import numpy as np

# The faint priors keep a state of one year from having no variance, or no way out.
PRIOR_SQUARES, PRIOR_STEPS = 0.1, 0.001
MOST_ROUNDS, LEAST_GAIN = 300, 1e-3


@dataclass(frozen=True, eq=False)
class Chain:
    start: np.ndarray  # [state]
    transitions: np.ndarray  # [from, to]
    means: np.ndarray  # [state, variable]
    variances: np.ndarray  # [state, variable]

    def log_steps(self, points: np.ndarray, fresh: np.ndarray) -> np.ndarray:
        """[time, from, to]: the log density of a step and of the point then seen. A fresh one forgets "from"."""
        squares = (points[:, None] - self.means) ** 2 / self.variances
        seen = -0.5 * (squares + np.log(2 * np.pi * self.variances)).sum(axis=2)
        with np.errstate(divide="ignore"):
            return np.log(np.where(fresh[:, None, None], self.start, self.transitions)) + seen[:, None]

    def smooth(self, points: np.ndarray, fresh: np.ndarray) -> tuple[float, np.ndarray]:
        """The log-likelihood, and the probability of each step [time, from, to] given all the points."""
        steps = self.log_steps(points, fresh)
        before, after = np.zeros((2, *steps.shape[:2]))
        before[0, 1:] = -np.inf  # any one state will do to come from
        for time in range(1, len(steps)):
            before[time] = np.logaddexp.reduce(before[time - 1, :, None] + steps[time - 1], axis=0)
            after[-time - 1] = np.logaddexp.reduce(steps[-time] + after[-time], axis=1)
        joint = before[:, :, None] + steps + after[:, None]
        total = float(np.logaddexp.reduce(joint[0].ravel()))
        return total, np.exp(joint - total)

    def viterbi(self, points: np.ndarray, fresh: np.ndarray) -> np.ndarray:
        """The most likely sequence of states."""
        best, origins = np.zeros(len(self.start)), []
        for step in self.log_steps(points, fresh):
            scores = best[:, None] + step
            best = scores.max(axis=0)
            origins.append(scores.argmax(axis=0))
        path = [best.argmax()]
        for origin in origins[:0:-1]:
            path.append(origin[path[-1]])
        return np.array(path[::-1])

    def bic(self, points: np.ndarray, fresh: np.ndarray) -> float:
        free = self.transitions.size - 1 + 2 * self.means.size
        return float(free * np.log(len(points)) - 2 * self.smooth(points, fresh)[0])


def baum_welch(points: np.ndarray, fresh: np.ndarray, means: np.ndarray) -> tuple[Chain, bool] | None:
    """Climb from these means. Gives the chain and whether it converged, or None if a state empties."""
    count, previous = len(means), -np.inf
    variances = np.tile(points.var(axis=0, ddof=1) + 1e-3, (count, 1))
    chain = Chain(np.full(count, 1 / count), np.full((count, count), 1 / count), means, variances)
    for done in range(1, MOST_ROUNDS + 1):
        likelihood, steps = chain.smooth(points, fresh)
        weights, moves = steps.sum(axis=1), steps[~fresh].sum(axis=0) + PRIOR_STEPS
        years = weights.sum(axis=0)[:, None]
        if not (years > 0).all():
            return None
        means = weights.T @ points / years
        squares = (weights[:, :, None] * (points[:, None] - means) ** 2).sum(axis=0)
        variances = (PRIOR_SQUARES + squares) / np.maximum(years, 1e-5)
        chain = Chain(weights[fresh].mean(axis=0), moves / moves.sum(axis=1, keepdims=True), means, variances)
        if likelihood - previous < LEAST_GAIN:
            return chain, done < MOST_ROUNDS
        previous = likelihood
    return chain, False
