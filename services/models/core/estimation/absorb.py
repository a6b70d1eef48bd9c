"""Projecting out any number of fixed effects, without ever building their dummies.

With D1 the dummies of the largest set, D those of the others and M1 the weighted demeaning by the
largest set, the others' effects solve (D'W M1 D) a = D'W M1 x. That system is far smaller than the
data, and conjugate gradients solve it in far fewer passes than alternating projections need on a
weakly connected design (Abowd, Creecy and Kramarz 2002). They are preconditioned by the levels'
weights, and if that proves slow, by a factor of each set's own block (`effects_graph`).
"""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.errors import ModelError
from services.models.core.data.groups import Groups
from services.models.core.estimation import absorb_kernels as kernels
from services.models.core.estimation.absorb_kernels import LANES, Lanes
from services.models.core.estimation.effects_graph import laplacian_solver
from services.models.core.estimation.effects_rank import Rank, dummy_rank
from services.models.core.numerics.arrays import Floats, Mask

TOLERANCE = 1e-13
PLAIN_ITERATIONS = 40  # About what it costs to build the factors.
_ROUNDING = 1e-14
_STALLED = 5  # Iterations without a gain.
_EXTREME_WEIGHTS = 1e8
_NO_COLUMNS, _NO_EFFECTS = (np.empty(0),) * LANES, np.empty((0, LANES))


@dataclass(frozen=True)
class Projection:
    """Some columns, split into their effects and what those leave."""

    residuals: Floats  # (n, k)
    effects: list[Floats]  # For each set, (levels, k).

    def effects_in(self, combination: Floats) -> list[Floats]:
        """The effects in a combination (k) of the columns. Later sets start from 0."""
        first, *later = (effects @ combination for effects in self.effects)
        return [first + sum(each[0] for each in later), *(each - each[0] for each in later)]


