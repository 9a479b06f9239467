import numpy as np
import pandas as pd
import pytest

from capelin_lib import InputError, life_cycle

from .stocks import stock


def tables_of(seed, years=40, **options):
    tables, true = stock(seed, years, birth=0, death=0, **options)
    del tables["recruitment"], tables["survival"]
    return tables, true


@pytest.fixture(scope="module")
def fitted():
    tables, true = tables_of(0)
    tables["numbers"].loc[1970] = tables["weights"].loc[1970] = np.nan
    return tables, true, life_cycle.fit(**tables, cycles=True)


def test_the_draws_have_the_smoothers_mean_and_spread(fitted):
    fit = fitted[2]
    logs = np.log(life_cycle.histories(fit, draws=600)._numbers)
    assert np.abs((logs.mean(axis=0) - np.log(fit.numbers)) / fit.deviations).max(axis=None) < 0.4
    assert (logs.std(axis=0) / fit.deviations).mean(axis=None) == pytest.approx(1, abs=0.1)


def test_the_draws_cover_the_true_stock_even_in_a_gap(fitted):
    tables, true, fit = fitted
    total, real = life_cycle.histories(fit, draws=300).total, (true * tables["weights"]).sum(axis=1, skipna=False)
    assert real.between(*total.quantile([0.025, 0.975], axis=1).to_numpy()).drop(1970).mean() > 0.85
    assert total.notna().all(axis=None)


@pytest.mark.parametrize("median", [False, True])
def test_the_counts_give_the_plain_anatomy(fitted, median):
    tables, _, fit = fitted
    counted, parts = life_cycle.histories(fit, "counts"), life_cycle.anatomy(**tables, median=median)
    pd.testing.assert_frame_equal(counted.anatomy(median=median), parts)
    low = counted.total[0] < counted.total[0].median()
    lost = (-parts[low[parts.index]].sum().drop("reference")).clip(lower=0)
    assert counted.shares(low, median=median).loc[0].tolist() == pytest.approx((lost / lost.sum()).tolist())


def test_each_draw_can_have_its_own_years(fitted):
    drawn = life_cycle.histories(fitted[2], "surveys", draws=5)
    low = drawn.total < drawn.total.quantile(0.2)
    low[3] = False
    together = drawn.shares(low)
    assert list(together.index) == [0, 1, 2, 4]
    for draw in together.index:
        assert together.loc[draw].tolist() == pytest.approx(drawn.shares(low[draw]).loc[draw].tolist())


def test_survival_is_dated_by_the_year_that_it_starts_from():
    numbers = tables_of(1, noise=(0.4, 0.01, 0.01, 0.01, 0.01))[0]
    numbers["numbers"].loc[1961, 2:] /= 4
    numbers["numbers"].loc[1962, 3] /= 4
    survival = life_cycle.histories(life_cycle.fit(**numbers), "counts").survival[0]
    assert survival.idxmin() == 1960 and survival.min() == pytest.approx(-np.log(4), abs=0.35)


def test_new_surveys_of_a_steady_stock_show_the_errors_and_their_rebound(fitted):
    tables = fitted[0]
    steady = life_cycle.fit(**tables, cycles=True, steady=True)
    drawn, noise = life_cycle.histories(steady, "surveys", draws=400), steady.noise.estimate
    survival = drawn.survival.loc[1975:1987].to_numpy()
    shared, own = noise["survey, all ages"] ** 2, noise["survey, one age"] ** 2
    variance, covariance = 2 * shared + own / 2 * 2, -shared - own / 4  # of the mean of two ages' differences
    assert survival.var() == pytest.approx(variance, rel=0.08)
    assert np.mean(survival[1:] * survival[:-1]) == pytest.approx(covariance, rel=0.12)
    assert drawn.total.loc[1970].isna().all()
    recruits = np.log(drawn._numbers[:, 0, 0])
    expected = noise["recruitment"] ** 2 + noise["recruitment, one year"] ** 2 + shared + own
    assert recruits.var() == pytest.approx(expected, rel=0.2)


@pytest.mark.parametrize(("shared", "varies"), [(0.0, False), (0.5, True)])
def test_a_steady_fit_is_worse_only_if_survival_varies(shared, varies):
    tables = tables_of(2, 100, noise=(0.4, shared, 0, 0.3, 0.15))[0]
    free, steady = (life_cycle.fit(**tables, steady=steady) for steady in (False, True))
    assert (2 * (free.log_likelihood - steady.log_likelihood) > 6) == varies
    assert steady.converged and steady.noise.estimate.filter(like="survival").max() < 0.01


@pytest.mark.parametrize(
    ("noise", "cause"), [((0.9, 0.05, 0.05, 0.4, 0.2), "recruitment"), ((0.1, 0.8, 0.1, 0.2, 0.1), "survival")]
)
def test_a_known_cause_is_found_through_survey_error(noise, cause):
    fit = life_cycle.fit(**tables_of(3, 60, noise=noise)[0])
    total = life_cycle.histories(fit, "counts").total[0]
    shares = life_cycle.histories(fit, draws=100).shares(total < total.quantile(0.2))
    assert (shares.idxmax(axis=1) == cause).mean() > 0.95


def test_bad_input_is_refused_with_its_cause(fitted):
    with pytest.raises(InputError, match="not 'sea'"):
        life_cycle.histories(fitted[2], "sea")
    with pytest.raises(InputError, match="at least 1"):
        life_cycle.histories(fitted[2], draws=0)
    with pytest.raises(InputError, match="true or false by year"):
        life_cycle.histories(fitted[2], "counts").shares([1960, 1961])
