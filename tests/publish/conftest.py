"""A small project of two chapters and a summary, built by the real command."""

import contextlib
import gc
import json
import re
import threading
import warnings
from pathlib import Path

import pytest

from capelin_lib.publish import sphinx
from capelin_lib.publish.cli import main

CHAPTER = """
# %% [markdown]
# # Chapter NAME

# %% [markdown] tags=["answer-here"]
# Placeholder.

# %%
from typing import Literal
from capelin_lib import data
from capelin_lib.page import Page

# %% tags=["parameters"]
size: int = 1
extra: str = ""
data_file: str = ""

# %% tags=["inputs"]
series = data.read_series(data_file) if data_file else None

# %% [markdown] tags=["needs-series"]
# ## The series

# %% [markdown]
# ## The work

# %%
page = Page("NAME", origin="survey")
exec(extra)
page.claims.number("size", "The size.", published=1, computed=size, tolerance=0, reason="a count", data="survey")
page.show_claims()

# %% tags=["answer"]
page.answer(f"The size is {size}.", values={"double": 2 * size})
"""
SUMMARY = """
# %% [markdown]
# # Summary

# %% tags=["parameters"]
results_folder: str = ""

# %%
print(open(results_folder + "/claims.csv").read())
"""
EXTENSIONS = json.dumps({"compiled_theme": str(Path(__file__).parent)})
SETTINGS = "templates_path: [], nb_render_markdown_format: myst"  # the theme would add to a shared default list
ONE_AT_A_TIME = threading.Lock()


@contextlib.contextmanager
def rendering_here(work, frame, said):
    """The real Sphinx, but in this process: nine tenths of a small book's rendering is importing it."""
    yield
    with (
        ONE_AT_A_TIME,
        contextlib.redirect_stdout(said),
        contextlib.redirect_stderr(said),
        contextlib.suppress(SystemExit),  # how Jupyter Book ends after it has logged a fault
        warnings.catch_warnings(action="ignore"),
    ):
        gc.collect()
        gc.freeze()  # an extension searches all the other objects, and would trip on what earlier tests have left
        sphinx._jupyter_book(str(work), frame)


@pytest.fixture(scope="session")
def compiled_theme(tmp_path_factory):
    return tmp_path_factory.mktemp("theme")


@pytest.fixture
def project(tmp_path, monkeypatch, compiled_theme, request):
    if not request.node.get_closest_marker("sphinx_apart"):
        monkeypatch.setattr(sphinx, "_rendering", rendering_here)
    monkeypatch.setenv("COMPILED_THEME", str(compiled_theme))
    root = tmp_path / "mitt prøve prosjekt"
    for name, text in {
        "notebooks/first.py": CHAPTER.replace("NAME", "first"),
        "notebooks/second.py": CHAPTER.replace("NAME", "second"),
        "notebooks/index.py": SUMMARY,
        "book/_toc.yml": "format: jb-book\nroot: index\nchapters:\n- file: first\n- file: second\n",
        "book/_config.yml": 'only_build_toc_files: true\nexecute: {execute_notebooks: "off"}\n'
        f"sphinx:\n  config: {{{SETTINGS}}}\n  local_extensions: {EXTENSIONS}\n",
    }.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    monkeypatch.chdir(root)
    return root


@pytest.fixture
def one_chapter(project):
    """Each notebook costs a kernel, so a test that can do without the second leaves it out of the book."""
    (project / "book/_toc.yml").write_text("format: jb-book\nroot: index\nchapters:\n- file: first\n")


@pytest.fixture
def ran(project, capsys):
    """Run the command, and return the notebooks that it executed."""

    def run(*arguments):
        assert main(list(arguments)) == 0, capsys.readouterr().err
        return set(re.findall(r"^(.+): done in", capsys.readouterr().err, re.M))

    return run
