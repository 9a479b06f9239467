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
# A fish does not grow the moment that it eats. Can a predator and its food, with a lag of a few weeks between the
# two, make a stock boom and bust? This chapter follows [Frank, Subbey, Kobras and Gjøsæter (2021)](references.md),
# who fitted such a model and worked out the delay at which it loses its balance.

# %% [markdown] tags=["answer-here"]
# *The answer is computed in the last cell.*

# %% [markdown]
# **You will learn** how a delay turns a damped cycle into a growing one, how to fit a model of which half is never
# observed, and how to ask whether data determine a parameter. **You need** differential equations up to eigenvalues,
# and least squares. The [glossary](glossary.md) has the terms and symbols.
#
# ## Parameters

# %% tags=["hide-input"]
from dataclasses import asdict, replace
from typing import Literal

import numpy as np
import pandas as pd

from capelin_lib import claims, cycles, data, plots, require
from capelin_lib import predator_prey as pp
from capelin_lib.likelihood import CUTOFF
from capelin_lib.page import Page, listed, literal, number, p_value, spans, tally
from capelin_lib.plots import predator_prey as draw

WEEKS = 365.25 / 7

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
# Bootstrap refits behind the uncertainty band.
replicates: int = 200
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
# A column to compare the modelled prey with, such as inflow or plankton.
inflow_column: str = ""
# The yearly table that holds it, if that is not data_file.
inflow_file: str = ""

# %% tags=["inputs", "hide-input"]
require(starts >= 1 and replicates >= 20, "Use at least 1 start and 20 replicates.")
require(seed >= 0, "seed cannot be negative.")
require(data_file or not column, "column needs a data_file.")
paper_data = not data_file
if paper_data:
    sea, table1 = data.load(data_mode), data.published("dde_delay_table1")
    stocks = {
        f"Age {row.Index}": sea.biomass[row.Index].loc[
            first_year or row.first_year : last_year or row.last_year
        ]
        for row in table1.itertuples()
    }
    name, unit = f"Age {age}", "Mt"
    inflow, inflow_name = sea.inflow_temperature, "Inflow temperature (stand-in)"
else:
    own = data.read_series(data_file, column, min_years=10)
    name, unit, inflow = column or own.name, unit or "file's unit", None
    stocks = {name: own.loc[first_year:last_year]}
if inflow_column or inflow_file:
    require(inflow_file or data_file, "inflow_column needs an inflow_file or a data_file.")
    inflow = data.read_series(
        inflow_file or data_file, inflow_column, min_years=10, signed=True
    )
    inflow_name = inflow_column or inflow.name
series = stocks[name]
require(
    series.count() >= 10,
    f"first_year and last_year leave {series.count()} years; 10 are needed.",
)

# %% tags=["remove-input"]
page = Page(
    "dde_delay",
    origin=sea.origin if paper_data else "own",
    paper_settings=not (first_year or last_year or inflow_file) and loss == "squared",
)

# %% [markdown]
# ## The data

# %% [markdown] tags=["needs-paper_data"]
# The predator is capelin of one age, as biomass in the [autumn survey](survey_data.py). The paper fits ages 1, 2 and 3
# separately, from the recovery around 1990 to 2018. Their food is not in the data at all: the model has to infer it.

# %% tags=["hide-input"]
figure, axes = plots.panels(height=2.8)
if paper_data:
    plots.shade(axes, sea.total_biomass < 1, label="Stock under 1 Mt")
    plots.by_age(axes, sea.biomass[[1, 2, 3, 4]])
else:
    plots.observed(axes, series, label=name)
axes.set(xlabel="Year", ylabel=f"Biomass ({unit})", ylim=0)
plots.legend(figure, columns=5)
page.figure(
    figure,
    "Biomass at age (the paper's Figure 1, carried on to the latest survey)."
    if paper_data
    else f"The series to be explained: {name}.",
    alt="Biomass against year.",
)

