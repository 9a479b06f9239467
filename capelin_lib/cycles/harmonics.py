"""Sums of sine waves with periods fixed in advance."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from capelin_lib.cycles import noise
from capelin_lib.errors import require


@dataclass(frozen=True)
class Harmonics:
    """``level + Σ A sin(2π(year − origin)/P + φ)``, or with ``log``, ``level · exp(Σ …)``."""

    level: float
    periods: Sequence[float]  #: P, in years
    amplitudes: Sequence[float]  #: A
    phases: Sequence[float]  #: φ, in radians
    origin: float = 0.0
    log: bool = False

    def __post_init__(self) -> None:
        require(
            len(self.periods) == len(self.amplitudes) == len(self.phases),
            "Give each period an amplitude and a phase.",
        )
        require(min(self.periods, default=0) > 0, "Give at least one period, and only positive ones.")

    def evaluate(self, years: ArrayLike) -> pd.Series:
        """The model's value in each year."""
        index = pd.Index(np.atleast_1d(years), name="year")
        waves = np.sin(_angles(index.to_numpy(), self.periods, self.origin) + self.phases) @ np.array(
            self.amplitudes
        )
        return pd.Series(self.level * np.exp(waves) if self.log else self.level + waves, index)

    def peaks(self, period: float, first: float, last: float) -> np.ndarray:
        """The times between two years at which the wave of one period is highest."""
        place = list(self.periods).index(period)
        crest = np.copysign(np.pi / 2, self.amplitudes[place]) - self.phases[place]
        return np.arange(first + (self.origin + crest * period / (2 * np.pi) - first) % period, last, period)


@dataclass(frozen=True, eq=False)
class HarmonicFit:
    """The result of `fit`."""

    model: Harmonics
    #: By period, the amplitude and phase, each with a 95% interval (``_low``, ``_high``), and ``p`` for no wave.
    table: pd.DataFrame = field(repr=False)
    r_squared: float  #: the share of variance explained, of the logarithms for a log-linear model
    memory: float  #: the lag-one autocorrelation of the noise
    level_interval: tuple[float, float] = (np.nan, np.nan)  #: the 95% interval of the model's level


def fit(series: pd.Series, periods: Sequence[float], *, origin: float = 0.0, log: bool = False) -> HarmonicFit:
    """Fit amplitudes and phases by least squares, with intervals that allow for red noise. Gaps are allowed.

    A wave's intervals come from the joint region of its sine and cosine, so they pay for a phase that was free.
    The amplitude's reaches zero, and the phase's spans the circle, unless ``p`` is under 0.05.
    """
    require(len(periods) and min(periods) > 2, "Yearly data can only show periods longer than 2 years.")
    years, values = noise.yearly(series, 2 * len(periods) + 4)
    require(
        not log or values.min() > 0,
        f"A log-linear model needs values above zero, unlike {years[values.argmin()]}'s.",
    )
    values = np.log(values) if log else values
    angles = _angles(years, periods, origin)
    design = np.column_stack([np.ones(len(years)), np.sin(angles), np.cos(angles)])
    require(np.linalg.cond(design) < 1e6, f"These years cannot tell the periods {list(periods)} apart.")
    found = noise.Regression(years, values, design)
    estimates, rows = found.estimates, []
    for place in range(1, len(periods) + 1):
        pair = [place, place + len(periods)]
        wave = estimates[pair]
        amplitude, phase, p = np.hypot(*wave), np.arctan2(wave[1], wave[0]), found.p(pair, wave)
        along = found.margin(pair, np.array([np.cos(phase), np.sin(phase)]))
        across = found.margin(pair, np.array([-np.sin(phase), np.cos(phase)]))
        turn = np.arcsin(min(across / amplitude, 1)) if p < 0.05 else np.pi
        rows.append((amplitude, max(amplitude - along, 0), amplitude + along, phase, phase - turn, phase + turn, p))
    columns = ["amplitude", "amplitude_low", "amplitude_high", "phase", "phase_low", "phase_high", "p"]
    table = pd.DataFrame(rows, pd.Index(periods, name="period"), columns)
    levels = estimates[0] + found.margin([0], np.ones(1)) * np.array([-1, 0, 1])
    with np.errstate(over="ignore"):  # a very short record may set no upper limit
        low, level, high = map(float, np.exp(levels) if log else levels)
    model = Harmonics(level, tuple(periods), tuple(table["amplitude"]), tuple(table["phase"]), origin, log)
    r_squared = float(1 - np.var(values - design @ estimates) / np.var(values))
    return HarmonicFit(model, table, r_squared, found.memory, (low, high))


def _angles(years: np.ndarray, periods: Sequence[float], origin: float) -> np.ndarray:
    return 2 * np.pi * (years[:, None] - origin) / np.asarray(periods)
