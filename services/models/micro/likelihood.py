"""Maximum likelihood for models whose rows depend on the parameters through a few linear indexes.

A model gives each row's log-likelihood and its derivatives by the indexes. The chain rule then
gives the scores and the Hessian, which are exact.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from services.models.core.contract.context import Context
from services.models.core.data.groups import Groups
from services.models.core.estimation.covariance import cluster_factor, count_clusters, robust_factor
from services.models.core.estimation.linear import inverse_root
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.newton import Expansion, Summit, climb

_BLOCK_ROWS = 8_192


@dataclass(frozen=True)
class Index:
    """Columns (n, k) times the k parameters from `start` on."""

    columns: Floats
    start: int = 0

    @property
    def places(self) -> slice:
        """Its parameters among all."""
        return slice(self.start, self.start + self.columns.shape[1])


@dataclass(frozen=True)
class RowTerms:
    """Each row's log-likelihood (n), with its derivatives by the indexes."""

    values: Floats
    first: Sequence[Floats]
    second: Callable[[int, int], Floats | None]
    """By the indexes i <= j; None where it is 0."""


def listed(second: Mapping[tuple[int, int], Floats]) -> Callable[[int, int], Floats | None]:
    """`RowTerms.second`, from the derivatives that are not 0."""
    return lambda i, j: second.get((i, j))


@dataclass(frozen=True)
class Likelihood:
    """The mean over the rows of weight times log-likelihood. The weights have mean 1."""

    indexes: Sequence[Index]
    rows: Callable[..., RowTerms]
    """Takes `observed` in some rows, and then the values of each index there."""
    observed: NDArray[Any]
    """What each row's likelihood needs to know of its outcome."""
    weights: Floats | None = None

    def maximize(self, start: Floats) -> Summit:
        """Climb from a start. The caller must look at `converged`."""
        return climb(self._expand, start)

    def covariance_factor(
        self, summit: Summit, kind: str, clusters: Groups | None, context: Context
    ) -> Floats:
        """The inverse of the observed Hessian, or the sandwich on it times G/(G - 1), as FF'."""
        count = len(self.observed)
        root = inverse_root(-count * summit.hessian)
        if kind == "classical":
            return root
        scores = np.zeros((count, len(summit.point)), order="F")
        for rows, weights, terms in self._blocks(summit.point):
            for index, first in zip(self.indexes, terms.first, strict=True):
                scores[rows, index.places] += index.columns[rows] * (weights * first)[:, None]
        if clusters is None:
            factor = robust_factor(root, scores)
        else:
            count = count_clusters([clusters], context)
            factor = cluster_factor(root, scores, [clusters], context)
        return np.asarray(factor * np.sqrt(count / (count - 1)))

    def _blocks(self, point: Floats) -> Iterator[tuple[slice, Floats | float, RowTerms]]:
        """The rows in blocks that fit in the cache, each with its weights and terms."""
        for start in range(0, len(self.observed), _BLOCK_ROWS):
            rows = slice(start, start + _BLOCK_ROWS)
            values = [index.columns[rows] @ point[index.places] for index in self.indexes]
            weights = 1.0 if self.weights is None else self.weights[rows]
            yield rows, weights, self.rows(self.observed[rows], *values)

    def _expand(self, point: Floats) -> Expansion:
        value, gradient, hessian = 0.0, np.zeros(len(point)), np.zeros((len(point), len(point)))
        for rows, weights, terms in self._blocks(point):
            value += float(np.sum(weights * terms.values))
            for i, one in enumerate(self.indexes):
                gradient[one.places] += (weights * terms.first[i]) @ one.columns[rows]
                for j, other in enumerate(self.indexes[i:], start=i):
                    second = terms.second(i, j)
                    if second is None:
                        continue
                    block = (one.columns[rows].T * (weights * second)) @ other.columns[rows]
                    hessian[one.places, other.places] += block
                    if j > i:
                        hessian[other.places, one.places] += block.T
        count = len(self.observed)
        return value / count, gradient / count, hessian / count
