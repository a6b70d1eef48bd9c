"""Linear equalities R b = r, and the coefficients that satisfy them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.core.numerics.arrays import Floats, Integers, Mask

# A sum that keeps less than this share of the size of its parts has cancelled.
_CANCELLED = 1e-11


@dataclass(frozen=True)
class Equality:
    """The sum of weight times coefficient equals `value`. Coefficients go by their positions."""

    weights: Mapping[int, float]
    value: float = 0
    text: str = ""


@dataclass(frozen=True)
class Subspace:
    """The coefficients b = offset + basis t, for any free parameters t."""

    offset: Floats  # (p,)
    basis: Floats  # (p, f)


@dataclass(frozen=True)
class Restrictions:
    """Equalities among `size` coefficients. They may repeat, but not contradict, one another."""

    size: int
    equalities: Sequence[Equality] = ()

    @cached_property
    def matrix(self) -> Floats:
        """R, with a row for each equality."""
        matrix = np.zeros((len(self.equalities), self.size))
        for row, equality in zip(matrix, self.equalities, strict=True):
            row[list(equality.weights)] = list(equality.weights.values())
        return matrix

    @property
    def values(self) -> Floats:
        """The right side, r."""
        return np.array([equality.value for equality in self.equalities], float)

    @property
    def subspace(self) -> Subspace:
        """All solutions."""
        return self._solved[0]

    def beyond(self, others: Sequence[Equality]) -> "Restrictions":
        """Those of some further equalities that do not already follow."""
        binding = Restrictions(self.size, [*self.equalities, *others])._solved[1]
        kept = compress(others, binding[len(self.equalities) :])
        return Restrictions(self.size, list(kept))

    def free_terms(self, equation: Integers, n_equations: int) -> Integers:
        """K_i: each equation's terms, less the restrictions that involve it alone."""
        counts = np.bincount(equation, minlength=n_equations)
        for i in range(n_equations):
            alone = ~self.matrix[:, equation != i].any(axis=1)
            if alone.any():
                counts[i] -= np.linalg.matrix_rank(self.matrix[np.ix_(alone, equation == i)])
        return counts

    @cached_property
    def _solved(self) -> tuple[Subspace, Mask]:
        """Gauss-Jordan elimination, and which equalities took a parameter away.

        Unlike an orthogonal null space, it leaves a fixed coefficient with an error of exactly 0
        and does not mix coefficients of different units.
        """
        offset, basis = np.zeros(self.size), np.eye(self.size)
        binding = [_eliminate(equality, offset, basis) for equality in self.equalities]
        return Subspace(offset, basis[:, basis.any(axis=0)]), np.array(binding, bool)


def _eliminate(equality: Equality, offset: Floats, basis: Floats) -> bool:
    """Solve for one free parameter, in place. False if the equality holds already."""
    named, weights = list(equality.weights), np.array(list(equality.weights.values()), float)
    slopes = weights @ basis[named]
    slopes[abs(slopes) <= _CANCELLED * (abs(weights) @ abs(basis[named]))] = 0
    gap = equality.value - weights @ offset[named]
    if not slopes.any():
        if abs(gap) > _CANCELLED * (abs(weights) @ abs(offset[named])):
            raise ModelError(
                f"The equality {quoted(equality.text)} is contradictory: it cannot hold together "
                "with the restrictions before it. Remove or correct one of them.",
                code="invalid_restrictions",
            )
        return False
    pivot = abs(slopes).argmax()
    moved = np.flatnonzero(basis[:, pivot])
    offset[moved] += basis[moved, pivot] * gap / slopes[pivot]
    basis[moved] -= np.outer(basis[moved, pivot], slopes / slopes[pivot])
    return True
