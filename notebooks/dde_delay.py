# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # A feeding delay
#
# The collapses of this book's fish are usually put down to the predators that eat it, which is **top-down control**. In
# *Population dynamic regulators in an empirical predator-prey system*,
# [Frank, Subbey, Kobras and Gjøsæter (2021)](../book/references.md#A-feeding-delay) look the other way along the food
# chain. Could the swings be rebuilt from **bottom-up control** alone, in which a stock is regulated by its food?
#
# Their idea is that a fish does not grow the moment that it eats. They write a model of predator and prey with a delay
# between the two, fit it to the survey, and prove that there is a critical delay beyond which the stock can no longer
# settle. That gives each age a window of some weeks in which it must meet its food. They read this as evidence for
# Cushing's **match–mismatch hypothesis**, that a predator thrives when its timing fits that of its prey. It usually
# concerns the survival of larvae, and they extend it to the growth of older fish. They do not claim to explain the
# collapses, or rule out top-down control.

# %% tags=["hide-input"]
from dataclasses import asdict
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from capelin_lib import cycles, find_support
from capelin_lib import predator_prey as pp
from capelin_lib.page import Page

find_support()  # the folder `support` reads the inputs, draws, and keeps the score
from support import since
from support.dde_delay import analysis, answer, claims, figures, inputs, problem
from support.predator_prey.analysis import at_limit, yardstick

# %% tags=["parameters", "hide-input"]
# The age class that the figures show: 1, 2 or 3. The tables cover all three.
age: int = 3
# The first year to fit. None takes the paper's, or the first in your file.
first_year: Optional[int] = None
# The last year to fit, likewise.
last_year: Optional[int] = None
# The residuals to minimise. One of: squared, absolute, log.
loss: str = "squared"
# The longest delay to search, in years, up to half of the record.
max_delay: float = 1.0
# Random starting points for each fit, up to 5,000.
starts: int = 150
# The most stocks to simulate for a lone test, up to 2,000. Tests corrected together get more.
replicates: int = 400
# Seed of every random draw.
seed: int = 0
# Which data to use. With auto it is the survey, if that can be had.
# One of: auto, survey, simulated.
data_mode: str = "auto"
# Later surveys of Barents Sea capelin, by age or by length and age.
survey_file: str = ""
# Your own yearly table, in place of the survey.
data_file: str = ""
# Its column of biomass. It may be left empty if there is only one.
column: str = ""
# The unit of that biomass, for the axes.
unit: str = ""
# A column to compare the modelled prey with, such as inflow or plankton.
inflow_column: str = ""
# The yearly table that holds it, if that is not data_file.
inflow_file: str = ""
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
    "dde_delay", origin=study.origin, paper_settings=study.paper_settings, numbered=True
)
show = figures.Show(page, study)
show.how_read(globals())

# %% tags=["hide-input"]
search = {"bounds": {"delay": (0, max_delay)}, "seed": seed}
models = study.printed or {
    study.name: pp.fit(study.series, loss=loss, starts=starts, **search)
}
model = models[study.name]
show.opening(model)

# %% [markdown]
# ## In brief

# %% tags=["answer-here"]
page.answer_here()  # choose Run → Run All Cells, and the answer appears here

# %% [markdown]
# **You will learn** how a delay turns a damped cycle into a growing one, how to fit a model of fish and their food
# when the food is never measured, and how to tell a weak test from a question that no test could settle. **You
# need** differential equations up to eigenvalues, and least squares. The [glossary](../book/glossary.md) has the
# terms and symbols.

# %% [markdown]
# ## The data
#
# All that we have is one number a year: the biomass of the fish. Their food is not in the data at all.

# %%
show.biomass()