class Absorber:
    """The weighted projection on the dummies of one or more sets of groups."""

    def __init__(self, sets: Sequence[Groups], weights: Floats | None = None) -> None:
        self.sets = list(sets)
        self._largest = int(np.argmax([len(groups) for groups in sets]))
        first = sets[self._largest]
        self._other_sets = self.sets[: self._largest] + self.sets[self._largest + 1 :]
        self._first = first.codes.astype(np.uint32)
        self._starts = np.cumsum([0, *map(len, self._other_sets)])
        self._others = np.empty((len(self._other_sets), len(first.codes)), np.uint32)
        for row, groups in enumerate(self._other_sets):
            np.add(groups.codes, self._starts[row], out=self._others[row], casting="unsafe")
        self._weigh(np.ones(len(first.codes)) if weights is None else _vector(weights))

    def rank_of(self, sets: Sequence[Groups]) -> int:
        """The rank of the dummies of some of the sets."""
        if len(sets) == len(self.sets):
            return self.rank.value
        if self.rank.exact and self.rank.value == 1 + sum(len(own) - 1 for own in self.sets):
            return 1 + sum(len(groups) - 1 for groups in sets)  # They share only the constant.
        return dummy_rank(sets).value

    def reweighted(self, weights: Floats) -> "Absorber":
        """The same sets under other weights."""
        other = copy.copy(self)
        other._weigh(_vector(weights))
        return other

    def without(self, index: int) -> "Absorber":
        """All the sets but one, under the same weights."""
        return Absorber(self.sets[:index] + self.sets[index + 1 :], self._weights)

    def demean(self, values: Floats, tolerance: float = TOLERANCE) -> Floats:
        """A vector (n) or each column of a matrix (n, k), freed of the effects.

        `tolerance` is relative to each column's length. For a warm start, pass what was demeaned
        under other weights: it differs from the data only by effects, and leaves less to remove.
        """
        if values.ndim == 1:
            return self.project([values], tolerance).residuals[:, 0]
        return self.project(list(values.T), tolerance).residuals

    def effects(self, values: Floats) -> list[Floats]:
        """Each set's effects in a vector. Every set but the first is 0 at its first level."""
        return self.project([values]).effects_in(np.ones(1))

    def project(
        self, columns: Sequence[Floats], tolerance: float | Sequence[float] = TOLERANCE
    ) -> Projection:
        """Split several columns at once, which is faster. Each may have its own tolerance."""
        k = len(columns)
        tolerances = np.broadcast_to(tolerance, k)
        columns = [_vector(column) for column in columns]
        residuals = np.empty((len(self._first), k), order="F")
        first, others = np.empty((len(self._totals), k)), np.empty((self._starts[-1], k))
        for start in range(0, k, LANES):
            lanes = np.minimum(np.arange(start, start + LANES), k - 1)  # The last may repeat.
            x, out = tuple(columns[j] for j in lanes), tuple(residuals[:, j] for j in lanes)
            means, effects = self._effects_of(x, tolerances[lanes])
            kernels.write_residuals(x, self._first, means, self._others, effects, out)
            first[:, lanes], others[:, lanes] = means, effects
        by_set = np.split(others, self._starts[1:])[:-1]
        by_set.insert(self._largest, first)
        return Projection(residuals, by_set)

    @cached_property
    def rank(self) -> Rank:
        """The rank of all the dummies together."""
        return dummy_rank(self.sets)

    def _weigh(self, weights: Floats) -> None:
        self._weights, n_levels = weights, len(self.sets[self._largest])
        self._totals = kernels.level_weights(self._first[None], weights, n_levels)[:, None]
        self._other_totals = kernels.level_weights(self._others, weights, self._starts[-1])[:, None]
        self._solvers: list[Callable[[Floats], Floats]] = []

    def _means(self, x: Lanes, means: Floats, effects: Floats) -> Floats:
        """The means, by the largest set, of what some means and effects leave of x."""
        sums = np.zeros((len(self._totals), LANES))
        kernels.sum_by_first(x, self._first, means, self._others, effects, self._weights, sums)
        return np.divide(sums, self._totals, out=sums)

    def _sums(self, x: Lanes, means: Floats, effects: Floats) -> tuple[Floats, Floats]:
        """D'W r and the length of r, for what some means and effects leave of x."""
        sums = np.zeros((self._starts[-1], LANES))
        squares = kernels.sum_by_others(
            x, self._first, means, self._others, effects, self._weights, sums
        )
        return sums, np.sqrt(squares)

    def _product(self, effects: Floats) -> Floats:
        """D'W M1 D a."""
        means = self._means(_NO_COLUMNS, _NO_EFFECTS, effects)
        return -self._sums(_NO_COLUMNS, means, effects)[0]

    def _effects_of(self, x: Lanes, tolerances: Floats) -> tuple[Floats, Floats]:
        """The effects of the largest set, and those of the others."""
        means = self._means(x, _NO_EFFECTS, _NO_EFFECTS)
        if not self._other_sets:
            return means, _NO_EFFECTS
        target, within = self._sums(x, means, _NO_EFFECTS)
        removed = np.sqrt(self._totals[:, 0] @ means**2)  # These left their rounding behind.
        goal = tolerances * within + _ROUNDING * removed
        effects = None if self._solvers else self._solve(target, goal, within, PLAIN_ITERATIONS)
        if effects is None:
            first = self.sets[self._largest].codes
            self._solvers = self._solvers or [
                laplacian_solver(first, groups.codes, self._weights) for groups in self._other_sets
            ]
            effects = self._solve(target, goal, within, 10 * len(target) + 1_000)
        if effects is None:
            raise self._failure()
        return (means + self._means(x, means, effects) if effects.any() else means), effects

    def _precondition(self, residual: Floats) -> Floats:
        if not self._solvers:
            return residual / self._other_totals
        blocks = np.split(residual, self._starts[1:-1])
        return np.vstack([solve(block) for solve, block in zip(self._solvers, blocks, strict=True)])

    def _solve(self, target: Floats, goal: Floats, within: Floats, most: int) -> Floats | None:
        """Conjugate gradients for each column, or None if `most` iterations are too few.

        The system is singular, and a sum over m rows is good only to m eps. What that leaves in the
        residual can never be removed, and iterating on it undoes the solution. So the best iterate
        is kept, and a column whose residual has stalled below that level is done.
        """
        totals = self._other_totals
        solution, best, direction = np.zeros((3, *target.shape))
        residual, previous = target.copy(), np.ones(LANES)
        least, idle = np.full(LANES, np.inf), np.zeros(LANES, int)
        active = np.ones(LANES, bool)
        for _ in range(most):
            length = np.sqrt(_dots(residual, residual / totals))
            gained = length < least
            np.copyto(best, solution, where=gained)
            least, idle = np.where(gained, length, least), np.where(gained, 0, idle + 1)
            active &= least > goal
            if (stalled := active & (idle >= _STALLED)).any():
                size = within + np.sqrt(_dots(best, best * totals))
                active &= ~stalled | (least > goal + self._summing_error * size)
            if not active.any():
                return np.asarray(best)
            step = self._precondition(residual)
            current = _dots(residual, step)
            direction *= _ratios(current, previous, active)
            direction += step
            image = self._product(direction)
            distance = _ratios(current, _dots(direction, image), active)
            solution += distance * direction
            residual -= distance * image
            previous = current
        return None

    @cached_property
    def _summing_error(self) -> float:
        rows = max(int(groups.counts.max()) for groups in self.sets)
        return _ROUNDING + rows * float(np.finfo(float).eps)

    def _failure(self) -> ModelError:
        lightest, heaviest = self._weights.min(), self._weights.max()
        advice = "Too few rows connect their levels: absorb fewer sets, or coarser ones."
        if heaviest > _EXTREME_WEIGHTS * lightest:
            advice = (
                f"The rows' weights run from {lightest:.3g} to {heaviest:.3g}. Absorb fewer sets, "
                "or trim the weights."
            )
        detail = f"The effects could not be absorbed to full precision. {advice}"
        return ModelError(detail, code="not_converged")


def _vector(values: Floats) -> Floats:
    """As a kernel takes it, with no copy if it is so already."""
    return np.require(values, float, ["C", "W"])


def _dots(left: Floats, right: Floats) -> Floats:
    """The inner product of each pair of columns."""
    return np.diagonal(left.T @ right)


def _ratios(above: Floats, below: Floats, active: Mask) -> Floats:
    """0 for a column that is done, or in which rounding has left no direction to move in."""
    return np.divide(above, below, out=np.zeros(LANES), where=active & (below > 0))