# %% [markdown]
# ## The method
#
# Prey $x$ grows, is eaten, and crowds itself. The predator $y$ dies, crowds itself, and grows on the prey that there
# was a time $\tau$ ago:
#
# $$
# \begin{aligned}
# x'(t) &= x\,\bigl(a - b\,y - e\,x\bigr)\\
# y'(t) &= y\,\bigl(-c + d\,x(t-\tau) - h\,y\bigr)
# \end{aligned}
# $$
#
# Time is in years. The predator starts at its first observation, and the prey at an unknown $x_0$, where it is taken
# to have been all along. To solve such an equation, step forward as usual but remember the past. Here is the idea in
# its crudest form, with made-up rates:

# %%
a, b, c, d, e, h = 1.0, 1.0, 0.5, 0.5, 0.05, 0.1
step, lag = 0.001, 200  # years, and steps: a delay of 0.2 years

x, y = [2.0] * (lag + 1), 1.0
for _ in range(10_000):
    growth = -c + d * x[-1 - lag] - h * y
    x.append(x[-1] + step * x[-1] * (a - b * y - e * x[-1]))
    y += step * y * growth

exact = pp.simulate(pp.Rates(a, b, c, d, e, h), 2.0, 1.0, times=[0, 10], delay=0.2)

# %%
page.say(f"""
    After ten years this loop has the predator at {y:.3f}. The library's `simulate`, which chooses its own steps to
    control the error, has it at {exact.predator.iloc[-1]:.3f}.
""")

# %% [markdown]
# The two species can rest at the equilibrium
#
# $$x_* = \frac{bc + ha}{bd + he}, \qquad y_* = \frac{ad - ce}{bd + he},$$
#
# which is positive if $ad > ce$ (the paper's condition C1). A small disturbance of it grows or fades like
# $\exp(\lambda t)$, where $\lambda$ is a root of
#
# $$\lambda^2 + p\lambda + q + r\exp(-\lambda\tau) = 0,$$
#
# with $p = ex_* + hy_*$, $q = hex_*y_*$ and $r = bdx_*y_*$. Crowding makes $p$ positive and damps the cycle
# (condition C2). The delay works the other way: a predator that answers late overshoots. The two balance when a root
# is purely imaginary, $\lambda = i\omega_0$, which gives
#
# $$\omega_0^4 + (p^2 - 2q)\,\omega_0^2 + q^2 - r^2 = 0,$$
#
# $$\cos\omega_0\tau = \frac{\omega_0^2 - q}{r}, \qquad \sin\omega_0\tau = \frac{p\,\omega_0}{r}.$$
#
# The smallest such $\tau$ is the **critical delay** $\tau^*$. Beyond it the equilibrium gives way to a lasting cycle,
# in a Hopf bifurcation.
#
# Fitting means choosing the rates, $x_0$ and $\tau$ so that $y$ passes close to the data. A cycle can line up with the
# data in many ways, so we descend from many random starts and keep the best. As in the paper, no rate may be
# negative. The [next chapter](ode_crowding.py) lifts that rule for $e$ and $h$.

# %%
refits = {
    label: pp.fit(values, loss=loss, starts=starts, seed=seed)
    for label, values in page.progress(stocks.items(), "Fitting")
}
refit = refits[name]

# %% [markdown]
# ## Rates and critical delays
#
# The data cannot tell how much prey there is, for a reason [shown below](#the-prey-has-no-scale). So we hold $d$ at 1,
# and give any other set of rates in the same form, as $e/d$ and $d\,x_0$.

# %% tags=["hide-input"]
printed, simplex = {}, {}
for row in table1.itertuples() if paper_data else ():
    label, years = f"Age {row.Index}", slice(row.first_year, row.last_year)
    rates = pp.Rates(row.a, row.b, row.c, row.d, row.e, row.h)
    printed[label] = pp.evaluate(
        sea.biomass[row.Index].loc[years], rates, row.prey0, row.delay
    )
    simplex[label] = pp.fit(
        stocks[label], loss=loss, method="nelder-mead", start=printed[label]
    )
models = printed or refits  # what the paper's figures are drawn from
model, source = models[name], "the printed rates" if printed else "the fitted rates"


def critical(fit):
    return pp.critical_delay(fit.rates) if pp.coexists(fit.rates) else np.inf


