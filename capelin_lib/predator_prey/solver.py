"""Paths of the model: one at a time as a frame, or many at once on every core."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from capelin_lib._cores import CORES
from capelin_lib.errors import InputError, require
from capelin_lib.predator_prey import kernel
from capelin_lib.predator_prey.model import Rates

COLUMNS = ["a", "b", "c", "d", "e", "h", "prey0", "predator0", "delay"]
SPECIES = pd.Index(["prey", "predator"])
TOLERANCE = 1e-10  # per step, which leaves a path of several decades well within one part in a million
MAX_STEPS = 5_000_000


def simulate(
    rates: Rates,
    prey0: float,
    predator0: float,
    times: ArrayLike,
    delay: float = 0.0,
    *,
    tolerance: float = TOLERANCE,
) -> pd.DataFrame:
    """Solve the model from ``times[0]``, with the prey constant at ``prey0`` before then.

    Returns a frame with the columns ``prey`` and ``predator``, indexed by the rising ``times``.
    ``tolerance`` bounds the relative error of each step. A path that blows up raises `InputError`.
    """
    model = np.array([[*vars(rates).values(), prey0, predator0, delay]], dtype=float)
    _check(model, tolerance)
    index = pd.Index(np.array(times), name="time", copy=False)
    elapsed = _elapsed(index.to_numpy())
    max_steps, ending = 250 + int(10 * min(elapsed[-1], 1e4)), kernel.TOO_MANY_STEPS
    # Every step is kept, so start with little room and grow it on demand.
    while ending == kernel.TOO_MANY_STEPS and max_steps < MAX_STEPS:
        max_steps = min(8 * max_steps, MAX_STEPS)
        paths, ((ending, when),) = solve(model, elapsed, tolerance, max_steps)
    if ending == kernel.DONE:
        return pd.DataFrame(paths[0], index, SPECIES.view(), copy=False)
    cause = "blows up" if ending == kernel.BLOWN_UP else f"blows up or is too stiff for {MAX_STEPS:,} steps"
    raise InputError(f"The solution {cause} near t = {index[0] + when:.6g}, with {rates} and delay {delay:g}.")


def simulate_many(models: pd.DataFrame, times: ArrayLike, *, tolerance: float = TOLERANCE) -> np.ndarray:
    """Solve one model per row, given the columns a, b, c, d, e, h, prey0, predator0 and delay.

    Returns an array ``[row, time, species]``, with prey before predator. So that one bad row does not
    spoil a scan, a path that blows up or needs over 2,000 steps a year is NaN throughout.
    """
    require(set(COLUMNS) <= set(models), f"models needs the columns {', '.join(COLUMNS)}.")
    table = np.column_stack([models[name].to_numpy(float) for name in COLUMNS])
    _check(table, tolerance)
    elapsed = _elapsed(np.asarray(times))
    return solve(table, elapsed, tolerance, min(10_000 + int(2000 * elapsed[-1]), MAX_STEPS))[0]


def solve(
    models: np.ndarray, elapsed: np.ndarray, tolerance: float, max_steps: int
) -> tuple[np.ndarray, np.ndarray]:
    """The kernel without checks, with the rows shared among the cores."""
    paths, ends = np.empty((len(models), len(elapsed), 2)), np.empty((len(models), 2))

    def part(rows: slice) -> None:
        kernel.solve(models[rows], elapsed, tolerance, max_steps, paths[rows], ends[rows])

    shared(part, len(models))
    return paths, ends


def shared(work: Callable[[slice], None], rows: int) -> None:
    """Do compiled work on so many rows, a slice of them on each core."""
    parts = min(CORES, rows // 32)
    if parts < 2:
        return work(slice(None))
    size = math.ceil(rows / parts)
    others = _threads(os.getpid()).map(work, [slice(start, start + size) for start in range(size, rows, size)])
    work(slice(size))
    list(others)


@cache
def _threads(process: int) -> ThreadPoolExecutor:
    """They are kept, since a fit would start thousands. A forked process inherits none, and needs its own."""
    return ThreadPoolExecutor(CORES - 1)


def _check(models: np.ndarray, tolerance: float) -> None:
    require(np.isfinite(models).all(), "Rates, starting values and the delay must be finite numbers.")
    require((models[:, 6:] >= 0).all(), "prey0, predator0 and the delay cannot be negative.")
    require(1e-14 <= tolerance <= 1e-2, "tolerance must lie between 1e-14 and 1e-2.")


def _elapsed(times: np.ndarray) -> np.ndarray:
    require(times.ndim == 1 and len(times) and times.dtype.kind in "iuf", "times must be a sequence of numbers.")
    require(np.isfinite(times).all() and (times[1:] >= times[:-1]).all(), "times must be finite and rising.")
    return (times - times[0]).astype(float)
