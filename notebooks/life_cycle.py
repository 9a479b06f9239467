# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # One life cycle for all five
#
# *This chapter is ours. It reproduces no paper, and its faults are not the authors'.*
#
# Each paper looks at the stock through one idea. Here we begin from the fish. A stock can shrink in only a few ways,
# and a survey by age shows which of them happened. Then we build one model of the whole life cycle, and let all the
# explanations compete in it on equal terms.

# %% [markdown]
# **You will learn** to split a collapse into parts that add up, to tell real change from a survey's errors with a
# Kalman filter, and to test many explanations without fooling yourself. **You need** logarithms and multiple
# regression. The [glossary](../book/glossary.md) has the terms and symbols.

# %% tags=["hide-input"]
from dataclasses import replace
from itertools import product
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.multitest import multipletests

from capelin_lib import find_support, life_cycle
from capelin_lib.page import Page

find_support()  # the folder `support` reads the inputs, lists the terms, and draws
from support.cohorts import trust
from support.cohorts.study import ALL_AGES
from support.cohorts.terms import keywords
from support.collapse import first_years
from support.life_cycle import analysis, answer, figures, inputs, problem
from support.life_cycle.analysis import periods

# %% tags=["parameters", "hide-input"]
# The first year. None takes 1981 for the survey, and the first of your own file.
first_year: Optional[int] = None
# The last year. None takes the last that there is.
last_year: Optional[int] = None
# The stock under which a year counts as a collapse. None takes 1 million tonnes
# for the survey, and 40% of the mean for your own stock. Only the years that it picks matter.
collapse_threshold: Optional[float] = None
# The length (cm) from which a fish in the survey is taken to spawn and leave.
mature_length: float = 14.0
# Seed of every random draw.
seed: int = 0
# Which data to use. With auto it is the survey, if that can be had.
# One of: auto, survey, simulated.
data_mode: str = "auto"
# Later surveys of Barents Sea capelin, by age or by length and age.
survey_file: str = ""
# Your own yearly table of numbers at age, in place of the survey.
data_file: str = ""
# Its columns of numbers, for successive ages. Empty takes any named like age1 or n1.
# There may be up to 40 ages, and years times ages may be up to 4,000.
age_columns: list[str] = []
# Whether its oldest age is a plus group, which is then left out.
plus_group: bool = False
# Its columns of mean weight at the same ages, if it has them.
weight_columns: list[str] = []
# The table that holds the weights, if that is not data_file.
weight_file: str = ""
# Its columns to try as explanations.
covariates: list[str] = []
# The table that holds them, if that is not data_file. On the survey its series compete
# with ours, but one named herring, cod, temperature or zooplankton extends ours.
covariate_file: str = ""
# How many years before the recruits are counted a covariate acts on them, up to 30.
recruit_lag: int = 1
# The unit of your numbers times your weights, for labels.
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
page = Page("life_cycle", origin=study.origin, numbered=True)
show = figures.Show(page, study)
show.how_read(globals())

# %% [markdown]
# ## In brief

# %% tags=["answer-here"]
page.answer_here()  # choose Run → Run All Cells, and the answer appears here

# %% [markdown]
# ## The life of a year class
#
# The fish hatched in one year are a **year class**. Those that live to be counted for the first time are its
# **recruits**, their number is its **recruitment**, and a very small number is a **recruitment failure**. From then on
# the class can only shrink, as its fish die, are caught, or leave to spawn, while each survivor grows heavier.

# %%
show.cycle()

# %% [markdown]
# A survey by age meets each year class several times, so we can follow it. In the figure, a line that *starts* low is
# a class that failed before anyone counted it. A line that *drops* steeply is one that was counted and then lost.
# Which do you see as each collapse begins, and which later on? Look too for a line that rises. Fish cannot multiply
# within a class, so one of those two counts is wrong.

# %%
show.year_classes()

