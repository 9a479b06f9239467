"""The nutation chapter's tests, on noise like each real series, with and without the paper's waves."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
import rhythm
from cases import Case

from capelin_lib import cycles
from capelin_lib.cycles import noise
from support.nutation_cycles import evidence

PERIODS, PHASES = [6.2, 18.6], [-0.29, 1.52]
DRAWS = 400  # behind each periodogram. The chapter's 2,000 give the same test, with a finer p-value


def waves(*amplitudes):
    count = len(amplitudes)
    return cycles.Harmonics(0, tuple(PERIODS[:count]), amplitudes, tuple(PHASES[:count]), 1900)


NONE, CYCLE = waves(0), waves(1)
PRINTED = {13: waves(0.4, 0.6), 18: waves(0.5), 19: waves(0.1), 20: waves(0.35, 0.3)}
DATED = ("growth_cycle", "mean growth", 18), ("recruitment_rate_cycle", "the log recruitment rate", 20)
SHIFTS = {18: (0, 1), 20: (0, -1)}
IN_TIME = "Timing against the series' own rhythm, under the better of two datings"


@dataclass(frozen=True)
class Like:
    """Red noise with the years, memory and spread of a real series."""

    name: str
    years: tuple[int, ...]
    memory: float
    spread: float

    @classmethod
    def of(cls, name, series):
        years, values = noise.yearly(series, 5)
        return cls(
            name, tuple(years), noise.estimate(years, values, np.ones((len(years), 1)))[0], values.std(ddof=1)
        )

    def draw(self, seed, planted=NONE, stream=0):
        years = np.array(self.years)
        row = cycles.red_noise(np.ptp(years) + 1, self.memory, seed=10 * seed + stream)[0, years - years[0]]
        return planted.evaluate(years) + self.spread * row

    def __str__(self):
        return f"{len(self.years)} years of noise like {self.name} (memory {self.memory:.2f})".replace(
            "(memory -", "(memory −"
        )


@dataclass(frozen=True)
class Swinging:
    """Noise with the rhythm of a real series, and no wave."""

    name: str
    years: tuple[int, ...]
    swing: rhythm.Rhythm

    @classmethod
    def of(cls, name, series):
        return cls(name, tuple(series.dropna().index), rhythm.Rhythm(series))

    def draw(self, seed, planted=NONE, stream=0):
        values = self.swing.normal(len(self.years), np.random.default_rng([seed, stream]))
        return planted.evaluate(self.years) + pd.Series(values, self.years)

    def __str__(self):
        return f"{len(self.years)} years of noise with the rhythm of {self.name}"


@cache
def spectrum(like, planted_eq, run):
    """Cases that look at different periods of the same records share them."""
    series = like.draw(run, PRINTED.get(planted_eq, NONE))
    return cycles.periodogram(series, named=PERIODS, simulations=DRAWS, seed=10 * run + 9, trend=False)


@cache
def refit(like, eq, planted, run):
    return cycles.fit(like.draw(run, PRINTED[eq] if planted else NONE), PRINTED[eq].periods, origin=1900)


def follows(series, model):
    return cycles.correlation(series, model.evaluate(series.index), fixed=True)


def in_time(series, eq, seed):
    return cycles.timing_p(series, PRINTED[eq], shifts=SHIFTS[eq], simulations=DRAWS, seed=10 * seed + 9) < 0.05


def real_series(sea):
    numbers, weight = sea.numbers.loc[1973:], sea.weight.loc[1973:2000]
    past, fish = numbers.loc[:2000], sea.length_age
    rate = np.log(numbers[1] / numbers.loc[:, 3:].sum(axis=1).rename(lambda year: year + 1))
    growth = (weight.shift(-1).shift(-1, axis=1) / weight)[[1, 2, 3, 4]]
    large = fish.assign(number=fish.number * (fish.length >= 14))
    mature = large.pivot_table("number", "year", "age", aggfunc="sum") / past
    herring = sea.young_herring.loc[1973:2000]
    return {
        "temperature": sea.kola_temperature.loc[:2000],
        "later temperature": sea.kola_temperature.loc[2001:],
        "log recruits": np.log(past[1]),
        "biomass": sea.total_biomass.loc[1973:2000],
        "later biomass": sea.total_biomass.loc[2001:],
        "the log recruitment rate": rate.loc[:2000],
        "the later log recruitment rate": rate.loc[2001:],
        "mean growth": (growth - growth.mean()).mean(axis=1),
        "growth at age 1": growth[1],
        "growth at age 3": growth[3],
        "maturity": mature.loc[1988:2000, :4].mean(axis=1),
        "plankton": sea.zooplankton.loc[:2000] / sea.zooplankton.loc[:2000].mean(),
        "log numbers": np.log(past.sum(axis=1)),
        "cod": sea.cod_biomass.loc[1973:2000, :7].sum(axis=1),
        "log maturing biomass": np.log((large.number * large.weight).groupby(large.year).sum().loc[1973:2000]),
        "log herring": np.log(herring + herring.shift(1)),
        "log biomass at age 1": np.log(sea.biomass[1].loc[1974:2000]),
    }


def spectra(like):
    short = Like("a reader's short series", tuple(range(2000, 2012)), 0.6, 1)
    for label, name, eq, runs in (
        ("temperature", "temperature", 13, 500),
        ("recruitment", "log recruits", 20, 1000),
        ("biomass", "biomass", None, 1000),
    ):
        for cycle, period in zip(("short", "long"), PERIODS, strict=True):
            id, test = f"{label}_{cycle}_cycle", f"Periodogram at {period} years"

            def found(seed, planted=None, runs=runs, noise=like[name], period=period):
                return spectrum(noise, planted, seed % runs).table.p[period] < 0.05

            yield Case(id, test, "false alarms", str(like[name]), runs, found)
            if eq:
                text = f"Equation {eq}'s waves in {like[name]}"
                yield Case(f"{id}_power", test, "power", text, runs, lambda s, f=found, eq=eq: f(s, eq))
    for id, record in ("", like["biomass"]), ("_short", short):
        for name, test, passes in (
            ("headline", "Either named period stands out", lambda found: evidence.standing_out(found, PERIODS)),
            ("search", "Periodogram, searched over all periods", lambda found: found.table.p_any.min() < 0.05),
        ):

            def alarm(seed, record=record, passes=passes):
                return passes(spectrum(record, None, seed % 1000))

            yield Case(name + id, test, "false alarms", str(record), 1000, alarm)

    whole = Like("biomass", tuple(range(1973, 2020)), like["biomass"].memory, 1)
    for id, record in ("wavelet", whole), ("wavelet_short", like["later biomass"]):

        def patch(seed, record=record):
            found = cycles.wavelet(record.draw(seed), trend=False)
            place = np.abs(found.level.index - 6.2).argmin()
            return found.power.iloc[place, len(record.years) // 2] > found.level.iloc[place]

        yield Case(id, "Wavelet power near 6.2 years, in the middle year", "false alarms", str(record), 600, patch)


def intervals(like):
    for eq, name in (13, "temperature"), (18, "mean growth"), (19, "maturity"), (20, "the log recruitment rate"):
        record, runs = like[name], 500
        text = f"Equation {eq}'s waves in {record}"

        def level(seed, record=record, eq=eq, runs=runs):
            return np.prod(refit(record, eq, True, seed % runs).level_interval) < 0

        yield Case(f"level_{eq}", "Interval of the mean", "coverage", text, runs, level)
        for period, size in zip(PERIODS, PRINTED[eq].amplitudes, strict=False):

            def covers(seed, record=record, eq=eq, period=period, size=size, runs=runs):
                wave = refit(record, eq, True, seed % runs).table.loc[period]
                return wave.amplitude_low <= size <= wave.amplitude_high

            def alarm(seed, record=record, eq=eq, period=period, runs=runs):
                return refit(record, eq, False, seed % runs).table.p[period] < 0.05

            id, wave = f"{eq}_{period}", f"the {period}-year wave"
            yield Case(f"amplitude_{id}", f"Interval of the size of {wave}", "coverage", text, runs, covers)
            yield Case(f"wave_{id}", f"Least-squares test of {wave}", "false alarms", str(record), runs, alarm)


def timing(like):
    test, plankton = "Correlation with the paper's wave, one-sided", waves(0.4, 0.4)
    for id, name, curve, sign, planted, size in (
        ("zooplankton", "plankton", plankton, 1, plankton, "Equation 17's waves, each 40% of the mean,"),
        ("maturity_cycle", "maturity", CYCLE, -1, waves(-0.1), "Equation 19's wave, reversed,"),
        ("growth_age_1", "growth at age 1", CYCLE, 1, PRINTED[18], "Equation 18's wave"),
        ("growth_age_3", "growth at age 3", CYCLE, -1, None, ""),
        ("recruits_cycle", "log recruits", CYCLE, 1, PRINTED[20], "Equation 20's waves"),
        ("forecast_13", "later temperature", PRINTED[13], 1, PRINTED[13], "Equation 13's waves"),
        ("forecast_20", "the later log recruitment rate", PRINTED[20], 1, PRINTED[20], "Equation 20's waves"),
    ):
        scale, unlogged = (np.exp, ", tested as numbers") if id == "recruits_cycle" else (np.positive, "")

        def found(seed, planted=NONE, record=like[name], curve=curve, sign=sign, scale=scale):
            return follows(scale(record.draw(seed, planted)), curve).one_sided(sign) < 0.05

        yield Case(id, test, "false alarms", f"{like[name]}{unlogged}", 1000, found)
        if planted:
            text = f"{size} in {like[name]}{unlogged}"
            yield Case(f"{id}_power", test, "power", text, 400, lambda s, f=found, planted=planted: f(s, planted))

    for id, name, eq in DATED:

        def either(seed, planted=NONE, record=like[name], eq=eq):
            return in_time(record.draw(seed, planted), eq, seed)

        yield Case(id, IN_TIME, "false alarms", str(like[name]), 2000, either)
        text = f"Equation {eq}'s waves in {like[name]}"
        yield Case(f"{id}_power", IN_TIME, "power", text, 1000, lambda s, f=either, eq=eq: f(s, PRINTED[eq]))


def lucky_forecast(seed, records, end):
    tests = []
    for stream, record in enumerate(records):
        series = record.draw(seed, stream=stream)
        model = cycles.fit(series.loc[:end], PERIODS, origin=1900).model
        tests.append(follows(series.loc[end + 1 :], model).one_sided())
    return evidence.best_of(tests) < 0.05


def forecasts(like):
    names = "temperature", "biomass", "the log recruitment rate"
    three = [Like(name, tuple(range(like[name].years[0], 2020)), like[name].memory, 1) for name in names]
    short = Like("a reader's short series", tuple(range(1981, 2009)), 0.6, 1)
    test = "Timing of our own forecasts"
    text = "The best of three series of noise like the real ones, over the 19 years after the fit"
    yield Case("timing", test, "false alarms", text, 400, lambda seed: lucky_forecast(seed, three, 2000))
    text = f"The last 8 of {short}"
    yield Case("timing_short", test, "false alarms", text, 600, lambda seed: lucky_forecast(seed, [short], 2000))


def pairs(like):
    for id, first, second, start in (
        ("growth_density", "mean growth", "log numbers", 1973),
        ("cod", "cod", "log maturing biomass", 1973),
        ("herring", "log herring", "log biomass at age 1", 1973),
        ("herring_short", "log herring", "log biomass at age 1", 1989),
    ):
        scale = np.exp if first == "log herring" else np.positive

        def alarm(seed, first=like[first], second=like[second], start=start, scale=scale):
            found = cycles.correlation(scale(first.draw(seed).loc[start:]), second.draw(seed, stream=1))
            return found.one_sided(-1) < 0.05

        text = f"{like[first]}{', tested as numbers' if scale is np.exp else ''}, and unrelated noise like {second}"
        text += f", from {start} only" if start > 1973 else ""
        yield Case(id, "Correlation of two series, one-sided", "false alarms", text, 1000, alarm)


@cache
def own_spectrum(record, slope, wave, run):
    """As for a reader's series, where the data decide whether a trend is taken out."""
    series = record.draw(run, wave) + slope * np.array(record.years)
    return cycles.periodogram(series, named=PERIODS, simulations=199, seed=10 * run + 9)


