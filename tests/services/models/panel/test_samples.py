"""Which rows each model uses, what it says of the others, and the common words of its spec."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from pytest import approx

from tests.support.models import public_data, refusal, run
from tests.support.windows import check_window

INDEX = {"entity": "firm", "time": "year"}
EQUATION = INDEX | {"y": "inv", "x": ["value"]}
SPECS = {
    "panel.regression": EQUATION,
    "panel.poisson": EQUATION,
    "panel.gmm": EQUATION | {"collapse": True, "max_instrument_lag": 4},
    "panel.pstr": EQUATION
    | {"transition": "capital", "known_transitions": [{"gamma": 0.01, "c": [300]}]},
    "panel.cointegration": EQUATION,
    "panel.var": INDEX | {"variables": ["inv", "value"], "method": "fixed", "bootstrap": 0},
    "panel.causality": INDEX | {"variables": ["inv", "value"]},
    "panel.unit_root": INDEX | {"variables": ["value"], "lags": 0, "tests": ["ips"]},
    "panel.bank_stability": INDEX | {"profit": "inv", "assets": "value", "equity": "capital"},
}
WITH_X = [model for model, spec in SPECS.items() if "x" in spec] + ["panel.var"]
ROWS_LOST_TO_LAGS = {"panel.gmm": 10, "panel.var": 10, "panel.causality": 10}


@pytest.fixture
def grunfeld():
    return public_data("plm", "Grunfeld")


def assert_same_tables(one, other):
    assert one.result.heads == other.result.heads
    for table in one.result.heads:
        assert one.result.rows(table) == other.result.rows(table)


@pytest.mark.parametrize("model", SPECS)
def test_end_cuts_the_sample(grunfeld, model):
    check_window(model, SPECS[model], grunfeld, end=1950)


@pytest.mark.parametrize("model", SPECS)
def test_five_yearly_data_lag_by_their_step(grunfeld, model):
    spaced = grunfeld.assign(year=1900 + 5 * (grunfeld.year - 1935))
    stepped, yearly = (
        run(model, SPECS[model] | {"time_step": 5}, spaced),
        run(model, SPECS[model], grunfeld),
    )
    table = next(iter(yearly.result.heads))
    assert_allclose(stepped[table].select_dtypes("number"), yearly[table].select_dtypes("number"))
    if model not in ("panel.regression", "panel.poisson", "panel.pstr", "panel.bank_stability"):
        assert (
            "`time_step` to 5"
            in refusal(
                model, SPECS[model] | ({"tests": None} if "tests" in SPECS[model] else {}), spaced
            ).detail
        )


def test_first_differences_of_five_yearly_data_name_the_step(grunfeld):
    spec = EQUATION | {"method": "first_difference"}
    assert "`time_step` to 5" in refusal("panel.regression", spec, grunfeld[::5]).detail


def test_lags_reach_before_start(grunfeld):
    spec = EQUATION | {"x": ["lag(value)"], "start": 1941, "end": 1950}
    result = run("panel.regression", spec | {"describe_by": ["firm"]}, grunfeld)
    rows = grunfeld.assign(last=grunfeld.value.shift()).query("1941 <= year <= 1950")
    peer = smf.ols("inv ~ last + C(firm)", rows).fit()
    assert result["coefficients"].estimate.iloc[0] == approx(peer.params["last"])
    assert (result.summary["sample_start"], result.summary["n_obs"]) == (1941, 100)
    assert "rows_dropped" not in result.warnings
    assert result["descriptives"]["mean"]["inv"] == approx(rows.inv.mean())
    assert set(result["means"].n_obs) == {10}


@pytest.mark.parametrize("model", SPECS)
def test_a_missing_value_is_reported(grunfeld, model):
    grunfeld.loc[19, "value"] = np.nan
    result = run(model, SPECS[model], grunfeld)
    lost = 1 + ROWS_LOST_TO_LAGS.get(model, 0)
    assert result.warnings["rows_dropped"].startswith(f"{lost} of 200 rows")
    assert not any(w.routine for w in result.result.warnings if w.code == "rows_dropped")
    if model != "panel.unit_root":
        assert result["dropped_rows"].n_rows.to_dict() == {"missing": lost}


@pytest.mark.parametrize("model", WITH_X)
def test_terms_that_cannot_be_estimated_are_named(grunfeld, model):
    result = run(model, SPECS[model] | {"x": ["capital", "firm", "2 * capital"]}, grunfeld)
    assert result["dropped_terms"].reason.to_dict() == {
        "firm": "absorbed",
        "2 * capital": "collinear",
    }
    assert "'firm'" in result.warnings["terms_dropped"]


@pytest.mark.parametrize("model", ["panel.regression", "panel.poisson", "panel.gmm", "panel.pstr"])
def test_the_estimation_sample_is_described(grunfeld, model):
    result = run(model, SPECS[model] | {"x": ["lag(value)"]}, grunfeld)
    inv = grunfeld.inv[grunfeld.year > 1935]
    expected = [190, inv.mean(), inv.median(), inv.std(), inv.min(), inv.max()]
    assert list(result["sample_descriptives"].loc["inv"]) == approx(expected)


@pytest.mark.parametrize("model", ["panel.regression", "panel.poisson", "panel.pstr", "panel.var"])
def test_few_clusters_are_warned_of(grunfeld, model):
    assert "only 10 clusters" in run(model, SPECS[model], grunfeld).warnings["few_clusters"]


@pytest.mark.parametrize(
    ("model", "common", "released"),
    [
        ("panel.gmm", {"covariance": "cluster"}, {"covariance": "robust"}),
        ("panel.regression", {"deterministic": "none"}, {"intercept": False}),
        ("panel.regression", {"deterministic": "constant", "intercept": True}, {}),
        ("panel.var", {"draws": 7}, {"bootstrap": 7}),
    ],
)
def test_a_common_word_means_what_the_released_one_does(grunfeld, model, common, released):
    spec = {name: value for name, value in SPECS[model].items() if name != "bootstrap"}
    spec |= {"method": "pooled"} if model == "panel.regression" else {}
    result = run(model, spec | common, grunfeld)
    assert_same_tables(result, run(model, spec | released, grunfeld))
    assert_same_tables(result, run(model, result.spec, grunfeld))


def test_a_common_word_that_contradicts_the_released_one_is_refused(grunfeld):
    spec = EQUATION | {"deterministic": "none", "intercept": True}
    assert "contradicts" in refusal("panel.regression", spec, grunfeld).detail
    assert "contradicts" in refusal("panel.var", SPECS["panel.var"] | {"draws": 5}, grunfeld).detail


def test_a_trend_counts_the_periods_from_the_first_that_is_used(grunfeld):
    spec = EQUATION | {"method": "pooled", "start": 1940}
    result = run("panel.regression", spec | {"deterministic": "trend"}, grunfeld)
    typed = run("panel.regression", spec | {"x": ["value", "year - 1939"]}, grunfeld)
    assert list(result["coefficients"].index) == ["const", "value", "trend"]
    assert_allclose(result["coefficients"], typed["coefficients"])
    pd.testing.assert_frame_equal(result["tests"], typed["tests"])


@pytest.mark.parametrize(
    ("model", "spec"),
    [
        ("panel.regression", {"y": "inv"}),
        ("panel.poisson", {"y": "inv"}),
        ("panel.gmm", SPECS["panel.gmm"] | {"method": "system"}),
        ("panel.var", SPECS["panel.var"] | {"method": "pooled"}),
    ],
)
def test_only_a_column_of_ones_may_take_the_name_of_the_constant(grunfeld, model, spec):
    plain, named = spec | {"x": ["capital"]}, spec | {"x": ["const", "capital"]}
    given = run(model, named, grunfeld.assign(const=1))
    pd.testing.assert_frame_equal(
        given["coefficients"], run(model, plain, grunfeld)["coefficients"]
    )
    assert "(const)" in refusal(model, named, grunfeld.assign(const=grunfeld.year)).detail
