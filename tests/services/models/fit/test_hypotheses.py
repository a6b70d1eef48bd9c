"""`fit.test`, held to statsmodels and linearmodels on Grunfeld's firms (R's plm)."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.formula.api as smf
from linearmodels import PanelOLS
from pytest import approx

from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.kept import keep_estimates, keep_separate
from services.models.fit.test import names
from tests.support.models import public_data, refusal, run

PANEL = {"entity": "firm", "time": "year"}
OLS = {"y": "inv", "x": ["value", "capital"], "covariance": "classical"}


@pytest.fixture(scope="module")
def grunfeld():
    return public_data("plm", "Grunfeld")


@pytest.fixture(scope="module")
def ols(grunfeld):
    return run("panel.regression", OLS, grunfeld)


def keeping(fit, kept):
    return replace(fit, result=replace(fit.result, kept=kept))


def value_of(expression, fit):
    return run("fit.test", {"combinations": {"c": expression}}, fit=fit)["coefficients"].loc["c"]


def test_f_tests_and_a_linear_combination_as_in_statsmodels(grunfeld, ols):
    peer = smf.ols("inv ~ value + capital", grunfeld).fit()
    hypotheses = {"one": "2*value = capital", "two": ["value = 0.1", "const + 100*capital"]}
    spec = {"hypotheses": hypotheses, "combinations": {"sum": "value + 3*capital"}}
    result = run("fit.test", spec | {"confidence": 0.9}, fit=ols)
    for name, null in (
        ("one", "2*value = capital"),
        ("two", "value = 0.1, Intercept + 100*capital = 0"),
    ):
        test, row = peer.f_test(null), result["tests"].loc[name]
        expected = [test.fvalue, test.df_num, test.df_denom, test.pvalue]
        assert list(row[["statistic", "df", "df_denominator", "p_value"]]) == approx(expected)
    assert result["tests"].null_hypothesis["one"] == "2*value = capital"
    t = peer.t_test("value + 3*capital")
    expected = np.hstack([t.effect, *t.sd, *t.tvalue, t.pvalue, *t.conf_int(0.1)])
    assert list(result["coefficients"].loc["sum"]) == approx(list(expected))


def test_a_nonlinear_function_by_the_delta_method(grunfeld, ols):
    peer = smf.ols("inv ~ value + capital", grunfeld).fit()
    _, a, b = peer.params
    gradient = np.array([0, 1 / b + 1 / a, -a / b**2])
    error = np.sqrt(gradient @ peer.cov_params() @ gradient)
    row = value_of("value / capital + log(value)", ols)
    assert [row.estimate, row.std_error] == approx([a / b + np.log(a), error])
    result = run("fit.test", {"hypotheses": {"h": "value/capital + log(value) = -2"}}, fit=ols)
    assert result["tests"].statistic["h"] == approx(((row.estimate + 2) / error) ** 2)


def test_clustered_fixed_effects_as_in_linearmodels(grunfeld):
    fit = run("panel.regression", PANEL | {"y": "inv", "x": ["value", "capital"]}, grunfeld)
    model = PanelOLS.from_formula(
        "inv ~ value + capital + EntityEffects", grunfeld.set_index(["firm", "year"])
    )
    peer = model.fit(cov_type="clustered", cluster_entity=True, debiased=False)
    wald = peer.wald_test(formula="value = capital").stat / fit.summary["small_sample_factor"]
    row = run("fit.test", {"hypotheses": {"h": ["value = capital"]}}, fit=fit)["tests"].loc["h"]
    assert [row.statistic, row.df_denominator] == approx([wald, 9])


@pytest.mark.parametrize("model", ["panel.poisson", "panel.gmm"])
def test_a_fit_with_normal_inference_gives_its_own_chi_square(grunfeld, model):
    options = {"lags": 0, "collapse": True} if model == "panel.gmm" else {}
    spec = PANEL | options | {"y": "inv", "x": ["log(value)", "log(capital)"]}
    fit = run(model, spec, grunfeld)
    tests = run("fit.test", {"hypotheses": {"h": "log(value) = log(capital) = 0"}}, fit=fit)[
        "tests"
    ]
    columns = ["statistic", "df", "p_value"]
    assert list(tests.loc["h", columns]) == approx(list(fit["tests"].loc["wald", columns]))
    assert "df_denominator" not in tests


def test_a_system_is_named_by_equation_and_term(grunfeld):
    spec = PANEL | {"variables": ["log(inv)", "log(value)"], "lags": 2, "method": "fixed"}
    fit = run("panel.var", spec | {"bootstrap": 0}, grunfeld)
    null = "`log( inv ):lag(log(value))` = `log(inv):log(lag(value, 2))` = 0"
    tests = run("fit.test", {"hypotheses": {"h": null}}, fit=fit)["tests"]
    granger = fit["granger"].statistic["log(value)", "log(inv)"]
    assert 2 * tests.statistic["h"] == approx(granger)
    unclear = refusal("fit.test", {"hypotheses": {"h": "lag(log(inv))"}}, fit=fit)
    assert "'log(value):lag(log(inv), 1)'" in unclear.detail


def test_regimes_of_a_smooth_transition_are_sums_of_its_coefficients(grunfeld):
    known = {"transition": "year", "known_transitions": [{"gamma": 1, "c": [1945]}]}
    fit = run("panel.pstr", PANEL | known | {"y": "inv", "x": ["value"]}, grunfeld)
    found = value_of("`linear:value` + `transition_1:value`", fit)
    assert list(found) == approx(list(fit["regimes"].loc[1, "value"]))


def test_a_coefficient_is_found_however_it_is_spelled(grunfeld):
    x = ["value", "value^2", "capital", "value * capital", "lag(log(`net worth`))", "C(firm)"]
    table = grunfeld.assign(**{"net worth": grunfeld.value + grunfeld.capital})
    fit = run("panel.regression", PANEL | {"method": "pooled", "y": "inv", "x": x}, table)
    b = fit["coefficients"].estimate
    spellings = {
        "value ^ 2": b["value^2"],
        "`value`^2": b["value"] ** 2,
        "-value / (2 * value^2)": -b["value"] / (2 * b["value^2"]),
        "`capital*value`": b["value * capital"],
        "2 * (capital*value)": 2 * b["value * capital"],
        "2 * `value` * `capital`": 2 * b["value"] * b["capital"],
        "log(lag(`net worth`, 1))": b["lag(log(`net worth`))"],
        "`lag(log(net worth))`": b["lag(log(`net worth`))"],
        "`C( firm )[3]`": b["C(firm)[3]"],
    }
    found = run("fit.test", {"combinations": {s: s for s in spellings}}, fit=fit)["coefficients"]
    assert found.estimate.to_dict() == approx(spellings, rel=1e-12, abs=0)
    hidden = refusal("fit.test", {"combinations": {"c": "2*value*capital"}}, fit=fit)
    assert "`value * capital`" in hidden.detail


def test_a_cubic_in_the_year_keeps_its_precision(grunfeld):
    one = grunfeld[grunfeld.firm == 1].assign(t=lambda rows: rows.year - 1945)
    peer = smf.ols("inv ~ t + I(t**2) + I(t**3)", one).fit(cov_type="HC1")
    fit = run("panel.regression", {"y": "inv", "x": ["year", "year^2", "year^3"]}, one)
    slope = value_of("year + 2*1945*(year^2) + 3*1945^2*(year^3)", fit)
    assert [slope.estimate, slope.std_error] == approx([peer.params.t, peer.bse.t], rel=1e-6)
    tests = run("fit.test", {"hypotheses": {"h": "year = year^2 = year^3 = 0"}}, fit=fit)["tests"]
    assert tests.statistic["h"] == approx(peer.fvalue, rel=1e-6)


def test_combinations_can_be_tested_in_their_turn(ols):
    spec = {"combinations": {"a": "value + capital", "b": "2 * capital"}}
    again = value_of("a - b", run("fit.test", spec, fit=ols))
    assert list(again) == approx(list(value_of("value - capital", ols)))


def test_separate_fits_are_compared_only_if_they_are_independent(ols):
    early = Estimates(["x", "z"], np.array([1.0, 5]), np.array([[9.0, 1], [1, 1]]), 30)
    late = Estimates(["x"], np.array([3.0]), np.array([[16.0]]), 20)
    fits = [keep_estimates(early, subsample="early"), keep_estimates(late, subsample="late")]
    spec = {"hypotheses": {"h": "`late:x` = `early:x`"}}
    apart = keeping(ols, keep_separate(fits, independent=True))
    row = run("fit.test", spec, fit=apart)["tests"].loc["h"]
    assert [row.statistic, row.df_denominator] == approx([4 / 25, 20])
    overlapping = keeping(ols, keep_separate(fits, independent=False))
    assert "not known" in refusal("fit.test", spec, fit=overlapping).detail
    assert value_of("`early:x` + z", overlapping).std_error == approx(12**0.5)


def test_what_cannot_be_tested_is_null_and_says_why(grunfeld, ols):
    hypotheses = {"twice": ["value = capital", "2*capital = 2*value"], "log": "log(const)"}
    spec = {"hypotheses": hypotheses, "combinations": {"root": "sqrt(const)"}}
    result = run("fit.test", spec, fit=ols)
    assert result["tests"].p_value.isna().all()
    assert result["coefficients"].isna().all(axis=None)
    assert "rank 1" in result.warnings["test_skipped"]
    assert "'root'" in result.warnings["undefined_combination"]
    exact = run("panel.regression", OLS | {"y": "value / 3"}, grunfeld)
    assert value_of("3 * value", exact).dropna().to_dict() == approx({"estimate": 1})


@pytest.mark.parametrize(
    ("hypothesis", "code", "words"),
    [
        ("valeu = 0", "unknown_name", "Did you mean 'value'"),
        ("log(wage) = 0", "unknown_name", "'log(wage)'"),
        ("lag(value) = 0", "unknown_name", "'lag(value, 1)'"),
        ("value == capital", "unknown_name", "single ="),
        ("1 = 2", "invalid_restrictions", "names no coefficient"),
        ("value = ", "invalid_term", "empty side"),
        ("__import__('os') = 0", "invalid_term", "function"),
    ],
)
def test_a_bad_hypothesis_is_refused_by_name(ols, hypothesis, code, words):
    error = refusal("fit.test", {"hypotheses": {"h": [hypothesis]}}, fit=ols)
    assert (error.code, words in error.detail) == (code, True)


def test_a_result_that_kept_nothing_is_refused_with_the_remedy(grunfeld, ols):
    spec = {"hypotheses": {"h": "value"}}
    assert "Run its job again" in refusal("fit.test", spec, fit=keeping(ols, {})).detail
    causality = run("panel.causality", PANEL | {"variables": ["inv", "value"]}, grunfeld)
    assert refusal("fit.test", spec, fit=causality).code == "no_coefficients"
    assert "nothing to test" in refusal("fit.test", {}, fit=ols).detail


def test_a_name_is_cut_at_a_colon_after_a_level_but_not_inside_one():
    assert names._parts("a[1:2]:b:C(c)[3:4]") == ["a[1:2]", "b", "C(c)[3:4]"]
