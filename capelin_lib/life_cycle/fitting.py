"""Fitting the life cycle to a survey."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import special
from scipy.optimize import OptimizeResult

from capelin_lib._summary import summary, years
from capelin_lib.errors import InputError, require
from capelin_lib.life_cycle.record import Record, lined_up, yearly
from capelin_lib.life_cycle.regression import Stage, deviations, regress, standardised
from capelin_lib.life_cycle.system import MEMORIES, PARAMETERS, UNKNOWN, System, crowding, on_bound

FEWEST_YEARS = 12


@dataclass(frozen=True, eq=False)
class Fit:
    """The result of `fit`. Numbers are on the survey's scale, which need not be the sea's."""

    converged: bool
    _record: Record = field(repr=False)
    _covariates: dict[str, pd.DataFrame] = field(repr=False)  # by stage, as they were given
    _system: System = field(repr=False)
    _params: np.ndarray = field(repr=False)
    _doubt: np.ndarray = field(repr=False)
    _states: np.ndarray = field(repr=False)
    _covariance: np.ndarray = field(repr=False)
    _freedom: np.ndarray = field(repr=False)

    def __repr__(self) -> str:
        counts = self._record.numbers
        heading = f"The life cycle of ages {', '.join(map(str, counts))} in {years(counts.index)}."
        heading += "" if self.converged else " The search did not converge."
        return summary(heading, self.noise, see="effects test() numbers noise residuals")

    @cached_property
    def effects(self) -> pd.DataFrame:
        """By stage and covariate: ``estimate``, its 95% interval ``low`` to ``high``, and a two-sided ``p``.

        An effect is on the log scale, per unit of its covariate. The stages are ``recruitment``, ``survival`` and,
        for each age whose weight varies, ``weight at age 2`` and the like. A weight always has the covariate
        ``crowding``, the logarithm of the number of fish. A p-value is that of `test`.
        """
        tables = {name: stage.effects() for name, stage in (self._rates | self._growth).items()}
        scores = [self._score_test([name]) for name in self._covariates["recruitment"]]
        tables["recruitment"] = tables["recruitment"].assign(**_with_score(tables["recruitment"], scores))
        return pd.concat(tables, names=["stage", "covariate"])

    def test(self, stage: str, covariates: Sequence[Any], *, level: float = 0.05) -> pd.Series:
        """Test one term on a ``stage``. It may have several ``covariates``, as a wave has its sine and cosine.

        Returns what `effects` has, but per standard deviation of the term, so that terms can be compared. A term of
        several covariates has a size and no sign. ``detectable`` is the size that a test at ``level`` would find
        four times in five, by its standard error.

        On recruitment a term must also pass a score test, against the cycles that the recruits show without it,
        and ``p`` is the larger of the two. If that is 0.05 or more, the interval reaches to zero. A term that
        cycles needs to be somewhat larger than ``detectable``.
        """
        names = [covariates] if isinstance(covariates, str) else list(covariates)
        stages = self._rates if stage in self._rates else self._growth
        if not (names and stage in stages and all(name in stages[stage].covariates for name in names)):
            known = [(k, name) for k, each in (self._rates | self._growth).items() for name in each.covariates]
            raise InputError(f"The fit has no effect of {names} on {stage}. It has {known}.")
        require(0 < level < 0.5, "level must lie between 0 and 0.5.")
        found = stages[stage].test(names, level)
        if stage == "recruitment":
            found |= _with_score(found, self._score_test(names))
        return pd.Series(found)

    @cached_property
    def numbers(self) -> pd.DataFrame:
        """Numbers at age with the survey's error taken out, in every year, gaps included."""
        return np.exp(self._table(self._logs))

    @cached_property
    def deviations(self) -> pd.DataFrame:
        """The standard errors of the logarithms of `numbers`."""
        return np.sqrt(self._table(np.diagonal(self._log_covariance, axis1=1, axis2=2)))

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """How far each log count was from its forecast of a year before, in standard deviations.

        The first few are missing, because the filter is still finding its feet.
        """
        self._system.update(self._params)
        found = self._system.ssm.filter()
        variances = np.diagonal(found.forecasts_error_cov)
        errors = np.where(variances < UNKNOWN / 100, found.forecasts_error.T / np.sqrt(variances), np.nan)
        return self._table(errors).where(self._record.numbers.notna())

    @cached_property
    def noise(self) -> pd.DataFrame:
        """The five noises as standard deviations of logs, then the recruits' ``memory``, with 95% intervals.

        Unless ``cycles`` is off there follow a ``second memory``, the partial autocorrelation at two years, which
        makes cycles if it is negative, and a noise of recruitment that lasts one year. One that is ``on_bound`` has
        run into a limit of the search, and is no estimate.

        Any noise but the first may be small, and the penalty then lifts it. So its lower end is found on the scale
        of the variance, where it can be zero. A memory is learned from few swings, and gets a degree of freedom
        for every six years.
        """
        params, errors = self._params, np.sqrt(np.diag(self._doubt))
        reach = special.ndtri(0.975) * errors
        values = np.exp(np.c_[params, params - reach, params + reach])
        values[1:, 1] = (values[:, 0] * np.sqrt((1 - 2 * reach).clip(0)))[1:]
        reach = special.stdtrit(len(self._record.numbers) / 6, 0.975) * errors
        values[MEMORIES] = np.tanh(np.c_[params, params - reach, params + reach][MEMORIES])
        table = pd.DataFrame(values, pd.Index(PARAMETERS[: len(params)], name="noise"), ["estimate", "low", "high"])
        return table.assign(on_bound=on_bound(self._params))

    @cached_property
    def log_likelihood(self) -> float:
        """The restricted one, which can be compared between fits that have the same counts and covariates."""
        return self._system.log_likelihood(self._params)

    def _score_test(self, names: Sequence[Any]) -> float:
        """The p-value of some covariates of recruitment, against the cycles that the recruits show without them.

        A covariate that cycles can take over a cycle of the recruits' own. What is left then looks like plain
        noise, and the effect certain. So here the noise is fitted first, with the covariates left out.
        """
        logs, lost, recruitment, survival = self._system.arrays
        tested = self._covariates["recruitment"].columns.isin(names)
        noise = _search(logs, lost, recruitment[:, ~tested], survival).x
        system = self._system if self._system.cycles else System(*self._system.arrays, cycles=True)
        found, places = system.smoothed(noise), np.r_[system.places["recruitment"]][tested]
        effects, covariance = found.states[-1, places], found.covariance[-1][places][:, places]
        score, count = effects @ np.linalg.solve(covariance, effects), len(places)
        freedom = np.isfinite(logs[:, 0]).sum() - 1 - (~tested).sum()
        # As in least squares, the score over the degrees of freedom is the share of variance explained, which has
        # a beta distribution. The penalties on the recruits' two noises each cost one degree.
        explained = np.clip(score / max(freedom - 2, 1), 0, 1)
        return float(special.betaincc(count / 2, max(freedom - count, 1) / 2, explained))

    @cached_property
    def _logs(self) -> np.ndarray:
        return np.einsum("tas,ts->ta", self._system.loading, self._states) + centre(self._record)

    @cached_property
    def _log_covariance(self) -> np.ndarray:
        return self._system.loading @ self._covariance @ self._system.loading.transpose(0, 2, 1)

    @cached_property
    def _crowding(self) -> pd.DataFrame:
        return pd.DataFrame({"crowding": crowding(self._logs)}, self._record.numbers.index)

    @cached_property
    def _fitted(self) -> dict[str, pd.DataFrame]:
        """The covariates of recruitment and of survival, in the years that were fitted."""
        return {k: fitted_years(self._covariates[k], self._record.numbers.index, k) for k in self._system.places}

    @cached_property
    def _scales(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """By stage, the means and deviations by which the covariates were standardised."""
        return {k: (np.nanmean(table.to_numpy(), axis=0), deviations(table)) for k, table in self._fitted.items()}

    @cached_property
    def _rates(self) -> dict[str, Stage]:
        counts, stages = self._record.numbers, {}
        # As Kenward and Roger do, count the doubt about the noises twice: once because it moves the effects, and
        # once because their variance at the estimated noises is too small by about as much.
        widened = 2 * self._covariance[-1] - self._system.smoothed(self._params).covariance[-1]
        for name, places in self._system.places.items():
            spread, covariance = self._scales[name][1], widened[places, places]
            estimates, freedom = self._states[-1, places] / spread, self._freedom[places].clip(2, len(counts))
            stages[name] = Stage(self._fitted[name], estimates, covariance / np.outer(spread, spread), freedom)
        return stages

    @cached_property
    def _growth(self) -> dict[str, Stage]:
        """The effects on each weight that varies."""
        if self._record.weights is None:
            return {}
        covariates = self._crowding.join(self._covariates["growth"])
        stages = {age: regress(np.log(weights), covariates).stage for age, weights in self._record.weights.items()}
        return {f"weight at age {age}": stage for age, stage in stages.items() if stage.covariance.any()}

    def _table(self, values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values, self._record.numbers.index, self._record.numbers.columns)


def fit(
    numbers: pd.DataFrame,
    *,
    recruitment: pd.DataFrame | None = None,
    survival: pd.DataFrame | None = None,
    growth: pd.DataFrame | None = None,
    weights: pd.DataFrame | None = None,
    maturing: pd.DataFrame | None = None,
    catches: pd.DataFrame | None = None,
    cycles: bool = True,
    steady: bool = False,
    seed: int = 0,
) -> Fit:
    """Fit a state-space model of log numbers at age, by statsmodels' Kalman filter. Returns a `Fit`.

    Recruits vary about a mean and remember the last two years, so that they can come in runs or in cycles. Each
    year class then loses its maturing fish and its catch, and the rest survive at their age's rate. Survival and
    the survey each have a noise that all ages share in a year, and a noise for each age.

    Numbers and catches share any one unit, and biomass is then in the unit of number × weight.

    Parameters
    ----------
    numbers
        Year × age, for twelve years or more. Gaps are allowed, and a zero counts as one. Leave out a plus group.
    recruitment
        Covariates, indexed by the year in which the recruits are first counted.
    survival
        Covariates, indexed by the year from which the fish survive. They act on all ages alike.
    growth
        Covariates of log weight, indexed by the year of weighing. In any covariate, a gap counts as its mean.
    weights
        The mean weight of a fish, as year × age.
    maturing
        The share of the fish counted that leave for good before the next survey, as year × age. It is taken as
        exact, and as no more than 95%.
    catches
        The number of the remaining fish that are caught before the next survey, by the year and age of their count.
    cycles
        Whether the recruits may swing in cycles. With ``False`` they are assumed to remember one year only, and
        the intervals of their effects rest on that assumption.
    steady
        Whether survival has no noise, so that the survey's errors must account for all that seems to move it.
    seed
        Picks the starting points of the search.

    Examples
    --------
    >>> from capelin_lib import data, life_cycle
    >>> sea = data.load("simulated")  # in which temperature has no effect
    >>> fit = life_cycle.fit(sea.numbers[[1, 2, 3]], survival=sea.kola_temperature.to_frame(), cycles=False)
    >>> fit.effects["p"].lt(0.05).to_dict()
    {('survival', 'kola_temperature'): False}
    """
    record = Record.of(numbers, weights, maturing, catches)
    years = record.numbers.index
    given = {"recruitment": recruitment, "survival": survival, "growth": growth}
    covariates = {k: pd.DataFrame(index=years) if v is None else yearly(v, k) for k, v in given.items()}
    require(growth is None or weights is not None, "Covariates of growth need weights.")
    require("crowding" not in covariates["growth"], "Growth always has the covariate 'crowding'. Rename yours.")
    logs = np.log(record.numbers.to_numpy())
    counted = np.isfinite(logs).sum(axis=0).max()
    needed = FEWEST_YEARS + max(max(table.shape[1] for table in covariates.values()) - 2, 0)
    require(counted >= needed, f"numbers is too short: {counted} years, where {needed} are needed.")
    followed = np.isfinite(logs[:-1, :-1] + logs[1:, 1:]).sum(axis=0)
    require(
        followed.min() >= 3, "To learn survival, each age must be counted again a year later, three times or more."
    )

    scaled = [standardised(fitted_years(covariates[k], years, k), k) for k in ("recruitment", "survival")]
    arrays = logs - centre(record), losses(record), scaled[0], scaled[1]
    system, found = System(*arrays, cycles=cycles), _search(*arrays, cycles=cycles, steady=steady, seed=seed)
    around = system.around(found.x)
    doubt = system.doubt(around)
    slope = found.jac * ~on_bound(found.x)
    converged = bool(found.success or slope @ doubt @ slope < 0.1)  # within a third of a standard error
    return Fit(converged, record, covariates, system, found.x, doubt, *system.states(around, doubt))


def _search(*arrays: np.ndarray, cycles: bool = True, steady: bool = False, seed: int = 0) -> OptimizeResult:
    """Remembered, since every term on weight has the same noises, and every score test starts from them."""
    return _remembered(len(arrays[0]), cycles, steady, seed, *(each.tobytes() for each in arrays))


@lru_cache(maxsize=256)
def _remembered(years: int, cycles: bool, steady: bool, seed: int, *arrays: bytes) -> OptimizeResult:
    logs, lost, recruitment, survival = (np.frombuffer(each).reshape(years, -1).copy() for each in arrays)
    return System(logs, lost, recruitment, survival, cycles=cycles).search(seed, steady)


def _with_score(found: dict[str, float] | pd.DataFrame, score: float | list[float]) -> dict[str, Any]:
    """The larger of the two p-values, and an interval that excludes zero only if both tests do."""
    p = np.maximum(found["p"], score)
    low, high = np.where(p < 0.05, [found["low"], found["high"]], 0)
    return {"low": np.minimum(found["low"], low), "high": np.maximum(found["high"], high), "p": p}


def fitted_years(covariates: pd.DataFrame, years: pd.Index, stage: str) -> pd.DataFrame:
    """The values that bear on the counts. Nobody has yet seen what survived from the last year."""
    values = lined_up(covariates, years, covariates.columns)
    if stage == "survival":
        values[-1] = np.nan
    return pd.DataFrame(values, years, covariates.columns)


def centre(record: Record) -> float:
    """What is taken off the log counts, so that their unit does not matter."""
    return float(np.nanmean(np.log(record.numbers.to_numpy())))


def losses(record: Record) -> np.ndarray:
    return np.log(record.staying * record.uncaught)
