"""Filling, splicing and calendars, by hand."""

import pytest

from tests.services.models.data.preparing import cells, prepare, refused, types

PANEL = {
    "id": [*"bbbaaaaa"],
    "t": [3, 2, 1, 1, 2, 3, 6, 7],
    "x": [9, None, None, None, 10, None, 30, None],
}
INDEX = {"entity": "id", "time": "t"}


@pytest.mark.parametrize(("method", "filled"), [("previous", 10), ("linear", 15)])
def test_fill_stays_between_an_entitys_own_values(method, filled):
    ran = prepare(PANEL, {"op": "fill", "columns": ["x"], "method": method}, **INDEX)
    assert cells(ran)["x"] == [9, None, None, None, 10, filled, 30, None]
    assert ran["log"].n_changed[1] == 1
    assert "computed 1 of the values" in ran.findings[1]


def test_a_line_through_daily_data_counts_the_weekend():
    table = {"t": ["2024-01-04", "2024-01-05", "2024-01-08"], "x": [0, None, 8]}
    ran = prepare(table, {"op": "fill", "columns": ["x"], "method": "linear"}, time="t")
    assert cells(ran)["x"] == [0, 2, 8]


def test_splice_scales_at_the_first_common_period_of_each_entity():
    table = {
        "id": [*"aaaaabbcc"],
        "t": [5, 4, 3, 2, 1, 1, 2, 1, 2],
        "old": [99, 70, 50, 40, 20, 5, None, 1, 2],
        "new": [None, 120, 100, None, None, None, 7, None, 6],
    }
    ran = prepare(table, {"op": "splice", "old": "old", "new": "new", "into": "cpi"}, **INDEX)
    assert cells(ran)["cpi"] == [None, 120, 100, 80, 40, None, 7, 3, 6]
    assert cells(ran)["new"] == table["new"]
    assert ran["log"].n_changed[1] == 3
    assert "extended for 'b':" in ran.warnings["not_spliced"]


def test_index_names_the_entity_after_an_aggregate():
    total = {"op": "aggregate", "by": ["t"], "columns": {"n": {"function": "count"}}}
    change = {"op": "derive", "columns": {"change": "diff(n)"}}
    assert "`index`" in refused(PANEL, total, change, **INDEX).detail
    ran = prepare(PANEL, total, {"op": "index", "time": "t"}, change, **INDEX)
    assert cells(ran)["change"] == [None, 0, 0, None, 0]


def test_dates_go_between_the_calendars():
    jalali = ["1357-11-22", "1399-12-30", None, "1403-01-01"]
    gregorian = ["1979-02-11", "2021-03-20", None, "2024-03-20"]
    ran = prepare(
        {"day": jalali},
        {"op": "calendar", "column": "day", "to": "gregorian"},
        {"op": "calendar", "column": "day", "to": "jalali", "into": "back"},
        {"op": "calendar", "column": "back", "to": "jalali"},
    )
    assert cells(ran) == {"day": gregorian, "back": jalali}
    assert set(types(ran).values()) == {"date"}
    error = refused({"day": ["1700-01-01"]}, {"op": "calendar", "column": "day", "to": "jalali"})
    assert error.code == "invalid_time"


def test_periods_are_made_from_their_parts():
    table = {"y": [1399, 1400, 1400], "m": [12, 4, None], "d": [30, 31, 1]}
    period = {"op": "period", "year": "y", "month": "m", "into": "t"}
    assert cells(prepare(table, period))["t"] == ["1399-12", "1400-04", None]
    assert cells(prepare(table, period | {"day": "d"}))["t"] == ["1399-12-30", "1400-04-31", None]
    error = refused(table, period | {"month": None, "quarter": "m"})
    assert "no quarter with the parts 1399, 12" in error.detail


@pytest.mark.parametrize(
    "emptying", [{"op": "where", "term": "0"}, {"op": "derive", "columns": {"x": "0/0"}}]
)
@pytest.mark.parametrize(
    "operation",
    [
        {"op": "sort", "columns": ["x"], "descending": ["x"]},
        {"op": "distinct"},
        {"op": "derive", "columns": {"x": "rolling_sum(x, 2) + ntile(x, 2) + mean_by(x, id)"}},
        {"op": "recode", "column": "x", "values": {"1": "a"}},
        {"op": "substring", "column": "x", "length": 1},
        {"op": "join", "role": "main", "on": ["x"], "columns": []},
        {"op": "aggregate", "by": ["id"], "columns": {"x": {"function": "median", "term": "x"}}},
        {
            "op": "aggregate",
            "frequency": "year",
            "columns": {"x": {"function": "last", "term": "x"}},
        },
        {"op": "long", "columns": ["x"], "value": "x"},
        {"op": "fill", "columns": ["x"], "method": "linear"},
        {"op": "splice", "old": "x", "new": "x"},
        {"op": "period", "year": "x", "month": "x", "into": "x"},
    ],
    ids=lambda operation: operation["op"],
)
def test_no_rows_and_no_values_give_no_values(emptying, operation):
    table = PANEL | {"t": [2000 + t for t in PANEL["t"]]}
    assert set(cells(prepare(table, emptying, operation, **INDEX))["x"]) <= {None}
