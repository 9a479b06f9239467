"""The causality chapter's problem: lynx and hares."""

import pandas as pd

from capelin_lib.data import published
from support.problems import checker

check = checker(
    a="1:97764d95f77b",
    b="0.01:567b2f5fe724",
    c="1:91a626ec2d6b",
    d="3:c3b37abe707d",
)


def data() -> pd.DataFrame:
    """Thousands of hare and lynx pelts that the Hudson's Bay Company took in, by year."""
    return published("lynx_hare")[["hare", "lynx"]]
