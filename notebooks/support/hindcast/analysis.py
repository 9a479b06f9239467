"""Who may enter the contest, and the summaries of its forecasts that the page rests on."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capelin_lib import InputError, data, hindcast
from support import gear
from support.hindcast.inputs import BLIND, OURS, RIVAL, SEEN, Study

LEVEL = 0.05
CLOSE = 0.05  # errors within this share of one another are called level
EQUAL = "Equal"  # the simulated rival that is as good as the true model
RULES = {
    "passes": "Ours: two-sided, corrected for every theory",
    "passes_alone": "Two-sided, not corrected",
    "passes_one_sided": "One-sided, not corrected",
}
Models = dict[str, Callable[..., pd.DataFrame]]


def allowed(study: Study, models: Models) -> tuple[Models, dict[str, str]]:
    """The models that can forecast this record, and why each of the others cannot."""
    refused = {name: f"It needs {study.lacking[name]}." for name in models if name in study.lacking}
    for name in [name for name in models if name not in refused and (not study.sea or name in study.explanations)]:
        try:
            hindcast.rolling(study.history, {name: models[name]}, [study.origins[0], study.origins[-1]], draws=10)
        except InputError as error:
            refused[name] = str(error)
    return {name: model for name, model in models.items() if name not in refused}, refused


def contestants(models: Iterable[str]) -> list[str]:
    """The models as they entered, without their variants."""
    return [model for model in models if ": " not in model]


def averaged(scores: pd.DataFrame) -> pd.Series:
    """Each model's error, averaged over the horizons."""
    return scores.error.groupby("model", sort=False).mean()


def level(one: float, other: float) -> bool:
    return abs(one / other - 1) < CLOSE


def passed(tests: pd.DataFrame) -> pd.Series:
    return (tests.p < LEVEL) & (tests.skill > 0)


def judged(tests: pd.DataFrame, tries: int) -> pd.DataFrame:
    """Whether each ``skill``, with its two-sided ``uncorrected`` p-value, passes under each of the `RULES`."""
    if tests.empty:
        return tests
    factors = {"passes": tries, "passes_alone": 1, "passes_one_sided": 0.5}
    return tests.assign(**{rule: passed(tests.assign(p=tests.uncorrected * by)) for rule, by in factors.items()})


def one_by_one(losses: pd.DataFrame, theories: list[str]) -> pd.DataFrame:
    """Each theory against persistence by itself, as `judged`."""
    tests = pd.DataFrame(hindcast.compare(losses[[name, RIVAL]], RIVAL).loc[name] for name in theories)
    return judged(tests.rename(columns={"p": "uncorrected"}), len(theories))


def summarised(trials: pd.DataFrame) -> pd.DataFrame:
    """By rival, how the true model did over the simulated records."""
    if trials.empty:
        return pd.DataFrame(columns=["skill", *RULES], dtype=float)
    rivals = trials.assign(ahead=trials.skill > 0).groupby(level=0, sort=False)
    spread = {"low": rivals.skill.quantile(0.1), "high": rivals.skill.quantile(0.9), "records": rivals.size()}
    return rivals[["ahead", *RULES]].mean().assign(skill=rivals.skill.median(), **spread)


def tuned(trials: pd.DataFrame) -> tuple[float, float]:
    """The skill that is exceeded against the equal rival in 5% of records, and how often against persistence."""
    needed = trials.skill[EQUAL].quantile(1 - LEVEL)
    return needed, (trials.skill[RIVAL] > needed).mean()


def matched_by_cohorts(test: pd.DataFrame, error: pd.Series) -> bool:
    """Whether the life cycle is the best theory, level with Cohorts, and behind it without the assessed herring."""
    unaided = error[[SEEN, BLIND]].min()
    return test.error.idxmin() == OURS and level(error[OURS], error["Cohorts"]) and error["Cohorts"] < unaided


def onsets(chances: pd.DataFrame) -> pd.DataFrame:
    """By model, its chance (%) a year before each collapse and before the other years, and its Brier score."""
    began = chances.observed == 1
    table = 100 * chances[began].pivot(index="model", columns="year", values="forecast").rename(columns=str)
    table = table.reindex(chances.model.unique())
    table["Other years"] = 100 * chances[~began].groupby("model").forecast.mean()
    table["Brier score"] = ((chances.forecast - chances.observed) ** 2).groupby(chances.model).mean()
    return table.rename_axis(index="Model", columns=None)


def variants(forecasts: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """The error and CRPS of each model that has variants, as it entered and in each of them."""
    every = pd.concat([forecasts.assign(model=forecasts.model + ": As entered"), others])
    losses = {"Error": hindcast.losses(every), "CRPS": hindcast.losses(every, crps=True)}
    table = pd.DataFrame({name: loss.groupby("horizon").mean().mean() for name, loss in losses.items()})
    table.index = table.index.str.split(": ", expand=True).rename(["Model", "Variant"])
    varied = [model for model in forecasts.model.unique() if len(table.loc[model]) > 1]
    return table.loc[varied]


def gear_change(study: Study) -> gear.Change | None:
    """The change of gear that a reader's survey seems to have had, if any."""
    return gear.change(study.history.numbers) if study.origin == "own" and study.ages else None


@dataclass(frozen=True)
class Outlook:
    """The forecast beyond the record, and what has been reported since. Each table is by year."""

    draws: pd.DataFrame
    table: pd.DataFrame  # the median, the bands, and the chance of a collapse
    reports: pd.DataFrame
    implied: pd.DataFrame  # the totals that the reports would mean, from low to high


def outlook(study: Study, ahead: pd.DataFrame) -> Outlook:
    """A reported maturing stock becomes a total, at the highest and the lowest share that it has had since 1981."""
    draws = pd.DataFrame(np.stack(list(ahead.draws)), ahead.index)
    table = draws.quantile([0.5, 0.1, 0.9, 0.025, 0.975], axis=1).T
    table.columns = ["Median", "80% from", "80% to", "95% from", "95% to"]
    table["Chance of collapse (%)"] = 100 * (draws < study.history.collapse).mean(axis=1)
    if not study.sea or study.origin != "survey" or study.added:
        return Outlook(draws, table, pd.DataFrame(), pd.DataFrame())
    reports = data.published("later_surveys").reindex(table.index).dropna(how="all")
    maturing, revised = reports.maturing_biomass.dropna(), study.sea.revised.loc[study.counted_from :]
    share = revised.maturing_biomass / revised.total_biomass
    implied = pd.DataFrame({"low": maturing / share.max(), "high": maturing / share.min()})
    return Outlook(draws, table, reports, implied)
