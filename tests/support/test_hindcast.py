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
    ("skills", "ps", "headline", "sentence"),
    [
        ([-0.2, -0.5], [1, 0.3], "too few to tell", "For every theory, the gap to persistence could be"),
        ([0.4, 0.1], [0.06, 1], "too few to tell", "For every theory"),
        ([0.1, -0.9], [1, 0.01], "too few to tell", "finds Crowding worse than persistence. For Delay, the gap"),
        (
            [0.6, -0.9],
            [0.01, 0.01],
            "the Delay model predict the stock one to three years ahead better",
            "Delay better",
        ),
        ([-0.8, -0.9], [0.01, 0.01], "ahead worse than", "finds Delay and Crowding worse"),
    ],
)
def test_the_wording_follows_the_corrected_test(study, skills, ps, headline, sentence):
    test = pd.DataFrame(
        {"skill": [*skills, 0], "p": [*ps, None]}, ["Delay", "Crowding", "Persistence"], dtype=float
    )
    test = test.assign(error=1 - test.skill, low=-1, high=1, origins=19)
    scores = pd.concat({1: pd.concat([test, test[-1:].set_axis(["Mean"])])}, names=["horizon", "model"])
    show = figures.Show(page := Mock(), study)
    show.contest(test, scores)
    show.answer(test, scores)
    assert sentence in page.say.call_args.args[0]
    assert headline in " ".join(page.answer.call_args.args[0].split())
    assert "in 10" not in page.answer.call_args.args[1]  # the power was measured for the survey alone


@pytest.mark.parametrize(
    ("made", "words"),
    [([], "No collapse began"), ([1.5, 2], "no model forecast"), ([1.5, 0.5], "Delay (2015) forecast")],
)
def test_a_warning_is_a_forecast_under_the_threshold(study, made, words):
    forecasts = pd.DataFrame({"model": "Delay", "year": [2003, 2015][: len(made)], "forecast": made})
    figures.Show(page := Mock(), study).onsets(forecasts)
    assert words in page.say.call_args.args[0]


@pytest.mark.parametrize(("miss", "winner"), [(0.5, "Delay"), (1.5, "no model")])
def test_a_frozen_model_must_beat_both_baselines(study, miss, winner):
    misses = pd.DataFrame({"The model": miss, "Mean": 1.0, "Persistence": 2.0}, [2020, 2021])
    figures.Show(page := Mock(), study).misses({("Delay", inputs.REVISED): misses})
    assert f"{winner} missed by less" in page.say.call_args.args[0]
