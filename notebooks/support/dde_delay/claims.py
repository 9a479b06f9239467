"""The statements of Frank, Subbey, Kobras and Gjøsæter (2021), judged by the chapter's results."""

from collections.abc import Mapping
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from capelin_lib import cycles
from capelin_lib import predator_prey as pp
from capelin_lib.claims import Claims, rounding_error
from capelin_lib.likelihood import CUTOFF, Profile
from capelin_lib.page import listed, number, p_value, spans
from support.dde_delay.drawing import WEEKS
from support.predator_prey.claims import quality_of_fit
from support.predator_prey.inputs import Fits, Study


def record(
    claims: Claims,
    study: Study,
    refits: Fits,
    prey: Mapping[str, pd.Series],
    agreement: Mapping[str, cycles.Correlation],
    profiles: Mapping[str, Profile],
) -> None:
    if not study.sea:
        return
    claims.section("The data")
    collapses(claims, study.sea.total_biomass)
    claims.section("The delay windows")
    for label, row in study.table1.to_dict("index").items():
        critical_delay(claims, row, study.printed[label])
        window(claims, row, study.printed[label])
    claims.section("Is the bifurcation real?")
    theorem_1(claims, study)
    theorem_2(claims, study.printed["Age 3"].rates)
    claims.section("Rates and critical delays")
    quality_of_fit(claims, study.printed, refits)
    age_2_start(claims)
    claims.section("Does the inferred prey look real?")
    inflow(claims, agreement)
    bottom_up(claims, prey, study.sea.zooplankton)
    claims.section("Do the data determine the delay?")
    delays(claims, profiles)


def collapses(claims: Claims, total: pd.Series) -> None:
    years = spans(total.index[(total < 1) & (total.index <= 2013)])
    claims.conclusion(
        "collapses",
        "Up to 2013 the stock collapsed in 1985–1989, 1993–1997 and 2003–2006.",
        test="Those are the years with total biomass under 1 Mt.",
        holds=years == "1985–1989, 1993–1997 and 2003–2006",
        computed=years,
        data="survey",
    )


def critical_delay(claims: Claims, row: Mapping[str, float], fit: pp.Fit) -> None:
    decimals = dict.fromkeys("abcdeh", 4) | ({"c": 3, "d": 3} if row["age"] == 1 else {})
    slack = rounding_error(lambda **rates: pp.critical_delay(pp.Rates(**rates)), asdict(fit.rates), decimals)
    claims.number(
        f"critical_delay_{row['age']}",
        f"The critical delay at age {row['age']}, in years (Table 1).",
        published=row["critical_delay"],
        computed=pp.critical_delay(fit.rates),
        tolerance=slack + 0.00005,
        reason="the rounding of the printed rates, carried through, and of the result",
        data="printed",
    )


def window(claims: Claims, row: Mapping[str, float], fit: pp.Fit) -> None:
    ends = {"starts": (row["window_from"], fit.delay), "ends": (row["window_to"], pp.critical_delay(fit.rates))}
    for end, (published, years) in ends.items():
        claims.number(
            f"window_{end}_{row['age']}",
            f"The week at which the window of age {row['age']} {end}.",
            published=published,
            computed=years * WEEKS,
            tolerance=0.5,
            reason="printed in whole weeks",
            data="printed",
            if_differs="The text's windows are mostly multiples of four weeks, and the paper does not say how it "
            "rounded.",
        )


def theorem_1(claims: Claims, study: Study) -> None:
    met, growth, speeds = 0, [], []
    for label, fit in study.printed.items():
        conditions = pp.conditions(fit.rates)
        met += conditions["C1"] and conditions["C2"]
        delays = fit.delay, pp.critical_delay(fit.rates), study.table1.beyond[label]
        growth.append([pp.characteristic_roots(fit.rates, tau)[0].real for tau in delays])
        speeds += list(pp.critical_delays(fit.rates).speed)
    fitted, critical, beyond = np.transpose(growth)
    claims.conclusion(
        "theorem_1_applies",
        "The fitted systems meet C1 and C2, so Theorem 1 applies.",
        test="Both conditions hold at all three ages.",
        holds=met == 3,
        computed=f"They hold at {met} of 3 ages.",
        data="printed",
    )
    claims.conclusion(
        "hopf",
        "The equilibrium is stable at the fitted delay, and loses stability at τ* (Theorem 1, Figure 3).",
        test="At each age the rightmost root is negative at τ°, zero at τ* and positive at τ†.",
        holds=fitted.max() < 0 and abs(critical).max() < 1e-8 and beyond.min() > 0,
        computed=f"Real parts up to {number(fitted.max(), 2)} at τ°, and from {number(beyond.min(), 2)} at τ†.",
        data="printed",
    )
    claims.conclusion(
        "crossing",
        "Roots cross the imaginary axis from left to right (Lemma 1).",
        test="The real part rises with τ at the first three crossings of each age.",
        holds=min(speeds) > 0,
        computed=f"{sum(speed > 0 for speed in speeds)} of {len(speeds)} crossings.",
        data="printed",
    )