# %% [markdown]
# ## The anatomy of a collapse
#
# The biomass of a year class is a product: its recruits $R$, the shares that have so far survived ($S$), stayed rather
# than left to spawn ($U$) and escaped the nets ($F$), and the weight $W$ of a fish. Set it against a **reference**
# class, marked by a star, which is average in every way and is never fished. Logarithms turn the product into a sum:
#
# $$\ln\frac{B}{B^*} = \ln\frac{R}{R^*} + \ln\frac{S}{S^*} + \ln\frac{U}{U^*} + \ln F + \ln\frac{W}{W^*}.$$
#
# Now share out the real gap, $B - B^*$, in proportion to those five terms. The parts add up exactly, and the order of
# the stages does not matter. Here is the idea with just two factors, for the second age in its worst year.

# %%
numbers = study.numbers.where(study.numbers > 0)
recruits, older = numbers.iloc[:, 0].shift(), numbers.iloc[:, 1]
factors = pd.DataFrame({"recruitment": recruits, "survival": older / recruits}).dropna()

year = factors.prod(axis=1).idxmin()
usual = factors.median()
terms = np.log(factors.loc[year] / usual)
gap = older[year] - usual.prod()
show.by_hand(year, gap * terms / terms.sum(), gap)

# %% [markdown]
# `anatomy` does this for all five factors, and sums over the ages. It is only bookkeeping, with no model and no test.
# Move the slider to walk from the reference to one year's stock, as the survey counted it.

# %%
parts = life_cycle.anatomy(**study.tables)
show.explore(parts)

# %% [markdown]
# ## One model
#
# The bookkeeping has a flaw. If a survey misses half the fish, it books them as dead, and a year later as risen again.
# To get past that, we keep apart the fish in the sea, which are the **state**, and what the survey says of them. Such a
# model is called a **state-space model**. Let $x_{a,t}$ be the log of the true number at age $a$ in year $t$, with the
# youngest age written as 1:
#
# $$\begin{aligned}
# x_{1,t} &= \mu + \beta\,z_t + u_t && \text{recruits}\\
# x_{a+1,t+1} &= x_{a,t} + \ln U_{a,t} + \ln F_{a,t} + s_a + \gamma\,v_t + \eta_t + \eta_{a,t} && \text{survivors}\\
# y_{a,t} &= x_{a,t} + \varepsilon_t + \varepsilon_{a,t} && \text{the survey}
# \end{aligned}$$
#
# Explanations enter as the **covariates** $z$ and $v$, and $s_a$ is the usual log survival at each age. **Process
# error** is real variation that the model does not explain: $u$ in recruitment, and $\eta$ in survival. We let $u$
# depend on its last two values (**autocorrelation**), so that recruits can come in cycles. **Observation error**,
# $\varepsilon$, is the survey's miscounting. Both $\eta$ and $\varepsilon$ have a part that strikes all ages, and a part
# for each age. Weight depends on the number of fish, which is **density dependence**, or crowding.
#
# How can the model tell a deadly year from a bad survey, when both lower every count? By what comes next. Dead fish
# stay dead, but missed fish turn up again.
#
# The **Kalman filter** does the weighing. Each year it forecasts the state, then moves towards the count by a share,
# the *gain*, that depends on which of the two is less certain. Here is one step, with hypothetical figures.

# %%
forecast, count = 100, 30
forecast_sd, observation_sd = 0.4, 0.6  # standard deviations of their logarithms

gain = forecast_sd**2 / (forecast_sd**2 + observation_sd**2)
estimate = np.exp(np.log(forecast) + gain * np.log(count / forecast))
show.filter_step(forecast, count, estimate)

# %% [markdown]
# Now take that step year after year, with each estimate as the next forecast. Change the gain, and see what it costs to
# trust the survey more, or less. The real filter works the gain out afresh each year.

# %%
surveys = pd.Series([100, 110, 30, 95, 105, 100, 30, 35, 28, 32, 30], range(1, 12))
path = [forecast]
for seen in surveys:
    path.append(path[-1] * (seen / path[-1]) ** gain)

figure, axes = plt.subplots(figsize=(7.6, 2.6), layout="constrained")
axes.plot(surveys, "o", color="black", label="Hypothetical counts")
axes.plot(surveys.index, path[1:], label=f"Estimate, with a gain of {gain:.2f}")
axes.set(xlabel="Year", ylabel="Fish", ylim=0)
axes.legend()
caption = "A bad survey (year 3) and a real fall (year 7) look alike at first."
page.figure(figure, caption, alt="A line dips, recovers, then sinks.", name="filter")

