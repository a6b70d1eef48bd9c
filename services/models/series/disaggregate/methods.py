"""Temporal disaggregation: a series z (n) with C z = y (T), for the aggregation matrix C."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize, sparse
from scipy.sparse.linalg import spsolve

from services.models.core.estimation.linear import LeastSquares
from services.models.core.numerics.arrays import Floats
from services.models.series.design import full_rank_fit, gaussian_log_likelihood

MOST_RHO = 0.999


def aggregation_matrix(kind: str, ratio: int, n_low: int, n_high: int) -> sparse.csr_array:
    """C. Periods after the last of y have no weight."""
    weights = np.ones(ratio) / (ratio if kind == "mean" else 1)
    if kind in ("first", "last"):
        weights = np.eye(ratio)[0 if kind == "first" else -1]
    places = np.arange(n_low * ratio)
    cells = np.tile(weights, n_low), (places // ratio, places)
    return sparse.csr_array(cells, shape=(n_low, n_high))


@dataclass(frozen=True)
class ChowLinFit:
    """Generalized least squares at one value of rho."""

    rho: float
    whitened: LeastSquares
    log_likelihood: float
    values: Floats


def chow_lin(
    y: Floats, x: Floats, names: list[str], c: sparse.csr_array, rho: float | None
) -> ChowLinFit:
    """Chow and Lin (1971): z = Xb + V C'(C V C')^-1 (y - C X b), for V_ij = rho^|i - j|."""

    def fit_at(rho: float) -> ChowLinFit:
        spread = c @ linalg.toeplitz(rho ** np.arange(len(x)))
        root = np.linalg.cholesky(c @ spread.T)
        table = linalg.solve_triangular(root, np.column_stack([c @ x, y]), lower=True)
        fit = full_rank_fit(table[:, :-1], table[:, -1], names)
        shares = linalg.solve_triangular(root.T, fit.residuals)
        value = gaussian_log_likelihood(fit.ssr, len(y)) - np.log(root.diagonal()).sum()
        return ChowLinFit(rho, fit, value, x @ fit.coefficients + shares @ spread)

    if rho is not None:
        return fit_at(rho)
    # The likelihood can have two peaks, so a grid that is finer near 1 brackets the higher one.
    grid = 1 - np.geomspace(1, 1 - MOST_RHO, 25)
    grid = np.unique(np.concatenate([grid, [0.1, 0.2, 0.35]]).round(12))
    fits = [fit_at(float(rho)) for rho in grid]
    best = int(np.argmax([fit.log_likelihood for fit in fits]))
    bracket = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    found = optimize.minimize_scalar(
        lambda rho: -fit_at(rho).log_likelihood, bounds=bracket, options={"xatol": 1e-8}
    )
    return max(fits[best], fit_at(float(found.x)), key=lambda fit: fit.log_likelihood)


def denton(y: Floats, x: Floats, c: sparse.csr_array, *, proportional: bool) -> Floats:
    """Denton (1971) without its starting condition (Cholette 1984).

    It minimizes the squared changes of u subject to C z = y, where z = x u, or z = x + u.
    """
    n = len(x)
    scale = x / abs(x).mean() if proportional else np.ones(n)
    base = np.zeros(n) if proportional else x
    changes = sparse.eye_array(n - 1, n, k=1) - sparse.eye_array(n - 1, n)
    weights = c @ sparse.diags_array(scale)
    system = sparse.block_array([[changes.T @ changes, weights.T], [weights, None]], format="csc")
    solution = spsolve(system, np.concatenate([np.zeros(n), y - c @ base]))
    return np.asarray(base + scale * solution[:n])
