"""A chapter in a real JupyterLab, on a reader's own file, as a student works in it."""

import os
import secrets
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

from capelin_lib.publish import copies

pytestmark = pytest.mark.book


RUN = """async ([tag, source, [old, changed]]) => {
  const notebook = jupyterapp.shell.currentWidget.content;
  const place = notebook.widgets.findIndex(({model}) =>
    tag ? model.getMetadata("tags")?.includes(tag) : model.type == "code" && !model.sharedModel.getSource());
  const text = notebook.widgets[place].model.sharedModel;
  text.setSource((source || text.getSource()).replace(old, changed));
  notebook.deselectAll();
  notebook.activeCellIndex = place;
  await jupyterapp.commands.execute("notebook:run-cell");
}"""


def run(page, tag, source="", change=("", "")):
    """Edit and run the cell with this tag, or else the first empty one, and return its output."""
    page.evaluate(RUN, [tag, source, change])
    return page.locator(".jp-Cell.jp-mod-active .jp-OutputArea")


def test_a_chapter_opens_as_a_notebook_runs_and_has_a_live_slider(browser, simulated, tmp_path):
    copies.editable(tmp_path)
    simulated.total_biomass.to_csv(tmp_path / "notebooks/stock.csv")
    notebook = tmp_path / "notebooks/nutation_cycles.py"
    notebook.write_text(notebook.read_text().replace('data_file: str = ""', 'data_file: str = "stock.csv"'))
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port, token = probe.getsockname()[1], secrets.token_hex()
    options = [
        "--no-browser",
        "--ip=127.0.0.1",
        f"--port={port}",
        "--ServerApp.port_retries=0",
        "--expose-app-in-browser",
    ]
    options += [
        "--LabApp.extension_manager=readonly",
        "--LabApp.news_url=None",
        *["--allow-root"] * (os.geteuid() == 0),
    ]
    private = {name: str(tmp_path / name) for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")}
    environment = os.environ | private | {"JUPYTER_TOKEN": token}
    server = subprocess.Popen(
        [Path(sys.executable).with_name("capelin"), "lab", *options], cwd=tmp_path, env=environment
    )
    try:
        while not list((tmp_path / "JUPYTER_RUNTIME_DIR").glob("jpserver-*.json")):
            assert server.poll() is None
            time.sleep(0.2)
        time.sleep(2)
        page = browser.new_page(viewport={"width": 1200, "height": 30_000})  # Lab draws only the cells in view
        page.set_default_timeout(240_000)
        page.goto(f"http://127.0.0.1:{port}/lab/tree/{notebook.name}?token={token}")
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
        )
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")
        outputs = page.locator(".jp-OutputArea")
        expect(outputs.get_by_text("Your own data.")).to_have_count(2, timeout=240_000)  # first, and in the answer
        assert outputs.get_by_text("Left out: this step").count() > 1
        assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0

        frame = page.locator(".widget-html img")
        before = frame.get_attribute("src")
        page.locator(".noUi-handle").press("ArrowRight")
        expect(frame).not_to_have_attribute("src", before, timeout=60_000)

        solution = page.locator(".jp-OutputArea:has(.solution)").first
        expect(solution.get_by_text("In simulated noise")).to_be_hidden()
        solution.locator("summary").click()
        expect(solution.get_by_text("In simulated noise")).to_be_visible()

        again = run(page, "", "list(page.figures.values())[0]")
        expect(again.locator("img")).to_have_count(1)

        stale = outputs.get_by_text("Results are out of date.")
        assert stale.count() == 0
        run(page, "parameters", change=("seed: int = 0", "seed: int = 1"))
        expect(run(page, "answer")).to_contain_text("You have changed seed since the inputs were read")
        run(page, "inputs")
        expect(run(page, "answer")).to_contain_text("mixes old and new")
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")
        expect(stale).to_have_count(0)
    finally:
        server.terminate()
        server.wait(60)
