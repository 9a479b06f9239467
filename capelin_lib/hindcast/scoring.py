"""Making forecasts from past origins, and scoring them."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from itertools import product

import numpy as np
import pandas as pd
from scipy import fft, special

from capelin_lib.errors import require
from capelin_lib.hindcast import spread
from capelin_lib.hindcast.history import History

Forecaster = Callable[[History, int], pd.DataFrame]


def rolling(
    history: History,
    forecasters: Mapping[str, Forecaster],
    origins: Iterable[int],
    *,
    steps: int = 3,
    draws: int = 0,
) -> pd.DataFrame:
    """Hand each of the named ``forecasters`` the ``history`` up to each year in ``origins``, and ask for ``steps``
    years.

    Returns rows of model, origin, year, horizon, target, forecast, clipped and observed (NaN beyond the record).
    So that one runaway cannot decide a score, every biomass forecast is clipped to lie between zero and
    the highest value seen by its origin.

    With ``draws``, every forecast is also a distribution of that many totals. A forecaster that takes the keyword
    is asked for them. Any other is spread log-normally, by how far it missed from the earlier surveys.

    Where a forecast has draws, its chance of collapse is their share under the threshold. Its totals then have four
    more columns: the 95% interval ``low`` to ``high``; ``rank``, the share of the draws below the outcome; and
    ``crps``, the continuous ranked probability score of the clipped draws. The interval is not clipped from above,
    so that of a path that blows up is infinite.

    >>> import pandas as pd
    >>> from capelin_lib import data, hindcast
    >>> history = hindcast.History(data.load("simulated").length_age, collapse=1000)  # in thousand tonnes
    >>> def nine_years_ago(history, steps):
    ...     years = history.ahead(steps)
    ...     return pd.DataFrame({"total": history.biomass["total"][years - 9].to_numpy()}, years)
    >>> rules = {"Cycle": nine_years_ago, "Persistence": hindcast.persistence}
    >>> forecasts = hindcast.rolling(history, rules, range(2005, 2015))
    >>> hindcast.compare(hindcast.losses(forecasts), "Persistence")["skill"].round(1).to_dict()
    {'Cycle': 0.6, 'Persistence': 0.0}
    """
    truth = history.biomass.assign(collapse=(history.biomass["total"] < history.collapse).astype(float))
    happened, rows = truth.to_dict(), []
    forecasters = {model: _drawing(each, draws) for model, each in forecasters.items()}
    earlier = {model: cache(partial(_totals, each, history, steps)) for model, each in forecasters.items()}
    for origin in origins:
        require(origin in truth.index, f"There is no survey in {origin} to forecast from.")
        known = history.until(origin)
        ceiling = {**known.biomass.max(), "collapse": 1.0}
        for model, forecaster in forecasters.items():
            made = forecaster(known, steps)
            require(
                "total" in made and not pd.isna(made.to_numpy()).any(),
                f"{model} left a gap in its forecast from {origin}.",
            )
            if draws and "draws" not in made:
                past = [earlier[model](year) for year in known.biomass.index[:-1]]
                made = spread.by_past_errors(made, known.biomass["total"], draws, past)
            targets = dict(zip(made, made.to_numpy().T, strict=True))
            if (drawn := targets.pop("draws", None)) is not None:
                targets["collapse"] = (np.stack(drawn) < history.collapse).mean(axis=1)
            for target, (step, year) in product(targets, enumerate(made.index)):
                raw, observed = float(targets[target][step]), happened[target].get(year, np.nan)
                forecast = min(max(raw, 0.0), ceiling.get(target, np.inf))
                row = {"model": model, "origin": origin, "year": year, "horizon": year - origin, "target": target}
                rows.append(row | {"forecast": forecast, "clipped": raw != forecast, "observed": observed})
                if target == "total" and drawn is not None:
                    rows[-1] |= spread.judged(drawn[step], observed, ceiling["total"])
    require(rows, "Give at least one origin and one forecaster.")
    return pd.DataFrame(rows)


def _drawing(forecaster: Callable[..., pd.DataFrame], draws: int) -> Forecaster:
    """The forecaster, asked for draws if it can be."""
    try:
        inspect.signature(forecaster).bind_partial(draws=draws)
    except TypeError:
        return forecaster
    return partial(forecaster, draws=draws) if draws else forecaster


def _totals(forecaster: Forecaster, history: History, steps: int, origin: int) -> np.ndarray:
    """What it would have forecast from an earlier survey, or gaps."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return forecaster(history.until(origin), steps)["total"].to_numpy(float)
    except Exception:  # it works on the longer record, and a reader's rule may fail in any way on too short a one
        return np.full(steps, np.nan)


