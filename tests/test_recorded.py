"""The rules that the recorded scorecard and calibration must keep."""

import re

import pandas as pd
import pytest

from capelin_lib import claims
from support import error_rates
from support.chapters import NAMES, PAPERS
from support.scorecard.analysis import TOPICS

from .calibration.acceptance import acceptable


def test_no_stand_in_differs_and_every_doubt_is_explained():
    table = claims.read()
    assert table.query("data == 'stand-in' and verdict == 'differs'").empty
    reasons = table.note[table.verdict != "reproduced"].str.replace(r"Tolerance: .*", "", regex=True)
    assert list(table.id[reasons.index[reasons == ""]]) == []
    assert table.reason.isin(claims.REASONS).equals(table.verdict == "inconclusive")


@pytest.mark.parametrize("chapter", NAMES)
def test_every_test_in_use_holds_its_level(chapter):
    used = error_rates.table(chapter).query("used")
    assert {"false alarms", "power"} <= set(used.measure)
    for id, row in used.iterrows():
        assert acceptable(chapter, id, row.measure, row.rate), id


def test_no_verdict_changed_with_the_seed():
    seeds = pd.read_csv(claims.RECORDED / "seeds.csv", index_col="chapter")
    assert seeds.claims.to_dict() == claims.read().chapter.value_counts().to_dict()
    assert (seeds.seeds >= 20).all() and (seeds.changed == 0).all()


def test_each_claim_belongs_to_one_topic_of_its_papers_account():
    for chapter, id in claims.read().query(f"chapter in {list(TOPICS)}").id.str.split("."):
        assert sum(bool(re.fullmatch(ids, id)) for ids in TOPICS[chapter].values()) == 1, (chapter, id)


def test_each_papers_central_claims_are_among_its_claims():
    central = {f"{chapter}.{id}" for chapter, paper in PAPERS.items() for id in paper.central_claims}
    assert central <= set(claims.read().id)


def test_every_claim_says_where_its_paper_makes_it():
    place = r"(?i)\(.*(?:section|table|figure|equation|lemma|theorem|appendix|abstract|introd|discuss|conclu)"
    assert list(claims.read().loc[lambda table: ~table.claim.str.contains(place)].id) == []