symbols = {"e": "e/d", "prey0": "d·x₀", "delay": "τ"}
rows = {
    (label, kind): {**fits[label].estimates.rename(symbols), "τ*": critical(fits[label])}
    for label in stocks
    for kind, fits in (("printed", printed), ("refit", refits))
    if fits
}
page.table(
    pd.DataFrame(rows).T.rename_axis(["Series", "Rates"]),
    "Rates per year and delays in years, laid out as the paper's Table 1. τ* is computed from each row's rates.",
    name="rates",
)

# %% tags=["hide-input"]
rows = {
    (label, kind): {
        "Years": f"{fit.observed.index[0]}–{fit.observed.index[-1]}",
        "Sum of squares": fit.sse,
        "R²": fit.r_squared,
        "Converged": fit.converged,
        "On a bound": listed((symbols.get(p, p) for p in fit.on_bound), empty="–"),
    }
    for label in stocks
    for kind, fits in (("printed", printed), ("Nelder–Mead", simplex), ("refit", refits))
    if (fit := fits.get(label))
}
page.table(
    pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Series", "Rates"]),
    "How well each set of rates fits. R² is the share of the variance explained."
    + " Nelder–Mead is the paper's optimiser, restarted here from the printed rates."
    * paper_data,
    name="fits",
    digits={"Sum of squares": 4, "R²": 2},
)
past_it = [literal(label) for label, fit in refits.items() if fit.delay > critical(fit)]
page.say(
    (
        f"For {listed(past_it)} the refitted delay is beyond its own critical value, so the cycle grows."
        if past_it
        else "No refitted delay is beyond its own critical value."
    )
    + f" The printed delay is beyond it at {tally(sum(fit.delay > critical(fit) for fit in printed.values()), 3)} ages."
    * paper_data
)

# %% [markdown] tags=["needs-paper_data"]
# ### The delay windows
#
# The paper reads the span from the fitted delay $\tau^\circ$ to the critical one as the weeks within which capelin
# must meet their food for the system to stay stable. Both ends follow from its Table 1 alone.

# %% tags=["needs-paper_data", "hide-input"]
by_age = table1.set_axis(list(printed))
windows = pd.DataFrame(
    {
        "τ* printed (years)": by_age.critical_delay,
        "τ* recomputed (years)": [critical(fit) for fit in printed.values()],
        "Window printed (weeks)": [
            f"{row.window_from} to {row.window_to}" for row in by_age.itertuples()
        ],
        "Window recomputed (weeks)": [
            f"{fit.delay * WEEKS:.1f} to {critical(fit) * WEEKS:.1f}"
            for fit in printed.values()
        ],
    }
)
page.table(
    windows.rename_axis("Series"),
    "The paper's critical delays and windows, beside those that its printed rates give.",
    name="windows",
    digits=4,
)
gap = (windows.iloc[:, 0] - windows.iloc[:, 1]).abs().max()
page.say(f"""
    The critical delays agree to within {gap * 365.25 * 24:.0f} hours. The windows in the paper's text are coarser than
    its table: most of their ends are multiples of four weeks.
""")

# %% [markdown]
# ## Model and data

# %% tags=["hide-input"]
page.figure(
    draw.dynamics(model, refit, unit),
    f"{name}: prey and predator under {source}, and the fit to the data (as the paper's Figure 2a–b).",
    alt="Left, modelled prey and predator through time. Right, the modelled predator as a curve among the observations.",
)
miss = (model.observed - model.fitted).dropna()
page.say(f"""
    With {source} the model explains {model.r_squared:.0%} of the variance{f", and our refit {refit.r_squared:.0%}" * paper_data}.
    It is furthest off in {miss.abs().idxmax()}, by {number(miss.abs().max(), 2)} {literal(unit)}.
""")

# %% [markdown]
# ## Three delays
#
# Now keep every rate and change only the delay. The right-hand panels plot predator against prey: a spiral inwards is
# a stock that settles down, and a spiral outwards is one whose booms grow.

# %% tags=["hide-input"]
tau_star = critical(model)
can_tip = 1e-3 < tau_star < 5
reach = (
    tau_star if can_tip else max(model.delay, 0.25)
)  # the scale of the delays worth looking at
delays = {"Fitted delay": model.delay}
if can_tip:
    delays |= {
        "Critical delay": tau_star,
        "Beyond it": table1.beyond[age] if paper_data else 1.5 * tau_star,
    }
