"""The compiled solver: Dormand–Prince 5(4) with error control, for any delay from zero up.

Each accepted step leaves a quartic polynomial. The delayed prey and the output are both read from those, so
the steps, and with them the answer, do not depend on the output times.

All compiled code stays in this file, because Numba's cache notices changes only to a function's own file.
"""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.cpython.unsafe.tuple import tuple_setitem
from platformdirs import user_cache_dir

DONE, BLOWN_UP, TOO_MANY_STEPS = range(3)
TINY = 1e-290  # near the end of floating point, where relative accuracy is lost

NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
WEIGHTS = np.array([
    [0, 0, 0, 0, 0, 0],
    [1 / 5, 0, 0, 0, 0, 0],
    [3 / 40, 9 / 40, 0, 0, 0, 0],
    [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
    [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
    [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
    [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
])  # fmt: skip
ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
DENSE = np.array([
    -12715105075 / 11282082432, 0, 87487479700 / 32700410799, -10690763975 / 1880347072,
    701980252875 / 199316789632, -1453857185 / 822651844, 69997945 / 29380423,
])  # fmt: skip

Seven = Any  # a tuple of the seven stages' slopes, which the compiler keeps in registers
Quartic = tuple[float, float, float, float, float]


def _compiled(function: Callable[..., Any]) -> Any:
    """Compile on first use, and cache in the user's folder: an installed package is not ours to write in."""
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = os.environ.get("NUMBA_CACHE_DIR") or str(Path(user_cache_dir("capelin"), "numba"))
    try:
        options = {"fastmath": {"contract", "nsz"}, "error_model": "numpy", "forceinline": True}
        return numba.njit(cache=True, nogil=True, **options)(function)
    finally:
        numba.config.CACHE_DIR = usual


@_compiled
def _value(c: Any, s: float) -> float:
    """A step's polynomial at the fraction s of the step."""
    return c[0] + s * (c[1] + (1 - s) * (c[2] + s * (c[3] + (1 - s) * c[4])))


@_compiled
def _mix(weights: np.ndarray, k: Seven, stages: int) -> float:
    total = weights[0] * k[0]
    for stage in range(1, stages):
        total += weights[stage] * k[stage]
    return total


@_compiled
def _quartic(old: float, new: float, k: Seven, dt: float) -> Quartic:
    rise = new - old
    return old, rise, dt * k[0] - rise, 2 * rise - dt * (k[0] + k[6]), dt * _mix(DENSE, k, 7)


@_compiled
def _step(
    rates: Any, x: float, y: float, dx: float, dy: float, dt: float, lagged: np.ndarray, delayed: bool
) -> Any:
    """One Runge–Kutta step from (x, y) with slopes (dx, dy): the new point, and the slopes of all stages."""
    a, b, c, d, e, h = rates
    kx, ky = (dx, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0), (dy, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for stage in range(1, 7):
        u, v = x + dt * _mix(WEIGHTS[stage], kx, stage), y + dt * _mix(WEIGHTS[stage], ky, stage)
        food = lagged[stage] if delayed else u
        kx = tuple_setitem(kx, stage, u * (a - b * v - e * u))
        ky = tuple_setitem(ky, stage, v * (d * food - c - h * v))
    return u, v, kx, ky


@_compiled
def _look_back(past: np.ndarray, first: int, last: int, start: float, dt: float, lagged: np.ndarray) -> None:
    """The prey at each stage of a step that began at ``start``, from rows ``first`` to ``last`` of the past."""
    row = first
    for stage in range(1, 7):
        t = start + NODES[stage] * dt
        while row < last and past[row + 1, 5] <= t:
            row += 1
        lagged[stage] = _value(past[row], (t - past[row, 5]) * past[row, 6])


@_compiled
def _store(past: np.ndarray, row: int, prey: Quartic, start: float, dt: float) -> None:
    for power in range(5):
        past[row, power] = prey[power]
    past[row, 5], past[row, 6] = start, 1 / dt


@_compiled
def _solve(
    model: np.ndarray, times: np.ndarray, tolerance: float, past: np.ndarray, lagged: np.ndarray, out: np.ndarray
) -> tuple[int, float]:
    """Fill ``out[time, species]``. Return how it ended, and when."""
    rates = a, b, c, d, e, h = model[0], model[1], model[2], model[3], model[4], model[5]
    x, y, delay = model[6], model[7], model[8]
    dx, dy = x * (a - b * y - e * x), y * (d * x - c - h * y)
    _store(past, 0, (x, 0.0, 0.0, 0.0, 0.0), -delay, 1.0)  # before the start, prey is constant
    t, dt, steps, first, written, kinks = 0.0, 0.02, 0, 0, 0, 1
    while written < len(times):
        if steps + 2 > len(past):
            return TOO_MANY_STEPS, t
        if dt < 1e-12 * (1 + t):
            return BLOWN_UP, t
        wanted = dt
        if delay < dt < 2 * delay:  # a little shorter, and the step needs no iteration
            dt = delay
        # The prey's slope jumps at the start. That echoes at τ, 2τ and 3τ, and no step may straddle those.
        on_kink = delay > 1e-10 and kinks <= 3 and t + 1.01 * dt >= kinks * delay
        if on_kink:
            dt = kinks * delay - t
        while first < steps and past[first + 1, 5] <= t - delay:
            first += 1

        # A step longer than the delay needs its own prey: guess it from the last step, and iterate.
        guess = np.inf
        for sweep in range(6):
            if delay > 0:
                _look_back(past, first, steps + (sweep > 0), t - delay, dt, lagged)
            u, v, kx, ky = _step(rates, x, y, dx, dy, dt, lagged, delay > 0)
            prey = _quartic(x, u, kx, dt)
            if delay > 0:
                _store(past, steps + 1, prey, t, dt)
            settled = not 0 < delay < dt or abs(v - guess) <= 2 * tolerance * abs(v)
            if settled:
                break
            guess = v

        error = dt / tolerance * (abs(_mix(ERROR, kx, 7)) / (x + TINY) + abs(_mix(ERROR, ky, 7)) / (y + TINY))
        accepted = error <= 1 and settled
        if accepted:
            while written < len(times) and times[written] <= t + dt:
                fraction = (times[written] - t) / dt
                out[written, 0] = _value(prey, fraction)
                out[written, 1] = _value(_quartic(y, v, ky, dt), fraction)
                written += 1
            t, x, y, dx, dy, steps, kinks = t + dt, u, v, kx[6], ky[6], steps + 1, kinks + on_kink
            revives = (0 < x < TINY and dx > 0) or (0 < y < TINY and dy > 0)
            if revives or max(x, y) > 1 / TINY:
                return BLOWN_UP, t
        if accepted and on_kink:
            dt = wanted
        elif settled and error < 1e3:
            root = np.sqrt(np.sqrt(error + 1e-3))  # the next step is dt × error^(−1/4), with a margin
            dt *= 0.85 / root
        else:
            dt *= 0.2
    return DONE, t


@_compiled
def solve(
    models: np.ndarray, times: np.ndarray, tolerance: float, max_steps: int, out: np.ndarray, ends: np.ndarray
) -> None:
    """Solve each row (a, b, c, d, e, h, prey0, predator0, delay) at rising times, counted from the start.

    ``out[row]`` gets the path, or NaN throughout, and ``ends[row]`` how it ended and when.
    """
    past, lagged = np.empty((max_steps, 7)), np.empty(7)
    for row in range(len(models)):
        ends[row, 0], ends[row, 1] = _solve(models[row], times, tolerance, past, lagged, out[row])
        if ends[row, 0] != DONE:
            out[row] = np.nan
