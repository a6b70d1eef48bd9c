"""Figures from R's survey 4.1-1, convey 1.0.1 and laeken 0.5.2, and examples worked by hand."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from tests.support.models import public_data, refusal, run

ALL = ("all", "all")
DESIGN = {"size": "hhsize", "strata": "urban", "cluster": "commune", "by": ["urban"]}
SPENDING = DESIGN | {"y": "exp(lntotal)", "equivalence_scale": "per_capita"}
FOUR = pd.DataFrame([[0, 0, 0, 0], [1, 0, 0, 1], [1, 1, 1, 1], [0, 1, 0, 0]], columns=[*"abcd"])
COUNTED = {"indicators": [{"deprived": name} for name in "abcd"], "cutoffs": [0.5]}


@pytest.fixture
def vietnam():
    return public_data("Ecdat", "VietNamH")


def test_poverty_at_an_absolute_line(vietnam):
    result = run("welfare.poverty", SPENDING | {"line": 1790}, vietnam)
    row = result["measures"].loc[(*ALL, "headcount")]
    assert [row.estimate, row.std_error, row.ci_lower] == approx(
        [0.315935319, 0.0173724605, 0.281669939]
    )
    assert (row.n_poor, result.summary["df_inference"]) == (1654, 192)
    gap = result["differences"].loc["urban", "yes", "gap"]
    assert [gap.estimate, gap.std_error] == approx([-0.0920818771, 0.0100149361])


def test_the_errors_allow_for_a_relative_line(vietnam):
    line = {"method": "relative", "share": 0.5, "of": "mean"}
    result = run(
        "welfare.poverty", SPENDING | {"line": line, "equivalence_scale": "square_root"}, vietnam
    )
    row = result["measures"].loc[(*ALL, "gap")]
    assert [result.summary["line"], row.estimate, row.std_error] == approx(
        [3449.13902, 0.0438143536, 0.00504605851]
    )


@pytest.mark.parametrize("regress", ["log_y", "calories"])
def test_a_calorie_line_is_where_intake_meets_the_need(regress):
    frame = pd.DataFrame({"kcal": [1500, 2000, 2500, 3000], "need": [2000, 2400, 2100, 2300]})
    line = {"method": "calorie", "calories": "kcal", "requirement": "need", "regress": regress}
    result = run("welfare.poverty", {"y": "2^(kcal/1000)", "line": line}, frame)
    assert result.summary["line"] == approx(2**2.2)
    assert "do not rise" in refusal("welfare.poverty", {"y": "1/kcal", "line": line}, frame).detail


def test_inequality(vietnam):
    result = run("welfare.inequality", SPENDING, vietnam)
    measures = result["measures"].loc[ALL]
    assert measures.estimate[["mean", "gini", "ge(0)"]].tolist() == approx(
        [3072.03941, 0.365149844, 0.21688503]
    )
    assert measures.std_error["mean"] == approx(84.6568435)
    assert_allclose(result["lorenz"].cumulative_share[:2], [0.031161155, 0.0754969885], rtol=1e-6)
    assert result["decomposition"].within["urban", "ge(0)"] == approx(0.141696715)


def test_mpi_with_nested_weights(vietnam):
    terms = {
        "educyr < 5": "education",
        "exp(lntotal)/hhsize < 1790": "consumption",
        "exp(lnrlfood)/hhsize < 1000": "consumption",
        **dict.fromkeys(["hhsize >= 7", "age >= 65", "age < 25"], "household"),
    }
    indicators = [{"deprived": term, "dimension": dimension} for term, dimension in terms.items()]
    measures = run("welfare.mpi", DESIGN | {"indicators": indicators}, vietnam)["measures"]
    expected = [[0.440211863, 0.0153996113], [0.483523683, 0.00779377015]]
    assert_allclose(measures[["estimate", "std_error"]][:2], expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("covariance", "errors"),
    [("design", [0.288675, 0.204124, 0.239357]), ("classical", [0.288675, 0.343592, 0.276385])],
)
def test_mpi_of_four_people_by_hand(covariance, errors):
    result = run("welfare.mpi", COUNTED | {"covariance": covariance}, FOUR)
    assert_allclose(
        result["measures"][["estimate", "std_error"]].T, [[0.5, 0.75, 0.375], errors], atol=1e-6
    )
    assert result["indicators"].censored_headcount.tolist() == [0.5, 0.25, 0.25, 0.5]


def test_who_is_not_eligible_is_not_deprived_and_a_group_may_have_nobody_poor():
    frame = pd.DataFrame({"late": [None, 1, None, 0], "infant": [0, 1, 1, 1], "g": [*"abbb"]})
    result = run(
        "welfare.mpi",
        {"indicators": [{"deprived": "late", "eligible": "infant"}], "by": ["g"]},
        frame,
    )
    assert result["measures"].estimate[(*ALL, "1/3", "headcount")] == approx(1 / 3)
    assert {"rows_dropped", "nobody_poor"} <= set(result.warnings)


def test_a_weight_that_has_no_rival_in_its_dimension_is_pointed_out():
    indicators = [{"deprived": "a", "weight": 3}, {"deprived": "b"}]
    result = run("welfare.mpi", {"indicators": indicators}, FOUR)
    assert result["indicators"].weight.tolist() == [0.5, 0.5]
    assert "'a'" in result.warnings["weight_unused"]


def test_rows_without_weight_do_not_count_as_poor_people():
    result = run("welfare.mpi", COUNTED | {"weight": "1 - a"}, FOUR)
    assert "the whole sample at 0.5" in result.warnings["nobody_poor"]


def test_zero_and_negative_incomes_stay_where_the_index_allows():
    result = run("welfare.inequality", {"y": "y"}, pd.DataFrame({"y": [-1, 0, 2, 3, 9]}))
    used = result["measures"].n_obs[ALL]
    expected = {"gini": 5, "ge(2)": 5, "ge(1)": 4, "atkinson(0.5)": 4, "ge(0)": 3, "atkinson(2)": 3}
    assert used[list(expected)].to_dict() == expected
    assert "nonpositive_excluded" in result.warnings


@pytest.mark.parametrize(
    ("model", "spec", "words"),
    [
        ("welfare.mpi", {"indicators": [{"deprived": "2*a"}]}, "'2*a' is neither 0 nor 1"),
        ("welfare.mpi", COUNTED | {"cutoffs": ["1/0"]}, "'1/0'"),
        ("welfare.mpi", COUNTED | {"dimension_weights": {"a": 1}}, "lacks 'b'"),
        ("welfare.poverty", {"y": "a", "line": 1, "weight": "b - 1"}, "'b - 1' is negative"),
        ("welfare.poverty", {"y": "a", "line": 1, "by": ["all"]}, "results use 'all'"),
        ("welfare.poverty", {"y": "a", "line": {"share": 0.5}}, "`method` is 'relative' or"),
        ("welfare.targeting", {"y": "a", "line": "b", "budget": 1, "traits": ["b"]}, "a number"),
        ("welfare.poverty", {"y": "a", "line": "b"}, "'b' is not positive"),
        ("welfare.poverty", {"y": "c", "line": {"method": "relative"}}, "comes out as 0"),
        ("welfare.inequality", {"y": "a", "weight": "0*a"}, "weight or a size of 0"),
        ("welfare.inequality", {"y": "a", "equivalence_scale": "oecd"}, "needs `size`"),
        ("welfare.multidimensional_gini", {"variables": ["a", "0*b"]}, "'0*b' is 0 in every row"),
        ("welfare.multidimensional_gini", {"variables": ["a", "-b"]}, "'-b' is negative"),
    ],
)
def test_bad_input_is_refused_by_name(model, spec, words):
    assert words in refusal(model, spec, FOUR).detail
