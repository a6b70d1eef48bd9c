"""The moments of one series, and tests of its normality and of its dependence over time."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from statsmodels.stats import stattools
from statsmodels.tsa.stattools import acovf, q_stat

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.estimation.inference import (
    HypothesisTest,
    NotApplicableError,
    chi_square_test,
    f_test,
    run_tests,
)
from services.models.core.estimation.linear import COLLINEAR, pseudo_inverse
from services.models.core.numerics.arrays import Floats


def autocorrelations(x: Floats, lags: int) -> Floats:
    """r_0..r_lags, with r_k = sum of e_t e_(t-k) over the sum of e_t^2, and e = x - mean."""
    covariances = acovf(x, fft=False, nlag=lags)
    return np.asarray(covariances / covariances[0])


def shape(x: Floats) -> dict[str, float]:
    """Skewness m_3/m_2^1.5 and excess kurtosis m_4/m_2^2 - 3, from plain central moments."""
    z = (x - x.mean()) / x.std()
    squares = z * z
    return {"skewness": squares @ z / len(z), "excess_kurtosis": squares @ squares / len(z) - 3}


def jarque_bera(x: Floats) -> HypothesisTest:
    """The statistic n (S^2/6 + K^2/24) of Jarque and Bera (1987).

    Of several uncorrelated series (n, k), it is the sum.
    """
    statistics = stattools.jarque_bera((x - x.mean(axis=0)) / x.std(axis=0))[0]
    null = Message("The distribution is normal.")
    return chi_square_test(float(np.sum(statistics)), 2 * np.size(statistics), null)


def ljung_box(x: Floats, lags: int, df: int, null: str) -> HypothesisTest:
    """The statistic n (n + 2) sum of r_k^2/(n - k), of Ljung and Box (1978)."""
    _require_variation(x, lags + 1)
    statistic = q_stat(autocorrelations(x, lags)[1:], len(x))[0][-1]
    return chi_square_test(float(statistic), df, null)


def serial_tests(
    e: Floats, lags: int, context: Context, n_fitted: int = 0
) -> dict[str, HypothesisTest]:
    """The usual tests on residuals. `n_fitted` ARMA terms come off the df of `ljung_box`."""
    squares, n_obs = (e / abs(e).max()) ** 2, len(e) - lags
    uncorrelated = Message("There is no autocorrelation.")
    no_arch, df = Message("The squares have no autocorrelation."), n_obs - lags - 1
    fit = cache(lambda: autoregression_r_squared(squares, lags))
    tests = {
        "jarque_bera": lambda: jarque_bera(e),
        "ljung_box": lambda: ljung_box(e, lags, lags - n_fitted, uncorrelated),
        "ljung_box_squared": lambda: ljung_box(squares, lags, lags, no_arch),
        "arch_lm": lambda: chi_square_test(n_obs * fit(), lags, no_arch),
        "arch_f": lambda: f_test(np.divide(fit() * df, (1 - fit()) * lags), lags, df, no_arch),
    }
    return run_tests(tests, context)


def autoregression_r_squared(x: Floats, lags: int) -> float:
    """R^2 of x on a constant and its own lags: the regression of Engle's (1982) ARCH test."""
    _require_variation(x, 2 * lags + 2)
    rows = sliding_window_view(x - x.mean(), len(x) - lags).copy()
    rows -= rows.mean(axis=1, keepdims=True)
    moments = rows @ rows.T
    cross = moments[-1, :-1]
    return float(cross @ pseudo_inverse(moments[:-1, :-1])[0] @ cross / moments[-1, -1])


def _require_variation(x: Floats, least: int) -> None:
    if len(x) < least:
        raise NotApplicableError(Message("with these lags it needs {n} observations", n=least))
    if np.ptp(x) <= COLLINEAR**1.5 * abs(x).max():
        raise NotApplicableError(Message("what it looks at never varies"))
