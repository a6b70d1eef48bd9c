"""`spatial.autocorrelation`: from a table and a spec to a labelled result."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from schemas.errors import ModelError
from schemas.figures import Figure, Map
from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, keyed, stack
from services.models.core.contract.subtask import subtask
from services.models.core.data.borders import Borders
from services.models.core.data.neighbours import Neighbours, warn_of_islands
from services.models.core.numerics.arrays import Floats
from services.models.spatial.autocorrelation import measures
from services.models.spatial.autocorrelation.entry import MORAN_SCATTER
from services.models.spatial.autocorrelation.local import local_measures
from services.models.spatial.autocorrelation.spec import AutocorrelationSpec
from services.models.spatial.places import Places
from services.models.spatial.weights import Weights

FEWEST_ENTITIES = 4  # The variances divide by N - 3.


@dataclass(frozen=True)
class _Map:
    """One variable in one period, on the entities that have it."""

    variable: str
    time: object
    values: Floats
    neighbours: Neighbours

    @property
    def fault(self) -> Message | None:
        """Why nothing can be measured."""
        name = Message("{variable:quoted}", variable=self.variable)
        if self.time != "all":
            name = Message("{group} in {time:period}", group=name, time=self.time)
        if len(self.values) < FEWEST_ENTITIES:
            return Message("{name} is known for under {n} entities", name=name, n=FEWEST_ENTITIES)
        if np.ptp(self.values) <= 1e-14 * np.abs(self.values).max():
            return Message("{name} never varies", name=name)
        if not self.neighbours.matrix.nnz:
            return Message("{name} has no two neighbours", name=name)
        return None


def estimate(data: Data, spec: AutocorrelationSpec, context: Context) -> Output:
    """Measure each variable in each period."""
    places = Places(data, spec, context)
    rows, given = places.rows, places.neighbours()
    whole = Weights(given, spec.normalize)
    n_periods = len(rows.periods.take(places.inside)) if spec.time else 1
    n_maps = len(spec.variables) * n_periods
    cells = 14 * len(spec.variables) * int(places.inside.sum())
    context.require("max_result_cells", cells, "cells in the result")
    overall, local, skipped = [], [], []
    for number, one in enumerate(_maps(places, spec, given, context)):
        if one.fault:
            skipped.append(one.fault)
            continue
        weights = whole if one.neighbours is given else Weights(one.neighbours, spec.normalize)
        keys = {"variable": one.variable, "time": one.time}
        with subtask(context, "", number, n_maps) as own:
            overall.append(keyed(_global_measures(one, weights, spec, own), **keys))
        table = local_measures(one.values, weights.sparse, spec.significance)
        local.append(keyed({"entity": one.neighbours.labels} | table, **keys))
        context.progress((number + 1) / n_maps)
    if not overall:
        raise ModelError(f"Nothing can be measured: {Message('{reasons}', reasons=skipped)}.")
    if skipped:
        detail = Message("Some measures were skipped: {reasons}.", reasons=skipped)
        context.warn("test_skipped", detail)
    tables = {"global": stack(overall), "local": stack(local)}
    summary = _headline(overall) | rows.dates(places.inside)
    summary |= {"n_entities": len(given), "n_periods": n_periods, "n_links": given.matrix.nnz}
    tables["neighbours"], figures = whole.neighbours.table(), [_scatter(overall)]
    if "borders" in data:
        column = spec.border_label or spec.entity
        tables["outlines"] = Borders(data["borders"], column, given.labels, context).outlines()
        figures += _local_maps(local)
    return Output(summary, tables, figures)


def _local_maps(local: list[Columns]) -> list[Figure]:
    """The first variable's local Moran statistics in its last period, and any clusters."""
    latest = [table for table in local if table["variable"][0] == local[0]["variable"][0]][-1]
    facets = ["variable", "time"]
    where = {key: [latest[key][0]] for key in facets}
    moran = Map(
        title="Local Moran statistics",
        table="local",
        where=where,
        value="moran",
        facets=facets,
        prominence=2,
    )
    clusters = Map(
        title="Significant clusters and outliers",
        table="local",
        where=where | {"significant": [True]},
        value="quadrant",
        facets=facets,
    )
    return [moran, clusters] if any(latest["significant"]) else [moran]


def _scatter(measured: list[Columns]) -> Figure:
    """Moran's scatter plot, for the last period of each variable."""
    latest = {table["variable"][0]: table["time"][0] for table in measured}
    return MORAN_SCATTER.model_copy(
        update={"where": {"time": list(dict.fromkeys(latest.values()))}}
    )


def _headline(measured: list[Columns]) -> dict[str, object]:
    """Moran's I of the first variable, in its last period."""
    latest = [table for table in measured if table["variable"] == measured[0]["variable"]][-1]
    return {"moran_i": latest["value"][0], "moran_p_value": latest["p_value"][0]}


def _maps(
    places: Places, spec: AutocorrelationSpec, given: Neighbours, context: Context
) -> Iterator[_Map]:
    rows, inside = places.rows, places.inside
    times = rows.periods.take(inside)
    periods = times.labels if spec.time else ["all"]
    context.require("max_cells", len(periods) * len(given), "periods times entities")
    cells = times.codes, rows.entities.take(inside).codes
    if lost := int((rows.inside & ~rows.indexed).sum()):
        context.warn("rows_dropped", Message("{n} rows lack an entity or a period.", n=lost))
    for variable in spec.variables:
        grid = np.full((len(periods), len(given)), np.nan)
        grid[cells] = rows.values(variable)[inside]
        known = np.isfinite(grid)
        if not known.all():
            detail = Message(
                "{variable:quoted} is absent or missing {n} times, for {entities:quoted}. W was "
                "cut down in those periods.",
                variable=variable,
                n=(~known).sum(),
                entities=given.labels[~known.all(axis=0)],
            )
            context.warn("rows_dropped", detail)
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
) -> Columns:
    x = one.values / np.abs(one.values).max()  # Fourth powers must not overflow.
    normal = spec.assumption == "normal"
    found = [
        measures.moran(x, weights.matrix, normal=normal),
        measures.geary(x, weights.matrix, normal=normal),
    ]
    if (x < 0).any():
        detail = Message(
            "Getis and Ord's G is null where {variable:quoted} has negative values.",
            variable=one.variable,
        )
        context.warn("negative_values", detail)
        found.append(measures.Measure(lambda values: values[0] * np.nan, np.nan, np.nan))
    else:
        found.append(measures.getis_ord(x, Weights(one.neighbours, "none").matrix))
    value, expected, variance = np.array([(m.of(x), m.expected, m.variance) for m in found]).T
    statistic = (value - expected) / np.sqrt(variance)
    shuffled = np.full(len(found), np.nan)
    if spec.permutations:
        shuffled = measures.permutation_p_values(x, found, spec.permutations, context)
    return {
        "measure": ["moran", "geary", "getis_ord"],
        "value": value,
        "expected": expected,
        "variance": variance,
        "statistic": statistic,
        "p_value": 2 * special.ndtr(-np.abs(statistic)),
        "permutation_p_value": shuffled,
    }
