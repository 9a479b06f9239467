"""The compiled solver: Dormand–Prince 5(4) with error control, for any delay from zero up.

Each accepted step leaves a quartic polynomial. The delayed prey and the output are both read from those, so
the steps, and with them the answer, do not depend on the output times.

One step is a chain of dependent arithmetic that leaves a processor mostly idle. So models advance in `LANES`
side by side, each at its own pace. The compiler vectorises the loops over ``lanes``, which is why they choose
between values and do not branch. A single model simply uses one lane. In the other loops an index is often
unsigned, which spares the check for a negative one.

The solver knows no model. The loop that finds the slopes is `specialised` for each set of equations and called by
its address, so new equations cost only its compilation.

All compiled code stays in this file, because Numba's cache notices changes only to a function's own file.
"""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic, register_jitable
from platformdirs import user_cache_dir

LANES, MOST_RATES = 32, 24
VECTOR, ALIGNMENT = 8, 64  # the lanes and the bytes in the widest of a processor's vectors
OPTIONS: dict[str, Any] = {"fastmath": {"contract", "nsz"}, "error_model": "numpy"}
IDLE, RUNNING, DONE, BLOWN_UP, TOO_MANY_STEPS = range(5)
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

STATE = np.dtype(
    [("rates", "f8", (MOST_RATES, LANES))]
    + [(name, "f8", LANES) for name in ("delay", "t", "x", "y")]  # the last accepted point
    + [(name, "f8", LANES) for name in ("from_t", "dt", "new_x", "new_y", "error")]  # the attempt
    + [(name, "f8", (7, LANES)) for name in ("lagged", "dx", "dy")]  # x(t − τ) and the slopes at each stage
    + [(name, "f8", (5, LANES)) for name in ("prey", "predator")]  # the terms of its quartics
    + [(name, "f8", LANES) for name in ("next_dt", "swept_x", "swept_y")]  # the next size; the last sweep's end
    + [(name, "f8", (2, LANES)) for name in ("logs", "rises")]  # of both species, under shocks
    + [(name, "f8", LANES) for name in ("shock", "due")]  # the year's shock; the time of the next output
    + [(name, "i8", LANES) for name in ("status", "steps", "kinks", "sweeps", "accepted", "reports")]
    + [(name, "i8", LANES) for name in ("oldest", "reached")]  # the steps of the past that an attempt reads
    + [(name, "u4", LANES) for name in ("model", "written", "queue")]
    + [("address", "i8"), ("start", "f8"), ("longest", "f8")]
)
STEP = np.dtype([("prey", "f8", 5), ("start", "f8"), ("per_dt", "f8")])  # what is kept of the past
CALL = numba.void(numba.from_dtype(STATE), numba.intp, numba.intp, numba.intp)
PRESENT, ATTEMPT = 0, 1  # where slopes are wanted


def _cached(compiler: Callable[..., Any], function: Callable[..., Any]) -> Any:
    """Cache in the user's folder: an installed package is not ours to write in."""
    config: Any = numba.config
    usual = config.CACHE_DIR
    config.CACHE_DIR = os.environ.get("NUMBA_CACHE_DIR") or str(Path(user_cache_dir("capelin"), "numba"))
    try:
        return compiler(cache=True, **OPTIONS)(function)
    except RuntimeError:  # there is nowhere to write, so each process compiles for itself
        return compiler(**OPTIONS)(function)
    finally:
        config.CACHE_DIR = usual


# Nothing here allocates, and counting references to the arrays would take a third of the time.
_compiled: Any = partial(_cached, partial(numba.njit, nogil=True, _nrt=False))
_inlined: Any = register_jitable(forceinline=True, _nrt=False, no_cfunc_wrapper=True, **OPTIONS)
_in_llvm: Any = intrinsic(prefer_literal=True)


@_inlined
def papers(
    t: float, x: float, y: float, x_then: float, a: float, b: float, c: float, d: float, e: float, h: float
) -> tuple[float, float]:
    """The model of both papers."""
    return x * (a - b * y - e * x), y * (d * x_then - c - h * y)


