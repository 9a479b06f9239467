"""The statements of Yndestad and Stene (2002), judged by the chapter's results."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
from scipy import signal

from capelin_lib import cycles
from capelin_lib.claims import Claims
from capelin_lib.page import listed, number, p_value
from support.nutation_cycles.drawing import Spectra
from support.nutation_cycles.figures import Fits, Links, strength

DIGIT = "the last printed digit"
# Each id has its equation, its wording, the printed value and the tolerance.
COEFFICIENTS = {
    "temperature_mean": (13, "The mean Kola temperature, in °C", 3.9, 0.05),
    "temperature_short": (13, "The 6.2-year amplitude in temperature, in °C", 0.4, 0.05),
    "temperature_long": (13, "The 18.6-year amplitude in temperature, in °C", 0.6, 0.05),
    "growth_mean": (18, "The mean growth factor", 1.8, 0.05),
    "growth_short": (18, "The 6.2-year amplitude in growth", 0.5, 0.05),
    "maturity_mean": (19, "The mean maturity", 0.46, 0.005),
    "maturity_short": (19, "The 6.2-year amplitude in maturity", 0.1, 0.05),
    "recruitment_mean": (20, "The typical number of recruits per spawner", 4.9, 0.05),
    "recruitment_short": (20, "The size of the 6.2-year wave in log recruitment", 0.35, 0.005),
    "recruitment_long": (20, "The size of the 18.6-year wave in log recruitment", 0.30, 0.005),
}
# Each id has its wording, the sign that it expects, and the kind of data.
CORRELATIONS = {
    "zooplankton": ("Zooplankton follow the two cycles (Figure 4).", 1, "stand-in"),
    "maturity_cycle": ("Maturity runs against the 6.2-year cycle.", -1, "stand-in"),
    "growth_age_1": ("Growth at age 1 follows the 6.2-year cycle.", 1, "survey"),
    "growth_age_3": ("Growth at age 3 runs against the 6.2-year cycle.", -1, "survey"),
    "growth_density": ("Growth is faster when there are fewer fish (Figures 5 and 6).", -1, "survey"),
    "recruits_cycle": ("Recruits follow the 6.2-year cycle (Figure 8).", 1, "survey"),
    "cod": ("Young cod and maturing capelin move in opposite directions (Figure 10).", -1, "survey"),
    "herring": ("Young herring and age-1 capelin move in opposite directions (Figure 12).", -1, "stand-in"),
}
PEAKS = {
    "recruitment_peaks": ("Recruits per spawner peaked around {} (Figure 7).", (1982, 1990, 1995)),
    "growth_peaks": ("Growth at age 1 peaked around {} (Figure 5).", (1977, 1982, 1988, 1996)),
    "cod_peaks": ("Predators were at their most in {}; here, cod (Figure 10).", (1987, 1994)),
}


def correlated(claims: Claims, links: Links, *ids: str) -> None:
    for id in ids:
        (statement, sign, data), found = CORRELATIONS[id], links[id]
        direction = "positive" if sign > 0 else "negative"
        claims.conclusion(
            id,
            statement,
            test=f"A {direction} correlation with p < 0.05, allowing for autocorrelation.",
            holds=sign * found.r > 0 and found.p < 0.05,
            computed=f"{strength(found)}.",
            data=data,
            note="Our series begins in 1990." if id == "zooplankton" else "",
            if_differs="The sign is the paper's, but chance could give as much." if sign * found.r > 0 else "",
        )


def peaks_near(claims: Claims, id: str, series: pd.Series) -> None:
    statement, years = PEAKS[id]
    tops = sorted(series.iloc[signal.find_peaks(series)[0]].nlargest(len(years) + 1).index)
    claims.conclusion(
        id,
        statement.format(listed(years)),
        test=f"Each is within a year of one of the series' {len(years) + 1} highest peaks.",
        holds=all({year - 1, year, year + 1} & set(tops) for year in years),
        computed=f"Those are in {listed(tops)}.",
        data="survey",
    )


def turning_points(claims: Claims, temperature: cycles.Harmonics) -> None:
    claims.section("The paper's five equations")
    record = partial(claims.number, tolerance=0, reason="the calendar year in which the turn falls", data="printed")
    for cycle, period, peak, trough in ("long", 18.6, 1974, 1983), ("short", 6.2, 1982, 1985):
        for turn, verb, year, offset in ("peak", "peaked", peak, 0), ("trough", "was lowest", trough, period / 2):
            moments = temperature.peaks(period, 1960, 2000) + offset
            nearest = np.floor(moments[abs(moments - year).argmin()])
            statement = f"The {period}-year cycle {verb} in {year} (equation 13)."
            record(
                f"{cycle}_{turn}", statement, published=year, computed=nearest, note="Time is counted from 1900."
            )


def equations(claims: Claims, refitted: Fits, growth: pd.DataFrame, rate: pd.Series, links: Links) -> None:
    claims.section("The paper's five equations")
    notes = {
        13: "Our temperatures begin in 1921, and the paper's in 1900.",
        18: f"We average all four steps in age; the first three alone give {growth[[1, 2, 3]].mean().mean():.2f}.",
        19: "The 14 cm rule stands in for maturity records.",
        20: "The paper leaves the lag and the method of fitting unclear. The plain geometric mean is "
        f"{np.exp(np.log(rate).mean()):.1f}.",
    }
    for id, (eq, statement, printed, slack) in COEFFICIENTS.items():
        model, data = refitted[eq].model, "stand-in" if eq == 19 else "survey"
        terms = dict(zip(("mean", "short", "long"), (model.level, *model.amplitudes), strict=False))
        record = partial(claims.number, tolerance=slack, reason=DIGIT, data=data, note=notes[eq])
        record(id, f"{statement} (equation {eq}).", published=printed, computed=terms[id.split("_")[1]])
    correlated(claims, links, "zooplankton")
    peaks_near(claims, "recruitment_peaks", rate)
    correlated(claims, links, "maturity_cycle")
    claims.section("Growth, numbers and recruits")
    peaks_near(claims, "growth_peaks", growth[1].dropna())
    correlated(claims, links, "growth_age_1", "growth_age_3", "growth_density", "recruits_cycle")


def rhythm(claims: Claims, properties: pd.DataFrame) -> None:
    claims.section("The stock's own rhythm")
    ours, record = properties.loc["Our estimate"], partial(claims.number, reason=DIGIT, data="survey")
    for id, statement, printed, measure, slack in (
        ("resonance", "The frequency of the resonance, in rad/year (Figure 9).", 1.8, "ω (rad/year)", 0.05),
        ("gain", "The long-run gain (Figure 9).", 2, "Gain at ω = 0", 0.5),
        ("catch_limit", "The catch rate below which the stock grows.", 0.5, "Catch, all ages", 0.05),
    ):
        reach = f"{number(properties[measure].min(), 2)} to {number(properties[measure].max(), 2)}"
        note = f"The paper does not print its matrix. Our readings give {reach}."
        if id == "catch_limit":
            note += f" Taken from spawners alone, the limit is {ours['Catch, spawners']:.2f}."
        record(id, statement, published=printed, computed=ours[measure], tolerance=slack, note=note)
    claims.conclusion(
        "half_period",
        "The stock resonates at about half of 6.2 years.",
        test="Twice the period of the echo is within 10% of 6.2.",
        holds=abs(2 * ours["Period (years)"] / 6.2 - 1) <= 0.1,
        computed=f"The period is {ours['Period (years)']:.2f} years.",
        data="survey",
        note="The echo is about one generation long, so it depends on the lag that is assumed.",
    )


def predators_and_fishery(claims: Claims, pressures: pd.DataFrame, eaten: pd.Series, links: Links) -> None:
    claims.section("Predators and the fishery")
    why = "Our landings and biomass are later compilations than the paper's, which may be why."
    for year, printed in {1974: 0.2, 1983: 0.45, 1985: 1.78, 1991: 0.2, 1993: 0.75}.items():
        slack = 0.05 if printed == round(printed, 1) else 0.005
        record = partial(claims.number, published=printed, tolerance=slack, reason=DIGIT, data="survey")
        statement = f"The catch rate in {year} (equation 21)."
        record(f"catch_rate_{year}", statement, computed=pressures.fishing[year], if_differs=why)
    correlated(claims, links, "cod", "herring")
    peaks_near(claims, "cod_peaks", pressures.predators.loc[1980:])
    named = eaten.index.isin([1985, 1986, 1987, 1993, 1994, 1995])
    claims.conclusion(
        "consumption",
        "Cod took the largest share of the stock in 1985–1987 and 1993–1995 (Figure 11).",
        test="The median consumption per tonne of capelin is higher in those years than in the others.",
        holds=eaten[named].median() > eaten[~named].median(),
        computed=f"{eaten[named].median():.2f} against {eaten[~named].median():.2f}.",
        data="stand-in",
    )


def three_phases(claims: Claims, order: Mapping[int, list[int]]) -> None:
    claims.section("Three phases of a collapse")
    claims.conclusion(
        "three_phases",
        "A collapse runs from cooling, through heavy fishing, to predation.",
        test="Their extremes come in that order at every collapse, ties allowed.",
        holds=all(years == sorted(years) for years in order.values()),
        computed=" ".join(f"For the collapse of {onset}: {listed(years)}." for onset, years in order.items()),
        data="survey",
        note="The cooling is that of equation 13, not of the thermometer, and there are only two collapses. "
        "Dated by first onset, the order is less clear.",
    )


def carried_cycles(claims: Claims, spectra: Spectra) -> None:
    claims.section("Do the periods stand out from noise?")
    for label in "Temperature", "Recruitment", "Biomass":
        for cycle, period in ("short", 6.2), ("long", 18.6):
            row = spectra[label, 2000].table.loc[period]
            claims.conclusion(
                f"{label.lower()}_{cycle}_cycle",
                f"{label} carries the {period:g}-year cycle.",
                test="It stands out from red noise up to 2000, with p < 0.05.",
                holds=row.p < 0.05,
                computed=f"It explains {row.share:.0%}, {p_value(row.p)}.",
                data="survey",
            )


def forecasts(claims: Claims, scores: Mapping[tuple[str, str], Mapping[str, float]]) -> None:
    claims.section("The forecast")
    for label, eq in ("Temperature", 13), ("Recruitment rate", 20):
        score = scores[label, f"Equation {eq}, as meant"]
        claims.conclusion(
            f"forecast_{eq}",
            f"The cycles can predict: {label.lower()} after 2000 (equation {eq}).",
            test="The equation beats the old mean.",
            holds=score["Skill"] > 0,
            computed=f"Skill {number(score['Skill'], 2)}, correlation {number(score['Correlation'], 2)}.",
            data="survey",
        )


def catch_timing(claims: Claims, timed: pd.DataFrame, steady: pd.Series) -> None:
    claims.section("Would a resonance amplify the cycle?")
    bad, swing = timed["Bad years"], 100 * np.ptp(timed["Mean"])
    claims.conclusion(
        "catch_timing",
        "The timing of the catch within the cycle matters for the risk of collapse.",
        test="In the simulated stock, timing moves the level of the worst years by more than a tenth.",
        holds=np.ptp(bad) > 0.1 * steady["Bad years"],
        computed=f"It moves them from {bad.min():.0%} to {bad.max():.0%} of the unfished mean.",
        data="survey",
        note="This is a simulation with the survey's survival rates. "
        f"The mean stock moves by only {swing:.1f} points.",
    )
    statement = "The fluctuations are an adaptation for long-run survival."
    claims.not_checked("adaptation", statement, why="No series that we have could contradict it.", data="survey")
