# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Lunar-nodal cycles
#
# The plane of the Moon's orbit turns once in 18.6 years, and with it the Earth's axis nods and the tides swell and
# slacken. [Yndestad and Stene (2002)](references.md) argued that this cycle and its third harmonic, of 6.2 years, set
# the temperature of the sea, and that a short-lived stock resonates with them. If so, its booms could be read off a
# calendar.

# %% [markdown] tags=["answer-here"]
# *The answer is computed in the last cell.*

# %% [markdown]
# **You will learn** to fit a cycle of known period, to test it against noise that has a memory, and to find a stock's
# own rhythm in the eigenvalues of a matrix. **You need** linear regression, sines and a little complex arithmetic. The
# [glossary](glossary.md) has the terms and symbols.
#
# ## Parameters

# %% tags=["hide-input"]
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy import signal

from capelin_lib import cycles, data, plots, require, stock_matrix
from capelin_lib.page import Page, listed, literal, number, p_value, tally

# %% tags=["parameters"]
# The periods to test, in years.
periods: list[float] = [6.2, 18.6]
# The first year of the stock's record. None takes 1973, or your first.
first_year: int | None = None
# The last year to fit; later ones test the forecast. None: 2000, or 3/4 of yours.
last_year: int | None = None
# The survey series to show in the wavelet spectrum and behind the slider.
series: Literal["biomass", "recruitment", "temperature"] = "biomass"
# The youngest age that spawns.
spawning_age: int = 3
# The years from counting spawners to counting their offspring.
recruit_lag: Literal[1, 2] = 1
# Seed of every random draw.
seed: int = 0
# The real survey, a made-up stock, or the survey if it can be had.
data_mode: Literal["auto", "survey", "simulated"] = "auto"
# Your own yearly table, in place of the survey.
data_file: str = ""
# Its column of biomass. It may be left empty if there is only one.
column: str = ""
# The unit of that biomass, for the axes.
unit: str = ""
# Its column of sea temperature.
temperature_column: str = ""
# Its columns of numbers at age 1, 2, 3 and so on, for the stock matrix.
age_columns: list[str] = []

# %% tags=["inputs", "hide-input"]
require(
    periods and min(periods) > 2 and len(set(periods)) == len(periods) <= 3,
    "Give one to three different periods, each over 2 years.",
)
require(seed >= 0, "seed cannot be negative.")
require(
    data_file or not (column or temperature_column or age_columns),
    "The column parameters need a data_file.",
)
paper_data = not data_file
if paper_data:
    sea, equations = data.load(data_mode), data.published("nutation_cycles_equations")
    start, end, unit = first_year or 1973, last_year or 2000, "Mt"
    numbers = sea.numbers.loc[start:]
    targets = {
        "Temperature": (sea.kola_temperature, "°C"),
        "Recruitment": (np.log10(numbers[1]), "log₁₀ billion fish"),
        "Biomass": (sea.total_biomass.loc[start:], unit),
    }
    name = series.capitalize()
else:
    own = data.read_series(data_file, column, min_years=16).loc[first_year:]
    require(own.count() >= 16, f"first_year leaves {own.count()} years; 16 are needed.")
    name, unit = column or own.name, unit or "file's unit"
    start, end = own.index[0], last_year or int(np.quantile(own.dropna().index, 0.75))
    targets = {name: (own, unit)}
    if temperature_column:
        targets[temperature_column] = (
            data.read_series(data_file, temperature_column, min_years=16, signed=True),
            "°C",
        )
    at_age = {
        age: data.read_series(data_file, label, min_years=16)
        for age, label in enumerate(age_columns, start=1)
    }
    numbers = pd.DataFrame(at_age).sort_index().loc[start:] if at_age else None
for label, (values, _) in targets.items():
    require(
        values.loc[:end].count() >= 12,
        f"{label!r} has {values.loc[:end].count()} years up to {end}; 12 are needed.",
    )
require(
    numbers is None or 2 <= spawning_age <= numbers.shape[1],
    "spawning_age must be from 2 to the oldest age.",
)
later_years = targets[name][0].loc[end + 1 :].count() >= 4
numbers_at_age = numbers

# %% tags=["remove-input"]
page = Page(
    "nutation_cycles",
    origin=sea.origin if paper_data else "own",
    paper_settings=(periods, start, end, spawning_age, recruit_lag)
    == ([6.2, 18.6], 1973, 2000, 3, 1),
)
short, ORIGIN = min(periods), 1900
plain = name.lower() if paper_data else name

# %% [markdown]
# ## The data

# %% tags=["hide-input"]
figure, axes = plots.panels(height=2.8)
if paper_data:
    survey, biomass = sea.length_age, sea.total_biomass.loc[start:end]
    large = survey.assign(number=survey.number * (survey.length >= 14))
    maturing = (large.number * large.weight / 1000).groupby(large.year).sum().loc[start:end]
    plots.observed(axes, biomass, label="Total biomass", linewidth=1.2)
    axes.plot(maturing, color=plots.OTHER, label="Maturing (14 cm and over)")
    axes.plot(sea.landings.loc[start:end], color=plots.PAPER, label="Landings")
    caption = f"The stock and the fishery, {start}–{end} (the paper's Figure 1). Later years are kept back to test its forecast."
else:
    plots.shade(
        axes, pd.Series(own.index > end, own.index), label="Kept back to test the forecast"
    )
    plots.observed(axes, own, label=name)
    caption = f"The series to be explained: {name}."
axes.set(xlabel="Year", ylabel=f"Biomass ({unit})", ylim=0)
plots.legend(figure)
page.figure(figure, caption, alt="Biomass against year.")

# %% [markdown]
# ## The method
#
# The theory is a chain of influence. Each link may delay a cycle or change its size, but it cannot change its period.
# So the same periods should turn up everywhere down the chain.

# %% tags=["hide-input"]
figure, axes = plots.panels(height=2.2)
boxes = {
    "Nutation": (0.07, 0.5),
    "Sea temperature": (0.29, 0.5),
    "Plankton": (0.48, 0.9),
    "Predators": (0.48, 0.1),
    "The stock": (0.68, 0.5),
    "Catch": (0.92, 0.8),
    "Unknown causes": (0.9, 0.2),
}
arrows = [("Nutation", "Sea temperature"), ("Unknown causes", "The stock")] + [
    ("Sea temperature", box) for box in ("Plankton", "Predators", "The stock")
]
arrows += [
    pair
    for box in ("Plankton", "Predators", "Catch")
    for pair in ((box, "The stock"), ("The stock", box))
]
plots.diagram(axes, boxes, arrows, focus="The stock")
page.figure(
    figure,
    "The system, drawn from the paper's equation 1 (its Figure 2).",
    alt="Nutation drives sea temperature, which drives plankton, predators and the stock; catch and unknown causes also act on the stock.",
)

