"""The rules that pick the headlines of the delay and the crowding chapter."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from capelin_lib import predator_prey as pp
from capelin_lib.claims import Claims
from capelin_lib.publish.project import Project
from support.dde_delay import figures as delay
from support.dde_delay import inputs as delay_inputs
from support.dde_delay.twins import friction
from support.ode_crowding import claims as crowding_claims
from support.ode_crowding import figures as crowding
from support.ode_crowding import inputs as crowding_inputs
from support.ode_crowding.mirrors import flipped
from support.predator_prey import claims, reading

CHAPTERS = Project(Path(__file__).parents[2]).chapters
AGES = ["Age 1", "Age 2", "Age 3"]
OPEN = (-np.inf, np.inf)


@cache
def study(chapter):
    """The simulated stock, passed off as the survey so that the written findings apply."""
    defaults = {name: parameter.default for name, parameter in CHAPTERS[chapter].parameters.items()}
    read = delay_inputs.read if chapter == "dde_delay" else crowding_inputs.read
    return replace(read(defaults | {"data_mode": "simulated"}), origin="survey")


def cell(chapter, words, **variables):
    """What the notebook's own cell that holds these words leaves behind."""
    (source,) = (c.source for c in CHAPTERS[chapter].notebook().cells if words in c.source)
    variables |= {"np": np, "pd": pd, "pp": pp, "show": mock.Mock()}
    exec(source, variables)
    return variables


def outcome(p, among=1):
    return pp.Comparison(1.0, np.where(np.arange(999) < round(1000 * p) - 1, 2.0, 0.0), 0.3, 0.3, among)


def by_age(make, values):
    return dict(zip(AGES, map(make, values), strict=True))


def twin(gap, years=16):
    """One whose paths lie ``gap`` survey errors apart in each year."""
    logs = pd.DataFrame(np.full((years, 1), float(gap)))
    return pp.Twin(pd.Series(), 1.0, 0.3, logs, 0 * logs)


def cycle():
    rates = pp.Rates(0.7, 0.7, 0.7, 1, 0, 0)
    return pp.evaluate(pp.simulate(rates, 1, 1, range(1990, 2020)).predator, rates, 1)


def delay_answer(gaps=(0.05, 0.1, 0.2), ps=(0.5, 0.5, 0.5), evened=0.3, years=16, **changes):
    page, tests = mock.Mock(), by_age(outcome, ps)
    twins = by_age(lambda gap: twin(gap, years), gaps)
    show = delay.Show(page, replace(study("dde_delay"), **changes))
    show.answer(cycle(), tests["Age 3"], OPEN, twins, tests, {"Age 1": twin(evened)})
    return page.answer.call_args


def crowding_answer(gaps=(2, 2, 2), ps=(0.5, 0.5, 0.5), mirror=None, **changes):
    page, tests, found = mock.Mock(), by_age(outcome, ps), replace(study("ode_crowding"), **changes)
    mirror = mirror or cell("ode_crowding", "def mirror")["mirror"]
    mirrors = {label: mirror(fit.rates) for label, fit in found.printed.items()}
    crowding.Show(page, found).answer(cycle(), None, tests["Age 3"], mirrors, by_age(twin, gaps), tests)
    return page.answer.call_args


def misprinted(chapter, column):
    table = study(chapter).table1.copy()
    table.loc["Age 2", column] += 0.005
    return table


def test_the_delays_answer_gives_the_ceiling_of_the_series_in_focus_and_of_all():
    answer = delay_answer()
    values = answer.kwargs["values"]
    assert "no test" in answer.args[0] and f"{values['power_ceiling[together]']:.0%}" in answer.args[1]
    assert values["power_ceiling"] == values["power_ceiling[age 3]"] == pytest.approx(0.199, abs=0.001)
    assert values["power_ceiling[together]"] == pytest.approx(0.233, abs=0.001)


@pytest.mark.parametrize(
    "change",
    [
        lambda: {"gaps": (0.05, 0.26, 0.1)},
        lambda: {"ps": (0.049, 0.5, 0.5)},
        lambda: {"evened": 0.6},
        lambda: {"years": 130, "evened": 0},
        lambda: {"table1": misprinted("dde_delay", "critical_delay")},
    ],
)
def test_one_failed_condition_withholds_the_delays_headline(change):
    with pytest.warns(UserWarning, match="does not hold"):
        assert "accounts for" in delay_answer(**change()).args[0]


@pytest.mark.parametrize(
    "change",
    [
        lambda: {"gaps": (2, 0.7, 2)},
        lambda: {"ps": (0.5, 0.049, 0.5)},
        lambda: {"mirror": lambda rates: replace(rates, e=-rates.e)},
        lambda: {"table1": misprinted("ode_crowding", "h_critical")},
    ],
)
def test_one_failed_condition_withholds_the_crowding_headline(change):
    assert "three of its four" in crowding_answer().args[0]
    with pytest.warns(UserWarning, match="does not hold"):
        assert "accounts for" in crowding_answer(**change()).args[0]


