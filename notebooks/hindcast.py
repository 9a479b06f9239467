# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # One test for all five
#
# Each paper shows that its model can be made to fit the past. With enough parameters, so can almost any. A harder
# test is the same for all of them: stand in some past year, knowing only what was known then, and say what the stock
# will do next. Does any of the five explanations do better than a guess that needs no theory?

# %% [markdown] tags=["answer-here"]
# *The answer is computed in the last cell.*

# %% [markdown]
# None of the papers makes such forecasts, and a model can teach something without being able to. The forecasts here are
# our constructions from their models, and not their authors'.
#
# ## Parameters

# %% tags=["hide-input"]
from functools import partial
from typing import Literal

import pandas as pd

from capelin_lib import cycles, data, hindcast, plots, require
from capelin_lib import predator_prey as pp
from capelin_lib.page import Page, listed, tally

# %% tags=["parameters"]
# The first year to forecast from.
first_origin: int = 2000
# Total biomass (million tonnes) below which a year counts as a collapse.
collapse_threshold: float = 1.0
# Random starting points for each of the predator–prey fits.
starts: int = 40
# Seed of every random draw.
seed: int = 0
# The real survey, a made-up stock, or the survey if it can be had.
data_mode: Literal["auto", "survey", "simulated"] = "auto"

# %% tags=["inputs", "hide-input"]
require(
    1999 <= first_origin <= 2011,
    "first_origin must be from 1999 to 2011, to leave years to fit and to score.",
)
require(
    collapse_threshold > 0 and starts >= 1 and seed >= 0,
    "Use a positive threshold and starts, and a seed from 0.",
)
sea = data.load(data_mode)
covariates = pd.DataFrame(
    {
        "cod": sea.cod_biomass.sum(axis=1),
        "herring": sea.herring.spawning_biomass,
        "temperature": sea.kola_temperature,
    }
)
in_million_tonnes = sea.length_age.assign(weight=sea.length_age.weight / 1000)
history = hindcast.History(in_million_tonnes, collapse_threshold, sea.catches, covariates)
total = sea.total_biomass

# %% tags=["remove-input"]
page = Page("hindcast", origin=sea.origin)

# %% [markdown]
# ## The contestants
#
# The common target is **total biomass** in the autumn survey, one, two and three years ahead.
#
# | Model | Refitted at each origin | How it reaches total biomass |
# |---|---|---|
# | [Delay](dde_delay.py), [Crowding](ode_crowding.py) | The rates for ages 1, 2 and 3, from 1990 (1989 for age 2) | Run each curve on; add them; scale up for the older ages |
# | [Nutation](nutation_cycles.py) | Survival, and waves of 6.2 and 18.6 years in recruits per spawner | Step the last survey through the stock matrix; multiply by mean weights |
# | [Maturation](maturation_markov.py) | Yearly ogives, three clusters and their chain | Run the chain on; each state stands for its mean biomass |
# | [Causality](mar_rpc.py) | An autoregression with cod and the stand-ins for herring and temperature | Put total biomass in the place of one age |
# | Persistence | Nothing | Every year will be like the last |
# | Mean | The mean | Every year will be average |
# | AR(2) | Two coefficients | Log biomass follows from its last two years |
# | Cohorts | Mean survival at age | Age the fish just counted; add median recruits; multiply by mean weights |

# %%
first_years = {1: 1990, 2: 1989, 3: 1990}
cycle = partial(
    hindcast.predator_and_prey, first_years=first_years, starts=starts, seed=seed
)
theories = {
    "Delay": cycle,
    "Crowding": partial(cycle, delay=False),
    "Nutation": partial(hindcast.cyclic_recruitment, periods=[6.2, 18.6], spawning_age=3),
    "Maturation": partial(hindcast.maturation_states, age=3, seed=seed),
    "Causality": partial(hindcast.multivariate, ages=[1, 2, 3], abiotic=["temperature"]),
}
baselines = {
    "Persistence": hindcast.persistence,
    "Mean": hindcast.historical_mean,
    "AR(2)": hindcast.ar2,
    "Cohorts": hindcast.cohort_survival,
}

# %% [markdown]
# At each **origin**, `rolling` cuts the record off at that year before any model sees it. The test suite proves that
# this works, by scrambling the later years and finding every forecast unchanged.

