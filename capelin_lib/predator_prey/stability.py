"""When the equilibrium is stable: the roots of ``λ² + pλ + q + r exp(−λτ) = 0``."""

import cmath
import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from capelin_lib.errors import require
from capelin_lib.predator_prey.equations import Equations, Function
from capelin_lib.predator_prey.model import Rates, equilibrium, is_stable, linearised


def _coefficients(rates: Rates | Mapping[str, float], equations: Function | None = None) -> tuple[float, ...]:
    model = Equations.of(equations)
    return linearised(model, model.values(rates), equilibrium(rates, equations=equations))


def _crossings(p: float, q: float, r: float, s: float) -> list[tuple[float, float]]:
    """Each frequency ω at which a root can lie on the imaginary axis, and the least angle ωτ that puts it there."""
    squares = np.roots([1, p**2 - 2 * q - s**2, q**2 - r**2])
    found = []
    for omega in np.sqrt(squares[np.isreal(squares) & (squares.real > 0)].real).tolist():
        # The papers take the arccosine, which is this angle only while p > 0.
        angle = -cmath.phase(complex(omega**2 - q, -p * omega) / complex(r, s * omega))
        found.append((omega, angle % math.tau if abs(angle) > 1e-9 else 0.0))
    return found


def characteristic_roots(rates: Rates, delay: float = 0.0, *, count: int = 2) -> np.ndarray:
    """Return the ``count`` rightmost roots (per year) for these ``rates`` and ``delay`` (years), rightmost first.

    The equilibrium is stable if the first has a negative real part. With a delay near zero only two are found.
    With delay, the past is discretised at Chebyshev points, and Newton's method refines that system's eigenvalues.
    """
    require(0 <= delay < math.inf, f"The delay must be zero or positive, not {delay}.")
    p, q, r, _ = _coefficients(rates)
    spread = cmath.sqrt(p**2 / 4 - (q + r))
    roots = np.array([-p / 2 + spread, -p / 2 - spread])
    if not delay:
        return roots[:count]
    if delay > 1e-7:  # below that the roots without delay are the better first guess
        size = 20 + 4 * count + int(2 * delay * np.abs(roots).max())
        nodes = np.cos(np.pi * np.arange(size + 1) / size)
        basis = np.polynomial.chebyshev.chebvander(nodes, size)
        slopes = basis[:, :-1] @ np.polynomial.chebyshev.chebder(np.eye(size + 1))
        system = np.zeros((size + 2, size + 2))  # u over the past, newest first, then u'
        system[1:-1, :-1] = (slopes @ np.linalg.inv(basis))[1:] * 2 / delay
        system[0, -1] = 1
        system[-1, [0, -2, -1]] = -q, -r, -p
        roots = np.linalg.eigvals(system).astype(complex)
        roots = roots[np.abs(roots) * delay < size]  # the grid cannot resolve faster ones
    guesses = roots
    with np.errstate(all="ignore"):
        for _ in range(4):
            lagged = r * np.exp(-roots * delay)
            roots = roots - (roots**2 + p * roots + q + lagged) / (2 * roots + p - delay * lagged)
    roots = roots[np.abs(roots - guesses) <= 0.01 * np.abs(guesses) + 1e-6]  # a guess that wanders was no root
    return roots[np.lexsort((-roots.imag, -roots.real))][:count]


def critical_delays(rates: Rates, *, count: int = 3) -> pd.DataFrame:
    """Return the first ``count`` delays τⱼ (years) at which these ``rates`` have roots ±iω₀ on the imaginary axis.

    Columns are ``delay``, ``frequency`` (ω₀, rad/year) and ``speed``, the derivative of the real part by
    the delay: positive where the pair crosses into instability. There are no rows unless ``q² < r²``.
    """
    p, q, r, s = _coefficients(rates)
    rows = []
    for omega, angle in _crossings(p, q, r, s):
        for j in range(count):
            delay, root = (angle + math.tau * j) / omega, 1j * omega
            lagged = r * np.exp(-root * delay)
            rows.append((delay, omega, (root * lagged / (2 * root + p - delay * lagged)).real))
    return pd.DataFrame(rows, columns=["delay", "frequency", "speed"]).rename_axis("j")


def critical_delay(rates: Rates | Mapping[str, float], *, equations: Function | None = None) -> float:
    """The delay τ* at which a stable equilibrium first turns unstable.

    Parameters
    ----------
    rates, equations
        As for `equilibrium`. Your own equations are linearised there numerically.

    Returns
    -------
    float
        In years. It is ``inf`` if the equilibrium is stable at every delay, and also if it is unstable without one.

    Examples
    --------
    >>> from capelin_lib import predator_prey as pp
    >>> round(pp.critical_delay(pp.Rates(a=1, b=1, c=0.5, d=0.5, e=0.05, h=0.1)), 3)
    0.277
    """
    coefficients = _coefficients(rates, equations)
    delays = [angle / omega for omega, angle in _crossings(*coefficients)]
    return min(delays, default=math.inf) if is_stable(*coefficients) else math.inf


def crowding_thresholds(rates: Rates) -> dict[str, float]:
    """Return the values e* and h* at which the Jacobian's trace is zero, each with the other ``rates`` as they are.

    ``e* = −had / (bc + ha − hc)`` and ``h* = −ebc / (ad + ea − ec)``; ``inf`` where no value does it.
    """
    a, b, c, d, e, h = vars(rates).values()
    parts = {"e": (-h * a * d, b * c + h * a - h * c), "h": (-e * b * c, a * d + e * a - e * c)}
    # Adding zero turns −0.0 into 0.0.
    return {name: top / bottom + 0.0 if bottom else math.inf for name, (top, bottom) in parts.items()}
