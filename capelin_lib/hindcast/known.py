"""A simulated stock whose laws are known, to show what the best possible forecaster would score."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg

from capelin_lib import life_cycle
from capelin_lib.errors import require
from capelin_lib.hindcast.baselines import ageing
from capelin_lib.hindcast.history import History

MODELS = ["True model", "Persistence", "Cohorts"]
PAIRS = 250  # of opposite draws, from which the median of a sum of log-normal ages is taken


@dataclass(frozen=True, eq=False)
class KnownStock:
    """A life cycle with fixed weights. Its log counts are jointly normal, so its best forecast is known."""

    levels: np.ndarray  #: the mean log number at each age
    weights: np.ndarray  #: of one fish at each age
    recruits: np.ndarray  #: the autocovariances of log recruits, from lag 0. An autoregression gives the later ones
    survival: tuple[float, float]  #: the deviations of log survival: that shared by all ages, and each age's own
    survey: tuple[float, float]  #: the same for the survey's error

    @classmethod
    def like(cls, history: History, ages: Sequence[int], *, lags: int = 4, seed: int = 0) -> "KnownStock":
        """Return a stock with the numbers, weights and noises of a life cycle fitted to these ``ages`` of a
        ``history``.

        Its recruits swing as the fitted ones do, up to this many ``lags``. With one lag they cannot cycle. ``seed``
        picks the starts of the fit.
        """
        fit = life_cycle.fit(life_cycle.from_survey(history.survey, ages=ages)["numbers"], cycles=False, seed=seed)
        logs, fitted = np.log(fit.numbers.to_numpy()), fit.numbers.columns
        require(1 <= lags < len(logs), f"lags must be from 1 to {len(logs) - 1}.")
        swings = logs[:, 0] - logs[:, 0].mean()
        recruits = np.correlate(swings, swings, "full")[len(logs) - 1 :][: lags + 1] / len(logs)
        recruits[0] += 1e-9  # so that recruits which never vary still have an autoregression
        weights = history.biomass[fitted].sum() / history.numbers[fitted].sum()
        _, shared, own, survey_shared, survey_own, _ = fit.noise.estimate
        return cls(logs.mean(axis=0), weights.to_numpy(), recruits, (shared, own), (survey_shared, survey_own))

    def simulate(self, records: int, years: int, *, seed: int = 0) -> np.ndarray:
        """Return so many ``records`` of a survey's counts in so many ``years``, from ``seed``, as record × year ×
        age.
        """
        root = np.linalg.cholesky(self._covariance(years))
        shocks = np.random.default_rng(seed).normal(size=(records, len(root)))
        return np.exp(self.levels + (shocks @ root.T).reshape(records, years, -1))

    def forecast(self, counts: np.ndarray, steps: int, *, seed: int = 0) -> np.ndarray:
        """Return the median total biomass of the next ``steps`` surveys, as record × step, given the ``counts`` so
        far.

        No other forecast from these counts has a smaller absolute error in the long run. They are record × year ×
        age. The median is of draws from ``seed``.
        """
        records, years, ages = counts.shape
        covariance, seen = self._covariance(years + steps), years * ages
        gain = linalg.solve(covariance[:seen, :seen], covariance[:seen, seen:], assume_a="pos")
        expected = (np.log(counts) - self.levels).reshape(records, seen) @ gain
        root = np.linalg.cholesky(covariance[seen:, seen:] - covariance[seen:, :seen] @ gain)
        shocks = np.random.default_rng(seed).normal(size=(PAIRS, steps * ages))
        errors = np.exp(np.r_[shocks, -shocks] @ root.T).reshape(-1, steps, ages)
        biomass = self.weights * np.exp(self.levels + expected.reshape(records, steps, ages))
        return np.median(biomass.transpose(1, 0, 2) @ errors.transpose(1, 2, 0), axis=2).T

    def losses(self, counts: np.ndarray, origins: Sequence[int], *, steps: int = 3, seed: int = 0) -> pd.DataFrame:
        """Return the absolute errors of ``True model``, ``Persistence`` and ``Cohorts``, by record, horizon and
        origin.

        They are what `rolling` and `losses` give for `forecast`, `persistence` and `cohort_survival`, but for all
        the records at once. ``origins`` are places in the record, counted from 0. The rest is as for
        `KnownStock.forecast`.
        """
        totals, errors = counts @ self.weights, {}
        require(
            len(origins) and 1 <= min(origins) <= max(origins) < totals.shape[1] - 1,
            "An origin needs a year before it and one after.",
        )
        for origin in origins:
            known, ceiling = counts[:, : origin + 1], totals[:, : origin + 1].max(axis=1)
            best = self.forecast(known, steps, seed=seed)
            survival = known[:, 1:, 1:].sum(axis=1) / known[:, :-1, :-1].sum(axis=1)
            cohorts = ageing(known[:, -1], np.median(known[:, :, 0], axis=1), [survival] * steps) @ self.weights
            for step, outcome in enumerate(totals[:, origin + 1 :].T[:steps]):
                made = np.minimum([best[:, step], totals[:, origin], cohorts[:, step]], ceiling)
                errors[step + 1, origin] = pd.DataFrame(np.abs(made - outcome).T, columns=MODELS)
        table = pd.concat(errors, names=["horizon", "origin", "record"])
        return table.reorder_levels(["record", "horizon", "origin"]).sort_index()

    def _covariance(self, years: int) -> np.ndarray:
        """Of the log counts, year by year and within a year by age."""
        year, age = np.indices((years, len(self.levels))).reshape(2, -1)
        born, lagged = year - age, list(self.recruits)
        coefficients = linalg.solve_toeplitz(self.recruits[:-1], self.recruits[1:])
        while len(lagged) <= np.ptp(born):
            lagged.append(coefficients @ lagged[::-1][: len(coefficients)])
        apart = np.abs(np.subtract.outer(born, born))
        together = (np.minimum.outer(year, year) - np.maximum.outer(born, born)).clip(0)  # years that both survived
        survival = together * (self.survival[0] ** 2 + self.survival[1] ** 2 * (apart == 0))
        survey = np.equal.outer(year, year) * (self.survey[0] ** 2 + self.survey[1] ** 2 * (apart == 0))
        return np.array(lagged)[apart] + survival + survey
