"""Tests for a unit root in an unbroken series, and their laws.

The statistics take one series (n), or several of one length (..., n). They are NaN where the
regression is singular or fits perfectly.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import optimize
from statsmodels.tsa.adfvalues import mackinnoncrit, mackinnonp

from services.models.core.estimation.criteria import penalty
from services.models.core.estimation.linear import COLLINEAR
from services.models.core.numerics.arrays import Floats, Integers

N_TERMS = {"none": 0, "constant": 1, "trend": 2}
LEVELS = (0.01, 0.05, 0.1)
_REGRESSIONS = {"none": "n", "constant": "c", "trend": "ct"}


@dataclass(frozen=True)
class DickeyFuller:
    """The fit of dy_t on y_(t-1), deterministic terms and lagged differences."""

    statistic: Floats
    """The t-ratio of y_(t-1)."""
    std_error: Floats
    sigma_error: Floats
    level: Floats
    """y_(t-1), freed of the other regressors (..., T)."""
    residuals: Floats  # (..., T)

    @property
    def n_obs(self) -> int:
        """T, the rows of the regression."""
        return int(self.residuals.shape[-1])


def most_lags(n: int, deterministic: str) -> int:
    """The most lagged differences that leave a degree of freedom; negative if none does."""
    return (n - 3 - N_TERMS[deterministic]) // 2


def adf_columns(y: Floats, deterministic: str, lags: int) -> Floats:
    """The deterministic terms, dy_(t-1)..dy_(t-lags), y_(t-1) and dy_t, side by side."""
    changes = sliding_window_view(np.diff(y), lags + 1, axis=-1)[..., ::-1]
    level = y[..., lags:-1, None]
    if deterministic != "none":
        level = level - level.mean(axis=-2, keepdims=True)
    terms = _polynomials(changes.shape[-2], deterministic)
    terms = np.broadcast_to(terms, (*y.shape[:-1], *terms.shape))
    return np.concatenate([terms, changes[..., 1:], level, changes[..., :1]], axis=-1)


def adf(y: Floats, deterministic: str, lags: int) -> DickeyFuller:
    """The augmented Dickey-Fuller regression, on all n - 1 - lags rows that it can use."""
    columns = adf_columns(y, deterministic, lags)
    q, r = np.linalg.qr(columns)
    lengths = abs(np.einsum("...ii->...i", r))
    sound = (lengths > COLLINEAR * np.linalg.norm(r, axis=-2)).all(axis=-1)
    df = columns.shape[-2] - columns.shape[-1] + 1
    sigma = np.where(sound, lengths[..., -1] / np.sqrt(df), np.nan)
    return DickeyFuller(
        statistic=r[..., -2, -1] * np.sign(r[..., -2, -2]) / sigma,
        std_error=sigma / lengths[..., -2],
        sigma_error=sigma,
        level=q[..., -2] * r[..., -2, -2, None],
        residuals=q[..., -1] * r[..., -1, -1, None],
    )


def choose_lags(y: Floats, deterministic: str, max_lags: int, criterion: str) -> Integers:
    """The order in 0..max_lags with the least criterion, on the rows that all orders share."""
    columns = adf_columns(y, deterministic, max_lags)
    d = N_TERMS[deterministic]
    # With the level before the lags, every order's sum of squares is a tail of one QR.
    nested = columns[..., [*range(d), -2, *range(d, d + max_lags), -1]]
    squares = np.asarray(np.linalg.qr(nested, mode="r"))[..., d + 1 :, -1] ** 2
    ssr = squares[..., ::-1].cumsum(axis=-1)[..., ::-1]
    n_obs = columns.shape[-2]
    values = n_obs * np.log(ssr) + penalty(criterion, n_obs) * np.arange(max_lags + 1)
    return np.asarray(values.argmin(axis=-1))


def long_run_variance(u: Floats, bandwidth: int) -> Floats:
    """g_0 + 2 sum of (1 - j/(bandwidth + 1)) g_j, where g_j = sum of u_t u_(t-j) / T, uncentred."""
    n = u.shape[-1]
    total = np.vecdot(u, u)
    for j in range(1, min(bandwidth, n - 1) + 1):
        total = total + 2 * (1 - j / (bandwidth + 1)) * np.vecdot(u[..., j:], u[..., :-j])
    return np.asarray(total / n)


def phillips_perron(y: Floats, deterministic: str, bandwidth: int) -> Floats:
    """Z_t = t sqrt(g_0/L) - (L - g_0) T se/(2 s sqrt(L)), of Phillips and Perron (1988)."""
    fit = adf(y, deterministic, 0)
    short, long = (long_run_variance(fit.residuals, width) for width in (0, bandwidth))
    shift = (long - short) * fit.n_obs * fit.std_error / (2 * fit.sigma_error)
    return np.asarray((fit.statistic * np.sqrt(short) - shift) / np.sqrt(long))


def detrend(y: Floats, deterministic: str) -> Floats:
    """The residuals of y on the deterministic terms."""
    basis = _polynomials(y.shape[-1], deterministic)
    return y - y @ basis @ basis.T


def kpss(y: Floats, deterministic: str, bandwidth: int) -> Floats:
    """The sum of S_t^2/(n^2 L), of Kwiatkowski et al. (1992). `none` is read as `constant`."""
    centred = y - y.mean(axis=-1, keepdims=True)
    u = detrend(centred, deterministic)
    statistic = (u.cumsum(axis=-1) ** 2).sum(axis=-1) / long_run_variance(u, bandwidth)
    varies = np.vecdot(u, u) > COLLINEAR**2 * np.vecdot(centred, centred)
    return np.where(varies, statistic / y.shape[-1] ** 2, np.nan)


def dickey_fuller_p_value(statistic: float, deterministic: str) -> float:
    """MacKinnon's (1994) asymptotic p-value of an ADF or Phillips-Perron statistic."""
    return float(mackinnonp(statistic, _REGRESSIONS[deterministic]))


