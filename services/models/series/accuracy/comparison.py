"""The test that two forecasts are equally accurate."""

import numpy as np
from scipy import special

from services.models.core.numerics.arrays import Floats


def diebold_mariano(gaps: Floats, horizon: int) -> tuple[float, float]:
    """The statistic and p-value from the differences in loss, in order of time; NaN if none exists.

    It is mean(d)/sqrt(V/n) (Diebold and Mariano 1995), where V sums the autocovariances to lag
    h - 1, with Bartlett's weights if the plain sum is not positive. Harvey, Leybourne and Newbold
    (1997) add the factor sqrt((n + 1 - 2h + h(h - 1)/n)/n) and the t distribution with n - 1 df.
    """
    n = len(gaps)
    if n <= horizon or np.ptp(gaps) <= 1e-12 * abs(gaps).max():
        return np.nan, np.nan
    centred, lags = gaps - gaps.mean(), np.arange(1, horizon)
    covariances = np.array([centred[lag:] @ centred[:-lag] for lag in lags]) / n
    variance = centred.var() + 2 * covariances.sum()
    if variance <= 0:
        variance = centred.var() + 2 * covariances @ (1 - lags / horizon)
    factor = (n + 1 - 2 * horizon + horizon * (horizon - 1) / n) / n
    statistic = float(gaps.mean() * np.sqrt(factor * n / variance))
    return statistic, float(2 * special.stdtr(n - 1, -abs(statistic)))