# %%
origins = range(first_origin, total.index[-1])
forecasts = hindcast.rolling(
    history, theories | baselines, page.progress(origins, "Refitting")
)

# %% tags=["hide-input"]
colours = dict.fromkeys(theories, plots.PAPER) | dict.fromkeys(baselines, plots.OURS)
totals = forecasts[forecasts.target == "total"]
figure, grid = plots.panels(3, 3, height=6.0, sharex=True, sharey=True)
for axes, (model, rows) in zip(grid.flat, totals.groupby("model", sort=False), strict=True):
    for origin, path in rows.groupby("origin"):
        axes.plot(
            [origin, *path.year],
            [total[origin], *path.forecast],
            color=colours[model],
            linewidth=1,
            alpha=0.8,
        )
    plots.observed(axes, total.loc[first_origin - 2 :], markersize=2.5, linewidth=1.3)
    axes.set_title(model, color=colours[model])
for place in range(3):
    grid[place, 0].set_ylabel("Biomass (Mt)")
    grid[-1, place].set_xlabel("Year")
page.figure(
    figure,
    "Every forecast, as a line that leaves the survey (black) at its origin and runs for three years. The papers' models are orange, and the baselines purple.",
    alt="Nine panels, each with the observed biomass and short forecast lines branching from it.",
)
clipped = totals.groupby("model", sort=False).clipped.sum()
page.say(f"""
    So that one runaway cannot decide the contest, every forecast is held between zero and the highest biomass seen so far.
    Of each model's {3 * len(origins)} forecasts, that changed: {listed(f"{count} for {model}" for model, count in clipped[clipped > 0].items())}.
""")
page.table(
    forecasts.drop(columns="observed")
    .query("target == 'total'")
    .drop(columns="target")
    .reset_index(drop=True),
    "Every forecast of total biomass (Mt).",
    name="forecasts",
    fold=True,
)

# %% [markdown]
# ## Who wins?
#
# The score is the mean absolute error. **Skill** is the share of persistence's error that a model saves: 1 is perfect,
# 0 is no better than "like last year", and below 0 is worse. The intervals come from resampling the origins in blocks
# of four years.

# %%
scores = hindcast.score(forecasts, "Persistence", seed=seed)


# %% tags=["hide-input"]
def ahead_by(horizon):
    return f"{horizon} year{'s' * (horizon > 1)} ahead"


figure, grid = plots.panels(1, 3, height=3.2, sharex=True, sharey=True)
for horizon, axes in enumerate(grid, start=1):
    rows = scores.loc[horizon].loc[list(colours)]
    axes.axvline(0, color=plots.MUTED, linewidth=0.8)
    axes.hlines(rows.index, rows.low, rows.high, colors=list(colours.values()))
    axes.scatter(rows.skill, rows.index, c=list(colours.values()), zorder=3)
    axes.set(title=ahead_by(horizon), xlabel="Skill")
grid[0].invert_yaxis()
page.figure(
    figure,
    "Skill against persistence in forecasting total biomass, with 95% intervals. Further right is better.",
    alt="For three horizons, each model's skill as a dot with an interval.",
)
errors = scores.error.unstack("horizon").loc[list(colours)]
page.table(
    errors.rename(columns=ahead_by).rename_axis(index="Model", columns=None),
    "Mean absolute error in total biomass (Mt).",
    name="errors",
    digits=".2f",
)
page.table(scores.reset_index(), "All the scores.", name="skill", digits=".2f", fold=True)

sentences, clear_wins = [], 0
for horizon in errors:
    theory, baseline = (
        errors.loc[list(group), horizon].idxmin() for group in (theories, baselines)
    )
    duel = hindcast.score(forecasts, baseline, seed=seed).loc[horizon, theory]
    clear_wins += duel.low > 0
    margin = (
        "a clear margin" if duel.low > 0 or duel.high < 0 else "a margin within the noise"
    )
    level = abs(errors.loc[theory, horizon] - errors.loc[baseline, horizon]) < 0.05
    winner, loser = (theory, baseline) if duel.skill > 0 else (baseline, theory)
    sentences.append(
        f"- **{ahead_by(horizon)}:** {winner} ({errors.loc[winner, horizon]:.2f} Mt) {'draws with' if level else 'beats'} "
        f"{loser} ({errors.loc[loser, horizon]:.2f} Mt){'' if level else f', by {margin}'}."
    )
