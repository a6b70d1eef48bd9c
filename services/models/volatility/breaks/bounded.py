"""An ARMA-GARCH whose innovations are clipped, and the t(4) loss under which it is fitted.

With e_t = y_t - mu - m_t, and u_t that error clipped at CLIP sqrt(h_t),

    m_t = sum ar_i (m + u)_(t-i) + sum ma_j u_(t-j),    h_t = omega + c alpha u^2 + beta h, lagged,

from h_1 = 1. A jump then raises neither the next variances nor the estimates. A point is
(mu, ar, ma, omega, alpha, beta).
"""

import math

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.compiled import kernel

CLIP = 2.241403  # Leaves 97.5% of normal innovations untouched.
CLIP_FACTOR = 1.04653  # c = 1/E[min(z^2, CLIP^2)], which restores their variance.
_LOSS_WEIGHT = 5 * 0.82601  # Makes the t(4) loss consistent for a normal variance.


class BoundedFilter:
    """The filter run over a series at one point."""

    def __init__(self, point: Floats, y: Floats, n_ar: int) -> None:
        omega, alpha, beta = point[-3:]
        self._weights = point[1 : 1 + n_ar].copy(), point[1 + n_ar : -3].copy()
        self._rates = CLIP_FACTOR * alpha, beta
        self._states = _forwards(y - point[0], *self._weights, omega, *self._rates)
        self.mean, self.variance = self._states[0] + point[0], self._states[1]
        self.errors = y - self.mean

    def terms(self) -> Floats:
        """Minus each period's loss, on the scale of a log likelihood."""
        spread = 1 + self.errors**2 / (2 * self.variance)
        return np.asarray(-(np.log(self.variance) + _LOSS_WEIGHT * np.log(spread)) / 2)

    def gradient(self) -> Floats:
        """That of the sum of the terms, from one pass backwards however many lags there are."""
        (m, h, u), e, (ar, ma) = self._states, self.errors, self._weights
        by_e = -_LOSS_WEIGHT * e / (2 * h + e**2)
        by_h = -(1 + e * by_e) / (2 * h)
        by_m = _backwards(by_e, by_h, self._states, ar, ma, *self._rates)
        by_lags = [
            by_m[lag:] @ source[:-lag]
            for weights, source in ((ar, m + u), (ma, u))
            for lag in range(1, len(weights) + 1)
        ]
        later = by_h[1:]
        by_variance = later.sum(), CLIP_FACTOR * later @ u[:-1] ** 2, later @ h[:-1]
        return np.array([-by_e.sum(), *by_lags, *by_variance])


@kernel("f8[:, ::1](f8[::1], f8[::1], f8[::1], f8, f8, f8)")
def _forwards(y: Floats, ar: Floats, ma: Floats, omega: float, alpha: float, beta: float) -> Floats:
    """The rows m, h and u of a centred y."""
    states, h = np.empty((3, len(y))), 1.0
    mean, variance, clipped = states[0], states[1], states[2]
    for t in range(len(y)):
        expected = 0.0
        for lag in range(min(len(ar), t)):
            expected += ar[lag] * (mean[t - 1 - lag] + clipped[t - 1 - lag])
        for lag in range(min(len(ma), t)):
            expected += ma[lag] * clipped[t - 1 - lag]
        mean[t], variance[t], error = expected, h, y[t] - expected
        if error * error > CLIP**2 * h:
            error = math.copysign(CLIP * math.sqrt(h), error)
        clipped[t] = error
        h = omega + alpha * error * error + beta * h
    return states


@kernel("f8[::1](f8[::1], f8[::1], f8[:, ::1], f8[::1], f8[::1], f8, f8)")
def _backwards(
    by_e: Floats, by_h: Floats, states: Floats, ar: Floats, ma: Floats, alpha: float, beta: float
) -> Floats:
    """The derivatives by m. Those by e and h gain, in place, what passes through later periods."""
    n, by_next_h = len(by_e), 0.0
    by_m = np.empty(n)
    for t in range(n - 1, -1, -1):
        h, u, through_ar = states[1, t], states[2, t], 0.0
        for lag in range(min(len(ar), n - 1 - t)):
            through_ar += ar[lag] * by_m[t + 1 + lag]
        by_u = through_ar + 2 * alpha * u * by_next_h
        for lag in range(min(len(ma), n - 1 - t)):
            by_u += ma[lag] * by_m[t + 1 + lag]
        by_h[t] += beta * by_next_h
        if abs(u) < CLIP * math.sqrt(h):
            by_e[t] += by_u
        else:
            by_h[t] += by_u * u / (2 * h)
        by_m[t], by_next_h = through_ar - by_e[t], by_h[t]
    return by_m
