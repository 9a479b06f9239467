"""The chain of maturation states as a forecaster."""

from typing import Literal

import numpy as np
import pandas as pd

from capelin_lib import markov, maturation
from capelin_lib._series import at_age
from capelin_lib.errors import require
from capelin_lib.hindcast import spread
from capelin_lib.hindcast.baselines import aged, ageing
from capelin_lib.hindcast.history import History


def maturation_states(
    history: History,
    steps: int,
    *,
    age: int,
    clusters: int = 3,
    seed: int = 0,
    printed: pd.DataFrame | None = None,
    start: Literal["states", "survey"] = "states",
    draws: int = 0,
) -> pd.DataFrame:
    """Cluster the yearly ogives, and run their chain on from the last state that is known.

    That is the year before the last survey. Each state stands for the mean total biomass of its years,
    and for their share of collapses. With ``start="survey"`` it stands for its mean ogive instead, which says
    how many of the fish last counted will leave to spawn. The rest survive at their age's mean rate, and median
    recruits join them.

    The ogives are fitted to fish of this ``age``, unless ``printed`` gives p1 and p2 by year. They are sorted into
    so many ``clusters``, from ``seed``. The rest is as for `persistence`. Returns ``total`` by year, with
    ``collapse`` or, from a survey, each age.
    """
    require(start in ("states", "survey"), f"start must be states or survey, not {start!r}.")
    yearly = printed
    if yearly is None:
        yearly = maturation.fit_yearly(maturation.cohorts(history.survey, age, catches=history.catches))
    states = markov.leavable(maturation.cluster(yearly, clusters, seed=seed))
    P, total = markov.transition_matrix(states), history.biomass["total"]
    if start == "survey":
        ogives = yearly[["p1", "p2"]].groupby(states).mean().loc[P.index]
        return aged(history, draws, _maturing(history, steps, states, P, ogives))
    outcomes = (
        pd.DataFrame({"total": total, "collapse": total < history.collapse}).groupby(states).mean().loc[P.index]
    )
    now, years = P.index.get_loc(states.iloc[-1]), history.ahead(steps)
    odds = [np.linalg.matrix_power(P.to_numpy(), year - states.index[-1])[now] for year in years]
    table = pd.DataFrame(odds @ outcomes.to_numpy(), years, outcomes.columns)
    if not draws:
        return table
    ranked = total.reindex(states.index).dropna().sort_values()
    codes = P.index.get_indexer(states[ranked.index])
    shares = np.cumsum(np.array(odds)[:, codes] / np.bincount(codes)[codes], axis=1)
    places = [np.searchsorted(row / row[-1], spread.levels(draws)) for row in shares]
    return spread.with_draws(table, ranked.to_numpy()[places])


def _maturing(history: History, steps: int, states: pd.Series, P: pd.DataFrame, ogives: pd.DataFrame) -> np.ndarray:
    """Numbers after each survey, as survey × step × age. The years that follow have the lengths of all pooled."""
    survey, numbers = history.survey, history.numbers
    staying = [1 - maturation.ogive(survey["length"], p1, p2) for p1, p2 in ogives.to_numpy()]
    immature = np.array([at_age(survey, survey["number"] * share) for share in staying])  # [state, year, age]
    shares = immature / np.maximum(numbers.to_numpy(), 1e-300)
    usual = immature.sum(axis=1) / numbers.sum().to_numpy()
    known = states[states.index.isin(numbers.index)]
    codes = P.index.get_indexer(known)
    left = immature[codes, numbers.index.get_indexer(known.index)].sum(axis=0)
    survival = numbers.reindex(known.index + 1).sum().to_numpy()[1:] / np.maximum(left[:-1], 1e-300)

    years, counts = numbers.index.to_numpy(), numbers.to_numpy()
    last = np.maximum(known.index.searchsorted(years) - 1, 0)  # a year's state shows only in the next survey
    waits = np.maximum(years - known.index.to_numpy()[last] + np.arange(steps)[:, None], 0)
    powers = np.array([np.linalg.matrix_power(P.to_numpy(), wait) for wait in range(waits.max() + 1)])
    odds = powers[waits, codes[last]]  # [step, year, state]
    stays = odds @ usual
    stays[0] = np.einsum("ys,sya->ya", odds[0], shares)
    return ageing(counts, np.median(counts[:, 0]), stays[..., :-1] * survival)
