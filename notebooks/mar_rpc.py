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
# Predators, food and climate all rise and fall together with a stock, and each acts on the others. Can the direction
# of influence be read from the series alone? [Solvang, Subbey and Frank (2018)](references.md) fitted one model to them
# all, and split each series' swings, period by period, according to where they began.

# %% [markdown] tags=["answer-here"]
# *The answer is computed in the last cell.*

# %% [markdown]
# **You will learn** to fit a multivariate autoregression, to read Akaike's relative power contribution, and to find how
# large a contribution gets by chance alone. **You need** multiple regression, matrices, and the idea of a spectrum. The
# [glossary](glossary.md) has the terms and symbols.
#
# ## Parameters

# %% tags=["hide-input"]
import warnings
from typing import Literal

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.tsa.vector_ar.var_model import VAR

from capelin_lib import data, mar, plots, require
from capelin_lib.page import Page, listed, literal, p_value, tally

# %% tags=["parameters"]
# The age class to examine in depth. The paper's figures cover all four.
age: Literal[1, 2, 3, 4] = 2
# The first year. None takes each panel's own.
first_year: int | None = None
# The last year, likewise.
last_year: int | None = None
# The other series to include, by name. Empty takes them all.
covariates: list[str] = []
# How to estimate the coefficients.
estimator: Literal["burg", "yule-walker", "ols"] = "burg"
# How to choose the number of lags. "auto" is explained in the text.
order_rule: Literal["auto", "aic", "aicc"] = "auto"
# The most lags to consider, if the series are long enough.
max_order: int = 5
# Whether to forbid every other series to drive the abiotic ones.
constrain: bool = True
# The names of the abiotic series.
abiotic: list[str] = ["temperature"]
# Simulated series behind each band and chance level.
replicates: int = 1000
# Seed of every random draw.
seed: int = 0
# The real survey, a made-up stock, or the survey if it can be had.
data_mode: Literal["auto", "survey", "simulated"] = "auto"
# Your own yearly table of a stock and its covariates, in place of the survey.
data_file: str = ""
# Its column for the stock. Empty takes the first.
column: str = ""
# A yearly table of covariates to add, or to replace those of the same name.
covariate_file: str = ""

# %% tags=["inputs", "hide-input"]
require(
    max_order >= 1 and replicates >= 100 and seed >= 0,
    "Use max_order from 1, replicates from 100 and seed from 0.",
)
require(data_file or not column, "column needs a data_file.")
paper_data = not data_file


def columns_of(file):
    return (
        {
            c: data.read_series(file, c, signed=True)
            for c in data.read_table(file).select_dtypes("number")
        }
        if file
        else {}
    )


given = columns_of(covariate_file)
if paper_data:
    sea, table2, table3 = (
        data.load(data_mode),
        data.published("mar_rpc_table2"),
        data.published("mar_rpc_table3"),
    )
    stock, name = "capelin", f"Age {age}"
    stocks = {f"Age {a}": sea.biomass[a] for a in (1, 2, 3, 4)}
    long = {
        "cod": sea.cod_biomass.sum(axis=1),
        "herring": sea.herring.spawning_biomass,
        "temperature": sea.kola_temperature,
    }
    recent = {
        "cod": long["cod"],
        "plankton": sea.zooplankton,
        "herring": sea.herring.recruits,
        "temperature": sea.inflow_temperature,
    }
    choices = (
        {"Your covariates": (long | given, 2015)}
        if given
        else {"Long panel": (long, 2015), "Recent panel": (recent, None)}
    )
else:
    others = columns_of(data_file)
    own = data.read_series(data_file, column or next(iter(others), ""), min_years=12)
    stock = name = own.name
    stocks, choices = {name: own}, {"Your data": (others | given, None)}
wanted, abiotic = (
    [" ".join(word.lower().split()) for word in words] for words in (covariates, abiotic)
)
known = sorted({key for others, _ in choices.values() for key in others} - {stock})
require(
    set(wanted) <= set(known),
    f"covariates must be among {known}, unlike {sorted(set(wanted) - set(known))}.",
)
require(
    abiotic == ["temperature"] or set(abiotic) <= set(known),
    f"abiotic must be among {known}.",
)

frames = {}
for panel, (others, stop) in choices.items():
    others = {
        key: values
        for key, values in others.items()
        if key != stock and key in (wanted or known)
    }
    for label, values in stocks.items() if others else ():
        frame = pd.DataFrame({stock: values, **others}).sort_index()
        whole = (
            frame.dropna().index
        )  # the span that all series share; a gap inside it is an error
        require(len(whole), f"The series {list(frame)} have no year in common.")
        frame = frames[panel, label] = frame.loc[
            max(first_year or 0, whole[0]) : min(last_year or stop or 9999, whole[-1])
        ]
        mar.fit(frame, 1)
require(
    frames,
    f"{data_file} has no column of numbers besides {stock!r}, and the method needs a covariate.",
)
require(
    all(frame.shape[1] <= 8 for frame in frames.values()),
    "Choose at most 7 series with covariates.",
)

