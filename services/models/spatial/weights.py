"""A normalized W, with the eigenvalues and the solves that likelihoods and impacts need."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse
from scipy.sparse.linalg import ArpackError, eigs, splu

from services.models.core.data.neighbours import Neighbours
from services.models.core.numerics.arrays import Floats
from services.models.spatial.bands import Bands, symmetric_eigenvalues

Matrix = Any  # A sparse or a dense array, whichever is faster for its pattern.

MARGIN = 1e-4  # The share of a spatial parameter's range that is kept clear at each end.
_SMALL = 150


@dataclass(frozen=True)
class Spectrum:
    """The eigenvalues w of W, which give ln|I - rho W| = sum ln|1 - rho w| exactly (Ord 1975)."""

    values: NDArray[Any]
    lower: float
    upper: float
    """With `lower`, the reciprocals of the extreme real eigenvalues."""

    def log_determinant(self, rho: float) -> float:
        """ln|I - rho W|."""
        return float(np.log(np.abs(1 - rho * self.values)).sum())

    def trace(self, rho: float) -> float:
        """The trace of W (I - rho W)^-1, which is minus the slope of the log-determinant."""
        return float((self.values / (1 - rho * self.values)).sum().real)

    @cached_property
    def grid(self) -> tuple[Floats, Floats]:
        """Values of rho across its range, closer towards the ends, and their log-determinants."""
        steps = np.sin(np.linspace(-np.pi / 2, np.pi / 2, 101)) * (1 - MARGIN)
        points = steps * np.where(steps < 0, -self.lower, self.upper)
        return points, np.array([self.log_determinant(rho) for rho in points])

    @cached_property
    def without_unit_root(self) -> "Spectrum":
        """The spectrum once period means are removed, if the rows of W sum to 1."""
        values = np.delete(self.values, np.argmin(np.abs(self.values - 1)))
        return Spectrum(values, self.lower, self.upper)


class Weights:
    """W (N, N), normalized by `row`, `spectral` or `none`."""

    def __init__(self, neighbours: Neighbours, normalize: str) -> None:
        self._given = given = neighbours.matrix
        self._divisors = np.ones(len(neighbours))
        if normalize == "row":
            self._divisors = np.where(neighbours.islands, 1, given.sum(axis=1))
        elif normalize == "spectral":
            self._divisors *= _perron_root(given) or 1
        self.sparse = sparse.csr_array(sparse.diags_array(1 / self._divisors) @ given)
        self.neighbours = Neighbours(neighbours.labels, self.sparse)
        # Errors, impacts and fitted values come back to the same few values of rho.
        self._factors = lru_cache(4)(lambda rho: _sparse_factors(self.filter(rho), 0.1))

    def __len__(self) -> int:
        return len(self._divisors)

    @cached_property
    def matrix(self) -> Matrix:
        """W in the form that multiplies and factors fastest."""
        is_dense = len(self) <= _SMALL or 20 * self.sparse.nnz > len(self) ** 2
        return self.sparse.toarray() if is_dense else self.sparse

    @cached_property
    def rows_sum_to_one(self) -> bool:
        """Whether a constant is its own spatial lag."""
        return bool(np.abs(self.sparse.sum(axis=1) - 1).max() < 1e-6)

    @cached_property
    def spectrum(self) -> Spectrum:
        """All eigenvalues. Where no real one bounds a side, the other side's bound is mirrored."""
        if (self._given != self._given.T).nnz:
            values = linalg.eigvals(self.sparse.toarray(), overwrite_a=True)
        else:  # D^-1 C has the eigenvalues of the symmetric D^-1/2 C D^-1/2.
            scale = sparse.diags_array(self._divisors**-0.5)
            values = symmetric_eigenvalues(sparse.csr_array(scale @ self._given @ scale))
        norm = float(self.sparse.sum(axis=1).max())
        real = values.real[np.abs(values.imag) < 1e-7 * norm]
        most = real.max() if real.max() > 1e-6 * norm else norm
        least = real.min() if real.min() < -1e-6 * norm else -most
        return Spectrum(values, float(1 / least), float(1 / most))

    @cached_property
    def squares(self) -> Bands:
        """I, W + W' and W'W. With the weights 1, -rho and rho^2 they sum to A'A."""
        w = self.matrix
        return Bands.of([sparse.eye_array(len(self)), w + w.T, w.T @ w])

    def lag(self, values: Floats) -> Floats:
        """W times an array whose first axis runs over the entities."""
        return multiply(self.matrix, values)

    def filter(self, rho: float) -> Matrix:
        """I - rho W."""
        if sparse.issparse(self.matrix):
            return sparse.eye_array(len(self), format="csr") - rho * self.matrix
        return np.eye(len(self)) - rho * self.matrix

    def solve(self, rho: float, values: Floats, *, transposed: bool = False) -> Floats:
        """(I - rho W)^-1, or its transpose, times a vector (N) or a matrix (N, m)."""
        if sparse.issparse(self.matrix):
            return np.asarray(self._factors(rho).solve(values, "T" if transposed else "N"))
        matrix = self.filter(rho).T if transposed else self.filter(rho)
        return np.linalg.solve(matrix, values).astype(float, copy=False)

    def multiplier_norm(self, rho: float) -> float:
        """The sum of the squares of W A^-1, where A = I - rho W.

        It is the slope of ln|A'A + t W'W| at t = 0. An imaginary t gives that slope exactly from
        one sparse factorisation (Squire and Trapp 1998), where A^-1 would be dense.
        """
        a, w, step = self.filter(rho), self.matrix, 1e-30 * self.spectrum.upper**2
        if not sparse.issparse(w):
            return float(np.sum(self.solve(rho, w) ** 2))
        pivots = _sparse_factors(a.T @ a + 1j * step * (w.T @ w), 0).U.diagonal()
        return float(np.sum(pivots.imag / pivots.real) / step)


def multiply(matrix: Matrix, values: Floats) -> Floats:
    """A matrix (N, N) times an array (N, ...)."""
    return np.asarray(matrix @ values.reshape(len(values), -1)).reshape(values.shape)


def _sparse_factors(matrix: Matrix, pivoting: float) -> Any:
    """Neighbours are mostly mutual, so an ordering for symmetric patterns keeps the fill small."""
    options = {"SymmetricMode": True}
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=pivoting, options=options)


def _perron_root(matrix: Matrix) -> float:
    """The largest absolute eigenvalue, which for weights that are not negative is the rightmost."""
    if matrix.shape[0] > _SMALL and matrix.nnz:
        start = np.linspace(1, 2, matrix.shape[0])
        try:
            return float(eigs(matrix, 1, which="LR", v0=start, return_eigenvectors=False)[0].real)
        except ArpackError:
            pass  # Long one-way chains defeat the iteration, and not the dense method.
    return float(np.abs(linalg.eigvals(matrix.toarray())).max())
