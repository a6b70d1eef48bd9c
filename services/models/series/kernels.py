"""The loops of the bootstrap. Draws run along the last axis, so each loop is one of vectors.

The long sums add several terms at a time, since storing a total costs more than adding to it.
"""

import numpy as np
from numpy.typing import NDArray

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.compiled import kernel


@kernel("void(f8[:, :, ::1], f8[:, ::1], f8[:, ::1], u4[:, ::1])")
def redraw(paths: Floats, drift: Floats, errors: Floats, picks: NDArray[np.uint32]) -> None:
    """Fill the last T periods of paths with a drift (K, T) plus the errors (K, T) picked (T, B)."""
    k, length, width = paths.shape
    for i in range(k):
        for t in range(len(picks)):
            row = paths[i, length - len(picks) + t]
            for b in range(width):
                row[b] = drift[i, t] + errors[i, picks[t, b]]


@kernel("void(f8[:, :, ::1], f8[:, :, ::1])")
def autoregress(paths: Floats, lags: Floats) -> None:
    """Add A_1 y_(t-1) + ... + A_p y_(t-p) to paths (K, p + T, B), in order from period p on."""
    k, length, width = paths.shape
    total = np.empty(width)
    for t in range(len(lags), length):
        for i in range(k):
            for b in range(width):
                total[b] = paths[i, t, b]
            for j in range(k):
                for lag in range(0, len(lags) - 1, 2):
                    near, far = lags[lag, i, j], lags[lag + 1, i, j]
                    recent, earlier = paths[j, t - 1 - lag], paths[j, t - 2 - lag]
                    for b in range(width):
                        total[b] += near * recent[b] + far * earlier[b]
                if len(lags) % 2:
                    weight, past = lags[-1, i, j], paths[j, t - len(lags)]
                    for b in range(width):
                        total[b] += weight * past[b]
            for b in range(width):
                paths[i, t, b] = total[b]


@kernel("void(f8[:, :, ::1], f8[:, :, :, :, ::1])")
def lag_products(paths: Floats, products: Floats) -> None:
    """Fill (p + 1, K, p + 1, K, B) with the sums of y_i,(t-l) y_j,(t-m) over t >= p.

    Raising both lags by one only moves the ends of a sum, so just the sums with l = 0 are long.
    """
    k, length, width = paths.shape
    p = len(products) - 1
    total = np.empty(width)
    for gap in range(p + 1):
        for i in range(k):
            for j in range(k if gap else i + 1):
                for b in range(width):
                    total[b] = 0
                now, past = paths[i, p:], paths[j, p - gap :]
                whole = len(now) - len(now) % 4
                for t in range(0, whole, 4):
                    for b in range(width):
                        total[b] += (now[t, b] * past[t, b] + now[t + 1, b] * past[t + 1, b]) + (
                            now[t + 2, b] * past[t + 2, b] + now[t + 3, b] * past[t + 3, b]
                        )
                for t in range(whole, len(now)):
                    for b in range(width):
                        total[b] += now[t, b] * past[t, b]
                for lag in range(p + 1 - gap):
                    first, last = p - lag, length - lag
                    for b in range(width if lag else 0):
                        total[b] += paths[i, first, b] * paths[j, first - gap, b]
                        total[b] -= paths[i, last, b] * paths[j, last - gap, b]
                    for b in range(width):
                        products[lag, i, lag + gap, j, b] = total[b]
                        products[lag + gap, j, lag, i, b] = total[b]


@kernel("void(f8[:, :, ::1], i8)")
def sweep(moments: Floats, first: int) -> None:
    """Regress the columns before `first` on the rest, in moment matrices (M, M, B).

    This is Goodnight's (1979) sweep: [[Y'Y, Y'X], [X'Y, X'X]] becomes [[E'E, -B'], [B, (X'X)^-1]].
    """
    size, _, width = moments.shape
    factor = np.empty(width)
    for pivot in range(first, size):
        for b in range(width):
            factor[b] = 1 / moments[pivot, pivot, b]
            moments[pivot, pivot, b] = 1
        for j in range(size):
            for b in range(width):
                moments[pivot, j, b] *= factor[b]
        for i in range(size):
            if i == pivot:
                continue
            for b in range(width):
                factor[b] = moments[i, pivot, b]
                moments[i, pivot, b] = 0
            for j in range(size):
                row, source = moments[i, j], moments[pivot, j]
                for b in range(width):
                    row[b] -= factor[b] * source[b]
