"""The statements of Solvang, Subbey and Frank (2018), judged by the chapter's results."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from capelin_lib import mar
from capelin_lib.claims import Claims
from capelin_lib.page import listed, p_value
from support import error_rates
from support.mar_rpc.analysis import bounds, firm_bounds
from support.mar_rpc.inputs import ORIGINALS, RECENT, Arrays, Key, Study, Tables

AGES = ["Age 1", "Age 2", "Age 3"]  # the paper sets age 4 aside
WEAK = 0.1  # our reading of a weak share
IS_WEAK = f"The mean share is under {WEAK:.0%}"
IS_LARGEST = "The mean share is larger there than at the other two ages"
EXAMPLE = "(worked example, Figure 2)"
SUMMARY = "(Summary of results, Figure 6)"
NO_SIZE = "The paper prints no size for this link, and one of moderate size would usually be missed."
UNLIKE = "Only a model with all four of the paper's covariates, over its years, could contradict it."


def worked_example(claims: Claims, f: np.ndarray, down: np.ndarray, up: np.ndarray) -> None:
    claims.section("The method")
    number = partial(claims.number, reason="the last printed digit", data="printed")
    claim = f"The period at which the contribution of cod to capelin peaks, in years {EXAMPLE}."
    number("example_down_period", claim, published=16, computed=1 / f[down.argmax()], tolerance=0.5)
    claim = f"The relative power contribution of cod to capelin at 16 years {EXAMPLE}."
    number("example_down_share", claim, published=0.2, computed=np.interp(1 / 16, f, down), tolerance=0.05)
    claim = f"The period at which the contribution of capelin to cod peaks, in years {EXAMPLE}."
    number("example_up_period", claim, published=8, computed=1 / f[up.argmax()], tolerance=0.5)
    claims.conclusion(
        "example_total",
        f"Capelin contribute more to cod than cod do to capelin {EXAMPLE}.",
        test="Their share is larger, averaged over frequencies.",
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
        "The number of correlations between residuals that are significant at 5% (Table 3).",
        published=3,
        computed=(retested.both <= 0.05).sum(),
        tolerance=0,
        reason="a count",
        data="printed",
        if_differs=f"The printed p-values are one-sided: they match such a test to within {gap:.3f}. We count both "
        f"signs, which puts {(retested.both == 0.05).sum()} pair on the threshold. Allowing for the fit leaves "
        f"{flagged.sum()}, but not the same ones: the paper calls the strongest, ρ = −{-table.rho.min():.2f}, "
        "insignificant. Its conclusion need not fall with the count.",
    )
    claims.conclusion(
        "uncorrelated_noise",
        "The series' noise is uncorrelated enough for the method (Results and discussion, on Table 3).",
        test="The paper's own, at most one significant pair at each age, but two-sided and allowing for the fit. "
        "To contradict it, a pair must stay significant once we correct for the number of pairs.",
        holds=per_age.max() <= 1,
        contradicted=least < 0.05,
        computed=f"Ages 1–4 have {listed(per_age)}. Corrected, the strongest has {p_value(least)}.",
        data="printed",
        if_differs=f"That is {flagged.sum()} of {len(table)} pairs, where chance gives {0.05 * len(table):.0f}. "
        f"Correlations of up to {table.rho.abs().max():.2f} in size may be chance, or may be real.",
    )


def direction(claims: Claims, counts: pd.DataFrame, p: float) -> None:
    claims.section("Can the method find a direction in so few years?")
    exact, blurred = counts.larger["Exact", "0.3"], counts.larger["Blurred", "0.3"]
    claims.test(
        "direction",
        "The method can tell whether A drives B or B drives A (section on causal direction, Figure 7).",
        test="With a simulated coupling of 0.3, the larger share is the true one more often than a coin would be.",
        p=p,
        computed=f"{exact} times in 100 ({p_value(p)}), and {blurred} with observation error in the driver.",
        data="printed",
        note="This is a simulation of the method, with no survey data.",
        guess="a strength of coupling",
    )


class NotFittedError(Exception):
    """A claim needs a fit that this run does not have. The message says why."""


@dataclass(frozen=True)
class Fits:
    """The results that judge the claims about the sea. The first panel has the say, as it has the paper's years."""

    study: Study
    shares: Arrays
    refits: Arrays
    links: pd.DataFrame
    stopped: set[Key]

    @property
    def panel(self) -> str:
        return self.study.focus[0][0]

    @property
    def where(self) -> str:
        return f"{self.panel}, {self.study.frame.index[0]}–{self.study.frame.index[-1]}."

    @property
    def as_paper(self) -> bool:
        return self.study.supplied >= ORIGINALS and self.study.full_span

    def data(self, *series: str) -> str:
        """Whether the reader supplied the series that a claim is about. One that names none is about them all."""
        return "survey" if self.study.supplied >= set(series or ORIGINALS) else "stand-in"

    def caveat(self, *series: str) -> str:
        return UNLIKE if self.data(*series) == "survey" and not self.as_paper else ""

    def need(self, source: str, key: Key) -> None:
        if source not in self.study.frames.get(key, ()):
            raise NotFittedError(f"This run's model has no {source}.")
        if key in self.stopped:
            raise NotFittedError(f"{key[1]}, {key[0].lower()}: the order is at the limit of its search.")

    def curves(self, source: str, age: str, panel: str = "") -> tuple[np.ndarray, np.ndarray]:
        """The frequencies, and a source's share in the stock at each: the estimate, then each refit."""
        key = panel or self.panel, age
        self.need(source, key)
        place = list(self.study.frames[key]).index(source)
        curves = np.vstack([self.shares[key][:, 0, place], self.refits[key][:, :, 0, place]])
        return np.linspace(0, 0.5, curves.shape[1]), curves

    def share(
        self, source: str, age: str, shortest: float = 2, longest: float = np.inf, panel: str = ""
    ) -> np.ndarray:
        """The mean of the `curves` over a range of periods."""
        f, curves = self.curves(source, age, panel)
        return curves[:, (f > 1 / longest - 1e-9) & (f < 1 / shortest + 1e-9)].mean(axis=1)

    def above_zero(self, test: str, margins: list[np.ndarray], shown: str, *series: str) -> dict[str, Any]:
        """The evidence that every margin is above zero: all lower bounds say so, or one upper bound denies it."""
        low, high = 100 * bounds(min(margins, key=lambda values: bounds(values)[0]))
        against = any(firm_bounds(values, len(margins))[1] < 0 for values in margins)
        side = "on the paper's side" if all(values[0] > 0 for values in margins) else "not all on the paper's side"
        if high < 0:
            remark, reason = f"The bounds go against the claim by at least {-high:.1f} points.", "close call"
        elif low > -1:
            remark, reason = "The bounds sit on the threshold.", "close call"
        else:
            remark, reason = f"They could be out by as much as {(high - low) / 2:.0f} points.", ""
        return {
            "test": f"{test}, by one-sided 95% bounds.",
            "holds": all(firm_bounds(values)[0] > 0 for values in margins),
            "contradicted": against and self.as_paper,
            "computed": shown,
            "data": self.data(*series),
            "note": self.where,
            "if_differs": f"Our estimates are {side}. {remark} {self.caveat(*series)}",
            "doubt": "stand-in" if against and not self.as_paper else reason,
        }

    def granger(self, source: str, target: str, age: str) -> dict[str, Any]:
        """The evidence that a link between capelin and another series passes the corrected test."""
        other = target if source == "capelin" else source
        self.need(other, (self.panel, age))
        table = self.links.set_index(["panel", "label", "source", "target"])
        link, note = table.loc[self.panel, age, source, target], self.where
        if self.study.stand_ins and (RECENT, age) not in self.stopped:
            note += f" In the recent one, taken alone, {p_value(table.granger[RECENT, age, source, target])}."
        return {
            "test": f"Granger's test, corrected for the {len(table)} links that we tried.",
            "p": link.corrected,
            "computed": f"A mean share of {link.share:.1%}, where chance gives {link.by_chance:.1%} on average. "
            f"Alone, {p_value(link.granger)}; corrected, {p_value(link.corrected)}.",
            "data": self.data(other),
            "note": note,
        }


