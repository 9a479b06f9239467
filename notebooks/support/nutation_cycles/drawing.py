"""The nutation chapter's figures."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from capelin_lib import cycles, plots, stock_matrix
from capelin_lib.plots import DATA, MUTED, OTHER, OURS, PAPER
from support.nutation_cycles.inputs import Study

Models = Mapping[int, cycles.Harmonics]
Spectra = Mapping[tuple[str, int], cycles.Periodogram]  # by series and last year
Forecasts = Mapping[tuple[str, str], cycles.Harmonics]  # by series and kind
EQUATIONS = {
    13: ("Kola temperature", "°C"),
    17: ("Mesozooplankton (stand-in)", "g/m²"),
    18: ("Growth", "Ratio of weights"),
    19: ("Maturity (stand-in)", "Share"),
    20: ("Recruitment rate", "Recruits per spawner"),
}


def with_legend(figure: Figure, columns: int = 4) -> Figure:
    plots.legend(figure, columns=columns)
    return figure


def stock(study: Study) -> Figure:
    figure, axes = plots.panels(height=2.8)
    if study.context.empty:
        later = pd.Series(study.series.index > study.end, study.series.index)
        plots.shade(axes, later, label="Kept back to test the forecast")
        plots.observed(axes, study.series, label=study.name)
    else:
        plots.observed(axes, study.context.biomass, label="Total biomass", linewidth=1.2)
        axes.plot(study.context.maturing, color=OTHER, label="Maturing (14 cm and over)")
        axes.plot(study.context.landings, color=PAPER, label="Landings")
    axes.set(xlabel="Year", ylabel=study.labelled(study.name) if study.context.empty else "Biomass (Mt)", ylim=0)
    return with_legend(figure)


def system() -> Figure:
    figure, axes = plots.panels(height=2.2)
    boxes = {"Nutation": (0.07, 0.5), "Sea temperature": (0.29, 0.5), "The stock": (0.68, 0.5)}
    boxes |= {"Plankton": (0.48, 0.9), "Predators": (0.48, 0.1), "Catch": (0.92, 0.8), "Unknown causes": (0.9, 0.2)}
    arrows = [("Nutation", "Sea temperature"), ("Unknown causes", "The stock")]
    arrows += [("Sea temperature", box) for box in ("Plankton", "Predators", "The stock")]
    for box in "Plankton", "Predators", "Catch":
        arrows += [(box, "The stock"), ("The stock", box)]
    plots.diagram(axes, boxes, arrows, focus="The stock")
    return figure


def one_wave(values: pd.Series, fit: cycles.HarmonicFit, label: str) -> Figure:
    figure, axes = plots.panels(height=2.5)
    plots.observed(axes, values)
    axes.plot(fit.model.evaluate(np.linspace(values.index[0], values.index[-1], 600)))
    margin, title = 0.25 * np.ptp(values), f"A wave of {fit.model.periods[0]:g} years explains {fit.r_squared:.0%}"
    title += " of the swings about the trend" if fit.model.slope else ""
    axes.set(title=title, xlabel="Year", ylabel=label, ylim=(values.min() - margin, values.max() + margin))
    return figure


def equations(observed: Mapping[int, pd.Series], printed: Models, meant: Models, refitted: Models) -> Figure:
    figure, grid = plots.panels(5, height=8.6)
    for axes, (eq, (title, unit)) in zip(grid, EQUATIONS.items(), strict=True):
        axes.set(title=f"Equation {eq}: {title}", ylabel=unit, yscale="log" if meant[eq].log else "linear")
        if eq not in refitted:
            axes.text(0.5, 0.5, "Too few years", transform=axes.transAxes, ha="center")
            continue
        points = observed[eq]
        times = np.linspace(points.index[0], points.index[-1], 500)
        for model, dashes, label in (printed[eq], ":", "As printed"), (meant[eq], "-", "As meant"):
            curve = model.evaluate(times)
            if eq == 17:  # the paper's plankton are in another unit
                curve = points.mean() + points.std() * (curve - curve.mean()) / curve.std()
            axes.plot(curve, dashes, color=PAPER, linewidth=1.3, label=label)
        axes.plot(refitted[eq].evaluate(times), color=OURS, label="Refitted")
        plots.observed(axes, points, markersize=3)
    grid[-1].set_xlabel("Year")
    return with_legend(figure)


def growth(ratios: pd.DataFrame, numbers: pd.DataFrame, reference: cycles.Harmonics) -> Figure:
    figure, (top, middle, bottom) = plots.panels(3, height=6.4, sharex=True)
    plots.by_age(top, ratios[[1, 2, 3]])
    plots.by_age(middle, numbers.loc[:, :4])
    bottom.bar(numbers.index, numbers[1], color=plots.AGES[1])
    overlay, times = bottom.twinx(), np.linspace(numbers.index[0], numbers.index[-1], 400)
    for period, phase, dashes in zip(reference.periods, reference.phases, ("-", "--"), strict=True):
        wave = cycles.Harmonics(0, [period], [1], [phase], reference.origin)
        overlay.plot(wave.evaluate(times), dashes, color=DATA, linewidth=1, label=f"{period}-year cycle")
    overlay.set(ylabel="Cycle", yticks=[-1, 0, 1])
    top.set(title="Growth in the year ahead", ylabel="Ratio of weights")
    middle.set(title="Numbers", ylabel="Billion fish")
    bottom.set(title="Recruits against the two cycles", ylabel="Billion fish", xlabel="Year")
    return with_legend(figure, 6)


def response(matrix: np.ndarray, study: Study) -> Figure:
    figure, (left, right) = plots.panels(1, 2, width_ratios=[2, 1.1])
    omegas, short = np.linspace(0, np.pi, 300), min(study.periods)
    left.plot(stock_matrix.frequency_response(matrix, omegas), label="A as a yearly step")
    left.plot(stock_matrix.frequency_response(matrix, omegas, continuous=True), color=OTHER, label="A as a rate")
    left.axvline(2 * np.pi / short, color=MUTED, linestyle=":", label=f"{short:g}-year cycle")
    if study.printed:
        left.axvline(1.8, color=PAPER, linestyle="--", linewidth=1, label="Printed resonance")
    left.set(title="Response to a wave in recruits", xlabel="Frequency (rad/year)", ylabel="Gain", yscale="log")
    roots = stock_matrix.eigenvalues(matrix)
    right.plot(np.cos(2 * omegas), np.sin(2 * omegas), color=MUTED, linewidth=0.8)
    right.plot(roots.real, roots.imag, "o", markersize=6)
    right.set(title="Eigenvalues", xlabel="Real part", ylabel="Imaginary part", aspect="equal")
    return with_legend(figure)


def predators(context: pd.DataFrame, catch_rate: pd.Series, eaten: pd.Series) -> Figure:
    figure, ((first, second), (third, fourth)) = plots.panels(2, 2, height=5.2, sharex=True)
    first.plot(context.cod, color=OURS, label="Cod, ages 3–7")
    first.plot(context.maturing, color=OTHER, label="Maturing capelin")
    first.set(title="Cod", ylabel="Biomass (Mt)", ylim=(0, 1.3 * context.maturing.max()))
    first.legend(ncols=2, columnspacing=1, handlelength=1)
    second.bar(eaten.index, eaten, color=OURS)
    second.set(title="Cod's consumption (stand-in)", ylabel="Index per Mt of capelin")
    third.plot(context.young, color=plots.AGES[1], label="Capelin, age 1 (Mt)")
    third.plot(context.herring / 10, color=OURS, label="Herring, age 2 (10¹⁰ fish)")
    third.set(title="Young herring (stand-in)", xlabel="Year", ylabel="Mt, or 10¹⁰ fish")
    third.margins(y=0.4)
    third.set_ylim(bottom=0)
    third.legend(loc="upper left", handlelength=1)
    fourth.bar(catch_rate.index, catch_rate, color=PAPER)
    fourth.axhline(0.5, color=DATA, linestyle="--", linewidth=1)
    fourth.set(title="Catch rate, and the limit of 0.5", xlabel="Year", ylabel="Landings / biomass")
    return figure


def phases(pressures: pd.DataFrame, collapsed: pd.Series, order: Mapping[int, list[int]]) -> Figure:
    figure, grid = plots.panels(3, height=4.2, sharex=True)
    extremes = pd.DataFrame(list(order.values()), columns=pressures.columns)
    for axes, phase, label in zip(grid, pressures, ("Cooling (°C)", "Catch rate", "Cod (Mt)"), strict=True):
        axes.plot(pressures[phase], color=OURS)
        axes.plot(pressures[phase].reindex(extremes[phase]), "o", color=PAPER, markersize=7)
        axes.set_ylabel(label)
        plots.shade(axes, collapsed)
    grid[-1].set_xlabel("Year")
    return figure


def periodograms(spectra: Spectra, study: Study) -> Figure:
    rows, columns = len(study.targets), 2 if study.can_forecast(study.series) else 1
    figure, grid = plots.panels(rows, columns, height=0.8 + 1.8 * rows, squeeze=False, sharex=True, sharey="row")
    for row, (label, record) in zip(grid, study.targets.items(), strict=True):
        for axes, stop in zip(row, (study.end, max(study.end, record.index[-1])), strict=False):
            table = 100 * spectra[label, stop].table
            axes.plot(table.share, label="The series")
            axes.plot(table.level, color=MUTED, linewidth=1, label="Red noise, named period")
            axes.plot(table.level_any, "--", color=MUTED, linewidth=1, label="Red noise, any period")
            for period in study.periods:
                axes.axvline(period, color=PAPER, linewidth=1, linestyle=":", label="Periods tested")
            axes.set(title=f"{label}, {record.index[0]}–{min(stop, record.index[-1])}", xscale="log")
        row[0].set(ylabel="Variance explained (%)", xlim=(2, max(40, 1.5 * max(study.periods))))
    for axes in grid[-1]:
        axes.set_xlabel("Period (years)")
    return with_legend(figure)


def wavelet(found: cycles.Wavelet, periods: list[float]) -> Figure:
    power, years, scales = found.power, found.power.columns, found.power.index
    figure, axes = plots.panels(height=3.2)
    figure.colorbar(axes.contourf(years, scales, power, 12), label="Power (white noise = 1)")
    excess = power.div(found.level, axis=0)
    if excess.max(axis=None) > 1:
        axes.contour(years, scales, excess, [1], colors="white", linewidths=1.3)
    axes.fill_between(years, found.cone.clip(lower=2), scales[-1], color="white", alpha=0.55, linewidth=0)
    for period in periods:
        axes.axhline(period, color=PAPER, linestyle=":", linewidth=1.8)
    axes.set(xlabel="Year", ylabel="Period (years)", yscale="log", ylim=scales[[0, -1]])
    return figure


def forecasts(trials: Mapping[str, pd.Series], made: Forecasts, study: Study) -> Figure:
    labels = list(dict.fromkeys(label for label, _ in made))
    figure, grid = plots.panels(len(labels), height=0.8 + 1.7 * len(labels), sharex=True, squeeze=False)
    panel = dict(zip(labels, grid.flat, strict=True))
    for (label, kind), forecast in made.items():
        colour, name = (OURS, kind) if kind == "Refitted waves" else (PAPER, "The paper's waves")
        times = np.linspace(study.start, trials[label].last_valid_index(), 500)
        panel[label].plot(forecast.evaluate(times), color=colour, linewidth=1.3, label=name)
    for label, axes in panel.items():
        axes.axvspan(study.end + 0.5, trials[label].index[-1] + 0.5, color=plots.SHADE, zorder=0, label="Forecast")
        plots.observed(axes, trials[label].loc[study.start :], markersize=3)
        axes.set(title=label, ylabel=study.units[label])
        if label in study.trends and trials[label].min() >= 0 > axes.get_ylim()[0]:
            axes.set_ylim(bottom=0)
    grid[-1, 0].set_xlabel("Year")
    return with_legend(figure)


def simulated_spectra(power: Mapping[str, pd.Series], echo: float) -> Figure:
    figure, axes = plots.panels(height=2.7)
    for (label, density), colour in zip(power.items(), (OURS, OTHER), strict=True):
        axes.loglog(density, color=colour, label=label)
    axes.axvline(echo, color=MUTED, linestyle=":", label="The stock's echo")
    axes.set(xlabel="Period (years)", ylabel="Power of log recruits", xlim=(2, 30))
    return with_legend(figure)


def catch_timing(timed: pd.DataFrame, steady: pd.Series) -> Figure:
    figure, axes = plots.panels(height=2.7)
    for measure, colour in ("Mean", DATA), ("Bad years", PAPER):
        axes.plot(100 * timed[measure], color=colour, label=measure)
        axes.axhline(100 * steady[measure], color=colour, linestyle="--", linewidth=1)
    axes.set(xlabel="Years from best recruitment to peak catch", ylabel="Stock (% of unfished mean)")
    axes.set_ylim(0, 130 * steady["Mean"])
    return with_legend(figure)
