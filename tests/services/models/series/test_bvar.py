"""References: `bv_ml` of R's BVAR 1.0.5, without a hyperprior."""

import numpy as np
import pandas as pd
from pytest import approx

from services.models.series.bvar.posterior import Posterior
from tests.support.models import by_horizon, refusal, run
from tests.support.windows import check_window

MODEL = "series.bvar"
GDP = "100*log(realgdp)"
SPEC = {"time": "quarter", "variables": [GDP, "100*log(cpi)", "tbilrate"], "tightness": 0.2}


def test_the_posterior_and_its_forecast(macro):
    ran = run(MODEL, SPEC | {"forecast": 2, "draws": 20_000}, macro)
    assert ran.summary["log_marginal_likelihood"] == approx(-716.936516)
    table = ran["coefficients"]
    assert table.loc[GDP, "const"].tolist() == approx([10.284665, 4.25225766])
    assert table.loc["100*log(cpi)", "lag(tbilrate, 4)"].tolist() == approx(
        [-0.0209697935, 0.026119847]
    )
    y = np.column_stack([100 * np.log(macro.realgdp), 100 * np.log(macro.cpi), macro.tbilrate])
    slopes = table.estimate.to_numpy().reshape(3, -1)
    for _ in range(2):
        y = np.vstack([y, slopes @ np.r_[1, y[:-5:-1].ravel()]])
    forecast = by_horizon(ran["forecast"])
    assert forecast.value.to_numpy() == approx(y[-2:].T.ravel())
    # One step ahead, the variance is Sigma's mean plus that of x'B, which fit.test also knows.
    x = dict(zip(table.loc[GDP].index, np.r_[1, y[-3:-7:-1].ravel()], strict=True))
    factor = ran.result.kept["covariance_factor"][:13]
    variance = ran["residual_covariance"].covariance[GDP, GDP] + np.sum(
        (list(x.values()) @ factor) ** 2
    )
    first = forecast.loc[GDP, 1]
    assert first.std_error == approx(np.sqrt(variance), rel=0.02)
    assert [first.lower - first.value, first.upper - first.value] == approx(
        [-1.97 * first.std_error, 1.97 * first.std_error], rel=0.03
    )
    levels = by_horizon(ran["forecast_levels"]).loc["realgdp", ["value", "lower", "upper"]]
    assert 100 * np.log(levels.to_numpy()) == approx(forecast.loc[GDP, levels.columns].to_numpy())
    assert ran["history"].value["tbilrate", "2009Q3"] == 0.12


def test_the_chosen_tightness(macro):
    spec = {"time": "quarter", "start": "1985Q1", "end": "2007Q2", "lags": 3}
    spec |= {"variables": ["400*diff(log(realgdp))", "infl", "unemp", "tbilrate"]}
    ran = run(MODEL, spec | {"prior_mean": [0, 0, 1, 1]}, macro)
    assert ran.summary["n_obs"] == 90
    assert ran.summary["tightness"] == approx(0.165941942, rel=1e-4)
    assert ran.summary["log_marginal_likelihood"] == approx(-418.492199)


def test_a_loose_prior_is_least_squares_and_decay_shrinks_distant_lags(macro):
    spec = {"time": "quarter", "variables": ["infl", "unemp"], "lags": 2}
    ols = run("series.var", spec | {"bootstrap": 0}, macro)["coefficients"].estimate
    loose = run(MODEL, spec | {"tightness": 1e5}, macro)["coefficients"].estimate
    pd.testing.assert_series_equal(loose, ols[loose.index], rtol=1e-5)
    steep = run(MODEL, spec | {"tightness": 0.05, "decay": 10}, macro)["coefficients"].estimate
    assert steep.filter(like=", 2)").abs().max() < 0.002


def test_warnings_and_refusals(macro, monkeypatch):
    check_window(MODEL, SPEC, macro, end="2000Q4")
    assert "exactly" in str(refusal(MODEL, {"variables": ["cumsum(1 + 0*infl)"], "lags": 1}, macro))
    assert "one for each" in str(refusal(MODEL, SPEC | {"prior_mean": [1]}, macro))
    macro["noise"] = np.r_[np.random.default_rng(3).normal(size=200), [np.nan] * 3]
    macro.loc[0, "quarter"] = None
    spec = {"time": "quarter", "variables": ["noise"], "prior_mean": 0, "lags": 1}
    assert {"parameter_at_bound", "rows_dropped"} <= set(run(MODEL, spec, macro).warnings)
    paths = Posterior.paths
    monkeypatch.setattr(Posterior, "paths", lambda *given: paths(*given)[1:])
    seen = run(MODEL, spec | {"variables": ["noise", "infl"], "forecast": 1}, macro).warnings
    assert {"ragged_edge", "bootstrap_draws_failed"} <= set(seen)
