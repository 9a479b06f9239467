# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Crowding
#
# A crowded population usually grows more slowly, since there is less food to go round. Any such effect of a population's
# size on its own growth is called **density dependence**, or crowding, and most models of a fish stock assume that it is
# harmful. In *Crowding effects in an empirical predator-prey system*,
# [Subbey, Frank and Kobras (2020)](../book/references.md#Crowding) let the data choose its sign.
#
# As they report, the standing view puts this stock's collapses down to predators that eat its young, which is
# **top-down control**. They ask whether its booms and busts can be rebuilt from crowding and **bottom-up control**, which
# is regulation by food. They prove that crowding decides whether the booms fade or grow, and find the thresholds at which
# one turns into the other. Fitted to the survey, their model has beneficial crowding at every age: in the fish, in the
# food, or in both. They check the food that it infers against the weight of the fish. They do not claim to explain the
# collapses.

# %% tags=["hide-input"]
from dataclasses import asdict, replace
from typing import Optional

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize

from capelin_lib import cycles, find_support
from capelin_lib import predator_prey as pp
from capelin_lib.page import Page

find_support()  # the folder `support` reads the inputs, draws, and keeps the score
from support import since
from support.ode_crowding import analysis, answer, claims, figures, inputs, problem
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
# Its column of mean individual weight, to compare the modelled prey with.
weight_column: str = ""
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
    "ode_crowding", origin=study.origin, paper_settings=study.paper_settings, numbered=True
)
show = figures.Show(page, study)
show.how_read(globals())

# %% tags=["hide-input"]
search = {"delay": False, "loss": loss, "starts": starts, "seed": seed}
models = study.printed or {study.name: pp.fit(study.series, **search)}
model = models[study.name]
show.opening(model)

# %% [markdown]
# ## In brief

# %% tags=["answer-here"]
page.answer_here()  # choose Run → Run All Cells, and the answer appears here

# %% [markdown]
# **You will learn** to tell from a model's equations whether its booms will fade or grow, and why data on one
# species can fail to show whether crowding helps or harms. **You need** differential equations up to eigenvalues,
# and least squares. The model is that of the [delay chapter](dde_delay.py) without its delay, and either can be
# read first.

# %% [markdown]
# ## The data
#
# We have the biomass of the fish, once a year, and no count of their food. Look at the heights of successive booms.
# Do they shrink, grow or stay the same? In this chapter's model, that is what crowding controls.

# %%
show.biomass()

# %% [markdown]
# ## The method
#
# ### Crowding in two species
#
# The fish are the predator, $y$, and all that they eat is the prey, $x$. In the classic equations of Lotka and
# Volterra, the prey grows at a rate $a$ and is eaten at a rate $b\,y$, while the predator dies at a rate $c$ and
# grows at a rate $d\,x$. The pair then circle for ever, with booms that neither fade nor grow. The paper gives each
# species one more term, for the effect of its own numbers:
#
# $$
# \begin{aligned}
# x' &= x\,(a - b\,y - e\,x)\\
# y' &= y\,(-c + d\,x - h\,y)
# \end{aligned}
# $$
#
# A positive $e$ or $h$ means that crowding harms a species, and a negative one that the species benefits from it. To see what that
# does to the cycle, go to the equilibrium $(x_*, y_*)$, where both brackets are zero. Close to it the motion is
# governed by the Jacobian, the matrix of the equations' slopes:
#
# $$J = \begin{pmatrix} -e\,x_* & -b\,x_* \\ d\,y_* & -h\,y_* \end{pmatrix}.$$
#
# Eating and being eaten, off the diagonal, make the pair circle. Crowding, on the diagonal, decides whether the circles
# shrink. The two eigenvalues add up to the trace, $-(e x_* + h y_*)$, so a cycle fades if the trace is negative. Let
# us try it with hypothetical rates, in which crowding benefits the prey a little and harms the predator.

# %%
a, b, c, d, e, h = 1.0, 1.0, 0.5, 0.5, -0.05, 0.1
x_rest, y_rest = np.linalg.solve([[e, b], [d, -h]], [a, c])
jacobian = np.array([[-e * x_rest, -b * x_rest], [d * y_rest, -h * y_rest]])
show.by_hand(np.linalg.eigvals(jacobian)[0])

