"""The network: its facilities, the flows that may exist, and what a unit of each is worth."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import listing
from services.models.core.contract.context import Context, Data
from services.models.core.numerics.arrays import Floats, Mask
from services.models.optimization.supply_chain.spec import SupplyChainSpec
from services.models.optimization.supply_chain.tables import read_tables

SIGNS = np.array([1.0, 1.0, -1.0])
"""Cost, emissions and utilization times these are all to be minimized."""


@dataclass(frozen=True)
class Network:
    """Four tables that refer to one another's rows by position. A plan is a quantity by flow."""

    facilities: pd.DataFrame
    """Farms, then plants: kind, facility, capacity, fixed_cost."""
    supplies: pd.DataFrame
    """What facilities can send: origin, item, capacity, and the row `sender` of `facilities`."""
    demands: pd.DataFrame
    """The positive demands: customer, product, demand."""
    flows: pd.DataFrame
    """stage, origin, destination, item; a unit's cost and emissions; the rows `sender` and
    `supply`; and `receiver`, a row of `facilities` if inbound and of `demands` if outbound."""
    spec: SupplyChainSpec

    @cached_property
    def inbound(self) -> Mask:
        """Which flows go from a farm to a plant."""
        return np.asarray(self.flows["stage"] == "inbound")

    @cached_property
    def objectives(self) -> Floats:
        """Cost, emissions and utilization for a unit of each flow, then for each open facility."""
        flows, fixed = self.flows, self.facilities["fixed_cost"].to_numpy()
        by_flow = np.array([flows["cost"], flows["emissions"], 1 / flows["capacity"]], float)
        return np.hstack([by_flow, np.outer([1, 0, 0], fixed)])

    def outflow(self, plan: Floats) -> Floats:
        """What each facility sends."""
        return np.bincount(self.flows["sender"], plan, len(self.facilities)).astype(float)

    def values(self, plan: Floats) -> Floats:
        """A plan's three objectives. The facilities that send something are open."""
        return self.objectives @ np.append(plan, self.outflow(plan) > 0)


def read_network(
    data: Data, spec: SupplyChainSpec, context: Context
) -> tuple[Network, dict[str, int]]:
    """The network, and the counts of its farms, plants, customers and products."""
    tables = read_tables(data)
    supplies = pd.concat(
        [
            tables[role].rename(columns={kind: "origin", item: "item"}).assign(kind=kind)
            for role, kind, item in (("farms", "farm", "material"), ("plants", "plant", "product"))
        ],
        ignore_index=True,
    )
    groups = supplies.groupby(["kind", "origin"], sort=False)
    facilities = groups.agg({"capacity": "sum", "fixed_cost": "max"}).fillna(0).reset_index()
    supplies = supplies.assign(sender=groups.ngroup(), supply=supplies.index)
    demands = tables["demand"][tables["demand"]["demand"] > 0].reset_index(drop=True)
    if demands.empty:
        raise ModelError("All demand is zero, so there is nothing to plan. Give some demand.")

    plants = facilities["origin"][facilities["kind"] == "plant"]
    inbound = _carried("inbound", tables["inbound"], supplies[supplies["kind"] == "farm"], context)
    inbound["receiver"] = plants.index[pd.Index(plants).get_indexer(inbound["destination"])]
    outbound = _carried(
        "outbound", tables["outbound"], supplies[supplies["kind"] == "plant"], context
    ).merge(
        demands[["customer", "product"]]
        .set_axis(["destination", "item"], axis=1)
        .assign(receiver=demands.index)
    )
    flows = pd.concat([inbound, outbound], ignore_index=True)
    by_distance = spec.cost_basis == "per_unit_distance"
    flows["cost"] = flows["unit_cost"] * (flows["distance"] if by_distance else 1)
    flows["emissions"] = spec.emission_factor * flows["distance"]
    counts = {
        "n_farms": len(facilities) - len(plants),
        "n_plants": len(plants),
        "n_customers": tables["demand"]["customer"].nunique(),
        "n_products": len({*tables["plants"]["product"], *tables["demand"]["product"]}),
    }
    facilities = facilities.rename(columns={"origin": "facility"})
    return Network(facilities, supplies, demands, flows, spec), counts


def _carried(
    stage: str, arcs: pd.DataFrame, supplies: pd.DataFrame, context: Context
) -> pd.DataFrame:
    """A row for each arc and each item that it may carry and its origin can send."""
    arcs = arcs.set_axis(["origin", "destination", "item", "distance", "unit_cost"], axis=1)
    general, usable = arcs["item"].isna(), supplies[supplies["capacity"] > 0]
    n_flows = arcs["origin"][general].map(usable["origin"].value_counts()).sum() + (~general).sum()
    # A flow takes some twenty numbers here and in the solver's matrix.
    context.require("max_cells", 20 * n_flows, "cells in the programme, at 20 for each flow")
    flows = pd.concat(
        [
            arcs[general].drop(columns="item").merge(usable, on="origin"),
            arcs[~general].merge(usable, on=["origin", "item"]),
        ],
        ignore_index=True,
    )
    keys = flows[["origin", "destination", "item"]]
    if keys.duplicated().any():
        raise ModelError(
            f"In '{stage}', {listing(keys[keys.duplicated()].iloc[0])} has a row of its own and "
            "is also under a row for all items. Keep one of them.",
            code="duplicate_rows",
        )
    return flows.assign(stage=stage)
