"""Each compiled loop against its plain twin."""

import numpy as np
from numpy.testing import assert_allclose

from services.models.series.paths import solve
from services.models.series.system import lagged
from services.models.series.var.reduced import refit_paths


def test_a_path_follows_its_equation():
    rng = np.random.default_rng(0)
    lags, y = rng.normal(0, 0.3, (2, 3, 3)), rng.normal(size=(20, 3))
    ours = solve(lags, y[:2], y[2:])
    for t in range(2, len(y)):
        y[t] += lags[0] @ y[t - 1] + lags[1] @ y[t - 2]
    assert_allclose(ours, y[2:])


def test_a_batch_of_refits_equals_least_squares_on_each_path():
    rng = np.random.default_rng(1)
    paths, given = rng.normal(size=(2, 43, 5)), rng.normal(size=(40, 2))
    fit = refit_paths(paths, np.linalg.qr(given)[0], 3)
    for draw, y in enumerate(paths.T):
        x = np.hstack([lagged(y, 3), given])
        coefficients = np.linalg.lstsq(x, y[3:])[0]
        residuals = y[3:] - x @ coefficients
        assert_allclose(fit.coefficients[draw], coefficients[:6])
        assert_allclose(fit.squares[draw], residuals.T @ residuals)
        assert_allclose(fit.bread[draw], np.linalg.inv(x.T @ x)[:6, :6])
