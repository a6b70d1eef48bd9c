"""Tests of a time-series regression's specification. They assume classical errors."""

from collections.abc import Callable

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.estimation.inference import (
    HypothesisTest,
    NotApplicableError,
    chi_square_test,
    nested_f_test,
)
from services.models.core.estimation.linear import LeastSquares, least_squares
from services.models.core.estimation.serial import jarque_bera
from services.models.core.numerics.arrays import Floats

Tests = dict[str, Callable[[], HypothesisTest]]

_MOST_WHITE_TERMS = 1_000


def specification_tests(
    x: Floats, y: Floats, fit: LeastSquares, lm_lags: int, context: Context
) -> Tests:
    """Autocorrelation, heteroskedasticity, functional form and normality."""
    basis = x @ fit.root  # It spans what x does, and its squares stay well conditioned.
    return {
        "autocorrelation_lm": lambda: breusch_godfrey(basis, fit.residuals, lm_lags),
        "white": lambda: white(x, fit.residuals, context.limits.max_cells),
        "reset": lambda: reset(basis, y, fit),
        "jarque_bera": lambda: jarque_bera(fit.residuals),
    }


def breusch_godfrey(x: Floats, residuals: Floats, lags: int) -> HypothesisTest:
    """T R^2 of e on x and its own lags, which are 0 before the sample (Godfrey 1978)."""
    n = len(x)
    _require_rows(n, x.shape[1] + lags)
    earlier = [np.concatenate([np.zeros(j), residuals[:-j]]) for j in range(1, lags + 1)]
    ssr = least_squares(np.column_stack([x, *earlier]), residuals).ssr
    null = Message("There is no autocorrelation.")
    return chi_square_test(n * (1 - ssr / float(residuals @ residuals)), lags, null)


def white(x: Floats, residuals: Floats, most_cells: int) -> HypothesisTest:
    """T R^2 of e^2 on the regressors, their squares and their cross products (White 1980)."""
    varying = x[:, np.ptp(x, axis=0) > 0]
    terms = np.column_stack([np.ones(len(x)), (varying - varying.mean(0)) / varying.std(0)])
    left, right = np.triu_indices(terms.shape[1])
    if len(left) > _MOST_WHITE_TERMS or len(left) * len(x) > most_cells:
        raise NotApplicableError(Message("it would have {n} terms, too many to fit", n=len(left)))
    squares = (residuals / residuals.std()) ** 2
    fit = least_squares(terms[:, left] * terms[:, right], squares)
    rank = int(fit.kept.sum())
    if rank >= len(x):
        _require_rows(len(x), len(left))
    r_squared = 1 - np.divide(fit.ssr, len(x) * squares.var())
    return chi_square_test(len(x) * r_squared, rank - 1, Message("The variance is constant."))


def reset(x: Floats, y: Floats, fit: LeastSquares) -> HypothesisTest:
    """Ramsey's (1969) F test of the squares and cubes of the fitted values."""
    n, k = x.shape
    _require_rows(n, k + 2)
    fitted = y - fit.residuals
    if least_squares(x, np.ones(n)).ssr < 1e-16 * n:
        fitted = fitted - fitted.mean()  # With a constant this changes only the rounding.
    fitted = fitted / abs(y - y.mean()).max()
    wider = least_squares(np.column_stack([x, fitted**2, fitted**3]), fit.residuals)
    added = int(wider.kept.sum()) - k if np.ptp(fitted) > 1e-9 else 0
    null = Message("The linear form is right.")
    return nested_f_test(fit.ssr, wider.ssr, added, n - k - added, null)


def _require_rows(n_obs: int, n_terms: int) -> None:
    if n_obs <= n_terms:
        raise NotApplicableError(Message("it needs more than {n} observations", n=n_terms))
