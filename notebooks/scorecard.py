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
# computes it, and to the code that judges it. The figures and tables that a claim names are its paper's.

# %% tags=["remove-cell"]
from capelin_lib import data, find_support
from capelin_lib.page import Page

find_support()  # the folder `support` reads the chapters' results, and draws
from support import results
from support.scorecard import figures

# %% tags=["parameters", "remove-cell"]
# The results of a build, which sets this itself. Empty takes the recorded ones.
results_folder: str = ""
# The data of that build. With simulated data, the recorded results are shown.
# One of: auto, survey, simulated.
data_mode: str = "auto"

# %% tags=["remove-cell"]
origin = data.load(data_mode).origin if results_folder else "survey"
page = Page("scorecard", origin="survey", numbered=True)  # no verdict here is simulated
show = figures.Show(page, results.read(results_folder, origin))

# %%
show.source()
show.verdicts()

# %% [markdown]
# ## The claim at the heart of each paper
#
# The choice of these five is ours.

# %%
show.central_claims()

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
show.paper("dde_delay")

# %% [markdown]
# ## Crowding

# %%
show.paper("ode_crowding")

# %% [markdown]
# ## Nutation

# %%
show.paper("nutation_cycles")

# %% [markdown]
# ## Maturation

# %%
show.paper("maturation_markov")

# %% [markdown]
# ## Causality

# %%
show.paper("mar_rpc")

# %% [markdown]
# ## Misprints and ambiguities
#
# We worked from text copies of the papers, without their figures, and from a manuscript version of the nutation paper.
# So our figures follow the captions and the text, and a few of these faults may be the copies' and not the authors'.

# %%
show.misprints()