page.figure(
    draw.scenarios(
        {
            f"{title}, τ = {tau:.3f}": replace(model, delay=tau)
            for title, tau in delays.items()
        },
        unit,
        years=150,
    ),
    f"{name} under {source} (as the paper's Figure 3). Delays are in years.",
    alt="For each delay, the modelled biomass against the data, and the orbit of predator against prey.",
)
if not can_tip:
    page.say("""
        Only the fitted delay is drawn, because these rates have no critical delay between a few hours and five years:
        the system either has no damping for a delay to overcome, or too much.
    """)

# %% [markdown]
# ### Try it: move the delay


# %% tags=["hide-input"]
def with_delay(weeks):
    return draw.scenarios(
        {f"τ = {weeks:.1f} weeks": replace(model, delay=weeks / WEEKS)}, unit, years=80
    )


page.explore(
    with_delay,
    np.linspace(0, 2.5 * reach * WEEKS, 11).round(1),
    start=2,
    label="Delay (weeks)",
    caption=f"{name} under {source}, at any delay."
    + f" The critical one is {tau_star * WEEKS:.1f} weeks." * can_tip,
    alt="Modelled biomass against the data, and the orbit of predator against prey.",
)

# %% [markdown] tags=["needs-inflow"]
# ## Does the inferred prey look real?
#
# The prey curve comes from the predator's data alone. If it is real, it should follow an independent measure of food.

# %% [markdown] tags=["needs-paper_data"]
# The paper uses the volume of Atlantic water that flows into the Barents Sea, carrying plankton with it. We lack that
# series. Unless you pass it as `inflow_file`, the temperature of the same water **stands in** for it.

# %% tags=["needs-inflow", "hide-input"]
page.figure(
    draw.prey_against(models, dict.fromkeys(models, inflow), inflow_name),
    f"{inflow_name} beside the prey under {source}, as in the paper's Figures 2c and A.1.",
    alt="The modelled prey as a smooth curve and the comparison series as dots, both standardised.",
)
prey = {label: fit.predict(fit.fitted.index).prey for label, fit in models.items()}
agreement = {label: cycles.correlation(values, inflow) for label, values in prey.items()}
found = agreement[name]
page.say(f"""
    For {f"age {age}" if paper_data else literal(name)} the correlation is {number(found.r, 2)} over {found.years} years.
    Allowing for how easily two smooth series match by chance, {p_value(found.p)}.
    That is {"evidence" if found.p < 0.05 and found.r > 0 else "no evidence"} that they rise and fall together.
""")

# %% [markdown]
# ## How firm is it?
#
# From here on the analysis is ours.
#
# ### Is the bifurcation real?
#
# The formula for $\tau^*$ can be checked in two ways that do not use it: by computing the rightmost root $\lambda$ at
# each delay, and by running the full model for centuries to see where it ends up.

# %% tags=["hide-input"]
if pp.coexists(model.rates):
    taus = np.linspace(0, 1.4 * reach, 57)
    growth = [pp.characteristic_roots(model.rates, tau)[0].real for tau in taus]
    x_rest, y_rest = pp.equilibrium(model.rates)
    nudged = pd.DataFrame(
        {**asdict(model.rates), "prey0": 1.1 * x_rest, "predator0": y_rest, "delay": taus}
    )
    late = pp.simulate_many(
        nudged, np.r_[0, np.linspace(2000, 2200, 8000)], tolerance=1e-8
    )[:, 1:, 1]

    figure, (left, right) = plots.panels(1, 2, sharex=True)
    left.axhline(0, color=plots.MUTED, linewidth=0.8)
    left.plot(taus * WEEKS, growth)
    left.set(
        title="The root crosses zero" if can_tip else "The rightmost root",
        ylabel="Real part of λ (per year)",
    )
    right.fill_between(
        taus * WEEKS,
        late.min(axis=1),
        late.max(axis=1),
        color=plots.OURS,
        alpha=0.2,
        linewidth=0,
    )
    right.plot(taus * WEEKS, np.c_[late.min(axis=1), late.max(axis=1)], color=plots.OURS)
    right.set(title="Range of the long-run cycle", ylabel=f"Biomass ({unit})")
    right.set_ylim(0, 1.1 * np.nanmax(late, initial=y_rest))
    for axes in left, right:
        axes.set_xlabel("Delay (weeks)")
        if can_tip:
            axes.axvline(
                tau_star * WEEKS,
                color=plots.PAPER,
                linestyle="--",
                linewidth=1,
                label="τ* by the formula",
            )
            axes.axvline(
                model.delay * WEEKS,
                color=plots.DATA,
                linestyle=":",
                linewidth=1,
                label="Fitted delay",
            )
    if can_tip:
        plots.legend(figure)
    page.figure(
        figure,
        f"{name} under {source}. Left: the growth rate of a small disturbance. Right: the lowest and highest biomass "
        "2,000 years after one. Where the two lines meet, the stock has come to rest.",
        alt="The real part of the leading root against delay, and a bifurcation diagram of biomass against delay.",
    )
