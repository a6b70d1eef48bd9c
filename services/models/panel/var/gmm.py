"""GMM for a panel VAR (Holtz-Eakin, Newey and Rosen 1988), on the machinery of `panel.gmm`.

Every equation has the same instruments Z. Step 1 treats the equations one by one; step 2 stacks
them and weights by the inverse covariance of all their moments.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats
from services.models.panel.gmm.equations import Equations
from services.models.panel.gmm.estimator import Step, minimize
from services.models.panel.gmm.instruments import Instruments
from services.models.panel.var.batched import solve_each, weighted_sums
from services.models.panel.var.system import (
    Refit,
    System,
    VarFit,
    residual_products,
    residual_weights,
)

_CACHE_CELLS = 100_000


class VarGmm:
    """Both steps, from the system's columns as transformed rows (T, N) each."""

    def __init__(
        self,
        system: System,
        transformed: Sequence[Floats],
        instruments: Instruments,
        equations: Equations,
    ) -> None:
        self.system, self.instruments, self.equations = system, instruments, equations
        self._k, self._size = len(system.names), system.y.shape[1]
        self._by_entity = np.array([instruments.by_entity(column) for column in transformed])
        """Z_i' times each column (k + K, L, N)."""
        self._zx, self._zy = np.hsplit(self._by_entity.sum(axis=2).T, [self._k])
        first = None
        if len(instruments) >= self._k:
            first = minimize(self._zx, self._zy[:, 0], instruments.homoskedastic_moments(equations))
        if first is None:
            raise ModelError(
                f"{len(instruments)} instruments do not identify the {self._k} regressors of an "
                "equation. Raise `max_instrument_lag`, use fewer `lags`, or bring more periods.",
                code="not_identified",
            )
        self.n_instruments, self._influence = first.weights_rank, first.influence
        self._first = (first.influence @ self._zy).T
        # Moments of length 1 make the pseudo-inverse of a singular matrix independent of units.
        moments = self._moments(self._first)
        lengths = np.linalg.norm(moments, axis=1)
        self._scale = 1 / np.where(lengths > 0, lengths, 1)
        self._scaled = moments * self._scale[:, None]

    @property
    def n_rows(self) -> int:
        """The transformed rows."""
        return int(self.equations.transformed.sum())

    @property
    def surplus(self) -> int:
        """The over-identifying restrictions of the whole system."""
        return int(self._size * (self.n_instruments - self._k))

    @cached_property
    def second(self) -> Step | None:
        """The efficient step; None if there are too few entities for it."""
        zx = np.kron(np.eye(self._size), self._zx) * self._scale[:, None]
        return minimize(zx, self._zy.T.ravel() * self._scale, self._scaled @ self._scaled.T)

    def fit(self, steps: int) -> VarFit:
        """The estimate with errors clustered by entity, and Windmeijer's after two steps."""
        shifts = np.kron(np.eye(self._size), self._influence) @ self._moments(self._first)
        coefficients, covariance = self._first, shifts @ shifts.T
        if steps == 2:
            if self.second is None:
                raise ModelError(
                    f"Two steps need more entities than the {coefficients.size} coefficients, and "
                    "a fit that is not perfect. Set `steps` to 1, or use fewer variables or "
                    "`lags`.",
                    code="not_identified",
                )
            bread, slope = self.second.bread, self._windmeijer_slope(self.second)
            covariance = bread + slope @ bread + bread @ slope.T + slope @ covariance @ slope.T
            coefficients = self.second.coefficients.reshape(coefficients.shape)
        system = self.system
        residuals = system.within @ residual_weights(coefficients).T
        df = len(residuals) - len(system.entities)
        return VarFit(
            system, coefficients, covariance, residuals, df, None, lambda: self._refit(steps)
        )

    def _moments(self, coefficients: Floats) -> Floats:
        """Each entity's moments (..., KL, N) at coefficients (..., K, k)."""
        moments = np.tensordot(residual_weights(coefficients), self._by_entity, 1)
        return moments.reshape(*coefficients.shape[:-2], -1, moments.shape[-1])

    def _windmeijer_slope(self, second: Step) -> Floats:
        """The derivative of the two-step estimate by the one-step estimate (Windmeijer 2005)."""
        regressors = self._by_entity[: self._k]
        weighted = (second.weighted_moments * self._scale).reshape(self._size, -1)
        along = second.weighted_moments @ self._scaled
        direct = np.kron(np.eye(self._size), (regressors @ along).T) * self._scale[:, None]
        crossed = (weighted @ regressors).transpose(1, 0, 2).reshape(-1, len(along))
        return np.asarray(second.influence @ (direct + self._scaled @ crossed.T))

    def _refit(self, steps: int) -> Refit:
        system, k, spreads = self.system, self._k, self._error_products()
        products, moments = system.products(system.within), self._by_entity.T.copy()

        def refit(counts: Floats) -> tuple[Floats, Floats]:
            crossed = weighted_sums(counts, moments)
            coefficients = _minimize_each(crossed, weighted_sums(counts, spreads), k).mT
            if steps == 2:
                coefficients = self._second_steps(counts, crossed, coefficients)
            df = counts @ (system.entities.counts - 1.0)
            totals = weighted_sums(counts, products)
            return coefficients, residual_products(totals, coefficients) / df[:, None, None]

        return refit

    def _second_steps(self, counts: Floats, crossed: Floats, first: Floats) -> Floats:
        """Step 2 for each draw, whose moments are formed a few draws at a time."""
        size, roots = len(self._scale), np.sqrt(counts)[:, None]
        covariances = np.empty((len(counts), size, size))
        step = max(_CACHE_CELLS // self._scaled.size, 1)
        for start in range(0, len(counts), step):
            block = slice(start, start + step)
            moments = self._moments(first[block])
            moments *= roots[block]
            np.matmul(moments, moments.mT, out=covariances[block])
        zx = np.kron(np.eye(self._size), crossed[..., : self._k])
        zy = crossed[..., self._k :].mT.reshape(len(counts), -1, 1)
        return _minimize_each(np.dstack([zx, zy]), covariances, zx.shape[2]).reshape(first.shape)

    def _error_products(self) -> Floats:
        """Z_i'H Z_i for each entity (N, L, L), where H is I, or 2 and -1 for differences."""
        periods = self.equations.n_periods
        units = np.eye(len(self.instruments))
        z = np.array([self.instruments.combine(unit, periods) for unit in units]).T.copy()
        if not self.equations.orthogonal:
            z = np.diff(z, axis=1, append=0)
        return np.asarray(z.mT @ z)


def _minimize_each(crossed: Floats, covariances: Floats, k: int) -> Floats:
    """The GMM estimate (B, k, r) of each draw, from its Z'[X, Y] and its moments' covariance."""
    normal = solve_each(covariances, crossed[..., :k], generalized=True).mT @ crossed
    return solve_each(normal[..., :k], normal[..., k:])
