"""Burg, Yule–Walker and least squares, on arrays ``[..., year, series]`` with any leading axes."""

import numpy as np

from capelin_lib.mar.model import companion, error_filter, side_by_side, windows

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
    *lead, length, size = series.shape
    allowed = np.ones((size, size), dtype=bool) if allowed is None else allowed
    if method == "yule-walker":  # which takes the series to be zero beyond its ends
        margin = np.zeros((*lead, order, size))
        rows, count = windows(np.concatenate([margin, series, margin], axis=-2), order), length
    else:
        rows, count = windows(series, order), length - order
    if method == "burg":
        coefficients, noise = _nuttall_strand(series, order)
        if order and not allowed.all():
            among = _implied_moments(coefficients, noise)
            coefficients = _best_predictors(among, among @ side_by_side(coefficients).mT, allowed)
    else:
        present, past = rows[..., :size], rows[..., size:]
        coefficients = _best_predictors(past.mT @ past, past.mT @ present, allowed)
    errors = rows @ error_filter(coefficients).mT
    return coefficients, errors.mT @ errors / count


def _best_predictors(among: np.ndarray, with_present: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """From the moments ``among`` the lagged values, and of those ``with_present`` ones."""
    *lead, width, size = with_present.shape
    order, wide = width // size, np.zeros((*lead, size, width))
    for pattern in set(map(tuple, allowed)):
        targets, sources = np.flatnonzero((allowed == pattern).all(axis=1)), np.flatnonzero(np.tile(pattern, order))
        left, right = among[..., sources[:, None], sources], with_present[..., sources[:, None], targets]
        wide[..., targets[:, None], sources] = np.linalg.solve(left, right).mT
    return np.swapaxes(wide.reshape(*lead, size, order, size), -3, -2)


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
    """The stationary covariance of [x(t − 1) … x(t − M)], summing the echoes of 2²⁰ years by repeated doubling."""
    step = companion(coefficients)
    moments = np.zeros_like(step)
    moments[..., : noise.shape[-1], : noise.shape[-1]] = noise
    for _ in range(20):
        moments, step = moments + step @ moments @ step.mT, step @ step
        if np.abs(step).max() < 1e-9:
            break
    return moments
