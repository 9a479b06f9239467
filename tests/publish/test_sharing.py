"""A teacher's copy, and what a built site offers."""

import errno
import zipfile
from urllib.parse import unquote

import nbformat
import papermill
import pytest
from bs4 import BeautifulSoup

from capelin_lib.publish import build, magics
from capelin_lib.publish.cli import main

SHOWN = """
import pandas as pd
from capelin_lib import plots
import helper
def draw(value):
    figure, axes = plots.panels()
    axes.plot([0, value])
    return figure
page.table(pd.DataFrame({"a": [helper.A, 2.5]}), "A table.", name="small", fold=True)
page.figure(draw(1), "Named.", alt="A line.", name="line")
page.figure(draw(2), "Unnamed.", alt="A line.")
page.explore(draw, [3, 4], start=1, label="Slope", caption="A slider.", alt="A line.")
"""


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_page_offers_every_table_and_figure_and_a_notebook_that_runs(ran, project, tmp_path):
    (project / "notebooks/helper.py").write_text("A = 1.25\n")
    (project / "notebooks/secret.csv").write_text("year,ssb\n1990,1\n")
    edit(project / "notebooks/first.py", "exec(extra)", SHOWN)
    ran("run", "first", "-p", "size", "7")
    site = project / "capelin-out/first/html"
    page = BeautifulSoup((site / "first.html").read_text(encoding="utf-8"), "html.parser")
    links = [site / unquote(link["href"]) for link in page.select("figure a.download")]
    assert links[0].read_text() == "a\n1.25\n2.5\n" and links[1].name == "line.png"
    assert links[1:] == [site / image["src"] for image in page.select("figure img:not([hidden])")]
    assert all(link.read_bytes().startswith(b"\x89PNG") for link in links[1:]) and (site / ".nojekyll").exists()

    notebook, bundle, claims = (site / link["href"] for link in page.select(".downloads a"))
    assert "first.size" in claims.read_text()
    zipfile.ZipFile(bundle).extractall(tmp_path / "away")
    away = tmp_path / "away/notebooks"
    assert {path.name for path in away.iterdir()} == {"first.ipynb", "helper.py"}
    assert (away / "first.ipynb").read_bytes() == notebook.read_bytes()
    done = papermill.execute_notebook(away / "first.ipynb", None, cwd=away, progress_bar=False)
    assert "The size is 7" in nbformat.writes(done)


def test_pages_and_whole_parts_can_be_dropped_though_others_link_to_them(ran, project):
    (project / "book/notes.md").write_text(
        "# Notes\n\nSee [one](first.ipynb#the-work), [two](second.ipynb) and [more](more.md).\n"
    )
    (project / "book/more.md").write_text("# More\n")
    parts = "- caption: Gone\n  chapters:\n  # - file: first\n"
    parts += "- caption: Kept\n  chapters:\n  - file: second\n  - file: notes\n"
    (project / "book/_toc.yml").write_text(f"format: jb-book\nroot: index\nparts:\n{parts}")
    assert ran("build") == {"second", "index"}
    text = BeautifulSoup(
        (project / "book/_build/html/notes.html").read_text(encoding="utf-8"), "html.parser"
    ).article.p
    assert text.text == "See one, two and more." and [link["href"] for link in text("a")] == ["second.html"]


@pytest.mark.parametrize("magic", ["%precision 3", "here = %pwd", "%time seen = size\nseen + 1"])
def test_a_magic_may_stand_in_the_inputs_cell(ran, project, magic):
    edit(project / "notebooks/first.py", "series = data", f"{magic}\nseries = data")
    assert ran("run", "first", "-p", "size", "2") == {"first"}


def test_plain_python_is_not_mistaken_for_a_magic():
    source = "a = (7\n  % 2)\n"
    assert magics.as_python(source) == source and magics.as_python("if a:\n  !ls\n%x") == "if a:\n  pass\n"


def test_a_changed_results_folder_is_seen_and_force_sees_anything_else(ran, project, capsys):
    (project / "mine").mkdir()
    arguments = "run", "index", "-p", "results_folder", "mine"
    for text in "before", "after":
        (project / "mine/claims.csv").write_text(text)
        assert ran(*arguments) == {"index"}
        assert text in (project / "capelin-out/index/html/index.html").read_text(encoding="utf-8")
    assert main(list(arguments)) == 0 and "--force" in capsys.readouterr().err
    assert ran(*arguments, "--force") == {"index"}


@pytest.mark.parametrize("where", ["cell", "render"])
def test_a_full_disk_gives_one_message(project, capsys, monkeypatch, where):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(build, "render", full)
    code = f"raise OSError({errno.ENOSPC}, 'No space left on device')" if where == "cell" else ""
    assert main(["run", "first", "-p", "extra", code]) == 1
    assert capsys.readouterr().err.splitlines()[-1].startswith("capelin: The disk that holds")
