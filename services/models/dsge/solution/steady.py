"""Solving the static equations from guesses that may be rough."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import linalg, optimize

from services.models.core.estimation.linear import independent_columns
from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.core.numerics.halving import halve_step

System = Callable[[Floats], tuple[Floats, Floats]]  # The residuals at a point, and their Jacobian.

_SINGULAR = 1e-11
_RESTARTS = 12
_LARGE = 200  # Past this many variables the slower searches are tried from fewer starts.


def newton(system: System, guesses: Floats, priority: Integers) -> Floats | None:
    """A root near the guesses, or None.

    Where a unit root leaves the root undetermined, the variables that come first in `priority`
    keep their guesses.
    """
    return _settle(system, guesses, guesses, priority)


def search(system: System, guesses: Floats, priority: Integers) -> Floats | None:
    """A root by any means: Newton's method, then least squares, from one start after another."""
    for start in _starts(guesses):
        for point in _approaches(system, start):
            if (root := _settle(system, point, guesses, priority)) is not None:
                return root
    return None


def free_directions(system: System, root: Floats) -> Floats:
    """A basis of the relative changes that leave the equations satisfied."""
    jacobian = _scaled(*system(root), root)[1]
    return np.asarray(linalg.null_space(np.nan_to_num(jacobian), _SINGULAR))


def _settle(system: System, start: Floats, guesses: Floats, priority: Integers) -> Floats | None:
    root, singular = _iterate(system, start, np.ones(len(start), bool))
    if root is None or not singular:
        return root
    jacobian = _scaled(*system(root), root)[1]
    if not np.isfinite(jacobian).all():  # The last step has left the equations' domain.
        return None
    null = linalg.null_space(jacobian, _SINGULAR)
    held = np.zeros(len(root), bool)
    held[priority] = independent_columns(null[priority].T, np.full(len(root), 1e3))
    pinned = _iterate(system, np.where(held, guesses, root), ~held)[0]
    return root if pinned is None else pinned


def _scaled(residuals: Floats, jacobian: Floats, point: Floats) -> tuple[Floats, Floats, Floats]:
    """The system in relative changes, with rows of unit length, and the rows' weights."""
    relative = jacobian * np.maximum(abs(point), 1)
    lengths = abs(relative).sum(axis=1)
    weights = 1 / np.where(lengths > 0, lengths, 1)
    return residuals * weights, relative * weights[:, None], weights


def _iterate(system: System, point: Floats, free: Mask) -> tuple[Floats | None, bool]:
    """Newton's method with backtracking: the root, and whether the Jacobian is singular there.

    It ends when the step is small as well as the residuals, because marginal utilities also
    vanish on the way to infinity.
    """
    for _ in range(60):
        residuals, jacobian, weights = _scaled(*system(point), point)
        size = np.linalg.norm(residuals)
        if not np.isfinite(size + jacobian.sum()):
            break
        relative, singular = _step(jacobian, residuals, free)
        step = relative * np.maximum(abs(point), 1)
        if (abs(step) <= 1e-8 * abs(point) + 1e-12).all() or (
            size < 1e-15 and abs(relative).max() < 1e-8
        ):
            return (point + step if size < 1e-7 else None), singular
        if (closer := _closer(system, point, step, weights, float(size))) is None:
            break
        point = closer
    return None, False


def _closer(
    system: System, point: Floats, step: Floats, weights: Floats, size: float
) -> Floats | None:
    """A point along the step where the weighted residuals are smaller than `size`."""
    trial = halve_step(
        point,
        step,
        lambda at: np.linalg.norm(system(at)[0] * weights),
        lambda trial: trial.value < size,
        tries=20,
    )
    return trial.point if trial else None


def _step(jacobian: Floats, residuals: Floats, free: Mask) -> tuple[Floats, bool]:
    if free.all():
        factors, _, step, _ = linalg.lapack.dgesv(jacobian, -residuals)
        if abs(factors.diagonal()).min() > _SINGULAR:
            return step, False
    return free * np.linalg.lstsq(jacobian * free, -residuals, _SINGULAR)[0], True


def _starts(guesses: Floats) -> Iterator[Floats]:
    """The guesses; then with their zeros, of which there may be no log, filled in; then shaken."""
    yield guesses
    unset = guesses == 0
    if unset.any():
        yield from (np.where(unset, fill, guesses) for fill in (0.5, 0.1, 1.0))
    rng = np.random.default_rng(0)  # Not the job's: a steady state does not depend on the seed.
    for _ in range(_RESTARTS if len(guesses) <= _LARGE else 0):
        yield np.where(unset, 0.3, guesses) * rng.lognormal(0, 0.5, len(guesses))


def _approaches(system: System, start: Floats) -> Iterator[Floats]:
    """The start, and the ends of least-squares searches from it: in logs, and in levels."""
    if not np.isfinite(sum(part.sum() for part in system(start))):
        return
    yield start
    for logged in (start > 0, np.zeros(len(start), bool)):
        yield _least_squares(system, start, logged)


def _least_squares(system: System, start: Floats, logged: Mask) -> Floats:
    weights = _scaled(*system(start), start)[2]

    def level(u: Floats) -> Floats:
        return np.where(logged, start * np.exp(u), start + u)

    def residuals(u: Floats) -> Floats:
        values, jacobian = system(level(u))
        # No step may end where a slope is infinite.
        return np.asarray(values * weights + 0 * jacobian.sum())

    def slopes(u: Floats) -> Floats:
        return system(level(u))[1] * weights[:, None] * np.where(logged, level(u), 1)

    most = 300 if len(start) <= _LARGE else 30
    try:
        found = optimize.least_squares(residuals, 0 * start, slopes, gtol=1e-14, max_nfev=most)
    except (ValueError, np.linalg.LinAlgError):  # Its own arithmetic has overflowed.
        return start
    return level(found.x)
