"""Columns freed of the entity effects and of a null model's regressors.

Here a variable is a row, (c, n), and the n observations are sorted by entity.
"""

from functools import cached_property

import numpy as np

from services.models.core.data.groups import Groups
from services.models.core.estimation.linear import (
    column_norms,
    independent_columns,
    triangular_factor,
)
from services.models.core.numerics.arrays import Floats


class Within:
    """Sums and means by entity."""

    def __init__(self, entities: Groups) -> None:
        self.entities, self.counts = entities, entities.counts
        self._starts = np.cumsum(self.counts) - self.counts

    def sums(self, values: Floats) -> Floats:
        """The totals (..., N) of values (..., n)."""
        return np.add.reduceat(values, self._starts, axis=-1)

    def demean(self, values: Floats) -> Floats:
        """Values less their entity means."""
        return values - np.repeat(self.sums(values) / self.counts, self.counts, axis=-1)


class NullModel:
    """The within regression of y on some regressors, to which others may be added."""

    def __init__(self, within: Within, y: Floats, basis: Floats) -> None:
        """`basis` (p, n) is orthonormal and demeaned."""
        self.within, self.y, self.basis = within, y, basis

    @classmethod
    def of(cls, within: Within, y: Floats, regressors: Floats) -> "NullModel":
        """The regression of y on the effects and on regressors (c, n)."""
        return cls(within, y, np.empty((0, len(y)))).extended(regressors)

    @cached_property
    def residuals(self) -> Floats:
        """What the model leaves of y."""
        return self.free(self.y)

    @cached_property
    def ssr(self) -> float:
        """The sum of squared residuals."""
        return float(self.residuals @ self.residuals)

    @property
    def df_residual(self) -> int:
        """The rows, less the entities and the rank of the regressors."""
        return len(self.y) - len(self.within.counts) - len(self.basis)

    def free(self, values: Floats) -> Floats:
        """Values (..., n) freed of the effects and the regressors."""
        demeaned = self.within.demean(values)
        return demeaned - demeaned @ self.basis.T @ self.basis

    def extended(self, regressors: Floats) -> "NullModel":
        """The model with further regressors, passing over those that add nothing."""
        if not len(regressors):
            return self
        added, norms = regressors, column_norms(regressors.T)
        for _ in range(2):  # The second pass removes the rounding that the first magnified.
            added = self.free(added)
            triangle = triangular_factor(added.T)
            kept = independent_columns(triangle, norms)
            if not kept.any():
                return self
            added = np.linalg.inv(triangular_factor(triangle[:, kept])).T @ added[kept]
            norms = np.ones(len(added))
        return NullModel(self.within, self.y, np.vstack([self.basis, added]))
