"""What each success owes to herring that were assessed in hindsight."""

from collections.abc import Iterable

import pandas as pd

from support.hindcast.inputs import ALONE, NO_HERRING, OBSERVED, Study
from support.showing import Showing

OURS, CAUSALITY = "Life cycle", "Causality"
SEEN, BLIND, CAUSALITY_BLIND = f"{OURS}: {OBSERVED}", f"{OURS}: {NO_HERRING}", f"{CAUSALITY}: {NO_HERRING}"


def contestants(models: Iterable[str]) -> list[str]:
    """The models as they entered, without their variants."""
    return [model for model in models if ": " not in model]


class Marking(Showing[Study]):
    """Each mark is a checked finding. It is empty unless the results have the variants without assessed herring."""

    @property
    def written(self) -> bool:
        return self.study.usual

    def _mark_error(self, error: pd.Series) -> str:
        if SEEN not in error:
            return ""
        return self.checked(
            f"""The life cycle owes its first place to herring assessed in hindsight. With the herring observed
            at the time it misses by {error[SEEN]:.2f} Mt, and with none by {error[BLIND]:.2f}, both behind
            Cohorts.""",
            holds=error.idxmin() == OURS and error["Cohorts"] < error[[SEEN, BLIND]].min(),
        )

    def _mark_crps(self, test: pd.DataFrame) -> str:
        if SEEN not in test.index:
            return ""
        crps, unaided = test.error, [CAUSALITY_BLIND, SEEN, BLIND]
        return self.checked(
            f"""**Two of these rest on the assessed herring.** Without herring, Causality goes from
            {crps[CAUSALITY]:.2f} to {crps[CAUSALITY_BLIND]:.2f}. With observed herring, the life cycle goes from
            {crps[OURS]:.2f} to {crps[SEEN]:.2f}. Both are then behind Mean.""",
            holds=set(crps.nsmallest(2).index) == {CAUSALITY, OURS} and crps["Mean"] < crps[unaided].min(),
        )

    def _mark_interval(self, test: pd.DataFrame) -> str:
        if SEEN not in test.index:
            return ""
        return self.checked(
            "It stays just above zero with observed herring, but not with none.",
            holds=test.low[BLIND] < 0 < test.low[SEEN] < min(0.05, test.low[OURS]),
        )

    def _mark_covariates(self, error: pd.Series) -> str:
        """``error`` is by Causality's variants."""
        return self.checked(
            "That gain needs the assessed herring: cod and temperature alone make it worse.",
            holds=self.written and error["As entered"] < error[ALONE] < error[NO_HERRING],
        )

    def _mark_recruits(self, skill: pd.Series) -> str:
        if SEEN not in skill:
            return ""
        return self.checked(
            f"""Part of the life cycle's {skill[OURS]:.2f} rests on the assessed herring: it is {skill[SEEN]:.2f}
            with observed herring, and {skill[BLIND]:.2f} with none.""",
            holds=skill[OURS] > skill[[SEEN, BLIND]].max(),
        )

    def _mark_warning(self, chances: pd.DataFrame) -> str:
        """``chances`` are by model, and by the year in which a collapse began."""
        if SEEN not in chances.index or not self.written:
            return ""
        last, year = chances.iloc[:, -1], chances.columns[-1]
        return self.checked(
            f"""All three calls were for {year}, and **two rest on the assessed herring**. The life cycle's
            {last[OURS]:.0%} is {last[SEEN]:.0%} with observed herring and {last[BLIND]:.0%} with none, which is
            the toss of a coin. Causality's {last[CAUSALITY]:.0%} is {last[CAUSALITY_BLIND]:.0%} without
            herring.""",
            holds=(chances.iloc[:, :-1] <= 0.5).all(axis=None)
            and {model for model in contestants(last.index) if last[model] > 0.5} == {OURS, CAUSALITY, "Maturation"}
            and (last[[SEEN, BLIND]] - 0.5).abs().max() < 0.05
            and last[CAUSALITY_BLIND] < 0.5,
        )

    def _mark_frozen(self, error: pd.Series) -> str:
        if CAUSALITY_BLIND not in error:
            return ""
        return self.checked(
            f"""That too rests on herring assessed in hindsight: without them it misses by
            {error[CAUSALITY_BLIND]:.2f} Mt, which is more than Mean does.""",
            holds=error["The model"] < error[["Mean", "Persistence"]].min()
            and error["Mean"] < error[CAUSALITY_BLIND],
        )
