"""The reduced form: least squares, and maximum likelihood under an exogenous block."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from services.models.core.estimation.linear import triangular_factor
from services.models.core.numerics.arrays import Floats, Mask
from services.models.series import kernels
from services.models.series.equations import Equations
from services.models.series.regularity import positive_definite
from services.models.series.system import System


@dataclass(frozen=True)
class VarFit:
    """Estimates on m regressors that start with the lags, with any axis of draws in front."""

    coefficients: Floats  # (..., m, K)
    bread: Floats
    """(..., m, m): the inverse of X'X."""
    squares: Floats
    """(..., K, K): E'E."""


def least_squares(system: System) -> VarFit:
    """Each equation by QR."""
    m = len(system.terms)
    triangle = triangular_factor(system.regressors, system.y[system.p :])
    inverse, left = linalg.solve_triangular(triangle[:m, :m], np.eye(m)), triangle[m:, m:]
    return VarFit(inverse @ triangle[:m, m:], inverse @ inverse.T, left.T @ left)


def refit_paths(paths: Floats, basis: Floats, p: int) -> VarFit:
    """The lag coefficients of paths (K, n, B), freed of the orthonormal given regressors (T, d).

    Draws that come out singular are left out.
    """
    k, n, width = paths.shape
    products = np.empty((p + 1, k, p + 1, k, width))
    kernels.lag_products(paths, products)
    moments = products.reshape(k * (p + 1), -1, width)
    along = np.concatenate([basis.T @ paths[:, p - lag : n - lag] for lag in range(p + 1)])
    moments -= np.einsum("idb,jdb->ijb", along, along)
    kernels.sweep(moments, k)
    swept = np.moveaxis(moments, -1, 0)
    if not (sound := positive_definite(swept[:, :k, :k])).all():
        swept = swept[sound]
    return VarFit(swept[:, k:, :k], swept[:, k:, k:], swept[:, :k, :k])


def excluded_lags(block: Mask, p: int, m: int) -> Mask:
    """The regressors that the block's equations omit."""
    return np.concatenate([np.tile(~block, p), np.zeros(m - p * len(block), bool)])


def impose_block(fit: VarFit, block: Mask, p: int) -> VarFit:
    """The limit of iterated SUR, in closed form.

    The likelihood splits into that of the block, on its own lags, and that of the other variables
    given the block's errors. The second part is unrestricted, so the other equations move only
    through their regression on those errors.
    """
    if not block.any():
        return fit
    out = excluded_lags(block, p, fit.bread.shape[-1])
    spread = np.linalg.solve(_corner(fit.squares, block), fit.squares[..., block, :])
    zeros = fit.coefficients[..., out, :][..., block] @ spread
    multipliers = np.linalg.solve(_corner(fit.bread, out), zeros)
    coefficients = fit.coefficients - fit.bread[..., out] @ multipliers
    coefficients[..., np.outer(out, block)] = 0
    return VarFit(coefficients, fit.bread, fit.squares + zeros.mT @ multipliers)


def block_wald(fit: VarFit, block: Mask, p: int, divisor: int) -> float:
    """The Wald statistic of the block's zeros, from the unrestricted fit."""
    added = _corner(impose_block(fit, block, p).squares - fit.squares, block)
    return float(divisor * np.trace(np.linalg.solve(_corner(fit.squares, block), added)))


def equations_of(system: System, fit: VarFit, block: Mask, divisor: int) -> Equations:
    """The fit with its GLS errors, which without a block are those of OLS."""
    covariance, bread = fit.squares / divisor, fit.bread
    out = excluded_lags(block, system.p, len(bread))
    covariances = [variance * bread for variance in np.diag(covariance)]
    if block.any():
        known = bread[:, out] @ np.linalg.solve(_corner(bread, out), bread[out])
        shared = covariance[:, block] @ np.linalg.solve(
            _corner(covariance, block), covariance[block]
        )
        covariances = [own - shared[i, i] * known for i, own in enumerate(covariances)]
    return Equations(
        names=system.names,
        terms=system.terms,
        regressors=system.regressors,
        outcomes=system.y[system.p :],
        coefficients=fit.coefficients,
        covariances=covariances,
        joint_factor=lambda: _joint_factor(system, covariance, block, out),
        free=~np.outer(out, block),
        variances=np.diag(covariance),
        df=divisor if divisor < system.n_obs else None,
    )


def _joint_factor(system: System, covariance: Floats, block: Mask, out: Mask) -> Floats:
    """A factor of S kron (X'X)^-1, less what the block's zeros make known.

    With the block ordered first, its shocks in the Cholesky factor of S act only through the
    regressors that its equations keep, and the other shocks through all of them.
    """
    order = np.argsort(~block, kind="stable")
    shocks = np.empty_like(covariance)
    shocks[order] = np.linalg.cholesky(covariance[np.ix_(order, order)])
    parts = []
    for used, own in (
        (~out, shocks[:, : block.sum()]),
        (np.ones_like(out), shocks[:, block.sum() :]),
    ):
        root = np.zeros((len(used), used.sum()))
        root[used] = np.linalg.inv(triangular_factor(system.regressors[:, used]))
        parts.append(np.kron(own, root))
    return np.hstack(parts)


def _corner(matrix: Floats, chosen: Mask) -> Floats:
    return matrix[..., chosen, :][..., chosen]