# %% [markdown]
# A series that carries cycles of periods $P_k$ is a sum of waves, with $t$ counted in years from 1900:
#
# $$x(t) = m + \sum_k A_k \sin\left(\frac{2\pi t}{P_k} + \varphi_k\right)$$
#
# With the periods known, this is linear regression, because a wave of any phase is a sine plus a cosine. For one wave:

# %%
values = targets[name][0].loc[:end].dropna()
angle = 2 * np.pi * (values.index.to_numpy() - ORIGIN) / short
design = np.column_stack([np.ones(len(values)), np.sin(angle), np.cos(angle)])
mean, sine, cosine = np.linalg.lstsq(design, values)[0]
amplitude, phase = np.hypot(sine, cosine), np.arctan2(cosine, sine)

# %%
page.say(f"""
    For {literal(plain)} up to {end}, the {short:g}-year wave has an amplitude of {number(amplitude, 2)}, in a series whose
    standard deviation is {number(values.std(), 2)}. The library's `cycles.fit` does the same for several periods at once,
    and adds intervals that allow for each year resembling the last.
""")

# %% [markdown]
# ### Try it: choose a period


# %% tags=["hide-input"]
def with_period(period):
    fit = cycles.fit(values, [period], origin=ORIGIN)
    figure, axes = plots.panels(height=2.5)
    plots.observed(axes, values)
    axes.plot(fit.model.evaluate(np.linspace(*values.index[[0, -1]], 600)))
    margin = 0.25 * np.ptp(values)
    axes.set(
        title=f"A {period:g}-year wave explains {fit.r_squared:.0%}",
        xlabel="Year",
        ylabel=f"{name} ({targets[name][1]})",
        ylim=(values.min() - margin, values.max() + margin),
    )
    return figure


choices = sorted({3, 4, 5, 7, 8, 9, 10, 12, 15, *periods})
page.explore(
    with_period,
    choices,
    start=choices.index(short),
    label="Period (years)",
    caption=f"The best wave of each period through {plain}.",
    alt="Observations with a fitted sine wave.",
)

# %% [markdown] tags=["needs-paper_data"]
# ## The paper's five equations
#
# The paper prints cycles for temperature, plankton, growth, maturity and recruitment. They cannot be taken quite at
# their word, so we try each in three ways.
#
# - **As printed**, with the calendar year for time.
# - **As meant.** Time runs from 1900, which puts the peaks in the years that the text names. The $\omega_0 t/3$ of
#   equations 18 and 19 becomes $3\omega_0 t$. The amplitudes of equation 20 become positive, since the text has
#   recruitment peaking with the cycles.
# - **Refitted** to the data.
#
# Growth is a cohort's weight next year over its weight this year, averaged over ages. Maturity is the share of fish of
# 14 cm and over, averaged over ages 1–4, which stands in for the paper's maturity records from 1988. The recruitment
# rate is the number at age 1 per earlier spawner.


# %% tags=["needs-numbers_at_age", "hide-input"]
def recruitment_rate(lag, youngest=spawning_age):
    spawners = numbers.loc[:, youngest:].sum(axis=1, skipna=False)
    rate = numbers[1] / spawners.rename(lambda year: year + lag)
    return rate[np.isfinite(rate) & (rate > 0)]


rate = recruitment_rate(recruit_lag)

# %% tags=["needs-paper_data", "hide-input"]
weight = sea.weight.loc[start:end]
growth = (weight.shift(-1).shift(-1, axis=1) / weight)[[1, 2, 3, 4]]
mature_share = (
    large.pivot_table("number", "year", "age", aggfunc="sum") / sea.numbers
).loc[start:end]
observed = {
    13: (sea.kola_temperature.loc[:end], "Kola temperature", "°C"),
    17: (sea.zooplankton.loc[:end], "Mesozooplankton (stand-in)", "g/m²"),
    # Ages come and go from the record, so average their departures from their own means.
    18: (
        (growth - growth.mean()).mean(axis=1).dropna() + growth.mean().mean(),
        "Growth",
        "Ratio of weights",
    ),
    19: (mature_share.loc[1988:, :4].mean(axis=1), "Maturity (stand-in)", "Share"),
    20: (rate.loc[:end], "Recruitment rate", "Recruits per spawner"),
}
as_printed, as_meant, refitted = {}, {}, {}
for eq, row in equations.iterrows():
    waves = slice(1 if eq in (18, 19) else 2)
    model = cycles.Harmonics(
        row.level,
        (6.2, 18.6)[waves],
        (row.amplitude_short, row.amplitude_long)[waves],
        (row.phase_short, row.phase_long)[waves],
        log=eq == 20,
    )
    as_printed[eq] = replace(model, periods=[3 * 18.6]) if eq in (18, 19) else model
    as_meant[eq] = replace(model, origin=ORIGIN, amplitudes=np.abs(model.amplitudes))
    chosen = [short] if eq in (18, 19) else periods
    if len(observed[eq][0]) >= 2 * len(chosen) + 4:
        refitted[eq] = cycles.fit(observed[eq][0], chosen, origin=ORIGIN, log=eq == 20)


def agreement(eq, model):
    scale = np.log if eq == 20 else np.positive
    return cycles.correlation(
        scale(observed[eq][0]), scale(model.evaluate(observed[eq][0].index))
    )


figure, grid = plots.panels(5, height=8.6)
for axes, (eq, (points, title, measure)) in zip(grid, observed.items(), strict=True):
    axes.set(
        title=f"Equation {eq}: {title}",
        ylabel=measure,
        yscale="log" if eq == 20 else "linear",
    )
    if eq not in refitted:
        axes.text(0.5, 0.5, "Too few years", transform=axes.transAxes, ha="center")
        continue
    times = np.linspace(*points.index[[0, -1]], 500)
    for model, style, label in (
        (as_printed[eq], ":", "As printed"),
        (as_meant[eq], "-", "As meant"),
    ):
        curve = model.evaluate(times)
        if eq == 17:  # the paper's plankton are in another unit
            curve = points.mean() + points.std() * (curve - curve.mean()) / curve.std()
        axes.plot(curve, style, color=plots.PAPER, linewidth=1.3, label=label)
    axes.plot(refitted[eq].model.evaluate(times), color=plots.OURS, label="Refitted")
    plots.observed(axes, points, markersize=3)
grid[-1].set_xlabel("Year")
plots.legend(figure)
page.figure(
    figure,
    "The five equations against the data. The first, second and last panels match the paper's Figures 3, 4 and 7. "
    "The two waves of equation 17 are summed, and scaled to the stand-in.",
    alt="Five series, each with the printed, the intended and the refitted cycles.",
)