# %% [markdown]
# The imaginary part gives the period, and the real part the fate of the booms. To see them, `pp.simulate` solves the
# equations from a first prey and predator. We run these rates, and then take away the predator's crowding. Try values
# in between.

# %%
toy = pp.Rates(a, b, c, d, e, h)
figure, axes = plt.subplots(figsize=(7.6, 3), layout="constrained")
for crowding in 0.1, 0.0:
    run = pp.simulate(replace(toy, h=crowding), 1.5, 1.0, times=np.linspace(0, 60, 600))
    axes.plot(run.predator, label=f"h = {crowding:g}")
axes.set(xlabel="Years", ylabel="Simulated predator", ylim=0)
axes.legend(loc="upper left", ncols=2)
caption = "The hypothetical rates, simulated with only the predator's crowding changed."
page.figure(figure, caption, alt="The predator's cycle at each h.", name="toy_crowding")

# %% [markdown]
# We will want the real part often, so we give it a name.


# %%
def growth(rates):
    """How fast a small disturbance of the equilibrium grows, per year."""
    return pp.characteristic_roots(rates)[0].real if pp.coexists(rates) else np.nan


# %% [markdown]
# ### Where the balance tips
#
# Put the equilibrium into the trace, and set it to zero. Solving for either crowding rate, with the other rates fixed,
# gives a threshold at which fading turns into growing, a change known as a **Hopf bifurcation**:
#
# $$h^* = \frac{-e\,b\,c}{ad + ea - ec}, \qquad e^* = \frac{-h\,a\,d}{bc + ha - hc}.$$
#
# The paper names three conditions. C1 is $ad > ce$, which gives an equilibrium with both species present so long as no
# rate is negative. With a negative one it may not, so we check that separately. C2 is that the trace is negative and
# the roots complex, so that cycles fade. C3 is that the trace is positive, so that they grow. The paper's three lemmas
# make this precise, and we [try them on thousands of random rates](#The-three-lemmas) below.
#
# ## The paper's results
#
# ### Rates and thresholds
#
# The paper chooses the rates and the initial prey $x_0$ so that $y$ passes close to the data. We begin by running the
# rates that it printed. Read the columns of $e$ and $h$ first: each minus sign is a case of beneficial crowding. Below, `models`
# holds these rates by age, or holds our fit if the stock is your own.

# %%
show.printed()

# %% [markdown]
# Any model that cycles will explain some of the variance of a series that cycles, so we compare its share, R², with that
# of the best sine wave. We leave out the first observation, on which the model starts.

# %%
explained = yardstick(study, models)
show.yardstick(explained)

# %% [markdown]
# The thresholds follow from the printed rates alone, by the two formulas above.

# %%
recomputed = analysis.printed_thresholds(study)
show.thresholds(recomputed)

# %% [markdown]
# ### Crossing the thresholds
#
# The formulas always return a number, but it marks a change in the cycle only if there is a cycle there to change. We
# keep the thresholds at which the two species coexist and the roots are complex.


# %%
def tipping_points(rates):
    """The thresholds at which a cycle goes from fading to growing."""
    found = {}
    for rate, value in pp.crowding_thresholds(rates).items():
        if np.isinf(value):
            continue
        there = replace(rates, **{rate: value})
        if pp.coexists(there) and pp.characteristic_roots(there)[0].imag != 0:
            found[rate] = value
    return found


thresholds = tipping_points(model.rates)

# %% [markdown]
# Move $h$ from its fitted value to its threshold, and then as far again beyond. The right-hand panels plot predator
# against prey. A spiral inwards is a stock that settles down, and a spiral outwards is one whose booms grow. At the
# threshold itself, expect a closed loop. The paper calls that a limit cycle, though strictly it is
# [a centre](#A-limit-cycle,-or-a-centre?): it does not draw other orbits towards it.

# %%
show.crossing(model, "h", thresholds)

# %% [markdown]
# ### Try it: crowd the predator
#
# If there is a threshold, the spiral changes direction as you pass it. How far must you go before the left-hand panel
# is plainly a worse fit?

# %%
show.crowding_slider(model, thresholds)

# %% [markdown]
# ### Prey against mean weight
#
# The prey curve was inferred only to explain the predator, so the authors check it from outside. Well-fed fish are heavy, and
# a real prey should rise and fall with their mean weight. The paper finds that it does, best at age 3, and concludes
# that the older fish may be under bottom-up control. We add a one-sided test, which allows for autocorrelation, the
# likeness of each year to the last. The check is not wholly independent, since biomass is
# numbers times weight.

