"""Derivatives: by a complex step, or by differences that allow for the edge of a domain."""

from collections.abc import Callable
from typing import Any

import numpy as np

from services.models.core.numerics.arrays import Floats

Function = Callable[[Floats], Any]

_COMPLEX_STEP = 1e-30


def complex_step(function: Function, point: Floats) -> Floats:
    """The derivatives (inputs, outputs) of an analytic function that keeps a leading axis.

    f'(b) = Im f(b + ih)/h has no cancellation, so it is exact to rounding.
    """
    moves = np.eye(point.size).reshape(-1, *point.shape)
    moved = function(point + 1j * _COMPLEX_STEP * moves)
    return np.asarray(moved.imag.reshape(point.size, -1) / _COMPLEX_STEP)


def usual_steps(point: Floats, relative: float = 1e-5) -> Floats:
    """Steps for parameters whose natural size is about 1."""
    return relative * np.maximum(abs(point), 0.1)


def differences(function: Function, point: Floats, moves: Floats) -> Floats:
    """The change in a number or an array along each row of `moves`, stacked in front.

    It is half the central difference, or one-sided where the other side is not finite.
    """
    changes = []
    for move in moves:
        up, down = np.asarray(function(point + move)), np.asarray(function(point - move))
        if not np.isfinite(down).all():
            changes.append(up - function(point))
        elif not np.isfinite(up).all():
            changes.append(function(point) - down)
        else:
            changes.append((up - down) / 2)
    return np.array(changes)


def numerical_gradient(function: Function, point: Floats, steps: Floats | None = None) -> Floats:
    """The derivative by each parameter: (k) of a number, or (k, n) of a vector."""
    steps = usual_steps(point) if steps is None else steps
    return (differences(function, point, np.diag(steps)).T / steps).T


def numerical_hessian(function: Function, point: Floats, steps: Floats | None = None) -> Floats:
    """Second derivatives from k^2 + k + 1 values, with an error of the order of the steps squared.

    A cell is not finite if a step leaves the function's domain.
    """
    steps = usual_steps(point, 1e-3) if steps is None else steps
    moves, centre = np.diag(steps), function(point)

    def bend(move: Floats) -> float:
        return float(function(point + move) + function(point - move) - 2 * centre)

    hessian = np.diag([bend(move) for move in moves])
    for i, j in zip(*np.triu_indices(len(point), 1), strict=True):
        both = bend(moves[i] + moves[j])
        hessian[i, j] = hessian[j, i] = (both - hessian[i, i] - hessian[j, j]) / 2
    return hessian / np.outer(steps, steps)
