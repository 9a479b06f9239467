"""A model in the frequency domain. Frequencies are in cycles per year, from 0 to 0.5."""

import itertools
import warnings

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from capelin_lib.errors import require
from capelin_lib.mar.model import Model


def frequency_response(model: Model, frequencies: ArrayLike) -> np.ndarray:
    """Return ``A(f) = (I − Σ A(m) exp(−2πifm))⁻¹``, as ``[frequency, target, source]``. As for
    `power_contribution`.
    """
    return np.linalg.inv(_polynomial(model.coefficients, checked(frequencies)))


def cross_spectra(model: Model, frequencies: ArrayLike) -> np.ndarray:
    """Return ``P(f) = A(f) Σ A(f)*``, as ``[frequency, series, series]``, whose diagonal holds the power spectra.

    As for `power_contribution`.
    """
    response = frequency_response(model, frequencies)
    return response @ model.noise_covariance @ response.conj().mT


def power_contribution(model: Model, frequencies: ArrayLike) -> np.ndarray:
    """Return Akaike's relative power contribution, as shares from 0 to 1 in an array
    ``[frequency, target, source]``.

    The share of source j in target i is ``|A_ij|² Σ_jj / Σₖ |A_ik|² Σ_kk``. It ignores correlated noise.

    ``model`` is a `Model` or a `Fit`, and ``frequencies`` are in cycles per year, from 0 to 0.5. Targets and
    sources are in the order of ``model.names``, so the axes are labelled like this:

    >>> import pandas as pd
    >>> from capelin_lib import mar
    >>> model = mar.Model([[[0.5, 0.4], [0, 0.7]]], [[1, 0], [0, 1]], ["fish", "food"])
    >>> frequencies = [0.0, 0.1, 0.5]
    >>> shares = mar.power_contribution(model, frequencies)
    >>> axes = pd.MultiIndex.from_product([model.names, model.names], names=["target", "source"])
    >>> table = pd.DataFrame(shares.reshape(len(frequencies), -1), pd.Index(frequencies, name="frequency"), axes)
    >>> table["fish"].round(2)
    source     fish  food
    frequency
    0.0        0.36  0.64
    0.1        0.69  0.31
    0.5        0.95  0.05
    """
    return _shares(np.abs(frequency_response(model, frequencies)) ** 2, model.noise_covariance)


def correlated_contribution(model: Model, frequencies: ArrayLike) -> pd.DataFrame:
    """Return shares of each spectrum that keep the noise correlations: by frequency, with columns (target, term).

    With s the noise deviations, ρ their correlations and ``τ_j = 1 − Σ_{k≠j} |ρ_jk|``, the term of source j is
    ``τ_j s_j² |A_ij|²``, and the joint term "j & k" is ``|ρ_jk| |s_j A_ij + sign(ρ_jk) s_k A_ik|²``. They sum to
    the spectrum exactly. A negative τ makes a negative share, and brings a warning. The arguments are as for
    `power_contribution`.
    """
    deviations = np.sqrt(np.diag(model.noise_covariance))
    rho = model.noise_covariance / np.outer(deviations, deviations)
    response = frequency_response(model, frequencies) * deviations
    own = 2 - np.abs(rho).sum(axis=1)
    if negative := [name for name, weight in zip(model.names, own, strict=True) if weight < 0]:
        warnings.warn(f"The noise of {negative} is so correlated that its own share is negative.", stacklevel=2)
    terms = {name: own[j] * np.abs(response[..., j]) ** 2 for j, name in enumerate(model.names)}
    for j, k in itertools.combinations(range(len(rho)), 2):
        joint = np.abs(response[..., j] + np.sign(rho[j, k]) * response[..., k]) ** 2
        terms[f"{model.names[j]} & {model.names[k]}"] = abs(rho[j, k]) * joint
    power = np.stack(list(terms.values()), axis=-1)
    columns = pd.MultiIndex.from_product([model.names, list(terms)], names=["target", "term"])
    shares = (power / power.sum(axis=-1, keepdims=True)).reshape(len(power), -1)
    return pd.DataFrame(shares, pd.Index(checked(frequencies), name="frequency"), columns)


def many_contributions(coefficients: np.ndarray, noise: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    """`power_contribution` for a stack of models, as ``[model, frequency, target, source]``.

    Shares do not change if A(f) is multiplied by its determinant. That product is a real polynomial in
    exp(−2πif) of degree (k − 1)M, so a few inversions determine it at every frequency.
    """
    count, order, size, _ = coefficients.shape
    terms = (size - 1) * order + 1
    exact = _polynomial(coefficients, np.fft.rfftfreq(terms))
    adjugate = np.fft.irfft(np.linalg.inv(exact) * np.linalg.det(exact)[..., None, None], terms, axis=1)
    angles, flat = 2 * np.pi * np.outer(frequencies, np.arange(terms)), adjugate.reshape(count, terms, -1)
    gain = (np.cos(angles) @ flat) ** 2 + (np.sin(angles) @ flat) ** 2
    return _shares(gain.reshape(count, -1, size, size), noise)


def checked(frequencies: ArrayLike) -> np.ndarray:
    values = np.atleast_1d(np.asarray(frequencies, dtype=float))
    require(
        values.ndim == 1 and ((values >= 0) & (values <= 0.5)).all(),
        "Frequencies run from 0 to 0.5 cycles a year: 1/period.",
    )
    return values


def _polynomial(coefficients: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    *lead, order, size, _ = coefficients.shape
    waves = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(1, order + 1)))
    return np.eye(size) - (waves @ coefficients.reshape(*lead, order, size**2)).reshape(*lead, -1, size, size)


def _shares(gain: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """From ``|A(f)|²``, which is overwritten."""
    gain *= np.diagonal(noise, axis1=-2, axis2=-1)[..., None, None, :]
    gain /= np.einsum("...j->...", gain)[..., None]
    return gain
