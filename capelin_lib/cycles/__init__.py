"""Cycles in yearly series: harmonic models, and tests against noise that has a memory or a rhythm."""

from capelin_lib.cycles.harmonics import HarmonicFit, Harmonics, fit
from capelin_lib.cycles.noise import red_noise
from capelin_lib.cycles.spectra import Periodogram, Wavelet, periodogram, wavelet
from capelin_lib.cycles.timing import Correlation, correlation, timing_p

__all__ = [
    "Correlation",
    "HarmonicFit",
    "Harmonics",
    "Periodogram",
    "Wavelet",
    "correlation",
    "fit",
    "periodogram",
    "red_noise",
    "timing_p",
    "wavelet",
]