# %%
same_year, year_later = {}, {}
for label, weight in study.food.items():
    prey = models[label].predict(models[label].fitted.index).prey
    same_year[label] = cycles.correlation(prey, weight)
    later = weight.set_axis(weight.index - 1)
    year_later[label] = cycles.correlation(prey, later)
show.weight(models, same_year, year_later)

# %% [markdown]
# Why not use a survey of the food itself? The authors take it to show only what the fish have left. We take an
# [exploratory look at the plankton](#An-exploratory-look-at-the-plankton) below.
#
# ## How firm is it?
#
# From here on the analysis is ours. The paper reads its ecology from the signs of $e$ and $h$, and sees only the fish.
#
# ### Would other rates do?
#
# A cycle can line up with the data in many ways, so `fit` searches from many random starts. Data on the predator cannot
# fix the [scale of the prey](dde_delay.py#The-prey-has-no-scale), so it holds $d$ at 1. If the search ends on one of
# its limits, the other rates bend to make up for the one that was stopped, and we take no estimate from that fit.

# %%
refits = models  # a stock of your own was fitted at the top
if study.printed:
    refits = {
        label: pp.fit(series, **search)
        for label, series in page.progress(study.stocks.items(), "Fitting")
    }
refit = refits[study.name]
show.rates(refits)

# %% [markdown]
# A negative crowding rate is a dangerous thing to allow: the more fish there are, the faster they multiply. A fit can
# use that to reach a sharp peak, and be on its way to infinity when the data end. So we let ours run on for a century.

# %%
first, last = refit.observed.index[[0, -1]]
start = {"prey0": refit.prey0, "predator0": refit.observed[first], "delay": 0}
onward = pd.DataFrame([asdict(refit.rates) | start])

blow_up = None
for year in range(last + 1, last + 101):
    if np.isnan(pp.simulate_many(onward, [first, year])).any():
        blow_up = year
        break
show.run_on(refit, blow_up)

# %% [markdown]
# ### Signs that the predator cannot show
#
# Write $E = e\,x_*$ and $H = h\,y_*$ for the damping, or friction, that each species supplies, and $r = b\,d\,x_*y_*$.
# Let good and bad years add random shocks to the predator's growth rate, which is **process error**. Near the
# equilibrium the predator responds to each frequency $\omega$ with a variance proportional to
#
# $$\frac{\omega^2 + E^2}{(EH + r - \omega^2)^2 + (E + H)^2\,\omega^2}.$$
#
# This is its **spectrum**. If the shocks are normal, a record of small swings has nothing more to tell, however long it
# is. And it holds just three numbers: the total friction $E + H$, the stiffness $EH + r$, and $E^2$. The sign of $E$ is
# not among them. Put $-E$ for $E$ and $H + 2E$ for $H$, adjust $r$ to keep the stiffness, and none of the three has
# changed. So every model has a **mirror**. We build it, and compute both spectra afresh from their Jacobians.


# %%
def mirror(rates):
    """Rates with the same equilibrium and spectrum, but the opposite sign of e."""
    x, y = pp.equilibrium(rates)
    E, H, r = rates.e * x, rates.h * y, rates.b * rates.d * x * y
    e, h = -E / x, (H + 2 * E) / y
    b = (r + 2 * E * (E + H)) / (rates.d * x * y)
    return pp.Rates(b * y + e * x, b, rates.d * x - h * y, rates.d, e, h)


def spectrum(rates):
    """The predator's answer to shocks, by their period in years."""
    periods = np.geomspace(2, 50, 400)
    turning = 2j * np.pi / periods[:, None, None] * np.eye(2)
    response = np.linalg.inv(turning - pp.jacobian(rates))[:, 1, 1]
    return pd.Series(abs(response) ** 2, periods)


# %%
mirrors, spectra = {}, {}
for label, fit in models.items():
    if pp.coexists(fit.rates):
        mirrors[label] = mirror(fit.rates)
        spectra[label] = spectrum(fit.rates), spectrum(mirrors[label])
flipped = analysis.flipped(models, mirrors)  # which negative rates turn positive
show.mirrors(models, mirrors, spectra, flipped)