page.say(
    "The best of the papers' models against the best baseline, where a gap under 0.05 Mt is a draw:\n\n"
    + "\n".join(sentences)
)
sure = [
    f"{model} at {horizon} year{'s' * (horizon > 1)}"
    for horizon, model in scores.index[scores.low > 0]
]
page.say(f"""
    Against persistence alone, the intervals that lie wholly above zero are: {listed(sure)}. With
    {len(scores) - len(errors.columns)} intervals, one could do so by luck.
""")

# %% [markdown]
# ### Age by age
#
# Most of next year's older fish have already been counted, a year younger. A model that looks at the last survey has that
# advantage; a curve fitted through decades does not.

# %% tags=["hide-input"]
by_age = pd.DataFrame(
    {
        f"Age {age}": hindcast.score(
            forecasts, "Persistence", target=age, seed=seed
        ).skill.loc[1]
        for age in (1, 2, 3)
    }
)
page.table(
    by_age.reindex(list(colours)).dropna().drop("Persistence").rename_axis("Model"),
    "Skill one year ahead in biomass at age, for the models that have ages.",
    name="skill_by_age",
    digits=".2f",
)

# %% [markdown]
# ### Calling a collapse
#
# Some models give a probability that the stock will be under the threshold. The **Brier score** is the mean squared gap
# between that probability and what happened (1 or 0). Zero is perfect, and always saying 50% scores 0.25.

# %% tags=["hide-input"]
brier = hindcast.score(forecasts, "Mean", target="collapse", seed=seed)
cells = brier.apply(
    lambda row: f"{row.error:.2f} (skill {row.low:z.1f} to {row.high:z.1f})".replace(
        "-", "−"
    ),
    axis=1,
)
cells.loc[:, "Mean"] = brier.error.xs("Mean", level="model").map("{:.2f}".format).to_numpy()
page.table(
    cells.unstack("horizon")
    .reindex(list(colours))
    .dropna()
    .rename(columns=ahead_by)
    .rename_axis(index="Model", columns=None),
    "Brier scores. In brackets is the 95% interval of the skill against always giving the historical share of collapses (Mean).",
    name="brier",
)
collapses = total.loc[first_origin + 1 :] < collapse_threshold
page.say(f"""
    These rest on {collapses.sum()} years of collapse, in {(collapses & ~collapses.shift(fill_value=False)).sum()} episodes.
    One year ahead, the lowest score is that of {brier.error.loc[1].idxmin()}.
""")

# %% [markdown]
# ## What leaks regardless
#
# No model sees a later row of data, but the test is still kinder than real life.
#
# - **Cod and herring come from assessments made after 2020.** Each past year was re-estimated from catches taken since, so
#   the causality model knows its covariates better than anyone did at the time.
# - **The survey file is its latest version.** Old years may have been corrected, and a year's mean temperature includes
#   the months after the autumn survey.
# - **Four of the five papers were written after most of these years.** Their form, their first year and their bounds
#   were chosen by people who had seen the outcome.
#
# ## The printed models, since
#
# One test leaks less. Freeze each model as its paper left it, and run it past the end of the paper's data. We take
# the nutation paper's recruitment equation as meant, with our survival rates. The causality paper prints no fitted
# coefficients, so it is represented by our own fit up to 2015.


# %% tags=["hide-input"]
def printed_fits(chapter):
    return {
        age: pp.evaluate(
            sea.biomass[age].loc[row.first_year : row.last_year],
            pp.Rates(*row[list("abcdeh")]),
            row.prey0,
            row.get("delay", 0.0),
        )
        for age, row in data.published(f"{chapter}_table1").iterrows()
    }