@pytest.mark.parametrize("answer", [delay_answer, crowding_answer])
@pytest.mark.parametrize("other", [{"origin": "simulated"}, {"paper_settings": False}])
@pytest.mark.parametrize(("p", "found"), [(0.049, True), (0.05, False)])
def test_any_other_run_gets_the_plain_answer_of_its_test(answer, other, p, found):
    headline = answer(ps=(0.5, 0.5, p), **other).args[0]
    assert "accounts for" in headline and ("more than chance" in headline) == found


def test_the_calls_of_a_released_notebook_get_a_corrected_plain_answer():
    page = mock.Mock()
    delay.Show(page, study("dde_delay")).answer(cycle(), outcome(0.02, among=3), OPEN)
    assert "cannot show" in page.answer.call_args.args[0]
    crowding.Show(page, study("ode_crowding")).answer(cycle(), None, outcome(0.02, among=3))
    assert "could look the same" in page.answer.call_args.args[0]


@pytest.mark.parametrize(("r_squared", "cycles"), [(0.2, False), (0.21, True)])
def test_a_cycle_must_explain_more_than_its_free_parameters_would(r_squared, cycles):
    fit = cycle()
    fit = replace(fit, sse=(1 - r_squared) * 29 * fit.observed.var(), bounds=dict.fromkeys("abcehx", (0, 1)))
    assert (reading.no_cycle(fit, "ssb") == "") == cycles


@pytest.mark.parametrize(("main", "repeat", "verdict"), [(0.001, 0.9, "reproduced"), (0.04, 0.001, "inconclusive")])
def test_one_age_is_enough_and_only_the_first_way_of_testing_decides(main, repeat, verdict):
    found = Claims("dde_delay")
    tests = {"As fitted": by_age(outcome, (0.9, main, 0.9)), "Again": by_age(outcome, [repeat] * 3)}
    claims.needed(found, "needed", "It is needed.", "a delay", tests, 400)
    assert found.table().verdict.item() == verdict


@pytest.mark.parametrize(("truth", "verdict"), [(-0.5, "reproduced"), (0.5, "differs")])
def test_a_sign_is_shown_by_forbidding_it(truth, verdict):
    def test(restriction, rates):
        ((low, high),) = restriction.values()
        return by_age(outcome, [0.9 if low <= truth <= high else 0.001] * 3)

    source = next(c.source for c in CHAPTERS["ode_crowding"].notebook().cells if "signs = {}" in c.source)
    variables = {"np": np, "test": test, "setups": {"As fitted": ()}, "show": mock.Mock(), "refits": {}}
    exec(source.partition("show.signs")[0], variables)
    found = Claims("ode_crowding")
    crowding_claims.signs(found, study("ode_crowding").printed, variables["signs"], 400)
    assert found.table().verdict.tolist() == [verdict] * 4


def test_a_mirror_reverses_e_and_keeps_the_equilibrium_and_the_spectrum():
    made, rng = cell("ode_crowding", "def mirror"), np.random.default_rng(0)
    for row in np.c_[rng.uniform(0.5, 2, (20, 4)), rng.uniform(-0.1, 0.1, (20, 2))]:
        rates = pp.Rates(*row)
        mirror, (x, y) = made["mirror"](rates), pp.equilibrium(rates)
        E, H, r, found = rates.e * x, rates.h * y, rates.b * rates.d * x * y, made["spectrum"](mirror)
        squared = (2 * np.pi / found.index.to_numpy()) ** 2
        expected = (squared + E**2) / ((E * H + r - squared) ** 2 + (E + H) ** 2 * squared)
        assert found.to_numpy() == pytest.approx(expected)
        assert (mirror.e, *pp.equilibrium(mirror)) == pytest.approx((-rates.e, x, y))


def test_the_mirror_leaves_only_h_at_age_3_negative():
    printed, mirror = study("ode_crowding").printed, cell("ode_crowding", "def mirror")["mirror"]
    found = flipped(printed, {label: mirror(fit.rates) for label, fit in printed.items()})
    assert found == {("Age 1", "h"): True, ("Age 2", "e"): True, ("Age 3", "e"): True, ("Age 3", "h"): False}


def test_the_friction_is_twice_the_rate_at_which_swings_fade():
    rates = study("dde_delay").printed["Age 2"].rates
    assert friction(rates, 0.05) == pytest.approx(-2 * pp.characteristic_roots(rates, 0.05)[0].real, abs=0.002)


def test_plankton_is_set_against_the_fish_of_its_own_year():
    found = study("ode_crowding")
    grazed = mock.Mock(papers=found.papers, plankton=1 / found.sea.biomass[2])
    row = cell("ode_crowding", "with_fish = {}", study=grazed)["with_fish"]["Age 2"]
    assert row.pop("Surveyed plankton") == pytest.approx(-1) and len(set(row.values())) == 2
