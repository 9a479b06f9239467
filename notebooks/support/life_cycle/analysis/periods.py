"""The life cycle's answer in each period: by span of years, by collapse, and in the years that a reader adds."""

from itertools import product

import numpy as np
import pandas as pd

from capelin_lib import life_cycle
from capelin_lib.page import spans
from support import collapse
from support.cohorts import terms
from support.cohorts.study import AGES, FIRST, MIN_YEARS, Study, revised_numbers
from support.later import ORIGINAL, READER, REVISED

SINCE = 2000  # the first count of the first year class to hatch after 1998
FIRSTS, LASTS = [FIRST, 1988, 1994, SINCE, 2005], [2004, 2009, 2014, 2019]  # the herring series has a join in 1988
WHOLE, FALL = "All its years", "The two-year fall into it"


def windows(study: Study, seed: int = 0) -> pd.DataFrame:
    """The effect of herring by data, last year and first year, always per deviation of the study's own years."""
    if not (sea := study.later.sea if study.later else study.sea):
        return pd.DataFrame()
    term = terms.herring(sea.young_herring)
    herring = term.values.dropna()
    unweighed = {name: table for name, table in study.tables.items() if name != "weights"}  # growth is not asked
    sets = {ORIGINAL: unweighed, REVISED: {"numbers": study.revised}}
    if len(study.added):
        numbers = revised_numbers(sea)
        known = np.subtract.outer(numbers.index.to_numpy(), AGES) < herring.index[-1]  # by year class
        sets[READER] = {"numbers": numbers.where(known).dropna(how="all")}
    start, deviation, rows = study.numbers.index[0], herring.reindex(study.numbers.index).std().item(), {}
    for name, tables in sets.items():
        end = tables["numbers"].index[-1]
        lasts = [end] if name == READER else [*(year for year in LASTS if year < end), end]
        for last, first in product(lasts, [start, *(year for year in FIRSTS if year > start)]):
            within = {key: table.loc[first:last] for key, table in tables.items()}
            if len(within["numbers"]) >= MIN_YEARS and terms.testable(term, within):
                effect = life_cycle.fit(**within, recruitment=herring, seed=seed).effects.iloc[0]
                rows[name, last, first] = effect * [deviation, deviation, deviation, 1]
    return pd.DataFrame(rows).T.rename_axis(["Data", "Last year", "First year"])


def one_sided(estimate: float, p: float) -> float:
    """The p-value for a harmful effect, from the two-sided one."""
    return p / 2 if estimate < 0 else 1 - p / 2


def since(found: pd.DataFrame) -> pd.DataFrame:
    """Of the `windows`, those from `SINCE` to the end of each set of data, with a one-sided ``p``."""
    rows = found[found.index.get_level_values(-1) == SINCE]
    if rows.empty:
        return rows
    rows = rows.groupby("Data").tail(1).droplevel("First year")
    return rows.assign(p=list(map(one_sided, rows.estimate, rows.p)))


def kinds(study: Study, truth: life_cycle.Histories, seed: int = 0) -> pd.DataFrame:
    """Recruitment's and survival's shares of each collapse, by two measures, and how many intervals it lies above.

    A reader's collapses come from a fit of their own, to the re-estimate and the added years, so ours do not move.
    """
    spells = [(spans(years), years, truth) for years in collapse.longest(study.collapses)]
    if study.later and (study.later.total.reindex(study.added) < study.threshold).any():
        numbers = revised_numbers(study.later.sea).loc[study.numbers.index[0] :]
        weights = (study.later.biomass[AGES] / numbers.where(numbers > 0)).loc[numbers.index]
        theirs = life_cycle.histories(life_cycle.fit(numbers, weights=weights, seed=seed), seed=seed)
        lows = collapse.collapses(study.later.total.reindex(study.added), study.threshold)
        spells += [(f"{spans(years)} (yours)", years, theirs) for years in lows]
    rows = {}
    for measure, over in {WHOLE: 0, FALL: 2}.items():
        draws = {
            name: of.shares(pd.Series(True, years[: 1 if over else None]), over=over) for name, years, of in spells
        }
        draws = {name: shares for name, shares in draws.items() if len(shares)}
        tops = pd.Series({name: each.recruitment.quantile(0.975) for name, each in draws.items()}, dtype=float)
        ours = tops[["yours" not in name for name in tops.index]]
        for name, shares in draws.items():
            row = {"exceeds": (ours < shares.recruitment.quantile(0.025)).sum() if name in ours else np.nan}
            for stage in "recruitment", "survival":
                low, high = shares[stage].quantile([0.025, 0.975])
                rows[measure, name, stage] = {"estimate": shares[stage].mean(), "low": low, "high": high} | row
    index = pd.MultiIndex.from_tuples(rows, names=["Measure", "Collapse", "Stage"])
    return pd.DataFrame(list(rows.values()), index, ["estimate", "low", "high", "exceeds"])
