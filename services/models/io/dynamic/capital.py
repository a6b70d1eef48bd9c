"""Who supplies whose capital, in the nation and in a region."""

from dataclasses import dataclass

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio, shares
from services.models.io.dynamic.spec import DynamicSpec
from services.models.io.table.accounts import IoTable
from services.models.io.table.side import Side


@dataclass(frozen=True)
class Capital:
    """The nation's matrices, supplier by holder. Those whose inputs are missing are None."""

    stock: Floats | None
    """K"""
    flow: Floats | None
    """N, a year's investment."""
    coefficients: Floats | None
    """D, the capital that a further unit of output takes."""


def national_capital(
    data: Data, table: IoTable, nation: Side | None, spec: DynamicSpec, context: Context
) -> Capital:
    """The role `capital`, and the other two forms as far as they follow from it."""
    given = _read(data, table.sectors, context)
    stock, flow = None, given
    if spec.capital_kind == "stock":
        stock = given + _inventories(table, nation)
        allocated = _allocate(table, stock, context) if table.layout.investment else None
        if spec.method == "average" or allocated is None:
            return Capital(stock, allocated, table.per_output(stock))
        flow = allocated
    growth = _output_change(table, nation)
    if spec.capital_kind == "coefficients":
        return Capital(None, None if growth is None else given * growth, given)
    return Capital(stock, flow, None if growth is None else ratio(flow, growth))


def _read(data: Data, sectors: Axis, context: Context) -> Floats:
    side = Side(data["capital"], "capital", context, sectors, partial=True)
    holders = side.numeric_columns(real=sectors.labels)
    cells = np.zeros((len(sectors), len(sectors)))
    cells[:, Axis(sectors, "sector in `capital`").places(holders)] = side.matrix(holders)
    return cells


def _inventories(table: IoTable, nation: Side | None) -> Floats | float:
    """Each sector's inventories, made up like its inputs."""
    if nation is None or "inventories" not in nation:
        return 0.0
    held, mix = nation["inventories"], shares(table.flows)
    table.sectors.refuse(
        (held != 0) & ~mix.any(axis=0),
        "{} hold inventories but buy no inputs to make them of. Enter them in `capital`.",
    )
    return mix * held


def _allocate(table: IoTable, stock: Floats, context: Context) -> Floats:
    """Each product's capital formation, shared among the sectors as they hold it."""
    investment, holdings = table.demand.of(table.layout.investment), shares(stock, axis=1)
    if unheld := table.sectors.where((investment != 0) & ~holdings.any(axis=1)):
        context.warn(
            "unallocated_investment",
            Message(
                "No sector holds a stock of {products:quoted}, so investment in them stays in "
                "final demand.",
                products=unheld,
            ),
        )
    return investment[:, None] * holdings


def _output_change(table: IoTable, nation: Side | None) -> Floats | None:
    if nation is None or "output_change" not in nation:
        return None
    growth = nation["output_change"]
    table.sectors.refuse(
        (growth <= 0) & ~table.empty,
        "In `nation`, the `output_change` of {} is not positive, so their capital per unit of "
        "growth is undefined. Use a longer span, or stocks with the method 'average'.",
    )
    return growth


def investment_quotients(nation: Side | None, region: Side) -> Floats | None:
    """A sector's share of the region's new acquisitions over its share of the nation's."""
    if nation is None or "acquisition_change" not in nation or "acquisition_change" not in region:
        return None
    here, everywhere = region["acquisition_change"], nation["acquisition_change"]
    return ratio(ratio(here, here.sum(), np.nan), ratio(everywhere, everywhere.sum()), np.nan)


def flow_by_quotients(coefficients: Floats, quotients: Floats, region: Side) -> Floats:
    """The region's investment, D diag(quotient dx^r)."""
    growth, remedy = region["output_change"], "Use the `allocation` 'output'."
    region.axis.refuse(
        growth < 0, f"In `region`, the `output_change` of {{}} is negative. {remedy}"
    )
    region.axis.refuse(
        (quotients < 0) | (np.isnan(quotients) & (growth > 0)),
        f"The investment quotient of {{}} is negative or undefined. {remedy}",
    )
    return coefficients * np.nan_to_num(quotients) * growth
