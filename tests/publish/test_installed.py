"""The package as a reader installs it: in a fresh environment, away from the checkout."""

import os
import subprocess
import sys

import pytest
from uv import find_uv_bin

from capelin_lib._paths import PROJECT

pytestmark = pytest.mark.wheel


def uv(*arguments):
    subprocess.run([find_uv_bin(), "--quiet", *map(str, arguments)], check=True)


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14"])
@pytest.mark.parametrize(
    "system", ["x86_64-manylinux_2_28", "aarch64-manylinux_2_28", "windows", "aarch64-apple-darwin"]
)
def test_every_pin_has_a_wheel(python, system, tmp_path, monkeypatch):
    monkeypatch.setenv("MACOSX_DEPLOYMENT_TARGET", "14.0")
    target = [
        "--python",
        sys.executable,
        "--python-version",
        python,
        "--python-platform",
        system,
        "--target",
        tmp_path,
    ]
    uv("pip", "install", "--dry-run", "--only-binary", ":all:", *target, "-r", PROJECT / "requirements.txt")


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_build_run_and_init_work_and_write_nothing_into_the_package(route, simulated, tmp_path):
    venv, work = tmp_path / "miljø å", tmp_path / "my café"
    if route == "wheel":
        uv("build", PROJECT, "--out-dir", tmp_path / "dist")  # by way of the source archive
        (package,) = (tmp_path / "dist").glob("*.whl")
    else:
        package = f"capelin-lib @ git+{PROJECT.as_uri()}"  # what is committed
    uv("venv", "--python", sys.executable, venv)
    uv(
        "pip",
        "install",
        "--python",
        venv,
        "--compile-bytecode",
        "--constraint",
        PROJECT / "requirements.txt",
        package,
    )
    (installed,) = venv.glob("lib/*/site-packages/capelin_lib")
    assert (venv / "share/jupyter/lab/settings/overrides.d/capelin.json").is_file()
    before = {path: path.stat().st_mtime_ns for path in installed.rglob("*")}
    work.mkdir()
    simulated.total_biomass.to_excel(work / "sild å.xlsx")

    def capelin(*arguments, cwd=work):
        environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")}
        subprocess.run([venv / "bin/capelin", *arguments], cwd=cwd, env=environment, check=True)

    capelin("run", "dde_delay", "-p", "data_file", "sild å.xlsx", "-p", "starts", "20")
    assert (work / "capelin-out/dde_delay/results/dde_delay/rates.csv").exists()
    capelin("build", "--data", "simulated", "--out", "bok å")
    assert "Simulated data" in (work / "bok å/html/index.html").read_text(encoding="utf-8")
    capelin("init", "copy")
    notebook = work / "copy/notebooks/survey_data.py"
    notebook.write_text(notebook.read_text().replace("# # The stock and the data", "# # My own title"))
    capelin("run", "survey_data", "--data", "simulated", cwd=work / "copy")
    assert "My own title" in (work / "copy/capelin-out/survey_data/html/survey_data.html").read_text(
        encoding="utf-8"
    )
    assert {path: path.stat().st_mtime_ns for path in installed.rglob("*")} == before
    assert list((tmp_path / "cache").rglob("*.nbi"))  # the compiled solver is kept for next time
