"""The passes over the rows that absorbing effects is made of.

Each works on r = x - means[first] - sum of effects[others], for `LANES` columns at once: the time
goes in finding a row's levels, which the columns share. An empty x, `means` or `effects` counts as
0. `first` (n) numbers the levels of the largest set, and `others` (sets, n) those of all the rest.

The first two of the other sets are written out in each pass. A loop so short takes three times as
long, and so does a shared step, in which Numba would count references to the arrays at every row.
"""

import numpy as np
from numpy.typing import NDArray

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.compiled import inlined, kernel

LANES = 4

Codes = NDArray[np.uint32]  # Unsigned, so that compiled loops need not allow for negative indices.
Lanes = tuple[Floats, ...]
_Row = tuple[float, float, float, float]
_COLUMNS = "UniTuple(f8[::1], 4)"
_PARTS = f"{_COLUMNS}, u4[::1], f8[:, ::1], u4[:, ::1], f8[:, ::1]"


@inlined
def _less(r: _Row, table: Floats, level: int) -> _Row:
    return (
        r[0] - table[level, 0],
        r[1] - table[level, 1],
        r[2] - table[level, 2],
        r[3] - table[level, 3],
    )


@inlined
def _add(table: Floats, level: int, weight: float, r: _Row) -> None:
    table[level, 0] += weight * r[0]
    table[level, 1] += weight * r[1]
    table[level, 2] += weight * r[2]
    table[level, 3] += weight * r[3]


@kernel(f"void({_PARTS}, f8[::1], f8[:, ::1])")
def sum_by_first(
    x: Lanes,
    first: Codes,
    means: Floats,
    others: Codes,
    effects: Floats,
    weights: Floats,
    sums: Floats,
) -> None:
    """Add the weighted r to `sums` (levels of the largest set, LANES).

    A level's rows usually follow one another, so a run of them is summed before it is stored.
    """
    x0, x1, x2, x3 = x
    run = (0.0, 0.0, 0.0, 0.0)
    for row in range(len(first)):
        r = (x0[row], x1[row], x2[row], x3[row]) if len(x0) else (0.0, 0.0, 0.0, 0.0)
        if len(means):
            r = _less(r, means, first[row])
        if len(effects):
            r = _less(r, effects, others[0, row])
            if len(others) > 1:
                r = _less(r, effects, others[1, row])
            for j in range(2, len(others)):
                r = _less(r, effects, others[j, row])
        w = weights[row]
        run = (run[0] + w * r[0], run[1] + w * r[1], run[2] + w * r[2], run[3] + w * r[3])
        if row + 1 == len(first) or first[row + 1] != first[row]:
            _add(sums, first[row], 1.0, run)
            run = (0.0, 0.0, 0.0, 0.0)


@kernel(f"UniTuple(f8, 4)({_PARTS}, f8[::1], f8[:, ::1])")
def sum_by_others(
    x: Lanes,
    first: Codes,
    means: Floats,
    others: Codes,
    effects: Floats,
    weights: Floats,
    sums: Floats,
) -> _Row:
    """Add the weighted r to `sums` (the other levels, LANES), and give its weighted squares."""
    x0, x1, x2, x3 = x
    s0 = s1 = s2 = s3 = 0.0
    for row in range(len(first)):
        r = (x0[row], x1[row], x2[row], x3[row]) if len(x0) else (0.0, 0.0, 0.0, 0.0)
        r, weight = _less(r, means, first[row]), weights[row]
        if len(effects):
            r = _less(r, effects, others[0, row])
            if len(others) > 1:
                r = _less(r, effects, others[1, row])
            for j in range(2, len(others)):
                r = _less(r, effects, others[j, row])
        _add(sums, others[0, row], weight, r)
        if len(others) > 1:
            _add(sums, others[1, row], weight, r)
        for j in range(2, len(others)):
            _add(sums, others[j, row], weight, r)
        if len(x0):
            s0, s1 = s0 + weight * r[0] * r[0], s1 + weight * r[1] * r[1]
            s2, s3 = s2 + weight * r[2] * r[2], s3 + weight * r[3] * r[3]
    return s0, s1, s2, s3


@kernel(f"void({_PARTS}, {_COLUMNS})")
def write_residuals(
    x: Lanes, first: Codes, means: Floats, others: Codes, effects: Floats, out: Lanes
) -> None:
    """Set `out` to r."""
    x0, x1, x2, x3 = x
    out0, out1, out2, out3 = out
    for row in range(len(first)):
        r = _less((x0[row], x1[row], x2[row], x3[row]), means, first[row])
        if len(effects):
            r = _less(r, effects, others[0, row])
            if len(others) > 1:
                r = _less(r, effects, others[1, row])
            for j in range(2, len(others)):
                r = _less(r, effects, others[j, row])
        out0[row], out1[row], out2[row], out3[row] = r


@kernel("f8[::1](u4[:, ::1], f8[::1], i8)")
def level_weights(levels: Codes, weights: Floats, size: int) -> Floats:
    """The total weight of each level."""
    totals = np.zeros(size)
    for codes in levels:
        for row in range(len(weights)):
            totals[codes[row]] += weights[row]
    return totals
