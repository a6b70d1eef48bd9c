"""Responses and theoretical second moments of a solution.

Shocks are e = L u for unit shocks u, where the `factor` L has a column for each that is reported.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.core.numerics.kalman import stationary_covariance
from services.models.dsge.solution.perturbation import ROOT_MARGIN, Solution

N_LAGS = 5
_FREQUENCIES = 2_048  # Between 0 and pi. The error is the autocovariance at twice as many lags.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Moments:
    """Of k variables. Those driven by a unit root have NaN, and constant ones exactly 0."""

    covariance: Floats  # (k, k)
    autocovariances: Floats  # (k, N_LAGS)
    by_shock: Floats  # (k, shocks): the variance that each unit shock causes


@dataclass(frozen=True)
class Stationary:
    """The states z = basis' s that unit roots leave alone: z_t = T z_(t-1) + R e_t."""

    basis: Floats
    transition: Floats
    impact: Floats
    wandering: Mask
    """The variables that depend on the other states."""


def responses(solution: Solution, factor: Floats, rows: Integers, horizon: int) -> Floats:
    """The responses (horizon + 1, variables, shocks) to unit shocks at horizon 0."""
    paths = np.empty((horizon + 1, len(rows), factor.shape[1]))
    current = solution.impact @ factor
    for path in paths:
        path[:], current = current[rows], solution.transition @ current[solution.states]
    return paths


def forecast_error_shares(solution: Solution, paths: Floats, rows: Integers) -> Floats:
    """Each shock's share of the cumulated squared responses; NaN while nothing has moved."""
    parts = np.cumsum(paths**2, axis=0)
    totals = parts.sum(axis=2)
    return np.asarray(parts / np.where(_moves(totals, solution, rows), totals, np.nan)[..., None])


def stationary_part(
    solution: Solution, is_unit: Callable[[complex], bool] = lambda root: True
) -> Stationary:
    """Split off the unit roots, or some of them, by a Schur decomposition with those first."""
    sizes = solution.magnitudes[solution.states]
    loadings = solution.transition * sizes / solution.magnitudes[:, None]
    vectors, count = np.eye(len(sizes)), 0
    if solution.has_unit_root:
        _, vectors, count = linalg.schur(
            loadings[solution.states],
            sort=lambda re, im: abs(root := complex(re, im)) > 1 - ROOT_MARGIN and is_unit(root),
        )
    wandering = abs(loadings @ vectors[:, :count]).max(axis=1, initial=0) > 1e-9
    basis, inverse = sizes[:, None] * vectors[:, count:], vectors[:, count:].T / sizes
    transition = inverse @ solution.transition[solution.states] @ basis
    return Stationary(basis, transition, inverse @ solution.impact[solution.states], wandering)


def second_moments(solution: Solution, factor: Floats, rows: Integers, hp_lambda: float) -> Moments:
    """The moments of some variables, or of their Hodrick-Prescott cycles if lambda is not 0."""
    # The filter removes a root at 1, but no other on the unit circle.
    part = stationary_part(solution, lambda root: not hp_lambda or abs(root - 1) > 1e-3)
    system = (
        part.transition,
        part.impact @ factor,
        solution.transition[rows] @ part.basis,
        solution.impact[rows] @ factor,
    )
    found = _filtered(*system, hp_lambda) if hp_lambda else _unfiltered(*system)
    moves = _moves(found.covariance.diagonal(), solution, rows)
    kept = np.where(part.wandering[rows], np.nan, moves)[:, None]
    return Moments(
        found.covariance * kept * kept.T, found.autocovariances * kept, found.by_shock * kept
    )


def _moves(variances: Floats, solution: Solution, rows: Integers) -> Mask:
    """Which variances are more than the rounding errors of the largest."""
    relative = variances / solution.magnitudes[rows] ** 2
    return np.asarray(relative > _ROUNDING**2 * relative.max(initial=0))


def _unfiltered(transition: Floats, shocks: Floats, loadings: Floats, impact: Floats) -> Moments:
    """For x_t = C z_(t-1) + D u_t and z_t = T z_(t-1) + R u_t, from V = T V T' + R R'."""
    states, by_shock = np.zeros_like(transition), impact**2
    for j, shock in enumerate(shocks.T):
        part = stationary_covariance(transition, np.outer(shock, shock))
        by_shock[:, j] += np.maximum(((loadings @ part) * loadings).sum(axis=1), 0)
        states += part
    cross = transition @ states @ loadings.T + shocks @ impact.T
    autocovariances = np.empty((len(impact), N_LAGS))
    for lag in range(N_LAGS):
        autocovariances[:, lag], cross = (loadings * cross.T).sum(axis=1), transition @ cross
    return Moments(loadings @ states @ loadings.T + impact @ impact.T, autocovariances, by_shock)


def _filtered(
    transition: Floats, shocks: Floats, loadings: Floats, impact: Floats, hp_lambda: float
) -> Moments:
    """Integrate the spectrum times (h / (1 + h))^2, with h = 4 lambda (1 - cos w)^2.

    The transfer function is D + C (e^(iw) - T)^-1 R. Midpoints keep clear of the frequency 0, and
    T in triangular form serves all frequencies by back substitution.
    """
    frequencies = np.pi * (np.arange(_FREQUENCIES) + 0.5) / _FREQUENCIES
    h = 4 * hp_lambda * (1 - np.cos(frequencies)) ** 2
    gain, points = h / (1 + h) / np.sqrt(_FREQUENCIES), np.exp(1j * frequencies)
    triangle, vectors = linalg.schur(transition, output="complex")
    covariance, power = np.zeros((len(impact),) * 2), np.zeros((len(impact), _FREQUENCIES))
    by_shock, rotated = np.empty_like(impact), loadings @ vectors
    for j, shock in enumerate(shocks.T @ vectors.conj()):
        states = np.zeros((len(triangle), _FREQUENCIES), complex)
        for i in reversed(range(len(triangle))):
            states[i] = (shock[i] + triangle[i, i:] @ states[i:]) / (points - triangle[i, i])
        transfer = (impact[:, [j]] + rotated @ states) * gain
        covariance += transfer.view(float) @ transfer.view(float).T
        own = transfer.real**2 + transfer.imag**2
        by_shock[:, j], power = own.sum(axis=1), power + own
    waves = np.cos(np.outer(frequencies, np.arange(1, N_LAGS + 1)))
    return Moments(covariance, power @ waves, by_shock)