# %% [markdown]
# `fit` runs this filter through all the ages and years, and finds the sizes of error that make the counts most likely,
# with a mild penalty that keeps each from zero. A second pass, backwards, lets later years correct earlier ones. We
# start with no explanation at all.


# %%
def fitted(terms=(), tables=study.tables, **options):
    covariates = keywords([*terms, *study.background])
    return life_cycle.fit(**tables, **covariates, seed=seed, **options)


plain = fitted()
show.estimates(plain)

# %% [markdown]
# ## What is a collapse made of?
#
# Now we can do the bookkeeping without observation error. `histories` draws a thousand versions of what may really
# have been in the sea, given the counts, and takes each apart. Here is their average.

# %%
truth = life_cycle.histories(plain, "truth", seed=seed)
true_parts = truth.anatomy()
show.corrected(true_parts)

# %% [markdown]
# Two choices of ours lie behind that picture: the collapse threshold, and whether the reference is an average or a
# median stock. An answer should outlive both, so we vary them.

# %%
losses = analysis.losses(analysis.every_choice(study, corrected=truth))
show.splits(losses, booms=analysis.booms(study, true_parts))

# %% [markdown]
# Are the collapses all of one kind? We split each alone, in two ways: its gap to the reference over all its years, and
# the fall during the two years that led into it.

# %%
kinds = periods.kinds(study, truth, seed)
show.kinds(kinds)

# %% [markdown]
# ## The explanations compete
#
# The obvious reason for too few young is too few parents. So fisheries science begins with a **stock–recruitment
# plot**, of each year class against the spawners that produced it.

# %%
show.spawners(analysis.against_spawners(study))

# %% [markdown]
# Now each paper's idea gets its **terms**: covariates, at the stage of life where the idea should act. These are our
# translations, and an idea can be right though our term for it fails. The list should be closed before any fit, since
# anyone who may pick the lag and the stage afterwards can find whatever they like.

# %%
show.terms()

# %% [markdown]
# We put each term into the model alone, so that no rival takes its credit. Two series that both cycle often line up by
# accident, so `test` makes a term of recruitment stand out against the cycles that the recruits show without it. And
# with this many tries, one might well pass at 5% by chance, so we correct the p-values by Holm's method. The price is
# that a modest effect will be missed, which is why `test` also gives the size that we could have counted on finding.


# %%
def compete(terms, beside=()):
    rows = {}
    for term in terms:
        fit = fitted([term, *beside])
        rows[term.label] = fit.test(term.stage, term.columns, level=0.05 / len(terms))
    table = pd.DataFrame(rows).T
    return table.assign(corrected=multipletests(table.p, method="holm")[1])


contest = compete(study.terms)
show.contest(contest)

# %% [markdown]
# Never trust an effect that you cannot see in the counts themselves. Here they are, against the chief suspect. Look for
# single years that carry the line.

# %%
suspects = analysis.suspects(study, contest)  # a list of one, or of none
show.scatter(suspects, analysis.against_suspect(study, suspects))

# %% [markdown]
# ## How firm is it?
#
# One p-value is thin evidence. A real cause should not hang on a single collapse, or on one way of measuring it. And it
# should fade when we get its timing wrong, most of all when we date it after its supposed effect.

# %%
checks = {
    name: fitted(terms, tables).test(terms[0].stage, terms[0].columns)
    for name, (terms, tables) in analysis.variations(study, suspects).items()
}
checks = pd.DataFrame(checks).T
show.checks(checks)

# %% [markdown]
# Nor should a cause hang on where the record starts and stops, so we move both ends.

# %%
windows = periods.windows(study, seed)  # one fit for each span of years
show.windows(windows)

# %% [markdown]
# Last, we ask of our answer what we ask of the papers: did it hold in the years after it was published?

# %%
show.since(periods.since(windows))

# %% [markdown]
# ## The past, run again
#
# What if the suspect had been milder? What if nobody had fished? `replay` gives every year the process errors that it
# really had, and changes that one thing. This takes an association to be a cause, and the bands do not cover the risk
# that it is not.

