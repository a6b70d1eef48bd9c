"""The shifters of the intercepts, in the form in which they are fitted.

The model depends on shifters x only through a + t'x, so it is the same model in terms of
z = (x - mean) R^-1, which are uncorrelated and have unit variance. Fitted on z, the iteration of
the price index and its derivatives keep their precision even with `year, year^2, year^3`.
"""

from dataclasses import dataclass

import numpy as np

from services.models.core.contract.context import Context
from services.models.core.data.design import CONST, report_dropped_terms
from services.models.core.estimation.linear import independent_columns, triangular_factor
from services.models.core.numerics.arrays import Floats, Integers
from services.models.demand.aids.households import Households
from services.models.demand.rows import blocks


@dataclass(frozen=True)
class Shifters:
    """The k shifters that can be estimated, and the map from them to z."""

    names: list[str]
    columns: Integers  # (k,): their places among all that were given
    means: Floats  # (k,)
    rotation: Floats  # (k, k): R^-1

    @classmethod
    def of(cls, rows: Households, group: Integers, n_groups: int, context: Context) -> "Shifters":
        """Those that the groups' intercepts and earlier shifters do not span."""
        intercepts = np.eye(n_groups)
        parts = [
            triangular_factor(intercepts[group[block]], rows.shifters[block])
            for block in blocks(len(rows))
        ]
        triangle = triangular_factor(np.vstack(parts))
        kept = independent_columns(triangle)[n_groups:]
        names = np.array(rows.shifter_names, object)
        report_dropped_terms(dict.fromkeys(names[~kept], "collinear"), context)
        constant, shifters = triangle[:, :n_groups].sum(axis=1), triangle[:, n_groups:][:, kept]
        factor = triangular_factor(constant, shifters)
        factor /= factor[0, 0]
        rotation = np.asarray(np.linalg.inv(factor[1:, 1:]), float)
        return cls(list(names[kept]), np.flatnonzero(kept), factor[0, 1:], rotation)

    def standardize(self, values: Floats) -> Floats:
        """From all the given shifters (N, any) to z (N, k)."""
        z = np.empty((len(values), len(self.names)), order="F")
        for block in blocks(len(values)):
            z[block] = (values[block, self.columns] - self.means) @ self.rotation
        return z

    def to_reported(self, terms: list[str]) -> Floats:
        """The matrix that gives t = R^-1 t_z and a = a_z - mean't. The shifters come last."""
        matrix, first = np.eye(len(terms)), len(terms) - len(self.names)
        matrix[first:, first:] = self.rotation
        matrix[terms.index(CONST), first:] = -self.means @ self.rotation
        return matrix
