"""Regressions among cointegrated series, whose errors allow for feedback and autocorrelation."""

import numpy as np
from statsmodels.tsa.adfvalues import mackinnonp

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.estimation import unit_root
from services.models.core.estimation.inference import (
    Estimates,
    HypothesisTest,
    NotApplicableError,
)
from services.models.core.estimation.linear import LeastSquares, pseudo_inverse
from services.models.core.numerics.arrays import Floats
from services.models.series.design import full_rank_fit

_MOST_TABULATED = 6  # Series in MacKinnon's response surfaces.


def fully_modified(
    z: Floats, y: Floats, static: LeastSquares, names: list[str], n_x: int, bandwidth: int
) -> Estimates:
    """FMOLS of Phillips and Hansen (1990). The last `n_x` columns of z are the I(1) regressors.

    With u the static residual and v = dx, y+ = y - v Omega_vv^-1 Omega_vu and
    b = (Z'Z)^-1 (Z'y+ - T (Delta_vu - Delta_vv Omega_vv^-1 Omega_vu)), on rows 2..T.
    """
    w = np.column_stack([static.residuals[1:], np.diff(z[:, -n_x:], axis=0)])
    delta = w.T @ w / len(w)
    omega = -delta
    for lag in range(1, min(bandwidth, len(w) - 1) + 1):
        delta = delta + (1 - lag / (bandwidth + 1)) * w[:-lag].T @ w[lag:] / len(w)
    omega = omega + delta + delta.T
    inverse, rank = pseudo_inverse(omega[1:, 1:])
    if rank < n_x:
        detail = "The changes in `x` are collinear, or one never changes. Leave that term out."
        raise ModelError(detail, code="collinear")
    feedback = inverse @ omega[1:, 0]
    bias = np.zeros(len(names))
    bias[-n_x:] = delta[1:, 0] - delta[1:, 1:] @ feedback
    fit = full_rank_fit(z[1:], y[1:] - w[:, 1:] @ feedback, names)
    values = fit.coefficients - len(y) * fit.root @ (fit.root.T @ bias)
    variance = max(omega[0, 0] - omega[0, 1:] @ feedback, 0)
    return Estimates.from_factor(names, values, fit.root * np.sqrt(variance))


def dynamic(fit: LeastSquares, names: list[str], bandwidth: int) -> Estimates:
    """DOLS of Stock and Watson (1993): the leading terms of a fit with leads and lags of dx."""
    sigma = np.sqrt(unit_root.long_run_variance(fit.residuals, bandwidth))
    k = len(names)
    return Estimates.from_factor(names, fit.coefficients[:k], fit.root[:k] * sigma)


def engle_granger(residuals: Floats, n_x: int, deterministic: str, lags: int) -> HypothesisTest:
    """The ADF t-ratio of the static residuals, with MacKinnon's (1994) asymptotic p-value."""
    if n_x >= _MOST_TABULATED:
        raise NotApplicableError(Message("its distribution is tabulated for 5 regressors at most"))
    if lags > unit_root.most_lags(len(residuals), "none"):
        raise NotApplicableError(Message("it needs more than {n} observations", n=2 * lags + 2))
    statistic = float(unit_root.adf(residuals, "none", lags).statistic)
    terms = {"none": "n", "constant": "c", "trend": "ct"}[deterministic]
    return HypothesisTest(
        statistic=statistic,
        p_value=float(mackinnonp(statistic, terms, n_x + 1)),
        null_hypothesis=Message("The series are not cointegrated."),
    )
