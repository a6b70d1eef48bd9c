"""Least squares that takes in one row at a time: recursive residuals, and the search for breaks.

Each row is rotated into the triangular factor of the rows before it (Givens rotations; Gentleman
1973). What is left of y is the recursive residual of Brown, Durbin and Evans (1975), and the
squares of these add up to the fit's SSR. Columns must be scaled to a size of about 1.
"""

import numpy as np

from services.models.core.numerics.arrays import Floats, Integers
from services.models.core.numerics.compiled import inlined, kernel

_NOTHING = 1e-10  # Less than this is rounding, and does not start a new direction.


@inlined
def _take_in(triangle: Floats, row: Floats) -> float:
    """Update the factor (k, k + 1) by a row [x, y], which is overwritten. Gives its residual."""
    k = len(triangle)
    for i in range(k):
        if triangle[i, i] == 0 and abs(row[i]) < _NOTHING:
            continue
        length = np.sqrt(triangle[i, i] ** 2 + row[i] ** 2)
        cosine, sine = triangle[i, i] / length, row[i] / length
        for j in range(i, k + 1):
            upper = triangle[i, j]
            triangle[i, j] = cosine * upper + sine * row[j]
            row[j] = cosine * row[j] - sine * upper
    return float(row[k])


@kernel("f8[::1](f8[:, ::1])")
def recursive_residuals(table: Floats) -> Floats:
    """For rows [x, y], each one's standardized error of prediction from those before it."""
    n, width = table.shape
    triangle, residuals = np.zeros((width - 1, width)), np.empty(n)
    for t in range(n):
        residuals[t] = _take_in(triangle, table[t].copy())
    return residuals


@kernel("void(f8[:, ::1], i8, f8[:, ::1], i8[:, ::1])")
def best_partitions(table: Floats, shortest: int, ssr: Floats, starts: Integers) -> None:
    """Bai and Perron's (2003) dynamic programme, without their table of all segments.

    `ssr[m, j]`, given as inf, becomes the least SSR of the first j rows in m + 1 regimes of at
    least `shortest` rows, and `starts[m, j]` the first row of the last of these regimes.
    """
    n, width = table.shape
    row = np.empty(width)
    for first in range(n - shortest + 1):
        if 0 < first < shortest:
            continue
        triangle, squares = np.zeros((width - 1, width)), 0.0
        for last in range(first, n):
            for j in range(width):
                row[j] = table[last, j]
            squares += _take_in(triangle, row) ** 2
            if last + 1 - first < shortest:
                continue
            if first == 0:
                ssr[0, last + 1] = squares
                continue
            for m in range(1, len(ssr)):
                total = ssr[m - 1, first] + squares
                if total < ssr[m, last + 1]:
                    ssr[m, last + 1], starts[m, last + 1] = total, first
