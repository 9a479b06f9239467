import numpy as np
import pandas as pd
import pytest

from capelin_lib.likelihood import Profile


def normal(low, high):
    values = np.linspace(low, high, 401)
    return Profile(pd.Series(((values - 5) / 2) ** 2, values))


def test_a_normal_mean_gets_its_usual_interval():
    assert normal(0, 10).interval == pytest.approx((5 - 2 * 1.96, 5 + 2 * 1.96), abs=1e-3)
    assert normal(0, 10).describe() == "1.08 to 8.92"


def test_an_end_that_never_closes_is_open():
    assert normal(3, 10).interval[0] == -np.inf and normal(0, 7).interval[1] == np.inf
    assert normal(3, 10).describe() == "3.00 to 8.92 (open below)"
