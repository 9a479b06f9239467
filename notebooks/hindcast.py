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
# next. This is a **hindcast**. Does any of the five explanations, or our own [life cycle](life_cycle.py), do better at
# it than a guess that needs no theory?

# %% [markdown]
# **You will learn** to score forecasts against a simple rule, and to ask whether a test could have been won.
# **You need** means, intervals and p-values, but none of the other chapters.

# %% tags=["hide-input"]
from dataclasses import replace
from functools import partial, wraps
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from capelin_lib import find_support, hindcast
from capelin_lib.page import Page, number

find_support()  # the folder `support` reads the inputs and draws
from support.hindcast import analysis, answer, figures, inputs, problem

# %% tags=["parameters", "hide-input"]
# The first year to forecast from. None takes 2000 for the survey, and for your own
# stock the middle of its record, or a later year if that would give over 20 origins.
# A year that you choose may leave up to 60.
first_origin: Optional[int] = None
# The stock under which a year counts as a collapse. None takes 1 million tonnes for
# the survey, and for your own stock 40% of its mean up to the first origin.
collapse_threshold: Optional[float] = None
# Random starting points for each of the predator–prey fits, up to 200.
starts: int = 40
# Seed of every random draw.
seed: int = 0
# Which data to use. With auto it is the survey, if that can be had.
# One of: auto, survey, simulated.
data_mode: str = "auto"
# Later surveys of Barents Sea capelin, by age or by length and age.
survey_file: str = ""
# Your own yearly table, of biomass or of numbers at age, in place of the survey.
data_file: str = ""
# Its column of biomass, if you have no numbers at age.
column: str = ""
# Its columns of numbers, for successive ages. Empty takes any named like age1 or n1.
# There may be up to 40 ages, and years times ages may be up to 4,000.
age_columns: list[str] = []
# Whether the oldest age in the file is a plus group, which is then left out.
plus_group: bool = False
# Its columns of mean weight at the same ages, if it has them.
weight_columns: list[str] = []
# A file of weights at age, if they are kept apart. Its ages are read from their names.
weight_file: str = ""
# Its columns for Causality to use, and for the life cycle's recruits.
covariates: list[str] = []
# A yearly table of covariates, if they are kept apart. Unless named, up to seven are used.
# On the survey each enters the contest, or extends our series of the same name.
covariate_file: str = ""
# How many years before the recruits are counted a covariate acts on them, up to 30.
recruit_lag: int = 1
# The unit of your biomass, for labels.
unit: str = ""
# The sheet of your file, if several hold a table.
sheet: str = ""
# Its decimal mark, a point or a comma, if that is in doubt.
decimal: str = ""
# Its column of years, by name or number.
year_column: str = ""
# Its codes for a missing value, such as -999.
missing: list[str] = []
# The stock to take from a table of several, as north or area=4.
stock: str = ""
# Whether to turn twelve months into one yearly column, called mean.
monthly_mean: bool = False

# %% tags=["inputs", "hide-input"]
study = inputs.read(globals())  # checks the parameters above, and reads the data
page = Page("hindcast", origin=study.origin, numbered=True)
show = figures.Show(page, study)
show.how_read(globals())

# %% [markdown]
# ## In brief

# %% tags=["answer-here"]
page.answer_here()  # choose Run → Run All Cells, and the answer appears here

# %% [markdown]
# ## The contest
#
# The target is the **total stock** that the survey finds, one, two and three years ahead. None of the papers makes such
# forecasts, and a model can teach us something without being able to. We built these six **theories** from the models,
# so a poor score may be our fault and not the authors'.
#
# | Theory | How it goes on from the latest survey |
# |---|---|
# | [Delay](dde_delay.py), [Crowding](ode_crowding.py) | The stock grows or shrinks as a fitted cycle of predator and prey does |
# | [Nutation](nutation_cycles.py) | The counted fish grow older, and the number of **recruits**, or new young fish, per spawner follows two waves |
# | [Maturation](maturation_markov.py) | A Markov chain of states says how many fish leave to spawn, and a median number of recruits joins the rest |
# | [Causality](mar_rpc.py) | The stock and other series, its **covariates**, are each predicted from the recent years of all of them |
# | [Life cycle](life_cycle.py) | The counts are corrected for **observation error**, the survey's miscounting, and carried forward. Recruitment depends on a covariate and on the last year's recruitment |


