"""The exact Gaussian likelihood of a regression with seasonal ARIMA errors.

    phi(B) Phi(B^s) w_t = theta(B) Theta(B^s) e_t,   w = (1 - B)^d (1 - B^s)^D (y - x'b)

After the first p rows, w is replaced by its AR residual. The result has a banded covariance, whose
Cholesky factor whitens y and x at once (Ansley 1979), and b and the variance are then concentrated
out. A hole in y gets a dummy, with the correction to the determinant that makes this the likelihood
of the observed values (Gomez, Maravall and Pena 1999). A forecast is a hole after the sample.
statsmodels' SARIMAX gives the same likelihood, but is too slow to search over orders.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg, signal
from scipy.linalg import lapack

from services.models.core.numerics.arrays import Floats


class ArmaOrders(NamedTuple):
    """The numbers of coefficients, in the order in which they are held."""

    ar: int
    ma: int
    seasonal_ar: int
    seasonal_ma: int

    @property
    def names(self) -> list[str]:
        """`ar1`, ..., `ma1`, ..., `sar1`, ..., `sma1`, ..."""
        kinds = zip(("ar", "ma", "sar", "sma"), self, strict=True)
        return [f"{kind}{lag}" for kind, count in kinds for lag in range(1, count + 1)]

    def split(self, coefficients: Floats) -> list[Floats]:
        """The coefficients of each of the four polynomials."""
        a, b, c = self.ar, self.ar + self.ma, self.ar + self.ma + self.seasonal_ar
        return [coefficients[:a], coefficients[a:b], coefficients[b:c], coefficients[c:]]


@dataclass(frozen=True)
class Differencing:
    """(1 - B)^regular (1 - B^seasons)^seasonal."""

    regular: int
    seasonal: int
    seasons: int

    @property
    def rows_lost(self) -> int:
        """The first rows, which have no difference."""
        return self.regular + self.seasonal * self.seasons

    def apply(self, values: Floats) -> Floats:
        """The differences down the rows."""
        for lag in [1] * self.regular + [self.seasons] * self.seasonal:
            values = values[lag:] - values[:-lag]
        return values


@dataclass(frozen=True)
class Concentrated:
    """The generalized least-squares fit at given ARMA coefficients."""

    log_likelihood: float
    variance: float
    residuals: Floats
    """The standardized one-step errors, in the unit of y."""
    inflation: float
    """The likelihood is a falling function of |residuals| times this."""
    triangle: Floats
    """R of the whitened [x, y], given the holes."""

    @property
    def slopes(self) -> Floats:
        """The coefficients of x."""
        return np.asarray(np.linalg.solve(self.triangle[:-1, :-1], self.triangle[:-1, -1]))


class ArimaRegression:
    """y (n), which may have holes, and its regressors x (n, k)."""

    def __init__(self, y: Floats, x: Floats, differencing: Differencing) -> None:
        self.y, self.x, self.differencing = y, x, differencing
        holes = np.flatnonzero(np.isnan(y))
        dummies = np.zeros((len(y), len(holes)))
        dummies[holes, np.arange(len(holes))] = 1
        self.n_holes = len(holes)
        self.table = differencing.apply(np.column_stack([dummies, x, np.nan_to_num(y)]))
        self.n_obs = len(self.table) - self.n_holes

    def concentrate(self, orders: ArmaOrders, coefficients: Floats) -> Concentrated | None:
        """None where the coefficients give no covariance."""
        whitened = self._whiten(orders, coefficients)
        if whitened is None:
            return None
        table, half_log_det = whitened
        if table.shape[1] == 1:
            residuals = table[:, 0]
            triangle = np.sqrt(table.T @ table)
        else:
            basis, triangle = np.linalg.qr(table)
            residuals = basis[:, -1] * triangle[-1, -1]
            half_log_det += np.log(abs(triangle.diagonal()[: self.n_holes])).sum()
        n = self.n_obs
        variance = triangle[-1, -1] ** 2 / n
        value = -n / 2 * (1 + np.log(2 * np.pi * variance)) - half_log_det
        given_holes = triangle[self.n_holes :, self.n_holes :]
        return Concentrated(value, variance, residuals, np.exp(half_log_det / n), given_holes)

    def forecast(
        self, orders: ArmaOrders, coefficients: Floats, fit: Concentrated, future: Floats
    ) -> tuple[Floats, Floats]:
        """The means of y for these future x (h, k), and F with FF' the errors' covariance."""
        steps = len(future)
        errors = np.concatenate([self.y - self.x @ fit.slopes, np.full(steps, np.nan)])
        longer = ArimaRegression(errors, np.empty((len(errors), 0)), self.differencing)
        whitened = longer._whiten(orders, coefficients)
        assert whitened is not None  # The same coefficients have been fitted.
        triangle = np.asarray(np.linalg.qr(whitened[0], mode="r"))[-steps - 1 :, -steps - 1 :]
        root = linalg.solve_triangular(triangle[:-1, :-1], np.eye(steps))
        return future @ fit.slopes - root @ triangle[:-1, -1], root * np.sqrt(fit.variance)

    def _whiten(self, orders: ArmaOrders, coefficients: Floats) -> tuple[Floats, float] | None:
        ar, ma, seasonal_ar, seasonal_ma = orders.split(coefficients)
        phi = _product(-ar, -seasonal_ar, self.differencing.seasons)
        theta = _product(ma, seasonal_ma, self.differencing.seasons)
        n, p = len(self.table), len(phi) - 1
        try:
            bands = _covariance_bands(phi, theta, n)
        except np.linalg.LinAlgError:
            return None
        factor, failed = lapack.dpbtrf(bands, lower=1)
        if failed or not np.isfinite(factor[0]).all():
            return None
        filtered = self.table.copy()
        for lag in np.flatnonzero(phi)[1:] if p < n else ():
            filtered[p:] += phi[lag] * self.table[p - lag : n - lag]
        return lapack.dtbtrs(factor, filtered, uplo="L")[0], float(np.log(factor[0]).sum())


def _product(regular: Floats, seasonal: Floats, seasons: int) -> Floats:
    """(1 + sum r_j B^j)(1 + sum s_j B^(j seasons)), by rising powers."""
    first, second = np.ones(len(regular) + 1), np.zeros(len(seasonal) * seasons + 1)
    first[1:], second[0], second[seasons::seasons] = regular, 1, seasonal
    return np.convolve(first, second)


def _covariance_bands(phi: Floats, theta: Floats, n: int) -> Floats:
    """Cov(z_(t+j), z_t) at [j, t], for z_t = w_t in the first p rows and phi(B) w_t afterwards."""
    p, q = len(phi) - 1, len(theta) - 1
    moving, cross, own = np.zeros((3, max(p, q) + 1))
    moving[: q + 1] = np.correlate(theta, theta, "full")[q:]
    width = min(max(p - 1, q) + 1, n)
    bands = np.empty((width, n), order="F")
    bands[:] = moving[:width, None]
    if p:
        psi = signal.lfilter([1.0], phi, theta)
        cross[: q + 1] = np.correlate(theta, psi, "full")[q:]
        # The autocovariances solve sum_i phi_i gamma_|k - i| = cross_k, for k = 0..p.
        lags, system = np.arange(p + 1), np.zeros((p + 1, p + 1))
        for i in np.flatnonzero(phi):
            system[lags, abs(lags - i)] += phi[i]
        own[: p + 1] = np.linalg.solve(system, cross[: p + 1])
        both_early = np.add.outer(np.arange(width), np.arange(min(p, n))) < p
        bands[:, :p] = np.where(both_early, own[:width, None], cross[:width, None])
    return bands
