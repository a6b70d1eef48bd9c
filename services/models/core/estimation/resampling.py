"""The loop behind every bootstrap, permutation test and parameter draw, and its bands."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Arrays
from services.models.core.numerics.arrays import Floats

Draw = Callable[[int, np.random.Generator], Floats]
"""Makes so many draws (n, ...) from this stream. It may leave out those that it cannot fit."""

_MOST_PARTS = 16  # Fixed, since the parts' random streams decide the numbers.
_SORTED_CELLS = 100_000  # Sorted at once, so that the copy stays in the processor's cache.


def resample(
    count: int, draw: Draw, context: Context, *, batch: int = 1, partial: bool = False
) -> Floats:
    """The draws (B, ...) that succeeded, of `count` >= 1 that workers may share among them.

    `draw` is asked for up to `batch` at a time. A draw fails if it is left out or has a cell that
    is not finite, and failures warn `bootstrap_draws_failed`. With `partial` such a draw is kept,
    for statistics that exist in some resamples only; the bands pass over its unknown cells.
    """
    per_part = batch * math.ceil(count / batch / _MOST_PARTS)
    # A part that runs here writes into its own stretch of one array, so no draw is held twice.
    storage = cache(lambda shape: np.empty((count, *shape)))

    def run(index: int, own: Context) -> Arrays:
        first = filled = index * per_part
        size = min(per_part, count - first)
        for done in range(0, size, batch):
            drawn = draw(min(batch, size - done), own.rng)
            drawn = drawn if partial else _finite(drawn)
            kept = storage(drawn.shape[1:])
            kept[filled : filled + len(drawn)] = drawn
            filled += len(drawn)
            own.progress(min(done + batch, size) / size)
        return {"draws": kept[first:filled]}

    blocks = [part["draws"] for part in context.parts(math.ceil(count / per_part), run)]
    draws = _joined(blocks, storage(blocks[0].shape[1:]))
    if len(draws) < count:
        detail = Message(
            "{failed} of {count} draws were singular or did not converge. The bands rest on the "
            "others, if there are any.",
            failed=count - len(draws),
            count=count,
        )
        context.warn("bootstrap_draws_failed", detail)
    return draws


def percentile_band(draws: Floats, confidence: float, *, fewest: int = 1) -> Floats:
    """The lower and upper edges (2, ...) of Efron's percentile interval from draws (B, ...)."""
    return percentiles(draws, [(1 - confidence) / 2, (1 + confidence) / 2], fewest=fewest)


def percentiles(draws: Floats, levels: Sequence[float], *, fewest: int = 1) -> Floats:
    """Quantiles (levels, ...) of each cell's finite draws (B, ...), as `np.quantile` gives them.

    A cell with fewer than `fewest` finite draws has NaN. Sorting is several times faster than
    `np.quantile`'s selection, and `np.nanquantile` loops over the cells in Python.
    """
    cells = draws.reshape(len(draws), math.prod(draws.shape[1:]))
    found = np.full((cells.shape[1], len(levels)), np.nan)
    width = max(_SORTED_CELLS // max(len(draws), 1), 4)
    for first in range(0, cells.shape[1] if len(draws) else 0, width):
        ordered = np.array(cells[:, first : first + width].T, float, order="C")
        known = np.full((len(ordered), 1), len(draws))
        if not (finite := np.isfinite(ordered)).all():
            ordered[~finite] = np.nan  # Which sorts last.
            known = finite.sum(axis=1, keepdims=True)
        ordered.sort()
        places = np.maximum(known - 1, 0) * np.asarray(levels)
        low = np.take_along_axis(ordered, np.floor(places).astype(int), axis=1)
        high = np.take_along_axis(ordered, np.ceil(places).astype(int), axis=1)
        between = low + places % 1 * (high - low)
        found[first : first + width] = np.where(known >= fewest, between, np.nan)
    return found.T.reshape(len(levels), *draws.shape[1:])


def std_errors(draws: Floats) -> Floats:
    """The standard deviation of each cell's finite draws (B, ...); NaN with fewer than two."""
    finite = np.isfinite(draws)
    known = finite.sum(axis=0)
    mean = draws.sum(axis=0, where=finite) / np.maximum(known, 1)
    squares = np.square(draws - mean).sum(axis=0, where=finite)
    return np.where(known > 1, np.sqrt(squares / np.maximum(known - 1, 1)), np.nan)


def _finite(draws: Floats) -> Floats:
    sound = np.isfinite(draws).all(axis=tuple(range(1, draws.ndim)))
    return draws if sound.all() else draws[sound]


def _joined(blocks: list[Floats], storage: Floats) -> Floats:
    """Blocks beneath one another. One that already lies in `storage` can only move up."""
    filled = 0
    for block in blocks:
        storage[filled : filled + len(block)] = block
        filled += len(block)
    return storage[:filled]