def dickey_fuller_critical_values(deterministic: str, n_obs: int) -> Floats:
    """MacKinnon's (2010) critical values at `LEVELS`, for a regression of `n_obs` rows."""
    return np.asarray(mackinnoncrit(1, _REGRESSIONS[deterministic], n_obs))


def kpss_p_value(statistic: float, deterministic: str) -> float:
    """The right tail of the limit law, by Smirnov's formula for a weighted sum of chi-squares.

    It is the alternating sum of the integrals of 2 exp(-x s^2/2)/(pi s sqrt(-D(s))) between pairs
    of zeros of the Fredholm determinant D: sin(s)/s, or 12 (2 - s sin s - 2 cos s)/s^4 with a
    trend (Nabeya and Tanaka 1988). Chebyshev nodes take up the poles at both ends.
    """
    if statistic < 0.003:  # The sum converges slowly here, and the tail is 1 to ten digits.
        return 1.0
    k = np.arange(1, 41)[:, None]
    if deterministic == "trend":
        low, high = 2 * np.pi * k, (2 * k + 1) * np.pi
        for _ in range(12):
            high = low + 2 * np.arctan(high / 2)
    else:
        low, high = (2 * k - 1) * np.pi, 2 * k * np.pi
    s = (low + high) / 2 + (high - low) / 2 * np.cos((np.arange(64) + 0.5) * np.pi / 64)
    trend = 12 * (2 - s * np.sin(s) - 2 * np.cos(s)) / s**4
    determinant = trend if deterministic == "trend" else np.sin(s) / s
    heights = np.exp(-statistic * s**2 / 2) / s * np.sqrt((s - low) * (s - high) / determinant)
    return float(np.clip(2 * heights.mean(axis=1) @ (-1.0) ** np.arange(len(k)), 0, 1))


@cache
def kpss_critical_values(deterministic: str) -> tuple[float, ...]:
    """The asymptotic critical values at `LEVELS`."""
    return tuple(
        optimize.brentq(lambda x, level: kpss_p_value(x, deterministic) - level, 0.05, 2, (level,))
        for level in LEVELS
    )


def _polynomials(n: int, deterministic: str) -> Floats:
    """The deterministic terms, as orthonormal columns."""
    columns = np.column_stack([np.ones(n), np.arange(n) - (n - 1) / 2])[:, : N_TERMS[deterministic]]
    return np.asarray(columns / np.linalg.norm(columns, axis=0))
