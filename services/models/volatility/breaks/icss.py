"""Breaks in the variance by iterated cumulative sums of squares (Inclán and Tiao 1994).

The kappa statistics of Sansó, Aragó and Carrion (2004) allow for fat tails and for clustering.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns
from services.models.core.estimation.covariance import usual_bandwidth
from services.models.core.estimation.unit_root import long_run_variance
from services.models.core.numerics.arrays import Floats, Labels
from services.models.volatility.specs import OneSeriesSpec

METHODS = ("inclan_tiao", "kappa1", "kappa2")
_PASSES = 20

# The break in the squares from one count to another, as a count from the series' start, or None.
Finder = Callable[[int, int], int | None]


@dataclass(frozen=True)
class Cusum:
    """A test for one break. `position` counts the values before it."""

    statistic: float
    p_value: float
    position: int
    bandwidth: int | None


def cusum(squares: Floats, method: str, spec: OneSeriesSpec) -> Cusum | None:
    """The largest |C_k - (k/n) C_n|/sqrt(n W); None if the segment is too short or never varies."""
    n, margin = len(squares), spec.min_segment
    if n < 2 * margin or np.ptp(squares) <= 1e-12 * squares.max():
        return None
    centred, bandwidth = squares / squares.mean() - 1, None
    if method == "kappa2":
        bandwidth = min(_newey_west(centred) if spec.bandwidth is None else spec.bandwidth, n - 1)
    variance = 2 if method == "inclan_tiao" else long_run_variance(centred, bandwidth or 0)
    gaps = abs(centred.cumsum()[margin - 1 : n - margin])
    statistic = float(gaps.max() / np.sqrt(n * variance))
    return Cusum(statistic, special.kolmogorov(statistic), margin + int(gaps.argmax()), bandwidth)


def search(squares: Floats, method: str, spec: OneSeriesSpec, context: Context) -> list[int]:
    """Every break, as the count of values before it."""

    @cache
    def find(start: int, stop: int) -> int | None:
        test = cusum(squares[start:stop], method, spec)
        return start + test.position if test and test.p_value < spec.significance else None

    breaks = _candidates(find, len(squares))
    for _ in range(_PASSES):
        earlier, breaks = breaks, _retested(find, [0, *breaks, len(squares)], spec.min_segment)
        if len(earlier) == len(breaks) and (abs(np.subtract(earlier, breaks)) <= 2).all():
            return breaks
    detail = Message(
        "The breaks still moved after {n} passes, and are those of the last. Raise "
        "`min_segment` or lower `significance`.",
        n=_PASSES,
    )
    context.warn("not_converged", detail)
    return breaks


def table(breaks: list[int], times: Labels) -> Columns:
    """The table `breaks`."""
    lasts = [times[position - 1] for position in breaks]
    return {"break": list(range(1, len(breaks) + 1)), "position": breaks, "time": lasts}


def _candidates(find: Finder, n: int) -> list[int]:
    """The first and last break of the series, then those of the stretch between, and so on."""
    found: set[int] = set()
    start, stop = 0, n
    while (middle := find(start, stop)) is not None:
        first = last = middle
        while (earlier := find(start, first)) is not None:
            first = earlier
        while (later := find(last, stop)) is not None:
            last = later
        found |= {first, last}
        start, stop = first, last
    return sorted(found)


def _retested(find: Finder, edges: list[int], min_segment: int) -> list[int]:
    kept: list[int] = []
    for start, stop in zip(edges, edges[2:], strict=False):
        position = find(start, stop)
        if position is not None and (not kept or position - kept[-1] >= min_segment):
            kept.append(position)
    return kept


def _newey_west(centred: Floats) -> int:
    """The bandwidth that Newey and West (1994) choose from the data for Bartlett weights."""
    n = len(centred)
    lags = np.arange(1, usual_bandwidth(n) + 1)
    products = np.array([centred[lag:] @ centred[:-lag] for lag in lags])
    ratio = 2 * lags @ products / (centred @ centred + 2 * products.sum())
    return int(np.fmin(1.1447 * (n * ratio**2) ** (1 / 3), n))
