import os
import shutil
import subprocess
import sys

from capelin_lib._paths import PACKAGE


def test_the_solver_imports_with_nowhere_to_keep_its_cache(tmp_path):
    """A file stands where each folder would go, which stops even root."""
    shutil.copytree(PACKAGE, tmp_path / "capelin_lib", ignore=shutil.ignore_patterns("__pycache__"))
    (blocked := tmp_path / "capelin_lib/predator_prey/__pycache__").touch()
    environment = os.environ | dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    subprocess.run(
        [sys.executable, "-c", "import capelin_lib.predator_prey"], cwd=tmp_path, env=environment, check=True
    )
