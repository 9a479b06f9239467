"""The nutation chapter's problem: the Nile and the sunspots, and the check of each part."""

import pandas as pd

from support.problems import checker

check = checker(a="0.06:1d757c059a53", b="0.02:3e673c865ee1", c="0.07:b3103b3dca6c", d="0.01:5d7f10554c22")


def data() -> tuple[pd.Series, pd.Series]:
    """The Nile's flow at Aswan in km³, and the sunspot number, by year from 1871 to 1970.

    Both come with statsmodels, and are in the public domain.
    """
    from statsmodels.datasets import nile, sunspots

    river, sun = nile.load_pandas().data, sunspots.load_pandas().data
    flow = pd.Series(river.volume.to_numpy() / 10, river.year.astype(int), name="Nile")  # from 10⁸ m³
    spots = pd.Series(sun.SUNACTIVITY.to_numpy(), sun.YEAR.astype(int), name="Sunspots")
    return flow, spots.reindex(flow.index)
