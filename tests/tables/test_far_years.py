"""A year far from all the others, and a table that spans too many."""

import pytest

from capelin_lib import InputError, data


@pytest.fixture
def read(tmp_path):
    def table(*years):
        (tmp_path / "stock.csv").write_text(
            "year,biomass\n" + "".join(f"{year},{year % 7 + 1}\n" for year in years)
        )
        return data.read_series(tmp_path / "stock.csv")

    return table


@pytest.mark.parametrize(
    ("years", "message"),
    [
        ([*range(2000, 2019), 2919], "row 21, column 'year': 2919 is 901 years from any other .* likely a slip"),
        ([2000, 1001, 2002, 2003], "row 3, column 'year': 1001 .* likely a slip"),
        ([1989, 199, 1991], "row 3, column 'year': '199' is not a four-digit year"),
        (range(1600, 2001), "spans 401 years, and the limit is 400"),
    ],
)
def test_too_long_a_span_is_refused_with_its_row(read, years, message):
    with pytest.raises(InputError, match=message):
        read(*years)


def test_a_nearer_slip_is_read_with_a_note(read):
    (note,) = read(*range(2000, 2019), 2091).attrs["notes"]
    assert note == "In row 21, 2091 is 73 years from any other year, and is likely a slip."


@pytest.mark.parametrize("years", [[*range(1900, 1914), *range(1980, 2020)], range(1601, 2001), [2000]])
def test_a_long_gap_or_record_is_no_slip(read, years):
    assert (found := read(*years)).count() == len(years) and not found.attrs