else:
    page.say(
        "These rates have no equilibrium with both species present, so there is no bifurcation to look for."
    )

# %% [markdown]
# ### Do the data determine the delay?
#
# That is a different question from whether the mathematics is right. Hold $\tau$ at one value, refit everything else,
# and see how much worse the fit gets. With $S$ the sum of squares of $n$ years, the **deviance**
# $n\log(S/S_\text{best})$ must pass 3.84 before a value can be rejected at the 5% level.

# %%
profiles = {
    label: pp.profile(fit, "delay", np.linspace(0, 1, 11), seed=seed)
    for label, fit in page.progress(refits.items(), "Profiling")
}

# %% tags=["hide-input"]
figure, axes = plots.panels(height=2.9)
for place, (label, found) in enumerate(profiles.items(), start=1):
    plots.profile(
        axes, found, label=label, color=plots.AGES[place] if paper_data else plots.OURS
    )
axes.set_xlabel("Delay τ (years)")
plots.legend(figure)
page.figure(
    figure,
    "The profile likelihood of the delay. Every delay at which a curve is under the dashed line is compatible with the data.",
    alt="Deviance against delay from zero to one year, with a dashed line at 3.84.",
)
intervals = pd.DataFrame(
    {
        "Best delay (years)": {label: fit.delay for label, fit in refits.items()},
        "95% interval (years)": {
            label: found.describe() for label, found in profiles.items()
        },
        "Deviance with no delay": {
            label: found.deviance[0.0] for label, found in profiles.items()
        },
    }
).rename_axis("Series")
page.table(
    intervals,
    "An open end means that the interval had not closed at the edge of the range searched.",
    name="delay_intervals",
    digits=".2f",
)
needs_delay = intervals["Deviance with no delay"] > CUTOFF
page.say(
    f"A model with no delay is rejected for {listed(map(literal, needs_delay.index[needs_delay]))}."
    if needs_delay.any()
    else "A model with no delay at all cannot be rejected. The other rates shift to make up for whatever delay is imposed."
)

# %% [markdown]
# ### How much could the curves move?
#
# Shuffle the residuals in blocks of three years, add them back to the fitted curve, and refit. The spread of those
# refits shows what the noise in the data leaves open.

# %% tags=["hide-input"]
resampled = pp.bootstrap(refit, replicates, seed=seed)
times = np.linspace(*refit.observed.index[[0, -1]], 300)
low, high = np.nanquantile(pp.simulate_many(resampled, times), [0.025, 0.975], axis=0)
centre = refit.predict(times)
figure, (left, right) = plots.panels(1, 2)
for axes, place, colour in (left, 1, plots.OURS), (right, 0, plots.OTHER):
    axes.fill_between(
        times, low[:, place], high[:, place], color=colour, alpha=0.25, linewidth=0
    )
    axes.plot(centre.iloc[:, place], color=colour)
