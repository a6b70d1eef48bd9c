"""Newton's method for a smooth function whose derivatives are known."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.halving import Trial, halve_step

MOST_ITERATIONS = 100
_SETTLED = 1e-8
_FLAT = 1e-11  # Of the greatest curvature.

Expansion = tuple[float, Floats, Floats]
"""A function's value, gradient and Hessian at a point."""


@dataclass(frozen=True)
class Summit:
    """Where a climb ended."""

    point: Floats
    value: float
    hessian: Floats
    iterations: int
    converged: bool


def climb(expand: Callable[[Floats], Expansion], start: Floats) -> Summit:
    """Maximize by steps -H^-1 g, halved until they gain. The parameters must be of order 1.

    Where H is not negative definite its eigenvalues are reflected (Nocedal and Wright 2006, section
    3.4). Convergence needs a strict maximum and a vanishing step, not only a vanishing gain, so a
    function that levels off towards infinity is never reported as maximized.
    """
    point, (value, gradient, hessian) = start, expand(start)
    for iteration in range(1, MOST_ITERATIONS + 1):
        if not np.isfinite(value + hessian.sum()) or not hessian.any():
            break
        curvatures, axes = np.linalg.eigh(-hessian)
        floor = _FLAT * np.abs(curvatures).max()
        step = axes @ (axes.T @ gradient / np.maximum(np.abs(curvatures), floor))
        is_concave, rounding = curvatures.min() > floor, 1e-13 * (1 + abs(value))
        if is_concave and np.abs(step).max() <= _SETTLED * (1 + np.abs(point).max()):
            return Summit(point + step, value, hessian, iteration, converged=True)
        if not is_concave and gradient @ step <= rounding:
            break

        def gains(trial: Trial[Expansion], least: float = value - rounding) -> bool:
            return bool(trial.value[0] >= least)

        found = halve_step(point, step, expand, gains, 50)
        if found is None:
            break
        point, (value, gradient, hessian) = found.point, found.value
    return Summit(point, value, hessian, iteration, converged=False)