# %% tags=["hide-input"]
model, pasts = fitted(suspects), {}
for term in suspects:
    same, harmful = life_cycle.replay(model, seed=seed), contest.estimate[term.label] < 0
    for name, milder in analysis.milder(study, term, harmful).items():
        changed = keywords([milder, *study.background])[term.stage]
        pasts[name] = same, life_cycle.replay(model, **{term.stage: changed}, seed=seed)

for term in [term for term in study.terms if term.idea == "Fishing"]:
    fished = fitted([*suspects, term])
    spared = keywords([*suspects, replace(term, values=0 * term.values)])
    other = life_cycle.replay(fished, **spared, fishing=False, seed=seed)
    pasts[analysis.NO_FISHING] = life_cycle.replay(fished, seed=seed), other
show.replays(pasts, analysis.replayed(study, pasts))

# %% [markdown]
# ## What we learned

# %%
evidence = answer.Evidence(losses, contest, checks, windows)
answer.learned(show, evidence)

# %% [markdown]
# **None of this is quota advice.** The model knows nothing of how many spawners are enough, and a catch can be unsafe
# during a collapse even if it did not start it. Whether the model can foresee anything is for the
# [forecast test](hindcast.py).

# %% [markdown]
# ## For the reviewer
#
# ### How each collapse began
#
# Two spells under the collapse threshold count as one collapse if no more than two surveys part them, and neither found
# twice the threshold. A fall that only one survey saw is a dip, and comes last. Any `collapse_threshold` that picks the
# same years gives the same answer.
#
# We name the cause of a single collapse only if the fall is more than observation error, and one stage leads its first
# year in 99% of the draws, against both references. That stage must also lead under a higher threshold, and without the
# oldest or the youngest age. The second age's deaths then pass for recruitment, so there survival need only keep a
# quarter.
#
# New gear, or a new unit, moves every age by one factor in one year, and for good. A die-off differs, for it spares the
# recruits or they come back. If your counts have such a step, of a factor of two or more, we say so and name no cause.

# %%
draws = {ALL_AGES: truth}
for choice, tables in study.age_choices.items():
    draws[choice] = life_cycle.histories(fitted(tables=tables), draws=200, seed=seed)
began = analysis.onsets(study, draws)
show.onsets(began)

# %% [markdown]
# ### Can the survey be trusted?
#
# Before trusting a survey, ask whether a year class that is strong at one age is strong at the next. An age that fails
# this test, and scatters widely, is mostly noise.

# %%
steps = trust.consistency(study.counts)
show.consistency(steps)

# %% [markdown]
# ### Does survival really vary?
#
# What would the plain counts have shown if survival never changed? A **steady** fit blames every apparent change on
# observation error, and we simulate a thousand surveys of stocks that follow it.

# %%
steady = fitted(steady=True)
chance = life_cycle.histories(steady, "surveys", seed=seed)
counted = life_cycle.histories(plain, "counts")
shares = analysis.every_choice(study, corrected=truth, counted=counted, chance=chance)
show.choices(analysis.losses(shares))

# %% [markdown]
# Could survival be steady after all? Two tests can tell. The first compares the likelihoods of the two fits. The second
# looks at the year after a collapse begins. Fish that a survey only missed turn up again, so their survival then seems
# better than usual. Fish that died do not.

# %%
ratio = 2 * (plain.log_likelihood - steady.log_likelihood)
varies = stats.chi2.sf(ratio, [1, 2]) @ [0.5, 0.25]  # for two variances at zero

after = {}
for line in study.lines:
    seen = counted.survival[0].where(first_years(study.total, line)).mean()
    made = chance.survival.where(first_years(chance.total, line)).mean().dropna()
    after[line] = seen, made.mean(), (1 + (made <= seen).sum()) / (1 + len(made))
after = pd.DataFrame(after, ["counted", "chance", "p"]).T.dropna()
show.survival(varies, after)

# %% [markdown]
# ### A lead on survival

# %%
show.lead()

# %%
rules = {
    rule: fitted([study.size], tables).test("survival", study.size.columns)
    for rule, tables in analysis.spawning_rules(study).items()
}
show.small_fish(pd.DataFrame(rules).T)

# %% [markdown]
# ### The errors, and what stays unexplained