plots.observed(left, refit.observed)
left.set(title="Predator", xlabel="Year", ylabel=f"Biomass ({unit})", ylim=0)
right.set(title="Prey", xlabel="Year", ylabel="d·x (per year)", ylim=0)
page.figure(
    figure,
    f"{name}: our refit, with the band that holds 95% of {replicates} bootstrap refits. Dots are the data.",
    alt="Fitted predator and prey curves, each inside a shaded band.",
)
shortest, longest = resampled.delay.quantile([0.025, 0.975]) * WEEKS
page.say(f"""
    In 95% of the refits the delay lies between {shortest:.0f} and {longest:.0f} weeks. Each refit starts from ours,
    so the bands leave out rival solutions and are, if anything, too narrow.
""")

# %% [markdown]
# ### The prey has no scale
#
# Count the prey in a unit a thousand times smaller, and divide $d$ and $e$ by a thousand to match. Every term in the
# predator's equation keeps its value.

# %%
original = pp.evaluate(model.observed, model.rates, model.prey0, model.delay)
rescaled = pp.evaluate(
    model.observed, model.rates.rescaled(1000), 1000 * model.prey0, model.delay
)
difference = (rescaled.fitted / original.fitted - 1).abs().max()

# %%
page.say(f"""
    With a thousand times the prey, the predator's path changes by {"less than one part in a billion" if difference < 1e-9 else f"a share of {difference:.0e}"}.
    No predator data can choose between the two, so a fitted $d$, $e$ or $x_0$ means nothing by itself. The timing of
    the prey, and $\\tau^*$, are unaffected.
""")

# %% [markdown]
# ## Claims

# %% tags=["needs-paper_data", "hide-input"]
record = page.claims
record.section("The data")
collapses = spans(sea.total_biomass.loc[:2013].loc[lambda total: total < 1].index)
record.conclusion(
    "collapses",
    "Up to 2013 the stock collapsed in 1985–1989, 1993–1997 and 2003–2006.",
    test="Those are the years with total biomass under 1 Mt.",
    holds=collapses == "1985–1989, 1993–1997 and 2003–2006",
    computed=collapses,
    data="survey",
)

record.section("The delay windows")
for row in table1.itertuples():
    fit = printed[f"Age {row.Index}"]
    decimals = dict.fromkeys("abcdeh", 4) | ({"c": 3, "d": 3} if row.Index == 1 else {})
    slack = claims.rounding_error(
        lambda **rates: pp.critical_delay(pp.Rates(**rates)), asdict(fit.rates), decimals
    )
    record.number(
        f"critical_delay_{row.Index}",
        f"The critical delay at age {row.Index}, in years (Table 1).",
        published=row.critical_delay,
        computed=critical(fit),
        tolerance=slack + 0.00005,
        reason="the rounding of the printed rates, carried through, and of the result",
        data="printed",
    )
    for end, published, years in (
        ("starts", row.window_from, fit.delay),
        ("ends", row.window_to, critical(fit)),
    ):
        record.number(
            f"window_{end}_{row.Index}",
            f"The week at which the window of age {row.Index} {end}.",
            published=published,
            computed=years * WEEKS,
            tolerance=0.5,
            reason="printed in whole weeks",
            data="printed",
            if_differs="The text's windows are mostly multiples of four weeks, and the paper does not say how it rounded.",
        )

