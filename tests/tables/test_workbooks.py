"""A workbook that is too large is refused, for the reason that is true of it."""

import io
import zipfile

import openpyxl
import pytest
import xlwt

from capelin_lib import InputError, data
from capelin_lib.tables import workbooks


def ods(rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="a">'
            f"{rows}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def ods_row(cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{cells}</table:table-row>'


def stray(path, row, column):
    """A cell in the corner, and one more at this row and column."""
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        book.active.cell(1, 1, 1), book.active.cell(row, column, 1)
        book.save(path)
    elif path.suffix == ".xls":
        sheet = (book := xlwt.Workbook()).add_sheet("a")
        sheet.write(0, 0, 1), sheet.write(row - 1, column - 1, 1)
        book.save(path)
    else:
        one = '<table:table-cell office:value-type="float" office:value="1"/>'
        gap = f'<table:table-cell table:number-columns-repeated="{column - 1}"/>'
        path.write_bytes(ods(ods_row(one) + ods_row(gap, row - 2) + ods_row(gap + one)))
    return path


@pytest.mark.parametrize(
    ("name", "row", "column", "cause"),
    [
        *((f"a.{kind}", 19_600, 256, "5,000,000 cells") for kind in ("xlsx", "xls", "ods")),
        *((f"a.{kind}", 1_048_576, 16_384, "stray cell|5,000,000 cells") for kind in ("xlsx", "ods")),
    ],
)
def test_one_stray_cell_is_refused(tmp_path, name, row, column, cause):
    with pytest.raises(InputError, match=f"{name}: too large.*({cause})"):
        data.read_table(stray(tmp_path / name, row, column))


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_MEMORY", workbooks.MAX_MEMORY // 10)


def test_a_stray_cell_is_refused_for_its_memory_before_the_cells_can_be_counted(tmp_path, little_memory):
    with pytest.raises(InputError, match="a.xlsx: too large.*memory.*stray cell"):
        data.read_table(stray(tmp_path / "a.xlsx", 20_000, 1000))


def test_a_long_text_in_many_cells_is_refused_for_its_memory(tmp_path, little_memory):
    sheet, text = (book := xlwt.Workbook()).add_sheet("a"), "x" * 12_000
    for at in range(18_000):
        sheet.write(at // 100, at % 100, text)
    book.save(tmp_path / "a.xls")
    with pytest.raises(InputError, match="more memory than the 1 GB allowed.*long text"):
        data.read_table(tmp_path / "a.xls")


@pytest.mark.parametrize(
    ("reader", "seconds", "cause"),
    [("import time; time.sleep(60)", 0, "not read in"), ("import no_such_reader", 60, "no_such_reader")],
)
def test_a_reader_that_hangs_or_fails_is_not_put_down_to_size(tmp_path, monkeypatch, reader, seconds, cause):
    monkeypatch.setattr(workbooks, "READER", reader)
    monkeypatch.setattr(workbooks, "MAX_SECONDS", seconds)
    with pytest.raises(InputError, match=cause):
        data.read_table(stray(tmp_path / "a.xls", 7, 3))


def test_the_limits_on_rows_and_unpacked_bytes(tmp_path):
    one = '<table:table-cell office:value-type="float" office:value="1"/>'
    for content, cause in (ods(ods_row(one, 150_000)), "100,000 rows"), (ods(" " * 26_000_000), "once unpacked"):
        (tmp_path / "a.ods").write_bytes(content)
        with pytest.raises(InputError, match=f"too large.*{cause}"):
            data.read_table(tmp_path / "a.ods")
