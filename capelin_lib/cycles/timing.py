"""Whether a series keeps time with a wave, or only has a rhythm of its own."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy  # which loads its slow `signal` only when that is used
from scipy import linalg

from capelin_lib.cycles import noise
from capelin_lib.cycles.harmonics import Harmonics
from capelin_lib.errors import require

MOST_LAGS = 4
SETTLING = 100  # years, for simulated noise to forget its start


def timing_p(
    series: pd.Series, model: Harmonics, *, shifts: Sequence[int] = (0,), simulations: int = 4000, seed: int = 0
) -> float:
    """The one-sided p-value for a series following a model that was drawn without sight of it.

    The series is dated later by each of ``shifts`` years, and the best correlation counts: of the logarithms, for
    a log-linear model. The same is done to noise with the series' own autocorrelations, at one lag for every five
    years, up to four. Unlike red noise, that can have a rhythm, and so can fall in with a wave for a few turns.
    """
    years, values = noise.yearly(series, 5)
    require(len(shifts) and simulations >= 100, "Give at least one shift, and use at least 100 simulations.")
    require(not model.log or values.min() > 0, "A log-linear model needs values above zero.")
    scale = np.log if model.log else np.positive
    steps, lags = years - years[0], min(len(years) // 5, MOST_LAGS)
    swings = np.zeros(steps[-1] + 1)  # a missing year counts as an average one
    swings[steps] = noise.standardised(scale(values))
    alike = scipy.signal.correlate(swings, swings)[len(swings) - 1 :][: lags + 1]
    weights = linalg.solve_toeplitz(alike[:-1], alike[1:])
    shocks = np.random.default_rng(seed).normal(size=(simulations, SETTLING + len(swings)))
    rows = np.vstack([swings[steps], scipy.signal.lfilter([1], np.r_[1, -weights], shocks)[:, SETTLING + steps]])
    curves = np.array([scale(model.evaluate(years + shift)) for shift in shifts])
    require(np.ptp(curves, axis=1).min() > 0, "The model is level in these years, so nothing can follow it.")
    best = (noise.standardised(rows) @ noise.standardised(curves).T).max(axis=1)
    return float(np.mean(best >= best[0]))
