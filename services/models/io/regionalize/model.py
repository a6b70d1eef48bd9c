"""`io.regionalize`: a region's flows by location quotients or by CHARM."""

from dataclasses import dataclass, field

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output
from services.models.core.data.matrix import wide
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio
from services.models.io.effects import pairs
from services.models.io.inverse import Technology, describe
from services.models.io.linkages import Linkage
from services.models.io.regionalize import charm, two_regions
from services.models.io.regionalize.region import (
    Region,
    demand_shares,
    location_quotients,
    read_region,
)
from services.models.io.regionalize.sam import as_sam
from services.models.io.regionalize.spec import RegionalizeSpec
from services.models.io.table.accounts import ROUNDING, IoTable
from services.models.io.table.imports import re_exports
from services.models.io.table.prepare import prepare_table
from services.models.io.table.side import Side


@dataclass(frozen=True)
class Local:
    """What a method makes of the region."""

    flows: Floats
    """Between its own sectors."""
    value_added: Floats
    quotients: Floats | None = None
    tables: dict[str, Columns] = field(default_factory=dict)


class Uses:
    """What the region and the rest use of each product, wherever it comes from."""

    def __init__(
        self, table: IoTable, region: Region, spec: RegionalizeSpec, context: Context
    ) -> None:
        demand, n = table.demand, len(table.sectors)
        at_home = ~demand.among(table.layout.exports)
        self.columns = demand.columns.where(at_home)
        national = np.hstack([table.flows, demand.cells[:, at_home]])
        regional = national * np.hstack(
            [np.tile(region.input_share, (n, 1)), demand_shares(region, table, spec)]
        )
        rest = national - regional
        rest[np.abs(rest) <= ROUNDING * np.abs(national)] = 0
        self.cells = np.stack([regional, rest], axis=1)
        """(product, area, buyer)"""
        own = np.append(table.amount("imported_inputs"), demand.imported_inputs[at_home])
        share = np.append(region.input_share, ratio(regional.sum(0), national.sum(0))[n:])
        self.own_imports = np.array([own * share, own * (1 - share)])
        """(area, buyer): the table's rows of imports that belong to no product."""
        passing = re_exports(table, context)
        self.nation = charm.Balance(
            table.output,
            national.sum(axis=1),
            table.exports - passing,
            table.product_imports - passing,
        )
        self.region = self.nation.part(region.output, regional.sum(axis=1))
        self.rest = self.nation.part(table.output - region.output, rest.sum(axis=1))


def estimate(data: Data, spec: RegionalizeSpec, context: Context) -> Output:
    """The region's coefficients and multipliers, and under CHARM its trade."""
    table = prepare_table(data, spec, context)
    context.require("max_result_cells", 5 * table.flows.size, "cells in `matrices`")
    summary = describe(table, Technology.of(table))
    region = read_region(Side(data["region"], "region", context, table.sectors), table, spec)
    if spec.by_quotients:
        local = _by_quotients(table, region, spec)
    elif spec.method == "charm":
        local = _one_region(table, region, Uses(table, region, spec, context))
    else:
        local = _two_regions(table, region, Uses(table, region, spec, context), spec, context)
    technology = Technology(local.flows, region.output)
    matrices = pairs(
        table,
        quotient=local.quotients,
        coefficient=technology.coefficients,
        flow=local.flows,
        leontief=technology.leontief,
    )
    sectors = _sectors(table, region, local, technology)
    tables = {"sectors": sectors, "matrices": matrices, **local.tables}
    if "table" not in tables:
        tables["table"] = _own_table(table, region, local, context)
    return Output(summary, tables, labels=table.names)


