"""The loops over many small matrices. Time runs along the last axis."""

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.compiled import inlined, kernel

_BLOCK = 256  # Periods at a time, whose matrices then stay in the cache.


@kernel("void(f8[:, ::1], f8[:, ::1])")
def recur_jointly(states: Floats, transition: Floats) -> None:
    """Add the transition matrix times the previous column to each column, in order."""
    size, length = states.shape
    for t in range(1, length):
        for i in range(size):
            total = states[i, t]
            for j in range(size):
                total += transition[i, j] * states[j, t - 1]
            states[i, t] = total


@kernel("f8[:, ::1](f8[:, ::1], f8[:, ::1])")
def recur_backwards(slopes: Floats, transition: Floats) -> Floats:
    """The derivatives by the forcing of periods 2..n, from those by the states of periods 1..n."""
    size, length = slopes.shape
    totals = np.empty((size, length - 1))
    for t in range(length - 2, -1, -1):
        for i in range(size):
            total = slopes[i, t + 1]
            for j in range(size if t < length - 2 else 0):
                total += transition[j, i] * totals[j, t + 1]
            totals[i, t] = total
    return totals


@inlined
def _eliminate(matrices: Floats, pivot: int, start: int, determinants: Floats) -> None:
    """A Gauss-Jordan step, in place, in the periods from `start` that have these determinants."""
    k, width = len(matrices), len(determinants)
    factor, own = np.empty(width), matrices[pivot, pivot, start:]
    for t in range(width):
        determinants[t] *= own[t] if own[t] > 0 else np.nan
        factor[t], own[t] = 1 / own[t], 1
    for j in range(k):
        row = matrices[pivot, j, start:]
        for t in range(width):
            row[t] *= factor[t]
    for i in range(k):
        if i == pivot:
            continue
        own = matrices[i, pivot, start:]
        for t in range(width):
            factor[t], own[t] = own[t], 0
        for j in range(k):
            row, source = matrices[i, j, start:], matrices[pivot, j, start:]
            for t in range(width):
                row[t] -= factor[t] * source[t]


@kernel("Tuple((f8[:, :, ::1], f8[:, ::1], f8[::1], f8[::1]))(f8[:, :, ::1], f8[:, ::1])")
def invert(covariances: Floats, errors: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """H^-1, H^-1 e, e' H^-1 e and |H| in the periods of the errors (K, n).

    The determinant is NaN where H is not positive definite. Steps on many periods at once take a
    fraction of the time of n calls to LAPACK.
    """
    k, n = errors.shape
    inverses, weighted = np.empty((k, k, n)), np.zeros((k, n))
    distances, determinants = np.zeros(n), np.ones(n)
    for start in range(0, n, _BLOCK):
        width = min(_BLOCK, n - start)
        for i, j in np.ndindex(k, k):
            cell, source = inverses[i, j, start:], covariances[i, j, start:]
            for t in range(width):
                cell[t] = source[t]
        for pivot in range(k):
            _eliminate(inverses, pivot, start, determinants[start : start + width])
        for i, j in np.ndindex(k, k):
            cell, own, other = inverses[i, j, start:], errors[i, start:], errors[j, start:]
            solved, distance = weighted[i, start:], distances[start:]
            for t in range(width):
                solved[t] += cell[t] * other[t]
                distance[t] += own[t] * cell[t] * other[t]
    return inverses, weighted, distances, determinants


@kernel("void(f8[:, :, ::1], f8[:, ::1], f8[::1])")
def inverses_to_slopes(inverses: Floats, weighted: Floats, weights: Floats) -> None:
    """Turn H^-1 into (w H^-1 e e' H^-1 - H^-1)/2, the log density's derivative by H."""
    for i, j in np.ndindex(inverses.shape[:2]):
        cell, own, other = inverses[i, j], weighted[i], weighted[j]
        for t in range(len(weights)):
            cell[t] = (weights[t] * own[t] * other[t] - cell[t]) / 2
