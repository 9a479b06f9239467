"""How long each chapter's slider takes to compute and draw a frame. Prints a Markdown table."""

import contextlib
import io
from unittest import mock

import numpy as np
from racing import RUNS, seconds

from capelin_lib._paths import PROJECT
from capelin_lib.page import Page
from capelin_lib.page.image import png
from capelin_lib.publish.project import Project


def slider(chapter):
    """Run a notebook as far as its slider, and return the function that draws it, with its values."""
    variables = {}
    with mock.patch.multiple(Page, figure=mock.DEFAULT, explore=mock.DEFAULT) as mocks:
        for cell in (cell for cell in chapter.notebook().cells if cell.cell_type == "code"):
            with contextlib.redirect_stdout(io.StringIO()):
                exec(cell.source, variables)
            if mocks["explore"].called:
                draw, values = mocks["explore"].call_args.args
                return draw, list(values)


if __name__ == "__main__":
    print("\n| Slider | Seconds a frame |\n|---|---|")
    for name in "dde_delay", "ode_crowding", "nutation_cycles", "maturation_markov", "mar_rpc", "life_cycle":
        draw, values = slider(Project(PROJECT).chapter(name))
        times = [
            np.median([seconds(lambda v=v, draw=draw: png(draw(v), dpi=110))[0] for v in values])
            for _ in range(RUNS)
        ]
        print(f"| `{name}` | {np.median(times):.2f} |", flush=True)
    print()
