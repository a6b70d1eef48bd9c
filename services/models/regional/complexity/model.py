"""`regional.complexity`: each period's tables."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schemas.errors import ModelError
from schemas.figures import Map
from schemas.messages import Message
from schemas.names import listing, quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, grid, n_rows
from services.models.core.data.borders import Borders
from services.models.core.data.groups import Groups, groups_of
from services.models.core.data.windows import Window
from services.models.core.numerics.arrays import Floats, Integers, Labels
from services.models.core.numerics.ratios import ranks, ratio, shares
from services.models.regional.amounts import Amounts, cross_table
from services.models.regional.complexity import space
from services.models.regional.complexity.diagnosis import explain_gaps
from services.models.regional.complexity.index import complexity
from services.models.regional.complexity.spec import ComplexitySpec


@dataclass(frozen=True)
class Period:
    """The entities and products that have any amount in one period."""

    time: Any
    entities: Labels
    products: Labels
    values: Floats
    """(entity, product)"""
    incomes: Floats | None


def estimate(data: Data, spec: ComplexitySpec, context: Context) -> Output:
    """Advantage, complexity and proximity, for each period by itself."""
    window = _window(data, spec, context)
    frame = data["main"] if window is None else window.frame
    times = groups_of(frame, [spec.time] if spec.time else [])
    inside = None if window is None else window.inside
    table = Amounts(frame, (spec.entity, spec.product), spec, times, inside)
    values = table.read(spec.y, context)
    table.drop_totals(values, spec.keep, context)
    incomes = table.values(spec.income) if spec.income else None
    rows = table.rows[np.argsort(times.codes[table.rows], kind="stable")]
    bounds = np.searchsorted(times.codes[rows], range(1, len(times)))
    results, cells = {}, 0
    for done, (time, own) in enumerate(zip(times.labels, np.split(rows, bounds), strict=True)):
        if not len(own) and window is not None:
            continue
        if not (values[own] > 0).any():
            context.warn(
                "rows_dropped",
                Message("The period {time:period} has no positive amount.", time=str(time)),
            )
            continue
        results[time] = _analyse(_period(table, time, own, values, incomes, context), spec, context)
        cells += sum(len(part) * n_rows(part) for part in results[time].values())
        context.require("max_result_cells", cells, "cells in the result")
        context.progress(done / len(times))
    if not results:
        raise ModelError(f"{quoted(spec.y)} is 0 or blank in every row.")
    dates = {} if window is None else window.dates(rows[values[rows] > 0])
    output = Output({"n_periods": len(results)} | dates, _by_time(results))
    if "borders" in data:
        entities = dict.fromkeys(output.tables["entities"]["entity"])
        borders = Borders(data["borders"], spec.border_label or spec.entity, entities, context)
        output.tables["outlines"] = borders.outlines()
        output.figures.append(
            Map(
                title="Complexity by region",
                table="entities",
                value="eci",
                facets=["time"],
                prominence=2,
            )
        )
    return output


def _window(data: Data, spec: ComplexitySpec, context: Context) -> Window | None:
    """None if the periods are mere labels, such as "early" and "late", and no field needs more."""
    if not spec.time:
        return None
    try:
        return Window(data["main"], spec, context, traded=[spec.y])
    except ModelError as error:
        is_bounded = spec.start is not None or spec.end is not None or spec.time_step > 1
        if is_bounded or error.code != "invalid_time":
            raise
        return None


def _period(
    table: Amounts,
    time: Any,
    rows: Integers,
    values: Floats,
    incomes: Floats | None,
    context: Context,
) -> Period:
    positive = rows[values[rows] > 0]
    entities, products = table.entities.take(positive), table.items.take(positive)
    shape = len(entities), len(products)
    context.require("max_cells", max(shape) ** 2, "pairs of products or of entities")
    context.require("max_result_cells", 7 * shape[0] * shape[1], "cells in the result")
    cells = cross_table(values[positive], (entities.codes, products.codes), shape)
    income = None
    if incomes is not None:
        income = _incomes(table.entities, rows, incomes)[np.unique(table.entities.codes[positive])]
        if len(unknown := entities.labels[np.isnan(income)]):
            context.warn(
                "income_missing",
                Message("PRODY leaves out {entities:quoted}: no `income`.", entities=unknown),
            )
    return Period(time, entities.labels, products.labels, cells, income)


def _incomes(entities: Groups, rows: Integers, incomes: Floats) -> Floats:
    """Each entity's one income in these rows, which need not be repeated in all of them."""
    known = rows[np.isfinite(incomes[rows])]
    codes, found = entities.codes[known], np.full(len(entities), np.nan)
    found[codes] = incomes[known]
    if len(varying := np.unique(codes[~np.isclose(found[codes], incomes[known], 1e-9, 0)])):
        raise ModelError(
            f"`income` varies within a period for {listing(entities.labels[varying])}. Give each "
            "entity one income, or name the `time`."
        )
    return found


