"""Solving a small positive semi-definite system for each of many draws."""

import numpy as np
from scipy.linalg import lapack

from services.models.core.estimation.linear import pseudo_inverse
from services.models.core.numerics.arrays import Floats, Mask

_SINGULAR = 1e-11  # The least share of its variance that a row must have of its own.


def solve_each(matrices: Floats, targets: Floats, *, generalized: bool = False) -> Floats:
    """A^-1 b for matrices (B, m, m) and targets (B, m, r).

    A singular matrix gives NaN, or if `generalized` the pseudo-inverse of its correlations.
    """
    scale = np.sqrt(np.einsum("bii->bi", matrices))[..., None]
    scale = np.where(scale > 0, scale, 1)
    matrices, targets = matrices / (scale * scale.mT), targets / scale
    regular = _are_regular(matrices)
    if regular.all():
        return np.asarray(np.linalg.solve(matrices, targets) / scale)
    solutions = np.full(targets.shape, np.nan)
    solutions[regular] = np.linalg.solve(matrices[regular], targets[regular])
    if generalized:
        for draw in np.flatnonzero(~regular & np.isfinite(matrices.sum(axis=(1, 2)))):
            solutions[draw] = pseudo_inverse(matrices[draw])[0] @ targets[draw]
    return np.asarray(solutions / scale)


def _are_regular(correlations: Floats) -> Mask:
    """Whether each row keeps some variance of its own, given the rows before it."""
    try:
        own = np.einsum("bii->bi", np.linalg.cholesky(correlations)).min(axis=1) ** 2
    except np.linalg.LinAlgError:  # One singular matrix fails the batch, so ask each in turn.
        factors = map(lapack.dpotrf, correlations)
        own = np.array([0 if failed else root.diagonal().min() ** 2 for root, failed in factors])
    return np.asarray(own > _SINGULAR)


def weighted_sums(counts: Floats, by_entity: Floats) -> Floats:
    """For each draw (B, N), the total of an array (N, ...) over the entities drawn."""
    return np.tensordot(counts, by_entity, 1)
