"""What a page offers for download: its notebook, and each of its tables and figures."""

import base64
import hashlib
import io
import re
import zipfile
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_markdown_cell

from capelin_lib.publish.cells import tags
from capelin_lib.publish.project import RESULTS_PARAMETER

FOLDER, BUNDLE = "downloads", "notebooks.zip"
IMAGES = (".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp")
TO_RUN = """*This notebook needs the book's Python package, `capelin_lib`: see "Commands" in the book. It fetches
its data when first run. If the book's support code has been edited, take this notebook from `notebooks.zip`
instead.*"""


def runnable(executed: Any) -> bytes:
    """The notebook as it was run, without its outputs or the build's own folder."""
    notebook = nbformat.reads(nbformat.writes(executed), as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
        if "injected-parameters" in tags(cell):
            settled = (RESULTS_PARAMETER, 'data_mode = "survey"')  # so that it runs offline too
            cell.source = "\n".join(line for line in cell.source.splitlines() if not line.startswith(settled))
    notebook.cells.insert(1, new_markdown_cell(TO_RUN, id="to-run"))
    return f"{nbformat.writes(notebook)}\n".encode()


def bundle(notebooks: Mapping[str, bytes], beside: Mapping[str, bytes]) -> bytes:
    """The notebooks with their code and images. Any other file may be data that is not ours to hand out."""
    files = {name: content for name, content in beside.items() if Path(name).suffix.lower() in (".py", *IMAGES)}
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in sorted(
            {**files, **{f"{page}.ipynb": text for page, text in notebooks.items()}}.items()
        ):
            entry = zipfile.ZipInfo(f"notebooks/{name}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def offer(notebook: Any, page: str, results: Path) -> dict[str, bytes]:
    """Put the links on a page, and move its images out of it. Returns the files that it then refers to."""
    files = {f"{FOLDER}/{page}/{path.name}": path.read_bytes() for path in sorted(results.glob("*.csv"))}
    named = {path.read_bytes(): path.name for path in results.glob("*.png")}

    def image(match: re.Match[str]) -> str:
        content = base64.b64decode(match[1])
        name = f"{FOLDER}/{page}/{named.get(content) or hashlib.sha256(content).hexdigest()[:10] + '.png'}"
        files[name] = content
        return f'src="{name}"'

    def figure(match: re.Match[str]) -> str:
        html = re.sub(r'src="data:image/png;base64,([^"]+)"', image, match[0])
        shown, table = (
            re.search(r'<img [^>]*(?<! hidden) src="([^"]+)"', html),
            re.search(r'data-name="([\w-]+)"', html),
        )
        name = shown[1] if shown else f"{FOLDER}/{page}/{table[1]}.csv" if table else ""
        link = _link(name, "PNG" if shown else "CSV") if name in files else ""
        return re.sub("</figcaption>|</summary>", lambda end: f" {link}{end[0]}", html, count=1)

    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        if "text/html" in output.get("data", {}):
            output.data["text/html"] = re.sub(
                r'(?s)<figure class="capelin.*?</figure>', figure, output.data["text/html"]
            )
    links = [_link(f"{FOLDER}/{page}.ipynb", "This notebook"), _link(f"{FOLDER}/{BUNDLE}", "With its support code")]
    links += [_link(name, "The claims") for name in files if name.endswith("/claims.csv")]
    bar = f'<p class="downloads">Download: {" ".join(links)}</p>'
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and (title := re.search(r"^# .+", cell.source, re.M)):
            cell.source = f"{cell.source[: title.end()]}\n\n{bar}\n{cell.source[title.end() :]}"
            break
    return files


def _link(name: str, text: str) -> str:
    return f'<a class="download" href="{escape(name)}" download>{text}</a>'
