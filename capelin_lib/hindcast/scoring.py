"""Making forecasts from past origins, and scoring them."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd

from capelin_lib._series import block_draws
from capelin_lib.errors import require
from capelin_lib.hindcast.history import History

Forecaster = Callable[[History, int], pd.DataFrame]


def rolling(
    history: History, forecasters: Mapping[str, Forecaster], origins: Iterable[int], *, steps: int = 3
) -> pd.DataFrame:
    """Hand each forecaster the record up to each origin, and nothing later.

    Returns rows of model, origin, year, horizon, target, forecast, clipped and observed (NaN beyond the record).
    So that one runaway cannot decide a score, every biomass forecast is clipped to lie between zero and
    the highest value seen by its origin.
    """
    truth = history.biomass.assign(collapse=(history.biomass["total"] < history.collapse).astype(float))
    tables = []
    for origin in origins:
        require(origin in truth.index, f"There is no survey in {origin} to forecast from.")
        known = history.until(origin)
        ceiling = pd.Series({**known.biomass.max(), "collapse": 1.0})
        for model, forecaster in forecasters.items():
            made = forecaster(known, steps)
            require(
                "total" in made and made.notna().all(axis=None),
                f"{model} left a gap in its forecast from {origin}.",
            )
            rows = (
                made.rename_axis(index="year", columns="target")
                .melt(ignore_index=False, value_name="raw")
                .reset_index()
            )
            rows["forecast"] = rows["raw"].clip(0, rows["target"].map(ceiling))
            rows["observed"] = truth.reindex(made.index)[made.columns].to_numpy().ravel(order="F")
            tables.append(
                rows.assign(
                    model=model,
                    origin=origin,
                    horizon=rows["year"] - origin,
                    clipped=rows["raw"] != rows["forecast"],
                )
            )
    require(tables, "Give at least one origin and one forecaster.")
    columns = ["model", "origin", "year", "horizon", "target", "forecast", "clipped", "observed"]
    return pd.concat(tables, ignore_index=True)[columns]


def score(
    forecasts: pd.DataFrame,
    reference: str,
    *,
    target: object = "total",
    block: int = 4,
    replicates: int = 2000,
    seed: int = 0,
) -> pd.DataFrame:
    """Score the rows of `rolling` for one target, by horizon and model.

    ``error`` is the mean absolute error, or the Brier score for the target ``"collapse"``. ``skill`` is
    ``1 − error / error of the reference``. Its 95% interval (``low``, ``high``) resamples origins in blocks,
    the same for every model, because successive errors are alike.
    """
    rows = forecasts[(forecasts["target"] == target) & forecasts["observed"].notna()]
    require(reference in set(rows["model"]), f"{reference!r} has no forecasts of {target!r} to compare with.")
    rows = rows.assign(loss=(rows["forecast"] - rows["observed"]).abs() ** (2 if target == "collapse" else 1))
    rng, tables = np.random.default_rng(seed), {}
    for horizon, part in rows.groupby("horizon"):
        losses = part.pivot(index="origin", columns="model", values="loss")[part["model"].unique()].dropna()
        count, error = len(losses), losses.mean()
        drawn = block_draws(count, block, replicates, rng)
        resampled = pd.DataFrame(losses.to_numpy()[drawn].mean(axis=1), columns=losses.columns)
        skills = 1 - resampled.div(resampled[reference].clip(lower=1e-12), axis=0)
        tables[horizon] = pd.DataFrame(
            {
                "error": error,
                "skill": 1 - error / error[reference],
                "low": skills.quantile(0.025),
                "high": skills.quantile(0.975),
                "origins": count,
            }
        )
    return pd.concat(tables, names=["horizon", "model"])
