"""From a table and a spec to the system of a given order, and its fit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing
from services.models.core.contract.context import Context
from services.models.core.data.windows import Window
from services.models.core.estimation.collinearity import dependent_columns
from services.models.core.estimation.linear import conditioning_basis
from services.models.core.numerics.arrays import Floats
from services.models.panel.gmm.equations import Equations
from services.models.panel.gmm.grid import Grid
from services.models.panel.gmm.instruments import Instruments, lagged_sets, own_set, size_check
from services.models.panel.series import less_period_means
from services.models.panel.var.gmm import VarGmm
from services.models.panel.var.least_squares import estimable_alone, fit_common, fit_mean_group
from services.models.panel.var.spec import VarSpec
from services.models.panel.var.system import System, VarFit


@dataclass(frozen=True)
class _Moments:
    """What all orders share under GMM."""

    grid: Grid
    equations: Equations
    instruments: Instruments


class PanelVar:
    """The rows that are complete at some order, ready to be fitted at that order or a lower one."""

    def __init__(self, table: Window, spec: VarSpec, lags: int, context: Context) -> None:
        self.spec, self.context, self.sample = spec, context, table.sample(context)
        lagged = {
            f"lag({term}, {lag})": (term, lag)
            for lag in range(1, lags + 1)
            for term in spec.variables
        }
        self.sample.require([*spec.variables, *spec.x])
        n_known = len(self.sample)
        self.sample.require(lagged)
        self.dropped_rows = self.sample.report()
        if 2 * len(self.sample) < n_known:
            context.warn(
                "lags_discard_data",
                Message(
                    "With {lags} lags only {complete} of {known} rows are complete. If the data "
                    "skip periods, set `time_step` or number those that they have.",
                    lags=lags,
                    complete=len(self.sample),
                    known=n_known,
                ),
            )
        self._levels = {term: self._centred(table.values(term)) for term in spec.variables}
        columns = {
            name: table.shift(self._levels[term], lag) for name, (term, lag) in lagged.items()
        }
        exogenous = self.sample.expand(spec.x)
        if spec.method in ("pooled", "mean_group"):
            self.sample.refuse_other_constant(exogenous)
        for name, tree in exogenous.items():
            columns.setdefault(name, self._centred(table.evaluate(tree)))
        rows = table.order[self.sample.used[table.order]]
        stacked = np.array([values[rows] for values in (*columns.values(), *self._levels.values())])
        system = System(stacked.T, list(columns), lags, table.entities.take(rows), rows)
        self.dropped_terms = self._dependent(system, list(lagged))
        self.system = system.keep_regressors(~np.isin(system.names, list(self.dropped_terms)))
        self.basis = self._condition()
        if spec.method == "mean_group":
            self._drop_short_entities()

    def fit(self, system: System) -> VarFit:
        """The fit by any method but GMM."""
        if self.spec.method == "mean_group":
            return fit_mean_group(system)
        fixed, cluster = self.spec.method == "fixed", self.spec.covariance == "cluster"
        return fit_common(system, fixed=fixed, cluster=cluster, context=self.context)

    def gmm(self, system: System) -> VarGmm:
        """Both steps of GMM, with the same instruments whatever the order."""
        shared = self._moments
        cells = system.columns.shape[1] * len(shared.instruments) * len(system.entities)
        self.context.require("max_cells", cells, "cells of moments (set `collapse`)")
        transformed = [self._transform(c, shared.grid, shared.equations) for c in system.columns.T]
        return VarGmm(system, transformed, shared.instruments, shared.equations)

    @cached_property
    def _moments(self) -> _Moments:
        spec, system, grid = self.spec, self.system, Grid(self.sample, self.context)
        equations = Equations(grid.complete, spec.transformation == "orthogonal")
        if not equations.transformed.any():
            detail = f"No entity has two complete periods after {system.lags} lags. Use fewer."
            raise ModelError(detail + self.sample.rows.step_advice, code="too_few_rows")
        lags, sets = (2, spec.max_instrument_lag), []
        for term, values in self._levels.items():
            sets += lagged_sets(
                term, grid.spread(values), lags, grid.steps, collapse=bool(spec.collapse)
            )
        for place in range(len(spec.variables) * system.lags, len(system.names)):
            rows = self._transform(system.x[:, place], grid, equations)
            sets.append(own_set(system.names[place], rows[..., None], equations))
        check = size_check(self.context, len(spec.variables))
        return _Moments(grid, equations, Instruments(sets, equations.present, check))

    def _transform(self, column: Floats, grid: Grid, equations: Equations) -> Floats:
        placed = np.full(len(self.sample.rows), np.nan)
        placed[self.system.rows] = column
        return equations.stack(grid.spread(placed))

    def _centred(self, values: Floats) -> Floats:
        return less_period_means(self.sample.rows, values) if self.spec.time_effects else values

    def _dependent(self, system: System, lagged: list[str]) -> dict[str, str]:
        """The exogenous terms that cannot be estimated. A lag that cannot is refused."""
        centred = system.within[:, : len(system.names)]
        if self.spec.method == "pooled":
            centred = system.x - system.x.mean(axis=0)
        dropped = dependent_columns(system.names, centred, system.x)
        if lost := [name for name in lagged if name in dropped]:
            raise ModelError(
                f"In the {len(centred):,} complete rows, {listing(lost)} never varies or follows "
                "from the other lags. Leave out a variable, use fewer `lags`, or bring more data.",
                code="not_identified",
            )
        return dropped

    def _condition(self) -> Floats:
        """Make nearly collinear exogenous terms, such as powers of the year, orthonormal in place.

        Every method removes a constant, so they can be centred first. Gives the matrix that turns
        an equation's coefficients, with a constant last, into those of the terms as they were.
        """
        system = self.system
        exogenous = slice(system.y.shape[1] * system.lags, len(system.names))
        basis = np.eye(len(system.names) + 1)
        means = system.columns[:, exogenous].mean(axis=0)
        centred = system.columns[:, exogenous] - means
        root = conditioning_basis(centred)
        if root is not None:
            system.columns[:, exogenous] = centred @ root
            basis[exogenous, exogenous], basis[-1, exogenous] = root, -means @ root
        return basis

    def _drop_short_entities(self) -> None:
        system, kept = self.system, estimable_alone(self.system)
        if not kept.all():
            self.context.warn(
                "entities_dropped",
                Message(
                    "These have at most {n} complete rows, or collinear regressors: "
                    "{entities:quoted}.",
                    n=len(system.names) + 1,
                    entities=system.entities.labels[~kept],
                ),
            )
            self.system = system.keep_entities(kept)
