"""Maximizing a log likelihood from several starts, and checking what was found.

SciPy's SLSQP climbs, in coordinates in which the information at the start is the identity. That
makes its first step a scoring step, and the whole search independent of the parameters' units.
Its own verdict is ignored: the best point is judged by its gradient and Hessian.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, optimize

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.numerics.arrays import Floats, Mask
from services.models.core.numerics.derivatives import differences

Objective = Callable[[Floats], tuple[float, Floats]]

SAME_PEAK = 1e-2  # Starts whose values differ by less have found the same maximum.
_TOUCHING = 1e-4  # The distance, in standard errors, within which a point is on a constraint.
_STEP = 1e-3  # For the Hessian, in standard errors.
_UNDEFINED = 1e15


@dataclass(frozen=True)
class Problem:
    """A log likelihood, summed over the observations, and the region in which it is searched."""

    evaluate: Objective
    """The value and its gradient. Where the model is undefined, neither is finite."""
    lower: Floats
    upper: Floats
    information: Callable[[Floats], Floats] | None = None
    """A rough positive stand-in for minus the Hessian, such as the sum of score products. Without
    it, parameters are taken to have standard errors near 0.1."""
    slack: Callable[[Floats], tuple[Floats, Floats]] | None = None
    """Further constraints, as values (m) that may not be negative, and their Jacobian (m, k)."""
    smoothed: Callable[[Floats], Objective] | None = None
    """For a likelihood with kinks, its smooth piece through a point, which gives the Hessian."""
    scored: Callable[[Floats], tuple[float, Floats]] | None = None
    """The value and each observation's gradient (k, n), if they cost little more than `evaluate`.
    Starts then try scoring first, which reaches a peak inside the region in far fewer steps."""
    tolerance: float = 1e-5
    """At a maximum, a Newton step promises to gain less than this."""

    def information_at(self, point: Floats) -> Floats:
        """The information, made positive definite."""
        matrix = self.information(point) if self.information else 100 * np.eye(len(point))
        if not np.isfinite(matrix).all():
            matrix = np.zeros_like(matrix)
        diagonal = np.diag(matrix)
        # A parameter that has no effect just here should still not leap across its range.
        floor = 1 / np.maximum(self.upper - self.lower, 1e-12) ** 2
        return np.asarray(matrix + np.diag(np.where(diagonal > 0, 1e-8 * diagonal, 1) + floor))

    def constraints(self, point: Floats) -> tuple[Floats, Floats]:
        """The slack in the finite bounds and in the further constraints, and its Jacobian."""
        values = np.concatenate([point - self.lower, self.upper - point])
        finite, identity = np.isfinite(values), np.eye(len(point))
        values, jacobian = values[finite], np.concatenate([identity, -identity])[finite]
        if self.slack is None:
            return values, jacobian
        further, rows = self.slack(point.clip(self.lower, self.upper))
        return np.concatenate([values, further]), np.concatenate([jacobian, rows])


@dataclass(frozen=True)
class Maximum:
    """The best point found. Constraints that bind there are taken to hold exactly."""

    point: Floats
    value: float
    directions: Floats
    """(k, m): the moves that the binding constraints allow, each about a standard error long."""
    hessian: Floats
    """(m, m), along those directions."""
    step: Floats
    """Newton's step from here."""
    fault: str | None
    """Why this is not known to be a maximum; None if it is."""
    iterations: int = 0
    n_starts: int = 1
    n_agreeing: int = 1
    """The starts that reached this value. None went higher."""

    @property
    def converged(self) -> bool:
        """Whether the gradient vanishes, the Hessian is negative and no start did better."""
        return self.fault is None

    @property
    def constrained(self) -> bool:
        """Whether some bound or further constraint binds."""
        return len(self.hessian) < len(self.point)

    @property
    def at_bound(self) -> Mask:
        """The parameters that the binding constraints leave no freedom."""
        return np.asarray(~self.directions.any(axis=1))


def maximize(
    problem: Problem,
    starts: Sequence[Floats],
    progress: Callable[[float], None] = lambda fraction: None,
) -> Maximum:
    """Climb from every start, then refine and check the highest point."""
    ends = []
    for number, start in enumerate(starts):
        progress(number / len(starts))
        ends.append(_score(problem, start) or climb(problem, start))
    point, value, iterations = max(ends, key=lambda end: end[1])
    if not np.isfinite(value):
        raise ModelError(
            "The likelihood is not finite at any starting point. Look for extreme values in the "
            "data, or choose a simpler model.",
            code="not_converged",
        )
    for _ in range(4):
        point, _, more = climb(problem, point, 1e-10)
        best, iterations = examine(problem, point), iterations + more
        if best.converged:
            break
    best = _polished(problem, best)
    agreeing = max(sum(end[1] > best.value - SAME_PEAK for end in ends), 1)
    return replace(best, iterations=iterations, n_starts=len(starts), n_agreeing=agreeing)


