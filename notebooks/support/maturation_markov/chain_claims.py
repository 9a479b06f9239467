"""What the paper says of its three states and their Markov chain."""

from functools import partial

import pandas as pd

from capelin_lib import cycles, markov
from capelin_lib.claims import Claims
from capelin_lib.page import number, p_value
from support.calibration import rate

CHAPTER = "maturation_markov"
ABOUT = "the paper says “approximately”, so we allow a year"


def state_names(claims: Claims, states: pd.Series, size: pd.Series, steep: cycles.Correlation) -> None:
    mean = size.groupby(states).mean()
    late = cycles.correlation(1.0 * (states[states != "steep"] == "late"), size)
    claims.test(
        "collapse_state",
        "The state with the steepest ogives marks collapse (Figure 7).",
        test="Biomass is lower in its years: one-sided p < 0.05, allowing for autocorrelation.",
        p=steep.one_sided(-1),
        p_against=steep.one_sided(1),
        computed=f"{mean['steep']:.1f} Mt against {size[states.index[states != 'steep']].mean():.1f}, "
        f"{p_value(steep.one_sided(-1))}.",
        data="survey",
        note="This is for Table 1's own points on the ridges.",
    )
    claims.test(
        "high_state",
        "The state with large p₂ marks high biomass, and the third state moderate (Figure 7).",
        test="Biomass is higher in the first: one-sided p < 0.05, allowing for autocorrelation.",
        p=late.one_sided(1),
        p_against=late.one_sided(-1),
        computed=f"{mean['late']:.1f} Mt against {mean['early']:.1f}, {p_value(late.one_sided(1))}.",
        data="survey",
        if_differs=f"The test for the opposite order gives {p_value(late.one_sided(-1))}.",
    )


def markov_test(claims: Claims, passes: float) -> None:
    claims.number(
        "markov_test",
        "The runs in 100 that do not reject the Markov property.",
        published=99,
        computed=passes,
        tolerance=2 * (passes * (1 - passes / 100)) ** 0.5,
        reason="two binomial standard deviations of 100 runs at our rate, since the test is randomised",
        data="printed",
        guess="the test's settings outside its supplement",
    )
    claims.conclusion(
        "markov_property",
        "The states form a Markov chain: nothing before last year matters.",
        test="Nearly every run rejecting would refute it. Passing cannot prove it.",
        holds=False,
        contradicted=passes < 5,
        computed=f"{passes:.0f} runs in 100 pass.",
        data="printed",
        note="The paper's evidence is that the test does not reject. But when four years in ten copy the state "
        f"of two years before, it notices in only {rate(CHAPTER, 'markov_power'):.0%} of our calibration's chains.",
    )


def memory(claims: Claims, states: pd.Series, p: float) -> None:
    claims.test(
        "memory",
        "A year's state depends on the state before it (section 2.5).",
        test="The rows of the transition matrix differ, by a χ² test with p < 0.05.",
        p=p,
        power=rate(CHAPTER, "memory_power"),
        computed=f"{p_value(p)}.",
        data="printed",
        if_differs="The states cannot be told from independent draws.",
    )
    stays, moderate = markov.memory_test(states, state="early"), states == "early"
    share = moderate.iloc[1:].groupby(moderate.shift(fill_value=False)).mean().to_dict()
    claims.test(
        "moderate_persists",
        "The moderate state persists once it has begun (Figure 7).",
        test="It follows itself more often than it follows the others, with one-sided p < 0.05.",
        p=stays,
        p_against=1 - stays,
        power=rate(CHAPTER, "persistence_power"),
        computed=f"{share[True]:.0%} of the time against {share[False]:.0%}, {p_value(stays)}.",
        data="printed",
        if_differs="It is the commonest state, and would come in runs by chance too.",
    )


def stationary(claims: Claims, shares: pd.Series) -> None:
    judge = partial(claims.number, tolerance=0.005, reason="printed to two decimals", data="printed")
    note = "We read the paper's propensity to move into a state as the share of time spent there in the long run."
    for state, word, published in ("early", "moderate", 0.48), ("steep", "collapse", 0.17):
        statement = f"The long-run propensity of the {word} state (Figure 8b)."
        judge(f"stationary_{word}", statement, published=published, computed=shares[state], note=note)


def passage_times(claims: Claims, to_steep: pd.Series) -> None:
    judge = partial(claims.number, tolerance=1, reason=ABOUT, data="printed")
    for state, word in ("early", "moderate"), ("late", "high"):
        statement = f"The years from the {word} state to collapse (Figure 8c)."
        judge(f"{word}_to_collapse", statement, published=7, computed=to_steep[state])
    statement = "The mean return time of the collapse state, in years (Figure 8c)."
    note = "A collapse year that follows another counts as a return after one year."
    judge("collapse_year_return", statement, published=6, computed=to_steep["steep"], note=note)


def episodes(claims: Claims, apart: float, low: float, high: float) -> None:
    claims.number(
        "collapse_return",
        "The years from one episode of collapse to the next, which the paper links to the 6.2-year cycle.",
        published=6,
        computed=apart,
        interval=(low, high),
        tolerance=1,
        reason=ABOUT,
        data="printed",
        if_differs="The paper's figure counts successive years of one collapse as returns. From start to start its "
        f"chain gives {number(apart, 2)} years, and the episodes that it lists begin 8 and 10 years apart. "
        "Read as the gap from the end of one to the start of the next, it fits better: those are 4 and 6 years.",
    )
