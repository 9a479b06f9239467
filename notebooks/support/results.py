"""The chapters' results, for the two pages that sum them up."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from capelin_lib import claims, data


@dataclass(frozen=True)
class Results:
    origin: str  # of this build's data
    fresh: bool  # whether this build computed them. If not, they are those recorded on the survey
    claims: pd.DataFrame
    answers: pd.Series  # by chapter
    papers: pd.DataFrame  # by chapter: name, question and central claim


def read(results_folder: str, origin: str) -> Results:
    fresh = bool(results_folder) and origin == "survey"
    folder = Path(results_folder) if fresh else claims.RECORDED
    answers = pd.read_csv(folder / "answers.csv", index_col="chapter").answer
    return Results(origin, fresh, claims.read(folder), answers, data.published("papers"))
