"""The statements of Subbey, Frank and Kobras (2020), judged by the chapter's results."""

from collections.abc import Mapping
from dataclasses import asdict, replace

import pandas as pd

from capelin_lib import predator_prey as pp
from capelin_lib.claims import Claims, rounding_error
from capelin_lib.cycles import Correlation
from capelin_lib.likelihood import CUTOFF
from capelin_lib.page import listed, number, p_value
from support.ode_crowding.figures import TWO_RATES, behaviour, printed_thresholds
from support.predator_prey.claims import quality_of_fit
from support.predator_prey.inputs import Fits, Study

LEMMAS = {
    "Lemma 1": "The equilibrium is stable under C1 and C2, and unstable under C1 and C3",
    "Lemma 2": "Stability is never lost while e and h are both positive",
    "Lemma 3": "With one crowding rate negative, a complex pair of roots crosses at the other's threshold",
}


def record(
    claims: Claims,
    study: Study,
    *,
    refits: Fits,
    weight: tuple[Mapping[str, Correlation], Mapping[str, Correlation]],
    gain: pd.DataFrame,
    trials: Mapping[str, list[bool]],
    other_sign: Mapping[tuple[str, str], float],
    without: Mapping[str, float],
    drifts: Mapping[str, pd.Series],
) -> None:
    if not study.printed:
        return
    claims.section("Rates and thresholds")
    thresholds(claims, study)
    quality_of_fit(claims, study.printed, refits)
    claims.section("Crossing the thresholds")
    stabilising(claims, study)
    one_rate_only(claims, study.printed)
    claims.section("Prey against mean weight")
    prey_follows_weight(claims, *weight)
    claims.section("Why age 3 might match best")
    weight_gain(claims, gain)
    claims.section("The three lemmas")
    lemmas(claims, trials)
    claims.section("Do the data fix the signs?")
    crowding_matters(claims, without)
    signs(claims, refits, other_sign)
    claims.section("A limit cycle, or a centre?")
    limit_cycle(claims, drifts["Age 3"])


def thresholds(claims: Claims, study: Study) -> None:
    for age, rate, _, published, computed in printed_thresholds(study).itertuples(index=False):
        slack = rounding_error(
            lambda rate=rate, **rates: pp.crowding_thresholds(pp.Rates(**rates))[rate],
            asdict(study.printed[f"Age {age}"].rates),
            dict.fromkeys("abcdeh", 4),
        )
        claims.number(
            f"{rate}_threshold_{age}",
            f"The threshold {rate}* at age {age} (Table 1).",
            published=published,
            computed=computed,
            tolerance=slack + 0.00005,
            reason="the rounding of the printed rates, carried through, and of the result",
            data="printed",
        )


def stabilising(claims: Claims, study: Study) -> None:
    rates = study.printed["Age 3"].rates
    for rate in "he":
        raised = replace(rates, **{rate: study.table1.loc["Age 3", f"{rate}_beyond"]})
        claims.conclusion(
            f"{rate}_stabilises",
            f"At age 3 the fitted system is unstable, and raising {rate} past {rate}* makes it stable.",
            test=f"The eigenvalues say so, at the printed {rate} and at {rate}†.",
            holds=(behaviour(rates), behaviour(raised)) == ("unstable", "stable"),
            computed=f"It is {behaviour(rates)}, then {behaviour(raised)}.",
            data="printed",
        )


def one_rate_only(claims: Claims, printed: Fits) -> None:
    other_h = pp.crowding_thresholds(printed["Age 1"].rates)["h"]
    other_e = pp.crowding_thresholds(printed["Age 2"].rates)["e"]
    claims.conclusion(
        "one_rate_only",
        "At age 1 the bifurcation comes from e, and at age 2 solely from h.",
        test="The other rate has no positive threshold, which is what Lemma 3 asks for.",
        holds=max(other_h, other_e) <= 0,
        computed=f"Age 1 has h* = {number(other_h)}, and age 2 has e* = {number(other_e)}.",
        data="printed",
        note="The trace also vanishes at a negative threshold, which the paper does not count.",
    )