# %% [markdown]
# ## The method
#
# ### A predator that answers late
#
# Call the fish the predator, $y$, and everything that it eats the prey, $x$. The prey grows at a rate $a$, and is eaten
# at a rate $b\,y$. The predator dies at a rate $c$, and grows on the prey that there was a time $\tau$ ago. Each species
# also slows its own growth, at the rates $e\,x$ and $h\,y$, which is **density dependence**, or crowding:
#
# $$
# \begin{aligned}
# x'(t) &= x\,\bigl(a - b\,y - e\,x\bigr)\\
# y'(t) &= y\,\bigl(-c + d\,x(t-\tau) - h\,y\bigr)
# \end{aligned}
# $$
#
# Even with no delay the two chase each other round. Plenty of prey makes many predators, which eat the prey down,
# then starve, and so let the prey recover. The delay makes the predator late at every turn: it goes on growing for a
# while after the food has begun to run out.
#
# Time is in years. We will try each step on these hypothetical rates:

# %%
a, b, c, d, e, h = 1.0, 1.0, 0.5, 0.5, 0.05, 0.1
toy = pp.Rates(a, b, c, d, e, h)

# %% [markdown]
# ### When the balance is lost
#
# Set both brackets to zero, and you have the point at which the two species can rest:
#
# $$x_* = \frac{bc + ha}{bd + he}, \qquad y_* = \frac{ad - ce}{bd + he}.$$
#
# With no rate negative, both are positive if $ad > ce$, which is the paper's condition C1. But will the stock stay
# there? Give it a small push. The disturbance grows or fades like $\exp(\lambda t)$, where $\lambda$ is a root of
#
# $$\lambda^2 + p\lambda + q + r\exp(-\lambda\tau) = 0,$$
#
# with $p = ex_* + hy_*$, $q = hex_*y_*$ and $r = bdx_*y_*$. Without the delay this is the equation of a weight on a
# spring, and $p$ is the damping, or friction. Crowding makes $p$ positive, so the swings die away (condition C2). The delay works
# against it, like a push on a swing that comes just when it adds to the motion.
#
# The two cancel when a root is purely imaginary, $\lambda = i\omega_0$, so that the disturbance neither grows nor
# fades. Put that into the equation, and separate the real part from the imaginary:
#
# $$\cos\omega_0\tau = \frac{\omega_0^2 - q}{r}, \qquad \sin\omega_0\tau = \frac{p\,\omega_0}{r}.$$
#
# Squaring and adding removes $\tau$, and leaves an equation for the frequency alone:
#
# $$\omega_0^4 + (p^2 - 2q)\,\omega_0^2 + q^2 - r^2 = 0.$$
#
# The smallest $\tau$ that goes with this $\omega_0$ is the **critical delay** $\tau^*$. Beyond it the equilibrium
# gives way to a lasting cycle, a change known as a Hopf bifurcation. It takes only a few lines to find:

# %%
x_rest, y_rest = pp.equilibrium(toy)
p, q, r = e * x_rest + h * y_rest, h * e * x_rest * y_rest, b * d * x_rest * y_rest
omega = np.sqrt(np.roots([1, p**2 - 2 * q, q**2 - r**2]).max())
by_hand = np.arctan2(p * omega, omega**2 - q) / omega

page.say(f"We get {by_hand:.4f} years, and the library {pp.critical_delay(toy):.4f}.")

# %% [markdown]
# The critical delay is the paper's Theorem 1, and [two checks that do not use the formula](#Is-the-bifurcation-real?)
# bear it out.
#
# ## The paper's results
#
# ### Rates and critical delays
#
# The paper starts the predator at its first observation, and the prey at an unknown $x_0$. It then chooses the rates,
# $x_0$ and $\tau$ so that $y$ passes close to the data. `models` holds its printed rates, or our fit to your own stock.

# %%
show.printed()

# %% [markdown]
# Any model that cycles will explain some of the variance of a series that cycles, so we compare its share, R², with that
# of the best sine wave. We leave out the first observation, on which the model starts.

# %%
explained = yardstick(study, models)
show.yardstick(explained)

