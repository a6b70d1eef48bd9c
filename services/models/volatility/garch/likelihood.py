"""The joint likelihood of an ARMA mean, a variance recursion and a law, with exact scores."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.optimize import Objective, Problem
from services.models.volatility.garch.exponential import Egarch
from services.models.volatility.garch.fractional import Figarch
from services.models.volatility.garch.laws import Normal
from services.models.volatility.garch.recursion import History, Inputs, Recursion
from services.models.volatility.kernels import recur

_LEAST_INTERCEPT = 1e-10  # As a share of the variance.


@dataclass(frozen=True)
class Likelihood:
    """A point holds the mean's regressors and MA terms, w_t, the recursion, and the law's shape."""

    y: Floats
    regressors: Floats  # (k, n)
    ma: int
    design: Floats
    """(w, n): the regressors of w_t, the first of them 1."""
    recursion: Recursion
    law: Normal
    initial: float | None
    """The variance before the sample; None for the mean of e^2 at the point."""

    @cached_property
    def parts(self) -> tuple[slice, ...]:
        """Where the four groups of parameters lie."""
        sizes = len(self.regressors) + self.ma, len(self.design), len(self.recursion.names)
        ends = np.cumsum([0, *sizes, len(self.law.names)])
        return tuple(map(slice, ends[:-1], ends[1:]))

    def errors(self, mean: Floats) -> Floats:
        """The stack of e, by the mean's parameters. Errors before the sample are 0."""
        (k, n), q = self.regressors.shape, self.ma
        stack = np.zeros((1 + k + q, q + n))
        stack[0, q:], stack[1 : 1 + k, q:] = (
            self.y - _combined(mean[:k], self.regressors),
            -self.regressors,
        )
        if not q:
            return stack
        recur(stack[:1], -mean[k:])
        for lag in range(1, q + 1):
            stack[k + lag, q:] = -stack[0, q - lag : q - lag + n]
        recur(stack[1:], -mean[k:])
        return stack[:, q:].copy()

    def history(self, point: Floats) -> History:
        """The errors and variances at a point."""
        inputs = self._inputs(point, None)
        h = self.recursion.path(point[self.parts[2]], inputs)[0]
        return History(inputs.errors[0], h, inputs.initial[0], self.law, point[self.parts[3]])

    def evaluate(self, point: Floats, signs: Floats | None = None) -> tuple[float, Floats]:
        """The log likelihood and its gradient."""
        inputs = self._inputs(point, signs)
        h, pull_back = self.recursion.variances(point[self.parts[2]], inputs)
        value, by_e, by_h, by_shape = self._density(point, inputs.errors[0], h)
        de, gradient = inputs.errors[1:], np.concatenate([pull_back(by_h), by_shape.sum(axis=1)])
        gradient[: len(de)] += de @ by_e
        return value, gradient

    def scored(self, point: Floats) -> tuple[float, Floats]:
        """The log likelihood and each observation's gradient (k, n)."""
        inputs = self._inputs(point, None)
        stack = self.recursion.path(point[self.parts[2]], inputs)
        value, by_e, by_h, by_shape = self._density(point, inputs.errors[0], stack[0])
        de, dh = inputs.errors[1:], stack[1:]
        scores = np.empty((len(point), len(by_h)))
        np.multiply(dh, by_h, out=scores[: len(dh)])
        scores[len(dh) :] = by_shape
        scores[: len(de)] += de * by_e
        return value, scores

    def problem(self, variance: float) -> Problem:
        """The likelihood with its region, for errors of about this variance."""
        mean, intercept, own, _ = self.parts
        free = [(-np.inf, np.inf)] * intercept.stop
        lower, upper = np.array([*free, *self.recursion.bounds, *self.law.bounds]).T
        floor, rows = _LEAST_INTERCEPT * variance, np.empty((0, len(self.design)))
        if self.recursion.positive_intercept and len(self.design) == 1:
            lower[mean.stop] = floor
        elif self.recursion.positive_intercept:
            rows = np.unique(self.design.T, axis=0)

        def slack(point: Floats) -> tuple[Floats, Floats]:
            values, jacobian = self.recursion.slack(point[own])
            full = np.zeros((len(rows) + len(values), len(point)))
            full[: len(rows), intercept], full[len(rows) :, own] = rows, jacobian
            return np.concatenate([rows @ point[intercept] - floor, values]), full

        def information(point: Floats) -> Floats:
            scores = self.scored(point)[1]
            return scores @ scores.T

        further = len(slack(np.full(len(lower), 0.5))[0])
        problem = Problem(self.evaluate, lower, upper, information, slack if further else None)
        if isinstance(self.recursion, Figarch):  # Scoring cannot follow its curved edges.
            return problem
        if not isinstance(self.recursion, Egarch):
            return replace(problem, scored=self.scored)
        # |z| has a kink wherever an error is 0, and the maximum often lies on one.
        return replace(problem, smoothed=self._with_signs_of, tolerance=0.01)

    def _with_signs_of(self, point: Floats) -> Objective:
        return partial(self.evaluate, signs=np.sign(self.errors(point[self.parts[0]])[0]))

    def _inputs(self, point: Floats, signs: Floats | None) -> Inputs:
        errors = self.errors(point[self.parts[0]])
        if self.initial is None:
            initial = errors @ errors[0] / len(self.y)
            initial[1:] *= 2
        else:
            initial = self.initial * np.eye(len(errors))[0]
        return Inputs(
            errors, initial, _combined(point[self.parts[1]], self.design), self.design, signs
        )

    def _density(self, point: Floats, e: Floats, h: Floats) -> tuple[float, Floats, Floats, Floats]:
        """The log likelihood, and its slopes by each e, by each h and by the law's shape."""
        precision = 1 / h
        shrink = np.sqrt(precision)
        z = e * shrink
        values, by_z, by_shape = self.law.log_density(z, point[self.parts[3]])
        value = values.sum() + np.log(shrink).sum()
        by_h = (1 + z * by_z) * precision * -0.5
        return value, by_z * shrink, by_h, by_shape


def _combined(weights: Floats, rows: Floats) -> Floats:
    """A weighted sum of rows. BLAS is slow for the usual single row."""
    return weights[0] * rows[0] if len(rows) == 1 else weights @ rows
