"""`io.factor_content`: the factors embodied in trade (Vanek 1968; Leamer 1980)."""

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, grid
from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ranks, ratio
from services.models.io.factor_content.spec import FactorContentSpec
from services.models.io.inverse import Technology, describe
from services.models.io.table.accounts import ROUNDING, IoTable
from services.models.io.table.deflation import Prices
from services.models.io.table.prepare import prepare_table
from services.models.io.table.side import Side


def estimate(data: Data, spec: FactorContentSpec, context: Context) -> Output:
    """The content R T of net trade T, where R is the direct requirements times L."""
    table, factors = prepare_table(data, spec, context), spec.factors or []
    regions, outputs = _regional_outputs(data, table, context)
    if "prices" in data:
        prices = Prices(data["prices"], table.sectors, context)
        table = prices.deflate(table, "end", "start", context)
        outputs = outputs * prices.relatives("end", "start")
    technology, sectors = Technology.of(table), table.sectors.labels
    amounts = np.array(list(table.rows.values()))[Axis(table.rows).places(factors)]
    direct = table.per_output(amounts)
    effect = direct @ technology.leontief
    trade = {"exports": table.exports, "imports": table.product_imports}
    trade["net_trade"] = trade["exports"] - trade["imports"]
    content = effect * trade["net_trade"]
    tables: dict[str, Columns] = {
        "factors": {
            "factor": factors,
            "endowment": amounts.sum(axis=1),
            **_contents(table, effect),
        },
        "trade": {"sector": sectors, **trade},
        "requirements": grid(factor=factors, sector=sectors)
        | {"direct": direct.ravel(), "effect": effect.ravel(), "content": content.ravel()},
    }
    if regions:
        gdp = outputs @ table.direct["value_added"] / table.measures["value_added"].sum()
        tables["regions"] = _vanek(regions, factors, outputs @ direct.T, amounts.sum(axis=1), gdp)
        tables["regional_content"] = grid(region=regions, factor=factors, sector=sectors) | {
            "content": (table.per_output(outputs)[:, None] * content).ravel()
        }
    if "endowments" in data:
        tables["regions"] = _observed_endowments(data, factors, context)
    return Output(describe(table, technology), tables, labels=table.names)


def _regional_outputs(data: Data, table: IoTable, context: Context) -> tuple[list[str], Floats]:
    """The regions, if any, and their outputs by (region, sector)."""
    if "regions" not in data:
        return [], np.empty((0, len(table.sectors)))
    side = Side(data["regions"], "regions", context, table.sectors)
    regions = side.numeric_columns(sums=table.output)
    outputs = np.array([side.amounts(region) for region in regions])
    context.require("max_result_cells", 4 * outputs.size * len(table.rows), "regional contents")
    context.warn(
        "allocated_by_output",
        Message(
            "Each sector's content is shared out by output, as if every region had the nation's "
            "technology and trade."
        ),
        routine=True,
    )
    if excess := table.sectors.where(outputs.sum(axis=0) > 1.01 * np.abs(table.output)):
        context.warn(
            "regions_exceed_nation",
            Message(
                "The regions make more of {sectors:quoted} than the nation. Check the units.",
                sectors=excess,
            ),
        )
    return regions, outputs


def _contents(table: IoTable, effect: Floats) -> Columns:
    exported, imported = effect @ table.exports, effect @ table.product_imports
    net = exported - imported
    domestic = effect @ table.net_demand - net
    net_ratio = ratio(net, domestic, np.nan)
    return {
        "export_content": exported,
        "import_content": imported,
        "net_content": net,
        "domestic_content": domestic,
        "net_ratio": net_ratio,
        "rank": ranks(net_ratio),
        "abundant": net > ROUNDING * np.abs(exported),
    }


def _observed_endowments(data: Data, factors: list[str], context: Context) -> Columns:
    side = Side(data["endowments"], "endowments", context)
    gdp, endowments = side.amounts("gdp"), side.matrix(factors)
    if not gdp.any():
        raise ModelError("In `endowments`, no region has any 'gdp'.")
    return _vanek(side.axis.labels, factors, endowments, endowments.sum(axis=0), gdp / gdp.sum())


def _vanek(
    regions: list[str], factors: list[str], endowments: Floats, nation: Floats, gdp_shares: Floats
) -> Columns:
    """F_r = V_r - s_r V: a region exports what it has beyond its share of the nation's GDP."""
    predicted = endowments - np.outer(gdp_shares, nation)
    return grid(region=regions, factor=factors) | {
        "endowment": endowments.ravel(),
        "endowment_share": ratio(endowments, nation, np.nan).ravel(),
        "gdp_share": np.repeat(gdp_shares, len(factors)),
        "predicted_content": predicted.ravel(),
        "abundant": (predicted > ROUNDING * np.abs(endowments)).ravel(),
    }
