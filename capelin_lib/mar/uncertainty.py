"""How far to trust a fit: tests of its residuals and links, bands on its contributions, and their chance level."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from capelin_lib.errors import require
from capelin_lib.mar.estimators import estimate
from capelin_lib.mar.fitting import allowed_links
from capelin_lib.mar.model import Fit, error_filter, generate, windows
from capelin_lib.mar.spectra import checked, many_contributions, power_contribution

BATCH = 200  # replicates that are refitted at once, and so few that their arrays stay in the processor's cache


def residual_correlations(model: Fit) -> pd.DataFrame:
    """Return Spearman's ρ and Kendall's τ, with a row for each pair of the residual series of a fitted ``model``.

    Each comes with ``_p``, two-sided, and ``_p_positive``, which looks only for a positive correlation.
    All allow for the fitted coefficients, as `correlation_p` does.
    """
    require(len(model.names) > 1, "Correlations need at least two series.")
    residuals, count = model.residuals, len(model.data) - model.order
    first, second = np.triu_indices(len(model.names), 1)
    pairs = pd.MultiIndex.from_arrays([residuals.columns[first], residuals.columns[second]])
    columns: dict[str, np.ndarray] = {}
    for name, as_rho in ("spearman", 1), ("kendall", np.sqrt(9 * count / (4 * count + 10))):  # to ρ's variance
        found = residuals.corr(name).to_numpy()[first, second]
        p = correlation_p(as_rho * found, len(model.data), len(model.names), model.order)
        columns |= {name: found, f"{name}_p": p, f"{name}_p_positive": np.where(found > 0, p / 2, 1 - p / 2)}
    return pd.DataFrame(columns, pairs.set_names(["first", "second"]))


def correlation_p(rho: ArrayLike, years: ArrayLike, series: ArrayLike, order: ArrayLike) -> np.ndarray:
    """Return two-sided p-values for correlations ``rho`` between the residuals of a fit.

    Each coefficient in an equation uses up a degree of freedom, as for a partial correlation. The fit is of this
    ``order``, to so many ``years`` of so many ``series``.
    """
    rho, freedom = np.asarray(rho), np.asarray(years) - (np.asarray(series) + 1) * np.asarray(order) - 2
    require((freedom > 0).all(), "The order is too high to leave any freedom in the residuals.")
    return special.betaincc(0.5, freedom / 2, np.minimum(rho**2, 1))


def granger(model: Fit) -> pd.DataFrame:
    """Return Granger's p-value for each direct link of a ``model``, as ``[target, source]``. A forbidden one has 1.

    Does the source's past improve a least-squares forecast of the target, at the model's order? The F test uses
    standard errors that let the noise differ from year to year (HC3), so one shared boom does not pass for a link.
    The target gets more lags of its own, or any rhythm that the order misses would be credited to the source: one
    for every eight years of the record, up to four, and always at least one more than the order.

    >>> from capelin_lib import mar
    >>> truth = mar.Model([[[0.5, 0.4], [0, 0.7]]], [[1, 0], [0, 1]], ["fish", "food"])
    >>> mar.granger(mar.fit(mar.simulate(truth, 100), 1)) < 0.05
    source   fish   food
    target
    fish    False   True
    food    False  False
    """
    require(model.order, "A model of order 0 has no links to test.")
    names, order, links = pd.Index(model.names), model.order, allowed_links(model.names, model.forbid)
    present, past, used = _with_rhythms(model, links)
    p = np.ones(links.shape)
    for target, allowed in enumerate(links):
        design = np.column_stack([past[:, used[:, target]], np.ones(len(past))])
        weights = np.linalg.pinv(design)
        slopes, leverage = weights @ present[:, target], (design * weights.T).sum(axis=1)
        influence = weights * (present[:, target] - design @ slopes) / np.maximum(1 - leverage, 1e-12)
        lags = np.arange(order * allowed.sum()).reshape(order, -1).T  # [source, lag]
        spread = np.linalg.pinv(influence[lags] @ influence[lags].mT)
        wald = np.einsum("si,sij,sj->s", slopes[lags], spread, slopes[lags]).clip(0)
        p[target, allowed] = special.fdtrc(order, len(past) - design.shape[1], wald / order)
    np.fill_diagonal(p, np.nan)
    return pd.DataFrame(p, names.rename("target"), names.rename("source"))


def bootstrap(model: Fit, frequencies: ArrayLike, replicates: int = 1000, *, seed: int = 0) -> np.ndarray:
    """Power contributions of refits to series rebuilt from the model and its own residuals.

    Each year keeps its residuals, times a random factor (the wild bootstrap), because a fish stock's surprises
    are far larger in its booms than in its collapses. The factor has a random sign, and its square is exponential:
    a share is a ratio of variances, and signs alone would treat those as known.

    Returns ``[replicate, frequency, target, source]``; `interval` makes bands of it. The order, method and
    constraints stay as they are, so doubt about the order is not included. With one seed, fits that end in the same
    year give each year the same factors, so their replicates can be compared one by one.

    ``model`` is a `Fit`, ``frequencies`` are in cycles per year, and ``replicates`` counts the refits, which are
    drawn from ``seed``.
    """
    factors = _signs(model, replicates, seed)
    factors = factors * np.sqrt(np.random.default_rng([seed, 1]).exponential(size=factors.shape))
    series = _standardised(model)
    coefficients, _ = estimate(series, model.order, model.method, allowed_links(model.names, model.forbid))
    rows = windows(series, model.order)
    residuals = _unshrunk(rows @ error_filter(coefficients).T, rows[:, len(model.names) :])
    return np.concatenate(list(_refits(model, coefficients, residuals, factors, checked(frequencies))))


def interval(estimate: ArrayLike, refits: ArrayLike, *, level: float = 0.95) -> np.ndarray:
    """Return low and high limits, on a new first axis, for the ``estimate`` of a share, or of a sum or difference.

    Refitting inflates a small share, so the refits' own quantiles often miss the truth. This interval is centred on
    the estimate, and reaches half as far again as they do on either side: simulation shows that a few decades of
    skewed data need that much. For long series it is cautious. It is not clipped at 0 or 1.

    ``refits`` holds the same quantity from `bootstrap`, by replicate, and ``level`` is the coverage.
    """
    require(0 < level < 1, "level must lie between 0 and 1.")
    centre = np.asarray(estimate, dtype=float)
    ends = np.quantile(np.asarray(refits), [(1 - level) / 2, (1 + level) / 2], axis=0)
    reach = 1.5 * np.abs(ends - centre).max(axis=0)
    return np.array([centre - reach, centre + reach])


@dataclass(frozen=True, eq=False)
class Chance:
    """The result of `chance_level`. A series' share in itself has no chance level, and is NaN."""

    level: np.ndarray = field(repr=False)  #: what chance exceeds 5% of the time, as [frequency, target, source]
    p: pd.DataFrame = field(repr=False)  #: for the share averaged over frequencies, as [target, source]
    mean: np.ndarray = field(default_factory=lambda: np.empty((0, 0)), repr=False)  #: that share, by chance