def _analyse(period: Period, spec: ComplexitySpec, context: Context) -> dict[str, Columns]:
    values = period.values
    rca = shares(values, axis=1) / shares(values.sum(axis=0))
    present = (rca >= spec.threshold * (1 - space.ROUNDING)).astype(float)
    index = complexity(present)
    time = str(period.time) if spec.time else None
    explain_gaps(time, period.entities, period.products, present, index, context)
    closeness = space.proximity(present, spec.proximity)
    density, path = space.density(present, closeness, spec.density_cutoff, spec.include_self)
    near = space.links(closeness, spec.edge_cutoff, symmetric=spec.proximity == "minimum")
    likeness = space.proximity(present.T)
    alike = space.links(likeness, spec.edge_cutoff, symmetric=True)
    context.require(
        "max_result_cells", 5 * (len(near.sources) + len(alike.sources)), "links' cells"
    )
    expy, prody = _income_levels(period, rca)
    return {
        "periods": {
            "n_entities": [len(period.entities)],
            "n_products": [len(period.products)],
            "eigenvalue": [index.eigenvalue],
            "n_close_pairs": [near.n_close],
        },
        "entities": {
            "entity": period.entities,
            "total": values.sum(axis=1),
            "diversity": np.count_nonzero(present, axis=1),
            "eci": index.eci,
            "rank": np.array(ranks(index.eci), object),
            **expy,
        },
        "products": {
            "product": period.products,
            "total": values.sum(axis=0),
            "ubiquity": np.count_nonzero(present, axis=0),
            "pci": index.pci,
            "rank": np.array(ranks(index.pci), object),
            **prody,
            "path": path,
            "mean_rca": rca.mean(axis=0),
            "mean_density": density.mean(axis=0),
        },
        "cells": grid(entity=period.entities, product=period.products)
        | {"value": values.ravel(), "rca": rca.ravel(), "present": present.ravel() > 0}
        | {"density": density.ravel()},
        "product_edges": _edges("product", period.products, closeness, near),
        "entity_edges": _edges("entity", period.entities, likeness, alike),
    }


def _income_levels(period: Period, rca: Floats) -> tuple[Columns, Columns]:
    """EXPY and PRODY (Hausmann, Hwang and Rodrik 2007), if there are incomes."""
    if period.incomes is None:
        return {}, {}
    prody = _mean(period.incomes, rca.T)
    return {"expy": _mean(prody, period.values)}, {"prody": prody}


def _mean(values: Floats, weights: Floats) -> Floats:
    """The mean of the known values under each row of weights."""
    return ratio(weights @ np.nan_to_num(values), weights @ np.isfinite(values), np.nan)


def _edges(key: str, labels: Labels, closeness: Floats, links: space.Links) -> Columns:
    return {
        key: labels[links.sources],
        "other": labels[links.targets],
        "proximity": closeness[links.sources, links.targets],
        "in_tree": links.in_tree,
    }


def _by_time(results: dict[Any, dict[str, Columns]]) -> dict[str, Columns]:
    """Each table of all periods, kept as arrays because `cells` may have millions of rows."""
    times = np.fromiter(results, object)
    tables: dict[str, Columns] = {}
    for name, first in next(iter(results.values())).items():
        parts = [result[name] for result in results.values()]
        columns = {column: np.concatenate([part[column] for part in parts]) for column in first}
        tables[name] = {"time": times.repeat([n_rows(part) for part in parts]), **columns}
    return tables