# %% tags=["needs-paper_data", "hide-input"]
rows = {
    f"{eq}. {observed[eq][1]}": {
        "Years": len(observed[eq][0]),
        "r, as printed": agreement(eq, as_printed[eq]).r,
        "r, as meant": agreement(eq, as_meant[eq]).r,
        "r, refitted": np.sqrt(fit.r_squared),
        "Printed level": as_meant[eq].level,
        "Refitted level": fit.model.level,
    }
    for eq, fit in refitted.items()
}
page.table(
    pd.DataFrame.from_dict(rows, orient="index").rename_axis("Equation"),
    "Correlation of each version with the data (of logarithms, for recruitment).",
    name="equations",
    digits=2,
)
rows = {
    (eq, f"{period:g}"): {
        "Printed amplitude": dict(
            zip(
                as_printed[eq].periods if eq == 20 else as_meant[eq].periods,
                as_printed[eq].amplitudes,
                strict=True,
            )
        ).get(period, np.nan),
        "Refitted amplitude": wave.amplitude,
        "95% interval": f"{number(wave.amplitude_low, 2)} to {number(wave.amplitude_high, 2)}",
        "Refitted phase": wave.phase,
        "p for no wave": wave.p,
    }
    for eq, fit in refitted.items()
    for period, wave in fit.table.iterrows()
}
waves = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Equation", "Period"])
page.table(
    waves,
    "The refitted waves. Every printed phase is −0.29 at 6.2 years, and 1.52 at 18.6. An interval takes the fitted phase as given; the p-value also pays for having chosen it, and so is the stricter.",
    name="waves",
    digits=2,
)
page.say(f"""
    At the 5% level we can tell {tally((waves["p for no wave"] < 0.05).sum(), len(waves))} waves from noise; the
    strongest has {p_value(waves["p for no wave"].min())}. As meant, equation 13 explains {agreement(13, as_meant[13]).r ** 2:.0%} of the
    variance in temperature. The paper's temperatures began in 1900, and ours in {sea.kola_temperature.index[0]}.
""")

# %% [markdown] tags=["needs-paper_data"]
# ## Growth, numbers and recruits

# %% tags=["needs-paper_data", "hide-input"]
times = np.linspace(start, end, 400)
reference = {
    period: cycles.Harmonics(0, [period], [1], [shift], ORIGIN)
    for period, shift in zip(as_meant[13].periods, as_meant[13].phases, strict=True)
}
figure, (top, middle, bottom) = plots.panels(3, height=6.4, sharex=True)
plots.by_age(top, growth[[1, 2, 3]])
plots.by_age(middle, numbers.loc[:end, :4])
bottom.bar(numbers.loc[:end].index, numbers.loc[:end, 1], color=plots.AGES[1])
overlay = bottom.twinx()
for (period, wave), style in zip(reference.items(), ("-", "--"), strict=True):
    overlay.plot(
        wave.evaluate(times),
        style,
        color=plots.DATA,
        linewidth=1,
        label=f"{period}-year cycle",
    )
overlay.set(ylabel="Cycle", yticks=[-1, 0, 1])
top.set(title="Growth in the year ahead", ylabel="Ratio of weights")
middle.set(title="Numbers", ylabel="Billion fish")
bottom.set(title="Recruits against the two cycles", ylabel="Billion fish", xlabel="Year")
plots.legend(figure, columns=6)
page.figure(
    figure,
    "Growth and numbers at age, and recruits at age 1 (the paper's Figures 5, 6 and 8).",
    alt="Growth by age, numbers by age, and bars of recruits under two sine waves.",
)
pace = {
    age: cycles.correlation(growth[age], reference[6.2].evaluate(growth.index))
    for age in (1, 3)
}
crowding = cycles.correlation(observed[18][0], np.log(numbers.sum(axis=1)))
page.say(f"""
    Growth at age 1 has a correlation of {number(pace[1].r, 2)} with the 6.2-year cycle ({p_value(pace[1].p)}), and at
    age 3 of {number(pace[3].r, 2)} ({p_value(pace[3].p)}). Mean growth against the logarithm of the number of fish gives
    {number(crowding.r, 2)} ({p_value(crowding.p)}).
""")

# %% [markdown] tags=["needs-numbers_at_age"]
# ## The stock's own rhythm
#
# A large year class spawns a few years later and leaves another. That echo needs no Moon. Put the numbers at age in a
# vector $x$; then a year is one multiplication by a matrix, with recruits per fish in its first row and survival below
# the diagonal:
#
# $$x(n+1) = A\,x(n), \qquad A = \begin{pmatrix} RM_1 & RM_2 & RM_3 & \cdots \\ s_1 & 0 & 0 & \\ 0 & s_2 & 0 & \\ & & \ddots & \end{pmatrix}$$
#
# $R$ is recruits per spawner and $M_a$ the share that spawns. The largest eigenvalue of $A$ is the yearly growth factor
# $\lambda$. The next are a complex pair, whose angle $\omega$ is the frequency of the echo. The paper does not print
# its matrix, so we estimate one.

# %% tags=["needs-numbers_at_age"]
survival = stock_matrix.survival(numbers.loc[:end])
per_spawner = np.exp(np.log(rate.loc[:end]).mean())  # the geometric mean
spawns = numbers.columns >= spawning_age


# %% tags=["needs-numbers_at_age", "hide-input"]
def matrix(recruits=per_spawner, maturity=spawns, survive=survival, lag=recruit_lag):
    """A longer lag puts the offspring through an unseen year first."""
    unseen = lag - 1
    return stock_matrix.system_matrix(
        recruits, np.r_[[0] * unseen, maturity], np.r_[[1] * unseen, survive]
    )


def typical(values):
    return np.exp(np.log(values.loc[:end]).mean())


A, past, other_lag = matrix(), numbers.loc[:end], 3 - recruit_lag
spawners = (past[1] / rate).dropna()
readings = {
    "Our estimate": A,
    "R as total recruits over total spawners": matrix(
        past[1][spawners.index].sum() / spawners.sum()
    ),
    "Median survival": matrix(
        survive=(past.shift(-1).shift(-1, axis=1) / past.where(past > 0)).median().iloc[:-1]
    ),
    f"Recruits counted {other_lag} year{'s' * (other_lag > 1)} on": matrix(
        typical(recruitment_rate(other_lag)), lag=other_lag
    ),
    f"Spawners from age {spawning_age - 1}": matrix(
        typical(recruitment_rate(recruit_lag, spawning_age - 1)),
        numbers.columns >= spawning_age - 1,
    ),
}
if paper_data:
    readings["The printed R of 4.9"] = matrix(as_meant[20].level)
    readings["Printed R, maturity by length"] = matrix(
        as_meant[20].level, mature_share.mean().fillna(1)
    )