def climb(problem: Problem, start: Floats, precision: float = 1e-5) -> tuple[Floats, float, int]:
    """The highest feasible point that one search visits, its value, and the iterations taken."""
    start = start.clip(problem.lower, problem.upper)
    information = problem.information_at(start)
    scale = np.diag(information) ** -0.5
    factor = np.linalg.cholesky(information * np.outer(scale, scale))
    axes = scale[:, None] * np.linalg.inv(factor).T
    lengths = np.linalg.norm(problem.constraints(start)[1] @ axes, axis=1)
    lengths[lengths == 0] = 1
    best, highest = start, -np.inf

    def loss(u: Floats) -> tuple[float, Floats]:
        nonlocal best, highest
        point = (start + axes @ u).clip(problem.lower, problem.upper)
        value, gradient = problem.evaluate(point)
        if not np.isfinite(value + gradient.sum()):
            return _UNDEFINED, np.zeros(len(u))
        if value > highest and _is_feasible(problem, point, scale):
            best, highest = point, value
        return -value, -gradient @ axes

    region = {
        "type": "ineq",
        "fun": lambda u: problem.constraints(start + axes @ u)[0] / lengths,
        "jac": lambda u: problem.constraints(start + axes @ u)[1] @ axes / lengths[:, None],
    }
    search = optimize.minimize(
        loss,
        np.zeros(len(start)),
        jac=True,
        method="SLSQP",
        constraints=[region] if len(lengths) else [],
        options={"ftol": precision, "maxiter": 200 + 10 * len(start)},
    )
    return best, highest, int(search.nit)


def examine(problem: Problem, point: Floats) -> Maximum:
    """Check the conditions of Karush, Kuhn and Tucker at a point, and the Hessian's sign."""
    scale = np.diag(problem.information_at(point)) ** -0.5
    for bound in (problem.lower, problem.upper):
        point = np.where(abs(point - bound) < _TOUCHING * scale, bound, point)
    value, gradient = problem.evaluate(point)
    normals = _binding(problem, point, scale)
    free = linalg.null_space(normals, rcond=1e-4) if len(normals) else np.eye(len(point))
    free[(np.linalg.norm(free, axis=1) < 1e-4)] = 0
    directions = scale[:, None] * free
    smooth = problem.smoothed(point) if problem.smoothed else problem.evaluate
    changes = differences(lambda x: smooth(x)[1], point, _STEP * directions.T)
    hessian = changes.reshape(-1, len(point)) @ directions / _STEP
    hessian = (hessian + hessian.T) / 2
    found = Maximum(point, value, directions, hessian, np.zeros(len(point)), None)
    if not np.isfinite(hessian.sum() + value) or (np.linalg.eigvalsh(hessian) > -1e-9).any():
        fault = Message("the likelihood is flat or curves upwards in some direction")
        return replace(found, fault=fault)
    step = directions @ np.linalg.solve(-hessian, gradient @ directions)
    # What the binding constraints cannot hold back must vanish too.
    pull = scale * gradient - free @ (gradient @ directions)
    inwards = optimize.nnls(normals.T, -pull)[1] if len(normals) else 0
    if (gradient @ step + inwards**2) / 2 > problem.tolerance:
        return replace(found, fault=Message("the gradient is not zero"))
    return replace(found, step=step)


def _score(problem: Problem, point: Floats) -> tuple[Floats, float, int] | None:
    """Berndt-Hall-Hall-Hausman steps to near a peak; None if they stall or meet an edge."""
    if problem.scored is None:
        return None
    value, scores = problem.scored(point)
    for iteration in range(25):
        gradient, information = scores.sum(axis=1), scores @ scores.T
        step, failed = linalg.lapack.dposv(information, gradient)[1:]
        if failed or not np.isfinite(step).all():
            return None
        if gradient @ step < SAME_PEAK / 4:
            return point, value, iteration
        slack, jacobian = problem.constraints(point)
        rates = jacobian @ step
        reach = min(1, 0.8 * (-slack[rates < 0] / rates[rates < 0]).min(initial=np.inf))
        for length in reach / 3.0 ** np.arange(3):
            higher, scores = problem.scored(point + length * step)
            if higher > value:
                break
        if not higher > value or reach < 0.01:
            return None
        point, value = point + length * step, higher
    return None


def _polished(problem: Problem, found: Maximum) -> Maximum:
    """One Newton step doubles the correct digits, and is too short to change the Hessian."""
    point = (found.point + found.step).clip(problem.lower, problem.upper)
    value = problem.evaluate(point)[0]
    if value >= found.value and _is_feasible(problem, point, abs(found.step)):
        return replace(found, point=point, value=value)
    return found


def _is_feasible(problem: Problem, point: Floats, scale: Floats) -> bool:
    if problem.slack is None:
        return True
    values, jacobian = problem.slack(point)
    return bool((values >= -1e-6 * abs(jacobian) @ scale).all())


def _binding(problem: Problem, point: Floats, scale: Floats) -> Floats:
    """The unit normals, in standard errors, of the constraints that the point touches."""
    values, jacobian = problem.constraints(point)
    lengths = np.linalg.norm(jacobian * scale, axis=1)
    touching = (values < _TOUCHING * lengths) & (lengths > 0)
    return np.asarray(jacobian[touching] * scale / lengths[touching, None])
