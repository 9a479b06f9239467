# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How far can our tests be trusted?
#
# A test that is said to be "at the 5% level" should cry wolf one time in twenty. The formulas that promise this assume
# long records and well-behaved noise, and a fish stock offers neither. So we put each test that a claim or a headline
# rests on to an experiment of its own. **Everything on this page is measured on simulated data.**
#
# ## The method
#
# We simulate data for which we know the truth, as long and as noisy as the real series. Then we call the very function
# that the chapter calls, and count. The tables give the number of runs, which is smallest for the costliest tests.
#
# | Measure | What is true | What we count | What we ask |
# |---|---|---|---|
# | False alarms | There is no effect | The test finds one, at a nominal 5% | 2% to 8% |
# | Coverage | A parameter has a known value | Its 95% interval holds that value | 92% or more |
# | Power | There is an effect, of the paper's size | The test finds it | Nothing: but if it is low, a failed test says little |
# | Right, wrong or no cause | A collapse has a known cause | What the answer on a reader's stock names | A wrong cause in under 5% |
#
# Each rate has an error of its own, which the figure shows. The tests of predator and prey are costly, so here they
# simulate 19 stocks for each p-value, where a chapter simulates up to 400. That keeps their level, and loses a little
# power. This page shows recorded rates. They hold for series like those described, and a stock of another kind may
# behave otherwise. `make calibrate` repeats all the experiments. It takes their noise from the real survey, which
# `make book DATA=survey` fetches.

# %% tags=["remove-cell"]
from capelin_lib import find_support
from capelin_lib.page import Page

find_support()  # the folder `support` reads the recorded rates, and draws
from support.calibration import figures

# %% tags=["parameters", "remove-cell"]
# This page has no parameters.

# %% tags=["remove-cell"]
show = figures.Show(Page("calibration", origin="survey", numbered=True))

# %%
show.overview()

# %% [markdown]
# ## Every test
#
# A row marked *for comparison* is a test that we show but do not rely on, such as a textbook rule that fails here.
# One such row is a limit of our own test of a wave: it raises too many false alarms if a stock's rhythm is almost as
# regular as a wave, and has the very period that is tested.
# Some claims have no row, because they only describe the record or check a paper's arithmetic: the years of a peak,
# say, or how closely a curve fits. They involve no p-value or interval, and their rule is stated beside them.

# %%
show.tables()

# %% [markdown]
# ## Does the seed matter?
#
# Many of our tests draw random numbers, and a verdict must not depend on which. A simulated p-value that lies within
# three standard errors of 5% decides nothing, and its claim is inconclusive. To check that this is enough, `make seeds`
# reruns each paper's chapter from many seeds.

# %%
show.seeds()
