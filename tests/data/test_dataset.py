from functools import cached_property

import pandas as pd
import pytest

from capelin_lib import InputError, data
from capelin_lib.data.simulated import tables

AGAIN = tables()
NAMES = [name for name, member in vars(data.Dataset).items() if isinstance(member, cached_property)]


@pytest.mark.parametrize("name", NAMES)
def test_the_simulated_stock_is_seeded_and_has_the_surveys_shapes(survey, simulated, name):
    real, made = (pd.DataFrame(getattr(sea, name)) for sea in (survey, simulated))
    if name == "other_stocks":  # which are fewer, and all have ages
        made = made.astype({"age": float})
    assert real.index.tolist() == made.index.tolist() or name == "other_stocks"
    assert real.columns.tolist() == made.columns.tolist()
    assert real.index.name == made.index.name and real.dtypes.tolist() == made.dtypes.tolist()
    assert getattr(simulated, name).equals(getattr(data.Dataset("simulated", AGAIN.get), name))


def test_a_change_to_one_simulated_stock_leaves_the_next_as_it_was():
    survey = data.load("simulated").length_age
    survey.loc[0, "number"] = -1
    assert data.load("simulated").length_age.equals(AGAIN["length_age"])


def test_units_agree_across_independent_files(survey):
    assert survey.biomass.loc[[1990, 2010], 3].tolist() == pytest.approx([0.447447, 1.432], abs=5e-4)
    assert survey.total_biomass.loc[1973:2000].tolist() == pytest.approx(
        survey.revised.total_biomass.loc[:2000].tolist(), rel=0.03
    )
    assert survey.numbers.loc[1973:2000, 2].tolist() == pytest.approx(
        survey.revised.age2.loc[:2000].tolist(), abs=1.5
    )
    assert 0.1 < (survey.cod_biomass / survey.cod_numbers)[3].median() < 1  # kg
    assert 2.5 < survey.landings.max() < 3.1 and 10 < survey.herring.spawning_biomass.max() < 20


def test_the_landings_are_those_that_rdata_reads_from_the_same_file(survey):
    assert list(survey.landings.index) == list(range(1972, 2018)) and survey.landings.sum() == pytest.approx(31.369)
    assert survey.landings[[1972, 1977, 1991, 2017]].tolist() == [1.59, 2.99, 0.933, 0]


def test_the_files_traps_are_avoided(survey):
    assert survey.length_age.query("year == 1982").length.min() == 5.25
    assert survey.cod_biomass.index[-1] == 2020 and survey.consumption.index[-1] == 2010
    assert survey.catches.query("4 <= month <= 7").number.sum() == 0  # the summer closure
    assert pd.isna(survey.weight.loc[1988, 4])


def test_unknown_names_list_the_choices():
    with pytest.raises(InputError, match="dde_delay_table1"):
        data.published("table1")
    with pytest.raises(InputError, match="auto, survey, simulated"):
        data.load("real")


def test_young_herring_join_the_two_assessments_in_1988(survey):
    young = survey.young_herring
    assert young.loc[1988:].equals(survey.herring.recruits.dropna()) and list(young.index) == list(
        range(1952, 2026)
    )
    assert young[1952] == pytest.approx(750.68 * 0.1653, rel=1e-3)
    assert young.loc[1970:1987].idxmax() == 1985  # the strong year class of 1983
