"""Symmetric matrices of a map as narrow bands, which LAPACK factors and reduces fastest."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats, Integers


@dataclass(frozen=True)
class Bands:
    """Some symmetric matrices (N, N), with the entities ordered so that neighbours lie close."""

    order: Integers
    cells: Floats
    """(matrices, N, depth + 1): each column from its diagonal down."""

    @classmethod
    def of(cls, matrices: Sequence[Any]) -> "Bands":
        """From sparse or dense matrices with no negative cell."""
        parts = [sparse.csr_array(matrix) for matrix in matrices]
        order = reverse_cuthill_mckee(sum(parts[1:], parts[0]), symmetric_mode=True)
        lower = [sparse.tril(part[order][:, order]).tocoo() for part in parts]
        depth = max((part.row - part.col).max(initial=0) for part in lower)
        cells = np.zeros((len(parts), len(order), depth + 1))
        for band, part in zip(cells, lower, strict=True):
            band[part.col, part.row - part.col] = part.data
        return cls(order, cells)

    def solve(self, weights: Floats, values: Floats) -> tuple[Floats, float]:
        """M^-1 values and ln|M|, for a positive definite weighted sum M of the matrices."""
        total = np.tensordot(weights, self.cells, 1).T
        root, solved, failed = linalg.lapack.dpbsv(total, values[self.order], lower=True)
        if failed:
            detail = "A spatial filter is singular to rounding. Set `normalize` to 'row'."
            raise ModelError(detail, code="not_converged")
        return solved[np.argsort(self.order)], float(2 * np.log(root[0]).sum())


def symmetric_eigenvalues(matrix: sparse.csr_array) -> Floats:
    """All of them: from the band if it is narrow, and else by the dense method."""
    size = matrix.shape[0]
    if 10 * matrix.nnz < size**2:
        band = Bands.of([matrix]).cells[0].T
        if 20 * (len(band) - 1) <= size:
            return np.asarray(linalg.eigvals_banded(band, lower=True))
    return np.asarray(linalg.eigvalsh(matrix.toarray(), overwrite_a=True))
