"""Numbers, dates and labels in their usual spellings."""

import pytest

from schemas.errors import InputError
from tests.services.ingest.files import Read, column, refusal


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234.5", "2,000,000", "+3", "1e-3"], [1234.5, 2e6, 3, 0.001]),
        (["1.234,5", "0,25", "7"], [1234.5, 0.25, 7]),
        (["1 234,567", "2\u00a0000", "1'000'000"], [1234.567, 2000, 1e6]),
        (["۶٬۱۵۰٫۶۰", "٢٫٥", "۱۲/۵"], [6150.6, 2.5, 12.5]),
        (["4239/20", "1,004/76"], [4239.2, 1004.76]),
        (["12.5-", "(3)", "−4", "- 2", "(1,200.5)"], [-12.5, -3, -4, -2, -1200.5]),
        (["$1,200.50", "-€3", "12.5*", "'7"], [1200.5, -3, 12.5, 7]),
        (["12.3%", "-5 %", "0.5"], [0.123, -0.05, 0.5]),
        (["1.234", "2.500"], [1.234, 2.5]),
        (["1", "NA", ".", "..", "-", "…", ":", "#N/A", "NaN", "", "inf"], [1] + [None] * 10),
        (["TRUE", "false"], [True, False]),
        (["NA", "NA"], ["NA", "NA"]),
        (["01", "2", "10"], ["01", "2", "10"]),
        (["1"] * 300 + ["07"], ["1"] * 300 + ["07"]),
        (["1234567890123456789012"], ["1234567890123456789012"]),
        (["1/2", "3/4"], ["1/2", "3/4"]),
        (["10-12", "13-15"], ["10-12", "13-15"]),
        (["كرمان", "کرمان", "يزد"], ["كرمان", "كرمان", "يزد"]),
    ],
)
def test_numbers_and_labels(cells, expected):
    assert column(*cells) == expected


@pytest.mark.parametrize(
    ("label", "spellings"),
    [
        ("2015Q4", ["2015-Q4", "2015q4", "Q4 2015", "2015:Q4", "4Q2015", "2015 Q4", "Q4/2015"]),
        (
            "2015-02",
            ["2015M02", "2015m2", "2015/2", "02/2015", "Feb 2015", "February, 2015", "Feb-15"],
        ),
        ("2015S1", ["2015-S1", "2015H1"]),
        ("2015-W01", ["2015W01", "2015-W1"]),
        (
            "2015-02-28",
            ["2015/2/28", "28/02/2015", "2/28/2015", "28.02.2015", "28-Feb-2015", "Feb 28th, 2015"],
        ),
        ("2015-02-28", ["2015-02-28 00:00:00", "2015-02-28T00:00:00.000Z", "2/28/2015 12:00 AM"]),
        ("2015-02-28T13:05:00", ["2015-02-28 13:05", "28/2/2015 1:05 PM"]),
        (
            "1401Q4",
            [
                "زمستان ۱۴۰۱",
                "1401 زمستان",
                "سه‌ماهه چهارم ۱۴۰۱",
                "فصل چهارم سال 1401",
                "Winter 1401",
            ],
        ),
        ("1398-10", ["۱۳۹۸/۱۰", "دي 1398", "دی ماه ۱۳۹۸", "Dey 1398"]),
        ("1403-12-30", ["1403/12/30", "۳۰ اسفند ۱۴۰۳", "30/12/1403"]),
        ("1402-02-31", ["1402/02/31"]),
        (1395, ["1395 (2016/17)", "سال ۱۳۹۵", "۱۳۹۵"]),
        (2016, ["2016 [YR2016]", "2016/17", "2016-2017"]),
    ],
)
def test_dates_and_periods(label, spellings):
    assert {cell: column(cell)[0] for cell in spellings} == dict.fromkeys(spellings, label)


@pytest.mark.parametrize("cell", ["1404/12/30", "2023-02-29", "1402/07/31", "31/31/2020"])
def test_a_day_that_does_not_exist_is_refused(cell):
    with pytest.raises(InputError) as caught:
        column("2020-01-01", cell)
    assert caught.value.code == "invalid_date"


@pytest.mark.parametrize(
    ("cell", "option", "readings"),
    [
        ("1,234", "decimal", {".": 1234, ",": 1.234}),
        ("01/02/2020", "date_order", {"dmy": "2020-02-01", "mdy": "2020-01-02"}),
        ("01/02/20", "date_order", {"dmy": "2020-02-01"}),
    ],
)
def test_an_ambiguous_cell_names_the_option_that_settles_it(cell, option, readings):
    error = refusal(f"n\tx\n1\t{cell}")
    assert (error.code, cell in error.detail, f"`{option}`" in error.detail) == (
        "ambiguous_file",
        True,
        True,
    )
    assert {value: column(cell, **{option: value})[0] for value in readings} == readings


def test_other_columns_settle_a_decimal_mark():
    assert Read("a;b\n1.234;2,5").columns["a"] == [1234]
    assert Read('a,b\n"1,234",2.5').columns["a"] == [1234]
    assert refusal("a;b\n1.234;2").code == "ambiguous_file"


def test_a_jalali_year_needs_its_century_and_the_calendar_can_be_set():
    assert refusal("n\tx\n1\t98/01/15").code == "ambiguous_file"
    assert "century" in refusal("n\tx\n1\t98/01/15", calendar="jalali", date_order="ymd").detail
    assert column("1404/12/31", calendar="gregorian") == ["1404-12-31"]


def test_dashes_are_reported_and_can_be_zero_and_a_column_can_stay_text():
    assert "dash=zero" in Read("a,b\n1,-\n2,3").warnings["dashes_missing"]
    assert column("-", "3", "..", dash="zero") == [0, 3, None]
    assert column("10.1", "10.10", text=["x"]) == ["10.1", "10.10"]


def test_the_cell_that_keeps_a_column_text_is_pointed_out():
    assert "'1O' in data row 3" in Read("a,b\n1,1\n2,2.5\n3,1O").warnings["read_as_text"]


def test_a_date_that_lost_its_format_is_still_a_date():
    assert Read("date,n\n43840,43840").columns == {"date": ["2020-01-10"], "n": [43840]}
