"""The rows of a panel VAR, and what every estimator returns for them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schemas.errors import ModelError
from services.models.core.data.groups import Groups
from services.models.core.estimation.linear import pseudo_inverse
from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.panel.series import Series

Refit = Callable[[Floats], tuple[Floats, Floats]]
"""From how often each entity is drawn (B, N) to coefficients (B, K, k) and covariances (B, K, K).

A draw that cannot be fitted gives NaN.
"""


@dataclass(frozen=True)
class System:
    """K equations with the same k regressors, on n complete rows sorted by entity and time.

    The regressors are lag 1 of every variable, then lag 2 and so on, and last the exogenous terms.
    """

    columns: Floats  # (n, k + K): the regressors, then the variables
    names: list[str]
    lags: int
    entities: Groups
    rows: Integers
    """Where each row stands in the table."""

    @property
    def x(self) -> Floats:
        """The regressors (n, k)."""
        return self.columns[:, : len(self.names)]

    @property
    def y(self) -> Floats:
        """The variables (n, K)."""
        return self.columns[:, len(self.names) :]

    @cached_property
    def within(self) -> Floats:
        """The columns less their entity means."""
        return self.columns - self.entities.means(self.columns)[self.entities.codes]

    def keep_entities(self, kept: Mask) -> "System":
        """The rows of some entities."""
        rows = kept[self.entities.codes]
        entities = self.entities.take(rows)
        return replace(self, columns=self.columns[rows], entities=entities, rows=self.rows[rows])

    def keep_regressors(self, kept: Mask) -> "System":
        """The same rows with fewer regressors."""
        names = [name for name, wanted in zip(self.names, kept, strict=True) if wanted]
        return replace(self, columns=np.hstack([self.x[:, kept], self.y]), names=names)

    def with_lags(self, lags: int) -> "System":
        """The same rows with a lower order."""
        size, place = self.y.shape[1], np.arange(len(self.names))
        return replace(
            self.keep_regressors((place < size * lags) | (place >= size * self.lags)), lags=lags
        )

    def batches(self) -> Iterator[tuple[Integers, Integers]]:
        """The entities that have the same number of rows, and those rows."""
        return Series(np.arange(len(self.rows)), self.entities).batches()

    def products(self, columns: Floats) -> Floats:
        """Each entity's cross-products (N, c, c) of some columns (n, c)."""
        products = np.empty((len(self.entities), columns.shape[1], columns.shape[1]))
        for members, rows in self.batches():
            block = columns[rows]
            products[members] = block.mT @ block
        return products


@dataclass(frozen=True)
class VarFit:
    """An estimated system. A constant, if there is one, is the last regressor."""

    system: System
    coefficients: Floats  # (K, k)
    covariance: Floats  # (Kk, Kk), equation by equation
    residuals: Floats  # (n, K)
    df_residual: int
    """The divisor of the residual covariance."""
    df_inference: int | None
    refitter: Callable[[], Refit]
    """Sums up each entity once, so that a refit no longer touches the rows."""

    def __post_init__(self) -> None:
        size = self.residuals.shape[1]
        require_rows(self.df_residual - size + 1)
        exact = np.diag(self.sigma) <= 1e-20 * np.mean(self.system.y**2, axis=0)
        if exact.any() or pseudo_inverse(self.sigma)[1] < size:
            raise ModelError(
                "The residuals are collinear, so the shocks cannot be told apart. Leave out a "
                "variable that the others, the lags or `x` determine exactly.",
                code="perfect_fit",
            )

    @cached_property
    def sigma(self) -> Floats:
        """S, the residual covariance."""
        return self.residuals.T @ self.residuals / self.df_residual


def require_rows(spare: int) -> None:
    """Refuse a fit that has no degree of freedom to spare."""
    if spare < 1:
        detail = "There are too few rows for these variables and `lags`. Use fewer, or more data."
        raise ModelError(detail, code="too_few_rows")


def lag_matrices(coefficients: Floats, lags: int) -> Floats:
    """A_1..A_p (..., p, K, K) from coefficients (..., K, k)."""
    *batch, size, _ = coefficients.shape
    return coefficients[..., : size * lags].reshape(*batch, size, lags, size).swapaxes(-3, -2)


def residual_weights(coefficients: Floats) -> Floats:
    """[-B, I] (..., K, k + K), which turns the columns of a system into its residuals."""
    size = coefficients.shape[-2]
    identity = np.broadcast_to(np.eye(size), (*coefficients.shape[:-1], size))
    return np.concatenate([-coefficients, identity], axis=-1)


def residual_products(products: Floats, coefficients: Floats) -> Floats:
    """E'E (..., K, K) from the cross-products of the columns."""
    weights = residual_weights(coefficients)
    return weights @ products @ weights.mT
