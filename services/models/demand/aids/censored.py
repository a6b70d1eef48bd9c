"""The linear system with zero purchases, by the two steps of Shonkwiler and Yen (1999).

A probit gives each good that some rows do not buy an index t_i = q'c_i. The expected share is then

    E w_i = Phi(t_i) z'b_i + d_i phi(t_i),

where z'b_i is the usual share equation, on which the restrictions of theory are imposed. The last
good takes what the others leave (Yen, Lin and Smallwood 2003). The errors allow for the probits
being estimated (Murphy and Topel 1985).
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy import special

from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, grid
from services.models.core.data.design import CONST, report_dropped_terms
from services.models.core.data.groups import Groups
from services.models.core.estimation.linear import independent_columns, triangular_factor
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.derivatives import complex_step
from services.models.demand.aids.fitting import Aids
from services.models.demand.aids.households import Households
from services.models.demand.aids.probit import fit_probit, normal_density
from services.models.demand.aids.spec import AidsSpec
from services.models.demand.elasticities import Demand
from services.models.demand.estimator import Fit, fit_system
from services.models.demand.reporting import estimate_columns
from services.models.demand.restrictions import Equality, Restrictions
from services.models.demand.rows import Rows
from services.models.demand.specs import Imposed
from services.models.demand.system import System
from services.models.demand.theory import EXPENDITURE, Layout, price_terms

DENSITY = "density"


class CensoredLayout(Layout):
    """Each equation has regressors of its own, and the term `density` does not add up."""

    def system(self, rows: Rows, clusters: Groups | None) -> System:
        """The system on rows that hold each equation's regressors in turn."""
        return replace(super().system(rows, clusters), column=np.arange(self.size))

    def complete(self, coefficients: Floats, group: int = 0) -> Floats:
        """The last good has no probit, and so no density."""
        completed = super().complete(coefficients, group)
        completed[-1, self.terms.index(DENSITY)] = 0
        return completed

    def complete_slopes(self, basis: Floats, group: int = 0) -> Floats:
        """Likewise."""
        slopes = super().complete_slopes(basis, group)
        slopes[-1, self.terms.index(DENSITY)] = 0
        return slopes


@dataclass(frozen=True, kw_only=True)
class TwoStepFit(Fit):
    """A fit whose regressors come from estimated probits."""

    joint: Floats
    """The covariance of the free parameters, followed by the coefficients of each probit."""

    @cached_property
    def free_covariance(self) -> Floats:
        """Its first block."""
        size = self.gls.basis.shape[1]
        return self.joint[:size, :size]


