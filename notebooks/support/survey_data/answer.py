"""The answer of the chapter on the stock and the data."""

import pandas as pd

from capelin_lib.page import number
from support.collapse import collapses
from support.survey_data.figures import Show


def in_brief(show: Show, total: pd.Series, threshold: float) -> None:
    """Give the chapter's answer: the range of the stock, and how often it collapsed."""
    episodes = len(collapses(total, threshold))
    falls = {0: "never collapsed", 1: "collapsed once"}.get(episodes, f"collapsed on {episodes} separate occasions")
    show.page.answer(
        f"""In {len(total)} yearly surveys, the biomass of Barents Sea capelin swung between
        {number(total.min(), 2)} and {number(total.max(), 2)} million tonnes. We call a fall below {threshold:g}
        million tonnes a collapse, and the stock {falls}.""",
        "Any explanation of the collapses has only this short record to go on.",
        values={"collapses": episodes, "lowest biomass": total.min(), "highest biomass": total.max()},
    )
