# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Scorecard
#
# Every statement in the five papers that we could put to a test, with the result. Each links to the section that
# computes it.

# %% tags=["remove-cell"]
from typing import Literal

import pandas as pd

from capelin_lib import claims, data, plots
from capelin_lib.page import Page, tally

# %% tags=["parameters", "remove-cell"]
# The results of a build, which sets this itself. Empty takes the recorded ones.
results_folder: str = ""
# The data of that build. With simulated data, the recorded results are shown.
data_mode: Literal["auto", "survey", "simulated"] = "auto"

# %% tags=["remove-input"]
page = Page("scorecard", origin="survey")  # fresh or recorded, no verdict here is simulated
simulated = bool(results_folder) and data.load(data_mode).origin == "simulated"
table = claims.read("" if simulated else results_folder)
if simulated or not results_folder:
    page.say(
        "> **Recorded results.** These verdicts were recorded on the real survey, and not computed in this build."
        + " The chapters of this build ran on **simulated data**. To get the survey, go online and run `make book DATA=survey`."
        * simulated
    )

papers = data.published("papers")
outcome = table.verdict.mask(
    (table.verdict == "differs") & (table.data == "stand-in"), "differs, on a stand-in"
)
styles = {
    "reproduced": ("#0072B2", "white"),
    "differs": (plots.PAPER, "white"),
    "differs, on a stand-in": ("#F3C29B", plots.DATA),
    "not checked": ("#CCCCCC", plots.DATA),
}
figure, grid = plots.panels(1, 2, height=2.7, sharex=True, sharey=True)
for axes, (kind, title) in zip(
    grid,
    {
        "number": "Do the printed numbers come out?",
        "conclusion": "Do the conclusions pass a test?",
    }.items(),
    strict=True,
):
    chosen = table.kind == kind
    counts = pd.crosstab(table.chapter[chosen], outcome[chosen]).reindex(
        index=papers.index, columns=list(styles), fill_value=0
    )
    for verdict, (colour, ink) in styles.items():
        bars = axes.barh(
            papers.name,
            counts[verdict],
            left=counts.cumsum(axis=1)[verdict] - counts[verdict],
            color=colour,
            label=verdict.capitalize(),
        )
        axes.bar_label(
            bars, [count or "" for count in counts[verdict]], label_type="center", color=ink
        )
    axes.set(title=title, xlabel="Claims")
    axes.locator_params(axis="x", integer=True)
grid[0].invert_yaxis()
plots.legend(figure)
page.figure(
    figure,
    "The verdicts by paper.",
    alt="Stacked bars of reproduced, differing and unchecked claims for each paper, for numbers and for conclusions.",
    name="verdicts",
)


def reproduced(rows):
    checked = rows[rows.verdict != "not checked"]
    return tally((checked.verdict == "reproduced").sum(), len(checked))


page.say(f"""
    Where a claim rests only on a paper's own printed values and mathematics, we reproduce
    {reproduced(table[table.data == "printed"])}. Where it meets the survey, {reproduced(table[table.data == "survey"])};
    and where we have only a stand-in, {reproduced(table[table.data == "stand-in"])}. The counts are no ranking: claims
    differ in weight, and a paper that prints more has more to miss.
""")

# %% [markdown]
# ## The claim at the heart of each paper
#
# The choice of these five is ours.

# %% tags=["remove-input"]
heart = table[table.id.isin(papers.central_claim)]
page.show_claims(
    heart.assign(claim=heart.chapter.map(papers.name) + " paper: " + heart.claim)
)

# %% [markdown]
# ## How to read a verdict
#
# - A **number** is *reproduced* if ours is within a tolerance of the printed one. The tolerance has a reason, usually the
#   paper's own rounding, so a near miss *differs* just as a wide one does. Look at the two values.
# - A **conclusion** is *reproduced* if it passes the test stated beside it. The tests are ours. *Differs* often means
#   that the data are too few to support the conclusion, and not that they contradict it.
# - With a **stand-in** for a series that we lack, a difference cannot refute the paper.
# - *Not checked* means that we had no means to check it, or that the run used other data or settings than the paper's.
#
# Code derives every verdict. The build saves them all in `results/claims.csv`.
#
# ## Delay

# %%
page.show_claims(table[table.chapter == "dde_delay"])

# %% [markdown]
# ## Crowding

# %%
page.show_claims(table[table.chapter == "ode_crowding"])

# %% [markdown]
# ## Nutation

# %%
page.show_claims(table[table.chapter == "nutation_cycles"])

# %% [markdown]
# ## Maturation

# %%
page.show_claims(table[table.chapter == "maturation_markov"])

# %% [markdown]
# ## Causality

# %%
page.show_claims(table[table.chapter == "mar_rpc"])

# %% [markdown]
# ## Misprints and ambiguities
#
# We worked from text copies of the papers, without their figures, and from a manuscript version of the nutation paper.
# So our figures follow the captions and the text, and a few of these faults may be the copies' and not the authors'.

# %% tags=["remove-input"]
misprints = data.published("misprints").reset_index().rename(columns=str.capitalize)
page.table(
    misprints,
    "Where a paper can be read in more than one way, and the way that we took.",
    name="misprints",
)
