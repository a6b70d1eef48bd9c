"""How far bids lie below values in the uniform and discriminatory auctions.

Each is B times the integral of beta(y) times a kernel raised to n - 1, which for many banks is
nearly a step. Gauss-Legendre panels therefore end where either factor passes set levels, all of
which are known in closed form.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from services.models.core.numerics.arrays import Floats
from services.models.simulation.interbank.market import Market

_SLOPE_EDGES = (
    0,
    1.5,
    3,
    4.5,
    6,
    7.5,
    9,
)  # In standard deviations; beyond, beta is 3e-18 of its peak.
_KERNEL_LOGS = -1e-11, -1e-7, -1e-4, -0.01, -0.2, -1, -3, -7, -13, -22, -33, -45


def uniform_shading(market: Market, excess: float) -> float:
    """WU = B int_0^excess beta(y) (mean / (mean + B (excess - y)))^(n - 1) dy (34)."""
    reach, power = market.mean / market.own_weight, market.n - 1
    # With few banks the kernel's tail is long, and doublings of its base part that up.
    doublings = 2.0 ** np.arange(1, np.log2(1 + excess / reach)) - 1
    steps = excess - reach * np.append(np.expm1(-np.array(_KERNEL_LOGS) / power), doublings)
    return float(_shading(market, excess, steps, lambda y: -power * np.log1p((excess - y) / reach)))


def discriminatory_shading(market: Market, excess: Floats) -> Floats:
    """WD = B int_0^excess beta(y) (G(y | excess) / G(excess | excess))^(n - 1) dy (46)."""
    top, power, spread = excess[:, None], market.n - 1, market.inferred_std_dev
    centre = market.inferred_share * top
    log_top = log_ndtr((top - centre) / spread)
    steps = centre + spread * ndtri_exp(log_top + np.array(_KERNEL_LOGS) / power)
    return _shading(
        market, top, steps, lambda y: power * (log_ndtr((y - centre) / spread) - log_top)
    )


def shading_area(market: Market, start: float, end: float) -> float:
    """The integral of wD from one excess to another, on panels that double in width."""
    if end <= start:
        return 0
    finest = min(market.own_scale, market.inferred_std_dev / market.n)
    edges = finest * 2.0 ** np.arange(np.log2(max(end / finest, 1)))
    points, weights = _panels(np.unique(np.clip([start, *edges, end], start, end)))
    return float(weights @ discriminatory_shading(market, points))


def _shading(
    market: Market, top: Floats | float, steps: Floats, log_kernel: Callable[[Floats], Floats]
) -> Floats:
    bends = market.own_scale * np.array(_SLOPE_EDGES)
    edges = np.concatenate([steps, np.broadcast_to(bends, (*steps.shape[:-1], len(bends)))], -1)
    points, weights = _panels(np.sort(np.clip(edges, 0, np.minimum(top, bends[-1]))))
    heights = market.slope(points) * np.exp(np.minimum(log_kernel(points), 0))
    return np.asarray(market.own_weight * (weights * heights).sum(axis=-1))


def _panels(edges: Floats) -> tuple[Floats, Floats]:
    """Points and weights for an integral across the edges in the last axis."""
    nodes, weights = _rule()
    halves, shape = np.diff(edges)[..., None] / 2, (*edges.shape[:-1], -1)
    points = edges[..., :-1, None] + halves * (nodes + 1)
    return points.reshape(shape), (halves * weights).reshape(shape)


@cache
def _rule() -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(8)
