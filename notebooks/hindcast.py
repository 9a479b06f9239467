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
# Each paper shows that its model can be made to fit the past. With enough parameters, so can almost any. A harder test
# is the same for all of them: stand in some past year, knowing only what was known then, and say what the stock will do
# next. This is a **hindcast**. Does any of the five explanations do better at it than a guess that needs no theory?

# %% [markdown] tags=["answer-here"]
# *The last cell computes the answer, and the book shows it here.*

# %% tags=["hide-input"]
from dataclasses import replace
from functools import partial

from capelin_lib import find_support, hindcast
from capelin_lib.page import Page

find_support()  # the folder `support` reads the inputs and draws
from support.hindcast import figures, inputs

# %% tags=["parameters", "hide-input"]
# The first year to forecast from.
first_origin: int = 2000
# Total biomass (million tonnes) below which a year counts as a collapse.
collapse_threshold: float = 1.0
# Random starting points for each of the predator–prey fits.
starts: int = 40
# Seed of every random draw.
seed: int = 0
# Which data to use. With auto it is the survey, if that can be had.
# One of: auto, survey, simulated.
data_mode: str = "auto"

# %% tags=["inputs", "hide-input"]
study = inputs.read(globals())  # checks the parameters above, and reads the data
page = Page("hindcast", origin=study.origin, numbered=True)
show = figures.Show(page, study)

# %% [markdown]
# ## The contestants
#
# The target is **total biomass** in the autumn survey, one, two and three years ahead. None of the papers makes such
# forecasts, and a model can teach us something without being able to. The forecasts here are our constructions from
# their models, so a poor score may be our fault and not the authors'.
#
# | Model | Refitted each year | How it reaches total biomass |
# |---|---|---|
# | [Delay](dde_delay.py), [Crowding](ode_crowding.py) | The rates for ages 1, 2 and 3 | Run each curve on; add them; scale up for the older ages |
# | [Nutation](nutation_cycles.py) | Survival, and two waves in recruits per spawner | Step the last survey through the stock matrix; multiply by mean weights |
# | [Maturation](maturation_markov.py) | Yearly maturation curves, three clusters and their chain | Run the chain on; each state stands for its mean biomass |
# | [Causality](mar_rpc.py) | An autoregression with cod, herring spawning biomass and Kola temperature | Put total biomass in the place of one age |
#
# A forecaster is just a function of the record so far and the number of years ahead. `partial` fixes its other settings.

# %%
first = {1: 1990, 2: 1989, 3: 1990}  # the year in which the papers start each age
cycle = partial(hindcast.predator_and_prey, first_years=first, starts=starts, seed=seed)
theories = {
    "Delay": cycle,
    "Crowding": partial(cycle, delay=False),
    "Nutation": partial(hindcast.cyclic_recruitment, periods=[6.2, 18.6], spawning_age=3),
    "Maturation": partial(hindcast.maturation_states, age=3, seed=seed),
    "Causality": partial(hindcast.multivariate, ages=[1, 2, 3], abiotic=["temperature"]),
}

# %% [markdown]
# Is an error of a million tonnes good or bad? We cannot say until we know how well one can do with no theory at all.
# So four simple rules, the **baselines**, enter too. A theory earns its keep as a forecaster only if it beats them.

# %%
baselines = {
    "Persistence": hindcast.persistence,  # every year will be like the last
    "Mean": hindcast.historical_mean,  # every year will be average
    "AR(2)": hindcast.ar2,  # log biomass follows from its last two years
    "Cohorts": hindcast.cohort_survival,  # age the fish just counted; add median recruits
}

# %% [markdown]
# The year in which we stand is the **origin**. At each one, `rolling` cuts off the record, refits every model to what
# is left, and asks for three years. In the figure a perfect forecast would lie along the black line. Look at the
# turning points. Does a model see a fall coming, or only follow it down?

# %%
origins = page.progress(range(first_origin, study.total.index[-1]), "Refitting")
forecasts = hindcast.rolling(study.history, theories | baselines, origins)
show.forecasts(forecasts)

# %% [markdown]
# Two habits are built into our forecasters. Delay and Crowding continue a curve fitted through many years, and take no
# notice of how far it missed the latest survey, so their lines can leave the data with a jump. And a chain of states
# soon forgets where it started, which leaves Maturation with little more than the mean. Compare it with Mean's panel.
# Both draw on the years before 1983, whose large estimates two of the papers distrust.
#
# ## Who wins?
#
# We score a model by its mean absolute error: how far it missed, on average, in either direction. **Skill** is the
# share of persistence's error that it saves. A skill of 1 is perfect, 0 is no better than saying "like last year", and
# below 0 is worse. Expect persistence to be hard to beat one year ahead, and easier later, when the stock has moved on.
#
# Another run of years would have given other scores. How different? One bad forecast tends to follow another, and
# forecasts from neighbouring origins cover the same years, so twenty origins hold far fewer than twenty pieces of
# evidence. `score` counts them as about four, and judges the noise from the slowest swings in the errors, which do not
# average away. The intervals come out wide, and [simulation shows that they must](calibration.py).

# %%
scores = hindcast.score(forecasts, "Persistence")
show.skill(scores)

