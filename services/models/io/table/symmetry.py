"""Telling a use table, of commodities by industries, from a symmetric one.

In a symmetric table each sector's costs equal its sales. In a use table the columns add up to the
industries' outputs and the rows to the commodities', which differ in both directions.
"""

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.numerics.arrays import Floats
from services.models.io.table.accounts import IoTable

_NOTICEABLE = 0.01  # Of a sector's output.
_UNRELATED = 0.5  # A row that misses the outputs by this share of their sum is something else.


def check_symmetry(table: IoTable, beneath: Floats, role: str, context: Context) -> None:
    """Warn if the sheet's columns do not add up to its rows. `beneath` has its rows of costs."""
    sales = table.output - table.row_gaps() if len(table.demand.columns) else table.output
    gaps = _column_totals(table, beneath) - sales
    closest = gaps[np.abs(gaps).sum(axis=1).argmin()]
    is_off = (np.abs(closest) > _NOTICEABLE * np.abs(sales + table.product_imports)) & ~table.empty
    is_related = np.abs(closest).sum() < _UNRELATED * np.abs(sales).sum()
    if is_related and (closest[is_off] > 0).any() and (closest[is_off] < 0).any():
        worst = int(np.abs(closest).argmax())
        context.warn(
            "not_symmetric",
            Message(
                "In `{role}`, the row and the column of {n} sectors have different totals: "
                "{sector:label} sells {sales} but has costs of {costs}. If this is a use table, of "
                "commodities by industries, its multipliers are wrong: make it symmetric with the "
                "supply table first. Otherwise check that the layout names the imports.",
                role=role,
                n=is_off.sum(),
                sector=table.sectors.labels[worst],
                sales=sales[worst],
                costs=sales[worst] + closest[worst],
            ),
        )


def _column_totals(table: IoTable, beneath: Floats) -> Floats:
    """Whatever may be the sectors' total costs: a row, or the flows with the rows down to one."""
    running = table.flows.sum(axis=0)
    if table.layout.value_added:
        costs = table.output - table.residual_value_added() + table.measures["value_added"]
        return np.atleast_2d(costs)
    candidates = [running]
    for row in beneath:
        is_subtotal = np.abs(row - running).sum() <= _NOTICEABLE * np.abs(running).sum()
        running = running if is_subtotal else running + row
        candidates += [row, running]
    return np.array(candidates)