def on_the_sea(claims: Claims, fits: Fits, logged: Arrays) -> None:
    """Judge each claim about the shares, or say why this run cannot."""
    sections: dict[str, dict[str, Callable[[Claims, Fits], None]]] = {
        "The contributions": {
            "autonomous": autonomous,
            "own_periods": own_periods,
            "cod_age_1": cod_spare_age_1,
            "cod_age_2": cod_most_at_age_2,
            "cod_age_3": cod_slow_at_age_3,
            "krill": krill_weak,
            "herring_age_1": herring_most_at_age_1,
            "herring_periods": herring_periods,
            "herring_weak": herring_weak_when_older,
            "temperature": temperature_fades_with_age,
            "herring_16_years": herring_at_16_years,
        },
        "Which links are real?": {
            "cod_significant": cod_drive_age_2,
            "herring_significant": herring_drive_age_1,
            "capelin_to_cod": capelin_drive_cod,
        },
        "Do the analyst's choices matter?": {"no_transform": partial(no_logarithms, logged=logged)},
    }
    for heading, judges in sections.items():
        claims.section(heading)
        for id, judge in judges.items():
            try:
                judge(claims, fits)
            except NotFittedError as why:
                claims.cannot_compute(id, str(why))


def orders(claims: Claims, fits: Fits, criteria: Tables) -> None:
    claims.section("Choosing the order")
    for label, order in fits.study.table2.idxmin().items():
        scores = criteria[fits.panel, label]
        if scores.index[-1] <= order and not fits.study.paper_settings:
            claims.cannot_compute(f"order_{label[-1]}", "This run tries no order above the paper's.")
            continue
        best = scores.idxmin()
        limit = "Ours is the largest order tried, and so no estimate." if best.aic == scores.index[-1] else ""
        claims.number(
            f"order_{label[-1]}",
            f"The order of the autoregression that AIC picks at {label.lower()} (Table 2).",
            published=order,
            computed=best.aic,
            tolerance=0,
            reason="a count",
            data=fits.data(),
            note=f"{fits.where} {limit} AICc picks {best.aicc}.",
            guess="its form of Burg's method or of AIC",
        )


