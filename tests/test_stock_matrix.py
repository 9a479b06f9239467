import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from capelin_lib import InputError, cycles
from capelin_lib import stock_matrix as sm

STABLE = sm.system_matrix(2, [0, 0.3, 1], [0.5, 0.4])


def test_a_stock_that_spawns_only_at_three_has_known_answers():
    matrix = sm.system_matrix(32, [0, 0, 1], [0.5, 0.5])  # eight recruits per recruit, so λ³ = 8
    assert sm.eigenvalues(matrix) == pytest.approx(2 * np.exp(2j * np.pi * np.array([0, 1, -1]) / 3))
    assert sm.resonance(matrix) == pytest.approx(2 * np.pi / 3)
    assert sm.resonance(matrix, continuous=True) == pytest.approx(np.sqrt(3))
    assert sm.bearable_catch(matrix) == pytest.approx(1 / 2)
    assert sm.bearable_catch(matrix, spawners_only=True) == pytest.approx(7 / 8)
    assert not sm.is_stable(matrix) and sm.is_stable(STABLE) and not sm.is_stable(STABLE, continuous=True)


def test_degenerate_stocks():
    assert sm.resonance(sm.system_matrix(0, [0, 1], [0.5])) == sm.bearable_catch(STABLE) == 0
    assert sm.long_run_gain(sm.system_matrix(2, [0, 1], [0.5])) == np.inf
    with pytest.raises(InputError, match="one value fewer"):
        sm.system_matrix(1, [0, 1], [0.5, 0.5])


@pytest.mark.parametrize("continuous", [False, True])
def test_the_response_is_scipys(continuous):
    omega = np.linspace(0, 3, 20)
    top, bottom = signal.ss2tf(STABLE, np.eye(3)[:, :1], np.ones((1, 3)), [[0]])
    _, expected = (signal.freqs if continuous else signal.freqz)(top[0], bottom, omega)
    assert sm.frequency_response(STABLE, omega, continuous=continuous).tolist() == pytest.approx(abs(expected))


def test_the_long_run_gain_is_all_the_fish_that_one_recruit_leads_to():
    assert sm.long_run_gain(STABLE) == pytest.approx(1 + sm.simulate(STABLE, [1, 0, 0], np.ones(500)).sum())


@given(st.floats(4, 20), st.floats(0.4, 0.9))
def test_the_bearable_catch_holds_the_stock_level(recruitment, survival):
    matrix = sm.system_matrix(recruitment, [0, 0.6, 1], [survival, survival])
    total = sm.simulate(matrix, [1, 1, 1], np.ones(400), catch=sm.bearable_catch(matrix))[0].sum(axis=1)
    assert total[-1] == pytest.approx(total[-2], rel=1e-6)


def test_forcing_comes_through_at_its_own_period_and_noise_at_its_own_size():
    matrix, forcing = sm.system_matrix(1e9, [0, 1], [0.5]), np.exp(np.sin(2 * np.pi * np.arange(300) / 6.2))
    saturated = sm.simulate(matrix, [1, 1], np.ones(50), noise=0.3, capacity=1, runs=200)[..., 0]
    assert np.log(saturated).std() == pytest.approx(0.3, rel=0.03)
    recruits = sm.simulate(sm.system_matrix(4, [0, 1], [0.5]), [1, 1], forcing, capacity=1)[0, 50:, 0]
    assert cycles.periodogram(pd.Series(recruits), simulations=100).peak == pytest.approx(6.2, abs=0.02)


def test_two_years_by_hand():
    matrix = sm.system_matrix(4, [0.5, 1], [0.5])
    numbers = sm.simulate(matrix, [2, 1], [2, 0.5], catch=[0.5, 0], capacity=8)[0]
    # Half are caught, and the rest leave 4 recruits, doubled and then limited to 8/2. Next 10, halved, to 5/(13/8).
    np.testing.assert_allclose(numbers, [[4, 0.5], [40 / 13, 2]])


def test_each_survival_belongs_to_its_own_age():
    assert STABLE.tolist() == [[0, 0.6, 2], [0.5, 0, 0], [0, 0.4, 0]]
    lifetime = 10 * (0.3 * 0.5 + 0.5 * 0.4)
    matrix = sm.system_matrix(10, [0, 0.3, 1], [0.5, 0.4])
    assert sm.bearable_catch(matrix, spawners_only=True) == pytest.approx(1 - 1 / lifetime)


def test_survival_is_a_ratio_of_sums():
    numbers = pd.DataFrame({1: [10, 30, 1], 2: [8, 9, 3], 3: [1, 2, np.nan]}, [2000, 2001, 2002])
    assert sm.survival(numbers).to_dict() == {1: 12 / 40, 2: 2 / 8}


def test_survival_follows_cohorts_and_skips_gaps():
    numbers = pd.DataFrame({1: [10, 30, 99], 2: [7, 5, 77]}, [2000, 2001, 2005])
    assert sm.survival(numbers).to_dict() == {1: 0.5}
