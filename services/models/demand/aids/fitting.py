"""Fitting the share equations: with a given price index, or by iterated linear least squares."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from schemas.errors import ModelError
from services.models.core.contract.context import Context
from services.models.core.data.design import CONST
from services.models.core.estimation.linear import column_norms
from services.models.core.numerics.arrays import Floats, Integers
from services.models.demand.aids import equations
from services.models.demand.aids.equations import Parameters, Situations
from services.models.demand.aids.households import Households
from services.models.demand.aids.shifters import Shifters
from services.models.demand.aids.spec import AidsSpec
from services.models.demand.budgets import require_varying_demand, require_varying_prices
from services.models.demand.elasticities import Demand, Formula
from services.models.demand.estimator import Fit, fit_system
from services.models.demand.groupings import WHOLE, Part
from services.models.demand.reporting import check_size
from services.models.demand.rows import Rows, blocks
from services.models.demand.specs import Imposed
from services.models.demand.system import System
from services.models.demand.theory import EXPENDITURE, Layout, price_terms

SQUARED = "expenditure_squared"
_MOST_ROUNDS = 500
_MOST_GLS_ROUNDS = 20_000  # In all of those rounds together
_TOLERANCE = 1e-9
_SLOWEST_PACE = 1 / 8


class Aids:
    """The system on one set of rows. Each of `parts` has its own a, g and b."""

    def __init__(
        self, rows: Households, spec: AidsSpec, context: Context, parts: Sequence[Part] = (WHOLE,)
    ) -> None:
        require_varying_prices(rows.prices, spec.names)
        require_varying_demand(rows.shares, spec.names, "share")
        self.rows, self._spec = rows, spec
        self._group = np.zeros(len(rows), np.int64)
        for number, part in enumerate(parts):
            self._group[part.rows] = number
        self._quadratic = spec.method == "quadratic"
        self._units = rows.mean(rows.prices) if spec.scale_prices else np.ones(len(spec.names))
        self._fits: dict[Imposed, Fit] = {}
        self.alpha0 = float(np.log(rows.budget.min())) if spec.alpha0 is None else spec.alpha0
        own = [*price_terms(spec.names), CONST, EXPENDITURE] + [SQUARED] * self._quadratic
        self.layout = Layout(spec.names, own, CONST, rows.shifter_names, len(parts))
        context.require("max_cells", len(rows) * self.layout.n_columns, "cells of regressors")
        check_size(self.layout.size, rows.clusters, context)
        self._shifters = Shifters.of(rows, self._group, len(parts), context)
        self.layout = replace(self.layout, shared=self._shifters.names)

    def has_errors(self, group: int) -> bool:
        """Whether a group spans clusters. In a single one, its scores sum to 0 and tell nothing."""
        clusters = self.rows.clusters
        return clusters is None or bool(np.ptp(clusters.codes[self._group == group]))

    def demand(self, group: int = 0) -> Demand:
        """A group's coefficients in the fit that is reported."""
        fit, to_reported = (
            self.fit(self._spec.impose),
            self._shifters.to_reported(self.layout.terms),
        )
        return Demand(fit, self.layout, group, to_reported, self.has_errors(group))

    def fit(self, impose: Imposed) -> Fit:
        """The fit under some restrictions, made once."""
        if impose not in self._fits:
            self._fits[impose] = (
                fit_system(self._linear_system, self.layout.restrictions(impose), self._spec)
                if self._spec.method == "linear"
                else self._fixed_point(impose)
            )
        return self._fits[impose]

    def formula(self, rows: Households) -> Formula:
        """The elasticities at the means of some rows."""
        if self._spec.method == "linear":
            return partial(equations.linear_elasticities, shares=rows.mean_shares)
        point = Situations(
            np.log(rows.mean(rows.prices) / self._units)[None],
            np.log(rows.mean(rows.budget))[None] - self.alpha0,
            self._shifters.standardize(rows.mean(rows.shifters)[None]),
        )
        return partial(
            equations.translog_elasticities,
            shares=rows.mean_shares,
            point=point,
            quadratic=self._quadratic,
        )

    @cached_property
    def _situations(self) -> Situations:
        rows = self.rows
        shifters = self._shifters.standardize(rows.shifters)
        log_prices = rows.prices / self._units
        return Situations(
            np.log(log_prices, out=log_prices), np.log(rows.budget) - self.alpha0, shifters
        )

    @cached_property
    def _linear_system(self) -> System:
        return self._system((np.log(self.rows.budget) - self._log_index())[:, None])

    def _log_index(self) -> Floats:
        rows, log_prices = self.rows, self._situations.log_prices
        by_mean_shares = log_prices @ rows.mean_shares
        if self._spec.price_index == "laspeyres":
            return by_mean_shares
        by_own_shares: Floats = np.einsum("ij,ij->i", rows.shares, log_prices)
        if self._spec.price_index == "stone":
            return by_own_shares
        base = np.log(rows.mean(rows.prices) / self._units)
        return (by_own_shares + by_mean_shares - rows.shares @ base - rows.mean_shares @ base) / 2

    def _system(self, budget_terms: Floats) -> System:
        """The linear system in which u, and u^2/B if it is there, are held at given values."""
        # The closure leaves `self` out, so that a group's rows are freed as soon as it is done.
        rows, situations, group, layout = self.rows, self._situations, self._group, self.layout

        def read(block: slice) -> tuple[Floats, Floats]:
            faced, roots = situations.take(block), np.sqrt(rows.weights[block, None])
            own = np.hstack([faced.log_prices, np.ones_like(roots), budget_terms[block]])
            z = np.hstack([_by_group(own, group[block], layout.n_groups), faced.shifters])
            return rows.shares[block, :-1] * roots, z * roots

        return layout.system(Rows(len(rows), read), rows.clusters)

    def _fixed_point(self, impose: Imposed) -> Fit:
        """Hold P and B at the last estimates and refit (Blundell and Robin 1999)."""
        imposed, n = self.layout.restrictions(impose), len(self.layout.goods)
        held = np.zeros((n, len(self.layout.terms)))
        held[:, n] = self.rows.mean_shares  # P starts as the Laspeyres index, and B as 1.
        rounds, gls_rounds, pace, change = 0, 0, 1.0, np.inf
        while change > _TOLERANCE and rounds < _MOST_ROUNDS and gls_rounds < _MOST_GLS_ROUNDS:
            fit = fit_system(self._system(self._budget_terms(held)), imposed, self._spec)
            move = self.layout.complete(fit.coefficients) - held
            last_change, change = change, (abs(move) / np.maximum(abs(held), 1)).max()
            # Shorter steps calm an iteration that overshoots, and leave its fixed point alone.
            pace = max(pace / 2, _SLOWEST_PACE) if change > last_change else pace
            held, rounds, gls_rounds = held + pace * move, rounds + 1, gls_rounds + fit.iterations
        converged = fit.converged and bool(change <= _TOLERANCE)
        feedback = partial(_feedback, layout=self.layout, situations=self._situations)
        return replace(fit, iterations=rounds, converged=converged, feedback=feedback)

    def _budget_terms(self, coefficients: Floats) -> Floats:
        """(N, 1 or 2): u, and u^2/B."""
        p = Parameters.of(coefficients, quadratic=self._quadratic)
        terms = np.empty((len(self.rows), 1 + self._quadratic), order="F")
        for block in blocks(len(terms)):
            u, over_b = self._situations.take(block).deflate(p)
            terms[block] = np.transpose([u, u**2 * over_b] if self._quadratic else [u])
        if not np.isfinite(column_norms(terms)).all():
            raise ModelError(
                "The translog price index diverged. Scale the prices, move `alpha0` towards the "
                "smallest log budget, or use the method 'linear'.",
                code="not_converged",
            )
        return terms


