import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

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
    assert result["spillover"].shock["all", "FTSE", "DAX"] == own.estimate["alpha:FTSE"]
    assert result["tests"].statistic["all", "engle_sheppard"] == approx(9.05571765, 1e-3)


def test_dcc_equals_multiarch(stocks):
    result = run(MODEL, PAIR | {"variables": ["DAX", "SMI", "CAC", "FTSE"]}, stocks)  # 0.2.0
    first = result["coefficients"].loc["all"].loc["DAX"]
    assert_allclose(first.estimate, [0.047559741, 0.0684524644, 0.887572976], 1e-3)
    assert_allclose(first.std_error, [0.0318606803, 0.0204746305, 0.0382265261], 0.02)
    assert result.summary["log_likelihood"] == approx(-7944.1395, abs=0.02)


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