# %% [markdown]
# ### The delay windows
#
# The paper's window runs from the fitted delay to the critical one, and over it the system stays stable. The link to
# match–mismatch is the paper's equation 22. Death and crowding only subtract from the predator's growth, so
#
# $$y'(t) \le d\,y(t) \max_{t-\tau \le s \le t} x(s).$$
#
# Growth is thus capped by the most prey that there was in the last $\tau$ years. The authors conclude that the fish grow
# best if their prey peaks within that window. Both of its ends follow from the printed rates.

# %%
windows = analysis.windows(study)
show.windows(windows)

# %% [markdown]
# ### Three delays
#
# Now keep every rate and change only the delay. The right-hand panels plot predator against prey, so that a cycle is a
# loop. From the black square, a stock that settles down spirals inwards, and one whose booms grow spirals outwards.

# %%
show.three_delays(model)

# %% [markdown]
# ### Try it: move the delay
#
# Can you find the critical delay from the orbit alone? Could you have found it from the left-hand panel?

# %%
show.delay_slider(model)

# %% [markdown]
# ### Does the inferred prey look real?
#
# The prey curve was inferred only to explain the predator, so the authors check it from outside. If it is real, it should
# follow a measure of food that played no part in the fit. They find that it does, best of all at age 3, and conclude
# that the stock is under bottom-up control. We add a one-sided test. It allows for autocorrelation, the likeness of each
# year to the last, which lets smooth series match by chance.

# %%
agreement = {}
for label, food in study.food.items():
    prey = models[label].predict(models[label].fitted.index).prey
    agreement[label] = cycles.correlation(prey, food)
show.inflow(models, agreement)

# %% [markdown]
# ## How firm is it?
#
# From here on the analysis is ours.
#
# ### Would other rates do?
#
# A cycle can line up with the data in many ways, so `fit` searches from many random starts. No rate may be negative. The
# data [cannot tell how much prey there is](#The-prey-has-no-scale), so we hold $d$ at 1. A fit that ends on one of our
# limits on the search is not the best there is, and we take no estimate from it.

# %%
refits = models  # a stock of your own was fitted at the top
if study.printed:
    refits = {
        label: pp.fit(series, loss=loss, starts=starts, **search)
        for label, series in page.progress(study.stocks.items(), "Fitting")
    }
refit = refits[study.name]
show.rates(refits)

# %% [markdown]
# ### A twin with no delay
#
# A delay of weeks is short beside a cycle of years, so $\exp(-\lambda\tau) \approx 1 - \lambda\tau$. Put that into
# the equation for $\lambda$, and it becomes
#
# $$\lambda^2 + (p - r\tau)\,\lambda + q + r = 0.$$
#
# This is the spring with no delay again, but with the friction $p - r\tau$ in place of $p$. To first order, **a delay
# only lowers the friction**, and so does less crowding. A model with a delay should therefore have a twin with none.
#
# Large swings might break the likeness, so we try it on the full model. A real stock has good and bad years, so each
# year we add a random shock to the predator's growth rate. This is **process error**. A survey also miscounts the stock,
# which is **observation error**. `noise_about` estimates the size of both, and `twin` finds the rates with no delay that stay closest to the model under the same shocks.


# %%
def twins_of(models, even=False):
    found = {}
    for label, fit in models.items():
        noise = pp.noise_about(fit, "delay", even=even)
        found[label] = pp.twin(fit, {"delay": (0, 0)}, **noise, seed=seed)
    return {label: twin for label, twin in found.items() if twin}


twins = twins_of({label: fit for label, fit in models.items() if not at_limit(fit)})
likeness = analysis.likeness(models, twins)  # their frictions, and the gap between them
show.twins(models, twins, likeness)