# %% tags=["hide-input"]
def limited(model, *, since=0, to=()):
    """Hide from a model the years that are not trusted, and others' covariates."""

    @wraps(model)  # so that it takes the same options
    def forecaster(history, steps, **options):
        known = replace(history.since(since), covariates=history.covariates[list(to)])
        return model(known, steps, **options)

    return forecaster


def life_cycle(lags):
    settings = {"ages": study.ages, "mature_length": study.mature_length, "seed": seed}
    model = partial(hindcast.whole_life, lags=lags, **settings)
    return limited(model, since=study.counted_from, to=lags)


# %% tags=["hide-input"]
fitting = {"first_years": study.first_years, "starts": starts, "seed": seed}
cycle = partial(hindcast.predator_and_prey, **fitting)
waves = {"periods": [6.2, 18.6], "spawning_age": study.spawning_age}
chain = partial(hindcast.maturation_states, age=3, seed=seed)
mar = partial(hindcast.multivariate, ages=study.scored_ages, abiotic=study.abiotic)
theories = {
    "Delay": partial(cycle, start="survey"),
    "Crowding": partial(cycle, start="survey", delay=False),
    "Nutation": partial(hindcast.cyclic_recruitment, **waves),
    "Maturation": limited(partial(chain, start="survey"), since=study.trusted_from),
    "Causality": limited(mar, since=study.covered_from, to=study.covariates),
    "Life cycle": life_cycle(study.lags),
}
theories |= {name: life_cycle(lags) for name, lags in study.explanations.items()}

# %% tags=["hide-input"]
# A model with covariates is also run with fewer of them, or with others.
lives = {name: life_cycle(lags) for name, lags in study.other_lags.items()}
variants = {("Life cycle", name): model for name, model in lives.items()}
for name, series in study.other_covariates.items():
    abiotic = [each for each in study.abiotic if each in series]
    needs_ages = ("Causality", name) in study.unaided  # only those are scored by age
    model = mar if needs_ages else partial(hindcast.multivariate, abiotic=abiotic)
    variants["Causality", name] = limited(model, since=study.covered_from, to=series)
# These do without the help of hindsight, and will stand beside the contestants.
unaided = {": ".join(key): variants.pop(key) for key in study.unaided}

# %% tags=["hide-input"]
baselines = {
    "Persistence": hindcast.persistence,
    "Mean": limited(hindcast.historical_mean, since=study.trusted_from),
    "AR(2)": hindcast.ar2,
    "Cohorts": hindcast.cohort_survival,
}
models, refused = analysis.allowed(study, theories | baselines)
show.contestants(refused)

# %% [markdown]
# The year in which we stand is the **origin**. At each one, `rolling` cuts off the record, refits every model to what
# is left, and asks for three years.


# %%
# Takes about 15 s.
def hindcasts(models):
    origins = page.progress(study.origins, "Refitting")
    return hindcast.rolling(study.history, models, origins, draws=2000)


every = hindcasts(models | unaided)
forecasts = every[every.model.isin(models)]
show.forecasts(forecasts)

# %% [markdown]
# Are these forecasts good or bad? To say, we must know how well one can do with no theory at all. So four simple
# rules, the **baselines**, enter too.
#
# - **Persistence** is the forecast of “no change”: every year will be like the last.
# - **Mean** says that every year will be average.
# - **AR(2)** regresses the logarithm of the stock on its own last two years.
# - **Cohorts** carries forward each **year class**, the fish hatched in one year, at the usual survival for its age. It
#   adds a median number of recruits.
#
# Move the slider through them. Could you tell the last two from a theory?

# %%
show.explore(forecasts)

# %% [markdown]
# ## Who wins?
#
# We score a model by its mean absolute error: how far it missed, on average, in either direction. **Skill** is the
# share of persistence's error that it saves. A skill of 1 is perfect, 0 is no better than “no change”, and below 0 is
# worse. Here is persistence's error by hand. It is just the average size of a year's change.

# %%
this_year = study.total.loc[study.origins]
next_year = study.total.reindex(this_year.index + 1)
miss = np.nanmean(abs(next_year.to_numpy() - this_year.to_numpy()))

# The same for every model, one, two and three years ahead.
scores = hindcast.score(forecasts, "Persistence")

