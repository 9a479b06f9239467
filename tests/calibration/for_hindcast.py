"""The intervals of skill, and the test behind the forecast chapter's answer.

One very long stock is simulated, with made-up forecasters that err as the real ones do. The whole record gives each
one's true skill, and a trial sees only a short stretch of it.
"""

from functools import cache, partial

import numpy as np
import pandas as pd
from cases import Case
from scipy import signal, stats

from capelin_lib import hindcast

RUNS, STRIDE, HORIZONS = 1000, 40, (1, 2, 3)
YEARS = (RUNS + 1) * STRIDE
STOCK = "A stock that swings like the survey, forecast one to three years ahead from {} successive years."
ERRORS = "The six models' errors overlap and are skewed, and four have good and bad spells that last for years."


def record(total):
    """By target, the losses as year × horizon × model. The first model is the reference."""
    rng, level = np.random.default_rng(1), np.sqrt(total).mean()
    root = np.sqrt(total.to_numpy()) - level
    lags = np.c_[root[1:-1], root[:-2]]
    weights = np.linalg.lstsq(lags, root[2:])[0]
    state = signal.lfilter([np.std(root[2:] - lags @ weights)], [1, *-weights], rng.normal(size=YEARS))
    biomass = (level + state) ** 2

    def red(memory, deviation):
        return signal.lfilter([deviation * np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=YEARS))

    curves = [(level + 0.4 * state + red(0.7, 0.35)) ** 2 for _ in range(2)]  # these ignore the latest survey
    growth, misread = red(0.3, 0.25), red(0.5, 0.25)
    spells = np.exp(np.c_[np.zeros((YEARS, 3)), red(0.8, 0.4), red(0.8, 0.4), red(0.8, 0.4), red(0.8, 0.4)])
    ahead, before, errors, briers, crps = state, np.roll(state, 1), [], [], []
    for horizon in HORIZONS:
        ahead, before = weights[0] * ahead + weights[1] * before, ahead
        outcome, spread = np.roll(biomass, -horizon)[:, None], np.std(np.roll(state, -horizon) - ahead)
        damped = level + 0.8**horizon * state + misread
        runaway = np.minimum(biomass * np.exp(horizon * growth), biomass.max())
        later = [np.roll(curve, -horizon) for curve in curves]
        made = np.column_stack(
            [biomass, np.full(YEARS, biomass.mean()), damped**2, runaway, *later, (level + ahead) ** 2]
        )
        errors.append(np.abs(made - outcome) * spells)
        deviation = np.sqrt(np.mean((made - outcome) ** 2, axis=0))  # of a normal distribution about each forecast
        z = (outcome - made) / deviation
        crps.append(deviation * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5) * spells)
        odds = stats.norm.cdf(1, np.c_[level + ahead, damped], spread)
        briers.append((np.c_[np.full(YEARS, np.mean(biomass < 1)), biomass < 1, odds] - (outcome < 1)) ** 2)
    return {
        name: np.stack(each, axis=1) for name, each in {"total": errors, "collapse": briers, "crps": crps}.items()
    }


def cases(sea):
    records = record(sea.total_biomass)
    means = {target: losses.mean(axis=0) for target, losses in records.items()}
    overall = means["total"].mean(axis=0)

    def stretch(target, run, origins):
        """The losses from successive origins, as far as the year after the last."""
        losses = records[target][(run % RUNS + 1) * STRIDE :]
        index = [(horizon, origin) for horizon in HORIZONS for origin in range(origins + 1 - horizon)]
        rows = [losses[origin, horizon - 1] for horizon, origin in index]
        return pd.DataFrame(np.array(rows), pd.MultiIndex.from_tuples(index, names=["horizon", "origin"]))

    @cache
    def scores(target, run):
        rows = stretch(target, run, 19).rename_axis(columns="model").stack().rename("forecast").reset_index()
        rows["forecast"] **= 0.5 if target == "collapse" else 1
        return hindcast.score(rows.assign(target=target, observed=0.0), 0, target=target)

    def covers(target, horizon, seed):
        mean = means[target][horizon - 1]
        model = 1 + seed % (len(mean) - 1)  # each in turn
        row = scores(target, seed % RUNS).loc[horizon, model]
        return row.low <= 1 - mean[model] / mean[0] <= row.high

    def covers_overall(origins, seed, models=(1, 2, 3, 4, 5, 6), target="total"):
        model, mean = models[seed % len(models)], means[target].mean(axis=0)
        row = hindcast.compare(stretch(target, seed, origins), 0).loc[model]
        return row.low <= 1 - mean[model] / mean[0] <= row.high

    def alarms(origins, seed):
        return (hindcast.compare(stretch("total", seed, origins) / overall, 0).p < 0.05).any()

    def detects(skill, seed):
        model = 1 + seed % 6
        scale = np.where(np.arange(7) == model, 1 - skill, 1) / overall
        row = hindcast.compare(stretch("total", seed, 19) * scale, 0).loc[model]
        return row.p < 0.05 and row.skill > 0

    def case(id, test, measure, truth, trial, origins=19):
        return Case(id, test, measure, f"{STOCK.format(origins)} {truth}", RUNS, trial)

    test, interval = "Six models against persistence, over all horizons", "Interval of skill over all horizons"
    equal = f"{ERRORS} In the long run all are as good as persistence."
    spells = "Only the hardest models, whose skewed errors have good and bad spells that last for years."
    rare = "Three models give the chance of a collapse, which comes in about one year of four."
    found = [
        case("contest", test, "false alarms", equal, partial(alarms, 19)),
        case("contest_short", test, "false alarms", equal, partial(alarms, 8), 8),
        case("power_half", test, "power", f"{ERRORS} One halves persistence's error.", partial(detects, 0.5)),
        case(
            "power_fifth",
            test,
            "power",
            f"{ERRORS} One saves a fifth of persistence's error.",
            partial(detects, 0.2),
        ),
        case("skill", interval, "coverage", ERRORS, partial(covers_overall, 19)),
        case("skill_spells", interval, "coverage", spells, partial(covers_overall, 19, models=(3, 4, 5, 6))),
        case("crps", "Interval of CRPS skill", "coverage", ERRORS, partial(covers_overall, 19, target="crps")),
        case("skill_short", interval, "coverage", ERRORS, partial(covers_overall, 8), 8),
    ]
    for id, name, target, truth in ("skill", "skill", "total", ERRORS), ("brier", "Brier skill", "collapse", rare):
        for horizon, ahead in zip(HORIZONS, ["one year", "two years", "three years"], strict=True):
            trial = partial(covers, target, horizon)
            found.append(case(f"{id}_{horizon}", f"Interval of {name}, {ahead} ahead", "coverage", truth, trial))
    return found
