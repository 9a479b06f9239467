"""Timing things side by side, three times over."""

import os
import time

import numpy as np

RUNS = int(os.environ.get("RUNS", 3))


def seconds(work, *arguments):
    started = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - started, result


def race(*contestants, turns=3):
    """By contestant and run, the best of a few turns, taken in rotation so that a busy machine slows all alike."""
    times = [[[seconds(work)[0] for work in contestants] for _ in range(turns)] for _ in range(RUNS)]
    return np.min(times, axis=1).T


def slow_race(ours, peer, items):
    """Our times, the peer's over all the items, and its results. After the first run it does every fifth item."""
    first = seconds(ours)[0], seconds(ours)[0]
    each, results = np.transpose([seconds(peer, item) for item in items])
    times = [(min(first), each.sum())]
    for _ in range(RUNS - 1):
        sample = sum(seconds(peer, item)[0] for item in items[::5])
        times.append((min(seconds(ours)[0], seconds(ours)[0]), each.sum() * sample / each[::5].sum()))
    return *np.transpose(times), results


def shown(times):
    """The median time."""
    middle = np.median(times)
    unit, scale = ("s", 1) if middle >= 1 else ("ms", 1e3) if middle >= 1e-3 else ("µs", 1e6)
    return f"{middle * scale:.3g} {unit}"


def spread(ratios):
    return "–".join(dict.fromkeys(f"{end:.3g}" for end in (min(ratios), max(ratios)))) + "×"


def report(work, peer, ours, theirs, remark):
    print(f"| {work} | {shown(ours)} | {peer}: {shown(theirs)} | {spread(theirs / ours)} | {remark} |", flush=True)
