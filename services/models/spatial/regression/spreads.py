"""How the covariance of whitened errors moves with each parameter: symmetric matrices S (N, N)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.spatial.weights import Weights


@dataclass(frozen=True)
class Feedback:
    """H = W (I - rho W)^-1, by which errors come back through the neighbours."""

    weights: Weights
    rho: float
    through: "Feedback | None" = None
    """A spatial error of another W, whose filter B makes this B H B^-1."""

    def __matmul__(self, values: Floats) -> Floats:
        other = self.through
        values = other.weights.solve(other.rho, values) if other else values
        values = self.weights.lag(self.weights.solve(self.rho, values))
        return np.asarray(other.weights.filter(other.rho) @ values) if other else values

    def dense(self) -> Floats:
        """H itself."""
        return self @ np.eye(len(self.weights))

    @cached_property
    def squared_norm(self) -> float:
        """The trace of H'H."""
        return self.weights.multiplier_norm(self.rho)

    def traces(self, *, centred: bool) -> tuple[float, float]:
        """The traces of S and SS for S = H + H', without forming H.

        If `centred`, S is JSJ with J removing the mean, and the rows of W sum to 1.
        """
        spectrum, norm = self.weights.spectrum, self.squared_norm
        if centred:
            spectrum, w = spectrum.without_unit_root, self.weights
            totals = w.solve(self.rho, w.sparse.sum(axis=0), transposed=True)
            norm -= float(totals @ totals) / len(totals)
        values = spectrum.values / (1 - self.rho * spectrum.values)
        return 2 * values.sum().real, 2 * (np.sum(values**2).real + norm)


@dataclass(frozen=True)
class WhiteSpreads:
    """For errors that the filter alone whitens: H + H' for rho or lambda, and I for a variance."""

    size: int
    feedback: dict[str, Feedback]
    scales: dict[str, float]
    """What multiplies I for each variance."""
    centred: bool = False

    def products(self, names: list[str]) -> Floats:
        """tr(S_a S_b). With at most one spatial parameter no dense matrix is needed."""
        if len(self.feedback) > 1:
            return DenseSpreads(self.matrices).products(names)
        scales = np.array([self.scales.get(name, 0.0) for name in names])
        products: Floats = (self.size - self.centred) * np.outer(scales, scales)
        for name, feedback in self.feedback.items():
            place, (first, second) = names.index(name), feedback.traces(centred=self.centred)
            products[place] = products[:, place] = first * scales
            products[place, place] = second
        return products

    @cached_property
    def matrices(self) -> dict[str, Floats]:
        """Each S."""
        matrices = {name: symmetrized(h.dense()) for name, h in self.feedback.items()}
        matrices |= {name: np.diag(np.full(self.size, s)) for name, s in self.scales.items()}
        for matrix in matrices.values() if self.centred else ():
            matrix -= matrix.mean(axis=0)
            matrix -= matrix.mean(axis=1, keepdims=True)
        return matrices


@dataclass(frozen=True)
class DenseSpreads:
    """Any symmetric matrices, by parameter."""

    matrices: dict[str, Floats]

    def products(self, names: list[str]) -> Floats:
        """tr(S_a S_b), placed by the parameters' names."""
        products = np.zeros((len(names), len(names)))
        for one, left in self.matrices.items():
            for other, right in self.matrices.items():
                products[names.index(one), names.index(other)] = left.ravel("K") @ right.ravel("K")
        return products


def symmetrized(half: Floats) -> Floats:
    """M + M'."""
    return half + half.T