# %% [markdown]
# ### Where it is our test that is weak
#
# The mirror is exact only for small swings, and large ones may give a sign away. For each negative rate, we find its
# **twin**: the model that stays closest under the same shocks, with that rate forbidden to be negative. We also find a twin
# with no crowding at all. The gap between a model and its twin, set against the survey's **observation error**, gives
# [the highest power that any test could have](dde_delay.py#What-no-test-could-find), which is its best chance of telling
# the two apart. We call that the **power ceiling**.

# %%
no_crowding = {"e": (0, 0), "h": (0, 0)}
twins, sign_twins = {}, {}
for label, fit in models.items():
    if at_limit(fit):
        continue
    options = {**pp.noise_about(fit, "h", delay=False), "delay": False, "seed": seed}
    if twin := pp.twin(fit, no_crowding, **options):
        twins[label] = twin
        for rate in "eh":
            if fit.estimates[rate] < 0:
                sign_twins[label, rate] = pp.twin(fit, {rate: (0, np.inf)}, **options)
ceilings = analysis.ceilings(twins, sign_twins)  # pp.power_ceiling of each
show.ceiling(ceilings)

# %% [markdown]
# The tests themselves are below: [of any crowding](#Is-crowding-needed?), and [of each sign](#Do-the-data-fix-the-signs?).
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
answer.learned(show, recomputed, flipped, ceilings)

# %% [markdown]
# - **Density dependence decides whether the booms of a predator and its prey fade or grow.** Harmful crowding damps the
#   cycle, and beneficial crowding excites it. What counts is the sum over both species.
# - **A closer fit need not be a better model.** A model with beneficial crowding can match the data and then grow without
#   limit, so run it on past the data before you trust it.
# - **A test can find nothing because it is weak, or because the data hold no answer.** A better test helps only in the
#   first case.

# %% [markdown]
# ## For the reviewer
#
# ### Our refit beside the paper's

# %%
show.dynamics(model, refit)

# %% [markdown]
# ### Is crowding needed?
#
# Now for the data. Refit with no crowding, and measure the loss by the **deviance**, $n\log(S/S_\text{best})$, where $S$
# is the sum of squares of $n$ years. A textbook would keep both rates if it passes 5.99. But crowding can imitate
# process error, so we compare it with the deviances of noisy stocks simulated with none: a
# [parametric bootstrap](dde_delay.py#How-large-a-deviance-could-chance-give?). We repeat that with any later years, and
# with the residuals on another scale.


# %%
# Takes about 2 s.
def test(restriction, stocks=study.stocks, loss=loss, most=replicates, rates=1):
    """Test every series, with a correction for all the series and rates that are tried."""
    options = {"delay": False, "loss": loss, "replicates": most, "seed": seed}
    return {
        label: pp.compare(series, restriction, among=rates * len(stocks), **options)
        for label, series in page.progress(stocks.items(), "Simulating")
    }


needed = test(no_crowding)
show.chance(needed[study.name], "crowding", usual=5.99, twin=twins.get(study.name))

# %%
# Takes about 2 s.
setups = {"As fitted": (study.stocks, loss, replicates)}
every_way = {"As fitted": needed}
for way, (stocks, its_loss) in study.variations(loss).items():
    setups[way] = stocks, its_loss, 99  # no verdict rests on these, so fewer will do
    every_way[way] = test(no_crowding, *setups[way])
show.survival(every_way, "crowding", name="crowding_tests")

# %% [markdown]
# ### Do the data fix the signs?
#
# To show that a rate is negative, forbid it to be, and test whether the fit suffers by more than chance. To show that it
# is positive, do the opposite. Its interval holds the values that the test does not reject, or cannot try because every
# fit blows up. The [calibration](calibration.py) page has the error rates of all these tests.

# %%
# Takes about 12 s.
signs = {}
for way, setup in setups.items():
    for rate in "eh":
        signs[way, rate, "negative"] = test({rate: (0, np.inf)}, *setup, rates=2)
        signs[way, rate, "positive"] = test({rate: (-np.inf, 0)}, *setup, rates=2)
sign_tests = analysis.either_sign(study, refits, signs)
show.signs(sign_tests)

