"""The causality chapter's results as figures, tables and sentences."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from capelin_lib import mar
from capelin_lib.page import listed, literal, p_value, spans, tally
from support import calibration
from support.mar_rpc import drawing
from support.mar_rpc.inputs import LONG, RECENT, Arrays, Key, Models, Study, Tables
from support.mar_rpc.own import trend_note
from support.showing import Showing

PAPER_MAP = [
    ("Figure 1", "A feedback loop", "loop.png"),
    ("Figure 2", "The worked example", "example.png"),
    ("Figure 3", "The food web", "food_web.png"),
    ("Figure 4", "The series", "series.png"),
    ("Table 2", "AIC by order", "orders.csv criteria.csv"),
    ("Figure 5", "The residuals' covariances, which we scale to correlations", "residuals.png"),
    ("Table 3", "Tests of the residuals", "residual_correlations.csv table3_two_sided.csv"),
    ("Figure 6", "Contributions to capelin", "to_stock.png"),
    ("Figure 7", "Contributions to cod", "from_stock.png"),
]
ALLOWING = "p, allowing for the fit"
STAND_INS = [
    ("Total biomass of cod", "Biomass at age 3 and over", "The same"),
    ("Krill density", "Left out", "Mesozooplankton"),
    ("Total biomass of herring", "Numbers at age 2, from two assessments", "Numbers at age 2"),
    ("August temperature", "Kola section, annual", "Fugløya–Bear Island, annual"),
]


def percent_range(shares: list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{share:.0%}" for share in (min(shares), max(shares))))


def established(links: pd.DataFrame) -> pd.DataFrame:
    """The links that pass once we allow for having tried them all."""
    return links[links.corrected < 0.05]


def headline(links: pd.DataFrame, stock: str) -> str:
    """What the tests of the links come to."""
    passed, subject = established(links), literal(stock)
    drivers, driven = passed.source[passed.target == stock], passed.target[passed.source == stock]
    back = f"{subject} helps to predict {literal(driven.iloc[0])}" if len(driven) else ""
    if len(drivers):
        return (
            f"Past values of {listed(map(literal, drivers.unique()))} help to predict {subject}, by more than "
            f"chance would readily explain{f', and {back}' if back else ''}."
        )
    if back:
        return f"These records cannot say what drives {subject}, but they do show that {back}."
    return (
        f"These records cannot say what drives {subject}: no link stands clear of chance once we allow for the "
        f"{len(links)} that we tried, though a real one could be missed."
    )


def herring_leads(links: pd.DataFrame) -> bool:
    """Whether herring have the largest share of any covariate in age 1, and more than chance typically gives."""
    into = links[(links.panel == LONG) & (links.label == "Age 1") & (links.target == "capelin")]
    best = into.loc[into.share.idxmax()]
    return bool(best.source == "herring" and best.share > best.by_chance)


def herring_found(how: str) -> float:
    """How often Granger's test finds a herring link as strong as the life cycle's, in simulated stocks."""
    return calibration.rate("mar_rpc", f"life_cycle_herring_{how}")


class Show(Showing[Study]):
    @property
    def written(self) -> bool:
        study = self.study
        return super().written and study.paper_settings and study.stand_ins and study.full_span

    def title(self, key: Key) -> str:
        return f"{key[1]}, {key[0].lower()}{' (stand-ins)' if self.study.stand_ins else ''}"

    def trend(self) -> str:
        return trend_note(self.study.trending) if self.study.trending else ""

    def series(self) -> None:
        if not self.own:
            caption = "A simplified food web. Solid arrows run from eaten to eater among the series in the model."
            alt = "Zooplankton feed capelin and herring; capelin feed cod, herring, seals, whales and seabirds."
            self.page.figure(drawing.food_web(), caption, alt=alt, name="food_web")
        if self.study.stand_ins:
            self.say("""The paper follows capelin of each age together with cod, krill, herring and the August
                temperature, from 1972 to 2015. Our cod is a later assessment and we lack the other three, so we use
                two panels of **stand-ins**. The long one ends with the paper's years, and judges its claims. The
                recent one starts in 1990, but has plankton. If you have the originals, pass them as
                `covariate_file`, and the claims are checked on those.""")
            table = pd.DataFrame(STAND_INS, columns=["The paper's series", LONG, RECENT])
            self.page.table(table, "What we use in place of the paper's series.", name="stand_ins")
        if self.study.short_herring:
            self.say(f"""**Our young herring start only in 1988, because the file `HERRNOR.dat` is absent.** So this
                run's first panel has {len(self.study.frame)} years where the paper had 44.""")
        elif self.study.origin == "survey" and "herring" in set(self.study.frame) - self.study.supplied:
            self.say("""Our herring are the young ones, which eat capelin larvae. They join two assessments: an
                older one up to 1987, and today's from 1988. We count them at age 2, so the great year class of
                1983 shows two years later than in the paper's series. That may hide some of their effect.""")
        for name, why in self.study.unused.items():
            self.say(f"We leave out {literal(name)}. {literal(why)}")
        self.say(self.trend())
        caption = (
            f"The series{' as yearly changes' if self.study.trending else ''}, over the years that they all share."
        )
        self.page.figure(drawing.series(self.study), caption, alt="Each series against year.", name="series")

    def loop(self) -> None:
        caption = "A feedback loop. A surprise in either series travels round to both."
        self.page.figure(drawing.loop(), caption, alt="Prey and predator, linked both ways.", name="loop")

    def example(self, model: mar.Model, frequencies: np.ndarray, shares: np.ndarray) -> None:
        figure, caption = drawing.example(model, frequencies, shares), "The worked example, drawn in two ways."
        self.page.figure(figure, caption, alt="Each series' power split between two sources.", name="example")
        down, up = shares[:, 0, 1], shares[:, 1, 0]
        self.say(f"""The prey's share in the predator peaks at {up.max():.0%}, in cycles of
            {1 / frequencies[up.argmax()]:.1f} years. The predator's share in the prey reaches only
            {down.max():.0%}, in cycles of {1 / frequencies[down.argmax()]:.1f} years.""")

    def coupling_slider(self, frequencies: np.ndarray, shares: Callable[[float], np.ndarray]) -> None:
        self.page.explore(
            lambda factor: drawing.both_ways(frequencies, shares(factor)),
            np.linspace(0, 2, 9),
            start=4,
            label="Predator's effect ×",
            caption="The worked example, with the predator's effect on the prey multiplied by a factor.",
            alt="Two curves of power contribution against period.",
            name="slider",
        )

    def orders(self, criteria: Tables, models: Models) -> None:
        rows, full = {}, {}
        for key, table in criteria.items():
            full[key] = table.set_axis(["AIC", "AICc"], axis=1)
            rows[key] = {"Largest order tried": table.index[-1], **full[key].idxmin()}
            if not self.own:
                printed = self.study.table2[key[1]]
                rows[key]["The paper"], full[key]["The paper's AIC"] = printed.idxmin(), printed
            rows[key] |= {"Used": models[key].order, "Stable": models[key].stable}
        picked = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Panel", "Series"])
        self.page.table(picked, "The order that each rule picks.", name="orders")
        scores = pd.concat(full, names=["Panel", "Series"]).reset_index()
        self.page.table(scores, "Each criterion at every order, less its lowest value.", name="criteria", fold=True)
        rules = {
            "paper": "We use the paper's own orders, whatever the criteria say.",
            "aic": "We use the order that AIC picks, as the paper does, but at least 1. If it is too high, "
            "the tests below will raise more false alarms than they should.",
            "aicc": "We use the order that AICc picks, but at least 1.",
        }
        held = sorted({literal(target) for model in models.values() for _, target in model.forbid})
        self.say(
            f"The two criteria {'agree' if picked.AIC.equals(picked.AICc) else 'pick different orders'}.",
            rules[self.study.rule],
            f"No living thing is allowed to drive {listed(held)}." if held else "",
            "" if picked.Stable.all() else "**Some fits are unstable, and their shares have no meaning.**",
        )

    def residuals(self, models: Models, pairs: pd.DataFrame) -> None:
        first = self.study.focus[0][0]
        tables = {label: model.residuals.corr() for (panel, label), model in models.items() if panel == first}
        caption = f"{first}: ordinary correlations of the residuals. Purple is positive and orange negative."
        self.page.figure(drawing.correlations(tables), caption, alt="Grids of correlations.", name="residuals")
        table = pairs.set_axis(["ρ", "p", "p, one-sided", "τ", "p for τ", "one-sided", ALLOWING], axis=1)
        caption = "Spearman's ρ and Kendall's τ for every pair of residuals."
        self.page.table(table.reset_index(), caption, name="residual_correlations", digits=2, fold=True)
        spearman, kendall, allowing = (pairs[["spearman_p", "kendall_p", "allowing"]] < 0.05).sum()
        self.say(f"""Spearman's test flags {tally(spearman, len(pairs))} pairs, and Kendall's {kendall or "none"}.
            Allowing for the fit, Spearman's flags {allowing or "none"}, where chance would flag one in twenty.""")

    def contributions(self, models: Models, shares: Arrays) -> None:
        stock, partner = self.study.frame.columns[:2]
        alt = "Heat maps of each source's share of the power, by period."
        caption = (
            f"Where the swings of {stock} begin.{' The covariates are stand-ins.' if self.study.stand_ins else ''}"
        )
        self.page.figure(drawing.contributions(models, shares, stock), caption, alt=alt, name="to_stock")
        itself = percent_range([values[:, 0, 0].mean() for values in shares.values()])
        self.say(f"Averaged over frequencies, the stock's share in itself is {itself}.")
        if all(partner in model.names for model in models.values()):
            caption = f"The other direction: where the swings of {partner} begin."
            self.page.figure(drawing.contributions(models, shares, partner), caption, alt=alt, name="from_stock")

    def bands(
        self, frequencies: np.ndarray, shares: Arrays, bands: Arrays, chance: Mapping[Key, mar.Chance]
    ) -> None:
        for place, (key, band) in enumerate(bands.items(), start=1):
            figure = drawing.bands(list(self.study.frames[key]), frequencies, shares[key], band, chance[key].level)
            caption = f"{self.title(key)}. A source with no influence should seldom pass the dashed line."
            self.page.figure(figure, caption, alt="Shares with bands and chance levels.", name=f"bands_{place}")

    def links(self, links: pd.DataFrame) -> None:
        table = pd.DataFrame(
            {"Panel": links.panel, "Series": links.label, "Link": links.source + " → " + links.target}
        )
        table["Mean share (%)"], table["By chance (%)"] = 100 * links.share, 100 * links.by_chance
        table[["p against chance", "p, Granger", "p, corrected"]] = links[["p", "granger", "corrected"]]
        chosen = table[table.Series == self.study.name].drop(columns="Series").set_index(["Panel", "Link"])
        self.page.table(chosen, f"{self.study.name}: each link, tested in two ways.", name="links", digits=2)
        if not self.own:
            self.page.table(table, "The same for every age.", name="all_links", digits=2, fold=True)
        alone = tally((links.granger < 0.05).sum(), len(links))
        self.say(
            f"Taken one by one, {alone} links would pass Granger's test.",
            f"The correction leaves {len(established(links)) or 'none'}.",
            self.firmest(links, with_p=True),
        )

    def firmest(self, links: pd.DataFrame, with_p: bool = False) -> str:
        """In each direction, the share that stands furthest above chance, if any does."""
        sentences, stock, above = [], self.study.stock, links[links.p < 0.05]
        ways = np.where(above.target == stock, "a driver", "an effect going the other way")
        for way, tests in above.groupby(ways):
            best = tests.loc[tests.p.idxmin()]
            names = {stock: stock + self.on_survey(f" of {best.label.lower()}")}
            source, target = (literal(names.get(name, name)) for name in (best.source, best.target))
            years = spans(self.study.frames[best.panel, best.label].index)
            sentences.append(f"""The clearest sign of {way} is the share of {source} in {target} over {years}:
                {best.share:.0%}, where chance gives {best.by_chance:.0%}.""")
            if self.study.origin == "survey" and (best.source, best.label) == ("herring", "Age 1"):
                sentences.append("The paper singles out the same link.")
            if with_p:
                sentences.append(f"Alone it has {p_value(best.p)}, and by Granger's test {p_value(best.granger)}.")
        return " ".join(" ".join(sentences).split())

    def choices(self, tables: Tables) -> None:
        for place, (key, table) in enumerate(tables.items(), start=1):
            caption = f"{self.title(key)}: each source's mean share of the stock's power, in percent."
            self.page.table(100 * table.rename_axis("Choice"), caption, name=f"choices_{place}", digits=".1f")
            own = table.iloc[:-1, 0]
            self.say(f"""Leaving the last row aside, the stock's share in itself runs from {own.min():.0%}
                (“{own.idxmin()}”) to {own.max():.0%} (“{own.idxmax()}”).""")

    def both_tails(self, retested: pd.DataFrame) -> None:
        if self.own:
            return self.left_out()
        printed, both = self.study.table3, retested.both
        columns = ["First", "Second", "ρ", "p as printed", "p, two-sided", ALLOWING, "p, corrected"]
        table = pd.concat([printed, retested], axis=1).set_axis(columns, axis=1)
        flagged = table[(printed.p < 0.05) | (both <= 0.05)].rename_axis("Age")
        caption = "The pairs in the paper's Table 3 that are significant on either reading."
        self.page.table(flagged, caption, name="table3_two_sided", digits=".3f")
        self.say(f"""As printed, {(printed.p < 0.05).sum()} of its {len(printed)} pairs are significant. Counting
            both signs makes it {len(flagged)}, of which {(both == 0.05).sum()} is right on the line. Allowing for
            the fit leaves {(retested.allowing < 0.05).sum()}, and correcting for the number of pairs leaves
            {(retested.corrected < 0.05).sum() or "none"}.""")

    def detection(self, counts: pd.DataFrame) -> None:
        columns = ["Larger share is the driver's", "Driver → follower found", "Follower → driver found"]
        table = counts.set_axis([*columns, "Found after correction"], axis=1).rename_axis(["Driver", "Coupling"])
        years, series = self.study.frame.shape
        self.page.table(
            table, f"Out of 100 simulated records of {series} series and {years} years.", name="detection"
        )
        self.say(f"""A coupling of 0.3 is found {counts.found["Exact", "0.3"]} times in 100 when the driver is
            measured exactly, and {counts.found["Blurred", "0.3"]} times when it is blurred. The reverse link,
            which does not exist, is reported up to {counts.reverse.max()} times in 100.""")

    def two_tests(self, links: pd.DataFrame) -> None:
        """Why the life cycle finds the paper's herring link, and this chapter's test does not."""
        if not self.written:
            return
        corrected, alone, matched = map(herring_found, ("power", "alone", "matched"))
        theirs = calibration.rate("life_cycle", "herring_power")
        self.finding(
            """**Herring are the case in point.** Solvang and colleagues reported their link with capelin of age 1
            before we did (their Figure 6). They credit earlier work on herring eating capelin larvae, such as that
            of Gjøsæter and Bogstad (1998) and Huse and Toresen (2000). Our shares point the same way. But why
            does the link show so much more clearly in our [life cycle](life_cycle.py) than here?""",
            holds=herring_leads(links) and established(links).empty,
        )
        self.finding(
            f"""The answer is power. We simulated stocks in which herring act as the life cycle estimates. Its
            corrected test finds them {theirs:.0%} of the time, and this one {corrected:.1%}. Without the correction
            that rises only to {alone:.0%}, partly because this model subtracts a tonnage where a predator takes a
            share, and sees only one of the two ages of herring that meet the larvae. Given logarithms and both
            ages, the uncorrected test reaches {matched:.0%}. A test that misses a real link nearly every time is no
            evidence against it.""",
            holds=corrected < 0.05 and theirs > 5 * corrected and matched > 2 * alone,
        )

    def paper_map(self) -> None:
        self.counterparts(PAPER_MAP)

    def answer(self, models: Models, shares: Arrays, links: pd.DataFrame, counts: pd.DataFrame) -> None:
        main, subject = self.study.focus[0], "the stock" if self.own else f"biomass at {self.study.name.lower()}"
        into = links[(links.target == self.study.stock) & (links.panel == main[0]) & (links.label == main[1])]
        sources = pd.Series(shares[main].mean(axis=0)[0], models[main].names)
        at_odds = self.own and (into.p < 0.05).any() and not (into.corrected < 0.05).any()
        smooth = "A share can be large though the source does not clearly improve a forecast, which is our test. "
        smooth = smooth if at_odds else ""
        written = self.written and self.checked(
            f"""Our shares point to herring acting on young capelin, as the paper reported. None of the {len(links)}
            links passes our corrected test, but that is no evidence against herring: the test would find a link as
            strong as our life cycle's under 1% of the time.""",
            holds=herring_leads(links) and established(links).empty and herring_found("power") < 0.01,
        )
        self.page.answer(
            written or headline(links, self.study.stock),
            f"Averaged over frequencies, the method gives the other series"
            f"{', here stand-ins,' if self.study.stand_ins else ''} {into.share.sum():.0%} of the power in "
            f"{subject}. Chance alone would typically give them {into.by_chance.sum():.0%}. "
            f"{smooth}{self.firmest(links)} In simulated records of this size, a moderate link is found "
            f"{counts.found['Exact', '0.3']} times in 100 when tested alone, and "
            f"{counts.corrected['Exact', '0.3']} times after the correction. {self.trend()}".strip(),
            values={"order": models[main].order, **sources.add_prefix("share of ")},
        )
