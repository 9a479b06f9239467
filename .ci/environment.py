"""Set up .venv with the pinned packages, and make it afresh if it is broken. Any Python 3 can start this."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = VENV / ".ready"
IDENTITY = "import os, sys; print(sys.version_info[:2], os.path.realpath(sys.base_prefix))"


def identity(python: object) -> str:
    """Which Python this is, or nothing if it does not run."""
    try:
        return subprocess.check_output([str(python), "-c", IDENTITY], stderr=subprocess.DEVNULL).decode()
    except (OSError, subprocess.CalledProcessError):
        return ""


def install() -> bool:
    uv = re.findall(r"(?m)^uv==\S+", (ROOT / "requirements.txt").read_text())
    pip = [str(PYTHON), "-m", "uv", "pip", "install", "--quiet", "--python", str(PYTHON)]
    steps = [
        [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *uv],
        [*pip, "--compile-bytecode", "--require-hashes", "-r", "requirements.txt"],
        [*pip, "--no-deps", "--reinstall", "--editable", "."],
    ]
    return all(subprocess.call(step, cwd=str(ROOT)) == 0 for step in steps)


def main() -> None:
    """With --this-python, an environment that another Python made is replaced too."""
    sources = ["requirements.txt", "pyproject.toml", "notebooks/.lab-settings.json"]
    wanted = hashlib.sha256(b"".join((ROOT / name).read_bytes() for name in sources)).hexdigest()
    found, stamp = identity(PYTHON), STAMP.read_text(encoding="utf-8").splitlines() if STAMP.is_file() else []
    sound = bool(found) and stamp[:1] == [str(VENV)] and bool(shutil.which("capelin", path=str(PYTHON.parent)))
    if sound and "--this-python" in sys.argv:
        sound = found == identity(sys.executable)
    if sound and stamp[1:] == [wanted]:
        return
    print("Setting up .venv", flush=True)
    if not sound:
        if sys.version_info < (3, 11):  # noqa: UP036
            sys.exit("Python 3.11 or later is needed. With make, name it as in: make PYTHON=python3.12")
        base = getattr(sys, "_base_executable", sys.executable)  # this one may be inside .venv
        if subprocess.call([base, "-m", "venv", "--clear", str(VENV.resolve())]):
            sys.exit("Python could not make .venv. On Debian and Ubuntu, install python3-venv.")
    STAMP.unlink(missing_ok=True)  # so that a half-finished environment is never taken for a whole one
    if not install():
        sys.exit("The packages could not be installed. Mend the cause above, and try again.")
    STAMP.write_text(f"{VENV}\n{wanted}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
