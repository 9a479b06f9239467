"""A stock simulated fish by fish, apart from the code that it tests."""

import numpy as np
import pandas as pd

TRUTH = {("recruitment", "predator"): -0.4, ("survival", "disease"): -0.3, ("weight at age 2", "crowding"): -0.2}


def stock(seed, years=60, *, ages=3, birth=-0.4, death=-0.3, crowding=-0.2, noise=(0.4, 0.2, 0.1, 0.3, 0.15)):
    """The keywords for `fit`, and the true numbers."""
    rng, index = np.random.default_rng(seed), pd.RangeIndex(1950, 1950 + years, name="year")
    recruits, shared, own, survey_shared, survey_own = noise
    predator, disease = rng.normal(3, 2, years), rng.normal(size=years)
    maturing = rng.uniform(0.1, 0.5, (years, ages))
    true, catches, luck = np.zeros((years, ages)), np.zeros((years, ages)), 0.0
    true[0] = 100 * 0.4 ** np.arange(ages)
    for year in range(years):
        luck = 0.5 * luck + recruits * np.sqrt(0.75) * rng.normal()
        true[year, 0] = 100 * np.exp(birth * (predator[year] - 3) + luck)
        survival = 0.7 * np.exp(death * disease[year] + shared * rng.normal() + own * rng.normal(size=ages))
        halfway = true[year] * (1 - maturing[year]) * np.sqrt(survival)
        catches[year] = 0.2 * (year % 2) * halfway
        if year + 1 < years:
            true[year + 1, 1:] = ((halfway - catches[year]) * np.sqrt(survival))[:-1]
    errors = survey_shared * rng.normal(size=(years, 1)) + survey_own * rng.normal(size=true.shape)
    crowd = true.sum(axis=1, keepdims=True) / 150
    weights = np.arange(1, ages + 1) * crowd**crowding * rng.lognormal(0, 0.05, true.shape)
    tables = {"numbers": true * np.exp(errors), "weights": weights, "maturing": maturing, "catches": catches}
    tables = {name: pd.DataFrame(values, index, range(1, ages + 1)) for name, values in tables.items()}
    tables["recruitment"] = pd.DataFrame({"predator": predator}, index)
    tables["survival"] = pd.DataFrame({"disease": disease}, index)
    return tables, pd.DataFrame(true, index, range(1, ages + 1))