def kendall(claims: Claims, fits: Fits, pairs: pd.DataFrame) -> None:
    claims.section("Is the noise uncorrelated?")
    by_rho, by_tau = pairs.spearman_p < 0.05, pairs.kendall_p < 0.05
    both, split = (by_rho & by_tau).sum(), (by_rho != by_tau).sum()
    claims.conclusion(
        "kendall",
        "Kendall's test of the residuals agrees with Spearman's (Results and discussion, on Table 3).",
        test="They flag the same pairs at 5%.",
        holds=split == 0,
        computed=f"Both flag {both} of {len(pairs)} pairs, and they disagree on {split or 'none'}.",
        data=fits.data(),
        guess="a measure of agreement",
    )


def autonomous(claims: Claims, fits: Fits) -> None:
    claim = "Capelin biomass is mostly autonomous, with over 80% of its power its own (Discussion, Figure 6)."
    own = [fits.share("capelin", age) for age in AGES]
    test, margins = "Its mean share in itself is over 80% at ages 1–3", [values - 0.8 for values in own]
    claims.conclusion("autonomous", claim, **fits.above_zero(test, margins, by_age(own)))


def own_periods(claims: Claims, fits: Fits) -> None:
    claim = f"Capelin's contribution to itself is strong at periods of 2–5 years {SUMMARY}."
    own = [fits.share("capelin", age, longest=5) for age in AGES]
    test, margins = "Its mean share in itself there is over 80% at ages 1–3", [values - 0.8 for values in own]
    claims.conclusion("own_periods", claim, **fits.above_zero(test, margins, by_age(own)))


def cod_spare_age_1(claims: Claims, fits: Fits) -> None:
    claim = f"Cod have no significant effect on capelin of age 1 {SUMMARY}."
    cod = fits.share("cod", "Age 1")
    shown = f"{cod[0]:.1%}, and at most {bounds(cod)[1]:.1%}."
    claims.conclusion("cod_age_1", claim, **fits.above_zero(IS_WEAK, [WEAK - cod], shown, "cod"))


def cod_most_at_age_2(claims: Claims, fits: Fits) -> None:
    claim = "Cod affect capelin most at age 2 (Discussion)."
    cod = [fits.share("cod", age) for age in AGES]
    margins = [cod[1] - cod[0], cod[1] - cod[2]]
    claims.conclusion("cod_age_2", claim, **fits.above_zero(IS_LARGEST, margins, by_age(cod), "cod"))


def cod_slow_at_age_3(claims: Claims, fits: Fits) -> None:
    claim = f"Cod act on capelin of age 3 at periods of 9 years and more {SUMMARY}."
    slow, fast = fits.share("cod", "Age 3", shortest=9), fits.share("cod", "Age 3", longest=9)
    test, shown = "Their share is larger there than elsewhere", f"{slow[0]:.1%} against {fast[0]:.1%}."
    claims.conclusion("cod_age_3", claim, **fits.above_zero(test, [slow - fast], shown, "cod"))


def krill_weak(claims: Claims, fits: Fits) -> None:
    claim = f"The bottom-up link from krill to capelin is weak {SUMMARY}."
    if not (fits.study.stand_ins or "krill" in fits.study.supplied):
        return claims.not_checked("krill", claim, why="The covariate file has no column krill.", data="stand-in")
    name, panel = ("plankton", RECENT) if fits.study.stand_ins else ("krill", "")
    food = [fits.share(name, age, panel=panel) for age in AGES]
    evidence = fits.above_zero(f"{IS_WEAK} at ages 1–3", [WEAK - values for values in food], by_age(food), "krill")
    evidence["note"] = f"{panel}." if panel else fits.where
    claims.conclusion("krill", claim, **evidence)


