"""Selecting rows and making columns, against values worked by hand."""

import pyarrow as pa
import pytest

from schemas.errors import InputError, ModelError
from tests.services.models.data.preparing import cells, prepare, refused, types

TABLE = {
    "code": ["011", "012", "072", "011"],
    "name": ["b", None, "a", "b"],
    "n": [3, None, 1, 3],
    "x": [0.5, 2.0, 0.0, -1.5],
    "quarter": ["1400Q1", "1400Q2", "1400Q3", "1400Q4"],
}


def test_types_survive_in_the_stored_form():
    ran = prepare(TABLE, {"op": "where", "term": "x != 0"})
    assert cells(ran)["code"] == ["011", "012", "011"]
    assert list(types(ran).values()) == ["text", "text", "integer", "number", "period"]
    stored = [values.type for values in ran.result.columns["data"].values()]
    assert stored == [pa.string(), pa.string(), pa.int64(), pa.float64(), pa.string()]
    assert ran.summary == {"n_rows": 3, "n_columns": 5, "n_rows_read": 4}
    assert ran["data"].x.tolist() == [0.5, 2, -1.5]
    assert not ran.warnings
    assert ran.findings[0] == "The prepared table has 3 rows and 5 columns, from 4 rows read."


def test_where_tells_of_rows_that_it_could_not_judge():
    ran = prepare(TABLE, {"op": "where", "term": "n > 1"}, {"op": "where", "term": "name == 'bb'"})
    assert ran["log"].n_rows.tolist() == [2, 0]
    assert "Operation 1: 'n > 1' has no value in 1 of 4 rows" in ran.warnings["rows_dropped"]
    assert "Did you mean 'b'?" in ran.warnings["unknown_label"]
    assert "Operation 2" in ran.warnings["no_rows"]
    assert "Operation 1 (where) removed 2 of 4 rows." in ran.findings


def test_derive_gives_numbers_and_labels_in_order():
    columns = {
        "n": "n + 1",
        "half": "n/2",
        "log": "log(x)",
        "year": "year(quarter)",
        "area": "'urban'",
        "sign": "if(n > 2, 'many', coalesce(name, 'none'))",
        "known": "coalesce(name, code)",
        "since": "if(x > 0, quarter, '1399Q4')",
        "before": "lag(x)",
    }
    ran = prepare(TABLE, {"op": "derive", "columns": columns}, time="quarter")
    found = {name: (cells(ran)[name], types(ran)[name]) for name in columns}
    assert found == {
        "n": ([4, None, 2, 4], "integer"),
        "half": ([2, None, 1, 2], "number"),
        "log": ([pytest.approx(-0.69314718), pytest.approx(0.69314718), None, None], "number"),
        "year": ([1400] * 4, "integer"),
        "area": (["urban"] * 4, "text"),
        "sign": (["many", None, "a", "many"], "text"),
        "known": (["b", "012", "a", "b"], "text"),
        "since": (["1400Q1", "1400Q2", "1399Q4", "1399Q4"], "period"),
        "before": ([None, 0.5, 2, 0], "number"),
    }
    assert "in 2 of 4 rows" in ran.warnings["values_undefined"]


def test_keep_drop_and_rename():
    ran = prepare(
        TABLE,
        {"op": "rename", "columns": {"n": "x", "x": "n"}},
        {"op": "drop", "columns": ["code"]},
        {"op": "keep", "columns": ["n", "x"]},
    )
    assert list(cells(ran).items()) == [("n", TABLE["x"]), ("x", TABLE["n"])]
    assert ran["log"].n_columns.tolist() == [5, 4, 2]


@pytest.mark.parametrize(
    ("operation", "rows"),
    [
        ({"op": "sort", "columns": ["name"]}, [2, 0, 3, 1]),
        ({"op": "sort", "columns": ["n", "x"], "descending": ["n"]}, [3, 0, 2, 1]),
        ({"op": "distinct"}, [0, 1, 2, 3]),
        ({"op": "distinct", "columns": ["code", "n"]}, [0, 1, 2]),
        ({"op": "distinct", "columns": ["name"], "keep": "last"}, [1, 2, 3]),
    ],
)
def test_sort_and_distinct(operation, rows):
    assert cells(prepare(TABLE, operation))["x"] == [TABLE["x"][row] for row in rows]


