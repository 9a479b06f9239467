"""The tests of crowding and of its signs, their intervals, and the correlation of the prey with weight."""

from math import inf

from cases import Case
from predator_prey import (
    MILD,
    Stock,
    against_cycling,
    against_prey,
    as_printed,
    false_alarms,
    printed,
    rejects,
    restricted,
    usual_cutoff,
)

from capelin_lib import predator_prey as pp

NO_CROWDING = {"e": (0, 0), "h": (0, 0)}


def cases(sea):
    models = {age: printed(sea, "ode_crowding", age) for age in (1, 2, 3)}
    papers = {age: as_printed(model, "h", False) for age, model in models.items()}
    series, truth = models[3].observed, "Age 3 fitted without crowding"
    real, short = restricted(series, NO_CROWDING, False), restricted(series.loc[2004:], NO_CROWDING, False)
    mild = Stock(real.model, NO_CROWDING, False, MILD)

    def deep_troughs(age, loss):
        stock = Stock(restricted(models[age].observed, NO_CROWDING, False).model, NO_CROWDING, False, MILD)
        test, truth = f"Crowding, on {loss} residuals", f"Age {age} fitted without crowding"
        return false_alarms(f"crowding_{loss}_{age}", test, truth, stock, NO_CROWDING, delay=False, loss=loss)

    def covers(rate):
        def trial(seed):
            stock = papers[3](seed)
            values = [at / (stock.mean() if rate == "h" else 1) for at in (-1, -0.5, -0.2, 0, 0.2, 0.5, 1, 2)]
            low, high = pp.interval(stock, rate, values, delay=False, replicates=19, seed=seed + 1)
            return low <= models[3].estimates[rate] <= high

        simulated = f"The paper's age 3: {papers[3]}"
        return Case(f"interval_{rate}", f"The interval of {rate}", "coverage", simulated, 100, trial)

    def finds(seed):
        stocks = (stock(seed + 2**32 * age) for age, stock in papers.items())
        return any(rejects(stock, NO_CROWDING, seed, delay=False, among=3) for stock in stocks)

    def finds_sign(age, rate):
        def trial(seed):
            return rejects(papers[age](seed), {rate: (0, inf)}, seed, delay=False, among=6)

        test, simulated = f"A negative {rate} at age {age}, as one of six", f"The paper's model: {papers[age]}"
        return Case(f"power_{rate}_{age}", test, "power", simulated, 60, trial)

    return [
        false_alarms("crowding", "Crowding", truth, real, NO_CROWDING, delay=False),
        false_alarms("crowding_mild", "Crowding", truth, mild, NO_CROWDING, delay=False),
        false_alarms(
            "crowding_log", "Crowding, on log residuals", truth, real, NO_CROWDING, delay=False, loss="log"
        ),
        *(deep_troughs(age, loss) for loss in ("squared", "log") for age in (1, 2)),
        false_alarms("crowding_short", "Crowding, in a short series", truth, short, NO_CROWDING, delay=False),
        false_alarms("h_negative", "A negative h", truth, real, {"h": (0, inf)}, delay=False),
        false_alarms("e_positive", "A positive e", truth, real, {"e": (-inf, 0)}, delay=False),
        usual_cutoff("crowding_cutoff", "Crowding, by a deviance over 5.99", truth, real, NO_CROWDING, 5.99, False),
        covers("e"),
        covers("h"),
        Case(
            "power",
            "Crowding at any of three ages",
            "power",
            "The paper's models, as noisy as the survey",
            100,
            finds,
        ),
        *(finds_sign(age, rate) for age, rate in [(1, "h"), (2, "e"), (3, "e"), (3, "h")]),
        against_prey("weight", "mean weight", models[3], sea.weight[3]),
        against_cycling("weight_cyclic", "mean weight", models[3], sea.weight[3]),
    ]
