"""The statements of Solvang, Subbey and Frank (2018), judged by the chapter's results."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

from capelin_lib.claims import Claims
from capelin_lib.page import listed, p_value
from support.mar_rpc.inputs import Arrays, Models, Study, Tables
from support.mar_rpc.model_claims import Judge


def from_print(
    claims: Claims, study: Study, f: np.ndarray, worked: np.ndarray, retested: pd.DataFrame, counts: pd.DataFrame
) -> None:
    """The claims that need no survey data."""
    if study.origin != "own":
        worked_example(claims, f, worked[:, 0, 1], worked[:, 1, 0])
        correlated_pairs(claims, study, retested)
        direction(claims, counts)


def from_survey(
    claims: Claims,
    study: Study,
    criteria: Tables,
    models: Models,
    pairs: pd.DataFrame,
    shares: Arrays,
    refits: Arrays,
    logged: Arrays,
    links: pd.DataFrame,
) -> None:
    """The claims that need the paper's covariates, or their stand-ins."""
    if study.origin != "own" and study.paper_settings:
        judge = Judge(claims, study, shares, refits)
        judge.orders(criteria)
        judge.kendall(pairs)
        judge.own_share()
        judge.other_shares()
        judge.herring_at_16_years(models[judge.panel, "Age 1"])
        judge.significance(links)
        judge.no_transform(logged)


def worked_example(claims: Claims, f: np.ndarray, down: np.ndarray, up: np.ndarray) -> None:
    claims.section("The method")
    number = partial(claims.number, reason="the last printed digit", data="printed")
    peak = "The period at which {}'s share in {} peaks, in years"
    for key, claim, published, computed, tolerance in [
        ("down_period", peak.format("cod", "capelin"), 16, 1 / f[down.argmax()], 0.5),
        ("down_share", "Cod's share in capelin at 16 years", 0.2, np.interp(1 / 16, f, down), 0.05),
        ("up_period", peak.format("capelin", "cod"), 8, 1 / f[up.argmax()], 0.5),
    ]:
        claim += " (worked example, Figure 2)."
        number(f"example_{key}", claim, published=published, computed=computed, tolerance=tolerance)
    claims.conclusion(
        "example_total",
        "In the worked example, capelin contributes more to cod than cod to capelin.",
        test="Its share is larger, averaged over frequencies.",
        holds=up.mean() > down.mean(),
        computed=f"{up.mean():.0%} against {down.mean():.0%}.",
        data="printed",
    )


def correlated_pairs(claims: Claims, study: Study, retested: pd.DataFrame) -> None:
    claims.section("The paper's test, read both ways")
    table, order = study.table3, study.table2.idxmin()
    freedom = np.array([44 - order[f"Age {age}"] - 2 for age in table.index])
    gap = abs(stats.t.sf(table.rho * np.sqrt(freedom / (1 - table.rho**2)), freedom) - table.p).max()
    flagged = retested.allowing < 0.05
    per_age, least = flagged.groupby("age").sum(), retested.corrected.min()
    claims.number(
        "significant_pairs",
        "The residual correlations that are significant at 5% (Table 3).",
        published=3,
        computed=(retested.both <= 0.05).sum(),
        tolerance=0,
        reason="a count",
        data="printed",
        if_differs=f"The printed p-values are one-sided: they match such a test to within {gap:.3f}. We count both "
        f"signs, which puts {(retested.both == 0.05).sum()} pair right on the line. Allowing for the fit leaves "
        f"{flagged.sum()}, but not the same ones: the paper calls the strongest, ρ = −{-table.rho.min():.2f}, "
        "insignificant. Its conclusion need not fall with the count.",
    )
    claims.conclusion(
        "uncorrelated_noise",
        "The surprises are uncorrelated enough for the method.",
        test="The paper's own, at most one significant pair at each age, but two-sided and allowing for the fit. "
        "To contradict it, a pair must stay significant once we correct for the number of pairs.",
        holds=per_age.max() <= 1,
        contradicted=least < 0.05,
        computed=f"Ages 1–4 have {listed(per_age)}. Corrected, the strongest has {p_value(least)}.",
        data="printed",
        if_differs=f"That is {flagged.sum()} of {len(table)} pairs, where chance gives {0.05 * len(table):.0f}. "
        f"Correlations of up to {table.rho.abs().max():.2f} in size may be chance, or may be real.",
    )


def better_than_a_coin(right: int) -> float:
    """The one-sided p-value for so many right answers in 100."""
    return stats.binom.sf(right - 1, 100, 0.5)


def direction(claims: Claims, counts: pd.DataFrame) -> None:
    claims.section("Can the method find a direction in so few years?")
    exact, blurred = counts.larger["Exact", "0.3"], counts.larger["Blurred", "0.3"]
    p = better_than_a_coin(exact)
    claims.test(
        "direction",
        "The method can tell A → B from B → A.",
        test="With a simulated coupling of 0.3, the larger share is the true one more often than a coin would be.",
        p=p,
        computed=f"{exact} times in 100 ({p_value(p)}), and {blurred} with a blurred driver.",
        data="printed",
        note="This is a simulation of the method, with no survey data.",
        guess="a strength of coupling",
    )
