"""The causality chapter's results as figures, tables and sentences."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from capelin_lib import mar
from capelin_lib.page import listed, literal, p_value
from support.mar_rpc import drawing
from support.mar_rpc.inputs import LONG, RECENT, Arrays, Key, Models, Study, Tables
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
STAND_INS = [
    ("Cod", "Biomass at age 3 and over", "The same"),
    ("Krill", "Left out", "Mesozooplankton"),
    ("Young herring", "Spawning biomass", "Recruits at age 2"),
    ("August temperature", "Kola section, annual", "Fugløya–Bear Island, annual"),
]


def percent_range(shares: list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{share:.0%}" for share in (min(shares), max(shares))))


def headline(links: pd.DataFrame, subject: str) -> str:
    """What the tests of the links into the stock come to."""
    passed = links[links.p < 0.05]
    if len(passed) > round(len(links) / 20):
        sources = listed(map(literal, passed.source.unique()))
        return f"The ups and downs of {subject} follow {sources} more closely than chance would readily explain."
    tested = f"{len(links)} possible links" if len(links) > 1 else "one possible link"
    found = {0: "found nothing beyond chance", 1: "the one that passed could well be luck"}
    outcome = found.get(len(passed), "the few that passed could well be luck")
    return f"These records do not show what drives {subject}: we tested {tested}, and {outcome}."


class Show(Showing[Study]):
    def title(self, key: Key) -> str:
        return f"{key[1]}, {key[0].lower()}{' (stand-ins)' if self.study.stand_ins else ''}"

    def series(self) -> None:
        if not self.own:
            caption = "A simplified food web. Solid arrows run from eaten to eater among the series in the model."
            alt = "Zooplankton feed capelin and herring; capelin feed cod, herring, seals, whales and seabirds."
            self.page.figure(drawing.food_web(), caption, alt=alt, name="food_web")
        if self.study.stand_ins:
            self.say("""The paper follows capelin of each age together with cod, krill, young herring and the August
                temperature, from 1972 to 2015. We lack three of those four, so we use two panels of **stand-ins**.
                The long one has the paper's years. The recent one starts in 1990, but has young herring and
                plankton. If you have the originals, pass them as `covariate_file` to fit them instead.""")
            table = pd.DataFrame(STAND_INS, columns=["The paper's series", LONG, RECENT])
            self.page.table(table, "What we use in place of the paper's series.", name="stand_ins")
        caption = "The series, over the years that they all share."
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
            rows[key] = {
                "Largest order tried": table.index[-1],
                "AIC": table.aic.idxmin(),
                "AICc": table.aicc.idxmin(),
            }
            full[key] = table.set_axis(["AIC", "AICc"], axis=1)
            if not self.own:
                printed = self.study.table2[key[1]]
                rows[key]["The paper"], full[key]["The paper's AIC"] = printed.idxmin(), printed
            rows[key] |= {"Used": models[key].order, "Stable": models[key].stable}
        picked = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Panel", "Series"])
        self.page.table(picked, "The order that each rule picks.", name="orders")
        scores = pd.concat(full, names=["Panel", "Series"]).reset_index()
        self.page.table(scores, "Each criterion at every order, less its lowest value.", name="criteria", fold=True)
        rules = {
            "paper": "With stand-ins we use the paper's own orders, whatever the criteria say.",
            "aic": "We use the order that AIC picks, as the paper does, but at least 1.",
            "aicc": "We use the order that AICc picks, but at least 1.",
        }
        held = sorted({literal(target) for model in models.values() for _, target in model.forbid})
        self.say(
            "The two criteria agree."
            if picked.AIC.equals(picked.AICc)
            else "The two criteria pick different orders.",
            rules[self.study.rule],
            f"No living thing is allowed to drive {listed(held)}." if held else "",
            "" if picked.Stable.all() else "**Some fits are unstable, and their shares have no meaning.**",
        )

    def residuals(self, models: Models, pairs: pd.DataFrame) -> None:
        first = self.study.focus[0][0]
        tables = {label: model.residuals.corr() for (panel, label), model in models.items() if panel == first}
        caption = f"{first}: the correlations between the residuals. Purple is positive and orange negative."
        self.page.figure(drawing.correlations(tables), caption, alt="Grids of correlations.", name="residuals")
        table = pairs.set_axis(["ρ", "p", "p, one-sided", "τ", "p for τ", "one-sided"], axis=1).reset_index()
        caption = "Spearman's ρ and Kendall's τ for every pair of residuals."
        self.page.table(table, caption, name="residual_correlations", digits=2, fold=True)
        spearman, kendall = (pairs[["spearman_p", "kendall_p"]] < 0.05).sum()
        self.say(
            f"Spearman's test flags {spearman} of the {len(pairs)} pairs, and Kendall's {kendall}."
            if spearman or kendall
            else "Neither test finds a correlation.",
            "Even with no true correlation, about one pair in twenty would be flagged.",
        )

    def contributions(self, models: Models, shares: Arrays) -> None:
        stock, partner = self.study.frame.columns[:2]
        alt = "Heat maps of each source's share of the power, by period."
        caption = (
            f"Where the swings of {stock} begin.{' Most covariates are stand-ins.' if self.study.stand_ins else ''}"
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
        table["Mean share (%)"], table["p against chance"], table["p, Granger"] = (
            100 * links.share,
            links.p,
            links.granger,
        )
        chosen = table[table.Series == self.study.name].drop(columns="Series").set_index(["Panel", "Link"])
        self.page.table(chosen, f"{self.study.name}: each link, tested in two ways.", name="links", digits=2)
        if not self.own:
            self.page.table(table, "The same for every age.", name="all_links", digits=2, fold=True)
        self.say(self.passing(links), "A link that does not exist passes about one time in twenty, or a bit more.")

    def passing(self, links: pd.DataFrame) -> str:
        """The links that exceed chance, and the firmest test of each."""
        sentences = []
        for (source, target), tests in links.groupby(["source", "target"], sort=False):
            best, passes = tests.loc[tests.p.idxmin()], (tests.p < 0.05).sum()
            where = f" in {passes} of its {len(tests)} tests" if len(tests) > 1 else ""
            which = self.on_survey(f"{best.label} in the {best.panel}, ".lower())
            if passes:
                sentences.append(f"""The link from {literal(source)} to {literal(target)} exceeds chance{where}
                    ({"most clearly at " if passes > 1 else ""}{which}{p_value(best.p)}).""")
        return " ".join(" ".join(sentences).split()) or "No link exceeds chance."

    def choices(self, tables: Tables) -> None:
        for place, (key, table) in enumerate(tables.items(), start=1):
            caption = f"{self.title(key)}: each source's mean share of the stock's power, in percent."
            self.page.table(100 * table.rename_axis("Choice"), caption, name=f"choices_{place}", digits=".1f")
            own = table.iloc[:-1, 0]
            self.say(f"""Leaving the last row aside, the stock's share in itself runs from {own.min():.0%}
                (“{own.idxmin()}”) to {own.max():.0%} (“{own.idxmax()}”).""")

    def both_tails(self, two_sided: pd.Series) -> None:
        if self.own:
            return self.left_out()
        printed = self.study.table3
        table = printed.assign(both=two_sided).set_axis(
            ["First", "Second", "ρ", "p as printed", "p, two-sided"], axis=1
        )
        flagged = table[(printed.p < 0.05) | (two_sided <= 0.05)].rename_axis("Age")
        caption = "The pairs in the paper's Table 3 that are significant on either reading."
        self.page.table(flagged, caption, name="table3_two_sided", digits=".3f")
        self.say(f"""As printed, {(printed.p < 0.05).sum()} of its {len(printed)} pairs are significant. Counting
            both signs makes it {len(flagged)}, of which {(two_sided == 0.05).sum()} is right on the line.""")

    def detection(self, counts: pd.DataFrame) -> None:
        columns = ["Larger share is the driver's", "Driver → follower found", "Follower → driver found"]
        table = counts.set_axis(columns, axis=1).rename_axis(["Driver", "Coupling"])
        self.page.table(table, f"Out of 100 simulated pairs of {len(self.study.frame)} years.", name="detection")
        self.say(f"""A coupling of 0.3 is found {counts.found["Exact", "0.3"]} times in 100 when the driver is
            measured exactly, and {counts.found["Blurred", "0.3"]} times when it is blurred. The reverse link,
            which does not exist, is reported up to {counts.reverse.max()} times in 100.""")

    def paper_map(self) -> None:
        self.counterparts(PAPER_MAP)

    def answer(self, models: Models, shares: Arrays, links: pd.DataFrame, counts: pd.DataFrame) -> None:
        main, subject = self.study.focus[0], "the stock" if self.own else f"biomass at {self.study.name.lower()}"
        outside = percent_range([1 - shares[key][:, 0, 0].mean() for key in self.study.focus])
        sources = pd.Series(shares[main].mean(axis=0)[0], models[main].names)
        self.page.answer(
            headline(links[links.target == self.study.stock], literal(self.study.stock)),
            f"The method gives the other series{', mostly stand-ins here,' if self.study.stand_ins else ''} a mean "
            f"share of {outside} in {subject}, but even unrelated series get a share. {self.passing(links)} A real "
            "link can be missed: in simulated pairs of series as long as these, a moderate one is found "
            f"{counts.found['Exact', '0.3']} times in 100.",
            values={"order": models[main].order, **sources.add_prefix("share of ")},
        )
