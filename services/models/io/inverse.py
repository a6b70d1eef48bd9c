"""Technical coefficients and their two inverses."""

import contextlib
from functools import cached_property

import numpy as np
from scipy.linalg import lapack
from scipy.sparse.linalg import ArpackError, eigs

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio
from services.models.io.table.accounts import IoTable, is_empty

_DENSE_UP_TO = 200


class Technology:
    """A = Z diag(x)^-1, B = diag(x)^-1 Z, L = (I - A)^-1 and G = (I - B)^-1.

    A sector without output has a zero column in A and a zero row in B.
    """

    def __init__(self, flows: Floats, output: Floats) -> None:
        self.flows = flows
        self.output = np.where(is_empty(output), 0, output)
        self.per_unit = ratio(1.0, self.output)
        self.coefficients = flows * self.per_unit
        self.spectral_radius = require_productive(self.coefficients)

    @classmethod
    def of(cls, table: IoTable) -> "Technology":
        """A table's technology."""
        return cls(table.flows, table.output)

    @cached_property
    def allocations(self) -> Floats:
        """B."""
        return self.flows * self.per_unit[:, None]

    @cached_property
    def leontief(self) -> Floats:
        """L."""
        return leontief_inverse(self.coefficients)

    @cached_property
    def ghosh(self) -> Floats:
        """G = diag(x)^-1 L diag(x), which saves a second inverse."""
        ghosh = self.leontief * self.output
        ghosh *= self.per_unit[:, None]
        np.fill_diagonal(ghosh, self.leontief.diagonal())
        return ghosh


def describe(table: IoTable, technology: Technology) -> dict[str, object]:
    """The summary of a run on one table."""
    return {
        "n_sectors": len(table.sectors),
        "total_output": table.output.sum(),
        "spectral_radius": technology.spectral_radius,
        "flows": "domestic" if table.imports is None else "total",
    }


def leontief_inverse(coefficients: Floats) -> Floats:
    """(I - A)^-1, inverted in place in a single copy of A."""
    matrix = np.negative(coefficients, order="F")
    matrix[np.diag_indices_from(matrix)] += 1
    factors, pivots, _ = lapack.dgetrf(matrix, overwrite_a=True)
    work, _ = lapack.dgetri_lwork(len(matrix))
    inverse, singular = lapack.dgetri(factors, pivots, lwork=int(work), overwrite_lu=True)
    if singular:
        raise ModelError("I - A is singular: check the table's outputs.", code="not_productive")
    return np.asarray(inverse)


def require_productive(coefficients: Floats) -> float:
    """The spectral radius of A, which is refused from 1 up."""
    radius = spectral_radius(coefficients)
    if not radius < 1 - 1e-12:
        raise ModelError(
            f"The economy is not productive: the spectral radius of its coefficients is "
            f"{radius:.6g}, and must be below 1. Check the outputs and final demand, and that "
            "the layout's `coefficients` says what the cells are.",
            code="not_productive",
        )
    return radius


def spectral_radius(matrix: Floats) -> float:
    """The largest modulus among the eigenvalues. A large matrix gives up only that one."""
    if len(matrix) > _DENSE_UP_TO and np.isfinite(matrix.sum()):
        with contextlib.suppress(ArpackError):
            start = np.linspace(1, 2, len(matrix))
            root = eigs(matrix, 1, v0=start, ncv=10, tol=1e-12, maxiter=100, rng=0)[0]
            return float(np.abs(root[0]))
    if not np.isfinite(matrix).all():
        return np.inf
    return float(np.abs(np.linalg.eigvals(matrix)).max())
