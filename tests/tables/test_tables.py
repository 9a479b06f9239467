import datetime

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capelin_lib import InputError, data
from capelin_lib.publish.cli import main
from capelin_lib.tables import cells

CLEAN = "year,ssb,temp\n1990,1234.5,-0.5\n1991,,4.25\n1992,12,3\n"
EXPECTED = pd.DataFrame(
    {"ssb": [1234.5, None, 12], "temp": [-0.5, 4.25, 3]}, pd.Index([1990, 1991, 1992], name="year")
)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def saved(tmp_path):
    def save(content, encoding="utf-8"):
        path = tmp_path / "stock.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


SAME = {
    **{
        encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "windows-1252": EUROPEAN.replace("year", "År").encode("cp1252"),
    "windows-1251": EUROPEAN.replace("year", "Год").encode("cp1251"),
    "line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": "  year   ssb temp\n1990 1234.5 -0.5\n1991  NA 4.25\n1992 12   3\n",
    "Excel's hint": "sep=;\n" + EUROPEAN,
    "thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "dotted thousands": EUROPEAN.replace("1234", "1.234"),
    "spaced thousands": EUROPEAN.replace("1234", "1\u00a0234"),
    "title": "Biomass by year, kt\n\n" + CLEAN,
    "comments": "# made by hand\n" + CLEAN.replace("\n1991", "\n# a remark\n1991"),
    "empty rows": CLEAN.replace("\n1991", "\n\n,,\n1991"),
    "notes": CLEAN + "\nSource: ICES, 2019\n1) provisional\nMean,623,2\n",
    "names": CLEAN.replace("year,ssb", " YEAR , Ssb "),
    "years as floats": CLEAN.replace("1990,", "1990.0,"),
    "dates": CLEAN.replace("1990,", "1990-10-01,").replace("1991,", "01.10.1991,").replace("1992,", "10/1/1992,"),
    "out of order": "year,ssb,temp\n1992,12,3\n1990,1234.5,−0.5\n1991,,4.25\n",
    "row counter": ",year,ssb,temp\n0,1990,1234.5,-0.5\n1,1991,,4.25\n2,1992,12,3\n",
    **{f"missing as {mark}": CLEAN.replace(",,", f",{mark},") for mark in ("NA", "n/a", "-", "–", " ", "#N/A")},
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_files_as_people_save_them_read_like_the_clean_one(saved, content):
    pd.testing.assert_frame_equal(data.read_table(saved(content)), EXPECTED)


def test_a_workbook_with_a_cover_sheet_dates_and_numbers_as_text(tmp_path):
    rows = [
        ["A title"],
        [],
        [None, "Year", "SSB", "temp"],
        [None, datetime.date(1990, 1, 1), "1234,5", -0.5],
        [None, 1991, None, 4.25],
        [None, "1992", 12, 3],
    ]
    path = workbook(tmp_path / "a.xlsx", cover=[["Read me"]], table=rows)
    pd.testing.assert_frame_equal(data.read_table(path), EXPECTED)
    path = workbook(tmp_path / "b.xlsx", first=rows, second=[["year", "ssb"], [1990, 1], [1991, "=B2*2"]])
    pd.testing.assert_frame_equal(data.read_table(path, sheet="First"), EXPECTED)
    for sheet, cause in (None, "several sheets"), ("second", "row 3, column 'ssb': '=B2"), ("third", "no sheet"):
        with pytest.raises(InputError, match=cause):
            data.read_table(path, sheet=sheet)


@given(
    st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=8), st.sampled_from([(",", "."), (";", ","), (" ", ".")])
)
def test_what_pandas_writes_comes_back(tmp_path_factory, values, marks):
    path = tmp_path_factory.mktemp("table") / "t.txt"
    table = pd.DataFrame({"x": values}, pd.Index(range(1990, 1990 + len(values)), name="year"))
    table.to_csv(path, sep=marks[0], decimal=marks[1])
    assert data.read_table(path).x.tolist() == values


REFUSED = {
    CLEAN + "1990,1,1\n": "row 5, column 'year': year 1990 is repeated from row 2",
    CLEAN.replace("1992", "199O"): "row 4, column 'year': '199O'",
    CLEAN.replace("1992", "#REF!"): "row 4, column 'year'",
    CLEAN.replace("1992", ""): "row 4, column 'year'",
    CLEAN.replace("1991", "1991/93"): "row 3, column 'year'",
    CLEAN.replace("4.25", "4,25"): "row 3: 4 cells under a header of 3",
    "when,ssb\n90,1\n91,2\n92,3\n": "no run of four-digit years.*Write each year in full",
    "from,to,ssb\n1990,1991,5\n1991,1992,6\n1992,1993,7\n": "columns 1, 2 all hold years.*--year-column 1",
    "a,b\n1520,3\n1980,4\n1733,5\n": "no run of four-digit years",
    "season,a\n1989?,4\n1990,1\n1991,2\n1992,3\n": "row 2, column 'year'",
    "year,a,b\n1989x,4,5\n1990,1,1\n": "row 2, column 'year'",
    "year,a,year,a\n1990,1,1992,3\n1991,2,1993,4\n": "second table",
    "year,ssb\n,568\n1991,2\n": "row 2, column 'year'",
    "year,ssb\n1990,1\n1991,inf\n": "row 3, column 'ssb': 'inf' is not a number",
    "x,1990,1991,1992\nssb,1,warm,3\n": "column 3, row 'ssb': 'warm' is not a number.*--missing warm",
    "Sprat\n1 2\n1990 1992\n1 2\n1\n5 6\n7 8\n": "promises 3 years, and 2 follow",
    b"\x1f\x8b\x08": "Save the table as .csv",
    "year a b\n1990 1\n1991 1 2\n": "row 2: 2 cells",
    'year,ssb\n1990,"1,234"\n': "row 2, column 'ssb': '1,234' is ambiguous",
    "year;ssb\n1990;1,520\n1991;980\n": "'1,520' is ambiguous",
    CLEAN.replace("1992", "prel. 1992"): "row 4, column 'year'",
    "year;ssb\n1990;1.234\n1991;950\n": "'1.234' is ambiguous",
    "year;ssb\n1990;1.5\n1991;2,5\n": "row 3, column 'ssb'.*decimal mark",
    "year,ssb\n": "no rows",
    "": "no header row",
    bytes(range(256)): "neither text nor a workbook",
    b"PK\x03\x04broken": "not a readable .xlsx",
    b"\xd0\xcf\x11\xe0": "Save it as .xlsx",
}


@pytest.mark.parametrize(("content", "cause"), REFUSED.items())
def test_a_fault_is_refused_with_its_place(saved, content, cause):
    with pytest.raises(InputError, match=f"stock.csv.*{cause}"):
        data.read_table(saved(content))


def test_the_decimal_option_settles_an_ambiguity(saved):
    path = saved("year\tssb\n1990\t1.234\n")
    assert [data.read_table(path, decimal=mark).ssb[1990] for mark in ".,"] == [1.234, 1234]


@pytest.mark.parametrize(
    "content",
    ["x" * (cells.MAX_BYTES + 1), "\n" * (cells.MAX_ROWS + 1), "a," * 2000],
    ids=["bytes", "rows", "columns"],
)
def test_an_oversized_file_is_refused(saved, content):
    with pytest.raises(InputError, match="too large"):
        data.read_table(saved(content))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"column": "temp"}, "row 2, column 'temp': -0.5 is negative"),
        ({"column": "SSB", "min_years": 3}, "rows 2–4, column 'ssb': too short"),
        ({"column": "cod"}, "no column 'cod'. It has .*'ssb', 'temp'"),
        ({}, "say which column"),
    ],
)
def test_a_series_is_checked(saved, options, cause):
    with pytest.raises(InputError, match=cause):
        data.read_series(saved(CLEAN), **options)


