# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Other seas
#
# *This chapter is ours. It reproduces no paper, and its faults are not the authors'.*
#
# One stock with five collapses can decide little. So we ask whether what we found for Barents Sea capelin holds in the
# surveys of twelve more stocks: two of capelin, and ten of herring, sprat and Norway pout. All are small, schooling fish
# whose numbers swing widely.

# %% [markdown]
# **You will learn** to pool weak evidence from stocks that are not independent, and to say what size of effect is ruled
# out. **You need** weighted means, and the way that [the life cycle](life_cycle.py) splits a collapse into its causes.

# %% tags=["hide-input"]
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from capelin_lib import cycles, find_support, hindcast, life_cycle
from capelin_lib.page import Page

find_support()  # the folder `support` reads the inputs, pools, and draws
from support.collapse import collapses, first_years
from support.other_seas import analysis, answer, figures, inputs, problem

# %% tags=["parameters", "hide-input"]
# The share of its own mean under which a stock has collapsed.
collapse_share: float = 0.4
# Seed of every random draw.
seed: int = 0
# Which data to use. With auto it is the surveys, if they can be had.
# One of: auto, survey, simulated.
data_mode: str = "auto"
# Your own yearly table of numbers at age, to set beside the others.
data_file: str = ""
# Its columns of numbers, for successive ages. Empty takes any named like age1 or n1.
age_columns: list[str] = []
# Whether its oldest age is a plus group, which is then left out.
plus_group: bool = False
# Its columns of mean weight at the same ages, if it has them.
weight_columns: list[str] = []
# The table that holds the weights, if that is not data_file.
weight_file: str = ""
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
page = Page("other_seas", origin=study.origin, numbered=True)
show = figures.Show(page, study)
show.how_read(globals())

# %% [markdown]
# ## In brief

# %% tags=["answer-here"]
page.answer_here()  # choose Run → Run All Cells, and the answer appears here

# %% [markdown]
# ## Questions and rules
#
# We wrote these down before we saw any fit. They were not blind, for a quick first pass had already seen these data.
#
# 1. **Is the Barents Sea unusual?** A stock's **index** is its numbers times a fixed weight for each age: the mean
#    weight for capelin, and otherwise the age plus a half. The stock has collapsed when its index is under the
#    **collapse threshold**, which is 40% of its mean unless you change `collapse_share`.
# 2. **How do collapses begin?** We split the loss in the first year of each collapse between survival and
#    **recruitment**, the arrival of young fish. An answer must also hold at thresholds a quarter lower and a quarter
#    higher, and whether the loss is measured from an average stock or from a median one.
# 3. **Do the papers' ideas travel?** Three ideas need only a survey and a calendar. One is that crowding changes
#    survival, which ecologists call **density dependence**. The others are the lunar waves of 6.2 and 18.6 years in
#    recruitment. We pool each effect over the stocks outside the Barents Sea, and correct for making three tests.
# 4. **Can anything forecast?** From each stock's twelfth survey on, our life-cycle model and three simple rules
#    forecast one year ahead. The rule to beat is an **autoregression**, which predicts next year's index from this year's.
#
# An index is not a biomass, and herring are not capelin. So every figure marks the capelin stocks apart.
#
# ## Is the Barents Sea unusual?

# %%
spells = {name: collapses(s.index, study.threshold) for name, s in study.stocks.items()}
falls = analysis.tabulate(study, spells)
show.stocks(falls)

# %% [markdown]
# ### Try it: pick a stock
#
# Each line follows a **year class**, the fish hatched in one year. Where all the lines dip in one year and recover in
# the next, the survey has missed fish. Where they always rise at first, the survey catches only some of the young. Whose
# survey would you trust?

# %%
show.picker()

# %% [markdown]
# ## How do collapses begin?
#
# A stock can seem to lose fish in two ways. Survival truly varies from year to year, which is **process error**. And a
# survey miscounts, which is **observation error**. So we fit the life cycle to each survey twice. The free fit has both
# errors, and gives draws of what was truly in the sea. In the steady fit survival never changes, and we use it to
# simulate what observation error alone would show. Deaths from fishing and spawning count against survival here. The
# recruits are the youngest age in the survey, which for one herring stock is 4.

