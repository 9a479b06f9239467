"""Paths of the model: one at a time as a frame, or many at once on every core."""

import math
import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from capelin_lib._cores import CORES
from capelin_lib.errors import InputError, require
from capelin_lib.predator_prey import kernel
from capelin_lib.predator_prey.equations import Equations, Function
from capelin_lib.predator_prey.model import Rates

START = ["prey0", "predator0", "delay"]  # what follows the rates in a row of models
SPECIES = pd.Index(["prey", "predator"])
TOLERANCE = 1e-10  # per step, which leaves a path of several decades well within one part in a million
MAX_STEPS = 5_000_000
ROOM = 300_000  # steps. The lanes are fewer where each must have room for a good part of this
WORTH_A_THREAD = 300_000  # the most steps of a model, times the models


def simulate(
    rates: Rates | Mapping[str, float],
    prey0: float,
    predator0: float,
    times: ArrayLike,
    delay: float = 0.0,
    *,
    tolerance: float = TOLERANCE,
    equations: Function | None = None,
) -> pd.DataFrame:
    """Solve one model. A path that blows up, or falls below zero, raises `InputError`.

    Parameters
    ----------
    rates
        Per year, as `Rates` or by name.
    prey0, predator0
        Both species at ``times[0]``, in the units that the rates imply. Before then the prey is constant.
    times
        Rising times, in years.
    delay
        In years.
    tolerance
        The largest relative error of a step.
    equations
        Your own model in place of the papers': a function of ``t, x, y, x_then`` and then the rates, which returns
        the derivatives of the prey x and the predator y. ``t`` is on the scale of ``times``, and ``x_then`` is the
        prey one delay ago. It may call NumPy, and plain functions of your own. Its first use compiles it.
        A pulse in time must last four days or more, or the solver may step over it.

    Returns
    -------
    pandas.DataFrame
        The columns ``prey`` and ``predator``, indexed by ``times``.

    Examples
    --------
    >>> from capelin_lib import predator_prey as pp
    >>> def logistic(t, x, y, x_then, r):
    ...     return r * x * (1 - x), -y
    >>> pp.simulate({"r": 1.0}, 0.5, 1.0, [0, 1], equations=logistic).loc[1].round(3).to_dict()
    {'prey': 0.731, 'predator': 0.368}
    """
    model = Equations.of(equations)
    values = model.values(rates)
    row = np.array([[*values, prey0, predator0, delay]], dtype=float)
    _check(row, tolerance)
    times = np.array(times)
    elapsed = _elapsed(times)
    paths, ends = _with_enough_room(model, row, times[0], elapsed, tolerance, MAX_STEPS)
    ending, when, x, y = ends[0].tolist()
    if ending == kernel.DONE:
        return pd.DataFrame(paths[0], pd.Index(times, name="time", copy=False), SPECIES.view(), copy=False)
    cause = "blows up" if ending == kernel.BLOWN_UP else f"blows up or is too stiff for {MAX_STEPS:,} steps"
    slopes = model.slopes(times[0] + when * (1 + 1e-7), x, y, x, values)  # just past where the solver gave up
    if np.isnan(slopes).any() and max(x, y) < 1e100:
        cause = "has a derivative that is not a number, as after 0/0 or the root of a negative number,"
    elif ((np.array([x, y]) + 1e-6 * slopes < 0) & (slopes < -1e-100)).any() and max(x, y) < 1e9:
        cause = "falls below zero"
    raise InputError(
        f"The solution {cause} near t = {times[0] + when:.6g}, where the prey is {x:.3g} and the predator {y:.3g}, "
        f"with {rates} and delay {delay:g}."
    )


def simulate_many(
    models: pd.DataFrame, times: ArrayLike, *, tolerance: float = TOLERANCE, equations: Function | None = None
) -> np.ndarray:
    """Solve one model for each row of a table, on every core.

    Parameters
    ----------
    models
        A column for each rate, and ``prey0``, ``predator0`` and ``delay``.
    times, tolerance, equations
        As for `simulate`.

    Returns
    -------
    numpy.ndarray
        By ``[row, time, species]``, with prey before predator. So that one bad row does not spoil a scan, a path
        that blows up, falls below zero or needs over 2,000 steps a year is NaN throughout.

    Examples
    --------
    >>> import pandas as pd
    >>> from capelin_lib import predator_prey as pp
    >>> fixed = dict(a=1, b=1, c=0.5, d=0.5, e=0.05, h=0.1, prey0=2, predator0=1)
    >>> pp.simulate_many(pd.DataFrame({**fixed, "delay": [0, 0.2]}), [0, 5, 10]).shape
    (2, 3, 2)
    """
    model = Equations.of(equations)
    columns = [*model.names, *START]
    require(set(columns) <= {*models, *model.defaults}, f"models needs the columns {', '.join(columns)}.")
    table = np.empty((len(models), len(columns)))
    for place, name in enumerate(columns):
        table[:, place] = models[name].to_numpy(float) if name in models else model.defaults[name]
    _check(table, tolerance)
    times = np.asarray(times)
    elapsed = _elapsed(times)
    limit = min(10_000 + int(2000 * elapsed[-1]), MAX_STEPS)
    return _with_enough_room(model, table, times[0], elapsed, tolerance, limit)[0]


def _with_enough_room(
    equations: Equations, models: np.ndarray, start: float, elapsed: np.ndarray, tolerance: float, limit: int
) -> tuple[np.ndarray, np.ndarray]:
    """Every step is kept. So begin with room for few, and give more only to the rows that run out."""
    steps = min(2000 + int(80 * min(elapsed[-1], 1e4)), limit)
    paths, ends = solve(equations, models, start, elapsed, tolerance, steps)
    while steps < limit and (cramped := ends[:, 0] == kernel.TOO_MANY_STEPS).any():
        steps = min(8 * steps, limit)
        paths[cramped], ends[cramped] = solve(equations, models[cramped], start, elapsed, tolerance, steps)
    return paths, ends


def solve(
    equations: Equations,
    models: np.ndarray,
    start: float,
    elapsed: np.ndarray,
    tolerance: float,
    max_steps: int,
    species: int = 2,
) -> tuple[np.ndarray, np.ndarray]:
    """The kernel without checks, with the rows shared among the cores. One species is the predator alone."""
    compiled = equations.for_kernel(start)
    paths, ends = np.empty((len(models), len(elapsed), species)), np.empty((len(models), 4))
    lanes = min(kernel.VECTOR * max(ROOM // max_steps, 1), kernel.LANES)

    def part(rows: slice) -> None:
        past = np.empty((max_steps + 1, min(len(ends[rows]), lanes)), kernel.STEP)
        kernel.solve(kernel.blank(), compiled, models[rows], elapsed, tolerance, past, paths[rows], ends[rows])

    shared(part, len(models), least=max(WORTH_A_THREAD // max_steps, lanes))
    return paths, ends


def shared(work: Callable[[slice], None], rows: int, least: int = kernel.LANES) -> None:
    """Do compiled work on so many rows, in a slice for each core, but none of fewer than ``least``."""
    parts = min(CORES, rows // least)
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
    require((models[:, -3:] >= 0).all(), "prey0, predator0 and the delay cannot be negative.")
    require(1e-14 <= tolerance <= 1e-2, "tolerance must lie between 1e-14 and 1e-2.")


def _elapsed(times: np.ndarray) -> np.ndarray:
    require(times.ndim == 1 and len(times) and times.dtype.kind in "iuf", "times must be a sequence of numbers.")
    require(np.isfinite(times).all() and (times[1:] >= times[:-1]).all(), "times must be finite and rising.")
    return (times - times[0]).astype(float)
