"""A file is parsed once, and what is kept of it can neither go stale nor be spoilt."""

import logging
import os
from unittest import mock

import pandas as pd
import pytest

from capelin_lib import data
from capelin_lib.tables import readers


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "a.csv").write_text("when,a,b\n1990,1,4\n1991,2,5\n1992,3,6\n")
    return path


def test_every_column_comes_from_one_parse_and_each_read_says_what_was_inferred(path, caplog):
    with mock.patch.object(readers, "parse", wraps=readers.parse) as parse, caplog.at_level(logging.INFO):
        sums = [data.read_series(path, name, missing=["9"]).sum() for name in data.read_table(path, missing=9)]
    assert sums == [6, 15] and parse.call_count == 1
    assert [record.name for record in caplog.records] == ["capelin_lib.data"] * 3


def test_an_edit_or_another_option_is_seen_even_at_the_same_size_and_time(path):
    before = path.stat()
    assert data.read_series(path, "a").sum() == 6
    path.write_text(path.read_text().replace(",2,", ",7,"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert [data.read_series(path, "a", missing=code).sum() for code in (None, 7)] == [11, 4]


def test_a_caller_cannot_spoil_the_next_read(path):
    table, series = data.read_table(path), data.read_series(path, "a")
    table["a"].array[0] = series.array[1] = -1  # past pandas' copy on write
    table.index.name = "spoilt"
    table.attrs["notes"].clear()
    again = data.read_table(path)
    expected = pd.DataFrame({"a": [1.0, 2, 3], "b": [4.0, 5, 6]}, pd.Index([1990, 1991, 1992], name="year"))
    pd.testing.assert_frame_equal(again, expected)
    assert len(again.attrs["notes"]) == 1


def test_a_fault_is_noted_and_warned_of_once_in_every_read(path):
    path.write_text("year,a,b\n1990,1,4\n1991,2,lost\n")
    for _ in range(2):
        with pytest.warns(UserWarning, match="'lost'"):
            assert len(data.read_table(path).attrs["notes"]) == 1
