"""The normal or t likelihood of errors whose covariance follows a `Structure`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.derivatives import numerical_gradient, usual_steps
from services.models.core.numerics.optimize import Maximum, Problem, maximize
from services.models.volatility.garch.laws import NU_RANGE, NU_START, t_constant
from services.models.volatility.multivariate.kernels import inverses_to_slopes, invert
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
        covariances = self.structure.path(self.own(point))[0]
        _, _, distances, determinants = invert(covariances, self.structure.errors)
        return np.asarray(self._law(distances, point)[0] - np.log(determinants) / 2)

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        """The log likelihood and its exact gradient."""
        covariances, pull_back = self.structure.path(self.own(point))
        slopes, weighted, distances, determinants = invert(covariances, self.structure.errors)
        values, weights, by_nu = self._law(distances, point)
        inverses_to_slopes(slopes, weighted, weights)
        return values.sum() - np.log(determinants).sum() / 2, np.append(pull_back(slopes), by_nu)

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