figure, axes = plt.subplots(figsize=(7.6, 3), layout="constrained")
axes.plot(next_year, "o-", color="black", label="What happened")
axes.plot(next_year.index, this_year, "o", color="grey", label="“No change”")
axes.vlines(next_year.index, this_year, next_year, color="grey", linestyle=":")
axes.set(xlabel="Year", ylabel=f"Stock{show.unit}", ylim=0)
figure.legend(loc="outside upper center", ncols=2)
caption = "Persistence, one year ahead. Its error is the mean length of the dotted lines."
page.figure(figure, caption, alt="Forecasts trail the stock by a year.", name="by_hand")
show.by_hand(miss, scores)

# %% [markdown]
# But we picked that model after seeing the errors. With so many models and scores to choose from, anyone can
# find a winner. A fair test leaves no choices to be made afterwards, so ours has three rules.
#
# - **One rival.** It is persistence, which has nothing to fit or tune. We do not take the baseline that did best,
#   because part of its lead is chance.
# - **One score.** We average the error over the three **horizons**: one, two and three years ahead.
# - **Every try counts.** Each theory is another chance of a fluke, so each p-value is multiplied by their number. This
#   is the Bonferroni correction. The test is also two-sided: it looks for a worse model as well as a better one.
#
# Another run of years would have given other scores. How different? The errors have **autocorrelation**: one bad
# forecast tends to follow another, and forecasts from neighbouring origins cover the same years. So twenty origins hold
# far fewer than twenty pieces of evidence, and `compare` counts them as about four. The intervals come out wide, and
# [simulation shows that they must](calibration.py).

# %%
losses = hindcast.losses(forecasts)  # a row for each horizon and origin
entered = [name for name in theories if name in models]
test = hindcast.compare(losses[[*entered, "Persistence"]], "Persistence")
mean_error = analysis.averaged(scores)  # over the three horizons
show.contest(test, mean_error)

# %% [markdown]
# Ecologists often find that a simple rule is hard to beat. In 5,273 series of Swedish bird counts, for example, simple
# models forecast better on average than complex ones ([Chevalier and Knape, 2020](../book/references.md#The-forecast-test)).

# %% [markdown]
# ## Does a model know how little it knows?
#
# One number is half a forecast. So each model also gave a whole distribution, as 2,000 equally likely **draws**, from
# what was known at its origin. The life cycle and the two autoregressions have models of their own errors. Mean draws
# from past years. The others spread their forecast by how far they would have missed in the past.
#
# The **continuous ranked probability score**, or CRPS, judges the distribution $X$ against the outcome $y$:
#
# $$\mathrm{CRPS} = \mathrm{E}\,|X - y| - \tfrac12\,\mathrm{E}\,|X - X'|,$$
#
# where $X'$ is a second draw. It is the absolute error, less a credit for admitting uncertainty, and nothing scores better
# in the long run than the true distribution. Try it on simulated outcomes that have a standard deviation of 1.

# %%
outcomes, first, second = np.random.default_rng(seed).normal(size=(3, 100_000))
crps = {
    spread: np.mean(abs(spread * first - outcomes) - abs(spread * (first - second)) / 2)
    for spread in (0, 1, 3)
}
show.crps_by_hand(crps)

# %% [markdown]
# A second check is **coverage**. An 80% interval should hold the outcome four times in five. If it does so less often
# the model is too sure of itself, and if more often, too vague.

# %%
totals = every[every.target == "total"].dropna(subset="observed")
off_centre = (totals["rank"] - 0.5).abs()  # the rank is the share of draws below
inside = pd.DataFrame({level: off_centre <= level / 200 for level in (50, 80, 95)})
coverage = inside.groupby(totals.model).mean()
sharpness = hindcast.compare(hindcast.losses(every, crps=True), "Persistence")
every_error = analysis.averaged(hindcast.score(every, "Persistence"))
show.distributions(sharpness, coverage, every_error)

# %% [markdown]
# ## Calling a collapse
#
# A manager may care less about the tonnage than about a warning. The share of a model's draws that fall under the
# **collapse threshold** is its chance of a collapse. The **Brier score** is the mean squared gap between that chance and what
# happened, counted as 1 or 0. Zero is perfect, and always saying 50% scores 0.25.
#
# To say that a collapse will go on is no warning. So we keep only the origins at which the stock was above the
# threshold, and score the **onset** alone. A useful model gives a high chance a year before a collapse, and a low one before the other years.

# %%
above = study.total.index[study.total >= study.history.collapse]
chances = every[(every.target == "collapse") & (every.horizon == 1)]
chances = chances[chances.origin.isin(above)].dropna(subset="observed")
onsets = analysis.onsets(chances)
show.onsets(onsets, chances.origin.nunique())