# %% [markdown]
# ### What no test could find
#
# Now help the tester all that we can. Tell her both models, and every shock. She then knows both paths, and has only to
# say which of them the survey scatters around. With $\sigma$ the observation error, in logs, the paths are a distance
#
# $$D = \frac{1}{\sigma}\sqrt{\sum_\text{years} (\log y - \log y_\text{twin})^2}$$
#
# apart. The lemma of Neyman and Pearson says that her best test uses the likelihood ratio.
# With 5% false alarms, she finds the delay with probability
# $\Phi(D - 1.645)$, where $\Phi$ is the normal distribution function. That probability is her **power**. We know
# less than she does, so it is the highest power that any test could have, and we call it the **power ceiling**.
#
# The ceiling depends on both errors. Where we estimate next to no process error, we also try making the two equal.

# %%
ratio = {label: twin.stock_noise / twin.survey_noise for label, twin in twins.items()}
little_process_error = {label: models[label] for label in twins if ratio[label] < 0.2}
evened = twins_of(little_process_error, even=True)
ceilings = analysis.ceilings(twins, evened)  # pp.power_ceiling of each
show.ceiling(ceilings, twins, evened)

# %% [markdown]
# Our own [test for the delay](#How-large-a-deviance-could-chance-give?) is among the further checks.
#
# ## Change the model
#
# This section is ours, and exploratory. The library takes any equations that you write as a plain function, which
# returns $x'$ and $y'$. Its argument `x_then` is the prey one delay ago. The paper's model is `linear`: twice the prey
# gives each fish twice the food. But a real fish needs time to handle each mouthful, so its feeding levels off. In
# `changed` we put $x/(1 + kx)$ for the prey that is eaten, which is a **Holling type II functional response**.


# %%
def linear(t, x, y, x_then, a, b, c, d, e, h):
    return x * (a - e * x) - b * x * y, y * (-c + d * x_then - h * y)


def changed(t, x, y, x_then, a, b, c, d, e, h, k):
    eaten, eaten_then = x / (1 + k * x), x_then / (1 + k * x_then)
    return x * (a - e * x) - b * eaten * y, y * (-c + d * eaten_then - h * y)


# %% [markdown]
# First keep the other rates, and raise $k$ from zero. `tipping` calls `pp.critical_delay(rates, equations=...)`.

# %%
kept = asdict(model.rates.rescaled(model.rates.d))  # the same model, with d = 1
critical = {"linear": analysis.tipping(kept, linear)}
for k in 0.05, 0.1, 0.15:
    critical[f"changed, k = {k}"] = analysis.tipping(kept | {"k": k}, changed)
show.changed_delays(model, critical, changed)

# %% [markdown]
# Then fit all the rates afresh, with a delay and with none. A rate that the paper lacks needs `bounds` of its own.

# %%
# Takes about 2 s.
options = {"equations": changed, "loss": loss, "starts": starts, "seed": seed}
free = {"k": (0, 1), "delay": (0, max_delay)}
with_delay = pp.fit(study.series, bounds=free, **options)
held = free | {"delay": (0, 0)}
no_delay = pp.fit(study.series, bounds=held, start=with_delay, **options)
show.changed_fits(refit, with_delay, no_delay)

# %% [markdown]
# Now edit `changed`, and run these cells again. You might let the seasons act, by
# multiplying $a$ by `1 + k * np.sin(2 * np.pi * t)`. No other result of the chapter depends on this function. Such
# models have many local minima, so try another `seed` before you trust a small difference between two fits.
#
# ## What happened next
#
# A model cannot be bent to fit years that it has not seen. So we **freeze** the paper's model: we keep its printed rates
# and its starting point, and let it run on. Does the next boom come when the model says?

# %%
outcome = None
if study.after:
    years = study.after.years
    frozen = {label: fit.predict(years).predator for label, fit in study.printed.items()}
    outcome = since.compare(study.after, frozen)
show.what_next(outcome)

# %% [markdown]
# ## What we learned

# %% tags=["hide-input"]
answer.learned(show, windows, likeness, ceilings)

# %% [markdown]
# - **A delay can turn fading booms into growing ones.** Density dependence damps the cycle of a predator and its prey,
#   and a delay excites it. At the critical delay the two effects cancel.
# - **A test that finds nothing says little if no test could have found the effect.** So before you read much into a
#   test, work out how closely a model without the effect can imitate one with it.

