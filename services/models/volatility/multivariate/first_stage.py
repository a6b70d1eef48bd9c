"""A normal GARCH(1,1) for one series alone, from h_1 = 1, at points (alpha, beta, omega)."""

from functools import cached_property

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.optimize import Maximum, Problem, maximize
from services.models.volatility.kernels import recur

PERSISTENCE = (0.05, 0.93), (0.12, 0.8), (0.2, 0.4)


class Single:
    """The errors of one series, whose mean square is 1."""

    def __init__(self, errors: Floats) -> None:
        self.errors, self._squares = errors, errors**2

    def variances(self, point: Floats) -> Floats:
        """h_1..h_(n+1)."""
        h = np.concatenate([[1], point[2] + point[0] * self._squares])
        recur(h[None], point[1:2].copy())
        return h

    def scored(self, point: Floats) -> tuple[float, Floats]:
        """The log likelihood and each observation's gradient (3, n)."""
        h = self.variances(point)[:-1]
        slopes, ratios = np.zeros((3, len(h))), self._squares / h
        slopes[0, 1:], slopes[1, 1:], slopes[2, 1:] = self._squares[:-1], h[:-1], 1
        recur(slopes, point[1:2].copy())
        slopes *= (ratios - 1) / (2 * h)
        return -(np.log(2 * np.pi * h) + ratios).sum() / 2, slopes

    @cached_property
    def maximum(self) -> Maximum:
        """The best of a high, a middling and a low persistence."""

        def evaluate(point: Floats) -> tuple[float, Floats]:
            value, scores = self.scored(point)
            return value, scores.sum(axis=1)

        def information(point: Floats) -> Floats:
            scores = self.scored(point)[1]
            return scores @ scores.T + np.eye(3)

        lower, upper = np.array([(0, np.inf), (0, 1), (1e-10, np.inf)]).T
        problem = Problem(evaluate, lower, upper, information, scored=self.scored)
        return maximize(problem, [np.array([a, b, 1 - a - b]) for a, b in PERSISTENCE])

    def forecast(self, steps: int) -> Floats:
        """The expected h after the sample."""
        point = self.maximum.point
        h = np.concatenate([self.variances(point)[-1:], np.full(steps, point[2])])
        recur(h[None], point[:2].sum(keepdims=True))
        return h[:steps]

    def standardized(self, point: Floats) -> Floats:
        """The errors over their standard deviations."""
        return np.asarray(self.errors / np.sqrt(self.variances(point)[:-1]))
