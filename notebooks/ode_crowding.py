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
# A crowd usually hurts: there is less food to go round. It can also help, as when a large school confuses its
# predators. Which of the two a stock feels decides whether its cycles fade or grow. This chapter follows
# [Subbey, Frank and Kobras (2020)](references.md), who let the data choose the sign.

# %% [markdown] tags=["answer-here"]
# *The answer is computed in the last cell.*

# %% [markdown]
# **You will learn** to read stability from the trace of a Jacobian, to tell a limit cycle from a centre, and to test
# the sign of a fitted parameter. **You need** differential equations up to eigenvalues, and least squares. The model is
# that of the [delay chapter](dde_delay.py) without its delay, and either can be read first.
#
# ## Parameters

# %% tags=["hide-input"]
from dataclasses import asdict, replace
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from scipy import optimize

from capelin_lib import claims, cycles, data, plots, require
from capelin_lib import predator_prey as pp
from capelin_lib.likelihood import CUTOFF
from capelin_lib.page import Page, listed, literal, number, p_value, tally
from capelin_lib.plots import predator_prey as draw

# %% tags=["parameters"]
# The age class that the figures show. The tables cover all three.
age: Literal[1, 2, 3] = 3
# The first year to fit. None takes the paper's, or the first in your file.
first_year: int | None = None
# The last year to fit, likewise.
last_year: int | None = None
# The residuals to minimise: squared, absolute, or squared on a log scale.
loss: Literal["squared", "absolute", "log"] = "squared"
# Random starting points for each fit.
starts: int = 150
# Seed of every random draw.
seed: int = 0
# The real survey, a made-up stock, or the survey if it can be had.
data_mode: Literal["auto", "survey", "simulated"] = "auto"
# Your own yearly table, in place of the survey.
data_file: str = ""
# Its column of biomass. It may be left empty if there is only one.
column: str = ""
# The unit of that biomass, for the axes.
unit: str = ""
# Its column of mean individual weight, to compare the modelled prey with.
weight_column: str = ""

# %% tags=["inputs", "hide-input"]
require(starts >= 1 and seed >= 0, "Use at least 1 start, and a seed that is not negative.")
require(
    data_file or not (column or weight_column), "column and weight_column need a data_file."
)
paper_data = not data_file
if paper_data:
    sea, table1 = data.load(data_mode), data.published("ode_crowding_table1")
    stocks, weight, name, unit = {}, {}, f"Age {age}", "Mt"
    for row in table1.itertuples():
        years = slice(first_year or row.first_year, last_year or row.last_year)
        stocks[f"Age {row.Index}"] = sea.biomass[row.Index].loc[years]
        weight[f"Age {row.Index}"] = sea.weight[row.Index]
else:
    own = data.read_series(data_file, column, min_years=10)
    name, unit = column or own.name, unit or "file's unit"
    stocks = {name: own.loc[first_year:last_year]}
    weight = (
        {name: data.read_series(data_file, weight_column, min_years=10)}
        if weight_column
        else None
    )
series = stocks[name]
require(
    series.count() >= 10,
    f"first_year and last_year leave {series.count()} years; 10 are needed.",
)

# %% tags=["remove-input"]
page = Page(
    "ode_crowding",
    origin=sea.origin if paper_data else "own",
    paper_settings=not (first_year or last_year) and loss == "squared",
)

# %% [markdown]
# ## The data

# %% [markdown] tags=["needs-paper_data"]
# The paper fits the [survey's](survey_data.py) biomass of capelin at ages 1, 2 and 3, one age at a time, from 1990 to
# 2018 (from 1989 for age 2). It has no data on their food, and uses the mean weight of the fish as a sign of it.

# %% tags=["hide-input"]
figure, axes = plots.panels(height=2.8)
if paper_data:
    plots.shade(axes, pd.Series(True, series.index), label="Years fitted")
    plots.by_age(axes, sea.biomass[[1, 2, 3, 4]])
    caption = "Biomass at age (the paper's Figure 1, carried on to the latest survey)."
else:
    plots.observed(axes, series, label=name)
    caption = f"The series to be explained: {name}."
axes.set(xlabel="Year", ylabel=f"Biomass ({unit})", ylim=0)
plots.legend(figure, columns=5)
page.figure(figure, caption, alt="Biomass against year.")

