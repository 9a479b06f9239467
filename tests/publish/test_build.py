import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest
from bs4 import BeautifulSoup

from capelin_lib._paths import PACKAGE, PROJECT
from capelin_lib.publish import execute
from capelin_lib.publish.cli import main

COMMAND = [sys.executable, "-c", "import sys; from capelin_lib.publish.cli import main; sys.exit(main())"]


def contents(folder):
    return {
        path.relative_to(folder): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and ".capelin" not in path.parts
    }


def test_a_book_reruns_only_what_changed_and_is_the_same_with_any_workers(ran, project):
    out = project / "book/_build"
    assert ran("build") == {"first", "second", "index"}
    assert pd.read_csv(out / "results/claims.csv").id.tolist() == ["first.size", "second.size"]
    page = (out / "html/first.html").read_text()
    assert page.index("The size is 1") < page.index('id="the-work"') and "Placeholder" not in page
    assert ran("build") == set()

    ran("build", "-j", "1", "--out", "alone")
    for folder in "results", "notebooks":
        assert contents(project / "alone" / folder) == contents(out / folder)

    notebook = project / "notebooks/second.py"
    notebook.write_text(notebook.read_text().replace("size: int = 1", "size: int = 5"))
    (out / "html/first.html").unlink()
    assert ran("build") == {"second", "index"}
    assert "differs" in (out / "html/index.html").read_text() and (out / "html/first.html").exists()


def test_changed_data_or_parameters_are_never_served_stale(ran, project):
    table, results = project / "my data.csv", project / "capelin-out/first/results/first"
    arguments = ["run", "first", "-p", "data_file", table.name]
    table.write_text("year,ssb\n1990,1\n")
    assert [ran(*arguments), ran(*arguments)] == [{"first"}, set()]
    before, times = json.loads((results / "run.json").read_text()), table.stat()
    table.write_text("year,ssb\n1990,2\n")
    os.utime(table, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert ran(*arguments) == {"first"}
    assert json.loads((results / "run.json").read_text())["inputs"][table.name] != before["inputs"][table.name]
    assert (
        ran("run", "first", "-p", "size", "4") == {"first"} and "double,8" in (results / "summary.csv").read_text()
    )
    assert "Left out: “The series”" in (project / "capelin-out/first/html/first.html").read_text()


def test_a_changed_library_is_never_served_stale(project):
    copy = project
    shutil.copytree(PACKAGE, copy / "capelin_lib")
    shutil.copytree(PROJECT / "data", copy / "data")
    source = copy / "capelin_lib/page/page.py"
    for word in "We recorded", "We noted":
        source.write_text(source.read_text().replace("We recorded", word))
        subprocess.run([*COMMAND, "run", "first"], env=os.environ | {"PYTHONPATH": str(copy)}, check=True)
        assert word in (project / "capelin-out/first/html/first.html").read_text()


def test_a_failure_names_its_chapter_and_cause_and_keeps_the_last_good_output(ran, project, capsys, monkeypatch):
    ran("run", "first")
    good = contents(project / "capelin-out")
    for code, cause in [
        ("1 / 0", "first failed under “The work”: ZeroDivisionError"),
        ("import sys; sys.exit(0)", "a cell called exit"),
        ("exit()", "a cell called exit"),
        ("import os; os._exit(1)", "the kernel died"),
        ("import time; time.sleep(99)", "more than 2 s"),
        ("page.say('{doc}`nowhere`')", "could not render"),
    ]:
        monkeypatch.setattr(execute, "CELL_TIMEOUT_SECONDS", 2 if "sleep" in code else 900)
        assert main(["run", "first", "-p", "extra", code]) == 1
        assert cause in (message := capsys.readouterr().err) and "Traceback" not in message
        assert contents(project / "capelin-out") == good


def test_an_exit_among_the_inputs_fails(project, capsys):
    notebook = project / "notebooks/first.py"
    notebook.write_text(notebook.read_text().replace("series = data", "import sys; sys.exit()\nseries = data"))
    assert main(["run", "first", "-p", "size", "2"]) == 1 and "a cell called exit" in capsys.readouterr().err


@pytest.mark.sphinx_apart
@pytest.mark.parametrize(
    ("dying", "cause"), [("ipykernel", "kernel did not start"), ("jupyter_book", "process died")]
)
def test_a_process_that_dies_at_its_start_is_named(project, capsys, monkeypatch, dying, cause):
    (project / f"{dying}.py").write_text("import os; os._exit(1)")
    monkeypatch.setenv("PYTHONPATH", str(project), prepend=os.pathsep)
    assert main(["run", "first"]) == 1 and cause in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["first", "-p", "sise", "2"], "Did you mean size? Valid parameters: size, extra, data_file."),
        (["first", "-p", "size", "big"], "size must be a whole number, not 'big'. Valid parameters: size"),
        (["third"], "Choose from: first, index, second"),
        (["first", "-p", "data_file", "absent.csv"], "no such file"),
        (["first", "-p", "data_file", "bad.csv"], "bad.csv, row 3, column 'ssb': -2 is negative"),
    ],
)
def test_bad_input_is_refused_before_any_kernel(project, capsys, monkeypatch, arguments, cause):
    (project / "bad.csv").write_text("year,ssb\n1990,1\n1991,-2\n")
    monkeypatch.setattr(execute.Kernels, "run", None)
    assert main(["run", *arguments]) == 1
    assert cause in capsys.readouterr().err and not (project / "capelin-out").exists()


