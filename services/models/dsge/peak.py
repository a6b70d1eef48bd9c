"""The maximum of a likelihood or a posterior that is known only by its values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
from scipy.optimize import nnls

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Arrays
from services.models.core.numerics import optimize
from services.models.core.numerics.arrays import Floats, Mask
from services.models.core.numerics.derivatives import differences, numerical_hessian

LogDensity = Callable[[Floats], float]
Slack = Callable[[Floats], tuple[Floats, Floats]]

_STEP = 3e-3  # For gradients, in standard errors: longer ones bias, and shorter ones are noise.
_ROUNDS = 10
_PASSES, _LONGEST = 2, 50  # Each pass may stretch an axis by this much.
_FLAT = 1e-9  # An eigenvalue of the Hessian, scaled to a unit diagonal, that is lost in its noise.


@dataclass(frozen=True)
class Peak:
    """The highest point found."""

    point: Floats
    covariance: Floats
    """The inverse of minus the Hessian; NaN for a parameter on a bound, or if not definite."""
    spread: Floats
    """A stand-in for it that is always positive definite."""
    at_bound: Mask
    constrained: bool
    definite: bool
    converged: bool

    def to_arrays(self) -> Arrays:
        """The form in which one part of a job hands it to the others."""
        return {name: np.asarray(value) for name, value in vars(self).items()}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        """A peak as `to_arrays` left it."""
        fields: dict[str, Any] = {n: a if a.ndim else a.item() for n, a in arrays.items()}
        return cls(**fields)

    def warn(self, names: Sequence[str], context: Context) -> None:
        """Say what is wrong with it, if anything."""
        if held := [name for name, bound in zip(names, self.at_bound, strict=True) if bound]:
            detail = Message(
                "The estimate is at the limit set for {terms:quoted}, for which there is no "
                "standard error.",
                terms=held,
            )
            context.warn("parameter_at_bound", detail)
        elif self.constrained:
            detail = Message("The estimate is at the limit set for its roots.")
            context.warn("parameter_at_bound", detail)
        if not self.definite:
            detail = Message(
                "The Hessian is not negative definite, so there are no standard errors. Look for "
                "parameters that the data cannot tell apart."
            )
            context.warn("hessian_not_definite", detail)
        if not self.converged:
            detail = Message(
                "The search ended at a point that is not known to be a maximum: the likelihood "
                "there is flat, or still rises in some direction."
            )
            context.warn("not_converged", detail)


def find_peak(
    function: LogDensity,
    bounds: tuple[Floats, Floats],
    starts: Sequence[Floats],
    progress: Callable[[float], None],
    slack: Slack | None = None,
) -> Peak:
    """Climb from each start, then settle on the highest end with steps that suit that point."""

    def problem_at(point: Floats, passes: int) -> optimize.Problem:
        axes = _axes(function, bounds, point, passes)
        inverse = np.linalg.inv(axes)

        def evaluate(at: Floats) -> tuple[float, Floats]:
            if not np.isfinite(value := function(at)):
                return value, at * np.nan
            return value, differences(function, at, _STEP * axes.T) / _STEP @ inverse

        problem = optimize.Problem(evaluate, *bounds, lambda _: inverse.T @ inverse, slack)
        return replace(problem, smoothed=partial(_lagrangian, problem)) if slack else problem

    def climb(point: Floats, value: float, precision: float) -> tuple[float, Floats]:
        # The curvature at one point is a poor guide further on, so the search is begun afresh.
        for _ in range(_ROUNDS):
            before, passes = value, _PASSES * int(np.isfinite(value))
            # A loose search may end just outside a curved constraint, and then counts for nothing.
            accuracy = min(precision / 100, 1e-4 if slack and passes else 1)
            point, value, _ = optimize.climb(problem_at(point, passes), point, accuracy)
            if not value > before + precision:
                break
        return value, point

    ends = []
    for number, start in enumerate(starts):
        progress(number / (len(starts) + 1))
        ends.append(climb(start, -np.inf, 0.5))
    progress(len(starts) / (len(starts) + 1))
    value, best = max(ends, key=lambda end: end[0])
    _, best = climb(best, value, 1e-4)
    problem = problem_at(best, _PASSES)
    return _described(optimize.maximize(problem, [best]), problem)


def _lagrangian(problem: optimize.Problem, point: Floats) -> optimize.Objective:
    """The objective plus the binding constraints at their multipliers, as they may be curved."""
    scale = problem.information_at(point).diagonal() ** -0.5
    values, jacobian = problem.constraints(point)
    binding = values < 1e-4 * np.linalg.norm(jacobian * scale, axis=1)
    pull = np.nan_to_num(problem.evaluate(point)[1]) * scale
    if not binding.any():
        return problem.evaluate
    multipliers = nnls((jacobian[binding] * scale).T, -pull)[0]

    def evaluate(at: Floats) -> tuple[float, Floats]:
        value, gradient = problem.evaluate(at)
        return value, gradient + multipliers @ problem.constraints(at)[1][binding]

    return evaluate


def _axes(
    function: LogDensity, bounds: tuple[Floats, Floats], point: Floats, passes: int
) -> Floats:
    """Columns along which the curvature is about 1, with no cross terms after a few passes.

    A ridge may be thousands of times longer than it is wide, and differences taken along the
    parameters themselves then lose its slope in their errors. A parameter by a bound keeps its own
    axis, so that a step along another stays inside.
    """
    errors = np.array([_rough_error(function, point, i) for i in range(len(point))])
    axes, free = np.diag(errors), np.minimum(point - bounds[0], bounds[1] - point) > 0.1 * errors
    for _ in range(passes if free.sum() > 1 else 0):
        moves = axes[:, free]
        hessian = _hessian_along(moves, function, point)
        if not np.isfinite(hessian).all():
            break
        values, vectors = np.linalg.eigh(hessian)
        axes[:, free] = moves @ vectors / np.sqrt(np.maximum(abs(values), _LONGEST**-2))
        if abs(values).min() > _LONGEST**-2:
            break
    return axes


def _hessian_along(moves: Floats, function: LogDensity, point: Floats) -> Floats:
    k = moves.shape[1]
    return numerical_hessian(lambda u: function(point + moves @ u), np.zeros(k), np.full(k, _STEP))


def _rough_error(function: LogDensity, point: Floats, i: int) -> float:
    """A parameter's standard error were the others known, from a second difference."""
    error = most = max(abs(point[i]), 0.1)
    for _ in range(4):
        move = 0.01 * error * np.eye(len(point))[i]
        values = np.array([function(point + k * move) for k in range(-2, 3)])
        bends = abs(np.diff(values, 2))[[1, 0, 2]]  # Centred if possible, else to one side.
        bend = next(iter(bends[np.isfinite(bends)]), 1.0)
        before, error = error, min(move[i] / np.sqrt(bend), most)
        if error > before / 10:
            break
    return float(error)


def _described(found: optimize.Maximum, problem: optimize.Problem) -> Peak:
    curvature = -np.nan_to_num(found.hessian, posinf=0, neginf=0)
    scale = np.sqrt(np.maximum(curvature.diagonal(), 1e-6))
    values, vectors = np.linalg.eigh(curvature / np.outer(scale, scale))
    definite = bool((values > _FLAT).all())
    axes = found.directions / scale @ vectors
    inverse = axes / (values if definite else np.maximum(abs(values), 0.01)) @ axes.T
    # Against a bound the density falls away by its slope as well as by its curvature.
    slopes = np.nan_to_num(problem.evaluate(found.point)[1])
    sideways = 1 / (problem.information_at(found.point).diagonal() + slopes**2)
    spread = inverse + np.diag(sideways * np.where(found.at_bound, 1, 1e-8))
    known = np.where(definite & ~found.at_bound, 1, np.nan)
    covariance = inverse * np.outer(known, known)
    return Peak(
        found.point,
        covariance,
        spread,
        found.at_bound,
        found.constrained,
        definite,
        found.converged,
    )