# %% [markdown]
# ## The method
#
# Prey $x$ and predator $y$ follow the equations of Lotka and Volterra, with one more term each:
#
# $$
# \begin{aligned}
# x' &= x\,(a - b\,y - e\,x)\\
# y' &= y\,(-c + d\,x - h\,y)
# \end{aligned}
# $$
#
# A positive $e$ or $h$ means that a crowd slows its own growth, and a negative one that it helps. Near the equilibrium
# $(x_*, y_*)$, where both brackets are zero, the motion is governed by the Jacobian
#
# $$J = \begin{pmatrix} -e\,x_* & -b\,x_* \\ d\,y_* & -h\,y_* \end{pmatrix}.$$
#
# Eating and being eaten, off the diagonal, make the pair circle. Crowding, on the diagonal, decides whether the circles
# shrink: they do if the trace $-(e x_* + h y_*)$ is negative. Here it is by hand, for made-up rates:

# %%
a, b, c, d, e, h = 1.0, 1.0, 0.5, 0.5, -0.05, 0.1
x_rest, y_rest = np.linalg.solve([[e, b], [d, -h]], [a, c])
jacobian = np.array([[-e * x_rest, -b * x_rest], [d * y_rest, -h * y_rest]])
root = np.linalg.eigvals(jacobian)[0]

# %%
page.say(f"""
    The eigenvalues are {number(root.real, 2)} ± {abs(root.imag):.2f}i: a cycle of {2 * np.pi / abs(root.imag):.1f} years
    that {"fades" if root.real < 0 else "grows"} by {abs(np.expm1(root.real)):.1%} a year. The prey gains from its crowd,
    but the predator loses more from its own.
""")

# %% [markdown]
# The trace changes sign at the thresholds
#
# $$h^* = \frac{-e\,b\,c}{ad + ea - ec}, \qquad e^* = \frac{-h\,a\,d}{bc + ha - hc},$$
#
# each taken with the other rates fixed. The paper names three conditions: C1, that $ad > ce$, so the equilibrium is
# positive; C2, that the trace is negative and the roots complex; and C3, that the trace is positive.
#
# We fit the rates and the initial prey $x_0$ from many random starts, with $e$ and $h$ free in sign. Predator data
# cannot fix the [scale of the prey](dde_delay.py#the-prey-has-no-scale), so we hold $d$ at 1.

# %%
refits = {
    label: pp.fit(values, delay=False, loss=loss, starts=starts, seed=seed)
    for label, values in page.progress(stocks.items(), "Fitting")
}
refit = refits[name]

# %% [markdown]
# ## Rates and thresholds

# %% tags=["hide-input"]
printed = {}
for row in table1.itertuples() if paper_data else ():
    rates = pp.Rates(row.a, row.b, row.c, row.d, row.e, row.h)
    observed = sea.biomass[row.Index].loc[row.first_year : row.last_year]
    printed[f"Age {row.Index}"] = pp.evaluate(observed, rates, row.prey0)
models = printed or refits  # what the paper's figures are drawn from
model, source = models[name], "the printed rates" if printed else "the fitted rates"


def behaviour(rates):
    if not pp.coexists(rates):
        return "no equilibrium"
    return "stable" if pp.characteristic_roots(rates)[0].real < 0 else "unstable"


every = {
    (label, kind): fits[label]
    for label in stocks
    for kind, fits in (("printed", printed), ("refit", refits))
    if fits
}
symbols = {"e": "e/d", "prey0": "d·x₀"}
page.table(
    pd.DataFrame(
        {key: fit.estimates.drop("delay").rename(symbols) for key, fit in every.items()}
    ).T.rename_axis(["Series", "Rates"]),
    "Rates per year, laid out as the paper's Table 1, in the form that does not depend on the prey's scale.",
    name="rates",
)
rows = {
    key: {
        "Sum of squares": fit.sse,
        "R²": fit.r_squared,
        "Equilibrium": behaviour(fit.rates),
        "Converged": fit.converged,
        "On a bound": listed((symbols.get(p, p) for p in fit.on_bound), empty="–"),
    }
    for key, fit in every.items()
}
page.table(
    pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Series", "Rates"]),
    "How well each set of rates fits, and what it implies. R² is the share of the variance explained.",
    name="fits",
    digits={"Sum of squares": 4, "R²": 2},
)

