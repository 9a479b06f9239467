"""Fitting the model to a series of predator biomass alone."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
import scipy  # which loads its slow `signal` only when that is used
from numpy.typing import ArrayLike
from scipy import optimize

from capelin_lib._series import observations
from capelin_lib._summary import summary, years
from capelin_lib.errors import InputError, require
from capelin_lib.predator_prey.equations import PAPERS, Equations, Function
from capelin_lib.predator_prey.model import Rates
from capelin_lib.predator_prey.search import ROUGH, Bounds, Problem, descend
from capelin_lib.predator_prey.solver import TOLERANCE, simulate

Loss = Literal["squared", "absolute", "log"]
Found = tuple[np.ndarray, bool]  # a search's best point, and whether that has settled
HEATS = ((15, 0.3), (45, 0.03))  # rounds of descent, and the share of the starts that then goes on


@dataclass(frozen=True, eq=False)
class Fit:
    """A model set against a series. The predator starts at the first observation."""

    rates: Any  #: as `Rates`; or for your own equations, a dictionary
    prey0: float  #: prey at and before the start
    delay: float  #: in years
    observed: pd.Series = field(repr=False)  #: the years that have a value
    fitted: pd.Series = field(repr=False)  #: the predator in every year of the series, missing ones included
    sse: float  #: the sum of squared residuals, whatever the loss
    loss: str = "squared"  #: what was minimised
    converged: bool | None = None  #: whether the search settled; None if there was no search
    on_bound: tuple[str, ...] = ()  #: the free parameters that ended on a bound
    bounds: Bounds = field(default_factory=dict, repr=False)  #: the limits of the search, by parameter
    equations: Function | None = field(default=None, repr=False)  #: your own, if they are not the papers'

    def __repr__(self) -> str:
        heading = f"A predator–prey model of {years(self.observed.index)}, with R² = {self.r_squared:.2f}."
        if self.converged is False:
            heading += " The search did not converge."
        if self.on_bound:
            heading += f" On a bound: {', '.join(self.on_bound)}."
        values = pd.Series(
            {**(self.rates if self.equations else vars(self.rates)), "prey0": self.prey0, "delay": self.delay}
        )
        return summary(heading, values, see="rates estimates fitted period predict()")

    @property
    def estimates(self) -> pd.Series:
        """a, b, c, e, h, prey0 and delay, with prey scaled so that d = 1, the form that data can determine.

        For your own equations it is every rate as it is, then prey0 and delay.
        """
        if self.equations:
            return pd.Series({**self.rates, "prey0": self.prey0, "delay": self.delay})
        rates = self.rates.rescaled(self.rates.d)
        return pd.Series({**vars(rates), "prey0": self.prey0 * self.rates.d, "delay": self.delay}).drop("d")

    @property
    def r_squared(self) -> float:
        """The share of the series' variance that the model explains."""
        return float(1 - self.sse / ((self.observed - self.observed.mean()) ** 2).sum())

    @property
    def period(self) -> float:
        """The mean years from peak to peak and trough to trough, within the record; ``inf`` if neither recurs.

        Ripples of under a twentieth of the range of the modelled predator do not count.
        """
        first, last = self.observed.index[[0, -1]]
        times = np.linspace(first, last, 2 + int(48 * (last - first)))
        path = self.predict(times)["predator"].to_numpy()
        turns = (scipy.signal.find_peaks(sign * path, prominence=np.ptp(path) / 20)[0] for sign in (1, -1))
        gaps = np.concatenate([np.diff(times[places]) for places in turns])
        return float(gaps.mean()) if len(gaps) else np.inf

    def predict(self, times: ArrayLike) -> pd.DataFrame:
        """Return prey and predator at any rising ``times`` (years), from the first observation on."""
        require_unchanged(self)
        times = np.concatenate([self.observed.index[:1], np.atleast_1d(times)])
        path = simulate(self.rates, self.prey0, self.observed.iloc[0], times, self.delay, equations=self.equations)
        return path.iloc[1:]


def require_unchanged(model: Fit) -> None:
    """A reader's equations may use a variable that has had another value since they were fitted."""
    if model.equations:
        start = model.prey0, model.fitted.iloc[0]
        now = simulate(model.rates, *start, model.fitted.index, model.delay, equations=model.equations).predator
        require(
            np.allclose(now, model.fitted, atol=0),
            f"Something that {model.equations.__name__} uses has changed since this fit. Fit it again.",
        )


def evaluate(
    series: pd.Series,
    rates: Rates | Mapping[str, float],
    prey0: float,
    delay: float = 0.0,
    *,
    equations: Function | None = None,
) -> Fit:
    """Set given rates, such as a paper's, against a series without fitting anything.

    Parameters
    ----------
    series
        The predator's biomass, indexed by year.
    rates, prey0, delay, equations
        As for `simulate`.

    Returns
    -------
    Fit
        The model, started from the first observation.
    """
    observed, model = observations(series, 2), Equations.of(equations)
    named = dict(zip(model.names, model.values(rates), strict=True))
    years = series.index[series.index >= observed.index[0]].sort_values()
    fitted = simulate(rates, prey0, observed.iloc[0], years, delay, equations=equations)["predator"].set_axis(years)
    sse = float(((fitted - observed) ** 2).sum())
    return Fit(named if equations else Rates(**named), prey0, delay, observed, fitted, sse, equations=equations)


