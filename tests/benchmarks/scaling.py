"""Time and memory of each method on 48 simulated years, and on 480. Prints a Markdown table."""

import timeit
import tracemalloc

import numpy as np
import pandas as pd

from capelin_lib import cycles, data, hindcast, mar, markov, maturation, stock_matrix
from capelin_lib import predator_prey as pp


def jobs(years):
    rates, rng, sea = pp.Rates(1, 0.8, 0.6, 1, 0.05, 0.1), np.random.default_rng(0), data.load("simulated")
    series = pp.simulate(rates, 2, 0.8, range(years), 0.3).predator * rng.lognormal(0, 0.1, years)
    survey = pd.concat(sea.length_age.assign(year=sea.length_age.year + shift) for shift in range(0, years, 48))
    history, cohorts = hindcast.History(survey.reset_index(), 1000), maturation.cohorts(survey, 3)
    frame, frequencies = pd.DataFrame(rng.normal(size=(years, 4))), np.linspace(0, 0.5, 51)
    model, yearly, states = mar.fit(frame, 2), maturation.fit_yearly(cohorts), rng.integers(3, size=years)
    matrix = stock_matrix.system_matrix(8, [0, 0, 1], [0.5, 0.5])
    return {
        "predator_prey.simulate": lambda: pp.simulate(rates, 2, 0.8, range(years), 0.3),
        "predator_prey.fit": lambda: pp.fit(series),
        "cycles.fit": lambda: cycles.fit(series, [6.2, 18.6]),
        "cycles.periodogram": lambda: cycles.periodogram(series),
        "cycles.wavelet": lambda: cycles.wavelet(series),
        "stock_matrix.simulate": lambda: stock_matrix.simulate(
            matrix, [1, 1, 1], np.ones(years), capacity=1, runs=100
        ),
        "maturation.fit": lambda: maturation.fit(cohorts),
        "maturation.fit_yearly": lambda: maturation.fit_yearly(cohorts),
        "maturation.hidden_states": lambda: maturation.hidden_states(yearly),
        "markov.markov_test": lambda: markov.markov_test(states),
        "markov.passage_intervals": lambda: markov.passage_intervals(states),
        "mar.fit": lambda: mar.fit(frame),
        "mar.bootstrap": lambda: mar.bootstrap(model, frequencies),
        "hindcast.rolling": lambda: hindcast.rolling(history, {"": hindcast.ar2}, history.numbers.index[-10:]),
    }


def cost(job):
    seconds = min(timeit.repeat(job, number=1, repeat=3))
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([1e3 * seconds, peak / 1e6])


if __name__ == "__main__":
    print("| Method | Time at 480 years (ms) | Times that at 48 | Memory at 480 years (MB) | Times that at 48 |")
    print("|---|---|---|---|---|")
    for (name, short), long in zip(jobs(48).items(), jobs(480).values(), strict=True):
        small, large = cost(short), cost(long)
        time, memory = large / small
        print(f"| `{name}` | {large[0]:,.1f} | {time:.1f} | {large[1]:.1f} | {memory:.1f} |", flush=True)