rows = {
    label: {
        "ω (rad/year)": (omega := stock_matrix.resonance(reading)),
        "Period (years)": 2 * np.pi / omega if omega else np.inf,
        "Growth λ": abs(stock_matrix.eigenvalues(reading)[0]),
        "Gain at ω = 0": stock_matrix.long_run_gain(reading),
        "Catch, all ages": stock_matrix.bearable_catch(reading),
        "Catch, spawners": stock_matrix.bearable_catch(reading, spawners_only=True),
    }
    for label, reading in readings.items()
}
properties = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Matrix")
ours = properties.iloc[0]

figure, (left, right) = plots.panels(1, 2, width_ratios=[2, 1.1])
omegas = np.linspace(0, np.pi, 300)
left.plot(stock_matrix.frequency_response(A, omegas), label="A as a yearly step")
left.plot(
    stock_matrix.frequency_response(A, omegas, continuous=True),
    color=plots.OTHER,
    label="A as a rate",
)
left.axvline(
    2 * np.pi / short, color=plots.MUTED, linestyle=":", label=f"{short:g}-year cycle"
)
if paper_data:
    left.axvline(
        1.8, color=plots.PAPER, linestyle="--", linewidth=1, label="Printed resonance"
    )
left.set(
    title="Response to a wave in recruits",
    xlabel="Frequency (rad/year)",
    ylabel="Gain in total numbers",
    yscale="log",
)
roots = stock_matrix.eigenvalues(A)
right.plot(np.cos(2 * omegas), np.sin(2 * omegas), color=plots.MUTED, linewidth=0.8)
right.plot(roots.real, roots.imag, "o", markersize=6)
right.set(title="Eigenvalues", xlabel="Real part", ylabel="Imaginary part", aspect="equal")
plots.legend(figure)
page.figure(
    figure,
    "The frequency response (as the paper's Figure 9). The paper builds A as a yearly step but puts it in a formula for rates, so both readings are drawn.",
    alt="Two curves of gain against frequency, and the eigenvalues beside the unit circle.",
)
page.say(f"""
    With $R$ = {number(per_spawner, 2)} and survivals of {listed(number(s, 2) for s in survival)}, the echo has a
    frequency of {ours.iloc[0]:.2f} rad/year: a period of {number(ours.iloc[1], 2)} years. Read as a rate, the same matrix
    gives {stock_matrix.resonance(A, continuous=True):.2f} rad/year and a gain at zero of
    {number(stock_matrix.long_run_gain(A, continuous=True), 2)}. The stock {"shrinks" if stock_matrix.is_stable(A) else "grows"}
    by {abs(ours.iloc[2] - 1):.0%} a year{"." if stock_matrix.is_stable(A) else ", so it never settles, and its gain is only a formal number."}
    Other reasonable choices give other matrices:
""")
page.table(
    properties,
    "The yearly-step matrix under other readings. The last two columns are the share that could be caught each year without a lasting decline.",
    name="matrix_readings",
    digits={
        "Catch, all ages": 2,
        "Catch, spawners": 2,
        "Gain at ω = 0": 2,
        "Period (years)": 2,
    },
)

# %% [markdown] tags=["needs-paper_data"]
# The survey's survival already includes the fishing of those years, so these catches would come on top of it.
#
# ## Predators and the fishery
#
# The paper does not blame the Moon alone. It sets cod against the maturing capelin that they eat, and young herring
# against the youngest capelin. Its catch rate (equation 21) is the year's landings over the October biomass, which can
# pass 1 because the year's catch has largely been taken by then.

# %% tags=["needs-paper_data", "hide-input"]
cod, herring = (
    sea.cod_biomass.loc[start:end, :7].sum(axis=1),
    sea.herring.recruits.loc[start:end].dropna(),
)
catch_rate, eaten = (sea.landings / biomass).dropna(), (sea.consumption / biomass).dropna()
figure, ((first, second), (third, fourth)) = plots.panels(2, 2, height=5.2, sharex=True)
first.plot(cod, color=plots.OURS, label="Cod, ages 3–7")
first.plot(maturing, color=plots.OTHER, label="Maturing capelin")
first.set(title="Cod", ylabel="Biomass (Mt)", ylim=(0, 1.3 * maturing.max()))
first.legend(ncols=2, columnspacing=1, handlelength=1)
second.bar(eaten.index, eaten, color=plots.OURS)
second.set(title="Cod's consumption (stand-in)", ylabel="Index per Mt of capelin")
third.plot(sea.biomass.loc[start:end, 1], color=plots.AGES[1], label="Capelin, age 1 (Mt)")
third.plot(herring / 10, color=plots.OURS, label="Herring, age 2 (10¹⁰ fish)")
third.set(title="Young herring (stand-in)", xlabel="Year", ylabel="Mt, or 10¹⁰ fish")
third.legend(loc="upper left", handlelength=1)
fourth.bar(catch_rate.index, catch_rate, color=plots.PAPER)
fourth.axhline(0.5, color=plots.DATA, linestyle="--", linewidth=1)
fourth.set(
    title="Catch rate, and the limit of 0.5", xlabel="Year", ylabel="Landings / biomass"
)
page.figure(
    figure,
    "Predators and fishing (the paper's Figures 10 to 13). Herring recruits begin in 1988, and consumption in 1984.",
    alt="Cod and maturing capelin, cod's consumption, herring and young capelin, and the catch rate, by year.",
)

# %% [markdown] tags=["needs-paper_data"]
# ### Three phases of a collapse
#
# In the paper's account a collapse begins with a cooling sea, deepens as the catch rate climbs, and is finished by
# predators. That is an order of events, which we can look for.

# %% tags=["needs-paper_data", "hide-input"]
phases = {
    "1. Cooling: equation 13 below its mean": as_meant[13].evaluate(biomass.index)
    < as_meant[13].level,
    "2. Catch rate over 0.5": catch_rate > 0.5,
    "3. Cod up by a tenth in the year": cod.pct_change() > 0.1,
}
collapsed = biomass < 1
figure, (upper, lower) = plots.panels(2, height=3.8, sharex=True, height_ratios=[3, 2])
plots.observed(upper, biomass, linewidth=1.2)
upper.set(ylabel="Biomass (Mt)", ylim=0)
for place, (present, colour) in enumerate(
    zip(phases.values(), (plots.OTHER, plots.PAPER, plots.OURS), strict=True)
):
    lower.broken_barh(
        [(year - 0.5, 1) for year in present.index[present]],
        (place - 0.3, 0.6),
        color=colour,
    )
lower.set_yticks(range(3), ["Cool phase", "Catch rate over 0.5", "Cod up by a tenth"])
lower.set(xlabel="Year", ylim=(2.6, -0.6))
for axes in upper, lower:
    plots.shade(axes, collapsed)
