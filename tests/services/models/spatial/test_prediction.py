"""`fit.predict` and `fit.test` on a spatial fit, against its reduced form written out."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.models import refusal, run
from tests.support.panels import long_table
from tests.support.places import chessboard, edge_list

W, OTHER = chessboard(4), np.roll(np.eye(16), 1, axis=1)
X, NOISE = np.random.default_rng(0).normal(size=(2, 16, 6))
Y = np.linalg.solve(np.eye(16) - 0.3 * W, X + NOISE + np.arange(16)[:, None] / 8)
PANEL = long_table(y=Y, x=X)


def fit(roles=(), **options):
    spec = {"entity": "id", "time": "t", "y": "y", "x": ["x"]} | options
    return run("spatial.regression", spec, PANEL, neighbours=edge_list(W), **dict(roles))


@pytest.mark.parametrize(
    "options",
    [
        {"method": "sdm", "effects": ["id", "t"]},
        {"method": "sdm", "dynamic": "both"},
        {"method": "sar", "dynamic": "space_time", "effects": []},
        {"method": "sac", "random_effects": True},
        {"method": "sem"},
    ],
    ids=str,
)
def test_a_prediction_is_the_reduced_form_at_the_new_regressors(options):
    fitted = fit(**options)
    p = fitted["coefficients"].estimate
    now = slice(1, None) if "dynamic" in options else slice(None)
    a, past = np.eye(16) - p.get("rho", 0) * W, np.roll(Y, 1, axis=1)

    def index(x):
        own = p.get("const", 0) + p.x * x + p.get("tau", 0) * past
        return (own + W @ (p.get("W(x)", 0) * x + p.get("eta", 0) * past))[:, now]

    rest, effects = (a @ Y)[:, now] - index(X), 0
    if "const" not in p:
        effects = rest.mean(axis=1, keepdims=True)
        effects = effects + ("effects" in options) * (rest - effects).mean(axis=0)
    new = long_table(y=Y, x=X**2)
    predicted = run("fit.predict", {}, new, fit=fitted)["predictions"].prediction
    expected = np.linalg.solve(a, index(X**2) + effects)
    assert_allclose(predicted.to_numpy(float).reshape(16, 6)[:, now], expected)


def test_another_w_for_the_regressors_is_used_alone_and_refused_beside_rho():
    roles = {"neighbours_x": edge_list(OTHER)}
    slx = fit(roles, method="slx", effects=[])
    const, beta, theta = slx["coefficients"].estimate
    predicted = run("fit.predict", {}, PANEL, fit=slx)["predictions"].prediction
    assert_allclose(predicted, (const + beta * X + theta * OTHER @ X).ravel())
    assert (
        "`neighbours_x`" in refusal("fit.predict", {}, PANEL, fit=fit(roles, method="sdm")).detail
    )


def test_a_later_test_repeats_the_fits_own():
    fitted = fit(method="sdm")
    spec = {"hypotheses": {"common": ["`W(x)` = 0"]}}
    spec |= {"combinations": {"total": "(x + `W(x)`)/(1 - rho)"}}
    later = run("fit.test", spec, fit=fitted)
    assert later["tests"].statistic["common"] == pytest.approx(
        fitted["tests"].statistic["sar_wald"]
    )
    total = fitted["impacts"].loc["x", "short", "total"]
    assert_allclose(later["coefficients"].loc["total"], total, rtol=1e-6)
