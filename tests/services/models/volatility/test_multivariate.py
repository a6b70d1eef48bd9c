import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats
from statsmodels.api import OLS
from statsmodels.stats.diagnostic import acorr_ljungbox

from services.models.core.estimation.kept import KeptEstimates
from services.models.core.numerics import optimize
from tests.support.models import refusal, run

MODEL = "volatility.multivariate"
PAIR = {"variables": ["DAX", "FTSE"], "transform": "log_return_pct"}
METHODS = ["ccc", "extended_ccc", "dcc", "bekk", "diagonal_bekk"]


def test_the_extended_ccc_equals_r_ccgarch(stocks):
    result = run(MODEL, PAIR | {"method": "extended_ccc"}, stocks)
    own = result["coefficients"].loc["all"].loc["DAX"]
    expected = [0.0595048, 0.0544259, 0.0469624]  # Its start-up differs a little.
    assert_allclose(own.estimate[["omega", "alpha:DAX", "alpha:FTSE"]], expected, atol=0.0012)
    assert np.isnan(own.std_error["beta:FTSE"])
    assert "beta:FTSE in DAX" in result.warnings["parameter_at_bound"]
    assert result["spillover"].shock["all", "FTSE", "DAX"] == own.estimate["alpha:FTSE"]
    assert result["tests"].statistic["all", "engle_sheppard"] == approx(9.05571765, 1e-3)


def test_dcc_equals_multiarch(stocks):
    result = run(MODEL, PAIR | {"variables": ["DAX", "SMI", "CAC", "FTSE"]}, stocks)  # 0.2.0
    first = result["coefficients"].loc["all"].loc["DAX"]
    assert_allclose(first.estimate, [0.047559741, 0.0684524644, 0.887572976], 1e-3)
    assert_allclose(first.std_error, [0.0318606803, 0.0204746305, 0.0382265261], 0.02)
    assert result.summary["log_likelihood"] == approx(-7944.1395, abs=0.02)


def test_the_tables_of_a_dcc_follow_from_its_estimates(stocks):
    result = run(MODEL, PAIR | {"mean": "var"}, stocks[:600])
    y = 100 * np.log(stocks[["DAX", "FTSE"]][:600]).diff()[1:].to_numpy()
    dax = y[:, 0]
    moments = [599, dax.mean(), np.median(dax), dax.std(ddof=1), dax.min(), dax.max()]
    shape = [stats.skew(dax), stats.kurtosis(dax)]
    assert result["descriptives"].loc["all", "DAX"].tolist() == approx(moments + shape)
    peer = OLS(y[1:, 1], np.column_stack([np.ones(598), y[:-1]])).fit(cov_type="HC0")
    expected = [peer.params, peer.bse, peer.tvalues, peer.pvalues, *peer.conf_int().T]
    assert_allclose(result["mean_coefficients"].xs(("all", "FTSE")).T, expected)
    series = result["series"]
    z = (series.residual / np.sqrt(series.variance)).to_numpy().reshape(2, -1)
    tests = result["residual_tests"].statistic
    for stage, e in (("before", peer.resid), ("after", z[1])):
        peer_test = acorr_ljungbox(e**2, [12]).lb_stat[12]
        assert tests["all", "FTSE", stage, "ljung_box_squared"] == approx(peer_test)
    a, b = result["coefficients"].estimate["all"]["correlation"]
    q, path = (target := z @ z.T / 598), []
    for shock in z.T:
        path.append(q[0, 1] / np.sqrt(q[0, 0] * q[1, 1]))
        q = (1 - a - b) * target + a * np.outer(shock, shock) + b * q
    assert_allclose(result["correlation_path"].correlation, path, 1e-6)
    ahead = target + (a + b) ** 4 * (q - target)
    forecast = result["forecast"].correlation["all", 5, "DAX", "FTSE"]
    assert forecast == approx(ahead[0, 1] / np.sqrt(ahead[0, 0] * ahead[1, 1]))
    spread = [np.mean(path), min(path), max(path), path[-1]]
    assert result["correlations"].loc["all", "DAX", "FTSE"].tolist() == approx(spread)
    assert "no_spillover_terms" in result.warnings
    kept, table = KeptEstimates.read(result.result.kept), result["coefficients"]
    errors = dict(zip(kept.names, np.linalg.norm(kept.factor, axis=1), strict=True))
    assert_allclose([errors[":".join(keys)] for keys in table.index], table.std_error.fillna(0))


