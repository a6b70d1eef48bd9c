"""Fitting the share equations: with a given price index, or by iterated linear least squares."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from schemas.errors import ModelError
from schemas.specs.demand.aids import AidsSpec
from schemas.specs.demand.common import Imposed
from services.models.core.arrays import Floats
from services.models.core.context import Context
from services.models.core.design import CONST, report_dropped_terms
from services.models.core.linear import independent_columns, triangular_factor
from services.models.demand.aids import equations
from services.models.demand.aids.equations import Parameters, Situations
from services.models.demand.aids.households import Households
from services.models.demand.budgets import require_variation
from services.models.demand.elasticities import Formula
from services.models.demand.estimator import Fit, fit_system
from services.models.demand.groupings import WHOLE, Part
from services.models.demand.reporting import check_size
from services.models.demand.system import System
from services.models.demand.theory import EXPENDITURE, Layout, price_terms

SQUARED = "expenditure_squared"
_MOST_ROUNDS = 500
_TOLERANCE = 1e-9
_SLOWEST_PACE = 1 / 8


class Aids:
    """The system on one set of rows. Each of `parts` has its own a, g and b."""

    def __init__(
        self, rows: Households, spec: AidsSpec, context: Context, parts: Sequence[Part] = (WHOLE,)
    ) -> None:
        require_variation(rows.prices, spec.names)
        self.rows, self._spec, self._parts = rows, spec, parts
        self._quadratic = spec.method == "quadratic"
        self._units = rows.mean(rows.prices) if spec.scale_prices else np.ones(len(spec.names))
        self._roots = np.sqrt(rows.weights)[:, None]
        self._fits: dict[Imposed, Fit] = {}
        self.alpha0 = float(np.log(rows.budget.min())) if spec.alpha0 is None else spec.alpha0
        own = [*price_terms(spec.names), CONST, EXPENDITURE] + [SQUARED] * self._quadratic
        self.layout = Layout(spec.names, own, CONST, rows.shifter_names, len(parts))
        context.require("max_cells", len(rows) * self.layout.n_columns, "cells of regressors")
        check_size(len(rows), self.layout.size, rows.clusters, context)
        self._kept = self._varying_shifters(context)
        self.layout = replace(self.layout, shared=[rows.shifter_names[k] for k in self._kept])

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
            rows.mean(rows.shifters)[None, self._kept],
        )
        return partial(
            equations.translog_elasticities,
            shares=rows.mean_shares,
            point=point,
            quadratic=self._quadratic,
        )

    def _varying_shifters(self, context: Context) -> list[int]:
        """The shifters that the intercepts and earlier shifters do not span, as a group's may."""
        members = np.zeros((len(self.rows), len(self._parts)))
        for column, part in zip(members.T, self._parts, strict=True):
            column[part.rows] = 1
        triangle = triangular_factor(members, self.rows.shifters)
        kept = independent_columns(triangle)[len(self._parts) :]
        lost = [self.rows.shifter_names[k] for k in np.flatnonzero(~kept)]
        report_dropped_terms(dict.fromkeys(lost, "collinear"), context)
        return [int(k) for k in np.flatnonzero(kept)]

    @cached_property
    def _situations(self) -> Situations:
        rows = self.rows
        all_kept = len(self._kept) == len(rows.shifter_names)
        shifters = rows.shifters if all_kept else rows.shifters[:, self._kept]
        log_prices = rows.prices / self._units
        return Situations(
            np.log(log_prices, out=log_prices), np.log(rows.budget) - self.alpha0, shifters
        )

    @cached_property
    def _outcomes(self) -> Floats:
        return self.rows.shares * self._roots if self._spec.weight else self.rows.shares

    @cached_property
    def _linear_system(self) -> System:
        return self._system([np.log(self.rows.budget) - self._log_index()])

    def _log_index(self) -> Floats:
        rows, log_prices = self.rows, self._situations.log_prices
        if self._spec.price_index == "stone":
            return np.asarray(np.einsum("ij,ij->i", rows.shares, log_prices))
        if self._spec.price_index == "tornqvist":
            relative = np.log(rows.prices / rows.mean(rows.prices))
            return np.asarray(np.einsum("ij,ij->i", rows.shares + rows.mean_shares, relative) / 2)
        return log_prices @ rows.mean_shares

    def _system(self, budget_terms: Sequence[Floats]) -> System:
        """The linear system in which u, and u^2/B if it is there, are held at given values."""
        own = [*self._situations.log_prices.T, np.ones(len(self.rows)), *budget_terms]
        z = np.zeros((len(self.rows), self.layout.n_columns), order="F")
        for group, part in enumerate(self._parts):
            for position, column in enumerate(own, start=group * len(own)):
                z[part.rows, position] = column[part.rows]
        z[:, len(self._parts) * len(own) :] = self._situations.shifters
        if self._spec.weight:
            z *= self._roots
        return self.layout.system(self._outcomes, z, self.rows.clusters)

    def _fixed_point(self, impose: Imposed) -> Fit:
        """Hold P and B at the last estimates and refit (Blundell and Robin 1999)."""
        imposed, n = self.layout.restrictions(impose), len(self.layout.goods)
        held = np.zeros((n, len(self.layout.terms)))
        held[:, n] = self.rows.mean_shares  # P starts as the Laspeyres index, and B as 1.
        rounds, pace, change = 0, 1.0, np.inf
        while change > _TOLERANCE and rounds < _MOST_ROUNDS:
            fit = fit_system(self._system(self._budget_terms(held)), imposed, self._spec)
            move = self.layout.complete(fit.coefficients) - held
            last_change, change = change, (abs(move) / np.maximum(abs(held), 1)).max()
            # Shorter steps calm an iteration that overshoots, and leave its fixed point alone.
            pace = max(pace / 2, _SLOWEST_PACE) if change > last_change else pace
            held, rounds = held + pace * move, rounds + 1
        converged = fit.converged and bool(change <= _TOLERANCE)
        return replace(fit, iterations=rounds, converged=converged, feedback=self._feedback)

    def _budget_terms(self, coefficients: Floats) -> list[Floats]:
        u, over_b = self._situations.deflate(Parameters.of(coefficients, quadratic=self._quadratic))
        terms = [u, u**2 * over_b] if self._quadratic else [u]
        if not all(np.isfinite(term @ term) for term in terms):
            raise ModelError(
                "The translog price index diverged. Scale the prices, move `alpha0` towards the "
                "smallest log budget, or use the method 'linear'.",
                code="not_converged",
            )
        return terms

    def _feedback(self, fit: Fit) -> Floats:
        """X'(W kron I)(D - X): how the fitted shares move through P and B.

        By adding-up, the coefficient of term k in equation j moves ln P by r_j c_k, with
        r_j = ln(p_j/p_n) and c = (ln p/2, 1, 0, 0, x), and b_j moves ln B by r_j. Share i then
        moves by -(b_i + 2 l_i u/B) d ln P - l_i u^2/B d ln B.
        """
        p = Parameters.of(self.layout.complete(fit.coefficients), quadratic=self._quadratic)
        log_prices, z, n = self._situations.log_prices, fit.system.z, len(p.b)
        factors = np.ones(z.shape[1])
        factors[:n], factors[n + 1 : len(self.layout.own)] = 0.5, 0

        def moments(multiplier: Floats | float) -> Floats:
            """The sums of multiplier r_j z z', as (term, equation j, term)."""
            relative = (multiplier * (own - log_prices[:, -1]) for own in log_prices.T[:-1])
            return np.stack([(z.T * r) @ z for r in relative], axis=1)

        plain = moments(1)
        feedback = np.multiply.outer(fit.weighting @ p.b[:-1], plain * factors)
        if self._quadratic:
            u, over_b = self._situations.deflate(p)
            curved = moments(2 * u * over_b) * factors
            curved[..., n + 1] = plain[..., n + 2]
            feedback += np.multiply.outer(fit.weighting @ p.curvature[:-1], curved)
        return np.asarray(-feedback.reshape(self.layout.size, self.layout.size))
