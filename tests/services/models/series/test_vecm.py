"""Reference figures are for the Danish data of Johansen and Juselius (1990)."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from statsmodels.tsa.vector_ar.vecm import VECM

from services.models.core.contract.context import Context
from services.models.series.paths import lag_part
from services.models.series.system import Source
from services.models.series.vecm.estimator import Vecm
from services.models.series.vecm.johansen import Layout, Moments
from services.models.series.vecm.policy import Simulation
from services.models.series.vecm.spec import VecmSpec
from tests.support.models import refusal, run

MODEL = "series.vecm"
NAMES = ["lrm", "lry", "ibo", "ide"]
PLAIN = {"variables": NAMES, "lags": 2, "rank": 1, "bootstrap": 0}
BASE = PLAIN | {"seasons": 4, "deterministic": "restricted_constant"}
RESTRICTED = {
    "beta_restrictions": [{"weights": {"lrm": 1, "lry": 1}}, {"weights": {"ibo": 1, "ide": 1}}],
    "alpha_restrictions": [{"weights": {"ibo": 1}}, {"weights": {"ide": 1}}],
}
CASES = {
    "none": "n",
    "restricted_constant": "ci",
    "constant": "co",
    "restricted_trend": "coli",
    "trend": "colo",
}


def fix(relation, **cells):
    return [{"weights": {k: 1}, "value": v, "relation": relation} for k, v in cells.items()]


def test_the_danish_model_equals_gretl(denmark):
    result = run(MODEL, BASE | {"rank": "max_eigenvalue"}, denmark)  # gretl 2022c
    assert [result.summary["rank"], result.summary["log_likelihood"]] == approx([1, 669.115389])
    assert_allclose(
        result["rank_test"].trace, [49.1443652, 19.0569137, 8.69496374, 2.35223329], 1e-6
    )
    assert_allclose(result["rank_test"].trace_p_value, [0.1284, 0.7812, 0.7645, 0.7088], atol=1e-4)
    table = result["rank_test"]
    assert_allclose(table.trace_corrected, table.trace * (53 - 4 * 2) / 53)
    assert_allclose(table.max_eigenvalue, -53 * np.log(1 - table.eigenvalue))
    assert table.log_likelihood[1] == approx(669.115389)
    assert result["weak_exogeneity"].statistic.lrm == approx(9.82960615)
    assert "rank_tests_disagree" in result.warnings


@pytest.mark.parametrize("lags", [1, 3])
@pytest.mark.parametrize("case", CASES)
def test_each_deterministic_case_equals_statsmodels(denmark, case, lags):
    spec = PLAIN | {"deterministic": case, "rank": 2, "lags": lags, "forecast": 3}
    result = run(MODEL, spec, denmark)
    y = denmark[NAMES].to_numpy()
    if lags > 1:
        peer = VECM(y, k_ar_diff=lags - 1, coint_rank=2, deterministic=CASES[case]).fit()
        assert_allclose(result["forecast"].value, peer.predict(3).T.ravel(), 1e-6)
        assert_allclose(result["irf"].value, peer.orth_ma_rep(10).T.ravel(), atol=1e-7)
    full = run(MODEL, spec | {"rank": 4}, denmark).summary["log_likelihood"]
    terms = case.removeprefix("restricted_")
    var = {"variables": NAMES, "lags": lags, "deterministic": terms, "bootstrap": 0}
    assert full == approx(run("series.var", var, denmark).summary["log_likelihood"])
    assert 2 * (full - result.summary["log_likelihood"]) == approx(result["rank_test"].trace[2])


def test_the_relations_and_their_persistence_follow_from_statsmodels_beta(denmark):
    result, y = run(MODEL, PLAIN, denmark), denmark[NAMES].to_numpy()
    peer = VECM(y, k_ar_diff=1, deterministic="co").fit()
    assert_allclose(result["pi"].estimate, (peer.alpha @ peer.beta.T).ravel(), 1e-6)
    values = (y @ peer.beta).ravel()
    assert_allclose(result["relations"].T, [values, values - values.mean()], 1e-6, 1e-9)
    moved = peer.beta.T @ peer.ma_rep(10)
    variances = (moved @ peer.sigma_u @ moved.mT).ravel()
    assert_allclose(result["persistence"].value, variances / variances[0], 1e-6)
    for rank in (1, 3):
        beta = VECM(y, k_ar_diff=1, coint_rank=rank, deterministic="co").fit().beta
        by_rank = result["cointegrating_vector_by_rank"].estimate[rank]
        assert_allclose(by_rank, beta.T.ravel(), 1e-6, 1e-9)


def test_restrictions_equal_gretl_in_any_units(denmark):
    for factor in (1, 1e8):
        table = denmark.assign(lrm=factor * denmark.lrm, lry=factor * denmark.lry)
        result = run(MODEL, BASE | RESTRICTED, table)  # gretl 2022c, which stops a little early
        test = result["tests"].loc["restrictions_lr"]
        assert [test.statistic, test.df] == approx([6.74344891, 4], 1e-4)
        beta = result["cointegrating_vector"].loc["ec1"]
        assert beta.estimate.ibo / factor == approx(5.81056057, 2e-3)
        assert beta.std_error.isna().tolist() == [True, True, False, False, False]
        assert result["coefficients"].estimate["ibo", "ec1"] == 0


def test_restrictions_that_only_normalize_change_nothing(denmark):
    spec = BASE | {"rank": 2}
    rules = fix(1, lrm=1, lry=0) + fix(2, lrm=0, lry=1)
    free, tied = run(MODEL, spec, denmark), run(MODEL, spec | {"beta_restrictions": rules}, denmark)
    for table in ("cointegrating_vector", "coefficients"):
        assert_allclose(tied[table], free[table], 1e-4, 1e-7)
    loose = run(MODEL, spec | {"beta_restrictions": fix(1, ibo=0)}, denmark)
    assert "beta_not_identified" in loose.warnings


def test_a_zero_row_of_alpha_is_the_test_of_weak_exogeneity(denmark):
    spec = BASE | {"rank": 2, "alpha_restrictions": [{"weights": {"ide": 1}}]}
    result = run(MODEL, spec, denmark)
    expected = result["weak_exogeneity"].statistic.ide
    assert result["tests"].statistic.restrictions_lr == approx(expected)


@pytest.mark.parametrize(
    "options", [{"rank": 0}, {"rank": 4}, {"identification": "generalized"}, RESTRICTED]
)
def test_bands_surround_the_responses(denmark, options):
    result = run(MODEL, BASE | options | {"x": ["diff(lpy)"], "bootstrap": 100}, denmark)
    irf = result["irf"]
    assert "bootstrap_draws_failed" not in result.warnings
    assert "critical_values_ignore_x" in result.warnings
    assert irf.value.between(irf.lower, irf.upper).mean() > 0.85


def test_a_simulation_fed_its_own_residuals_returns_the_data(denmark):
    policy = {"instruments": ["ibo", "ide"], "identities": {"ide": "ide + lrm - lag(lrm) - step"}}
    spec = VecmSpec.model_validate(BASE | {"policy": policy})
    source = Source(denmark.assign(step=denmark.lrm.diff()), spec, "constant", Context())
    system = source.system(2)
    layout = Layout.of(system, ["const"])
    model = Vecm(system, layout, Moments.of(*layout.columns(system.y)), 1, spec)
    given = layout.free @ model.short_run[4:] + model.pi[:, 4]
    forcing = given + model.equations().residuals
    assert_allclose(forcing, system.y[2:] - lag_part(model.lags, system.y), atol=1e-10)
    simulation = Simulation(source.window, system, spec, spec.policy)
    assert_allclose(simulation.run(model.lags, forcing, Context()), system.y)


def test_a_raised_instrument_moves_the_simulation_by_the_policy_response(denmark):
    policy = {"instruments": ["ibo"], "size": 0.01, "start": 45}
    base = run(MODEL, BASE | {"policy": policy}, denmark)
    raised = run(MODEL, BASE | {"policy": policy | {"identities": {"ibo": "ibo + 0.01"}}}, denmark)
    change = raised["simulation"].simulated - base["simulation"].simulated
    assert_allclose(change, base["policy_response"].value, atol=1e-10)


def test_printed_estimates_give_the_same_responses(denmark):
    fitted = run(MODEL, BASE, denmark)
    roles = {
        "beta": fitted["cointegrating_vector"].estimate,
        "coefficients": fitted["coefficients"].estimate,
        "residual_covariance": fitted["residual_covariance"].covariance,
    }
    roles = {role: cells.unstack(0).reset_index() for role, cells in roles.items()}
    printed = run(MODEL, {"variables": NAMES, "lags": 2}, **roles)
    assert_allclose(printed["irf"], fitted["irf"], atol=1e-12)
    assert "'lag(diff(lrm), 2)'" in refusal(MODEL, {"variables": NAMES, "lags": 3}, **roles).detail
    tested = {"variables": NAMES, "lags": 2, "lm_lags": 1}
    assert "`lm_lags` asks for" in refusal(MODEL, tested, **roles).detail


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ({"variables": ["ibo", "ide", "ibo - ide"]}, "'ibo - ide' is collinear"),
        ({"beta_restrictions": fix(1, lrm=1) + fix(1, lrm=2)}, "contradict"),
        ({"beta_restrictions": fix(1, trend=0)}, "'trend' is not among"),
        ({"rank": 4, "alpha_restrictions": [{"weights": {"ide": 1}}]}, "no room"),
        ({"policy": {"instruments": ["ibo"], "start": 1}}, "policy.start"),
    ],
)
def test_refusals(denmark, spec, words):
    assert words in refusal(MODEL, BASE | spec, denmark).detail


@pytest.mark.slow
def test_bands_cover_and_the_trace_test_holds_its_size():
    rng, lags = np.random.default_rng(5), np.eye(2) + np.outer([-0.3, 0.1], [1, -1])
    truth = np.array([np.linalg.matrix_power(lags, h) for h in range(9)]).T.ravel()
    spec = PLAIN | {"variables": ["a", "b"], "lags": 1, "deterministic": "restricted_constant"}
    spec |= {"horizon": 8, "bootstrap": 200, "confidence": 0.9}
    covered, rejected = [], []
    for seed in range(300):
        y = rng.normal(size=(300, 2))
        for t in range(1, len(y)):
            y[t] += lags @ y[t - 1]
        result = run(MODEL, spec, {"a": y[:, 0], "b": y[:, 1]}, seed=seed)
        irf = result["irf"]
        covered.append(((irf.lower <= truth) & (truth <= irf.upper))[irf.upper > irf.lower])
        rejected.append(result["rank_test"].trace_p_value[1] < 0.05)
    print("coverage", np.mean(covered), "size", np.mean(rejected))
    assert np.mean(covered) == approx(0.9, abs=0.035)
    assert np.mean(rejected) == approx(0.05, abs=0.03)
