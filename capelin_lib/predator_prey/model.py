"""The model's rates and its equilibrium."""

import math
from dataclasses import asdict, dataclass

import numpy as np

from capelin_lib.errors import InputError


@dataclass(frozen=True)
class Rates:
    """The rates of ``x' = x (a − b y − e x)`` and ``y' = y (−c + d x(t − τ) − h y)``, per year."""

    a: float  #: growth of the prey x
    b: float  #: loss of prey to the predator y
    c: float  #: death of the predator
    d: float  #: gain of the predator from prey
    e: float  #: crowding of the prey
    h: float  #: crowding of the predator

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not math.isfinite(value):
                raise InputError(f"The rate {name} must be a finite number, not {value}.")

    def rescaled(self, k: float) -> "Rates":
        """The same model with prey counted k times larger. The predator's path does not change."""
        return Rates(**asdict(self) | {"d": self.d / k, "e": self.e / k})


def coexists(rates: Rates) -> bool:
    """Whether there is an equilibrium with both species present."""
    return min(_rest(rates)) > 0


def equilibrium(rates: Rates) -> tuple[float, float]:
    """Prey and predator at rest: ``x* = (bc + ha)/(bd + he)`` and ``y* = (ad − ce)/(bd + he)``.

    Raises `InputError` unless both are positive.
    """
    if not coexists(rates):
        raise InputError(f"Prey and predator have no equilibrium with both present at {rates}.")
    return _rest(rates)


def _rest(rates: Rates) -> tuple[float, float]:
    a, b, c, d, e, h = vars(rates).values()
    below = b * d + h * e
    return (float((b * c + h * a) / below), float((a * d - c * e) / below)) if below else (0.0, 0.0)


def conditions(rates: Rates) -> dict[str, bool]:
    """The papers' conditions: C1 (coexistence), C2 (a damped oscillation) and C3 (instability).

    C1 is ``ad > ce``. With ``p = e x* + h y*``, C2 is ``p > 0 and (e x* − h y*)² < 4 b d x* y*``, and C3 is
    ``p < 0``. Without a positive equilibrium C2 and C3 are false.
    """
    a, b, c, d, e, h = vars(rates).values()
    x, y = _rest(rates) if coexists(rates) else (0.0, 0.0)
    p = e * x + h * y
    return {
        "C1": bool(a * d > c * e),
        "C2": bool(p > 0 and (e * x - h * y) ** 2 < 4 * b * d * x * y),
        "C3": bool(p < 0),
    }


def jacobian(rates: Rates) -> np.ndarray:
    """The Jacobian at the equilibrium, without delay."""
    x, y = equilibrium(rates)
    return np.array([[-rates.e * x, -rates.b * x], [rates.d * y, -rates.h * y]])