# %% [markdown]
# ## Beyond the record
#
# In a hindcast, we who build the models know what came next. The cleanest test is of years that are not in the data.
# So we **freeze** the life cycle at the end of the record, and never refit it. If the survey has since been
# re-estimated, the frozen model reads that later edition, or [vintage](survey_data.py), and goes on from its end. If you
# add later surveys in `survey_file`, it goes on from each of them in turn, and is scored against them beside three of
# the baselines.


# %%
def run_on(known, steps):
    numbers = study.vintage(known.numbers.index[-1])
    return models["Life cycle"](study.history, steps, numbers=numbers, draws=20_000)


outlook = since = None
if "Life cycle" in models:
    outlook = analysis.outlook(study, run_on(study.latest, 3))
if study.added:
    rules = {name: baselines[name] for name in ("Persistence", "Mean", "Cohorts")}
    origins = page.progress([study.revised.index[-1], *study.added[:-1]], "Running on")
    since = hindcast.rolling(study.latest, {"Life cycle": run_on} | rules, origins)
show.outlook(outlook, since)

# %% [markdown]
# ## How firm is it?
#
# A contest can mislead in two ways. It may be too hard for anyone to win, or it may be kinder than real life.
#
# ### Could the test have been won?
#
# To find out, enter a forecaster that cannot be bettered. No one has that for a real stock, so we **simulate** one: a
# plain life cycle with this stock's numbers and weights, whose recruits swing as the real ones do. It has the real
# stock's observation error, and its **process error**, the true variation in recruitment and survival. The **true model**
# knows every parameter, but like the others it sees only the survey up to each origin. We give it 400 records as long as
# ours, with the same origins and the same test. The share that it passes is the test's **power**.
#
# A kinder test would have more power, but might pass a model that deserves to fail. To count such **false alarms**, we
# add an equal rival: persistence, with its errors scaled down until they match the true model's in the long run.

# %%
trials = {}
if "Life cycle" in models:
    counted = study.history.since(study.counted_from)
    known = hindcast.KnownStock.like(counted, study.ages, seed=seed)
    first, last = study.total.index[[0, -1]]
    counts = known.simulate(400, last - first + 1, seed=seed)
    places = [year - first for year in study.origins]
    errors = known.losses(counts, places, seed=seed)
    usual = errors.groupby("horizon").mean().mean()
    errors["Equal"] = errors.Persistence * usual["True model"] / usual.Persistence
    for record, table in page.progress(errors.groupby("record"), "Testing"):
        for rival in "Persistence", "Cohorts", "Equal":
            true = hindcast.compare(table[["True model", rival]], rival).iloc[0]
            trials[rival, record] = {"skill": true.skill, "uncorrected": true.p}
trials = pd.DataFrame.from_dict(trials, orient="index")
trials = analysis.judged(trials, len(entered))  # by our test, and two kinder ones
true_model = analysis.summarised(trials)
kindly = analysis.one_by_one(losses, entered)  # the same for the real theories
show.yardstick(trials, true_model, mean_error, kindly)

# %% [markdown]
# ### Did hindsight help?
#
# No contestant sees a later row of data. The project's tests check that, by scrambling the later years of every input
# and finding every forecast unchanged. But hindsight gets in by other doors. Old surveys may have been corrected since.
# A covariate that comes from a stock assessment was re-estimated with later catches. And a model's form is chosen by
# people who have seen the outcome.

# %%
show.hindsight(test, every_error)

# %% [markdown]
# ## What we learned

# %%
answer.learned(show, test, every_error, true_model)

# %% [markdown]
# ## For the reviewer
#
# ### How the forecasters are set up
#
# Everything is refitted at each origin: the cycles of predator and prey; Nutation's survival and waves; Maturation's
# yearly curves, three states and their chain; Causality's autoregression; and the life cycle's recruits, survival,
# weight, process error and observation error. The life cycle was frozen as a forecaster before its own chapter allowed the recruits to cycle, so
# it is the fit with `cycles=False`. To change it now, with the outcomes known, would be one more way in for hindsight.
#
# In the simulated stock the log counts are jointly normal, so the true model's forecast is an exact regression of the
# coming counts on all the earlier ones. `compare` judges the noise in a score from the slowest swings in the errors,
# which do not average away.

# %%
show.settings()

# %% [markdown]
# ### Horizon by horizon
#
# Expect persistence to be hard to beat one year ahead, and easier later, when the stock has moved on.

# %%
show.skill(scores)

