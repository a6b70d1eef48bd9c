"""Least squares, and the inverses of matrices that may be singular."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from services.models.core.numerics.arrays import Floats, Mask

# A column that keeps less than this share of its norm is taken to hold nothing of its own.
COLLINEAR = 1e-9
_BLOCK_ROWS = 20_000
_WELL_CONDITIONED = 1e3


@dataclass(frozen=True)
class LeastSquares:
    """A fit on the k columns that were kept."""

    kept: Mask
    coefficients: Floats  # (k,)
    root: Floats
    """(k, k): the inverse of R in X = QR, so that X root is orthonormal."""
    residuals: Floats  # (n,)
    terms_size: float
    """The sum of |b_j| |x_j|, to which the rounding in the residuals is proportional."""

    @property
    def bread(self) -> Floats:
        """The inverse of X'X. It squares the condition number, so tests should use `root`."""
        return self.root @ self.root.T

    @property
    def ssr(self) -> float:
        """The sum of squared residuals."""
        return float(self.residuals @ self.residuals)


def least_squares(x: Floats, y: Floats, norms: Floats | None = None) -> LeastSquares:
    """Minimise |y - Xb| by QR, passing over each column that earlier ones already span.

    `norms` are the lengths against which that is judged, if X has been through a projection.
    """
    triangle = triangular_factor(x, y)
    kept = independent_columns(triangle[:, :-1], norms)
    if not kept.all():
        triangle = triangular_factor(triangle[:, :-1][:, kept], triangle[:, -1])
    k = int(kept.sum())
    inverse = linalg.solve_triangular(triangle[:k, :k], np.eye(k)) if k else np.empty((0, 0))
    padded = np.zeros(len(kept))
    padded[kept] = inverse @ triangle[:k, -1]
    lengths = column_norms(triangle[:, :k]) if norms is None else norms[kept]
    terms_size = float(lengths @ np.abs(padded[kept]))
    return LeastSquares(kept, padded[kept], inverse, y - x @ padded, terms_size)


def triangular_factor(*columns: Floats) -> Floats:
    """The R of the QR of columns side by side, built in blocks of rows that fit in the cache."""
    blocks = [
        np.linalg.qr(np.column_stack([c[start : start + _BLOCK_ROWS] for c in columns]), mode="r")
        for start in range(0, len(columns[0]), _BLOCK_ROWS)
    ]
    return np.asarray(blocks[0] if len(blocks) == 1 else np.linalg.qr(np.vstack(blocks), mode="r"))


def independent_columns(x: Floats, norms: Floats | None = None) -> Mask:
    """The columns that add something to those before them. Pass R in place of a tall X."""
    lengths = column_norms(x) if norms is None else norms
    kept = np.zeros(x.shape[1], bool)
    basis = np.empty((len(x), min(x.shape)), order="F")
    rank = 0
    for position, column in enumerate(x.T):
        known = basis[:, :rank]
        rest = column - known @ (known.T @ column)
        rest -= known @ (known.T @ rest)  # One pass of Gram-Schmidt leaves rounding behind.
        length = np.linalg.norm(rest)
        if rank < len(x) and length > COLLINEAR * lengths[position]:
            basis[:, rank], kept[position] = rest / length, True
            rank += 1
    return kept


def conditioning_basis(x: Floats) -> Floats | None:
    """R^-1, which makes nearly collinear columns orthonormal; None if they do not need it.

    It is for estimators that form cross-products, and so square the condition number. The columns
    must have full rank.
    """
    if x.shape[1] < 2:
        return None
    triangle = triangular_factor(x)
    if np.linalg.cond(triangle / column_norms(triangle)) < _WELL_CONDITIONED:
        return None
    return np.asarray(linalg.solve_triangular(triangle, np.eye(x.shape[1])))


def column_norms(x: Floats) -> Floats:
    """The Euclidean length of each column."""
    return np.asarray(np.sqrt(np.einsum("ij,ij->j", x, x)))


def pseudo_inverse(matrix: Floats) -> tuple[Floats, int]:
    """The Moore-Penrose inverse of a positive semi-definite matrix, and its rank."""
    root = inverse_root(matrix)
    return root @ root.T, root.shape[1]


def inverse_root(matrix: Floats) -> Floats:
    """H (k, rank) such that HH' is the Moore-Penrose inverse of a positive semi-definite matrix."""
    scale, roots, vectors = _scaled_spectrum(matrix)
    if len(roots) == len(matrix):
        return np.asarray(vectors / roots / scale[:, None])
    q, r = np.linalg.qr(scale[:, None] * vectors * roots)
    return np.asarray(np.linalg.solve(r, q.T).T)


def factor_of(covariance: Floats) -> Floats:
    """F (k, rank) with FF' = V. The row of an estimate whose variance is unknown is NaN.

    All rows are NaN if V is not positive semi-definite, and so has no factor.
    """
    variances = np.diag(covariance)
    known = np.isfinite(variances) & (variances >= 0)
    block = covariance[np.ix_(known, known)]
    if not np.isfinite(block).all():
        return np.full((len(covariance), 1), np.nan)
    scale, roots, vectors = _scaled_spectrum(block)
    factor = np.full((len(covariance), max(len(roots), 1)), np.nan)
    factor[known] = scale[:, None] * vectors * roots if len(roots) else 0
    if not np.allclose(np.sum(factor[known] ** 2, axis=1), variances[known], 1e-6, 1e-20):
        return np.full((len(covariance), 1), np.nan)
    factor[variances == 0] = 0
    return factor


def _scaled_spectrum(matrix: Floats) -> tuple[Floats, Floats, Floats]:
    """The roots of the diagonal, and the spectrum of the matrix scaled by them.

    That is the roots of its positive eigenvalues, with their vectors. The scaling keeps the rank
    from depending on units.
    """
    scale = np.sqrt(np.maximum(np.diag(matrix), 0))
    scale[scale == 0] = 1
    values, vectors = np.linalg.eigh(matrix / np.outer(scale, scale))
    positive = values > 4 * len(values) * np.finfo(float).eps * values.max(initial=0)
    return scale, np.sqrt(values[positive]), vectors[:, positive]