def _by_group(columns: Floats, group: Integers, n_groups: int) -> Floats:
    """Some columns once for each group, with zeros in the rows of the other groups."""
    if n_groups == 1:
        return columns
    spread = np.zeros((len(columns), n_groups, columns.shape[1]))
    spread[np.arange(len(columns)), group] = columns
    return spread.reshape(len(columns), -1)


def _feedback(fit: Fit, layout: Layout, situations: Situations) -> Floats:
    """X'(W kron I)(D - X): how the fitted shares move through P and B.

    By adding-up, the coefficient of term k in equation j moves ln P by r_j c_k, with
    r_j = ln(p_j/p_n) and c = (ln p/2, 1, 0, 0, x), and b_j moves ln B by r_j. Share i then
    moves by -(b_i + 2 l_i u/B) d ln P - l_i u^2/B d ln B.
    """
    quadratic, n, k = SQUARED in layout.own, len(layout.goods), layout.n_columns
    p = Parameters.of(layout.complete(fit.coefficients), quadratic=quadratic)
    # The sums of r_j z z', and of 2u/B times that, as (term, equation j, term).
    plain, curved = np.zeros((2, k, n - 1, k))
    for block, _, z in fit.system.rows:
        faced = situations.take(block)
        relative = faced.log_prices[:, :-1] - faced.log_prices[:, -1:]
        products = relative[:, :, None] * z[:, None]
        plain += np.tensordot(z.T, products, 1)
        if quadratic:
            u, over_b = faced.deflate(p)
            curved += np.tensordot(2 * u * over_b * z.T, products, 1)
    factors = np.ones(k)
    factors[:n], factors[n + 1 : len(layout.own)] = 0.5, 0
    feedback = np.multiply.outer(fit.weighting @ p.b[:-1], plain * factors)
    if quadratic:
        curved *= factors
        curved[..., n + 1] = plain[..., n + 2]
        feedback += np.multiply.outer(fit.weighting @ p.curvature[:-1], curved)
    return np.asarray(-feedback.reshape(layout.size, layout.size))
