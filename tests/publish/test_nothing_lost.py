"""A reader's files and real results, through the real command."""

import shutil

import pandas as pd
import papermill
import pytest

from capelin_lib import InputError
from capelin_lib.data import sources
from capelin_lib.page import Page
from capelin_lib.publish import cells, execute, pdf
from capelin_lib.publish.cli import main
from capelin_lib.publish.project import Project

from .test_build import contents
from .test_sharing import edit


def test_output_in_a_copy_of_the_book_never_costs_it_a_source(ran, project, tmp_path, monkeypatch):
    (project / "notebooks/support/first").mkdir(parents=True)
    (project / "notebooks/support/first/claims.py").write_text("A = 1\n")
    course = shutil.copytree(project, tmp_path / "course")
    sources = contents(course).items()
    ran("run", "first", "--out", str(course))
    monkeypatch.chdir(course)
    ran("run", "first", "--out", ".", "-p", "size", "2")
    assert sources <= contents(course).items()


@pytest.mark.parametrize("out", ["notebooks", "book", "book/week1"])
def test_the_sources_own_folders_are_refused(project, capsys, out):
    (project / "book/week1").mkdir()
    (project / "book/week1/notes.md").touch()
    before = contents(project)
    assert main(["run", "first", "--out", out]) == 1 and "book's sources" in capsys.readouterr().err
    assert contents(project) == before


def test_a_rerun_keeps_edits_and_says_where(ran, project, capsys):
    out, names = project / "capelin-out/first", ["notebooks/first.ipynb", "results/first/summary.csv"]
    ran("run", "first")
    ours = contents(out)
    for name in names:
        (out / name).write_text("mine")
    assert main(["run", "first"]) == 0 and ours.items() <= contents(out).items()
    said = capsys.readouterr().err
    assert all(
        str(out / "kept-1" / name) in said and (out / "kept-1" / name).read_text() == "mine" for name in names
    )


@pytest.mark.parametrize(("command", "mine"), [("build", "notebooks/first.ipynb"), ("pdf", "book.pdf")])
def test_a_file_that_we_never_wrote_is_refused_before_anything_runs(project, capsys, monkeypatch, command, mine):
    (project / "out/notebooks").mkdir(parents=True)
    (project / "out" / mine).write_text("mine")
    monkeypatch.setattr(execute.Kernels, "run", None)
    monkeypatch.setattr(pdf, "browser", lambda: "")
    assert main([command, "--out", "out"]) == 1 and "did not write" in capsys.readouterr().err
    assert list(contents(project / "out").values()) == [b"mine"]


@pytest.fixture
def on_data(project):
    edit(project / "notebooks/first.py", 'extra: str = ""', 'extra: str = ""\ndata_mode: str = "auto"')
    edit(project / "notebooks/first.py", 'origin="survey"', "origin=data_mode")


def test_an_outage_never_replaces_results_from_the_survey(ran, project, on_data, capsys, monkeypatch, tmp_path):
    with monkeypatch.context() as online:
        online.setattr(sources, "fetch", lambda: tmp_path)
        ran("run", "first")
    real = contents(project / "capelin-out")
    monkeypatch.delenv("CAPELIN_DATA", raising=False)
    monkeypatch.setenv("CAPELIN_CACHE", str(tmp_path / "empty"))
    assert main(["run", "first"]) == 1 and "holds results from it" in capsys.readouterr().err
    assert contents(project / "capelin-out") == real
    assert ran("run", "first", "--out", "elsewhere") == {"first"}


def test_each_answer_and_summary_of_a_simulated_stock_says_so(ran, project, on_data):
    (project / "two.yaml").write_text("size: [1, 2]")
    ran("run", "first", "-f", "two.yaml", "--data", "simulated", "--out", "out")
    for name in "answers.csv", "claims.csv", "first/answer.md", "first/summary.csv":
        assert "simulated" in (project / "out/size-1/results" / name).read_text(), name
    assert pd.read_csv(project / "out/combined.csv").data.tolist() == ["simulated"] * 2


def test_a_notebook_alone_does_not_put_simulated_results_over_real_ones(tmp_path, monkeypatch):
    monkeypatch.setenv("CAPELIN_RESULTS", str(tmp_path))
    for origin in "simulated", "simulated", "survey":
        Page("first", origin=origin).answer("An answer.")
    with pytest.raises(InputError, match="holds real results"):
        Page("first", origin="simulated")


def test_a_misspelt_parameter_stops_plain_papermill(project):
    notebook = Project.find().chapter("first").notebook()
    notebook.metadata.kernelspec = cells.KERNEL
    papermill.execute_notebook(notebook, None, {"size": 2, "extra": "a = 1\nb = 2"}, progress_bar=False)
    with pytest.raises(papermill.PapermillExecutionError, match="no parameter 'sise'. Did you mean size?"):
        papermill.execute_notebook(notebook, None, {"sise": 2}, progress_bar=False)