def prey_follows_weight(claims: Claims, same: Mapping[str, Correlation], later: Mapping[str, Correlation]) -> None:
    strongest = max(same["Age 3"], later["Age 3"], key=lambda found: found.r)
    claims.conclusion(
        "weight",
        "The modelled prey of age 3 moves in step with mean weight, perhaps with a slight lag (Figure 2c).",
        test="A positive correlation in the same year or the next, with p < 0.025 for having tried both.",
        holds=strongest.r > 0 and strongest.p < 0.025,
        computed=f"r = {strongest.r:.2f}, {p_value(strongest.p)}.",
        data="survey",
        if_differs="Three cycles are too few to tell a correlation of this size from chance.",
    )
    claims.conclusion(
        "weight_by_age",
        "The match with weight is weaker the younger the fish (Figure A.1).",
        test="The correlation in the same year rises from age 1 to 2 to 3.",
        holds=same["Age 1"].r < same["Age 2"].r < same["Age 3"].r,
        computed=f"r is {listed(f'{found.r:.2f}' for found in same.values())}.",
        data="survey",
    )


def weight_gain(claims: Claims, gain: pd.DataFrame) -> None:
    for age, published in (1, 0.68), (3, 0.15):
        claims.number(
            f"weight_gain_{age}",
            f"The share of weight gained from age {age} to {age + 1} (Figure 4).",
            published=published,
            computed=gain[age].median(),
            tolerance=0.025,
            data="survey",
            reason="an approximate reading of a box plot, taken as good to the nearest 5 points",
            if_differs=f"We take the median; the mean is {gain[age].mean():.2f}. The paper gives both 2008 and "
            "2018 as the last year.",
        )


def lemmas(claims: Claims, trials: Mapping[str, list[bool]]) -> None:
    for lemma, held in trials.items():
        claims.conclusion(
            lemma.lower().replace(" ", "_"),
            f"{LEMMAS[lemma]} ({lemma}).",
            test="It holds for every random set of rates that it covers.",
            holds=0 < sum(held) == len(held),
            computed=f"{sum(held)} of {len(held)} cases.",
            data="printed",
        )


def crowding_matters(claims: Claims, without: Mapping[str, float]) -> None:
    claims.conclusion(
        "crowding_matters",
        "Crowding regulates the dynamics.",
        test="A model without crowding is rejected (deviance over 5.99) at one age or more.",
        holds=max(without.values()) > TWO_RATES,
        computed=f"The deviance is {listed(f'{value:.1f}' for value in without.values())} at ages 1–3.",
        data="survey",
        note="The test takes the residuals to be independent, which favours the claim.",
    )


def signs(claims: Claims, refits: Fits, other_sign: Mapping[tuple[str, str], float]) -> None:
    for age, rate in (1, "h"), (2, "e"), (3, "e"), (3, "h"):
        best, deviance = refits[f"Age {age}"].estimates[rate], other_sign[f"Age {age}", rate]
        claims.conclusion(
            f"{rate}_negative_{age}",
            f"At age {age}, {rate} is negative: a crowd helps the {'prey' if rate == 'e' else 'predator'}.",
            test="The best fit is negative, and a positive value is rejected (deviance over 3.84).",
            holds=best < 0 and deviance > CUTOFF,
            computed=f"The best fit is {number(best, 2)}; the other sign has deviance {deviance:.2f}.",
            data="survey",
            if_differs="The data prefer the opposite sign."
            if deviance > CUTOFF
            else "Either sign fits about as well.",
        )


def limit_cycle(claims: Claims, drift: pd.Series) -> None:
    moving = (drift.abs() > 1e-4).sum()
    claims.conclusion(
        "limit_cycle",
        "At h* the system has a limit cycle (Figure 3b).",
        test="Orbits from different starts change size, by over one part in 10,000 in 200 years.",
        holds=moving > 0,
        computed=f"{moving} of 3 do.",
        data="printed",
        if_differs="The orbit is closed, as the paper draws it, but so are all its neighbours: it is a centre.",
    )
