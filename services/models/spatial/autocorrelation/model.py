"""`spatial.autocorrelation`: from a table and a spec to a labelled result."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from schemas.errors import ModelError
from schemas.names import listing, quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, keyed, stack
from services.models.core.data.neighbours import Neighbours, read_neighbours, warn_of_islands
from services.models.core.data.observations import Observations
from services.models.core.numerics.arrays import Floats
from services.models.spatial.autocorrelation import measures
from services.models.spatial.autocorrelation.local import local_measures
from services.models.spatial.autocorrelation.spec import AutocorrelationSpec
from services.models.spatial.places import read_places
from services.models.spatial.weights import Weights

FEWEST_ENTITIES = 4  # The variances divide by N - 3.


@dataclass(frozen=True)
class _Map:
    """One variable in one period, on the entities that have it."""

    variable: str
    time: object
    values: Floats
    neighbours: Neighbours

    def __str__(self) -> str:
        return quoted(self.variable) + ("" if self.time == "all" else f" in {quoted(self.time)}")

    @property
    def fault(self) -> str | None:
        """Why nothing can be measured."""
        if len(self.values) < FEWEST_ENTITIES:
            return f"is known for under {FEWEST_ENTITIES} entities"
        if np.ptp(self.values) <= 1e-14 * np.abs(self.values).max():
            return "never varies"
        return None if self.neighbours.matrix.nnz else "has no two neighbours"


def estimate(data: Data, spec: AutocorrelationSpec, context: Context) -> Output:
    """Measure each variable in each period."""
    rows = read_places(data, spec)
    given = read_neighbours(data, spec, rows.entities, context)
    whole = Weights(given, spec.normalize)
    n_periods = len(rows.periods) if spec.time else 1
    n_maps = len(spec.variables) * n_periods
    context.require("max_result_cells", 14 * len(spec.variables) * len(rows), "cells in the result")
    overall, local, skipped = [], [], []
    for number, one in enumerate(_maps(rows, spec, given, context)):
        if one.fault:
            skipped.append(f"{one} {one.fault}")
            continue
        weights = whole if one.neighbours is given else Weights(one.neighbours, spec.normalize)
        keys = {"variable": one.variable, "time": one.time}
        progress = context.progress if n_maps == 1 else lambda _: None
        overall.append(keyed(_global_measures(one, weights, spec, context, progress), **keys))
        table = local_measures(one.values, weights.sparse, spec.significance)
        local.append(keyed({"entity": one.neighbours.labels} | table, **keys))
        context.progress((number + 1) / n_maps)
    reasons = "; ".join(skipped[:10]) + ("; and more" if len(skipped) > 10 else "")
    if not overall:
        raise ModelError(f"Nothing can be measured: {reasons}.")
    if skipped:
        context.warn("test_skipped", f"Some measures were skipped: {reasons}.")
    tables = {"global": stack(overall), "local": stack(local)}
    summary = {"n_entities": len(given), "n_periods": n_periods, "n_links": given.matrix.nnz}
    return Output(summary, tables | {"neighbours": whole.neighbours.table()})


def _maps(
    rows: Observations, spec: AutocorrelationSpec, given: Neighbours, context: Context
) -> Iterator[_Map]:
    periods = rows.periods.labels if spec.time else ["all"]
    context.require("max_cells", len(periods) * len(given), "periods times entities")
    cells = rows.periods.codes[rows.indexed], rows.entities.codes[rows.indexed]
    if not rows.indexed.all():
        context.warn("rows_dropped", f"{(~rows.indexed).sum():,} rows lack an entity or a period.")
    for variable in spec.variables:
        grid = np.full((len(periods), len(given)), np.nan)
        grid[cells] = rows.values(variable)[rows.indexed]
        known = np.isfinite(grid)
        if not known.all():
            context.warn(
                "rows_dropped",
                f"{quoted(variable)} is absent or missing {(~known).sum():,} times, for "
                f"{listing(given.labels[~known.all(axis=0)])}. W was cut down in those periods.",
            )
        for time, values, kept in zip(periods, grid, known, strict=True):
            neighbours = given.take(kept)
            if neighbours.islands.sum() > given.islands[kept].sum():
                warn_of_islands(neighbours, context)
            yield _Map(variable, time, values[kept], neighbours)


def _global_measures(
    one: _Map,
    weights: Weights,
    spec: AutocorrelationSpec,
    context: Context,
    progress: Callable[[float], None],
) -> Columns:
    x = one.values / np.abs(one.values).max()  # Fourth powers must not overflow.
    normal = spec.assumption == "normal"
    found = [
        measures.moran(x, weights.matrix, normal=normal),
        measures.geary(x, weights.matrix, normal=normal),
    ]
    if (x < 0).any():
        detail = f"Getis and Ord's G is null where {quoted(one.variable)} has negative values."
        context.warn("negative_values", detail)
        found.append(measures.Measure(lambda values: values[0] * np.nan, np.nan, np.nan))
    else:
        found.append(measures.getis_ord(x, Weights(one.neighbours, "none").matrix))
    value, expected, variance = np.array([(m.of(x), m.expected, m.variance) for m in found]).T
    statistic = (value - expected) / np.sqrt(variance)
    shuffled = np.full(len(found), np.nan)
    if spec.permutations:
        shuffled = measures.permutation_p_values(x, found, spec.permutations, context.rng, progress)
    return {
        "measure": ["moran", "geary", "getis_ord"],
        "value": value,
        "expected": expected,
        "variance": variance,
        "statistic": statistic,
        "p_value": 2 * special.ndtr(-np.abs(statistic)),
        "permutation_p_value": shuffled,
    }