page.figure(
    figure,
    "The three phases, beside the collapses (shaded). A cool phase is a year in which equation 13 is below its mean.",
    alt="Biomass above three rows of bars that mark cool years, heavy fishing and rising cod.",
)
onsets = collapsed.index[collapsed & ~collapsed.shift(fill_value=False)]
pressures = [-as_meant[13].evaluate(biomass.index), catch_rate, cod]
order = {
    onset: [pressure.loc[onset - 3 : onset + 3].idxmax() for pressure in pressures]
    for onset in onsets
}
sequences = " ".join(
    f"For the collapse of {onset}: {listed(found)}." for onset, found in order.items()
)
page.say(
    "The paper dates each phase by its extreme. So when, within three years of a collapse's start, is equation 13 "
    f"coldest, the catch rate highest, and the cod most abundant? {sequences}"
)

# %% [markdown]
# ## How firm is it?
#
# From here on the analysis is ours.
#
# ### Do the periods stand out from noise?
#
# Any series in which one year resembles the last seems to have cycles. The fair comparison is therefore with **red
# noise** that has the same memory. A period named in advance has to clear the lower line in the figure. A period picked
# because it looked best has to clear the upper one.

# %%
spectra = {
    (label, stop): cycles.periodogram(record.loc[:stop], named=periods, seed=seed)
    for label, (record, _) in targets.items()
    for stop in sorted({end, record.index[-1]})
}

# %% tags=["hide-input"]
figure, grid = plots.panels(
    len(targets),
    1 + later_years,
    height=0.8 + 1.8 * len(targets),
    squeeze=False,
    sharex=True,
    sharey="row",
)
for row, (label, (record, _)) in zip(grid, targets.items(), strict=True):
    for axes, stop in zip(row, (end, max(end, record.index[-1])), strict=False):
        table = 100 * spectra[label, stop].table
        axes.plot(table.share, label="The series")
        axes.plot(
            table.level, color=plots.MUTED, linewidth=1, label="Red noise, named period"
        )
        axes.plot(
            table.level_any,
            "--",
            color=plots.MUTED,
            linewidth=1,
            label="Red noise, any period",
        )
        for period in periods:
            axes.axvline(
                period,
                color=plots.PAPER,
                linewidth=1,
                linestyle=":",
                label="Periods tested",
            )
        axes.set(
            title=f"{label}, {record.index[0]}–{min(stop, record.index[-1])}",
            xscale="log",
            xlim=(2, max(40, 1.5 * max(periods))),
        )
    row[0].set_ylabel("Variance explained (%)")
for axes in grid[-1]:
    axes.set_xticks([2, 3, 5, 10, 20, 40], ["2", "3", "5", "10", "20", "40"])
    axes.set_xticks([], minor=True)
    axes.set_xlabel("Period (years)")
plots.legend(figure)
page.figure(
    figure,
    "Periodograms, with the levels that red noise passes one time in twenty.",
    alt="Variance explained against period for each series, with two significance lines.",
)

rows = {
    (label, stop): {
        **{f"p at {period:g} years": found.table.p[period] for period in periods},
        "Best period": found.peak,
        "It explains (%)": 100 * found.table.share.max(),
        "p, having searched": found.table.p_any[found.peak],
    }
    for (label, stop), found in spectra.items()
}
tests = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Series", "Up to"])
page.table(
    tests,
    "The named periods, and the periods that the data prefer.",
    name="periodogram",
    digits=2,
)
named = tests.iloc[:, : len(periods)]
found, searched = spectra[name, end], tests.iloc[:, -1].idxmin()
best_row, best_column = np.unravel_index(named.to_numpy().argmin(), named.shape)
page.say(f"""
    A named period stands out in {tally((named < 0.05).sum(axis=None), named.size)} tests. The best case is
    {periods[best_column]:g} years in {literal(named.index[best_row][0].lower())} up to {named.index[best_row][1]}, with
    {p_value(named.min(axis=None))}.
    Of the periods that the data prefer, the strongest is {tests["Best period"][searched]:.1f} years in
    {literal(searched[0].lower())} up to {searched[1]}, with {p_value(tests.iloc[:, -1].min())} after allowing for the search.

    A short record also blurs what it finds. Over {found.years} years,
    {listed(f"a period of {period:g} looks like any from {number(found.resolution(period)[0], 2)} to {number(found.resolution(period)[1], 2)}" for period in periods)}.
""")

# %% [markdown]
# A cycle driven by the heavens should also be steady. A wavelet spectrum shows which periods are strong when; a steady
# cycle is a level band.

# %% tags=["hide-input"]
waves_in_time = cycles.wavelet(targets[name][0])
power = waves_in_time.power
figure, axes = plots.panels(height=3.2)
image = axes.contourf(power.columns, power.index, power, 12)
excess = power.div(waves_in_time.level, axis=0)
if excess.max(axis=None) > 1:
    axes.contour(power.columns, power.index, excess, [1], colors="white", linewidths=1.3)
axes.fill_between(
    power.columns,
    waves_in_time.cone.clip(lower=2),
    power.index[-1],
    color="white",
    alpha=0.55,
    linewidth=0,
)
for period in periods:
    axes.axhline(period, color=plots.PAPER, linestyle=":", linewidth=1.8)
axes.set(xlabel="Year", ylabel="Period (years)", yscale="log", ylim=power.index[[0, -1]])
figure.colorbar(image, label="Power (white noise = 1)")
page.figure(
    figure,
    f"The wavelet spectrum of {plain}. A white line encloses power beyond red noise. The pale cone is too near the ends "
    "of the record to trust, and dotted lines mark the periods tested.",
    alt="A map of power by year and period.",
)

# %% [markdown] tags=["needs-later_years"]
# ### The forecast
#
# A fixed cycle is a forecast, whether or not it is offered as one. Here the waves are carried on past the years that
# they were fitted to. **Skill** is the share of squared error saved against simply forecasting the old mean: 1 is
# perfect, and below 0 is worse than no cycles at all.

# %% tags=["needs-later_years", "hide-input"]
trials = {label: (record, measure, {}) for label, (record, measure) in targets.items()}
if paper_data:
    del trials["Recruitment"]
    trials["Temperature"][2]["Equation 13, as meant"] = as_meant[13].evaluate
    trials["Recruitment rate"] = (
        np.log10(rate),
        "log₁₀ per spawner",
        {"Equation 20, as meant": lambda years: np.log10(as_meant[20].evaluate(years))},
    )