# %%
# Takes about 2 s.
sources = {}
for name, s in page.progress(study.aged.items(), "Fitting"):
    free = life_cycle.fit(**s.tables, seed=seed)
    steady = life_cycle.fit(**s.tables, steady=True, seed=seed)
    sources[name] = {
        "corrected": life_cycle.histories(free, "truth", draws=300, seed=seed),
        "counted": life_cycle.histories(free, "counts"),
        "chance": life_cycle.histories(steady, "surveys", draws=300, seed=seed),
    }

# %% [markdown]
# From each source we take two numbers. One is recruitment's share of the loss in the first years of the collapses. The
# other is log survival over the following year, less its usual level. If the missing fish turn up again, that is above zero.

# %%
began = {}
for name, threshold in product(study.aged, study.thresholds):
    observed = first_years(study.stocks[name].index, threshold)
    for source, drawn in sources[name].items():
        first = observed[drawn.total.index]
        if source == "chance":  # each simulated stock has collapses of its own
            first = first_years(drawn.total / drawn.total.mean(), threshold)
        after = drawn.survival[first].mean()
        for median in False, True:
            young = drawn.shares(first, median=median).recruitment
            found = pd.DataFrame({"young": young, "after": after})
            began[source, threshold, median, name] = found
began = pd.concat(began, names=["source", "threshold", "median", "stock", "draw"])
onsets = analysis.onsets(study, began)  # the mean and 95% range of those draws
show.onsets(onsets, falls)

# %% [markdown]
# ### The other two capelin stocks
#
# A low count alone proves nothing. It takes a second witness: next year's survey of the same fish, or another ship's.
# Newfoundland's survey has no ages that we can use, but four other surveys watched the same stock.

# %%
show.iceland()

# %%
if study.newfoundland.size:
    figure, axes = plt.subplots(figsize=(7.6, 3), layout="constrained")
    for survey, biomass in study.newfoundland.items():
        axes.plot(biomass.dropna(), "o-", linewidth=1, label=survey)
    axes.set(xlabel="Year", ylabel="Thousand tonnes (log scale)", yscale="log")
    figure.legend(loc="outside upper center", ncols=3)
    caption = "Newfoundland capelin, as five surveys saw them."
    page.figure(figure, caption, alt="Lines that fall together.", name="newfoundland")

# %%
show.newfoundland()

# %% [markdown]
# ## Do the papers' ideas travel?
#
# We measure density dependence as the slope of log survival on the log number of fish, so harmful crowding makes it
# negative. A wave is fitted to the log count of the recruits, beside a trend, and may have its own phase in each stock.
# Its test allows for the swings that a stock makes by itself. Each stock gives an estimate and its standard error.


# %%
def crowding(numbers):
    crowd = np.log(numbers.sum(axis=1, skipna=False)).to_frame("crowd")
    row = life_cycle.fit(numbers, survival=crowd).effects.loc["survival", "crowd"]
    return {**row, "error": (row.high - row.low) / (2 * 1.96)}


def wave(numbers, period):
    fit = cycles.fit(numbers.iloc[:, 0], [period], log=True, trend=True)
    size, low, high = fit.table.iloc[0, :3]  # the amplitude, and its interval
    found = {"estimate": size, "low": low, "high": high, "p": fit.table.p[period]}
    return found | {"error": (high - size) / 2.45}  # √χ² at 95%, for a sine and cosine


ideas = {"Crowding": {name: crowding(s.numbers) for name, s in study.aged.items()}}
for period in 6.2, 18.6:
    found = {name: wave(s.numbers, period) for name, s in study.aged.items()}
    ideas[f"{period}-year wave"] = found
ideas = {idea: pd.DataFrame(found).T for idea, found in ideas.items()}

# %% [markdown]
# To pool them, weight each estimate by one over its variance. With weights $w_i$ that sum to one and errors $\sigma_i$,
# the mean has the variance $\sum_{ij} w_i w_j \sigma_i \sigma_j \rho_{ij}$. Stocks in one sea share their weather, and
# often their survey, so for them we take the correlation $\rho$ to be a half.
#
# The amplitudes of waves cannot be averaged in this way, since noise alone gives every stock some amplitude. Instead we
# add up each stock's evidence, $-2\ln p$, and ask which amplitudes would give that sum. The
# [calibration](calibration.py) page has the error rates of both methods.


# %%
def pool(correlation):
    rows = {}
    for idea, found in ideas.items():
        rule = analysis.pooled_mean if idea == "Crowding" else analysis.pooled_amplitude
        rows[idea] = rule(found, study.seas, correlation)
    return pd.DataFrame(rows).T.assign(corrected=lambda t: np.minimum(3 * t.p, 1))


