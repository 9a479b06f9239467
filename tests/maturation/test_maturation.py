import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capelin_lib import InputError, data, markov, maturation
from capelin_lib.data.simulated import Truth, tables


def follow(sea, age, **options):
    return maturation.cohorts(sea.length_age, age, catches=sea.catches, **options)


@given(st.floats(0.06, 2), st.floats(12, 16))
def test_the_ogive_is_a_half_at_p2_with_slope_p1(p1, p2):
    below, at, above = maturation.ogive(p2 + np.array([-1e-5, 0, 1e-5]), p1, p2)
    assert (at, (above - below) / 2e-5) == pytest.approx((0.5, p1))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [np.float32, np.uint8])
def test_a_steep_ogive_is_a_step_in_any_type_of_number(kind):
    assert maturation.ogive(kind([1, 20]), kind(3), kind(14)) == pytest.approx([0, 1])


@given(st.floats(0, 0.3), st.lists(st.floats(0, 3), min_size=12, max_size=12))
def test_the_projection_equals_twelve_monthly_steps(p3, catches):
    alive = 100
    for catch in catches:
        alive = alive * np.exp(-p3) - catch * np.exp(-p3 / 2)
    assert maturation.project(100, catches, p3) == pytest.approx(alive, abs=1e-9)


def test_the_floor_is_the_papers_equation_9():
    low = np.array([-3, 0, 0.49])
    assert maturation.smooth_floor(low, 0.5) == pytest.approx(0.25 * (1 + 1 / np.exp(1 - 2 * low)))
    assert maturation.smooth_floor([0.5, 1e9, -1e9], 0.5).tolist() == [0.5, 1e9, 0.25]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kinds", [int, float, object, "Int64", {"age": "category", "month": "category"}])
def test_catches_follow_the_cohort_over_new_year_and_unusable_years_are_listed(kinds):
    rows = [(2000, 3, 9), (2001, 4, 2), (2001, 3, 9), (2002, 4, 0), (2002, 3, 9), (2004, 4, 1)]
    survey = pd.DataFrame(rows, columns=["year", "age", "number"]).assign(length=14.0)
    catches = pd.DataFrame(
        [(2000, 3, 11, 1), (2001, 4, 2, 2), (2000, 3, 2, 99), (2001, 3, 2, 99), (2001, 3, 12, 99)],
        columns=["year", "age", "month", "number"],
    )
    survey = survey.assign(month=9).astype(kinds)
    found = maturation.cohorts(survey, 3, catches=catches.astype(kinds))
    assert found.catches.to_numpy().tolist() == [[0, 1, 0, 0, 2] + [0] * 7]
    assert found.set_aside == {
        2001: "no fish of age 4 in 2002",
        2002: "no survey in 2003",
        2003: "no survey in 2003",
    }
    with pytest.raises(InputError, match="no fish of age 5"):
        maturation.cohorts(survey, 4)


def test_gives_and_reaches_the_authors_published_likelihood(survey):
    cohorts = follow(survey, 2, years=range(1972, 2010))
    published = cohorts.negative_log_likelihood(0.121137, 15.51104, 0.0663373, 2.337997)
    assert published == pytest.approx(148.5777, abs=5e-5)
    assert maturation.fit(cohorts).negative_log_likelihood <= published + 1e-8


@pytest.mark.parametrize("ages", [[2], [3], [1, 2, 3]])
def test_recovers_the_simulated_stock(simulated, ages):
    fit, truth = maturation.fit([follow(simulated, age) for age in ages]), Truth()
    errors = (fit.estimates - [truth.p1, truth.p2, truth.p3]) / fit.table.standard_error
    assert (errors.dropna().abs() < 3).all() and errors.count() >= 2
    assert fit.nu == pytest.approx(truth.nu, rel=0.5)
    assert fit.identified or len(ages) == 1


