"""Doing no more than a change calls for, and never serving what is stale."""

import hashlib
import io
import json
import re
import sys

import pytest

from capelin_lib.publish import beside
from capelin_lib.publish.cli import main
from capelin_lib.publish.execute import Kernels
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


@pytest.mark.usefixtures("one_chapter")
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


READS = {
    "side/read.txt": "print(open('side/read.txt').read())",
    "side/absent.txt": "try: print(open('side/absent.txt').read())\nexcept OSError: pass",
    "side/sought.txt": "import os; os.path.exists('side/sought.txt') and print(open('side/sought.txt').read())",
    "listed/new.txt": "import glob; print([open(name).read() for name in glob.glob('listed/n*')])",
    "code/mine.py": "import sys; sys.path.append('code'); import mine; print(mine.__doc__)",
}


def test_what_a_cell_reads_is_an_input_though_no_parameter_names_it(ran, project):
    beside.write(dict.fromkeys(["side/read.txt", "listed/old.txt", "code/mine.py"], b"'before'"), project)
    arguments = "run", "first", "-p", "extra", "\n".join(READS.values())
    assert [ran(*arguments), ran(*arguments)] == [{"first"}, set()]
    for changes, file in enumerate(READS):
        (project / file).write_text(f"'changed ' 'since{changes}'")
        assert ran(*arguments) == {"first"}, file
        assert f"since{changes}" in (project / "capelin-out/first/html/first.html").read_text(encoding="utf-8")


@pytest.mark.usefixtures("one_chapter")
def test_a_file_that_a_cell_writes_is_no_input_and_the_summary_follows_a_chapter_that_reruns(ran, project):
    (project / "size.txt").write_text("1")
    code = "import random; open('own', 'w').write(str(random.random())); open('own').read()"
    edit(project / "notebooks/first.py", "exec(extra)", f"{code}\nsize = int(open('size.txt').read())")
    ran("build")
    (project / "own").unlink()
    assert ran("build") == set()
    (project / "size.txt").write_text("2")
    assert ran("build") == {"first", "index"} and "differs" in (project / "book/_build/html/index.html").read_text()


def test_a_file_that_is_saved_during_a_run_counts_as_it_was_read(ran, project, monkeypatch):
    def saving_first(*arguments):
        table.write_text("year,ssb\n1990,2\n")
        return run(*arguments)

    table, run, results = project / "t.csv", Kernels.run, project / "capelin-out/first/results/first"
    arguments = "run", "first", "-p", "data_file", "t.csv", "-p", "extra", "size = int(series.iloc[0])"
    table.write_text("year,ssb\n1990,1\n")
    with monkeypatch.context() as patch:
        patch.setattr(Kernels, "run", saving_first)
        ran(*arguments)
    inputs = json.loads((results / "run.json").read_text())["inputs"]
    assert inputs == {"t.csv": hashlib.sha256(table.read_bytes()).hexdigest()}
    table.write_text("year,ssb\n1990,1\n")
    assert ran(*arguments) == {"first"} and "The size is 1" in (results / "answer.md").read_text()


def test_the_compilers_first_use_of_its_cache_is_no_change(ran, project, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(project / "compiled"))
    edit = "import os; os.path.exists('compiled') or os.mkdir('compiled')"
    assert ran("run", "first", "-p", "extra", edit) and not ran("run", "first", "-p", "extra", edit)


def test_a_linked_folder_is_watched(ran, project, tmp_path):
    (tmp_path / "common").mkdir()
    (tmp_path / "common/circle").symlink_to(tmp_path / "common")
    (project / "notebooks/common").symlink_to(tmp_path / "common")
    for size in 2, 3:
        (tmp_path / "common/sizes.py").write_text(f"size = {size}")
        ran("run", "first", "-p", "extra", "from common.sizes import size")
        assert f"is {size}" in (project / "capelin-out/first/results/first/answer.md").read_text()


def test_a_notebook_that_calls_another_program_always_runs(ran, project):
    edit(project / "notebooks/first.py", "exec(extra)", "!echo anything")
    assert ran("run", "first") == ran("run", "first") == {"first"}