@dataclass(frozen=True, kw_only=True)
class CensoredDemand(Demand):
    """Elasticities come from the slopes of the expected shares, and not from the coefficients."""

    effects: Floats
    """(n, n + 2): those slopes, laid out as the coefficients of prices, constant and budget are."""
    effect_slopes: Floats
    """(n, n + 2, parameters of `joint`)"""
    joint: Floats

    def derive(self, function: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
        """A function of the effects, and its variances by the delta method."""
        values, gradients = function(self.effects), complex_step(function, self.effects)
        slopes = gradients.T @ self.effect_slopes.reshape(self.effects.size, -1)
        return values, (slopes @ self.joint * slopes).sum(axis=1).reshape(values.shape)


class CensoredAids(Aids):
    """The system on one set of rows, with a probit for each good but the last that has zeros."""

    def __init__(self, rows: Households, spec: AidsSpec, context: Context) -> None:
        super().__init__(rows, spec, context)
        own = [*self.layout.own, DENSITY]
        self.layout = CensoredLayout(spec.names, own, CONST, self.layout.shared)
        context.require("max_cells", 4 * len(rows) * self.layout.size, "cells of regressors")
        prices, ones = self._situations.log_prices, np.ones((len(rows), 1))
        real = (np.log(rows.budget) - self._log_index())[:, None]
        self._z = np.hstack([prices, ones, real, 0 * ones, self._situations.shifters])
        """The regressors of the usual share equation, with an empty place for the density."""
        q = np.hstack([prices[:, :-1] - prices[:, -1:], ones, real, rows.shifters, rows.selection])
        names = [*price_terms(spec.names[:-1]), CONST, EXPENDITURE, *rows.shifter_names]
        terms = np.array([*names, *rows.selection_names], object)
        kept = independent_columns(triangular_factor(q))
        kept[: len(spec.names) + 1] = True
        report_dropped_terms(
            dict.fromkeys(terms[len(names) :][~kept[len(names) :]], "collinear"), context
        )
        self._q, self._probit_terms = q[:, kept], list(terms[kept])
        self._require_identified()
        self._probits = {
            good: fit_probit(share > 0, self._q, rows.weights, spec.names[good])
            for good, share in enumerate(rows.shares.T[:-1])
            if (share == 0).any()
        }
        self._two_steps: dict[Imposed, TwoStepFit] = {}

    def _require_identified(self) -> None:
        """Refuse prices and budgets that are collinear, before they make a probit singular."""
        plain = Layout(self.layout.goods, self.layout.own[:-1], CONST, self.layout.shared)
        roots = np.sqrt(self.rows.weights)[:, None]
        z = np.delete(self._z, self.layout.terms.index(DENSITY), axis=1)
        system = plain.system(Rows.of(self.rows.shares[:, :-1] * roots, z * roots), None)
        fit_system(system, plain.restrictions("homogeneity"), self._spec, "ols")

    def _regressors(self, good: int) -> Floats:
        """Phi z, with phi in the place of the density."""
        if good not in self._probits:
            return self._z
        t = self._probits[good].index
        x = special.ndtr(t)[:, None] * self._z
        x[:, self.layout.terms.index(DENSITY)] = normal_density(t)
        return np.asarray(x)

    @cached_property
    def _linear_system(self) -> System:
        rows, roots = self.rows, np.sqrt(self.rows.weights)[:, None]
        z = np.hstack([self._regressors(good) for good in range(len(self.layout.goods) - 1)])
        return self.layout.system(Rows.of(rows.shares[:, :-1] * roots, z * roots), rows.clusters)

    def fit(self, impose: Imposed) -> TwoStepFit:
        """The second step under some restrictions, made once."""
        if impose not in self._two_steps:
            densities = self.layout.positions[0, :, self.layout.terms.index(DENSITY)]
            zeros = [
                Equality({d: 1}) for good, d in enumerate(densities) if good not in self._probits
            ]
            imposed = Restrictions(
                self.layout.size, [*self.layout.restrictions(impose).equalities, *zeros]
            )
            fit = fit_system(self._linear_system, imposed, self._spec)
            parts = {field.name: getattr(fit, field.name) for field in fields(fit)}
            self._two_steps[impose] = TwoStepFit(**parts, joint=self._joint_covariance(fit))
        return self._two_steps[impose]

    def _by_index(self, good: int, coefficients: Floats) -> Floats:
        """(N,): the expected share's derivative by the probit's index, phi (z'b - d t)."""
        t, d = self._probits[good].index, coefficients[self.layout.terms.index(DENSITY)]
        return np.asarray(normal_density(t) * (self._z @ coefficients - d * t))

    def _joint_covariance(self, fit: Fit) -> Floats:
        """From each row's influence on both steps. A probit's error moves the second's scores."""
        system, rows, basis = fit.system, self.rows, fit.gls.basis
        x, roots = system.rows.read(slice(None))[1], np.sqrt(rows.weights)
        scores = x * (system.residuals(fit.coefficients) @ fit.weighting)[:, system.equation]
        for good, probit in self._probits.items():
            by_index = self._by_index(good, self.layout.complete(fit.coefficients)[good])
            moved = (self._q * (roots * by_index)[:, None]).T @ x
            scores -= probit.influence @ (moved * fit.weighting[good, system.equation])
        second = scores @ system.solve(fit.gls.normal(fit.weighting), basis.T).T
        influence = np.hstack([second, *(probit.influence for probit in self._probits.values())])
        if rows.clusters is None:
            return np.asarray(influence.T @ influence)
        n = len(rows.clusters)
        totals = np.zeros((n, influence.shape[1]))
        np.add.at(totals, rows.clusters.codes, influence)
        return np.asarray(totals.T @ totals * (n / (n - 1) if n > 1 else np.nan))

    def demand(self, group: int = 0) -> CensoredDemand:
        """The coefficients, with the mean slopes of the expected shares.

        By a log price or the log budget, that is mean(Phi) b + mean(phi (z'b - d t)) c: what
        buyers change, and what comes from households that start or stop buying.
        """
        plain, fit, mean = super().demand(), self.fit(self._spec.impose), self.rows.mean
        n, k, free = len(self.layout.goods), self._q.shape[1], fit.gls.basis.shape[1]
        density, by_free = (
            self.layout.terms.index(DENSITY),
            self.layout.complete_slopes(fit.gls.basis),
        )
        effects, slopes = plain.values[:, : n + 2].copy(), np.zeros((n, n + 2, len(fit.joint)))
        slopes[..., :free] = by_free[:, : n + 2]
        # The probit has relative prices, so the last price's coefficient is minus the others' sum.
        spread = np.zeros((n + 2, k))
        spread[: n - 1, : n - 1], spread[n - 1, : n - 1], spread[n + 1, n] = np.eye(n - 1), -1, 1
        for number, (good, probit) in enumerate(self._probits.items()):
            b, t, c = plain.values[good], probit.index, spread @ probit.coefficients
            phi, by_index = normal_density(t), self._by_index(good, b)
            buying, entering = mean(special.ndtr(t)), mean(by_index)
            effects[good] = buying * b[: n + 2] + entering * c
            entering_by_b = mean(phi[:, None] * self._z)
            entering_by_b[density] = -mean(phi * t)
            entering_by_c = mean((-t * by_index - b[density] * phi)[:, None] * self._q)
            slopes[good, :, :free] *= buying
            slopes[good, :, :free] += np.outer(c, entering_by_b @ by_free[good])
            slopes[good, :, free + number * k : free + (number + 1) * k] = (
                np.outer(b[: n + 2], mean(phi[:, None] * self._q))
                + np.outer(c, entering_by_c)
                + entering * spread
            )
        effects[-1], slopes[-1] = -effects[:-1].sum(axis=0), -slopes[:-1].sum(axis=0)
        parts = {field.name: getattr(plain, field.name) for field in fields(plain)}
        return CensoredDemand(**parts, effects=effects, effect_slopes=slopes, joint=fit.joint)

    def purchases(self) -> Columns:
        """The table `purchases`: the probits' coefficients."""
        if not self._probits:
            return {}
        fit = self.fit(self._spec.impose)
        values = np.concatenate([probit.coefficients for probit in self._probits.values()])
        keys = grid(
            good=[self.layout.goods[good] for good in self._probits], term=self._probit_terms
        )
        return keys | estimate_columns(values, np.diag(fit.joint)[-len(values) :], fit)
