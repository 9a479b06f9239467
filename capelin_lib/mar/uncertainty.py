"""How far to trust a fit: its residual correlations, bands on its contributions, and their chance level."""

import itertools
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from capelin_lib.errors import require
from capelin_lib.mar.estimators import estimate
from capelin_lib.mar.fitting import allowed_links
from capelin_lib.mar.model import Fit, error_filter, generate, windows
from capelin_lib.mar.spectra import checked, many_contributions, power_contribution


def residual_correlations(model: Fit) -> pd.DataFrame:
    """Spearman's ρ and Kendall's τ for each pair of residual series.

    Each comes with ``_p``, two-sided, and ``_p_positive``, which looks only for a positive correlation.
    """
    residuals = model.residuals
    rows: dict[tuple[Any, Any], dict[str, float]] = {}
    for pair in itertools.combinations(model.names, 2):
        row = rows[pair] = {}
        for name, test in ("spearman", stats.spearmanr), ("kendall", stats.kendalltau):
            first, second = (residuals[series].to_numpy() for series in pair)
            row[name], row[f"{name}_p"] = test(first, second)
            row[f"{name}_p_positive"] = test(first, second, alternative="greater").pvalue
    require(rows, "Correlations need at least two series.")
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["first", "second"])


def bootstrap(model: Fit, frequencies: ArrayLike, replicates: int = 1000, *, seed: int = 0) -> np.ndarray:
    """Power contributions of refits to series rebuilt from the model and its own residuals.

    Each year keeps its residuals, with a random sign (the wild bootstrap), because a fish stock's surprises
    are far larger in its booms than in its collapses.

    Returns ``[replicate, frequency, target, source]``; quantiles over the first axis are bands. The order,
    method and constraints stay as they are, so doubt about the order is not included.
    """
    return _refits(model, allowed_links(model.names, model.forbid), checked(frequencies), replicates, seed)


@dataclass(frozen=True, eq=False)
class Chance:
    """The result of `chance_level`. A series' share in itself has no chance level, and is NaN."""

    level: np.ndarray = field(repr=False)  #: what chance exceeds 5% of the time, as [frequency, target, source]
    p: pd.DataFrame = field(repr=False)  #: for the share averaged over frequencies, as [target, source]


def chance_level(model: Fit, frequencies: ArrayLike, replicates: int = 1000, *, seed: int = 0) -> Chance:
    """The share that each source reaches when it has no influence. An estimated share is never zero.

    For each source, series are rebuilt as in `bootstrap` from a model in which it drives no other series,
    directly or through a third. They are then fitted in the same way as the data. With few years
    for each coefficient, false alarms run somewhat above 5%.
    """
    frequencies, names = checked(frequencies), pd.Index(model.names)
    observed = power_contribution(model, frequencies)
    level, p = np.empty_like(observed), np.empty(observed.shape[1:])
    for source in range(len(names)):
        allowed = allowed_links(model.names, model.forbid)
        allowed[np.arange(len(names)) != source, source] = False
        shares = _refits(model, allowed, frequencies, replicates, seed)[..., source]
        level[..., source] = np.quantile(shares, 0.95, axis=0)
        as_large = shares.mean(axis=1) >= observed[..., source].mean(axis=0) - 1e-12
        p[:, source] = (1 + as_large.sum(axis=0)) / (1 + replicates)
        level[:, source, source] = p[source, source] = np.nan
    return Chance(level, pd.DataFrame(p, names.rename("target"), names.rename("source")))


def _refits(model: Fit, truth: np.ndarray, frequencies: np.ndarray, replicates: int, seed: int) -> np.ndarray:
    """Generate series from the fit that has only the links in ``truth``, and fit each like the data."""
    require(replicates >= 1, "Use at least one replicate.")
    series = model.anomalies / model.anomalies.std(axis=0)
    coefficients, _ = estimate(series, model.order, model.method, truth)
    residuals = windows(series, model.order) @ error_filter(coefficients).T
    signs = np.random.default_rng(seed).choice([-1, 1], size=(replicates, len(residuals), 1))
    rebuilt = generate(coefficients, series[: model.order], signs * residuals)
    rebuilt -= rebuilt.mean(axis=1, keepdims=True)
    refitted = estimate(rebuilt, model.order, model.method, allowed_links(model.names, model.forbid))
    return many_contributions(*refitted, frequencies)
