from unittest.mock import Mock

import pandas as pd
import pytest

from capelin_lib import InputError
from support.hindcast import figures, inputs

DEFAULTS = {"first_origin": 2000, "collapse_threshold": 1.0, "starts": 40, "seed": 0, "data_mode": "simulated"}


@pytest.fixture(scope="module")
def study():
    return inputs.read(DEFAULTS)


def test_the_record_is_in_million_tonnes_and_every_paper_has_a_frozen_model(study, simulated):
    assert study.history.biomass["total"].to_numpy() == pytest.approx(simulated.total_biomass.to_numpy())
    assert set(study.printed) == set(inputs.LAST_SURVEY) == set(inputs.APPEARED)


def test_the_years_after_publication_leave_out_the_year_of_the_paper(study):
    assert study.vintages("Nutation")["The same, after publication"].index[0] == 2003


@pytest.mark.parametrize(
    ("name", "value"),
    [("first_origin", 1998), ("first_origin", 2012), ("collapse_threshold", 0), ("starts", 0), ("seed", "x")],
)
def test_a_bad_parameter_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=name):
        inputs.read(DEFAULTS | {name: value})


@pytest.mark.parametrize(
    ("error", "low", "high", "outcome", "headline"),
    [
        (1.5, -0.9, -0.1, "Mean (1.00 Mt) beats Delay (1.50 Mt), clearly", "does no better"),
        (0.97, -0.2, 0.2, "Delay (0.97 Mt) draws with Mean", "does no better"),
        (0.8, -0.1, 0.4, "beats Mean (1.00 Mt), though that could be luck", "one year, though that could be luck"),
        (0.5, 0.2, 0.7, "beats Mean (1.00 Mt), clearly", "at one year, clearly"),
    ],
)
def test_the_wording_follows_the_duel(study, error, low, high, outcome, headline):
    duel = pd.DataFrame({"error": [error, 1], "low": [low, 0], "high": [high, 0], "origins": 19}, ["Delay", "Mean"])
    show = figures.Show(page := Mock(), study)
    show.duels({1: duel})
    show.answer(pd.concat({1: duel}), {1: duel})
    assert outcome in page.say.call_args.args[0]
    assert headline in page.answer.call_args.args[0]


@pytest.mark.parametrize(("miss", "winner"), [(0.5, "Delay"), (1.5, "no model")])
def test_a_frozen_model_must_beat_both_baselines(study, miss, winner):
    misses = pd.DataFrame({"The model": miss, "Mean": 1.0, "Persistence": 2.0}, [2020, 2021])
    figures.Show(page := Mock(), study).misses({("Delay", inputs.REVISED): misses})
    assert f"{winner} did better" in page.say.call_args.args[0]
