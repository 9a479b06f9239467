"""Whether a series keeps time with another or with a wave, or only has a rhythm of its own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from capelin_lib.cycles import noise
from capelin_lib.cycles.harmonics import Harmonics
from capelin_lib.errors import require


@dataclass(frozen=True)
class Correlation:
    """Pearson's r between two yearly series, with a p-value that allows for their autocorrelation."""

    r: float
    p: float  #: two-sided
    years: int  #: how many the series share
    effective_years: float  #: how many independent ones those are worth

    def one_sided(self, sign: int = 1) -> float:
        """Return the p-value for the correlation being positive, or with ``sign=-1`` for its being negative."""
        return self.p / 2 if sign * self.r > 0 else 1 - self.p / 2


def correlation(first: pd.Series, second: pd.Series, *, fixed: bool = False, cycling: bool = True) -> Correlation:
    """Correlate two yearly series over the years that they share. Returns a `Correlation`.

    Smooth series agree by chance more easily than independent draws. So n is replaced by
    ``n / (1 + 2 Σ ρ₁(k) ρ₂(k))``, and never above n. The sum runs to lag n/3, so as to take in a rhythm that
    both series have. For series that are known not to be ``cycling`` it can stop at n/5.

    That is too strict when ``second`` is a wave, or another curve drawn without sight of ``first``. Say so with
    ``fixed=True``, and the test is instead a regression of ``first`` on the curve, in noise that may have a rhythm
    of its own.

    >>> from capelin_lib import cycles, data
    >>> sea = data.load("simulated")  # in which temperature has no effect
    >>> cycles.correlation(sea.total_biomass, sea.kola_temperature).p < 0.05
    False
    """
    both = pd.concat([first, second], axis=1, join="inner").dropna()
    (years, values), (_, others) = (noise.yearly(both.iloc[:, place], 5) for place in (0, 1))
    n, values, others = len(years), noise.standardised(values), noise.standardised(others)
    r = float(np.clip(values @ others / n, -1, 1))
    if fixed:
        line = noise.Regression(years, values, np.column_stack([np.ones(n), others]))
        effective = float(line.weights @ (line.variances / line.covariances[:, 1, 1]))
        return Correlation(r, line.p([1], np.array([r])), n, effective)
    anomalies, lags = np.zeros((2, years[-1] - years[0] + 1)), np.arange(1, n // (3 if cycling else 5) + 1)
    anomalies[:, years - years[0]] = values, others
    own = [np.correlate(row, row, "full")[len(row) - 1 + lags] / n for row in anomalies]
    effective = max(n / max(1 + 2 * float(own[0] @ own[1]), 1), 3)
    return Correlation(r, float(special.betaincc(0.5, effective / 2 - 1, r**2)), n, effective)


def timing_p(
    series: pd.Series, model: Harmonics, *, shifts: Sequence[int] = (0,), simulations: int = 4000, seed: int = 0
) -> float:
    """Return the one-sided p-value for a yearly ``series`` following a ``model`` that was drawn without sight of
    it.

    The series is dated later by each of ``shifts`` years, and the best correlation counts: of the logarithms, for
    a log-linear model. The same is done to noise like what the best match leaves unexplained. Unlike red
    noise, that can have a rhythm, and so can fall in with a wave for a few turns.

    There are ``simulations`` runs of that noise, drawn from ``seed``.
    """
    years, values = noise.yearly(series, 5)
    require(len(shifts) and simulations >= 100, "Give at least one shift, and use at least 100 simulations.")
    require(not model.log or values.min() > 0, "A log-linear model needs values above zero.")
    scale = np.log if model.log else np.positive
    curves = np.array([scale(model.evaluate(years + shift)) for shift in shifts])
    require(np.ptp(curves, axis=1).min() > 0, "The model is level in these years, so nothing can follow it.")
    swings, curves = noise.standardised(scale(values)), noise.standardised(curves)
    matches = curves @ swings
    line = noise.Regression(years, swings, np.column_stack([np.ones(len(years)), curves[matches.argmax()]]))
    chance = (line.simulate(simulations, seed) @ curves.T).max(axis=1)
    return float((1 + np.sum(chance >= matches.max())) / (1 + simulations))