def theorem_2(claims: Claims, rates: pp.Rates) -> None:
    unstable = replace(rates, h=-0.2)  # any rates that meet C3 would do
    (xx, xy), (yx, yy) = pp.jacobian(unstable)
    first = pp.critical_delays(unstable).iloc[0]
    by_arccos = np.arccos((first.frequency**2 - xx * yy) / (-xy * yx)) / first.frequency
    claims.conclusion(
        "theorem_2",
        "Under C3 too, roots reach the imaginary axis at the delays of equation 13 (Theorem 2).",
        test="Equation 13 gives the first crossing for the age-3 rates with h = −0.2, which meet C3.",
        holds=bool(np.isclose(by_arccos, first.delay)),
        computed=f"It gives {by_arccos:.2f} years; the crossing is at {first.delay:.2f}.",
        data="printed",
        if_differs="The arccosine loses the sign of the sine. None of the paper's results rests on this theorem.",
    )


def age_2_start(claims: Claims) -> None:
    claims.not_checked(
        "age_2_start",
        "The optimiser fails at age 2 unless 1989 is included.",
        data="survey",
        why="That depends on starting values that the paper does not give.",
    )


def inflow(claims: Claims, agreement: Mapping[str, cycles.Correlation]) -> None:
    oldest = agreement["Age 3"]
    claims.conclusion(
        "inflow",
        "The modelled prey of age 3 moves in step with Atlantic inflow (Figure 2c).",
        test="A positive correlation with p < 0.05, allowing for autocorrelation.",
        holds=oldest.r > 0 and oldest.p < 0.05,
        computed=f"r = {oldest.r:.2f}, {p_value(oldest.p)}.",
        data="stand-in",
        note="Temperature stands in for volume flux.",
    )
    claims.conclusion(
        "inflow_by_age",
        "The match with inflow is weaker at ages 1 and 2 (Figure A.1).",
        test="Age 3 has the highest correlation.",
        holds=oldest.r == max(found.r for found in agreement.values()),
        computed=f"r is {listed(f'{found.r:.2f}' for found in agreement.values())} at ages 1–3.",
        data="stand-in",
        note="Temperature stands in for volume flux.",
    )


def bottom_up(claims: Claims, prey: Mapping[str, pd.Series], zooplankton: pd.Series) -> None:
    matches = [cycles.correlation(values, zooplankton) for values in prey.values()]
    claims.conclusion(
        "bottom_up",
        "Food regulates the biomass of capelin from age 1 on.",
        test="At every age the modelled prey correlates positively with measured zooplankton, p < 0.05.",
        holds=all(found.r > 0 and found.p < 0.05 for found in matches),
        computed=f"r is {listed(f'{found.r:.2f} ({p_value(found.p)})' for found in matches)} at ages 1–3.",
        data="stand-in",
        note="Autumn mesozooplankton stands in for the prey, which the paper leaves unnamed.",
    )


def delays(claims: Claims, profiles: Mapping[str, Profile]) -> None:
    without = [found.deviance[0.0] for found in profiles.values()]
    claims.conclusion(
        "match_mismatch",
        "The fitted delays are evidence for the match–mismatch hypothesis.",
        test="A model without delay is rejected (deviance over 3.84) at one age or more.",
        holds=max(without) > CUTOFF,
        computed=f"The deviance is {listed(f'{value:.2f}' for value in without)} at ages 1–3.",
        data="survey",
        if_differs="This does not show that there is no delay, only that these series do not reveal one.",
    )
    lows, highs = zip(*(found.interval for found in profiles.values()), strict=True)
    claims.conclusion(
        "delay_by_age",
        "The delay differs between ages.",
        test="Two of the ages have 95% intervals that do not overlap.",
        holds=max(lows) > min(highs),
        computed=f"In years: {'; '.join(found.describe() for found in profiles.values())}.",
        data="survey",
    )
