"""Collinear regressors, exact fits and single clusters: the right number, or a null and why."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.support.demand import GOODS, assert_same, households, yearly_budgets
from tests.support.models import refusal, run

RAW = ["year", "year^2", "year^3"]
CENTRED = ["year - 2000", "(year - 2000)^2", "(year - 2000)^3"]
ERRORS = [{}, {"covariance": "robust"}, {"cluster": "village"}]
INFERENCE = ["std_error", "statistic", "p_value", "ci_lower", "ci_upper"]
SURVEY = households().assign(year=1990 + np.arange(400) % 21)


def pair(first, second, **options):
    equations = [{"name": "a", "y": first[0], "x": first[1]}]
    equations += [{"name": "b", "y": second[0], "x": second[1]}]
    return {"equations": equations} | options


@pytest.mark.parametrize("errors", ERRORS, ids=str)
def test_a_cubic_in_the_year_is_as_precise_as_one_in_the_centred_year(errors):
    """The cube's coefficient, and any test of the whole trend, are the same in both."""

    def fit(trend):
        hypotheses = {"trend": [f"a[{term}] = 0" for term in trend]}
        spec = pair(("x_food", [*trend, "size"]), ("x_fuel", ["budget"]), hypotheses=hypotheses)
        return run("demand.sur", spec | errors, SURVEY)

    raw, centred = fit(RAW), fit(CENTRED)
    assert raw.summary["converged"]
    assert_allclose(raw["coefficients"].iloc[3:], centred["coefficients"].iloc[3:], rtol=1e-5)
    assert_allclose(raw["tests"].statistic, centred["tests"].statistic, rtol=1e-5)


@pytest.mark.parametrize("method", ["linear", "quadratic"])
def test_shifters_that_are_powers_of_the_year_cost_no_precision(method):
    spec = {"goods": GOODS, "method": method, "cluster": "village"}
    raw, centred = (run("demand.aids", spec | {"x": x}, SURVEY) for x in (RAW, CENTRED))
    assert raw.summary["converged"]
    assert_same(raw, centred, ["expenditure_elasticities", "price_elasticities"])
    assert_allclose(raw["tests"].statistic, centred["tests"].statistic, rtol=1e-5)
    ours, theirs = (ran["coefficients"].xs("food") for ran in (raw, centred))
    assert_allclose(ours.iloc[-1], theirs.iloc[-1], rtol=1e-5)
    at_year_0 = theirs.estimate[["const", *CENTRED]] @ (-2000.0) ** np.arange(4)
    assert ours.estimate["const"] == pytest.approx(at_year_0, rel=1e-5)


@pytest.mark.parametrize("errors", ERRORS, ids=str)
@pytest.mark.parametrize(
    "exact", [("0.1 + size/3", ["size", "budget"]), ("0.1", ["size"]), (CENTRED[2], RAW)], ids=str
)
def test_an_equation_that_fits_exactly_has_no_errors_and_leaves_the_others_alone(exact, errors):
    other = ("x_fuel", ["budget"])
    hypotheses = {"own": ["a[const] = 0"], "other": ["b[budget] = 0"]}
    options = {"method": "ols", "hypotheses": hypotheses, "time": "row"} | errors
    table = SURVEY.assign(row=range(400))
    ran = run("demand.sur", pair(exact, other, **options), table)
    assert "'a'" in ran.warnings["perfect_fit"]
    assert ran["coefficients"].loc["a", INFERENCE].isna().all(axis=None)
    assert list(ran["tests"].index) == ["other"]
    assert ran.summary["log_likelihood"] is None
    assert pd.isna(ran["equations"].durbin_watson["a"])
    assert pd.isna(ran["residual_covariance"].correlation["a", "b"])
    sound = run("demand.sur", pair(("x_food", []), other, **options), table)
    assert_allclose(ran["coefficients"].loc["b"].astype(float), sound["coefficients"].loc["b"])
    assert "'a' fits exactly" in refusal("demand.sur", pair(exact, other), table).detail


def test_a_coefficient_that_one_cluster_decides_has_no_error():
    """The constant is the mean of the first village, and the dummy sets all others against it."""
    spec = pair(("x_food", ["village > 0"]), ("x_fuel", ["village > 0"]), cluster="village")
    ran = run("demand.sur", spec | {"hypotheses": {"level": ["a[const] = 1"]}}, SURVEY)
    errors = ran["coefficients"].std_error.unstack()
    assert errors["const"].isna().all()
    assert (errors["village > 0"] > 0).all()
    assert "'a:const'" in ran.warnings["single_cluster_group"]
    assert "level" in ran.warnings["test_skipped"]


@pytest.mark.parametrize("group_fit", ["separate", "interacted"])
def test_a_group_inside_one_cluster_has_estimates_and_no_errors(group_fit):
    table = SURVEY.assign(village=SURVEY.village.where(SURVEY.area == "urban", 99))
    spec = {"goods": GOODS, "x": ["size"], "by": ["area"], "energy_good": "fuel"}
    spec |= {"group_fit": group_fit}
    ran, plain = (run("demand.aids", spec | more, table) for more in ({"cluster": "village"}, {}))
    assert "For area = 'rural'" in ran.warnings["single_cluster_group"]
    for name in ("coefficients", "expenditure_elasticities", "price_elasticities", "rebound"):
        assert_allclose(ran[name].estimate, plain[name].estimate)
        is_rural = ran[name].index.get_level_values("group") == "rural"
        assert ran[name].loc[is_rural, INFERENCE].isna().all(axis=None)
        assert ran[name].loc[~is_rural, INFERENCE].notna().all(axis=None)
    tested = set(ran["tests"].index.get_level_values("group")) if "tests" in ran else set()
    assert tested == ({"all", "urban"} if group_fit == "separate" else set())


def test_a_group_of_periods_inside_one_cluster_has_no_errors():
    table = yearly_budgets(60).assign(era=["early"] * 20 + ["late"] * 40)
    table["spell"] = np.maximum(table.index, 19) // 2
    spec = {"goods": GOODS, "time": "year", "by": ["era"], "cluster": "spell"}
    ran = run("demand.rotterdam", spec, table)
    errors = ran["expenditure_elasticities"].std_error.xs("era")
    assert errors["early"].isna().all()
    assert errors["late"].notna().all()
    assert "For era = 'early'" in ran.warnings["single_cluster_group"]
    assert "only 20 clusters" in ran.warnings["few_clusters"]
    assert refusal("demand.rotterdam", spec, table[:20]).code == "too_few_clusters"


@pytest.mark.parametrize(
    ("model", "table"), [("demand.aids", SURVEY), ("demand.rotterdam", yearly_budgets())]
)
def test_a_row_of_weight_0_is_as_if_it_were_not_there(model, table):
    table = table.assign(weight=1 + table.index % 2)
    padded = pd.concat([table, table[:5].assign(weight=0, p_food=-1)])
    spec = {"goods": GOODS, "time": "year", "weight": "weight"}
    ran = run(model, spec, padded)
    assert_same(ran, run(model, spec, table), ["coefficients"])
    assert ran.warnings["rows_dropped"].startswith("5 of")