# %% tags=["needs-paper_data", "hide-input"]
thresholds = pd.DataFrame(
    [
        (
            row_age,
            rate,
            row[rate],
            row[f"{rate}_critical"],
            pp.crowding_thresholds(printed[f"Age {row_age}"].rates)[rate],
        )
        for row_age, row in table1.iterrows()
        for rate in "eh"
        if pd.notna(row[f"{rate}_critical"])
    ],
    columns=["Age", "Rate", "Printed value", "Printed threshold", "Recomputed threshold"],
)
page.table(
    thresholds,
    "The thresholds of the paper's Table 1, recomputed from its rates.",
    name="thresholds",
)

# %% [markdown]
# ## Model and data

# %% tags=["hide-input"]
page.figure(
    draw.dynamics(model, refit, unit),
    f"{name}: prey and predator under {source}, and the fit to the data (as the paper's Figure 2a–b).",
    alt="Left, modelled prey and predator through time. Right, the modelled predator as a curve among the observations.",
)
page.say(
    f"With {source} the model explains {model.r_squared:.0%} of the variance."
    + f" Our refit explains {refit.r_squared:.0%}, with $h$ at {number(refit.rates.h, 2)} in place of {number(model.rates.h, 2)}."
    * paper_data
)

# %% tags=["hide-input"]
coming = range(refit.observed.index[-1] + 1, refit.observed.index[-1] + 101)
onward = pd.DataFrame(
    [
        {
            **asdict(refit.rates),
            "prey0": refit.prey0,
            "predator0": refit.observed.iloc[0],
            "delay": 0,
        }
    ]
)
blow_up = next(
    (
        year
        for year in coming
        if np.isnan(pp.simulate_many(onward, [refit.observed.index[0], year])).any()
    ),
    None,
)
page.say(
    f"Our refit buys its closeness dearly. Run on, it grows without limit by {blow_up}, so it is a curve through these "
    "years and not a model of a living stock. Read the signs that it gives below with that in mind."
    if blow_up
    else "Run on for a century, our refit stays finite."
)

# %% [markdown]
# ## Crossing the thresholds
#
# Move one crowding rate from its fitted value to its threshold, and then as far again beyond. In the right-hand panels
# a spiral inwards is a stock that settles down, and a spiral outwards is one whose booms grow.

# %% tags=["hide-input"]
limit = pp.crowding_thresholds(model.rates)


def changed(**rates):
    return replace(model, rates=replace(model.rates, **rates))


def oscillates(rates):
    return pp.coexists(rates) and pp.characteristic_roots(rates)[0].imag != 0


tips = [
    rate
    for rate in "he"
    if np.isfinite(limit[rate]) and oscillates(changed(**{rate: limit[rate]}).rates)
]
for rate in "he":
    if rate not in tips:
        page.say(
            f"With the other rates as they are, no value of ${rate}$ takes a cycle from fading to growing."
        )
        continue
    fitted = getattr(model.rates, rate)
    values = {
        "Fitted": fitted,
        "Threshold": limit[rate],
        "Beyond": 2 * limit[rate] - fitted,
    }
    page.figure(
        draw.scenarios(
            {
                f"{title}, {rate} = {number(value)}": changed(**{rate: value})
                for title, value in values.items()
            },
            unit,
            years=60,
        ),
        f"{name} under {source}, with only {rate} changed"
        + (
            " (as the paper's Figure 3)."
            if rate == "h"
            else ". The paper describes this case without drawing it."
        ),
        alt=f"For three values of {rate}, the modelled biomass against the data, and the orbit of predator against prey.",
    )

# %% [markdown]
# ### Try it: crowd the predator

# %% tags=["hide-input"]
stride = abs(limit["h"] - model.rates.h) / 2 if "h" in tips else 0.05 / series.mean()
page.explore(
    lambda value: draw.scenarios(
        {f"h = {number(value)}": changed(h=value)}, unit, years=60
    ),
    model.rates.h + stride * np.arange(-2, 9),
    start=2,
    label="Crowding h",
    caption=f"{name} under {source}, at any h."
    + f" The threshold is {number(limit['h'])}." * ("h" in tips),
    alt="Modelled biomass against the data, and the orbit of predator against prey.",
)

# %% [markdown] tags=["needs-weight"]
# ## Prey against mean weight
#
# Well-fed fish are heavy. If the inferred prey is real, it should rise and fall with mean weight, which played no
# direct part in the fit. The check is not wholly independent, since biomass is numbers times weight.