def _own_table(table: IoTable, region: Region, local: Local, context: Context) -> Columns:
    """One region's domestic table. Final demand and imported inputs close its rows and columns."""
    output, taxes = region.output, table.amount("taxes") * region.input_share
    imported = output - local.flows.sum(axis=0) - taxes - local.value_added
    demand = output - local.flows.sum(axis=1)
    if short := table.sectors.where(demand < -ROUNDING * output.sum()):
        detail = Message(
            "The region's sectors are estimated to use more of {sectors:quoted} than it makes, so "
            "final demand is negative there.",
            sectors=short,
        )
        context.warn("negative_cells", detail)
    beneath = {
        "imported_inputs": imported,
        "taxes": taxes,
        "value_added": local.value_added,
        "output": output,
    }
    cells = np.vstack([local.flows, *beneath.values()])
    cells = np.column_stack([cells, np.append(demand, [np.nan] * len(beneath))])
    return wide("row", [*table.sectors, *beneath], [*table.sectors, "final_demand"], cells)


def _by_quotients(table: IoTable, region: Region, spec: RegionalizeSpec) -> Local:
    quotients = location_quotients(region, spec.method, spec.delta or 0)
    flows = table.flows * region.input_share * np.minimum(1, np.nan_to_num(quotients))
    return Local(flows, region.value_added, quotients)


def _one_region(table: IoTable, region: Region, uses: Uses) -> Local:
    trade = charm.trade_with_world(uses.nation, uses.region)
    local_share = np.maximum(0, 1 - ratio(trade.purchases, uses.region.use))
    flows = table.flows * region.input_share * local_share[:, None]
    columns = _trade(table, uses, trade) | {"exports": trade.sales, "imports": trade.purchases}
    return Local(flows, region.value_added, tables={"trade": columns})


def _two_regions(
    table: IoTable, region: Region, uses: Uses, spec: RegionalizeSpec, context: Context
) -> Local:
    n, layout = len(table.sectors), table.layout
    if negative := table.sectors.where((uses.cells[:, 1, :n] < 0).any(axis=0)):
        context.warn(
            "negative_cells",
            Message(
                "The rest of the nation is left with negative inputs to {sectors:quoted}.",
                sectors=negative,
            ),
        )
    trade = charm.trade_with_rest(uses.nation, uses.region, uses.rest)
    domestic, imported = two_regions.by_origin(uses.cells, (uses.region, uses.rest), trade)
    both = two_regions.TwoRegions(
        table.sectors.labels,
        uses.columns,
        domestic,
        two_regions.plus_own_imports(imported, uses.own_imports),
        exports=np.array([uses.region.exports, uses.nation.exports - uses.region.exports]),
        taxes=table.amount("taxes") * np.array([region.input_share, 1 - region.input_share]),
        output=np.array([uses.region.output, uses.rest.output]),
    )
    value_added, sales, purchases = region.value_added, trade.sales, trade.purchases
    if spec.method == "charm_ras":
        both = two_regions.fitted(both, table, region.accounts["value_added"])
        value_added, sales, purchases = both.value_added[0], both.flow(0, 1), both.flow(1, 0)
    tables = {
        "trade": _trade(table, uses, trade)
        | {"exports": uses.region.exports, "imports": uses.region.imports}
        | {"sales_to_rest": sales, "purchases_from_rest": purchases},
        "table": two_regions.as_sheet(both),
    }
    if layout.income and layout.consumption and layout.investment:
        tables["sam"] = as_sam(both, table, context)
    return Local(both.domestic[0, :, 0, :n], value_added, tables=tables)


def _trade(table: IoTable, uses: Uses, trade: charm.Trade) -> Columns:
    return {
        "sector": table.sectors.labels,
        "use": uses.region.use,
        "final_demand": uses.cells[:, 0, len(table.sectors) :].sum(axis=1),
        "heterogeneity": trade.heterogeneity,
        "cross_hauling": trade.cross_hauling,
    }


def _sectors(table: IoTable, region: Region, local: Local, technology: Technology) -> Columns:
    observed, backward = region.accounts.get("value_added"), Linkage.backward(technology)
    return {
        "sector": table.sectors.labels,
        "output": region.output,
        "output_share": ratio(region.output, table.output, np.nan),
        "slq": region.slq,
        "technology": region.technology,
        "value_added": local.value_added,
        **({} if observed is None else {"value_added_observed": observed}),
        "output_multiplier": backward.total,
        "backward_index": backward.index,
        "forward_index": Linkage.forward(technology).index,
    }
