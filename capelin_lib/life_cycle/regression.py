"""Coefficients with their uncertainty, and the regression through which weight answers to crowding."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from capelin_lib.errors import require


@dataclass(frozen=True, eq=False)
class Stage:
    """The effects of some covariates on one stage of life."""

    covariates: pd.DataFrame  # in the years that were fitted
    estimates: np.ndarray  # per unit
    covariance: np.ndarray
    freedom: np.ndarray  # of each estimate's variance. A slow covariate gets few, since the memory is in doubt

    def effects(self) -> pd.DataFrame:
        errors = np.sqrt(np.diag(self.covariance))
        reach = special.stdtrit(self.freedom, 0.975) * errors
        columns = {"estimate": self.estimates, "low": self.estimates - reach, "high": self.estimates + reach}
        p = 2 * special.stdtr(self.freedom, -np.abs(self.estimates) / errors)
        return pd.DataFrame({**columns, "p": p}, self.covariates.columns)

    def test(self, names: Sequence[Any], level: float) -> dict[str, float]:
        places, count = self.covariates.columns.get_indexer(names), len(names)
        root = np.linalg.cholesky(self.covariates[names].cov().to_numpy()).T  # to units of the term's deviation
        sizes, covariance = root @ self.estimates[places], root @ self.covariance[np.ix_(places, places)] @ root.T
        freedom = self.freedom[places].min()
        error = np.sqrt(np.linalg.eigvalsh(covariance).max())
        usual, critical = special.fdtri(count, freedom, [0.95, 1 - level])
        size, reach = sizes[0] if count == 1 else np.linalg.norm(sizes), error * np.sqrt(count * usual)
        shift = optimize.brentq(lambda shift: stats.ncf.sf(critical, count, freedom, shift) - 0.8, 1e-3, 1e7)
        return {
            "estimate": size,
            "low": size - reach if count == 1 else max(size - reach, 0),
            "high": size + reach,
            "p": special.fdtrc(count, freedom, sizes @ np.linalg.solve(covariance, sizes) / count),
            "detectable": error * np.sqrt(shift),
        }


def deviations(covariates: pd.DataFrame) -> np.ndarray:
    return np.nanstd(covariates.to_numpy(float), axis=0, ddof=1)


def standardised(covariates: pd.DataFrame, stage: str) -> np.ndarray:
    """Covariates in standard deviations from their means, with a gap at the mean."""
    table = covariates.to_numpy(float)
    if not table.size:
        return table
    for name, values in zip(covariates, table.T, strict=True):
        known = values[~np.isnan(values)]
        require(len(known) >= 5, f"The {stage} covariate {name!r} has fewer than five values in these years.")
        require(known.max() > known.min(), f"The {stage} covariate {name!r} is constant in these years.")
    scaled = np.nan_to_num((table - np.nanmean(table, axis=0)) / deviations(covariates))
    distinct = np.linalg.matrix_rank(scaled, 1e-6) == scaled.shape[1]
    require(distinct, f"The {stage} covariates {list(covariates)} cannot be told apart: one follows from the rest.")
    return scaled


@dataclass(frozen=True, eq=False)
class Trait:
    """A yearly value, such as a log weight, as a line in its covariates plus noise that remembers the last year."""

    stage: Stage
    level: float  # at the covariates' means
    memory: float
    residuals: np.ndarray  # by year, and zero in a gap


def regress(values: pd.Series, covariates: pd.DataFrame) -> Trait:
    """Generalised least squares with autoregressive errors, whose memory is found by restricted likelihood."""
    y, design = values.to_numpy(), np.column_stack([np.ones(len(values)), standardised(covariates, "growth")])
    seen, spread, count = ~np.isnan(y), deviations(covariates), design.shape[1]
    freedom = int(seen.sum()) - count - 1
    if freedom < 3 or np.ptp(y[seen]) < 1e-9:  # nothing to learn but the level
        nothing = Stage(covariates, np.zeros(count - 1), np.zeros((count - 1, count - 1)), np.ones(count - 1))
        return Trait(nothing, y[seen].mean(), 0.0, np.nan_to_num(y - y[seen].mean()))
    table, gaps = np.column_stack([design, y])[seen], np.diff(values.index.to_numpy(int)[seen])[:, None]

    def solve(memory: float) -> tuple[float, np.ndarray, np.ndarray]:
        kept, white = memory**gaps, table.copy()
        white[1:] = (table[1:] - kept * table[:-1]) / np.sqrt(1 - kept**2)
        inverse = np.linalg.pinv(white[:, :-1].T @ white[:, :-1])
        estimates = inverse @ white[:, :-1].T @ white[:, -1]
        variance = max(((white[:, -1] - white[:, :-1] @ estimates) ** 2).sum() / freedom, 1e-24)
        cost = (freedom + 1) * np.log(variance) + np.log(1 - kept**2).sum() - np.linalg.slogdet(inverse)[1]
        return cost, estimates, variance * inverse

    memory = optimize.minimize_scalar(lambda memory: solve(memory)[0], bounds=(-0.9, 0.98)).x
    _, estimates, covariance = solve(memory)
    _, moved, wider = solve(memory + 1e-4)
    doubt, slope = (1 - memory**2) / freedom, (moved - estimates) / 1e-4  # the memory is an estimate too
    growth = np.log(np.diag(wider) / np.diag(covariance))[1:] / 1e-4
    covariance = (covariance + np.outer(slope, slope) * doubt)[1:, 1:] / np.outer(spread, spread)
    stage = Stage(covariates, estimates[1:] / spread, covariance, (2 / (2 / freedom + doubt * growth**2)).clip(2))
    return Trait(stage, estimates[0], memory, np.nan_to_num(y - design @ estimates))
