"""Kao's (1999) five tests, on the residuals of one within regression.

With r and t the pooled root and its t-ratio, and q the variance of dy given dx over its long-run
twin, each is standard normal if y and x are not cointegrated.
"""

from collections.abc import Sequence

import numpy as np

from schemas.errors import ModelError
from services.models.core.estimation.linear import least_squares, pseudo_inverse
from services.models.core.estimation.unit_root import adf_columns
from services.models.core.numerics.arrays import Floats


def kao(batches: Sequence[Floats], slopes: Floats, lags: int, bandwidth: int) -> dict[str, float]:
    """The statistics, from batches (m, T, k + 1) of [x, y] less their entity means."""
    residuals = [batch[..., -1] - batch[..., :-1] @ slopes for batch in batches]
    n = sum(map(len, residuals))
    periods = sum(part.size for part in residuals) / n - 1
    (gap, t), (_, t_adf) = (_pooled_adf(residuals, order) for order in (0, lags))
    q = np.divide(_conditional_variance(batches, 0), _conditional_variance(batches, bandwidth))
    shift, scale = np.sqrt(6 * n * q) / 2, np.sqrt(1 / (2 * q) + 0.3 * q)
    return {
        "kao_modified_df": np.sqrt(n) * (periods * gap + 3 * q) / np.sqrt(3 + 7.2 * q**2),
        "kao_df": (t + shift) / scale,
        "kao_adf": (t_adf + shift) / scale,
        "kao_unadjusted_modified_df": np.sqrt(n) * (periods * gap + 3) / np.sqrt(10.2),
        "kao_unadjusted_df": np.sqrt(1.25) * t + np.sqrt(1.875 * n),
    }


def _pooled_adf(residuals: Sequence[Floats], lags: int) -> tuple[float, float]:
    """The root less 1, and its t-ratio."""
    rows = np.vstack([adf_columns(part, "none", lags).reshape(-1, lags + 2) for part in residuals])
    fit = least_squares(rows[:, :-1], rows[:, -1])
    if len(rows) <= lags + 1 or not fit.kept.all():
        detail = f"The residuals are too few or too regular for {lags} `lags`. Use fewer."
        raise ModelError(detail, code="too_few_rows")
    error = np.sqrt(fit.ssr / (len(rows) - lags - 1) * fit.bread[-1, -1])
    return fit.coefficients[-1], fit.coefficients[-1] / error


def _conditional_variance(batches: Sequence[Floats], bandwidth: int) -> float:
    """That of dy given dx, from the sum of the entities' uncentred Bartlett covariances."""
    total = np.zeros((batches[0].shape[2],) * 2)
    for batch in batches:
        changes = np.diff(batch, axis=1)
        length = changes.shape[1]
        for lag in range(min(bandwidth + 1, length)):
            product = np.tensordot(changes[:, lag:], changes[:, : length - lag], ([0, 1], [0, 1]))
            weight = (1 - lag / (bandwidth + 1)) / length
            total += weight * (product + product.T if lag else product)
    return float(
        total[-1, -1] - total[-1, :-1] @ pseudo_inverse(total[:-1, :-1])[0] @ total[:-1, -1]
    )
