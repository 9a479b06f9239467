# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The stock and the data
#
# Capelin are small, silvery fish that graze the plankton of the Barents Sea and feed its cod, seals, whales and
# seabirds. Most spawn once, at three or four years old, and die. Every autumn since 1972 Norwegian and Russian
# vessels have counted them by echo sounder. What does that record show, and what else do we have to explain it with?

# %% [markdown] tags=["answer-here"]
# *The answer is computed in the last cell.*

# %% [markdown]
# ## Parameters

# %% tags=["hide-input"]
from typing import Literal

import pandas as pd

from capelin_lib import data, plots, require
from capelin_lib.page import Page, number, spans

# %% tags=["parameters"]
# Total biomass (million tonnes) below which a year counts as a collapse.
collapse_threshold: float = 1.0
# The real survey, a made-up stock, or the survey if it can be had.
data_mode: Literal["auto", "survey", "simulated"] = "auto"

# %% tags=["inputs"]
require(collapse_threshold > 0, "collapse_threshold must be above zero.")
sea = data.load(data_mode)

# %% tags=["remove-input"]
page = Page("survey_data", origin=sea.origin)

# %% [markdown]
# ## Boom and collapse
#
# The survey reports the number of fish $N_{l,a}$ in each half-centimetre length class $l$ and age $a$, and the mean
# weight $w_l$ of each class. Biomass at age is their product, summed over lengths:
#
# $$B_a = \sum_l N_{l,a}\, w_l$$
#
# Billions of fish times grams makes thousands of tonnes, so we divide by 1000 to get million tonnes (Mt).

# %%
survey = sea.length_age
per_class = survey.number * survey.weight / 1000
biomass = per_class.groupby([survey.year, survey.age]).sum().unstack()
total = biomass.sum(axis=1)
collapsed = total < collapse_threshold

# %% tags=["hide-input"]
figure, axes = plots.panels(height=3.3)
plots.shade(axes, collapsed, label=f"Under {collapse_threshold:g} Mt")
axes.stackplot(
    biomass.index,
    biomass.T,
    colors=plots.AGES.values(),
    labels=[f"Age {age}" for age in biomass],
)
axes.plot(sea.landings, color=plots.DATA, linewidth=1.4, label="Landings")
axes.set(xlabel="Year", ylabel="Biomass (Mt)", xlim=(total.index[0], total.index[-1]))
plots.legend(figure, columns=7)
page.figure(
    figure,
    "Biomass in the autumn survey, stacked by age, and the year's landings. Collapse years are shaded.",
    alt="Stacked biomass by year, in tall peaks separated by troughs close to zero.",
    name="biomass",
)

# %% tags=["remove-input"]
episodes = int((collapsed & ~collapsed.shift(fill_value=False)).sum())
fall = (total / total.shift()).dropna()
page.say(f"""
    The stock peaked at {number(total.max(), 2)} Mt in {total.idxmax()} and was down to {number(total.min(), 2)} Mt in
    {total.idxmin()}. The falls are abrupt: {1 - fall.min():.0%} of the biomass went in the year to {fall.idxmin()}.
    Years under {collapse_threshold:g} Mt: {spans(total.index[collapsed])}.
""")

# %% [markdown]
# ## Numbers and weight at age
#
# A stock of short-lived fish has little memory. A weak year class shows at age 1, then at age 2 a year later, then at
# age 3, and with no older fish to fall back on, two or three weak classes in a row make a collapse.

# %% tags=["hide-input"]
ages = [1, 2, 3, 4]
figure, (upper, lower) = plots.panels(2, height=5.0, sharex=True)
for axes, table in (
    (upper, sea.numbers[ages].where(sea.numbers > 0)),
    (lower, sea.weight[ages]),
):
    plots.shade(axes, collapsed)
    plots.by_age(axes, table)
upper.set(title="Numbers", ylabel="Billion fish (log scale)", yscale="log")
lower.set(title="Mean weight", ylabel="Grams", xlabel="Year")
plots.legend(figure, columns=5)
page.figure(
    figure,
    "Numbers and mean weight at age. A line breaks where the survey found no fish of that age. Age 5 is too rare to draw.",
    alt="Numbers at ages 1 to 4 rise and fall a year apart on a log scale; below, mean weight rises with age.",
)

# %% tags=["hide-input"]
at_age = pd.DataFrame(
    {
        "Median number (10⁹)": sea.numbers[ages].median(),
        "Median weight (g)": sea.weight[ages].median(),
        "Share of all biomass (%)": 100 * biomass[ages].sum() / total.sum(),
        "Left a year later (%)": {
            age: 100 * (sea.numbers[age + 1].shift(-1) / sea.numbers[age]).median()
            for age in ages
        },
    }
).rename_axis("Age")
page.table(
    at_age,
    "The typical life of a year class. The last column is the median ratio of its numbers in successive surveys: "
    "the loss is to predators, fishing and, increasingly with age, spawning.",
    name="at_age",
    digits=2,
)

