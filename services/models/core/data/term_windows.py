"""The functions of terms that read other rows: along an entity's time, or across a group.

As everywhere in terms, NaN is a missing value and inf an undefined one.
"""

import math

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from services.models.core.data.groups import Groups
from services.models.core.data.index import PanelIndex
from services.models.core.numerics.arrays import Floats, Mask


def cumulative_sum(rows: PanelIndex, values: Floats) -> Floats:
    """The running total within the entity. A missing value stays missing and adds nothing."""
    order = rows.order
    totals = np.full(len(values), np.nan)
    totals[order] = pd.Series(values[order]).groupby(rows.entities.codes[order]).cumsum()
    return totals


def rolling(rows: PanelIndex, function: str, values: Floats, length: int) -> Floats:
    """The mean, sum or standard deviation (over k - 1) of the k periods up to each row's."""
    order, result = rows.order, np.full(len(values), np.nan)
    if length > len(order):
        return result
    ordered = values[order]
    total, squares = _window_moments(np.where(np.isfinite(ordered), ordered, 0), length)
    if function == "rolling_std_dev":
        found = np.sqrt(np.maximum(squares, 0) / (length - 1))
    else:
        found = total / length if function == "rolling_mean" else total
    found[~np.isfinite(found) | (_window_counts(np.isinf(ordered), length) > 0)] = np.inf
    gaps = _window_counts(~_follows(rows)[1:], length - 1)
    found[(gaps > 0) | (_window_counts(np.isnan(ordered), length) > 0)] = np.nan
    result[order[length - 1 :]] = found
    return result


def stock(rows: PanelIndex, flow: Floats, rate: Floats, first: Floats) -> Floats:
    """The perpetual inventory K_t = (1 - rate_t) K_(t-1) + flow_t.

    An entity's stock starts at `first`, in the earliest period in which that is known. From a
    missing period or flow onwards it is missing.
    """
    order = rows.order
    columns = (rows.entities.codes[order], _follows(rows), flow[order], rate[order], first[order])
    levels = []
    started, level = -1, math.nan
    for entity, follows, added, lost, start in zip(*(c.tolist() for c in columns), strict=True):
        if entity != started:
            level = start
            started = started if math.isnan(start) else entity
        elif not follows or math.isnan(level) or math.isnan(added) or math.isnan(lost):
            level = math.nan
        else:
            level = (1 - lost) * level + added
            level = level if math.isfinite(level) else math.inf
        levels.append(level)
    result = np.full(len(flow), np.nan)
    result[order] = levels
    return result


def by_group(groups: Groups, function: str, values: Floats) -> Floats:
    """In every row of a group, the mean or the sum of the values that the group has."""
    present = (groups.codes >= 0) & ~np.isnan(values)
    codes = groups.codes[present]
    counts = np.bincount(codes, minlength=len(groups))
    totals = np.bincount(codes, values[present], len(groups))
    found = totals / np.maximum(counts, 1) if function == "mean_by" else totals
    return np.append(np.where(counts > 0, found, np.nan), np.nan)[groups.codes]


def ntile(values: Floats, n_groups: int, weights: Floats) -> Floats:
    """The group 1 + floor(n F(x-)), where F(x-) is the share of the weight strictly below x."""
    if (weights < 0).any():
        raise ModelError("The weight of ntile() is negative in some rows.")
    result = np.where(np.isnan(values) | np.isnan(weights), np.nan, np.inf)
    known = np.isfinite(values) & np.isfinite(weights)
    if not weights[known].any():
        return result
    _, ranks = np.unique(values[known], return_inverse=True)
    at_value = np.bincount(ranks, weights[known])
    up_to = np.cumsum(at_value, dtype=np.longdouble)
    # Rounding in the weights must not move a row that lies exactly on a boundary.
    below = np.floor(n_groups * ((up_to - at_value) / up_to[-1] + 1e-13))
    result[known] = np.minimum(1 + below, n_groups)[ranks]
    return result


def _follows(rows: PanelIndex) -> Mask:
    """For the rows in order of time: whether the row before is the entity's previous period."""
    order = rows.order
    follows = np.zeros(len(order), bool)
    follows[1:] = (np.diff(rows.entities.codes[order]) == 0) & (np.diff(rows.positions[order]) == 1)
    return follows


def _window_counts(flags: Mask, length: int) -> Floats:
    running: Floats = np.concatenate([[0.0], np.cumsum(flags)])
    return running[length:] - running[: len(running) - length]


def _window_moments(values: Floats, length: int) -> tuple[Floats, Floats]:
    """The sum of each window, and its sum of squares about its own mean.

    The values are cut into blocks of the window's length, so that a window is the tail of one block
    and the head of the next (van Herk 1992). Unlike a difference of running totals, no value
    outside a window then enters its sums, and a hyperinflation cannot blur the years after it.
    """
    n_windows = len(values) - length + 1
    blocks = np.pad(values, (0, -len(values) % length + length)).reshape(-1, length)
    tails, heads = blocks[:-1], blocks[1:, :-1]

    def sums(tail: Floats, head: Floats) -> Floats:
        found = np.cumsum(tail[:, ::-1], axis=1)[:, ::-1]
        found[:, 1:] += np.cumsum(head, axis=1)
        return found.ravel()[:n_windows]

    centre = tails[:, -1:]  # Every window that starts in a block holds the block's last value.
    with np.errstate(all="ignore"):
        deviations = sums(tails - centre, heads - centre)
        squares = sums((tails - centre) ** 2, (heads - centre) ** 2)
        return sums(tails, heads), squares - deviations**2 / length
