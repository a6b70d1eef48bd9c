import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import linalg
from statsmodels.tsa.api import VAR

from schemas.limits import Limits
from services.models.series.system import lagged
from tests.support.models import refusal, run

MODEL = "series.var"
NAMES = ["infl", "unemp", "tbilrate"]
BASE = {"time": "quarter", "variables": NAMES, "lags": 2, "bootstrap": 0}
SCHEMES = {
    "cholesky": {},
    "generalized": {"identification": "generalized"},
    "long_run": {"identification": "long_run"},
    "short_run": {"identification": "short_run", "a": [[1, 0, 0], [0, 1, 0], [None, None, 1]]},
}


def matrix(result, name, column="estimate"):
    return result["structural"][column][name].to_numpy(float).reshape(3, 3)


def test_a_recursive_var_equals_statsmodels(macro):
    result = run(MODEL, BASE | {"forecast": 3}, macro.sample(frac=1, random_state=0))
    peer = VAR(macro[NAMES].to_numpy()).fit(2)
    assert result.summary["log_likelihood"] == approx(peer.llf)
    assert_allclose(result["coefficients"].std_error, np.roll(peer.stderr, -1, axis=0).T.ravel())
    assert_allclose(result["irf"].value, peer.irf(10).orth_irfs.T.ravel(), atol=1e-12)
    assert_allclose(result["fevd"].share, peer.fevd(10).decomp.mT.ravel(), atol=1e-12)
    assert_allclose(result["forecast"].upper, peer.forecast_interval(peer.endog, 3)[2].T.ravel())
    portmanteau = peer.test_whiteness(12, adjusted=True)
    assert result["tests"].statistic.portmanteau == approx(portmanteau.test_statistic)
    wald = peer.test_causality(0, [1, 2], "wald").test_statistic
    assert result["granger"].statistic["all", "infl"] == approx(wald)
    chosen = run(MODEL, BASE | {"lags": "hq"}, macro).summary["lags"]
    assert chosen == VAR(macro[NAMES].to_numpy()).select_order(8).hqic


def test_blanchard_quah_equals_r_vars(macro):
    names = ["100*diff(log(realgdp))", "unemp"]
    spec = BASE | {"variables": names, "lags": 8, "deterministic": "trend"} | SCHEMES["long_run"]
    result = run(MODEL, spec, macro)  # vars 1.6-1, BQ
    assert result.summary["log_likelihood"] == approx(-155.104416)
    assert result["structural"].estimate["impact", names[0], names[0]] == approx(0.698249355)


@pytest.mark.parametrize("block", [[], ["infl"]])
@pytest.mark.parametrize("scheme", SCHEMES.values(), ids=SCHEMES)
def test_every_scheme_works_with_exogenous_terms_in_any_units(macro, scheme, block):
    options = {"x": ["diff(log(realgovt))"], "seasons": 4, "deterministic": "trend"}
    spec = BASE | scheme | options | {"end": 2005, "forecast": 4, "bootstrap": 60}
    spec["exogenous_block"] = block
    result = run(MODEL, spec, macro)
    scaled = run(MODEL, spec, macro.assign(unemp=1e7 * macro.unemp + 1e12))
    irf = result["irf"]
    units = np.where(irf.index.get_level_values("response") == "unemp", 1e7, 1)[:, None]
    assert_allclose(scaled["irf"] / units, irf, atol=1e-6)
    assert "bootstrap_draws_failed" not in result.warnings
    assert irf.value.between(irf.lower - 1e-12, irf.upper + 1e-12).mean() > 0.9
    assert_allclose(result["fevd"].share.groupby(["response", "horizon"]).sum(), 1)
    if scheme is not SCHEMES["generalized"]:
        parts = result["historical_decomposition"].value["unemp"]
        assert_allclose(parts.groupby("time").sum(), macro.unemp[2:188])


def test_what_no_shock_explains_is_the_forecast_from_the_first_rows(macro):
    remainder = run(MODEL, BASE, macro)["historical_decomposition"].value["infl"]["remainder"]
    peer = VAR(macro[NAMES].to_numpy()).fit(2)
    assert_allclose(remainder, peer.forecast(peer.endog[:2], 201)[:, 0])


def test_an_exogenous_block_is_the_limit_of_iterated_sur(macro):
    result = run(MODEL, BASE | {"exogenous_block": ["unemp"], "small_sample": False}, macro)
    y = macro[NAMES].to_numpy()
    x = np.column_stack([lagged(y, 2), np.ones(201)])
    design, weights = linalg.block_diag(x, x[:, [1, 4, 6]], x), np.eye(603)
    for _ in range(30):
        covariance = np.linalg.inv(design.T @ weights @ design)
        estimates = covariance @ design.T @ weights @ y[2:].T.ravel()
        residuals = y[2:].T - (design @ estimates).reshape(3, -1)
        weights = np.kron(np.linalg.inv(residuals @ residuals.T / 201), np.eye(201))
    free = result["coefficients"].dropna()
    assert_allclose(free.estimate, estimates)
    assert_allclose(free.std_error, np.sqrt(np.diag(covariance)))


