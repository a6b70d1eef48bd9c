"""The normal or t likelihood of errors whose covariance follows a `Structure`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from services.models.core.arrays import Floats
from services.models.core.derivatives import numerical_gradient, usual_steps
from services.models.core.optimize import Maximum, Problem, maximize
from services.models.volatility.garch.laws import NU_RANGE, NU_START, t_constant
from services.models.volatility.multivariate.structures import DynamicCorrelation, Structure


@dataclass(frozen=True)
class Likelihood:
    """A point holds the structure's parameters, and then nu if the law is t."""

    structure: Structure
    fat_tailed: bool = False

    def own(self, point: Floats) -> Floats:
        """The structure's part of a point."""
        return point[: len(self.structure.bounds)]

    def terms(self, point: Floats) -> Floats:
        """Each observation's log density."""
        inverse, log_det = invert(self.structure.path(self.own(point))[0][..., :-1])
        errors = self.structure.errors
        return (
            self._law(((inverse * errors).sum(axis=1) * errors).sum(axis=0), point)[0] - log_det / 2
        )

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        """The log likelihood and its exact gradient."""
        covariances, pull_back = self.structure.path(self.own(point))
        inverse, log_det = invert(covariances[..., :-1])
        weighted = (inverse * self.structure.errors).sum(axis=1)
        values, weights, by_nu = self._law((weighted * self.structure.errors).sum(axis=0), point)
        gradient = pull_back((weighted[:, None] * (weights * weighted) - inverse) / 2)
        return values.sum() - log_det.sum() / 2, np.append(gradient, by_nu)

    def scores(self, point: Floats) -> Floats:
        """Each observation's gradient (k, n). It is needed too seldom to repay exact formulas."""
        return numerical_gradient(self.terms, point, usual_steps(point, 1e-6))

    def problem(self) -> Problem:
        """The likelihood with its region."""
        lower, upper = np.array(self.structure.bounds + [NU_RANGE] * self.fat_tailed, float).T
        # The errors have unit variance, so no parameter but nu has a larger error than about 1.
        floor = np.diag([1.0] * len(self.structure.bounds) + [0.0] * self.fat_tailed)

        def information(point: Floats) -> Floats:
            scores = self.scores(point)
            return scores @ scores.T + floor

        def below_one(point: Floats) -> tuple[Floats, Floats]:
            return np.array([1 - 1e-6 - point[:2].sum()]), -floor.sum(axis=0, keepdims=True)

        reverting = isinstance(self.structure, DynamicCorrelation)
        return Problem(self.evaluate, lower, upper, information, below_one if reverting else None)

    def maximize(self, starts: Sequence[Floats], progress: Callable[[float], None]) -> Maximum:
        """Search from some points of the structure."""
        points = [np.append(start, [NU_START] * self.fat_tailed) for start in starts]
        return maximize(self.problem(), points, progress)

    def _law(self, distances: Floats, point: Floats) -> tuple[Floats, Floats, list[float]]:
        """From e' H^-1 e: the log density without ln|H|, minus twice its slope, and that by nu."""
        k = len(self.structure.errors)
        if not self.fat_tailed:
            return -(k * np.log(2 * np.pi) + distances) / 2, np.ones_like(distances), []
        nu = point[-1]
        (constant, slope), logs = t_constant(nu, k), np.log1p(distances / (nu - 2))
        weights = (nu + k) / (nu - 2 + distances)
        by_nu = (slope - logs / 2 + weights * distances / (2 * (nu - 2))).sum()
        return constant - (nu + k) / 2 * logs, weights, [by_nu]


def invert(matrices: Floats) -> tuple[Floats, Floats]:
    """The inverses and log determinants of (K, K, n); NaN where one is not positive definite.

    Gauss-Jordan steps on all periods at once take a fraction of the time of n calls to LAPACK.
    """
    work, log_det = matrices.copy(), np.zeros(matrices.shape[-1])
    for j in range(len(work)):
        column = work[:, j].copy()
        log_det += np.log(column[j])
        work[:, j] = 0
        work[j, j] = 1
        row = work[j] / column[j]
        work -= column[:, None] * row
        work[j] = row
    return work, log_det
