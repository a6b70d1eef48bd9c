"""`io.redistribution`: x = (I - A - C lam w')^-1 f as the income shares lam move.

The model is that of Paukert, Skolka and Maton (1981). Households add a matrix of rank one to A,
so every step of every scenario is solved with the one Leontief inverse.
"""

import numpy as np

from schemas.messages import Message
from schemas.names import quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, grid
from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio
from services.models.io.households import income_multiplier
from services.models.io.inverse import Technology, describe
from services.models.io.redistribution.groups import Households, read_groups
from services.models.io.redistribution.spec import RedistributionSpec
from services.models.io.table.accounts import IoTable
from services.models.io.table.prepare import prepare_table
from services.models.io.table.side import Side


def estimate(data: Data, spec: RedistributionSpec, context: Context) -> Output:
    """Output, incomes and aggregates after each step of each transfer."""
    table = prepare_table(data, spec, context)
    technology, groups = Technology.of(table), read_groups(data, table, context)
    if dissaving := groups.names.where(groups.saving_rates < -1e-12):
        context.warn(
            "negative_saving",
            Message(
                "These groups spend more than their income: {groups:quoted}.", groups=dissaving
            ),
        )
    scenarios, shares = _shares(data, groups, spec.steps, len(table.sectors), context)
    leontief, steps = technology.leontief, range(1, spec.steps + 1)
    income_effects = table.direct["income"] @ leontief
    base_multiplier = income_multiplier(
        income_effects, groups.consumption @ groups.shares, "The base economy"
    )
    multipliers = [
        [
            income_multiplier(
                income_effects, groups.consumption @ lam, f"{quoted(name)}, step {s},"
            )
            for s, lam in zip(steps, path, strict=True)
        ]
        for name, path in zip(scenarios, shares, strict=True)
    ]
    autonomous = leontief @ (table.net_demand - table.demand.of(spec.layout.consumption))
    incomes = shares * np.array(multipliers)[..., None] * (table.direct["income"] @ autonomous)
    outputs = autonomous + incomes @ (leontief @ groups.consumption).T
    base = _aggregates(table, groups, table.output, groups.incomes)
    after = np.stack(list(_aggregates(table, groups, outputs, incomes).values()), axis=-1)

    def changes(before: Floats, values: Floats, **labels: list[str]) -> Columns:
        return grid(scenario=scenarios, step=steps, **labels) | {
            "base": np.broadcast_to(before, values.shape).ravel(),
            "value": values.ravel(),
            "change": (values - before).ravel(),
            "change_pct": 100 * ratio(values - before, before, np.nan).ravel(),
        }

    tables = {
        "groups": _groups(groups),
        "aggregates": changes(np.array(list(base.values())), after, measure=list(base)),
        "incomes": changes(groups.incomes, incomes, group=groups.names.labels),
        "outputs": changes(table.output, outputs, sector=table.sectors.labels),
    }
    return Output(
        describe(table, technology) | {"income_multiplier": base_multiplier},
        tables,
        labels=table.names,
    )


def _shares(
    data: Data, groups: Households, steps: int, n_sectors: int, context: Context
) -> tuple[list[str], Floats]:
    """The scenarios, and the income shares by (scenario, step, group)."""
    side = Side(data["transfers"], "transfers", context, groups.names, partial=True)
    scenarios = Axis(side.scenarios())
    cells = 7 * len(scenarios) * steps * (n_sectors + len(groups.names))
    context.require("max_result_cells", cells, "cells in the result")
    transfers = side.matrix(scenarios.labels).T
    scenarios.refuse(
        np.abs(transfers.sum(axis=1)) > 1e-9,
        "The transfers {} do not add up to 0: what one group gains, others must lose.",
    )
    shares = groups.shares + np.arange(1, steps + 1)[:, None] * transfers[:, None]
    for name, last in zip(scenarios, shares[:, -1], strict=True):
        groups.names.refuse(
            last < -1e-12,
            f"The income share of {{}} turns negative in {quoted(name)}. Make the transfer "
            "smaller, or take fewer `steps`.",
        )
    return scenarios.labels, shares


def _aggregates(
    table: IoTable, groups: Households, output: Floats, incomes: Floats
) -> dict[str, Floats]:
    """The totals that go with outputs (..., sector) and incomes (..., group)."""
    totals = {name: output @ direct for name, direct in table.direct.items()}
    demand, other = table.demand, ~table.demand.among(table.layout.consumption)
    fixed_imports = demand.imports[other].sum()
    fixed_imports += table.product_imports.sum()
    imports = totals.pop("imported_inputs", 0) + incomes @ groups.import_rates + fixed_imports
    taxes = totals.pop("taxes", 0) + incomes @ groups.tax_rates + demand.taxes[other].sum()
    return totals | {
        "other_value_added": totals["value_added"] - totals["income"],
        "saving": incomes @ groups.saving_rates,
        "imports": imports,
        "taxes": taxes,
    }


def _groups(groups: Households) -> Columns:
    return {
        "group": groups.names.labels,
        "income_share": groups.shares,
        "income": groups.incomes,
        "consumption_rate": groups.consumption.sum(axis=0),
        "import_rate": groups.import_rates,
        "tax_rate": groups.tax_rates,
        "saving_rate": groups.saving_rates,
    }
