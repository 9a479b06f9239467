"""From each stock's results to the tables that the page shows."""

from collections.abc import Mapping
from itertools import product

import pandas as pd

from capelin_lib.page import listed, spans, tally
from support.other_seas.inputs import OTHERS, OWN, Study
from support.stock import first_years

Spells = Mapping[str, list[pd.Index]]
TOGETHER = "Other species together"


def collapses(study: Study, spells: Spells) -> pd.DataFrame:
    rows = [
        (name, int(years[0]), int(years[-1]), len(years), study.stocks[name].index[years].min())
        for name, its in spells.items()
        for years in its
    ]
    return pd.DataFrame(rows, columns=["stock", "first_year", "last_year", "surveys", "lowest_share"])


def periods(spells: list[pd.Index]) -> str:
    return listed(spans(range(years[0], years[-1] + 1)) for years in spells)


def own_headline(study: Study, spells: Spells) -> str:
    """The reader's stock first, with what lasted before what one survey saw, and then the others beside it."""
    own, line = study.stocks[OWN], f"under {study.line:.0%} of its mean"
    lasting, dips = ([years for years in spells[OWN] if (len(years) > 1) == long] for long in (True, False))
    if lasting:
        also = f" It was also that low for a single survey in {periods(dips)}." * bool(dips)
        told = f"Your stock was in collapse, {line}, in {periods(lasting)}.{also}"
    elif dips:
        told = f"Your stock has had no lasting collapse. It was {line} for a single survey in {periods(dips)}."
    else:
        told = f"Your stock never collapsed: at its lowest, in {own.index.idxmin()}, it was not {line}."
    if own.change:
        return f"{own.change} {told} That may be the survey's doing, so we name no cause."
    others = [any(len(years) > 1 for years in its) for name, its in spells.items() if name != OWN]
    return (
        f"{told} We find a lasting collapse in {tally(sum(others), len(others))} other stocks."
        if others[1:]
        else told
    )


def can_split(study: Study, name: str, year: int) -> bool:
    """Whether each of that year's classes was counted as recruits."""
    numbers = study.stocks[name].numbers
    return year >= numbers.index[0] + len(numbers.columns) - 1


def splittable(study: Study, name: str, line: float) -> int:
    """How many first years can be split. None can after a change of gear, which would pass for a cause."""
    if study.stocks[name].change:
        return 0
    first = first_years(study.stocks[name].index, line)
    return sum(can_split(study, name, year) for year in first.index[first])


def onsets(study: Study, began: pd.DataFrame, line: float, median: bool = False) -> pd.DataFrame:
    """The mean and 95% range of the draws, by quantity, source and stock. In the pool each collapse counts once."""
    chosen, tables = began.xs((line, median), level=["line", "median"]).astype(float).unstack("stock"), {}
    counts = pd.Series({name: splittable(study, name, line) for name in study.aged}).loc[lambda n: n > 0]
    others = counts[[name for name in counts.index if study.stocks[name].group == OTHERS]]
    for quantity, source in product(began, chosen.index.unique("source")):
        draws = chosen[quantity].loc[source].reindex(columns=counts.index)
        if len(others) > 1:
            draws[TOGETHER] = draws[others.index].fillna(0.0) @ others / (draws[others.index].notna() @ others)
        low, high = draws.quantile([0.025, 0.975]).to_numpy()
        tables[quantity, source] = pd.DataFrame({"estimate": draws.mean(), "low": low, "high": high})
    return pd.concat(tables, names=["quantity", "source", "stock"]).sort_index(level=[0, 1], sort_remaining=False)