def own_series(_):
    runs, tests = (
        400,
        {
            "cycle": (
                "A cycle stands out in a search, with any trend taken out",
                lambda found: found.cycle is not None,
            ),
            "headline": (
                "Either named period stands out, with any trend taken out",
                lambda found: evidence.standing_out(found, PERIODS),
            ),
            "trend": ("A trend stands out from red noise", lambda found: found.trend_p < 0.05),
        },
    )
    yearly = Like("a reader's series", tuple(range(1980, 2010)), 0.6, 1)
    biennial = Like("a survey of every second year", tuple(range(1971, 2020, 2)), 0.6, 1)
    for id, record, slope, period in (
        ("level", yearly, 0, 2),
        ("sloping", yearly, 0.2, 8),
        ("biennial", biennial, 0, 9),
    ):
        text = f"{record}{f', on a slope of {slope} standard deviations a year' if slope else ''}"
        for name, (test, passes) in tests.items():

            def alarm(seed, record=record, slope=slope, passes=passes):
                return passes(own_spectrum(record, slope, NONE, seed % runs))

            yield Case(
                f"own_{name}_{id}",
                test,
                "power" if slope and name == "trend" else "false alarms",
                text,
                runs,
                alarm,
            )

        def recovered(seed, record=record, slope=slope, period=period):
            found = own_spectrum(record, slope, cycles.Harmonics(0, (period,), (2,), (np.pi / 2,)), seed)
            low, high = found.resolution(period)
            return found.cycle is not None and low <= found.cycle <= high

        text = f"A wave of {period} years and 2 standard deviations in {text}"
        yield Case(f"own_cycle_{id}_power", tests["cycle"][0], "power", text, 300, recovered)

    def lucky(seed):
        record = Like("", tuple(range(1980, 2020)), 0.6, 1)
        series = record.draw(seed) + 0.2 * np.arange(40)
        before, after = series.loc[:2009], series.loc[2010:]
        model = replace(cycles.fit(before, PERIODS, trend=True).model, slope=0)
        return (
            follows(after - np.polyval(np.polyfit(before.index, before, 1), after.index), model).one_sided() < 0.05
        )

    text = "The last 10 of 40 years of noise (memory 0.60), on a slope of 0.2 standard deviations a year"
    yield Case("own_timing_sloping", "Timing of our own forecasts, about a trend", "false alarms", text, 300, lucky)


