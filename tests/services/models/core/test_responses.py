import numpy as np
from numpy.testing import assert_allclose
from statsmodels.tsa.vector_ar.var_model import forecast_cov, ma_rep

from services.models.core.estimation import responses

LAGS = np.random.default_rng(0).normal(0, 0.2, (5, 2, 3, 3))
COVARIANCE = np.array([[2, 0.5, 0.1], [0.5, 1, -0.3], [0.1, -0.3, 3]])


def test_a_batch_of_responses_equals_statsmodels():
    impact = responses.impact_matrix(COVARIANCE, "cholesky")
    expected = [ma_rep(lags, 6) @ impact for lags in LAGS]
    assert_allclose(responses.moving_average(LAGS, 6, impact), expected, atol=1e-14)
    powers = np.linalg.matrix_power(responses.companion(LAGS), 6)[:, :3, :3]
    assert_allclose(responses.moving_average(LAGS, 6)[:, 6], powers, atol=1e-14)


def test_orthogonal_shares_exhaust_the_forecast_error_variance():
    variances = responses.error_variances(LAGS[0], COVARIANCE, 4)
    assert_allclose(
        variances, np.einsum("hii->hi", forecast_cov(ma_rep(LAGS[0], 4), COVARIANCE, 4))
    )
    paths = responses.moving_average(LAGS[0], 4, np.linalg.cholesky(COVARIANCE))
    table = responses.fevd_table(paths, ["a", "b", "c"], variances)
    assert_allclose(table["share"], table["unscaled_share"])


def test_cumulative_bands_come_from_each_draws_own_sums():
    draws = np.random.default_rng(1).normal(size=(37, 4, 2, 2))
    expected = np.quantile(draws.cumsum(axis=1), 0.95, axis=0)
    tables = responses.irf_tables(draws[0].copy(), ["a", "b"], draws, 0.9)
    assert_allclose(tables["cumulative_irf"]["upper"], expected.T.ravel())


def test_a_duration_is_the_first_horizon_from_which_a_response_stays_small():
    paths = np.array([[1, 0.01, -2, 0.1, 0], [1, 1, 1, 1, 1], [0, 0, 0, 0, 0]]).T[:, :, None]
    assert responses.durations(paths, 0.1 * abs(paths).max(axis=0)) == [3, None, 0]