def evaluate_at(problem: Problem, point: np.ndarray, series: pd.Series) -> Fit:
    *values, prey0, _, delay = problem.models(problem.to_values(point), 0.0)[0].tolist()
    equations = None if problem.equations is PAPERS else problem.equations.function
    return evaluate(
        series, dict(zip(problem.equations.names, values, strict=True)), prey0, delay, equations=equations
    )


def fit(
    series: pd.Series,
    *,
    delay: bool = True,
    seed: int = 0,
    loss: Loss = "squared",
    starts: int = 150,
    method: Literal["global", "nelder-mead"] = "global",
    start: Fit | None = None,
    bounds: Bounds | None = None,
    equations: Function | None = None,
) -> Fit:
    """Estimate the rates, the initial prey and the delay from predator biomass, with d fixed at 1.

    Parameters
    ----------
    series
        Biomass in any unit, indexed by year. Years may be missing; ten are needed.
    delay
        Whether to estimate a delay. With one, e and h are at least zero; without, they take either sign.
    seed, starts
        The seed and the number of random starting points.
    loss
        Minimise squared residuals, absolute residuals, or squared residuals of logarithms.
    method
        ``"global"`` descends from every start, within the bounds. ``"nelder-mead"`` is the papers' way:
        one simplex search, limited only in sign, from ``start`` or else the best random start.
    start
        A model to start from as well, such as a paper's from `evaluate`.
    bounds
        Limits by name, in place of the defaults. Equal limits fix a parameter. With m the series' mean,
        the defaults are a, c and b·m in [0.01, 10]; prey0 in [0.01, 30]; delay in [0, 1]; and e and h·m
        in [0, 2] with delay, or [−1, 2] without.
    equations
        Your own model, as for `simulate`. A rate with one of the papers' names keeps its bounds, with d at 1, and
        any other needs its own. The search then also starts from the best fit with the delay at zero, from
        that with the new rates at zero, and from that with their bounds drawn in to each lower power of ten, down
        to 1. So it never fits worse than any of those. Close rivals may still escape it.

    Returns
    -------
    Fit
        The best model that was found.

    Examples
    --------
    >>> from capelin_lib import predator_prey as pp
    >>> def saturating(t, x, y, x_then, a, b, c, d, e, h, k):
    ...     return x * (a - e * x - b * y / (1 + k * x)), y * (d * x_then / (1 + k * x_then) - c - h * y)
    >>> truth = dict(a=1, b=1, c=0.8, d=1, e=0.05, h=0.1, k=0.2)
    >>> simulated = pp.simulate(truth, 2, 1, range(25), equations=saturating).predator
    >>> found = pp.fit(simulated, equations=saturating, bounds={"k": (0, 1), "delay": (0, 0)})
    >>> round(found.rates["k"], 3)
    0.2
    """
    require(method in ("global", "nelder-mead"), f"method must be global or nelder-mead, not {method!r}.")
    require(delay in (True, False), "delay is True or False. To fix it, pass bounds={'delay': (τ, τ)}.")
    require(starts >= 1, "starts must be at least 1.")
    problem = Problem.of(series, loss, equations, bounds)
    limits = problem.bounds(delay, bounds)
    box = problem.box(limits)
    given = np.empty((0, len(problem.names)))
    if start:
        values = start.estimates if start.equations or not equations else pd.Series({"d": 1.0, **start.estimates})
        values = values.reindex(problem.names).fillna({name: low for name, (low, _) in limits.items()})
        require((values[problem.logged] > 0).all(), "A start needs positive a, b, c and d·prey0.")
        given = problem.to_points(values.to_numpy())[None]

    if method == "global":
        point, converged = best_point(problem, limits, given, starts, seed)
    else:
        points = np.clip(given if start else problem.starts(starts, np.random.default_rng(seed)), *box)
        point = points[problem.costs(points).argmin()]
        kept = ((box == 0) & ~problem.logged) | (box[0] == box[1]) | np.isin(problem.names, list(bounds or ()))
        box = np.where(kept, box, [[-np.inf], [np.inf]])  # of the default limits, only those on sign stay
    if not np.isfinite(problem.costs(point)):  # the equations themselves may be at fault
        *rates, prey0, first, _ = problem.models(problem.to_values(point), problem.series.iloc[0])[0]
        for year in problem.series.index:
            problem.equations.slopes(year, prey0, first, prey0, rates)
        raise InputError("The model blows up from every start. Use more starts or other bounds.")
    if method == "nelder-mead":
        point, converged = _simplex(problem, point, box)
    elif loss == "absolute":  # the descent only approximates absolute residuals
        point, _ = _simplex(problem, point, box)

    near = 1e-3 if loss == "absolute" else 1e-6  # a simplex stops a little short of a bound
    touching = (np.abs(point - box) < near).any(axis=0) & (box[0] < box[1])
    return replace(
        evaluate_at(problem, point, series),
        loss=loss,
        converged=bool(converged),
        on_bound=tuple(name for name, touches in zip(problem.names, touching, strict=True) if touches),
        bounds=limits,
    )


