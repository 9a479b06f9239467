import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import lambertw

from capelin_lib import InputError
from capelin_lib import predator_prey as pp

DAMPED = pp.Rates(1, 1, 0.5, 0.5, 0.05, 0.1)
rates = st.builds(pp.Rates, *[st.floats(0.5, 2)] * 4, *[st.floats(0.01, 0.1)] * 2)


@given(rates)
def test_the_equilibrium_stays_put(rates):
    point = pp.equilibrium(rates)
    assert pp.simulate(rates, *point, [0, 5], 0.2).iloc[-1].tolist() == pytest.approx(point)


@pytest.mark.parametrize("delay", [0.05, 0.5, 3])
def test_roots_without_crowding_follow_lamberts_function(delay):
    # λ² + r exp(−λτ) = 0, with r = ac = 2
    exact = [2 / delay * lambertw(sign * 0.5j * delay * math.sqrt(2), k) for sign in (1, -1) for k in range(-3, 4)]
    found = pp.characteristic_roots(pp.Rates(2, 1, 1, 1, 0, 0), delay, count=4)
    assert found.real == pytest.approx(sorted(np.real(exact), reverse=True)[:4])
    assert all(np.isclose(exact, root).any() for root in found)


@given(rates)
def test_a_root_crosses_at_the_critical_delay_at_the_stated_speed(rates):
    delay, crossing = pp.critical_delay(rates), pp.critical_delays(rates).iloc[0]
    before, on, after = (pp.characteristic_roots(rates, delay + step)[0] for step in (-1e-5, 0, 1e-5))
    assert on == pytest.approx(1j * crossing.frequency, abs=1e-9)
    assert (after - before).real / 2e-5 == pytest.approx(crossing.speed, rel=1e-4)


@pytest.mark.parametrize(("factor", "grows"), [(0.8, False), (1.2, True)])
def test_the_full_model_tips_there(factor, grows):
    x, y = pp.equilibrium(DAMPED)
    swing = (
        pp.simulate(DAMPED, 1.01 * x, y, np.arange(0, 200, 0.1), factor * pp.critical_delay(DAMPED)).prey - x
    ).abs()
    assert (swing.loc[150:].max() > swing.loc[:50].max()) == grows


def test_no_delay_changes_a_heavily_damped_or_an_unstable_system():
    heavy, unstable = pp.Rates(2, 0.1, 0.1, 0.5, 1, 1), replace(DAMPED, h=-0.2)
    assert pp.critical_delay(heavy) == pp.critical_delay(unstable) == math.inf
    assert pp.critical_delays(heavy).empty
    assert pp.conditions(unstable) == {"C1": True, "C2": False, "C3": True}
    for delay, omega, _ in pp.critical_delays(unstable).to_numpy():  # where the arccosine alone goes wrong
        assert np.isclose(pp.characteristic_roots(unstable, delay, count=12), 1j * omega).any()


@pytest.mark.parametrize("rate", "eh")
def test_the_trace_vanishes_at_each_threshold(rate):
    at_threshold = replace(DAMPED, **{rate: pp.crowding_thresholds(DAMPED)[rate]})
    assert np.trace(pp.jacobian(at_threshold)) == pytest.approx(0, abs=1e-14)


def test_a_predator_that_cannot_live_has_no_equilibrium():
    starving = pp.Rates(1, 1, 2, 1, 1, 0)
    assert not pp.coexists(starving) and not any(pp.conditions(starving).values())
    with pytest.raises(InputError, match="no equilibrium"):
        pp.critical_delay(starving)


def test_c2_holds_just_where_the_eigenvalues_spiral_inwards():
    for h in np.linspace(-0.1, 12, 200):
        rates = pp.Rates(1, 1, 0.5, 0.5, 0.05, h)
        root = np.linalg.eigvals(pp.jacobian(rates))[0]
        assert pp.conditions(rates)["C2"] == (root.real < 0 and root.imag != 0)
