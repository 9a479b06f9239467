"""Running Jupyter Book in its strict mode, on no more pages than have changed."""

import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from capelin_lib.errors import InputError
from capelin_lib.publish import beside

JUPYTER_BOOK = [sys.executable, "-P", "-c", "import capelin_lib.publish, jupyter_book.cli.main as cli; cli.main()"]


def build(sources: Mapping[str, bytes], frame: str, work: Path) -> Path:
    """Render the sources in a folder that is kept for next time, and return the folder of HTML.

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

    command = [*JUPYTER_BOOK, "build", "-q", "-W", "-n", "--keep-going", "."]
    done = subprocess.run(command, cwd=work, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        log = re.sub(r"\x1b\[[\d;]*m", "", done.stderr + done.stdout).replace(f"{work}/", "").splitlines()
        faults = [line for line in log if re.search(r"WARNING|ERROR|CRITICAL|Errno", line)] or log[-15:]
        raise InputError("\n  ".join(["Jupyter Book could not render the pages:", *faults]))
    _trim(work / "_build" / "html")
    stamp.write_text(frame, encoding="ascii")
    return work / "_build" / "html"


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
        unused += [static / "mathjax" / name for name in (*inside, "output/svg.js", "a11y/sre.js")]
    for path in unused:
        path.unlink(missing_ok=True)
    for folder in "mathjax/sre", "mathjax/output/svg", "locales":
        shutil.rmtree(static / folder, ignore_errors=True)