pools = {}
if len(study.seas) >= 3:
    pools = {rho: pool(rho) for rho in (analysis.CORRELATION, 0, 1)}
show.ideas(ideas, pools)

# %% [markdown]
# ## Can anything forecast?
#
# The [forecast test](hindcast.py) had 19 years to forecast from, and each further stock brings about as many. Each rule
# gives draws of next year's log index. Its cost is the continuous ranked probability score, or **CRPS**: the mean
# distance of the draws from the outcome, less half their mean distance from one another.
#
# A stock that is low tends to rise, and knowing that may be enough to beat **persistence**, the forecast of “no change”.
# The autoregression knows this and nothing else. To beat it, the life cycle must learn something from the ages of the fish.


# %%
def simple_rules(logs, noise):
    now, then = logs.to_numpy()[:-1], logs.to_numpy()[1:]
    both = np.isfinite(now + then)
    now, then = now[both], then[both]
    slope = np.clip(np.polyfit(now, then, 1)[0], -1, 1)
    level, scatter = np.mean(then - slope * now), np.std(then - slope * now, ddof=2)
    return {
        "Persistence": logs.iloc[-1] + np.sqrt(np.mean((then - now) ** 2)) * noise,
        "Mean": logs.mean() + logs.std() * noise,
        "Autoregression": level + slope * logs.iloc[-1] + scatter * noise,
    }


def crps(draws, outcome):
    return np.abs(draws - outcome).mean() - np.abs(draws - draws[:, None]).mean() / 2


# %% [markdown]
# The simple rules are refitted every year. The life cycle reads every new survey, but is refitted only at every sixth.

# %%
# Takes about 2 s.
costs, noise = {}, np.random.default_rng(seed).normal(size=300)
for name, s in page.progress(study.aged.items(), "Forecasting"):
    weights = s.tables["weights"].iloc[0]
    logs = np.log((s.numbers * weights).sum(axis=1, skipna=False))
    for place, year in enumerate(s.origins):
        known = s.numbers.loc[:year]
        if place % 6 == 0:
            model = life_cycle.fit(known, seed=seed)
        ages = life_cycle.forecast(model, 1, numbers=known, draws=300, seed=seed)
        made = simple_rules(logs.loc[:year], noise)
        made["Life cycle"] = np.log(ages @ weights).to_numpy()
        costs[name, year + 1] = {k: crps(v, logs[year + 1]) for k, v in made.items()}
costs = pd.DataFrame(costs).T.rename_axis(["stock", "year"])

# %% [markdown]
# A strange year can trouble every forecast in a sea. So for the test we add up each year's costs over the stocks, and
# count years, not forecasts.


# %%
def contest(costs, rival):
    yearly = costs.groupby("year").sum()
    return hindcast.compare(yearly / costs.groupby("year").size().mean(), rival)


test = None
if pools:
    test = contest(costs.loc[list(study.pooled)], "Autoregression")
show.forecasts(costs, test)

# %% [markdown]
# ## What we learned
#
# - **One low count does not prove a collapse.** Ask whether the missing fish turn up in the next survey, and whether
#   another survey saw the same fall.
# - **A survey speaks only for its own years.** A stock that looks steady may have collapsed before the survey began.
# - **Stocks in one sea are not independent evidence.** They share their weather and often their survey, so an estimate
#   pooled over them is less certain than their number suggests.
# - **When a test finds no effect, say how large an effect it rules out.** The interval may still include the whole of
#   the effect that a paper claimed.
# - **Compare a forecast with a simple rule that is hard to beat.** Otherwise a model gets credit merely for predicting
#   that a low stock will return towards its mean.

# %% [markdown]
# ## For the reviewer
#
# ### How alike are the stocks of one sea?
#
# A correlation of a half is a guess. Here is the pool if they are independent, and if they share all their errors.

# %%
show.likeness(pools)