# %% tags=["needs-weight", "hide-input"]
page.figure(
    draw.prey_against(models, weight, weight_column or "Mean weight"),
    f"Prey under {source}, against mean weight (as the paper's Figures 2c and A.1).",
    alt="The modelled prey as a smooth curve and mean weight as dots, both standardised.",
)
prey = {label: fit.predict(fit.fitted.index).prey for label, fit in models.items()}
agreement = {
    (label, lag): cycles.correlation(
        prey[label], weight[label].rename(lambda year, lag=lag: year - lag)
    )
    for label in models
    for lag in (0, 1)
}
page.table(
    pd.DataFrame(
        {
            title: {
                label: f"{number(agreement[label, lag].r, 2)} ({p_value(agreement[label, lag].p)})"
                for label in models
            }
            for lag, title in enumerate(["Weight in the same year", "Weight a year later"])
        }
    ).rename_axis("Series"),
    "Correlations of the modelled prey with weight. The p-values allow for the smoothness of both series.",
    name="weight_correlations",
)

# %% [markdown] tags=["needs-paper_data"]
# ### Why age 3 might match best
#
# The paper's explanation is that older capelin have nearly stopped growing, so their weight reflects food more than
# age. It measures growth as the share of a cohort's weight that was put on in the last year,
# $1 - W_{a,y}/W_{a+1,y+1}$.

# %% tags=["needs-paper_data", "hide-input"]
weights = sea.weight.loc[1990:2018]
gain = (1 - weights / weights.shift(-1).shift(-1, axis=1))[[1, 2, 3]]
figure, axes = plots.panels(height=2.6)
boxes = axes.boxplot(
    [100 * gain[young].dropna() for young in gain],
    patch_artist=True,
    medianprops={"color": "black"},
)
for young, box in zip(gain, boxes["boxes"], strict=True):
    box.set_facecolor(plots.AGES[young])
axes.set_xticks([1, 2, 3], [f"Age {young} to {young + 1}" for young in gain])
axes.set_ylabel("Weight gained (% of new weight)")
page.figure(
    figure,
    f"A year's growth, 1990–2018 (the paper's Figure 4). The medians are {listed(f'{value:.0%}' for value in gain.median())}.",
    alt="Three box plots of weight gain, one for each step in age.",
)

# %% [markdown]
# ## The three lemmas
#
# The paper proves that the equilibrium is stable under C1 and C2 and unstable under C1 and C3 (Lemma 1); that it cannot
# lose stability while $e$ and $h$ are both positive (Lemma 2); and that with one of them negative, it does so at the
# threshold of the other (Lemma 3). We try each on thousands of random sets of rates, by computing eigenvalues.

# %% tags=["hide-input"]
rng = np.random.default_rng(seed)
draws = np.c_[rng.uniform(0.1, 3, (3000, 4)), rng.uniform(-0.3, 0.3, (3000, 2))]
trials = {"Lemma 1": [], "Lemma 2": [], "Lemma 3": []}


def leading(rates):
    return max(np.linalg.eigvals(pp.jacobian(rates)), key=np.real)


for rates in filter(pp.coexists, (pp.Rates(*row) for row in draws)):
    met, grows = pp.conditions(rates), leading(rates).real > 0
    if met["C1"] and (met["C2"] or met["C3"]):
        trials["Lemma 1"].append(grows == met["C3"])
    if rates.e > 0 and rates.h > 0:
        trials["Lemma 2"].append(not grows)
    for negative, rate in "eh", "he":
        value = pp.crowding_thresholds(rates)[rate]
        under, over = (
            replace(rates, **{rate: value * factor}) for factor in (0.999, 1.001)
        )
        if (
            getattr(rates, negative) < 0 < value
            and pp.coexists(under)
            and pp.coexists(over)
        ):
            trials["Lemma 3"].append(
                leading(under).real * leading(over).real < 0 and leading(over).imag != 0
            )
lemmas = pd.DataFrame(
    {
        "Cases that it covers": {k: len(v) for k, v in trials.items()},
        "Cases in which it holds": {k: sum(v) for k, v in trials.items()},
    }
)
page.table(
    lemmas,
    "The lemmas on simulated rates: a, b, c and d from 0.1 to 3, and e and h from −0.3 to 0.3.",
    name="lemmas",
)

