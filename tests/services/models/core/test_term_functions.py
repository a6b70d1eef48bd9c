"""Logic, dates, windows and groups in terms, against values worked by hand and against pandas."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from schemas.datasets import ColumnInfo, Shape
from schemas.errors import InputError, ModelError
from schemas.limits import Limits
from schemas.specs.base import check_term
from schemas.terms import Name, parse_term
from services.models.catalogue import find_model
from services.models.core.contract.context import Context
from services.models.core.data.observations import Observations
from services.models.core.data.selection import rows_where
from services.models.core.data.term_derivatives import derivative
from tests.support.models import refusal, run

NAN, INF = np.nan, np.inf
TABLE = pd.DataFrame(
    {
        "x": [-2.5, 0, 0.5, NAN, 4],
        "w": [1, 1, 6, 1, 2],
        "code": ["USA", "IRN", None, "IRN", "علي"],
        "other": ["USA", "USA", "USA", None, "علی"],
        "month": ["1399-12", "1400-01", "1400-04", None, "1401-07"],
        "day": ["2021-03-20", "2021-03-21", "2021-12-31", None, "2022-03-21"],
    }
)


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("x > 0 and w > 1", [0, 0, 1, 0, 1]),
        ("x > 0 and w == 1", [0, 0, 0, NAN, 0]),
        ("x > 0 or w == 1", [1, 1, 1, 1, 1]),
        ("x > 0 or w > 1", [0, 0, 1, NAN, 1]),
        ("x > 0 and log(x) > 0", [0, 0, 0, NAN, 1]),
        ("w and log(x)", [INF, INF, 1, NAN, 1]),
        ("not x", [0, 1, 0, NAN, 0]),
        ("x in (0, 2*w)", [0, 1, 0, NAN, 1]),
        ("x not in (0, -2.5)", [0, 0, 1, NAN, 1]),
        ("code in ('USA', 'علی')", [1, 0, NAN, 0, 1]),
        ("code != other", [0, 1, NAN, NAN, 0]),
        ("if(x > 0, log(x), w)", [1, 1, np.log(0.5), NAN, np.log(4)]),
        ("if(sqrt(x), 1, 2)", [INF, 2, 1, NAN, 1]),
        ("min(x, w, 1.5)", [-2.5, 0, 0.5, NAN, 1.5]),
        ("max(x, w)", [1, 1, 6, NAN, 4]),
        ("floor(x)", [-3, 0, 0, NAN, 4]),
        ("round(x)", [-3, 0, 1, NAN, 4]),
        ("round(x/4, 2)", [-0.63, 0, 0.13, NAN, 1]),
        ("round(25*w, -1)", [30, 30, 150, 30, 50]),
        ("asinh(x)", np.log(TABLE.x + np.sqrt(TABLE.x**2 + 1))),
        ("missing(sqrt(x)) + 2*missing(code)", [1, 0, 2, 1, 0]),
        ("coalesce(sqrt(x), x, 9)", [-2.5, 0, 0.5**0.5, 9, 2]),
        ("month >= '1400Q2'", [0, 0, 1, NAN, 1]),
        ("month <= '1400'", [1, 1, 1, NAN, 0]),
        ("'1400/1' < month", [0, 0, 1, NAN, 1]),
        ("month == '1400'", [0, 1, 1, NAN, 0]),
        ("day < '1400-01-01'", [1, 0, 0, NAN, 0]),
        ("day > '1400'", [0, 0, 0, NAN, 1]),
        ("year(month)", [1399, 1400, 1400, NAN, 1401]),
        ("quarter(month)", [4, 1, 2, NAN, 3]),
        ("month(day)", [3, 3, 12, NAN, 3]),
        ("mean_by(w, code)", [1, 1, NAN, 1, 2]),
        ("mean_by(x, other)", [-2 / 3, -2 / 3, -2 / 3, NAN, 4]),
        ("sum_by(x + 1, code)", [-1.5, 1, NAN, 1, 5]),
        ("sum_by(x, code, other)", [-2.5, 0, NAN, NAN, 4]),
        ("sum_by(sqrt(x), other)", [INF, INF, INF, NAN, 2]),
        ("ntile(x, 2)", [1, 1, 2, NAN, 2]),
        ("ntile(x, 5, w)", [1, 1, 2, NAN, 5]),
        ("ntile(w, 5)", [1, 1, 5, 1, 4]),
    ],
)
def test_values(term, expected):
    assert_allclose(Observations(TABLE).values(term), expected, rtol=1e-14)


def test_a_code_does_not_lie_in_a_shorter_code():
    rows = Observations(pd.DataFrame({"item": ["111101", "111102"]}))
    assert_array_equal(rows.values("item == '1111'"), [0, 0])


def test_equal_weights_give_equal_groups_whatever_their_rounding():
    rows = Observations(pd.DataFrame({"x": np.arange(1000.0)}))
    assert_array_equal(rows.values("ntile(x, 10, 0.1)"), np.repeat(np.arange(1, 11), 100))


@pytest.mark.parametrize("length", [2, 3, 7, 200])
@pytest.mark.parametrize("name", ["mean", "sum", "std_dev"])
def test_rolling_windows_follow_the_calendar(name, length):
    rng = np.random.default_rng(length)
    full = pd.MultiIndex.from_product([range(3), range(1980, 2020)], names=["id", "year"])
    x = pd.Series(rng.normal(size=120), full, name="x").mask(rng.random(120) < 0.03)
    kept = x.sample(frac=0.95, random_state=0)
    windows = kept.reindex(full).groupby("id").rolling(length)
    expected = getattr(windows, name.removesuffix("_dev"))().droplevel(0).reindex(kept.index)
    found = Observations(kept.reset_index(), "id", "year").values(f"rolling_{name}(x, {length})")
    assert_allclose(found, expected, rtol=1e-9)


def test_a_huge_value_does_not_blur_the_windows_after_it():
    rows = Observations(pd.DataFrame({"x": [1e18, 1e9 + 1, 1e9 + 2, 1e9 + 3, 1e9 + 4, -1]}))
    assert_array_equal(rows.values("rolling_std_dev(x, 3)")[3:5], [1, 1])
    assert_array_equal(rows.values("rolling_sum(x, 1)"), rows.values("x"))
    assert rows.values("rolling_sum(log(x), 2)")[-1] == INF


def test_a_stock_starts_where_its_first_value_is_known_and_stops_at_a_gap():
    frame = pd.DataFrame(
        {"id": [*"aaaabbb"], "t": [4, 3, 2, 1, 1, 2, 4], "flow": [3, 2, 1, NAN, 5, 1, 1]}
    )
    found = Observations(frame, "id", "t").values("stock(flow, 0.25, 8*flow)")
    assert_array_equal(found, [9, 8, 8, NAN, 40, 31, NAN])


@pytest.mark.parametrize(
    "term",
    [
        "if(z > 0, x^2, asinh(x*z))",
        "min(x, z)*max(x^2, 1)",
        "coalesce(log(x), 3*x) + floor(x) + round(x) + (x > 0 and z) + (not x)",
        "rolling_mean(x^2, 3) + rolling_sum(x, 2) + rolling_std_dev(x, 4)",
        "stock(x*z, x/10, x^2)",
    ],
)
def test_derivatives_match_differences_in_the_row_itself(term):
    frame = pd.DataFrame(np.random.default_rng(1).normal(size=(8, 2)), columns=["x", "z"])
    expected = []
    for row, step in enumerate(1e-6 * np.eye(8)):
        up, down = (Observations(frame.assign(x=frame.x + s)).values(term) for s in (step, -step))
        expected.append((up[row] - down[row]) / 2e-6)
    with np.errstate(all="ignore"):
        found = derivative(parse_term(term), Name("x"), Observations(frame).evaluate)
    assert_allclose(found, expected, rtol=1e-6)


def test_where_keeps_rows_that_are_neither_zero_nor_missing_nor_undefined():
    assert_array_equal(rows_where(TABLE, "sqrt(x)", Context()), [0, 0, 1, 0, 1])
    assert len(rows_where(TABLE[:0], "lag(x) > 0 or month > '1400'", Context(), time="month")) == 0


def test_where_warns_of_a_label_that_no_row_has():
    context = Context()
    assert rows_where(TABLE, "code not in ('US', 'علی')", context).sum() == 3
    assert [(w.code, w.detail) for w in context.warnings] == [
        ("unknown_label", "No row has 'US' in the column 'code'. Did you mean 'USA'?")
    ]


def test_every_model_warns_of_a_label_that_no_row_has():
    def warnings(label):
        spec = {"y": f"w*(other != '{label}') + w"}
        return run("welfare.inequality", spec, TABLE).warnings

    assert "'USA'" in warnings("US")["unknown_label"]
    assert "unknown_label" not in warnings("USA")


@pytest.mark.parametrize(
    ("term", "code"),
    [
        ("code in (1, 2)", "not_numeric"),
        ("code == x", "not_numeric"),
        ("mean_by(code, x)", "not_numeric"),
        ("if(x, 1, nothing)", "unknown_column"),
        ("sum_by(x, nothing)", "unknown_column"),
        ("code >= '1400'", "invalid_term"),
        ("x +", "invalid_term"),
    ],
)
def test_a_term_is_checked_against_the_types(term, code):
    with pytest.raises(InputError) as caught:
        check_term(term, {"x": "number", "code": "text"}, "/where")
    assert (caught.value.code, caught.value.errors[0].pointer) == (code, "/where")


@pytest.mark.parametrize("term", ["month > 'soon'", "if(x, 'a', 'b')", "x + 1 in ('a')"])
def test_quoted_text_out_of_place_is_refused(term):
    assert refusal("welfare.inequality", {"y": term}, TABLE).code == "invalid_term"


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        ("month(q)", "does not lie in one month"),
        ("year(mixed)", "mixes"),
        ("ntile(1, 2, -1)", "neg"),
    ],
)
def test_what_has_no_value_is_refused(term, cause):
    frame = pd.DataFrame({"q": ["2020Q1", "2020Q2"], "mixed": ["1399Q1", "2020Q1"]})
    with pytest.raises(ModelError, match=cause):
        Observations(frame).values(term)


def test_zero_padded_text_is_a_number_in_arithmetic_and_a_label_elsewhere():
    padded = ColumnInfo(name="amount", type="text", holds_numbers=True)
    spec = find_model("welfare.inequality").read_spec({"y": "2*amount"}, Limits())
    spec.check_columns({"main": Shape(n_rows=3, columns=[padded])})
    rows = Observations(pd.DataFrame({"amount": ["0010", None, "010"], "x": [10, 1, 2]}))
    assert_array_equal(rows.values("2*amount"), [20, NAN, 20])
    assert_array_equal(rows.values("amount == x"), [1, NAN, 0])
    assert_array_equal(rows.values("amount == '010'"), [0, NAN, 1])
