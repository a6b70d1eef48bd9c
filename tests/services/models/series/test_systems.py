"""The tables and warnings that the VAR and the VECM share."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats
from statsmodels.api import OLS
from statsmodels.tsa.api import VAR

from services.models.core.estimation.kept import KeptEstimates
from services.models.series import equations, scoring
from services.models.series.system import lagged
from tests.support.models import run

NAMES = ["infl", "unemp", "tbilrate"]
BASE = {"variables": NAMES, "lags": 2, "bootstrap": 0}
# At full rank a VECM is the VAR in levels, with the divisor T.
MODELS = {"series.var": {"small_sample": False}, "series.vecm": {"rank": 3}}


def kept_covariance(result):
    kept = KeptEstimates.read(result.result.kept)
    assert kept.names == [":".join(keys) for keys in result["coefficients"].index]
    assert_allclose(kept.values, result["coefficients"].estimate)
    return kept.take(range(len(kept.names))).covariance


@pytest.mark.parametrize("model", MODELS)
def test_orders_roots_and_responses_equal_statsmodels(macro, model):
    result = run(model, BASE | MODELS[model] | {"max_lags": 3, "horizon": 40}, macro)
    y = macro[NAMES].to_numpy()
    peer, orders = VAR(y).fit(2), VAR(y).select_order(3).ics
    table, constant = result["lag_selection"], 3 + 3 * np.log(2 * np.pi)
    for ours, theirs in (("aic", "aic"), ("bic", "bic"), ("hq", "hqic")):
        assert_allclose(table[f"{ours}_per_obs"] - constant, orders[theirs])
    assert_allclose(table.fpe, orders["fpe"])
    assert table.log_likelihood[3] == approx(VAR(y).fit(3).llf)
    roots = result["roots"]
    assert_allclose(roots.modulus, np.sort(abs(1 / peer.roots))[::-1])
    assert_allclose(np.poly(roots.real + 1j * roots.imaginary), np.poly(1 / peer.roots), atol=1e-9)
    paths = peer.ma_rep(40) @ np.linalg.cholesky(peer.sigma_u_mle)
    assert_allclose(result["cumulative_irf"].value, paths.cumsum(axis=0).T.ravel(), atol=1e-9)
    assert_allclose(result["fevd"].share, peer.fevd(40).decomp.mT.ravel(), atol=1e-9)
    for (shock, response), row in result["response_summary"].iterrows():
        path = paths[:, NAMES.index(response), NAMES.index(shock)]
        peak, loud = abs(path).argmax(), np.flatnonzero(abs(path) >= 0.1 * abs(path).max())
        end = loud[-1] + 1 if loud[-1] < 40 else np.nan
        assert row.tolist() == approx([path[peak], peak, abs(path).sum(), end], nan_ok=True)


@pytest.mark.parametrize("model", MODELS)
def test_each_equation_and_granger_test_equals_ols(macro, model):
    y = macro[NAMES].to_numpy()
    if model == "series.var":
        result, outcome, x, tested = run(model, BASE, macro), y[2:, 1], lagged(y, 2), [0, 3]
    else:
        result, changes = run(model, BASE | {"rank": 3}, macro), np.diff(y, axis=0)
        outcome, x, tested = changes[1:, 1], np.hstack([y[1:-1], changes[:-1]]), [3]
    peer = OLS(outcome, np.column_stack([x, np.ones(201)])).fit()
    fit = [peer.rsquared, peer.rsquared_adj, peer.ssr, np.sqrt(peer.scale), peer.llf]
    criteria = [peer.aic / 201, peer.bic / 201, peer.info_criteria("hqic") / 201]
    assert result["equations"].loc["unemp"].tolist() == approx(fit + criteria)
    f, df = peer.f_test(np.eye(7)[tested]), len(tested)
    wald = [df * f.fvalue, df, stats.chi2.sf(df * f.fvalue, df)]
    assert result["granger"].loc["infl", "unemp"].tolist() == approx(
        [*wald, f.fvalue, 194, f.pvalue]
    )


def test_the_kept_covariance_spans_the_equations(macro):
    peer = VAR(macro[NAMES].to_numpy()).fit(2)
    order = np.roll(np.arange(21).reshape(7, 3), -1, axis=0).T.ravel()
    expected = peer.cov_params()[np.ix_(order, order)]
    assert_allclose(kept_covariance(run("series.var", BASE, macro)), expected, atol=1e-14)
    result = run("series.vecm", BASE | {"rank": 1}, macro)
    covariance = kept_covariance(result).reshape(3, 5, 3, 5)
    sigma = result["residual_covariance"].covariance.to_numpy().reshape(3, 3)
    assert_allclose(covariance[0, :, 2] / sigma[0, 2], covariance[1, :, 1] / sigma[1, 1])


@pytest.mark.parametrize("most_jointly", [1_000, 5])
@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("series.var", {"exogenous_block": ["unemp"]}),
        ("series.vecm", {"rank": 1, "alpha_restrictions": [{"weights": {"unemp": 1}}]}),
    ],
)
def test_errors_under_restrictions_survive_a_cubic_in_the_year(
    macro, monkeypatch, model, options, most_jointly
):
    monkeypatch.setattr(equations, "_MOST_KEPT_JOINTLY", most_jointly)
    raw, centred = (
        run(model, BASE | options | {"x": ["t", "t^2", "t^3"]}, macro.assign(t=macro.year - shift))
        for shift in (0, 1984)
    )
    errors = raw["coefficients"].std_error
    same = ~errors.index.get_level_values("term").isin(["const", "t", "t^2"])
    assert_allclose(errors[same], centred["coefficients"].std_error[same], 1e-6)
    assert_allclose(np.sqrt(np.diag(kept_covariance(raw))), errors.fillna(0), 1e-6)


@pytest.mark.parametrize("model", MODELS)
def test_a_short_sample_is_warned_of_in_every_way(macro, model):
    spec = MODELS[model] | {"variables": NAMES[:2], "max_lags": 1, "bootstrap": 300}
    result = run(model, spec | ({"rank": 2} if "rank" in spec else {}), macro[10:17])
    assert "only 3 degrees" in result.warnings["few_observations"]
    assert "chose 1 lags" in result.warnings["lags_at_maximum"]
    assert "portmanteau" in result.warnings["test_skipped"]
    assert "of 300 draws" in result.warnings["bootstrap_draws_failed"]


@pytest.mark.parametrize("model", MODELS)
def test_an_explosive_root_warns(macro, model):
    table = macro.assign(infl=macro.infl + 1.05 ** np.arange(203))
    assert "modulus 1.05" in run(model, BASE | MODELS[model], table).warnings["unstable_dynamics"]


def test_a_search_that_is_cut_short_warns(macro, monkeypatch):
    ascend = scoring.ascend
    monkeypatch.setattr(scoring, "ascend", lambda model, starts, *_: ascend(model, starts, 1))
    pattern = {"identification": "short_run", "a": [[1, 0, 0], [None, 1, None], [0, None, 1]]}
    rules = {"rank": 1, "beta_restrictions": [{"weights": {"infl": 1, "tbilrate": 1}}]}
    for model, options in (("series.var", pattern), ("series.vecm", rules)):
        result = run(model, BASE | options, macro)
        assert "not_converged" in result.warnings
        assert not result.summary["converged"]
