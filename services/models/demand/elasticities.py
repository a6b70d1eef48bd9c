"""The tables of a fitted system of goods: coefficients, fit, elasticities and curvature."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Arrays, Columns, grid, keyed, stack
from services.models.core.estimation.kept import keep_estimates
from services.models.core.estimation.linear import column_norms
from services.models.core.numerics.arrays import Floats, Integers
from services.models.core.numerics.derivatives import complex_step
from services.models.demand.estimator import Fit
from services.models.demand.groupings import Tables
from services.models.demand.reporting import durbin_watson, equation_table, estimate_columns
from services.models.demand.theory import Layout

Formula = Callable[[Floats], tuple[Floats, Floats]]
"""From coefficients (..., n, terms) to expenditure (..., n) and Marshallian (..., n, n)
elasticities. It must be analytic, since it is differentiated by a complex step."""

_CONCAVE = 1e-8


@dataclass(frozen=True)
class Demand:
    """One group's coefficients in a fit, for all n goods."""

    fit: Fit
    layout: Layout
    group: int = 0
    to_reported: Floats | None = None
    """(terms, terms): from an equation's coefficients as fitted to those of the terms as given."""
    has_errors: bool = True

    @cached_property
    def values(self) -> Floats:
        """The coefficients (n, terms)."""
        return self.layout.complete(self.fit.coefficients, self.group)

    @cached_property
    def _slopes(self) -> Floats:
        """How they move (n, terms, f) with the fit's free parameters."""
        slopes = self.layout.complete_slopes(self.fit.gls.basis, self.group)
        return slopes if self.has_errors else slopes * np.nan

    @cached_property
    def reported(self) -> tuple[Floats, Floats]:
        """The coefficients of the terms as given, flattened, and their slopes."""
        values, slopes = self.values, self._slopes
        if self.to_reported is not None:
            values, slopes = values @ self.to_reported.T, self.to_reported @ slopes
        return values.ravel(), slopes.reshape(values.size, -1)

    def coefficients(self) -> Columns:
        """The table `coefficients`."""
        keys = grid(equation=self.layout.goods, term=self.layout.terms)
        values, slopes = self.reported
        return keys | estimate_columns(values, self.fit.variances(slopes), self.fit)

    def derive(self, function: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
        """A function of the coefficients, and its variances by the delta method."""
        values, gradients = function(self.values), complex_step(function, self.values)
        slopes = gradients.T @ self._slopes.reshape(self.values.size, -1)
        return values, self.fit.variances(slopes).reshape(values.shape)

    def equations(self, variation: Floats, order: Integers | None) -> Columns:
        """The table `equations`. The last good's residual is minus the sum of the others."""
        fit, system = self.fit, self.fit.system
        ssr = column_norms(_with_last(system.reduced_residuals(fit.coefficients))) ** 2
        divisor = int(fit.df[0]) if fit.spec.small_sample else system.n_obs
        table = equation_table(self.layout.goods, ssr, variation, divisor)
        if order is not None:
            table |= durbin_watson(_with_last(system.residuals(fit.coefficients))[order])
        return table


def keep_demands(demands: Sequence[tuple[dict[str, str], Demand]]) -> Arrays:
    """What `fit.test` needs of one fit, from each of its groups' keys and coefficients."""
    layout, fit = demands[0][1].layout, demands[0][1].fit
    rows = stack(
        keyed(grid(equation=layout.goods, term=layout.terms), **keys) for keys, _ in demands
    )
    values = np.concatenate([demand.reported[0] for _, demand in demands])
    slopes = np.vstack([demand.reported[1] for _, demand in demands])
    return keep_estimates(fit.estimates(list(rows["term"]), values, slopes), **rows)


def elasticity_tables(demand: Demand, formula: Formula, shares: Floats, context: Context) -> Tables:
    """Elasticities at given mean shares, which are held fixed, and the Slutsky eigenvalues."""

    def both_kinds(coefficients: Floats) -> Floats:
        expenditure, marshallian = formula(coefficients)
        return np.stack([marshallian, marshallian + expenditure[..., None] * shares], axis=-3)

    goods = demand.layout.goods
    budget, budget_variances = demand.derive(lambda coefficients: formula(coefficients)[0])
    price, price_variances = demand.derive(both_kinds)
    if rising := [good for good, own in zip(goods, np.diag(price[0]), strict=True) if own > 0]:
        detail = Message("Demand rises with its own price: {goods:quoted}.", goods=rising)
        context.warn("positive_own_price", detail)
    return {
        "expenditure_elasticities": grid(good=goods)
        | {"mean_share": shares}
        | estimate_columns(budget, budget_variances, demand.fit)
        | {"type": [_budget_type(elasticity) for elasticity in budget]},
        "price_elasticities": grid(kind=["marshallian", "hicksian"], good=goods, price=goods)
        | estimate_columns(price.ravel(), price_variances.ravel(), demand.fit)
        | {"type": [_price_type(place, value) for place, value in np.ndenumerate(price)]},
        "slutsky": _slutsky(shares[:, None] * price[1], context),
    }


def _with_last(residuals: Floats) -> Floats:
    return np.column_stack([residuals, -residuals.sum(axis=1)])


def _budget_type(elasticity: float) -> str | None:
    if not np.isfinite(elasticity):
        return None
    return "luxury" if elasticity > 1 else "inferior" if elasticity < 0 else "necessity"


def _price_type(place: Sequence[int], elasticity: float) -> str | None:
    is_hicksian, good, price = place
    if not np.isfinite(elasticity):
        return None
    if good == price:
        return "elastic" if abs(elasticity) > 1 else "inelastic"
    return ("substitute" if elasticity > 0 else "complement") if is_hicksian else None


def _slutsky(matrix: Floats, context: Context) -> Columns:
    if not np.isfinite(matrix).all():
        return {}
    eigenvalues = np.linalg.eigvalsh((matrix + matrix.T) / 2)[::-1]
    if eigenvalues[0] > _CONCAVE:
        detail = Message(
            "The Slutsky matrix has a positive eigenvalue ({value}), so no consumer who minimizes "
            "cost behaves like this at the mean shares.",
            value=eigenvalues[0],
        )
        context.warn("not_concave", detail)
    return {"rank": np.arange(1, len(matrix) + 1), "eigenvalue": eigenvalues}
