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
from support import limits
from support.calibration import rate
from support.maturation_markov import chain_claims
from support.maturation_markov.chain_claims import CHAPTER
from support.maturation_markov.drawing import SYMBOLS
from support.maturation_markov.inputs import PRINTED, States, Study, Tables

LANDINGS = "Years of low landings stand in for the paper's list of closed years."
LOOSE = "Many values fit the closed years about equally well, so the comparison says little."


def record_yearly(claims: Claims, study: Study, smoothed: Tables, elbows: States) -> None:
    if study.printed:
        claims.section("One ogive a year")
        pooled_likelihood(claims, study)
        table_1(claims, misses(study, study.printed[PRINTED]))
        spikes(claims, study.printed[PRINTED].p1, study.size)
        trends(claims, smoothed[PRINTED], study.size)
        claims.section("From ogives to states")
        elbow(claims, elbows[PRINTED])


def record_chain(
    claims: Claims,
    study: Study,
    states: States,
    marks: Mapping[str, cycles.Correlation],
    passes: Mapping[str, float],
    memory: Mapping[str, float],
    long_run: States,
    passage: Tables,
) -> None:
    if study.printed and states[PRINTED].nunique() == 3:
        claims.section("From ogives to states")
        chain_claims.state_names(claims, states[PRINTED], study.size, marks[PRINTED])
        claims.section("The chain")
        chain_claims.markov_test(claims, passes[PRINTED])
        chain_claims.memory(claims, states[PRINTED], memory[PRINTED])
        chain_claims.stationary(claims, long_run[PRINTED])
        chain_claims.passage_times(claims, passage[PRINTED]["steep"])


def record_regimes(
    claims: Claims, study: Study, pooled: Mapping[str, Fit], p: Mapping[str, float], ratio_curve: Callable
) -> None:
    if study.printed and pooled:
        table2 = study.printed_pooled[PRINTED]
        claims.section("Closed and open years")
        pooled_estimates(claims, table2, pooled, study.bounds)
        averages(claims, study.printed[PRINTED], table2)
        when_fished(claims, pooled, p, study.bounds)
        ratio(claims, table2, ratio_curve)


def record_firmness(
    claims: Claims,
    study: Study,
    draws: pd.DataFrame,
    fits: Mapping[str, Fit],
    p: float,
    p_shorter: float,
    spells: pd.DataFrame,
) -> None:
    if study.printed:
        claims.section("The ridge")
        standard_deviations(claims, spread(draws), study.printed[PRINTED].p2_sd.max())
        claims.section("Pooling the years")
        means = study.printed[PRINTED].groupby(study.level).mean()
        steeper_when_low(claims, list(fits.values()), p, means.p1, study.wide_bounds)
        shorter_when_low(claims, list(fits.values())[-1], p_shorter, means.p2, study.wide_bounds)
        why = "They are in a supplement that we do not have."
        claims.not_checked("age_2", "Age 2 gives comparable results.", why=why, data="survey")
        if ("steep", "steep") in spells.index:
            claims.section("What can one short chain tell?")
            chain_claims.episodes(claims, *spells.loc["steep"].loc["steep"])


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


def misses(study: Study, table1: pd.DataFrame) -> pd.Series:
    """By year, whether Table 1 misses the next survey by more than the rounding of both."""
    cohorts = study.follow(3, table1.index)
    years = cohorts.observed.index
    printed = {p: table1[p][years].to_numpy() for p in SYMBOLS}
    predicted = cohorts.predict(**printed)
    nudged = [printed | {p: printed[p] + half_digit(printed[p])} for p in SYMBOLS]
    slack = sum(abs(cohorts.predict(**values) - predicted) for values in nudged)
    return abs(predicted - cohorts.observed) > slack + 0.005


def table_1(claims: Claims, off: pd.Series) -> None:
    claims.conclusion(
        "table_1",
        "The estimates of Table 1 fit the survey.",
        test="In at least nine years out of ten they predict the next survey, within the rounding of both.",
        holds=bool(off.mean() <= 0.1),
        computed=f"They do in {(~off).sum()} of {len(off)} years.",
        data="survey",
        note=f"They miss in {spans(off.index[off])}. The fit needs a floor far below the 0.5 of equation 9.",
        guess="the floor that its fits used",
    )


