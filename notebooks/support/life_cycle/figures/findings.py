"""What is written about the survey, each finding beside the condition under which it is true."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from capelin_lib.page import listed, number, p_value, spans, tally
from support import error_rates
from support.cohorts.study import MATURE_LENGTH, Study
from support.later import ORIGINAL, REVISED
from support.life_cycle import analysis
from support.life_cycle.analysis import CUT, LINK, NONE, OBSERVED, STILL_LOW, periods
from support.showing import Showing

SOURCES = "../book/references.md#The-life-cycle"
rate = partial(error_rates.rate, "life_cycle")


def standing_view(show: Showing[Study]) -> None:
    show.say(f"""**The standing view is that the collapses are recruitment failures, caused by predators.**
        Ecologists call this top-down control. [Hamre (1994)]({SOURCES}) proposed that young herring eat the capelin
        larvae, and Gjøsæter and Bogstad (1998) linked poor recruitment to the presence of those herring. Huse and
        Toresen (2000) found the larvae in herring stomachs, though too few to explain the failures. Hjermann and
        others (2010) compared surveys of larvae and of young fish, and traced much of the loss to herring and cod.
        A review by Gjøsæter and others (2016) concludes that predation on larvae is the main cause, but hardly the
        only one. Two of our five papers, by [Yndestad and Stene](nutation_cycles.py) and by
        [Solvang and colleagues](mar_rpc.py), report the link to herring too. What we add is a number, with its
        uncertainty: how much of a collapse is recruitment failure?""")


def shares(show: Showing[Study], losses: analysis.Losses, booms: pd.Series) -> None:
    ours = show.study.threshold, "average"
    young, old = (losses.corrected.xs(stage, level="stage") for stage in ("recruitment", "survival"))
    show.finding(
        f"""**The collapses were mostly recruitment failures.** Weak year classes account for
        {young.share[ours]:.0%} of the missing biomass (95% interval {young.low[ours]:.0%} to
        {young.high[ours]:.0%}), and for {young.share.min():.0%} to {young.share.max():.0%} across all our
        thresholds and references. Poor survival accounts for {old.share[ours]:.0%} ({old.low[ours]:.0%} to
        {old.high[ours]:.0%}). Recruitment drives the booms too: in the years when the stock was above its mean,
        strong year classes supplied {booms.recruitment:.0%} of the extra biomass.""",
        holds=losses.cause == "recruitment" and young.share.min() > 0.5 and booms.recruitment > 0.5,
    )
    leaders = losses.ranges.share["corrected", "first"].unstack("stage").idxmax(axis=1)
    show.finding(
        """**The survey cannot say how a collapse begins.** In the first years the intervals are wide, and the stage
        that lost most changes with our two choices.""",
        holds=losses.first_cause is None and leaders.nunique() > 1,
    )


def first_years(show: Showing[Study], ranges: pd.DataFrame) -> None:
    ours, first = (show.study.threshold, "average"), ranges.xs(("first", "survival"), level=["when", "stage"])
    counted, true, chance = (first.xs(source) for source in ("counted", "corrected", "chance"))
    show.finding(
        f"""As counted, survival has {counted.share[ours]:.0%} of the first year's loss. But a year that we pick for
        its low count is also picked for its error, and a steady survival would show {chance.share[ours]:.0%}
        ({chance.low[ours]:.0%} to {chance.high[ours]:.0%}). The counted share lies within such a range under every
        threshold and reference. With observation error taken out, the share is {true.share[ours]:.0%}
        ({true.low[ours]:.0%} to {true.high[ours]:.0%}).""",
        holds=counted.share.between(chance.low, chance.high).all(),
    )


def survival(show: Showing[Study], varies: float, after: pd.DataFrame) -> None:
    ours, upper = after.loc[show.study.threshold], after.index >= show.study.threshold
    show.finding(
        f"""**Survival really does vary.** A steady survival fits far worse ({p_value(varies)}), by a test that
        raises {rate("varies"):.0%} false alarms in [simulation](calibration.py). And the missing fish stay missing.
        After a first year, log survival is {number(ours.counted, 2)} from its mean, where observation error alone
        gives +{number(ours.chance, 2)} ({p_value(ours.p)}). This second test is the weaker evidence: it was one of
        several tried, and it shows nothing at the two lowest thresholds, which mostly mark the bottom of a fall and
        not its start.""",
        holds=varies < 0.01
        and ours.counted < 0 < ours.chance
        and list(after.p < 0.05) == list(upper) == [False, False, True, True]
        and all(analysis.mostly_later(show.study, line) for line in after.index[~upper]),
    )


def kinds(show: Showing[Study], rows: pd.DataFrame) -> None:
    young = rows.dropna().xs("recruitment", level="Stage").estimate
    whole, fall = young[periods.WHOLE], young[periods.FALL]
    show.finding(
        f"""Recruitment accounts for {whole.min():.0%} to {whole.max():.0%} of each collapse. Its share of the fall
        shrinks from {fall.iloc[0]:.0%} in the first collapse to {fall.iloc[-1]:.0%} in the last, which hints at a
        turn towards poor survival, though the last rests on the doubtful survey of 2017. The intervals all overlap,
        and are wide enough to hide a large difference.""",
        holds=not rows.exceeds.any() and fall.is_monotonic_decreasing,
    )


def spawners(show: Showing[Study], pairs: pd.DataFrame) -> None:
    explained = analysis.explained(np.log(pairs))
    show.finding(
        f"""The biomass of the parents explains {explained:.1%} of the variance in log recruits. That does not show
        that spawners are unimportant. They were counted with error, and in autumn, before the cod and the winter
        fishery took their share. Nor can we say when in its first 18 months a year class is lost. The yearly
        **0-group survey**, which counts the fish in their first autumn, could narrow that down, but we lack its
        data.""",
        holds=explained < 0.05,
    )


def contest(show: Showing[Study], found: pd.DataFrame) -> None:
    link, crowd = found.loc[LINK], found.loc["Earlier crowding → weight at age 2"]
    show.finding(
        f"""**Young herring are the best lead.** One standard deviation more of them goes with
        {-np.expm1(link.estimate):.0%} fewer recruits (95% interval {-np.expm1(link.high):.0%} to
        {-np.expm1(link.low):.0%}). Alone that has {p_value(link.p)}, but among {len(found)} tries it just misses
        (corrected {p_value(link.corrected)}). In [simulations](calibration.py), a real effect of this size passes
        only {rate("herring_power"):.0%} of the time, and the whole search raises {rate("search"):.0%} false alarms.
        The one term that passes is density dependence in growth: fish are {-np.expm1(crowd.estimate):.0%} lighter
        for each standard deviation more in last year's numbers.""",
        holds=analysis.best_lead(show.study, found) == LINK
        and link.high < 0
        and 0.05 <= link.corrected < 0.1
        and list(found.index[found.corrected < 0.05]) == [crowd.name]
        and crowd.estimate < 0,
    )


