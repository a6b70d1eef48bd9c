"""The search over every combination of lag orders.

Candidates that agree in their first orders share the work for those. The cross products of all
columns are swept one column at a time (Goodnight 1979), for all candidates so far at once, so a
model costs a few operations in place of a regression.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from services.models.core.estimation.criteria import penalty
from services.models.core.numerics.arrays import Floats

_NOTHING_LEFT = 1e-12  # Of a column of length 1, once the earlier ones are swept out.


@dataclass(frozen=True)
class LagBlock:
    """The optional lags of one variable, in order. Each further lag adds `width` columns."""

    columns: Floats
    width: int = 1


def best_counts(y: Floats, always: Floats, blocks: Sequence[LagBlock], criterion: str) -> list[int]:
    """How many lags of each block give the least T ln SSR + penalty * coefficients."""
    basis = np.linalg.qr(always)[0]

    def orthonormal(columns: Floats) -> Floats:
        # QR keeps the span of every leading set of columns, and removes their collinearity.
        return np.asarray(np.linalg.qr(columns - basis @ (basis.T @ columns))[0])

    table = np.hstack([*(orthonormal(block.columns) for block in blocks), orthonormal(y[:, None])])
    moments, sizes = (table.T @ table)[None], np.zeros(1)
    shape = []
    for block in blocks:
        choices = _sweep_block(moments, block)
        moments = np.stack(choices, axis=1).reshape(-1, *choices[0].shape[1:])
        sizes = np.add.outer(sizes, block.width * np.arange(len(choices))).ravel()
        shape.append(len(choices))
    ssr = np.maximum(moments[:, 0, 0], _NOTHING_LEFT)
    values = len(y) * np.log(ssr) + penalty(criterion, len(y)) * sizes
    return [int(count) for count in np.unravel_index(values.argmin(), shape)]


def _sweep_block(moments: Floats, block: LagBlock) -> list[Floats]:
    """The cross products of the later columns, given 0, 1, ... lags of the leading block."""
    left = block.columns.shape[1]
    choices = [moments[:, left:, left:]]
    while left:
        pivot, cross = moments[:, :1, :1], moments[:, 1:, :1]
        scaled = cross / np.where(pivot > _NOTHING_LEFT, pivot, np.inf)
        moments = moments[:, 1:, 1:] - scaled * cross.mT
        left -= 1
        if left % block.width == 0:
            choices.append(moments[:, left:, left:])
    return choices
