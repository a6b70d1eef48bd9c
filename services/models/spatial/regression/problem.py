"""From a table and a spec to a balanced panel, its weights and the structure to be fitted."""

from dataclasses import replace
from typing import Literal

import numpy as np

from schemas.errors import ModelError
from schemas.names import listing, quoted
from schemas.terms import Node, parse_term
from services.models.core.contract.context import Context, Data
from services.models.core.data.design import CONST
from services.models.core.estimation.collinearity import dependent_columns
from services.models.core.numerics.arrays import Floats, Integers
from services.models.spatial.places import Places
from services.models.spatial.regression.spec import SpatialRegressionSpec
from services.models.spatial.regression.structure import Effects, Structure, flat
from services.models.spatial.weights import Weights

_DENSE_MATRICES = 4  # Of N by N, which the eigenvalues and the information need at the least.
_SPILLOVERS: dict[str, Literal["phi", "lambda"]] = {"gspre": "phi", "kkp": "lambda"}


class SpatialPanel:
    """A spec's data, as arrays of entities by periods."""

    def __init__(self, data: Data, spec: SpatialRegressionSpec, context: Context) -> None:
        self.spec, self.context = spec, context
        self.places = Places(data, spec, context)
        self.sample = self.places.rows.sample()
        self.past = f"lag({spec.y}, 1)"
        self.sample.require([spec.y, *spec.x, *[self.past] * (spec.dynamic != "none")])
        self.dropped_rows = self.sample.report()
        self._cells = self._balanced_rows()
        if {"rho", "lambda"} & set(spec.parameters):
            cells = _DENSE_MATRICES * len(self._cells) ** 2
            context.require("max_cells", cells, "cells in matrices of entities by entities")
        self.weights = self._read_weights("neighbours")
        self.durbin_weights, self.error_weights = (
            self._read_weights(role) if role in data else self.weights
            for role in ("neighbours_x", "neighbours_error")
        )
        self.terms = self.sample.expand(spec.x)
        lagged = set(self.sample.expand(spec.durbin or []).values())
        self.lagged_terms = [name for name, tree in self.terms.items() if tree in lagged]
        self.unreduced = self._structure()
        self.dropped_terms = unidentified(self.unreduced)
        self.structure = self.unreduced.without(self.dropped_terms)
        self._check_estimable()

    def _balanced_rows(self) -> Integers:
        """The table's row for each entity and period (N, T)."""
        rows, used = self.sample.rows, self.sample.used
        periods = rows.periods.take(used)
        counts = np.bincount(rows.entities.codes[used], minlength=len(rows.entities))
        if (short := self.places.present & (counts < len(periods))).any():
            first, names = int(np.argmax(short)), rows.entities.labels[short]
            has = periods.codes[rows.entities.codes[used] == first]
            when = f" in {listing(np.delete(periods.labels, has), 5)}" if self.spec.time else ""
            raise ModelError(
                "A spatial regression needs every entity in every period, and there are holes for "
                f"{listing(names, 20)}: {quoted(names[0])} has no complete row{when}. "
                "Fill the holes, or remove those entities or periods.",
                code="unbalanced_panel",
            )
        return rows.order[used[rows.order]].reshape(-1, len(periods))

    def _read_weights(self, role: str) -> Weights:
        neighbours = self.places.neighbours(role)
        if not neighbours.matrix.nnz:
            raise ModelError(
                f"No two entities are neighbours in `{role}`. Give links, or raise `max_distance`.",
                code="invalid_neighbours",
            )
        return Weights(neighbours, self.spec.normalize)

    def _values(self, tree: Node) -> Floats:
        return self.sample.rows.evaluate(tree)[self._cells]

    def _structure(self) -> Structure:
        spec, y = self.spec, self._values(parse_term(self.spec.y))
        effects = Effects(time=spec.has_effects(spec.time))
        if spec.has_effects(spec.entity):
            effects = replace(effects, entity="random" if spec.random_effects else "fixed")
        columns = {} if effects.any_fixed else {CONST: np.ones(y.shape)}
        columns |= {name: self._values(tree) for name, tree in self.terms.items()}
        columns |= {f"W({t})": self.durbin_weights.lag(columns[t]) for t in self.lagged_terms}
        if "tau" in spec.parameters:
            columns["tau"] = self._values(parse_term(self.past))
        if "eta" in spec.parameters:
            columns["eta"] = self.weights.lag(self._values(parse_term(self.past)))
        return Structure(
            y=y,
            z=np.dstack([np.empty((*y.shape, 0)), *columns.values()]),
            names=list(columns),
            effects=effects,
            lee_yu=spec.correction == "lee_yu",
            lag=self.weights if "rho" in spec.parameters else None,
            error=self.error_weights if "lambda" in spec.parameters else None,
            spillover=_SPILLOVERS.get(spec.method, "none"),
            is_dynamic=spec.dynamic != "none",
        )

    def _check_estimable(self) -> None:
        model = self.structure
        n_spatial = len({"rho", "lambda", "phi"} & set(self.spec.parameters))
        if model.df_residual <= n_spatial or (
            model.effects.entity != "none" and model.y.shape[1] < 2
        ):
            raise ModelError(
                f"{len(model.y)} entities in {model.y.shape[1]} periods are too few for these "
                "terms and effects. Use fewer, or bring more data.",
                code="too_few_rows",
            )
        if not model.names and not n_spatial:
            detail = "No regressor varies within the effects. Use fewer `effects`, or other terms."
            raise ModelError(detail, code="no_regressors")
        for weights in (model.lag, model.error):
            if weights and model.loses_unit_root and not weights.rows_sum_to_one:
                raise ModelError(
                    "Time effects with the correction 'lee_yu' need rows of W that sum to 1. Set "
                    "`normalize` to 'row' and connect any islands, or set `correction` to 'none'.",
                    code="invalid_neighbours",
                )


def unidentified(model: Structure) -> dict[str, str]:
    """The regressors that the fixed effects or earlier regressors span, each with the reason."""
    if not model.names:
        return {}
    return dependent_columns(model.names, flat(model.effects.demean(model.z)), flat(model.z))
