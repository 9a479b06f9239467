"""The statements of Solvang, Subbey and Frank (2018), judged by the chapter's results.

The long panel judges a claim, as it has the paper's years. Only the recent one has young herring and plankton.
"""

from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

from capelin_lib import mar
from capelin_lib.claims import Claims
from capelin_lib.page import listed, p_value
from support.mar_rpc.inputs import LONG, RECENT, Arrays, Models, Study, Tables


def from_print(
    claims: Claims, study: Study, f: np.ndarray, worked: np.ndarray, two_sided: pd.Series, counts: pd.DataFrame
) -> None:
    """The claims that need no survey data."""
    if study.origin != "own":
        worked_example(claims, f, worked[:, 0, 1], worked[:, 1, 0])
        correlated_pairs(claims, study, two_sided)
        direction(claims, counts)


def from_survey(
    claims: Claims,
    study: Study,
    criteria: Tables,
    models: Models,
    pairs: pd.DataFrame,
    shares: Arrays,
    logged: Arrays,
    links: pd.DataFrame,
) -> None:
    """The claims that need the stand-ins, with none left out."""
    names = {name for frame in study.frames.values() for name in frame}
    if study.stand_ins and names >= {"cod", "herring", "plankton", "temperature"}:
        orders(claims, study, criteria)
        kendall(claims, pairs)
        contributions(claims, models, shares)
        significance(claims, links)
        no_transform(claims, shares, logged)


