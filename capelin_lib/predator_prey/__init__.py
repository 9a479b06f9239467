"""One predator–prey model for the delay and the crowding paper.

::

    x' = x (a − b y − e x)           prey, which is not observed
    y' = y (−c + d x(t − τ) − h y)   predator; t in years
"""

from capelin_lib.predator_prey.comparison import Comparison, compare, interval
from capelin_lib.predator_prey.fitting import Fit, evaluate, fit
from capelin_lib.predator_prey.model import Rates, coexists, conditions, equilibrium, jacobian
from capelin_lib.predator_prey.noise import simulate_noisy
from capelin_lib.predator_prey.solver import simulate, simulate_many
from capelin_lib.predator_prey.stability import (
    characteristic_roots,
    critical_delay,
    critical_delays,
    crowding_thresholds,
)
from capelin_lib.predator_prey.twins import Twin, noise_about, power_ceiling, twin
from capelin_lib.predator_prey.uncertainty import bootstrap, profile

__all__ = [
    "Comparison",
    "Fit",
    "Rates",
    "Twin",
    "bootstrap",
    "characteristic_roots",
    "coexists",
    "compare",
    "conditions",
    "critical_delay",
    "critical_delays",
    "crowding_thresholds",
    "equilibrium",
    "evaluate",
    "fit",
    "interval",
    "jacobian",
    "noise_about",
    "power_ceiling",
    "profile",
    "simulate",
    "simulate_many",
    "simulate_noisy",
    "twin",
]
