"""The exact minimum of the check loss sum e (t - 1{e < 0}) of Koenker and Bassett (1978).

Its dual is the linear programme max y'a with X'a = 0 and t - 1 <= a <= t, where a is t above the
fitted plane and t - 1 below it. As in Portnoy and Koenker (1997), rows far from a first estimate
have their a fixed, the programme is solved on the rest, and the signs are then checked.
"""

import numpy as np
from scipy.optimize import linprog

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats, Mask
from services.models.core.numerics.halving import halve_step

_TOLERANCE = 1e-10
_OPTIONS = {
    "presolve": False,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": _TOLERANCE,
}


def check_loss(residuals: Floats, quantile: float) -> float:
    """The sum of the tilted absolute residuals."""
    return float(quantile * residuals.sum() - np.minimum(residuals, 0).sum())


def fit_quantile(x: Floats, y: Floats, quantile: float) -> Floats:
    """The coefficients, for columns with X'X = nI of which the first is all ones."""
    n, k = x.shape
    start = _approximate(x, y, quantile)
    residuals = y - x @ start
    if not residuals.any():
        return start
    scale = np.median(np.abs(residuals[residuals != 0]))
    scale = max(scale, 1e-6 * np.abs(residuals).mean())
    residuals = residuals / scale
    # A row of high leverage moves furthest when the coefficients do.
    distances = np.abs(residuals) / np.sqrt(np.einsum("ij,ij->i", x, x))
    size, near = int(np.sqrt(n * k)) + 10 * k, np.zeros(n, bool)
    while True:
        near[np.argpartition(distances, min(size, n) - 1)[:size]] = True
        step = _solve(x, residuals, near, quantile)
        if step is None and near.all():
            raise ModelError(
                f"The fit at the quantile {quantile} did not converge. Look for extreme values of "
                "y or the regressors.",
                code="not_converged",
            )
        if step is not None:
            crossed = ~near & (
                np.where(residuals > 0, 1, -1) * (residuals - x @ step) < -_TOLERANCE
            )
            if not crossed.any():
                return np.asarray(start + scale * step)
            if crossed.sum() < size:
                near |= crossed
        size *= 2


def _solve(x: Floats, residuals: Floats, near: Mask, quantile: float) -> Floats | None:
    """The change in the coefficients, or None if the rows that are near cannot balance the rest."""
    fixed = np.where(near, 0, quantile - (residuals <= 0))
    solution = linprog(
        -residuals[near],
        A_eq=x[near].T,
        b_eq=-fixed @ x,
        bounds=(quantile - 1, quantile),
        method="highs-ds",
        options=_OPTIONS,
    )
    return -np.asarray(solution.eqlin.marginals) if solution.success else None


def _approximate(x: Floats, y: Floats, quantile: float) -> Floats:
    """A few Newton steps on the loss, smoothed over the rows nearest the plane. Only a start."""
    n, k = x.shape
    point = x.T @ y / n
    point[0] += np.quantile(y - x @ point, quantile)
    residuals, count = y - x @ point, min(int(2 * np.sqrt(n * k)) + 20 * k, n - 1)
    for _ in range(20):
        sizes, loss = np.abs(residuals), check_loss(residuals, quantile)
        width = np.partition(sizes, count)[count]
        if not width > 0:
            break
        inside = x[sizes <= width]
        gradient = (quantile - 0.5 + np.clip(residuals / width, -1, 1) / 2) @ x
        step = 2 * width * np.linalg.solve(inside.T @ inside + np.eye(k), gradient)
        found = _descend(x, y, quantile, point, step, loss)
        if found is None:
            break
        point, residuals = found
        if np.linalg.norm(step) < width / 20:
            break
    return np.asarray(point)


def _descend(
    x: Floats, y: Floats, quantile: float, point: Floats, step: Floats, loss: float
) -> tuple[Floats, Floats] | None:
    found = halve_step(
        point, step, lambda b: y - x @ b, lambda trial: check_loss(trial.value, quantile) < loss, 8
    )
    return (found.point, found.value) if found else None
