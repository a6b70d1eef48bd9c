"""Statistics by group and changes of frequency, against pandas and by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.services.models.data.preparing import cells, prepare, refused, types

FUNCTIONS = ("sum", "mean", "median", "min", "max", "std_dev", "count", "first", "last")


def aggregate(term="x", functions=FUNCTIONS, **fields):
    columns = {name: {"function": name, "term": term} for name in functions}
    return {"op": "aggregate", "columns": columns} | fields


@pytest.fixture(scope="module")
def survey():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"g": rng.integers(25, size=90), "x": rng.normal(size=90)})
    return frame.assign(x=frame.x.mask(rng.random(90) < 0.3), w=rng.integers(1, 4, size=90))


def test_statistics_are_those_of_pandas(survey):
    groups = survey.groupby("g").x
    expected = groups.agg([name.removesuffix("_dev") for name in FUNCTIONS])
    expected["sum"] = groups.sum(min_count=1)
    ran = prepare(survey, aggregate(by=["g"]))
    assert_allclose(ran["data"], expected.reset_index(), rtol=1e-12)
    partial = groups.count().between(1, groups.size() - 1).sum()
    assert f"In {partial} of {len(expected)} groups" in ran.warnings["values_missing"]


@pytest.mark.parametrize("scale", [1, 0.1])
def test_whole_weights_act_as_repeated_rows(survey, scale):
    repeated = survey.loc[survey.index.repeat(survey.w)].groupby("g").x
    found = prepare(survey, aggregate(by=["g"], weight=f"{scale}*w"))["data"]
    n = survey.groupby("g").x.count()
    assert_allclose(found["sum"], scale * repeated.sum(min_count=1))
    assert_allclose(found[["mean", "median"]], repeated.agg(["mean", "median"]))
    assert_allclose(found.std_dev, repeated.std(ddof=0) * np.sqrt(n / (n - 1).where(n > 1)))
    assert_allclose(found["count"], n)


def test_rows_without_weight_are_left_out_and_a_negative_weight_is_refused():
    table = {"x": [1, 2, 9], "w": [None, 2, 0]}
    ran = prepare(table, aggregate(functions=["sum", "max", "count"], weight="w"))
    assert cells(ran) == {"sum": [4], "max": [2], "count": [1]}
    assert "2 of 3 rows" in ran.warnings["rows_dropped"]
    assert "negative in 1 rows" in refused(table, aggregate(weight="w - 1")).detail


def test_labels_are_picked_in_order_of_time_and_a_missing_label_is_a_group():
    table = {"g": [None, "a", "a", "a"], "t": ["2020Q4", "2021Q1", "2020Q1", "2020Q2"]}
    table |= {"head": ["p", None, "q", "r"], "n": [1, 2, 3, 4]}
    asked = {"first": "head", "last": "head", "max": "t", "sum": "n", "count": None}
    columns = {name: {"function": name, "term": term} for name, term in asked.items()}
    ran = prepare(table, {"op": "aggregate", "by": ["g"], "columns": columns}, time="t")
    assert ran.result.rows("data") == [
        {"g": "a", "first": "q", "last": "r", "max": "2021Q1", "sum": 9, "count": 3},
        {"g": None, "first": "p", "last": "p", "max": "2020Q4", "sum": 1, "count": 1},
    ]
    assert (types(ran)["max"], types(ran)["sum"]) == ("period", "integer")


def sums(times, frequency, **fields):
    table = {"t": list(times), "x": range(1, len(times) + 1)}
    ran = prepare(table, aggregate(functions=["sum"], frequency=frequency, **fields), time="t")
    return dict(zip(*cells(ran).values(), strict=True)), ran.warnings.get("incomplete_period", "")


MONTHS = ["1399-12", *(f"1400-{month:02}" for month in range(1, 13))]
QUARTER_ENDS = ["2019-12-31", "2020-03-31", "2020-06-30", "2020-09-30", "2020-12-31"]


@pytest.mark.parametrize(
    ("times", "frequency", "expected", "warned"),
    [
        (MONTHS, "quarter", {"1400Q1": 9, "1400Q2": 18, "1400Q3": 27, "1400Q4": 36}, "1 of 5"),
        (MONTHS, "half", {"1400S1": 27, "1400S2": 63}, "'1399S2'"),
        (MONTHS[1:], "year", {1400: 78}, ""),
        (QUARTER_ENDS, "year", {2020: 14}, "'2019'"),
        (
            ["1400-06-02", "1400-06-31", "1400-07-01"],
            "month",
            {"1400-06": 3, "1400-07": 3},
            "of 1400-07,",
        ),
        (
            ["1400-06-20", "1400-07-01", "1400-07-29"],
            "month",
            {"1400-06": 1, "1400-07": 5},
            "of 1400-06,",
        ),
        (["2020-12-28", "2021-01-03", "2021-01-08"], "week", {"2020-W53": 3, "2021-W01": 3}, ""),
        # 1400-01-07 was a Saturday.
        (
            ["1399-12-30", "1400-01-06", "1400-01-13"],
            "week",
            {"1399-12-30": 3, "1400-01-07": 3},
            "",
        ),
        (["2020-W01", "2020-W05", "2020-W09"], "month", {"2020-01": 3, "2020-02": 3}, ""),
    ],
)
def test_time_is_coarsened_in_its_own_calendar(times, frequency, expected, warned):
    found, warning = sums(times, frequency)
    assert found == expected
    assert warned in warning
    assert bool(warned) == bool(warning)


def test_an_incomplete_period_can_be_kept():
    found, warning = sums(MONTHS, "year", keep_incomplete=True)
    assert found == {1399: 1, 1400: 90}
    assert "were kept" in warning


def test_each_entity_needs_all_its_months_and_a_missing_value_is_told():
    table = {"id": [*"aaabbb"], "t": [f"2020-0{m}" for m in "123133"], "x": [1, None, 3, 4, 5, 6]}
    ran = prepare(table, aggregate(functions=["sum"], by=["id"], frequency="quarter"), time="t")
    assert cells(ran) == {"id": ["a"], "t": ["2020Q1"], "sum": [4]}
    assert "'b:2020Q1'" in ran.warnings["incomplete_period"]
    assert [w.routine for w in ran.result.warnings if w.code == "values_missing"] == [False]


def test_time_cannot_be_made_finer():
    error = refused({"t": ["2020Q1"], "x": [1]}, aggregate(frequency="month"), time="t")
    assert error.code == "invalid_time"
