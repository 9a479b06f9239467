"""From executed notebooks to HTML, with Jupyter Book in its strict mode."""

import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import quote

import nbformat
import yaml

from capelin_lib._paths import PACKAGE
from capelin_lib.errors import InputError
from capelin_lib.publish import beside, contents, downloads, listings
from capelin_lib.publish.presentation import relinked, to_page
from capelin_lib.publish.project import Project

JUPYTER_BOOK = [sys.executable, "-P", "-c", "import capelin_lib.publish, jupyter_book.cli.main as cli; cli.main()"]


def render(
    project: Project,
    notebooks: Mapping[str, Path],
    files: Mapping[str, bytes],
    generated: Mapping[str, str] | None,
    work: Path,
    target: Path,
) -> None:
    """Write HTML to ``target``: the whole book with its ``generated`` pages, or one notebook if they are None.

    ``notebooks`` are the folders of finished runs. ``files`` are those beside the notebooks. Of them, the support
    code and any image on a page are published.
    """
    images = {name: content for name, content in files.items() if Path(name).suffix.lower() in downloads.IMAGES}
    beside.write(images, work)
    beside.write({quote(name): content for name, content in images.items()}, work)  # as MyST looks for "a b.png"
    code = listings.pages(files)
    for name in project.files("book"):
        if generated is not None or name.suffix != ".md":
            copy = work / name.relative_to("book")
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(project.root / name, copy)
    (work / "_static").mkdir(exist_ok=True)
    shutil.copyfile(PACKAGE / "page" / "page.css", work / "_static" / "page.css")
    if generated is None:
        _stand_alone(work, next(iter(notebooks)))
    else:
        (work / "_toc.yml").write_text(yaml.safe_dump(contents.read(work / "_toc.yml")), encoding="utf-8")
        beside.write({page: text.encode() for page, text in generated.items()}, work)
    pages = {*notebooks} if generated is None else {*project.pages}
    for path in work.glob("*.md"):
        path.write_text(relinked(path.read_text(encoding="utf-8"), pages), encoding="utf-8")
    offered, runnable = {}, {}
    for page, folder in notebooks.items():
        notebook = nbformat.read(folder / "notebook.ipynb", as_version=4)
        offered[f"{downloads.FOLDER}/{page}.ipynb"] = runnable[page] = downloads.runnable(notebook)
        offered |= downloads.offer(notebook, page, folder / "results")
        to_page(notebook, pages, code)
        nbformat.write(notebook, work / f"{page}.ipynb")
    offered[f"{downloads.FOLDER}/{downloads.BUNDLE}"] = downloads.bundle(runnable, files)

    command = [*JUPYTER_BOOK, "build", "-q", "-W", "-n", "--keep-going", "."]
    done = subprocess.run(command, cwd=work, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        log = re.sub(r"\x1b\[[\d;]*m", "", done.stderr + done.stdout).replace(f"{work}/", "").splitlines()
        faults = [line for line in log if re.search(r"WARNING|ERROR|CRITICAL|Errno", line)] or log[-15:]
        raise InputError("\n  ".join(["Jupyter Book could not render the pages:", *faults]))
    shutil.move(work / "_build" / "html", target)
    beside.write({**code, **offered, ".nojekyll": b""}, target)  # or GitHub Pages hides the folder _static


def _stand_alone(work: Path, chapter: str) -> None:
    (work / "_toc.yml").write_text(yaml.safe_dump({"format": "jb-book", "root": chapter}), encoding="utf-8")
    config = yaml.safe_load((work / "_config.yml").read_text(encoding="utf-8"))
    config["title"] = chapter  # the book's own title names a stock that may not be the reader's
    (work / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
