from unittest.mock import Mock

import pandas as pd
import pytest

from support.survey_data import figures


@pytest.mark.parametrize(
    ("totals", "episodes", "words"),
    [([2, 3, 2], 0, "never fell"), ([2, 0.5, 0.4, 2], 1, "once"), ([0.5, 2, 0.5, 0.4], 2, "2 separate occasions")],
)
def test_a_run_of_low_years_is_one_collapse(simulated, totals, episodes, words):
    total = pd.Series(totals, dtype=float)
    figures.Show(page := Mock(), simulated).answer(total, total < 1, 1.0)
    assert words in page.answer.call_args.args[0]
    assert page.answer.call_args.kwargs["values"]["collapses"] == episodes


def test_the_vintages_can_differ_in_either_direction(simulated):
    figures.Show(page := Mock(), simulated).vintages(pd.Series({2000: 0.01, 2001: 0.1, 2002: -0.5}))
    assert "2 of 3 years (2001–2002). The widest gap is 50%, in 2002." in page.say.call_args.args[0]


@pytest.mark.parametrize(("quantile", "compared"), [(0, False), (0.5, True)])
def test_weights_are_compared_only_if_there_was_a_collapse(simulated, quantile, compared):
    total = simulated.total_biomass
    figures.Show(page := Mock(), simulated).numbers_and_weight([1, 2], total < total.quantile(quantile))
    assert page.say.called == compared
