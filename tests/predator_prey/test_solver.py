from bisect import bisect_left
from dataclasses import asdict, astuple

import numpy as np
import pandas as pd
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from capelin_lib import InputError
from capelin_lib.predator_prey import Rates, kernel, simulate, simulate_many

AGE_3 = Rates(0.5398, 0.8562, 1.0310, 0.2325, 0.0095, 0.0594)


def reference(rates, prey0, predator0, times, delay):
    """The method of steps, on SciPy's eighth-order solver and in logarithms."""
    a, b, c, d, e, h = astuple(rates)
    pieces, ends, state, start = [], [], np.log([prey0, predator0]), 0.0

    def slopes(t, logs):
        x, y = np.exp(logs)
        food = x if not delay else np.exp(pieces[-1](t - delay)[0]) if pieces else prey0
        return a - b * y - e * x, -c + d * food - h * y

    while start < times[-1]:
        end = start + (delay or times[-1])
        solved = solve_ivp(slopes, (start, end), state, "DOP853", rtol=1e-13, atol=1e-13, dense_output=True)
        pieces.append(solved.sol)
        ends.append(end)
        state, start = solved.y[:, -1], end
    return np.exp([pieces[bisect_left(ends, t)](t) for t in times])


@pytest.mark.parametrize(
    ("delay", "span"), [(0, 28), (0.002, 5), (0.02, 28), (0.107, 28), (1, 28), (1.7, 20), (40, 12)]
)
def test_agrees_with_an_independent_solver(delay, span):
    times = np.linspace(0, span, 57)
    path = simulate(AGE_3, 8.9218, 0.447447, times, delay)
    np.testing.assert_allclose(path, reference(AGE_3, 8.9218, 0.447447, times, delay), rtol=1e-6)


@given(st.lists(st.floats(0.2, 2), min_size=6, max_size=6), st.floats(0.01, 0.4), st.just(0) | st.floats(0.05, 1.5))
def test_agrees_with_it_at_random_rates(values, crowding, delay):
    rates, times = Rates(*values[:4], crowding, crowding), np.arange(11.0)
    np.testing.assert_allclose(
        simulate(rates, *values[4:], times, delay), reference(rates, *values[4:], times, delay), rtol=1e-6
    )


@pytest.mark.parametrize("delay", [1e-300, 1e-12, 1e-9, 2e-9])
def test_a_vanishing_delay_is_no_delay(delay):
    np.testing.assert_allclose(
        simulate(AGE_3, 9, 0.4, range(29), delay), simulate(AGE_3, 9, 0.4, range(29)), rtol=1e-6
    )


def test_prey_alone_grows_logistically():
    path = simulate(Rates(1, 1, 1, 1, 0.1, 0), 0.5, 0, range(20), 0.3)
    np.testing.assert_allclose(path.prey, 10 / (1 + 19 * np.exp(-np.arange(20))), rtol=1e-8)
    assert (path.predator == 0).all()


def test_a_predator_may_dwindle_for_millennia():
    assert simulate(Rates(1, 1, 2, 1, 1, 0), 1, 1, [0, 2000]).iloc[-1].tolist() == pytest.approx([1, 0])


def test_the_answer_does_not_depend_on_the_output_times_or_the_calendar():
    sparse, dense = (simulate(AGE_3, 9, 0.4, times, 0.1) for times in ([0, 7.25], np.arange(1990, 2030, 0.25)))
    assert sparse.loc[7.25].tolist() == dense.loc[1997.25].tolist()
    assert simulate(AGE_3, 9, 0.4, [1990]).to_dict("records") == [{"prey": 9, "predator": 0.4}]


@pytest.mark.parametrize("delay", [0, 0.01, 2])
def test_a_blow_up_is_an_error_that_says_when(delay):
    with pytest.raises(InputError, match="blows up near t = 2000.5"):  # y' = 2y² from 1 lasts half a year
        simulate(Rates(0, 0, 0, 0, 0, -2), 1, 1, [2000, 2000.2, 2001], delay)


def test_many_at_once_equal_one_at_a_time_and_a_failure_spoils_only_its_row():
    models = pd.DataFrame({**asdict(AGE_3), "prey0": 9.0, "predator0": 0.4, "delay": np.linspace(0, 1, 203)})
    models.loc[5, "h"] = -5
    paths = simulate_many(models, range(20))
    assert np.isnan(paths[5]).all() and np.isfinite(np.delete(paths, 5, axis=0)).all()
    for row in 0, 6, 101, 202:
        np.testing.assert_array_equal(paths[row], simulate(AGE_3, 9, 0.4, range(20), models.delay[row]))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((1, 1, [1, 0]), "rising"),
        ((1, 1, []), "sequence"),
        ((-1, 1, [0, 1]), "negative"),
        ((1, 1, [0, 1], -0.1), "negative"),
        ((np.nan, 1, [0, 1]), "finite"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        simulate(AGE_3, *arguments)


def test_a_step_size_that_is_not_a_number_ends_the_path_and_does_not_hang():
    rates = Rates(10.000000000000002, 9.999999999999998, 0.17651490733098094, 1.0, -0.3013301105407511, 0.0)
    with pytest.raises(InputError, match="blows up"):
        simulate(rates, 30.000000000000004, 0.15704896392772766, range(31), tolerance=1e-4)


def test_a_row_that_needs_more_room_gets_the_path_that_it_has_alone():
    table = pd.DataFrame({**asdict(AGE_3), "prey0": 4.0, "predator0": 1.0, "delay": [0.1] * 3})
    table.loc[1, ["a", "e"]] = 3000  # some ten thousand steps, of which the first try has a quarter
    paths = simulate_many(table, [0, 10])
    assert np.array_equal(paths[1], simulate(Rates(*table.iloc[1, :6]), 4, 1, [0, 10], 0.1))
    assert np.array_equal(paths[0], simulate(AGE_3, 4, 1, [0, 10], 0.1))


def test_one_stiff_row_takes_no_memory_for_the_others(monkeypatch):
    table = pd.DataFrame({**asdict(AGE_3), "prey0": 4.0, "predator0": 1.0, "delay": [0.1] * 8})
    table.loc[3, ["a", "e"]] = 1e6
    simulate_many(table, [0])  # which compiles
    solve, process, taken = kernel.solve, psutil.Process(), []

    def measured(*arguments):
        before = process.memory_info().rss
        solve(*arguments)
        taken.append(process.memory_info().rss - before)

    monkeypatch.setattr(kernel, "solve", measured)
    assert np.isnan(simulate_many(table, [0, 500])[:, 1, 0]).tolist() == [row == 3 for row in range(8)]
    assert max(taken) < 200e6  # its own million steps take 56 MB
