"""`io.dynamic`: capital by supplier and holder, its productivity, and a projection."""

from dataclasses import dataclass

import numpy as np

from schemas.figures import HeatMap
from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, grid, keyed, stack
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio, shares
from services.models.io.dynamic import capital
from services.models.io.dynamic.projection import project, read_demand
from services.models.io.dynamic.spec import DynamicSpec
from services.models.io.effects import pairs
from services.models.io.inverse import Technology, describe, spectral_radius
from services.models.io.table.accounts import ROUNDING, IoTable
from services.models.io.table.prepare import prepare_table
from services.models.io.table.side import Side

_TITLES = {
    "stock": "Capital stocks",
    "flow": "Capital flows",
    "coefficient": "Capital coefficients",
}


@dataclass(frozen=True)
class Area:
    """The nation, the region or the rest. What was not given is None."""

    flow: Floats
    output: Floats
    value_added: Floats
    employment: Floats | None
    output_change: Floats | None

    def __sub__(self, other: "Area") -> "Area":
        def less(name: str) -> Floats | None:
            mine, theirs = getattr(self, name), getattr(other, name)
            return None if mine is None or theirs is None else np.subtract(mine, theirs)

        return Area(
            self.flow - other.flow,
            self.output - other.output,
            self.value_added - other.value_added,
            less("employment"),
            less("output_change"),
        )

    def coefficients(self) -> Floats | None:
        """Investment per unit of growth; null for a sector that did not grow."""
        if self.output_change is None:
            return None
        return ratio(self.flow, self.output_change, np.nan)


def estimate(data: Data, spec: DynamicSpec, context: Context) -> Output:
    """The capital matrices, and whatever further tables the roles allow."""
    table = prepare_table(data, spec, context)
    context.require("max_result_cells", 5 * table.flows.size, "cells in `capital`")
    technology = Technology.of(table)
    nation = Side(data["nation"], "nation", context, table.sectors) if "nation" in data else None
    held = capital.national_capital(data, table, nation, spec, context)
    matrices = {"stock": held.stock, "flow": held.flow, "coefficient": held.coefficients}
    output = Output(describe(table, technology), {"capital": {}}, labels=table.names)
    if held.flow is not None:
        whole = Area(
            held.flow,
            table.output,
            table.measures["value_added"],
            table.measures.get("employment"),
            nation.get("output_change") if nation else None,
        )
        areas = {"nation": whole}
        if "region" in data:
            side = Side(data["region"], "region", context, table.sectors)
            quotients = capital.investment_quotients(nation, side)
            region = _region(table, side, whole, held, quotients, spec)
            areas |= {"region": region, "rest": _rest(table, whole, region, context)}
            for name in ("region", "rest"):
                matrices[f"{name}_flow"] = areas[name].flow
                matrices[f"{name}_coefficient"] = areas[name].coefficients()
            output.tables["region"] = _advantage(table, side, areas, quotients, spec)
        output.tables["sectors"] = stack(keyed(_sectors(table, areas[x]), area=x) for x in areas)
        output.tables["structure"] = _structure(table, held.flow)
    output.tables["capital"] = pairs(table, **matrices)
    shown = spec.capital_kind.removesuffix("s")
    output.figures = [
        HeatMap(title=_TITLES[shown], table="capital", row="from", column="to", value=shown)
    ]
    if held.coefficients is not None:
        radius = spectral_radius(technology.leontief @ held.coefficients)
        output.summary["balanced_growth"] = 1 / radius if radius else None
        if "demand" in data:
            output.tables["projection"] = _projection(
                data, table, technology, held.coefficients, spec, context
            )
    return output


def _region(
    table: IoTable,
    side: Side,
    nation: Area,
    held: capital.Capital,
    quotients: Floats | None,
    spec: DynamicSpec,
) -> Area:
    output = side.amounts("output")
    table.require_within_nation(output)
    if spec.allocation == "quotient" and held.coefficients is not None and quotients is not None:
        flow = capital.flow_by_quotients(held.coefficients, quotients, side)
    else:
        flow = nation.flow * table.per_output(output)
    value_added, growth = side.get("value_added"), side.get("output_change")
    return Area(
        flow,
        output,
        output * table.direct["value_added"] if value_added is None else value_added,
        side.get("employment"),
        None if growth is None else np.where(growth < 0, np.nan, growth),
    )


def _rest(table: IoTable, nation: Area, region: Area, context: Context) -> Area:
    rest = nation - region
    if short := table.sectors.where((rest.flow < -ROUNDING * np.abs(nation.flow)).any(axis=0)):
        context.warn(
            "negative_cells",
            Message(
                "The rest of the nation is left with negative investment by {sectors:quoted}.",
                sectors=short,
            ),
        )
    return rest


def _sectors(table: IoTable, area: Area) -> Columns:
    purchases = area.flow.sum(axis=0)
    columns: Columns = {
        "sector": table.sectors.labels,
        "capital_sales": area.flow.sum(axis=1),
        "capital_purchases": purchases,
        "output_productivity": area.output / purchases,
        "value_added_productivity": area.value_added / purchases,
        "williamson": area.flow.std(axis=1) / area.flow.mean(axis=1),
    }
    if area.employment is not None:
        columns["labour_productivity"] = area.output / area.employment
    return columns


def _advantage(
    table: IoTable, side: Side, areas: dict[str, Area], quotients: Floats | None, spec: DynamicSpec
) -> Columns:
    region, base = areas["region"], spec.rca_base or ("exports" if "exports" in side else "output")
    if base == "exports":
        here, everywhere = side["exports"], table.exports
    else:
        here, everywhere = getattr(region, base), getattr(areas["nation"], base)
    rca = ratio(here / here.sum(), shares(everywhere), np.nan)
    rest_purchases = areas["rest"].flow.sum(axis=0)
    return {
        "sector": table.sectors.labels,
        **({} if quotients is None else {"investment_quotient": quotients}),
        "rca": rca,
        "symmetric_rca": (rca - 1) / (rca + 1),
        "output_to_rest_capital": region.output / rest_purchases,
        "value_added_to_rest_capital": region.value_added / rest_purchases,
    }


def _structure(table: IoTable, flow: Floats) -> Columns:
    output = np.where(table.empty, np.nan, table.output)
    intermediate, invested = table.flows.sum(axis=1) / output, flow.sum(axis=1) / output
    return {
        "sector": table.sectors.labels,
        "intermediate_share": intermediate,
        "capital_share": invested,
        "final_share": 1 - intermediate - invested,
    }


def _projection(
    data: Data,
    table: IoTable,
    technology: Technology,
    coefficients: Floats,
    spec: DynamicSpec,
    context: Context,
) -> Columns:
    periods, demand = read_demand(data["demand"], table.sectors, context)
    path = project(technology.coefficients, coefficients, demand, spec.terminal_growth)
    if negative := table.sectors.where((path < -ROUNDING * np.abs(path).max()).any(axis=0)):
        context.warn(
            "negative_output",
            Message(
                "The projected output of {sectors:quoted} is negative in some period. The model "
                "lets capital be undone, which a fall in demand or too high a growth rate calls "
                "for.",
                sectors=negative,
            ),
        )
    return grid(period=periods, sector=table.sectors.labels) | {
        "output": path[:-1].ravel(),
        "investment": (np.diff(path, axis=0) @ coefficients.T).ravel(),
    }