# %% tags=["remove-input"]
page = Page(
    "mar_rpc",
    origin=sea.origin if paper_data else "own",
    paper_settings=(estimator, order_rule, max_order, constrain, abiotic)
    == ("burg", "auto", 5, True, ["temperature"])
    and not (first_year or last_year or covariates or covariate_file),
)
panels = list(dict.fromkeys(panel for panel, _ in frames))
stand_ins = paper_data and not covariate_file
frequencies = np.linspace(0, 0.5, 51)

# %% [markdown]
# ## The data

# %% tags=["needs-paper_data", "hide-input"]
figure, axes = plots.panels(height=2.6)
boxes = {
    "Temperature": (0.1, 0.12),
    "Zooplankton": (0.38, 0.12),
    "Capelin": (0.5, 0.55),
    "Young herring": (0.15, 0.7),
    "Cod": (0.52, 0.95),
    "Seals, whales\nand seabirds": (0.87, 0.62),
}
faint = {"linestyle": ":", "color": plots.MUTED}
arrows = [
    ("Zooplankton", "Capelin"),
    ("Zooplankton", "Young herring"),
    ("Capelin", "Cod"),
    ("Capelin", "Young herring"),
    ("Young herring", "Cod"),
    ("Temperature", "Zooplankton", faint),
    ("Capelin", "Seals, whales\nand seabirds", faint),
]
plots.diagram(axes, boxes, arrows, focus="Capelin")
page.figure(
    figure,
    "A simplified food web, in the manner of the paper's Figure 3. Solid arrows run from eaten to eater among the series in the model.",
    alt="Zooplankton feed capelin and herring; capelin feed cod, herring, seals, whales and seabirds.",
)

# %% [markdown] tags=["needs-paper_data"]
# The paper follows capelin of each age together with cod, krill, young herring and the August temperature, from 1972 to
# 2015. We lack three of those four, so we run two panels with **stand-ins**. If you have the originals, pass them as
# `covariate_file` and this page becomes the paper's own analysis.
#
# | The paper's series | Long panel, 1972–2015 | Recent panel, from 1990 |
# |---|---|---|
# | Cod | Biomass at age 3 and over (Mt) | The same |
# | Krill | Left out | Mesozooplankton (g/m²) |
# | Young herring | Spawning biomass (Mt) | Recruits at age 2 (billions) |
# | August temperature | Kola section, annual (°C) | Fugløya–Bear Island, annual (°C) |

# %% tags=["hide-input"]
units = {
    "cod": ("Mt", "Mt"),
    "herring": ("Mt", "10⁹ fish"),
    "temperature": ("°C", "°C"),
    "plankton": ("", "g/m²"),
}
series_names = list(
    dict.fromkeys(key for panel in panels[::-1] for key in frames[panel, name])
)
figure, grid = plots.panels(
    len(series_names),
    len(panels),
    height=0.9 + 1.1 * len(series_names),
    sharex="col",
    squeeze=False,
)
for place, panel in enumerate(panels):
    for axes, key in zip(grid[:, place], series_names, strict=True):
        if key not in frames[panel, name]:
            axes.set_axis_off()
        elif paper_data and key == stock:
            plots.by_age(
                axes,
                pd.DataFrame({a: frames[panel, f"Age {a}"][stock] for a in (1, 2, 3, 4)}),
            )
            axes.set_ylabel("capelin\n(Mt)")
        else:
            plots.observed(
                axes, frames[panel, name][key], label="", markersize=2.5, linewidth=1
            )
            axes.set_ylabel(
                f"{key}\n({units[key][panel == 'Recent panel']})"
                if paper_data and key not in given
                else key
            )
    grid[0, place].set_title(panel + " (stand-ins)" * stand_ins)
    grid[-1, place].set_xlabel("Year")
if paper_data:
    plots.legend(figure)
page.figure(
    figure,
    "The series, over the years that they all share (as the paper's Figure 4).",
    alt="One small plot against year for each series.",
)

# %% [markdown]
# ## The method
#
# Each series is predicted from the last $M$ years of all of them. What cannot be predicted is that series' own
# surprise, $\varepsilon$:
#
# $$x(t) = \sum_{m=1}^{M} A_m\,x(t-m) + \varepsilon(t)$$

# %% tags=["hide-input"]
figure, axes = plots.panels(height=1.3)
boxes = {
    "Prey's surprise": (0.1, 0.5),
    "Prey": (0.37, 0.5),
    "Predator": (0.62, 0.5),
    "Predator's surprise": (0.88, 0.5),
}
plots.diagram(
    axes,
    boxes,
    [
        ("Prey's surprise", "Prey"),
        ("Prey", "Predator"),
        ("Predator", "Prey"),
        ("Predator's surprise", "Predator"),
    ],
)
page.figure(
    figure,
    "A feedback loop (as the paper's Figure 1). A surprise in either series travels round to both.",
    alt="Prey and predator linked both ways, each with its own source of noise.",
)

# %% [markdown]
# How strongly a surprise in series $j$ shows in series $i$, at a frequency $f$, is an entry of
#
# $$H(f) = \Bigl(I - \sum_m A_m\,e^{-2\pi \mathrm{i} f m}\Bigr)^{-1}.$$
#
# If the surprises are uncorrelated, with variances $\sigma_j^2$, their powers add. The **relative power contribution**
# of $j$ to $i$ is its share of the sum:
#
# $$r_{ij}(f) = \frac{|H_{ij}(f)|^2\,\sigma_j^2}{\sum_k |H_{ik}(f)|^2\,\sigma_k^2}$$
#
# The paper illustrates this with a prey and its predator (its equations 7–9). Here is that example by hand, for a
# cycle of 8 years:

# %%
A1 = np.array([[1.00, -0.48], [0.19, 1.50]])
A2 = np.array([[-0.37, 0.54], [-0.19, -0.63]])
noise = np.array([[0.350, 0.001], [0.001, 0.053]])

z = np.exp(-2j * np.pi / 8)
power = np.abs(np.linalg.inv(np.eye(2) - A1 * z - A2 * z**2)) ** 2 * np.diag(noise)
by_hand = power / power.sum(axis=1, keepdims=True)

example = mar.Model([A1, A2], noise, ["prey", "predator"])


# %% tags=["hide-input"]
def period_axis(axes, label=True):
    ticks = np.array([16, 8, 5, 4, 3, 2])
    axes.set_xticks(1 / ticks, map(str, ticks))
    axes.set(xlim=(0, 0.5), xlabel="Period (years)" * label)


def heatmap(axes, shares, sources):
    image = axes.imshow(
        100 * shares.T,
        vmin=0,
        vmax=100,
        aspect="auto",
        extent=(0, 0.5, len(sources) - 0.5, -0.5),
        interpolation="nearest",
    )
    axes.set_yticks(range(len(sources)), sources)
    return image


fine = np.linspace(0, 0.5, 2001)
worked = mar.power_contribution(example, fine)
figure, grid = plots.panels(2, 2, height=3.9, sharex=True, height_ratios=[2.4, 1])
for target, (upper, lower) in enumerate(grid.T):
    upper.stackplot(
        fine,
        100 * worked[:, target].T,
        colors=[plots.OTHER, plots.OURS],
        labels=["From the prey", "From the predator"],
    )
    upper.set(
        title=f"The {example.names[target]}'s power", ylabel="Share (%)", ylim=(0, 100)
    )
    image = heatmap(lower, worked[:, target], example.names)
    period_axis(lower)
figure.colorbar(image, ax=grid[1], label="Share (%)", aspect=6)
plots.legend(figure)
page.figure(
    figure,
    "The worked example, as stacked shares and as heat maps (the paper's Figure 2).",
    alt="Each series' power split between two sources across periods.",
)
down, up = worked[:, 0, 1], worked[:, 1, 0]
page.say(f"""
    At 8 years, {by_hand[1, 0]:.0%} of the predator's power began in the prey. That share peaks at a period of
    {1 / fine[up.argmax()]:.1f} years. The predator's share in the prey peaks at {down.max():.0%}, at {1 / fine[down.argmax()]:.1f} years.
""")

# %% [markdown]
# ### Try it: loosen the coupling


# %% tags=["hide-input"]
def with_coupling(factor):
    coefficients = example.coefficients.copy()
    coefficients[:, 0, 1] *= factor
    shares = 100 * mar.power_contribution(
        mar.Model(coefficients, noise, example.names), fine
    )
    figure, axes = plots.panels(height=2.5)
    axes.plot(fine, shares[:, 0, 1], color=plots.OURS, label="Predator's share in the prey")
    axes.plot(
        fine, shares[:, 1, 0], color=plots.OTHER, label="Prey's share in the predator"
    )
    axes.set(ylabel="Share (%)", ylim=(0, 70))
    period_axis(axes)
    axes.legend()
    return figure


page.explore(
    with_coupling,
    np.linspace(0, 2, 9),
    start=4,
    label="Predator's effect ×",
    caption="The worked example, with the predator's two coefficients in the prey's equation multiplied by a factor.",
    alt="Two curves of power contribution against period.",
)

# %% [markdown]
# ## Choosing the order
#
# Each added lag costs one coefficient for every pair of series. The paper picks the order by Akaike's criterion, AIC.
# In short series AIC is too generous, and its corrected form, AICc, is safer. The paper's estimator is "Burg", which for
# several series can mean several things; ours is that of Nuttall and Strand.