# %%
show.noise(plain)
show.unexplained(contest, model)

# %% [markdown]
# ### Can the model find a known truth?
#
# Should we believe the model's bands? In the sea we never learn the truth, but in a simulation we do. So we simulate ten
# stocks from the fitted model, hide their true numbers, and fit each. The bands should hold about 95% of them. The
# [calibration](calibration.py) page does this hundreds of times, and for the effects too.

# %%
inside, before, after = [], [], []
for trial in range(10):
    tables, known = life_cycle.simulate(plain, seed=seed + trial)
    refit = fitted(tables=tables)
    miss = np.log(refit.numbers / known).abs()
    inside.append(np.mean(miss < 1.96 * refit.deviations))
    before.append(np.nanmean(np.log(tables["numbers"] / known).abs()))
    after.append(np.nanmean(miss))
show.recovery(np.mean(inside), np.mean(before), np.mean(after))

# %% [markdown]
# ### The collapses as they were counted
#
# These tables leave observation error in, and so book it as survival.

# %%
versions = {
    "As counted": parts,
    "Against a median stock": life_cycle.anatomy(**study.tables, median=True),
    "Without observation error": true_parts,
}
by_phase = analysis.shares_by_phase(study, versions)
show.as_counted(parts)
show.anatomies(by_phase)

# %% [markdown]
# ### The other terms, beside the suspect
#
# A strong cause can hide a weaker one, or lend it a false shine if the two move together. So we keep the suspect in the
# model, and try all the others again beside it.

# %%
others = [term for term in study.terms if term not in suspects]
show.beside(suspects, model, compete(others, beside=suspects))

# %% [markdown]
# ### Year classes that came later
#
# A good check is on year classes that the model has never seen. A later vintage of a survey may have a few. We freeze
# the model, let it read that vintage alone up to each year, and ask for the next recruits, given the suspect's values.

# %%
counts = study.tables | {"weights": None}  # so that the forecast is of numbers
later, unseen = {}, study.revised.loc[numbers.index[-1] + 1 :].index
models = {"Without": [], "With": suspects} if len(unseen) else {}
for name, terms in models.items():
    fit = fitted(terms, counts)
    for year in unseen:
        known = study.revised.loc[: year - 1]
        drawn = life_cycle.forecast(fit, 1, numbers=known, draws=10000, seed=seed)
        later[year, name] = drawn.iloc[:, 0].median()
show.later(later)

# %% [markdown] tags=["remove-cell"]
# ### The answer
#
# The answer draws on all that is above, so it is computed here. It also stands under [In brief](#In-brief).

# %% tags=["answer"]
answer.in_brief(show, evidence, varies, kinds, began, model, parts, by_phase)

# %% [markdown]
# ## Exercises
#
# **1. Spoil a survey.** Halve one year's counts in a copy of `numbers`, and refit with
# `fitted(tables=study.tables | {"numbers": spoiled})`. A fit's `.numbers` are its estimates, so compare them with
# `plain.numbers`. How much of the damage does the model undo? Why not all of it?

