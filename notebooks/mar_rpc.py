# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Who drives whom?
#
# A fish stock booms and crashes, and so do its predators and its food, while the sea warms and cools. Each acts on the
# others, so who drives whom? [Solvang, Subbey and Frank (2018)](../book/references.md#Who-drives-whom?) saw that an idea of Akaike's, made for
# systems with feedback, could tell. A **multivariate autoregression** predicts each series from the past of them all.
# What it cannot predict is that series' own noise, which then spreads to the others. Trace the noise back, and you can
# share out a stock's variation by where it began. Each source's share is its **relative power contribution**. Find it
# for quick and slow cycles apart, and a manager learns what to watch for next year, and what for the next decade.

# %% tags=["hide-input"]
import warnings
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from statsmodels.stats.multitest import multipletests

from capelin_lib import find_support, mar
from capelin_lib.page import Page

find_support()  # the folder `support` reads the inputs, draws, and keeps the score
from support import since
from support.mar_rpc import analysis, answer, claims, figures, inputs, problem

# %% tags=["parameters", "hide-input"]
# The age class to examine in depth for the reviewer: 1, 2, 3 or 4. All four are fitted.
age: int = 2
# The first year. None takes each panel's own.
first_year: Optional[int] = None
# The last year, likewise.
last_year: Optional[int] = None
# The other series to include, by name. Empty takes all that can be used.
covariates: list[str] = []
# How to estimate the coefficients. One of: burg, yule-walker, ols.
estimator: str = "burg"
# How to choose the number of lags. With auto it is aicc for your own stock, and
# otherwise the paper's orders. One of: auto, aic, aicc.
order_rule: str = "auto"
# The most lags to consider, if the series are long enough: up to 12.
max_order: int = 5
# Whether to forbid every other series to drive the abiotic ones.
constrain: bool = True
# The names of the abiotic series.
abiotic: list[str] = ["temperature"]
# Simulated series behind each band and chance level, from 100 to 10,000.
replicates: int = 1000
# Seed of every random draw.
seed: int = 0
# Which data to use. With auto it is the survey, if that can be had.
# One of: auto, survey, simulated.
data_mode: str = "auto"
# Later surveys of Barents Sea capelin, by age or by length and age.
survey_file: str = ""
# Your own yearly table of a stock and its covariates, in place of the survey.
data_file: str = ""
# Its column for the stock. Empty takes the first.
column: str = ""
# A yearly table of covariates to add, or to replace those of the same name.
covariate_file: str = ""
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
page = Page(
    "mar_rpc", origin=study.origin, paper_settings=study.paper_settings, numbered=True
)
show = figures.Show(page, study)
show.how_read(globals())
warnings.filterwarnings("ignore", ".*(is unstable|share is negative)")  # the tables say so

# %% tags=["hide-input"]
# A first look at the result. The chapter takes these steps one at a time.
frequencies, first_models, preview = np.linspace(0, 0.5, 51), {}, {}
for key in study.leading:
    frame = study.frames[key]
    highest = min(max_order, mar.largest_order(frame))
    scored = mar.fit(frame, max_order=highest, method=estimator).criteria
    order = analysis.order(study, key[1], scored)
    forbid = study.impossible(frame) if study.constrain else []
    first_models[key] = mar.fit(frame, order, method=estimator, forbid=forbid)
    preview[key] = mar.power_contribution(first_models[key], frequencies)
first_stopped = analysis.stopped(study, first_models, max_order)
show.opening(frequencies, preview, analysis.mean_shares(study, preview), first_stopped)

# %% [markdown]
# ## In brief

# %% tags=["answer-here"]
page.answer_here()  # choose Run → Run All Cells, and the answer appears here

# %% [markdown]
# **You will learn** to predict several series from their common past, to split the variation of one series among
# its sources, and to test whether one series helps to predict another. **You need** multiple regression, matrices,
# and the idea of a spectrum, which splits variation by the length of its cycles. The
# [glossary](../book/glossary.md) has the terms and symbols.

