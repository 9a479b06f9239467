import numpy as np
import pandas as pd
import pytest
from scipy import stats

from capelin_lib import InputError, hindcast


def wave(order, count=16):
    return np.cos(np.pi * order * (np.arange(count) + 0.5) / count)


def swinging(order):
    """Mean losses of 1 and 2. The first swings by 40%, which gives the cosine a squared size of 0.4² × 8."""
    return pd.DataFrame({"model": 1 + 0.4 * wave(order), "rival": 2.0})


@pytest.mark.parametrize(
    ("order", "block", "variance", "freedom"),
    [(1, None, 1.28 / 4, 3.4), (4, None, 1.28 / 4, 3.4), (5, None, 1.28 / 15, 3.4), (2, 8, 1.28 / 2, 1.7)],
)
def test_the_interval_and_the_test_by_hand(order, block, variance, freedom):
    row = hindcast.compare(swinging(order), "rival", block=block).loc["model"]
    deviation = np.sqrt(variance / 16)
    ends = 1 - np.exp(stats.t.interval(0.95, freedom, np.log(0.5), deviation))
    assert [row.error, row.skill, row.high, row.low, row.origins] == pytest.approx([1, 0.5, *ends, 16])
    assert row.p == pytest.approx(2 * stats.t.sf(np.log(2) / deviation, freedom))


def test_a_short_record_has_fewer_blocks():
    row = hindcast.compare(pd.DataFrame({"model": 1 + 0.4 * wave(1, 8), "rival": 2.0}), "rival").loc["model"]
    assert row.p == pytest.approx(2 * stats.t.sf(np.log(2) / np.sqrt(0.64 / 3 / 8), 2.55))


def test_what_two_models_suffer_together_is_not_noise():
    shared = pd.DataFrame({"model": 1 + 0.9 * wave(1), "rival": 2 + 1.8 * wave(1)})
    assert hindcast.compare(shared, "rival").loc["model", ["low", "high"]].tolist() == pytest.approx([0.5, 0.5])


def test_the_p_value_is_two_sided_and_multiplied_by_the_number_of_models():
    alone = hindcast.compare(swinging(1), "rival").p["model"]
    assert hindcast.compare(swinging(1), "model").p["rival"] == pytest.approx(alone)
    three = hindcast.compare(swinging(1).assign(twin=2.0, other=2 + wave(2)), "rival").p
    assert three.drop("rival").tolist() == pytest.approx([3 * alone, 1, 1]) and np.isnan(three["rival"])


def test_horizons_count_equally_though_the_far_ones_have_fewer_origins():
    table = pd.concat({1: swinging(1), 2: 3 * swinging(1)[:10]}, names=["horizon", "origin"])
    found = hindcast.compare(table.sample(frac=1, random_state=0), "rival")
    assert found.error.tolist() == pytest.approx(table.groupby("horizon").mean().mean().tolist())
    assert found.origins.tolist() == [16, 16]
    pd.testing.assert_frame_equal(found, hindcast.compare(table, "rival"))


def test_score_is_the_comparison_at_each_horizon():
    table = pd.concat({1: swinging(1), 2: swinging(5)}, names=["horizon", "origin"]).rename_axis(columns="model")
    rows = (5 - table).stack().rename("forecast").reset_index().assign(target="total", observed=5.0)
    pd.testing.assert_frame_equal(hindcast.losses(rows), table)
    scores = hindcast.score(rows, "rival", block=8, replicates=10, seed=1)
    pd.testing.assert_frame_equal(scores.loc[2], hindcast.compare(swinging(5), "rival", block=8).drop(columns="p"))


@pytest.mark.parametrize("table", [swinging(1)[:1], swinging(1).assign(model=0), swinging(1).assign(rival=0)])
def test_one_origin_or_a_faultless_record_decides_nothing(table):
    assert hindcast.compare(table, "rival").loc["model", ["low", "high", "p"]].tolist() == [-np.inf, 1, 1]


@pytest.mark.parametrize(
    ("table", "words"),
    [(-swinging(1), "negative"), (swinging(1).shift(), "finite"), (swinging(1)[["model"]], "'rival' has no")],
)
def test_losses_that_cannot_be_compared_are_refused(table, words):
    with pytest.raises(InputError, match=words):
        hindcast.compare(table, "rival")