def herring_most_at_age_1(claims: Claims, fits: Fits) -> None:
    claim = f"Herring affect capelin most at age 1 {SUMMARY}."
    herring = [fits.share("herring", age) for age in AGES]
    margins = [herring[0] - herring[1], herring[0] - herring[2]]
    claims.conclusion("herring_age_1", claim, **fits.above_zero(IS_LARGEST, margins, by_age(herring), "herring"))


def herring_periods(claims: Claims, fits: Fits) -> None:
    claim = f"Herring act on capelin of age 1 at periods of 2–5 years {SUMMARY}."
    quick = fits.share("herring", "Age 1", longest=5)
    test, shown = f"Their share there is over {WEAK:.0%}", f"{quick[0]:.1%}."
    claims.conclusion("herring_periods", claim, **fits.above_zero(test, [quick - WEAK], shown, "herring"))


def herring_weak_when_older(claims: Claims, fits: Fits) -> None:
    claim = "The effect of herring on capelin of ages 2 and 3 is weak (Discussion)."
    herring = [fits.share("herring", age) for age in AGES]
    test, margins = f"{IS_WEAK} at both", [WEAK - values for values in herring[1:]]
    claims.conclusion("herring_weak", claim, **fits.above_zero(test, margins, by_age(herring), "herring"))


def temperature_fades_with_age(claims: Claims, fits: Fits) -> None:
    claim = f"Temperature affects capelin most at age 1, and less with each age {SUMMARY}."
    shares = [fits.share("temperature", age) for age in AGES]
    test, margins = "Its mean share falls with age", [shares[0] - shares[1], shares[1] - shares[2]]
    claims.conclusion("temperature", claim, **fits.above_zero(test, margins, by_age(shares), "temperature"))


def herring_at_16_years(claims: Claims, fits: Fits) -> None:
    f, curves = fits.curves("herring", "Age 1")
    share, *refits = (np.interp(1 / 16, f, curve) for curve in curves)
    claims.number(
        "herring_16_years",
        f"The relative power contribution of herring to capelin of age 1, at a period of 16 years {SUMMARY}.",
        published=0.6,
        computed=share,
        interval=tuple(mar.interval(share, refits).clip(0, 1)),
        tolerance=0.05,
        reason="printed to the nearest tenth",
        data=fits.data("herring"),
        note=fits.where,
        guess="its series" if fits.caveat("herring") else "",
    )


def cod_drive_age_2(claims: Claims, fits: Fits) -> None:
    claim = "Cod drive the biomass of capelin of age 2 (Discussion, Figure 6)."
    claims.test("cod_significant", claim, **fits.granger("cod", "capelin", "Age 2"), if_differs=NO_SIZE)


def herring_drive_age_1(claims: Claims, fits: Fits) -> None:
    weaker, power = "A link weaker than the paper's could be missed.", None
    if fits.study.as_measured:
        found, power = (error_rates.rate("mar_rpc", id) for id in ("life_cycle_herring_power", "herring_power"))
        weaker = f"""A link as strong as our life cycle's would be found only {found:.1%} of the time, so this
            is no evidence against one."""
    claims.test(
        "herring_significant",
        f"Herring drive the biomass of capelin of age 1 {SUMMARY}.",
        **fits.granger("herring", "capelin", "Age 1"),
        power=power,
        if_differs=f"{weaker} The paper's own effect is a share of 60% at 16 years.",
    )


def capelin_drive_cod(claims: Claims, fits: Fits) -> None:
    claim = "Capelin of age 1 contribute significantly to the biomass of cod (Figure 7)."
    claims.test("capelin_to_cod", claim, **fits.granger("capelin", "cod", "Age 1"), if_differs=NO_SIZE)


def no_logarithms(claims: Claims, fits: Fits, logged: Arrays) -> None:
    moves = {}
    for key in (key for key in logged if key[1] in AGES):
        fits.need("capelin", key)
        moves[key] = abs(logged[key] - fits.shares[key])[:, 0].mean(axis=0).max()
    most = 100 * pd.Series(moves).unstack().max(axis=1)
    by_panel = [f"{move:.0f} points ({panel.lower()})" for panel, move in most.items()]
    claims.conclusion(
        "no_transform",
        "The data have no strong nonlinearities, and so need no logarithms (Results and discussion).",
        test="At ages 1–3, taking them moves no share in any panel by more than 10 points on average.",
        holds=most.max() <= 10,
        computed=f"The most is {listed(by_panel)}.",
        data=fits.data(),
        guess="its check for nonlinearity",
    )


def by_age(shares: list[np.ndarray]) -> str:
    return f"{listed(f'{values[0]:.1%}' for values in shares)} at ages 1–3."
