"""The life cycle's effects and bands, on stocks simulated from its own fit to the survey."""

from functools import partial

import numpy as np
import pandas as pd
from cases import Case
from scipy import signal

from capelin_lib import life_cycle
from support.life_cycle import inputs, terms

STOCK = "A life cycle with the survey's years and noise, and the real covariates."
HERRING = f"{terms.HERRING} → recruitment"


def cases(sea):
    study = inputs.survey(sea)
    listed = {term.label: term for term in study.terms}
    plain = life_cycle.fit(**study.tables)
    preyed = life_cycle.fit(**study.tables, **terms.keywords([listed[HERRING]]))

    def stock(model, seed, years=None):
        """Its tables, true numbers and terms. Weights wander as the real ones do, and nothing acts on them."""
        tables, truth = life_cycle.simulate(model, seed=seed)
        shocks = np.random.default_rng(seed + 1).normal(0, 0.17, len(truth) + 20)
        wander = np.exp(signal.lfilter([1], [1, -0.65], shocks)[20:])
        tables["weights"] = pd.DataFrame(
            np.outer(wander, study.tables["weights"].mean()), truth.index, truth.columns
        )
        tables = {name: table.iloc[:years] for name, table in tables.items()}
        total = (tables["numbers"] * tables["weights"]).sum(axis=1)
        low = (total < total.quantile(0.4)).astype(float)
        return tables, truth, {term.label: term for term in terms.of_survey(tables, low, sea)}

    def test(tables, term, *beside):
        return life_cycle.fit(**tables, **terms.keywords([term, *beside])).test(term.stage, term.columns)

    def alarm(label, seed, years=None):
        tables, _, made = stock(plain, seed, years)
        return (
            test(tables, made.get(label) or made[label.replace("weight at age 2", terms.weight_stage(tables))]).p
            < 0.05
        )

    def search(model, seed):
        tables, _, made = stock(model, seed)
        beside = [made.pop(HERRING)] if model is preyed else []
        return any(test(tables, term, *beside).p < 0.05 / len(made) for term in made.values())

    def herring(seed):
        return test(stock(preyed, seed)[0], listed[HERRING])

    size = preyed.test("recruitment", listed[HERRING].columns).estimate

    def covers_herring(seed):
        found = herring(seed)
        return found.low <= size <= found.high

    def covers(part, seed):
        tables, truth, _ = stock(plain, seed)
        fit, rng = life_cycle.fit(**tables), np.random.default_rng(seed)
        if part == "noise":
            row = rng.integers(len(fit.noise))
            return fit.noise.low.iloc[row] <= plain.noise.estimate.iloc[row] <= fit.noise.high.iloc[row]
        return rng.choice((np.log(fit.numbers / truth).abs() < 1.96 * fit.deviations).to_numpy().ravel())

    def covers_crowding(seed):
        row = life_cycle.fit(**life_cycle.simulate(plain, seed=seed)[0]).effects.loc["weight at age 1", "crowding"]
        return row.low <= plain.effects.estimate["weight at age 1", "crowding"] <= row.high

    cod = listed["Cod → survival"]
    detectable = test(study.tables, cod)

    def finds_detectable(seed):
        tables = stock(plain, seed)[0]
        values = cod.values.iloc[:, 0].reindex(tables["numbers"].index)
        push = detectable.detectable * (values - values.mean()) / values.iloc[:-1].std()
        so_far = pd.DataFrame({1: 0.0, 2: push.shift(), 3: push.shift() + push.shift(2)}).fillna(0.0)
        moved = {name: tables[name] * np.exp(so_far) for name in ("numbers", "catches")}
        return test(tables | moved, cod).p < 0.05

    def drifting(seed):
        tables, rng = stock(plain, seed)[0], np.random.default_rng(seed + 2)
        years = tables["numbers"].index.to_series()
        decline = np.exp(-0.06 * np.subtract.outer((years - years.min()).to_numpy(), inputs.AGES))
        tables |= {name: tables[name] * decline for name in ("numbers", "catches")}
        warming = terms.term("", "Warming", "recruitment", "", 0.05 * years + rng.normal(0, 0.4, len(years)))
        return test(tables, warming, *terms.trends(tables)).p < 0.05

    nothing, eaten = f"{STOCK} No term acts.", f"{STOCK} Herring act as we estimate, and nothing else does."
    single = {
        "herring": HERRING,
        "cod": "Cod → survival",
        "wave": "18.6-year wave → recruitment",
        "spawners": "Spawners → recruitment",
        "crowding": "Crowding → survival",
        "weight": "Earlier crowding → weight at age 2",
    }
    falling = f"{nothing} Recruits fall by 6% a year."
    large = f"{STOCK} Cod act on survival with the size that we call detectable."
    return [
        *(Case(id, label, "false alarms", nothing, 400, partial(alarm, label)) for id, label in single.items()),
        Case("short", HERRING, "false alarms", f"{nothing} Only 15 years.", 400, partial(alarm, HERRING, years=15)),
        Case("trend", "A covariate that drifts, beside a trend", "false alarms", falling, 400, drifting),
        Case("search", "All the terms, corrected", "false alarms", nothing, 200, partial(search, plain)),
        Case(
            "beside",
            "All the others beside herring, corrected",
            "false alarms",
            eaten,
            200,
            partial(search, preyed),
        ),
        Case("power", f"{HERRING}, corrected", "power", eaten, 200, lambda s: herring(s).p < 0.05 / len(listed)),
        Case("detectable", "Cod → survival, alone", "power", large, 200, finds_detectable),
        Case("effect", "Interval of herring's effect", "coverage", eaten, 400, covers_herring),
        Case(
            "growth",
            "Interval of crowding's effect on weight",
            "coverage",
            f"{STOCK} Crowding acts.",
            400,
            covers_crowding,
        ),
        Case("numbers", "Band around the true numbers", "coverage", nothing, 400, partial(covers, "numbers")),
        Case("noise", "Intervals of the noises", "coverage", nothing, 400, partial(covers, "noise")),
    ]