def test_a_variance_that_explodes_warns():
    y = np.random.default_rng(0).normal(size=(2, 300)) * 1.02 ** np.arange(300)
    result = run(MODEL, {"variables": ["u", "v"], "method": "ccc"}, {"u": y[0], "v": y[1]})
    assert result.summary["spectral_radius"] > 1
    assert "unstable_dynamics" in result.warnings


def test_a_point_that_is_no_maximum_warns(stocks, monkeypatch):
    monkeypatch.setattr(optimize, "climb", lambda _, start, *args: (start, 0.0, 0))
    result = run(MODEL, PAIR | {"method": "diagonal_bekk"}, stocks[:100])
    assert not result.summary["converged"]
    assert "not known to be a maximum" in result.warnings["not_converged"]


def test_bekk_finds_the_direction_of_a_planted_spillover():
    rng, h = np.random.default_rng(0), np.eye(2)
    a, e = np.array([[0.35, 0.25], [0, 0.3]]), rng.normal(size=(3_000, 2))
    for t in range(len(e)):
        e[t] = np.linalg.cholesky(h) @ e[t]
        h = 0.1 * np.eye(2) + a.T @ np.outer(e[t], e[t]) @ a + 0.85**2 * h
    result = run(MODEL, {"variables": ["u", "v"], "method": "bekk"}, {"u": e[:, 0], "v": e[:, 1]})
    table = result["spillover"].loc["all"]
    assert_allclose(table.shock, [0.25, 0], atol=0.05)
    assert table.p_value["u", "v"] < 1e-6 < 0.01 < table.p_value["v", "u"]


def test_bekk_finds_a_peak_far_from_the_diagonal(stocks):
    spec = PAIR | {"variables": ["DAX", "CAC"], "method": "bekk"}
    summary = run(MODEL, spec, stocks[800:1201]).summary
    assert summary["converged"]
    assert summary["log_likelihood"] > -953.3  # The peak nearest to the diagonal fit is at -954.95.


@pytest.mark.parametrize("method", METHODS)
def test_no_result_depends_on_units_and_forecasts_continue_the_path(stocks, method):
    returns = np.log(stocks).diff()[1:700]
    spec = {"variables": ["DAX", "FTSE"], "method": method, "distribution": "t", "mean": "var"}
    plain = run(MODEL, spec | {"forecast": 3_000}, returns)
    large = run(MODEL, spec, returns.assign(DAX=returns.DAX * 1e6))
    assert plain.summary["converged"]
    assert_allclose(large["coefficients"].statistic, plain["coefficients"].statistic, 1e-2, 1e-2)
    shift = plain.summary["log_likelihood"] - large.summary["log_likelihood"]
    assert shift == approx(698 * np.log(1e6))
    ahead = plain["forecast"].covariance["all"][:, "FTSE", "FTSE"]
    assert ahead[1] == approx(plain["series"].variance.iloc[-1], 0.25)
    assert ahead[3_000] == approx(returns.FTSE.var(), 0.25)


def test_a_subsample_is_fitted_as_if_alone(stocks):
    spec = PAIR | {"mean": "ar"}
    split, alone = run(MODEL, spec | {"split": [900]}, stocks), run(MODEL, spec, stocks[899:])
    assert split["subsamples"].n_obs.to_dict() == {"all": 1858, "1": 898, "2": 959}
    assert_allclose(split["coefficients"].loc["2"], alone["coefficients"].loc["all"])


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ({"variables": ["DAX", "FTSE/FTSE"]}, "'FTSE/FTSE' is constant"),
        ({"variables": ["DAX", "2*DAX"]}, "'2*DAX' is collinear"),
        ({"split": [10]}, "In subsample 1: Too few rows"),
        ({"covariance": "opg"}, "must be robust"),
    ],
)
def test_refusals(stocks, spec, words):
    assert words in refusal(MODEL, PAIR | spec, stocks).detail
