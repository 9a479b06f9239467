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

# %% tags=["parameters", "hide-input"]
# Total biomass (million tonnes) below which a year counts as a collapse.
collapse_threshold: float = 1.0
# The data; auto takes the survey if it can be had. One of: auto, survey, simulated.
data_mode: str = "auto"
# Later surveys of Barents Sea capelin, by age or by length and age.
survey_file: str = ""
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
from collections import ChainMap

import matplotlib.pyplot as plt

from capelin_lib import data, find_support, require
from capelin_lib.page import Page

find_support()  # the folder `support` checks the parameters and draws
from support.later import read as read_later
from support.parameters import Parameters
from support.survey_data import answer, figures

given = Parameters(ChainMap(globals(), {"data_file": ""}))  # it takes no other stock
threshold = given.number("collapse_threshold")
require(threshold > 0, "collapse_threshold must be above zero.")
sea = data.load(data_mode)
latest = read_later(given, sea)
page = Page("survey_data", origin=sea.origin, numbered=True)
show = figures.Show(page, sea)
show.how_read(globals())

# %% [markdown]
# ## In brief

# %% tags=["answer-here"]
page.answer_here()  # choose Run → Run All Cells, and the answer appears here

# %% [markdown]
# ## Boom and collapse
#
# The echoes tell how much fish there is, and trawl samples tell how long and how old. From the two, the survey reports
# the number of fish $N_{l,a}$ in each half-centimetre length class $l$ and age $a$, and the mean weight $w_l$ of each
# class. Biomass at age is their product, summed over lengths: $B_a = \sum_l N_{l,a}\, w_l$. Billions of fish times grams
# makes thousands of tonnes, so we divide by 1000 to get million tonnes (Mt).
#
# We call it a **collapse** when the total is under the **collapse threshold**. Like the [crowding paper](ode_crowding.py),
# we put that at one million tonnes, but try moving `collapse_threshold`. In the figure, look at how fast the stock
# falls, and at whether the troughs come at even intervals, as a cycle would have them.

# %%
survey = sea.length_age  # one row for each year, length and age
per_class = survey.number * survey.weight / 1000
biomass = per_class.groupby([survey.year, survey.age]).sum().unstack()
total = biomass.sum(axis=1)
collapsed = total < threshold
show.biomass(biomass, collapsed, latest)

# %% [markdown]
# ## Numbers and weight at age
#
# Biomass can fall because there are fewer fish, or because each is lighter, so we look at the two apart. The fish
# hatched in one year make a **year class**, and the number that reach age 1 is its **recruitment**. Follow a weak year
# class through the upper panel: it shows at age 1, at age 2 a year later, and then at age 3. With no older fish to fall
# back on, two or three such **recruitment failures** in a row can make a collapse. In the lower panel, ask whether the
# fish are thin in the shaded years, as they would be if they had starved.

# %%
ages = [1, 2, 3, 4]
show.numbers_and_weight(ages, collapsed)

# %% [markdown]
# The same fish are counted again each autumn, a year older. Divide the second count by the first, and you have the
# share that is left. The rest were lost to predators, to fishing and, more and more with age, to spawning. No count is
# exact, and this **observation error** can even make a year class seem to grow, so we take the median over the years.

# %%
next_autumn = sea.numbers.shift(-1)
left = {age: (next_autumn[age + 1] / sea.numbers[age]).median() for age in ages}
show.life(left, share=100 * biomass[ages].sum() / total.sum())

# %% [markdown]
# Here are the pairs of counts behind one of those medians. A year class above the line kept more of its fish than
# usual. The figure is plain Matplotlib, so change `age`, or anything else, and run the cell again.

# %%
age = 1
now, later = sea.numbers[age], next_autumn[age + 1]
ends = now[now > 0].agg(["min", "max"])

