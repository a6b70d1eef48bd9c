"""Quotients and ranks of arrays in which zeros and nulls are at home."""

import numpy as np
from numpy.typing import ArrayLike

from services.models.core.numerics.arrays import Floats


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Floats:
    """One array over another, with `otherwise` where the divisor is 0."""
    top, bottom = np.broadcast_arrays(top, bottom)
    quotient: Floats = np.divide(top, bottom, out=np.full(top.shape, otherwise), where=bottom != 0)
    return quotient


def shares(amounts: Floats, axis: int = 0) -> Floats:
    """Amounts over their sum along an axis, or 0 where that sum is."""
    return ratio(amounts, amounts.sum(axis=axis, keepdims=True))


def ranks(values: Floats) -> list[int | None]:
    """Places from 1 for the largest, and None for a value that is not finite.

    Ties share the better place. Values that differ only by rounding are tied, so that the order of
    the rows cannot decide between them.
    """
    known = np.isfinite(values)
    ordered = np.sort(values[known])
    beaten_by = len(ordered) - np.searchsorted(ordered, values + 1e-11 * np.abs(values), "right")
    return [int(count) + 1 if ok else None for count, ok in zip(beaten_by, known, strict=True)]
