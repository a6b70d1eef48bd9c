"""Joins, stacks and reshaping, against pandas and by hand."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from schemas.limits import Limits
from tests.services.models.data.preparing import cells, prepare, refused, types

JOIN = {"op": "join", "role": "other", "on": ["id"]}


@pytest.mark.parametrize("how", ["left", "inner", "outer"])
@pytest.mark.parametrize(("many", "n_years"), [(False, 3), (True, 3), (True, 40)])
def test_a_join_gives_the_rows_of_pandas(how, many, n_years):
    rng = np.random.default_rng(n_years)

    def side(value, ids):
        keys = {"id": rng.choice([*ids], 40), "year": rng.integers(n_years, size=40)}
        return pd.DataFrame(keys | {value: np.arange(40)})

    left, right = side("x", "abcde"), side("z", "cdefg")
    right = right if many else right.drop_duplicates(["id", "year"])
    ran = prepare(left, JOIN | {"on": ["id", "year"], "how": how, "many": many}, other=right)
    expected = left.merge(right, how).sort_values(["x", "z"], ignore_index=True)
    assert_frame_equal(ran["data"], expected, check_dtype=False)

    both = left.merge(right, "outer", indicator=True)
    log = ran["log"].loc[1]
    assert log.n_matched == both[both._merge == "both"].x.nunique()
    for name in ("left", "right"):
        lost = both[both._merge == f"{name}_only"]
        counts = (lost.id + ":" + lost.year.astype(str)).value_counts()
        assert ran["unmatched"].n_rows.xs((1, name)).to_dict() == counts.to_dict()
        assert log[f"n_unmatched_{name}"] == len(lost)


def test_keys_match_as_labels_and_a_missing_one_matches_nothing():
    left = {"id": [7, 8, None, 9], "place": ["كرمان", "Fars", "Fars", "Tehran"]}
    right = {"code": ["7", "08", None, None, "x"], "name": ["کرمان", "Fars", "a", "a", "Teheran"]}
    right["z"] = [1, 2, 3, 4, 5]
    ran = prepare(left, JOIN | {"on": {"id": "code", "place": "name"}}, other=right)
    assert cells(ran) == left | {"z": [1, None, None, None]}
    assert ran["unmatched"].n_rows.xs((1, "right")).to_dict() == {
        ":a": 2,
        "08:Fars": 1,
        "x:Teheran": 1,
    }
    assert [tuple(row.values())[1:] for row in ran.result.rows("unmatched_labels")] == [
        ("left", "id", "8", 1, "08"),
        ("left", "id", "9", 1, None),
        ("right", "code", "08", 1, "8"),
        ("right", "code", "x", 1, None),
        ("left", "place", "Tehran", 1, "Teheran"),
        ("right", "name", "Teheran", 1, "Tehran"),
        ("right", "name", "a", 2, None),
    ]
    assert len(ran["unmatched_labels"]) == 7
    assert "3 of 4 rows have no partner in 'other'" in ran.warnings["keys_unmatched"]
    assert "4 of the 5 rows of 'other'" in ran.warnings["keys_unmatched"]
    assert [warning.routine for warning in ran.result.warnings] == [False, True]
    assert "Operation 1 found a partner in 'other' for 1 of 4 rows." in ran.findings


def test_a_countrys_long_name_is_offered_for_its_short_one():
    other = {"id": ["Oman", "Iran (Islamic Republic of)"]}
    ran = prepare({"id": ["Romania", "Iran"]}, JOIN, other=other)
    nearest = ran["unmatched_labels"].nearest.xs((1, "left", "id"))
    assert nearest.dropna().to_dict() == {"Iran": "Iran (Islamic Republic of)"}


def test_missing_keys_on_both_sides_do_not_meet():
    left, right = {"id": [1, None], "x": [1, 2]}, {"id": [None, 1], "z": [3, 4]}
    ran = prepare(left, JOIN | {"how": "outer"}, other=right)
    assert cells(ran) == {"id": [1, None, None], "x": [1, 2, None], "z": [4, None, 3]}


def test_a_join_takes_and_renames_the_columns_asked_for():
    table = {"id": [1, 2], "x": [5, 6], "y": [7, 8]}
    error = refused(table, JOIN, other=table)
    assert error.code == "duplicate_columns"
    assert "Operation 1 (join)" in error.detail
    assert "'x', 'y'" in error.detail
    ran = prepare(table, JOIN | {"columns": {"y": "theirs"}}, other=table)
    assert cells(ran) == table | {"theirs": [7, 8]}
    assert "unmatched" not in ran
    assert not ran.warnings
    assert "Operation 1 found a partner in 'other' for every row." in ran.findings


def test_a_join_that_would_multiply_rows_is_refused_by_name():
    error = refused({"id": ["a"]}, JOIN, other={"id": [*"abb"], "z": [1, 2, 3]})
    assert error.code == "duplicate_rows"
    assert all(part in error.detail for part in ("'id'", "'other'", "'b'", "`many`"))


@pytest.mark.parametrize(
    ("operation", "size"),
    [
        (JOIN | {"many": True, "columns": []}, "rows: 10,000"),
        ({"op": "stack", "roles": ["other"], "source": "from"}, "cells: 800"),
        ({"op": "wide", "by": ["a"], "name": "b", "value": "id"}, "cells: 10,100"),
        ({"op": "long", "by": []}, "rows: 300"),
    ],
)
def test_sizes_are_held_to_the_limits(operation, size):
    table = {"id": [1] * 100, "a": range(100), "b": range(100)}
    error = refused(table, operation, other=table, limits=Limits(max_rows=250, max_cells=700))
    assert error.code == "limit_exceeded"
    assert f"Too many {size}" in error.detail


def test_stack_matches_columns_by_name():
    first = {"id": [1, 2], "قيمت": [1, 2], "note": [None, None]}
    second = {"قیمت": [2.5], "id": ["x3"], "new": [True], "note": ["2020Q1"]}
    ran = prepare(first, {"op": "stack", "roles": ["later"], "source": "wave"}, later=second)
    assert cells(ran) == {
        "id": ["1", "2", "x3"],
        "قيمت": [1, 2, 2.5],
        "note": [None, None, "2020Q1"],
        "new": [None, None, True],
        "wave": ["main", "main", "later"],
    }
    assert list(types(ran).values()) == ["text", "number", "period", "boolean", "text"]
    assert "'main' lack 'new'" in ran.warnings["columns_unmatched"]
    assert "in 'id', so" in ran.warnings["types_mixed"]


WIDE = {"code": ["a", "b"], "y1990": [1.5, None], "y1991": [3, 4]}


@pytest.mark.parametrize("which", [{"by": ["code"]}, {"columns": ["y1990", "y1991"]}])
def test_long_and_wide_undo_each_other(which):
    long = {"op": "long", "name": "year", "value": "gdp", "prefix": "y"} | which
    ran = prepare(WIDE, long)
    assert cells(ran) == {"code": [*"aabb"], "year": [1990, 1991] * 2, "gdp": [1.5, 3, None, 4]}
    wide = {"op": "wide", "by": ["code"], "name": "year", "value": "gdp", "prefix": "y", "fill": 0}
    assert cells(prepare(WIDE, long, wide)) == WIDE


def test_long_reads_names_as_periods():
    ran = prepare({"1400M1": [1], "1400M2": ["x"]}, {"op": "long", "by": []})
    assert cells(ran) == {"name": ["1400-01", "1400-02"], "value": ["1", "x"]}
    assert types(ran)["name"] == "period"
    assert "types_mixed" in ran.warnings


def test_wide_fills_absent_cells_and_refuses_repeated_ones():
    table = {"id": [2, 1, 2, 1], "good": ["tea", "tea", "rice", None], "x": [1, 2, 3, 4]}
    wide = {"op": "wide", "by": ["id"], "name": "good", "value": "x"}
    ran = prepare(table, wide | {"fill": 0})
    assert list(cells(ran).items()) == [("id", [1, 2]), ("rice", [0, 3]), ("tea", [2, 1])]
    assert "1 of 4 rows" in ran.warnings["rows_dropped"]
    assert cells(prepare(table, wide))["rice"] == [None, 3]
    error = refused(table, wide | {"by": []})
    assert error.code == "duplicate_rows"
    assert "'tea'" in error.detail
    assert refused(table | {"good": ["id", *"abc"]}, wide).code == "duplicate_columns"