def causality(show: Showing[Study]) -> None:
    power = error_rates.rate("mar_rpc", "life_cycle_herring_power")
    show.finding(
        f"""Why does our test in the [causality chapter](mar_rpc.py) not find the herring? It asks a broader
        question, of biomass, and once corrected it would find an effect of this size {power:.1%} of the time. The
        two pages do not disagree.""",
        holds=power < rate("herring_power") / 3,
    )


def scatter(show: Showing[Study], points: Mapping[str, pd.DataFrame]) -> None:
    assessed, seen = points.values()
    peak = seen.x.nlargest(3).index
    model, may, rest = analysis.explained(assessed), analysis.explained(seen), seen.drop(peak)
    model_rest, may_rest = analysis.explained(assessed.reindex(rest.index)), analysis.explained(rest)
    show.finding(
        f"""The herring on the left come from a **stock assessment**, a model that reconstructs a stock from catches
        and surveys. Those on the right were counted by a survey in May. The lines explain {model:.0%} and {may:.0%}
        of the variance. But three years carry the May line: without {spans(peak)} it explains only {may_rest:.0%}.
        In the same {len(rest)} years, the assessed herring explain {model_rest:.0%}.""",
        holds=may_rest < may / 5,
    )


def checks(show: Showing[Study], rows: pd.DataFrame) -> None:
    without, lags = (rows[rows.index.str.startswith(start)] for start in ("Without", "Taken"))
    seen, assessed = rows.loc[OBSERVED], rows.loc[analysis.SAME_YEARS]
    show.finding(
        f"""The link to herring holds with any collapse left out, and it is gone when we get the timing wrong by a
        year. The May survey does not confirm it ({p_value(seen.p)}), although the assessed herring pass in those
        same years ({p_value(assessed.p)}). Either that survey is the noisier measure, or the assessment flatters
        the link.""",
        holds=analysis.firm(without) and (lags.p > 0.05).all() and seen.p > 0.05 > assessed.p,
    )