intervals = {}
for rate in page.progress("eh", "Finding intervals"):
    low, high = refit.bounds[rate]
    tried = [*np.linspace(low, high, 7), refit.estimates[rate]]
    options = {"delay": False, "loss": loss, "seed": seed}
    intervals[rate] = pp.interval(study.series, rate, tried, **options)
show.intervals(refit, intervals)

# %% [markdown]
# ### The three lemmas
#
# The paper proves three things, and a proof can be checked by trying to break it. We draw thousands of random sets of
# rates, keep those under which both species can live, and let the eigenvalues be the judge.

# %%
rng = np.random.default_rng(seed)
draws = np.c_[rng.uniform(0.1, 3, (3000, 4)), rng.uniform(-0.3, 0.3, (3000, 2))]
drawn = [pp.Rates(*row) for row in draws]
random_rates = [rates for rates in drawn if pp.coexists(rates)]

# %% [markdown]
# Lemma 1 says that the equilibrium is stable under C1 and C2, and unstable under C1 and C3. Lemma 2 says that it
# cannot lose its stability while crowding harms both species.

# %%
trials = {"Lemma 1": [], "Lemma 2": [], "Lemma 3": []}
for rates in random_rates:
    met, grows = pp.conditions(rates), growth(rates) > 0
    if met["C1"] and (met["C2"] or met["C3"]):
        trials["Lemma 1"].append(grows == met["C3"])
    if rates.e > 0 and rates.h > 0:
        trials["Lemma 2"].append(not grows)

# %% [markdown]
# Lemma 3 says that under C1, when one crowding rate is negative, stability changes at the threshold of the other. So we step a hair
# under that threshold and a hair over it. The growth rate should change sign, with the roots still complex.

# %%
for rates in random_rates:
    for helping, rate in ("e", "h"), ("h", "e"):
        value = pp.crowding_thresholds(rates)[rate]
        under, over = (replace(rates, **{rate: value + hair}) for hair in (-1e-8, 1e-8))
        covered = getattr(rates, helping) < 0 < value and pp.conditions(over)["C1"]
        if covered and pp.coexists(under) and pp.coexists(over):
            circles = pp.characteristic_roots(over)[0].imag != 0
            trials["Lemma 3"].append(growth(under) * growth(over) < 0 and circles)
show.lemmas(trials)

# %% [markdown]
# ### Crossing the other threshold
#
# The trace does not care which species supplies the damping, so moving $e$ should tell the same story as moving $h$.

# %%
show.crossing(model, "e", thresholds)

# %% [markdown]
# ### The map of stability
#
# The two thresholds lie on one border in the plane of $e$ and $h$. It passes through the origin, so a fit with little
# crowding of either kind lies close to it, and a small error can put it on the wrong side.

# %%
e_values, h_values = analysis.plane(model.rates, thresholds)
plane = pd.DataFrame(index=h_values, columns=e_values, dtype=float)
for e_value in e_values:
    plane[e_value] = [growth(replace(model.rates, e=e_value, h=at)) for at in h_values]
show.stability_map(model, plane, thresholds)

# %% [markdown]
# ### A limit cycle, or a centre?
#
# A closed loop can be one of two things. A **limit cycle** is a lone orbit that its neighbours spiral towards, so the
# size of the booms is a property of the stock. At a **centre** every orbit closes, and the size of the booms depends only on
# how the stock started. To tell which there is at $h^*$, start at three distances from the equilibrium, wait
# 300 years, and compare the last century's highest peak with the first's.


# %%
def orbits(rates):
    """Three paths at h = h*, by how many times x* the prey starts at."""
    if "h" not in tipping_points(rates):
        return {}
    rates = replace(rates, h=tipping_points(rates)["h"])
    x_rest, y_rest = pp.equilibrium(rates)
    factors = np.array([1.1, 1.5, 2.5])
    begin = {**asdict(rates), "prey0": factors * x_rest, "predator0": y_rest, "delay": 0}
    paths = pp.simulate_many(pd.DataFrame(begin), np.linspace(0, 300, 60_001))
    return dict(zip(factors, paths, strict=True))


def drift(paths):
    """How far the prey's highest peak moves from the first century to the third."""
    centuries = (np.array_split(path[:, 0], 3) for path in paths.values())
    return pd.Series([third.max() / first.max() - 1 for first, _, third in centuries])


