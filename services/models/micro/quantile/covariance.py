"""Powell's (1991) kernel sandwich, across quantiles.

The estimates at s and t covary by (min(s, t) - st) H_s^-1 X'X H_t^-1, where H = sum xx' phi(e/c)/c
estimates the density of the errors at 0.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from services.models.core.estimation.linear import factor_of, pseudo_inverse
from services.models.core.numerics.arrays import Floats
from services.models.micro.links import normal_log_density


def bread(x: Floats, residuals: Floats, quantile: float, noise: float) -> Floats:
    """H^-1, or NaN if so many residuals are tied, up to `noise`, that they have no density."""
    lower, upper = np.quantile(residuals, [0.25, 0.75])
    spread = min(residuals.std(ddof=1), (upper - lower) / 1.34)
    if spread <= noise:
        return np.full((x.shape[1], x.shape[1]), np.nan)
    h = _hall_sheather(quantile, len(x))
    width = (special.ndtri(quantile + h) - special.ndtri(quantile - h)) * spread
    inverse, rank = pseudo_inverse((x.T * np.exp(normal_log_density(residuals / width))) @ x)
    return np.asarray(inverse * (width if rank == len(inverse) else np.nan))


def joint_factor(breads: Sequence[Floats], quantiles: Sequence[float], n: int) -> Floats:
    """F with FF' the covariance of all quantiles' coefficients, given that X'X = nI."""
    bridge = factor_of(np.minimum.outer(quantiles, quantiles) - np.outer(quantiles, quantiles))
    blocks = [np.kron(row, own) for row, own in zip(bridge, breads, strict=True)]
    return np.asarray(np.sqrt(n) * np.vstack(blocks))


def _hall_sheather(quantile: float, n: int) -> float:
    """The bandwidth of Hall and Sheather (1988), halved until it stays inside (0, 1)."""
    z = special.ndtri(quantile)
    density = np.exp(normal_log_density(z))
    h = float((1.5 * (special.ndtri(0.975) * density) ** 2 / (n * (2 * z**2 + 1))) ** (1 / 3))
    while h >= min(quantile, 1 - quantile):
        h /= 2
    return h
