from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from capelin_lib import InputError, hindcast

from .test_hindcast import as_history

MEMORY = [1, -0.9, 0.6]  # recruits with a cycle of about seven years
IMPULSE = signal.lfilter([0.6], MEMORY, np.eye(200)[0])
RECRUITS = np.correlate(IMPULSE, IMPULSE, "full")[199:202]
STOCK = hindcast.KnownStock(np.log([100, 50, 15]), np.array([2.0, 4, 6]), RECRUITS, (0.4, 0.2), (0.3, 0.25))


def stepped(records, years, seed=0):
    """The same stock, lived out year by year."""
    rng, shape = np.random.default_rng(seed), (records, years + 40)
    logs = [signal.lfilter([0.6], MEMORY, rng.normal(size=shape))]
    shared = rng.normal(0, 0.4, shape)
    for _ in range(2):
        logs.append(np.roll(logs[-1], 1, axis=1) + shared + rng.normal(0, 0.2, shape))
    errors = rng.normal(0, 0.3, (*shape, 1)) + rng.normal(0, 0.25, (*shape, 3))
    return np.exp(STOCK.levels + np.stack(logs, axis=2) + errors)[:, 40:]


def test_its_records_are_those_of_a_stock_that_is_lived_out_year_by_year():
    ours, theirs = (np.log(counts).reshape(40000, -1) for counts in (STOCK.simulate(40000, 6), stepped(40000, 6)))
    assert ours.mean(axis=0) == pytest.approx(theirs.mean(axis=0), abs=0.03)
    assert np.cov(ours.T) == pytest.approx(np.cov(theirs.T), abs=0.045)


def test_its_forecast_is_the_median_and_nothing_in_the_past_improves_it():
    counts = stepped(6000, 11)
    misses = np.log(counts[:, 8:] @ STOCK.weights / STOCK.forecast(counts[:, :8], 3))
    assert (misses > 0).mean(axis=0) == pytest.approx(0.5, abs=0.025)
    past = np.log(counts[:, :8]).reshape(len(counts), -1)
    assert np.abs(np.corrcoef(misses.T, past.T)[:3, 3:]).max() < 0.06


def test_its_losses_are_those_of_the_contest():
    counts, origins = STOCK.simulate(3, 16), range(3, 15)

    def true_model(known, steps):
        return pd.DataFrame({"total": STOCK.forecast(known.numbers.to_numpy()[None], steps)[0]}, known.ahead(steps))

    models = {"True model": true_model, "Persistence": hindcast.persistence, "Cohorts": hindcast.cohort_survival}
    for record, found in STOCK.losses(counts, origins).groupby("record"):
        rows = hindcast.rolling(as_history(pd.DataFrame(counts[record], columns=[1, 2, 3])), models, origins)
        pd.testing.assert_frame_equal(found.loc[record], hindcast.losses(rows), check_names=False)


def test_a_stock_like_a_long_record_has_the_laws_that_made_it():
    like = hindcast.KnownStock.like(as_history(pd.DataFrame(stepped(1, 800)[0], columns=[1, 2, 3])), [1, 2, 3])
    assert like.levels == pytest.approx(STOCK.levels, abs=0.1) and like.weights == pytest.approx(STOCK.weights)
    assert [*like.survival, *like.survey] == pytest.approx([0.4, 0.2, 0.3, 0.25], abs=0.1)
    assert like.recruits[:3] == pytest.approx(RECRUITS, abs=0.15) and like.recruits[4] < -0.1


def test_recruits_that_never_vary_can_be_simulated():
    like = hindcast.KnownStock.like(as_history(pd.DataFrame({1: 8.0, 2: 4.0}, range(20))), [1, 2])
    assert replace(like, survey=(0, 0.01)).simulate(5, 20) == pytest.approx(np.tile([8, 4], (5, 20, 1)), rel=0.1)


@pytest.mark.parametrize("origins", [[], [0], [9]])
def test_an_origin_must_lie_inside_the_record(origins):
    with pytest.raises(InputError, match="An origin needs"):
        STOCK.losses(STOCK.simulate(2, 10), origins)
