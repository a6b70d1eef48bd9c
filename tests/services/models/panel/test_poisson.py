from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import optimize
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM

from services.models.panel.poisson import estimator
from tests.support.models import refusal, run

poisson, refused = partial(run, "panel.poisson"), partial(refusal, "panel.poisson")
GRAVITY = {"origin": "i", "destination": "j", "time": "t", "y": "y", "x": ["x", "d"]}


@pytest.fixture
def flows():
    rng = np.random.default_rng(0)
    i, j, t = np.indices((8, 7, 4)).reshape(3, -1)
    x, d = rng.normal(size=len(i)), rng.integers(2, size=len(i))
    y = rng.poisson(np.exp(0.2 * i - 0.2 * j + 0.1 * t + 0.5 * x - 0.3 * d)) * 1.7
    extras = {"w": rng.uniform(1, 3, len(i)), "o": rng.normal(0, 0.3, len(i))}
    return pd.DataFrame({"i": i, "j": j, "t": 2000 + t, "x": x, "d": d, "y": y} | extras)


def with_dummies(table, sets):
    return pd.get_dummies(table[["x", "d", *sets]], columns=sets, drop_first=True, dtype=float)


def test_a_far_out_regressor_in_a_row_of_little_weight_does_not_wreck_the_start(flows):
    flows.loc[0, ["y", "x", "o"]] = 0, 2_000, -40
    const, slope = poisson({"y": "y", "x": ["x"], "offset": "o"}, flows)["coefficients"].estimate
    residuals = flows.y - np.exp(const + slope * flows.x + flows.o)
    assert [residuals.sum(), residuals @ flows.x] == pytest.approx([0, 0], abs=1e-4)


def test_it_equals_a_weighted_glm_with_dummies_and_an_offset(flows):
    design = with_dummies(flows, list("ijt")).assign(const=1.0).to_numpy()
    glm = GLM(flows.y, design, Poisson(), offset=flows.o, var_weights=flows.w).fit(tol=1e-13)
    bread = np.linalg.inv(design.T * (flows.w * glm.mu).to_numpy() @ design)
    scores = pd.DataFrame(design).mul(flows.w * (flows.y - glm.mu), axis=0)
    totals = scores.groupby([flows.i, flows.j]).sum().to_numpy()
    errors = np.sqrt(np.diag(bread @ totals.T @ totals @ bread) * 56 / 55)

    result = poisson(GRAVITY | {"weight": "w", "offset": "o"}, flows)
    table = result["coefficients"]
    assert table.estimate.tolist() == pytest.approx(glm.params[:2].tolist(), rel=1e-8)
    assert table.std_error.tolist() == pytest.approx(errors[:2], rel=1e-7)
    assert table.effect_pct["d"] == pytest.approx(100 * np.expm1(glm.params.iloc[1]))
    assert np.isnan(table.effect_pct["x"])
    assert result.summary["deviance"] == pytest.approx(glm.deviance)
    assert result["effects"].estimate["i", 0] == pytest.approx(glm.params.iloc[-1])


def test_without_effects_there_is_a_constant_and_robust_errors(flows):
    glm = GLM(flows.y, flows.assign(const=1)[["const", "x"]], Poisson()).fit(cov_type="HC0")
    table = poisson({"y": "y", "x": ["x"]}, flows)["coefficients"]
    assert table.estimate.to_dict() == pytest.approx(glm.params.to_dict())
    assert table.std_error.tolist() == pytest.approx(list(glm.bse * np.sqrt(224 / 223)), rel=1e-5)


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_the_unit_of_y_does_not_matter(flows, scale):
    scaled = poisson(GRAVITY, flows.assign(y=flows.y * scale))["coefficients"]
    pd.testing.assert_frame_equal(scaled, poisson(GRAVITY, flows)["coefficients"], rtol=1e-7)


def test_an_exact_fit_converges(flows):
    result = poisson(GRAVITY, flows.assign(y=np.exp(2 * flows.x + flows.i)))
    assert result["coefficients"].estimate.tolist() == pytest.approx([2, 0], abs=1e-8)


