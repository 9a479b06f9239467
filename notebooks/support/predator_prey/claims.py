"""The statements that the delay and the crowding paper both make."""

from capelin_lib.claims import Claims
from capelin_lib.page import listed
from support.predator_prey.inputs import Fits


def quality_of_fit(claims: Claims, printed: Fits, refits: Fits) -> None:
    explained = [fit.r_squared for fit in printed.values()]
    claims.conclusion(
        "replicates_data",
        "The model can replicate the observed biomass.",
        test="The printed rates explain at least half of the variance at every age.",
        holds=min(explained) >= 0.5,
        computed=f"R² is {listed(f'{share:.2f}' for share in explained)} at ages 1–3.",
        data="survey",
    )
    gains = [1 - refits[label].sse / fit.sse for label, fit in printed.items()]
    claims.conclusion(
        "optimum",
        "The printed rates minimise the misfit.",
        test="No refit lowers the sum of squares by more than 1%.",
        holds=max(gains) <= 0.01,
        computed=f"Refits lower it by {listed(f'{gain:.0%}' for gain in gains)} at ages 1–3.",
        data="survey",
        if_differs="The paper does not name its norm, and one Nelder–Mead search can stop short of the best fit.",
    )
