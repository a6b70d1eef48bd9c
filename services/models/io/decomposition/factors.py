"""Output, other measures and productivity, each written as a product of named factors."""

from typing import Any

import numpy as np

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats
from services.models.io.effects import with_total
from services.models.io.table.accounts import ROUNDING, IoTable


def measure_factors(
    table: IoTable, leontief: Floats, measure: str, split_demand: bool
) -> dict[str, Any]:
    """The factors of diag(c) L f."""
    factors = {} if measure == "output" else {"intensity": table.direct[measure]}
    factors["technology"], demand = leontief, table.net_demand
    if not split_demand:
        return factors | {"final_demand": demand}
    if abs(demand.sum()) <= ROUNDING * np.abs(demand).sum():
        raise ModelError("Final demand adds up to 0, so `split_demand` finds no mix in it.")
    return factors | {"demand_mix": demand / demand.sum(), "demand_level": demand.sum()}


def measure_product(
    technology: Floats,
    intensity: Floats | float = 1.0,
    final_demand: Floats | None = None,
    demand_mix: Floats | float = 0.0,
    demand_level: float = 0.0,
) -> Floats:
    """The measure by sector and in total."""
    demand = demand_mix * demand_level if final_demand is None else final_demand
    return with_total(intensity * (technology @ np.asarray(demand)))


def trade_factors(table: IoTable, leontief: Floats, year: str) -> dict[str, Any]:
    """The six factors of diag(l)^-1 L (e - m), the part of productivity that is due to trade."""
    workers = table.measures["employment"]
    table.sectors.refuse(
        workers <= 0, f"In `{year}`, {{}} have no employment. Merge them with other sectors."
    )
    trade = np.column_stack([table.exports, table.product_imports])
    totals = trade.sum(axis=0)
    balance = totals[0] - totals[1]
    amounts = {"exports": totals[0], "imports": totals[1], "exports less imports": balance}
    for name, amount in amounts.items():
        if abs(amount) <= ROUNDING * np.abs(totals).sum():
            raise ModelError(
                f"In `{year}`, {name} add up to 0, and the trade effects divide by the exports, "
                "the imports and the trade balance. Decompose output or employment instead."
            )
    stimulus = leontief.sum(axis=0)
    return {
        "employment": 1 / workers,
        "technology": leontief / stimulus,
        "stimulus": stimulus,
        "trade_structure": trade / totals,
        "trade_ratios": totals * [1, -1] / balance,
        "trade_balance": balance,
    }


def trade_product(
    employment: Floats,
    technology: Floats,
    stimulus: Floats,
    trade_structure: Floats,
    trade_ratios: Floats,
    trade_balance: float,
) -> Floats:
    """The trade part of productivity by sector, and its plain sum."""
    net_exports = trade_structure @ trade_ratios * trade_balance
    return with_total(employment * (technology @ (stimulus * net_exports)))
