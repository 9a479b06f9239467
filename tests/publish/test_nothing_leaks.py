"""Solutions and keys, in the many forms in which a teacher's folder comes to hold them."""

import io
import zipfile
from html import escape

import jupytext
import nbformat
import pytest

from capelin_lib._paths import PROJECT
from capelin_lib.publish import beside, handout
from capelin_lib.publish.cli import main
from capelin_lib.publish.project import Project

from .test_build import contents
from .test_sharing import edit

EXERCISE = """
# %% [markdown]
# What is twice the size? Use `haul.csv`, and see notes.txt and handout.zip.

# %% tags=["solution"]
print("SOLVED", 2 * size)

# %% tags=["answer-key"]
from support import marks
print("SECRET", 3 * size > 1)  # as in sketch.png, and in all.csv

# %% tags=["answer"]"""


def zipped(text):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("first.py", text)
    return packed.getvalue()


def everything(folder):
    """Each file's bytes, and those of whatever it packs."""
    for name, content in contents(folder).items():
        yield name, content.replace(b"\0", b"")
        if name.suffix == ".zip":
            archive = zipfile.ZipFile(io.BytesIO(content))
            yield from ((name / member, archive.read(member)) for member in archive.namelist())


@pytest.fixture
def course(project):
    edit(project / "notebooks/first.py", '\n# %% tags=["answer"]', EXERCISE)
    edit(project / "notebooks/first.py", "import Page", "import Page\nimport helper")
    text = (project / "notebooks/first.py").read_text()
    notebook = jupytext.reads(text, "py:percent")
    script = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    notebook.cells[2].outputs = [nbformat.v4.new_output("stream", text="SOLVED in an output")]
    notebook.metadata.language_info = {"name": "python"}
    texts = {
        "notebooks/helper.py": "print('grid.npy', f'maps/{1990}.png')",
        "notebooks/haul.csv": "year,ssb",
        "notebooks/other.csv": "year,ssb",
        "notebooks/first.py~": text,
        "notebooks/first.py.bak": text,
        "notebooks/week1/first.py": text,
        "notebooks/week1/slip.py": text.replace('["answer-key"]', "[Answer_Key]"),
        "notebooks/week1/light.py": jupytext.writes(notebook, "py:light"),
        "notebooks/mine.ipynb": nbformat.writes(notebook),
        "notebooks/untagged.py": text.replace(' tags=["answer-key"]', "").replace(' tags=["solution"]', ""),
        "notebooks/support/script.py": script,
        "notebooks/support/marks.py": "'SECRET'",
        "notebooks/my_answers.py": "'SECRET'",
        "notebooks/week1/other_slips.py": text.replace("answer-key", "answer key").replace('n"]', 'ns"]'),
        "notebooks/solutions/answer_key.csv": "SECRET",
        "notebooks/solutions/exam.py": "# %%\n'SECRET'",
        "notebooks/solutions/helper.py": "'SECRET'",
        "notebooks/support/exam.py": "'SECRET'",
        "notebooks/grid.npy": "",
        "notebooks/maps/1990.png": "",
        "notebooks/sketch.png": "SECRET",
        "notebooks/all.csv": "SECRET",
        "book/answers.md": "# SECRET",
        "book/extra.ipynb": nbformat.writes(notebook),
        "book/myst.md": jupytext.writes(notebook, "md:myst"),
        "book/_static/first.html": f"<pre><b>{escape(script)}</b></pre>",
        "book/_static/marks.pdf": "SECRET",
    }
    files = {name: text.encode() for name, text in texts.items()}
    files |= {"notebooks/notes.txt": script.encode("utf-16"), "book/_static/handout.zip": zipped(text)}
    beside.write(files, project)
    return project


def test_a_students_copy_has_what_they_need_and_lists_all_the_rest(course, ran, tmp_path, monkeypatch, capsys):
    ran("run", "first", "--out", "book/site")
    monkeypatch.chdir(course / "notebooks/week1")
    assert main(["init", str(tmp_path / "class"), "--student"]) == 0
    said, copy = capsys.readouterr().out, Project(tmp_path / "class").sources
    assert [name for name, text in everything(tmp_path / "class") if b"SECRET" in text or b"SOLVED" in text] == []
    needed = "first.py", "helper.py", "haul.csv", "other.csv", "mine.ipynb", "week1/first.py", "week1/slip.py"
    needed += "grid.npy", "maps/1990.png"
    assert {f"notebooks/{name}" for name in needed} <= set(copy) and b"twice the size" in copy[
        "notebooks/mine.ipynb"
    ]
    assert f"from {course}" in said and "book/site:" in said and "behind" not in said
    assert [name for name in Project(course).sources if name not in copy and f"{name}:" not in said] == []


def test_no_key_is_on_the_site_or_in_its_zips(course, ran):
    edit(course / "book/_toc.yml", "- file: second", "- file: second\n- file: extra")
    ran("build")
    site = dict(everything(course / "book/_build/html"))
    assert [name for name, text in site.items() if b"SECRET" in text] == []
    assert {"helper.py", "extra.html", "1990.png"} <= {name.name for name in site}
    assert [name for name, text in everything(course / "book/_build/notebooks") if b"3 * size" in text] == []


def test_an_earlier_copy_is_said_to_be_behind_and_one_with_solutions_is_refused(course, tmp_path, capsys):
    arguments = ["init", str(tmp_path / "class"), "--student"]
    assert main(arguments) == main(arguments) == 0 and "behind" not in capsys.readouterr().out
    edit(course / "notebooks/second.py", "The work", "More work")
    assert main(arguments) == 0 and "notebooks/second.py" in capsys.readouterr().out.partition("behind")[2]
    assert "More work" not in (tmp_path / "class/notebooks/second.py").read_text()

    (tmp_path / "class/notebooks/first.py~").write_text((course / "notebooks/first.py").read_text())
    assert main(arguments) == 1 and "already has solutions, in notebooks/first.py~" in capsys.readouterr().err
    assert main(["init", str(tmp_path), "--student"]) == 1 and "holds your own copy" in capsys.readouterr().err


def test_nothing_of_the_real_book_is_left_out_and_none_of_its_solutions_stays():
    book = Project(PROJECT)
    students, web = handout.for_students(book), handout.for_the_web(book)
    assert students.left_out == web.left_out == {}
    assert (
        b"# Key" in book.sources["notebooks/dde_delay.py"] and b"# Solution" in web.files["notebooks/dde_delay.py"]
    )
    assert not [name for name, text in students.files.items() if b"# Solution" in text or b"# Key" in text]


def test_a_shared_line_a_quoted_tag_and_a_locked_archive_raise_no_false_alarm(project):
    solved = '\n# %% tags=["solution"]\n# Solution\nplt.yscale("log")\n\n# %%\nimport tools\n\n# %% tags=["answer"]'
    edit(project / "notebooks/first.py", '\n# %% tags=["answer"]', solved)
    edit(project / "book/_toc.yml", "- file: second", "- file: second\n- file: notes")
    locked = bytearray(zipped("text"))
    locked[locked.index(b"PK\x01\x02") + 8] |= 1
    files = {"notebooks/tools.py": b'plt.yscale("log")', "book/notes.md": b'Write `tags=["answer-key"]`.'}
    beside.write(files | {"notebooks/locked.zip": locked}, project)
    assert list(handout.for_students(Project(project)).left_out) == ["notebooks/locked.zip"]