row = data.published("nutation_cycles_equations").loc[20]
waves = cycles.Harmonics(
    row.level,
    [6.2, 18.6],
    [abs(row.amplitude_short), abs(row.amplitude_long)],
    [row.phase_short, row.phase_long],
    1900,
    log=True,
)
frozen = {  # the last survey that the paper used, the year that it appeared, and its model
    "Delay": (2018, 2021, partial(cycle, printed=printed_fits("dde_delay"))),
    "Crowding": (2018, 2020, partial(cycle, printed=printed_fits("ode_crowding"))),
    "Nutation": (2000, 2002, partial(theories["Nutation"], printed=waves)),
    "Maturation": (
        2019,
        2021,
        partial(theories["Maturation"], printed=data.published("maturation_markov_table1")),
    ),
    "Causality": (2015, 2018, theories["Causality"]),
}
vintages = {"Length–age file": total, "2023 re-estimate": sea.revised.total_biomass}
last = max(survey.index[-1] for survey in vintages.values())
figure, grid = plots.panels(2, 3, height=4.6, sharey=True)
rows = {}
for axes, (model, (end, appeared, forecaster)) in zip(
    grid.flat, frozen.items(), strict=False
):
    made = hindcast.rolling(
        history,
        {
            model: forecaster,
            "Mean": hindcast.historical_mean,
            "Persistence": hindcast.persistence,
        },
        [end],
        steps=last - end,
    )
    paths = made[made.target == "total"].pivot(
        index="year", columns="model", values="forecast"
    )
    afterwards = {
        "The same, after publication": sea.revised.total_biomass.loc[appeared + 1 :]
    }
    for vintage, survey in (vintages | afterwards).items():
        if len(miss := paths.sub(survey, axis=0).dropna().abs()):
            rows[model, vintage] = {
                "Years": "–".join(dict.fromkeys(map(str, miss.index[[0, -1]]))),
                "The model": miss[model].mean(),
                "Mean": miss["Mean"].mean(),
                "Persistence": miss["Persistence"].mean(),
            }
    axes.plot(paths[model], color=plots.PAPER, label="The frozen model")
    axes.plot(
        vintages["2023 re-estimate"].loc[end - 3 :],
        "o-",
        color=plots.OTHER,
        linewidth=1,
        label="2023 re-estimate",
    )
    plots.observed(axes, total.loc[end - 3 :], label="Length–age file", markersize=2.5)
    axes.axvline(appeared, color=plots.MUTED, linestyle=":", label="The paper appears")
    axes.set(title=model, xlabel="Year", ylim=(0, 1.05 * total.max()))
grid[0, 0].set_ylabel("Biomass (Mt)")
grid[1, 0].set_ylabel("Biomass (Mt)")
grid[-1, -1].set_axis_off()
grid[-1, -1].legend(*grid[0, 0].get_legend_handles_labels(), loc="center")
page.figure(
    figure,
    "Each model, frozen at the end of its paper's data, against both vintages of the survey. Forecasts are held under the highest biomass seen.",
    alt="Five panels of a frozen forecast against later surveys.",
)
since = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Model", "Vintage"])
page.table(
    since,
    "Mean absolute error (Mt), beside two baselines frozen in the same year. The vintages are scored apart and never joined.",
    name="frozen",
    digits=".2f",
)
latest = since.xs("2023 re-estimate", level="Vintage")
ahead = latest.index[latest["The model"] < latest[["Mean", "Persistence"]].min(axis=1)]
page.say(f"""
    Against the re-estimate, both baselines are beaten by {tally(len(ahead), len(latest))} frozen models{f": {listed(ahead)}" * bool(len(ahead))}.
    A few years, one of them the incomplete survey of 2022, can settle little. The nutation model has no ceiling, so
    once it grows it grows for ever; its own chapter has [a kinder test](nutation_cycles.py).
""")

# %% tags=["answer"]
best = errors[1].idxmin()
best_theory = errors.loc[list(theories), 1].idxmin()
lead = errors.loc[list(baselines)].min() - errors.loc[list(theories)].min()
naive_wins = int((lead < 0.05).sum())  # under 0.05 Mt apart is a draw
page.answer(
    f"A forecast that needs no theory matches or beats the best of the five at {tally(naive_wins, len(errors.columns))} horizons"
    + (f", and a paper's model is clearly ahead at {clear_wins}." if clear_wins else "."),
    f"Over {len(origins)} origins, one year ahead, the best forecast ({best}) misses by {errors.loc[best, 1]:.2f} Mt on average"
    + f", and the best of the five, {best_theory}, by {errors.loc[best_theory, 1]:.2f} Mt"
    * (best != best_theory)
    + f". Saying “like last year” misses by {errors.loc['Persistence', 1]:.2f} Mt. With so few collapses, the intervals are wide.",
    values=errors[1].add_prefix("error of ").to_dict(),
)