# %% [markdown]
# ## Predators, food and climate
#
# Cod eat adult capelin, young herring eat the larvae, capelin eat zooplankton, and warm Atlantic water changes the
# prospects of all four. Each of the five papers picks its suspects from this list.

# %% tags=["hide-input"]
surroundings = {
    "Cod, age 3 and over": (sea.cod_biomass.sum(axis=1), "Mt"),
    "Capelin eaten by cod": (sea.consumption, "Index, mean 1"),
    "Herring recruits, age 2": (sea.herring.recruits, "Billion fish"),
    "Mesozooplankton": (sea.zooplankton, "g/m²"),
    "Kola section temperature": (sea.kola_temperature, "°C"),
    "Fugløya–Bear Island temperature": (sea.inflow_temperature, "°C"),
}
figure, grid = plots.panels(3, 2, height=5.6, sharex=True)
for axes, (title, (series, unit)) in zip(grid.flat, surroundings.items(), strict=True):
    plots.shade(axes, collapsed, label="Capelin collapse")
    plots.observed(axes, series.loc[1970:], label="", markersize=2.5, linewidth=1)
    axes.set(title=title, ylabel=unit)
grid[-1, 0].set_xlabel("Year")
grid[-1, 1].set_xlabel("Year")
plots.legend(figure)
page.figure(
    figure,
    "The capelin's surroundings since 1970, with its collapses shaded.",
    alt="Six yearly series of cod, cod's consumption, herring, zooplankton and two temperatures.",
)

# %% [markdown]
# We lack several series that the papers used. Where we put another in its place we call it a **stand-in**, on
# the page and in the scorecard. A stand-in can support a paper's finding, but cannot refute it.
#
# | The paper used | In | Our stand-in |
# |---|---|---|
# | Volume of Atlantic water flowing in | [Delay](dde_delay.py) | Temperature of that water, Fugløya–Bear Island |
# | Krill density | [Causality](mar_rpc.py) | Mesozooplankton, from 1990 |
# | Young herring in the Barents Sea | [Nutation](nutation_cycles.py), [causality](mar_rpc.py) | Herring recruits at age 2 from 1988, or spawning biomass |
# | August temperature of a section | [Causality](mar_rpc.py) | Annual mean temperature |
# | Cod's yearly consumption of capelin | [Nutation](nutation_cycles.py) | Capelin eaten per cod × cod numbers, as an index |
#
# ## Two vintages of one survey
#
# The length–age file ends in 2019 and comes from the software of the maturation paper's authors. A working group re-estimated the
# series in 2023. We use the re-estimate only to look beyond 2019, and never join the two.

# %% tags=["hide-input"]
revised = sea.revised.total_biomass
change = (revised / total - 1).dropna()
figure, axes = plots.panels(height=2.7)
axes.plot(revised, color=plots.OTHER, linewidth=2.5, label="Re-estimated in 2023")
plots.observed(axes, total, label="Length–age file")
axes.set(xlabel="Year", ylabel="Total biomass (Mt)", ylim=0)
plots.legend(figure)
page.figure(
    figure,
    "The two vintages of total biomass.",
    alt="Two nearly identical lines of biomass by year.",
)
page.say(f"""
    They are more than 3% apart in {(change.abs() > 0.03).sum()} of {len(change)} years
    ({spans(change.index[change.abs() > 0.03])}), and by {change.abs().max():.0%} in {change.abs().idxmax()}.
""")

# %% [markdown]
# ## Where each series comes from
#
# The project holds none of these files. It records the address and checksum of each, and fetches them onto your
# machine. [This build](provenance.md) lists the checksums.

# %% tags=["remove-input"]
page.table(
    data.provenance()[["content", "years", "credit", "repository", "licence"]]
    .rename(columns=str.capitalize)
    .reset_index(drop=True),
    "The ten sources. Each is a file in the GitHub repository named, and the licence is that repository's.",
    name="sources",
)

# %% [markdown]
# Some things to know before you use them:
#
# - Estimates of age 1 are incomplete before 1981, and the two predator–prey papers distrust every year before 1983.
# - In 2018 the length–age file's own biomass column is lower than its numbers times its weights. We use the product.
# - The same file gives a mean length of zero for every class in 1982. We take lengths from the class numbers.
# - The 2022 survey did not cover the whole sea, and the re-estimate does not correct for that.
# - Cod and herring are outputs of stock assessments, so each year's value has been revised with later data.
# - The unit of cod's consumption is not documented, and other copies of the Kola series differ in 2018 and 2020.

# %% tags=["answer"]
page.answer(
    f"In {len(total)} surveys the stock swung between {number(total.min(), 2)} and {number(total.max(), 2)} million tonnes, "
    f"and fell under {collapse_threshold:g} million on {episodes} separate occasions.",
    "That handful of events is all the evidence that any explanation has to go on.",
    values={
        "collapses": episodes,
        "lowest biomass": total.min(),
        "highest biomass": total.max(),
    },
)
