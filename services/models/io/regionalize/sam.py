"""A two-region table in the accounts of `cge.two_region`."""

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns
from services.models.core.data.matrix import Axis, wide
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio
from services.models.io.regionalize.two_regions import TwoRegions, labelled
from services.models.io.table.accounts import DISCREPANCY, IoTable

_COSTS = ["labour", "capital", "product_tax"]
_BUYERS = ["household", "government", "investment", "inventory"]


def as_sam(both: TwoRegions, table: IoTable, context: Context) -> Columns:
    """The sectors' rows and columns, balanced. The CGE model completes the other accounts."""
    if clashes := [x for x in [*_COSTS, *_BUYERS, "tariff", "world"] if x in table.sectors]:
        context.warn(
            "account_name_clash",
            Message(
                "There is no table `sam`, because the sectors {sectors:quoted} have the names of "
                "its accounts. Rename them with the role `aggregation`.",
                sectors=clashes,
            ),
        )
        return {}
    n = len(both.sectors)
    accounts = Axis([*labelled([*both.sectors, *_COSTS, *_BUYERS]), "world"])
    sectors, costs, buyers = (
        accounts.places(labelled(names)).reshape(2, -1) for names in (both.sectors, _COSTS, _BUYERS)
    )
    # In the model each area's sectors import their own good and resell it.
    purchases = both.domestic + np.eye(2)[:, None, :, None] * both.imported
    labour_share = np.clip(ratio(table.measures["income"], table.measures["value_added"]), 0, 1)
    wages = both.value_added * labour_share
    cells = np.zeros((len(accounts), len(accounts)))
    sellers = sectors[:, :, None, None]
    cells[sellers, sectors] = purchases[..., :n]
    cells[sellers, buyers] = _final_demand(purchases[..., n:], both.columns, table)
    cells[costs.T[:, :, None], sectors] = wages, both.value_added - wages, both.taxes
    cells[sectors, -1] = both.exports
    cells[-1, sectors] = both.imported.sum(axis=2).T
    return wide("account", accounts.labels, accounts.labels, cells)


def _final_demand(purchases: Floats, columns: list[str], table: IoTable) -> Floats:
    """The columns summed into `_BUYERS`. Only inventories may be negative."""
    consumption, investment = Axis(table.layout.consumption), Axis(table.layout.investment)

    def buyer(column: str) -> str:
        if column in consumption:
            return "household"
        if column in investment:
            return "investment"
        return "inventory" if column == DISCREPANCY else "government"

    summed: Floats = purchases @ np.array([[buyer(x) == name for name in _BUYERS] for x in columns])
    summed[..., -1] += np.minimum(summed[..., :-1], 0).sum(axis=-1)
    summed[..., :-1] = np.maximum(summed[..., :-1], 0)
    return summed