def best_point(problem: Problem, limits: Bounds, given: np.ndarray, starts: int, seed: int) -> Found:
    """The global search, from the ``given`` points and so many random ones."""
    box, points = problem.box(limits), np.vstack([given, problem.starts(starts, np.random.default_rng(seed))])
    if problem.equations is not PAPERS:
        return _explore(problem, box, points, {}, _closer(problem, limits, given, starts, seed))
    for rounds, kept in HEATS:
        points = _ranked(problem, descend(problem, points, box, rounds=rounds)[0])[: max(int(kept * starts), 3)]
    points, costs, settled = descend(problem, points, box, tolerance=TOLERANCE, rounds=400, gain=1e-8)
    return points[costs.argmin()], settled[costs.argmin()]


def _closer(problem: Problem, limits: Bounds, given: np.ndarray, starts: int, seed: int) -> list[Found]:
    """The best fit with the new rates' limits drawn in to the next power of ten, if any of them lies beyond 1.

    A new rate is measured by its limits. Generous ones make its starts too large, and its slope too coarse.
    """
    closer = {}
    for name in problem.new:
        low, high = limits[name]
        reach = 10.0 ** (np.ceil(np.log10(max(-low, high, 1))) - 1)
        if reach >= 1 and max(low, -reach) < min(high, reach):
            closer[name] = max(low, -reach), min(high, reach)
    if not closer:
        return []
    inner = replace(problem, given={**problem.given, **closer})
    point, settled = best_point(
        inner, {**limits, **closer}, inner.to_points(problem.to_values(given)), starts, seed
    )
    return [(problem.to_points(inner.to_values(point)), settled)]


def _explore(
    problem: Problem, box: np.ndarray, starts: np.ndarray, done: dict[bytes, Found], rivals: list[Found]
) -> Found:
    """The same descent, with the care that equations need whose valleys we do not know. ``done`` is by box."""
    if box.tobytes() not in done:
        rivals = rivals + [_explore(problem, inner, starts, done, []) for inner in _nested(problem, box)]
        points = starts
        for rounds, kept in HEATS:
            points = _ranked(problem, descend(problem, points, box, rounds=rounds, tolerance=10 * ROUGH)[0])
            points = _one_for_each_valley(problem, points)[: max(int(kept * len(starts)), 3)]
        finalists = np.array([*points, *(point for point, _ in rivals)])
        points = _ranked(problem, descend(problem, finalists, box, rounds=200, gain=1e-6)[0])
        (best,), _, (settled,) = descend(problem, points[:1], box, tolerance=TOLERANCE, rounds=200, gain=1e-7)
        done[box.tobytes()] = min([(best, settled), *rivals], key=lambda found: problem.costs(found[0]))
    return done[box.tobytes()]


def _ranked(problem: Problem, points: np.ndarray) -> np.ndarray:
    """Best first, by accurate paths: on the brink of a blow-up, one can owe its fit to the solver's error."""
    return points[np.argsort(problem.costs(points))]


def _one_for_each_valley(problem: Problem, ranked: np.ndarray) -> np.ndarray:
    """Without the points that draw much the same curve as a better one.

    Most starts soon crowd into a few poor valleys, and would leave no room for one that is on its way to the best.
    """
    errors = problem.errors(problem.paths(ranked, ROUGH), problem.observed)
    same = np.linalg.norm(errors[:, None] - errors, axis=2) < 0.3 * np.linalg.norm(errors, axis=1)
    kept = np.ones(len(ranked), bool)
    for place in range(len(ranked)):
        kept[place] = not (same[place, :place] & kept[:place]).any()
    return ranked[kept]


def _nested(problem: Problem, box: np.ndarray) -> list[np.ndarray]:
    """The boxes of a reader's simpler models: the one with no delay, and the one with its new rates at zero."""
    can_vanish = (box[0] <= 0) & (box[1] >= 0) & (box[0] < box[1]) & ~problem.logged
    parts = [np.isin(problem.names, names) & can_vanish for names in (["delay"], list(problem.new))]
    return [np.where(part, 0.0, box) for part in parts if part.any()]


def _simplex(problem: Problem, point: np.ndarray, box: np.ndarray) -> Found:
    options = {"xatol": 1e-4, "fatol": 1e-6, "adaptive": True}  # and 200 evaluations a parameter, as in Matlab
    found = optimize.minimize(
        problem.costs, point, method="Nelder-Mead", bounds=optimize.Bounds(*box), options=options
    )
    return found.x, found.success
