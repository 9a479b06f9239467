import errno
import shutil
from pathlib import Path

import pytest

from capelin_lib import InputError
from capelin_lib.publish.output import Output


def publish(folder, files, owner="book", text=""):
    output = Output(folder, owner)
    with output.claimed():
        for name in files:
            (output.scratch / "staged" / name).parent.mkdir(parents=True, exist_ok=True)
            (output.scratch / "staged" / name).write_text(text or f"{owner} wrote this")
        output.publish(output.scratch / "staged", "stamp")


def test_only_its_own_unedited_files_are_cleared_away(tmp_path):
    publish(tmp_path, ["html/old", "html/edited", "html/kept"])
    publish(tmp_path, ["html/chapter"], owner="chapter")
    for name in "edited", "notes":
        (tmp_path / "html" / name).write_text("mine")
    publish(tmp_path, ["html/kept"])
    assert sorted(path.name for path in (tmp_path / "html").iterdir()) == ["chapter", "edited", "kept", "notes"]


@pytest.mark.parametrize("mine", ["html", "index"])
def test_a_readers_file_is_not_replaced(tmp_path, mine):
    (tmp_path / mine).write_text("mine")
    with pytest.raises(InputError, match="did not write"):
        publish(tmp_path, ["a", "html/page", "index"])
    assert (tmp_path / mine).read_text() == "mine" and not (tmp_path / "a").exists()


def test_two_commands_cannot_share_a_folder(tmp_path):
    with Output(tmp_path, "book").claimed(), pytest.raises(InputError, match="Another capelin command"):
        publish(tmp_path, ["a"])


@pytest.mark.parametrize(("holder", "step"), [(Path, "replace"), (shutil, "move")])
def test_one_file_that_cannot_be_replaced_leaves_all_as_it_was(tmp_path, monkeypatch, holder, step):
    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    def locked(source, target):
        if Path(source).name == "summary.csv":
            raise PermissionError(errno.EACCES, "in use")
        return original(source, target)

    publish(tmp_path, ["r/run.json", "r/summary.csv", "r/stale"])
    before, original = contents(), getattr(holder, step)
    with (
        monkeypatch.context() as patch,
        pytest.raises(InputError, match=r"summary.csv cannot be replaced \(in use"),
    ):
        patch.setattr(holder, step, locked)
        publish(tmp_path, ["r/added", "r/run.json", "r/summary.csv"], text="new")
    assert contents() == before
    publish(tmp_path, ["r/added", "r/run.json", "r/summary.csv"], text="new")
    assert [path.read_text() for path in (tmp_path / "r").iterdir()] == ["new"] * 3
