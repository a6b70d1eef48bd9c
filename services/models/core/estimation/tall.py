"""Least squares on many rows, from cross-products wherever those lose no precision.

The Cholesky factor of Z'Z is the R of Z = QR, at a fifth of the cost. Its error grows with the
square of Z's condition number, so it serves only where that is small.
"""

from dataclasses import replace

import numpy as np

from services.models.core.estimation.linear import LeastSquares, least_squares, triangular_factor
from services.models.core.numerics.arrays import Floats

FEWEST_ROWS = 20_000
_WORST_CONDITION = 1e4  # Of Z'Z with a unit diagonal.
_BLOCK_ROWS = 8_000


def tall_least_squares(x: Floats, y: Floats, norms: Floats | None = None) -> LeastSquares:
    """The same fit as `least_squares`."""
    if len(y) < FEWEST_ROWS:
        return least_squares(x, y, norms)
    solution = reduced_fit(x, y, norms)
    padded = np.zeros(x.shape[1])
    padded[solution.kept] = solution.coefficients
    residuals = x @ padded
    return replace(solution, residuals=np.subtract(y, residuals, out=residuals))


def reduced_fit(
    x: Floats, y: Floats, norms: Floats | None = None, weights: Floats | None = None
) -> LeastSquares:
    """The fit on R in place of the rows. Of its residuals, only the sum of squares has meaning."""
    triangle = tall_factor(x, y, weights)
    return least_squares(triangle[:, :-1], triangle[:, -1], norms)


def tall_factor(x: Floats, y: Floats, weights: Floats | None = None) -> Floats:
    """The R of the weighted [X y], up to the signs of its rows."""
    if len(y) >= FEWEST_ROWS and (triangle := _cholesky_factor(x, y, weights)) is not None:
        return triangle
    if weights is None:
        return triangular_factor(x, y)
    roots = np.sqrt(weights)
    return triangular_factor(x * roots[:, None], y * roots)


def _cholesky_factor(x: Floats, y: Floats, weights: Floats | None) -> Floats | None:
    """R of the weighted [X y], or None if its cross-products are badly conditioned."""
    k = x.shape[1]
    products = np.zeros((k + 1, k + 1))
    for start in range(0, len(y), _BLOCK_ROWS):
        rows = slice(start, start + _BLOCK_ROWS)
        # A copy even without weights: BLAS is slow for a thin matrix times its own transpose.
        weight = 1.0 if weights is None else weights[rows]
        left, last = x[rows].T * weight, y[rows] * weight
        products[:k, :k] += left @ x[rows]
        products[k, :k] += left @ y[rows]
        products[k, k] += last @ y[rows]
    products[:k, k] = products[k, :k]
    lengths = np.sqrt(np.diag(products))
    if not ((lengths > 1e-100) & (lengths < 1e100)).all():
        return None
    scaled = products / np.outer(lengths, lengths)
    values = np.linalg.eigvalsh(scaled)
    if values[0] * _WORST_CONDITION < values[-1]:
        return None
    return np.asarray(np.linalg.cholesky(scaled).T * lengths)
