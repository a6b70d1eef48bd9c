"""Banerjee's (2010) multidimensional Gini index."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from services.models.core.numerics.arrays import Floats, Integers
from services.models.welfare.distribution import Distribution, distribution_of

_TIED = 1e-9


@dataclass(frozen=True)
class Attributes:
    """Amounts `x` (n, m) that are not negative, with the rows' weights.

    A is x with each column over its mean. The attributes' weights v are the leading eigenvector of
    A' diag(w) A, scaled to sum to 1, and the index is the Gini of the score A v.
    """

    x: Floats
    w: Floats

    @cached_property
    def means(self) -> Floats:
        """Each attribute's weighted mean."""
        return np.asarray(self.w @ self.x / self.w.sum())

    @cached_property
    def _spectrum(self) -> tuple[Floats, Floats]:
        if not (self.means > 0).all():
            return np.full(2, np.nan), self.means * np.nan
        moments = (self.x.T * self.w) @ self.x / np.outer(self.means, self.means)
        values, vectors = np.linalg.eigh(moments)
        return values, np.abs(vectors[:, -1])

    @property
    def is_tied(self) -> bool:
        """Whether the top eigenvalue is repeated, which leaves the weights open."""
        values = self._spectrum[0]
        return bool(values[-1] - values[-2] <= _TIED * values[-1])

    @property
    def eigenvalue_share(self) -> float:
        """The top eigenvalue over the trace."""
        return float(self._spectrum[0][-1] / self._spectrum[0].sum())

    @cached_property
    def weights(self) -> Floats:
        """The weight of each attribute."""
        vector = self._spectrum[1]
        return vector * (np.nan if self.is_tied else 1 / vector.sum())

    @cached_property
    def _ranking(self) -> tuple[Floats, Integers]:
        """The scores in rising order, and whose they are. It moves with the weights v."""
        score = self.x @ (self.weights / self.means)
        order = np.argsort(score)
        return score[order], order

    @cached_property
    def of_score(self) -> Distribution:
        """The distribution of the score."""
        score, order = self._ranking
        return Distribution(score, self.w[order])

    @cached_property
    def of_total(self) -> Distribution:
        """The distribution of the attributes' sum."""
        return distribution_of(totals(self.x), self.w)

    def concentrations(self) -> Floats:
        """Each attribute's 2 E(r F) - 1 with the score's F. Times v, they sum to the index."""
        if not np.isfinite(self.weights).all():
            return self.weights
        (score, order), w = self._ranking, self.of_score.w / self.w.sum()
        tie = np.cumsum(np.diff(score, prepend=score[0]) > 0)
        shares = np.bincount(tie, w)
        weighted_ranks = np.empty(len(w))
        weighted_ranks[order] = w * (np.cumsum(shares) - shares / 2)[tie]
        return np.asarray(2 * weighted_ranks @ self.x / self.means - 1)


def totals(x: Floats) -> Floats:
    """Each row's sum. For a few columns this is several times faster than `sum`."""
    return np.asarray(np.einsum("ij->i", x))
