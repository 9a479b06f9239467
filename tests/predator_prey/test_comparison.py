import math

import numpy as np
import pytest

from capelin_lib import InputError
from capelin_lib import predator_prey as pp
from capelin_lib.predator_prey import noise
from capelin_lib.predator_prey.search import Problem

RATES = pp.Rates(1.0, 0.8, 0.6, 1.0, 0.05, 0.1)


def model(delay, years=30):
    return pp.evaluate(pp.simulate(RATES, 2.0, 0.8, range(1990, 1990 + years), delay).predator, RATES, 2.0, delay)


@pytest.mark.parametrize("delay", [0, 0.02, 0.3])
def test_without_noise_a_stock_follows_the_solver(delay):
    truth = model(delay)
    gappy = pp.evaluate(truth.observed.drop([1995, 1996]), RATES.rescaled(5), 10.0, delay)
    stock = pp.simulate_noisy(gappy, survey=0, stock=0)[0]
    assert stock.tolist() == pytest.approx(gappy.observed.tolist(), abs=0.02, rel=0.01)


def test_survey_error_stays_in_its_year_and_noise_in_the_stock_builds_up():
    """With nothing to eat and no death, the log of the stock is a random walk."""
    flat = pp.evaluate(model(0).observed, pp.Rates(0, 0, 0, 1e-12, 0, 0), 1.0)
    logs = np.log(pp.simulate_noisy(flat, survey=0.3, stock=0.2, count=4000))
    assert logs.var(axis=1).tolist() == pytest.approx(0.09 + 0.04 * np.arange(30), rel=0.1)


@pytest.mark.parametrize("levels", [(0.1, 0.0), (0.03, 0.08)])
def test_the_two_kinds_of_noise_are_told_apart(levels):
    truth, found = model(0, 60), []
    for _, stock in pp.simulate_noisy(truth, survey=levels[0], stock=levels[1], count=9).items():
        problem = Problem.of(stock, "log")
        point = problem.to_points(truth.estimates.to_numpy())
        found.append(noise.estimate(problem, point, problem.box(problem.bounds(False, None))))
    assert np.median(found, axis=0) == pytest.approx(levels, abs=0.015)


def test_a_clear_delay_is_found_in_any_unit_and_lies_in_its_interval():
    stock = pp.simulate_noisy(model(0.4), survey=0.02, stock=0.01)[0]
    found = pp.compare(stock, {"delay": (0, 0)}, replicates=19, among=2)
    scaled = pp.compare(stock * 1e6, {"delay": (0, 0)}, replicates=0)
    assert (found.p, found.corrected, len(found.simulated)) == (1 / 40, 1 / 20, 39)
    assert scaled.deviance == pytest.approx(found.deviance, rel=0.01)
    low, high = pp.interval(stock, "delay", [0, 0.4, 0.9], replicates=19)
    assert low == 0 and high >= 0.9  # too long a delay is hard to reject: p is about 0.15


@pytest.mark.parametrize(
    ("rejected", "expected"), [({0, 1, 4, 5}, (1, 4)), ({0, 2}, (0, math.inf)), ({5}, (-math.inf, 5))]
)
def test_an_interval_ends_on_the_last_value_rejected_from_each_side(rejected, expected, monkeypatch):
    def compare(series, held, **options):
        return pp.Comparison(1.0, np.zeros(19 if held["h"][0] in rejected else 18), 0.1, 0.1)

    monkeypatch.setattr("capelin_lib.predator_prey.comparison.compare", compare)
    assert pp.interval(model(0).observed, "h", range(6)) == expected


def test_a_true_restriction_stands_and_the_simulation_stops_early():
    stock = pp.simulate_noisy(model(0), survey=0.05, stock=0.02)[0]
    found = pp.compare(stock, {"h": (0, math.inf)}, delay=False)
    assert found.p > 0.2 and len(found.simulated) < 200
    assert pp.compare(stock, {"h": (-math.inf, 0), "e": (-math.inf, 0)}, delay=False, replicates=19).p == 0.05


@pytest.mark.parametrize(("loss", "power"), [("squared", 2), ("absolute", 1)])
def test_a_deviance_is_that_of_two_separate_fits(loss, power):
    stock = pp.simulate_noisy(model(0.3), survey=0.05, stock=0)[0]
    full, held = (pp.fit(stock, loss=loss, starts=40, bounds=bounds) for bounds in (None, {"delay": (0, 0)}))
    worse, better = ((abs(fit.fitted - stock) ** power).sum() for fit in (held, full))
    expected = 60 / power * math.log(worse / better)
    assert pp.profile(full, "delay", [0], starts=40).deviance[0] == pytest.approx(expected, rel=0.1)
    assert pp.compare(stock, {"delay": (0, 0)}, loss=loss, replicates=0).deviance == pytest.approx(
        expected, rel=0.2
    )


def test_zeros_and_gaps_are_allowed_and_a_wrong_name_is_not():
    stock = pp.simulate_noisy(model(0), survey=0.2, stock=0.1)[0].drop(2000)
    stock[2005] = 0
    found = pp.compare(stock, {"delay": (0, 0)}, replicates=19)
    assert 0.05 < found.survey_noise < 0.5 and 0 < found.p <= 1
    with pytest.raises(InputError, match="no parameter 'tau'. Choose from a, b"):
        pp.compare(stock, {"tau": (0, 0)})
    with pytest.raises(InputError, match="delay is searched only from 0 to 1"):
        pp.compare(stock, {"delay": (3, 3)})