def test_separation_by_a_combination_of_regressors_is_found(flows):
    embargo = (flows.y == 0) & (flows.t == 2001)
    result = poisson(GRAVITY | {"x": ["x", "z", "d"]}, flows.assign(z=flows.x + embargo))
    assert result["dropped_rows"].n_rows.to_dict() == {"separated": embargo.sum()}
    assert result["dropped_terms"].reason.to_dict() == {"z": "separated"}
    assert "separation" in result.warnings
    expected = poisson(GRAVITY, flows[~embargo])["coefficients"]
    pd.testing.assert_frame_equal(result["coefficients"], expected)


def test_a_term_that_varies_both_ways_among_the_zeros_separates_nothing(flows):
    result = poisson(GRAVITY | {"x": ["x * (y == 0)"]}, flows)
    assert result.summary["n_obs"] == len(flows)


@pytest.mark.parametrize("seed", range(12))
def test_sparse_designs_lose_the_rows_that_a_programme_on_all_dummies_finds(seed):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({name: rng.integers(14, size=110) for name in "ijt"})
    table = table.assign(x=rng.normal(size=110), d=rng.integers(2, size=110))
    table["y"] = rng.poisson(0.4, 110)
    design = with_dummies(table, list("ijt")).assign(const=1.0).to_numpy()
    zeros, positive = design[table.y == 0], design[table.y > 0]
    m, k = zeros.shape
    programme = optimize.linprog(
        [0] * k + [-1] * m,
        np.hstack([-zeros, np.eye(m)]),
        np.zeros(m),
        np.hstack([positive, np.zeros((len(positive), m))]),
        np.zeros(len(positive)),
        [(None, None)] * k + [(0, 1)] * m,
    )
    spec = {"y": "y", "x": ["x", "d"], "effects": list("ijt"), "drop_singletons": False}
    if round(-programme.fun) == m:
        assert refused(spec, table).code == "no_regressors"
    else:
        assert poisson(spec, table).summary["n_obs"] == 110 - round(-programme.fun)


def test_totals_grow_by_the_calendar():
    table = pd.DataFrame({"i": [1, 2] * 3, "t": [1, 1, 2, 2, 4, 4], "y": [1, 0, 1, 1, 9, 9]})
    result = poisson({"entity": "i", "time": "t", "y": "y", "x": ["t"]}, table)
    assert result["totals"].growth.tolist()[1:] == pytest.approx([1, 2])
    assert result.summary["growth_compound"] == pytest.approx(18 ** (1 / 3) - 1)


def test_the_log_linear_table_is_that_of_the_regression(flows):
    compared = poisson(GRAVITY | {"compare_log_linear": True}, flows)["log_linear"]
    expected = run("panel.regression", GRAVITY | {"y": "log(y)"}, flows)["coefficients"]
    pd.testing.assert_frame_equal(compared, expected)


def test_bad_outcomes_are_refused(flows):
    assert "'y - 1' is in" in refused(GRAVITY | {"y": "y - 1"}, flows).detail
    assert "all zero" in refused(GRAVITY | {"y": "0 * y"}, flows).detail
    assert refused(GRAVITY | {"x": ["i"]}, flows).code == "no_regressors"


def test_one_column_is_refused_as_both_ends_of_a_flow(flows):
    assert "two columns" in refused(GRAVITY | {"destination": "i"}, flows).detail


def test_a_search_that_is_cut_short_fails(flows, monkeypatch):
    monkeypatch.setattr(estimator, "MOST_ITERATIONS", 3)
    assert refused(GRAVITY, flows).code == "not_converged"


def test_pair_effects_absorb_what_is_constant_in_a_pair(flows):
    spec = GRAVITY | {"x": ["log(1.1 + i * j)", "x"], "effects": [["i", "j"], "t"]}
    result = poisson(spec, flows.sample(frac=0.8, random_state=0))
    assert result["dropped_terms"].reason.to_dict() == {"log(1.1 + i * j)": "absorbed"}
