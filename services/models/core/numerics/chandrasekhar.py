"""The likelihood of a model with many states and few series, from its stationary distribution.

From that start the change in the states' covariance has the rank p of the data:
P_(t+1) - P_t = -W_t M_t W_t'. Carrying W (m, p) in place of P costs m^2 p a period and not m^3
(Morf, Sidhu and Kailath 1974; Herbst 2015, Using the "Chandrasekhar recursions" for likelihood
evaluation of DSGE models). With F the variance of the forecast error and K = T P Z':

    F+ = F - Z W M W' Z'            K+ = K - T W M W' Z'
    W+ = (T - K F^-1 Z) W           M+ = M + M W' Z' (F+)^-1 Z W M
"""

import math

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.compiled import inlined, kernel

# F is what subtractions leave of the series' variance, so a small share of it has lost digits.
_LEAST_SHARE = 1e-4
_SETTLED = 1e-17


@inlined
def _invert(variance: Floats, floors: Floats, out: Floats) -> float:
    """Set `out` to F^-1 by sweeping, and give ln |F|; NaN if a pivot is under its floor."""
    p, log_determinant = len(variance), 0.0
    for i in range(p):
        for j in range(p):
            out[i, j] = (variance[i, j] + variance[j, i]) / 2
    for k in range(p):
        pivot = out[k, k]
        if not pivot > floors[k]:
            return math.nan
        log_determinant += math.log(pivot)
        out[k, k] = 1
        for j in range(p):
            out[k, j] /= pivot
        for i in range(p):
            if i != k:
                weight, out[i, k] = out[i, k], 0
                for j in range(p):
                    out[i, j] -= weight * out[k, j]
    return log_determinant


@kernel("f8(f8[:,::1], i8, f8[:,::1], f8[:,::1], f8[::1], f8[::1], f8[:,::1])")
def low_rank_likelihood(
    data: Floats,
    presample: int,
    transition: Floats,
    design: Floats,
    noise: Floats,
    mean: Floats,
    stationary: Floats,
) -> float:
    """The log density of complete data (n, p); NaN where the full filter is needed for precision.

    K and W are held transposed, (p, m).
    """
    p = len(design)
    spread = design @ stationary
    variance, gain = spread @ design.T + np.diag(noise), spread @ transition.T
    floors, precision = _LEAST_SHARE * np.diag(variance), np.empty((p, p))
    log_determinant = _invert(variance, floors, precision)
    change, middle = gain.copy(), precision.copy()
    total, settled = 0.0, False
    for t in range(len(data)):
        if math.isnan(log_determinant):
            return math.nan
        error = data[t] - design @ mean
        news = precision @ error
        if t >= presample:
            total -= (p * math.log(2 * math.pi) + log_determinant + error @ news) / 2
        mean = transition @ mean + news @ gain
        if settled:
            continue
        seen, moved = change @ design.T, change @ transition.T
        weighted = middle @ seen
        change = moved - seen @ precision @ gain
        variance -= seen.T @ weighted
        gain -= weighted.T @ moved
        log_determinant = _invert(variance, floors, precision)
        middle += weighted @ precision @ weighted.T
        if t % 8 == 7:
            falls = (middle @ change * change).sum(axis=0)
            settled = bool((falls <= _SETTLED * np.diag(stationary)).all())
    return total
