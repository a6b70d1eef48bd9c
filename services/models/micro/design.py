"""The regressors of a micro model, and the orthonormal basis in which it is fitted."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.errors import ModelError
from schemas.terms import Node, Number
from services.models.core.data.design import CONST, Sample
from services.models.core.data.magnitudes import require_usual_size
from services.models.core.estimation.collinearity import dependent_columns
from services.models.core.estimation.linear import triangular_factor
from services.models.core.numerics.arrays import Floats


@dataclass(frozen=True)
class Design:
    """Independent regressors, `const` first."""

    terms: dict[str, Node]
    x: Floats  # (n, k)
    basis: Floats
    """(k, k), upper triangular. The coefficients of x are this times those of `white`."""
    dropped: dict[str, str]

    @classmethod
    def of(cls, sample: Sample, typed: Sequence[str], weights: Floats | None = None) -> "Design":
        """The terms in the rows used, less those that are collinear. `weights` have mean 1."""
        terms = sample.expand(typed)
        sample.refuse_other_constant(terms)
        terms = {CONST: Number(1.0)} | terms
        if len(sample) <= len(terms):
            raise ModelError(
                f"{len(sample):,} rows are too few for {len(terms):,} coefficients. Use fewer "
                "terms or more data.",
                code="too_few_rows",
            )
        x = sample.matrix(terms.values())
        for name, column in zip(terms, x.T, strict=True):
            require_usual_size(column, name)
        triangle = triangular_factor(x if weights is None else x * np.sqrt(weights)[:, None])
        dropped = dependent_columns(list(terms), triangle, triangle)
        if dropped:
            kept = [name not in dropped for name in terms]
            x, triangle = x[:, kept], triangular_factor(triangle[:, kept])
            terms = {name: tree for name, tree in terms.items() if name not in dropped}
        basis = np.linalg.inv(triangle * np.sign(np.diag(triangle))[:, None]) * np.sqrt(len(x))
        return cls(terms, x, basis, dict.fromkeys(dropped, "collinear"))

    @property
    def names(self) -> list[str]:
        """The names of the columns."""
        return list(self.terms)

    @cached_property
    def white(self) -> Floats:
        """Uncorrelated columns with a mean square of 1, of which the first is all ones."""
        return (self.basis.T @ self.x.T).T

    def standardized(self) -> Floats:
        """The regressors with mean 0 and variance 1, and the constant as it is."""
        slopes = self.x[:, 1:]
        return np.column_stack([self.x[:, 0], (slopes - slopes.mean(axis=0)) / slopes.std(axis=0)])


def without_constant(typed: Sequence[str]) -> list[str]:
    """The terms that a prediction evaluates, since it supplies `const` itself."""
    return [term for term in typed if term != CONST]