def worked_example(claims: Claims, f: np.ndarray, down: np.ndarray, up: np.ndarray) -> None:
    claims.section("The method")
    number = partial(claims.number, reason="the last printed digit", data="printed")
    for key, claim, published, computed, tolerance in [
        (
            "down_period",
            "The period at which cod's share in capelin peaks, in years",
            16,
            1 / f[down.argmax()],
            0.5,
        ),
        ("down_share", "Cod's share in capelin at 16 years", 0.2, np.interp(1 / 16, f, down), 0.05),
        ("up_period", "The period at which capelin's share in cod peaks, in years", 8, 1 / f[up.argmax()], 0.5),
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


def correlated_pairs(claims: Claims, study: Study, two_sided: pd.Series) -> None:
    claims.section("The paper's test, read both ways")
    table, order = study.table3, study.table2.idxmin()
    freedom = np.array([44 - order[f"Age {age}"] - 2 for age in table.index])
    gap = abs(stats.t.sf(table.rho * np.sqrt(freedom / (1 - table.rho**2)), freedom) - table.p).max()
    per_age = (two_sided <= 0.05).groupby("age").sum()
    claims.number(
        "significant_pairs",
        "The residual correlations that are significant at 5% (Table 3).",
        published=3,
        computed=per_age.sum(),
        tolerance=0,
        reason="a count",
        data="printed",
        if_differs=f"The printed p-values are one-sided: they match such a test to within {gap:.3f}. "
        "We count both signs.",
    )
    claims.conclusion(
        "uncorrelated_noise",
        "The surprises are uncorrelated enough for the method.",
        test="The paper's own: at most one significant pair at each age.",
        holds=per_age.max() <= 1,
        computed=f"Two-sided, ages 1–4 have {listed(per_age)}.",
        data="printed",
    )


def direction(claims: Claims, counts: pd.DataFrame) -> None:
    claims.section("Can the method find a direction in so few years?")
    exact, blurred = counts.larger["Exact", "0.3"], counts.larger["Blurred", "0.3"]
    claims.conclusion(
        "direction",
        "The method can tell A → B from B → A.",
        test="With a simulated coupling of 0.3, the larger share is the true one at least 90 times in 100.",
        holds=exact >= 90,
        computed=f"{exact} times, and {blurred} with a blurred driver.",
        data="printed",
        note="This is a simulation of the method, with no survey data.",
    )


def orders(claims: Claims, study: Study, criteria: Tables) -> None:
    claims.section("Choosing the order")
    count = partial(claims.number, tolerance=0, reason="a count", data="stand-in")
    for label, order in study.table2.idxmin().items():
        best, claim = criteria[LONG, label].idxmin(), f"The order that AIC picks at {label.lower()} (Table 2)."
        count(
            f"order_{label[-1]}", claim, published=order, computed=best.aic, note=f"{LONG}. AICc picks {best.aicc}."
        )


def kendall(claims: Claims, pairs: pd.DataFrame) -> None:
    claims.section("Are the surprises uncorrelated?")
    alike = ((pairs.spearman_p < 0.05) == (pairs.kendall_p < 0.05)).mean()
    claims.conclusion(
        "kendall",
        "Kendall's test agrees with Spearman's.",
        test="They give the same verdict on at least 95% of pairs.",
        holds=alike >= 0.95,
        computed=f"They do on {alike:.0%}.",
        data="stand-in",
        note="Both panels.",
    )


def contributions(claims: Claims, models: Models, shares: Arrays) -> None:
    def by_age(source: str, panel: str) -> np.ndarray:
        place = models[panel, "Age 1"].names.index(source)
        return np.array([shares[panel, f"Age {age}"][:, 0, place].mean() for age in (1, 2, 3)])

    def worded(values: np.ndarray) -> str:
        return f"{listed(f'{value:.1%}' for value in values)} at ages 1–3."

    def judge(key: str, claim: str, test: str, holds: bool, computed: str, note: str = f"{LONG}.") -> None:
        claims.conclusion(key, claim, test=test, holds=holds, computed=computed, data="stand-in", note=note)

    claims.section("The contributions")
    itself, cod, heat = (by_age(source, LONG) for source in ("capelin", "cod", "temperature"))
    herring, plankton = by_age("herring", RECENT), by_age("plankton", RECENT)

    claim, test = (
        "Capelin's swings are mostly its own, at over 80% (Figure 6).",
        "Its mean share in itself is over 80%",
    )
    note = f"{LONG}. The recent one gives {worded(by_age('capelin', RECENT))}"
    judge("autonomous", claim, f"{test} at ages 1–3.", itself.min() > 0.8, worded(itself), note)
    judge(
        "cod_age_2", "Cod affects age 2 most.", "Cod's mean share is largest there.", cod.argmax() == 1, worded(cod)
    )

    curve = shares[LONG, "Age 3"][:, 0, models[LONG, "Age 3"].names.index("cod")]
    long_period = np.linspace(0, 0.5, len(curve)) <= 1 / 9
    slow, fast = curve[long_period].mean(), curve[~long_period].mean()
    claim, test = (
        "Cod acts on age 3 at periods of 9 years and more.",
        "Its share is larger there than at shorter periods.",
    )
    judge("cod_age_3", claim, test, slow > fast, f"{slow:.1%} against {fast:.1%}.")

    claim, test = "The link from krill is weak.", "The mean share of plankton is under 10% at ages 1–3."
    judge("krill", claim, test, plankton.max() < 0.1, worded(plankton), f"{RECENT}.")
    claim, test = "Herring affects age 1 most.", "Herring's mean share is largest there."
    judge("herring_age_1", claim, test, herring.argmax() == 0, worded(herring), f"{RECENT}.")
    herring_at_16_years(claims, models[RECENT, "Age 1"])

    claim = "Temperature matters most at age 1, and less with each age."
    judge("temperature", claim, "Its mean share falls from age 1 to 2 to 3.", all(np.diff(heat) <= 0), worded(heat))


def herring_at_16_years(claims: Claims, model: mar.Fit) -> None:
    claims.number(
        "herring_16_years",
        "Herring's share in age 1 at a period of 16 years (Figure 6).",
        published=0.6,
        computed=mar.power_contribution(model, 1 / 16)[0, 0, model.names.index("herring")],
        tolerance=0.05,
        reason="printed to the nearest tenth",
        data="stand-in",
        note=f"{RECENT}.",
    )


def significance(claims: Claims, links: pd.DataFrame) -> None:
    claims.section("Which contributions exceed chance?")
    p = links.set_index(["panel", "label", "source"]).p
    for key, claim, link in [
        ("cod_age_1", "Cod has no significant effect on age 1.", (LONG, "Age 1", "cod")),
        ("cod_significant", "Cod drives age 2.", (LONG, "Age 2", "cod")),
        ("herring_significant", "Herring drives age 1.", (RECENT, "Age 1", "herring")),
        (
            "capelin_to_cod",
            "Capelin of age 1 contributes significantly to cod (Figure 7).",
            (LONG, "Age 1", "capelin"),
        ),
    ]:
        real = key != "cod_age_1"
        test = f"The mean share {'exceeds' if real else 'does not exceed'} chance at the 5% level."
        note = f"{link[0]}. No allowance is made for having tested {len(links)} links."
        holds, computed = (p[link] < 0.05) == real, f"{p_value(p[link])}."
        claims.conclusion(key, claim, test=test, holds=holds, computed=computed, data="stand-in", note=note)


def no_transform(claims: Claims, shares: Arrays, logged: Arrays) -> None:
    claims.section("Do the analyst's choices matter?")
    changes = (abs(logged[panel, "Age 2"] - shares[panel, "Age 2"]) for panel in (LONG, RECENT))
    long, recent = (100 * change[:, 0].mean(axis=0).max() for change in changes)
    claims.conclusion(
        "no_transform",
        "The data need no logarithms.",
        test="At age 2, taking them moves no share by more than 10 points on average.",
        holds=long <= 10,
        computed=f"The most is {long:.0f} points.",
        data="stand-in",
        note=f"{LONG}. In the recent one it is {recent:.0f} points.",
    )
