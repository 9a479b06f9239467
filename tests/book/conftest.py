import shutil
from pathlib import Path

import pytest

BUILD = Path(__file__).parents[2] / "book" / "_build"


@pytest.fixture(scope="session")
def build():
    assert (BUILD / "html/index.html").exists(), "Run `make book DATA=survey` first."
    return BUILD


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    assert chromium, "Install Chromium, and put it on the PATH."
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=quiet)
