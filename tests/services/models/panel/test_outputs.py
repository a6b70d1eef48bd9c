"""The secondary tables, each held to an identity or a peer, and the rarer warnings."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from pytest import approx
from scipy import special

from services.models.core.estimation import effects_rank
from tests.support.models import public_data, run
from tests.support.panels import INDEX, long_table

FIRMS = {"entity": "firm", "time": "year"}
VAR = FIRMS | {"variables": ["log(inv)", "log(value)"], "method": "fixed", "bootstrap": 0}


@pytest.fixture
def grunfeld():
    return public_data("plm", "Grunfeld")


@pytest.mark.parametrize("model", ["panel.regression", "panel.poisson"])
def test_doubtful_effects_and_clusters_are_warned_of(grunfeld, model):
    flows = grunfeld.assign(i=grunfeld.firm % 2, j=grunfeld.year % 2, size=grunfeld.firm // 4)
    spec = {
        "y": "inv",
        "x": ["log(value)", "log(capital)", "year"],
        "origin": "i",
        "destination": "j",
    }
    spec |= {"effects": ["firm", "size"], "cluster": ["i", "j"]}
    result = run(model, spec, flows, countries={"country": [0], "gdp": [1.0]})
    assert {"covariance_adjusted", "effects_not_unique"} <= set(result.warnings)
    assert "'1'" in result.warnings["unmatched_countries"]


def test_a_wald_test_needs_more_clusters_than_slopes(grunfeld):
    spec = {"y": "inv", "x": ["log(value)", "log(capital)"], "cluster": ["firm"]}
    assert "rank 1" in run("panel.poisson", spec, grunfeld[:40]).warnings["test_skipped"]


def test_random_effects_without_variance_are_the_pooled_fit(grunfeld):
    spec = FIRMS | {"y": "inv - mean_by(inv, firm)", "x": ["year"]}
    random, pooled = (
        run("panel.regression", spec | {"method": m}, grunfeld) for m in ("random", "pooled")
    )
    assert "zero_entity_variance" in random.warnings
    assert_allclose(random["coefficients"], pooled["coefficients"])


def test_a_bound_on_the_rank_of_the_effects_is_warned_of(grunfeld, monkeypatch):
    monkeypatch.setattr(effects_rank, "EXACT_RANK_LEVELS", 0)
    spec = {"y": "inv", "x": ["value"], "effects": ["firm", "year", "third"]}
    result = run("panel.regression", spec, grunfeld.assign(third=grunfeld.index % 3))
    assert "approximate_df" in result.warnings


@pytest.mark.parametrize("model", ["panel.regression", "panel.gmm"])
def test_a_quadratic_has_its_slope_and_turning_point(grunfeld, model):
    effect = {"variable": "value", "moderator": "capital", "at": [100]}
    spec = FIRMS | {"y": "inv", "x": ["value", "value^2", "value * capital"]}
    spec |= {"marginal_effects": [effect]} | ({"steps": 1} if model == "panel.gmm" else {})
    fit = run(model, spec, grunfeld)
    values = grunfeld.value[grunfeld.year > 1935] if model == "panel.gmm" else grunfeld.value
    linear = "(value + 100 * (value * capital))"
    asked = {
        "slope": f"{linear} + {2 * values.mean()} * value^2",
        "turn": f"-{linear} / (2 * value^2)",
    }
    expected = run("fit.test", {"combinations": asked}, fit=fit)["coefficients"]
    columns = ["estimate", "std_error", "ci_lower", "ci_upper"]
    assert_allclose(fit["marginal_effects"].iloc[0], expected.loc["slope", columns])
    turn = fit["turning_points"].iloc[0]
    assert list(turn[columns]) == approx(list(expected.loc["turn", columns]))
    assert turn["shape"] == ("u" if fit["coefficients"].estimate["value^2"] > 0 else "inverted_u")
    assert turn.inside_sample == (values.min() <= turn.estimate <= values.max())
    assert "capital" in fit.warnings["missing_main_effect"]


def test_gmm_warns_of_serial_correlation_and_of_an_explosive_root():
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(200, 9))
    moving = long_table(y=noise[:, 1:] + noise[:, :-1], x=rng.normal(size=(200, 8)))
    spec = INDEX | {"y": "y", "x": ["x"], "collapse": True}
    assert "serial_correlation" in run("panel.gmm", spec | {"lags": 0}, moving).warnings
    growing = long_table(y=rng.normal(size=(200, 1)) * 1.5 ** np.arange(9) + 0.01 * noise)
    result = run("panel.gmm", spec | {"x": []}, growing)
    assert result.summary["spectral_radius"] == approx(1.5, abs=0.01)
    assert "unstable_dynamics" in result.warnings


def test_the_tables_of_a_smooth_transition(grunfeld):
    known = {"transition": "capital", "known_transitions": [{"gamma": 0.01, "c": [300]}]}
    result = run("panel.pstr", FIRMS | known | {"y": "inv", "x": ["value"]}, grunfeld)
    curve = result["transition_curve"].reset_index()
    assert_allclose(curve.g, special.expit(0.01 * (curve.q - 300)))
    assert (curve.q.min(), curve.q.max()) == (grunfeld.capital.min(), grunfeld.capital.max())
    rows = grunfeld.assign(g=special.expit(0.01 * (grunfeld.capital - 300)))
    null = smf.ols("inv ~ value + value:g + C(firm)", rows).fit()
    slopes = (null.params["value"] + null.params["value:g"] * rows.g).groupby(rows.firm).mean()
    assert_allclose(result["entity_slopes"], np.column_stack([slopes, slopes]))
    wider = smf.ols("inv ~ value + value:g + value:capital + C(firm)", rows).fit()
    gain = 1 - wider.ssr / null.ssr
    statistics = result["remaining_nonlinearity"].statistic[1, "capital", 1]
    expected = [200 * gain, -200 * np.log(1 - gain), gain * wider.df_resid]
    assert list(statistics[["lm", "lr", "f"]]) == approx(expected)
    few = run("panel.pstr", FIRMS | known | {"y": "inv", "x": ["value"]}, grunfeld[:40])
    assert "fewer entities" in few.warnings["test_skipped"]


def test_the_tables_of_a_panel_var_follow_from_its_coefficients(grunfeld):
    result = run("panel.var", VAR, grunfeld)
    roots = sorted(
        np.linalg.eigvals(result["coefficients"].estimate.to_numpy().reshape(2, 2)),
        key=abs,
        reverse=True,
    )
    assert_allclose(
        result["roots"], np.column_stack([np.abs(roots), np.real(roots), np.imag(roots)])
    )
    paths = result["irf"].value.groupby(["shock", "response"])
    assert_allclose(result["cumulative_irf"].value, paths.cumsum())
    for pair, path in paths:
        size = path.abs().to_numpy()
        last_large = np.flatnonzero(size >= 0.1 * size.max())[-1]
        duration = last_large + 1 if last_large < 10 else np.nan
        expected = [path.iloc[size.argmax()], size.argmax(), size.sum(), duration]
        assert_allclose(result["response_summary"].loc[pair].astype(float), expected)
    instruments = run("panel.var", VAR | {"method": "gmm"}, grunfeld)["instruments"]
    assert instruments.to_numpy().tolist() == [[2, 4, 3]] * 2


@pytest.mark.parametrize("method", ["gmm", "fixed", "pooled", "mean_group"])
def test_a_panel_var_keeps_its_precision_on_a_cubic_in_the_year(grunfeld, method):
    spec = VAR | {"method": method, "bootstrap": 5} | ({"steps": 1} if method == "gmm" else {})
    raw, centred = (
        run("panel.var", spec | {"x": [t, f"{t}^2", f"{t}^3"]}, grunfeld)
        for t in ("year", "(year - 1945)")
    )
    top = [result["coefficients"].loc["log(inv)"].iloc[[0, 4]] for result in (raw, centred)]
    assert_allclose(*top, rtol=1e-5)
    assert_allclose(raw["irf"], centred["irf"], rtol=1e-5)
    if method == "pooled":
        rows = grunfeld.assign(a=np.log(grunfeld.inv).shift(), b=np.log(grunfeld.value).shift())
        spec = FIRMS | {"method": method, "y": "log(inv)", "start": 1936}
        peer = run("panel.regression", spec | {"x": ["a", "b", "year", "year^2", "year^3"]}, rows)
        assert_allclose(
            raw["coefficients"].loc["log(inv)"],
            peer["coefficients"].iloc[[1, 2, 3, 4, 5, 0]],
            rtol=1e-5,
        )


def test_a_panel_var_says_what_it_could_not_do(grunfeld):
    def warnings(change, table=grunfeld):
        return run("panel.var", VAR | change, table).warnings

    assert "'1'" in warnings({"method": "mean_group"}, grunfeld[17:])["entities_dropped"]
    assert "lag_selection" in warnings({"max_lags": 20})["test_skipped"]
    assert "lags_at_maximum" in warnings({"lags": "aic", "max_lags": 1})
    alone = warnings({"bootstrap": 5, "covariance": "classical"}, grunfeld[:20])
    assert "One entity" in alone["bootstrap_draws_failed"]


def test_causality_skips_a_pair_with_a_constant_series(grunfeld):
    result = run("panel.causality", FIRMS | {"variables": ["inv", "value", "firm"]}, grunfeld)
    assert "'firm' to 'inv'" in result.warnings["test_skipped"]
    assert list(result["causality"].index) == [("inv", "value"), ("value", "inv")]


def test_cointegration_uses_each_longest_run(grunfeld):
    spec = FIRMS | {"y": "inv", "x": ["value"]}
    broken = run("panel.cointegration", spec, grunfeld.drop(index=[2, *range(22, 40)]))
    cut = run("panel.cointegration", spec, grunfeld.drop(index=[0, 1, 2, *range(20, 40)]))
    pd.testing.assert_frame_equal(broken["tests"], cut["tests"])
    assert "'1'" in broken.warnings["gaps"]
    assert "'2'" in broken.warnings["entities_dropped"]


def test_cointegration_skips_tests_that_have_no_value():
    """Residuals that alternate are their own lags, so the ADF regression has no estimate."""
    period = np.tile(np.arange(12), (3, 1))
    table = long_table(x=1.0 * (period == 11), y=(-1.0) ** period)
    spec = INDEX | {"y": "y", "x": ["x"], "method": "pedroni", "lags": 3}
    result = run("panel.cointegration", spec, table)
    assert "pedroni_group_adf" in result.warnings["test_skipped"]
    assert "pedroni_group_adf" not in result["tests"].index
