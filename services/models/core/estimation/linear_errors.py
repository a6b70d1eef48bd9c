"""The standard errors of linear regressions that share their rows, effects and clusters.

With n rows, K coefficients and effects, and G clusters or periods, the covariance is scaled by
n/(n - K) if `robust`, and by G/(G - 1) (n - 1)/(n - K) if clustered or Driscoll and Kraay's.
Effects nested in a cluster do not count in that K (Cameron and Miller 2015).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.errors import ModelError
from services.models.core.contract.context import Context
from services.models.core.data.groups import Groups
from services.models.core.estimation.absorb import Absorber
from services.models.core.estimation.covariance import (
    bartlett_sum,
    cluster_factor,
    count_clusters,
    hac_factor,
    robust_factor,
)
from services.models.core.numerics.arrays import Floats


@dataclass(frozen=True)
class LinearErrors:
    """One choice of covariance. Regressors and residuals come weighted and freed of the effects."""

    kind: str
    """`classical`, `robust`, `cluster` or `driscoll_kraay`."""
    n_obs: int
    context: Context
    effects: Absorber | None = None
    clusters: Sequence[Groups] = ()
    periods: Groups | None = None
    """For Driscoll and Kraay's errors, with `bandwidth`."""
    bandwidth: int = 0

    def df_residual(self, n_terms: int) -> int:
        """N - K, for a regression with so many coefficients."""
        return self.n_obs - n_terms - (self.effects.rank.value if self.effects else 0)

    def small_sample(self, n_terms: int) -> tuple[float, int]:
        """The factor on the covariance, and the degrees of freedom of t and F."""
        n, df = self.n_obs, self.df_residual(n_terms)
        if self.kind == "classical":
            return 1.0, df
        if self.kind == "robust":
            return n / df, df
        if self.periods is None:
            count = count_clusters(self.clusters, self.context)
            df = n - n_terms - self._unnested_rank
        elif (count := len(self.periods)) < 2:
            raise ModelError("Driscoll-Kraay errors need several periods.", code="too_few_rows")
        return count / (count - 1) * (n - 1) / df, count - 1

    def factor(self, root: Floats, x: Floats, residuals: Floats, n_terms: int) -> Floats:
        """F with V = FF', for the bread root root' and the scores x e."""
        if self.kind == "classical":
            return np.asarray(root * np.sqrt(residuals @ residuals / self.df_residual(n_terms)))
        scale, scores = np.sqrt(self.small_sample(n_terms)[0]), x * residuals[:, None]
        if self.kind == "robust":
            factor = robust_factor(root, scores)
        elif self.periods is None:
            factor = cluster_factor(root, scores, self.clusters, self.context)
        else:
            factor = hac_factor(root, self.periods.sums(scores), self.bandwidth)
        return np.asarray(scale * factor)

    def moment_covariance(self, z: Floats, residuals: Sequence[Floats], n_terms: int) -> Floats:
        """The covariance of Z'e for orthonormal Z (n, L) and each e in turn, with its factor.

        With two sets of clusters it may be indefinite.
        """
        if self.kind == "classical":
            products = np.array([[e @ other for other in residuals] for e in residuals])
            return np.kron(products / self.df_residual(n_terms), np.eye(z.shape[1]))
        scores = np.vstack([z.T * e for e in residuals]).T
        if self.kind == "robust":
            meat = scores.T @ scores
        elif self.periods is None:
            sums = [groups.sums(scores) for groups in self.clusters]
            meat = np.sum([part.T @ part for part in sums], axis=0)
            if len(self.clusters) == 2:
                both = self.clusters[0].cross(self.clusters[1]).sums(scores)
                meat -= both.T @ both
        else:
            meat = bartlett_sum(self.periods.sums(scores), self.bandwidth)
        return np.asarray(self.small_sample(n_terms)[0] * meat)

    @cached_property
    def _unnested_rank(self) -> int:
        if not self.effects:
            return 0
        free = [
            groups
            for groups in self.effects.sets
            if not any(groups is outer or groups.is_nested_in(outer) for outer in self.clusters)
        ]
        return self.effects.rank_of(free)
