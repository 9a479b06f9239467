"""Simulated stocks for the two predator–prey chapters.

A test is run here with 19 simulated stocks for each test in its family, the fewest that give it a level of 5%. The
chapters use more, which sharpens a p-value and adds a little power.
"""

from functools import cache

import numpy as np
import pandas as pd
from cases import Case
from scipy import optimize

from capelin_lib import cycles, data
from capelin_lib import predator_prey as pp
from support.predator_prey.inputs import printed_model

MILD = {"survey": 0.2, "stock": 0.2}


class Stock:
    """A model, with the noise that the survey shows about it unless other noise is given."""

    def __init__(self, model, restriction, delay, noise=None):
        found = pp.compare(model.observed, restriction, delay=delay, replicates=0)
        self.model, self.noise = model, noise or {"survey": found.survey_noise, "stock": found.stock_noise}

    def __str__(self):
        years, noise = len(self.model.observed), self.noise
        return f"{years} years, noise {noise['survey']:.2f} in the survey and {noise['stock']:.2f} in the stock"

    def __call__(self, seed):
        return pp.simulate_noisy(self.model, **self.noise, count=50, seed=seed).dropna(axis=1).iloc[:, 0]


@cache
def printed(sea, chapter, age):
    row = data.published(f"{chapter}_table1").to_dict("index")[age]
    return printed_model(row, sea.biomass[age].loc[row["first_year"] : row["last_year"]])


def as_printed(model, held, delay):
    """A paper's model, with its noise scaled so that a typical stock strays from it as far as the survey does."""
    stock = Stock(model, held, delay)

    def straying(table):
        return np.log(table).sub(np.log(model.fitted), axis=0).pow(2).mean().median()

    def excess(scale):
        noise = {kind: scale * level for kind, level in stock.noise.items()}
        stocks = pp.simulate_noisy(model, **noise, count=400)
        return straying(stocks) - straying(model.observed.to_frame())

    scale = optimize.brentq(excess, 0.05, 2, xtol=0.01)
    stock.noise = {kind: scale * level for kind, level in stock.noise.items()}
    return stock


def restricted(series, restriction, delay, noise=None):
    return Stock(pp.fit(series, delay=delay, bounds=restriction), restriction, delay, noise)


def rejects(series, restriction, seed, **options):
    return pp.compare(series, restriction, replicates=19, seed=seed + 1, **options).corrected <= 0.0500001


def false_alarms(id, test, truth, stock, restriction, **options):
    def trial(seed):
        return rejects(stock(seed), restriction, seed, **options)

    return Case(id, test, "false alarms", f"{truth}: {stock}", 300, trial)


def usual_cutoff(id, test, truth, stock, restriction, cutoff, delay):
    def trial(seed):
        return pp.compare(stock(seed), restriction, delay=delay, replicates=0).deviance > cutoff

    return Case(id, test, "false alarms", f"{truth}: {stock}", 100, trial, used=False)


def against_prey(id, what, model, other):
    """The one-sided correlation of a model's prey with red noise that has another series' years and memory."""
    prey = model.predict(model.fitted.index).prey
    other = other.reindex(prey.index).dropna()
    memory = other.autocorr()

    def trial(seed):
        noise = pd.Series(cycles.red_noise(len(other), memory, seed=seed)[0], other.index)
        return cycles.correlation(prey, noise).one_sided() < 0.05

    simulated = (
        f"The paper's prey at age 3, and unrelated red noise with the memory of {what} ({np.round(memory, 2)})"
    )
    return Case(id, f"Prey against {what}, one-sided", "false alarms", simulated, 2000, trial)
