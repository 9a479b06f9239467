"""Running Jupyter Book in its strict mode, on no more pages than have changed."""

import contextlib
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO

from capelin_lib.errors import InputError
from capelin_lib.publish import GARBAGE, beside


@contextlib.contextmanager
def building(sources: Mapping[str, bytes], frame: str, work: Path, target: Path) -> Iterator[None]:
    """Render the sources as the folder ``target`` while the caller goes on. ``work`` is kept for next time.

    ``frame`` must change whenever one page could affect another. Everything is then rendered afresh.
    """
    stamp = work / ".frame"
    if not (stamp.is_file() and stamp.read_text(encoding="ascii") == frame):
        shutil.rmtree(work, ignore_errors=True)
    stamp.unlink(missing_ok=True)  # so that a render that fails or is stopped is never built upon
    changed = {name: text for name, text in sources.items() if not _holds(work / name, text)}
    beside.write(changed, work)
    for name in changed:  # Sphinx goes by the clock, but it always reads a page whose tree is missing
        (work / "_build" / ".doctrees" / name).with_suffix(".doctree").unlink(missing_ok=True)

    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as said:
        with _rendering(work, frame, said):
            yield
        said.seek(0)
        log = re.sub(r"\x1b\[[\d;]*m", "", said.read()).replace(f"{work}/", "").splitlines()
    if not stamp.is_file():
        faults = [line for line in log if re.search(r"WARNING|ERROR|CRITICAL|Errno|key path", line)] or log[-15:]
        faults = faults or ["Its process died without a word, perhaps for want of memory."]
        raise InputError("\n  ".join(["Jupyter Book could not render the pages:", *faults]))
    shutil.copytree(work / "_build" / "html", target)


@contextlib.contextmanager
def _rendering(work: Path, frame: str, said: IO[str]) -> Iterator[None]:
    """Sphinx changes the state of the process that it runs in, so it has one of its own."""
    code = f"import gc; gc.set_threshold({GARBAGE}); import {__name__} as m; "
    code += f"m._jupyter_book({str(work)!r}, {frame!r}); gc.freeze()"  # or Python ends by collecting its imports
    process = subprocess.Popen([sys.executable, "-P", "-c", code], stdout=said, stderr=said)
    try:
        yield
        process.wait()
    finally:
        process.kill()


def _jupyter_book(work: str, frame: str) -> None:
    """This leaves the stamp only if all goes well."""
    from jupyter_book.cli.main import build

    with contextlib.chdir(work):
        build(["-q", "-W", "-n", "--keep-going", "."], standalone_mode=False)
    _trim(Path(work, "_build", "html"))
    Path(work, ".frame").write_text(frame, encoding="ascii")


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.read_bytes() == content


def _trim(html: Path) -> None:
    """Remove what no page loads: most builds of MathJax, its speech and SVG, source maps, and old font formats."""
    pages = b"".join(path.read_bytes() for path in html.glob("*.html"))
    static = html / "_static"
    unused = [path for path in static.glob("mathjax/*.js") if f"mathjax/{path.name}".encode() not in pages]
    unused += [*static.rglob("*.map"), *static.glob("vendor/**/*.ttf"), *static.glob("mathjax/input/*-full.js")]
    if b"mathjax/tex-chtml.js" in pages:  # which has these inside it
        inside = "input/tex.js", "input/tex-base.js", "output/chtml.js", "output/chtml/fonts/tex.js", "ui/menu.js"
        unused += [
            static / "mathjax" / name for name in (*inside, "input/asciimath.js", "output/svg.js", "a11y/sre.js")
        ]
    for path in unused:
        path.unlink(missing_ok=True)
    for folder in "mathjax/sre", "mathjax/input/mml", "mathjax/output/svg", "locales":
        shutil.rmtree(static / folder, ignore_errors=True)
