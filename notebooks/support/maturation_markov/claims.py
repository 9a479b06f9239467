"""The statements of Jokar, Subbey and Gjøsæter (2021), judged by the chapter's results."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from capelin_lib import cycles, maturation
from capelin_lib.claims import Claims, rounding_error
from capelin_lib.maturation import Fit
from capelin_lib.page import number, p_value, spans, tally
from support.maturation_markov.drawing import SYMBOLS
from support.maturation_markov.inputs import PRINTED, States, Study, Tables

LANDINGS = "Years of low landings stand in for the paper's list of closed years."


def record_yearly(claims: Claims, study: Study, smoothed: Tables, elbows: States) -> None:
    if study.printed:
        claims.section("One ogive a year")
        pooled_likelihood(claims, study)
        table_1(claims, study, study.printed[PRINTED])
        spikes(claims, study.printed[PRINTED].p1)
        trends(claims, smoothed[PRINTED], study.size)
        claims.section("From ogives to states")
        elbow(claims, elbows[PRINTED])


def record_chain(
    claims: Claims, study: Study, states: States, passes: Mapping[str, int], long_run: States, passage: Tables
) -> None:
    if study.printed and states[PRINTED].nunique() == 3:
        claims.section("The chain")
        state_names(claims, study.size.groupby(states[PRINTED]).mean())
        markov_test(claims, passes[PRINTED])
        stationary(claims, long_run[PRINTED])
        passage_times(claims, passage[PRINTED]["steep"])


def record_regimes(
    claims: Claims, study: Study, pooled: Mapping[str, Fit], p: float, ratio_curve: Callable
) -> None:
    if study.printed and pooled:
        table2 = study.printed_pooled[PRINTED]
        claims.section("Closed and open years")
        pooled_estimates(claims, table2, pooled)
        averages(claims, study.printed[PRINTED], table2)
        earlier_when_fished(claims, pooled, p)
        ratio(claims, table2, ratio_curve)


def record_firmness(claims: Claims, study: Study, draws: pd.DataFrame, fits: Mapping[str, Fit], p: float) -> None:
    if study.printed:
        claims.section("The ridge")
        standard_deviations(claims, draws, study.printed[PRINTED].p2_sd.max())
        claims.section("Slopes that are identified")
        steeper_when_low(claims, list(fits.values()), p)
        age_2(claims)


def half_digit(printed: Any) -> Any:
    """The rounding error of a value that is printed to three digits."""
    return 0.5 * 10 ** (np.floor(np.log10(printed)) - 2)


def pooled_likelihood(claims: Claims, study: Study) -> None:
    claims.number(
        "pooled_likelihood",
        "The negative log-likelihood of the pooled age-2 fit, 1972–2010, that the authors' package publishes.",
        published=148.5777,
        computed=maturation.fit(study.follow(2, range(1972, 2010), floor=5e-5)).negative_log_likelihood,
        tolerance=0.00005,
        reason="printed to four decimals",
        data="survey",
    )


def table_1(claims: Claims, study: Study, table1: pd.DataFrame) -> None:
    cohorts = study.follow(3, table1.index)
    years = cohorts.observed.index
    printed = {p: table1[p][years].to_numpy() for p in SYMBOLS}
    predicted = cohorts.predict(**printed)
    nudged = [printed | {p: printed[p] + half_digit(printed[p])} for p in SYMBOLS]
    slack = sum(abs(cohorts.predict(**values) - predicted) for values in nudged)
    off = years[abs(predicted - cohorts.observed) > slack + 0.005]
    claims.conclusion(
        "table_1",
        "The estimates of Table 1 fit the survey.",
        test="In at least nine years out of ten they predict the next survey, within the rounding of both.",
        holds=len(off) <= 0.1 * len(years),
        computed=f"They do in {len(years) - len(off)} of {len(years)} years.",
        data="survey",
        note=f"The exceptions: {spans(off)}. The fit needs a floor far below the 0.5 of equation 9.",
    )


def spikes(claims: Claims, p1: pd.Series) -> None:
    count = ((p1 > 0.6) & (p1.shift(fill_value=0) <= 0.6)).sum()
    statement = "The number of spikes in which p₁ passes 0.6 (Figure 3)."
    claims.number("spikes", statement, published=4, computed=count, tolerance=0, reason="a count", data="printed")


def trends(claims: Claims, smoothed: pd.DataFrame, size: pd.Series) -> None:
    for key, statement, series, sign in [
        ("p1_inverse", "p₁ moves against biomass (Figure 4a).", smoothed.p1, -1),
        ("p2_synchronous", "p₂ moves with biomass (Figure 4b).", smoothed.p2, 1),
        ("p3_inverse", "p₃ moves against biomass in 1972–1990 (Figure 4c).", smoothed.p3.loc[1972:1990], -1),
        ("p3_synchronous", "p₃ moves with biomass in 1990–2018 (Figure 4c).", smoothed.p3.loc[1990:2018], 1),
    ]:
        found = cycles.correlation(series, size)
        claims.conclusion(
            key,
            statement,
            test="Table 1's three-year means correlate that way with p < 0.05, allowing for autocorrelation.",
            holds=sign * found.r > 0 and found.p < 0.05,
            computed=f"r = {number(found.r, 2)}, {p_value(found.p)}.",
            data="survey",
            if_differs="The sign is the paper's, but chance could give as much." if sign * found.r > 0 else "",
        )


def elbow(claims: Claims, curve: pd.Series) -> None:
    bend = int(curve.diff().diff().shift(-1).idxmax())
    statement = "The number of clusters at the elbow (Figure 5)."
    note = "We take the elbow to be where the curve bends most."
    claims.number(
        "elbow", statement, published=3, computed=bend, tolerance=0, reason="a count", data="printed", note=note
    )


def state_names(claims: Claims, stock: pd.Series) -> None:
    steep, late, early = stock[["steep", "late", "early"]]
    means = f"Mean biomass is {steep:.1f} Mt when steep, {late:.1f} when late and {early:.1f} when early."
    judge = partial(claims.conclusion, computed=means, data="survey")
    statement = "The steep state goes with collapse (Figure 7)."
    note = "That is so for Table 1's own points on the ridges."
    judge(
        "collapse_state",
        statement,
        test="It has the lowest mean biomass.",
        holds=steep < min(late, early),
        note=note,
    )
    statement = "The state with large p₂ marks high biomass, and the third state moderate (Figure 7)."
    judge("high_state", statement, test="The first has the higher mean biomass.", holds=late > early)


def markov_test(claims: Claims, passes: int) -> None:
    claims.number(
        "markov_test",
        "The runs in 100 that do not reject the Markov property.",
        published=99,
        computed=passes,
        tolerance=2,
        reason="two binomial standard deviations, since the test is randomised",
        data="printed",
        note="The test has little power on so short a chain.",
    )


def stationary(claims: Claims, shares: pd.Series) -> None:
    judge = partial(claims.number, tolerance=0.005, reason="printed to two decimals", data="printed")
    note = "The discussion words this as a transition probability. It is the stationary one."
    for state, word, published in ("early", "moderate", 0.48), ("steep", "collapse", 0.17):
        statement = f"The long-run propensity of the {word} state (Figure 8b)."
        judge(f"stationary_{word}", statement, published=published, computed=shares[state], note=note)


def passage_times(claims: Claims, to_steep: pd.Series) -> None:
    judge = partial(claims.number, tolerance=0.5, reason="printed as a whole number", data="printed")
    excuse = "The paper gives one approximate figure for both passages."
    for state, word in ("early", "moderate"), ("late", "high"):
        statement = f"The years from the {word} state to collapse (Figure 8c)."
        judge(f"{word}_to_collapse", statement, published=7, computed=to_steep[state], if_differs=excuse)
    statement = "The years from one collapse to the next (Figure 8c)."
    note = "A collapse year that follows another counts as a return after one year."
    judge("collapse_return", statement, published=6, computed=to_steep["steep"], note=note)


def pooled_estimates(claims: Claims, table2: pd.DataFrame, pooled: Mapping[str, Fit]) -> None:
    for kind in "moratorium", "fishery":
        for p, symbol in SYMBOLS.items():
            claims.number(
                f"{kind}_{p}",
                f"The pooled {symbol} in {kind} years (Table 2).",
                published=table2[p][kind],
                computed=pooled[kind].estimates[p].round(10),
                tolerance=half_digit(table2[p][kind]),
                reason="printed to three digits",
                data="stand-in",
                note=LANDINGS,
                if_differs="" if pooled[kind].table.identified[p] else "The data do not identify this parameter.",
            )


def averages(claims: Claims, table1: pd.DataFrame, table2: pd.DataFrame) -> None:
    mean, (low, high) = table1.p3.mean(), sorted(table2.p3_average)
    claims.conclusion(
        "table_2_means",
        "Table 2's averages are the means of Table 1 over closed and open years.",
        test="The mean of p₃ over all years lies between the two, as it must however the years are split.",
        holds=low - 0.0005 <= mean <= high + 0.0005,
        computed=f"It is {mean:.4f}, against {low:.4f} and {high:.4f}.",
        data="printed",
    )
    apart = (table2.p2 - table2.p2_average).abs().max()
    claims.conclusion(
        "pooled_equals_mean",
        "Pooling and averaging give identical results (Table 2).",
        test="Their p₂ agree to within one length class, 0.5 cm.",
        holds=apart <= 0.5,
        computed=f"They are up to {apart:.1f} cm apart.",
        data="printed",
    )


def earlier_when_fished(claims: Claims, pooled: Mapping[str, Fit], p: float) -> None:
    closed, fished = pooled["moratorium"].estimates["p2"], pooled["fishery"].estimates["p2"]
    claims.conclusion(
        "earlier_when_fished",
        "Capelin mature at a shorter length in years with a fishery (Figure 9a).",
        test="The pooled p₂ is lower then, with p < 0.05.",
        holds=fished < closed and p < 0.05,
        computed=f"{fished:.1f} against {closed:.1f} cm, {p_value(p)}.",
        data="stand-in",
        note=LANDINGS,
    )


def ratio(claims: Claims, table2: pd.DataFrame, ratio_curve: Callable) -> None:
    def fitted(place: int, **values: float) -> float:
        return ratio_curve(**values)[1][place]

    decimals = {"closed_p1": 3, "closed_p2": 1, "open_p1": 3, "open_p2": 1}
    printed = dict(zip(decimals, table2[["p1", "p2"]].to_numpy().flat, strict=True))
    judge = partial(claims.number, reason="the rounding of Table 2, carried through", data="printed")
    for place, key, symbol, published in (0, "alpha", "α", 1.5313), (1, "beta", "β", 13.4701):
        slack = rounding_error(partial(fitted, place), printed, decimals)
        statement = f"The {symbol} of the ratio curve (equation 11)."
        judge(key, statement, published=published, computed=fitted(place, **printed), tolerance=slack)


def standard_deviations(claims: Claims, draws: pd.DataFrame, largest: float) -> None:
    spread = draws.query("exact").groupby("year").p2.std().median()
    claims.conclusion(
        "standard_deviations",
        "The standard deviations of Table 1 measure the uncertainty of the estimates.",
        test="Exact fits to one year spread no more than ten times the largest printed deviation of p₂.",
        holds=spread <= 10 * largest,
        computed=f"They spread by {spread:.1f} cm; the largest printed is {largest:.4f} cm.",
        data="survey",
        if_differs="Each fit has four parameters and one observation.",
    )


def steeper_when_low(claims: Claims, fits: list[Fit], p: float) -> None:
    slopes = [fit.estimates[["p1[low]", "p1[high]"]].tolist() for fit in fits]
    leaning = tally(sum(low > high for low, high in slopes), len(slopes))
    low, high = slopes[-1]
    claims.conclusion(
        "steeper_when_low",
        "Maturation is more intense when the stock is low.",
        test="With ages pooled, p₁ is higher in years under 1 Mt, with p < 0.05.",
        holds=low > high and p < 0.05,
        computed=f"{low:.2f} against {high:.2f}, {p_value(p)}.",
        data="survey",
        if_differs=f"The data cannot tell the two apart. The estimate leans the paper's way in {leaning} ways of "
        "pooling the ages.",
    )


def age_2(claims: Claims) -> None:
    why = "They are in a supplement that we do not have."
    claims.not_checked("age_2", "Age 2 gives comparable results.", why=why, data="survey")
