"""Step-halving: the backtracking line search of Newton's method and of Fisher scoring.

From a point x and a full step d it tries x + t d for t = 1, 1/2, 1/4 and so on, and takes the first
trial that is good enough (Nocedal and Wright 2006, section 3.1).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from services.models.core.numerics.arrays import Floats, Integers, Mask

Value = TypeVar("Value")


@dataclass(frozen=True)
class Trial(Generic[Value]):
    """A point along the step, and what the objective is there."""

    point: Floats
    length: float
    """The share t of the full step."""
    value: Value


def halve_step(
    point: Floats,
    step: Floats,
    evaluate: Callable[[Floats], Value],
    accept: Callable[[Trial[Value]], bool | np.bool_],
    tries: int = 30,
) -> Trial[Value] | None:
    """The longest of `tries` trials that `accept` takes, or None if it takes none.

    Write `accept` as the comparison that a good trial passes, so that NaN fails it.
    """
    for halvings in range(tries):
        length = 0.5**halvings
        moved = point + length * step
        trial = Trial(moved, length, evaluate(moved))
        if accept(trial):
            return trial
    return None


def halve_steps(
    points: Floats,
    steps: Floats,
    evaluate: Callable[[Floats, Integers], Floats],
    floors: Floats,
    tries: int = 30,
) -> tuple[Floats, Floats, Mask]:
    """Many climbs at once: each of the points (B, k) moves until its value is above its floor (B).

    `evaluate(trials, rows)` gives the values of the rows that still wait. Returns the points, their
    values, and which of them moved. One that could not keeps its place, and has the value NaN.
    """
    reached, values = points.copy(), np.full(len(points), np.nan)

    def move_those_waiting(trials: Floats) -> None:
        rows = np.flatnonzero(np.isnan(values))
        found = evaluate(trials[rows], rows)
        higher = np.isfinite(found) & (found > floors[rows])
        reached[rows[higher]] = trials[rows[higher]]
        values[rows[higher]] = found[higher]

    halve_step(points, steps, move_those_waiting, lambda _: not np.isnan(values).any(), tries)
    return reached, values, ~np.isnan(values)
