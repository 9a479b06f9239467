"""Pooling one estimate from each stock, when the stocks of a sea share their luck and often their survey."""

import numpy as np
import pandas as pd
from scipy import optimize, stats

ALIKE = 0.5  # the correlation that we assume between the errors of two stocks in one sea
RHYTHM = 0.5  # what a rhythm at the period tested adds to a stock's mean −2 ln p, in simulations of 25 years
CROWDING, WAVE = -0.1, 0.3  # the slope and the amplitude at which the power of the tests is measured


def correlations(seas: pd.Series, alike: float) -> np.ndarray:
    same = np.equal.outer(*[pd.factorize(seas)[0]] * 2)
    return alike * same + (1 - alike) * np.eye(len(seas))


def mean(found: pd.DataFrame, seas: pd.Series, alike: float = ALIKE) -> pd.Series:
    """The mean of the stocks' ``estimate``, each weighted by one over the square of its ``error``.

    Its interval widens if the stocks disagree by more than their errors allow.
    """
    estimates, errors = found.estimate[seas.index].to_numpy(), found.error[seas.index].to_numpy()
    weights = errors**-2 / (errors**-2).sum()
    estimate = weights @ estimates
    discord = max((((estimates - estimate) / errors) ** 2).sum() / max(len(seas) - 1, 1), 1)
    error = np.sqrt(discord * (weights * errors) @ correlations(seas, alike) @ (weights * errors))
    low, high = stats.norm.interval(0.95, estimate, error)
    return pd.Series(
        {"estimate": estimate, "low": low, "high": high, "p": 2 * stats.norm.sf(abs(estimate) / error)}
    )


def amplitude(found: pd.DataFrame, seas: pd.Series, alike: float = ALIKE) -> pd.Series:
    """The one amplitude that best explains the stocks' waves, each of which may have a phase of its own.

    The stocks' values of −2 ln ``p`` are summed. With no wave each has a mean of 2, and a wave adds the square of
    its amplitude over the ``error``. The sum is referred to a gamma distribution of the right mean and variance.
    What a rhythm adds is slight in one stock but mounts up over many, so ``p`` and the lower limit discount it.
    """
    total, errors = -2 * np.log(found.p[seas.index]).sum(), found.error[seas.index].to_numpy()
    shared = correlations(seas, alike)

    def beyond(size: float, total: float = total) -> float:
        signal = size / errors
        centre, variance = 2 * len(seas) + signal @ signal, 4 * (shared**2).sum() + 4 * signal @ shared @ signal
        return float(stats.gamma.sf(total, centre**2 / variance, scale=variance / centre))

    def size_at(chance: float, total: float = total) -> float:
        return (
            optimize.brentq(lambda size: beyond(size, total) - chance, 0, 1e3) if beyond(0, total) < chance else 0.0
        )

    # A record that is quieter than chance must not rule out every wave, so the upper limit is relative to none.
    high = size_at(1 - 0.025 * (1 - beyond(0)))
    sure = total - RHYTHM * len(seas)
    low, p = size_at(0.025, sure), beyond(0, sure)
    return pd.Series({"estimate": size_at(0.5), "low": low, "high": high, "p": p})