# %% [markdown]
# ## The data
#
# We have the stock's biomass and a few other yearly series, its **covariates**. A set of covariates over a span of
# years is a **panel**. When you come to the plots, try to decide by eye which series leads and which follows. It is
# hard. When two series both cycle, each has a peak some years before a peak of the other.

# %%
show.series()

# %% [markdown]
# ## The method
#
# ### Follow the noise
#
# A correlation cannot settle the matter, since it is the same in both directions. The way out is to look at what is
# new each year. Predict every series from the last $M$ years of all of them:
#
# $$x(t) = \sum_{m=1}^{M} A_m\,x(t-m) + \varepsilon(t).$$
#
# This is a **multivariate autoregression** (MAR) of order $M$. The vector $x$ holds the series, less their means. Row $i$,
# column $j$ of the matrix $A_m$ says how much series $i$ answers to series $j$ after $m$ years. What is left over,
# $\varepsilon$, is each series' own **noise**: the part of this year's value that the past could not predict. In this
# model every rise and fall goes back to earlier noise, so we can ask whose noise it was.

# %%
show.loop()

# %% [markdown]
# ### Share out the power
#
# The answer may depend on the time scale. Food might matter from one year to the next, and climate only over decades.
# So we split each series into waves of frequency $f$, whose period is $1/f$ years. The variance that it has at a
# frequency is its **power** there. Delaying a wave by $m$ years only multiplies it by $e^{-2\pi \mathrm{i} f m}$, so
# for one wave the model is a set of linear equations. Their solution is $x = H(f)\,\varepsilon$, where
#
# $$H(f) = \Bigl(I - \sum_m A_m\,e^{-2\pi \mathrm{i} f m}\Bigr)^{-1}.$$
#
# The entry $H_{ij}$ says how strongly noise in the source $j$ shows in the target $i$, after all its trips round
# the loop. If the sources' noise is uncorrelated, with variances $\sigma_j^2$, their powers add. Akaike's **relative power
# contribution** (RPC) of $j$ to $i$ is its part of the sum, which we call its **share** for short:
#
# $$r_{ij}(f) = \frac{|H_{ij}(f)|^2\,\sigma_j^2}{\sum_k |H_{ik}(f)|^2\,\sigma_k^2}.$$
#
# The paper illustrates this with a hypothetical prey and its predator. Here is that example by hand, for a cycle of
# 8 years. Each row is a target and each column a source, with the prey first.

# %%
A1 = np.array([[1.00, -0.48], [0.19, 1.50]])
A2 = np.array([[-0.37, 0.54], [-0.19, -0.63]])
noise = np.array([[0.350, 0.001], [0.001, 0.053]])

z = np.exp(-2j * np.pi / 8)
H = np.linalg.inv(np.eye(2) - A1 * z - A2 * z**2)
power = np.abs(H) ** 2 * np.diag(noise)
by_hand = power / power.sum(axis=1, keepdims=True)
page.say(f"At 8 years, {by_hand[1, 0]:.0%} of the predator's power began in the prey.")

# %% [markdown]
# Repeat that at every frequency, and we have the predator's **spectrum** in two parts. Slow cycles are on the left. The
# axis ends at two years, the shortest cycle that yearly data can show.

# %%
waves = np.linspace(0, 0.5, 201)
z = np.exp(-2j * np.pi * waves)[:, None, None]
H = np.linalg.inv(np.eye(2) - A1 * z - A2 * z**2)
power = np.abs(H) ** 2 * np.diag(noise)  # as [frequency, target, source]

figure, axes = plt.subplots(figsize=(7.6, 2.6), layout="constrained")
axes.plot(waves, power[:, 1, 0], color="#56B4E9", label="From the prey")
axes.plot(waves, power[:, 1, 1], color="#5D3A9B", label="From the predator")
axes.set(xlabel="Frequency (cycles a year)", ylabel="The predator's power")
axes.legend()
caption = "The worked example. A source's share is its curve over the sum of the two."
page.figure(figure, caption, alt="Two humps of power at low frequencies.", name="power")

# %% [markdown]
# The library gives the shares, as an array of `[frequency, target, source]`. The strips under the next figure show them
# as a heat map, which is how the paper draws its results.

