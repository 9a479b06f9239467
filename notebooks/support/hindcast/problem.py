"""The chapter's problem: its data, and the check of its answers."""

import numpy as np
import pandas as pd

from capelin_lib.hindcast import History
from support.problems import checker

check = checker(a="0.1:e972f22c0758", b="0.01:bd10144a9c59", c="0.01:d738b5a23c73", d="0.01:fa3b16062f9b")


def data() -> History:
    """Yearly sunspot numbers for 1850–2008, as a record whose ``biomass["total"]`` is that series.

    They come with statsmodels, which credits the National Geophysical Data Center, and are in the public domain.
    """
    from statsmodels.datasets import sunspots

    table = sunspots.load_pandas().data
    rows = {"year": table.YEAR.astype(int), "length": np.nan, "age": 1, "number": table.SUNACTIVITY, "weight": 1.0}
    return History(pd.DataFrame(rows), collapse=0.0).since(1850)