# %%
paths = {label: orbits(fit.rates) for label, fit in models.items()}
drifts = {label: drift(three) for label, three in paths.items()}
show.orbits(model, paths[study.name], drifts[study.name])

# %% [markdown]
# No choice of rates would give a limit cycle. Weight the flow by $x^{\alpha-1}y^{\beta-1}$: for one choice of
# $\alpha$ and $\beta$, its divergence is that weight times the trace of $J$, and so has one sign everywhere. A flow
# that shrinks or swells everywhere has no closed orbit, and one that does neither has no attracting one. Stability
# still changes at the thresholds, just as the paper says. Exercise 3 shows that a delay does allow a limit cycle.
#
# ### Why age 3 might match best
#
# The paper argues that old fish have nearly stopped growing, so that their weight says more about food than about age.
# It measures growth as the share of a year class's weight that was put on in the last year,
# $1 - W_{a,y}/W_{a+1,y+1}$. For the argument to work, that share must fall steeply with age.

# %%
weight = study.weight_at_age.loc[1990:2018]
next_weight = weight.shift(-1).shift(-1, axis=1)  # a year later, and a year older
gain = (1 - weight / next_weight)[[1, 2, 3]]
show.weight_gain(gain)

# %% [markdown]
# ### An exploratory look at the plankton
#
# Why not compare the prey with a survey of the food itself? In these models the prey peaks about a quarter of a cycle
# before the predator, so in the same year the two are hardly correlated. We can see if surveyed food does likewise.

# %%
with_fish = {}
for paper, fits in study.papers.items():
    for label, fit in fits.items():
        path = np.log(fit.predict(fit.fitted.index))
        row = with_fish.setdefault(label, {})
        row["Surveyed plankton"] = np.log(study.plankton).corr(np.log(fit.observed))
        row[f"Prey of the {paper} paper"] = path.prey.corr(path.predator)
show.plankton(pd.DataFrame(with_fish))

# %% [markdown]
# ### Claims
#
# Here are the paper's statements, each set against what we found above.

# %%
claims.record(
    page.claims, study, recomputed, refits, explained, same_year, gain, trials, drifts
)
claims.record_tests(page.claims, study, refits, every_way, signs, replicates, flipped)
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
answer.in_brief(show, refit, needed, intervals, sign_tests, blow_up, flipped, ceilings)

# %% [markdown]
# ## Exercises
#
# **1. Find the threshold without its formula.** Start from `toy`, and search for the $h$ at which `growth` is zero.
# SciPy's `optimize.brentq(f, 0, 0.5)` finds where a function `f` crosses zero between those limits.

# %%

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
searched = optimize.brentq(lambda value: growth(replace(toy, h=value)), 0, 0.5)
by_formula = pp.crowding_thresholds(toy)["h"]
page.say(f"The search finds {searched:.6f}, and the formula gives {by_formula:.6f}.")

# %% [markdown]
# **2. Insist that crowding hurts.** Most models allow only positive $e$ and $h$. Fit `study.series` as we did for `refit`,
# adding `bounds={"e": (0, top), ...}` for both rates, with each top taken from `refit.bounds`. How much of `r_squared`
# does it cost, and which rates does the fit list as `on_bound`?

# %%

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
positive = {rate: (0, refit.bounds[rate][1]) for rate in "eh"}
usual = pp.fit(study.series, bounds=positive, **search)
page.say(f"""
    R² goes from {refit.r_squared:.2f} to {usual.r_squared:.2f}.
    On a bound: {", ".join(usual.on_bound) or "none"}.
""")

# %% [markdown]
# **3. Make a true limit cycle.** Give `toy` ordinary crowding ($e = 0.05$), and pass `pp.simulate` a `delay` a tenth longer
# than its `pp.critical_delay`, where the [delay chapter](dde_delay.py) finds that booms stop fading. Start the predator
# at 1, and the prey near its equilibrium, at 1.3, or far off, at 12. After 3,000 years, are the two runs on the same orbit?

# %%

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
ordinary = replace(toy, e=0.05)
delay, times = 1.1 * pp.critical_delay(ordinary), [0, *np.linspace(3000, 3020, 2000)]
near, far = (pp.simulate(ordinary, x0, 1, times, delay=delay).iloc[1:] for x0 in (1.3, 12))
page.say(f"""
    After 3,000 simulated years the predator peaks at {near.predator.max():.2f} in one
    run and at {far.predator.max():.2f} in the other.
""")

