"""Moments and responses of a rule of higher order, whose first rows are the states.

Pruning follows Andreasen, Fernandez-Villaverde and Rubio-Ramirez (2018, Review of Economic Studies
85): the part of each order is built from the parts of lower order alone.
"""

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.kalman import stationary_covariance
from services.models.dsge.higher.derivatives import OutOfReachError
from services.models.dsge.higher.rule import Rule, contract, geometric_sum


def moments(rule: Rule, covariance: Floats, *, pruning: bool) -> tuple[Floats, Floats]:
    """The second-order mean's deviation from the steady state, and the variance."""
    ns, nz = len(rule.states), rule.g1.shape[1]
    slopes, h1 = rule.g1[:, :ns], rule.g1[:ns]
    v = np.zeros((nz, nz))  # The first-order covariance of z.
    v[ns:, ns:] = covariance
    v[:ns, :ns] = _lyapunov(slopes[:ns], h1 @ v @ h1.T)
    mean = _at_rest(rule, (np.tensordot(rule.g2, v) + rule.risk) / 2)
    variance = ((rule.g1 @ v) * rule.g1).sum(axis=1)
    if rule.g3 is not None:
        return mean, np.full(len(mean), np.nan)
    if not pruning:
        return mean, variance
    # The second-order part is G s + q, with q = g2[z, z] / 2. For normal z, Cov(q, z z') = V g2 V.
    with_squares, onward = v @ rule.g2 @ v, np.vstack([h1, np.zeros((nz - ns, nz))]).T
    own = np.tensordot(with_squares, rule.g2, ((1, 2), (1, 2))) / 2
    carried = geometric_sum(slopes[:ns], contract(with_squares[:ns], onward, onward), onward)
    cross = slopes @ np.tensordot(carried, rule.g2, ((1, 2), (1, 2))) / 2
    fresh = own + cross + cross.T
    states = _lyapunov(slopes[:ns], fresh[:ns, :ns])
    return mean, variance + ((slopes @ states) * slopes).sum(axis=1) + fresh.diagonal()


def responses(
    rule: Rule, impulses: Floats, horizon: int, *, pruning: bool
) -> tuple[Floats, Floats]:
    """The stochastic steady state, and the responses (horizon + 1, variables, shocks) from it."""
    ns, count = len(rule.states), impulses.shape[1]
    rest = _at_rest(rule, rule.risk / 2) if pruning else _fixed_point(rule)
    # The states' parts of first, second and third order. Without pruning the first holds all.
    parts = np.zeros((3, rule.g1.shape[1], count))
    parts[int(pruning), :ns], parts[0, ns:] = rest[:ns, None], impulses
    paths = np.empty((horizon + 1, len(rest), count))
    for path in paths:
        moved = _pruned(rule, parts) if pruning else _whole(rule, parts[0])[None]
        path[:] = moved.sum(axis=0) - rest[:, None]
        parts[: len(moved), :ns], parts[0, ns:] = moved[:, :ns], 0
    if not abs(paths).max(initial=0) <= 1e6 * (1 + abs(rule.g1 @ _as_z(rule, impulses)).sum()):
        raise OutOfReachError("explosive")
    return rest, paths


def _as_z(rule: Rule, impulses: Floats) -> Floats:
    return np.vstack([np.zeros((len(rule.states), impulses.shape[1])), impulses])


def _lyapunov(transition: Floats, innovations: Floats) -> Floats:
    if not len(transition):
        return innovations
    return stationary_covariance(np.ascontiguousarray(transition), innovations.copy())


def _at_rest(rule: Rule, push: Floats) -> Floats:
    """The x of x = G s + push, where s is x's own states."""
    ns = len(rule.states)
    slopes = rule.g1[:, :ns]
    return np.asarray(slopes @ np.linalg.solve(np.eye(ns) - slopes[:ns], push[:ns]) + push)


def _applied(tensor: Floats, *vectors: Floats) -> Floats:
    """T[a, b, ...] for each column of a, b, ..."""
    result = np.tensordot(tensor, vectors[0], 1)
    for vector in vectors[1:]:
        result = (result * vector).sum(axis=-2)
    return result


def _third(rule: Rule, z: Floats) -> Floats:
    if rule.g3 is None or rule.risk_slopes is None:
        return np.zeros((len(rule.g1), z.shape[1]))
    return _applied(rule.g3, z, z, z) / 6 + rule.risk_slopes @ z / 2


def _whole(rule: Rule, z: Floats) -> Floats:
    return rule.g1 @ z + (_applied(rule.g2, z, z) + rule.risk[:, None]) / 2 + _third(rule, z)


def _pruned(rule: Rule, parts: Floats) -> Floats:
    first, second, _ = parts
    moved = rule.g1 @ parts
    moved[1] += (_applied(rule.g2, first, first) + rule.risk[:, None]) / 2
    if rule.g3 is not None:
        moved[2] += _applied(rule.g2, first, second) + _third(rule, first)
    return moved


def _fixed_point(rule: Rule) -> Floats:
    """Follow the rule from the steady state, and end with Newton's method near where it rests."""
    ns, z = len(rule.states), np.zeros((rule.g1.shape[1], 1))
    for _ in range(200):
        z[:ns] = _whole(rule, z)[:ns]
    for _ in range(50):
        slopes = rule.g1[:ns] + rule.g2[:ns] @ z[:, 0]
        if rule.g3 is not None and rule.risk_slopes is not None:
            slopes = slopes + (rule.g3[:ns] @ z[:, 0] @ z[:, 0] + rule.risk_slopes[:ns]) / 2
        if not np.isfinite(slopes).all():
            break
        step = np.linalg.lstsq(np.eye(ns) - slopes[:, :ns], gap := (_whole(rule, z)[:ns] - z[:ns]))
        z[:ns] += step[0]
        if abs(gap).max(initial=0) <= 1e-13 * abs(z).max(initial=0):
            if abs(np.linalg.eigvals(slopes[:, :ns])).max(initial=0) < 1:
                return _whole(rule, z)[:, 0]
            break
    raise OutOfReachError("explosive")