def test_triangular_patterns_give_the_cholesky_factor_and_the_errors_of_ols(macro):
    lower, identity = np.where(np.tri(3), None, 0).tolist(), np.eye(3).tolist()
    unit = [[1, 0, 0], [None, 1, 0], [None, None, 1]]
    expected = matrix(run(MODEL, BASE, macro), "impact")
    for pattern in ({"b": lower}, {"a": lower, "b": identity}, {"a": unit}):
        result = run(MODEL, BASE | {"identification": "short_run"} | pattern, macro)
        assert_allclose(matrix(result, "impact"), expected, atol=1e-7)
    slope_error = expected[1, 1] / expected[0, 0] / np.sqrt(201)
    assert matrix(result, "a", "std_error")[1, 0] == approx(slope_error)


def test_a_simultaneous_pattern_reproduces_the_covariance(macro):
    a = [[1, 0, 0], [None, 1, None], [0, None, 1]]
    result = run(MODEL, BASE | {"identification": "short_run", "a": a}, macro)
    impact = matrix(result, "impact")
    assert result.summary["converged"]
    assert_allclose((impact @ impact.T).ravel(), result["residual_covariance"].covariance, 1e-6)


def test_asymmetry_is_the_test_of_the_absolute_change(macro):
    pair = ["pos(diff(infl))", "neg(diff(infl))"]
    split = run(MODEL, BASE | {"variables": [*pair, "unemp"], "asymmetry": pair}, macro)
    same = run(MODEL, BASE | {"variables": ["diff(infl)", "abs(diff(infl))", "unemp"]}, macro)
    expected = same["granger"].statistic["abs(diff(infl))", "unemp"]
    assert split["asymmetry"].statistic.unemp == approx(expected)


def test_a_scenario_with_halved_data_is_damped_unless_shocks_are_units(macro):
    halved = macro.assign(**{name: macro[name] / 2 for name in NAMES})
    spec = BASE | {"compare": {}, "bootstrap": 20}
    both = run(MODEL, spec, macro, compared=halved)
    table = both["comparison"]
    assert table.damped.all()
    assert_allclose(table.peak_ratio, 0.5)
    first, second = both["structural"].estimate, both["compared_structural"].estimate
    assert_allclose(second.drop("a"), first.drop("a") / 2, atol=1e-12)
    assert_allclose(second["a"], first["a"], atol=1e-12)
    result = run(MODEL, spec | {"shock_unit": "unit", "shock_size": 2}, macro, compared=halved)
    assert_allclose(result["comparison"].size_ratio, 1)
    assert result["compared_irf"].loc["unemp", "unemp", 0].tolist() == approx([2, 2, 2])


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (SCHEMES["short_run"] | {"a": [[1, None, 0], [None, 1, 0], [0, 0, 1]]}, "not identified"),
        (SCHEMES["short_run"] | {"a": [[None] * 3] * 3}, "not identified"),
        (SCHEMES["short_run"] | {"a": [[0] * 3] * 3}, "singular"),
        ({"variables": [*NAMES, "infl + unemp"]}, "'infl + unemp' is collinear"),
        ({"lags": 60}, "Too few rows"),
        ({"x": ["m1"], "forecast": 2}, "needs 'm1'"),
        ({"compare": {"start": 2009}}, "compared scenario: Too few rows"),
        ({"bootstrap": 2_000_000, "horizon": 100}, "max_cells"),
    ],
)
def test_refusals(macro, spec, words):
    assert words in refusal(MODEL, BASE | spec, macro).detail


def test_a_decomposition_that_would_not_fit_is_refused_before_it_is_built(macro):
    error = refusal(MODEL, BASE, macro, limits=Limits(max_result_cells=4 * 201 * 3 * 4 - 1))
    assert "historical decomposition" in error.detail


@pytest.mark.slow
@pytest.mark.parametrize("scheme", SCHEMES.values(), ids=SCHEMES)
def test_bands_cover_the_true_responses(scheme):
    rng, lags = np.random.default_rng(3), np.array([[0.5, 0.1, 0], [0.2, 0.4, 0.1], [0, 0.2, 0.3]])
    impact = np.array([[1, 0, 0], [0, 1, 0], [0.5, -0.3, 1]])
    covariance, total = impact @ impact.T, np.linalg.inv(np.eye(3) - lags)
    truth = {
        "generalized": covariance / np.sqrt(np.diag(covariance)),
        "long_run": (np.eye(3) - lags) @ np.linalg.cholesky(total @ covariance @ total.T),
    }.get(scheme.get("identification"), impact)
    truth = np.array([np.linalg.matrix_power(lags, h) @ truth for h in range(5)]).T.ravel()
    spec = {"variables": NAMES, "lags": 1, "x": ["z"], "horizon": 4, "confidence": 0.9} | scheme
    covered = []
    for seed in range(150):
        z = rng.normal(size=400)
        y = rng.normal(size=(400, 3)) @ impact.T + z[:, None]
        for t in range(1, len(y)):
            y[t] += lags @ y[t - 1]
        irf = run(MODEL, spec, dict(zip(NAMES, y.T, strict=True)) | {"z": z}, seed=seed)["irf"]
        covered.append(((irf.lower <= truth) & (truth <= irf.upper))[irf.upper - irf.lower > 1e-9])
    print("coverage", np.mean(covered))
    assert np.mean(covered) == approx(0.9, abs=0.035)
