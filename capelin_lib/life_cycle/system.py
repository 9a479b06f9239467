"""The life cycle in state-space form, on the log scale.

The state is the recruits' departure from what is expected of them, the log numbers of each older age, and then the
coefficients: mean recruits, survival at each age, and the covariates' effects. The coefficients never change and
start all but unknown. So the filter estimates them, its likelihood is the restricted one, and only the six
parameters of the noise are left to search for.
"""

from typing import Any

import numpy as np
from scipy import optimize, special
from statsmodels.tsa.statespace.mlemodel import MLEModel

NOISES = ("recruitment", "survival, all ages", "survival, one age", "survey, all ages", "survey, one age")
UNKNOWN = 1e3  # the variance of what the filter does not yet know
START = np.array([-0.3, -1.3, -1.6, -1.3, -1.6, 0.3])
BOUNDS = [(-6.0, 1.5)] * len(NOISES) + [(-2.0, 2.5)]
STEP = 1e-3  # for derivatives with respect to the noise

Around = list[tuple[np.ndarray, Any]]  # parameters, each with what the smoother found


class System(MLEModel):
    """Its parameters are the logarithms of the deviations of `NOISES`, then artanh of the recruits' memory."""

    def __init__(
        self,
        logs: np.ndarray,
        losses: np.ndarray,
        recruitment: np.ndarray,
        survival: np.ndarray,
        known: np.ndarray | None = None,
    ) -> None:
        """All are by year. ``losses`` is the log share left by spawning and catch; ``known``, coefficients."""
        years, ages = logs.shape
        self.ages, first = ages, 2 * ages + recruitment.shape[1]
        size = first + survival.shape[1]
        super().__init__(logs, k_states=size, k_posdef=ages)
        self.places = {"recruitment": slice(2 * ages, first), "survival": slice(first, size)}

        self.loading = np.zeros((years, ages, size))  # from the state to the log numbers
        self.loading[:, :, :ages] = np.eye(ages)
        self.loading[:, 0, ages] = 1
        self.loading[:, 0, self.places["recruitment"]] = recruitment
        step = np.tile(np.eye(size), (years, 1, 1))
        step[:, 1:ages] = self.loading[:, :-1] + np.eye(size)[ages + 1 : 2 * ages]
        step[:, 1:ages, self.places["survival"]] = survival[:, None]
        self["design"], self["transition"] = self.loading.transpose(1, 2, 0), step.transpose(1, 2, 0)
        self["state_intercept"] = np.pad(losses[:, :-1], ((0, 0), (1, size - ages))).T
        self["selection"] = np.eye(size, ages)

        self.first_state, self.first_variance = np.zeros(size), np.full(size, UNKNOWN)
        if known is not None:
            self.first_state[ages:], self.first_variance[ages:] = known, 0
        self.ssm.tolerance = 0  # the filter must not take itself to have settled

    @property
    def start_params(self) -> np.ndarray:
        return START

    def update(self, params: np.ndarray, *args: Any, **kwargs: Any) -> None:
        recruits, shared, own, survey_shared, survey_own = np.exp(2 * params[:-1])
        memory, each = np.tanh(params[-1]), np.eye(self.ages)
        shocks = shared + own * each
        shocks[0], shocks[:, 0] = 0, 0
        shocks[0, 0] = recruits * (1 - memory**2)
        self["state_cov"], self["obs_cov"] = shocks, survey_shared + survey_own * each
        self["transition", 0, 0] = memory
        self.ssm.initialize_known(self.first_state, np.diag(np.r_[recruits, self.first_variance[1:]]))

    def cost(self, params: np.ndarray) -> float:
        """Minus the log-likelihood, with a mild penalty on a noise of zero and on a memory of ±1.

        A short record often fits best with one noise at exactly zero, and then claims to know what it cannot.
        """
        self.update(params)
        return float(-self.ssm.loglike() - params[:-1].sum() + np.log(np.cosh(params[-1])))

    def gradient(self, params: np.ndarray, found: Any = None) -> np.ndarray:
        """Of `cost`, from one pass of the smoother, which may have been ``found`` already.

        By Fisher's identity it is the gradient that we would have if the noises could be seen, averaged over what
        the counts say of them.
        """
        found, memory = found or self.smoothed(params), np.tanh(params[-1])
        variance, *others = np.exp(2 * params[:-1])
        shocks = found.smoothed_state_disturbance[1:], found.smoothed_state_disturbance_cov[1:, 1:]
        errors = found.smoothed_measurement_disturbance, found.smoothed_measurement_disturbance_cov
        survival = _by_deviations(*shocks, np.ones_like(shocks[0]), *others[:2])
        survey = _by_deviations(*errors, np.isfinite(self.endog.T) * 1.0, *others[2:])

        departure, fresh = found.smoothed_state[0], variance * (1 - memory**2)
        squares = departure**2 + found.smoothed_state_cov[0, 0]
        products = departure[1:] @ departure[:-1] + found.smoothed_state_autocov[0, 0, :-1].sum()
        surprises = squares[1:].sum() - 2 * memory * products + memory**2 * squares[:-1].sum()
        by_fresh = len(departure) - 1 - surprises / fresh  # per unit of the log of its deviation
        by_recruits = by_fresh + 1 - squares[0] / variance
        by_memory = (memory * squares[:-1].sum() - products) / variance - memory * by_fresh
        return np.r_[by_recruits, survival, survey, by_memory] + np.r_[-np.ones(len(NOISES)), memory]

    def search(self, seed: int) -> optimize.OptimizeResult:
        """Descend from the best of a few random starts."""
        starts = START + np.random.default_rng(seed).normal(0, 0.5, (8, len(START)))
        start = min([START, *starts], key=self.cost)
        options = {"ftol": 1e-9, "gtol": 1e-3}
        return optimize.minimize(
            self.cost, start, method="L-BFGS-B", jac=self.gradient, bounds=BOUNDS, options=options
        )

    def smoothed(self, params: np.ndarray, *, forecasts: bool = False) -> Any:
        """Keeping the filter's ``forecasts`` too takes twice as long."""
        self.update(params)
        return self.ssm.smooth(update_representation=forecasts, update_filter=forecasts)

    def around(self, params: np.ndarray) -> Around:
        """The smoother at these parameters, and then a step along each."""
        return [(point, self.smoothed(point)) for point in (params, *(params + STEP * np.eye(len(params))))]

    def doubt(self, around: Around) -> np.ndarray:
        """The covariance of the parameters, from the curvature of the cost."""
        here, *moved = (self.gradient(*each) for each in around)
        hessian = (np.array(moved) - here) / STEP
        curvature, axes = np.linalg.eigh((hessian + hessian.T) / 2)
        return axes / np.maximum(curvature, 0.5) @ axes.T  # the penalty alone gives a curvature of about 2

    def states(self, around: Around, doubt: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The state in each year; its covariance, widened by how far other noises would have moved it; and the
        degrees of freedom of each variance in the last year, by Satterthwaite's rule."""
        best, *moved = (found for _, found in around)
        mean, covariance = best.smoothed_state.T, best.smoothed_state_cov.transpose(2, 0, 1)
        slopes = np.stack([other.smoothed_state.T - mean for other in moved], axis=-1) / STEP
        logs = np.log([np.diag(each.smoothed_state_cov[..., -1]).clip(1e-300) for each in (best, *moved)])
        growth = (logs[1:] - logs[0]) / STEP
        freedom = 2 / np.maximum(np.diag(growth.T @ doubt @ growth), 1e-9)
        return mean, covariance + slopes @ doubt @ slopes.transpose(0, 2, 1), freedom


def on_bound(params: np.ndarray) -> np.ndarray:
    return np.abs(params[:, None] - BOUNDS).min(axis=1) < 1e-6


def _by_deviations(
    means: np.ndarray, covariances: np.ndarray, present: np.ndarray, shared: float, own: float
) -> tuple[float, float]:
    """The gradient of minus a noise's log density, by the log deviations of its shared part and its own.

    The arrays describe the smoothed noise, by age and with the year last. ``present`` is 0 in a gap, and else 1.
    """
    pairs = (present[:, None] * present).T
    inverse = pairs * (np.eye(len(present)) - shared / (own + shared * present.sum(axis=0))[:, None, None]) / own
    squares = (covariances + means[:, None] * means).T
    pull = (inverse - inverse @ squares @ inverse).sum(axis=0)
    return shared * pull.sum(), own * np.trace(pull)


def crowding(logs: np.ndarray) -> np.ndarray:
    """The logarithm of the number of fish of all ages."""
    return special.logsumexp(logs, axis=-1)