# %% [markdown]
# ### One test
#
# With so many dots to choose from, anyone can find a winner. A fair test leaves no choices to be made after the
# errors are in, so ours has three rules.
#
# - **One rival.** It is persistence, the usual yardstick of a forecast. It has nothing to fit or tune, and any yearly
#   series allows it. We do not take the baseline that did best, because part of its lead is luck.
# - **One score.** We average the error over the three **horizons**: one, two and three years ahead.
# - **Five tries.** Five theories have five chances of a fluke, so each p-value is multiplied by five.
#
# A large p-value does not say that a theory is no better. To see what is still possible, read its interval.

# %%
losses = hindcast.losses(forecasts)  # a row for each horizon and origin
test = hindcast.compare(losses[[*theories, "Persistence"]], "Persistence")
show.contest(test, scores)

# %% [markdown]
# A model can also score well for a reason that is no part of its theory. Causality knows the stock's own past as well
# as cod, herring and temperature. Take those three away, and see how much it loses.

# %%
alone = replace(study.history, covariates=None)
bare = hindcast.rolling(alone, {"Alone": hindcast.multivariate}, forecasts.origin.unique())
show.without_covariates(hindcast.score(bare, "Alone"), test)

# %% [markdown]
# ### Age by age
#
# A total can hide where the skill comes from. Most of next year's older fish have already been counted, a year younger.
# A model that starts from the last survey has that advantage, and a curve fitted through decades does not. But next
# year's age 1 is in no survey of ours yet, and that is where a theory of recruitment should shine. Nutation and Cohorts
# age the counted fish in the same way, so they can differ only in the first column.

# %%
by_age = {age: hindcast.score(forecasts, "Persistence", target=age) for age in (1, 2, 3)}
show.by_age(by_age)

# %% [markdown]
# ### Calling a collapse
#
# A manager may care less about the tonnage than about whether the stock will be under the threshold. Some models give a
# probability for that. The **Brier score** is the mean squared gap between the probability and what happened, counted
# as 1 or 0. Zero is perfect, and always saying 50% scores 0.25. Persistence is always certain, so it pays in full for
# each mistake. The rival here is Mean, which gives the share of past years that were collapses.

# %%
show.brier(hindcast.score(forecasts, "Mean", target="collapse"))

# %% [markdown]
# Be careful with a good score. It rewards saying that a collapse will go on as much as saying that one will begin, and
# only the second would be a warning. So pick out the first year of each collapse. Did any model see it a year ahead?

# %%
low = study.total < study.history.collapse
onsets = low.index[low & ~low.shift(fill_value=True)]
next_year = forecasts[(forecasts.target == "total") & (forecasts.horizon == 1)]
show.onsets(next_year[next_year.year.isin(onsets)])

# %% [markdown]
# ## What leaks regardless
#
# No model sees a later row of data. The project's tests check that, by scrambling the later years and finding every
# forecast unchanged. Even so, the contest is kinder than real life, because hindsight gets in by other doors.
#
# - **Cod and herring come from assessments made after 2020.** Each past year was re-estimated from catches taken since,
#   so the causality model knows its covariates better than anyone did at the time.
# - **The record is today's.** Old surveys may have been corrected, and a year's mean temperature includes
#   the months after the autumn survey.
# - **Four of the five papers were written after most of these years.** Their form, their first year and their bounds
#   were chosen by people who had seen the outcome.
#
# ## The printed models, run on
#
# One test leaks less. Freeze each model as its paper left it, and run it past the end of the paper's data, beside two
# baselines frozen in the same year. We take the nutation paper's recruitment equation as it was meant, with our survival
# rates. The causality paper prints no coefficients, so our own fit up to 2015 takes its place. Watch what happens to
# the right of each dotted line, in years that the authors could not have seen.

# %%
paths = {}
for name, end in inputs.LAST_SURVEY.items():
    model = partial(theories[name], **study.printed[name])
    rivals = {"The model": model} | {key: baselines[key] for key in ("Mean", "Persistence")}
    made = hindcast.rolling(study.history, rivals, [end], steps=study.last_year - end)
    totals = made[made.target == "total"]
    paths[name] = totals.pivot(index="year", columns="model", values="forecast")
show.frozen(paths)

# %% [markdown]
# The survey comes in [two vintages](survey_data.py), and only the later one goes beyond 2019. We score against each
# apart, and once more on just the years after the paper appeared. Compare along a row, since the rows cover different
# years.

# %%
misses = {}
for name, path in paths.items():
    for vintage, survey in study.vintages(name).items():
        if len(gaps := path.sub(survey, axis=0).dropna()):
            misses[name, vintage] = gaps.abs()
show.misses(misses)

# %% [markdown]
# A few years, one of them the incomplete survey of 2022, can settle little. Causality only drifts back
# towards the mean, as almost any autoregression would. The nutation model has a longer record, but no ceiling, so
# once it grows it grows for ever. Its own chapter has [a kinder test](nutation_cycles.py).
#
# None of this refutes an explanation. A mechanism can be real and still forecast badly, if chance or a noisy survey
# drowns it. But a good fit to the past is weak evidence for a theory, until it has done better than a simple rule.

# %% tags=["answer"]
show.answer(test, scores)
