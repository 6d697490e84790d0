from datetime import UTC, datetime

import pytest

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.tables.table import read_table


@pytest.fixture
def column(tmp_path):
    def column(*cells):
        path = tmp_path / "t.csv"
        path.write_text("name;value\n" + "".join(f"x;{cell}\n" for cell in cells), "utf-8")
        return read_table(path, ["value"]).column("value")

    return column


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1,234", "0.5"], [1234, 0.5]),
        (["1.234", "1.234,5"], [1234, 1234.5]),
        (["1\u202f234,5", "\u22122", "+3", "1,5E3"], [1234.5, -2, 3, 1500]),
        (["1'234.5", "12,34,567", ".5"], [1234.5, 1234567, 0.5]),
        (["", "NA", "n/a", "-", "1"], [None, None, None, None, 1]),
    ],
)
def test_one_decimal_mark_serves_the_whole_column(column, cells, values):
    assert column(*cells).numbers() == values


def test_a_count_takes_the_only_reading_that_is_whole(column):
    assert column("1.234", "7").counts() == [1234, 7]
    assert column("3.0").counts() == [3]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("1,234", "may mean 1.234 or 1234"),
        *((cell, "not a number") for cell in ("nan", "inf", "1e999", "1_0", "12 kg", "1 2", "²")),
        ("9" * 5000, "not a number"),
    ],
)
def test_a_doubtful_number_is_refused_with_its_place(column, cell, message):
    with pytest.raises(InputError, match=f"t.csv, row 3, column 'value': .*{message}"):
        column("1", cell).numbers()


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["-1"], "is negative"),
        (["2.5"], "not a count"),
        (["1e13"], "not a count"),
        (["1.000"], "may mean 1 or 1000"),
        (["1.0", "2,0"], "another decimal mark"),
    ],
)
def test_a_bad_count_is_refused(column, cells, message):
    with pytest.raises(InputError, match=message):
        column(*cells).counts()


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-12T15:15:00Z",
        "2024-03-12T16:15:00.000+0100",
        "2024-03-12 15:15:00 UTC",
        "2024-03-12 10:15:00 -0500",
        "2024/3/12 15:15",
        "12/Mar/24 3:15 PM",
        "12/Mär/24 3:15\u202fpm",
        "12.03.2024, 15:15",
        "12-Mar-2024 16:15 CET",
        "March 12th, 2024 at 3:15 p.m.",
        "Tue, 12 Mar 2024 15:15:00 GMT",
        "Tue Mar 12 16:15:00 2024 +0100",
        "Tue Mar 12 2024 20:45:00 GMT+0530 (India Standard Time)",
        "2024年3月12日 15:15",
        "20240312T151500Z",
        "45363.635416667",
        "1710256500",
        "1710256500000",
    ],
)
def test_common_spellings_of_one_moment(column, text):
    assert column(text, "").dates() == [datetime(2024, 3, 12, 15, 15, tzinfo=UTC), None]


def test_noon_and_midnight(column):
    assert [d.hour for d in column("1/Jan/24 12:05 AM", "1/Jan/24 12:05 PM").dates()] == [0, 12]


def test_one_date_settles_the_order_of_all(column):
    assert column("01/02/2024", "13/02/2024").dates()[0].month == 2
    assert column("01/02/2024", "02/13/2024").dates()[0].month == 1
    assert column("01/02/24").dates(like=[column("02/13/24")])[0].month == 1
    assert column("01/02/03").dates("ymd")[0].year == 2001
    assert column("01/01/2024").dates()[0].month == 1


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["01/02/2024"], "row 2, .*2024-01-02 or 2024-02-01.*--date-order dmy"),
        (["13/02/2024", "02/13/2024"], "row 3, .*not a date in the order dmy"),
        (["01/03/24", "31/02/24", "15/03/24"], "row 3, .*not a date"),
        *(
            ([text], "not a date")
            for text in ("12", "March 2024", "2024-02-30", "0001-01-01", "2024-03-12 25:00")
        ),
    ],
)
def test_a_doubtful_date_is_refused(column, cells, message):
    with pytest.raises(InputError, match=message):
        column(*cells).dates(option="--date-order")
