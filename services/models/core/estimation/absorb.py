"""Projecting out any number of fixed effects, without ever building their dummies.

With D1 the dummies of the largest set, D those of the others and M1 the weighted demeaning by the
largest set, the others' effects solve (D'W M1 D) a = D'W M1 x. That system is far smaller than the
data, and conjugate gradients solve it in far fewer passes than alternating projections need on a
weakly connected design (Abowd, Creecy and Kramarz 2002).
"""

import copy
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, cg

from schemas.errors import ModelError
from services.models.core.data.groups import Groups
from services.models.core.estimation.effects_rank import Rank, dummy_rank
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.compiled import kernel

TOLERANCE = 1e-13
_ROUNDING = 1e-14

Codes = NDArray[np.uint32]  # Unsigned, so that compiled loops need not allow for negative indices.


class Absorber:
    """The weighted projection on the dummies of one or more sets of groups."""

    def __init__(self, sets: Sequence[Groups], weights: Floats | None = None) -> None:
        self.sets = list(sets)
        self._largest = int(np.argmax([len(groups) for groups in sets]))
        first, others = (
            sets[self._largest],
            self.sets[: self._largest] + self.sets[self._largest + 1 :],
        )
        self._first = first.codes.astype(np.uint32)
        self._starts = np.cumsum([0, *map(len, others)])
        self._others = np.empty((len(others), len(first.codes)), np.uint32)
        for row, (groups, start) in enumerate(zip(others, self._starts, strict=False)):
            self._others[row] = groups.codes + start
        self._weigh(np.ones(len(first.codes)) if weights is None else np.array(weights))

    def reweighted(self, weights: Floats) -> "Absorber":
        """The same sets under other weights."""
        other = copy.copy(self)
        other._weigh(np.array(weights))
        return other

    def demean(self, values: Floats, tolerance: float = TOLERANCE) -> Floats:
        """A vector (n) or each column of a matrix (n, k), freed of the effects.

        `tolerance` is relative to each column's length. For a warm start, pass what was demeaned
        under other weights: it differs from the data only by effects, and leaves less to remove.
        """
        if values.ndim == 1:
            return self._project(values, tolerance)[0]
        demeaned = np.empty(values.shape, order="F")
        for position, column in enumerate(values.T):
            demeaned[:, position] = self._project(column, tolerance)[0]
        return demeaned

    def effects(self, values: Floats) -> list[Floats]:
        """Each set's effects in a vector. Every set but the first is 0 at its first level."""
        _, first, others = self._project(values, TOLERANCE)
        effects = np.split(others, self._starts[1:])[:-1]
        effects.insert(self._largest, first)
        level = sum(later[0] for later in effects[1:])
        return [effects[0] + level, *(later - later[0] for later in effects[1:])]

    @cached_property
    def rank(self) -> Rank:
        """The rank of all the dummies together."""
        return dummy_rank(self.sets)

    def _weigh(self, weights: Floats) -> None:
        self._weights = weights
        ones, n_levels = np.ones(len(weights)), len(self.sets[self._largest])
        self._totals = _level_sums(ones, self._first[None], weights, n_levels)
        self._scale = _level_sums(ones, self._others, weights, self._starts[-1]) ** -0.5

    def _project(self, values: Floats, tolerance: float) -> tuple[Floats, Floats, Floats]:
        """The residuals, the effects of the largest set, and those of the others."""
        rest = np.array(values, float)
        first = _remove_means(rest, self._first, self._weights, self._totals)
        if not len(self._scale):
            return rest, first, np.empty(0)
        others = self._solve(rest, float(np.sqrt(self._totals @ first**2)), tolerance)
        if not others.any():
            return rest, first, others
        _add_effects(rest, self._others, -others)
        return rest, first + _remove_means(rest, self._first, self._weights, self._totals), others

    def _solve(self, within: Floats, removed: float, tolerance: float) -> Floats:
        """The other sets' effects. Means of the length `removed` left their rounding behind."""
        size, work = len(self._scale), np.empty(len(within))

        def product(scaled: Floats) -> Floats:
            work[:] = 0
            _add_effects(work, self._others, scaled * self._scale)
            _remove_means(work, self._first, self._weights, self._totals)
            return self._scale * _level_sums(work, self._others, self._weights, size)

        target = self._scale * _level_sums(within, self._others, self._weights, size)
        floor = tolerance * np.sqrt(self._weights * within @ within) + _ROUNDING * removed
        system = LinearOperator((size, size), matvec=product, dtype=np.float64)
        solution, failed = cg(system, target, rtol=0, atol=floor, maxiter=10 * size + 1_000)
        if failed:
            raise ModelError(
                "The effects could not be absorbed to full precision, as happens with extreme "
                "weights. Absorb fewer sets, or trim the weights.",
                code="not_converged",
            )
        return np.asarray(solution * self._scale, np.float64)


@kernel("f8[::1](f8[::1], u4[::1], f8[::1], f8[::1])")
def _remove_means(values: Floats, codes: Codes, weights: Floats, totals: Floats) -> Floats:
    """Subtract the weighted group means in place, and return them."""
    means = np.zeros(len(totals))
    for row in range(len(values)):
        means[codes[row]] += weights[row] * values[row]
    for level in range(len(totals)):
        means[level] /= totals[level]
    for row in range(len(values)):
        values[row] -= means[codes[row]]
    return means


@kernel("void(f8[::1], u4[:, ::1], f8[::1])")
def _add_effects(values: Floats, levels: Codes, effects: Floats) -> None:
    for codes in levels:
        for row in range(len(values)):
            values[row] += effects[codes[row]]


@kernel("f8[::1](f8[::1], u4[:, ::1], f8[::1], i8)")
def _level_sums(values: Floats, levels: Codes, weights: Floats, size: int) -> Floats:
    sums = np.zeros(size)
    for codes in levels:
        for row in range(len(values)):
            sums[codes[row]] += weights[row] * values[row]
    return sums
