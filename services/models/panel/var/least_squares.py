"""The within, pooled and mean-group estimators of a panel VAR."""

import numpy as np
from scipy import linalg

from schemas.errors import ModelError
from services.models.core.contract.context import Context
from services.models.core.estimation.covariance import count_clusters
from services.models.core.estimation.linear import triangular_factor
from services.models.core.numerics.arrays import Floats, Mask
from services.models.panel.series import regress_each
from services.models.panel.var.batched import solve_each, weighted_sums
from services.models.panel.var.system import (
    Refit,
    System,
    VarFit,
    require_rows,
    residual_products,
)


def fit_common(system: System, *, fixed: bool, cluster: bool, context: Context) -> VarFit:
    """Least squares with the same slopes for all, on demeaned rows or with one constant."""
    (n, k), entities = system.x.shape, system.entities
    df = n - k - (len(entities) if fixed else 1)
    require_rows(df)
    x, y = np.hsplit(system.within, [k]) if fixed else (_with_constant(system.x), system.y)
    inverse, coefficients = _solve(triangular_factor(x, y), x.shape[1])
    residuals, bread = y - x @ coefficients.T, inverse @ inverse.T
    covariance, df_inference = np.kron(residuals.T @ residuals / df, bread), df
    if cluster:
        count = count_clusters([entities], context)
        scores = np.hstack([entities.sums(x * e[:, None]) @ bread for e in residuals.T])
        covariance = scores.T @ scores * count / (count - 1) * (n - 1) / (n - k - 1)
        df_inference = count - 1
    refitter = _within_refit if fixed else _pooled_refit
    return VarFit(
        system, coefficients, covariance, residuals, df, df_inference, lambda: refitter(system)
    )


def _within_refit(system: System) -> Refit:
    products, k = system.products(system.within), len(system.names)

    def refit(counts: Floats) -> tuple[Floats, Floats]:
        df = counts @ (system.entities.counts - 1.0) - k
        return _from_products(weighted_sums(counts, products), k, df)

    return refit


def _pooled_refit(system: System) -> Refit:
    centred, k = system.columns - system.columns.mean(axis=0), len(system.names)
    products, sums = system.products(centred), system.entities.sums(centred)

    def refit(counts: Floats) -> tuple[Floats, Floats]:
        n, totals = counts @ system.entities.counts, (counts @ sums)[..., None]
        about_means = weighted_sums(counts, products) - totals @ totals.mT / n[:, None, None]
        return _from_products(about_means, k, n - k - 1)

    return refit


def _from_products(products: Floats, k: int, df: Floats) -> tuple[Floats, Floats]:
    coefficients = solve_each(products[:, :k, :k], products[:, :k, k:]).mT
    return coefficients, residual_products(products, coefficients) / df[:, None, None]


def estimable_alone(system: System) -> Mask:
    """The entities that have more than k + 1 rows, in which no regressor is collinear."""
    k, x = len(system.names), _with_constant(system.x)
    estimable = np.zeros(len(system.entities), bool)
    for members, rows in system.batches():
        if rows.shape[1] > k + 1:
            estimable[members] = regress_each(x[rows])[2].all(axis=1)
    if estimable.sum() < 2:
        raise ModelError(
            f"The method 'mean_group' needs two entities with over {k + 1} complete rows, in which "
            "every regressor varies. Use fewer `lags` or terms, or another method.",
            code="too_few_rows",
        )
    return estimable


def fit_mean_group(system: System) -> VarFit:
    """The mean of the entities' own estimates (Pesaran and Smith 1995)."""
    x, y, entities = _with_constant(system.x), system.y, system.entities
    own, residuals = np.empty((len(entities), y.shape[1], x.shape[1])), np.empty(y.shape)
    for members, rows in system.batches():
        q, r = np.linalg.qr(x[rows])
        own[members] = np.linalg.solve(r, q.mT @ y[rows]).mT
        residuals[rows] = y[rows] - x[rows] @ own[members].mT
    df, products = entities.counts - x.shape[1], system.products(residuals)

    def refit(counts: Floats) -> tuple[Floats, Floats]:
        sigma = weighted_sums(counts, products) / (counts @ df)[:, None, None]
        return weighted_sums(counts, own) / len(own), sigma

    covariance = np.cov(own.reshape(len(own), -1), rowvar=False) / len(own)
    return VarFit(
        system, own.mean(axis=0), covariance, residuals, int(df.sum()), None, lambda: refit
    )


def _with_constant(x: Floats) -> Floats:
    return np.column_stack([x, np.ones(len(x))])


def _solve(triangle: Floats, k: int) -> tuple[Floats, Floats]:
    inverse = linalg.solve_triangular(triangle[:k, :k], np.eye(k))
    return inverse, (inverse @ triangle[:k, k:]).T