def spikes(claims: Claims, p1: pd.Series, size: pd.Series) -> None:
    spike = ((p1 > 0.6) & (p1.shift(fill_value=0) <= 0.6)).cumsum()[p1 > 0.6]
    lowest = size.groupby(spike).min()
    statement = "The number of spikes in which p₁ passes 0.6 (Figure 3)."
    claims.number(
        "spikes", statement, published=4, computed=len(lowest), tolerance=0, reason="a count", data="printed"
    )
    claims.conclusion(
        "spikes_when_low",
        "The spikes of p₁ come when the stock is low (Figure 4a).",
        test="Each takes in a year under 1 Mt.",
        holds=bool((lowest < 1).all()),
        computed=f"That is so for {tally((lowest < 1).sum(), len(lowest))}, and for "
        f"{tally((size[spike.index] < 1).sum(), len(spike))} years in them.",
        data="survey",
        note="This describes Table 1, and is not a test against chance.",
    )


def trends(claims: Claims, smoothed: pd.DataFrame, size: pd.Series) -> None:
    for key, statement, series, sign in [
        ("p1_inverse", "p₁ moves against biomass (Figure 4a).", smoothed.p1, -1),
        ("p2_synchronous", "p₂ moves with biomass (Figure 4b).", smoothed.p2, 1),
        ("p3_inverse", "p₃ moves against biomass in 1972–1990 (Figure 4c).", smoothed.p3.loc[1972:1990], -1),
        ("p3_synchronous", "p₃ moves with biomass in 1990–2018 (Figure 4c).", smoothed.p3.loc[1990:2018], 1),
    ]:
        found = cycles.correlation(series, size)
        worth = f"These {found.years} smoothed years are worth about {found.effective_years:.0f} independent ones."
        claims.test(
            key,
            statement,
            test="Table 1's three-year means correlate that way: one-sided p < 0.05, allowing for autocorrelation.",
            p=found.one_sided(sign),
            p_against=found.one_sided(-sign),
            computed=f"r = {number(found.r, 2)}, {p_value(found.one_sided(sign))}.",
            data="survey",
            note="The test does not allow for the break at 1990 being chosen by eye." if "p3" in key else "",
            if_differs=worth,
        )


def elbow(claims: Claims, curve: pd.Series) -> None:
    bend = int(curve.diff().diff().shift(-1).idxmax())
    statement = "The number of clusters at the elbow (Figure 5)."
    judge = partial(claims.number, tolerance=0, reason="a count", data="printed", guess="a rule for the elbow")
    judge("elbow", statement, published=3, computed=bend, note="We take it to be where the curve bends most.")


def against(first: float, second: float, places: int, unit: str = "") -> str:
    """Two estimates side by side, if there are two."""
    return (
        "No estimates"
        if np.isnan([first, second]).any()
        else f"{first:.{places}f} against {second:.{places}f}{unit}"
    )


def pooled_estimates(
    claims: Claims, table2: pd.DataFrame, pooled: Mapping[str, Fit], bounds: limits.Limits
) -> None:
    for kind in "moratorium", "fishery":
        for p, symbol in SYMBOLS.items():
            id, statement = f"{kind}_{p}", f"The pooled {symbol} in {kind} years (Table 2)."
            if limits.at_limit(pooled[kind].estimates, bounds):
                claims.conclusion(
                    id,
                    statement,
                    test=f"Our estimate rounds to the printed {table2[p][kind]:g}.",
                    holds=False,
                    contradicted=False,
                    computed="No estimate: the fit ends on one of the paper's bounds.",
                    data="stand-in",
                    note=LANDINGS,
                )
                continue
            claims.number(
                id,
                statement,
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
        if_differs="The gap is small, and no conclusion rests on it. Some years may have been left out.",
    )
    apart = (table2.p2 - table2.p2_average).abs().max()
    gap = table2.diff().iloc[-1]
    alike = sum(gap[p] * gap[f"{p}_average"] > 0 for p in SYMBOLS)
    claims.conclusion(
        "pooled_equals_mean",
        "Pooling and averaging give identical results (Table 2).",
        test="Their p₂ agree to within one length class, 0.5 cm. It differs only if they also rank closed and open "
        "years differently.",
        holds=apart <= 0.5,
        contradicted=alike < 3,
        computed=f"They are up to {apart:.1f} cm apart, and rank the years alike in {tally(alike, 3)} parameters.",
        data="printed",
        if_differs="The values are not identical. But the paper prints them side by side, and may mean only that "
        "they lead to the same conclusion.",
        doubt="close call",
    )


