"""Collinear regressors and exact fits: the right number, a null with a warning, or a refusal."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.models import refusal, run
from tests.support.panels import long_table
from tests.support.places import chessboard, edge_list

W = chessboard(4)
X, NOISE = np.random.default_rng(1).normal(size=(2, 16, 20))
EFFECTS = np.sin(np.arange(16) ** 2)[:, None]
SPREAD = np.linalg.inv(np.eye(16) - 0.3 * W)
YEAR = 1990 + np.arange(20) + np.arange(16)[:, None] % 3
RAW = ["year", "year^2", "year^3"]
CENTRED = ["year - 2000", "(year - 2000)^2", "(year - 2000)^3"]
SPEC = {"entity": "id", "time": "t", "y": "y", "x": ["x"]}
fit, refused = (partial(f, "spatial.regression", neighbours=edge_list(W)) for f in (run, refusal))


def panel(y):
    return long_table(y=y + 0 * X, x=X, year=YEAR)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "ols", "effects": [], "covariance": "cluster"},
        {"method": "sar"},
        {"method": "sdm", "durbin": ["x"], "dynamic": "both", "covariance": "cluster"},
        {"method": "sac", "effects": []},
        {"method": "sem", "random_effects": True, "covariance": "cluster"},
    ],
    ids=str,
)
def test_a_cubic_in_the_year_is_as_precise_as_one_in_the_centred_year(options):
    """From the cube onwards the coefficients are the same in both, and so is every test."""
    data = panel(SPREAD @ (X + NOISE + EFFECTS))
    raw, centred = (fit(SPEC | options | {"x": [*t, "x"]}, data) for t in (RAW, CENTRED))
    assert raw.summary["converged"]
    for table in ("coefficients", "impacts"):
        ours, theirs = (ran[table].reset_index().set_index("term") for ran in (raw, centred))
        columns = ["estimate", "std_error"]
        assert_allclose(ours.loc[RAW[2] :, columns], theirs.loc[CENTRED[2] :, columns], rtol=1e-4)
    assert list(raw["tests"].index) == list(centred["tests"].index)
    assert_allclose(raw["tests"].statistic, centred["tests"].statistic, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize(
    ("y", "options"),
    [
        (0.1 + X / 3, {"method": "ols", "effects": []}),
        (EFFECTS, {"method": "sar"}),
        (EFFECTS, {"method": "sem", "random_effects": True}),
        (EFFECTS + X / 3, {"method": "ols", "random_effects": True}),
        (SPREAD @ (X + EFFECTS), {"method": "sar"}),
        ((YEAR - 2000.0) ** 3, {"method": "sem", "x": [*RAW, "x"]}),
    ],
)
def test_an_exact_fit_is_refused(y, options):
    assert refused(SPEC | options, panel(y)).code == "perfect_fit"


def test_a_close_fit_is_not_taken_for_an_exact_one():
    result = fit(SPEC | {"method": "sar"}, panel(SPREAD @ (X + 1e-8 * NOISE)))
    assert result.summary["rho"] == pytest.approx(0.3)
    assert 1e-11 < result.summary["rho_std_error"] < 1e-8


def test_a_coefficient_that_one_entity_decides_has_no_clustered_error():
    spec = SPEC | {
        "method": "ols",
        "effects": [],
        "covariance": "cluster",
        "x": ["id > 0", "id > 14"],
    }
    result = fit(spec, panel(X + EFFECTS))
    assert result["coefficients"].std_error.isna().tolist() == [True, False, False]
    assert "'const'" in result.warnings["single_cluster_group"]
    assert "rank 1" in result.warnings["test_skipped"]
    assert "16 clusters" in result.warnings["few_clusters"]
    dummies = fit(spec | {"x": ["C(id)"]}, panel(X + EFFECTS))
    assert dummies["impacts"].p_value.isna().all()
