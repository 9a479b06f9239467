"""Starting kernels and Sphinx quickly: one process imports their packages, and each is forked from it.

Only on Linux is that safe. Elsewhere `fork` returns None, and the caller starts Python afresh.
"""

import atexit
import contextlib
import gc
import importlib
import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import IO, Literal

import psutil

# One thread each: chapters run side by side, and sums must not depend on the number of cores.
THREADS = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
INLINE = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
FOR_KERNELS = "ipykernel.kernelapp", "capelin_lib.data", "matplotlib.pyplot"
FOR_METHODS = "scipy.signal", "scipy.stats", "numba"
FOR_SPHINX = "jupyter_book.cli.main", "jupyter_book.sphinx", "myst_nb.sphinx_ext", "sphinx_book_theme"
GARBAGE = 50_000  # new objects between collections. At Python's own 700, a fifth of an import goes on collecting
_LOCK = threading.Lock()


@dataclass
class Forked:
    """As much of a `subprocess.Popen` as Jupyter needs. Its exit status is not known."""

    pid: int
    stdin = stdout = stderr = None

    def poll(self) -> int | None:
        with contextlib.suppress(psutil.NoSuchProcess):
            return 0 if psutil.Process(self.pid).status() == psutil.STATUS_ZOMBIE else None
        return 0

    def wait(self) -> None:
        while self.poll() is None:
            time.sleep(0.02)

    def send_signal(self, number: int) -> None:
        with contextlib.suppress(ProcessLookupError):
            if self.poll() is None:
                os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)


def kill_family(pid: int) -> None:
    """Kill a process and all that it has started."""
    family = []
    with contextlib.suppress(psutil.NoSuchProcess):
        family = [*psutil.Process(pid).children(recursive=True), psutil.Process(pid)]
    if hasattr(os, "killpg"):  # a kernel leads a group, which holds too those whose parents have ended
        with contextlib.suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
    for process in family:
        with contextlib.suppress(psutil.Error):
            process.kill()


def prepare() -> subprocess.Popen[str] | None:
    """Begin the imports, which then go on beside whatever this process does."""
    settings = tuple(sorted(item for item in os.environ.items() if item[0].startswith("PYTHON")))
    return _server(settings) if sys.platform == "linux" else None


def expect(work: Literal["methods", "sphinx"]) -> None:
    """Have the packages for this work imported next."""
    with _LOCK:
        _send(work)


def fork(code: str, environment: Mapping[str, str], log: str = "") -> Forked | None:
    """As ``python -P -c code``, in the current folder. What it prints goes to the file ``log``, if one is named."""
    with _LOCK:
        replies = _send([code, dict(environment), os.getcwd(), log])
        return Forked(int(pid)) if replies and (pid := replies.readline()) else None


def _send(request: object) -> IO[str] | None:
    """Return where a reply would come from, or None if there is no server to ask."""
    with contextlib.suppress(BrokenPipeError):
        if (server := prepare()) and server.stdin and server.poll() is None:
            print(json.dumps(request), file=server.stdin, flush=True)
            return server.stdout
    return None


@cache
def _server(settings: object) -> subprocess.Popen[str]:
    """One for each set of ``settings``, the variables that Python reads only as it starts."""
    # It must outlast the command, so as to stop whatever it has forked.
    deaf = "import signal as s; s.signal(s.SIGINT, s.SIG_IGN); s.signal(s.SIGHUP, s.SIG_IGN)"
    code = f"{deaf}; import {__name__} as m; m._serve()"
    pipe, environment = subprocess.PIPE, os.environ | THREADS | INLINE
    server = subprocess.Popen(
        [sys.executable, "-P", "-c", code], stdin=pipe, stdout=pipe, env=environment, text=True
    )
    atexit.register(server.communicate)
    atexit.register(server.kill)  # which is called first
    return server


def _serve() -> None:
    """Import or fork, as asked. The requests end when the command does, however it ends."""
    replies = os.dup(1)
    os.dup2(2, 1)
    _preload(_for_kernels)
    signal.signal(signal.SIGCHLD, _reap)
    for request in map(json.loads, sys.stdin):
        if isinstance(request, str):
            _preload({"methods": _for_methods, "sphinx": _for_sphinx}[request])
            continue
        if not (pid := os.fork()):
            os.close(replies)
            _become(*request)
        with contextlib.suppress(BrokenPipeError):
            os.write(replies, b"%d\n" % pid)
        _preload(_for_sphinx)  # while the first kernel is at work
    for child in psutil.Process().children():  # a kernel ends itself only if process 1 adopts it
        kill_family(child.pid)
    os._exit(0)


@cache
def _preload(imports: Callable[[], None]) -> None:
    gc.disable()
    with contextlib.suppress(Exception):  # whoever needs that package will say what is wrong with it
        imports()
    gc.freeze()
    gc.set_threshold(GARBAGE)
    gc.enable()


def _for_kernels() -> None:
    sys.modules["debugpy"] = None  # type: ignore[assignment]  # or each kernel would load a debugger
    import pandas as pd

    pd.set_option("display.max_columns", 20)  # as in any kernel. Here pandas takes itself to be in a terminal
    for name in FOR_KERNELS:
        importlib.import_module(name)


def _for_methods() -> None:
    for name in FOR_METHODS:
        importlib.import_module(name)


def _for_sphinx() -> None:
    import nbformat
    import soupsieve
    from pygments.lexers import get_lexer_by_name
    from sphinx.application import builtin_extensions

    for name in *FOR_SPHINX, *builtin_extensions:
        importlib.import_module(name)
    nbformat.v4.new_notebook()  # these compile their rules when first used
    get_lexer_by_name("ipython3")
    soupsieve.compile("a.b > c")


def _reap(*_: object) -> None:
    with contextlib.suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _become(code: str, environment: dict[str, str], folder: str, log: str) -> None:
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        if log:
            os.dup2(os.open(log, os.O_WRONLY), 1)
            os.dup2(1, 2)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        importlib.import_module("numpy.random").seed()  # or every kernel would draw the same numbers
        exec(code, {})
    except Exception:
        sys.excepthook(*sys.exc_info())
    finally:
        with contextlib.suppress(Exception):
            sys.stdout.flush()
        os._exit(0)