# %% tags=["hide-input"]
def fitted(frame, order=None, *, method=estimator, constrained=constrain, criterion="aicc"):
    forbid = [
        (source, target)
        for target in frame
        for source in frame
        if constrained and target in abiotic and source not in abiotic
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the tables say which fits are unstable
        return mar.fit(
            frame,
            order,
            max_order=min(max_order, mar.largest_order(frame)),
            method=method,
            criterion=criterion,
            forbid=forbid,
        )


rule = (
    order_rule
    if order_rule != "auto"
    else "paper"
    if stand_ins
    else "aic"
    if paper_data
    else "aicc"
)
criteria = {key: fitted(frame).criteria for key, frame in frames.items()}
printed_orders = dict(zip(stocks, table2.idxmin(), strict=True)) if paper_data else {}
orders = {
    key: min(printed_orders[key[1]], table.index[-1])
    if rule == "paper"
    else max(table[rule].idxmin(), 1)
    for key, table in criteria.items()
}
models = {key: fitted(frame, orders[key]) for key, frame in frames.items()}
rows = {
    key: {
        "Largest order tried": table.index[-1],
        "AIC": table.aic.idxmin(),
        "AICc": table.aicc.idxmin(),
        **({"The paper": printed_orders[key[1]]} if paper_data else {}),
        "Used": orders[key],
        "Stable": models[key].stable,
    }
    for key, table in criteria.items()
}
page.table(
    pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Panel", "Series"]),
    "The order that each rule picks.",
    name="orders",
)
full = (
    pd.concat(criteria, names=["Panel", "Series"])
    .rename(columns={"aic": "AIC", "aicc": "AICc"})
    .reset_index()
)
if paper_data:
    full["The paper's AIC"] = [
        table2.iloc[row.order, int(row.Series[-1]) - 1] if row.order < 6 else np.nan
        for row in full.itertuples()
    ]
page.table(
    full,
    "Every criterion, less its lowest value (as the paper's Table 2).",
    name="criteria",
    fold=True,
)
page.say(
    {
        "paper": "With stand-ins we use the paper's own orders, so that only the data differ.",
        "aic": "We use the order that AIC picks, as the paper does, but at least 1.",
        "aicc": "We use the order that AICc picks, but at least 1.",
    }[rule]
    + (
        f" Nothing else is allowed to drive {listed(map(literal, held))} (the paper's option 1)."
        if (
            held := sorted(
                {target for model in models.values() for _, target in model.forbid}
            )
        )
        else ""
    )
    + " **Some fits are unstable, and their shares have no meaning.**"
    * (not all(model.stable for model in models.values()))
)

# %% [markdown]
# ## Are the surprises uncorrelated?
#
# The shares add up only if they are. Two series that are surprised in the same year may have a common cause, or one may
# act on the other within the year; the method cannot tell.

# %% tags=["hide-input"]
figure, grid = plots.panels(
    -(-len(stocks) // 2),
    min(len(stocks), 2),
    height=5.0 if paper_data else 3.2,
    squeeze=False,
)
for axes, label in zip(grid.flat, stocks, strict=True):
    plots.matrix(
        axes,
        models[panels[0], label].residuals.corr().rename_axis(index=None, columns=None),
        top=1,
        title=label,
    )
page.figure(
    figure,
    f"{panels[0]}{' (stand-ins)' * stand_ins}: the covariances of the residuals, scaled to correlations so that units do not matter (as the paper's Figure 5).",
    alt="Grids of correlations between the residuals of each pair of series.",
)
pairs = pd.concat(
    {key: mar.residual_correlations(model) for key, model in models.items()},
    names=["Panel", "Series"],
)
shown = pairs.set_axis(
    ["ρ", "p", "p, one-sided", "τ", "p for τ", "one-sided"], axis=1
).reset_index()
page.table(
    shown,
    "Spearman's ρ and Kendall's τ for every pair of residuals (as the paper's Table 3).",
    name="residual_correlations",
    digits=2,
    fold=True,
)
page.say(f"""
    Of {len(pairs)} pairs, Spearman's test flags {(pairs.spearman_p < 0.05).sum()} at the 5% level and Kendall's
    {(pairs.kendall_p < 0.05).sum()}, where chance alone would give about {len(pairs) / 20:.0f}.
""")

# %% [markdown]
# ## The contributions
#
# Each strip below is one source. A bright strip is a source that accounts for much of the power at that period.

# %%
shares = {key: mar.power_contribution(model, frequencies) for key, model in models.items()}


# %% tags=["hide-input"]
def contributions_to(target):
    figure, grid = plots.panels(
        len(stocks),
        len(panels),
        height=1.0 + 1.25 * len(stocks) + 0.6 * (not paper_data),
        sharex=True,
        squeeze=False,
    )
    for (panel, label), model in models.items():
        axes = grid[list(stocks).index(label), panels.index(panel)]
        image = heatmap(
            axes, shares[panel, label][:, model.names.index(target)], model.names
        )
        axes.set_title(f"{label}, {panel.lower()}" + " (stand-ins)" * stand_ins, size=9)
        period_axis(axes, label == list(stocks)[-1])
    figure.colorbar(image, ax=grid, label=f"Share of the power of {target} (%)", aspect=30)
    return figure


mean_share = {
    key: pd.DataFrame(shares[key].mean(axis=0), model.names, model.names)
    for key, model in models.items()
}
page.figure(
    contributions_to(stock),
    f"Where the swings of {stock} begin (as the paper's Figure 6).",
    alt="Heat maps of each source's share of the stock's power, by period.",
)
own_shares = [table.loc[stock, stock] for table in mean_share.values()]
page.say(f"""
    Averaged over frequencies, the stock's own surprises make up {" to ".join(dict.fromkeys(f"{share:.0%}" for share in (min(own_shares), max(own_shares))))}
    of its power. "Its own" covers every cause that is not in the model, and the survey's error too.
""")
partner = frames[panels[0], name].columns[1]
if all(partner in model.names for model in models.values()):
    page.figure(
        contributions_to(partner),
        f"The other direction: where the swings of {partner} begin (as the paper's Figure 7).",
        alt="Heat maps of each source's share of the first covariate's power, by period.",
    )

# %% [markdown]
# ## How firm is it?
#
# From here on the analysis is ours.
#
# ### Which contributions exceed chance?
#
# A share is a sum of squares, so its estimate is above zero even for a source with no influence at all. To find how far
# above, we rebuild the series many times from a model in which that source drives nothing, giving each year's surprises a random
# sign, and fit each as we did the data. The same device, with the full model, gives a band around each estimate.

# %%
chance = {
    key: mar.chance_level(model, frequencies, replicates, seed=seed)
    for key, model in page.progress(models.items(), "Simulating")
}

# %% tags=["hide-input"]
for panel in panels:
    model = models[panel, name]
    band = 100 * np.quantile(
        mar.bootstrap(model, frequencies, replicates, seed=seed), [0.025, 0.975], axis=0
    )
    links = [(0, source) for source in range(len(model.names))] + [(1, 0)]
    figure, grid = plots.panels(
        -(-len(links) // 3),
        3,
        height=0.7 + 1.7 * -(-len(links) // 3),
        sharey=True,
        squeeze=False,
    )
    for axes in grid.flat[len(links) :]:
        axes.set_axis_off()
    for axes, (target, source) in zip(grid.flat, links, strict=False):
        axes.fill_between(
            frequencies,
            *band[:, :, target, source],
            color=plots.OURS,
            alpha=0.2,
            linewidth=0,
            label="95% band",
        )
        axes.plot(
            frequencies, 100 * shares[panel, name][:, target, source], label="Estimate"
        )
        axes.plot(
            frequencies,
            100 * chance[panel, name].level[:, target, source],
            "--",
            color=plots.PAPER,
            linewidth=1.2,
            label="Chance level",
        )
        axes.set_title(f"{model.names[source]} → {model.names[target]}", size=9)
        period_axis(axes)
    for axes in grid[:, 0]:
        axes.set(ylabel="Share (%)", ylim=(0, 100))
    plots.legend(figure)
    page.figure(
        figure,
        f"{name}, {panel.lower()}{' (stand-ins)' * stand_ins}. A source with no influence passes the dashed line about one time in twenty.",
        alt="Each contribution against period, with a bootstrap band and a chance level.",
    )

# %% [markdown]
# The table makes one test of each link, on its share averaged over frequencies. Beside it is Granger's older test, which
# asks whether the source's past improves a least-squares forecast of the target. Granger's sees only direct links,
# while a power contribution also counts those that pass through a third series.

# %% tags=["hide-input"]
rows = []
for (panel, label), model in models.items():
    least_squares = VAR(model.data.to_numpy()).fit(model.order)
    for target, source in [(0, source) for source in range(1, len(model.names))] + [(1, 0)]:
        granger = least_squares.test_causality(target, source).pvalue
        share, p = (
            mean_share[panel, label].iloc[target, source],
            chance[panel, label].p.iloc[target, source],
        )
        rows.append(
            (
                panel,
                label,
                f"{model.names[source]} → {model.names[target]}",
                100 * share,
                p,
                granger,
                target == 0,
            )
        )
links = pd.DataFrame(
    rows,
    columns=[
        "Panel",
        "Series",
        "Link",
        "Mean share (%)",
        "p against chance",
        "p, Granger",
        "inward",
    ],
)
inward = links[links.pop("inward")]
page.table(
    links[links.Series == name].drop(columns="Series").set_index(["Panel", "Link"]),
    f"{name}{', with stand-ins' * stand_ins}: each link, tested in two ways.",
    name="links",
    digits=2,
)
if paper_data:
    page.table(links, "The same for every age.", name="all_links", digits=2, fold=True)
beyond = inward[inward["p against chance"] < 0.05]
page.say(
    f"Chance is exceeded by {tally(len(beyond), len(inward))} links into the stock"
    + (
        f": {listed(literal(row.Link + f' ({row.Series}, {row.Panel})'.lower() * paper_data) for row in beyond.itertuples())}."
        if len(beyond)
        else "."
    )
    + f" If none were real, about {len(inward) / 20:.1f} would."
)

# %% [markdown]
# ### Do the analyst's choices matter?
#
# Each row changes one choice. The last keeps the correlations between the surprises, and gives the power that two
# series share a column of its own.


# %% tags=["hide-input"]
def logs(frame):
    positive = [key for key in frame if key not in abiotic and frame[key].min() > 0]
    return frame.assign(**{key: np.log(frame[key]) for key in positive})


def variations(panel):
    model = models[panel, name]
    frame = model.data
    found = {"As above": model}
    found |= {
        f"Estimator: {m}": fitted(frame, model.order, method=m)
        for m in ("burg", "yule-walker", "ols")
        if m != estimator
    }
    found |= {
        f"Order {m}": fitted(frame, m)
        for m in criteria[panel, name].index[1:]
        if m != model.order
    }
    found["Constraint off" if constrain else "Constraint on"] = fitted(
        frame, model.order, constrained=not constrain
    )
    found["Logarithms of positive series"] = fitted(logs(frame), model.order)
    rows = {
        label + " (unstable)" * (not fit.stable): pd.Series(
            mar.power_contribution(fit, frequencies)[:, 0].mean(axis=0), fit.names
        )
        for label, fit in found.items()
    }
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        terms = mar.correlated_contribution(model, frequencies)[stock].mean()
    rows["Correlated noise" + " (some terms negative)" * bool(caught)] = pd.concat(
        [
            terms.iloc[: frame.shape[1]],
            pd.Series({"(shared)": terms.iloc[frame.shape[1] :].sum()}),
        ]
    )
    return (
        (100 * pd.DataFrame(rows).T)
        .reindex(columns=[*frame, "(shared)"])
        .rename_axis("Choice")
    )


choices_made = {panel: variations(panel) for panel in panels}
for place, (panel, table) in enumerate(choices_made.items(), start=1):
    page.table(
        table,
        f"{name}, {panel.lower()}{' (stand-ins)' * stand_ins}: each source's mean share of the stock's power, in percent.",
        name=f"choices_{place}",
        digits=".1f",
    )
own_range = choices_made[panels[0]][stock].iloc[:-1]
page.say(f"""
    Leaving that last row aside, the stock's own share in the first table runs from {own_range.min():.0f}%
    ({own_range.idxmin().lower()}) to {own_range.max():.0f}% ({own_range.idxmax().lower()}).
""")

# %% [markdown] tags=["needs-paper_data"]
# ### The paper's Table 3, read both ways
#
# The paper's p-values run up to 0.997, for its strongest correlation. That is the mark of a one-sided test, which looks
# only for positive correlation. A negative one breaks the method's assumption just as much.

# %% tags=["needs-paper_data", "hide-input"]
two_sided = (2 * np.minimum(table3.p, 1 - table3.p)).round(3)
flagged = (
    table3.assign(both=two_sided)
    .set_axis(["First", "Second", "ρ", "p as printed", "p, two-sided"], axis=1)
    .rename_axis("Age")
)
page.table(
    flagged[(table3.p < 0.05) | (two_sided <= 0.05)],
    "The pairs in the paper's Table 3 that are significant on either reading.",
    name="table3_two_sided",
    digits=".3f",
)
page.say(
    f"As printed, {(table3.p < 0.05).sum()} of its {len(table3)} pairs are significant. Two-sided, {(two_sided <= 0.05).sum()} are, counting {(two_sided == 0.05).sum()} that is on the line."
)

# %% [markdown]
# ### Can the method find a direction in so few years?
#
# We simulate two cycling series as long as the data, in which a driver acts on a follower and nothing acts back. Then we
# ask how often the larger share points the right way, and how often it also exceeds chance. A second set blurs the
# driver with as much measurement error as signal, which surveys can do.

# %% tags=["hide-input"]
length, rng, rows = len(frames[panels[0], name]), np.random.default_rng(seed), {}
for error, coupling in page.progress(
    [(0, 0), (0, 0.15), (0, 0.3), (0, 0.6), (1, 0.3), (1, 0.6)], "Simulating"
):
    truth = mar.Model(
        [[[1.0, 0], [coupling, 1.0]], [[-0.5, 0], [0, -0.5]]],
        np.eye(2),
        ["driver", "follower"],
    )
    endless = mar.simulate(truth, 100 * length, seed=seed)
    endless["driver"] += error * rng.normal(0, endless.driver.std(), len(endless))
    outcomes = []
    for run in range(100):
        fit = mar.fit(endless.iloc[run * length : (run + 1) * length], 2, method=estimator)
        share, p = (
            mar.power_contribution(fit, frequencies[::5]).mean(axis=0),
            mar.chance_level(fit, frequencies[::5], 99, seed=run).p,
        )
        outcomes.append(
            (share[1, 0] > share[0, 1], p.iloc[1, 0] <= 0.05, p.iloc[0, 1] <= 0.05)
        )
    rows["Blurred" if error else "Exact", f"{coupling:g}"] = np.sum(outcomes, axis=0)
detection = pd.DataFrame(
    rows,
    ["Larger share is the driver's", "Driver → follower found", "Follower → driver found"],
).T.rename_axis(["Driver", "Coupling"])
page.table(
    detection,
    f"Out of 100 simulated pairs of {length} years. With no coupling, the first column is a coin toss and the others are false alarms.",
    name="detection",
)
page.say(f"""
    A coupling of 0.3 is found {detection.iloc[2, 1]} times in 100 when the driver is measured exactly, and
    {detection.iloc[4, 1]} times when it is blurred. So a link that fails to exceed chance may still be there. The reverse link,
    which does not exist, is reported up to {detection.iloc[:, 2].max()} times in 100.
""")

# %% [markdown]
# ## Claims

# %% [markdown] tags=["needs-paper_data"]
# A claim is judged on the long panel, which has the paper's years. Those about herring and krill use the recent panel,
# which alone has young herring and plankton.

# %% tags=["needs-paper_data", "hide-input"]
record = page.claims
record.section("The method")
for key, statement, published, computed, tolerance in [
    (
        "example_down_period",
        "The period at which cod's share in capelin peaks, in years",
        16,
        1 / fine[down.argmax()],
        0.5,
    ),
    (
        "example_down_share",
        "Cod's share in capelin at 16 years",
        0.2,
        np.interp(1 / 16, fine, down),
        0.05,
    ),
    (
        "example_up_period",
        "The period at which capelin's share in cod peaks, in years",
        8,
        1 / fine[up.argmax()],
        0.5,
    ),
]:
    record.number(
        key,
        f"{statement} (worked example, Figure 2).",
        published=published,
        computed=computed,
        tolerance=tolerance,
        reason="the last printed digit",
        data="printed",
    )
record.conclusion(
    "example_total",
    "In the worked example, capelin contributes more to cod than cod to capelin.",
    test="Its share is larger, averaged over frequencies.",
    holds=up.mean() > down.mean(),
    computed=f"{up.mean():.0%} against {down.mean():.0%}.",
    data="printed",
)

record.section("The paper's Table 3, read both ways")
residual_years = 44 - table3.index.map(lambda a: printed_orders[f"Age {a}"]).to_numpy()
one_sided = stats.t.sf(
    table3.rho * np.sqrt((residual_years - 2) / (1 - table3.rho**2)), residual_years - 2
)
record.number(
    "significant_pairs",
    "The residual correlations that are significant at 5% (Table 3).",
    published=3,
    computed=(two_sided <= 0.05).sum(),
    tolerance=0,
    reason="a count",
    data="printed",
    if_differs=f"The printed p-values are one-sided: they match such a test to within {abs(one_sided - table3.p).max():.3f}. We count both signs.",
)
per_age = (two_sided <= 0.05).groupby("age").sum()
record.conclusion(
    "uncorrelated_noise",
    "The surprises are uncorrelated enough for the method.",
    test="The paper's own: at most one significant pair at each age.",
    holds=per_age.max() <= 1,
    computed=f"Two-sided, ages 1–4 have {listed(per_age)}.",
    data="printed",
)

if stand_ins and not covariates:
    long_panel, recent_panel = panels
    young = ["Age 1", "Age 2", "Age 3"]

    def share_of(source, panel, target=stock, periods=(2, np.inf)):
        """By age, the source's mean share over a range of periods."""
        within = (frequencies >= 1 / periods[1]) & (frequencies <= 1 / periods[0])
        names = models[panel, name].names
        return pd.Series(
            {
                label: shares[panel, label][
                    within, names.index(target), names.index(source)
                ].mean()
                for label in young
            }
        )

    def by_age(values):
        return f"{listed(f'{value:.1%}' for value in values)} at ages 1–3"

    def p_of(source, label, panel, target=stock):
        return chance[panel, label].p.loc[target, source]

    def conclude(key, statement, test, holds, computed, panel):
        record.conclusion(
            key,
            statement,
            test=test,
            holds=holds,
            computed=f"{computed}.",
            data="stand-in",
            note=f"{panel}.",
        )

    record.section("Choosing the order")
    for label, order in printed_orders.items():
        table = criteria[long_panel, label]
        record.number(
            f"order_{label[-1]}",
            f"The order that AIC picks at {label.lower()} (Table 2).",
            published=order,
            computed=table.aic.idxmin(),
            tolerance=0,
            reason="a count",
            data="stand-in",
            note=f"Long panel. AICc picks {table.aicc.idxmin()}.",
        )
    record.section("Are the surprises uncorrelated?")
    alike = ((pairs.spearman_p < 0.05) == (pairs.kendall_p < 0.05)).mean()
    conclude(
        "kendall",
        "Kendall's test agrees with Spearman's.",
        "They give the same verdict on at least 95% of pairs.",
        alike >= 0.95,
        f"They do on {alike:.0%}",
        "Both panels",
    )

    record.section("The contributions")
    itself, cod, heat = (
        share_of(source, long_panel) for source in (stock, "cod", "temperature")
    )
    herring, plankton = (
        share_of(source, recent_panel) for source in ("herring", "plankton")
    )
    conclude(
        "autonomous",
        "Capelin's swings are mostly its own, at over 80% (Figure 6).",
        "Its mean share in itself is over 80% at ages 1–3.",
        itself.min() > 0.8,
        by_age(itself),
        f"{long_panel}. The recent one gives {by_age(share_of(stock, recent_panel))}",
    )
    conclude(
        "cod_age_2",
        "Cod affects age 2 most.",
        "Cod's mean share is largest there.",
        cod.idxmax() == "Age 2",
        by_age(cod),
        long_panel,
    )
    slow, fast = (
        share_of("cod", long_panel, periods=span)["Age 3"] for span in ((9, np.inf), (2, 9))
    )
    conclude(
        "cod_age_3",
        "Cod acts on age 3 at periods of 9 years and more.",
        "Its share is larger there than at shorter periods.",
        slow > fast,
        f"{slow:.1%} against {fast:.1%}",
        long_panel,
    )
    conclude(
        "krill",
        "The link from krill is weak.",
        "The mean share of plankton is under 10% at ages 1–3.",
        plankton.max() < 0.1,
        by_age(plankton),
        recent_panel,
    )
    conclude(
        "herring_age_1",
        "Herring affects age 1 most.",
        "Herring's mean share is largest there.",
        herring.idxmax() == "Age 1",
        by_age(herring),
        recent_panel,
    )
    model = models[recent_panel, "Age 1"]
    record.number(
        "herring_16_years",
        "Herring's share in age 1 at a period of 16 years (Figure 6).",
        published=0.6,
        computed=mar.power_contribution(model, 1 / 16)[0, 0, model.names.index("herring")],
        tolerance=0.05,
        reason="printed to the nearest tenth",
        data="stand-in",
        note=f"{recent_panel}.",
    )
    conclude(
        "temperature",
        "Temperature matters most at age 1, and less with each age.",
        "Its mean share falls from age 1 to 2 to 3.",
        heat.is_monotonic_decreasing,
        by_age(heat),
        long_panel,
    )

    record.section("Which contributions exceed chance?")
    for key, statement, p, real, panel in [
        (
            "cod_age_1",
            "Cod has no significant effect on age 1.",
            p_of("cod", "Age 1", long_panel),
            False,
            long_panel,
        ),
        (
            "cod_significant",
            "Cod drives age 2.",
            p_of("cod", "Age 2", long_panel),
            True,
            long_panel,
        ),
        (
            "herring_significant",
            "Herring drives age 1.",
            p_of("herring", "Age 1", recent_panel),
            True,
            recent_panel,
        ),
        (
            "capelin_to_cod",
            "Capelin of age 1 contributes significantly to cod (Figure 7).",
            p_of(stock, "Age 1", long_panel, "cod"),
            True,
            long_panel,
        ),
    ]:
        conclude(
            key,
            statement,
            f"The mean share {'exceeds' if real else 'does not exceed'} chance at the 5% level.",
            (p < 0.05) == real,
            p_value(p),
            f"{panel}. No allowance is made for having tested {len(links)} links",
        )

    record.section("Do the analyst's choices matter?")
    moved = {}
    for panel in panels:
        logged = fitted(logs(frames[panel, "Age 2"]), orders[panel, "Age 2"])
        change = abs(mar.power_contribution(logged, frequencies) - shares[panel, "Age 2"])
        moved[panel] = 100 * change[:, 0].mean(axis=0).max()
    conclude(
        "no_transform",
        "The data need no logarithms.",
        "At age 2, taking them moves no share by more than 10 points on average.",
        moved[long_panel] <= 10,
        f"The most is {moved[long_panel]:.0f} points",
        f"{long_panel}. In the recent one it is {moved[recent_panel]:.0f} points",
    )

record.section("Can the method find a direction in so few years?")
record.conclusion(
    "direction",
    "The method can tell A → B from B → A.",
    test="With a simulated coupling of 0.3, the larger share is the true one at least 90 times in 100.",
    holds=detection.iloc[2, 0] >= 90,
    computed=f"{detection.iloc[2, 0]} times, and {detection.iloc[4, 0]} with a blurred driver.",
    data="printed",
    note="This is a simulation of the method, with no survey data.",
)

# %%
page.show_claims()

# %% [markdown]
# ## Exercises
#
# **1. Change the units.** Multiply the stock by a thousand and reverse the order of the columns. The coefficients
# change. Do the shares?

# %% tags=["solution"] jupyter={"source_hidden": true}
frame = frames[panels[0], name]
other = frame.assign(**{stock: 1000 * frame[stock]}).iloc[:, ::-1]
before, after = (mar.power_contribution(mar.fit(f, 1), 1 / 8)[0] for f in (frame, other))
page.say(
    f"The stock's own share at 8 years is {before[0, 0]:.4f}, then {after[-1, -1]:.4f}."
)

# %% [markdown]
# **2. Add a covariate that means nothing.** Append a column of random numbers. What share does it get at order 1, and at
# the largest order that the data allow?

# %% tags=["solution"] jupyter={"source_hidden": true}
padded = frame.iloc[:, :2].copy()
padded["(dice)"] = np.random.default_rng(seed).normal(size=len(frame))
for order in 1, min(mar.largest_order(padded), 9):
    share = mar.power_contribution(mar.fit(padded, order), frequencies)[:, 0, -1]
    page.say(f"At order {order}, simulated dice get up to {share.max():.0%} of the power.")

# %% [markdown]
# **3. Hide a common cause.** Let a climate drive one series after one year, and another after two. Fit the pair without
# the climate, and then with it. What happens to the share of the first in the second?

# %% tags=["solution"] jupyter={"source_hidden": true}
lags = np.zeros((2, 3, 3))
lags[0, 0, 2] = lags[1, 1, 2] = 2.0
truth = mar.Model(lags, np.eye(3), ["first", "second", "climate"])
world = mar.simulate(truth, 2000, seed=seed)
for label, table in {"Without": world.iloc[:, :2], "With": world}.items():
    share = mar.power_contribution(mar.fit(table, 2), frequencies)[:, 1, 0].mean()
    page.say(f"{label} the simulated climate, the first has {share:.0%} of the second.")

# %% tags=["answer"]
first = mean_share[panels[0], name].loc[stock]
outside = sorted(1 - mean_share[panel, name].loc[stock, stock] for panel in panels)
drivers = sorted({link.rsplit(" → ", 1)[0] for link in beyond.Link})
page.answer(
    f"The other series{', mostly stand-ins here,' * stand_ins} account for {' to '.join(f'{share:.0%}' for share in outside)} of the swings in "
    f"{f'age-{age} biomass' if paper_data else literal(name)}; {tally(len(beyond), len(inward))} links into the stock "
    f"{'passes' if len(beyond) == 1 else 'pass'} a test that about {len(inward) / 20:.2g} would pass by luck.",
    f"What passes comes from {listed(map(literal, drivers))}{f', in the {listed(beyond.Panel.str.lower().unique())}' * stand_ins}. "
    * bool(drivers)
    + f"In simulated records of this length, a moderate link is found {detection.iloc[2, 1]} times in 100.",
    values={"order": orders[panels[0], name], **first.add_prefix("share of ")},
)
