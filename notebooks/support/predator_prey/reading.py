"""What a fit can be said to show: whether it is a cycle, and which of its values are estimates."""

import numpy as np
import pandas as pd

from capelin_lib import predator_prey as pp
from support import limits
from support.predator_prey.inputs import sampling

SYMBOLS = {"e": "e/d", "prey0": "d·x₀", "delay": "τ"}


def at_limit(fit: pp.Fit) -> list[str]:
    """The symbols of the parameters that the search stopped."""
    return [SYMBOLS.get(name, name) for name in limits.at_limit(fit.estimates, fit.bounds)]


def estimates(fit: pp.Fit) -> pd.Series:
    """The rates, the first prey and the delay: all blank if the search was stopped."""
    return limits.estimates(fit.estimates, fit.bounds)


def summary(fit: pp.Fit) -> dict[str, float]:
    return {**estimates(fit), "sse": fit.sse, "r_squared": fit.r_squared}


def no_estimate(fit: pp.Fit) -> str:
    """Why a fit gives no estimates, or nothing if it does."""
    stopped = at_limit(fit)
    return limits.no_estimate(stopped) + " Raise `max_delay` to search further." * (SYMBOLS["delay"] in stopped)


def no_cycle(fit: pp.Fit, subject: str) -> str:
    """A headline that says why the fit is no cycle, or nothing if it is one."""
    first, last = fit.observed.index[[0, -1]]
    start, step, period = (
        f"The model finds no cycle of predator and prey in {subject}",
        sampling(fit.observed),
        fit.period,
    )
    free, years = sum(low < high for low, high in fit.bounds.values()), len(fit.observed)
    if fit.r_squared < free / (years - 1):  # the adjusted R² is negative
        return (
            f"{start}: it explains less than {free} free parameters would be expected to in {years} random values."
        )
    if np.isinf(period):
        return (
            f"{start}: its best curve is a trend or one long swing, with no second boom or bust in {first}–{last}."
        )
    if 1 / period > 0.5 / step - 0.5 / (last - first):  # the record cannot tell it from its alias
        return (
            f"{start} that the data could show: its best curve repeats every {period:.1f} years, which is too fast "
            f"to trace with one value {'a year' if step == 1 else f'every {step:g} years'}."
        )
    return ""


def cautions(fit: pp.Fit) -> str:
    """What a reader should know before trusting a fit."""
    said = [no_estimate(fit), "" if fit.converged else "**The fit did not converge.**"]
    line = np.corrcoef(fit.observed.index, fit.observed)[0, 1] ** 2
    if line > max(fit.r_squared / 2, 0.25):
        said.append(f"""The series has a trend: a straight line alone explains {line:.0%} of the variance. The
            [chapter on cycles](nutation_cycles.py) looks for a wave on top of a trend.""")
    if fit.observed.autocorr() < -0.5:
        said.append("High and low values alternate, as they would if separate year classes took turns.")
    return " ".join(" ".join(said).split())


def share(r_squared: float) -> str:
    """R² in a sentence, never rounded up to everything or down past nothing."""
    return "over 99%" if r_squared >= 0.995 else "none" if r_squared < 0.005 else f"{r_squared:.0%}"
