"""The summary of a least-squares fit to one series."""

import numpy as np

from services.models.core.estimation.criteria import total_criteria
from services.models.core.estimation.linear import LeastSquares
from services.models.core.numerics.arrays import Floats
from services.models.series.design import gaussian_log_likelihood


def fit_summary(
    y: Floats, fit: LeastSquares, *, has_constant: bool, is_perfect: bool
) -> dict[str, float | None]:
    """R^2, the likelihood and Durbin and Watson's d. What measures only rounding is null."""
    n, k = len(y), len(fit.coefficients)
    unexplained = fit.ssr / float(np.sum((y - y.mean() * has_constant) ** 2))
    summary = {
        "r_squared": 1 - unexplained,
        "r_squared_adjusted": 1 - unexplained * (n - has_constant) / (n - k),
        "sigma_error": float(np.sqrt(fit.ssr / (n - k))),
    }
    if is_perfect:
        return {**summary, **dict.fromkeys(("durbin_watson", "log_likelihood", "aic", "bic"))}
    log_likelihood = gaussian_log_likelihood(fit.ssr, n)
    criteria = total_criteria(log_likelihood, k, n)
    return {
        **summary,
        "durbin_watson": float(np.sum(np.diff(fit.residuals) ** 2) / fit.ssr),
        "log_likelihood": log_likelihood,
        "aic": criteria["aic"],
        "bic": criteria["bic"],
    }