figure, axes = plt.subplots(figsize=(7.6, 3), layout="constrained")
axes.loglog(now, later.where(later > 0), "o", label="A year class")
axes.loglog(ends, left[age] * ends, color="grey", label=f"{left[age]:.0%} left")
axes.set(xlabel=f"Billion fish at age {age}", ylabel=f"Billion fish at age {age + 1}")
axes.legend()
caption = "Each year class, counted in two successive autumns, on log scales."
page.figure(figure, caption, alt="Dots scattered about a rising line.", name="survival")

# %% [markdown]
# ## Predators, food and climate
#
# Cod eat adult capelin, young herring eat the larvae, capelin eat zooplankton, and warm Atlantic water changes the
# prospects of all four. When predators set the size of a stock, ecologists speak of **top-down control**, and when its
# food does, of **bottom-up control**. The papers pick their suspects from this list. Look for a series that moves just
# before the shaded years, since a cause must come first. But with six series and a handful of collapses, some will
# match by chance.

# %%
show.surroundings(collapsed)

# %% [markdown]
# We lack several series that the papers used. Where we put another in its place we call it a **stand-in**, on
# the page and in the scorecard. A stand-in can support a paper's finding, but cannot refute it.
#
# | The paper used | In | Our stand-in |
# |---|---|---|
# | Volume of Atlantic water flowing in | [Delay](dde_delay.py) | Temperature of that water, Fugløya–Bear Island |
# | Krill density | [Causality](mar_rpc.py) | Mesozooplankton, from 1990 |
# | Biomass of young herring | [Nutation](nutation_cycles.py) | Numbers of herring at age 2, as drawn above |
# | Total biomass of herring | [Causality](mar_rpc.py) | The same |
# | Total biomass of cod | [Causality](mar_rpc.py) | Cod of age 3 and over, from a later assessment |
# | August temperature of a section | [Causality](mar_rpc.py) | Annual mean temperature |
# | Cod's yearly consumption of capelin | [Nutation](nutation_cycles.py) | Capelin eaten per cod × cod numbers, as an index |
#
# ## Two vintages of one survey
#
# A survey is an estimate, and estimates get revised. Our length–age file ends in 2019, and comes from the software of
# the maturation paper's authors. A working group re-estimated the series in 2023. We use that to look beyond 2019.
# A step at the join could pass for a change in the stock, so no paper's verdict rests on the two joined, and a figure
# that runs from one into the other marks the source of each year.

# %%
change = (sea.revised.total_biomass / total - 1).dropna()
show.vintages(change)

# %% [markdown]
# ## Where each series comes from
#
# The project holds none of these files. It records the address and checksum of each, and fetches them onto your
# machine. [This build](../book/provenance.md) lists the checksums.

# %%
show.sources(data.provenance())

# %% [markdown]
# Some things to know before you use them:
#
# - Estimates of age 1 are incomplete before 1981, and the two predator–prey papers distrust every year before 1983.
# - Other surveys count capelin as larvae, and in their first autumn (the 0-group). We have neither series.
# - In 2018 the length–age file's own biomass column is lower than its numbers times its weights. We use the product.
# - The same file gives a mean length of zero for every class in 1982. We take lengths from the class numbers.
# - The 2016 survey cannot be squared with the next. Its fish of age 1 were nearly four times as many a year later, and
#   those of age 2 twice as many. The working group judged 2016 an underestimate, so the stock probably fell less far,
#   and recovered less fast, than it seems to. We use the figures as they stand.
# - The 2022 survey did not cover the whole sea, and the re-estimate does not correct for that.
# - Cod and herring are outputs of stock assessments, so each year's value has been revised with later data.
# - To check the herring, [our life cycle](life_cycle.py) also uses those that a May survey observed. That series has gaps.
# - The unit of cod's consumption is not documented, and other copies of the Kola series differ in 2018 and 2020.

# %% [markdown] tags=["remove-cell"]
# ### The answer
#
# The answer draws on all that is above, so it is computed here. It also stands under [In brief](#In-brief).

# %% tags=["answer"]
answer.in_brief(show, total, threshold)