# %% [markdown]
# ## How firm is it?
#
# From here on the analysis is ours.
#
# ### The map of stability
#
# The two thresholds are two routes to one border in the plane of $e$ and $h$. The border passes through the origin, so
# a fit with little crowding of either kind lies close to it, and a small error can put it on the wrong side.

# %% tags=["hide-input"]
wide, tall = (
    2.5 * max(abs(getattr(model.rates, rate)), abs(limit[rate]) if rate in tips else 0)
    or 0.1
    for rate in "eh"
)
e_grid, h_grid = np.linspace(-wide, wide, 70), np.linspace(-tall, tall, 70)
plane = [
    [replace(model.rates, e=e_value, h=h_value) for e_value in e_grid] for h_value in h_grid
]
real_part = np.array(
    [
        [leading(rates).real if pp.coexists(rates) else np.nan for rates in row]
        for row in plane
    ]
)
figure, axes = plots.panels(height=3.5)
axes.contourf(
    e_grid, h_grid, real_part, [-1e9, 0, 1e9], cmap=ListedColormap(["#DCEBF7", "#FBE3D0"])
)
axes.fill_between([], [], color="#DCEBF7", label="Stable")
axes.fill_between([], [], color="#FBE3D0", label="Unstable")
axes.axhline(0, color=plots.MUTED, linewidth=0.6)
axes.axvline(0, color=plots.MUTED, linewidth=0.6)
axes.plot(
    model.rates.e,
    model.rates.h,
    "o",
    color=plots.DATA,
    markersize=7,
    label=source[4:].capitalize(),
)
for rate in tips:
    moved = changed(**{rate: limit[rate]}).rates
    axes.plot(
        [model.rates.e, moved.e],
        [model.rates.h, moved.h],
        ":D",
        color=plots.DATA,
        markevery=[1],
        linewidth=1,
    )
    axes.annotate(f"{rate}*", (moved.e, moved.h), xytext=(5, 5), textcoords="offset points")
axes.set(
    xlabel="Crowding of the prey, e",
    ylabel=f"Crowding of the predator, h (per {unit})",
    xlim=(-wide, wide),
    ylim=(-tall, tall),
)
plots.legend(figure)
page.figure(
    figure,
    f"{name}: stability of the equilibrium, with a, b, c and d held at {source}. White, if any, is where there is no equilibrium.",
    alt="The plane of e and h divided into a stable and an unstable region, with the fitted point and its thresholds.",
)

# %% [markdown]
# ### Do the data fix the signs?
#
# The ecological reading rests on the signs of $e$ and $h$. So force each to the sign opposite to its best fit, and
# refit the rest. With $S$ the sum of squares of $n$ years, the opposite sign is rejected at the 5% level if the
# deviance $n\log(S/S_\text{best})$ passes 3.84.


# %% tags=["hide-input"]
def misfit(fit):
    """The part of −2 log-likelihood that differs between fits."""
    errors = (
        np.log(fit.fitted / fit.observed) if loss == "log" else fit.fitted - fit.observed
    ).dropna()
    return len(errors) * np.log(
        errors.abs().sum() ** 2 if loss == "absolute" else (errors**2).sum()
    )


rows = {}
for label, rate in page.progress(
    [(label, rate) for label in stocks for rate in "eh"], "Forcing signs"
):
    best = refits[label]
    low, high = best.bounds[rate]
    flipped = {rate: (0, high) if best.estimates[rate] < 0 else (low, 0)}
    forced = pp.fit(
        stocks[label], delay=False, loss=loss, starts=starts, seed=seed, bounds=flipped
    )
    deviance = max(misfit(forced) - misfit(best), 0)
    rows[label, rate] = {
        **({"Printed": printed[label].estimates[rate]} if printed else {}),
        "Best fit": best.estimates[rate],
        "Deviance of the other sign": deviance,
        "Sign fixed": deviance > CUTOFF,
    }