# %%
example = mar.Model([A1, A2], noise, ["prey", "predator"])
fine = np.linspace(0, 0.5, 2001)
worked = mar.power_contribution(example, fine)
show.example(example, fine, worked)

# %% [markdown]
# ### Try it: loosen the coupling
#
# Turn the predator's effect on the prey down to nothing, and then up. One curve must vanish at zero. Why does the other
# stay where it is? Write out the predator's row of $H$ to find out.


# %%
def with_coupling(factor):
    coefficients = np.array([A1, A2])
    coefficients[:, 0, 1] *= factor
    return mar.power_contribution(mar.Model(coefficients, noise, example.names), fine)


show.coupling_slider(fine, with_coupling)

# %% [markdown]
# ## The paper's results
#
# ### Fit the model
#
# With real series we must estimate the coefficients, and first decide how many years to look back. Each added lag
# costs $k^2$ coefficients for $k$ series, and a few decades of data are soon spent. Akaike's criterion, AIC, weighs the
# better fit against that cost, and leads the paper to look back one or two years. By default we keep its orders, but on
# your own stock we use AICc, a form of AIC that is corrected for short series.
#
# Like the paper, we estimate by Burg's method, and hold at zero the effect of living things on the temperature. Fish do
# not warm the sea.


# %%
def fit(frame, order, method=estimator, constrain=study.constrain):
    forbid = study.impossible(frame) if constrain else []
    return mar.fit(frame, order, method=method, forbid=forbid)


# %% [markdown]
# `study.frames` holds the tables to fit, one for each panel and each series of the stock.

# %%
criteria, models = {}, {}
for key, frame in study.frames.items():
    highest = min(max_order, mar.largest_order(frame))
    criteria[key] = mar.fit(frame, max_order=highest, method=estimator).criteria
    models[key] = fit(frame, analysis.order(study, key[1], criteria[key]))
stopped = analysis.stopped(study, models, max_order)  # fits whose order is at its limit

# %% [markdown]
# ### The contributions
#
# One more line shares out the power, and gives the figure at the top of this page. To compare sources at a glance, we
# average each share over the frequencies.

# %%
shares = {key: mar.power_contribution(model, frequencies) for key, model in models.items()}
means = analysis.mean_shares(study, shares)
slow_herring = analysis.slow_herring(study, models)  # their share in age 1, at 16 years
show.mean_shares(means, slow_herring, stopped)

# %% [markdown]
# Take care with the stock's share in itself, which the paper calls its **auto-contribution**. It does not show that the
# stock governs itself. It also holds process error, the real changes whose causes are missing from the model, and
# observation error, the survey's miscounting. Take care with averages too. Ours count every
# frequency alike, however little power it has, so they are not shares of the total variance. And a few decades
# of data give only rough estimates, as their [bands](#One-series-in-depth) show.
#
# The powers add up only if the noise of different series is uncorrelated. The paper takes care to test this, and we
# [go over its test](#The-paper's-test,-read-both-ways) for the reviewer.

# %% [markdown]
# ## How firm is it?
#
# From here on the analysis is ours. We ask which links stand clear of chance, and whether so short a record can tell.
#
# ### Which contributions exceed chance?
#
# A share is made of squares, so its estimate is above zero even for a source with no influence at all. To find how far
# above, we build a world in which that is the truth. Fit a model in which the source drives nothing, and
# in which each series has enough lags of its own to keep its rhythm. Rebuild the series from it many
# times, giving each year's noise a random sign, and fit each copy as we did the data. The **chance
# level** is the share that only one copy in twenty exceeds.

# %%
chance = {
    key: mar.chance_level(model, frequencies, replicates, seed=seed)
    for key, model in page.progress(models.items(), "Simulating")
}
show.against_chance(frequencies, shares, chance, stopped)

# %% [markdown]
# ### Which links are real?
#
# A curve may rise above the chance level at some period by accident, so we give each link one p-value, for its mean
# share. But a share also counts what passes through a third series. Our verdicts are about direct links, and so rest on
# **Granger causality**: a source is said to cause a target if its past improves a forecast of the target. The paper
# mentions Granger's idea as one for pairs of series, and does not use it. Our form of the test allows for the past of
# all the other series. The [calibration](calibration.py) page has the error rates of both tests.
#
# We try every link into the stock, and the one from the stock to the first covariate. One false link in twenty would
# pass, so Holm's correction raises the p-values until there is only one chance in twenty that *any* does.

