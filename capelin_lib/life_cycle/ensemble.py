"""Many versions of one record, to put error bars on its anatomy and to see what chance alone would make of it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from capelin_lib._summary import summary, years
from capelin_lib.errors import require
from capelin_lib.life_cycle.accounts import PARTS, split, survivors
from capelin_lib.life_cycle.fitting import Fit, centre
from capelin_lib.life_cycle.projection import _a_year_on, _errors, _normal
from capelin_lib.life_cycle.record import Record, bridged
from capelin_lib.life_cycle.system import BOUNDS, SIZES


@dataclass(frozen=True, eq=False)
class Histories:
    """The result of `histories`. Each draw has the record's own weights, and shares that mature and are caught."""

    _record: Record = field(repr=False)
    _numbers: np.ndarray = field(repr=False)  # draw × year × age
    _parts: dict[bool, np.ndarray] = field(default_factory=dict, repr=False)  # by reference, once asked for

    def __repr__(self) -> str:
        heading = f"{len(self._numbers)} draws of the numbers at age in {years(self._record.numbers.index)}."
        return summary(heading, see="total survival anatomy() shares()")

    @cached_property
    def total(self) -> pd.DataFrame:
        """Biomass, or the number of fish if there are no weights, as year × draw."""
        return self._by_year((self._numbers * self._record.sizes).sum(axis=-1))

    @cached_property
    def survival(self) -> pd.DataFrame:
        """Log survival from each year to the next, less its mean and averaged over the ages, as year × draw."""
        logs = np.ma.masked_invalid(np.log(survivors(self._record, self._numbers)[1]))
        return self._by_year((logs - logs.mean(axis=1, keepdims=True)).mean(axis=-1).filled(np.nan))

    def anatomy(self, *, median: bool = False) -> pd.DataFrame:
        """Return the mean of the draws' `anatomy`, with ``median`` as there."""
        return pd.DataFrame(self._split(median).mean(axis=0), self._record.numbers.index, PARTS).dropna()

    def shares(self, years: pd.Series | pd.DataFrame, *, median: bool = False, over: int = 0) -> pd.DataFrame:
        """Return each stage's share of what these years lost together, as draw × stage. A gain counts as nothing.

        ``years`` is true or false by year, with a column for each draw if each has its own, as in `total`. A draw
        that loses nothing in them, or has none that can be split, is left out. With ``over``, a year's loss is its
        fall over that many years, and not its gap to the reference. ``median`` is as in `anatomy`.
        """
        require(over >= 0, "over must not be negative.")
        marks = pd.DataFrame(years) if isinstance(years, pd.Series | pd.DataFrame) else pd.DataFrame([0])
        fits = marks.to_numpy().dtype == bool and marks.shape[1] in (1, len(self._numbers))
        require(fits, "years must be true or false by year, such as total < threshold.")
        chosen = marks.reindex(self._record.numbers.index, fill_value=False).to_numpy().T
        parts = self._split(median)
        if over:
            parts = parts - np.roll(parts, over, axis=1)
            parts[:, :over] = np.nan
        parts = parts[:, chosen.any(axis=0), 1:] * chosen[:, chosen.any(axis=0), None]
        lost = np.maximum(-np.nansum(parts, axis=1), 0)
        kept = np.flatnonzero(lost.any(axis=1))
        return pd.DataFrame(lost[kept] / lost[kept].sum(axis=1)[:, None], pd.Index(kept, name="draw"), PARTS[1:])

    def _split(self, median: bool) -> np.ndarray:
        if median not in self._parts:
            self._parts[median] = split(self._record, self._numbers, median)
        return self._parts[median]

    def _by_year(self, values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values.T, self._record.numbers.index).rename_axis(columns="draw")


def histories(fit: Fit, of: str = "truth", *, draws: int = 1000, seed: int = 0) -> Histories:
    """Return `Histories`: so many ``draws``, from ``seed``, of the numbers at age in every year of a ``fit``.

    Parameters
    ----------
    of
        ``"truth"`` gives what may really have been in the sea, given the counts, and covers the doubt about the
        noises too. ``"surveys"`` gives what a survey with the same gaps would count of other stocks for which the
        fit is true. ``"counts"`` gives the real counts, as a single draw, to set beside either.
    """
    require(of in ("truth", "surveys", "counts"), f"of must be 'truth', 'surveys' or 'counts', not {of!r}.")
    require(draws >= 1, "draws must be at least 1.")
    record, rng = fit._record, np.random.default_rng(seed)
    if of == "counts":
        return Histories(record, record.numbers.to_numpy()[None])
    if record.weights is not None:  # a year without a survey has no weights either
        record = replace(record, weights=fit._table(np.exp(bridged(np.log(record.sizes)))))
    logs = _true_logs(fit, rng, draws) if of == "truth" else _surveyed_logs(fit, rng, draws)
    return Histories(record, np.exp(logs + centre(record)))


def _true_logs(fit: Fit, rng: np.random.Generator, draws: int) -> np.ndarray:
    system, states = fit._system, []
    smoother, limits = system.ssm.simulation_smoother(simulate_state=True), BOUNDS[: len(fit._params)].T
    for params in _normal(rng, fit._params, fit._doubt, draws).clip(*limits):
        system.update(params)
        smoother.simulate(
            measurement_disturbance_variates=rng.normal(size=system.ssm.nobs * system.ages),
            state_disturbance_variates=rng.normal(size=system.ssm.nobs * system.ssm.k_posdef),
            initial_state_variates=rng.normal(size=system.ssm.k_states),
        )
        states.append(smoother.simulated_state.copy())
    return np.einsum("tas,dst->dta", system.loading, np.array(states))


def _surveyed_logs(fit: Fit, rng: np.random.Generator, draws: int) -> np.ndarray:
    system, noise, logs = fit._system, np.exp(fit._params[SIZES]), []
    system.update(fit._params)
    state, places = np.tile(fit._states[0], (draws, 1)), sorted({0, *system.swing})
    first = system.ssm.initialization.stationary_cov[np.ix_(places, places)]
    state[:, places] = _normal(rng, np.zeros(len(places)), first, draws)
    for year in range(system.ssm.nobs):
        errors = _errors(rng, np.full(draws, noise[3]), np.full(draws, noise[4]), system.ages)
        logs.append(state @ system.loading[year].T + errors)
        state = _a_year_on(rng, system, state, year)
    return np.where(fit._record.numbers.isna(), np.nan, np.stack(logs, axis=1))