# %% [markdown]
# **4. Let a crowd help, and then hurt.** The paper's equation 17 allows any crowding functions $C(x)$ and $D(y)$ in place
# of $-ex^2$ and $-hy^2$. Take $C(x) = gx^2 - ex^3$ and $D(y) = 0$, with $g = 0.3$, $e = 0.1$ and the other rates of `toy`.
# [Write the equations as a function](dde_delay.py#Change-the-model), and give it to `pp.simulate` as `equations`. Repeat
# exercise 3 with no delay. Is there a limit cycle? Above which $g$ is the trace positive?

# %%


# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
def general(t, x, y, x_then, a, b, c, d, e, g):
    return a * x - b * x * y + g * x**2 - e * x**3, -c * y + d * x * y


# The prey rests at x* = c/d, where the trace is x*(g − 2ex*). Past g = 2ex* small booms grow,
# but the cubic term checks large ones, and a limit cycle lies between the two.
cubic = {"a": toy.a, "b": toy.b, "c": toy.c, "d": toy.d, "e": 0.1, "g": 0.3}
times = [0, *np.linspace(3000, 3020, 2000)]
near, far = (
    pp.simulate(cubic, x0, 1, times, equations=general).iloc[1:] for x0 in (1.3, 12)
)
page.say(f"""
    The trace is positive above g = {2 * cubic["e"] * toy.c / toy.d:g}. After 3,000 simulated years the
    predator peaks at {near.predator.max():.2f} in one run and at {far.predator.max():.2f} in the other.
""")

# %% [markdown]
# ### Problem: does a crowd help the hares?
#
# Lynx eat hares, and the Hudson's Bay Company bought the skins of both. Here are its [pelts for 1900–1920](../book/references.md#The-problems),
# in thousands. Ask the lynx which species benefits from crowding, and then see what a count of the prey would add.

# %% tags=["problem"]
lynx, hares = problem.data()

# %% [markdown]
# **(a)** Fit `lynx` by least squares, with `delay=False`. Give the prey's crowding $e$ in the fit's `rates`, to three
# decimals.
#
# **(b)** Give the total friction $E + H$ of those rates, per year, to three decimals. Do the booms fade?
#
# **(c)** Build their mirror, and give its $h$, per thousand pelts per year, to four decimals.
#
# **(d)** Simulate the mirror at `times=range(101)`, from a prey of $1.1\,x_*$ and a predator of $y_*$. Give the
# correlation of prey with predator, `run.prey.corr(run.predator)`, to two decimals.
#
# **(e)** In words: which species benefits from crowding in the fit, and which in its mirror? Repeat (d) with the fitted rates. What would
# tell the two apart, and does `hares.corr(lynx)` side with either?

# %%

# %%
problem.check(a=None, b=None, c=None, d=None)  # put each answer in place of its None

# %% tags=["answer-key"] jupyter={"source_hidden": true}
# Key
ours = pp.fit(lynx, delay=False).rates  # d is 1
x, y = pp.equilibrium(ours)
E, H = ours.e * x, ours.h * y

# This is mirror(ours), written out.
new_b, new_h = ours.b + 2 * E * (E + H) / (x * y), (H + 2 * E) / y
mirrored = pp.Rates(new_b * y - E, new_b, x - new_h * y, 1.0, -ours.e, new_h)
runs = [pp.simulate(each, 1.1 * x, y, times=range(101)) for each in (ours, mirrored)]
in_fit, in_mirror = (run.prey.corr(run.predator) for run in runs)
problem.check(a=ours.e, b=E + H, c=mirrored.h, d=in_mirror)

# (b) The friction is above zero, so the booms fade, slowly.
assert 0 < E + H < 0.05
# (e) In the fit the hares' crowd helps and the lynx's hurts, and in the mirror it is the
# other way round. Small swings of the lynx cannot tell the two apart, but the timing of
# the prey can: the correlation is positive in the fit and negative in the mirror. That of
# the pelts is near zero, far from both. So the hares lend no support to either story,
# though two cycles of pelts, which count the trappers' effort too, settle little.
assert ours.e < 0 < ours.h and mirrored.h < 0 < mirrored.e
assert in_fit > 0.3 and in_mirror < -0.3 and abs(hares.corr(lynx)) < 0.1