# %%
rows = []
for key, model in models.items():
    mean_share, granger = shares[key].mean(axis=0), mar.granger(model)
    if key in stopped:  # the search for an order ended on its limit
        mean_share *= np.nan
    into_stock = [(0, j) for j in range(1, len(model.names))]
    for i, j in [*into_stock, (1, 0)]:  # from source j to target i
        found = mean_share[i, j], chance[key].mean[i, j], chance[key].p.iloc[i, j]
        rows.append((*key, model.names[j], model.names[i], *found, granger.iloc[i, j]))

columns = ["panel", "label", "source", "target", "share", "by_chance", "p", "granger"]
links = pd.DataFrame(rows, columns=columns)
links["corrected"] = multipletests(links.granger, method="holm")[1]
show.first_links(links)

# %% [markdown]
# ### Can the method find a direction in so few years?
#
# The way to trust a method is to try it where we know the answer. We simulate two cycling series, in which a driver
# acts on a follower and nothing acts back. Bystanders bring the number of series up to that of our first panel, for
# each one costs coefficients. We can also blur the driver with an observation error as large as its own variation,
# as a survey might. Then we cut the simulation into a hundred records, each as long as that panel.


# %%
def records(coupling, observation_error, rng):
    years, series = study.frame.shape
    lags = np.array([np.eye(series), -0.5 * np.eye(series)])
    lags[0, 1, 0] = coupling  # series 0 is the driver, and series 1 the follower
    truth = mar.Model(lags, np.eye(series), range(series))
    world = mar.simulate(truth, 100 * years, seed=seed)
    world[0] += observation_error * rng.normal(0, world[0].std(), len(world))
    return [world.iloc[start : start + years] for start in range(0, len(world), years)]


# %% [markdown]
# We put four questions to each record. Does the larger share point the right way? Does the true link pass Granger's
# test? Does the false one? And would the true link still pass as the only real one among all those that we tried?


# %%
def trial(record):
    model = mar.fit(record, min(2, mar.largest_order(record)), method=estimator)
    share, p = mar.power_contribution(model, frequencies).mean(axis=0), mar.granger(model)
    forward, reverse = p.iloc[1, 0], p.iloc[0, 1]
    corrected = forward * len(links)
    return share[1, 0] > share[0, 1], forward < 0.05, reverse < 0.05, corrected < 0.05


# %% [markdown]
# With no coupling the two series are interchangeable, so the first count is 100 tosses of a coin, and shows how far
# chance alone can move a count. The others are then false alarms.

# %%
# Takes about 3 s.
rng, counts = np.random.default_rng(seed), {}
cases = [(0, 0), (0.15, 0), (0.3, 0), (0.6, 0), (0.3, 1), (0.6, 1)]
for coupling, error in page.progress(cases, "Simulating"):
    answers = [trial(record) for record in records(coupling, error, rng)]
    counts["Blurred" if error else "Exact", f"{coupling:g}"] = np.sum(answers, axis=0)
detection = pd.DataFrame(counts, index=["larger", "found", "reverse", "corrected"]).T
show.detection(detection)

# %% [markdown]
# So a link that fails the test may still be there. And this trial is a kind one, with well-behaved noise and no doubt
# about the order.

# %%
show.two_tests(links)

# %% [markdown]
# ## What happened next
#
# An autoregression is also a forecast: set the coming noise to zero, and step it on. If its links are real, it
# should foresee something of the years after its data. So we **freeze** the model at the end of the paper's years.

# %%
outcome = None
if study.after:
    frozen, steps = {}, len(study.after.years)
    for label, frame in inputs.papers_panel(study.after.later.sea).items():
        living = [(name, "temperature") for name in frame if name != "temperature"]
        stand_in = mar.fit(frame, study.table2[label].idxmin(), forbid=living)
        frozen[label] = stand_in.forecast(steps)[0].capelin
    outcome = since.compare(study.after, frozen)