def cyclic(sea, real):
    """The tests behind the chapter's answer, on series that cycle by themselves."""
    own = {name: Swinging.of(name, series) for name, series in real.items()}

    def case(id, test, simulated, runs, trial, used=True):
        return Case(id, test, "false alarms", str(simulated), runs, trial, used)

    # The periodogram does not hold its level here. The chapter says so, and rests no verdict on it.
    for label, name in ("recruitment", "log recruits"), ("biomass", "biomass"):
        for cycle, period in zip(("short", "long"), PERIODS, strict=True):

            def passes(seed, record=own[name], period=period):
                return spectrum(record, None, seed % 2000).table.p[period] < 0.05

            yield case(f"{label}_{cycle}_cyclic", f"Periodogram at {period} years", own[name], 2000, passes, False)

    def stands_out(seed):
        return evidence.standing_out(spectrum(own["biomass"], None, seed % 2000), PERIODS)

    yield case("headline_cyclic", "Either named period stands out", own["biomass"], 2000, stands_out, False)

    for id, name, eq in DATED:

        def trial(seed, record=own[name], eq=eq):
            return in_time(record.draw(seed), eq, seed)

        yield case(f"{id}_own_rhythm", IN_TIME, own[name], 2000, trial)
    borrowed = replace(own["mean growth"], name="log recruits", swing=rhythm.of_recruits(sea))
    yield case("growth_cycle_cyclic", IN_TIME, borrowed, 2000, lambda seed: in_time(borrowed.draw(seed), 18, seed))

    def beats_red_noise(seed):
        series = own["mean growth"].draw(seed)
        datings = {(18, k): follows(series.set_axis(series.index + k), PRINTED[18]) for k in SHIFTS[18]}
        return evidence.either_dating(datings, 18) < 0.05

    test = "Timing against red noise, under the better of two datings"
    yield case("growth_memory_own_rhythm", test, own["mean growth"], 1000, beats_red_noise, False)

    three = [own[name] for name in ("temperature", "biomass", "the log recruitment rate")]
    three = [replace(record, years=tuple(range(record.years[0], 2020))) for record in three]
    text = "The best of three series of noise with the real ones' rhythms, over the 19 years after the fit"
    yield case("timing_cyclic", "Timing of our own forecasts", text, 1000, lambda s: lucky_forecast(s, three, 2000))

    def opposed(seed):
        young = own["log biomass at age 1"]
        herring = young.swing.like(np.exp(real["log herring"].dropna()), np.random.default_rng([seed, 1]))
        return cycles.correlation(herring, young.draw(seed)).one_sided(-1) < 0.05

    text = f"{own['log biomass at age 1']}, and unrelated herring with that rhythm too"
    yield case("herring_cyclic", "Correlation of two series, one-sided", text, 2000, opposed)


def cases(sea) -> list[Case]:
    real = real_series(sea)
    like = {name: Like.of(name, series) for name, series in real.items()}
    groups = spectra, intervals, timing, forecasts, pairs, own_series
    return [*(case for group in groups for case in group(like)), *cyclic(sea, real)]
