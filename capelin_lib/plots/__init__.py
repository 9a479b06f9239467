"""One style for every figure, and the figures that recur."""

from capelin_lib.plots.diagrams import diagram
from capelin_lib.plots.marks import by_age, matrix, observed, profile, shade
from capelin_lib.plots.style import AGES, DATA, MUTED, OTHER, OURS, PAPER, SHADE, legend, panels

__all__ = [
    "AGES",
    "DATA",
    "MUTED",
    "OTHER",
    "OURS",
    "PAPER",
    "SHADE",
    "by_age",
    "diagram",
    "legend",
    "matrix",
    "observed",
    "panels",
    "profile",
    "shade",
]
