"""From each stock's results to the pool's, and the conditions under which the headlines hold.

The stocks of a sea share their weather and often their survey, so they are not pooled as if independent.
"""

from collections.abc import Mapping
from itertools import product

import numpy as np
import pandas as pd
from scipy import optimize, stats

from capelin_lib import data
from support.collapse import collapses, first_years
from support.other_seas.inputs import HOME, NEWFOUNDLAND, OTHERS, Stock, Study

Pools = Mapping[float, pd.DataFrame]  # by the correlation that is assumed within a sea
Onsets = Mapping[tuple[float, bool], pd.DataFrame]  # by threshold, and by whether the reference is the median
POOLED, SHORT, LONG, LIFE = "Pooled", "6.2-year wave", "18.6-year wave", "Life cycle"
TOGETHER = "Other species together"
CORRELATION = 0.5  # that we assume between the errors of two stocks in one sea
RHYTHM = 0.5  # what a rhythm at the period tested adds to a stock's mean −2 ln p, in simulations of 25 years
CROWDING, WAVE = -0.1, 0.3  # the slope and the amplitude at which the power of the tests is measured


def tabulate(study: Study, spells: Mapping[str, list[pd.Index]]) -> pd.DataFrame:
    """A row for each collapse, from the years of each stock's."""
    rows = [
        (name, int(years[0]), int(years[-1]), len(years), study.stocks[name].index[years].min())
        for name, its in spells.items()
        for years in its
    ]
    return pd.DataFrame(rows, columns=["stock", "first_year", "last_year", "surveys", "lowest_share"])


def can_split(study: Study, name: str, year: int) -> bool:
    """Whether each of that year's classes was counted as recruits."""
    numbers = study.stocks[name].numbers
    return year >= numbers.index[0] + len(numbers.columns) - 1


def splittable(study: Study, name: str, threshold: float) -> int:
    """How many first years can be split. None can after a change of gear, which would pass for a cause."""
    if study.stocks[name].change:
        return 0
    first = first_years(study.stocks[name].index, threshold)
    return sum(can_split(study, name, year) for year in first.index[first])


def onsets(study: Study, began: pd.DataFrame) -> Onsets:
    """The draws' mean and 95% range by quantity, source and stock, for each threshold that has a year to split."""
    thresholds = [
        threshold
        for threshold in study.thresholds
        if any(splittable(study, name, threshold) for name in study.aged)
    ]
    return {
        (threshold, median): _onsets(study, began, threshold, median)
        for threshold, median in product(thresholds, [False, True])
    }


def _onsets(study: Study, began: pd.DataFrame, threshold: float, median: bool) -> pd.DataFrame:
    """In the pool of the other species, each collapse counts once."""
    chosen, tables = began.xs((threshold, median), level=["threshold", "median"]).astype(float).unstack("stock"), {}
    counts = pd.Series({name: splittable(study, name, threshold) for name in study.aged}).loc[lambda n: n > 0]
    others = counts[[name for name in counts.index if study.stocks[name].group == OTHERS]]
    for quantity, source in product(began, chosen.index.unique("source")):
        draws = chosen[quantity].loc[source].reindex(columns=counts.index)
        if len(others) > 1:
            theirs = draws[others.index]  # a simulated draw may have no collapse in any of them
            draws[TOGETHER] = (theirs * others).sum(axis=1) / (theirs.notna() * others).sum(axis=1)
        low, high = draws.quantile([0.025, 0.975]).to_numpy()
        tables[quantity, source] = pd.DataFrame({"estimate": draws.mean(), "low": low, "high": high})
    return pd.concat(tables, names=["quantity", "source", "stock"]).sort_index(level=[0, 1], sort_remaining=False)


def correlations(seas: pd.Series, correlation: float) -> np.ndarray:
    same = seas.to_numpy()[:, None] == seas.to_numpy()
    return correlation * same + (1 - correlation) * np.eye(len(seas))


def pooled_mean(found: pd.DataFrame, seas: pd.Series, correlation: float = CORRELATION) -> pd.Series:
    """The mean of the stocks' ``estimate``, each weighted by one over the square of its ``error``.

    Its interval widens if the stocks disagree by more than their errors allow.
    """
    estimates, errors = found.estimate[seas.index].to_numpy(), found.error[seas.index].to_numpy()
    weights = errors**-2 / (errors**-2).sum()
    estimate = weights @ estimates
    discord = max((((estimates - estimate) / errors) ** 2).sum() / max(len(seas) - 1, 1), 1)
    error = np.sqrt(discord * (weights * errors) @ correlations(seas, correlation) @ (weights * errors))
    low, high = stats.norm.interval(0.95, estimate, error)
    p = 2 * stats.norm.sf(abs(estimate) / error)
    return pd.Series({"estimate": estimate, "low": low, "high": high, "p": p})


