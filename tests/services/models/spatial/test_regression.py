"""Every model against its likelihood written out in full, and what is refused."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, signal, stats
from statsmodels.tools.numdiff import approx_fprime

from schemas.limits import Limits
from services.models.core.estimation.kept import KeptEstimates
from services.models.spatial import weights
from services.models.spatial.regression import impacts, likelihood
from tests.support.models import refusal, run
from tests.support.panels import long_table
from tests.support.places import chessboard, edge_list

fit, refused = (partial(f, "spatial.regression") for f in (run, refusal))
SPEC = {"entity": "id", "time": "t", "y": "y", "x": ["x"]}
N, T = 16, 4
EYE, W = np.eye(N), chessboard(4)
D = np.roll(EYE, 1, axis=1) * 0.7 + np.roll(EYE, 5, axis=1) * np.linspace(0.1, 0.6, N)[:, None]
X, NOISE = np.random.default_rng(3).normal(size=(2, N, T))
Y = np.linalg.solve(EYE - 0.3 * W, 1 + X + 0.5 * NOISE + np.sin(np.arange(N) ** 2)[:, None])
DATA = {"main": long_table(y=Y, x=X), "neighbours": edge_list(W)}


def law(p, method, theta_w, error_w):
    """The mean and covariance of y, stacked by period."""
    a, b = (linalg.inv(EYE - p.get(k, 0) * w) for k, w in (("rho", W), ("lambda", error_w)))
    spread = b if method == "kkp" else linalg.inv(EYE - p.get("phi", 0) * error_w)
    effects = np.array([p.get(f"effect {i}", p.get("const")) for i in range(N)])[:, None]
    mean = a @ (effects + p["x"] * X + p.get("W(x)", 0) * theta_w @ X)
    covariance = p["sigma_error_squared"] * np.kron(np.eye(T), a @ b @ b.T @ a.T)
    shared = p.get("sigma_entity_squared", 0) * a @ spread @ spread.T @ a.T
    return mean.T.ravel(), covariance + np.kron(np.ones((T, T)), shared)


@pytest.mark.parametrize(
    ("method", "effects"),
    [(m, e) for m in ("sdm", "sdem", "sac") for e in ("pooled", "fixed", "random")]
    + [("gspre", "random"), ("kkp", "random"), ("slx", "random")],
)
def test_the_fit_is_the_maximum_and_its_errors_the_expected_information(method, effects):
    spec = SPEC | {"method": method, "correction": "none", "normalize": "none"}
    spec |= {
        "effects": [] if effects == "pooled" else ["id"],
        "random_effects": effects == "random",
    }
    roles = {"neighbours_x": edge_list(D)} if method in ("sdm", "sdem", "slx") else {}
    roles |= {} if method in ("sdm", "slx") else {"neighbours_error": edge_list(D.T)}
    result = fit(spec, **DATA, **roles)
    table = result["coefficients"]
    p = table.estimate.to_dict() | {k: v for k, v in result.summary.items() if "sigma" in k}
    if effects == "fixed":
        rest = Y - p.get("rho", 0) * W @ Y - p["x"] * X - p.get("W(x)", 0) * D @ X
        p |= {f"effect {i}": value for i, value in enumerate(rest.mean(axis=1))}
    point = np.array(list(p.values()))

    def moments(values):
        return law(dict(zip(p, values, strict=True)), method, D, D.T)

    def log_likelihood(values):
        return stats.multivariate_normal(*moments(values)).logpdf(Y.T.ravel())

    assert result.summary["log_likelihood"] == pytest.approx(log_likelihood(point))
    assert np.abs(approx_fprime(point, log_likelihood, centered=True)).max() < 1e-3
    inverse = linalg.inv(moments(point)[1])
    slopes = approx_fprime(point, lambda v: moments(v)[0], centered=True)
    spreads = approx_fprime(point, lambda v: (inverse @ moments(v)[1]).ravel(), centered=True)
    spreads = spreads.reshape(N * T, N * T, -1)
    information = slopes.T @ inverse @ slopes + np.einsum("ija,jib->ab", spreads, spreads) / 2
    errors = np.sqrt(np.diag(linalg.inv(information)))[: len(table)]
    assert table.std_error.tolist() == pytest.approx(errors, rel=1e-5)

    impact = linalg.solve(EYE - p.get("rho", 0) * W, p["x"] * EYE + p.get("W(x)", 0) * D)
    direct, _, total = result["impacts"].estimate
    assert [direct, total] == pytest.approx([np.trace(impact) / N, impact.sum() / N])


def test_least_squares_and_its_moran_test_count_the_effects_as_dummies():
    result = fit(SPEC | {"method": "ols", "effects": ["id", "t"]}, **DATA)
    spec = SPEC | {"effects": ["id", "t"], "covariance": "classical"}
    expected = run("panel.regression", spec, DATA["main"])["coefficients"]
    pd.testing.assert_frame_equal(result["coefficients"], expected)
    stacked = DATA["main"].assign(cell=range(N * T))
    spec = {"entity": "cell", "y": "y", "x": ["x", "C(id)", "C(t)"], "method": "ols"}
    dummies = fit(spec, stacked, neighbours=edge_list(np.kron(W, np.eye(T))))
    assert result["tests"].statistic["moran"] == pytest.approx(dummies["tests"].statistic["moran"])


def test_long_run_impacts_are_where_the_dynamics_settle():
    result = fit(SPEC | {"method": "sdm", "dynamic": "both"}, **DATA)
    p, impact = result["coefficients"].estimate, 0 * EYE
    for _ in range(500):
        past = (p.tau * EYE + p.eta * W) @ impact
        impact = linalg.solve(EYE - p.rho * W, past + p.x * EYE + p["W(x)"] * W)
    direct, _, total = result["impacts"].estimate.xs("long", level="run")
    assert [direct, total] == pytest.approx([np.trace(impact) / N, impact.sum() / N])
    assert result.summary["n_periods"] == T - 1


def test_explosive_dynamics_have_no_long_run():
    data = DATA | {
        "main": long_table(y=Y + np.arange(1, N + 1)[:, None] * 3.0 ** np.arange(T), x=X)
    }
    result = fit(SPEC | {"method": "sar", "dynamic": "time", "draws": 50}, **data)
    assert "unstable_dynamics" in result.warnings
    assert result["impacts"].xs("long", level="run").isna().all(axis=None)


def test_draws_agree_with_the_delta_method_where_rho_is_precise():
    data = DATA | {"main": long_table(y=linalg.solve(EYE - 0.3 * W, X + 0.02 * NOISE), x=X)}
    delta, drawn = (fit(SPEC | {"method": "sar", "draws": n}, **data) for n in (0, 20_000))
    pd.testing.assert_frame_equal(drawn["impacts"], delta["impacts"], rtol=0.02)


def test_draws_that_share_their_solves_equal_those_solved_one_by_one(monkeypatch):
    job = partial(fit, SPEC | {"method": "sdm", "draws": 300}, **DATA, neighbours_x=edge_list(D))
    shared = job()["impacts"]
    monkeypatch.setattr(impacts, "_NODES", 1_000)
    pd.testing.assert_frame_equal(shared, job()["impacts"], rtol=1e-8)


@pytest.mark.parametrize(
    "spec",
    [
        {"method": "sac", "covariance": "cluster"},
        {"method": "gspre", "covariance": "cluster"},
        {"method": "sar", "effects": ["id", "t"]},
        {"method": "kkp"},
    ],
)
def test_sparse_and_dense_algebra_agree(spec, monkeypatch):
    rng, ring = np.random.default_rng(0), np.roll(np.eye(160), 1, axis=1)
    ring[::7] += np.roll(ring[::7], 1, axis=1)
    x, noise = rng.normal(size=(2, 160, 3))
    data = long_table(x=x, y=x + noise + ring @ noise / 2 + rng.normal(size=(160, 1)))
    job = partial(fit, SPEC | spec | {"symmetric": True}, data)
    sparse = job(neighbours=edge_list(ring))["coefficients"]
    monkeypatch.setattr(weights, "_SMALL", 200)
    pd.testing.assert_frame_equal(
        sparse, job(neighbours=edge_list(ring))["coefficients"], rtol=1e-4
    )


def test_units_do_not_matter():
    spec = SPEC | {"method": "sac", "normalize": "none", "random_effects": True}
    scaled = fit(spec, long_table(y=Y * 1e9, x=X * 1e-6), neighbours=edge_list(W * 1e4))
    expected = fit(spec, **DATA)["coefficients"].statistic.tolist()
    assert scaled["coefficients"].statistic.tolist() == pytest.approx(expected, rel=1e-4)


def test_terms_that_the_effects_absorb_are_named():
    result = fit(SPEC | {"method": "sdm", "x": ["x", "id", "2 * x"], "durbin": ["x"]}, **DATA)
    assert result["dropped_terms"].reason.to_dict() == {"id": "absorbed", "2 * x": "collinear"}


def test_a_lag_costs_every_entity_its_first_period():
    result = fit(SPEC | {"method": "sar", "x": ["lag(x)", "id"]}, **DATA)
    assert result["dropped_rows"].n_rows.to_dict() == {"missing": N}
    assert {"rows_dropped", "terms_dropped"} <= set(result.warnings)
    assert (result.summary["sample_start"], result.summary["n_obs"]) == (1, N * (T - 1))


def test_a_search_that_stopped_early_is_reported_and_not_compared(monkeypatch):
    maximize = likelihood.maximize
    monkeypatch.setattr(
        likelihood, "maximize", lambda *a: replace(maximize(*a), fault="it is flat")
    )
    result = fit(SPEC | {"method": "sem"}, **DATA)
    assert "it is flat" in result.warnings["not_converged"]
    assert "did not converge" in result.warnings["test_skipped"]
    assert "spatial_lr" not in result["tests"].index


def test_draws_that_are_unstable_are_counted():
    walk = long_table(y=signal.lfilter([1], [1, -0.6], NOISE), x=X)
    spec = SPEC | {"method": "sar", "dynamic": "time", "effects": [], "draws": 2_000}
    result = fit(spec, **DATA | {"main": walk})
    kept = KeptEstimates.read(result.result.kept).take([2, 3])
    tau, rho = np.random.default_rng(0).multivariate_normal(kept.values, kept.covariance, 50_000).T
    lost = int(result.warnings["draws_dropped"].split()[0].replace(",", ""))
    assert kept.names == ["tau", "rho"]
    assert lost / 2_000 == pytest.approx(np.mean(abs(tau) + abs(rho) >= 1), abs=0.035)


def test_the_errors_of_impacts_and_the_wald_tests_follow_from_the_covariance():
    result = fit(SPEC | {"method": "sdm"}, **DATA)
    kept = KeptEstimates.read(result.result.kept).take([0, 1, 2])
    (beta, theta, rho), covariance = kept.values, kept.covariance
    assert result["coefficients"].std_error.tolist() == pytest.approx(np.diag(covariance) ** 0.5)
    assert [result.summary["rho"], result.summary["rho_std_error"] ** 2] == pytest.approx(
        [rho, covariance[2, 2]]
    )
    slopes = np.array([1, 1, (beta + theta) / (1 - rho)]) / (1 - rho)
    total = result["impacts"].std_error["x", "short", "total"]
    assert total**2 == pytest.approx(slopes @ covariance @ slopes)
    common = np.array([rho, 1, beta])
    expected = {
        "wald": kept.values[:2] @ linalg.solve(covariance[:2, :2], kept.values[:2]),
        "sar_wald": theta**2 / covariance[1, 1],
        "sem_wald": (theta + rho * beta) ** 2 / (common @ covariance @ common),
    }
    assert result["tests"].statistic[list(expected)].to_dict() == pytest.approx(expected)


def test_the_textbook_hausman_test_compares_the_two_fits():
    data = DATA | {"main": long_table(y=Y + X.mean(axis=1, keepdims=True), x=X)}
    spec = SPEC | {"method": "sar"}
    fits = [fit(spec | {"random_effects": random}, **data) for random in (False, True)]
    fixed, random = (KeptEstimates.read(ran.result.kept).take([-2, -1]) for ran in fits)
    gap = fixed.values - random.values
    expected = gap @ linalg.solve(fixed.covariance - random.covariance, gap)
    assert fits[0]["tests"].statistic["hausman_textbook"] == pytest.approx(expected, rel=1e-5)


def test_a_negative_hausman_statistic_is_null():
    result = fit(SPEC | {"method": "sar", "y": "y + id"}, **DATA)
    assert np.isnan(result["tests"].statistic["hausman_textbook"])
    assert "hausman_indefinite" in result.warnings


def test_random_effects_without_variance_are_flagged():
    flat = long_table(y=X + NOISE - NOISE.mean(axis=1, keepdims=True), x=X)
    result = fit(SPEC | {"method": "sem", "random_effects": True}, **DATA | {"main": flat})
    assert result.summary["sigma_entity_squared"] == 0
    assert "parameter_at_bound" in result.warnings


@pytest.mark.parametrize(
    ("spec", "data", "words"),
    [
        ({}, {"main": DATA["main"].drop(index=22)}, "'5' has no complete row in '2'"),
        ({}, {"neighbours": edge_list(W[:15, :15])}, "lacks '15'"),
        ({}, {"neighbours_error": edge_list(W)}, "no lambda"),
        ({}, {"limits": Limits(max_cells=900)}, "max_cells"),
        ({"y": "x"}, {}, "exactly"),
        ({"effects": ["x"]}, {}, "only `entity` and `time`"),
        ({"effects": ["t"], "normalize": "none"}, {"neighbours": edge_list(D)}, "sum to 1"),
        ({"method": "sem", "dynamic": "time"}, {}, "`dynamic` needs"),
        ({"method": "sdm", "durbin": ["y"]}, {}, "not in `x`"),
        ({"method": "kkp", "effects": ["id", "t"]}, {}, "entity alone"),
    ],
)
def test_refusals(spec, data, words):
    assert words in refused(SPEC | {"method": "sar"} | spec, **DATA | data).detail
