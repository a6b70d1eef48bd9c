"""Maximum likelihood for models whose rows depend on the parameters through a few linear indexes.

A model gives each row's log-likelihood and its derivatives by the indexes. The chain rule then
gives the scores and the Hessian, which are exact.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from services.models.core.contract.context import Context
from services.models.core.data.groups import Groups
from services.models.core.estimation.covariance import cluster_factor, count_clusters, robust_factor
from services.models.core.estimation.linear import inverse_root
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.newton import Expansion, Summit, climb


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
    """Takes the values (n) of each index."""
    weights: Floats | None = None

    def maximize(self, start: Floats) -> Summit:
        """Climb from a start. The caller must look at `converged`."""
        return climb(self._expand, start)

    def covariance_factor(
        self, summit: Summit, kind: str, clusters: Groups | None, context: Context
    ) -> Floats:
        """The inverse of the observed Hessian, or the sandwich on it times G/(G - 1), as FF'."""
        count = len(self.indexes[0].columns)
        root = inverse_root(-count * summit.hessian)
        if kind == "classical":
            return root
        scores = np.zeros((count, len(summit.point)), order="F")
        for index, first in zip(self.indexes, self._terms(summit.point).first, strict=True):
            scores[:, index.places] += index.columns * self._weigh(first)[:, None]
        if clusters is None:
            factor = robust_factor(root, scores)
        else:
            count = count_clusters([clusters], context)
            factor = cluster_factor(root, scores, [clusters], context)
        return np.asarray(factor * np.sqrt(count / (count - 1)))

    def _terms(self, point: Floats) -> RowTerms:
        return self.rows(*(index.columns @ point[index.places] for index in self.indexes))

    def _weigh(self, values: Floats) -> Floats:
        return values if self.weights is None else values * self.weights

    def _expand(self, point: Floats) -> Expansion:
        terms = self._terms(point)
        gradient, hessian = np.zeros(len(point)), np.zeros((len(point), len(point)))
        for i, one in enumerate(self.indexes):
            gradient[one.places] += self._weigh(terms.first[i]) @ one.columns
            for j, other in enumerate(self.indexes[i:], start=i):
                second = terms.second(i, j)
                if second is None:
                    continue
                block = _weighted_products(one.columns, other.columns, self._weigh(second))
                hessian[one.places, other.places] += block
                if j > i:
                    hessian[other.places, one.places] += block.T
        count = len(terms.values)
        return float(self._weigh(terms.values).mean()), gradient / count, hessian / count


def _weighted_products(left: Floats, right: Floats, weights: Floats) -> Floats:
    """L' diag(w) R, in blocks of rows that fit in the cache."""
    total = np.zeros((left.shape[1], right.shape[1]))
    for start in range(0, len(weights), 8_192):
        rows = slice(start, start + 8_192)
        total += (left[rows].T * weights[rows]) @ right[rows]
    return total
