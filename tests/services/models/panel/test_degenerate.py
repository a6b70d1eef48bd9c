"""Badly conditioned regressors, exact fits, weights of 0 and lost rows.

A polynomial in the year spans the same space as one in the centred year, so the top coefficient,
its error and the joint tests are the same. The centred fit is the reference.
"""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx

from tests.support.models import refusal, run

PANEL = {"entity": "firm", "time": "year", "y": "y"}


@pytest.fixture
def firms():
    rng = np.random.default_rng(16)
    firm, year = np.indices((40, 14)).reshape(2, -1)
    x, size = rng.normal(size=560), rng.normal(size=40)[firm]
    y = 20 + size + 0.5 * x + 0.05 * (year - 6) ** 2 + rng.normal(size=560) * (1 + abs(x))
    return pd.DataFrame(
        {"firm": firm, "year": year + 1390, "t": year - 6, "x": x, "y": y, "size": size}
    )


def cubic(variable):
    return {"x": ["x", variable, f"{variable}^2", f"{variable}^3"]}


def test_robust_errors_of_a_cubic_trend_as_in_statsmodels(firms):
    one = firms[firms.firm == 0]
    peer = smf.ols("y ~ x + t + I(t**2) + I(t**3)", one).fit(cov_type="HC1")
    spec = {"y": "y", "marginal_effects": [{"variable": "year"}]} | cubic("year")
    result = run("panel.regression", spec, one)
    assert result["coefficients"].std_error["year^3"] == approx(peer.bse.iloc[-1], rel=1e-5)
    assert result["tests"].statistic["wald"] == approx(peer.fvalue, rel=1e-5)
    slope = peer.t_test([0, 0, 1, 2 * one.t.mean(), 3 * (one.t**2).mean()])
    assert result["marginal_effects"].std_error.iloc[0] == approx(slope.sd.item(), rel=1e-5)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("panel.regression", {}),
        ("panel.regression", {"method": "random", "covariance": "classical"}),
        ("panel.regression", {"method": "pooled", "cluster": ["firm", "size"]}),
        ("panel.regression", {"covariance": "driscoll_kraay"}),
        ("panel.poisson", {}),
        ("panel.gmm", {"collapse": True}),
        ("panel.gmm", {"method": "system", "transformation": "orthogonal", "collapse": True}),
    ],
)
def test_a_cubic_in_the_year_is_as_precise_as_a_centred_one(firms, model, options):
    raw, centred = (run(model, PANEL | options | cubic(v), firms) for v in ("year", "t"))
    for column in ("estimate", "std_error"):
        expected = centred["coefficients"][column]
        found = raw["coefficients"][column][["x", "year^3"]]
        assert list(found) == approx(list(expected[["x", "t^3"]]), rel=1e-4)
    assert raw["tests"].statistic.to_dict() == approx(
        centred["tests"].statistic.to_dict(), rel=1e-4, nan_ok=True
    )


@pytest.mark.parametrize(
    ("model", "change"),
    [
        ("panel.regression", {"y": "size"}),
        ("panel.regression", {"y": "size", "method": "random"}),
        ("panel.regression", {"y": "size + 1e6", "method": "first_difference"}),
        ("panel.regression", {"y": "size + 3 * x + year / 7", "effects": ["firm", "year"]}),
        ("panel.regression", {"y": "0.1 * x + 2", "method": "pooled"}),
        ("panel.poisson", {"y": "exp(size + x / 3)"}),
        ("panel.gmm", {"y": "size + x / 3"}),
        ("panel.gmm", {"y": "x / 3", "method": "system"}),
    ],
)
def test_a_perfect_fit_has_no_errors_and_no_tests(firms, model, change):
    result = run(model, PANEL | {"x": ["x"]} | change, firms)
    assert "perfect_fit" in result.warnings
    assert result["coefficients"].estimate.notna().all()
    assert result["coefficients"][["std_error", "p_value", "ci_lower"]].isna().all(axis=None)
    assert result["tests"][["statistic", "p_value"]].isna().all(axis=None)


def test_a_perfect_smooth_transition_has_no_errors(firms):
    known = {"transition": "t", "known_transitions": [{"gamma": 1, "c": [0]}]}
    result = run("panel.pstr", PANEL | known | {"y": "size + x / (1 + exp(-t))", "x": ["x"]}, firms)
    assert "perfect_fit" in result.warnings
    assert list(result["coefficients"].estimate) == approx([0, 1])
    assert result["regimes"].std_error.isna().all()
    assert result["constancy"].p_value.isna().all()


def test_a_close_fit_on_a_high_level_is_not_perfect(firms):
    result = run("panel.regression", PANEL | {"y": "1e6 + x + y / 1e3", "x": ["x"]}, firms)
    plain = run("panel.regression", PANEL | {"x": ["x"]}, firms)
    assert "perfect_fit" not in result.warnings
    expected = plain["coefficients"].std_error["x"] / 1e3
    assert result["coefficients"].std_error["x"] == approx(expected, rel=1e-5)


@pytest.mark.parametrize("model", ["panel.regression", "panel.poisson"])
def test_weights_of_zero_drop_their_rows(firms, model):
    spec = PANEL | {"x": ["x"], "weight": "pos(x + 1)"}
    result, without = run(model, spec, firms), run(model, spec, firms[firms.x > -1])
    pd.testing.assert_frame_equal(result["coefficients"], without["coefficients"])
    assert result["dropped_rows"].n_rows["zero_weight"] == (firms.x <= -1).sum()
    assert "must be positive" in refusal(model, spec | {"weight": "x"}, firms).detail


@pytest.mark.parametrize(
    ("x", "spoil", "routine"),
    [
        ("diff(lag(x)) + lead(x)", lambda firms: firms.drop(index=[0, 27]), True),
        ("lag(x)", lambda firms: firms.drop(index=5), False),
        ("lag(x)", lambda firms: firms.assign(y=firms.y.mask(firms.index == 5)), False),
        ("log(x)", lambda firms: firms, False),
    ],
)
def test_only_rows_lost_to_lags_are_routine(firms, x, spoil, routine):
    result = run("panel.regression", PANEL | {"x": [x]}, spoil(firms)).result
    assert [w.routine for w in result.warnings if w.code == "rows_dropped"] == [routine]
