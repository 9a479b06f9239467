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
        return output.publish(output.scratch / "staged", "stamp")


def test_only_its_own_unedited_files_are_cleared_away(tmp_path):
    publish(tmp_path, ["html/old", "html/edited", "html/kept"])
    publish(tmp_path, ["html/chapter"], owner="chapter")
    for name in "edited", "notes":
        (tmp_path / "html" / name).write_text("mine")
    publish(tmp_path, ["html/kept"])
    assert sorted(path.name for path in (tmp_path / "html").iterdir()) == ["chapter", "edited", "kept", "notes"]


@pytest.mark.parametrize("mine", ["html", "index"])
def test_a_readers_file_in_the_way_is_refused(tmp_path, mine):
    (tmp_path / mine).write_text("mine")
    with pytest.raises(InputError, match="did not write"):
        Output(tmp_path, "book").require_room(dict.fromkeys(["a", "html/page", "index"]))
    assert (tmp_path / mine).read_text() == "mine"


def test_whatever_is_in_the_way_at_the_end_is_kept(tmp_path):
    publish(tmp_path, ["edited", "linked", "plain"])
    (tmp_path / "edited").write_text("mine")
    (tmp_path / "linked").unlink()
    (tmp_path / "linked").symlink_to(tmp_path / "plain")
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder/notes").write_text("my notes")
    (tmp_path / ".plain.old").write_text("hidden")
    kept = publish(tmp_path, ["edited", "linked", "plain", "folder"], text="new")
    assert kept == {name: tmp_path / "kept-1" / name for name in ("edited", "linked", "folder")}
    assert kept["edited"].read_text() == "mine" and (kept["folder"] / "notes").read_text() == "my notes"
    assert (tmp_path / ".plain.old").read_text() == "hidden" and (tmp_path / "edited").read_text() == "new"

    (tmp_path / "edited").write_text("mine again")
    assert publish(tmp_path, ["edited"])["edited"].read_text() == "mine again"
    assert kept["edited"].read_text() == "mine"


def test_a_readers_file_that_is_just_like_ours_stays_theirs(tmp_path):
    (tmp_path / "same").write_text("book wrote this")
    publish(tmp_path, ["same", "other"])
    assert Output(tmp_path, "book").is_current("stamp")
    publish(tmp_path, ["other"])
    assert (tmp_path / "same").exists()


def test_what_has_become_a_books_source_is_no_longer_ours(tmp_path):
    publish(tmp_path, ["notebooks/support/a.py", "notebooks/a.ipynb"])
    (tmp_path / "book").mkdir()
    (tmp_path / "book/_toc.yml").touch()
    publish(tmp_path, ["other"])
    assert (tmp_path / "notebooks/support/a.py").exists() and not (tmp_path / "notebooks/a.ipynb").exists()


@pytest.mark.parametrize("damage", ["", "[]", '{"book": 1}', '{"book": {}}', "\0\0"])
def test_a_damaged_list_of_our_files_is_named(tmp_path, damage):
    publish(tmp_path, ["a"])
    (tmp_path / ".capelin/written.json").write_text(damage)
    with pytest.raises(InputError, match="written.json is damaged"):
        publish(tmp_path, ["a"])


def test_two_commands_cannot_share_a_folder(tmp_path):
    with Output(tmp_path, "book").claimed(), pytest.raises(InputError, match="Another capelin command"):
        publish(tmp_path, ["a"])


@pytest.mark.parametrize("stuck", ["the old", "the new"])
def test_one_file_that_cannot_be_replaced_leaves_all_as_it_was(tmp_path, monkeypatch, stuck):
    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    def locked(source, target):
        if Path(source).name == "summary.csv" and Path(source).read_text() == texts[stuck]:
            raise PermissionError(errno.EACCES, "in use")
        return original(source, target)

    publish(tmp_path, ["r/run.json", "r/summary.csv", "r/stale"])
    (tmp_path / "r/run.json").write_text("mine")
    before, original, texts = contents(), shutil.move, {"the old": "book wrote this", "the new": "new"}
    with (
        monkeypatch.context() as patch,
        pytest.raises(InputError, match=r"summary.csv cannot be replaced \(in use"),
    ):
        patch.setattr(shutil, "move", locked)
        publish(tmp_path, ["r/added", "r/run.json", "r/summary.csv"], text="new")
    assert contents() == before
    publish(tmp_path, ["r/added", "r/run.json", "r/summary.csv"], text="new")
    assert [path.read_text() for path in (tmp_path / "r").iterdir()] == ["new"] * 3