def when_fished(
    claims: Claims, pooled: Mapping[str, Fit], p_values: Mapping[str, float], bounds: limits.Limits
) -> None:
    for key, p, statement in [
        ("earlier_when_fished", "p2", "Capelin mature at a shorter length in years with a fishery (Figure 9a)."),
        ("gentler_when_fished", "p1", "Maturation is less intense in years with a fishery (Table 2)."),
    ]:
        closed, fished = (limits.estimates(pooled[kind].estimates, bounds)[p] for kind in ("moratorium", "fishery"))
        claims.test(
            key,
            statement,
            test=f"The pooled {SYMBOLS[p]} is lower then, by a score test with one-sided p < 0.05.",
            p=p_values[p],
            p_against=1 - p_values[p],
            power=rate(CHAPTER, f"regime_{p}_power"),
            computed=f"{against(fished, closed, 2)}, {p_value(p_values[p])}.",
            data="stand-in",
            note=LANDINGS,
            if_differs="" if pooled["moratorium"].table.identified[p] else LOOSE,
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


def spread(draws: pd.DataFrame) -> float:
    """The standard deviation of p₂ among the exact fits to a typical year."""
    return draws.query("exact").groupby("year").p2.std().median()


def standard_deviations(claims: Claims, typical: float, largest: float) -> None:
    claims.conclusion(
        "standard_deviations",
        "The standard deviations of Table 1 measure the uncertainty of the estimates.",
        test="Exact fits to one year spread no more than ten times the largest printed deviation of p₂.",
        holds=typical <= 10 * largest,
        computed=f"They spread by {typical:.1f} cm; the largest printed is {largest:.4f} cm.",
        data="survey",
        if_differs="Each fit has four parameters and one observation, so very different values fit it exactly.",
    )


def steeper_when_low(claims: Claims, fits: list[Fit], p: float, table1: pd.Series, bounds: limits.Limits) -> None:
    slopes = [limits.estimates(fit.estimates, bounds)[["p1[low]", "p1[high]"]].tolist() for fit in fits]
    leaning = tally(sum(low > high for low, high in slopes), sum(not np.isnan(low) for low, _ in slopes))
    low, high = slopes[-1]
    claims.test(
        "steeper_when_low",
        "Maturation is more intense when the stock is low.",
        test="With ages pooled, p₁ is higher in years under 1 Mt, by a score test with one-sided p < 0.05.",
        p=p,
        p_against=1 - p,
        power=rate(CHAPTER, "slope_power"),
        computed=f"{against(low, high, 2)}, {p_value(p)}.",
        data="survey",
        note=f"Table 1's own means are {table1['low']:.2f} and {table1['high']:.2f}.",
        if_differs=f"Our estimate leans the paper's way in {leaning} ways of pooling the ages that give one.",
    )


def shorter_when_low(claims: Claims, fit: Fit, p: float, table1: pd.Series, bounds: limits.Limits) -> None:
    low, high = limits.estimates(fit.estimates, bounds)[["p2[low]", "p2[high]"]]
    claims.test(
        "shorter_when_low",
        "Capelin mature at a shorter length when the stock is low (abstract).",
        test="With ages pooled, p₂ is lower in years under 1 Mt, by a score test with one-sided p < 0.05.",
        p=p,
        p_against=1 - p,
        power=rate(CHAPTER, "length_power"),
        computed=f"{against(low, high, 1, ' cm')}, {p_value(p)}.",
        data="survey",
        note=f"Table 1's own means are {table1['low']:.1f} and {table1['high']:.1f} cm.",
        if_differs="Its collapse years do have a low p₂, but Table 2 has the greater length in the closed years.",
    )
