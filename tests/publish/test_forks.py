"""A forked process must be as good as a new one."""

import json
import os
import signal
import subprocess
import sys

import pytest

from capelin_lib.publish import forks

REPORT = """
import json, os, random, numpy
print(json.dumps([os.getcwd(), os.environ.get("MINE"), numpy.random.rand(), random.random()]), flush=True)
1 / 0
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_each_has_its_own_folder_variables_random_numbers_and_log(tmp_path, monkeypatch):
    reports = []
    for name, variables in ("a", {"MINE": "å"}), ("b", {}):
        (tmp_path / name).mkdir()
        monkeypatch.chdir(tmp_path / name)
        (log := tmp_path / name / "log").touch()
        forks.fork(REPORT, os.environ | variables, str(log)).wait()
        first, *_, last = log.read_text().splitlines()
        reports.append(json.loads(first))
        assert reports[-1][:2] == [str(tmp_path / name), variables.get("MINE")] and "ZeroDivisionError" in last
    assert len({number for report in reports for number in report[2:]}) == 4


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_a_process_can_be_stopped_whoever_its_parent_is_and_counts_as_ended_before_it_is_reaped():
    with subprocess.Popen(["sleep", "60"]) as process:
        forked = forks.Forked(process.pid)
        assert forked.poll() is None
        forked.kill()
        forked.wait()
    assert process.returncode == -signal.SIGKILL


def test_a_run_is_the_same_where_nothing_can_be_forked(ran, project, monkeypatch):
    arguments = "run", "first", "-p", "extra", "import pandas; print(pandas.DataFrame([range(30)]))"
    ran(*arguments, "--out", "forked")
    monkeypatch.setattr(forks, "prepare", lambda: None)
    ran(*arguments, "--out", "afresh")
    for name in "html/first.html", "notebooks/first.ipynb":
        assert (project / "forked" / name).read_bytes() == (project / "afresh" / name).read_bytes()


def test_a_module_of_the_readers_is_found_though_a_fork_has_one_of_that_name(ran, project):
    (project / "notebooks/numba.py").write_text("MINE = 6")
    cells = '# %% [markdown]\n# # Bare\n\n# %% tags=["parameters"]\n\n# %%\nimport numba\nprint(numba.MINE * 7)'
    (project / "notebooks/bare.py").write_text(cells)
    ran("run", "bare")
    assert '"42\\n"' in (project / "capelin-out/bare/notebooks/bare.ipynb").read_text()
