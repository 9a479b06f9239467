# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Why do capelin collapse?
#
# The Barents Sea holds the world's largest stock of capelin, a small fish on which cod, whales and seabirds depend.
# Again and again it has all but vanished within two or three years, and then come back. Five papers give five accounts
# of why. This book reruns each of them on the survey data, and says claim by claim what holds.

# %% tags=["remove-cell"]
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from capelin_lib import claims, cycles, data, plots
from capelin_lib import predator_prey as pp
from capelin_lib.page import Page, listed

# %% tags=["parameters", "remove-cell"]
# The results of a build, which sets this itself. Empty takes the recorded ones.
results_folder: str = ""
# The real survey, a made-up stock, or the survey if it can be had.
data_mode: Literal["auto", "survey", "simulated"] = "auto"

# %% tags=["remove-input"]
sea = data.load(data_mode)
page = Page("index", origin=sea.origin)
page.banner()
total, later = sea.total_biomass, sea.revised.total_biomass.loc[2019:]
times = np.linspace(1990, later.index[-1], 400)
cycle = sum(
    pp.evaluate(
        sea.biomass[age].loc[row.first_year :],
        pp.Rates(*row[list("abcdeh")]),
        row.prey0,
        row.delay,
    )
    .predict(times)
    .predator
    for age, row in data.published("dde_delay_table1").iterrows()
)
waves = cycles.fit(total.loc[1973:2000], [6.2, 18.6]).model.evaluate(
    np.linspace(1973, later.index[-1], 500)
)

figure, axes = plots.panels(height=3.7)
plots.shade(axes, total < 1, label="Collapse: under 1 Mt")
axes.fill_between(total.index, total, color=plots.OTHER, alpha=0.3, linewidth=0)
plots.observed(axes, total, label="Autumn survey", linewidth=1.5, markersize=3)
axes.plot(
    later,
    "o:",
    color=plots.DATA,
    markerfacecolor="white",
    linewidth=1,
    label="2023 re-estimate",
)
for curve, end, colour, label in (
    (cycle, 2018, plots.PAPER, "Predator–prey cycle"),
    (waves, 2000, plots.OURS, "Lunar-nodal waves"),
):
    axes.plot(curve.loc[:end], color=colour, label=label)
    axes.plot(curve.loc[end:], "--", color=colour, linewidth=1.2)
axes.set(
    xlabel="Year",
    ylabel="Biomass (million tonnes)",
    ylim=0,
    xlim=(total.index[0], later.index[-1] + 0.5),
)
plots.legend(figure, columns=3)
page.figure(
    figure,
    "The stock, and two of the five explanations: the delay paper's model (ages 1–3 summed), and our fit of the nutation "
    "paper's two waves. Each is solid over the years it was fitted to, and dashed beyond them.",
    alt="Capelin biomass since 1972 in booms and collapses, with two model curves that each follow only part of it.",
    name="front",
)

# %% [markdown]
# ## Five answers

# %% tags=["remove-input"]
fresh = bool(results_folder) and sea.origin == "survey"
answers = pd.read_csv(
    Path(results_folder if fresh else claims.RECORDED, "answers.csv"), index_col="chapter"
).answer
papers = data.published("papers")
verdicts = claims.read(results_folder if fresh else "").set_index("id").verdict
central = papers.name.str.lower().groupby(papers.central_claim.map(verdicts))
words = {
    "reproduced": "passes our test",
    "differs": "does not pass",
    "not checked": "is not checked at these settings",
}
if not fresh:
    page.say(
        "> **Recorded results.** These answers were recorded on the real survey, and not computed in this build."
    )
page.say(
    "\n".join(
        f"1. **[{title}]({chapter}.py)** {answers.get(chapter, '')}"
        for chapter, title in papers.question.items()
    )
)
page.say(f"""
    **Which holds up?** A paper's [central claim](scorecard.py#the-claim-at-the-heart-of-each-paper)
    {", and ".join(f"{words[verdict]} for {listed(names)}" for verdict, names in list(central)[::-1])}. The causality
    test rests on a stand-in, and is one of many. Fitting the past is also the easy part, so we put all five to [one forecast test](hindcast.py). {answers.get("hindcast", "")}
""")

# %% [markdown]
# ## Where to start
#
# **As a student.** Read [the stock and the data](survey_data.py), then any chapter. Each derives its method, has a
# slider to play with, and ends in exercises with solutions. The [glossary](glossary.md) has the terms.
#
# **As a reviewer.** Begin at the [scorecard](scorecard.py), and follow a claim to its code. In every chapter the
# paper's analysis comes first, and ours under "How firm is it?". [This build](provenance.md) records the versions,
# checksums and seeds.
#
# **With your own stock.** One command reruns a chapter on your file. See [your own data](own_data.md).
#
# ```text
# capelin run dde_delay -p data_file herring.xlsx -p column ssb
# ```