signs = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Series", "Rate"])
page.table(
    signs,
    "Can the opposite sign be ruled out? The values of e are per unit of d.",
    name="signs",
    digits=2,
)
fixed = [
    f"${rate}$ for {literal(label)}" for label, rate in signs.index[signs["Sign fixed"]]
]
page.say(
    f"The data fix {tally(len(fixed), len(signs))} signs"
    + (f": {listed(fixed)}." if fixed else ".")
    + " The test treats the residuals as independent, so it leans towards calling a sign fixed."
)
no_crowding = {"e": (0, 0), "h": (0, 0)}
without = pd.Series(
    {
        label: misfit(
            pp.fit(
                values, delay=False, loss=loss, starts=starts, seed=seed, bounds=no_crowding
            )
        )
        - misfit(refits[label])
        for label, values in stocks.items()
    }
)
page.say(f"""
    Dropping crowding altogether costs a deviance of {listed(f"{value:.1f} ({literal(label)})" for label, value in without.items())},
    where two parameters need 5.99 to earn their place.
""")

# %% [markdown]
# ### A limit cycle, or a centre?
#
# A **limit cycle** is a lone closed orbit that its neighbours spiral towards, so the size of the booms is a property of
# the stock. At a **centre** every orbit closes, and the size of the booms is only a memory of how the stock started.
# To tell which there is at $h^*$, start at three distances from the equilibrium and wait 300 years.


# %% tags=["hide-input"]
def orbits(rates):
    x_rest, y_rest = pp.equilibrium(rates)
    begin = pd.DataFrame(
        {
            **asdict(rates),
            "prey0": x_rest * np.array([1.1, 1.5, 2.5]),
            "predator0": y_rest,
            "delay": 0,
        }
    )
    paths = pp.simulate_many(begin, np.linspace(0, 300, 60_001))
    return paths, paths[:, 40_000:, 0].max(axis=1) / paths[:, :20_000, 0].max(axis=1) - 1


if "h" in tips:
    paths, drift = orbits(changed(h=limit["h"]).rates)
    figure, axes = plots.panels(height=3.2)
    for path, factor, colour in zip(
        paths, (1.1, 1.5, 2.5), (plots.OURS, plots.OTHER, plots.DATA), strict=True
    ):
        axes.plot(
            *path[::10].T, color=colour, linewidth=0.8, label=f"Started at {factor} x*"
        )
    axes.set(xlabel="Prey (no unit)", ylabel=f"Predator ({unit})")
    plots.legend(figure)
    page.figure(
        figure,
        f"{name} at h = h*: three orbits, each drawn for 300 years.",
        alt="Orbits of predator against prey, one inside another.",
    )
    closed = np.abs(drift) < 1e-4
    page.say(f"""
        For {closed.sum()} of the 3 starts, the peak of the prey is the same in the last century as in the first, to one
        part in 10,000. {"None drifts towards another: this is a centre." if closed.all() else "The rest start too far out to circle."}
    """)
else:
    page.say(
        "These rates have no such threshold in $h$, so there is nothing to draw. The argument below holds all the same."
    )

# %% [markdown]
# No choice of rates would give a limit cycle. Weight the flow by $x^{\alpha-1}y^{\beta-1}$: for one choice of
# $\alpha$ and $\beta$, its divergence is that weight times the trace of $J$, and so has one sign everywhere. A flow
# that shrinks or swells everywhere has no closed orbit, and one that does neither has no attracting one. Exercise 3
# shows that a delay changes this.
#
# ## Claims

# %% tags=["needs-paper_data", "hide-input"]
record = page.claims
record.section("Rates and thresholds")
for row_age, rate, _, published, computed in thresholds.itertuples(index=False):
    slack = claims.rounding_error(
        lambda rate=rate, **rates: pp.crowding_thresholds(pp.Rates(**rates))[rate],
        asdict(printed[f"Age {row_age}"].rates),
        dict.fromkeys("abcdeh", 4),
    )
    record.number(
        f"{rate}_threshold_{row_age}",
        f"The threshold {rate}* at age {row_age} (Table 1).",
        published=published,
        computed=computed,
        tolerance=slack + 0.00005,
        reason="the rounding of the printed rates, carried through, and of the result",
        data="printed",
    )
explained = [fit.r_squared for fit in printed.values()]
gains = [1 - refits[label].sse / fit.sse for label, fit in printed.items()]
record.conclusion(
    "replicates_data",
    "The model can replicate the observed biomass.",
    test="The printed rates explain at least half of the variance at every age.",
    holds=min(explained) >= 0.5,
    computed=f"R² is {listed(f'{share:.2f}' for share in explained)} at ages 1–3.",
    data="survey",
)
record.conclusion(
    "optimum",
    "The printed rates minimise the misfit.",
    test="No refit lowers the sum of squares by more than 1%.",
    holds=max(gains) <= 0.01,
    computed=f"Refits lower it by {listed(f'{share:.0%}' for share in gains)} at ages 1–3.",
    data="survey",
    if_differs="The paper does not name its norm, and one Nelder–Mead search can stop short of the best fit.",
)

