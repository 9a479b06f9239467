"""A known table, written in every form that we read, and ordinary files that each have one awkward trait."""

import io
import shlex
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from capelin_lib import InputError, data
from capelin_lib.publish.cli import main

CASES = Path(__file__).parents[1] / "data" / "cases"


def text(rows, separator=","):
    return "".join(
        separator.join("NA" if cell is None else str(cell) for cell in row) + "\n" for row in rows
    ).encode()


def xlsx(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def xls(rows):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("data")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            sheet.write(down, across, cell)
    book.save(file)
    return file.getvalue()


def ods(rows):
    def cell(value):
        if isinstance(value, str):
            return (
                f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
            )
        return (
            "<table:table-cell/>"
            if value is None
            else f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        )

    body = "".join("<table:table-row>" + "".join(map(cell, row)) + "</table:table-row>" for row in rows)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive, zipfile.ZipFile(CASES / "sheet.ods") as model:
        for name in model.namelist():
            part = model.read(name).decode()
            if name == "content.xml":
                part = part[: part.index("<table:table-row")] + body + part[part.index("</table:table>") :]
            archive.writestr(name, part)
    return file.getvalue()


def years_as(form, rows):
    return text([rows[0], *([form(year), *rest] for year, *rest in rows[1:])])


def turned(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def lowestoft(rows):
    top = [["Made-up sprat"], [1, 2], [rows[1][0], rows[-1][0]], [1, len(rows[0]) - 1], [1]]
    return text(top + [row[1:] for row in rows[1:]], "\t")


def fleets(rows):
    top = [[rows[1][0], rows[-1][0]], [1, 1, 0.5, 0.6], [1, len(rows[0]) - 1]]
    return text([["Indices"], [102], ["Spring"], *top, *[[1] * len(rows[0])] * (len(rows) - 1)], " ") + text(
        [["Autumn survey"], *top, *([1, *row[1:]] for row in rows[1:])], " "
    )


def fleet(rows, cells):
    top = [[""], ["Fleets"], ["Autumn"], [rows[1][0], rows[-1][0]], [1, 1, 0.5, 0.6], [1, len(rows[0]) - 1]]
    return text([*top, ["# a remark"], *map(cells, rows[1:])], "\t")


FORMS = {
    "xlsx": (xlsx, {}),
    "xls": (xls, {}),
    "ods": (ods, {}),
    "title and notes": (lambda rows: xls([["Sprat"], [], *rows, [], ["Source: made up"]]), {}),
    "any name for the year": (lambda rows: text([["Saison", *rows[0][1:]], *rows[1:]], ";"), {}),
    "year last": (lambda rows: text([[*rows[0][1:], "t"], *([*row[1:], row[0]] for row in rows[1:])]), {}),
    "write.csv": (lambda rows: text([['""', *rows[0][1:]], *([f'"{row[0]}"', *row[1:]] for row in rows[1:])]), {}),
    "write.table": (
        lambda rows: text([rows[0], *([f'"{7 * n}"', *row] for n, row in enumerate(rows[1:]))], " "),
        {},
    ),
    "write.table, years as row names": (lambda rows: text([rows[0][1:], *rows[1:]], " "), {}),
    "seasons": (lambda rows: years_as(lambda year: f"{year}/{(year + 1) % 100:02}", rows), {}),
    "footnotes": (lambda rows: years_as(lambda year: f"{year}{['', '*', ' (a)', '¹'][year % 4]}", rows), {}),
    "units": (lambda rows: text([rows[0], ["", *["tonnes"] * (len(rows[0]) - 1)], *rows[1:]]), {}),
    "stacked": (lambda rows: xlsx([["Year", "Age"], [None, *rows[0][1:]], *rows[1:]]), {}),
    "across": (lambda rows: text(turned(rows)), {}),
    "across, with units": (lambda rows: ods([[row[0], "t", *row[1:]] for row in turned(rows)]), {}),
    "across, from R": (lambda rows: text([turned(rows)[0][1:], *turned(rows)[1:]], " "), {}),
    "across, in blocks": (lambda rows: text(turned(rows[:4]) + turned([rows[0], *rows[4:]]), " "), {}),
    "across, as R's names": (lambda rows: text([["", *(f"X{row[0]}" for row in rows[1:])], *turned(rows)[1:]]), {}),
    "write.table, years twice": (lambda rows: text([rows[0], *([row[0], *row] for row in rows[1:])], " "), {}),
    "no header": (lambda rows: text(rows[1:], " "), {}),
    "NOAA": (lambda rows: text([[rows[1][0], rows[-1][0]], *rows[1:], [-99.99], ["An index, made up"]], " "), {}),
    "Lowestoft": (lowestoft, {}),
    "Lowestoft fleets": (fleets, {"sheet": "autumn survey"}),
    "Lowestoft, years in front": (lambda rows: fleet(rows, lambda row: [row[0], 1, *row[1:]]), {}),
    "Lowestoft, decimal commas": (lambda rows: fleet(rows, lambda row: [1, *row[1:]]).replace(b".", b","), {}),
    "decimal years": (lambda rows: years_as(lambda year: year + 0.75, rows), {}),
    "header again": (lambda rows: text([*rows[:3], rows[0], *rows[3:]]), {}),
    "a row not in use": (lambda rows: text([rows[0], [-rows[1][0], *rows[2][1:]], *rows[1:]]), {}),
    "across, a table for each": (
        lambda rows: text([line for row in turned(rows)[1:] for line in (["# Number"], turned(rows)[0], row)]),
        {},
    ),
    "Windows-1251": (lambda rows: text([["Год", *rows[0][1:]], *rows[1:]], ";").decode().encode("cp1251"), {}),
    "UTF-16": (lambda rows: text(rows, "\t").decode().encode("utf-16"), {}),
    "coded gaps": (lambda rows: text(rows).replace(b"NA", b"-999.0"), {"missing": -999}),
    "one of two stocks": (
        lambda rows: text([["area", *rows[0]], *([area, *row] for row in rows[1:] for area in ("4a", "4b"))]),
        {"stock": "4B"},
    ),
}


@pytest.mark.parametrize(("write", "options"), FORMS.values(), ids=FORMS)
@settings(max_examples=6)
@given(seed=st.integers(0, 10**6))
def test_a_known_table_comes_back_from_every_form(tmp_path_factory, write, options, seed):
    rng = np.random.default_rng(seed)
    first, years, columns = rng.integers(1900, 2000), rng.integers(4, 30), rng.integers(2, 5)
    values = (10.0 ** rng.integers(0, 5) * rng.uniform(1, 3, (years, columns))).round(rng.choice([0, 2]))
    values[rng.integers(years), rng.integers(columns)] = np.nan
    cells = [[None if np.isnan(value) else float(value) for value in row] for row in values]
    rows = [["year", *"abcd"[:columns]], *([int(first + n), *row] for n, row in enumerate(cells))]
    (path := tmp_path_factory.mktemp("form") / "table").write_bytes(write(rows))
    table = data.read_table(path, **options).drop(columns="area", errors="ignore")
    assert list(table.index) == list(range(first, first + years))
    np.testing.assert_array_equal(table.to_numpy(), values)
    assert [name[-1] for name in table] in (list(names[:columns]) for names in ("abcd", "1234", "2345"))


@pytest.mark.parametrize(
    ("file", "column", "said"),
    [
        ("text_in_unused_column.csv", "ssb", ""),
        ("fill_999.csv", "ssb", ""),
        ("empty_column.csv", "ssb", ""),
        ("repeated_low_high.csv", "ssb", "'low (column 6)'"),
        ("years_as_row_names.csv", "ssb", "taken as the year"),
        ("r_write_table.txt", "", ""),
        ("time_column.csv", "", "'time'"),
        ("bilingual_year.csv", "", "'year_année'"),
        ("footnote_last_year.csv", "", "'2014*' is read as 2014"),
        ("split_year.csv", "", "'1985/86' is read as 1985"),
        ("units_row.csv", "ssb", "row 2"),
        ("years_across.csv", "", "across"),
        ("lowestoft.dat", "", "Lowestoft"),
        ("sheet.ods", "", ""),
    ],
)
def test_an_ordinary_file_is_read_and_what_was_inferred_is_said(file, column, said, capsys):
    series = data.read_series(CASES / file, column or ("1" if "lowestoft" in file else ""))
    assert list(series.index) == list(range(1985, 2015)) and series[1985] == (1704 if "lowestoft" in file else 568)
    assert said in " ".join(series.attrs.get("notes", []))
    assert main(["check", str(CASES / file)]) == 0 and said in capsys.readouterr().err


def test_stacked_names_tell_columns_apart():
    assert data.read_table(CASES / "stacked_header.xlsx").loc[2001].to_dict() == {
        "north catch": 11,
        "south catch": 29,
    }


def test_every_column_keeps_its_stocks_name(tmp_path):
    assert data.read_table(CASES / "stock_name_dropped.xlsx").loc[2000].to_dict() == {
        "north sprat catch": 617,
        "north sprat abundance": 438,
        "south sprat catch": 771,
        "south sprat abundance": 346,
    }
    top = ",North,,,South,\nyear,catch,catch,effort,catch,sst\n,landed,discarded,days,all,°C\n"
    (path := tmp_path / "a.csv").write_bytes(f"{top}2000,1,2,3,4,5\n".encode())
    names = ["north catch landed", "north catch discarded", "north effort", "south catch all", "sst"]
    assert list(data.read_table(path)) == names


def test_two_stocks_are_named_and_the_option_in_the_message_picks_one(capsys):
    assert main(["check", str(CASES / "two_stocks.csv")]) == 1
    assert "'stock' has north, south. Choose one with `--stock north`" in capsys.readouterr().err
    assert main(["check", str(CASES / "two_stocks.csv"), "--stock", "south"]) == 0
    assert capsys.readouterr().out.endswith("2014,south,309.0\n")
    with pytest.raises(InputError, match="no row has 'east'.*north, south"):
        data.read_table(CASES / "two_stocks.csv", stock="east")


def test_a_fill_value_is_never_data():
    path = CASES / "fill_999.csv"
    with pytest.raises(InputError, match=r"row 6, column 'sst': 999.99 .*--missing 999.99"):
        data.read_series(path, "sst")
    with pytest.warns(UserWarning, match="row 6, column 'sst'"):
        assert data.read_table(path).sst.max() < 10
    assert data.read_series(path, "sst", missing=999.99).count() == 28
    assert data.read_series(path, "sst", missing="none").max() == 999.99


@pytest.mark.parametrize(
    ("value", "rest", "fill"),
    [
        (999, [800, 1100, 950], False),
        (999, [150, 400, 620], False),
        (9999, [800, 1100, 950], True),
        (999, [2e5, 9e5, 4e5], True),
        (-999, [2e5, 9e5, 4e5], True),
        (-99.9, [-2, 0.5, 3], True),
        (9999, [300, 3500, 900], True),
        (-99, [-15, 15, 2], True),
        (99, [1, 40, 12], False),
        (-999, [1], True),
        (-9.9, [-8, 0.5, 3], False),
        (9.96921e36, [1, 2, 3], True),
        (5000, [1, 2, 3], False),
    ],
)
def test_only_a_code_far_from_the_rest_is_a_fill_value(tmp_path, value, rest, fill):
    (path := tmp_path / "a.csv").write_bytes(text([["year", "x"], *enumerate([value, *rest], start=1990)]))
    if fill:
        with pytest.raises(InputError, match="row 2, column 'x'.*--missing"):
            data.read_series(path, signed=True)
    else:
        assert data.read_series(path, signed=True)[1990] == value


@pytest.mark.parametrize("header", [[], ["Year", *pd.date_range("2000", periods=12, freq="MS").strftime("%b")]])
def test_a_yearly_mean_needs_all_twelve_months(tmp_path, header):
    rows = [[1990, *range(1, 13)], [1991, *range(2, 14)], [1992, *range(11), -99.9]]
    (path := tmp_path / "a.txt").write_bytes(text([header, *rows], " "))
    for options, advice in ({}, "--monthly-mean"), ({"monthly_mean": True}, "--missing -99.9"):
        with pytest.raises(InputError, match=advice):
            data.read_series(path, **options)
    assert data.read_series(path, monthly_mean=True, missing="-99.9").to_dict() == {1990: 6.5, 1991: 7.5}


def test_a_file_of_noaas_names_its_own_code_and_may_stop_in_mid_year(tmp_path):
    rows = [
        [1990, 1992],
        [1990, *[-3, 5] * 6],
        [1991, *[2] * 12],
        [1992, *[1] * 6, *[-9.9] * 6],
        ["-9.90"],
        ["Made up"],
    ]
    for name, content in ("a", text(rows, " ")), ("b", text([*rows[1:3], rows[3][:7]], " ")):
        (tmp_path / name).write_bytes(content)
        assert data.read_series(tmp_path / name, monthly_mean=True).to_dict() == {1990: 1, 1991: 2}


@pytest.mark.parametrize("cell", ["-9.96921e+36", "-99,9"])
def test_the_advice_works_as_typed(tmp_path, capsys, cell):
    (path := tmp_path / "a.csv").write_text(f"year;x\n1990;1\n1991;2\n1992;3\n1993;{cell}\n")
    assert main(["check", str(path)]) == 1
    assert main(["check", str(path), *shlex.split(capsys.readouterr().err.split("`")[1])]) == 0
    assert capsys.readouterr().out.endswith("1993,\n")


def test_a_name_may_have_a_space_within_brackets(tmp_path):
    (path := tmp_path / "a.txt").write_text("R(age 1) SSB\n1990 5 6\n1991 5 7\n1992 5 8\n")
    assert data.read_table(path).loc[1992].to_dict() == {"r(age 1)": 5, "ssb": 8}


def test_months_may_be_rows(tmp_path):
    rows = [[year, month, year - 1990 + month] for year in (1990, 1991, 1992) for month in range(1, 13)]
    (path := tmp_path / "a.csv").write_bytes(text([["year", "mon", "sst"], *rows[:-1]]))
    with pytest.raises(InputError, match="--monthly-mean"):
        data.read_table(path)
    assert data.read_series(path, monthly_mean=True).to_dict() == {1990: 6.5, 1991: 7.5}


@pytest.mark.parametrize("choice", ["to", 2, "2"])
def test_the_year_column_can_be_named(tmp_path, choice):
    (path := tmp_path / "a.csv").write_text("year,to,ssb\n1990,1991,5\n1991,1992,6\n1992,1993,7\n")
    assert data.read_series(path, "ssb", year_column=choice).to_dict() == {1991: 5, 1992: 6, 1993: 7}


def test_a_spreadsheets_error_is_not_a_missing_value(tmp_path):
    (path := tmp_path / "a.xlsx").write_bytes(xlsx([["year", "ssb"], [1990, 1], [1991, "#DIV/0!"]]))
    with pytest.raises(InputError, match="row 3, column 'ssb': '#DIV/0!'"):
        data.read_table(path)
