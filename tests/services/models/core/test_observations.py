import weakref

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from schemas.errors import ModelError
from services.models.core.data.observations import Observations

NAN, INF = np.nan, np.inf
PANEL = pd.DataFrame(
    {"firm": [*"babab"], "year": [2003, 2002, 2000, 2001, 2001], "x": [8, -2, 1, 4, 2.0]}
)


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("lag(x)", [NAN, 4, NAN, NAN, 1]),
        ("lag(x, 2)", [2, NAN, NAN, NAN, NAN]),
        ("lead(x)", [NAN, NAN, 2, -2, NAN]),
        ("diff(x)", [NAN, -6, NAN, NAN, 1]),
        ("cumsum(x)", [11, 2, 1, 4, 3]),
        ("pos(x) - 2*neg(x)", [8, 4, 1, 4, 2]),
        ("lag(x) > 1", [NAN, 1, NAN, NAN, 0]),
        ("0*sqrt(x)", [0, INF, 0, 0, 0]),
        ("firm == 'a'", [0, 1, 0, 1, 0]),
    ],
)
def test_terms_follow_the_calendar_within_each_entity(term, expected):
    assert_array_equal(Observations(PANEL, "firm", "year").values(term), expected)


def test_without_time_rows_are_taken_in_order():
    assert_array_equal(Observations(PANEL, "firm").values("lag(x)"), [NAN, NAN, 8, -2, 1])


@pytest.mark.parametrize(
    "periods",
    [
        ["1999Q4", "2000Q1", "2000Q3"],
        ["1999-S2", "2000-S1", "2001-S1"],
        ["1402/12", "1403/01", "1403/03"],
        [199912, 200001, 200003],
        [1999.75, 2000.0, 2000.5],
        ["1999-10-01", "2000-01-01", "2000-07-01"],
        ["2000-01-31", "2000-02-29", "2000-04-28"],
        ["2019-12-31", "2020-12-31", "2022-12-31"],
        ["2020-W53", "2021-W01", "2021-W03"],
        ["2024-01-05", "2024-01-12", "2024-01-26"],
    ],
)
def test_an_absent_period_is_a_gap(periods):
    rows = Observations(pd.DataFrame({"t": periods, "x": [1.0, 2, 3]}), time="t")
    assert_array_equal(rows.values("lag(x)"), [NAN, 1, NAN])


@pytest.mark.parametrize(
    "days", [[20240502, 20240503, 20240506], ["1403-12-29", "1403-12-30", "1404-01-05"]]
)
def test_a_holiday_is_no_gap(days):
    rows = Observations(pd.DataFrame({"t": days, "x": [1.0, 2, 3]}), time="t")
    assert_array_equal(rows.values("lag(x)"), [NAN, 1, 2])


@pytest.mark.parametrize("periods", [["2000Q1", "2000-05"], ["2000", "soon"], ["1404-12-30"]])
def test_time_that_cannot_be_placed_is_refused_by_name(periods):
    with pytest.raises(ModelError, match=periods[-1]):
        Observations(pd.DataFrame({"t": periods}), time="t")


def test_a_window_takes_a_year_for_all_its_quarters():
    rows = Observations(pd.DataFrame({"t": ["1999Q4", "2000Q1", "2000Q4", "2001Q1"]}), time="t")
    assert rows.timeline.between(2000, 2000).tolist() == [False, True, True, False]
    assert rows.timeline.between("2000-Q4").tolist() == [False, False, True, True]


def test_arabic_and_persian_letters_name_the_same_column():
    assert Observations(pd.DataFrame({"توليد": [3.0]})).values("تولید") == [3]


def test_evaluated_columns_are_freed_without_waiting_for_the_collector():
    rows = Observations(pd.DataFrame({"x": [1.0, 2.0]}))
    column = weakref.ref(rows.values("lag(x) + 1"))
    assert column() is rows.values("lag(x) + 1")
    del rows
    assert column() is None