record.section("Crossing the thresholds")
oldest = printed["Age 3"].rates
for rate in "he":
    states = [
        behaviour(oldest),
        behaviour(replace(oldest, **{rate: table1.loc[3, f"{rate}_beyond"]})),
    ]
    record.conclusion(
        f"{rate}_stabilises",
        f"At age 3 the fitted system is unstable, and raising {rate} past {rate}* makes it stable.",
        test=f"The eigenvalues say so, at the printed {rate} and at {rate}†.",
        holds=states == ["unstable", "stable"],
        computed=f"It is {states[0]}, then {states[1]}.",
        data="printed",
    )
other_h, other_e = (
    pp.crowding_thresholds(printed["Age 1"].rates)["h"],
    pp.crowding_thresholds(printed["Age 2"].rates)["e"],
)
record.conclusion(
    "one_rate_only",
    "At age 1 the bifurcation comes from e, and at age 2 solely from h.",
    test="The other rate has no positive threshold, which is what Lemma 3 asks for.",
    holds=max(other_h, other_e) <= 0,
    computed=f"Age 1 has h* = {number(other_h)}, and age 2 has e* = {number(other_e)}.",
    data="printed",
    note="The trace also vanishes at a negative threshold, which the paper does not count.",
)

record.section("Prey against mean weight")
same_year = {label: agreement[label, 0] for label in printed}
strongest = max(agreement["Age 3", 0], agreement["Age 3", 1], key=lambda found: found.r)
record.conclusion(
    "weight",
    "The modelled prey of age 3 moves in step with mean weight, perhaps with a slight lag (Figure 2c).",
    test="A positive correlation in the same year or the next, with p < 0.025 for having tried both.",
    holds=strongest.r > 0 and strongest.p < 0.025,
    computed=f"r = {strongest.r:.2f}, {p_value(strongest.p)}.",
    data="survey",
    if_differs="Three cycles are too few to tell a correlation of this size from chance.",
)
record.conclusion(
    "weight_by_age",
    "The match with weight is weaker the younger the fish (Figure A.1).",
    test="The correlation in the same year rises from age 1 to 2 to 3.",
    holds=(np.diff([found.r for found in same_year.values()]) > 0).all(),
    computed=f"r is {listed(f'{found.r:.2f}' for found in same_year.values())}.",
    data="survey",
)
record.section("Why age 3 might match best")
for young, published in (1, 0.68), (3, 0.15):
    record.number(
        f"weight_gain_{young}",
        f"The share of weight gained from age {young} to {young + 1} (Figure 4).",
        published=published,
        computed=gain[young].median(),
        tolerance=0.025,
        data="survey",
        reason="an approximate reading of a box plot, taken as good to the nearest 5 points",
        if_differs=f"We take the median; the mean is {gain[young].mean():.2f}. The paper gives both 2008 and 2018 as the last year.",
    )

record.section("The three lemmas")
statements = {
    "Lemma 1": "The equilibrium is stable under C1 and C2, and unstable under C1 and C3",
    "Lemma 2": "Stability is never lost while e and h are both positive",
    "Lemma 3": "With one crowding rate negative, a complex pair of roots crosses at the other's threshold",
}
for lemma, (cases, held) in lemmas.iterrows():
    record.conclusion(
        lemma.lower().replace(" ", "_"),
        f"{statements[lemma]} ({lemma}).",
        test="It holds for every random set of rates that it covers.",
        holds=0 < held == cases,
        computed=f"{held} of {cases} cases.",
        data="printed",
    )

