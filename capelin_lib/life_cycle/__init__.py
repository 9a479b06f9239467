"""One model of a whole life: recruitment, survival, spawning, catch and growth, seen through a noisy survey.

Every table at age is indexed by year and has a column for each successive age, youngest first.
"""

from capelin_lib.life_cycle.accounts import anatomy
from capelin_lib.life_cycle.ensemble import Histories, histories
from capelin_lib.life_cycle.fitting import Fit, fit
from capelin_lib.life_cycle.projection import forecast, replay, simulate
from capelin_lib.life_cycle.record import from_survey

__all__ = ["Fit", "Histories", "anatomy", "fit", "forecast", "from_survey", "histories", "replay", "simulate"]