# %% [markdown]
# ## For the reviewer
#
# ### Our refits beside the paper's
#
# The paper searched by the Nelder–Mead method. Where it printed rates for a series, we restart such a search from
# them, to see how far they are from the bottom of their own valley.

# %%
simplex = {
    label: pp.fit(study.stocks[label], loss=loss, method="nelder-mead", start=printed)
    for label, printed in study.printed.items()
}
show.fits(refits, simplex)
show.dynamics(model, refit)

# %% [markdown]
# ### Do the data determine the delay?
#
# Now for the data. Hold $\tau$ at one value, refit everything else, and see how much worse the fit gets. We measure
# that by the **deviance**, $n\log(S/S_\text{best})$, where $S$ is the sum of squares over $n$ years. If the data knew
# the delay, the curve would be a narrow valley.

# %%
# Takes about 2 s.
profiles = {
    label: pp.profile(fit, "delay", np.linspace(0, max_delay, 11), seed=seed)
    for label, fit in page.progress(refits.items(), "Profiling")
}
show.profiles(profiles)

# %% [markdown]
# ### How large a deviance could chance give?
#
# A textbook would reject any delay whose deviance passes 3.84. But that rule is for independent errors, and a shock
# shifts the whole cycle that follows. So we simulate noisy stocks with no delay, and fit each with and without one. This
# is a **parametric bootstrap**, and its p-value is the share whose deviance is at least the real one. `compare` gives
# every stock the same quick search, so its deviance can differ from the curve's. It also stops early when chance keeps
# matching the data, so read a large p-value as large and no more. `among` corrects for trying several series.


# %%
# Takes about 2 s.
def test_delay(stocks, loss):
    options = {"loss": loss, "replicates": replicates, "among": len(stocks), **search}
    return {
        label: pp.compare(series, {"delay": (0, 0)}, **options)
        for label, series in page.progress(stocks.items(), "Simulating")
    }


tests = test_delay(study.stocks, loss)
show.chance(tests[study.name], "a delay", usual=3.84, twin=twins.get(study.name))

# %% [markdown]
# The delays that this test does not reject make an interval. We also repeat it with any later years, and with the
# residuals on another scale. The [calibration](calibration.py) page has its error rates.

# %%
# Takes about 4 s.
intervals = dict.fromkeys(refits, (-np.inf, np.inf))
for label, fit in page.progress(refits.items(), "Simulating"):
    if not at_limit(fit):
        tried = [*np.linspace(0, max_delay, 5), fit.delay]
        intervals[label] = pp.interval(fit.observed, "delay", tried, loss=loss, **search)
show.intervals(refits, profiles, intervals)

every_way = {"As fitted": tests}
for way, (stocks, its_loss) in study.variations(loss).items():
    every_way[way] = test_delay(stocks, its_loss)
show.survival(every_way, "a delay", name="delay_tests")

# %% [markdown]
# ### Is the bifurcation real?
#
# We can check the formula for $\tau^*$ in two ways that do not use it. One is to compute, at each delay, the root
# $\lambda$ with the largest real part. The other is to nudge the full model off its equilibrium, let it run for two
# thousand years, and see how widely it still swings.


# %%
def long_run(rates, delays):
    """How fast a small disturbance grows, and the range of the cycle that it ends in."""
    if not pp.coexists(rates):
        return pd.DataFrame()
    growth = [pp.characteristic_roots(rates, tau)[0].real for tau in delays]
    x_rest, y_rest = pp.equilibrium(rates)
    nudged = {**asdict(rates), "prey0": 1.1 * x_rest, "predator0": y_rest, "delay": delays}
    times = np.r_[0, np.linspace(2000, 2200, 8000)]
    late = pp.simulate_many(pd.DataFrame(nudged), times, tolerance=1e-8)[:, 1:, 1]
    columns = {"growth": growth, "lowest": late.min(axis=1), "highest": late.max(axis=1)}
    return pd.DataFrame(columns, index=delays)


