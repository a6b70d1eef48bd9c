"""Whether supply and use tables add up."""

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.data.matrix import Axis
from services.models.io.supply_use.reading import SupplyUse
from services.models.io.table.layout import Layout

_NEGLIGIBLE = 1e-9  # Of total output
_NOTICEABLE = 1e-6  # Of a line's own
_MOST_NAMED = 50


def check_balance(accounts: SupplyUse, layout: Layout, context: Context) -> None:
    """Hold uses to output plus imports, and costs to output. Nothing is adjusted."""
    q, g, n = accounts.supply.sum(axis=1), accounts.supply.sum(axis=0), len(accounts.industries)
    negligible = _NEGLIGIBLE * g.sum()
    if not g.sum() > 0:
        raise ModelError("`supply` has no output.")
    accounts.products.refuse(q < -negligible, "In `supply`, the output of {} is negative.")
    accounts.industries.refuse(g < -negligible, "In `supply`, the output of {} is negative.")
    inputs, supply = accounts.use[:, :n].sum(axis=0), q + accounts.imports
    accounts.industries.refuse(
        (g == 0) & (np.abs(inputs) > negligible), "The industries {} have inputs, but no output."
    )
    sides = []
    if accounts.columns:
        sides.append(("row", accounts.products, supply - accounts.use.sum(axis=1), supply))
    if layout.value_added:
        costs = Axis(accounts.rows).among(
            [*layout.value_added, *layout.taxes, *layout.imported_inputs]
        )
        primary = accounts.beneath[costs, :n].sum(axis=0)
        sides.append(("column", accounts.industries, g - inputs - primary, g))

    def gaps_above(share: float) -> list[Message]:
        return [
            Message("{gap:+.6g} in row {sector:quoted}", gap=gap, sector=label)
            if side == "row"
            else Message("{gap:+.6g} in column {sector:quoted}", gap=gap, sector=label)
            for side, labels, gaps, sizes in sides
            for label, gap, size in zip(labels, gaps, sizes, strict=True)
            if abs(gap) > max(share * abs(size), negligible)
        ]

    if found := gaps_above(layout.tolerance):
        more = f" and {len(found) - _MOST_NAMED} more" * (len(found) > _MOST_NAMED)
        raise ModelError(
            f"`use` does not balance. Supply less the sum of the cells is: "
            f"{', '.join(found[:_MOST_NAMED])}{more}. Correct the cells or the layout, or raise "
            "its `tolerance`. Both tables must be at the same prices.",
            code="unbalanced_table",
        )
    if found := gaps_above(_NOTICEABLE):
        detail = Message("`use` has gaps within the tolerance, which stay: {gaps}.", gaps=found)
        context.warn("unbalanced_table", detail)