show.what_next(outcome)

# %% [markdown]
# ## What we learned
#
# - A correlation between two series cannot say which drives the other. A multivariate autoregression can suggest the
#   direction, because it asks whose past helps to predict whom.
# - The relative power contribution divides a series' variation among its sources, one time scale at a time. The part
#   that is assigned to the series itself includes every cause that the model leaves out.
# - Even a source with no influence gets a contribution above zero, so an estimate must be compared with what chance
#   would give.
# - A few decades of data can hide a real link. Before concluding that a link is absent, ask how often the test would
#   have found it.

# %%
answer.learned(show, means, links)

# %% [markdown]
# ## For the reviewer
#
# ### Choosing the order
#
# The paper takes the order at which AIC is lowest, with every link free. In short series AIC is too generous, and AICc
# charges more for each lag as the data run out. A rule that picks the largest order on offer has found no lowest
# point, and may be fitting noise, so we take no shares from such a fit.
#
# Burg's method can mean several things for several series; ours is that of Nuttall and Strand. Like
# the paper, we take the variances $\sigma_j^2$ from the errors of prediction.

# %%
show.orders(criteria, models, stopped)

# %% [markdown]
# ### The paper's test, read both ways
#
# The **residuals** are the errors of the fitted model, and so our estimates of the noise. The paper tests each pair of
# them for a correlation. But its printed p-values are one-sided: they look only for positive
# correlation, and a negative one matters just as much. To count both, we double the smaller tail. In fairness we then
# make two allowances in the paper's favour: for the fitted coefficients, and for the number of pairs.

# %%
printed = study.table3
orders = study.table2.idxmin().to_numpy()[printed.index - 1]
retested = pd.DataFrame({"both": (2 * np.minimum(printed.p, 1 - printed.p)).round(3)})
retested["allowing"] = mar.correlation_p(printed.rho, years=44, series=5, order=orders)
retested["corrected"] = multipletests(retested.allowing, method="holm")[1]
show.both_tails(retested)

# %% [markdown]
# ### Is the noise uncorrelated?
#
# Now for our own fits. Two series whose noise is correlated may have a common cause, or one may
# act on the other within the year. The method cannot tell, and has nobody to give that power to.
#
# Like the paper, we test each pair of residuals with two rank
# correlations. In the figure, we hope for pale squares everywhere off the diagonal.
#
# Residuals are not fresh observations, though. Every fitted coefficient uses up a degree of freedom, and a test that
# forgets this can flag too many pairs. So our p-values allow for the fit.

# %%
tests = {key: mar.residual_correlations(model) for key, model in models.items()}
pairs = pd.concat(tests, names=["Panel", "Series"])
show.residuals(models, pairs)

# %% [markdown]
# ### Every heat map
#
# These are drawn as the paper draws them. Each strip is one source, labelled with its mean share, and is dark where that
# source accounts for much of the power. The colour scale is stretched at its low end, so that small shares show.

# %%
show.contributions(models, shares, stopped)

# %% [markdown]
# ### One series in depth
#
# Here are all the shares and tests for the series that the parameters pick. To put a band around a share, we rebuild the
# series with every link left in, varying the size of the noise as well as its sign, and refit each copy. Refitting
# inflates a small share, so each band is centred on the estimate. The copies of a short record vary too little, so we
# widen the band by half.
#
# Our form of Granger's test allows for larger noise in a boom, and gives the target more lags of its own, lest its rhythm be credited to the
# source. It sees only direct links, while a share also counts those that pass through a third series.

# %%
refits, bands = {}, {}
for key, model in models.items():
    refits[key] = mar.bootstrap(model, frequencies, replicates, seed=seed)
for key in study.focus:
    bands[key] = mar.interval(shares[key], refits[key]).clip(0, 1)
links[["low", "high"]] = analysis.link_bounds(study, links, refits)  # of each mean share
show.bands(frequencies, shares, bands, chance, stopped)
show.links(links)

