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
# What holds in each of the five papers, what does not, and what these data cannot decide. A few collapses make a short
# record, so a claim that we cannot confirm may well be true.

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
# ## Paper by paper
#
# The grouping into topics is ours, and so is the choice of each paper's central claim.
#
# ### Delay
#
# [Frank, Subbey, Kobras and Gjøsæter (2021)](dde_delay.py) fit a predator and its food with a lag between them. They do not
# claim that it explains the collapses.

# %%
show.account("dde_delay")

# %% [markdown]
# ### Crowding
#
# [Subbey, Frank and Kobras (2020)](ode_crowding.py) ask whether a crowd helps or hurts. They too stop short of explaining the
# collapses.

# %%
show.account("ode_crowding")

# %% [markdown]
# ### Nutation
#
# [Yndestad and Stene (2002)](nutation_cycles.py) trace cycles of 6.2 and 18.6 years from the Moon to the stock. Our
# temperatures start 21 years later than theirs.

# %%
show.account("nutation_cycles")

# %% [markdown]
# ### Maturation
#
# [Jokar, Subbey and Gjøsæter (2021)](maturation_markov.py) fit a maturity curve to each year, and sort the years into states.

# %%
show.account("maturation_markov")

# %% [markdown]
# ### Causality
#
# [Solvang, Subbey and Frank (2018)](mar_rpc.py) share out the swings among predators, food and climate. We lack their
# series of herring, krill and temperature, so their findings about the sea are beyond our power to contradict.

# %%
show.account("mar_rpc")

# %% [markdown]
# ## How to read a verdict
#
# | Verdict | Means |
# |---|---|
# | Reproduced | The number comes out, within a tolerance that the paper's rounding or wording implies. Or the conclusion passes the test stated beside it |
# | Differs | The paper's own arithmetic fails, or our interval or test excludes its value, on its own kind of data |
# | Inconclusive | The data fit both the claim and its opposite. Or only a stand-in series disagrees, or our own guess at something that the paper does not print |
# | Not checked | We have no means, or the run used other data or settings than the paper's |
#
# The tests are ours, and we have [measured how often each errs](calibration.py). A claim with a direction gets a
# one-sided test, and tests that are searched together are corrected together. Code derives every verdict, and the build saves
# them all in `results/claims.csv`.

# %%
show.reasons()

# %% [markdown]
# ## Misprints and ambiguities
#
# We worked from text copies of the papers, without their figures, and from a manuscript version of the nutation paper.
# So our figures follow the captions and the text, and a few of these faults may be the copies' and not the authors'.

# %%
show.misprints()

# %% [markdown]
# ## Every claim
#
# Each links to the section that computes it, and its evidence to the code that judges it. The figures and tables that
# it names are its paper's. Choose a verdict or a reason to see only those.

# %%
show.filter()

# %% [markdown]
# ### The delay paper

# %%
show.paper("dde_delay")

# %% [markdown]
# ### The crowding paper

# %%
show.paper("ode_crowding")

# %% [markdown]
# ### The nutation paper

# %%
show.paper("nutation_cycles")

# %% [markdown]
# ### The maturation paper

# %%
show.paper("maturation_markov")

# %% [markdown]
# ### The causality paper

# %%
show.paper("mar_rpc")