record.section("Is the bifurcation real?")
met = {label: pp.conditions(fit.rates) for label, fit in printed.items()}
leading = np.array(
    [
        [
            pp.characteristic_roots(fit.rates, tau)[0].real
            for tau in (fit.delay, critical(fit), by_age.beyond[label])
        ]
        for label, fit in printed.items()
    ]
)
speeds = pd.concat([pp.critical_delays(fit.rates).speed for fit in printed.values()])
record.conclusion(
    "theorem_1_applies",
    "The fitted systems meet C1 and C2, so Theorem 1 applies.",
    test="Both conditions hold at all three ages.",
    holds=all(c["C1"] and c["C2"] for c in met.values()),
    computed=f"They hold at {sum(c['C1'] and c['C2'] for c in met.values())} of 3 ages.",
    data="printed",
)
record.conclusion(
    "hopf",
    "The equilibrium is stable at the fitted delay, and loses stability at τ* (Theorem 1, Figure 3).",
    test="At each age the rightmost root is negative at τ°, zero at τ* and positive at τ†.",
    holds=(leading[:, 0] < 0).all()
    and (abs(leading[:, 1]) < 1e-8).all()
    and (leading[:, 2] > 0).all(),
    computed=f"Real parts up to {number(leading[:, 0].max(), 2)} at τ°, and from {number(leading[:, 2].min(), 2)} at τ†.",
    data="printed",
)
record.conclusion(
    "crossing",
    "Roots cross the imaginary axis from left to right (Lemma 1).",
    test="The real part rises with τ at the first three crossings of each age.",
    holds=(speeds > 0).all(),
    computed=f"{(speeds > 0).sum()} of {len(speeds)} crossings.",
    data="printed",
)
unstable = replace(printed["Age 3"].rates, h=-0.2)  # any rates that meet C3 would do
(xx, xy), (yx, yy) = pp.jacobian(unstable)
first = pp.critical_delays(unstable).iloc[0]
by_arccos = np.arccos((first.frequency**2 - xx * yy) / (-xy * yx)) / first.frequency
record.conclusion(
    "theorem_2",
    "Under C3 too, roots reach the imaginary axis at the delays of equation 13 (Theorem 2).",
    test="Equation 13 gives the first crossing for the age-3 rates with h = −0.2, which meet C3.",
    holds=np.isclose(by_arccos, first.delay),
    computed=f"It gives {by_arccos:.2f} years; the crossing is at {first.delay:.2f}.",
    data="printed",
    if_differs="The arccosine loses the sign of the sine. None of the paper's results rests on this theorem.",
)

record.section("Rates and critical delays")
gains = {label: 1 - refits[label].sse / fit.sse for label, fit in printed.items()}
record.conclusion(
    "replicates_data",
    "The model can replicate the observed biomass.",
    test="The printed rates explain at least half of the variance at every age.",
    holds=min(fit.r_squared for fit in printed.values()) >= 0.5,
    computed=f"R² is {listed(f'{fit.r_squared:.2f}' for fit in printed.values())} at ages 1–3.",
    data="survey",
)
record.conclusion(
    "optimum",
    "The printed rates minimise the misfit.",
    test="No refit lowers the sum of squares by more than 1%.",
    holds=max(gains.values()) <= 0.01,
    computed=f"Refits lower it by {listed(f'{gain:.0%}' for gain in gains.values())} at ages 1–3.",
    data="survey",
    if_differs="The paper does not name its norm, and one Nelder–Mead search can stop short of the best fit.",
)
record.not_checked(
    "age_2_start",
    "The optimiser fails at age 2 unless 1989 is included.",
    data="survey",
    why="That depends on starting values that the paper does not give.",
)

record.section("Does the inferred prey look real?")
correlations = (
    f"r is {listed(f'{found.r:.2f}' for found in agreement.values())} at ages 1–3"
)
record.conclusion(
    "inflow",
    "The modelled prey of age 3 moves in step with Atlantic inflow (Figure 2c).",
    test="A positive correlation with p < 0.05, allowing for autocorrelation.",
    holds=agreement["Age 3"].r > 0 and agreement["Age 3"].p < 0.05,
    computed=f"r = {agreement['Age 3'].r:.2f}, {p_value(agreement['Age 3'].p)}.",
    data="stand-in",
    note="Temperature stands in for volume flux.",
)
record.conclusion(
    "inflow_by_age",
    "The match with inflow is weaker at ages 1 and 2 (Figure A.1).",
    test="Age 3 has the highest correlation.",
    holds=max(agreement, key=lambda label: agreement[label].r) == "Age 3",
    computed=f"{correlations}.",
    data="stand-in",
    note="Temperature stands in for volume flux.",
)
food = {
    label: cycles.correlation(values, sea.zooplankton) for label, values in prey.items()
}
record.conclusion(
    "bottom_up",
    "Food regulates the biomass of capelin from age 1 on.",
    test="At every age the modelled prey correlates positively with measured zooplankton, p < 0.05.",
    holds=all(found.r > 0 and found.p < 0.05 for found in food.values()),
    computed=f"r is {listed(f'{found.r:.2f} ({p_value(found.p)})' for found in food.values())} at ages 1–3.",
    data="stand-in",
    note="Autumn mesozooplankton stands in for the prey, which the paper leaves unnamed.",
)