# %% [markdown]
# ### Do the analyst's choices matter?
#
# We chose an estimator, an order and a constraint, and we took the series as they came. Someone else might well have
# taken logarithms, since populations grow by multiplying. A finding that we can trust should survive such changes. We
# make them one at a time.


# %%
def logs(frame):
    living = [name for name in frame if name not in study.abiotic]
    positive = [name for name in living if frame[name].min() > 0]
    return frame.assign(**{name: np.log(frame[name]) for name in positive})


logged = {key: fit(logs(model.data), model.order) for key, model in models.items()}


# %%
def variations(key):
    frame, order = models[key].data, models[key].order
    yield "As above", models[key]
    for method in "burg", "yule-walker", "ols":
        if method != estimator:
            yield f"Estimator: {method}", fit(frame, order, method)
    for other in criteria[key].index.drop([0, order]):
        yield f"Order {other}", fit(frame, other)
    switched = "Constraint off" if study.constrain else "Constraint on"
    yield switched, fit(frame, order, constrain=not study.constrain)
    yield "Logarithms of positive series", logged[key]


# %% [markdown]
# Read down each column of the result, and see how far a source's share moves. The last row is of another kind. It keeps
# the correlations in the noise, and puts the power that belongs to two series at once in a column of its own.
# If that column is large, much of the power cannot be laid at any one door. The paper itself suggests a method of this
# kind for when several pairs are correlated.

# %%
choices = {}
for key in study.focus:
    rows, names = {}, list(models[key].names)
    for choice, model in variations(key):
        remark = "" if model.stable else " (unstable)"
        in_stock = mar.power_contribution(model, frequencies)[:, 0]
        rows[choice + remark] = in_stock.mean(axis=0)
    choices[key] = pd.DataFrame(rows, index=names).T.assign(**{"(shared)": np.nan})

    terms = mar.correlated_contribution(models[key], frequencies)[study.stock].mean()
    remark = " (some terms negative)" if terms.min() < 0 else ""
    choices[key].loc["Correlated noise" + remark] = [*terms[names], terms.drop(names).sum()]
show.choices(choices, stopped)

# %% [markdown]
# ### Claims
#
# Here are the paper's statements, each set against what we found above. To call a share small, large, or larger than
# another, we ask that its bound from the refitted copies say so too. The paper gave no bounds, so an estimate can match
# its heat maps and still be inconclusive here. And failing to find a link does not show that there is none.

# %%
if study.origin != "own":
    p_coin = analysis.better_than_a_coin(detection.larger["Exact", "0.3"])
    claims.worked_example(page.claims, fine, down=worked[:, 0, 1], up=worked[:, 1, 0])
    claims.correlated_pairs(page.claims, study, retested)
    claims.direction(page.claims, detection, p_coin)
    fits = claims.Fits(study, shares, refits, links, stopped)
    claims.orders(page.claims, fits, criteria)
    claims.kendall(page.claims, fits, pairs)
    in_logs = {key: mar.power_contribution(logged[key], frequencies) for key in logged}
    claims.on_the_sea(page.claims, fits, in_logs)
page.show_claims()

# %% [markdown]
# ### The paper's figures and ours

# %%
show.paper_map()

# %% [markdown] tags=["remove-cell"]
# ### The answer
#
# The answer draws on all that is above, so it is computed here. It also stands under [In brief](#In-brief).

# %% tags=["answer"]
estimates = {k: analysis.estimates(k, models[k], shares, refits, links) for k in models}
answer.in_brief(show, models, estimates, means, slow_herring, links, detection, stopped)

# %% [markdown]
# ## Exercises
#
# **1. Change the units.** In `study.frame`, multiply the stock's column, which `study.stock` names, by a thousand, and
# reverse the order of the columns. The coefficients of `mar.fit` at order 1 change. Do the shares?

# %%

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
frame, name = study.frame, study.stock
other = frame.assign(**{name: 1000 * frame[name]}).iloc[:, ::-1]
before, after = (mar.power_contribution(mar.fit(f, 1), 1 / 8)[0] for f in (frame, other))
page.say(
    f"The stock's own share at 8 years is {before[0, 0]:.4f}, then {after[-1, -1]:.4f}."
)