def chance_level(model: Fit, frequencies: ArrayLike, replicates: int = 1000, *, seed: int = 0) -> Chance:
    """The share that each source reaches when it has no influence. An estimated share is never zero.

    For each source, series are rebuilt from a model in which it drives no other series, directly or through a
    third, with a random sign on each year's residuals. They are then fitted in the same way as the data. In that
    model each series has as many lags of its own as in `granger`, so that it keeps its rhythm: unrelated series
    with like rhythms get large shares in each other. The arguments are as for `bootstrap`. Returns a `Chance`.
    """
    frequencies, names = checked(frequencies), pd.Index(model.names)
    observed = power_contribution(model, frequencies)
    level, p = np.empty_like(observed), np.empty(observed.shape[1:])
    mean, signs = np.empty_like(p), _signs(model, replicates, seed)
    for source in range(len(names)):
        allowed = allowed_links(model.names, model.forbid)
        allowed[np.arange(len(names)) != source, source] = False
        batches = _refits(model, *_least_squares(*_with_rhythms(model, allowed)), signs, frequencies)
        shares = np.concatenate([batch[..., source].copy() for batch in batches])
        level[..., source] = np.quantile(shares, 0.95, axis=0)
        as_large = shares.mean(axis=1) >= observed[..., source].mean(axis=0) - 1e-12
        p[:, source] = (1 + as_large.sum(axis=0)) / (1 + replicates)
        mean[:, source] = shares.mean(axis=(0, 1))
        level[:, source, source] = p[source, source] = mean[source, source] = np.nan
    return Chance(level, pd.DataFrame(p, names.rename("target"), names.rename("source")), mean)


def _signs(model: Fit, replicates: int, seed: int) -> np.ndarray:
    """As [year, replicate], from the last year back."""
    require(replicates >= 1, "Use at least one replicate.")
    return np.random.default_rng(seed).choice([-1, 1], size=(len(model.data), replicates))


def _standardised(model: Fit) -> np.ndarray:
    anomalies = model.anomalies
    return anomalies / anomalies.std(axis=0)


def _with_rhythms(model: Fit, allowed: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Regressions with the ``allowed`` links, and enough further lags of its own for a series to keep its rhythm.

    Gives the present [year, target], the past [year, lag, source], and which of that is used [lag, target, source].
    """
    size, reach = len(allowed), max(model.order + 1, min(len(model.data) // 8, 4))
    rows = windows(_standardised(model), reach).reshape(-1, reach + 1, size)
    used = np.array([allowed] * model.order + [np.eye(size, dtype=bool)] * (reach - model.order))
    return rows[:, 0], rows[:, 1:], used


def _least_squares(present: np.ndarray, past: np.ndarray, used: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients and residuals of those regressions."""
    coefficients, residuals = np.zeros(used.shape), np.empty(present.shape)
    for target, values in enumerate(present.T):
        design = past[:, used[:, target]]
        slopes = np.linalg.lstsq(design, values)[0]
        coefficients[:, target][used[:, target]] = slopes
        residuals[:, [target]] = _unshrunk((values - design @ slopes)[:, None], design)
    return coefficients, residuals


def _unshrunk(residuals: np.ndarray, design: np.ndarray) -> np.ndarray:
    """Residuals as large as the errors were before fitting shrank them."""
    leverage = (np.linalg.qr(design)[0] ** 2).sum(axis=1, keepdims=True)
    return residuals / np.sqrt(np.maximum(1 - leverage, 0.1))


def _refits(
    model: Fit, coefficients: np.ndarray, residuals: np.ndarray, factors: np.ndarray, frequencies: np.ndarray
) -> Iterator[np.ndarray]:
    """Rebuild standardised series, and fit each like the data: their contributions, a batch at a time."""
    first = _standardised(model)[: len(coefficients)]
    by_replicate = factors[: len(residuals)][::-1].T[..., None]
    for start in range(0, len(by_replicate), BATCH):
        rebuilt = generate(coefficients, first, by_replicate[start : start + BATCH] * residuals)
        rebuilt -= rebuilt.mean(axis=1, keepdims=True)
        refitted = estimate(rebuilt, model.order, model.method, allowed_links(model.names, model.forbid))
        yield many_contributions(*refitted, frequencies)
