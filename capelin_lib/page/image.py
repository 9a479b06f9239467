"""From a figure to a small PNG."""

import io
import math
import sys
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogFormatterSciNotation, MaxNLocator, NullFormatter
from PIL import Image, ImageChops

from capelin_lib.plots.style import PAPER

WORST = 24  # of 255. If a palette would move any pixel further, the image keeps all its colours


def png(figure: Figure, *, stamp: str = "", dpi: int = 160) -> bytes:
    """Render a figure, with a stamp such as "SIMULATED DATA" that travels with the picture."""
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close(figure)  # or the notebook would show it a second time
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if axis.get_label_text() == "Year":
            axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
        # The default labels of a log axis are TeX, which the style switches off.
        if isinstance(axis.get_major_formatter(), LogFormatterSciNotation):
            axis.set_major_formatter(FuncFormatter(_log_label))
        if isinstance(axis.get_minor_formatter(), LogFormatterSciNotation):
            low, high = sorted(axis.get_view_interval())
            narrow = high < 150 * low
            axis.set_minor_formatter(FuncFormatter(_log_minor_label) if narrow else NullFormatter())
    if stamp and stamp not in [text.get_text() for text in figure.texts]:
        figure.text(0.995, 0.005, stamp, ha="right", va="bottom", color=PAPER, weight="bold", size=8)
    figure.set(dpi=dpi, facecolor="white")
    (canvas := FigureCanvasAgg(figure)).draw()
    return _encoded(np.asarray(canvas.buffer_rgba()))


def _log_label(value: float, _: int | None = None) -> str:
    power = math.log10(value)
    if abs(power) > 4 and math.isclose(power, round(power)):
        return "10" + str(round(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{value:,g}"


def _log_minor_label(value: float, _: int | None = None) -> str:
    return _log_label(value) if f"{value:e}"[0] in "25" else ""


def _encoded(pixels: np.ndarray) -> bytes:
    """A plot has few colours but for the soft edges of its lines. A palette makes its file a third of the size."""
    picture = Image.fromarray(pixels).convert("RGB")
    reduced = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    # Each entry becomes the commonest colour that it stands for, so that flat fills stay exact.
    both = Image.merge("RGBA", [*picture.split(), Image.fromarray(np.asarray(reduced))])
    counted: Any = both.getcolors(2**20) or []
    commonest = {colour[3]: colour[:3] for _, colour in sorted(counted)}
    reduced.putpalette([part for place in range(256) for part in commonest.get(place, (0, 0, 0))])
    if np.max(ImageChops.difference(picture, reduced.convert("RGB")).getextrema()) <= WORST:
        picture = reduced
    picture.save(buffer := io.BytesIO(), "png")
    return buffer.getvalue()