# %% [markdown]
# If the formula is right, the root should cross zero at $\tau^*$, and a cycle should open up at the same place.

# %%
delays = np.linspace(0, 1.4 * analysis.delay_scale(model), 57)
show.bifurcation(model, long_run(model.rates, delays))

# %% [markdown]
# The hypothetical rates show the same change. We run them on each side of their critical delay.

# %%
figure, axes = plt.subplots(figsize=(7.6, 3), layout="constrained")
for multiple in 0.5, 1.5:
    run = pp.simulate(toy, 2.0, 1.0, np.linspace(0, 60, 600), delay=multiple * by_hand)
    axes.plot(run.predator, label=f"τ = {multiple} τ*")
axes.set(xlabel="Years", ylabel="Simulated predator", ylim=0)
axes.legend(loc="upper left", ncols=2)
caption = "The hypothetical rates, simulated with only the delay changed."
page.figure(figure, caption, alt="The predator's cycle at each delay.", name="toy_delays")

# %% [markdown]
# The paper's Theorem 2 is for negative friction, $p < 0$ (condition C3), where the equilibrium is unstable from the
# start. It finds the angle $\omega_0\tau$ from its cosine alone, which is right only while $p$ is positive. `arctan2`
# uses the sine too, and serves for both. None of the paper's results rests on that case.
#
# ### The prey has no scale
#
# Why hold $d$ at 1? Count the prey in a unit a thousand times smaller, and divide $d$ and $e$ by a thousand to match.
# The products $d\,x$ and $e\,x$ keep their values, so the predator should not notice.

# %%
rates = model.rates.rescaled(1000)
rescaled = pp.evaluate(model.observed, rates, 1000 * model.prey0, model.delay)
show.rescaling((rescaled.fitted / model.fitted - 1).abs().max())

# %% [markdown]
# No data on the predator can choose between the two, so a fitted $d$, $e$ or $x_0$ means nothing by itself. The timing
# of the prey, and $\tau^*$, are the same on any scale.
#
# ### Claims
#
# Here are the paper's statements, each set against what we found above.

# %%
claims.record(page.claims, study, refits, explained, agreement)
claims.record_delays(page.claims, study, every_way, intervals, replicates, ceilings)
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
answer.in_brief(show, refit, tests, intervals[study.name], windows, likeness, ceilings)

# %% [markdown]
# ## Exercises
#
# **1. Crowding buys time.** Crowding damps the cycle and the delay excites it. Start from the hypothetical rates `a`, `b`,
# `c`, `d`, `e` and `h`, and double the last two. What do you expect of the critical delay? Show that for short delays
# $\tau^* \approx p/r$.

# %%

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
# With exp(−λτ) ≈ 1 − λτ the damping term is (p − rτ)λ, which vanishes at τ = p/r.
rows = {}
for factor in 1, 2:
    crowded = pp.Rates(a, b, c, d, factor * e, factor * h)
    x_rest, y_rest = pp.equilibrium(crowded)
    p, r = factor * (e * x_rest + h * y_rest), b * d * x_rest * y_rest
    rows[f"Crowding × {factor}"] = {"τ*": pp.critical_delay(crowded), "p/r": p / r}
caption = "The critical delay (years) grows roughly in proportion to crowding."
page.table(pd.DataFrame(rows).T, caption, name="exercise_crowding")

# %% [markdown]
# **2. Solve the model by hand.** Step `toy` forward for ten years in steps of 0.001, with a delay of 0.2. Keep a list of
# the past prey, which was always 2 before the start, and start the predator at 1. Compare with `pp.simulate`.

# %%

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
step, lag = 0.001, 200  # 200 steps of 0.001 years make a delay of 0.2 years

