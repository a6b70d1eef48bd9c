"""`io.leontief`: the tables of the open model."""

import numpy as np

from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, grid
from services.models.core.numerics.ratios import ranks, ratio
from services.models.io import effects
from services.models.io.inverse import Technology, describe
from services.models.io.leontief.chains import Chains, find_chains
from services.models.io.leontief.prices import price_tables
from services.models.io.leontief.spec import LeontiefSpec
from services.models.io.linkages import Linkage, above_mean, complete_extraction
from services.models.io.table.accounts import IoTable
from services.models.io.table.prepare import prepare_table

_MATRICES_UP_TO = 200
_CLASSES = np.array(["weak", "backward", "forward", "key"], object)


def estimate(data: Data, spec: LeontiefSpec, context: Context) -> Output:
    """Multipliers, linkages, chains, and the effects of shocks to demand and prices."""
    table = prepare_table(data, spec, context)
    n = len(table.sectors)
    with_matrices = n <= _MATRICES_UP_TO if spec.matrices is None else spec.matrices
    context.require("max_result_cells", 9 * n**2 * with_matrices, "cells in `matrices`")
    shocks = (
        effects.read_shocks(data["shocks"], table.sectors, context) if "shocks" in data else None
    )
    technology = Technology.of(table)
    output = Output(describe(table, technology), labels=table.names)
    output.tables = {
        "multipliers": _multipliers(table, technology),
        "linkages": _linkages(table, technology, spec),
        "extraction": _extraction(table, technology),
        "matrices": _matrices(table, technology) if with_matrices else {},
    }
    context.progress(0.5)
    if spec.propagation:
        _add_chains(output, table, find_chains(technology, spec.threshold))
    if shocks:
        output.tables["impacts"] = _impacts(table, technology, shocks, context)
    if spec.price_scenarios:
        output.tables |= price_tables(table, technology, spec.price_scenarios, context)
    return output


def _multipliers(table: IoTable, technology: Technology) -> Columns:
    direct = effects.direct_matrix(table)
    effect = direct @ technology.leontief
    multiplier = ratio(effect, direct, np.nan)
    return grid(measure=list(table.direct), sector=table.sectors.labels) | {
        "direct": direct.ravel(),
        "effect": effect.ravel(),
        "multiplier": multiplier.ravel(),
        "rank": [rank for measure in multiplier for rank in ranks(measure)],
    }


def _linkages(table: IoTable, technology: Technology, spec: LeontiefSpec) -> Columns:
    columns: Columns = {"sector": table.sectors.labels}
    strong, even = [], []
    for name, linkage in (
        ("backward", Linkage.backward(technology)),
        ("forward", Linkage.forward(technology, spec.forward)),
    ):
        index, spread = linkage.index, linkage.spread(spec.spread)
        columns |= {
            f"{name}_direct": linkage.direct,
            f"{name}_total": linkage.total,
            f"{name}_index": index,
            f"{name}_rank": ranks(index),
            f"{name}_spread": spread,
        }
        strong.append(above_mean(index))
        even.append(above_mean(-spread))
    return columns | {
        "class": _CLASSES[strong[0] + 2 * strong[1]],
        "key_sector": np.logical_and.reduce(strong + even),
    }


def _extraction(table: IoTable, technology: Technology) -> Columns:
    falls = {
        "backward": Linkage.backward(technology).extraction(technology.output),
        "forward": Linkage.forward(technology).extraction(technology.output),
        "complete": complete_extraction(technology),
    }
    shares = {f"{name}_share": fall / table.output.sum() for name, fall in falls.items()}
    return {"sector": table.sectors.labels, **falls, **shares}


def _matrices(table: IoTable, technology: Technology) -> Columns:
    return effects.pairs(
        table,
        flow=table.flows,
        coefficient=technology.coefficients,
        allocation=technology.allocations,
        leontief=technology.leontief,
        ghosh=technology.ghosh,
    )


def _add_chains(output: Output, table: IoTable, chains: Chains) -> None:
    labels, steps = np.array(table.sectors.labels, object), chains.steps
    output.summary |= {
        "threshold": chains.threshold,
        "n_direct_links": (steps == 1).sum(),
        "n_indirect_links": (steps > 1).sum(),
    }
    output.tables["linkages"] |= {
        "backward_length": chains.lengths.mean(axis=0),
        "forward_length": chains.lengths.mean(axis=1),
        "n_links_in": np.bincount(chains.targets, minlength=len(labels)),
        "n_links_out": np.bincount(chains.sources, minlength=len(labels)),
    }
    output.tables["chains"] = {
        "from": labels[chains.sources],
        "to": labels[chains.targets],
        "steps": steps,
        "strength": chains.strengths[chains.sources, chains.targets],
    }
    if output.tables["matrices"]:
        output.tables["matrices"] |= {
            "strength": chains.strengths.ravel(),
            "propagation_length": chains.lengths.ravel(),
        }


def _impacts(
    table: IoTable, technology: Technology, shocks: effects.Shocks, context: Context
) -> Columns:
    context.require("max_result_cells", 6 * shocks.demand.size * len(table.direct), "impacts")
    direct = effects.by_measure(table, shocks.demand).ravel()
    effect = effects.by_measure(table, shocks.demand @ technology.leontief.T).ravel()
    sectors = effects.sectors_and_total(table)
    keys = grid(scenario=shocks.scenarios, measure=list(table.direct), sector=sectors)
    return keys | {"direct": direct, "indirect": effect - direct, "effect": effect}