@pytest.mark.parametrize(
    ("column", "values", "expected", "kind", "n_changed"),
    [
        ("name", {"a": "b", "b": "c"}, ["c", None, "b", "c"], "text", 3),
        ("name", {"a": 0, "b": 1}, [1, None, 0, 1], "integer", 3),
        ("n", {"3.0": None}, [None, None, 1, None], "integer", 2),
        ("n", {"1": "one"}, ["3", None, "one", "3"], "text", 1),
        ("x", {"2": 7, "-1.5": 0.25}, [0.5, 7, 0, 0.25], "number", 2),
    ],
)
def test_recode(column, values, expected, kind, n_changed):
    ran = prepare(TABLE, {"op": "recode", "column": column, "values": values, "into": "new"})
    assert (cells(ran)["new"], types(ran)["new"]) == (expected, kind)
    assert cells(ran)[column] == TABLE[column]
    assert ran["log"].n_changed[1] == n_changed
    assert not ran.warnings


def test_recode_warns_of_a_label_that_no_row_has():
    ran = prepare(TABLE, {"op": "recode", "column": "code", "values": {"72": "fuel"}})
    assert "'72' in the column 'code'. Did you mean '072'?" in ran.warnings["unknown_label"]


def test_substring_takes_the_group_from_a_code():
    ran = prepare(
        TABLE,
        {"op": "substring", "column": "code", "length": 2, "into": "group"},
        {"op": "substring", "column": "x", "start": 3, "length": 1},
        {"op": "derive", "columns": {"number": "group + 0"}},
    )
    assert cells(ran)["group"] == ["01", "01", "07", "01"]
    assert cells(ran)["x"] == ["5", None, None, "."]
    assert cells(ran)["number"] == [1, 1, 7, 1]


COUNT = {"count": {"function": "count"}}
WIDE = {"op": "wide", "by": ["quarter"], "name": "name", "value": "x"}


@pytest.mark.parametrize(
    ("operations", "code", "pointer"),
    [
        ([{"op": "filter"}], "invalid_request", "0"),
        ([{"op": "where", "term": "x", "colums": 1}], "unknown_field", "0/colums"),
        (
            [{"op": "drop", "columns": ["x"]}, {"op": "where", "term": "x"}],
            "unknown_column",
            "1/term",
        ),
        ([{"op": "derive", "columns": {"a": "b", "b": "x"}}], "unknown_column", "0/columns/a"),
        ([{"op": "derive", "columns": {"a": "name*2"}}], "not_numeric", "0/columns/a"),
        ([{"op": "derive", "columns": {"a": "'k' + 1"}}], "invalid_term", "0/columns/a"),
        ([{"op": "rename", "columns": {"x": "n"}}], "duplicate_columns", "0/columns"),
        ([{"op": "drop", "columns": list(TABLE)}], "invalid_request", "0/columns"),
        (
            [{"op": "aggregate", "columns": COUNT}, {"op": "sort", "columns": ["x"]}],
            "unknown_column",
            "1/columns",
        ),
        (
            [{"op": "aggregate", "columns": COUNT, "frequency": "year"}],
            "invalid_request",
            "0/frequency",
        ),
        ([WIDE, {"op": "stack", "roles": ["more"]}], "unknown_role", "1/roles"),
        (
            [WIDE, {"op": "keep", "columns": ["a"]}, {"op": "where", "term": "b"}],
            "unknown_column",
            "2/term",
        ),
        ([WIDE | {"fill": "none"}], "invalid_request", "0/fill"),
        ([{"op": "calendar", "column": "quarter", "to": "jalali"}], "invalid_time", "0/column"),
    ],
)
def test_what_the_columns_show_to_be_wrong_is_refused_at_submission(operations, code, pointer):
    error = refused(TABLE, *operations)
    assert isinstance(error, InputError)
    assert (error.code, error.errors[0].pointer) == (code, f"/spec/operations/{pointer}")


def test_a_column_that_wide_did_not_make_is_refused_when_the_job_runs():
    error = refused(TABLE, WIDE, {"op": "derive", "columns": {"sum": "a + c"}})
    assert (type(error), error.code) == (ModelError, "unknown_column")
    assert error.detail.startswith("Operation 2 (derive): Unknown column 'c'.")


def test_a_role_that_nothing_reads_is_named():
    assert "'more'" in prepare(TABLE, more=TABLE).warnings["role_unused"]
