"""One look for every figure. The colours stay apart under the common kinds of colour blindness."""

from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure

DATA = "#222222"  #: observations
PAPER = "#D55E00"  #: what a paper printed, or its model at the printed values
OURS = "#5D3A9B"  #: our refit, or our own analysis
OTHER = "#56B4E9"  #: a second series, such as prey or a covariate
MUTED = "#8A8A8A"  #: reference lines and context
SHADE = "#E9E4DA"  #: collapse years and other bands
AGES = {1: "#E69F00", 2: "#009E73", 3: "#0072B2", 4: "#CC79A7", 5: "#7A5C3E"}  #: kept for ages alone

WIDTH = 7.6  # inches: the width of the book's text, so that lettering is the same size in every figure

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=[OURS, PAPER, OTHER, MUTED, DATA]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.labelsize": 9.5,
    "axes.formatter.useoffset": False,
    "font.size": 9,
    "image.cmap": "cividis",
    "legend.frameon": False,
    "lines.linewidth": 1.7,
    "lines.markersize": 4,
    "text.parse_math": False,  # a dollar sign in a reader's column name is only a dollar sign
}


def panels(rows: int = 1, columns: int = 1, *, height: float = 3.0, **options: Any) -> tuple[Figure, Any]:
    """A page-wide figure and its axes, as from ``pyplot.subplots``. Labels take Unicode, not TeX."""
    matplotlib.rcParams.update(STYLE)
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def legend(figure: Figure, *, columns: int = 4) -> None:
    """One legend above the panels, where it hides no data, with each label once."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=columns)
