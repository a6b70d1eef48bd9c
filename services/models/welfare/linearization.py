"""The variance of a statistic from its linearized values (Deville 1999).

With U a cluster's total of the values, it is the sum over strata of n/(n - 1) times the sum of
(U - mean U)^2 over the stratum's n clusters. A stratum with one cluster adds U^2.
"""

from dataclasses import dataclass

import numpy as np

from services.models.core.numerics.arrays import Floats, Integers
from services.models.welfare.design import Design


class Footprint:
    """The clusters that some values fall in. All others have U = 0, so a small group is cheap."""

    def __init__(self, design: Design, clusters: Integers, *, distinct: bool = False) -> None:
        self._places, self.clusters = None, clusters
        if not distinct:
            self._places, self.clusters = _renumbered(clusters, len(design.strata))
        self._design, self._strata, n = design, design.strata[self.clusters], design.sizes
        self._centring = (n > 1) / n
        self._factors = n / np.maximum(n - 1, 1)
        self._absent = n - np.bincount(self._strata, minlength=len(n))

    @classmethod
    def of_rows(cls, design: Design, rows: Integers) -> "Footprint":
        """That of a value for each of some rows."""
        return cls(design, design.clusters[rows], distinct=not design.is_clustered)

    def joined(self, other: "Footprint") -> "Footprint":
        """That of this one's totals, followed by another's."""
        clusters = np.concatenate([self.clusters, other.clusters])
        return Footprint(self._design, clusters, distinct=not self._design.is_clustered)

    def totals(self, values: Floats) -> Floats:
        """U in each of its clusters."""
        if self._places is None:
            return values
        return np.bincount(self._places, values).astype(float, copy=False)

    def variance(self, totals: Floats) -> float:
        """The formula above."""
        means = self._means(totals)
        squares = np.bincount(self._strata, (totals - means[self._strata]) ** 2, len(means))
        return float(self._factors @ (squares + self._absent * means**2))

    def loadings(self, totals: Floats) -> Floats:
        """n/(n - 1) (U - mean U) in every cluster. Times other totals, that is their covariance."""
        strata, everywhere = self._design.strata, np.zeros(len(self._design.strata))
        everywhere[self.clusters] = totals
        return self._factors[strata] * (everywhere - self._means(totals)[strata])

    def _means(self, totals: Floats) -> Floats:
        return np.bincount(self._strata, totals, len(self._centring)) * self._centring


def _renumbered(clusters: Integers, n_clusters: int) -> tuple[Integers, Integers]:
    """Each value's place among the clusters that occur, and those clusters."""
    if n_clusters > 8 * len(clusters):  # Sorting a few is quicker than counting over all.
        present, places = np.unique(clusters, return_inverse=True)
        return places, present
    occurs = np.bincount(clusters) > 0
    return (np.cumsum(occurs) - 1)[clusters], np.flatnonzero(occurs)


@dataclass(frozen=True)
class Common:
    """Something that is estimated on the whole sample and serves every group, such as a line."""

    variance: float
    loadings: Floats

    @classmethod
    def of(cls, design: Design, rows: Integers, linearized: Floats) -> "Common":
        """From its linearized values in some rows."""
        footprint = Footprint.of_rows(design, rows)
        totals = footprint.totals(linearized)
        return cls(footprint.variance(totals), footprint.loadings(totals))


@dataclass(frozen=True)
class Influence:
    """A statistic's own U in a footprint, and its derivative by whatever is common."""

    totals: Floats
    slope: float = 0

    def less(self, other: "Influence", joined: Footprint) -> "Influence":
        """That of the difference between two groups."""
        totals = joined.totals(np.concatenate([self.totals, -other.totals]))
        return Influence(totals, self.slope - other.slope)

    def std_error(self, footprint: Footprint, common: Common | None) -> float:
        """The root of the variance of U + slope C, where C is the totals of the common part."""
        variance = footprint.variance(self.totals)
        if common:
            covariance = float(self.totals @ common.loadings[footprint.clusters])
            variance += self.slope * (2 * covariance + self.slope * common.variance)
        return float(np.sqrt(np.maximum(variance, 0)))
