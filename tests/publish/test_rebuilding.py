"""Doing no more than a change calls for, and never serving what is stale."""

import hashlib
import io
import json
import re
import sys

from capelin_lib.publish.cli import main
from capelin_lib.publish.progress import Progress

from .test_build import contents
from .test_sharing import edit


def test_an_edit_of_prose_runs_nothing_and_gives_what_a_fresh_build_would(ran, project, capsys):
    notebook, out = project / "notebooks/first.py", project / "book/_build"
    edit(notebook, ' tags=["needs-series"]', "")
    edit(project / "notebooks/index.py", "# # Summary", "# # Summary\n#\n# See [the work](first.py#the-work).")
    (project / "book/_config.yml").write_text(
        (project / "book/_config.yml").read_text().replace("myst}", "myst, myst_heading_anchors: 2}")
    )
    (project / "size.yaml").write_text("size: 3\n")
    arguments = "build", "-f", "size.yaml"
    ran(*arguments)
    for old, new in [("# ## The work\n", "# ## The work\n#\n# New words.\n"), ("Chapter first", "Another title")]:
        edit(notebook, old, new)
        assert ran(*arguments) == set()
    assert (
        "New words." in (out / "html/first.html").read_text()
        and "Another title" in (out / "html/second.html").read_text()
    )
    record = json.loads((out / "results/first/run.json").read_text())
    assert record["notebook"] == hashlib.sha256(notebook.read_text().encode()).hexdigest()

    edit(notebook, "New words.", "Newer words.")
    assert ran(*arguments) == set() and ran(*arguments, "--out", "fresh") == {"first", "second", "index"}
    kept, fresh = (  # Sphinx marks a stylesheet's address only if the file was there already
        {name: re.sub(rb"\?v=\w+", b"", text) for name, text in contents(folder).items()}
        for folder in (out, project / "fresh")
    )
    assert [name for name in fresh if kept[name] != fresh[name] and name.name != "searchindex.js"] == []

    edit(notebook, "## The work", "## The labour")  # which breaks a link on a page that has not changed
    assert main(list(arguments)) == 1 and "the-work" in capsys.readouterr().err


def test_a_tag_or_text_that_a_run_may_leave_out_is_not_mere_prose(ran, project):
    ran("run", "first")
    edit(project / "notebooks/first.py", "## The series", "## My series")
    assert ran("run", "first") == {"first"}


def test_a_forced_build_that_fails_leaves_nothing_to_be_taken_for_current(ran, project, capsys):
    edit(project / "notebooks/index.py", "print(open(", 'open("needed").close()\nprint(open(')
    (project / "needed").touch()
    ran("build")
    (project / "needed").unlink()
    assert main(["build", "--force"]) == 1 and "needed" in capsys.readouterr().err
    (project / "needed").touch()
    assert ran("build") == {"index"}


def test_the_chapter_that_says_it_is_slowest_starts_first(project, capsys):
    for name, seconds in ("first", 10), ("second", 9):
        edit(project / f"notebooks/{name}.py", "exec(extra)", f"# Takes about {seconds} s.\n1 / 0")
    assert main(["build", "-j", "1"]) == 1 and "first failed" in capsys.readouterr().err


def shown(monkeypatch, terminal):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    progress = Progress(2)
    for label, section in ("a", "One"), ("b", "Two"), ("a", "Three"):
        progress.at(label, section)
    progress.done("a", 3)
    before = stream.getvalue()
    progress.close()
    return before, stream.getvalue()


def test_a_terminal_gets_one_changing_line_and_a_log_gets_short_plain_ones(monkeypatch):
    assert shown(monkeypatch, False)[1] == "a: started\nb: started\na: done in 3 s\n"
    running, closed = shown(monkeypatch, True)
    assert [line.rpartition("\r")[2] for line in running.split("\n")] == ["a: done in 3 s", "[1/2] b: Two"]
    assert closed == f"{running}\r{' ' * 12}\r"