trials = {
    label: trial for label, trial in trials.items() if trial[0].loc[end + 1 :].count() >= 4
}
figure, grid = plots.panels(
    len(trials), height=0.8 + 1.7 * len(trials), sharex=True, squeeze=False
)
rows = {}
for axes, (label, (record, measure, forecasts)) in zip(
    grid.flat, trials.items(), strict=True
):
    before, after = record.loc[:end], record.loc[end + 1 :].dropna()
    forecasts["Refitted waves"] = cycles.fit(before, periods, origin=ORIGIN).model.evaluate
    for kind, forecast in forecasts.items():
        predicted, by_us = forecast(after.index), kind == "Refitted waves"
        skill = 1 - ((predicted - after) ** 2).sum() / ((before.mean() - after) ** 2).sum()
        rows[label, kind] = {
            "Years": len(after),
            "Correlation": predicted.corr(after),
            "Skill": skill,
        }
        axes.plot(
            forecast(np.linspace(start, after.index[-1], 500)),
            color=plots.OURS if by_us else plots.PAPER,
            linewidth=1.3,
            label=kind if by_us else "The paper's waves",
        )
    plots.shade(
        axes, pd.Series(True, range(end + 1, after.index[-1] + 1)), label="Forecast"
    )
    plots.observed(axes, record.loc[start:], markersize=3)
    axes.set(title=label, ylabel=measure)
grid[-1, 0].set_xlabel("Year")
plots.legend(figure)
page.figure(
    figure,
    f"Waves fitted up to {end}, against what happened next.",
    alt="Each series with its fitted waves continued into a shaded forecast period.",
)
scores = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Series", "Forecast"])
page.table(
    scores,
    f"The forecasts after {end}. Correlation scores the timing alone, and so forgives a shift in the mean.",
    name="forecast",
    digits=".2f",
)

# %% [markdown] tags=["needs-numbers_at_age"]
# ### Would a resonance amplify the cycle?
#
# Grant the theory its premise, and simulate it. This stock has the survival estimated above, and recruitment set so that
# each recruit leaves two when the stock is small; a ceiling on recruits stops it from growing for ever. Its recruitment
# swings by a factor of $e^{\pm 0.35}$ with the shortest period, as in the paper, and has noise on top.

# %% tags=["needs-numbers_at_age", "hide-input"]
lifetime = np.cumprod(np.r_[1, survival]) @ spawns
require(lifetime > 0, "No fish survives to spawning_age.")
toy, clock = matrix(2 / lifetime), 2 * np.pi * np.arange(600) / short


def run(swing, catch=0.0):
    forcing = np.exp(swing * np.sin(clock))
    return stock_matrix.simulate(
        toy,
        np.full(len(toy), 0.3),
        forcing,
        noise=0.3,
        catch=catch,
        capacity=1,
        runs=100,
        seed=seed,
    )[:, 100:]


figure, (left, right) = plots.panels(1, 2)
echo = 2 * np.pi / max(stock_matrix.resonance(toy), 1e-9)
for label, swing, colour in (
    ("Cycle and noise", 0.35, plots.OURS),
    ("Noise alone", 0, plots.OTHER),
):
    frequency, density = signal.welch(np.log(run(swing)[..., 0]), nperseg=124)
    left.plot(1 / frequency[4:-1], density.mean(axis=0)[4:-1], color=colour, label=label)
left.axvline(echo, color=plots.MUTED, linestyle=":", label="The stock's echo")
left.set(
    title="Simulated recruits",
    xlabel="Period (years)",
    ylabel="Power of the logarithm",
    xscale="log",
    yscale="log",
    xlim=(2, 30),
)


def stock_under(catch):
    """The mean stock, and the level that it is under one year in twenty."""
    total = run(0.35, catch).sum(axis=2)
    return pd.Series({"Mean": total.mean(), "Bad years": np.quantile(total, 0.05)})


mean_catch, unfished = stock_matrix.bearable_catch(toy) / 2, stock_under(0)["Mean"]
pulses = {
    delay: mean_catch * (1 + np.sin(clock - 2 * np.pi * delay / short))
    for delay in np.linspace(0, short, 13)
}
timed = (
    pd.DataFrame({delay: stock_under(catch) for delay, catch in pulses.items()}).T
    / unfished
)
steady = stock_under(mean_catch) / unfished
for measure, colour in ("Mean", plots.DATA), ("Bad years", plots.PAPER):
    right.plot(100 * timed[measure], color=colour)
    right.axhline(100 * steady[measure], color=colour, linestyle="--", linewidth=1)
    right.annotate(
        measure, (0, 100 * max(timed[measure].max(), steady[measure]) + 1.5), color=colour
    )
right.set(
    title="Simulated fishing",
    xlabel="Years from best recruitment to peak catch",
    ylabel="Stock (% of unfished mean)",
    ylim=(0, 130 * steady["Mean"]),
)
plots.legend(figure, columns=5)
page.figure(
    figure,
    f"A simulated stock, over 100 runs of 500 years. Left: the spectrum of its recruits. Right: its size when {mean_catch:.0%} is caught each year on average, in pulses (solid) or steadily (dashed). Bad years are the lowest 5%.",
    alt="A spectrum with a sharp peak at the forcing period and a broad one at the echo; and mean stock against the timing of the catch.",
)
wave = cycles.fit(
    pd.Series(np.log(run(0.35)[..., 0]).mean(axis=0)), [short]
).model.amplitudes[0]
# With the spawners held at their steady number, recruits follow only the forcing and the ceiling.
unechoed = np.exp(0.35 * np.sin(clock))
plain_wave = cycles.fit(
    pd.Series(np.log(unechoed / (1 + unechoed))), [short]
).model.amplitudes[0]
out_of_step = (
    " At half the cycle's period it has fish born in a good year spawn in a bad one."
)
page.say(f"""
    The cycle comes through {wave / 0.35:.2f} times as large as it went in. With a constant number of spawners, and so no
    echo, that would be {plain_wave / 0.35:.2f}: the echo {"amplifies" if wave > plain_wave else "damps"} the
    cycle.{out_of_step * bool(abs(2 * echo / short - 1) < 0.2)} The echo itself, here at {number(echo, 2)} years, is
    stirred by the noise with or without the cycle.

    A steady catch leaves a mean stock of {steady["Mean"]:.0%} of the unfished one. Timing the catch moves that by
    {100 * np.ptp(timed["Mean"]):.1f} percentage points, and moves the bad years from {timed["Bad years"].min():.0%} to
    {timed["Bad years"].max():.0%}.
""")

# %% [markdown]
# ## Claims


