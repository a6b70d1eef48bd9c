"""Banerjee's (2010) multidimensional Gini index."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from services.models.core.arrays import Floats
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
    def score(self) -> Floats:
        """Each row's score."""
        return self.x @ (self.weights / self.means)

    @cached_property
    def of_score(self) -> Distribution:
        """The distribution of the score."""
        return distribution_of(self.score, self.w)

    def concentrations(self) -> Floats:
        """Each attribute's 2 E(r F) - 1 with the score's F. Times v, they sum to the index."""
        place = np.unique(self.score, return_inverse=True)[1]
        shares = np.bincount(place, self.w) / self.w.sum()
        ranks = (np.cumsum(shares) - shares / 2)[place] + 0 * self.score
        return np.asarray(2 * (self.w * ranks) @ self.x / (self.w.sum() * self.means) - 1)
