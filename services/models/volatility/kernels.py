"""The recursions that NumPy cannot express. Time runs along the last axis."""

import math

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.compiled import kernel

MEAN_ABSOLUTE = math.sqrt(2 / math.pi)


@kernel("void(f8[:, ::1], f8[::1])")
def recur(rows: Floats, weights: Floats) -> None:
    """Add weighted lags to each row, in order. The first len(weights) columns only supply them."""
    order = len(weights)
    if order == 1:
        # The usual order keeps its lag in a register, and is several times faster for it.
        for row in rows:
            weight, last = weights[0], row[0]
            for t in range(1, len(row)):
                last = row[t] + weight * last
                row[t] = last
        return
    for t in range(order, rows.shape[1]):
        for i in range(len(rows)):
            for lag in range(order):
                rows[i, t] += weights[lag] * rows[i, t - 1 - lag]


@kernel("void(f8[:, ::1], f8[:, ::1], f8[::1], f8[:, ::1], f8[::1])")
def egarch(logs: Floats, errors: Floats, signs: Floats, shocks: Floats, beta: Floats) -> None:
    """Complete ln h in row 0 of `logs`, and its derivatives in the rows beneath.

    They come in with what the intercept and the len(beta) earlier periods give. `errors` holds e
    and its derivatives likewise, and `shocks` the rows alpha and gamma. The last parameters are
    alpha, gamma and beta. Each period is pushed forward to those that it enters.
    """
    size, length = logs.shape
    p, q = len(beta), shocks.shape[1]
    first = size - p - 2 * q
    change = np.empty(size)
    for t in range(length):
        for lag in range(max(p - 1 - t, 0), min(p, length - 1 - t)):
            for i in range(size):
                logs[i, t + 1 + lag] += beta[lag] * logs[i, t]
            logs[first + 2 * q + lag, t + 1 + lag] += logs[0, t]
        if t < p:
            continue
        shrink = math.exp(-logs[0, t] / 2)
        z, sign = errors[0, t - p] * shrink, signs[t - p]
        for i in range(1, size):
            change[i] = (errors[i, t - p] * shrink if i < len(errors) else 0) - z * logs[i, t] / 2
        for lag in range(min(q, length - 1 - t)):
            ahead, slope = t + 1 + lag, shocks[0, lag] * sign + shocks[1, lag]
            logs[0, ahead] += slope * z - shocks[0, lag] * MEAN_ABSOLUTE
            for i in range(1, size):
                logs[i, ahead] += slope * change[i]
            logs[first + lag, ahead] += sign * z - MEAN_ABSOLUTE
            logs[first + q + lag, ahead] += z