# %% tags=["needs-paper_data", "hide-input"]
def record_claims(record):
    record.section("The paper's five equations")
    for period, key, statement, published, trough in [
        (18.6, "long_peak", "The 18.6-year cycle peaked in", 1974, 0),
        (18.6, "long_trough", "The 18.6-year cycle was lowest in", 1983, 0.5),
        (6.2, "short_peak", "The 6.2-year cycle peaked in", 1982, 0),
        (6.2, "short_trough", "The 6.2-year cycle was lowest in", 1985, 0.5),
    ]:
        moments = as_meant[13].peaks(period, 1960, 2000) + trough * period
        record.number(
            key,
            f"{statement} {published} (equation 13).",
            published=published,
            computed=np.floor(moments[abs(moments - published).argmin()]),
            tolerance=0,
            reason="the calendar year in which the turn falls",
            data="printed",
            note="Time is counted from 1900.",
        )
    for eq, key, statement, published, computed, tolerance in [
        (
            13,
            "temperature_mean",
            "The mean Kola temperature, in °C",
            3.9,
            refitted[13].model.level,
            0.05,
        ),
        (
            13,
            "temperature_short",
            "The 6.2-year amplitude in temperature, in °C",
            0.4,
            refitted[13].model.amplitudes[0],
            0.05,
        ),
        (
            13,
            "temperature_long",
            "The 18.6-year amplitude in temperature, in °C",
            0.6,
            refitted[13].model.amplitudes[1],
            0.05,
        ),
        (18, "growth_mean", "The mean growth factor", 1.8, refitted[18].model.level, 0.05),
        (
            18,
            "growth_short",
            "The 6.2-year amplitude in growth",
            0.5,
            refitted[18].model.amplitudes[0],
            0.05,
        ),
        (19, "maturity_mean", "The mean maturity", 0.46, refitted[19].model.level, 0.005),
        (
            19,
            "maturity_short",
            "The 6.2-year amplitude in maturity",
            0.1,
            refitted[19].model.amplitudes[0],
            0.05,
        ),
        (
            20,
            "recruitment_mean",
            "The typical number of recruits per spawner",
            4.9,
            refitted[20].model.level,
            0.05,
        ),
        (
            20,
            "recruitment_short",
            "The size of the 6.2-year wave in log recruitment",
            0.35,
            refitted[20].model.amplitudes[0],
            0.005,
        ),
        (
            20,
            "recruitment_long",
            "The size of the 18.6-year wave in log recruitment",
            0.30,
            refitted[20].model.amplitudes[1],
            0.005,
        ),
    ]:
        note = {
            13: "Our temperatures begin in 1921, and the paper's in 1900.",
            18: f"We average all four steps in age; the first three alone give {growth[[1, 2, 3]].mean().mean():.2f}.",
            19: "The 14 cm rule stands in for maturity records.",
            20: f"The paper leaves the lag and the method of fitting unclear. The plain geometric mean is {per_spawner:.1f}.",
        }[eq]
        record.number(
            key,
            f"{statement} (equation {eq}).",
            published=published,
            computed=computed,
            tolerance=tolerance,
            reason="the last printed digit",
            data="stand-in" if eq == 19 else "survey",
            note=note,
        )

    def correlated(key, statement, found, sign, data="survey", note=""):
        record.conclusion(
            key,
            statement,
            test=f"A {'positive' if sign > 0 else 'negative'} correlation with p < 0.05, allowing for autocorrelation.",
            holds=sign * found.r > 0 and found.p < 0.05,
            computed=f"r = {number(found.r, 2)}, {p_value(found.p)}.",
            data=data,
            note=note,
            if_differs="The sign is the paper's, but chance could give as much."
            * bool(sign * found.r > 0),
        )

    def peaks_near(key, statement, record_of, years):
        tops = record_of.index[signal.find_peaks(record_of)[0]]
        tops = sorted(record_of[tops].nlargest(len(years) + 1).index)
        record.conclusion(
            key,
            statement,
            test=f"Each is within a year of one of the series' {len(years) + 1} highest peaks.",
            holds=all(any(abs(top - year) <= 1 for top in tops) for year in years),
            computed=f"Those are in {listed(tops)}.",
            data="survey",
        )

    correlated(
        "zooplankton",
        "Zooplankton follow the two cycles (Figure 4).",
        agreement(17, as_meant[17]),
        1,
        "stand-in",
        "Our series begins in 1990.",
    )
    peaks_near(
        "recruitment_peaks",
        "Recruits per spawner peaked around 1982, 1990 and 1995 (Figure 7).",
        rate.loc[:end],
        (1982, 1990, 1995),
    )
    correlated(
        "maturity_cycle",
        "Maturity runs against the 6.2-year cycle.",
        agreement(19, reference[6.2]),
        -1,
        "stand-in",
    )

    record.section("Growth, numbers and recruits")
    peaks_near(
        "growth_peaks",
        "Growth at age 1 peaked around 1977, 1982, 1988 and 1996 (Figure 5).",
        growth[1].dropna(),
        (1977, 1982, 1988, 1996),
    )
    correlated("growth_age_1", "Growth at age 1 follows the 6.2-year cycle.", pace[1], 1)
    correlated(
        "growth_age_3", "Growth at age 3 runs against the 6.2-year cycle.", pace[3], -1
    )
    correlated(
        "growth_density",
        "Growth is faster when there are fewer fish (Figures 5 and 6).",
        crowding,
        -1,
    )
    correlated(
        "recruits_cycle",
        "Recruits follow the 6.2-year cycle (Figure 8).",
        cycles.correlation(past[1], reference[6.2].evaluate(past.index)),
        1,
    )

    record.section("The stock's own rhythm")
    for key, statement, published, measure, tolerance in [
        (
            "resonance",
            "The frequency of the resonance, in rad/year (Figure 9).",
            1.8,
            "ω (rad/year)",
            0.05,
        ),
        ("gain", "The long-run gain (Figure 9).", 2, "Gain at ω = 0", 0.5),
        (
            "catch_limit",
            "The catch rate below which the stock grows.",
            0.5,
            "Catch, all ages",
            0.05,
        ),
    ]:
        record.number(
            key,
            statement,
            published=published,
            computed=ours[measure],
            tolerance=tolerance,
            reason="the last printed digit",
            data="survey",
            note=f"The paper does not print its matrix. Our readings give {number(properties[measure].min(), 2)} to {number(properties[measure].max(), 2)}."
            + f" Taken from spawners alone, the limit is {ours['Catch, spawners']:.2f}."
            * (key == "catch_limit"),
        )
    record.conclusion(
        "half_period",
        "The stock resonates at about half of 6.2 years.",
        test="Twice the period of the echo is within 10% of 6.2.",
        holds=abs(2 * ours["Period (years)"] / 6.2 - 1) <= 0.1,
        computed=f"The period is {ours['Period (years)']:.2f} years.",
        data="survey",
        note="The echo is about one generation long, so it depends on the lag that is assumed.",
    )

    record.section("Predators and the fishery")
    for year, published, tolerance in (
        (1974, 0.2, 0.05),
        (1983, 0.45, 0.005),
        (1985, 1.78, 0.005),
        (1991, 0.2, 0.05),
        (1993, 0.75, 0.005),
    ):
        record.number(
            f"catch_rate_{year}",
            f"The catch rate in {year} (equation 21).",
            published=published,
            computed=catch_rate[year],
            tolerance=tolerance,
            reason="the last printed digit",
            data="survey",
            if_differs="Our landings and biomass are later compilations than the paper's, which may be why.",
        )
    correlated(
        "cod",
        "Young cod and maturing capelin move in opposite directions (Figure 10).",
        cycles.correlation(cod, maturing),
        -1,
    )
    correlated(
        "herring",
        "Young herring and age-1 capelin move in opposite directions (Figure 12).",
        cycles.correlation(herring, sea.biomass[1]),
        -1,
        "stand-in",
    )
    peaks_near(
        "cod_peaks",
        "Predators were at their most in 1987 and 1994; here, cod (Figure 10).",
        cod.loc[1980:],
        (1987, 1994),
    )
    named_years = eaten.index.isin([1985, 1986, 1987, 1993, 1994, 1995])
    record.conclusion(
        "consumption",
        "Cod took the largest share of the stock in 1985–1987 and 1993–1995 (Figure 11).",
        test="The median consumption per tonne of capelin is higher in those years than in the others.",
        holds=eaten[named_years].median() > eaten[~named_years].median(),
        computed=f"{eaten[named_years].median():.2f} against {eaten[~named_years].median():.2f}.",
        data="stand-in",
    )
    record.section("Three phases of a collapse")
    in_order = [found == sorted(found) for found in order.values()]
    record.conclusion(
        "three_phases",
        "A collapse runs from cooling, through heavy fishing, to predation.",
        test="Their extremes come in that order at every collapse, ties allowed.",
        note="The cooling is that of equation 13, not of the thermometer, and there are only two collapses. Dated by first onset, the order is less clear.",
        holds=all(in_order),
        computed=sequences,
        data="survey",
    )

    record.section("Do the periods stand out from noise?")
    for label in targets:
        for period, key in zip(periods, ("short", "long"), strict=True):
            row = spectra[label, end].table.loc[period]
            record.conclusion(
                f"{label.lower()}_{key}_cycle",
                f"{label} carries the {period:g}-year cycle.",
                test="It stands out from red noise up to 2000, with p < 0.05.",
                holds=row.p < 0.05,
                computed=f"It explains {row.share:.0%}, {p_value(row.p)}.",
                data="survey",
            )
    record.section("The forecast")
    for label, eq in ("Temperature", 13), ("Recruitment rate", 20):
        score = scores.loc[label, f"Equation {eq}, as meant"]
        record.conclusion(
            f"forecast_{eq}",
            f"The cycles can predict: {label.lower()} after 2000 (equation {eq}).",
            test="The equation beats the old mean.",
            holds=score.Skill > 0,
            computed=f"Skill {number(score.Skill, 2)}, correlation {number(score.Correlation, 2)}.",
            data="survey",
        )
    record.section("Would a resonance amplify the cycle?")
    record.conclusion(
        "catch_timing",
        "The timing of the catch within the cycle matters for the risk of collapse.",
        test="In the simulated stock, timing moves the level of the worst years by more than a tenth.",
        holds=np.ptp(timed["Bad years"]) > 0.1 * steady["Bad years"],
        computed=f"It moves them from {timed['Bad years'].min():.0%} to {timed['Bad years'].max():.0%} of the unfished mean.",
        data="survey",
        note=f"This is a simulation with the survey's survival rates. The mean stock moves by only {100 * np.ptp(timed['Mean']):.1f} points.",
    )
    record.not_checked(
        "adaptation",
        "The fluctuations are an adaptation for long-run survival.",
        why="No series that we have could contradict it.",
        data="survey",
    )