def specialised(equations: Any, count: int) -> Any:
    """Compile the solver's use of jitted equations with ``count`` rates."""

    def slopes(s: Any, where: int, first: int, end: int) -> None:
        """Find the slopes at every stage of an `ATTEMPT`, or at the `PRESENT` points of a range of lanes."""
        start = s.start  # read within the loop, it would stop the vectoriser

        def find(stage: int, i: int) -> None:
            s.dx[stage, i], s.dy[stage, i] = equations(*(_point(s, stage, i, start) + _rates(s.rates, i, count)))

        if where == ATTEMPT:
            for i in range(_whole(end)):  # the stages are written out, so that the slopes stay in registers
                find(1, i)
                find(2, i)
                find(3, i)
                find(4, i)
                find(5, i)
                find(6, i)
        else:
            for i in range(max(first, 0), end):  # which spares a check of each index
                find(0, i)

    compiler = partial(numba.cfunc, CALL)
    return _cached(compiler, slopes) if equations is papers else compiler(**OPTIONS)(slopes)


@_in_llvm
def _rates(_: Any, rates: Any, lane: Any, count: Any) -> Any:
    """One lane's rates as a tuple. Numba's own way to make one has a loop, which stops the vectoriser."""
    kind = numba.types.Tuple([numba.float64] * count.literal_value)

    def code(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        first = builder.gep(context.make_array(rates)(context, builder, arguments[0]).data, [arguments[1]], True)
        rows = (context.get_constant(numba.intp, row * LANES) for row in range(len(kind)))
        return context.make_tuple(builder, kind, [builder.load(builder.gep(first, [row], True)) for row in rows])

    return kind(rates, lane, count), code


@_in_llvm
def _call(_: Any, address: Any, state: Any, where: Any, first: Any, end: Any) -> Any:
    """Call what `specialised` made. As an argument of its own type, it would slow every entry to the solver."""

    def code(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        kind = context.get_function_pointer_type(numba.types.ExternalFunctionPointer(CALL, id))
        builder.call(builder.inttoptr(arguments[0], kind), arguments[1:])

    return numba.void(numba.int64, *CALL.args), code


@_in_llvm
def _state_at(_: Any, address: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return numba.from_dtype(STATE)(numba.intp), code


def blank() -> np.ndarray:
    """Room for a `STATE`, which starts on a multiple of `ALIGNMENT` as an array of them need not."""
    return np.zeros(STATE.itemsize + ALIGNMENT, np.uint8)


@_inlined
def _state(room: np.ndarray, equations: tuple[int, float, float]) -> Any:
    s = _state_at((np.intp(room.ctypes.data) // ALIGNMENT + 1) * ALIGNMENT)
    s.address, s.start, s.longest = equations
    return s


@_inlined
def _whole(lanes: int) -> int:
    """So many lanes, filled up to whole vectors. One alone is quicker without."""
    return min((lanes + VECTOR - 1) // VECTOR * VECTOR, LANES) if lanes > 1 else 1


@_inlined
def _either(condition: bool, one: Any, other: Any) -> Any:
    """Both values are read, where a conditional expression would branch to read one."""
    return one if condition else other


@_inlined
def _value(terms: Any, s: float) -> float:
    """A step's quartic at the fraction s of the step."""
    return terms[0] + s * (terms[1] + (1 - s) * (terms[2] + s * (terms[3] + (1 - s) * terms[4])))


@_inlined
def _mix(weights: np.ndarray, slopes: np.ndarray, i: int, stages: int) -> float:
    total = 0.0
    for stage in range(7):  # a loop of fixed length is unrolled, as the vectoriser needs
        if stage < stages:
            total += weights[stage] * slopes[stage, i]
    return total


@_inlined
def _take(s: Any, i: int, model: np.ndarray) -> None:
    for place in range(len(model) - 3):
        s.rates[place, i] = model[place]
    s.x[i], s.y[i], s.delay[i] = model[-3], model[-2], model[-1]


@_inlined
def _begin(s: Any, i: int, models: np.ndarray, row: int, past: np.ndarray) -> None:
    _take(s, i, models[row])
    s.t[i] = s.dt[i] = s.due[i] = 0.0
    s.lagged[0, i] = s.x[i]
    _call(s.address, s, PRESENT, i, i + 1)
    s.model[i], s.next_dt[i], s.status[i] = row, 0.02, RUNNING
    s.steps[i] = s.oldest[i] = s.written[i] = s.kinks[i] = s.sweeps[i] = 0
    before = past[0, i]  # the prey is constant before the start
    before.start = before.per_dt = 0.0
    for term in range(5):
        before.prey[term] = 0.0 if term else s.x[i]


@_inlined
def _plan(s: Any, lanes: int) -> None:
    """Choose the steps."""
    longest = s.longest
    for i in range(lanes):
        t, dt, delay, kinks = s.t[i], min(s.next_dt[i], longest), s.delay[i], s.kinks[i]
        dt = delay if (delay < dt) & (dt < 2 * delay) else dt  # a little shorter, and it needs no second sweep
        # The prey's slope jumps at the start. That echoes at τ, 2τ and 3τ, and no step may straddle those.
        kinks += (kinks < 3) & (t >= (kinks + 1) * delay - 1e-11 * (1 + t))
        s.dt[i] = min(dt, (kinks + 1) * delay - t) if (kinks < 3) & (delay > 1e-9) else dt
        s.kinks[i] = kinks


@_inlined
def _look_back(s: Any, i: int, past: np.ndarray) -> None:
    """The delayed prey at each stage. A step longer than the delay takes it from the last quartic, then its own."""
    oldest, beyond = s.oldest[i], s.steps[i] + (s.sweeps[i] > 0) + 1
    past[beyond].start = np.nan  # which no time is past, so it ends any search
    second, third = past[np.uintp(oldest + 1)].start, past[np.uintp(min(oldest + 2, beyond))].start
    then, dt = s.t[i] - s.delay[i], s.dt[i]
    for stage in range(1, 6):
        when = then + NODES[stage] * dt
        row = oldest + (second <= when)  # the usual choice, made without a branch to be mispredicted
        if third <= when:
            while past[np.uintp(row + 1)].start <= when:
                row += 1
        step = past[np.uintp(row)]
        s.lagged[stage, i] = _value(step.prey, (when - step.start) * step.per_dt)
    s.lagged[6, i], s.reached[i] = s.lagged[5, i], row  # the last two stages are at one time


@_inlined
def _point(s: Any, stage: int, i: int, start: float) -> tuple[float, float, float, float]:
    """The time, the prey, the predator and the delayed prey at a stage."""
    x = s.new_x[i] = s.x[i] + s.dt[i] * _mix(WEIGHTS[stage], s.dx, i, stage)
    y = s.new_y[i] = s.y[i] + s.dt[i] * _mix(WEIGHTS[stage], s.dy, i, stage)
    lagged = s.lagged[stage, i]
    return start + (s.t[i] + NODES[stage] * s.dt[i]), x, y, lagged if s.delay[i] > 0 else x


@_inlined
def _quartic(terms: np.ndarray, i: int, old: float, new: float, slopes: np.ndarray, dt: float) -> None:
    rise = new - old
    terms[0, i], terms[1, i], terms[2, i] = old, rise, dt * slopes[0, i] - rise
    terms[3, i] = 2 * rise - dt * (slopes[0, i] + slopes[6, i])
    terms[4, i] = dt * _mix(DENSE, slopes, i, 7)


@_inlined
def _measure(s: Any, lanes: int, tolerance: float) -> None:
    """From the attempts' slopes, their errors, the sizes of the next, and their quartics."""
    for i in range(lanes):
        new_x, new_y = abs(s.new_x[i]), abs(s.new_y[i])
        prey, predator = s.x[i] or new_x, s.y[i] or new_y  # a species that is absent may arrive
        relative = abs(_mix(ERROR, s.dx, i, 7)) / (prey + TINY) + abs(_mix(ERROR, s.dy, i, 7)) / (predator + TINY)
        s.error[i] = relative * s.dt[i] / tolerance
    for i in range(lanes):  # as two short loops, more lanes are under way at once
        s.next_dt[i] = s.dt[i] * (0.85 / np.sqrt(np.sqrt(s.error[i] + 1e-3)) if s.error[i] < 1e3 else 0.2)
        _quartic(s.prey, i, s.x[i], s.new_x[i], s.dx, s.dt[i])
        _quartic(s.predator, i, s.y[i], s.new_y[i], s.dy, s.dt[i])


@_inlined
def _judge(s: Any, lanes: int, tolerance: float, max_steps: int) -> None:
    """Accept the attempts or arrange others, and mark the lanes that have something to report."""
    for i in range(lanes):
        t, dt, x, y, sweeps, next_dt = s.t[i], s.dt[i], s.new_x[i], s.new_y[i], s.sweeps[i], s.next_dt[i]
        # A step longer than the delay is swept again until the result settles, or else halved.
        settled = (abs(x - s.swept_x[i]) <= 2 * tolerance * x) & (abs(y - s.swept_y[i]) <= 2 * tolerance * y)
        again = (s.delay[i] > 0) & (dt > s.delay[i]) & ~((sweeps > 0) & settled)
        s.sweeps[i] = sweeps + 1 if again & (sweeps < 5) else 0
        s.next_dt[i] = (dt if sweeps < 5 else dt / 2) if again else next_dt
        s.swept_x[i], s.swept_y[i], s.from_t[i] = x, y, t

        running, full = s.status[i] == RUNNING, s.steps[i] + 2 == max_steps
        accepted = running & (s.error[i] <= 1) & ~again
        s.accepted[i] = accepted
        s.steps[i] += accepted
        s.t[i], s.oldest[i] = _either(accepted, t + dt, t), _either(accepted, s.reached[i], s.oldest[i])
        x, dx = _either(accepted, x, s.x[i]), _either(accepted, s.dx[6, i], s.dx[0, i])
        y, dy = _either(accepted, y, s.y[i]), _either(accepted, s.dy[6, i], s.dy[0, i])
        s.x[i], s.y[i], s.dx[0, i], s.dy[0, i] = x, y, dx, dy

        revives = ((x > 0) & (x < TINY) & (dx > 0)) | ((y > 0) & (y < TINY) & (dy > 0))
        blown = revives | (min(x, y) < -TINY) | ~(next_dt >= 1e-12 * (1 + t))  # NaN too
        ends = running & ~again & (blown | full)
        s.status[i] = _either(ends, BLOWN_UP if blown else TOO_MANY_STEPS, s.status[i])
        s.reports[i] = ends | (accepted & (s.due[i] <= s.t[i]))


@_inlined
def _remember(s: Any, i: int, past: np.ndarray) -> None:
    """Keep the attempt's prey, which serves later steps if it was accepted, and the next sweep if not."""
    step = past[np.uintp(s.steps[i] + 1 - s.accepted[i])]
    for term in range(5):
        step.prey[term] = s.prey[term, i]
    step.start, step.per_dt = s.from_t[i], 1 / s.dt[i]


@_inlined
def _write(s: Any, i: int, times: np.ndarray, path: np.ndarray) -> None:
    """The output within an accepted step."""
    while s.due[i] <= s.t[i]:
        fraction = (s.due[i] - s.from_t[i]) / s.dt[i]
        x, y = _value(s.prey[:, i], fraction), _value(s.predator[:, i], fraction)
        if min(x, y) < -TINY:
            s.status[i] = BLOWN_UP
            return
        path[s.written[i], 0], path[s.written[i], -1] = x, y
        s.written[i] += 1
        if s.written[i] == len(times):
            s.status[i] = DONE
            return
        s.due[i] = times[s.written[i]]


@_inlined
def _finish(s: Any, i: int, path: np.ndarray, end: np.ndarray) -> None:
    end[0], end[1], end[2], end[3] = s.status[i], s.t[i], s.x[i], s.y[i]
    if s.status[i] != DONE:
        for place in range(len(path)):
            path[place, 0] = path[place, -1] = np.nan
    s.status[i], s.delay[i] = IDLE, 0.0


@_compiled
def solve(
    room: np.ndarray,
    equations: tuple[int, float, float],
    models: np.ndarray,
    times: np.ndarray,
    tolerance: float,
    past: np.ndarray,
    out: np.ndarray,
    ends: np.ndarray,
) -> None:
    """Solve each row (the rates, prey0, predator0 and delay) at rising times, counted from the start.

    ``room`` is `blank`. ``equations`` is their address, the time of the start, and the longest step. ``past`` is
    room by step and lane, and limits both. ``out[row]`` gets the path, or NaN throughout; with one column, only the
    predator's. ``ends[row]`` gets how it ended, and its time, prey and predator then.

    A lane takes the next model as soon as it is free, so that one slow model does not hold up the others.
    """
    s = _state(room, equations)
    used = running = begun = past.shape[1]
    for i in range(used):
        _begin(s, i, models, i, past)
    while running:
        while s.status[used - 1] == IDLE:
            used -= 1
        lanes = _whole(used)
        _plan(s, lanes)
        for i in range(used):
            if s.delay[i] > 0:
                _look_back(s, i, past[:, i])
        _call(s.address, s, ATTEMPT, 0, lanes)
        _measure(s, lanes, tolerance)
        _judge(s, lanes, tolerance, len(past) - 1)
        waiting = 0  # which lanes report is too random to branch on, so they are queued
        for i in range(used):
            if s.delay[i] > 0:
                _remember(s, i, past[:, i])
            s.queue[waiting] = i
            waiting += s.reports[i]
        for place in range(waiting):
            i = int(s.queue[place])
            if s.accepted[i]:
                _write(s, i, times, out[s.model[i]])
            if s.status[i] != RUNNING:
                _finish(s, i, out[s.model[i]], ends[s.model[i]])
                if begun < len(models):
                    _begin(s, i, models, begun, past)
                    begun += 1
                else:
                    running -= 1


@_compiled
def shaken(
    room: np.ndarray,
    equations: tuple[int, float, float],
    models: np.ndarray,
    shocks: np.ndarray,
    steps: int,
    wanted: np.ndarray,
    prey: np.ndarray,
    out: np.ndarray,
) -> None:
    """The model under yearly shocks, by Heun's method on the logs of both species, in ``steps`` a year.

    ``out`` takes the log of the predator at the rising steps that are ``wanted``, and ``prey`` is room by step and
    lane. The rest is as for `solve`.
    """
    s = _state(room, equations)
    for row in range(0, len(models), LANES):
        used, step = min(LANES, len(models) - row), 0
        for i in range(used):
            _take(s, i, models[row + i])
            s.logs[0, i], s.logs[1, i], s.rises[0, i], s.rises[1, i] = np.log(s.x[i]), np.log(s.y[i]), 0.0, 0.0
        for place in range(len(wanted)):
            while step < wanted[place]:
                for i in range(used):
                    s.shock[i] = shocks[row + i, step // steps]
                for stage in range(2):
                    _move(s, used, prey, step + stage, steps)
                    _call(s.address, s, PRESENT, 0, used)
                    _rise(s, _whole(used), stage, steps)
                step += 1
            for i in range(used):
                out[row + i, place] = s.logs[1, i]


@_inlined
def _move(s: Any, used: int, prey: np.ndarray, step: int, steps: int) -> None:
    """Go where the logs rise to, and note the prey. The delayed prey is read from a line between two such notes."""
    for i in range(used):
        s.x[i] = np.exp(s.logs[0, i] + s.rises[0, i]) + TINY  # which can be divided by
        s.y[i] = np.exp(s.logs[1, i] + s.rises[1, i]) + TINY
    for i in range(used):
        s.t[i], prey[step, i] = step / steps, s.x[i]
        if s.delay[i] > 0:
            then = max(step - s.delay[i] * steps, 0.0)
            before, after = min(int(then), step), min(int(then) + 1, step)
            s.lagged[0, i] = prey[before, i] + (then - before) * (prey[after, i] - prey[before, i])


@_inlined
def _rise(s: Any, lanes: int, stage: int, steps: int) -> None:
    """The first stage guesses how far the logs rise. The second raises them by the mean of both guesses."""
    for i in range(lanes):
        u, v = s.dx[0, i] / s.x[i] / steps, (s.dy[0, i] / s.y[i] + s.shock[i]) / steps
        if stage:
            s.logs[0, i] += (s.rises[0, i] + u) / 2
            s.logs[1, i] += (s.rises[1, i] + v) / 2
        s.rises[0, i], s.rises[1, i] = (0.0, 0.0) if stage else (u, v)