# %% [markdown]
# **2. Add a covariate that means nothing.** Append a column of random numbers to the first two of `study.frame`. What
# share of the stock does it get at order 1, and at an order as high as `mar.largest_order` allows, up to 9?

# %%

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
padded = study.frame.iloc[:, :2].copy()
padded["(dice)"] = np.random.default_rng(seed).normal(size=len(padded))
for order in 1, min(mar.largest_order(padded), 9):
    share = mar.power_contribution(mar.fit(padded, order), frequencies)[:, 0, -1]
    page.say(f"At order {order}, simulated dice get up to {share.max():.0%} of the power.")

# %% [markdown]
# **3. Hide a common cause.** Simulate a `mar.Model`, as `records` does, in which a climate drives one series after one
# year, and another after two. Its `lags` are indexed `[lag, target, source]`. Fit the pair at order 2 without the
# climate, and then with it. What happens to the share of the first in the second?

# %%

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
lags = np.zeros((2, 3, 3))
lags[0, 0, 2] = lags[1, 1, 2] = 2.0
truth = mar.Model(lags, np.eye(3), ["first", "second", "climate"])
world = mar.simulate(truth, 2000, seed=seed)
for label, table in {"Without": world.iloc[:, :2], "With": world}.items():
    share = mar.power_contribution(mar.fit(table, 2), frequencies)[:, 1, 0].mean()
    page.say(f"{label} the simulated climate, the first has {share:.0%} of the second.")

# %% [markdown]
# ### Problem: do lynx drive hares?
#
# Lynx eat snowshoe hares, and both rise and fall about every ten years. Here are the
# [Hudson's Bay Company's pelts](../book/references.md#The-problems) of each, in thousands, from 1900 to 1920. Fit every model at order 1, by
# Burg's method, with no link forbidden.

# %% tags=["problem"]
pelts = problem.data()  # the hare is series 0, and the lynx series 1

# %% [markdown]
# **(a)** Fit the pelts as they are. At a period of 10 years, what share of the hares' power begins in the lynx? Give the
# nearest percent.
#
# **(b)** Shares assume that the two series' noise is uncorrelated. A fit's `.residuals` estimate that noise. What is their
# ordinary correlation, to two decimals?
#
# **(c)** Populations grow by multiplying. Fit the logarithms, look at that correlation again, and repeat (a).
#
# **(d)** What is the chance level of the share in (c), to the nearest percent? Use 1,000 copies and seed 0. The result of
# `mar.chance_level` has a `.level`, indexed like the shares.
#
# **(e)** Who drives whom? Run Granger's test on both fits, and say in a few sentences which you believe, and how firmly.

# %%

# %%
problem.check(a=None, b=None, c=None, d=None)  # put each answer in place of its None

# %% tags=["answer-key"] jupyter={"source_hidden": true}
# Key
as_traded, in_logs = mar.fit(pelts, 1), mar.fit(np.log(pelts), 1)
traded_share = mar.power_contribution(as_traded, 1 / 10)[0]
log_share = mar.power_contribution(in_logs, 1 / 10)[0]
by_chance = mar.chance_level(in_logs, 1 / 10, 1000, seed=0).level[0]
problem.check(
    a=100 * traded_share[0, 1],
    b=as_traded.residuals.corr().iloc[0, 1],
    c=100 * log_share[0, 1],
    d=100 * by_chance[0, 1],
)

# (e) As traded, hares seem to drive lynx, and no link back is found.
assert mar.granger(as_traded).iloc[1, 0] < 0.05 < mar.granger(as_traded).iloc[0, 1]
# But those residuals are strongly correlated, so their power cannot be shared out.
# In logarithms they are not, and that is the fit to believe.
assert abs(in_logs.residuals.corr().iloc[0, 1]) < 0.1
# There each drives the other: both links pass, even with p doubled for the two tries.
assert 2 * mar.granger(in_logs).max(axis=None) < 0.05
# Yet both shares lie near their chance levels, so their sizes say little. The record
# holds only two cycles, and pelts measure the trappers as well as the animals.
assert np.nanmax(abs(log_share - by_chance)) < 0.1
