"""The stable solution of a large linear difference system by doubling, in place of QZ.

    now w_t + ahead w_(t+1) = 0,    w = (s, f),    is solved by    f_t = G s_t

Solved for what the two ends leave open, k periods of it read s_k = E s_0 + Y f_k and
f_0 = X s_0 + F f_k. Joining two such stretches doubles k. If as many roots are stable as there are
states s, E and F vanish and X becomes G (Huber, Meyer-Gohde and Saecker 2023, Solving linear DSGE
models with structure preserving doubling methods). It takes matrix products alone, and is several
times faster than QZ, but gives no roots.
"""

import numpy as np
from scipy.linalg import lapack

from services.models.core.numerics.arrays import Floats

_DOUBLINGS = 13  # So every root that passes lies at least 1e-4 from the unit circle.
_WORST_CONDITION = 1e6
_RESIDUAL = 1e-12
_EXPLODED = 1e8


def stable_rule(now: Floats, ahead: Floats, n_states: int) -> Floats | None:
    """G (f, s), for a system scaled to about 1. None if only QZ can tell whether it is unique."""
    s, f = slice(n_states), slice(n_states, None)
    if not 0 < n_states < len(now):
        return None
    step = _solved(np.hstack([ahead[:, s], now[:, f]]), -np.hstack([now[:, s], ahead[:, f]]))
    if step is None:
        return None
    carry, pull, rule, discount = step[s, s], step[s, f], step[f, s], step[f, f]  # E, Y, X, F
    identity = np.eye(len(rule))
    for _ in range(_DOUBLINGS):
        middle = _solved(identity - rule @ pull, np.hstack([rule @ carry, discount]))
        if middle is None:
            return None
        reached, start = carry @ pull @ middle, discount @ middle
        carry, pull = carry @ carry + reached[:, s], pull + reached[:, f]
        rule, discount = rule + start[:, s], start[:, f]
        sizes = np.linalg.norm(carry), np.linalg.norm(discount)
        if not sum(sizes) < _EXPLODED:
            return None
        if max(sizes) < 0.1 and sizes[0] * sizes[1] < 1e-15:
            return rule if _holds(step, rule) else None
    return None


def _holds(step: Floats, rule: Floats) -> bool:
    """Whether G solves one period's equations: G = X + F (I - G Y)^-1 G E."""
    n_states = rule.shape[1]
    s, f = slice(n_states), slice(n_states, None)
    expected = _solved(np.eye(len(rule)) - rule @ step[s, f], rule @ step[s, s])
    if expected is None:
        return False
    gaps = step[f, s] + step[f, f] @ expected - rule
    return bool(np.abs(gaps).max() <= _RESIDUAL * np.abs(rule).max())


def _solved(matrix: Floats, sides: Floats) -> Floats | None:
    """M^-1 B, or None if M is badly conditioned. A product is faster than triangular solves."""
    factors, pivots, singular = lapack.dgetrf(matrix)
    if singular:
        return None
    inverse = lapack.dgetri(factors, pivots, lwork=64 * len(matrix), overwrite_lu=True)[0]
    if not np.linalg.norm(matrix, 1) * np.linalg.norm(inverse, 1) < _WORST_CONDITION:
        return None
    return np.asarray(inverse @ sides)
