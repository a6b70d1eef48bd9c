"""Solving a small positive semi-definite system for each of many draws."""

import numpy as np
from scipy.linalg import lapack

from services.models.core.arrays import Floats
from services.models.core.linear import pseudo_inverse

_SINGULAR = 1e-11  # The least share of its variance that a row must have of its own.


def solve_each(matrices: Floats, targets: Floats, *, generalized: bool = False) -> Floats:
    """A^-1 b for matrices (B, m, m) and targets (B, m, r).

    A singular matrix gives NaN, or if `generalized` the pseudo-inverse of its correlations.
    """
    scale = np.sqrt(np.einsum("bii->bi", matrices))[..., None]
    scale = np.where(scale > 0, scale, 1)
    matrices, solutions = matrices / scale / scale.mT, targets / scale
    for matrix, solution in zip(matrices, solutions, strict=True):
        factor, solved, failed = lapack.dposv(matrix.T, solution)
        if not failed and factor.diagonal().min() ** 2 > _SINGULAR:
            solution[:] = solved
        elif generalized and np.isfinite(matrix).all():
            solution[:] = pseudo_inverse(matrix)[0] @ solution
        else:
            solution[:] = np.nan
    return np.asarray(solutions / scale)


def weighted_sums(counts: Floats, by_entity: Floats) -> Floats:
    """For each draw (B, N), the total of an array (N, ...) over the entities drawn."""
    return np.tensordot(counts, by_entity, 1)
