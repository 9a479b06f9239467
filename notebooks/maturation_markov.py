# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Maturation states
#
# A fish that spawns once and dies leaves the stock when it matures. So the number of a cohort still there a year later
# tells how many matured, and at what length. [Jokar, Subbey and Gjøsæter (2021)](references.md) estimated that length
# year by year, sorted the years into three states, and treated the states as a Markov chain. Does the way a stock
# matures announce its collapses?

# %% [markdown] tags=["answer-here"]
# *The answer is computed in the last cell.*

# %% [markdown]
# **You will learn** to estimate maturity without looking at a gonad, to compute waiting times in a Markov chain, and
# to recognise a fit that has more parameters than the data can fix. **You need** maximum likelihood and matrix
# multiplication. The [glossary](glossary.md) has the terms and symbols.
#
# ## Parameters

# %% tags=["hide-input"]
from typing import Literal

import numpy as np
import pandas as pd
from scipy import optimize, stats

from capelin_lib import claims, cycles, data, markov, maturation, plots, require
from capelin_lib.page import Page, listed, number, p_value, spans, tally

# %% tags=["parameters"]
# The age that is followed to the next survey. The paper prints age 3.
age: int = 3
# The first survey from which to follow it. None takes the earliest.
first_year: int | None = None
# The last such survey. None takes the last but one.
last_year: int | None = None
# The number of states.
clusters: int = 3
# The smallest projection allowed, in the survey's unit. The paper prints 0.5.
floor: float = 5e-5
# Years with the fishery closed. None derives them from the landings or catches.
moratorium_years: list[int] | None = None
# The range allowed for the length at which half mature, in cm.
length_bounds: list[float] = [12, 16]
# Stock size under which a year is "low". None: 1 Mt, or your lowest third.
low_stock: float | None = None
# Seed of every random draw.
seed: int = 0
# The real survey, a made-up stock, or the survey if it can be had.
data_mode: Literal["auto", "survey", "simulated"] = "auto"
# Your own survey: year, length, age, number and, if you have it, weight.
data_file: str = ""
# Your own catches: year, age, month and number. Without them, none is assumed.
catch_file: str = ""
# The first month after your survey.
first_month: int = 10
# The unit of your stock size: number × weight, or number if there are no weights.
unit: str = ""

# %% tags=["inputs", "hide-input"]
require(
    2 <= clusters <= 6 and seed >= 0, "clusters must be from 2 to 6, and seed not negative."
)
require(
    len(length_bounds) == 2 and 0 < length_bounds[0] < length_bounds[1],
    "length_bounds needs a low and a higher length.",
)
require(data_file or not catch_file, "catch_file needs a data_file.")
paper_data = not data_file
if paper_data:
    sea = data.load(data_mode)
    survey, catches, size, unit, weights = (
        sea.length_age,
        sea.catches,
        sea.total_biomass,
        "Mt",
        True,
    )
    table1, table2 = (data.published(f"maturation_markov_table{n}") for n in (1, 2))
    closed = sea.landings.index[sea.landings < 0.05]  # less than that is research catch
else:
    survey, unit = data.read_length_age(data_file), unit or "file's unit"
    catches = data.read_catches(catch_file) if catch_file else None
    weights = "weight" in survey
    if weights:
        lacking = survey.year[survey.weight.isna() & (survey.number > 0)]
        require(
            lacking.empty,
            f"{data_file}: column 'weight' is empty for some fish of {spans(set(lacking))}.",
        )
    size = (survey.number * (survey.weight if weights else 1)).groupby(survey.year).sum()
    closed = size.index.difference(catches.year[catches.number > 0]) if catch_file else []
    shortest, longest = survey.length[survey.number > 0].agg(["min", "max"])
    require(
        shortest < np.mean(length_bounds) < longest,
        f"{data_file}: the fish are {shortest:g}–{longest:g} cm long. Set length_bounds to where they mature.",
    )
years = range(first_year or size.index[0], (last_year or size.index[-1] - 1) + 1)


def follow(which, years=years, floor=floor):
    return maturation.cohorts(
        survey, which, catches=catches, years=years, floor=floor, first_month=first_month
    )


cohorts = follow(age)
usable = cohorts.observed.index
require(
    len(usable) >= 15,
    f"{data_file or 'The survey'} is too short: age {age} can be followed in {len(usable)} years, and 15 are needed.",
)
closed = usable.intersection(list(closed if moratorium_years is None else moratorium_years))
moratorium = closed if 3 <= len(closed) <= len(usable) - 3 else None
require(
    not moratorium_years or moratorium is not None,
    "moratorium_years must take in 3 of the years, and leave out 3.",
)
threshold = low_stock or (1.0 if paper_data else size.quantile(1 / 3))
level = (size < threshold).map({True: "low", False: "high"})
require(
    level[usable].nunique() == 2, f"No year is on one side of low_stock = {threshold:g}."
)
width = length_bounds[1] - length_bounds[0]
bounds = {
    "p1": (0.24 / width, 20 / width),
    "p2": tuple(length_bounds),
}  # from 0.06 at the paper's width

# %% tags=["remove-input"]
page = Page(
    "maturation_markov",
    origin=sea.origin if paper_data else "own",
    paper_settings=(age, clusters, floor, length_bounds, first_month)
    == (3, 3, 5e-5, [12, 16], 10)
    and (first_year, last_year, moratorium_years, low_stock) == (None,) * 4,
)

# %% [markdown]
# ## The data
#
# The method needs each survey's numbers by length and age, and the catch of each cohort month by month.

# %% tags=["hide-input"]
shown = [a for a in (age - 1, age, age + 1) if (survey.age == a).any()]
fish = "Billion fish" if paper_data else "Number"
figure, grid = plots.panels(1, 1 + (catches is not None), squeeze=False)
for axes, table, title in zip(
    grid.flat, (survey, catches), ("a. Survey", "b. Catch"), strict=False
):
    totals = table.pivot_table("number", "year", "age", aggfunc="sum").reindex(
        columns=shown
    )
    plots.by_age(axes, totals.where(totals > 0) if table is survey else totals)
    axes.set(
        title=title,
        xlabel="Year",
        ylabel=fish,
        yscale="log" if table is survey else "linear",
    )