def windows(show: Showing[Study], rows: pd.DataFrame) -> None:
    fewer, passes = -np.expm1(rows.estimate), rows.p < 0.05
    show.finding(
        f"""**More herring go with fewer recruits in every span, but often that could be chance.** Only
        {tally(passes.sum(), len(rows))} fits pass at 5%. Every span that reaches 2023 passes and most others do
        not, so the last four years carry much weight, and the survey of 2022 was incomplete. The spans overlap, and
        are not separate confirmations.""",
        holds=(fewer > 0).all()
        and passes.xs(2023, level="Last year").all()
        and passes.drop(2023, level="Last year").mean() < 0.5,
    )


def since(show: Showing[Study], rows: pd.DataFrame) -> None:
    first, second = rows.p[ORIGINAL].item(), rows.p[REVISED].item()
    show.finding(
        f"""**The hypothesis passes on both sets**, narrowly to 2019 ({p_value(first)}) and clearly to 2023
        ({p_value(second)}). In [simulations](calibration.py) of the shorter span, this test raises
        {rate("since"):.1%} false alarms, so it is stricter than we ask. It finds an effect of our size
        {rate("since_power"):.0%} of the time.""",
        holds=second < 0.01 < first < 0.05,
    )


def replays(show: Showing[Study], table: pd.DataFrame) -> None:
    median, quartile, lowest = (table.loc[name] for name in table.index.unique("Past").drop(analysis.NO_FISHING))
    capped, lower, least = ((past[STILL_LOW] > 50).sum() for past in (median, quartile, lowest))
    untouched = median.index[median.Ratio < 1.01]
    show.finding(
        f"""**How much the herring explain depends on how far we lower them.** With herring capped at their median,
        {tally(capped, len(median))} collapses would probably still have come, but that cap does nothing for
        {listed(untouched)}, when herring were already that scarce. With the cap at their lower quartile {lower}
        collapses remain, and at their lowest level only {least}.""",
        holds=capped > lower > least and len(untouched),
    )


def eighties(show: Showing[Study], table: pd.DataFrame, landings: pd.Series) -> None:
    total, years = show.study.total, show.study.collapses[0]
    before, pasts = landings.loc[years[0] - 2 : years[0]], table.xs(spans(years), level="Collapse")
    spared = pasts.loc[analysis.NO_FISHING]
    show.finding(
        f"""**The collapse of the 1980s followed heavy fishing.** In {spans(before.index)} the fleet landed
        {listed(f"{tonnes:.1f}" for tonnes in before)} Mt, while the stock fell from {total[before.index[0]]:.1f} to
        {total[years[0]]:.1f} Mt. [Hjermann and others (2004)]({SOURCES}) found that overfishing, like herring, can
        collapse this stock. In our replays the collapse comes even with the fewest herring, or with no fishing.
        That does not clear the fishery. Without fishing, the lowest year would have had {spared.Ratio:.1f} times
        the stock (95% interval {spared.From:.1f} to {spared.To:.1f}), and our model knows little of what catching
        spawners does to recruitment.""",
        holds=(pasts[STILL_LOW] > 95).all() and before.max() > landings.loc[years[-1] :].max(),
    )


def small_fish(show: Showing[Study], rows: pd.DataFrame) -> None:
    effect, curves = rows.estimate, rows.estimate[[analysis.OURS, analysis.POOLED, analysis.YEARLY]]
    show.finding(
        f"""Part of the effect comes from our cut: it falls from {effect[CUT]:.2f} to between
        {curves.min():.2f} and {curves.max():.2f} with the curves. With no spawning taken off at all it is
        {effect[NONE]:.2f} ({p_value(rows.p[NONE])}), which the best of 20 tries could reach
        by chance. If the rest is real, small fish either die, or in just those years spawn at a much smaller
        size. **These data cannot separate the two**, because every curve was itself fitted to the fish that the
        next survey missed. It would take records of the gonads of fish under {MATURE_LENGTH:.0f} cm.""",
        holds=(rows.low > 0).all()
        and rows.p[NONE] > 0.05 / 20
        and effect[NONE] < curves.min() < curves.max() < effect[CUT],
    )