if (periods, start, end) == (
    [6.2, 18.6],
    1973,
    2000,
):  # the claims name these periods and years
    record_claims(page.claims)

# %%
page.show_claims()

# %% [markdown]
# ## Exercises
#
# **1. Find a cycle that is not there.** Simulate 200 series of red noise, 28 years long with a memory of 0.7. How
# much variance does the best period of each typically explain?

# %% tags=["solution"] jupyter={"source_hidden": true}
noise = cycles.red_noise(28, 0.7, count=200, seed=seed)
trial_frequencies = 2 * np.pi / np.geomspace(2.1, 28, 100)
best = [
    signal.lombscargle(
        range(28), row, trial_frequencies, normalize=True, floating_mean=True
    ).max()
    for row in noise
]
page.say(f"In simulated noise the best wave typically explains {np.median(best):.0%}.")

# %% [markdown]
# **2. How long must the record be?** Plant an 18.6-year wave of amplitude 0.5 in red noise with variance 1 and memory
# 0.4. How often is it detected in 30 years, in 100, and in 300?

# %% tags=["solution"] jupyter={"source_hidden": true}
rows = {}
for length in 30, 100, 300:
    planted = cycles.Harmonics(0, [18.6], [0.5], [0]).evaluate(range(length))
    noise = cycles.red_noise(length, 0.4, count=50, seed=seed)
    p = [cycles.fit(planted + row, [18.6]).table.p.iloc[0] for row in noise]
    rows[f"{length} years"] = [100 * np.mean(np.less(p, 0.05))]
found = pd.DataFrame(rows, ["Detected (%)"])
page.table(found, "Detections in 50 simulated records.", name="exercise_power", digits=2)

# %% [markdown]
# **3. Spawn a year later.** In a stock whose fish all spawn at one age, what is the period of the echo? Build the
# matrix for ages 3 and 4 and see.

# %% tags=["solution"] jupyter={"source_hidden": true}
for age in 3, 4:
    only_then = np.arange(1, age + 1) == age
    single = stock_matrix.system_matrix(10, only_then, [0.5] * (age - 1))
    period = 2 * np.pi / stock_matrix.resonance(single)
    page.say(f"Spawning at age {age} gives an echo of {period:.1f} years: one generation.")

# %% tags=["answer"]
fit = cycles.fit(values, periods, origin=ORIGIN)
at_end = named.xs(end, level="Up to")
page.answer(
    f"Waves of {listed(f'{period:g}' for period in periods)} years explain {fit.r_squared:.0%} of the variance in "
    f"{literal(plain)} up to {end}, and stand out from red noise in "
    f"{tally((at_end < 0.05).sum(axis=None), at_end.size)} tests.",
    f"The period that this series prefers is {spectra[name, end].peak:.1f} years. "
    + (
        f"Carried forward, the waves beat the old mean in {tally((scores.Skill > 0).sum(), len(scores))} forecasts. "
        if later_years
        else ""
    )
    + (
        f"The stock does have an echo of its own, every {number(ours.iloc[1], 2)} years."
        if numbers is not None
        else ""
    ),
    values={
        "r_squared": fit.r_squared,
        "best_period": spectra[name, end].peak,
        **fit.table.amplitude.rename("amplitude_{:g}".format),
    },
)
