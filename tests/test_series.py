import numpy as np
import pandas as pd
import pytest

from capelin_lib import InputError
from capelin_lib._series import at_age, block_draws, observations


def test_blocks_are_runs_of_successive_years_that_wrap_and_favour_none():
    drawn = block_draws(10, 4, 5000, np.random.default_rng(0))
    follows = (np.diff(drawn) % 10 == 1).mean(axis=0)
    assert drawn.shape == (5000, 10)
    assert follows == pytest.approx([1, 1, 1, 0.1, 1, 1, 1, 0.1, 1], abs=0.02)
    assert np.bincount(drawn.ravel()) / drawn.size == pytest.approx([0.1] * 10, abs=0.005)


def test_lengths_are_summed_and_an_age_that_was_not_found_is_zero():
    survey = pd.DataFrame({"year": [2000, 2000, 2000, 2001], "age": [1, 1, 2, 1], "number": [1.0, 2, 4, 8]})
    assert at_age(survey, survey.number).to_dict("index") == {2000: {1: 3, 2: 4}, 2001: {1: 8, 2: 0}}


def test_observations_are_put_in_order_without_their_gaps():
    series = pd.Series({2002: 3, 2001: np.nan, 2000: 1})
    assert list(observations(series, 2).items()) == [(2000, 1), (2002, 3)]
    with pytest.raises(InputError, match="too short: 2 years"):
        observations(series, 3)
