"""What the causality chapter says of its results: written findings on the survey, and a plain answer otherwise."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from capelin_lib import mar
from capelin_lib.page import listed, literal, p_value
from support import limits
from support.calibration import rate
from support.mar_rpc.inputs import Arrays, Key, Models, Study
from support.mar_rpc.model_claims import bounds
from support.showing import Showing, Values


def established(links: pd.DataFrame) -> pd.DataFrame:
    """The links that pass once we allow for having tried them all."""
    return links[links.corrected < 0.05]


def herring_leads(means: pd.DataFrame) -> bool:
    """Whether, at each age, most of the power is capelin's own and herring have the largest share of the rest."""
    return means.capelin.min() > 0.5 and set(means.drop(columns="capelin").idxmax(axis=1)) == {"herring"}


def link_table(links: pd.DataFrame) -> pd.DataFrame:
    table = pd.DataFrame({"Panel": links.panel, "Series": links.label, "Link": links.source + " → " + links.target})
    table["Mean share (%)"], table["By chance (%)"] = 100 * links.share, 100 * links.by_chance
    table[["p against chance", "p, Granger", "p, corrected"]] = links[["p", "granger", "corrected"]]
    return table


class Findings(Showing[Study]):
    @property
    def written(self) -> bool:
        return super().written and self.study.paper_settings and self.study.stand_ins and self.study.full_span

    def no_estimate(self, keys: Iterable[Key]) -> str:
        """Why some of these fits give no shares, or nothing if all do. Shows nothing."""
        if self.study.stopped.isdisjoint(keys):
            return ""
        advice = "Set `order_rule` to aicc, or raise" if self.study.rule == "aic" else "If the years allow, raise"
        return f"{limits.no_estimate(['the order'])} {advice} `max_order`."

    def withheld(self, keys: Iterable[Key]) -> bool:
        """Whether a step rests on a fit whose order is at its limit. If so, say that it is left out."""
        if why := self.no_estimate(keys):
            self.say(f"*Left out.* {why}")
        return bool(why)

    def means(self, shares: Arrays) -> pd.DataFrame:
        """Each source's mean share in the stock, as age × source, in the first panel."""
        rows = {key[1]: shares[key][:, 0].mean(axis=0) for key in self.study.leading}
        return pd.DataFrame(rows, self.study.frame.columns).T

    def slow_herring(self, models: Models) -> float:
        """Herring's share in age 1 at 16 years, where the paper has 60%."""
        model = models[self.study.leading[0]]
        return mar.power_contribution(model, 1 / 16)[0, 0, model.names.index("herring")]

    def trend(self) -> str:
        """The sentence that says which series trend, if any does. Shows nothing."""
        note = f"""There is a trend in {listed(map(literal, self.study.trending))}. Series that trend seem to
            predict each other, so we study each series' change from one year to the next."""
        return note if self.study.trending else ""

    def unstable(self, models: Models) -> str:
        """The warning that a fit is unstable, if any is. Shows nothing."""
        stable = all(model.stable for model in models.values())
        return "" if stable else "**Some fits are unstable, and their shares have no meaning.**"

    def mean_shares(self, models: Models, shares: Arrays) -> None:
        """List the mean shares, as ``tables["mean_shares"]``, and compare them with the paper's."""
        if self.withheld(self.study.leading):
            return
        means = self.means(shares)
        caption = (
            f"Each source's share of the stock's power, in percent{', with stand-ins' * self.study.stand_ins}."
        )
        self.page.table(100 * means.rename_axis("Series"), caption, name="mean_shares", digits=".0f")
        if not self.written:
            return
        own, herring, slow = means.capelin, means.herring, self.slow_herring(models)
        self.finding(
            f"""**The outline is the paper's.** It gives capelin over 80% of its own power, and we get
            {own.min():.0%} to {own.max():.0%}. It finds that herring matter most at age 1, as they should if they
            eat the larvae, and our share for them is largest there too. Cod hardly touch age 1 in either.""",
            holds=herring_leads(means) and herring.idxmax() == "Age 1" and means.cod["Age 1"] < 0.05,
        )
        self.finding(
            f"""**The details are not.** In the slow swings of 16 years, the paper gives herring 60% of age 1, and
            we get {slow:.0%}. It has cod acting most on age 2, where we find almost nothing, and temperature most
            on age 1, where our peak is at age 2. And our herring reach age 2 almost as strongly as age 1. Our
            different series could explain any of this.""",
            holds=slow < 0.4
            and means.cod["Age 2"] < 0.02
            and means.temperature.idxmax() == "Age 2"
            and herring["Age 2"] > 0.75 * herring["Age 1"],
        )

    def two_tests(self, links: pd.DataFrame) -> None:
        """What the test of herring could have found, and why the life cycle sees more."""
        if not self.written:
            return
        link = links.set_index(["panel", "label", "source"]).loc[(*self.study.leading[0], "herring")]
        strong, theirs = rate("mar_rpc", "herring_power"), rate("life_cycle", "herring_power")
        ours, alone, matched = (rate("mar_rpc", f"life_cycle_herring_{id}") for id in ("power", "alone", "matched"))
        self.finding(
            f"""**Herring are the case in point.** Their share in age 1 is well above what chance typically gives,
            but the link does not pass Granger's test, even alone ({p_value(link.granger)}). Had it the paper's 60%,
            the corrected test would find it {strong:.0%} of the time. That speaks against so strong a link in our
            stand-in, and says little about the paper's own series.""",
            holds=link.share > 2 * link.by_chance and link.granger > 0.05 and strong > 0.9,
        )
        self.finding(
            f"""**A weaker link would be missed.** A later chapter, our own [life cycle](life_cycle.py), sees
            herring more clearly. Why? We simulated stocks in which herring act as it estimates. Its corrected test
            finds them {theirs:.0%} of the time, and this one {ours:.1%}. This model subtracts a tonnage where a
            predator takes a share, and sees only one of the two ages of herring that meet the larvae: mend both,
            and its uncorrected power grows {matched / alone:.1f}-fold. So the two chapters do not disagree. And
            Solvang and colleagues reported the link before we did, building on Gjøsæter and Bogstad (1998) and Huse
            and Toresen (2000).""",
            holds=established(links).empty and ours < 0.05 and theirs > 5 * ours and matched > 2 * alone,
        )

    def learned(self, shares: Arrays, links: pd.DataFrame) -> None:
        """The lessons that are about capelin."""
        self.finding(
            f"""For capelin, our stand-ins give the paper's outline: the swings are mostly its own, and herring come
            next, above all at age 1. None of our {len(links)} links is proved, and none of the paper's refuted.""",
            holds=self.written
            and herring_leads(self.means(shares))
            and self.means(shares).herring.idxmax() == "Age 1"
            and established(links).empty,
        )

    def answer(
        self,
        models: Models,
        shares: Arrays,
        links: pd.DataFrame,
        counts: pd.DataFrame,
        refits: Arrays | None = None,
    ) -> None:
        """Give the chapter's answer: in brief for the paper, and on any other run as ``tables["findings"]``."""
        main = self.study.focus[0]
        sources = pd.Series(shares[main].mean(axis=0)[0], models[main].names)
        values = {"order": models[main].order, **sources.add_prefix("share of ")}
        values = dict.fromkeys(values, np.nan) if main in self.study.stopped else values
        if self.written and self.brief(models, self.means(shares), links, values):
            return
        shown = links[(links.panel == main[0]) & (links.label == main[1]) | (links.corrected < 0.05)]
        table = link_table(shown).drop(columns=["p against chance", "p, Granger"])
        if refits:
            table.insert(4, "90% interval", [self.interval(link, refits) for _, link in shown.iterrows()])
        table["Finding"] = np.where(shown.corrected < 0.05, "helps to predict", "not shown")
        moderate = counts.corrected["Exact", "0.3"]
        passed = listed(map(literal, link_table(established(links)).Link.unique()))
        self.plainly(
            f"Of the {len(links)} links that we tried, the corrected test supports {passed}.",
            table.drop(columns=["Panel", "Series"] * self.own).set_index("Link"),
            f"""A link that helps to predict need not be a cause, and one that is not shown may be real: in
            simulated records of this size, a moderate one passes {moderate} times in 100.""",
            "The covariates are stand-ins." * self.study.stand_ins,
            "AIC can pick too high an order, which brings more false alarms." * (self.study.rule == "aic"),
            self.no_estimate(zip(shown.panel, shown.label, strict=True)),
            self.unstable(models),
            self.trend(),
            values=values,
        )

    def interval(self, link: pd.Series, refits: Arrays) -> str:
        """The 90% interval of a link's mean share, as text in percent. Shows nothing."""
        if (key := (link.panel, link.label)) in self.study.stopped:
            return ""
        target, source = self.study.frames[key].columns.get_indexer([link.target, link.source])
        low, high = 100 * bounds(np.r_[link.share, refits[key][:, :, target, source].mean(axis=1)]).clip(0, 1)
        return f"{low:.0f} to {high:.0f}"

    def brief(self, models: Models, means: pd.DataFrame, links: pd.DataFrame, values: Values) -> bool:
        """Give the written answer about the paper, if it holds. Returns whether it was given."""
        verdicts, slow = self.page.claims.table().set_index("id").verdict, self.slow_herring(models)
        return self.in_brief(
            """The worked example reproduces, and our estimates echo the paper: capelin's swings are mostly its own,
            with herring next at age 1. Which links are real stays open, since the record is short and we have only
            stand-ins for the paper's other series.""",
            claims="""Capelin's swings are mostly its own, at over 80%. Herring act strongly on one-year-olds, cod
            on older fish, and temperature most on the youngest; krill matter little. The method tells which way an
            influence runs, and on what time scale.""",
            reproduces=f"""The paper's made-up example, and that the method finds which way a simulated link runs.
            With our substitutes for its series, capelin's own share is {means.capelin.min():.0%} to
            {means.capelin.max():.0%}, and at age 1 herring come next, as in the paper.""",
            stays_open=f"""Every link, for we lack the paper's herring, krill and temperature series. Ours give
            herring {slow:.0%} of the 16-year swings at age 1, against its 60%, and put cod below herring at ages 2
            and 3. Our test is too weak to settle modest links.""",
            holds=set(verdicts.filter(regex=r"\.(example_|direction)")) == {"reproduced"}
            and list(verdicts.index[verdicts == "differs"]) == ["mar_rpc.significant_pairs"]
            and herring_leads(means)
            and (means.cod < means.herring)[["Age 2", "Age 3"]].all()
            and established(links).empty
            and rate("mar_rpc", "life_cycle_herring_power") < 0.5,
            values=values,
        )