def losses(forecasts: pd.DataFrame, *, target: object = "total", crps: bool = False) -> pd.DataFrame:
    """Return what each of the ``forecasts`` of `rolling` cost, by horizon and origin, with a column for each model.

    The loss is the absolute error, or the squared error for the target ``"collapse"``, or else the ``crps`` of the
    total. Only years that were observed, and that every model forecast, are kept. ``target`` may also be an age.
    Errors of biomass are in the history's unit.
    """
    rows = forecasts[(forecasts["target"] == target) & forecasts["observed"].notna()]
    require(not crps or ("crps" in rows and rows["crps"].notna().all()), "CRPS needs draws of the total from all.")
    error = (rows["forecast"] - rows["observed"]).abs() ** (2 if target == "collapse" else 1)
    rows = rows.assign(loss=rows["crps"] if crps else error)
    return rows.pivot(index=["horizon", "origin"], columns="model", values="loss")[rows["model"].unique()].dropna()


def compare(losses: pd.DataFrame, reference: str, *, block: int | None = None) -> pd.DataFrame:
    """Test whether each model's mean loss differs from that of a reference, which must be chosen beforehand.

    Returns, by model, the mean loss ``error``; ``skill``, which is ``1 − error / error of the reference``; its 95%
    interval ``low`` to ``high``; the number of ``origins``; and a two-sided ``p``, multiplied by the number of
    models compared (Bonferroni). The intervals are not so corrected.

    Parameters
    ----------
    losses
        A column for each model, of any loss that cannot be negative. It is indexed by origin, or by ``horizon``
        and ``origin``, and then every horizon counts equally.
    reference
        The name of the column with which the others are compared.
    block
        How many successive origins are worth one independent one. By default, the square root of their number.

    Notes
    -----
    This is a Diebold–Mariano test of the log ratio of two mean losses. Successive losses are alike, so the
    variance comes from their slowest swings alone, one cosine for each block, and is never less than independent
    losses would give. Student's t gets 0.85 of a degree of freedom for each cosine. That discount was set by
    simulation, for skewed losses with good and bad spells. With a single origin, or a model that never lost
    anything, the interval is unbounded.
    """
    require(reference in losses, f"{reference!r} has no losses to compare with.")
    values = losses.to_numpy(float)
    require(values.size and np.isfinite(values).all(), "Every model needs a finite loss at every origin.")
    require((values >= 0).all(), "Skill is a ratio of losses, so none may be negative.")
    require(block is None or block >= 1, "block must be at least 1.")
    if "horizon" in losses.index.names:  # the far horizons have fewer origins, so each of those weighs more
        horizon, origin = (losses.index.get_level_values(k).factorize(sort=True)[0] for k in ("horizon", "origin"))
        sizes, shares = np.bincount(horizon), np.zeros((origin.max() + 1, values.shape[1]))
        np.add.at(shares, origin, values / (sizes[horizon, None] * len(sizes)))
        values = shares * len(shares)
    else:
        values = values[losses.index.argsort()]
    count, at = len(values), losses.columns.get_loc(reference)
    error = values.mean(axis=0)
    cosines = max(1, min(count - 1, round(count / (block or count**0.5))))
    freedom = 0.85 * cosines
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio, gaps = error / error[at], values / error - values[:, [at]] / error[at]
        swings = fft.dct(gaps, axis=0, norm="ortho")[1:] ** 2
        variance = np.maximum(swings[:cosines].sum(axis=0) / cosines, swings.sum(axis=0) / (count - 1))
        deviation = np.sqrt(variance / count)
        reach = np.exp(special.stdtrit(freedom, 0.975) * deviation)
        p = 2 * special.stdtr(freedom, -np.abs(np.log(ratio)) / deviation) * (len(error) - 1)
        low, high = 1 - ratio * reach, 1 - ratio / reach
    unknown = np.isnan(deviation)
    low[unknown], high[unknown], p = -np.inf, 1, np.fmin(p, 1)
    ratio[at], low[at], high[at], p[at] = 1, 0, 0, np.nan
    columns = {"error": error, "skill": 1 - ratio, "low": low, "high": high, "origins": count, "p": p}
    return pd.DataFrame(columns, losses.columns.rename("model"))


def score(
    forecasts: pd.DataFrame,
    reference: str,
    *,
    target: object = "total",
    block: int | None = None,
    replicates: int = 2000,
    seed: int = 0,
) -> pd.DataFrame:
    """Return `compare` at each horizon, without ``p``, for the rows of `rolling` and one target.

    ``error`` is the mean absolute error, or the Brier score for the target ``"collapse"``. Nothing is drawn at
    random, so ``replicates`` and ``seed`` have no effect. The other arguments are as for `losses` and as for
    `compare`.
    """
    table = losses(forecasts, target=target)
    require(reference in table and len(table), f"{reference!r} has no forecasts of {target!r} to compare with.")
    scores = {h: compare(table.loc[h], reference, block=block) for h in table.index.unique("horizon")}
    return pd.concat(scores, names=["horizon", "model"]).drop(columns="p")
