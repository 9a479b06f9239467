"""A teacher's copy, and what a built site offers."""

import errno
import zipfile
from importlib.metadata import version
from urllib.parse import unquote

import nbformat
import papermill
import pytest
from bs4 import BeautifulSoup

from capelin_lib.publish import build, downloads, magics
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
    saved = site / unquote(page.select_one("figure a.download")["href"])
    assert saved.read_bytes() == b"\xef\xbb\xbfa\n1.25\n2.5\n" and (site / ".nojekyll").exists()
    assert [image["data-file"] for image in page.select("figure img")] == ["line", "first", "first_3", "first_4"]
    assert [button.text for button in page.select("figure button")] == ["PNG", "SVG"] * 3

    bundle, claims = (site / link["href"] for link in page.select(".downloads a"))
    assert "first.size" in claims.read_text()
    zipfile.ZipFile(bundle).extractall(tmp_path / "away")
    away = tmp_path / "away/first"
    assert {path.name for path in away.iterdir()} == {"first.ipynb", "helper.py"}
    done = papermill.execute_notebook(away / "first.ipynb", None, cwd=away, progress_bar=False)
    assert "The size is 7" in nbformat.writes(done)


@pytest.mark.usefixtures("one_chapter")
def test_pages_and_downloads_do_not_depend_on_how_papermill_lays_out_its_cell(ran, project, monkeypatch):
    def wrapped(_, parameters, comment=""):  # as it does when black is installed
        return "".join(f"{name} = (\n    {value!r}\n)\n" for name, value in parameters.items())

    monkeypatch.setattr(papermill.translators.PythonTranslator, "codify", classmethod(wrapped))
    (project / "given.yaml").write_text("extra: 'said = \"å\\n\"'")
    ran("build", "-f", "given.yaml")
    site = project / "book/_build/html"
    page = (site / "index.html").read_text(encoding="utf-8")
    assert "scratch" not in page and f"Version {version('capelin-lib')}" in page
    bundle, variables = zipfile.ZipFile(site / "downloads/notebooks.zip"), {}
    for name in "index", "first":
        cells = nbformat.reads(bundle.read(f"notebooks/{name}.ipynb").decode(), 4).cells
        exec(
            next(cell.source for cell in cells if "injected-parameters" in cell.metadata.get("tags", [])), variables
        )
    assert variables["extra"] == 'said = "å\\n"' and "results_folder" not in variables


@pytest.mark.usefixtures("one_chapter")
def test_a_page_links_to_binder_only_where_the_repository_is_known(ran, project, monkeypatch):
    def links():
        ran("build")
        page = BeautifulSoup((project / "book/_build/html/first.html").read_text(encoding="utf-8"), "html.parser")
        return [link["href"] for link in page.select(".downloads a:not([download])")]

    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)
    assert links() == []
    monkeypatch.setenv("GITHUB_REPOSITORY", "someone/book")
    monkeypatch.setenv("GITHUB_SHA", "abc123")
    assert links() == ["https://mybinder.org/v2/gh/someone/book/abc123?urlpath=lab/tree/notebooks/first.py"]
    named = {"repository": {"url": "https://github.com/a/b.git", "branch": "course/2027"}}
    assert downloads.binder(named).startswith("https://mybinder.org/v2/gh/a/b/course%2F2027?")


EXERCISE = """
# %% [markdown]
# **1.** What is twice the size?

# %%

# %% tags=["solution"]
print("folded", 2 * size)

# %% tags=["answer-key"]
print("kept apart")

# %% tags=["answer"]"""


@pytest.mark.usefixtures("one_chapter")
def test_a_key_is_never_published_and_a_students_copy_has_no_solutions(ran, project, tmp_path, monkeypatch, capsys):
    edit(project / "notebooks/first.py", '\n# %% tags=["answer"]', EXERCISE)
    ran("run", "first", "--out", "notebooks/tried")
    out = project / "notebooks/tried"
    offered = zipfile.ZipFile(out / "html/downloads/first/first.zip").read("first/first.ipynb").decode()
    for text in (
        offered,
        *((out / name).read_text("utf-8") for name in ("html/first.html", "notebooks/first.ipynb")),
    ):
        assert "folded" in text and "kept apart" not in text

    assert main(["init", ".", "--student"]) == 1 and "solutions, in notebooks/first.py" in capsys.readouterr().err
    ran("init", str(tmp_path / "class"), "--student")
    monkeypatch.chdir(tmp_path / "class")
    assert "twice the size?\n\n# %%\n\n# %% tags" in (tmp_path / "class/notebooks/first.py").read_text()
    assert ran("build") == {"first", "index"}
    texts = [
        path.read_bytes() for path in (tmp_path / "class").rglob("*") if "first" in path.name and path.is_file()
    ]
    assert not any(b"folded" in text or b"kept apart" in text for text in texts)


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


def test_a_link_to_a_claim_leads_to_its_row_and_a_table_can_be_offered_unshown(ran, project):
    more = """page.say("See [the *size*](first.py#first.size).")
page.offer(page.claims.table(), "Every claim.", name="all_claims")

# %% [markdown]
# Or [here](first.py#first.size).

# %% tags=["answer"]"""
    edit(project / "notebooks/second.py", '# %% tags=["answer"]', more)
    ran("build")
    site = project / "book/_build/html"
    first, second = (BeautifulSoup((site / f"{n}.html").read_bytes(), "html.parser") for n in ("first", "second"))
    links = second.select('a[href="first.html#first.size"]')
    assert [link.text for link in links] == ["the size", "here"] and first.find("li", id="first.size")
    assert "second.size" in (site / second.select_one(".offer a")["href"]).read_text("utf-8")
    offered = zipfile.ZipFile(site / "downloads/notebooks.zip").read("notebooks/second.ipynb")
    assert b"[here](first.ipynb#For-the-reviewer)" in offered


@pytest.mark.parametrize("magic", ["%precision 3", "here = %pwd", "%time seen = size\nseen + 1"])
def test_a_magic_may_stand_in_the_inputs_cell(ran, project, magic):
    edit(project / "notebooks/first.py", "series = data", f"{magic}\nseries = data")
    assert ran("run", "first", "-p", "size", "2") == {"first"}


def test_plain_python_is_not_mistaken_for_a_magic():
    source = "a = (7\n  % 2)\n"
    assert magics.as_python(source) == source and magics.as_python("if a:\n  !ls\n%x") == "if a:\n  pass\n"


def test_a_changed_results_folder_is_seen_and_force_runs_what_has_not_changed(ran, project):
    (project / "mine").mkdir()
    arguments = "run", "index", "-p", "results_folder", "mine"
    for text in "before", "after":
        (project / "mine/claims.csv").write_text(text)
        assert ran(*arguments) == {"index"}
        assert text in (project / "capelin-out/index/html/index.html").read_text(encoding="utf-8")
    assert ran(*arguments) == set()
    assert ran(*arguments, "--force") == {"index"}


@pytest.mark.parametrize("where", ["cell", "render"])
def test_a_full_disk_gives_one_message(project, capsys, monkeypatch, where):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(build, "render", full)
    code = f"raise OSError({errno.ENOSPC}, 'No space left on device')" if where == "cell" else ""
    assert main(["run", "first", "-p", "extra", code]) == 1
    assert capsys.readouterr().err.splitlines()[-1].startswith("capelin: The disk that holds")
