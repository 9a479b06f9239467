"""The form that every notebook, and its support code, keeps to."""

import ast
import importlib
import re
import symtable
from pathlib import Path

import nbformat
import papermill
import pytest

from capelin_lib.publish.project import Project

ROOT = Path(__file__).parents[1]
CHAPTERS = Project(ROOT).chapters
each_chapter = pytest.mark.parametrize("chapter", CHAPTERS.values(), ids=CHAPTERS)


@each_chapter
def test_papermill_sees_every_parameter(chapter, tmp_path):
    nbformat.write(chapter.notebook(), tmp_path / "n.ipynb")
    assert list(papermill.inspect_notebook(tmp_path / "n.ipynb")) == list(chapter.parameters)


@each_chapter
def test_cells_are_short_and_none_is_skipped(chapter):
    assert not re.search("needs-|paper_data", chapter.text)
    for cell in chapter.notebook().cells:
        if cell.cell_type == "code" and "parameters" not in cell.metadata.get("tags", []):
            assert len(cell.source.splitlines()) <= 25, cell.source


def test_a_readers_copy_rests_only_on_public_names():
    public = {"capelin_lib", *re.findall(r"automodule:: (\S+)", (ROOT / "book/api.md").read_text(encoding="utf-8"))}
    for path in (ROOT / "notebooks").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("capelin_lib"):
                assert node.module in public, path
                names = importlib.import_module(node.module).__all__
                assert all(n.name in names or f"{node.module}.{n.name}" in public for n in node.names), path


@each_chapter
def test_no_cell_overwrites_a_parameter(chapter):
    """Or a reader who runs the inputs cell again would get other inputs."""
    cells = [cell for cell in chapter.notebook().cells if cell.cell_type == "code"]
    code = "\n".join(cell.source for cell in cells if "parameters" not in cell.metadata.get("tags", []))
    assigned = {
        symbol.get_name() for symbol in symtable.symtable(code, "", "exec").get_symbols() if symbol.is_assigned()
    }
    assert not assigned & set(chapter.parameters)
