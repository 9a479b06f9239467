"""Boxes and arrows."""

from collections.abc import Iterable, Mapping
from typing import Any

from matplotlib.axes import Axes

from capelin_lib.plots.style import DATA, OURS, SHADE


def diagram(
    axes: Axes,
    boxes: Mapping[str, tuple[float, float]],
    arrows: Iterable[tuple[str, str] | tuple[str, str, Mapping[str, Any]]],
    *,
    focus: str = "",
) -> None:
    """Draw labelled boxes at positions from 0 to 1, and arrows between them.

    An arrow is ``(source, target)``, with an optional third item of Matplotlib arrow properties such as
    ``linestyle``. Two arrows between the same boxes bend apart. The box named ``focus`` stands out.
    """
    patches = {}
    for name, (x, y) in boxes.items():
        face, ink = (OURS, "white") if name == focus else (SHADE, DATA)
        box = {"boxstyle": "round,pad=0.55", "facecolor": face, "edgecolor": "none"}
        patches[name] = axes.text(x, y, name, ha="center", va="center", color=ink, bbox=box).get_bbox_patch()
    links: dict[tuple[str, str], dict[str, Any]] = {
        (source, target): dict(*extra) for source, target, *extra in arrows
    }
    for (source, target), extra in links.items():
        properties = {
            "arrowstyle": "-|>",
            "color": DATA,
            "mutation_scale": 13,
            "patchA": patches[source],
            "patchB": patches[target],
            "connectionstyle": f"arc3,rad={0.22 * ((target, source) in links)}",
        }
        axes.annotate("", boxes[target], boxes[source], arrowprops=properties | extra)
    axes.set(xlim=(0, 1), ylim=(0, 1))
    axes.set_axis_off()
