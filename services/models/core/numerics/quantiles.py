"""Quantiles of weighted values, by the rule of Stata and Eurostat."""

import numpy as np

from services.models.core.numerics.arrays import Floats

_ON_THE_SHARE = 1e-12


def running_shares(weights: Floats) -> Floats:
    """The share of the weight up to and including each row. The last is exactly 1."""
    running = np.cumsum(weights, dtype=float)
    running /= running[-1]
    return running


def sorted_quantile(values: Floats, shares: Floats, p: float) -> float:
    """The least value whose running share reaches p; exactly at p, its mean with the next.

    The values rise. One that has no weight is never the next.
    """
    low, high = np.searchsorted(shares, [p - _ON_THE_SHARE, p + _ON_THE_SHARE])
    return float(values[low] + values[high if high < len(values) else low]) / 2


def weighted_median(values: Floats, weights: Floats) -> float:
    """The same at 1/2, for values in any order. Equal weights need no sort."""
    if np.ptp(weights) == 0:
        middle = len(values) // 2
        parted = np.partition(values, middle)
        return float(parted[middle] + parted[: middle + len(values) % 2].max()) / 2
    order = np.argsort(values)
    return sorted_quantile(values[order], running_shares(weights[order]), 0.5)