def test_standard_errors_match_the_spread_over_simulated_stocks_and_the_profile():
    stocks = [tables(seed=seed) for seed in range(30)]
    fits = [
        maturation.fit([maturation.cohorts(s["length_age"], age, catches=s["catches"]) for age in (2, 3)])
        for s in stocks
    ]
    spread = pd.DataFrame([fit.estimates for fit in fits]).std()
    assert pd.DataFrame([fit.table.standard_error for fit in fits]).mean().tolist() == pytest.approx(
        spread.tolist(), rel=0.35
    )
    low, high = maturation.profile(fits[0], "p2", np.linspace(12, 16, 41)).interval
    assert (high - low) / 3.92 == pytest.approx(fits[0].table.standard_error["p2"], rel=0.25)


def test_groups_get_their_own_ogives():
    early, late = (tables(Truth(p1=p1, nu=1e4))["length_age"] for p1 in (0.2, 0.6))
    survey = pd.concat([early, late.assign(year=late.year + 100)])
    groups = pd.Series(np.where(np.arange(1972, 2120) < 2050, "gentle", "steep"), range(1972, 2120))
    estimates = maturation.fit([maturation.cohorts(survey, age) for age in (2, 3)], groups=groups).estimates
    assert estimates[["p1[gentle]", "p1[steep]"]].tolist() == pytest.approx([0.2, 0.6], rel=0.1)


@pytest.mark.parametrize("years", [[2000], [2000, 2001, 2002]])
def test_too_few_years_identify_nothing(simulated, years):
    fit = maturation.fit(follow(simulated, 3, years=years))
    assert not fit.table.identified.any() and fit.table.standard_error.isna().all()


def test_yearly_fits_are_exact_and_far_apart(simulated):
    cohorts = follow(simulated, 3)
    draws = maturation.equally_good_fits(cohorts, 10)
    for fit in maturation.fit_yearly(cohorts), draws.loc[7]:
        assert cohorts.predict(fit.p1, fit.p2, fit.p3) == pytest.approx(cohorts.observed.to_numpy(), rel=1e-4)
        assert fit.p2.between(12, 16).all() and not fit.identified.any()
    assert draws.p2.groupby("year").std().min() > 0.2


@pytest.mark.parametrize("seed", range(4))
def test_the_printed_table_gives_the_same_named_clusters_for_any_seed(seed):
    states = maturation.cluster(data.published("maturation_markov_table1"), seed=seed)
    assert states.value_counts().to_dict() == {"early": 22, "late": 17, "steep": 8}
    assert markov.stationary(markov.transition_matrix(states)).tolist() == pytest.approx(
        [0.477, 0.349, 0.175], abs=5e-4
    )


def test_clusters_and_hidden_states_recover_a_simulated_chain():
    P = pd.DataFrame([[0.8, 0.2], [0.4, 0.6]], ["gentle", "steep"], ["gentle", "steep"])
    truth = markov.simulate(P, 400)[0]
    noise = np.random.default_rng(0).normal(0, 0.05, (400, 2))
    estimates = pd.DataFrame({"p1": 0.2 + 0.6 * (truth == "steep"), "p2": 14 - (truth == "steep")}) + noise
    hidden = maturation.hidden_states(estimates, 2)
    assert (hidden.states == truth).all() and (maturation.cluster(estimates, 2) == truth).all()
    np.testing.assert_allclose(hidden.transitions, markov.transition_matrix(truth), atol=0.005)
    curve = maturation.elbow(estimates, most=3)
    assert curve[1] == pytest.approx(800) and curve[2] < 40


def test_a_knife_edge_ogive_gives_the_fixed_length_rule(simulated):
    survey = simulated.length_age
    expected = (survey.number * survey.weight)[survey.length > 14].groupby(survey.year).sum()
    np.testing.assert_allclose(maturation.maturing_biomass(survey, 100, pd.Series(14.0, expected.index)), expected)


def test_more_starts_never_give_worse_hidden_states():
    table = data.published("maturation_markov_table1")
    assert maturation.hidden_states(table, 4, starts=4).bic <= maturation.hidden_states(table, 4, starts=1).bic