plots.legend(figure)
page.figure(
    figure,
    "Numbers at age in the survey, on a log scale"
    + ", and in the catch" * (catches is not None)
    + " (as the paper's Figure 1).",
    alt="Numbers of fish at three ages against year.",
)
page.say(
    f"Age {age} can be followed to age {age + 1} in {len(usable)} years. "
    + (
        f"Set aside, because the likelihood cannot take a zero or a gap: {listed(f'{year} ({why})' for year, why in cohorts.set_aside.items())}."
        if cohorts.set_aside
        else "None has to be set aside."
    )
)

# %% [markdown]
# ## The method
#
# The share of fish of length $l$ that will mature is an S-shaped curve, the **ogive**:
#
# $$r(l) = \frac{1}{1 + \exp\bigl(4p_1(p_2 - l)\bigr)}$$
#
# Half mature at the length $p_2$, where the slope is $p_1$, the maturation intensity.

# %% tags=["hide-input"]
middle = np.mean(length_bounds)
lengths = np.linspace(middle - 1.5 * width, middle + 1.5 * width, 200)
figure, (left, right) = plots.panels(1, 2, height=2.6, sharey=True)
for p1, p2 in zip(
    np.array([0.24, 1, 4]) / width, np.linspace(*length_bounds, 3), strict=True
):
    left.plot(lengths, maturation.ogive(lengths, p1, middle), label=f"p₁ = {p1:.2g}")
    right.plot(lengths, maturation.ogive(lengths, 1 / width, p2), label=f"p₂ = {p2:g}")
left.set(title="a. Intensity", xlabel="Length (cm)", ylabel="Share maturing")
right.set(title="b. Length at half maturity", xlabel="Length (cm)")
left.legend()
right.legend()
page.figure(
    figure,
    "What the two parameters do (as the paper's Figure 2).",
    alt="S-shaped curves that differ in steepness, and in position.",
)

# %% [markdown]
# The fish that do not mature then lose a share to natural mortality $p_3$ each month, and the month's catch $C_k$ at its
# middle (Pope's approximation). What is left should be the next survey's count of the next age:
#
# $$\tilde N = \sum_l N_l\,\bigl(1 - r(l)\bigr)\,e^{-12p_3} - \sum_{k=1}^{12} C_k\,e^{-(12.5-k)\,p_3}$$
#
# Here is one year by hand, with guessed parameters:

# %%
example = usable[len(usable) // 2]
numbers = cohorts.numbers.loc[example]
p1, p2, p3 = 1 / width, middle, 0.05

alive = (numbers * (1 - maturation.ogive(numbers.index, p1, p2))).sum()
for catch in cohorts.catches.loc[example]:
    alive = (alive * np.exp(-p3 / 2) - catch) * np.exp(-p3 / 2)

# %%
page.say(f"""
    Of {number(numbers.sum())}{" billion" * paper_data} fish in {example}, this leaves {number(alive)}; the next survey
    found {number(cohorts.observed[example])}.
""")

# %% [markdown]
# The likelihood takes the count to be gamma-distributed about $\tilde N$, with a shape $\nu$ to be estimated. A
# projection under a small floor $\varepsilon$ is bent upwards so that it stays positive.
#
# ### Try it: move the ogive


# %% tags=["hide-input"]
def with_ogive(half):
    figure, (left, right) = plots.panels(1, 2, height=2.7, width_ratios=[3, 1])
    present = numbers.loc[numbers[numbers > 0].index[0] : numbers[numbers > 0].index[-1]]
    maturing, gap = (
        present * maturation.ogive(present.index, p1, half),
        np.diff(numbers.index).min(initial=width),
    )
    left.bar(present.index, present - maturing, 0.9 * gap, color=plots.OURS, label="Stay")
    left.bar(
        present.index,
        maturing,
        0.9 * gap,
        bottom=present - maturing,
        color=plots.OTHER,
        label="Mature and leave",
    )
    left.set(xlabel="Length (cm)", ylabel=fish, title=f"Age {age} in {example}")
    projected = cohorts.predict(p1, np.array([[half], [length_bounds[1]]]), p3)[
        :, usable.get_loc(example)
    ]
    right.bar(
        ["Model", "Survey"],
        [projected[0], cohorts.observed[example]],
        color=[plots.OURS, plots.DATA],
    )
    right.set(
        title="A year later",
        ylabel=fish,
        ylim=(0, 1.05 * max(projected[1], cohorts.observed[example])),
    )
    left.legend()
    return figure


page.explore(
    with_ogive,
    np.linspace(*length_bounds, 9),
    start=4,
    label="Half mature at (cm)",
    caption="Move p₂ to bring the model closer to the survey. The other two parameters stay at their guesses.",
    alt="A length distribution split into fish that stay and fish that mature, and the projected beside the observed count.",
)

# %% [markdown]
# ## One ogive a year
#
# The paper fits $p_1$, $p_2$, $p_3$ and $\nu$ to each year separately. Our refit starts every year from the guess above,
# and moves the shortest way to a perfect match.

# %%
yearly = maturation.fit_yearly(cohorts, bounds=bounds)

# %% tags=["hide-input"]
sets = ({"Printed, age 3": table1} if paper_data else {}) | {"Our refit": yearly}
colours = {"Printed, age 3": plots.PAPER, "Our refit": plots.OURS}
symbols = {"p1": "p₁ (per cm)", "p2": "p₂ (cm)", "p3": "p₃ (per month)"}
every_year = pd.RangeIndex(size.index[0], size.index[-1] + 1)
smoothed = {
    label: table[list(symbols)]
    .reindex(every_year)
    .rolling(3, center=True, min_periods=2)
    .mean()
    for label, table in sets.items()
}

figure, grid = plots.panels(3, 2, height=5.6, sharex=True, sharey="row")
for (left, right), (parameter, symbol) in zip(grid, symbols.items(), strict=True):
    for label, table in sets.items():
        left.plot(
            table[parameter].reindex(every_year),
            color=colours[label],
            linewidth=1.2,
            label=label,
        )
        right.plot(smoothed[label][parameter], color=colours[label])
    behind = right.twinx()
    behind.fill_between(
        size.index, size, color=plots.MUTED, alpha=0.22, linewidth=0, label="Stock size"
    )
    behind.set(ylabel=f"Stock ({unit})", ylim=0)
    left.set_ylabel(symbol)
grid[0, 0].set_title("Year by year")
grid[0, 1].set_title("Three-year means, over stock size")
for axes in grid[-1]:
    axes.set_xlabel("Year")
plots.legend(figure)
page.figure(
    figure,
    "The yearly estimates (left, as the paper's Figure 3), and their moving averages against the stock (right, as its Figure 4).",
    alt="Three parameters against year, raw and smoothed.",
)

link = {
    label: {p: cycles.correlation(table[p], size) for p in symbols}
    for label, table in smoothed.items()
}
page.say(
    " ".join(
        f"{label}: the smoothed $p_1$ has a correlation of {number(found['p1'].r, 2)} with stock size ({p_value(found['p1'].p)})."
        for label, found in link.items()
    )
    + f" Our refit matches the next survey exactly in {yearly.exact.sum()} of {len(yearly)} years. That is less of a feat than it sounds, [as we shall see](#the-ridge)."
)
both = (
    yearly.drop(columns="identified").join(
        table1[list(symbols)].add_suffix(" printed"), how="outer"
    )
    if paper_data
    else yearly
)
page.table(
    both.rename_axis("Year"),
    "Every year's estimates (as the paper's Table 1). None is identified, so none has a standard error.",
    name="yearly",
    fold=True,
)

# %% [markdown]
# ## From ogives to states
#
# Next, k-means sorts the years by their $(p_1, p_2)$. We standardise both first: the paper does not say that it does,
# but its results follow only then. A cluster is named for its ogives. **Steep** has the highest $p_1$, and the others
# mature **early** or **late**.

# %%
states = {
    label: maturation.cluster(table, clusters, seed=seed) for label, table in sets.items()
}

# %% tags=["hide-input"]
names = list(states["Our refit"].cat.categories)
palette = dict(
    zip(
        names[::-1],
        [plots.PAPER, plots.OURS, plots.OTHER, plots.MUTED, plots.DATA, "#B8A000"],
        strict=False,
    )
)
markers = dict(zip(names[::-1], "^soDvP", strict=False))
elbows = {
    label: maturation.elbow(table, most=7, seed=seed) for label, table in sets.items()
}
figure, grid = plots.panels(
    len(sets), 3, height=0.4 + 2.4 * len(sets), squeeze=False, width_ratios=[2, 3, 3]
)
for (first, second, third), (label, table) in zip(grid, sets.items(), strict=True):
    first.plot(elbows[label], "o-", color=plots.DATA)
    first.set(
        title=label,
        xlabel="Clusters",
        ylabel="Sum of squares within",
        xticks=elbows[label].index,
    )
    for state, members in table.groupby(states[label]):
        second.plot(
            members.p2,
            members.p1,
            markers[state],
            color=palette[state],
            label=state.capitalize(),
        )
        curves = maturation.ogive(lengths[:, None], members.p1, members.p2)
        third.plot(lengths, curves, color=palette[state], linewidth=0.7, alpha=0.8)
    second.set(xlabel=symbols["p2"], ylabel=symbols["p1"])
    third.set(xlabel="Length (cm)", ylabel="Share maturing")
plots.legend(figure, columns=6)
page.figure(
    figure,
    "The elbow curve (as the paper's Figure 5), the clusters, and their ogives (as its Figure 6).",
    alt="A falling elbow curve, a scatter of years in clusters, and the ogives coloured by cluster.",
)

figure, grid = plots.panels(
    len(sets), height=0.8 + 1.6 * len(sets), sharex=True, squeeze=False
)
for axes, (label, sequence) in zip(grid.flat, states.items(), strict=True):
    axes.plot(size, color=plots.MUTED, linewidth=0.8)
    for state, members in size.groupby(sequence):
        axes.plot(
            members,
            markers[state],
            color=palette[state],
            markersize=6,
            label=state.capitalize(),
        )
    axes.set(title=label, ylabel=f"Stock ({unit})")
grid[-1, 0].set_xlabel("Year")
plots.legend(figure, columns=6)
page.figure(
    figure,
    "Each year's state, placed on the size of the stock (as the paper's Figure 7).",
    alt="Stock size against year, with a marker for each year's state.",
)

# %% [markdown] tags=["needs-paper_data"]
# The paper calls the late state *high* biomass, the steep one *collapse*, and the early one *moderate*. The next table
# shows how well those names fit.

# %% [markdown]
# ## The chain
#
# Counting the steps from each state to each gives a matrix $P$ of transition probabilities. The long-run shares $\pi$
# solve $\pi P = \pi$, and the mean time $m_{ij}$ to get from state $i$ to state $j$ solves
#
# $$m_{ij} = 1 + \sum_{k \ne j} P_{ik}\,m_{kj}.$$


# %% tags=["hide-input"]
chains = {label: markov.leavable(sequence) for label, sequence in states.items()}
for label, sequence in chains.items():
    if len(left_out := states[label].index.difference(sequence.index)):
        page.say(
            f"{label}: the chain leaves out {spans(left_out)}, whose state is never seen to end."
        )

# %%
P = {label: markov.transition_matrix(sequence) for label, sequence in chains.items()}
long_run = {label: markov.stationary(matrix) for label, matrix in P.items()}
passage = {label: markov.mean_passage_times(matrix) for label, matrix in P.items()}

# %% tags=["hide-input"]
summary = pd.concat(
    {
        label: pd.DataFrame(
            {
                "Years": sequence.value_counts(),
                f"Mean stock ({unit})": size.groupby(sequence).mean(),
                "Long-run share": long_run[label],
            }
        )
        for label, sequence in states.items()
    },
    names=["Estimates", "State"],
)
page.table(
    summary,
    "The states, and their stationary probabilities (as the paper's Figure 8b).",
    name="states",
    digits=2,
)
figure, grid = plots.panels(len(sets), 2, height=2.3 * len(sets), squeeze=False)
for (left, right), label in zip(grid, sets, strict=True):
    plots.matrix(left, P[label], top=1, title=f"{label}: probability")
    plots.matrix(right, passage[label], top=25, title="Mean years to get there", digits=1)
page.figure(
    figure,
    "Transition probabilities and mean passage times (as the paper's Figure 8a and c). On the diagonal, a passage is a return.",
    alt="Grids of numbers from each state to each state.",
)

lags = min(20, len(usable) // 2)
passes = {
    label: int((markov.markov_test(sequence, lags=lags, seed=seed).p > 0.05).sum())
    for label, sequence in chains.items()
}
page.say(f"""
    All this assumes that next year's state depends on this year's alone. Hart and Martínez's test of that is
    randomised, so it is run 100 times. It finds nothing against the assumption in
    {listed(f"{count} runs ({label.lower()})" for label, count in passes.items())}.
""")

# %% [markdown] tags=["needs-moratorium"]
# ## Closed and open years
#
# The paper also fits one ogive to all the years in which the fishery was closed, and one to the rest.

# %% tags=["needs-moratorium", "hide-input"]
regime = pd.Series(np.where(usable.isin(moratorium), "moratorium", "fishery"), usable)
pooled = {
    kind: maturation.fit(follow(age, members.index), bounds=bounds)
    for kind, members in regime.groupby(regime)
}
rows = {}
for kind in "moratorium", "fishery":
    if paper_data:
        rows[kind, "printed, pooled"] = table2.loc[kind, list(symbols)]
        rows[kind, "printed, mean of years"] = (
            table2.loc[kind].iloc[3:].set_axis(list(symbols))
        )
    rows[kind, "ours, pooled"] = pooled[kind].estimates.round(10)
    rows[kind, "ours, mean of years"] = yearly.loc[regime == kind, list(symbols)].mean()
page.say(
    f"Of the years that can be used, the closed ones are {spans(moratorium)}."
    + " The paper marks its own in bold type, which our copy has lost, so these are the years with under 50 kt landed."
    * (paper_data and moratorium_years is None)
)
page.table(
    pd.DataFrame(rows).T.rename(columns=symbols).rename_axis(["Years", "Estimate"]),
    "Closed against open years (as the paper's Table 2).",
    name="moratorium",
)
unfixed = sum((~fit.table.identified).sum() for fit in pooled.values())
page.say(
    f"The data fail to identify {tally(unfixed, 6)} pooled estimates of ours, which means that an estimate lies on a bound or could be almost anywhere."
)

pairs = ({"Printed, age 3": table2} if paper_data else {}) | {
    "Our refit": pd.DataFrame({k: f.estimates for k, f in pooled.items()}).T
}
classes = cohorts.numbers.columns.to_numpy()


def ratio_curve(closed_p1, closed_p2, open_p1, open_p2):
    """The ratio of two ogives at the survey's lengths, and the α and β of equation 11."""
    ratio = maturation.ogive(classes, closed_p1, closed_p2) / maturation.ogive(
        classes, open_p1, open_p2
    ).clip(1e-12)
    found = optimize.least_squares(
        lambda p: maturation.ogive(classes, p[0] / 4, p[1]) - ratio, [4 / width, middle]
    )
    return ratio, found.x


figure, (left, right) = plots.panels(1, 2)
for label, table in pairs.items():
    for kind, style in ("moratorium", "-"), ("fishery", "--"):
        left.plot(
            classes,
            maturation.ogive(classes, *table.loc[kind, ["p1", "p2"]]),
            style,
            color=colours[label],
            label=f"{label}: {kind}",
        )
    ratio, (alpha, beta) = ratio_curve(
        *table.loc["moratorium", ["p1", "p2"]], *table.loc["fishery", ["p1", "p2"]]
    )
    right.plot(classes, ratio, "o", color=colours[label], markersize=3)
    if ratio.max() < 1.05 and ratio[0] < 0.5:  # otherwise the ratio is no S-curve
        right.plot(
            classes,
            maturation.ogive(classes, alpha / 4, beta),
            color=colours[label],
            linewidth=1,
        )
left.set(title="a. Pooled ogives", xlabel="Length (cm)", ylabel="Share maturing")
right.set(
    title="b. Closed over open",
    xlabel="Length (cm)",
    ylabel="Ratio of the ogives",
    ylim=(0, 2),
)
plots.legend(figure, columns=2)
page.figure(
    figure,
    "The two ogives and their ratio (as the paper's Figure 9). Where the ratio is S-shaped, a line shows the logistic curve of equation 11.",
    alt="Pooled ogives for closed and open years, and their ratio against length.",
)

# %% [markdown]
# ## How firm is it?
#
# From here on the analysis is ours.
#
# ### The ridge
#
# A yearly fit has four parameters and **one** observation. Fewer survivors can mean earlier maturity, or higher
# mortality, or a different slope, and one can be traded for the others. The likelihood has no peak, only
# a level ridge.

# %% tags=["hide-input"]
plausible = bounds | {"p1": (0.24 / width, 4.8 / width), "p3": (0, 0.25)}
draws = maturation.equally_good_fits(cohorts, 60, bounds=plausible, seed=seed)
p1_grid, p2_grid = np.meshgrid(
    np.geomspace(*plausible["p1"], 80), np.linspace(*length_bounds, 80)
)
one_year = follow(age, [example])
figure, (left, right) = plots.panels(1, 2, height=3.2)
for mortality in 0, 0.04, 0.08, 0.12, 0.16:
    miss = np.log(
        one_year.predict(p1_grid[..., None], p2_grid[..., None], mortality)[..., 0]
        / one_year.observed[example]
    )
    if miss.min() < 0 < miss.max():
        line = left.contour(p2_grid, p1_grid, miss, [0], colors=plots.OURS)
        points = line.get_paths()[0].vertices
        left.clabel(
            line,
            fmt={0: f"p₃ = {mortality:g}"},
            fontsize=8,
            manual=[points[len(points) // 2]],
        )
rivals = draws.xs(example, level="year").query("exact")
for rival in rivals.itertuples():
    right.plot(
        lengths,
        maturation.ogive(lengths, rival.p1, rival.p2),
        color=plots.OURS,
        linewidth=0.6,
        alpha=0.5,
    )
if paper_data and age == 3:
    left.plot(
        *table1.loc[example, ["p2", "p1"]],
        "o",
        color=plots.PAPER,
        markersize=7,
        label="Printed estimate",
    )
    right.plot(
        lengths,
        maturation.ogive(lengths, *table1.loc[example, ["p1", "p2"]]),
        color=plots.PAPER,
        linewidth=2.5,
    )
    plots.legend(figure)
left.set(
    title=f"Perfect fits to {example}",
    xlabel=symbols["p2"],
    ylabel=symbols["p1"],
    yscale="log",
)
right.set(title="Some of their ogives", xlabel="Length (cm)", ylabel="Share maturing")
page.figure(
    figure,
    f"Every point on every line at the left predicts the survey of {example + 1} exactly, and so does every curve at the right.",
    alt="Curves of exact fit across the plane of p1 and p2, and a wide fan of ogives.",
)

# %% [markdown]
# Where an optimiser stops on the ridge depends on where it started. To see what that does to the states, we fit every
# year from a random start, cluster, and build the chain; and then do it all again, 60 times.

# %% tags=["hide-input"]
steep_years, waits = {}, []
for draw, table in page.progress(draws.groupby("draw"), "Clustering"):
    sequence = maturation.cluster(table.droplevel("draw"), clusters, seed=seed)
    steep_years[draw] = sequence == "steep"
    times = markov.mean_passage_times(markov.transition_matrix(markov.leavable(sequence)))
    waits.append(times["steep"].drop("steep").mean() if "steep" in times else np.inf)
steep_share, waits = pd.DataFrame(steep_years).mean(axis=1), np.array(waits)
reference = next(iter(sets))
figure, (left, right) = plots.panels(1, 2, height=2.8, width_ratios=[2, 1])
was_steep = states[reference].reindex(usable) == "steep"
left.bar(
    usable[~was_steep],
    100 * steep_share[~was_steep],
    color=plots.MUTED,
    label="Other years",
)
left.bar(
    usable[was_steep],
    100 * steep_share[was_steep],
    color=plots.PAPER,
    label=f"Steep years ({reference.lower()})",
)
left.set(
    title="How often a year comes out steep",
    xlabel="Year",
    ylabel="Share of the fits (%)",
    ylim=(0, 100),
)
right.hist(waits[np.isfinite(waits)], bins=12)
right.set(title="Wait for the steep state", xlabel="Years", ylabel="Fits")
plots.legend(figure)
page.figure(
    figure,
    "The states and a passage time, across 60 sets of yearly fits that match the data equally well.",
    alt="Bars of how often each year is steep, and a histogram of waiting times.",
)
low_wait, high_wait = np.quantile(waits, [0.05, 0.95], method="inverted_cdf")
page.say(f"""
    The years marked as steep come out so in {steep_share[was_steep].mean():.0%} of these fits, and the other years in
    {steep_share[~was_steep].mean():.0%}. The wait for the steep state runs from {number(low_wait, 2)} to
    {number(high_wait, 2)} years in nine fits out of ten.
""")
if paper_data and age == 3:
    left_over = cohorts.observed / cohorts.numbers.sum(axis=1)
    page.say(f"""
        The paper's steep years are not arbitrary, though. Our refit, which starts every year from one and the same
        guess, finds {tally((states["Our refit"][was_steep] == "steep").sum(), was_steep.sum())} that it can use steep too. In
        those years a median {left_over[was_steep].median():.1%} of the cohort was seen again, against
        {left_over[~was_steep].median():.1%} in the rest. What the data cannot say is whether such a loss is to spawning
        or to predators.
    """)

# %% [markdown]
# ### Slopes that are identified
#
# The cure is more observations per parameter. We give all the low-stock years one ogive and the other years another,
# with one mortality throughout. Adding younger ages helps most: their fish are much shorter, so they show where along
# the length axis the losses begin. The price is the assumption that natural mortality does not depend on age.

# %% tags=["hide-input"]
reliable = (
    {1: range(max(years.start, 1983), years.stop)} if paper_data else {}
)  # age 1 was poorly covered before
younger = [
    a
    for a in range(age - 2, age)
    if (survey.age == a).any() and len(reliable.get(a, years))
]
parts = [follow(a, reliable.get(a, years)) for a in younger] + [cohorts]
rows, fits = {}, {}
for start in range(len(younger), -1, -1):
    label = f"Ages {younger[start]}–{age}" if start < len(younger) else f"Age {age} alone"
    fit = fits[label] = maturation.fit(parts[start:], groups=level, bounds=bounds)
    same_slope = maturation.fit(
        parts[start:], groups=level, shared=("p1", "p3"), bounds=bounds
    )
    gain = max(2 * (same_slope.negative_log_likelihood - fit.negative_log_likelihood), 0)
    slopes = fit.table.loc[["p1[low]", "p1[high]"]]
    rows[label] = {
        "Observations": len(fit.by_year),
        "p₁, low stock": slopes.estimate.iloc[0],
        "p₁, high stock": slopes.estimate.iloc[1],
        "Both identified": slopes.identified.all(),
        "p for no difference": stats.chi2.sf(gain, 1),
    }
by_ages = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Pooled")
page.table(
    by_ages,
    f"Maturation intensity when the stock is under and over {number(threshold)} {unit}, with a likelihood-ratio test.",
    name="pooled_by_state",
    digits=2,
)

by_level, p_steeper = fit, by_ages["p for no difference"].iloc[-1]
profiles = {
    kind: maturation.profile(by_level, f"p1[{kind}]", np.geomspace(*bounds["p1"], 31))
    for kind in ("low", "high")
}
figure, axes = plots.panels(height=2.7)
for (kind, found), colour in zip(profiles.items(), (plots.PAPER, plots.OURS), strict=True):
    plots.profile(axes, found, color=colour, label=f"{kind.capitalize()} stock")
axes.set(xlabel="Maturation intensity p₁ (per cm, log scale)", xscale="log")
plots.legend(figure)
page.figure(
    figure,
    f"{label}: the profile likelihood of each intensity. Values under the dashed line are compatible with the data.",
    alt="Two U-shaped curves of deviance against intensity.",
)
page.table(
    by_level.table.rename(columns=lambda c: c.replace("_", " ").capitalize()).rename_axis(
        "Parameter"
    ),
    f"{label}: all the parameters.",
    name="pooled_parameters",
)
steeper = by_level.estimates["p1[low]"] > by_level.estimates["p1[high]"]
leaning = tally((by_ages["p₁, low stock"] > by_ages["p₁, high stock"]).sum(), len(by_ages))
finding = (
    "differ by no more than chance"
    if p_steeper >= 0.05
    else "differ, with the " + ("low" if steeper else "high") + " stock the steeper"
)
page.say(f"""
    The 95% interval for $p_1$ is {profiles["low"].describe()} at low stock, and {profiles["high"].describe()}
    otherwise. The two {finding} ({p_value(p_steeper)}). The low stock comes out steeper in
    {leaning} rows of the first table. Still not identified:
    {listed(f"`{name}`" for name in by_level.table.index[~by_level.table.identified])}.
""")

# %% [markdown]
# ### What can one short chain tell?
#
# Suppose that the states were right. A few dozen steps still pin down little. We simulate chains of the same length
# from the estimated $P$, and estimate the passage times again from each.

# %% tags=["hide-input"]
spread = markov.passage_intervals(chains[reference], seed=seed)
page.table(
    spread.set_axis(["Mean years", "95% from", "to"], axis=1).rename_axis(["From", "To"]),
    f"Passage times with bootstrap intervals ({reference.lower()}). ∞ means that some simulated chains never make the passage.",
    name="passage_intervals",
    digits=2,
)

# %% [markdown]
# And would the Markov test notice a longer memory? In these simulated chains, a share of the years copy the state of
# two years before, which no Markov chain does.

# %% tags=["hide-input"]
rng, steps = np.random.default_rng(seed), P[reference].to_numpy().cumsum(axis=1)[:, :-1]
power = {}
for copying in page.progress((0, 0.2, 0.4, 0.6), "Simulating"):
    walks = rng.integers(len(steps), size=(len(chains[reference]), 200))
    for year in range(2, len(walks)):
        usual = (rng.uniform(size=(200, 1)) > steps[walks[year - 1]]).sum(axis=1)
        walks[year] = np.where(rng.uniform(size=200) < copying, walks[year - 2], usual)
    found = [
        markov.markov_test(walk, replications=1, lags=lags, seed=run).p[0]
        for run, walk in enumerate(walks.T)
    ]
    power[f"{copying:.0%}"] = 100 * np.mean(np.less(found, 0.05))
page.table(
    pd.DataFrame([power], ["Chains rejected (%)"]).rename_axis("Years that copy"),
    f"The power of the Markov test, on 200 simulated chains of {len(walks)} years for each column.",
    name="markov_power",
    digits=".0f",
)
page.say(
    f"With 40% of the years copying, the test misses it {1 - power['40%'] / 100:.0%} of the time, so passing it says little."
)

# %% [markdown]
# ### A hidden Markov model
#
# The paper ends with two proposals. The first is to estimate states and transitions together, so that doubt about a
# year's state carries into the chain. The input is still the yearly estimates, ridge and all.

# %% tags=["hide-input"]
rows = {}
for label, table in page.progress(sets.items(), "Fitting hidden states"):
    hidden = {
        count: maturation.hidden_states(table, count, seed=seed)
        for count in range(1, clusters + 2)
    }
    found = hidden[clusters]
    rows[label] = {
        "Years in the same state as by k-means": f"{(found.states == states[label]).sum()} of {len(table)}",
        "Steep years": spans(table.index[found.states == "steep"]),
        "Years between steep years": number(
            markov.mean_passage_times(found.transitions).loc["steep", "steep"], 2
        ),
        "The same, by k-means": number(
            passage[label]["steep"]["steep"] if "steep" in passage[label] else np.nan, 2
        ),
        "Number of states that BIC prefers": min(
            hidden, key=lambda count: hidden[count].bic
        ),
    }
page.table(
    pd.DataFrame(rows),
    f"A hidden Markov model with {clusters} states, fitted with hmmlearn, against the stepwise chain.",
    name="hidden_markov",
)

# %% [markdown] tags=["needs-weights"]
# ### Would it change the maturing biomass?
#
# The second proposal is to let the state choose the ogive when estimating how much of the stock will spawn, in place of
# a fixed length above which every fish counts. We leave out the youngest age, and give each state its mean ogive.

# %% tags=["needs-weights", "hide-input"]
adults = survey[
    (survey.age > survey.age.min()) & survey.year.isin(states[reference].index)
].fillna({"weight": 0})
state_means = sets[reference].groupby(states[reference])[["p1", "p2"]].transform("mean")
level_means = [
    level.map(lambda kind, p=p: by_level.estimates[f"{p}[{kind}]"]) for p in ("p1", "p2")
]
fixed_rule, mass = f"Fixed {middle:g} cm rule", "kt" if paper_data else unit
maturing = pd.DataFrame(
    {
        fixed_rule: (adults.number * adults.weight * (adults.length >= middle))
        .groupby(adults.year)
        .sum(),
        "By cluster": maturation.maturing_biomass(adults, state_means.p1, state_means.p2),
        "By stock size": maturation.maturing_biomass(adults, *level_means),
    }
)
figure, axes = plots.panels()
plots.observed(axes, maturing[fixed_rule], label=fixed_rule, linewidth=1.2)
axes.plot(
    maturing["By cluster"],
    color=colours[reference] if paper_data else plots.OTHER,
    label="Ogive by cluster",
)
axes.plot(maturing["By stock size"], color=plots.OURS, label="Our pooled ogives")
if paper_data:
    axes.axhline(200, color=plots.MUTED, linestyle="--", linewidth=1, label="200 kt")
axes.set(xlabel="Year", ylabel=f"Maturing biomass ({mass}, log scale)", yscale="log")
plots.legend(figure)
page.figure(
    figure,
    "The biomass that is maturing at the time of the survey, under three rules.",
    alt="Three similar curves of maturing biomass against year.",
)
page.table(
    maturing.rename_axis("Year"),
    f"Maturing biomass year by year ({mass}).",
    name="maturing_biomass",
    fold=True,
)
ratios = maturing.div(maturing[fixed_rule], axis=0).median()
crossed = maturing.index[(maturing > 200).nunique(axis=1) > 1]
page.say(
    f"In a typical year the clusters give {ratios['By cluster']:.2f} times the fixed rule's biomass, and our pooled ogives {ratios['By stock size']:.2f} times. "
    + f"The rules fall on different sides of 200 kt in these years: {spans(crossed)}. That limit applies to the spawners left in April, after a winter of predation, and must be met with 95% probability; these are autumn figures with no uncertainty. "
    * paper_data
    + "A year's cluster is not even known until the next survey. **None of this is quota advice.**"
)

# %% [markdown]
# ## Claims

# %% tags=["needs-paper_data", "hide-input"]
record, printed = page.claims, "Printed, age 3"
record.section("One ogive a year")
package = maturation.fit(follow(2, range(1972, 2010), floor=5e-5))
record.number(
    "pooled_likelihood",
    "The negative log-likelihood of the pooled age-2 fit, 1972–2010, that the authors' package publishes.",
    published=148.5777,
    computed=package.negative_log_likelihood,
    tolerance=0.00005,
    reason="printed to four decimals",
    data="survey",
)
oldest = follow(3, table1.index)
values = table1.loc[oldest.observed.index]
inputs = {p: values[p].to_numpy() for p in symbols}
half_digit = {p: 0.5 * 10 ** (np.floor(np.log10(inputs[p])) - 2) for p in symbols}
slack = sum(
    abs(
        oldest.predict(**inputs | {p: inputs[p] + half_digit[p]}) - oldest.predict(**inputs)
    )
    for p in symbols
)
off = oldest.observed.index[abs(oldest.predict(**inputs) - oldest.observed) > slack + 0.005]
record.conclusion(
    "table_1",
    "The estimates of Table 1 fit the survey.",
    test="In at least nine years out of ten they predict the next survey, within the rounding of both.",
    holds=len(off) <= 0.1 * len(values),
    computed=f"They do in {len(values) - len(off)} of {len(values)} years.",
    data="survey",
    note=f"The exceptions: {spans(off)}. The fit needs a floor far below the 0.5 of equation 9.",
)
spikes = table1.p1 > 0.6
record.number(
    "spikes",
    "The number of spikes in which p₁ passes 0.6 (Figure 3).",
    published=4,
    computed=(spikes & ~spikes.shift(fill_value=False)).sum(),
    tolerance=0,
    reason="a count",
    data="printed",
)
for key, statement, parameter, span, sign in [
    ("p1_inverse", "p₁ moves against biomass (Figure 4a).", "p1", slice(None), -1),
    ("p2_synchronous", "p₂ moves with biomass (Figure 4b).", "p2", slice(None), 1),
    (
        "p3_inverse",
        "p₃ moves against biomass in 1972–1990 (Figure 4c).",
        "p3",
        slice(1972, 1990),
        -1,
    ),
    (
        "p3_synchronous",
        "p₃ moves with biomass in 1990–2018 (Figure 4c).",
        "p3",
        slice(1990, 2018),
        1,
    ),
]:
    found = cycles.correlation(smoothed[printed][parameter].loc[span], size)
    record.conclusion(
        key,
        statement,
        test="Table 1's three-year means correlate that way with p < 0.05, allowing for autocorrelation.",
        holds=sign * found.r > 0 and found.p < 0.05,
        computed=f"r = {number(found.r, 2)}, {p_value(found.p)}.",
        data="survey",
        if_differs="The sign is the paper's, but chance could give as much."
        if sign * found.r > 0
        else "",
    )

record.section("From ogives to states")
record.number(
    "elbow",
    "The number of clusters at the elbow (Figure 5).",
    published=3,
    computed=elbows[printed].diff().diff().shift(-1).idxmax(),
    tolerance=0,
    reason="a count",
    data="printed",
    note="We take the elbow to be where the curve bends most.",
)

record.section("The chain")
if clusters == 3:
    stock = size.groupby(states[printed]).mean()
    means = f"Mean biomass is {stock['steep']:.1f} Mt when steep, {stock['late']:.1f} when late and {stock['early']:.1f} when early."
    record.conclusion(
        "collapse_state",
        "The steep state goes with collapse (Figure 7).",
        test="It has the lowest mean biomass.",
        holds=stock.idxmin() == "steep",
        computed=means,
        data="survey",
        note="That is so for Table 1's own points on the ridges.",
    )
    record.conclusion(
        "high_state",
        "The state with large p₂ marks high biomass, and the third state moderate (Figure 7).",
        test="The first has the higher mean biomass.",
        holds=stock["late"] > stock["early"],
        computed=means,
        data="survey",
    )
    record.number(
        "markov_test",
        "The runs in 100 that do not reject the Markov property.",
        published=99,
        computed=passes[printed],
        tolerance=2,
        reason="two binomial standard deviations, since the test is randomised",
        data="printed",
        note="The test has little power on so short a chain.",
    )
    for state, word, published in ("early", "moderate", 0.48), ("steep", "collapse", 0.17):
        record.number(
            f"stationary_{word}",
            f"The long-run propensity of the {word} state (Figure 8b).",
            published=published,
            computed=long_run[printed][state],
            tolerance=0.005,
            reason="printed to two decimals",
            data="printed",
            note="The discussion words this as a transition probability. It is the stationary one.",
        )
    for key, statement, state, published in [
        (
            "moderate_to_collapse",
            "The years from the moderate state to collapse",
            "early",
            7,
        ),
        ("high_to_collapse", "The years from the high state to collapse", "late", 7),
        ("collapse_return", "The years from one collapse to the next", "steep", 6),
    ]:
        record.number(
            key,
            f"{statement} (Figure 8c).",
            published=published,
            computed=passage[printed].loc[state, "steep"],
            tolerance=0.5,
            reason="printed as a whole number",
            data="printed",
            if_differs="The paper gives one approximate figure for both passages.",
            note="A collapse year that follows another counts as a return after one year."
            * (state == "steep"),
        )

if moratorium is not None:
    record.section("Closed and open years")
    for kind in "moratorium", "fishery":
        for parameter, symbol in symbols.items():
            published = table2.loc[kind, parameter]
            record.number(
                f"{kind}_{parameter}",
                f"The pooled {symbol} in {kind} years (Table 2).",
                published=published,
                computed=pooled[kind].estimates[parameter].round(10),
                tolerance=0.5 * 10 ** (np.floor(np.log10(published)) - 2),
                reason="printed to three digits",
                data="stand-in",
                note="Years of low landings stand in for the paper's list of closed years.",
                if_differs=""
                if pooled[kind].table.identified[parameter]
                else "The data do not identify this parameter.",
            )
    averages = table2.p3_average
    record.conclusion(
        "table_2_means",
        "Table 2's averages are the means of Table 1 over closed and open years.",
        test="The mean of p₃ over all years lies between the two, as it must however the years are split.",
        holds=averages.min() - 0.0005 <= table1.p3.mean() <= averages.max() + 0.0005,
        computed=f"It is {table1.p3.mean():.4f}, against {averages.min():.4f} and {averages.max():.4f}.",
        data="printed",
    )
    apart = (table2.p2 - table2.p2_average).abs().max()
    record.conclusion(
        "pooled_equals_mean",
        "Pooling and averaging give identical results (Table 2).",
        test="Their p₂ agree to within one length class, 0.5 cm.",
        holds=apart <= 0.5,
        computed=f"They are up to {apart:.1f} cm apart.",
        data="printed",
    )
    separate, together = (
        maturation.fit(cohorts, groups=regime, shared=shared, bounds=bounds)
        for shared in ((), ("p2",))
    )
    p_earlier = stats.chi2.sf(
        2 * (together.negative_log_likelihood - separate.negative_log_likelihood), 1
    )
    closed_p2, open_p2 = (
        pooled[kind].estimates["p2"] for kind in ("moratorium", "fishery")
    )
    record.conclusion(
        "earlier_when_fished",
        "Capelin mature at a shorter length in years with a fishery (Figure 9a).",
        test="The pooled p₂ is lower then, with p < 0.05.",
        holds=open_p2 < closed_p2 and p_earlier < 0.05,
        computed=f"{open_p2:.1f} against {closed_p2:.1f} cm, {p_value(p_earlier)}.",
        data="stand-in",
        note="Years of low landings stand in for the paper's list of closed years.",
    )
    ogives = dict(
        zip(
            ["closed_p1", "closed_p2", "open_p1", "open_p2"],
            table2[["p1", "p2"]].to_numpy().flat,
            strict=True,
        )
    )
    for place, (key, symbol, published) in enumerate(
        [("alpha", "α", 1.5313), ("beta", "β", 13.4701)]
    ):
        slack = claims.rounding_error(
            lambda place=place, **p: ratio_curve(**p)[1][place],
            ogives,
            dict(zip(ogives, (3, 1, 3, 1), strict=True)),
        )
        record.number(
            key,
            f"The {symbol} of the ratio curve (equation 11).",
            published=published,
            computed=ratio_curve(**ogives)[1][place],
            tolerance=slack,
            reason="the rounding of Table 2, carried through",
            data="printed",
        )

record.section("The ridge")
ridge_sd = draws.query("exact").groupby("year").p2.std().median()
record.conclusion(
    "standard_deviations",
    "The standard deviations of Table 1 measure the uncertainty of the estimates.",
    test="Exact fits to one year spread no more than ten times the largest printed deviation of p₂.",
    holds=ridge_sd <= 10 * table1.p2_sd.max(),
    computed=f"They spread by {ridge_sd:.1f} cm; the largest printed is {table1.p2_sd.max():.4f} cm.",
    data="survey",
    if_differs="Each fit has four parameters and one observation.",
)
record.section("Slopes that are identified")
record.conclusion(
    "steeper_when_low",
    "Maturation is more intense when the stock is low.",
    test="With ages pooled, p₁ is higher in years under 1 Mt, with p < 0.05.",
    holds=steeper and p_steeper < 0.05,
    computed=f"{by_level.estimates['p1[low]']:.2f} against {by_level.estimates['p1[high]']:.2f}, {p_value(p_steeper)}.",
    data="survey",
    if_differs=f"The data cannot tell the two apart. The estimate leans the paper's way in {leaning} ways of pooling the ages.",
)
record.not_checked(
    "age_2",
    "Age 2 gives comparable results.",
    why="They are in a supplement that we do not have.",
    data="survey",
)

# %%
page.show_claims()

# %% [markdown]
# ## Exercises
#
# **1. Do not standardise.** Cluster the raw $(p_1, p_2)$. Which of the two decides the clusters then, and why?

# %% tags=["solution"] jupyter={"source_hidden": true}
table = sets[reference]
raw = maturation.cluster(table, clusters, standardise=False, seed=seed)
page.say(f"""
    {(raw != states[reference]).sum()} of {len(raw)} years change state. k-means sees
    only distance, and the spread of p₂ is {table.p2.std() / table.p1.std():.1f} times
    that of p₁.
""")

# %% [markdown]
# **2. Wait for it.** Check a passage time by brute force: simulate the chain many times, and count the years until it
# first changes from its first state to its last.

# %% tags=["solution"] jupyter={"source_hidden": true}
first, last = P[reference].index[[0, -1]]
runs = markov.simulate(P[reference], 300, start=first, count=2000, seed=seed)
waited = (runs.iloc[1:] == last).idxmax()
page.say(f"""
    From {first} to {last} the simulated chains take {waited.mean():.1f} years on average.
    The equations give {number(passage[reference].loc[first, last], 2)}.
""")

# %% [markdown]
# **3. Raise the floor.** The paper prints a floor of $\varepsilon = 0.5$. Below what value can a projection then never
# fall? How many years can no longer be fitted exactly?

# %% tags=["solution"] jupyter={"source_hidden": true}
# The floored projection is never below ε/2.
floored = maturation.fit_yearly(follow(age, floor=0.5), bounds=bounds)
page.say(f"""
    {(cohorts.observed < 0.25).sum()} observations are under 0.25. Exact fits go from
    {yearly.exact.sum()} years to {floored.exact.sum()}.
""")

# %% tags=["answer"]
page.answer(
    "One observation cannot fix a year's maturation curve, and with the years pooled, "
    f"the curve's slopes at low and high stock {finding} ({p_value(p_steeper)}).",
    (
        f"The paper's Table 1 fits the survey, and gives a chain that returns to the steep state every "
        f"{passage[reference].loc['steep', 'steep']:.1f} years. But endlessly many other tables fit as well. "
        if paper_data
        else ""
    )
    + f"Across equally good fits, the wait for the steep state runs from {number(low_wait, 2)} to {number(high_wait, 2)} years.",
    values={**by_level.estimates, "p_same_slope": p_steeper},
)
