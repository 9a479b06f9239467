"""Burg, Yule–Walker and least squares, on arrays ``[..., year, series]`` with any leading axes."""

import numpy as np

from capelin_lib.mar.model import companion, error_filter, windows

METHODS = ("burg", "yule-walker", "ols")


def estimate(
    series: np.ndarray, order: int, method: str, allowed: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Coefficients and noise covariance. ``allowed[target, source]`` is false where a link is held at zero.

    Every method comes down to second moments of the present and the lagged values, from which each series'
    best predictor follows. Burg's moments are those that its unconstrained model implies.

    The noise covariance is the mean product of the errors of prediction. Yule–Walker, as is its custom, counts
    those beyond the ends of the series too.
    """
    size = series.shape[-1]
    allowed = np.ones((size, size), dtype=bool) if allowed is None else allowed
    if not order:
        return np.zeros((*series.shape[:-2], 0, size, size)), series.mT @ series / series.shape[-2]
    if method == "burg":
        coefficients, noise = _nuttall_strand(series, order)
        if allowed.all():
            return coefficients, _error_covariance(series, coefficients)
        moments = _implied_moments(coefficients, noise)
    else:
        margin = 0 if method == "ols" else order  # Yule–Walker takes the series to be zero beyond its ends
        rows = windows(np.pad(series, [(0, 0)] * (series.ndim - 2) + [(margin, margin), (0, 0)]), order)
        moments = rows.mT @ rows / (series.shape[-2] - order + margin)

    wide = np.zeros((*series.shape[:-2], size, order * size))
    for pattern in np.unique(allowed, axis=0):
        targets, sources = np.flatnonzero((allowed == pattern).all(axis=1)), np.flatnonzero(np.tile(pattern, order))
        lagged = moments[..., size + sources, :]
        wide[..., targets[:, None], sources] = np.linalg.solve(lagged[..., size + sources], lagged[..., targets]).mT
    coefficients = np.swapaxes(wide.reshape(*wide.shape[:-1], order, size), -3, -2)
    if method == "burg":
        return coefficients, _error_covariance(series, coefficients)
    errors = error_filter(coefficients)
    return coefficients, errors @ moments @ errors.mT


def _error_covariance(series: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    errors = windows(series, coefficients.shape[-3]) @ error_filter(coefficients).mT
    return errors.mT @ errors / errors.shape[-2]


def _nuttall_strand(series: np.ndarray, order: int) -> tuple[np.ndarray, np.ndarray]:
    """The multichannel Burg recursion that weights forward and backward errors by their own covariances."""
    *lead, length, size = series.shape
    identity = np.eye(size)
    forward = backward = series
    noise = back_noise = series.mT @ series / length
    ahead = behind = np.zeros((*lead, 0, size, size))
    for _ in range(order):
        forward, backward = forward[..., 1:, :], backward[..., :-1, :]
        precision, back_precision = np.linalg.inv(noise), np.linalg.inv(back_noise)
        left, right = forward.mT @ forward @ precision, back_precision @ backward.mT @ backward
        # Sylvester's equation, left·D + D·right = 2 Σ forward·backwardᵀ, as one linear system in D's entries.
        system = np.einsum("...ik,jl->...ijkl", left, identity) + np.einsum("ik,...lj->...ijkl", identity, right)
        cross = 2 * (forward.mT @ backward).reshape(*lead, -1, 1)
        delta = np.linalg.solve(system.reshape(*lead, size**2, size**2), cross).reshape(*lead, size, size)
        gain, back_gain = delta @ back_precision, delta.mT @ precision
        forward, backward = forward - backward @ gain.mT, backward - forward @ back_gain.mT
        noise, back_noise = noise - gain @ delta.mT, back_noise - back_gain @ delta
        gain, back_gain = gain[..., None, :, :], back_gain[..., None, :, :]
        ahead, behind = (
            np.concatenate([ahead - gain @ behind[..., ::-1, :, :], gain], axis=-3),
            np.concatenate([behind - back_gain @ ahead[..., ::-1, :, :], back_gain], axis=-3),
        )
    return ahead, (noise + noise.mT) / 2


def _implied_moments(coefficients: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The stationary covariance of [x(t) … x(t − M)], summing the echoes of 2²⁰ years by repeated doubling."""
    step = companion(np.concatenate([coefficients, np.zeros_like(coefficients[..., :1, :, :])], axis=-3))
    moments = np.zeros_like(step)
    moments[..., : noise.shape[-1], : noise.shape[-1]] = noise
    for _ in range(20):
        moments, step = moments + step @ moments @ step.mT, step @ step
        if np.abs(step).max() < 1e-9:
            break
    return moments
