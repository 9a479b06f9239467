"""A written finding through a real build, and the fold that holds what a reviewer reads."""

import re

from bs4 import BeautifulSoup

from capelin_lib._paths import PROJECT
from capelin_lib.publish.cli import main

WRITTEN = """
# %% [markdown]
# # Written

# %% tags=["parameters"]
size: int = 1

# %%
from types import SimpleNamespace
from capelin_lib import find_support
from capelin_lib.page import Page

find_support()
from support.showing import Showing

show = Showing(Page("first", origin="survey"), SimpleNamespace(origin="survey"))
show.in_brief(
    "The size is as printed.", claims="One.", reproduces="All.", stays_open="None.", holds=size == 1, values={}
)

# %% [markdown]
# ## For the reviewer
#
# ### A check
#
# Its details.
"""


def test_a_statement_that_has_become_false_fails_the_build_and_is_named(project, monkeypatch, capsys):
    strict = re.search(r'PYTHONWARNINGS="(.+)" make book', (PROJECT / ".ci/run").read_text())[1]
    monkeypatch.setenv("PYTHONWARNINGS", strict)
    (project / "notebooks/first.py").write_text(WRITTEN)
    assert main(["build"]) == 0
    assert "first,What reproduces,All." in (project / "book/_build/results/brief.csv").read_text()
    page = BeautifulSoup((project / "book/_build/html/first.html").read_text(encoding="utf-8"), "html.parser")
    fold = page.select_one("#for-the-reviewer > h2 + details:not([open])")
    assert "Its details." in fold.text and "The size is as printed." in page.text

    (project / "notebooks/first.py").write_text(WRITTEN.replace("int = 1", "int = 2"))
    assert main(["build"]) != 0
    assert "“The size is as printed.” does not hold" in capsys.readouterr().err