# %%

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
year = numbers.dropna().index[len(numbers.dropna()) // 2]
spoiled = numbers.copy()
spoiled.loc[year] /= 2
refit = fitted(tables=study.tables | {"numbers": spoiled})
fall = 1 - refit.numbers.loc[year].sum() / plain.numbers.loc[year].sum()
page.say(f"""The counts of {year} fell by 50%, and the estimate by {fall:.0%}.
Real bad years happen too, and the youngest fish have no earlier count to speak for them.""")

# %% [markdown]
# **2. Find density dependence where there is none.** `life_cycle.simulate(plain, seed=1)[0]["numbers"]` gives the counts of a
# simulated stock with no density dependence in its survival. Regress its apparent log survival, from the first age to the second,
# on its log count at the first. Try ten seeds, with `for trial in range(10)`. Why does the slope tend to be below zero?

# %%

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
slopes = []
for trial in range(10):
    made = np.log(life_cycle.simulate(plain, seed=seed + trial)[0]["numbers"])
    pairs = pd.DataFrame({"now": made.iloc[:, 0], "next": made.iloc[:, 1].shift(-1)})
    slopes.append(pairs.now.cov(pairs.next - pairs.now) / pairs.now.var())
page.say(f"""In ten simulated stocks the slope averages {np.mean(slopes):.2f}.
A count that is too high makes the stock look crowded, and its survival poor.""")

# %% [markdown]
# **3. Go fishing for a cause.** Simulate ten covariates that wander at random. Put each in a `table` by year, with the
# columns `dice` and `trend` (the year itself), and test it by `life_cycle.fit(numbers, recruitment=table).test("recruitment", ["dice"])`.
# How good does the best look, before and after Holm's correction?

# %%

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
rng, p = np.random.default_rng(seed), []
for _ in range(10):
    walk = pd.DataFrame({"dice": rng.normal(size=len(numbers)).cumsum()}, numbers.index)
    fit = life_cycle.fit(numbers, recruitment=walk.assign(trend=numbers.index))
    p.append(fit.test("recruitment", ["dice"]).p)
corrected = multipletests(p, method="holm")[1]
page.say(f"""The best of the simulated covariates has p = {min(p):.2g},
and {min(corrected):.2g} once corrected. Uncorrected, ten independent tries at 5% would
raise a false alarm {1 - 0.95**10:.0%} of the time.""")

# %% [markdown]
# ### Problem: two bad years and four suspects
#
# A **simulated** survey counts five ages, in millions, for 30 years. Its total falls to about the same low in years 8
# and 20. Four suspects were measured too, each dated by the year in which it would act.

# %% tags=["problem"]
fish, candidates = problem.data()

# %% [markdown]
# **(a)** Run `life_cycle.anatomy(fish)`. In year 20, what share of the gap to the reference is survival's? Give the
# nearest percent.
#
# **(b)** Run `life_cycle.fit(fish)`. By its `.numbers`, how many million fish were there in year 8, to the nearest ten?
# Compare year 20.
#
# **(c)** Test each suspect alone, on recruitment and on survival, as in
# `life_cycle.fit(fish, survival=candidates[["seals"]]).test("survival", ["seals"])`. How many of the eight terms pass at
# 5% after Holm's correction?
#
# **(d)** Put all four suspects into one fit, at the stage that (c) points to, and test each again. Give the `estimate`
# from the test with the smallest p-value, with its sign, to two decimals.
#
# **(e)** What happened in each of the two years? Why did Holm's correction not clear the innocent?

# %%

# %%
problem.check(a=None, b=None, c=None, d=None)  # put each answer in place of its None

# %% tags=["answer-key"] jupyter={"source_hidden": true}
# Key to (a) and (b)
gaps = life_cycle.anatomy(fish).drop(columns="reference").loc[20]
in_the_sea = life_cycle.fit(fish).numbers.sum(axis=1)
problem.check(a=100 * gaps.survival / gaps.sum(), b=in_the_sea[8])

# (e) Year 8 was mostly a bad survey: the simulation hid 60% of the fish. They were back a
# year later, so the model raises that count far more than year 20's, which was a real loss.
raised = in_the_sea / fish.sum(axis=1)
assert fish.loc[9, 2] > fish.loc[8, 1] and raised[8] > 1.5 > raised[20]

# %% tags=["answer-key"] jupyter={"source_hidden": true}
# Key to (c) and (d)
alone = {}
for stage, suspect in product(["recruitment", "survival"], candidates):
    single = life_cycle.fit(fish, **{stage: candidates[[suspect]]})
    alone[stage, suspect] = single.test(stage, [suspect]).p
passes = pd.Series(multipletests(list(alone.values()), method="holm")[1] < 0.05, alone)

joint = life_cycle.fit(fish, survival=candidates)
together = pd.DataFrame({each: joint.test("survival", [each]) for each in candidates}).T
problem.check(c=passes.sum(), d=together.estimate[together.p.idxmin()])

# (e) The collapse around year 20 was one of survival, and the culprit is warmth.
assert list(together.index[together.p < 0.05]) == ["warmth"]
# Holm's correction guards against chance, but the other three did not pass by chance.
# They rose when warmth did, so each, when alone, took its credit.
assert passes["survival"].all() and candidates.corr().min(axis=None) > 0.6