# %% [markdown]
# ### Everything else that we tried
#
# Each contestant could have been built another way. Whoever tries many ways and shows the best will seem to have skill,
# so here are all the others. They also show what each part is worth. Does a model owe its score to its theory, or just
# to knowing the stock's own past? Only a variant that is marked as cheating sees a later year.

# %%
# Takes about 2 s.
for name in "Delay", "Crowding":
    variants[name, "The curve alone"] = partial(theories[name], start="curve")
    variants[name, "With a fading miss"] = partial(theories[name], start="between")
variants["Maturation", "Each state as its mean biomass"] = chain
if study.trusted_from:
    variants["Mean", "With the early surveys"] = hindcast.historical_mean
    for name in "Persistence", "AR(2)", "Cohorts":
        model = limited(baselines[name], since=study.trusted_from)
        variants[name, "Without the early surveys"] = model

tried = {": ".join(key): model for key, model in variants.items() if key[0] in models}
others = pd.concat([every[every.model.isin(unaided)], hindcasts(tried)])
show.variants(analysis.variants(forecasts, others))

# %% [markdown]
# ### Age by age
#
# A total can hide where the skill comes from. Most of next year's older fish have already been counted, a year younger.
# A model that carries those fish forward has an advantage over one that follows each age by itself. But next
# year's recruits are in no survey yet, and that is where a theory of recruitment should shine. Nutation and Cohorts
# carry the counted fish forward in the same way, so they can differ only in the first column.

# %%
by_age = {
    age: hindcast.score(every, "Persistence", target=age) for age in study.scored_ages
}
show.by_age(by_age)

# %% [markdown]
# ### Every year of a collapse
#
# Here the Brier score covers all the origins, so it rewards saying that a collapse will go on as much as saying that
# one will begin. The rival is Mean, which gives the share of past years that were collapses.

# %%
show.brier(hindcast.score(forecasts, "Mean", target="collapse"))

# %% [markdown]
# ### The printed models, run on
#
# The papers too can be tested beyond their records. Freeze each model as its paper left it, and run it past the end of the paper's data,
# beside two baselines frozen in the same year. We take the nutation paper's recruitment equation as it was meant, with
# our survival rates. The causality paper prints no coefficients, so our own fit to its years takes its place. Watch
# what happens to the right of each dotted line, in years that the authors could not have seen.

# %%
as_printed = theories | {"Delay": cycle, "Crowding": cycle, "Maturation": chain}
paths = {}
for name, values in study.printed.items():
    model, end = partial(as_printed[name], **values), inputs.LAST_SURVEY[name]
    rivals = {"The model": model} | {key: baselines[key] for key in ("Mean", "Persistence")}
    rivals |= {key: unaided[key] for key in unaided if key.startswith(name)}
    made = hindcast.rolling(study.history, rivals, [end], steps=study.last_year - end)
    made = made[made.target == "total"]
    paths[name] = made.pivot(index="year", columns="model", values="forecast")
show.frozen(paths)

# %% [markdown]
# We score against each [vintage](survey_data.py) of the survey apart, and once more on just the years after the paper
# appeared. Compare along a row, since the rows cover different years.

# %%
misses = {}
for name, path in paths.items():
    for vintage, survey in study.vintages(name).items():
        if len(gaps := path.sub(survey, axis=0).dropna()):
            misses[name, vintage] = gaps.abs()
show.misses(misses)

# %% [markdown] tags=["remove-cell"]
# ### The answer
#
# The answer draws on all that is above, so it is computed here. It also stands under [In brief](#In-brief).

# %% tags=["answer"]
answer.in_brief(
    show, test, scores, every_error, true_model, kindly, analysis.gear_change(study)
)

# %% [markdown]
# ## Exercises
#
# **1. Enter a rule of your own.** A forecaster is a function of the record so far and the number of years ahead, like
# `hindcast.persistence(history, steps)`. It returns a table with a row for each year. Write one that goes halfway
# between the tables of persistence and `baselines["Mean"]`. Put your rule and persistence in a dictionary, by name.
# Run it through `rolling` at `study.origins`, and then through `losses` and `compare`. How many of the theories
# in `test` have a larger `error`? Would that be a fair win?

# %%


# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
def halfway(history, steps):
    return (hindcast.persistence(history, steps) + baselines["Mean"](history, steps)) / 2