def test_a_list_is_not_a_column(saved):
    with pytest.raises(InputError, match="no column"):
        data.read_series(saved("year,n\n2000,1\n"), ["n"])


def test_a_text_column_is_kept_but_is_no_series(saved):
    path = saved("year,ssb,remark\n1990,1,poor cover\n1992,2,\n")
    assert data.read_table(path).remark[1990] == "poor cover"
    assert data.read_series(path).isna().to_dict() == {1990: False, 1991: True, 1992: False}
    with pytest.raises(InputError, match="row 2, column 'remark'"):
        data.read_series(path, "remark")


def test_the_long_formats(saved, simulated):
    pd.testing.assert_frame_equal(data.read_length_age(saved(simulated.length_age.to_csv())), simulated.length_age)
    for row, cause in (
        ("2000,2,13,1", "not a month"),
        ("2000,2.5,1,1", "not a whole number"),
        ("2000,2,1,", "missing"),
        ("2000,2,2,5", "repeated"),
    ):
        with pytest.raises(InputError, match=f"row 3.*{cause}"):
            data.read_catches(saved(f"year,age,month,number\n2000,2,2,1\n{row}\n"))


def test_check_prints_tidy_csv_that_a_spreadsheet_will_not_run_and_that_reads_back(saved, capsys):
    assert main(["check", str(saved(EUROPEAN.replace("ssb", "=1+1")))]) == 0
    printed = capsys.readouterr().out
    assert printed == "year,'=1+1,temp\n1990,1234.5,-0.5\n1991,,4.25\n1992,12.0,3.0\n"
    assert list(data.read_table(saved(printed))) == ["=1+1", "temp"]
    assert main(["check", "absent.csv"]) == 1 and "absent.csv: cannot be opened" in capsys.readouterr().err
