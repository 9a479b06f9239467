"""The nutation chapter's opening, its lessons and its answer."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from capelin_lib import cycles, stock_matrix
from capelin_lib.page import literal
from support.nutation_cycles import drawing, wording
from support.nutation_cycles.evidence import Datings, Fits, Links, Timings, standing_out
from support.nutation_cycles.inputs import Study
from support.showing import Showing

PRINTED_ECHO = 3.4  # years
LESSONS = """Nearly any wave explains something. Judge it against noise that has a memory and a rhythm, and on years
    that it has not seen. A test that finds nothing says little unless it had the power to find the wave."""
# The verdicts on which the written answer rests.
RESTS_ON = {
    "reproduced": "long_peak long_trough short_peak short_trough growth_peaks maturity_peaks half_period herring",
    "inconclusive": "growth_cycle maturity_cycle recruitment_rate_cycle recruits_cycle three_phases",
    "differs": "temperature_short temperature_long",
}


def echo(matrix: np.ndarray) -> float:
    """The period of the stock's own rhythm, in years."""
    omega = stock_matrix.resonance(matrix)
    return 2 * np.pi / omega if omega else np.inf


class Account(Showing[Study]):
    @property
    def written(self) -> bool:
        return super().written and self.study.paper_settings

    @property
    def all_herring(self) -> bool:
        return not self.study.context.herring.hasnans

    def called(self, label: str) -> str:
        """A series' name as it is written within a sentence."""
        return literal(label) if self.own else label.lower()

    def too_large(self, temperature: cycles.HarmonicFit) -> bool:
        """Whether both printed waves lie above our intervals."""
        return bool((temperature.table.amplitude_high < self.study.printed[13].amplitudes).all())

    def paper(self, fit: cycles.HarmonicFit) -> None:
        """Tell the paper's idea and draw its cycles, or a reader's best waves, as ``figures["cycles"]``."""
        study, caption = self.study, "Your series, and the best waves of the periods to be tested."
        if self.own:
            figure = drawing.one_wave(study.series.loc[: study.end].dropna(), fit, study.labelled(study.name))
        else:
            self.say("""Their paper, *System dynamics of the Barents Sea capelin*, follows that cycle, and one a
                third as long, from the sea to the fish. It finds the 6.2-year cycle in the capelin's growth,
                maturity and recruitment, the arrival of young fish. It also finds that the stock swings by itself
                in about half that time. To the authors the booms and busts are an adaptation to this climate, and
                fishing or predators at the wrong moment can turn a bust into a collapse.""")
            figure = drawing.two_cycles(study.numbers[1].loc[: study.end], study.printed[13])
            caption = """The paper's Figures 3 and 8, redrawn. The authors see the young fish follow the short
                cycle, except after the collapses of 1985 and 1993."""
        self.page.figure(figure, caption, alt="Regular waves beside a yearly series.", name="cycles")

    def learned(self, timings: Timings, refitted: Fits, by_lag: Mapping[int, np.ndarray], links: Links) -> None:
        """List the chapter's lessons."""
        points = []
        if self.written:
            points = [
                self.checked(
                    """The paper's idea can be tested, because it names its periods and dates in advance. But the
                    record is too short to show that the stock keeps to them. Growth comes closest.""",
                    holds=0.05 <= timings[18] < timings[20],
                ),
                self.checked(
                    """The temperature record is long enough to say more. Any lunar waves in it are smaller than
                    the paper's.""",
                    holds=self.too_large(refitted[13]),
                ),
                self.checked(
                    f"""The stock has a rhythm near the one that the authors found: {echo(by_lag[1]):.1f} years.
                    That is
                    simply one generation, so it does not by itself point to the Moon.""",
                    holds=round(echo(by_lag[1])) == 3,
                ),
            ]
        if self.written and self.all_herring:
            text = "Young capelin are scarce after summers with many young herring, a link that the paper saw."
            points.append(self.checked(text, holds=links["herring"].one_sided(-1) < 0.05))
        self.page.say("\n".join(f"- {' '.join(point.split())}" for point in [*points, LESSONS] if point))

    def answer(
        self,
        fit: cycles.HarmonicFit,
        spectra: drawing.Spectra,
        scores: Mapping,
        properties: pd.DataFrame,
        datings: Datings,
        timings: Timings | None = None,
    ) -> None:
        """Give the chapter's answer. On other data or settings its numbers are in ``tables["findings"]``."""
        study, found = self.study, spectra[self.study.name, self.study.end]
        amplitudes = fit.table.amplitude.rename("amplitude_{:g}".format)
        values = {"r_squared": fit.r_squared, "best_period": found.peak, **amplitudes}
        period = None if properties.empty else properties["Period (years)"].iloc[0]
        if self.written and self.all_herring and timings and period and self.brief(period, timings, values):
            return
        named = standing_out(found, study.periods)
        self.plainly(
            wording.headline(fit, found, f"{self.called(study.name)} up to {study.end}"),
            wording.findings(fit, found, scores, period),
            "" if named or found.kind == "wave" else f"A record of {found.years} years can hide a real wave.",
            "The periods tested explain too little to matter." if named and fit.r_squared < 0.1 else "",
            wording.sampling(study),
            wording.trend(study, study.name),
            "The range of an amplitude is its 95% interval. That of a period is what the record cannot tell apart.",
            self.on_survey("The paper itself fits no cycle to biomass." if study.name == "Biomass" else ""),
            values=values,
        )

    def brief(self, period: float, timings: Timings, values: Mapping[str, float]) -> bool:
        """Give the written answer about the paper if its verdicts hold, and return whether they did."""
        verdicts, study = self.page.claims.table().set_index("id").verdict, self.study
        rests = [verdicts[f"nutation_cycles.{id}"] == kind for kind, ids in RESTS_ON.items() for id in ids.split()]
        return self.in_brief(
            f"""The paper finds a 6.2-year lunar cycle in capelin growth, maturity and recruitment, which
            {study.end - study.start + 1} years of surveys neither confirm nor rule out. The stock's own three-year
            rhythm and its link with young herring reproduce, but any waves in sea temperature are smaller than
            those that it takes from an earlier study.""",
            claims="""The Moon's cycles of 18.6 and 6.2 years move the sea's temperature, and with it the capelin's
            growth, maturity and recruitment. The stock resonates at half the shorter period, an adaptation that
            needs good timing. It collapsed when heavy fishing and predators followed a cooling.""",
            reproduces=f"""Its waves peak in the years that it says. So do the survey's maturity and growth at age
            1, to within a year. The stock has a rhythm of {period:.1f} years (the paper has {PRINTED_ECHO}). Young
            capelin are fewer after summers with many young herring.""",
            stays_open=f"""Whether the stock follows the cycles: growth comes closest, but could be chance. Whether
            the sea has small waves: temperatures since {study.measured[13].index[0]} rule out those of the size
            that the paper assumes. And the order of events, for it has only two collapses.""",
            holds=all(rests) and round(period) == 3 and timings[18] < timings[20],
            values=values,
        )