rules = {"Halfway": halfway, "Persistence": hindcast.persistence}
made = hindcast.rolling(study.history, rules, study.origins)
mine = hindcast.compare(hindcast.losses(made), "Persistence").loc["Halfway"]
beaten = (test.error[entered] > mine.error).sum()
page.say(f"""Its skill is {number(mine.skill, 2)}, which beats {beaten} of the
{len(entered)} theories. But we thought of it after seeing the record, and it is one more
try to count.""")

# %% [markdown]
# **2. Overcount the evidence.** Make `test` again from `losses`, under a new name, but give `compare` the argument
# `block=1`, so that it takes every origin for an independent trial. What happens to the intervals of the theories,
# which run from `low` to `high`?

# %%

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
naive = hindcast.compare(losses[[*entered, "Persistence"]], "Persistence", block=1)
shrunk = ((naive.high - naive.low) / (test.high - test.low))[entered].median()
page.say(f"""The typical interval keeps {shrunk:.0%} of its width. The forecasts are the
same, so we have learned nothing more. We have only assumed that good and bad years do
not come in runs.""")

# %% [markdown]
# **3. Wait for more years.** Use `known` to simulate 100 records of 90 years, and make the last 60 that have a year
# after them the origins. Like `places`, they are counted from 0. How often does the true model now beat persistence
# with a corrected p under 0.05?

# %%

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
if "Life cycle" in models:
    long = known.losses(known.simulate(100, 90, seed=seed), range(29, 89), seed=seed)
    wins = 0
    for _, table in long[["True model", "Persistence"]].groupby("record"):
        true = hindcast.compare(table, "Persistence").iloc[0]
        wins += true.skill > 0 and true.p * len(entered) < 0.05
    page.say(f"""It passes in {wins} of the 100 simulated records. That takes sixty years
    of forecasts, from a stock whose laws never change.""")
else:
    show.left_out("numbers at age")

# %% [markdown]
# ### Problem: forecast the sunspots
#
# Sunspots come and go about every eleven years. Does knowing that beat “no change”? Here are the yearly sunspot numbers
# for 1850–2008, from the National Geophysical Data Center by way of statsmodels, as a record that `rolling` can read.

# %% tags=["problem"]
sun = problem.data()  # the series is sun.biomass["total"]

# %% [markdown]
# **(a)** Run `hindcast.persistence` from each origin from 1900 to 1999. What is its mean absolute error over the three
# horizons, to one decimal?
#
# **(b)** Write a forecaster that says each year will be like the one eleven years before. It finds the series in
# `history.biomass["total"]`, and must return a DataFrame
# with a column `total`, indexed by the years `history.ahead(steps)`. What is its skill one year ahead? Give this and
# the rest to two decimals.
#
# **(c)** What is its skill over all three horizons?
#
# **(d)** Enter `hindcast.historical_mean` too, so that `compare` corrects for two tries. Test the origins 1900–1919
# alone, then 1920–1939, and so on. What is the median of your rule's five values of `p`, which is corrected already?
#
# **(e)** In words: would twenty origins have convinced you of the cycle? Would a hundred? Where did hindsight get in?

# %%

# %%
problem.check(a=None, b=None, c=None, d=None)  # put each answer in place of its None


# %% tags=["answer-key"] jupyter={"source_hidden": true}
# Key
def eleven_years_ago(history, steps):
    years = history.ahead(steps)
    return pd.DataFrame({"total": history.biomass["total"][years - 11].to_numpy()}, years)


simple = {"Persistence": hindcast.persistence, "Mean": hindcast.historical_mean}
spots = hindcast.rolling(sun, simple | {"Cycle": eleven_years_ago}, range(1900, 2000))
century = hindcast.compare(hindcast.losses(spots), "Persistence")
one_year = hindcast.score(spots, "Persistence").loc[1].skill["Cycle"]
problem.check(a=century.error["Persistence"], b=one_year, c=century.skill["Cycle"])

five = []
for start in range(1900, 2000, 20):
    stretch = hindcast.losses(spots[spots.origin.between(start, start + 19)])
    five.append(hindcast.compare(stretch, "Persistence").loc["Cycle"])
five = pd.DataFrame(five)
problem.check(d=five.p.median())

# (e) The rule is ahead in all five stretches, but passes in only two. Over the century
# it passes with ease. So a failure on twenty origins says little against a cycle.
# Hindsight got in through the eleven: the rule sees no later year, but we chose its
# period knowing the whole record. A stricter test would estimate it at each origin.
assert (five.skill > 0).all() and (five.p < 0.05).sum() == 2 and century.p["Cycle"] < 0.01