record.section("Do the data determine the delay?")
record.conclusion(
    "match_mismatch",
    "The fitted delays are evidence for the match–mismatch hypothesis.",
    test="A model without delay is rejected (deviance over 3.84) at one age or more.",
    holds=needs_delay.any(),
    computed=f"The deviance is {listed(f'{value:.2f}' for value in intervals.iloc[:, -1])} at ages 1–3.",
    data="survey",
    if_differs="This does not show that there is no delay, only that these series do not reveal one.",
)
lows, highs = zip(*(found.interval for found in profiles.values()), strict=True)
record.conclusion(
    "delay_by_age",
    "The delay differs between ages.",
    test="Two of the ages have 95% intervals that do not overlap.",
    holds=max(lows) > min(highs),
    computed=f"In years: {'; '.join(intervals.iloc[:, 1])}.",
    data="survey",
)

# %%
page.show_claims()

# %% [markdown]
# ## Exercises
#
# **1. Crowding buys time.** Crowding damps the cycle and the delay excites it. Double both $e$ and $h$. What do you
# expect of the critical delay? For short delays, expand $\exp(-\lambda\tau)$ to show that $\tau^* \approx p/r$.

# %% tags=["solution"] jupyter={"source_hidden": true}
# With exp(−λτ) ≈ 1 − λτ the damping term is (p − rτ)λ, which vanishes at τ = p/r.
rows = {}
for factor in 1, 2:
    rates = pp.Rates(a, b, c, d, factor * e, factor * h)  # the made-up rates from above
    x_rest, y_rest = pp.equilibrium(rates)
    p, r = rates.e * x_rest + rates.h * y_rest, b * d * x_rest * y_rest
    rows[f"Crowding × {factor}"] = {"τ*": pp.critical_delay(rates), "p/r": p / r}
caption = "The critical delay (years) grows roughly in proportion to crowding."
page.table(pd.DataFrame(rows).T, caption, name="exercise_crowding")

# %% [markdown]
# **2. Change what counts as a good fit.** Squared residuals care most about the booms. Refit with absolute
# residuals, which care less. Does the delay stay where it was?

# %% tags=["solution"] jupyter={"source_hidden": true}
other_loss = "squared" if loss == "absolute" else "absolute"
other = pp.fit(series, loss=other_loss, starts=starts, seed=seed)
page.say(f"""
    The delay is {refit.delay * WEEKS:.1f} weeks with {loss} residuals and
    {other.delay * WEEKS:.1f} weeks with {other_loss} ones.
""")

# %% [markdown]
# **3. What data would it take?** Simulate a stock whose delay you know, add 2% noise, and profile the delay. Then
# try 30%, which is kinder than most surveys.

# %% tags=["solution"] jupyter={"source_hidden": true}
truth = pp.simulate(pp.Rates(a, b, c, d, e, h), 3.0, 1.0, range(30), delay=0.4).predator
luck = np.r_[0, np.random.default_rng(seed).normal(size=29)]
for noise in 0.02, 0.3:
    fit = pp.fit(truth * np.exp(noise * luck), loss="log", starts=40, seed=seed)
    found = pp.profile(fit, "delay", np.linspace(0, 1, 11), starts=8, seed=seed)
    page.say(f"Simulated delay 0.4, noise {noise:.0%}: the interval is {found.describe()}.")

# %% tags=["answer"]
verdict = (
    "and the data favour a delay"
    if needs_delay[name]
    else "but with the delay set to zero it fits about as well"
)
page.answer(
    f"A predator–prey cycle that allows a feeding delay explains {refit.r_squared:.0%} of the variance in "
    f"{f'age-{age} biomass' if paper_data else literal(name)}, {verdict}.",
    "**The fit did not converge.** " * (not refit.converged)
    + (
        f"The paper's critical delays come out to within {gap * 365.25 * 24:.0f} hours. "
        if paper_data
        else ""
    )
    + f"Our best delay is {refit.delay * WEEKS:.0f} weeks. Its 95% interval, in years, is {profiles[name].describe()}.",
    values={
        **refit.estimates,
        "critical_delay": critical(refit),
        "sse": refit.sse,
        "r_squared": refit.r_squared,
    },
)
