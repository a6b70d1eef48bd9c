"""From a spec's terms to the regressors and instruments of one fit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from schemas.terms import Node, parse_term, unlagged
from services.models.core.contract.context import Context
from services.models.core.data.design import CONST, Sample
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.linear import (
    COLLINEAR,
    column_norms,
    conditioning_basis,
    independent_columns,
    triangular_factor,
)
from services.models.core.estimation.perfect_fit import is_rounding_noise
from services.models.core.estimation.tall import reduced_fit, tall_factor
from services.models.core.numerics.arrays import Floats
from services.models.panel.gmm.equations import Equations, differences
from services.models.panel.gmm.estimator import Gmm
from services.models.panel.gmm.grid import Grid
from services.models.panel.gmm.instruments import (
    Instruments,
    InstrumentSet,
    lagged_sets,
    own_set,
    size_check,
)
from services.models.panel.gmm.spec import GmmSpec


@dataclass(frozen=True)
class GmmFit:
    """A fitted model. `gmm` works on X `basis`, which is orthonormal, to keep its precision."""

    gmm: Gmm
    basis: Floats
    covariance: Floats
    """Of the coefficients of `gmm`."""
    estimates: Estimates
    is_perfect: bool


class DynamicPanel:
    """A spec and its sample on the grid, ready to be fitted with any subset of its regressors."""

    def __init__(self, spec: GmmSpec, sample: Sample, context: Context) -> None:
        self.spec, self.sample, self.context = spec, sample, context
        self.grid = Grid(sample, context)
        orthogonal, system = spec.transformation == "orthogonal", spec.method == "system"
        self.equations = Equations(self.grid.complete, orthogonal, system)
        if not self.equations.transformed.any():
            raise ModelError(
                f"No entity has two complete periods in a row after {spec.lags} lags of y. "
                "Use fewer lags, or bring more periods." + sample.rows.step_advice,
                code="too_few_rows",
            )
        self.terms = sample.expand([*spec.lag_terms, *spec.x])
        if system:
            sample.refuse_other_constant(self.terms)
            self.terms.pop(CONST, None)
        self._outcome = self._levels(parse_term(spec.y))
        self._dummies = dict(self._time_dummies())
        self._regressors = (
            ({CONST: np.ones(self.grid.shape)} if system else {})
            | {name: self._levels(tree) for name, tree in self.terms.items()}
            | self._dummies
        )
        cells = self.equations.present.size * len(self._regressors)
        context.require("max_cells", cells, "cells of regressors")
        self._stacked = {name: self.equations.stack(v) for name, v in self._regressors.items()}
        self.dropped_terms = self._find_dropped()
        self.names = [name for name in self._regressors if name not in self.dropped_terms]

    def fit(self, names: Sequence[str]) -> GmmFit:
        """Estimate with these regressors, on the rows of the full model."""
        spec, equations = self.spec, self.equations
        instruments = Instruments(
            list(self._sets(names)), equations.present, size_check(self.context)
        )
        y, x = equations.stack(self._outcome), self._matrix(names)
        flat = x.reshape(-1, len(names))
        plain = reduced_fit(flat, y.ravel(), np.zeros(len(names)))
        basis = plain.root
        gmm = Gmm(y, (flat @ basis).reshape(x.shape), instruments, equations)
        levels = self._outcome[self.grid.complete]
        size = float(np.linalg.norm(levels)) + plain.terms_size
        if is_rounding_noise(plain.ssr, size, float(np.linalg.norm(levels - levels.mean()))):
            exact = Estimates.without_errors(list(names), plain.coefficients)
            return GmmFit(gmm, basis, exact.covariance, exact, is_perfect=True)
        covariance = gmm.covariance(spec.steps, robust=spec.is_robust)
        estimates = Estimates(
            list(names), gmm.step(spec.steps).coefficients, covariance
        ).in_terms_of(basis)
        return GmmFit(gmm, basis, covariance, estimates, is_perfect=False)

    def changes(self, fit: GmmFit) -> tuple[Floats, Floats]:
        """The first differences of y and of X `basis`, whatever transformation the fit used."""
        periods, complete = self.equations.n_periods, self.grid.complete
        if not self.equations.orthogonal:
            return fit.gmm.y[:periods], fit.gmm.x[:periods]
        columns = [self._outcome, *(self._regressors[name] for name in fit.estimates.names)]
        y, *x = (differences(np.where(complete, levels, 0), complete) for levels in columns)
        return y, np.stack(x, axis=-1) @ fit.basis

    def _levels(self, tree: Node) -> Floats:
        return self.grid.spread(self.sample.rows.evaluate(tree))

    def _matrix(self, names: Sequence[str]) -> Floats:
        return np.stack([self._stacked[name] for name in names], axis=-1)

    def _time_dummies(self) -> Iterator[tuple[str, Floats]]:
        if not self.spec.time_effects:
            return
        dates = np.arange(self.grid.shape[0])[:, None]
        for date in np.flatnonzero(self.grid.complete.any(axis=1))[1:]:
            name = f"{self.spec.time}[{self.grid.period_labels[date]}]"
            yield name, np.broadcast_to((dates == date).astype(float), self.grid.shape)

    def _find_dropped(self) -> dict[str, str]:
        names = list(self._regressors)
        norms = np.array([np.linalg.norm(v[self.grid.complete]) for v in self._regressors.values()])
        triangle = triangular_factor(*(self._stacked[name].ravel() for name in names))
        absorbed = column_norms(triangle) <= COLLINEAR * norms
        lost = np.flatnonzero(~independent_columns(triangle, norms))
        if all(
            names[position] not in self.terms or position in lost for position in range(len(names))
        ):
            raise ModelError("No regressor varies within the entities.", code="no_regressors")
        return {names[j]: "absorbed" if absorbed[j] else "collinear" for j in lost}

    def _sets(self, names: Sequence[str]) -> Iterator[InstrumentSet]:
        spec, equations = self.spec, self.equations
        ranges = spec.lag_ranges()
        instrumented = {parse_term(term): term for term in ranges}
        owner = {
            name: instrumented.get(tree) or instrumented.get(unlagged(tree))
            for name, tree in self.terms.items()
        }
        # A variable's instruments go with its last term; one that never had a term keeps them.
        gone = set(owner.values()) - {owner.get(name) for name in names} - {spec.y}
        for term in (term for term in ranges if term not in gone):
            levels = self._levels(parse_term(term))
            yield from lagged_sets(
                term,
                levels,
                ranges[term],
                self.grid.steps,
                collapse=spec.collapse,
                system=equations.system,
            )
        exogenous = [name for name in names if name in self.terms and not owner[name]]
        outside = self.sample.expand(spec.instruments)
        columns = [self._stacked[name] for name in [CONST] * equations.system + exogenous]
        columns += [equations.stack(self._levels(tree)) for tree in outside.values()]
        conditioned = _well_conditioned(columns)[int(equations.system) :]
        for name, column in zip([*exogenous, *outside], conditioned, strict=True):
            yield own_set(name, column[..., None], equations)
        if dummies := [name for name in names if name in self._dummies]:
            yield own_set(spec.time, self._matrix(dummies), equations, levels_only=equations.system)
        if equations.system:
            yield own_set(CONST, self._matrix([CONST]), equations, levels_only=True)


def _well_conditioned(columns: list[Floats]) -> list[Floats]:
    """Instruments that are nearly collinear, such as powers of the year, made orthonormal.

    They span the same space. Others are left as they are, since the pseudo-inverse of a singular
    weighting matrix depends on the basis.
    """
    if len(columns) < 2:
        return columns
    flat = np.array([column.ravel() for column in columns])
    triangle = tall_factor(flat[:-1].T, flat[-1])
    kept = independent_columns(triangle)
    basis = conditioning_basis(triangle[:, kept])
    if basis is None:
        return columns
    turned = np.stack(columns, axis=-1)
    turned[..., kept] = turned[..., kept] @ basis
    turned[..., ~kept] = 0
    return list(np.moveaxis(turned, -1, 0))