record.section("Do the data fix the signs?")
record.conclusion(
    "crowding_matters",
    "Crowding regulates the dynamics.",
    test="A model without crowding is rejected (deviance over 5.99) at one age or more.",
    holds=without.max() > 5.99,
    computed=f"The deviance is {listed(f'{value:.1f}' for value in without)} at ages 1–3.",
    data="survey",
    note="The test takes the residuals to be independent, which favours the claim.",
)
for row_age, rate in (1, "h"), (2, "e"), (3, "e"), (3, "h"):
    row = signs.loc[f"Age {row_age}", rate]
    record.conclusion(
        f"{rate}_negative_{row_age}",
        f"At age {row_age}, {rate} is negative: a crowd helps the {'prey' if rate == 'e' else 'predator'}.",
        test="The best fit is negative, and a positive value is rejected (deviance over 3.84).",
        holds=row["Best fit"] < 0 and row["Sign fixed"],
        computed=f"The best fit is {number(row['Best fit'], 2)}; the other sign has deviance {row['Deviance of the other sign']:.2f}.",
        data="survey",
        if_differs="The data prefer the opposite sign."
        if row["Sign fixed"]
        else "Either sign fits about as well.",
    )

record.section("A limit cycle, or a centre?")
_, drift = orbits(replace(oldest, h=pp.crowding_thresholds(oldest)["h"]))
record.conclusion(
    "limit_cycle",
    "At h* the system has a limit cycle (Figure 3b).",
    test="Orbits from different starts change size, by over one part in 10,000 in 200 years.",
    holds=(np.abs(drift) > 1e-4).any(),
    computed=f"{(np.abs(drift) > 1e-4).sum()} of 3 do.",
    data="printed",
    if_differs="The orbit is closed, as the paper draws it, but so are all its neighbours: it is a centre.",
)

# %%
page.show_claims()

# %% [markdown]
# ## Exercises
#
# **1. Find the threshold without its formula.** For the made-up rates of the method section, search for the $h$ at
# which the eigenvalues' real part is zero.


# %% tags=["solution"] jupyter={"source_hidden": true}
def real_part_at(value):
    return pp.characteristic_roots(pp.Rates(a, b, c, d, e, value))[0].real


searched = optimize.brentq(real_part_at, 0, 0.5)
by_formula = pp.crowding_thresholds(pp.Rates(a, b, c, d, e, h))["h"]
page.say(f"The search finds {searched:.6f}, and the formula gives {by_formula:.6f}.")

# %% [markdown]
# **2. Insist that crowding hurts.** Most models allow only positive $e$ and $h$. Refit under that rule. How much of the
# variance does it cost, and which rates end on their bound?

# %% tags=["solution"] jupyter={"source_hidden": true}
positive = {rate: (0, refit.bounds[rate][1]) for rate in "eh"}
usual = pp.fit(series, delay=False, loss=loss, seed=seed, bounds=positive)
page.say(f"""
    R² goes from {refit.r_squared:.2f} to {usual.r_squared:.2f}.
    On a bound: {listed(usual.on_bound)}.
""")

# %% [markdown]
# **3. Make a true limit cycle.** Give the made-up model ordinary crowding ($e = 0.05$) and a delay a tenth
# longer than its critical one. Start it near the equilibrium and far from it. Do the two runs end on the same orbit?

# %% tags=["solution"] jupyter={"source_hidden": true}
rates = pp.Rates(a, b, c, d, 0.05, h)
delay, times = 1.1 * pp.critical_delay(rates), np.r_[0, 3000:3020:0.01]
near, far = (pp.simulate(rates, x0, 1, times, delay).iloc[1:] for x0 in (1.3, 12))
page.say(f"""
    After 3,000 simulated years the predator peaks at {near.predator.max():.2f} in one
    run and at {far.predator.max():.2f} in the other.
""")

# %% tags=["answer"]
page.answer(
    f"A predator–prey cycle in which a crowd may also help explains {refit.r_squared:.0%} of the variance in "
    f"{f'age-{age} biomass' if paper_data else literal(name)}"
    + ", in a fit that blows up when run on" * bool(blow_up)
    + f"; the data fix the sign of {tally(len(fixed), len(signs))} crowding rates.",
    "**The fit did not converge.** " * (not refit.converged)
    + f"Crowding {'earns' if without[name] > 5.99 else 'does not earn'} its two parameters. "
    + (
        f"The paper's thresholds come out to within {(thresholds.iloc[:, -1] - thresholds.iloc[:, -2]).abs().max():.4f}. "
        if paper_data
        else ""
    )
    + f"Our best fit has $e/d$ = {number(refit.rates.e, 2)} and $h$ = {number(refit.rates.h, 2)}. The model can have no "
    "limit cycle, so it gives the booms no size of their own.",
    values={
        **refit.estimates.drop("delay"),
        "sse": refit.sse,
        "r_squared": refit.r_squared,
    },
)
