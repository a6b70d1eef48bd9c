"""The degrees of freedom that sets of fixed effects take up."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import lapack

from services.models.core.data.groups import Groups
from services.models.core.numerics.arrays import Floats, Integers
from services.models.core.numerics.compiled import inlined, kernel

EXACT_RANK_LEVELS = 5_000
_ROWS_A_LEVEL = 20


@dataclass(frozen=True)
class Rank:
    """The rank of the dummies of some sets, or an upper bound if it is not `exact`."""

    value: int
    exact: bool = True


def dummy_rank(sets: Sequence[Groups]) -> Rank:
    """The rank of the dummies of some sets; 1, for the constant, if there are none.

    Two sets lose one for each connected part of the graph that their rows form. For more, no such
    rule is known, so the matrix that remains beside the largest set is factored if it is small.
    """
    if len(sets) < 2:
        return Rank(len(sets[0]) if sets else 1)
    first, *others = ordered = sorted(sets, key=len, reverse=True)
    bound = len(first) + sum(
        len(later) - max(_count_parts(earlier, later) for earlier in ordered[:position])
        for position, later in enumerate(others, start=1)
    )
    if len(sets) == 2 or sum(map(len, others)) > EXACT_RANK_LEVELS:
        return Rank(bound, exact=len(sets) == 2)
    # Fewer rows cannot raise the rank, so some of them that reach the bound prove it.
    enough = _ROWS_A_LEVEL * sum(map(len, others))
    if len(first.codes) > 2 * enough:
        rows = first.codes <= np.searchsorted(np.cumsum(first.counts), enough)
        if len(first) + _remaining_rank(first.take(rows), [g.take(rows) for g in others]) == bound:
            return Rank(bound)
    return Rank(len(first) + _remaining_rank(first, others))


def _count_parts(left: Groups, right: Groups) -> int:
    return _connected_parts(left.codes, right.codes, len(left), len(right))


def _remaining_rank(first: Groups, others: Sequence[Groups]) -> int:
    """The rank of D'M1 D, by a Cholesky factorisation with pivoting."""
    starts = np.cumsum([0, *map(len, others)])
    levels = np.array(
        [g.codes + start for g, start in zip(others, starts, strict=False)], np.uint32
    )
    matrix = _pair_counts(levels, starts[-1])
    scale = np.diag(matrix) ** -0.5
    rows = np.tile(first.codes, len(others))
    crossed = sparse.csr_array((first.counts[rows] ** -0.5, (rows, levels.ravel())))
    if crossed.nnz * 20 > crossed.shape[0] * crossed.shape[1]:
        dense = crossed.toarray()
        matrix -= dense.T @ dense
    else:
        matrix -= (crossed.T @ crossed).toarray()
    matrix *= scale
    matrix *= scale[:, None]
    threshold = 1e-10
    if np.diag(matrix).max() <= threshold:  # LAPACK takes the first pivot however small it is.
        return 0
    return int(lapack.dpstrf(matrix.T, tol=threshold, overwrite_a=True)[2])


@kernel("f8[:, ::1](u4[:, ::1], i8)")
def _pair_counts(levels: NDArray[np.uint32], size: int) -> Floats:
    """D'D."""
    counts = np.zeros((size, size))
    for left in levels:
        for right in levels:
            for row in range(len(left)):
                counts[left[row], right[row]] += 1
    return counts


@inlined
def _root(parents: Integers, node: int) -> int:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


@kernel("i8(i8[:], i8[:], i8, i8)")
def _connected_parts(left: Integers, right: Integers, n_left: int, n_right: int) -> int:
    """Union-find over the graph in which each row links its two levels."""
    parts = n_left + n_right
    parents = np.arange(parts)
    for row in range(len(left)):
        one, other = _root(parents, left[row]), _root(parents, n_left + right[row])
        if one != other:
            parents[one] = other
            parts -= 1
            if parts == 1:
                break
    return parts
