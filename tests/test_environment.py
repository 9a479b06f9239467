"""The script behind `make setup`, with real environments but no packages."""

import importlib.util
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture
def script(tmp_path, monkeypatch):
    for name in ".ci/environment.py", "requirements.txt", "pyproject.toml", "notebooks/.lab-settings.json":
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copyfile(ROOT / name, tmp_path / name)
    spec = importlib.util.spec_from_file_location("environment", tmp_path / ".ci/environment.py")
    script = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(script)

    def install():
        script.installs += 1
        shutil.copy(script.PYTHON, script.PYTHON.with_stem("capelin"))
        return script.succeeds

    call = script.subprocess.call
    monkeypatch.setattr(script.subprocess, "call", lambda command: call([*command, "--without-pip"]))
    monkeypatch.setattr(sys, "argv", ["environment.py"])
    script.install, script.installs, script.succeeds = install, 0, True
    script.main()
    (script.VENV / "mine").touch()
    return script


def test_a_sound_environment_is_left_alone_and_new_pins_go_into_it(script):
    script.main()
    assert script.installs == 1
    (script.ROOT / "requirements.txt").write_text("other")
    script.main()
    assert script.installs == 2 and (script.VENV / "mine").exists()


@pytest.mark.parametrize("damage", ["no python", "interrupted", "moved", "another python"])
def test_a_broken_environment_is_made_afresh(script, damage):
    if damage == "no python":
        script.PYTHON.unlink()
    elif damage == "interrupted":
        script.succeeds = False
        (script.ROOT / "requirements.txt").write_text("other")
        with pytest.raises(SystemExit, match="could not be installed"):
            script.main()
        script.succeeds = True
    elif damage == "moved":
        script.STAMP.write_text(script.STAMP.read_text().replace(str(script.ROOT), "elsewhere"))
    else:
        script.identity = str
        sys.argv.append("--this-python")
    script.main()
    assert script.PYTHON.exists() and script.STAMP.exists() and not (script.VENV / "mine").exists()
