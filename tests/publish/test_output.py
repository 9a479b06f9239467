import pytest

from capelin_lib import InputError
from capelin_lib.publish.output import Output


def publish(folder, files, owner="book"):
    output = Output(folder, owner)
    with output.claimed():
        for name in files:
            (output.scratch / "staged" / name).parent.mkdir(parents=True, exist_ok=True)
            (output.scratch / "staged" / name).write_text(f"{owner} wrote this")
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