x, y = [2.0] * (lag + 1), 1.0  # x[-1 - lag] reaches back into this record
for _ in range(10_000):
    growth = -toy.c + toy.d * x[-1 - lag] - toy.h * y
    x.append(x[-1] + step * x[-1] * (toy.a - toy.b * y - toy.e * x[-1]))
    y += step * y * growth

path = pp.simulate(toy, prey0=2.0, predator0=1.0, times=[0, 10], delay=0.2)
page.say(f"Our loop ends at {y:.3f}, and the library at {path.predator.iloc[-1]:.3f}.")

# %% [markdown]
# **3. What survey would it take?** Simulate `toy` at the times `range(30)`, with a delay of 0.1, from a prey of 3
# and a predator of 1. `pp.evaluate(series, toy, 3.0, delay=0.1)` makes a model of that predator's series. Find its twin, giving
# `pp.twin` the process and observation errors as `stock=0.1, survey=0.3`. What is `pp.power_ceiling(twin)` with
# observation errors of 30%, 3% and 0.3%?

# %%

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
series = pp.simulate(toy, 3.0, 1.0, range(30), delay=0.1).predator
truth = pp.evaluate(series, toy, 3.0, delay=0.1)
for error in 0.3, 0.03, 0.003:
    twin = pp.twin(truth, {"delay": (0, 0)}, survey=error, stock=0.1, seed=seed)
    page.say(f"With an error of {error:.1%}, the ceiling is {pp.power_ceiling(twin):.0%}.")

# %% [markdown]
# ### Problem: do lynx answer late?
#
# Lynx eat hares, and the Hudson's Bay Company bought the skins of both. Here are its [pelts for 1900–1920](../book/references.md#The-problems),
# in thousands. Fit the lynx alone, and keep the hares as a check on the prey that you infer.

# %% tags=["problem"]
lynx, hares = problem.data()

# %% [markdown]
# **(a)** Fit `lynx` by least squares with no delay, which is `bounds={"delay": (0, 0)}`, and without `search`. Give the fit's `r_squared`, to
# three decimals.
#
# **(b)** Fit again with the delay held at 0.25 years. Give the critical delay of this fit's `rates`, in years, to two
# decimals.
#
# **(c)** Predict the prey of (b) in the years of the data. Give its correlation with the real hares,
# `prey.corr(hares)`, to three decimals.
#
# **(d)** Find the twin of (b) with no delay, as in exercise 3, with `survey=0.2, stock=0.1, seed=0`. Give the power
# ceiling, from 0 to 1, to two decimals.
#
# **(e)** In words: is (c) evidence of a delay? Try the prey of (a) before you answer. Would a delay of a whole year be
# as hard to find as one of three months?

# %%

# %%
problem.check(a=None, b=None, c=None, d=None)  # put each answer in place of its None

# %% tags=["answer-key"] jupyter={"source_hidden": true}
# Key
held, match, ceiling = {}, {}, {}
for tau in 0, 0.25, 1:
    held[tau] = pp.fit(lynx, bounds={"delay": (tau, tau)})
    match[tau] = held[tau].predict(lynx.index).prey.corr(hares)
for tau in 0.25, 1:
    its_twin = pp.twin(held[tau], {"delay": (0, 0)}, survey=0.2, stock=0.1, seed=0)
    ceiling[tau] = pp.power_ceiling(its_twin)
tipping = pp.critical_delay(held[0.25].rates)
problem.check(a=held[0].r_squared, b=tipping, c=match[0.25], d=ceiling[0.25])

# (e) Hardly. The lynx alone give away the timing of the hares, but they do so with or
# without a delay. At this noise, any test would miss a delay of three months more often
# than not. A year is no longer short beside the cycle: the twin cannot keep up, and the
# ceiling leaves room for a good test. That delay also fits best of the three, but it
# would take such a test to say whether the gain is more than chance.
assert min(match.values()) > 0.9 and ceiling[0.25] < 0.5 and ceiling[1] > 0.8
assert held[1].r_squared > held[0.25].r_squared > held[0].r_squared
