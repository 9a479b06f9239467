"""The life-cycle chapter's problem, against the truth that its simulation hides."""

import pytest

from capelin_lib import life_cycle
from support.life_cycle import problem


def test_the_survey_reveals_the_cause_that_was_drawn():
    counts, suspects, truth, (culprit, stage) = problem._world(seed=0)
    assert counts.equals(problem.data()[0])
    effects = life_cycle.fit(counts, **{stage: suspects}).effects.loc[stage]
    assert effects.p.idxmin() == culprit
    assert effects.low[culprit] < -problem.HARM[stage] < effects.high[culprit]
    assert (truth.shift(-1).shift(-1, axis=1) / truth).max(axis=None) < 1  # no year class grows


def test_the_two_lows_look_alike_and_only_the_second_is_real():
    counts, _, truth, _ = problem._world(seed=0)
    counted, true = counts.sum(axis=1), truth.sum(axis=1)
    assert set(counted.nsmallest(2).index) == {8, 20}
    assert counted[8] == pytest.approx(counted[20], rel=0.1)
    assert true[20] < true.median() / 2 < true[8]