def pooled_amplitude(found: pd.DataFrame, seas: pd.Series, correlation: float = CORRELATION) -> pd.Series:
    """The one amplitude that best explains the stocks' waves, each of which may have a phase of its own.

    The stocks' values of −2 ln ``p`` are summed. With no wave each has a mean of 2, and a wave adds the square of
    its amplitude over the ``error``. The sum is referred to a gamma distribution of the right mean and variance.
    What a rhythm adds is slight in one stock but mounts up over many, so ``p`` and the lower limit discount it.
    """
    total, errors = -2 * np.log(found.p[seas.index]).sum(), found.error[seas.index].to_numpy()
    shared = correlations(seas, correlation)

    def beyond(size: float, total: float = total) -> float:
        signal = size / errors
        centre, variance = 2 * len(seas) + signal @ signal, 4 * (shared**2).sum() + 4 * signal @ shared @ signal
        return float(stats.gamma.sf(total, centre**2 / variance, scale=variance / centre))

    def size_at(chance: float, total: float = total) -> float:
        if beyond(0, total) >= chance:
            return 0.0
        return optimize.brentq(lambda size: beyond(size, total) - chance, 0, 1e3)

    # A record that is quieter than chance must not rule out every wave, so the upper limit is relative to none.
    high = size_at(1 - 0.025 * (1 - beyond(0)))
    sure = total - RHYTHM * len(seas)
    low, p = size_at(0.025, sure), beyond(0, sure)
    return pd.Series({"estimate": size_at(0.5), "low": low, "high": high, "p": p})


def papers_waves() -> dict[str, float]:
    row = data.published("nutation_cycles_equations").loc[20]
    return {SHORT: abs(row.amplitude_short), LONG: abs(row.amplitude_long)}


def repeats(study: Study) -> bool:
    """Whether, under every threshold, the Barents Sea has the most collapses that last for two surveys or more."""
    lasting = pd.DataFrame(
        {
            name: sum(len(years) > 1 for years in collapses(each.index, threshold))
            for name, each in study.stocks.items()
        }
        for threshold in study.thresholds
    )
    return bool((lasting.pop(HOME) > lasting.max(axis=1)).all())


def split_falls(study: Study, falls: pd.DataFrame) -> pd.DataFrame:
    """The collapses of the other species whose first year can be split."""
    others = falls[[study.stocks[name].group == OTHERS for name in falls.stock]]
    return others[[can_split(study, fall.stock, fall.first_year) for fall in others.itertuples()]]


def falls_without_recruits(stock: Stock) -> pd.Series:
    """By year, the share of the last year's index that would have been lost had no recruits arrived."""
    biomass = stock.numbers * stock.tables["weights"]
    older = biomass.iloc[:, 1:].sum(axis=1, skipna=False)
    return (1 - older / (biomass.iloc[:, 0] + older).shift()).dropna()


def too_fast_for_recruitment(study: Study) -> bool:
    """Whether Newfoundland's index lost more in a year than no recruits at all would ever cost the Barents Sea."""
    index = study.stocks[NEWFOUNDLAND].index
    return bool((1 - index / index.shift()).max() > falls_without_recruits(study.stocks[HOME]).max())


def young_shares(onsets: Onsets) -> pd.DataFrame:
    """Recruitment's corrected share outside capelin, under each choice."""
    return pd.DataFrame([table.loc["young", "corrected", TOGETHER] for table in onsets.values()])


def young_lead(shares: pd.DataFrame) -> bool:
    """Whether that share is over a half under every choice, and surely so under all but one."""
    return bool((shares.estimate > 0.5).all() and (shares.low <= 0.5).sum() <= 1)


def come_back(onsets: Onsets) -> bool:
    """Whether, under every threshold, the other species rebound as observation error would have it."""
    tables = (table.loc["after"].xs(TOGETHER, level="stock") for table in onsets.values())
    return all(max(t.low.chance, 0) < t.estimate.counted < t.high.chance for t in tables)


def none_found(pools: Pools) -> bool:
    """Whether, at any likeness within a sea, no idea passes and the paper's waves stay possible."""
    return all(
        (table.corrected > 0.05).all() and all(table.high[idea] > size for idea, size in papers_waves().items())
        for table in pools.values()
    )


def no_gain(test: pd.DataFrame) -> bool:
    """Whether the life cycle's gain may be nothing, and cannot be large."""
    return bool(test.low[LIFE] < 0 and test.high[LIFE] < 0.15)