@pytest.mark.sphinx_apart
@pytest.mark.parametrize(
    ("setting", "cause"),
    [("sphinx: nope", "sphinx must hold settings"), ("parse: {myst_enable_extensions: 3}", "parse/myst_enable")],
)
def test_a_faulty_setting_of_the_book_is_named(project, capsys, setting, cause):
    (project / "book/_config.yml").write_text(setting)
    assert main(["run", "first"]) == 1 and cause in capsys.readouterr().err


def test_a_warning_is_passed_on_and_does_not_stop_the_run(project, capsys):
    assert main(["run", "first", "-p", "extra", "import warnings; warnings.warn('take care')"]) == 0
    assert re.search("first: warning: .*take care", capsys.readouterr().err)


def test_a_list_runs_each_value_into_its_own_folder_with_one_table(ran, project):
    (project / "runs.yaml").write_text("first:\n  size: [1, 3]\n  extra: pass\n")
    assert len(ran("build", "-f", "runs.yaml", "--out", "many")) == 5  # the second chapter runs only once
    combined = pd.read_csv(project / "many/combined.csv").query("chapter == 'first'")
    assert combined[["run", "first.size", "value"]].to_numpy().tolist() == [
        ["first.size-1", 1, 2],
        ["first.size-3", 3, 6],
    ]
    assert "The size is 3" in (project / "many/first.size-3/html/first.html").read_text()
    compared = BeautifulSoup((project / "many/comparison.html").read_bytes(), "html.parser")
    assert "Every run also has extra = pass." in compared.text
    (moved,) = compared.select(".moved")
    assert "settings: reproduced.differs with first.size = 3: 3" in moved.text and len(compared.select("img")) == 1
    assert all((project / "many" / link["href"].partition("#")[0]).is_file() for link in compared.select("a"))


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_an_interrupted_run_leaves_no_result_and_no_process(project, stop):
    code = "[subprocess.Popen(['sleep', '300'], start_new_session=apart) for apart in (False, True)]\n"
    code += "open('new', 'w').write(str(os.getpid())); os.rename('new', 'pid'); time.sleep(300)"
    if sys.platform == "linux":  # on a desktop, process 1 does not adopt an orphan, which so never knows
        code = f"os.getppid = lambda: 2; {code}"
    (project / "notebooks/first.py").write_text(
        f'# %% tags=["parameters"]\n\n# %%\nimport os, subprocess, time\n{code}\n'
    )
    # A shell's background job ignores Ctrl-C, and would pass that on.
    start = [*COMMAND[:-1], "import signal; signal.signal(2, signal.default_int_handler);" + COMMAND[-1]]
    with subprocess.Popen([*start, "run", "first"], stderr=subprocess.PIPE, text=True) as command:
        while not Path("pid").exists():
            assert command.poll() is None
            time.sleep(0.1)
        kernel = psutil.Process(int(Path("pid").read_text()))
        family = [kernel, *kernel.children()]
        command.send_signal(getattr(signal, stop))
        assert "Traceback" not in command.communicate(timeout=60)[1] and command.returncode
    assert len(family) == 3
    assert {process.status() for process in psutil.wait_procs(family, timeout=30)[1]} <= {psutil.STATUS_ZOMBIE}
    assert contents(project / "capelin-out") == {}


def test_init_copies_the_book_and_keeps_a_readers_edits(tmp_path):
    assert main(["init", str(tmp_path)]) == 0
    (tmp_path / "notebooks/dde_delay.py").write_text("mine")
    (tmp_path / "book/glossary.md").unlink()
    assert main(["init", str(tmp_path)]) == 0
    assert (tmp_path / "notebooks/dde_delay.py").read_text() == "mine" and (tmp_path / "book/glossary.md").exists()
    assert (tmp_path / "notebooks/support/dde_delay/claims.py").exists()
    assert not (tmp_path / "book/_build").exists()
