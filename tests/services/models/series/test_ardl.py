"""References: R's ARDL 0.2.4 and car, with the bounds of Pesaran, Shin and Smith (2001)."""

import itertools

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.support.models import refusal, run
from tests.support.windows import check_window

MONEY = {"y": "lrm", "x": ["lry", "ibo", "ide"], "max_lags": 3}
GDP = "100*log(realgdp)"
OKUN = {"time": "quarter", "y": "unemp", "x": [GDP], "asymmetry": [GDP], "lags": [2, 2]}


def test_danish_money_demand(denmark):
    ran = run("series.ardl", MONEY, denmark)
    assert ran["orders"].lags.tolist() == [3, 1, 3, 2]
    assert ran.summary["log_likelihood"] == approx(139.512943)
    cells = ["estimate", "std_error", "p_value"]
    for table, term, wanted in [
        ("coefficients", "lag(ibo, 3)", [-0.994678071, 0.392514709, 0.0154011173]),
        ("error_correction", "lag(lrm, 1)", [-0.416852399, 0.0916574311, 5.15406376e-05]),
        ("error_correction", "lag(ibo, 1)", [-1.89172452, 0.391113784, 2.09347794e-05]),
        ("error_correction", "lag(diff(lrm), 1)", [-0.26393994, 0.101917118, 0.0134346093]),
        ("error_correction", "diff(lry)", [0.672799272, 0.131163755, 8.31740141e-06]),
        ("long_run", "ide", [2.89152014, 0.995085341, 0.00600923936]),
    ]:
        assert ran[table].loc[term, cells].tolist() == approx(wanted, rel=1e-5)
    assert ran["error_correction"].estimate["lag(diff(ibo), 1)"] == approx(0.707009216)
    bounds = ran["bounds"].xs(0.05, level="significance")
    assert bounds.statistic.tolist() == approx([6.20587487, -4.54793893])
    # With y counted in k, as statsmodels does, the F bounds would be 2.86 and 4.01.
    assert bounds.critical_i0.tolist() == approx([3.23, -2.86], rel=0.01)
    assert bounds.critical_i1.tolist() == approx([4.35, -3.78], rel=0.01)
    path = ran["multipliers"].value["ibo"]
    assert path[[0, 2, 12]].tolist() == approx([-1.07851801, -1.95953613, -4.53640335])
    assert "finds a long-run relation" in ran.findings[0]
    assert "0.996" in ran.findings[1]
    assert {"lags_at_maximum", "test_skipped"} <= set(ran.warnings)


def test_the_nonlinear_form(macro):
    ran = run("series.ardl", OKUN | {"deterministic": "restricted_constant"}, macro)
    assert ran["long_run"].estimate.tolist() == approx([9.77318168, -0.0299346375, -0.2274583])
    assert ran["long_run"].std_error["const"] == approx(2.16712565)
    assert ran["bounds"].statistic.tolist() == approx([8.04782582] * 3)
    tests = ran["asymmetry"].loc[GDP].to_numpy()
    assert tests.ravel() == approx([0.532849191, 0.466301129, 16.2483683, 8.00531605e-05], 1e-5)
    assert refusal("fit.predict", {}, macro, fit=ran).code == "cannot_predict"


def test_a_restricted_trend_and_an_x_without_lags(macro):
    spec = {"time": "quarter", "start": "1970Q1", "end": "2007Q4", "y": "log(realinv)"}
    spec |= {"x": ["log(realgdp)", "tbilrate"], "lags": [2, 3, 0]}
    ran = run("series.ardl", spec | {"deterministic": "restricted_trend"}, macro)
    assert ran["long_run"].estimate.tolist() == approx([-0.00326170849, 1.76888631, 0.00678593956])
    assert ran["bounds"].statistic.iloc[0] == approx(2.7949708)
    assert set(ran["bounds"].decision) == {"accept"}
    assert "does not find" in ran.findings[0]
    assert ran["error_correction"].estimate["tbilrate"] == approx(0.000622804856)


def test_it_is_the_regression_on_its_lags(macro):
    common = {"time": "quarter", "y": "unemp", "deterministic": "trend", "end": "2005Q4"}
    ardl = run("series.ardl", common | {"x": ["infl"], "lags": [1, 1], "fixed": ["pop"]}, macro)
    terms = ["lag(unemp, 1)", "infl", "lag(infl, 1)", "pop"]
    plain = run("series.regression", common | {"x": terms}, macro)
    pd.testing.assert_frame_equal(ardl["coefficients"], plain["coefficients"])
    assert ardl["tests"].statistic.tolist() == approx(plain["tests"].statistic[:4].tolist())
    predicted = run("fit.predict", {}, macro[macro.quarter <= "2005Q4"], fit=ardl)
    table = next(iter(predicted.result.heads))
    values = predicted[table].select_dtypes("float")
    assert any(values[c].iloc[-1] == approx(plain["series"].fitted.iloc[-1]) for c in values)


@pytest.mark.parametrize(("criterion", "asymmetry"), [("aic", []), ("bic", ["infl"])])
def test_the_search_finds_the_best_of_all_fits(macro, criterion, asymmetry):
    spec = {"time": "quarter", "start": "1960Q1", "y": "tbilrate", "x": ["infl", "unemp"]}
    spec["asymmetry"] = asymmetry
    values = {
        orders: run("series.ardl", spec | {"lags": list(orders)}, macro).summary[criterion]
        for orders in itertools.product([1, 2], range(3), range(3))
    }
    chosen = run("series.ardl", spec | {"lags": criterion, "max_lags": 2}, macro)
    assert chosen.summary[criterion] == approx(min(values.values()))


def test_warnings(macro):
    spec = {"time": "quarter", "y": "unemp", "x": ["infl"], "lags": [1, 0]}
    check_window("series.ardl", spec, macro, end="2000Q4")
    short = macro.assign(infl=macro.infl.where(macro.index < 15))
    short.loc[200, "quarter"] = None
    seen = run("series.ardl", spec, short).warnings
    assert {"ragged_edge", "few_observations", "rows_dropped"} <= set(seen)
    exact = run("series.ardl", spec | {"y": "1.05^(year + quarter(quarter)/4 - 1959)"}, macro)
    assert {"perfect_fit", "unstable_dynamics"} <= set(exact.warnings)
    assert "bounds" not in exact


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"x": ["infl", "2*infl"]}, "2*infl"),
        ({"lags": [1]}, "2 orders"),
        ({"asymmetry": ["pop"]}, "not among"),
        ({"start": "2008Q4"}, "rows to fit"),
        ({"x": ["log(infl)"]}, "log(infl)"),
    ],
)
def test_refusals(macro, changes, cause):
    spec = {"time": "quarter", "y": "unemp", "x": ["infl"]} | changes
    assert cause in str(refusal("series.ardl", spec, macro))


def test_a_late_hole_is_refused_and_does_not_shorten_the_sample(macro):
    macro.loc[201, "unemp"] = np.nan
    spec = {"time": "quarter", "y": "unemp", "x": ["infl"]}
    assert "2009Q2" in str(refusal("series.ardl", spec, macro))
