"""Maturation by length, estimated from how many fish of a cohort are left a year later."""

from capelin_lib.maturation.model import Cohorts, cohorts, immature, maturing_biomass, ogive, project, smooth_floor
from capelin_lib.maturation.pooled import Fit, fit, p_higher, profile
from capelin_lib.maturation.states import HiddenStates, cluster, elbow, hidden_states
from capelin_lib.maturation.yearly import equally_good_fits, fit_yearly

__all__ = [
    "Cohorts",
    "Fit",
    "HiddenStates",
    "cluster",
    "cohorts",
    "elbow",
    "equally_good_fits",
    "fit",
    "fit_yearly",
    "hidden_states",
    "immature",
    "maturing_biomass",
    "ogive",
    "p_higher",
    "profile",
    "project",
    "smooth_floor",
]
