"""Multivariate autoregression, and the share of each series' power that comes from each other."""

from capelin_lib.mar.fitting import fit, largest_order
from capelin_lib.mar.model import Fit, Model, simulate
from capelin_lib.mar.spectra import correlated_contribution, cross_spectra, frequency_response, power_contribution
from capelin_lib.mar.uncertainty import (
    Chance,
    bootstrap,
    chance_level,
    correlation_p,
    granger,
    interval,
    residual_correlations,
)

__all__ = [
    "Chance",
    "Fit",
    "Model",
    "bootstrap",
    "chance_level",
    "correlated_contribution",
    "correlation_p",
    "cross_spectra",
    "fit",
    "frequency_response",
    "granger",
    "interval",
    "largest_order",
    "power_contribution",
    "residual_correlations",
    "simulate",
]
