"""A multivariate autoregression, and the series that it generates."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from capelin_lib._summary import summary
from capelin_lib.errors import require


@dataclass(frozen=True, eq=False)
class Model:
    """``x(t) = Σ A(m) x(t − m) + noise``, for series with their means removed."""

    coefficients: np.ndarray  #: A, as [lag, target, source]
    noise_covariance: np.ndarray  #: Σ
    names: Sequence[Any]

    def __post_init__(self) -> None:
        for name in "coefficients", "noise_covariance":
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=float))
        square = (len(self.names),) * 2
        require(
            self.coefficients.shape[1:] == self.noise_covariance.shape == square,
            f"For {len(self.names)} series, each lag's coefficients and the noise covariance must be {square}.",
        )
        require(
            np.linalg.eigvalsh(self.noise_covariance).min() > -1e-9 * self.noise_covariance.max(),
            "The noise covariance must be positive semidefinite.",
        )

    def __repr__(self) -> str:
        heading = f"{'A stable' if self.stable else 'An unstable'} autoregression of order {self.order}."
        first = None
        if self.order:
            heading += " How each column's last value enters each row:"
            first = pd.DataFrame(self.coefficients[0], self.names, self.names)
        return summary(heading, first, see="coefficients noise_covariance names")

    @property
    def order(self) -> int:
        """The number of lags."""
        return len(self.coefficients)

    @property
    def stable(self) -> bool:
        """Whether shocks die away. The spectra of an unstable model describe no real series."""
        return not self.order or bool(np.abs(np.linalg.eigvals(companion(self.coefficients))).max() < 1)


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Model):
    """A `Model` estimated by `fit`."""

    data: pd.DataFrame = field(repr=False)
    method: str
    forbid: tuple[tuple[Any, Any], ...]  #: the (source, target) pairs held at zero
    criteria: pd.DataFrame = field(repr=False)  #: ``aic`` and ``aicc`` by order, less their lowest value

    @property
    def anomalies(self) -> np.ndarray:
        """The data less their means."""
        values = self.data.to_numpy()
        return values - values.mean(axis=0)

    @property
    def residuals(self) -> pd.DataFrame:
        """The errors of prediction one year ahead."""
        errors = windows(self.anomalies, self.order) @ error_filter(self.coefficients).T
        return pd.DataFrame(errors, self.data.index[self.order :], self.data.columns)

    def forecast(self, steps: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return each series' mean and standard deviation for ``steps`` more years, given the coefficients."""
        size = len(self.names)
        path = generate(self.coefficients, self.anomalies[len(self.data) - self.order :], np.zeros((steps, size)))
        impulses = np.zeros((size, steps, size))
        impulses[:, 0] = np.linalg.cholesky(self.noise_covariance).T
        echoes = generate(self.coefficients, np.zeros((self.order, size)), impulses)[:, self.order :]
        years = pd.RangeIndex(self.data.index[-1] + 1, self.data.index[-1] + 1 + steps, name=self.data.index.name)
        mean = pd.DataFrame(path[self.order :], years, self.data.columns) + self.data.mean()
        return mean, pd.DataFrame(np.sqrt((echoes**2).sum(axis=0).cumsum(axis=0)), years, self.data.columns)


def simulate(model: Model, length: int, *, seed: int = 0) -> pd.DataFrame:
    """Return ``length`` years from a stable ``model``, as year × series, with normal noise drawn from ``seed``.

    The model first runs for 200 years, in which it forgets its start.
    """
    require(model.stable, "An unstable model has no steady behaviour to simulate.")
    size = len(model.names)
    normal = np.random.default_rng(seed).normal(size=(200 + length, size))
    shocks = normal @ np.linalg.cholesky(model.noise_covariance).T
    path = generate(model.coefficients, np.zeros((model.order, size)), shocks)
    return pd.DataFrame(path[-length:], columns=list(model.names))


# The functions below take any leading axes, so that a thousand replicates cost one call.


def side_by_side(coefficients: np.ndarray) -> np.ndarray:
    """[A(1) … A(M)]."""
    *lead, order, size, _ = coefficients.shape
    return np.swapaxes(coefficients, -3, -2).reshape(*lead, size, order * size)


def error_filter(coefficients: np.ndarray) -> np.ndarray:
    """[I, −A(1) … −A(M)], which turns a row of `windows` into a residual."""
    wide = side_by_side(coefficients)
    *lead, size, _ = wide.shape
    return np.concatenate([np.broadcast_to(np.eye(size), (*lead, size, size)), -wide], axis=-1)


def companion(coefficients: np.ndarray) -> np.ndarray:
    wide = side_by_side(coefficients)
    size, width = wide.shape[-2:]
    shift = np.broadcast_to(np.eye(width - size, width), (*wide.shape[:-2], width - size, width))
    return np.concatenate([wide, shift], axis=-2)


def windows(series: np.ndarray, order: int) -> np.ndarray:
    """Rows of [x(t), x(t − 1) … x(t − M)]."""
    length = series.shape[-2]
    return np.concatenate([series[..., order - lag : length - lag, :] for lag in range(order + 1)], axis=-1)


def generate(coefficients: np.ndarray, first: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """The ``first`` M years, then one more for each shock."""
    order = len(coefficients)
    path = np.concatenate([np.broadcast_to(first, (*shocks.shape[:-2], *first.shape)), shocks], axis=-2)
    oldest_first = side_by_side(coefficients[::-1]).T
    for year in range(order, path.shape[-2] if order else 0):
        path[..., year, :] += path[..., year - order : year, :].reshape(*path.shape[:-2], -1) @ oldest_first
    return path
