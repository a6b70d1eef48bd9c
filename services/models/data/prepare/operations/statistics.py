"""Statistics of groups, over rows that all have a value. A group with no rows gets NaN."""

import numpy as np
import pandas as pd

from services.models.core.numerics.arrays import Floats
from services.models.data.prepare.keys import Keys


def total(keys: Keys, values: Floats, weights: Floats | None) -> Floats:
    """The sum of w x."""
    weighted = values if weights is None else weights * values
    return np.where(keys.counts > 0, np.bincount(keys.codes, weighted, keys.n_groups), np.nan)


def mean(keys: Keys, values: Floats, weights: Floats | None) -> Floats:
    """The sum of w x over the sum of w."""
    sizes = keys.counts if weights is None else total(keys, weights, None)
    return total(keys, values, weights) / sizes


def std_dev(keys: Keys, values: Floats, weights: Floats | None) -> Floats:
    """The root of n/(n - 1) times the weighted mean of (x - mean)^2, over the group's n rows."""
    squares = (values - mean(keys, values, weights)[keys.codes]) ** 2
    variance = mean(keys, squares, weights) * keys.counts / (keys.counts - 1)
    return np.where(keys.counts > 1, np.sqrt(variance), np.nan)


def median(keys: Keys, values: Floats, weights: Floats | None) -> Floats:
    """The value at which half of the weight is reached, or midway to the next if exactly half."""
    order = np.lexsort((values, keys.codes))
    codes, ordered = keys.codes[order], np.append(values[order], np.nan)
    sizes = np.ones(len(values)) if weights is None else weights[order]
    up_to = pd.Series(sizes).groupby(codes).cumsum().to_numpy()
    ends = np.cumsum(keys.counts)
    shares = up_to / up_to[ends[codes] - 1]
    middle: list[Floats] = []
    # The margin keeps rounding in the weights from deciding whether half is hit exactly.
    for half in (0.5 - 1e-13, 0.5 + 1e-13):
        n_below = np.bincount(codes[shares < half], minlength=keys.n_groups)
        middle.append(ordered[np.where(keys.counts > 0, ends - keys.counts + n_below, -1)])
    midway: Floats = (middle[0] + middle[1]) / 2
    return midway


WEIGHTED_STATISTICS = {"sum": total, "mean": mean, "std_dev": std_dev, "median": median}
