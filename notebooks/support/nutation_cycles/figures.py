"""The nutation chapter's results as figures, tables and sentences."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from capelin_lib import cycles, stock_matrix
from capelin_lib.page import listed, literal, number, p_value, tally
from support import calibration
from support.nutation_cycles import drawing, wording
from support.nutation_cycles.drawing import EQUATIONS, Forecasts, Models, Spectra
from support.nutation_cycles.evidence import (
    Datings,
    Links,
    Timings,
    best_of,
    either_dating,
    reply,
    standing_out,
    strength,
)
from support.nutation_cycles.inputs import Study
from support.showing import Showing

Fits = Mapping[int, cycles.HarmonicFit]
PAPER_MAP = [
    ("Figure 1", "Biomass, maturing stock and catch", "stock.png"),
    ("Figure 2", "The system", "system.png"),
    ("Figures 3, 4 and 7", "Temperature, plankton and recruits per spawner", "equations.png equations.csv"),
    ("Figures 5, 6 and 8", "Growth, numbers at age and recruits", "growth.png"),
    ("Figure 9", "The frequency response", "response.png matrix_readings.csv"),
    ("Figures 10 to 13", "Cod, their consumption, herring and the catch rate", "predators.png"),
]


def table_of(rows: Mapping, *index: str, columns: list[str] | None = None) -> pd.DataFrame:
    frame = pd.DataFrame(list(rows.values()), pd.Index(list(rows)), columns)
    return frame.rename_axis(list(index))


def measured(id: str) -> float:
    return calibration.rate("nutation_cycles", id)


class Show(Showing[Study]):
    @property
    def written(self) -> bool:
        return super().written and self.study.paper_settings

    def called(self, label: str) -> str:
        return literal(label) if self.own else label.lower()

    def stock(self) -> None:
        caption = f"The stock and the fishery up to {self.study.end}. Later years are kept back to test a forecast."
        caption = self.on_survey(caption) or f"The series to be explained: {self.study.name}."
        self.page.figure(drawing.stock(self.study), caption, alt="Biomass against year.", name="stock")
        self.say(wording.sampling(self.study), *(wording.trend(self.study, label) for label in self.study.trends))

    def detrended(self, *labels: str) -> str:
        """For a caption, which of these series are shown as swings about a line."""
        names = listed((label for label in labels if label in self.study.trends), empty="")
        return names and f" The trend in {names} is taken out."

    def system(self) -> None:
        alt = "Nutation drives sea temperature, and so plankton, predators and the stock, which is also fished."
        caption = (
            self.on_survey("The system, drawn from the paper's equation 1.") or "The system, as the theory has it."
        )
        self.page.figure(drawing.system(), caption, alt=alt, name="system")

    def by_hand(self, amplitude: float, fit: cycles.HarmonicFit) -> None:
        self.say(f"""For {self.called(self.study.name)} up to {self.study.end}, the wave of {fit.model.periods[0]:g}
            years has an amplitude of {number(amplitude)}. The library gets {number(fit.model.amplitudes[0])}.""")

    def period_slider(self, values: pd.Series, fits: Mapping[float, cycles.HarmonicFit]) -> None:
        def draw(period: float) -> Figure:
            return drawing.one_wave(values, fits[period], self.study.labelled(name))

        name, start = self.study.name, list(fits).index(min(self.study.periods))
        caption, alt = f"{name}, and the best wave of each period.", "Observations with a fitted sine wave."
        self.page.explore(draw, fits, start=start, label="Period (years)", caption=caption, alt=alt, name="slider")

    def equations(self, observed: Mapping[int, pd.Series], meant: Models, refitted: Fits) -> None:
        if self.own:
            return self.left_out()
        self.say("""We lack the paper's plankton and maturity records. Mesozooplankton **stands in** for the first,
            and the share of fish of 14 cm and over for the second.""")
        self.page.figure(
            drawing.equations(observed, self.study.printed, meant, {eq: fit.model for eq, fit in refitted.items()}),
            "The five equations against the data. Equation 17's two waves are summed, and scaled to the stand-in.",
            alt="Five series, each with the printed, the intended and the refitted cycles.",
            name="equations",
        )

    def agreement(self, printed: Mapping, meant: Mapping, refitted: Fits) -> None:
        """``printed`` and ``meant`` hold each equation's correlation with its data."""
        if self.own:
            return self.left_out()
        rows, waves = {}, {}
        for eq, fit in refitted.items():
            paper = self.study.printed[eq]
            correlations = [printed[eq].r, meant[eq].r, np.sqrt(fit.r_squared)]
            rows[f"{eq}. {EQUATIONS[eq][0]}"] = [meant[eq].years, *correlations, paper.level, fit.model.level]
            amplitudes = dict(zip((6.2, 18.6), paper.amplitudes, strict=False))
            for period, wave in fit.table.iterrows():
                interval = f"{number(wave.amplitude_low, 2)} to {number(wave.amplitude_high, 2)}"
                ours = [wave.amplitude, interval, wave.phase, wave.p]
                waves[eq, f"{period:g}"] = [amplitudes.get(period, np.nan), *ours]
        columns = ["Years", "r, as printed", "r, as meant", "r, refitted", "Printed level", "Refitted level"]
        caption = "The correlation of each version with the data (of logarithms, for recruitment)."
        self.page.table(table_of(rows, "Equation", columns=columns), caption, name="equations", digits=2)
        self.say(f"""As meant, equation 13 explains {meant[13].r ** 2:.0%} of the variance in temperature
            ({strength(meant[13])}), which flatters it, as its phases were fitted to much the same record. The
            paper's temperatures began in 1900, and ours begin in {self.study.measured[13].index[0]}.""")
        columns = ["Printed amplitude", "Refitted amplitude", "95% interval", "Refitted phase", "p for no wave"]
        table = table_of(waves, "Equation", "Period", columns=columns)
        caption = """The refitted waves. Every printed phase is −0.29 at 6.2 years, and 1.52 at 18.6. Where an
            interval holds both zero and the printed size, the data allow either. Equation 17 is in another unit,
            and has too few years for its p-values to be trusted."""
        self.page.table(table, caption, name="waves", digits=2)

    def datings(
        self, found: Datings, phases: Mapping[tuple[int, int], float], timings: Timings | None = None
    ) -> None:
        if self.own:
            return self.left_out()
        rows = {}
        for (eq, shift), link in found.items():
            year = "Second survey" if (eq == 18) == bool(shift) else "First survey"
            rows[EQUATIONS[eq][0], year] = [link.r, link.one_sided(), phases[eq, shift]]
        table = table_of(rows, "Series", "Dated by", columns=["r, as meant", "One-sided p", "Refitted phase"])
        caption = """Equations 18 and 20 under each dating. The p-values here allow for memory, but not for a
            rhythm. The printed phase at 6.2 years is −0.29. The peak years that the paper names for growth at age 1
            suggest the first survey."""
        self.page.table(table, caption, name="datings", digits=2)
        for eq in 18, 20:
            p = either_dating(found, eq, timings)
            outcome = "keeps time with the paper's equation" if p < 0.05 else "matches no better than chance might"
            self.say(f"{EQUATIONS[eq][0]} {outcome} ({p_value(p)}, allowing for the two tries).")
        if timings:
            plain, alarms = either_dating(found, 18), measured("growth_memory_own_rhythm")
            self.finding(
                f"""Allowing for memory alone, growth would pass ({p_value(plain)}). But so do {alarms:.0%} of
                simulated series with growth's rhythm and no wave. Growth rises and falls at about the paper's
                times, and {found[18, 1].years} years are too few to show that a fixed cycle sets them.""",
                holds=plain < 0.05 <= timings[18] and alarms > 0.08,
            )

    def growth(self, ratios: pd.DataFrame, meant: Models, links: Links) -> None:
        if self.own:
            return self.left_out()
        figure = drawing.growth(ratios, self.study.numbers.loc[: self.study.end], meant[13])
        alt = "Growth by age, numbers by age, and bars of recruits under two sine waves."
        self.page.figure(figure, "Growth and numbers at age, and recruits at age 1.", alt=alt, name="growth")
        self.say(
            f"Does growth at age 1 follow the 6.2-year cycle? {reply(links['growth_age_1'], 1)}",
            f"Does it run against the cycle at age 3? {reply(links['growth_age_3'], -1)}",
            f"Is it slower when there are more fish? {reply(links['growth_density'], -1)}",
            f"Do the recruits follow the 6.2-year cycle? {reply(links['recruits_cycle'], 1)}",
        )

    def rhythm(self, readings: Mapping[str, np.ndarray], properties: pd.DataFrame) -> None:
        if not readings:
            return self.left_out("numbers at age")
        matrix, ours = readings["Our estimate"], properties.loc["Our estimate"]
        caption = "Left: how a wave in recruits comes through to total numbers. Right: the eigenvalues of A."
        alt = "Two curves of gain against frequency, and the eigenvalues beside the unit circle."
        self.page.figure(drawing.response(matrix, self.study), caption, alt=alt, name="response")
        self.say(
            wording.ages(self.study),
            f"""With $R$ = {number(matrix[0, -1], 2)}, the echo comes every {number(ours["Period (years)"], 2)}
            years, a frequency of {number(ours["ω (rad/year)"])} rad/year. Read as a rate, the same matrix gives
            {stock_matrix.resonance(matrix, continuous=True):.2f} rad/year.""",
            wording.growth(ours["Growth λ"]),
        )
        caption = """The yearly-step matrix under each set of choices. The last two columns are the share that could
            be caught each year without a lasting decline, on top of any fishing that is already in the data."""
        digits = dict.fromkeys(properties, 2) | {"ω (rad/year)": 3, "Growth λ": 3}
        self.page.table(properties.rename_axis("Matrix"), caption, name="matrix_readings", digits=digits)

    def predators(self, catch_rate: pd.Series, eaten: pd.Series, links: Links) -> None:
        if self.own:
            return self.left_out()
        figure = drawing.predators(self.study.context, catch_rate, eaten)
        alt = "Cod and maturing capelin, cod's consumption, herring and young capelin, and the catch rate, by year."
        caption = "Predators and fishing. Consumption begins in 1984. Herring " + (
            "begin in 1988, because this run lacks the older assessment, in the file HERRNOR.dat."
            if self.study.context.herring.hasnans
            else "before 1988 come from an older assessment, joined to the present one in that year."
        )
        self.page.figure(figure, caption, alt=alt, name="predators")
        self.say(f"Are maturing capelin scarcer when there are more cod? {reply(links['cod'], -1)}")
        if "herring" in links:
            self.say(f"""Are young capelin scarcer after a summer with more young herring?
                {reply(links["herring"], -1)} With no lag, and herring of age 2 alone, r is
                {number(links["herring_same_year"].r, 2)}.""")
            if not self.study.context.herring.hasnans:
                self.finding(
                    """Yndestad and Stene reported this link long before our [life cycle](life_cycle.py) did. They
                    read it from the two curves of their Figure 12, and credit the idea to Hamre (1994) and to
                    Gjøsæter and Bogstad (1998). In their account predators finish a collapse that climate and
                    fishing began.""",
                    holds=links["herring"].one_sided(-1) < 0.05,
                )

    def phases(self, pressures: pd.DataFrame, collapsed: pd.Series, order: Mapping[int, list[int]]) -> None:
        if self.own:
            return self.left_out()
        caption = "The collapses (shaded), and each phase's extreme (dots). Cooling is the mean minus equation 13."
        alt = "Cooling, the catch rate and cod by year, each with its highest point near a collapse marked."
        self.page.figure(drawing.phases(pressures, collapsed, order), caption, alt=alt, name="phases")
        for onset, (cold, catch, cod) in order.items():
            self.say(f"""Around the collapse of {onset}, equation 13 was coldest in {cold}, the catch rate highest
                in {catch}, and the cod most abundant in {cod}.""")

    def periodograms(self, spectra: Spectra) -> None:
        periods, rows = self.study.periods, {}
        caption = "Periodograms, with the levels that red noise passes one time in twenty."
        caption += self.detrended(*self.study.targets)
        alt = "Variance explained against period for each series, with two significance lines."
        self.page.figure(drawing.periodograms(spectra, self.study), caption, alt=alt, name="periodograms")
        for (label, stop), found in spectra.items():
            best = found.table.loc[found.peak]
            rows[label, stop] = [*found.table.p[periods], found.peak, 100 * best.share, best.p_any]
        columns = [f"p at {period:g} years" for period in periods]
        columns += ["Best period", "It explains (%)", "p, having searched"]
        table = table_of(rows, "Series", "Up to", columns=columns)
        caption = "The named periods, and the best of those that the record is long enough to repeat."
        self.page.table(
            table, caption, name="periodogram", digits=dict.fromkeys(columns, 2) | {"Best period": ".1f"}
        )
        named = (table.iloc[:, : len(periods)] < 0.05).to_numpy()
        cleared = (
            f"A named period clears its line in {tally(named.sum(), named.size)} tests, where noise alone would"
        )
        cleared += " clear one in twenty."
        if named.size == 1:
            cleared = f"The named period {'clears' if named.all() else 'does not clear'} its line."
        clear = {record: found.table.loc[found.cycle] for record, found in spectra.items() if found.cycle}
        if clear:
            (label, stop), row = min(clear.items(), key=lambda item: (item[1].p_any, -item[1].share))
            hint = len(spectra) * row.p_any >= 0.05
            self.say(
                f"""{cleared} Of all periods, the clearest is {row.name:.1f} years, in {self.called(label)} up to
                {stop} ({p_value(row.p_any)}, allowing for that search).""",
                f"That is the best of {len(spectra)} records, so take it as a hint." if hint else "",
            )
        else:
            self.say(cleared, "In a search of all periods, no repeating cycle stands out from noise.")
        if self.written:
            self.own_rhythm(spectra)
        found = spectra[self.study.name, self.study.end]
        low, high = found.resolution(min(periods))
        self.say(f"""A short record also blurs what it finds. Over {found.years} years, a period of {min(periods):g}
            looks like any from {number(low, 2)} to {number(high, 2)}.""")

    def own_rhythm(self, spectra: Spectra) -> None:
        """What the red-noise test does to a stock that cycles by itself."""
        stock = [found for (label, _), found in spectra.items() if label != "Temperature"]
        recruits, biomass = measured("recruitment_short_cyclic"), measured("biomass_short_cyclic")
        slow = max(measured("recruitment_long_cyclic"), measured("biomass_long_cyclic"))
        self.finding(
            f"""For this stock the test does not keep its 5%. Simulated series with the stock's own rhythm and no
            wave pass at 6.2 years {recruits:.0%} of the time for recruits, and {biomass:.0%} for biomass. At 18.6
            years they hardly ever do. So a pass at the first would prove little, and a failure at the second says
            little. Neither series passes at either, and we rest no verdict on the test.""",
            holds=biomass > 0.08
            and slow < 0.02
            and all(found.table.p[self.study.periods].min() >= 0.05 for found in stock),
        )

    def wavelet(self, found: cycles.Wavelet) -> None:
        caption = f"""{self.study.name}: the wavelet spectrum. Any white line encloses power beyond red noise;
            chance alone would put a twentieth of the map inside. The pale part is too near the ends of the
            record to trust. Dotted lines mark the periods tested.{self.detrended(self.study.name)}"""
        figure = drawing.wavelet(found, self.study.periods)
        self.page.figure(figure, caption, alt="A map of power by year and period.", name="wavelet")

    def forecasts(self, trials: Mapping[str, pd.Series], made: Forecasts, scores: Mapping) -> None:
        if not scores:
            return self.say(
                f"*Left out: the years after {self.study.end} are too few, or too alike, to test a forecast.*"
            )
        caption = f"Waves fitted up to {self.study.end}, against what happened next."
        if self.study.trends:
            caption += (
                " A trend is carried on only as a yardstick for the waves: no stock keeps to a line for long."
            )
        alt = "Each series with its fitted waves continued into a shaded forecast period."
        made = {key: made[key] for key in scores}
        self.page.figure(drawing.forecasts(trials, made, self.study), caption, alt=alt, name="forecast")
        caption = "The forecasts, scored. The p-value is one-sided, and tests the correlation."
        self.page.table(table_of(scores, "Series", "Forecast").sort_index(), caption, name="forecast", digits=".2f")
        self.say(self.skill(scores))

    def skill(self, scores: Mapping) -> str:
        ours = {label: score for (label, kind), score in scores.items() if kind == "Refitted waves"}
        groups: dict[tuple[str, str], list[str]] = {}
        for label, score in sorted(ours.items(), key=lambda item: -item[1]["Skill"]):
            how = "better than" if score["Skill"] > 0 else "worse than"
            how = "about the same as" if abs(score["Skill"]) < wording.ALIKE else how
            rival = "the trend alone" if label in self.study.trends else "the earlier average"
            groups.setdefault((how, rival), []).append(self.called(label))
        parts, said = [], ""
        for (how, rival), labels in groups.items():
            parts.append(f"{how.rsplit(' ', 1)[0] if rival == said else f'{how} {rival}'} for {listed(labels)}")
            said = rival
        timing = "So few years cannot tell that from luck."
        if best_of(score["p"] for score in ours.values()) < 0.05:
            best = pd.DataFrame(ours).loc["p"].idxmin()
            timing = f"For {self.called(best)} their timing is better than luck would readily give."
        elif any(score["p"] >= 0 for score in ours.values()):
            timing = "Their timing is no better than luck might give."
        outcome = ", but ".join(parts) if len(parts) < 3 else "; ".join(parts)
        return f"Carried past {self.study.end}, our waves forecast {outcome}. {timing}" if ours else ""

    def amplification(self, power: Mapping[str, pd.Series], toy: np.ndarray, gains: list[float]) -> None:
        """``gains`` are those of the cycle with the stock's echo, and without."""
        echo = 2 * np.pi / max(stock_matrix.resonance(toy), 1e-9)
        caption = "The spectrum of recruits in a simulated stock, over 100 runs of 500 years."
        alt = "A spectrum with a sharp peak at the forcing period and a broad one at the echo."
        self.page.figure(drawing.simulated_spectra(power, echo), caption, alt=alt, name="amplification")
        halved = abs(2 * echo / min(self.study.periods) - 1) < 0.2
        self.say(
            wording.echo_effect(*gains),
            "When a generation is half a cycle long, fish born in a good year spawn in a bad one."
            if halved
            else "",
            f"The noise stirs the echo itself, here at {number(echo, 2)} years, with or without the cycle.",
        )

    def catch_timing(self, timed: pd.DataFrame, steady: pd.Series, mean_catch: float) -> None:
        caption = f"""The simulated stock when {mean_catch:.0%} is caught each year on average, in pulses (solid) or
            steadily (dashed). Bad years are the lowest 5%."""
        alt = "The mean stock, and its level in bad years, against the timing of the catch."
        self.page.figure(drawing.catch_timing(timed, steady), caption, alt=alt, name="catch_timing")
        moved, (low, high) = np.ptp(timed["Mean"]), (f"{x:.0%}" for x in timed["Bad years"].agg(["min", "max"]))
        mean = (
            f"moves that by {100 * moved:.1f} percentage points" if moved >= 0.005 else "leaves that about the same"
        )
        self.say(f"""A steady catch leaves {steady["Mean"]:.0%} of the unfished stock, on average. Timing the catch
            {mean}, and puts the bad years {f"at {low}" if low == high else f"anywhere from {low} to {high}"}.""")

    def paper_map(self) -> None:
        self.counterparts(PAPER_MAP)

    def answer(
        self,
        fit: cycles.HarmonicFit,
        spectra: Spectra,
        scores: Mapping,
        properties: pd.DataFrame,
        datings: Datings,
        timings: Timings | None = None,
    ) -> None:
        name, end, periods = self.study.name, self.study.end, self.study.periods
        subject = self.on_survey("sea " if name == "Temperature" else "capelin ") + self.called(name)
        lengths = listed(f"{period:g}" for period in periods)
        waves = f"Cycles of {lengths} years account" if periods[1:] else f"A cycle of {lengths} years accounts"
        verdict = f"no more than chance might give, though {spectra[name, end].years} years can hide a real cycle"
        if clear := listed((f"{period:g}" for period in standing_out(spectra[name, end], periods)), empty=""):
            verdict = f"and at {clear} years that is more than chance would readily give"
        found = spectra[name, end]
        caveat = "A series with a rhythm of its own can pass that test with no fixed cycle." if clear else ""
        best = f"For {self.called(name)}, the single period that fits best is {found.peak:.1f} years."
        if self.own:
            best = f"{wording.sampling(self.study)} {wording.too_long(self.study, found)} {wording.search(found)}"
            if clear and 2 * min(standing_out(found, periods)) > found.years:
                verdict = f"but the record is too short to tell a cycle of {clear} years from one long swing"
            elif clear and fit.r_squared < 0.1:
                verdict = "too little to matter, though it is more than noise would give"
            low, high = found.resolution(found.cycle or found.peak)
            if found.cycle and not any(low <= period <= high for period in standing_out(found, periods)):
                verdict = verdict if clear else "no more than chance might give"
                verdict += f"; a search of all periods finds a cycle of about {found.cycle:.1f} years"
        if name in self.study.trends:
            waves = (
                f"Once a {wording.direction(self.study, name)} trend is set aside, {waves[0].lower()}{waves[1:]}"
            )
        if self.study.paper_settings and self.study.origin == "survey":
            power = measured("recruitment_short_cycle_power")
            caveat = "The paper's own case rests on recruitment, maturity and growth. "
            caveat += f"Were its 6.2-year wave in recruitment real, we would find it {power:.0%} of the time."
            caveat += " " + self.checked(
                """Growth follows that cycle under one of two ways of dating it, but a
                rhythm of its own could do as much.""",
                holds=either_dating(datings, 18) < 0.05 and (not timings or timings[18] >= 0.05),
            )
        echo = ""
        if not properties.empty:
            period = number(properties["Period (years)"].iloc[0], 2)
            echo = f"The stock has an echo of its own, every {period} years."
        amplitudes = fit.table.amplitude.rename("amplitude_{:g}".format)
        self.page.answer(
            f"{waves} for {fit.r_squared:.0%} of the swings in {subject} up to {end}, {verdict}.",
            " ".join(f"{caveat} {best} {self.skill(scores)} {echo}".split()),
            values={"r_squared": fit.r_squared, "best_period": found.peak, **amplitudes},
        )
