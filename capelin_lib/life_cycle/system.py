"""The life cycle in state-space form, on the log scale.

The state is the recruits' departure from what is expected of them, the log numbers of each older age, and then the
coefficients: mean recruits, survival at each age, and the covariates' effects. The coefficients never change and
start all but unknown. So the filter estimates them, its likelihood is the restricted one, and only the parameters
of the noise are left to search for.

If the recruits may cycle, their departure is an autoregression of the second order, the swing, plus a luck that
lasts one year. The state then ends with this year's swing and last year's.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import optimize
from statsmodels.tsa.statespace.simulation_smoother import SimulationSmoother

NOISES = ("recruitment", "survival, all ages", "survival, one age", "survey, all ages", "survey, one age")
PARAMETERS = (*NOISES, "memory", "second memory", "recruitment, one year")  # the last two only with cycles
SIZES, SURVIVAL, MEMORIES, LUCK = slice(5), slice(1, 3), slice(5, 7), slice(7, 8)  # places among them
UNKNOWN = 1e3  # the variance of what the filter does not yet know
START = np.array([-0.3, -1.3, -1.6, -1.3, -1.6, 0.3, 0.0, -1.0])
CYCLING = [(0, -0.9, -1.3, -1, -1, np.arctanh(np.cos(2 * np.pi / years)), -1.1, -1) for years in (4, 6, 8, 10, 14)]
USUAL = np.array([(-6.0, 1.5)] * len(NOISES) + [(-2.0, 2.5), (-2.5, 2.0), (-6.0, 1.5)])  # where a search begins
BOUNDS = np.array([(-6.0, 4.0)] * len(NOISES) + [(-5.0, 5.0), (-5.0, 5.0), (-6.0, 4.0)])  # and how far it may go on
STEP = 1e-3  # for derivatives with respect to the noise


class Smoothed(NamedTuple):
    """What one pass of the filter and the smoother finds."""

    cost: float
    gradient: np.ndarray  # of the cost
    states: np.ndarray  # year × state
    covariance: np.ndarray  # year × state × state


class System:
    """Of its `PARAMETERS`, a noise is the logarithm of a deviation, and a memory the artanh of a partial
    autocorrelation."""

    def __init__(
        self,
        logs: np.ndarray,
        losses: np.ndarray,
        recruitment: np.ndarray,
        survival: np.ndarray,
        known: np.ndarray | None = None,
        cycles: bool = False,
    ) -> None:
        """All are by year. ``losses`` is the log share left by spawning and catch; ``known``, coefficients."""
        self.arrays, self._known = (logs, losses, recruitment, survival), known
        years, ages = logs.shape
        self.ages, first = ages, 2 * ages + recruitment.shape[1]
        last = first + survival.shape[1]
        self.cycles, self.coefficients, size = cycles, slice(ages, last), last + 2 * cycles
        self.swing = [last, last + 1] if cycles else [0, 0]  # its places, this year and last
        self.places = {"recruitment": slice(2 * ages, first), "survival": slice(first, last)}

        self.loading = np.zeros((years, ages, size))  # from the state to the log numbers
        self.loading[:, :, :ages] = np.eye(ages)
        self.loading[:, 0, ages] = 1
        self.loading[:, 0, self.places["recruitment"]] = recruitment
        step = np.tile(np.eye(size), (years, 1, 1))
        step[:, 1:ages] = self.loading[:, :-1] + np.eye(size)[ages + 1 : 2 * ages]
        step[:, 1:ages, self.places["survival"]] = survival[:, None]
        step[:, 0], step[:, last:] = 0, np.eye(size)[self.swing[0]]
        selection = np.eye(size, ages + cycles)
        if cycles:  # the first shock is then the year's luck, and the last the swing's
            selection[:, -1] = np.isin(range(size), [0, last])

        self.ssm = SimulationSmoother(ages, size, ages + cycles, tolerance=0)  # it must not take itself to settle
        self.ssm.bind(np.ascontiguousarray(logs))
        self.ssm["design"], self.ssm["transition"] = self.loading.transpose(1, 2, 0), step.transpose(1, 2, 0)
        self.ssm["state_intercept"] = np.pad(losses[:, :-1], ((0, 0), (1, size - ages))).T
        self.ssm["selection"] = selection
        state, variance = np.zeros(size), np.full(size, UNKNOWN)
        if known is not None:
            state[self.coefficients], variance[self.coefficients] = known, 0
        self.ssm.initialize_known(state, np.diag(variance))
        self.counted = np.isfinite(logs).sum(axis=1)  # how many ages, in each year

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """Build a copy afresh, or its compiled filter would no longer share the matrices that `update` writes."""
        return System, (*self.arrays, self._known, self.cycles)

    def update(self, params: np.ndarray) -> None:
        """Write the parameters into the matrices, in place."""
        recruits, shared, own, survey_shared, survey_own = np.exp(2 * params[SIZES]).tolist()
        (last, earlier), fresh = autoregression(params)
        step, shocks = self.ssm.transition, self.ssm.state_cov[..., 0]
        first = self.ssm.initialization.stationary_cov
        each, (now, before) = np.eye(self.ages), self.swing
        self.ssm.obs_cov[..., 0] = survey_shared + survey_own * each
        shocks[1 : self.ages, 1 : self.ages] = shared + own * each[1:, 1:]
        shocks[0, 0], first[0, 0] = recruits * fresh, recruits
        step[0, now] = step[now, now] = last
        if self.cycles:
            luck, lagged = np.exp(2 * params[-1]), recruits * memories(params)[0]
            step[0, before] = step[now, before] = earlier
            shocks[0, 0], shocks[-1, -1], first[0, 0] = luck, recruits * fresh, recruits + luck
            first[0, now] = first[now, 0] = first[now, now] = first[before, before] = recruits
            first[0, before] = first[before, 0] = first[now, before] = first[before, now] = lagged

    def log_likelihood(self, params: np.ndarray) -> float:
        self.update(params)
        return float(np.sum(self.ssm._filter().loglikelihood))

    def cost(self, params: np.ndarray) -> float:
        """Minus the log-likelihood, plus the `penalty`."""
        return penalty(params) - self.log_likelihood(params)

    def smoothed(self, params: np.ndarray) -> Smoothed:
        """Read from the arrays of statsmodels' compiled filter and smoother. To pack those into a result would take
        longer than it does to fill them."""
        cost, found = self.cost(params), self.ssm._smooth()
        states, covariance = np.array(found.smoothed_state), np.array(found.smoothed_state_cov)
        slopes = self._gradient(params, found, states, covariance)
        return Smoothed(cost, slopes, states.T, covariance.T)

    def _gradient(self, params: np.ndarray, found: Any, states: np.ndarray, covariance: np.ndarray) -> np.ndarray:
        """By Fisher's identity, the gradient that we would have if the noises could be seen, averaged over what the
        counts say of them."""
        variances, older = np.exp(2 * params[SIZES]), slice(1, self.ages)
        shocks = _squares(found.smoothed_state_disturbance, found.smoothed_state_disturbance_cov)[older, older]
        errors = _squares(found.smoothed_measurement_disturbance, found.smoothed_measurement_disturbance_cov)
        present = np.arange(self.ages)[:, None] < self.counted  # the smoother puts a year's gaps last
        survival = _by_deviations(shocks, self.ages - 1, *variances[SURVIVAL])
        survey = _by_deviations(errors * present * present[:, None], self.counted, *variances[3:])
        recruits, *memory = self._by_swing(params, states, covariance, np.asarray(found.smoothed_state_autocov))
        slopes = np.array([recruits, *survival, *survey, *memory])
        slopes[SIZES] -= 1  # the `penalty` is minus each log deviation,
        slopes[MEMORIES] += memories(params)  # plus a log cosh for each memory, whose slope is the tanh
        if not self.cycles:
            return slopes[:-1]  # there is no second memory
        now = self.swing[0]  # a year's luck is its departure less its swing
        uncertainty = covariance[0, 0] - covariance[0, now] - covariance[now, 0] + covariance[now, now]
        squares = ((states[0] - states[now]) ** 2 + uncertainty).sum()
        return np.append(slopes, self.ssm.nobs - squares / np.exp(2 * params[-1]) - 1)

    def _by_swing(
        self, params: np.ndarray, states: np.ndarray, covariance: np.ndarray, lagged: np.ndarray
    ) -> tuple[float, float, float]:
        """The gradient of minus the swing's log density, by its log deviation and its two memories."""
        places = self.swing
        means, (one, two) = states[places], memories(params)
        same = _squares(means, covariance[places][:, places])
        ahead = lagged[places[0], places, :-1].sum(axis=-1) + means[:, :-1] @ means[0, 1:]
        (weights, fresh), variance, steps = autoregression(params), np.exp(2 * params[0]), self.ssm.nobs - 1
        pull = same[..., :-1].sum(axis=-1) @ weights - ahead
        by_fresh = steps - (same[0, 0, 1:].sum() + weights @ (pull - ahead)) / (variance * fresh)
        by_last, by_earlier = pull / (variance * fresh)
        by_size = by_fresh + 1 - same[0, 0, 0] / variance
        by_one = by_last * (1 - two) * (1 - one**2) - one * by_fresh
        by_two = (by_earlier - one * by_last) * (1 - two**2) - two * by_fresh
        if self.cycles:  # the swing before the record, given the first
            (now, both), (_, before) = same[..., 0] / variance
            by_before = 1 - (before - 2 * one * both + one**2 * now) / (1 - one**2)
            by_size, by_one = by_size + by_before, by_one + one * now - both - one * by_before
        return by_size, by_one, by_two

    def search(self, seed: int, steady: bool = False) -> optimize.OptimizeResult:
        """Descend from the best of a few random starts. A ``steady`` survival has all but no noise.

        A search that ends on the edge of the `USUAL` range goes on. The `BOUNDS` stand for a noise of zero and a
        memory of ±1, and the `penalty` keeps it from them unless some part of the record is free of noise.
        """
        usual = START if self.cycles else START[:-2]
        near, far = USUAL[: len(usual)].copy(), BOUNDS[: len(usual)].copy()
        starts = np.vstack([usual, usual + np.random.default_rng(seed).normal(0, 0.5, (8, len(usual)))])
        if self.cycles:  # a sharp cycle is a narrow peak, which random starts can miss
            starts = np.vstack([starts, CYCLING])
        if steady:
            starts[:, SURVIVAL] = near[SURVIVAL] = far[SURVIVAL] = BOUNDS[SURVIVAL].min()
        found = self._descend(min(starts, key=self.cost), near)
        held = np.isclose(found.x[:, None], near) & (near != far)
        return self._descend(found.x, far) if held.any() else found

    def _descend(self, start: np.ndarray, bounds: np.ndarray) -> optimize.OptimizeResult:
        return optimize.minimize(
            lambda params: self.smoothed(params)[:2],
            start,
            method="L-BFGS-B",
            jac=True,
            bounds=bounds,
            options={"ftol": 1e-9, "gtol": 1e-3},
        )

    def around(self, params: np.ndarray) -> list[Smoothed]:
        """The smoother at these parameters, and then a step along each."""
        return [self.smoothed(point) for point in (params, *(params + STEP * np.eye(len(params))))]

    def doubt(self, around: list[Smoothed]) -> np.ndarray:
        """The covariance of the parameters, from the curvature of the cost."""
        here, *moved = (each.gradient for each in around)
        hessian = (np.array(moved) - here) / STEP
        curvature, axes = np.linalg.eigh((hessian + hessian.T) / 2)
        return axes / np.maximum(curvature, 0.5) @ axes.T  # the penalty alone gives a curvature of about 2

    def states(self, around: list[Smoothed], doubt: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The state in each year; its covariance, widened by how far other noises would have moved it; and the
        degrees of freedom of each variance in the last year, by Satterthwaite's rule."""
        best, *moved = around
        slopes = np.stack([other.states - best.states for other in moved], axis=-1) / STEP
        logs = np.log([np.diag(each.covariance[-1]).clip(1e-300) for each in around])
        growth = (logs[1:] - logs[0]) / STEP
        freedom = 2 / np.maximum(np.diag(growth.T @ doubt @ growth), 1e-9)
        return best.states, best.covariance + slopes @ doubt @ slopes.transpose(0, 2, 1), freedom

    def filtered(self, params: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The state in the last year and its covariance, which need no smoother."""
        self.update(params)
        found = self.ssm._filter()
        return np.array(found.filtered_state[:, -1]), np.array(found.filtered_state_cov[:, :, -1])

    def last_state(self, params: np.ndarray, doubt: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What `states` gives for the last year."""
        state, covariance = self.filtered(params)
        slopes = np.array([self.filtered(point)[0] - state for point in params + STEP * np.eye(len(params))]) / STEP
        return state, covariance + slopes.T @ doubt @ slopes


def penalty(params: np.ndarray) -> float:
    """A mild one, on a noise of zero and on a memory of ±1.

    A short record often fits best with one noise at exactly zero, and then claims to know what it cannot.
    """
    return float(np.log(np.cosh(params[MEMORIES])).sum() - params[SIZES].sum() - params[LUCK].sum())


def memories(params: np.ndarray) -> list[float]:
    """Both memories. The second is zero where the recruits may not cycle."""
    found = np.tanh(params[MEMORIES]).tolist()
    return found if len(found) == 2 else [*found, 0.0]


def autoregression(params: np.ndarray) -> tuple[np.ndarray, float]:
    """The weights of the last two years' swing in the next, and the share of its variance that is new."""
    one, two = memories(params)
    return np.array([one * (1 - two), two]), (1 - one**2) * (1 - two**2)


def on_bound(params: np.ndarray) -> np.ndarray:
    return np.abs(params[:, None] - BOUNDS[: len(params)]).min(axis=1) < 1e-6


def _squares(means: np.ndarray, covariances: np.ndarray) -> np.ndarray:
    """The expected product of each pair, with the year last."""
    means = np.asarray(means)
    return np.asarray(covariances) + means[:, None] * means


def _by_deviations(squares: np.ndarray, ages: np.ndarray | int, shared: float, own: float) -> tuple[float, float]:
    """The gradient of minus a noise's log density, by the log deviations of its shared part and its own.

    Each year the noise strikes this many ``ages``. Along their sum its variance is ``own + ages * shared``, and in
    every other direction it is ``own``.
    """
    along, variance = squares.sum(axis=(0, 1)) / np.maximum(ages, 1), own + ages * shared
    pull = (1 - along / variance) / variance
    return (shared * ages * pull).sum(), (own * pull + ages - 1 - (squares.trace() - along) / own).sum()


def crowding(logs: np.ndarray) -> np.ndarray:
    """The logarithm of the number of fish of all ages."""
    return np.log(np.exp(logs).sum(axis=-1))
