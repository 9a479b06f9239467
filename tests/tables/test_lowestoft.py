"""Lowestoft files: effort, gaps, fleets of biomass, and rows that the header did not promise."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capelin_lib import InputError, data
from capelin_lib.data import sources, upstream

CASES = Path(__file__).parents[1] / "data" / "cases"


def fleet(name, ages, *rows, years=3):
    return f"{name}\n2000 {1999 + years}\n1 1 0 1\n{ages}\n" + "".join(f"{row}\n" for row in rows)


def saved(folder, *fleets):
    (path := folder / "fleets.dat").write_text(f"Made up\n{100 + len(fleets)}\n" + "".join(fleets))
    return path


@given(efforts=st.lists(st.sampled_from([0.001, 0.5, 1, 20, 3000]), min_size=3, max_size=8))
def test_the_index_does_not_depend_on_the_effort(tmp_path_factory, efforts):
    rows = [f"{effort} {70 * effort:e} {30 * effort:e}" for effort in efforts]
    table = data.read_table(saved(tmp_path_factory.mktemp("fleet"), fleet("A", "2 3", *rows, years=len(rows))))
    assert list(table) == ["2", "3"] and "effort" in " ".join(table.attrs["notes"])
    np.testing.assert_allclose(table, [[70, 30]] * len(rows))


def test_a_fall_in_effort_is_no_collapse():
    total = data.read_table(CASES / "lowestoft_effort.dat").sum(axis=1)
    assert total.loc[2005:2010].min() > 0.6 * total.mean()


def test_no_effort_and_negative_values_are_gaps_but_zero_is_a_count(tmp_path):
    rows = "2 8 0", "0 5 5", "-1 -1 -1", "NA 5 5", "2 -99 6", "4 777 -0.0"
    table = data.read_table(saved(tmp_path, fleet("A", "1 2", *rows, years=6)), missing=777)
    np.testing.assert_array_equal(table, [[4, 0], *[[np.nan] * 2] * 3, [np.nan, 3], [np.nan, 0]])


def test_a_fleet_of_biomass_is_offered_and_is_one_series():
    with pytest.raises(InputError, match="Eggs, Larvae"):
        data.read_table(CASES / "lowestoft_biomass_fleet.dat")
    eggs = data.read_series(CASES / "lowestoft_biomass_fleet.dat", sheet="eggs")
    assert (eggs.name, len(eggs), eggs[1990]) == ("biomass", 32, 12103)


def test_rows_beyond_the_promised_years_are_passed_over_with_a_note(tmp_path):
    table = data.read_table(CASES / "lowestoft_extra_row.dat")
    assert table.index[-1] == 2020 and list(table.loc[2020]) == [954, 553, 513]
    assert "2020, so the rows from 37 are passed over" in table.attrs["notes"][1]
    path = saved(tmp_path, fleet("A", "1 1", "1 5", "1 6", "1 7", "1 8"), fleet("B", "1 1", "1 2", "1 3", "1 4"))
    said = [" ".join(data.read_table(path, sheet=name).attrs["notes"]) for name in "AB"]
    assert "rows from 10 are passed over" in said[0] and "passed over" not in said[1]


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (fleet("B", "1 2", "1 5 5"), "promises 3 years, and 1 follow"),
        (fleet("B", "1 2"), "promises 3 years, and 0 follow"),
        (fleet("B", "1 2", "1 5 5", "1 5", "1 5 5"), "row 15: 2 values"),
        (fleet("B", "5 2", "1 5", "1 5", "1 5"), "5 to 2 is not a range of ages"),
    ],
)
def test_a_damaged_fleet_neither_vanishes_nor_stops_another(tmp_path, other, cause):
    path = saved(tmp_path, fleet("A", "1 1", "1 5", "1 6", "1 7"), other)
    assert list(data.read_series(path, sheet="A")) == [5, 6, 7]
    for sheet, said in (None, r"\(A, B\)"), ("B", cause):
        with pytest.raises(InputError, match=said):
            data.read_table(path, sheet=sheet)


def test_two_fleets_of_one_name_are_both_kept(tmp_path):
    path = saved(tmp_path, fleet("A", "1 1", "1 5", "1 6", "1 7"), fleet("A", "1 1", "1 2", "1 3", "1 4"))
    assert [data.read_series(path, sheet=name)[2000] for name in ("A", "A (row 10)")] == [5, 2]


def test_the_herring_survey_reads_as_the_book_reads_it(survey):
    if not (path := sources.fetch() / "survey.dat").is_file():
        pytest.skip("survey.dat is not on this machine")
    np.testing.assert_array_equal(
        1e3 * data.read_table(path, sheet="Bar")["2"], upstream.observed_herring(path.parent)
    )
