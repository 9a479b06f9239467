import math

import pytest

from capelin_lib import InputError, claims


def record(computed, data="survey", **options):
    found = claims.Claims("dde_delay", **options)
    found.number(
        "x",
        "A value.",
        published=0.3,
        computed=computed,
        tolerance=0.05,
        reason="rounding",
        data=data,
        if_differs="Why.",
    )
    return found.table().iloc[0]


@pytest.mark.parametrize(
    ("computed", "verdict"), [(0.25, "reproduced"), (0.35, "reproduced"), (0.351, "differs"), (math.inf, "differs")]
)
def test_the_verdict_follows_from_the_numbers(computed, verdict):
    row = record(computed)
    assert row.verdict == verdict and ("Why." in row.note) == (verdict == "differs")


def test_a_stand_in_says_that_it_cannot_refute():
    assert "cannot refute" in record(9, "stand-in").note


def test_other_data_check_nothing_but_still_list_the_claims():
    assert record(0.3, unchecked="the data are simulated")[["verdict", "computed"]].tolist() == ["not checked", ""]
    listed = claims.Claims("dde_delay", unchecked="other data").table()
    assert len(listed) > 10 and set(listed.verdict) == {"not checked"} and set(listed.chapter) == {"dde_delay"}


def test_a_missing_value_or_a_shared_id_is_an_error():
    with pytest.raises(InputError, match="no computed value"):
        record(math.nan)
    found = claims.Claims("c")
    found.not_checked("x", "One.", why="No data.", data="survey")
    with pytest.raises(InputError, match="Two claims"):
        found.not_checked("x", "Another.", why="No data.", data="survey")


def test_rounding_is_carried_through():
    assert claims.rounding_error(lambda a, b: 2 * a - b, {"a": 1.0, "b": 2.0}, {"a": 1, "b": 2}) == pytest.approx(
        0.105
    )