# %% [markdown]
# ### What the surveys are
#
# [The sources](survey_data.py#Where-each-series-comes-from) give the credit for each file. We leave out plus groups, and
# take a zero as [the life cycle does](../book/own_data.md#Numbers-at-age). The two Baltic stocks share a survey, and so do North
# Sea sprat and Norway pout. The Malin Shelf series may join two areas, and Iceland's capelin survey moved to September
# in 2013. Under fixed weights, the Barents Sea's collapses can begin a year later than on the other pages. Those weights,
# and the value for a zero, come from the whole record, so every forecaster has that much hindsight.
#
# ### Departures from our rules, and limits
#
# Two findings on how collapses begin pass under all our choices but one, and we report them with that exception. After
# the first run we held the autoregression's slope within ±1, and let a minor age be missing from a year's index. We
# also discounted the pooled evidence for a wave, when simulated stocks with a rhythm of their own passed too often.
#
# Observation error pulls the slope of density dependence a little below zero even in our model, which favours the idea.
# The ranges that observation error alone would give are the steady model's, and no test rests on them. The first pass,
# with other methods, also found recruitment ahead, and the fish coming back outside the Barents Sea.

# %% [markdown] tags=["remove-cell"]
# ### The answer
#
# The answer draws on all that is above, so it is computed here. It also stands under [In brief](#In-brief).

# %% tags=["answer"]
answer.in_brief(show, falls, onsets, pools, test)

# %% [markdown]
# ## Exercises
#
# **1. Move the threshold.** With `collapses` and each stock's `.index`, count the collapses in `study.stocks` at
# thresholds of 0.2, 0.4 and 0.6. How many of them last for more than one survey?

# %%

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
for share in 0.2, 0.4, 0.6:
    sizes = [len(y) for s in study.stocks.values() for y in collapses(s.index, share)]
    lasting = sum(size > 1 for size in sizes)
    page.say(f"Under {share:.0%}: {len(sizes)} in all, and {lasting} lasting.")

# %% [markdown]
# **2. Find crowding the easy way.** For each stock of `study.aged`, take the log of its `.numbers`. Regress the change
# from the first age to the second on the first, with `np.polyfit`. Why are these slopes below those in
# `ideas["Crowding"]`?

# %%

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
easy = []
for s in study.aged.values():
    first, second = np.log(s.numbers.iloc[:, 0]), np.log(s.numbers.iloc[:, 1])
    both = pd.DataFrame({"now": first, "change": second.shift(-1) - first}).dropna()
    easy.append(np.polyfit(both.now, both.change, 1)[0])
page.say(f"""The median slope is {np.median(easy):.2f}, against the model's
{ideas["Crowding"].estimate.median():.2f}. A count that is too high looks crowded, and is
followed by a fall, with no fish the worse for it.""")

# %% [markdown]
# **3. Pick an easy rival.** Call `contest` on all of `costs`, with `"Mean"` as the rival. How good does the life cycle
# look now? What does `"Persistence"` gain, which knows no biology at all?

# %%

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
gains = contest(costs, "Mean").skill
page.say(f"""The life cycle gains {gains["Life cycle"]:.0%}, and “no change” gains
{gains["Persistence"]:.0%}. A skill means nothing until you know the rival.""")

# %% [markdown]
# ### Problem: nine stocks that agree
#
# Here are **hypothetical** estimates of the effect of warmth on recruitment in nine stocks, with their standard errors and
# their seas. None is clear alone. Give each answer to three decimals.

# %% tags=["problem"]
warmth = problem.data()

# %% [markdown]
# **(a)** What is their mean, with each weighted by one over its variance?
#
# **(b)** What is its standard error, if the stocks are independent?
#
# **(c)** And if two stocks in one sea correlate at a half? Use the formula of this chapter.
#
# **(d)** With that error, what is the largest effect that the 95% interval allows?
#
# **(e)** Has warmth been shown to matter? If you could survey one more stock, in which sea would it be, and why?

# %%

# %%
problem.check(a=None, b=None, c=None, d=None)  # put each answer in place of its None

# %% tags=["answer-key"] jupyter={"source_hidden": true}
# Key
w = warmth.error**-2 / (warmth.error**-2).sum()
mean, parts = w @ warmth.estimate, (w * warmth.error).to_numpy()
same_sea = warmth.sea.to_numpy()[:, None] == warmth.sea.to_numpy()
rho = np.where(np.eye(9), 1, 0.5 * same_sea)
alone, shared = np.sqrt(parts @ parts), np.sqrt(parts @ rho @ parts)
problem.check(a=mean, b=alone, c=shared, d=mean + 1.96 * shared)

# (e) No. It passes only if the stocks are independent, and it rests on the six in the
# East. A stock in a new sea shares no error with the rest, and so adds the most.
assert mean / alone > 1.96 > mean / shared
