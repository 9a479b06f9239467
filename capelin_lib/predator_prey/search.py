"""The fitting problem in scaled form, and a bounded Levenberg–Marquardt search from many starts at once.

SciPy's optimisers take one start at a time, and their overhead would be most of the cost beside this solver.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from capelin_lib._series import observations
from capelin_lib.errors import InputError, require
from capelin_lib.predator_prey import solver
from capelin_lib.predator_prey.equations import PAPERS, SEASON, Equations, Function

POSITIVE = {"a", "b", "c", "d", "prey0"}  # of the usual names, those that are searched in logs
USUAL = {*POSITIVE, "e", "h", "delay"}
LOSSES = ("squared", "absolute", "log")
MIN_YEARS = 10
LARGEST = 700  # of the numbers whose exponential is finite
ROUGH = 1e-6  # the solver's tolerance while searching

Bounds = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Problem:
    """A series divided by its mean. A point holds the `names` on scales of about 1, some as logarithms."""

    series: pd.Series
    loss: str
    scale: float
    elapsed: np.ndarray
    observed: np.ndarray
    equations: Equations
    given: Bounds  # the reader's limits. A new rate that has none is held at its default value

    @classmethod
    def of(
        cls, series: pd.Series, loss: str, equations: Function | None = None, bounds: Bounds | None = None
    ) -> "Problem":
        require(loss in LOSSES, f"loss must be one of {', '.join(LOSSES)}, not {loss!r}.")
        series = observations(series, MIN_YEARS)
        require(series.min() >= 0, f"Biomass cannot be negative, as it is in {series.idxmin()}.")
        require(series.iloc[0] > 0, f"The first value ({series.index[0]}) is zero, where the model would stay.")
        require(loss != "log" or series.min() > 0, f"Log residuals cannot take the zero in {series.idxmin()}.")
        elapsed = (series.index - series.index[0]).to_numpy(float)
        model = Equations.of(equations)
        held = {name: (value, value) for name, value in model.defaults.items() if name not in USUAL}
        given = held | dict(bounds or {})
        if lacking := set(model.names) - USUAL - set(given):
            name = min(lacking)
            raise InputError(f"The rate {name} needs limits, as in bounds={{{name!r}: (0, 1)}}. Equal ones fix it.")
        return cls(series, loss, series.mean(), elapsed, series.to_numpy() / series.mean(), model, given)

    @cached_property
    def new(self) -> Bounds:
        """The limits of the rates that the papers do not have."""
        return {name: self.given[name] for name in self.equations.names if name not in USUAL}

    @cached_property
    def names(self) -> list[str]:
        """What is searched. In the papers' model d is 1, since the prey has no scale of its own."""
        held = "d" if self.equations is PAPERS else ""
        return [*(name for name in self.equations.names if name != held), "prey0", "delay"]

    @cached_property
    def logged(self) -> np.ndarray:
        wide = {name for name, (low, high) in self.new.items() if 0 < 100 * low <= high}
        return np.array([name in POSITIVE | wide for name in self.names])

    @cached_property
    def _scaling(self) -> tuple[np.ndarray, np.ndarray]:
        """By name, whether it is per unit of biomass, and the size of a new rate."""
        sizes = [max(map(abs, self.new.get(name, [1]))) or 1 for name in self.names]
        return np.array([name in ("b", "h") for name in self.names]), np.array(sizes, dtype=float)

    def _units(self, scale: np.ndarray | None = None) -> np.ndarray:
        per_biomass, sizes = self._scaling
        return np.where(per_biomass, 1 / (self.scale if scale is None else scale), sizes)

    def to_points(self, values: np.ndarray) -> np.ndarray:
        scaled = values / self._units()
        return np.log(scaled, out=scaled, where=self.logged)

    def to_values(self, points: np.ndarray, scale: np.ndarray | None = None) -> np.ndarray:
        """``scale`` is that of each point's own series, if it is not this one."""
        return np.where(self.logged, np.exp(np.minimum(points, LARGEST)), points) * self._units(scale)

    def models(self, values: np.ndarray, first: float | np.ndarray) -> np.ndarray:
        """Rows for the solver, from the values of `names` and the predator's first value."""
        rows = np.ones((*values.shape[:-1], len(self.equations.names) + 3))
        rows[..., self._columns], rows[..., -2] = values, first
        return rows.reshape(-1, rows.shape[-1])

    @cached_property
    def _columns(self) -> np.ndarray:
        return np.array([[*self.equations.names, *solver.START].index(name) for name in self.names])

    def bounds(self, delay: bool, given: Bounds | None) -> dict[str, tuple[float, float]]:
        """The limits in the series' own unit: the defaults, overridden by any that are given."""
        crowding, scale = 0.0 if delay else -1.0, self.scale
        usual = {
            "a": (0.01, 10.0),
            "b": (0.01 / scale, 10 / scale),
            "c": (0.01, 10.0),
            "d": (1.0, 1.0),
            "e": (crowding, 2.0),
            "h": (crowding / scale, 2 / scale),
            "prey0": (0.01, 30.0),
            "delay": (0.0, float(delay)),
        }
        limits = {name: self.new.get(name) or usual[name] for name in self.names}
        for name, (low, high) in (given or {}).items():
            self.require(name)
            require(-np.inf < low <= high < np.inf, f"The bounds of {name} must be finite, with the lower first.")
            require(
                low > 0 or not self.logged[self.names.index(name)], f"The lower bound of {name} must be above zero."
            )
            require(low >= 0 or name != "delay", "The delay cannot be negative.")
            limits[name] = (low, high)
        return limits

    def require(self, *names: str) -> None:
        for name in names:
            require(name in self.names, f"There is no parameter {name!r}. Choose from {', '.join(self.names)}.")

    def box(self, bounds: Bounds) -> np.ndarray:
        """The lower and upper corner, as points."""
        return self.to_points(np.array([bounds[name] for name in self.names], dtype=float).T)

    def restricted(self, restriction: Bounds, delay: bool, given: Bounds | None = None) -> tuple[Bounds, Bounds]:
        """The limits of a restricted and of the full model."""
        require(restriction, f"Restrict one or more of {', '.join(self.names)}.")
        self.require(*restriction)
        full = self.bounds(delay, given)
        return full | {name: tuple(np.clip(limits, *full[name])) for name, limits in restriction.items()}, full

    def starts(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Cycles about the series' mean, with periods scattered around its own strongest one.

        Other equations may cycle at quite other rates, so every fourth of their starts is scattered more widely.
        """
        grid = np.linspace(0.5 / self.elapsed[-1], 1 / 3, 8 * len(self.elapsed))
        even = np.interp(np.arange(self.elapsed[-1] + 1), self.elapsed, self.observed) - 1
        power = np.abs(np.fft.rfft(even, 16 * len(even)))
        strongest = grid[np.interp(grid, np.fft.rfftfreq(16 * len(even)), power).argmax()]
        log_omega = np.log(2 * np.pi * strongest) + rng.normal(0.15, 0.25, count)
        skew = rng.uniform(-1.6, 1.6, count)  # ω² = ac leaves the ratio of a to c open
        a, c = log_omega + skew, log_omega - skew
        e, h = rng.uniform(0, 0.05, (2, count))
        b, prey0 = a + rng.normal(0, 0.2, count), c + rng.normal(0, 0.7, count)
        drawn = {"a": a, "b": b, "c": c, "e": e, "h": h, "prey0": prey0, "delay": rng.uniform(0, 0.5, count) ** 2}
        points = np.column_stack([drawn.get(name, np.zeros(count)) for name in self.names])
        if self.equations is PAPERS:
            return points
        low, high = self.box(self.bounds(True, self.given))
        points[::4] += self.logged * rng.normal(0.5, 1, points[::4].shape)
        anywhere = low + (high - low) * rng.uniform(size=points.shape)
        astray = (points < low) | (points > high) | np.isin(self.names, list(self.new))
        return np.where(astray, anywhere, points)

    def paths(
        self,
        points: np.ndarray,
        tolerance: float,
        observed: np.ndarray | None = None,
        scale: np.ndarray | None = None,
    ) -> np.ndarray:
        """The scaled predator at each observation, for points in any leading shape; NaN where it cannot be solved.

        ``observed`` and its ``scale``, which may differ from point to point, stand in for the series.
        """
        scale = np.array([self.scale]) if scale is None else scale
        first = ((self.observed if observed is None else observed)[..., :1] * scale)[..., 0]
        models = self.models(self.to_values(points, scale), first)
        yearly = 4 / tolerance**0.2 + self.equations.uses_time / SEASON  # no fit of yearly data needs more steps
        most = int((20 + self.elapsed[-1]) * yearly)
        paths, _ = solver.solve(self.equations, models, self.series.index[0], self.elapsed, tolerance, most, 1)
        paths = paths.reshape(*points.shape[:-1], len(self.elapsed))
        return np.divide(paths, scale, out=paths)

    def errors(self, paths: np.ndarray, observed: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(paths, 1e-300) / observed) if self.loss == "log" else paths - observed

    def costs(self, points: np.ndarray) -> np.ndarray:
        errors = self.errors(self.paths(points, solver.TOLERANCE), self.observed)
        return _total(np.abs(errors) ** (1 if self.loss == "absolute" else 2))

    def deviance(self, worse: np.ndarray, better: np.ndarray) -> np.ndarray:
        """Twice the loss in log-likelihood from one cost to another."""
        return len(self.elapsed) * (2 if self.loss == "absolute" else 1) * np.log(worse / better)

    def residuals(
        self, points: np.ndarray, observed: np.ndarray, scale: np.ndarray, tolerance: float
    ) -> np.ndarray:
        """Values whose squares sum to the loss; for absolute loss, with its corner at zero rounded off."""
        errors = self.errors(self.paths(points, tolerance, observed, scale), observed)
        return errors / (errors**2 + 1e-4) ** 0.25 if self.loss == "absolute" else errors


def _total(losses: np.ndarray) -> np.ndarray:
    """Summed over the years, and infinite for a path that could not be solved."""
    return np.fmin(losses.sum(axis=-1), np.inf)


def descend(
    problem: Problem,
    starts: np.ndarray,
    box: np.ndarray,
    *,
    observed: np.ndarray | None = None,
    scales: np.ndarray | None = None,
    tolerance: float = ROUGH,
    rounds: int = 60,
    gain: float = 1e-5,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Improve every start until it gains less than ``gain`` a round: points, costs, and which have settled.

    ``box`` holds the lower and upper corner. They, ``observed`` and its ``scales`` may differ from start to start.
    """
    low, high = (np.broadcast_to(corner, starts.shape) for corner in box)
    target = np.broadcast_to(
        problem.observed if observed is None else observed, (len(starts), len(problem.elapsed))
    )
    scale = np.broadcast_to(problem.scale if scales is None else scales, len(starts))[:, None]
    points = np.clip(starts, low, high)
    residuals = problem.residuals(points, target, scale, tolerance)
    costs = _total(residuals**2)
    damping, active = np.ones(len(points)), np.isfinite(costs)
    free = np.flatnonzero((low < high).any(axis=0))
    nudge, identity = 0.01 * np.sqrt(tolerance), np.eye(starts.shape[1])[free]
    all_slopes, moved = np.empty((len(points), len(free), target.shape[1])), np.flatnonzero(active)
    for _ in range(rounds):
        rows, moved = np.flatnonzero(active), moved[active[moved]]
        if not len(rows):
            break
        here, lower, upper = points[rows], low[rows], high[rows]
        if len(moved):  # a start that stayed where it was has the same slopes
            near = points[moved, None] + nudge * identity
            nudged = problem.residuals(near, target[moved, None], scale[moved, None], tolerance)
            nudged -= residuals[moved, None]
            nudged[np.isnan(nudged[:, :, 0])] = 0
            all_slopes[moved] = nudged / nudge
        slopes = all_slopes[rows]  # [start, parameter, year]
        gradient = np.einsum("spy,sy->sp", slopes, residuals[rows])
        moves = np.where(gradient > 0, (here > lower)[:, free], (here < upper)[:, free])  # not against a bound
        slopes *= moves[:, :, None]
        curvature = slopes @ slopes.transpose(0, 2, 1)

        # Three dampings are tried side by side, which saves rounds and so finite differences.
        dampings = damping[rows, None] * np.array([0.1, 1, 10])
        ridge = dampings + 1e-13 * np.trace(curvature, axis1=1, axis2=2)[:, None]
        systems = curvature[:, None] + ridge[:, :, None, None] * np.eye(len(free))
        steps = np.linalg.solve(systems, -(gradient * moves)[:, None, :, None])[..., 0]
        trials = np.clip(here[:, None] + steps @ identity, lower[:, None], upper[:, None])
        tried = problem.residuals(trials, target[rows, None], scale[rows, None], tolerance)
        tried_costs = _total(tried**2)
        best = np.arange(len(rows)), tried_costs.argmin(axis=1)

        better = tried_costs[best] < costs[rows]
        damping[rows] = np.where(better, np.maximum(dampings[best], 1e-9), 300 * damping[rows])
        active[rows] = np.where(better, tried_costs[best] < costs[rows] * (1 - gain), damping[rows] < 1e8)
        moved, won = rows[better], (best[0][better], best[1][better])
        points[moved], residuals[moved], costs[moved] = trials[won], tried[won], tried_costs[won]
    return points, costs, ~active & np.isfinite(costs)
