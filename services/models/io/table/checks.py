"""Whether a table's rows and columns add up."""

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.numerics.arrays import Floats
from services.models.io.table.accounts import ROUNDING, IoTable

_NOTICEABLE = 1e-6
_MOST_NAMED = 50


def check_table(table: IoTable, role: str, context: Context) -> None:
    """Refuse impossible outputs and gaps above the layout's tolerance; warn of lesser faults."""
    if table.empty.all():
        raise ModelError(f"`{role}` has no output. Give its final demand or the layout's `output`.")
    table.sectors.refuse(
        (table.output < 0) & ~table.empty,
        f"In `{role}`, the output of {{}} is negative. Check the layout and the signs.",
    )
    if table.empty.any():
        context.warn(
            "empty_sectors",
            Message(
                "In `{role}`, these sectors have no output: {sectors:quoted}. They are kept, and "
                "use no inputs.",
                role=role,
                sectors=table.sectors.where(table.empty),
            ),
        )
    gaps = {}
    if len(table.demand.columns):
        gaps["row"] = table.row_gaps()
    if table.layout.value_added:
        gaps["column"] = table.residual_value_added() - table.measures["value_added"]
    if found := describe_gaps(table, gaps, max(table.layout.tolerance, ROUNDING)):
        faults = ", ".join(found[:_MOST_NAMED])
        faults += f" and {len(found) - _MOST_NAMED} more" * (len(found) > _MOST_NAMED)
        raise ModelError(
            f"`{role}` does not balance. Output less the sum of the cells is: {faults}. Correct "
            "the cells or the layout, raise its `tolerance`, or fit the table with io.balance. A "
            "use table, of commodities by industries, must first be made symmetric.",
            code="unbalanced_table",
        )
    if found := describe_gaps(table, gaps):
        context.warn(
            "unbalanced_table",
            Message(
                "`{role}` has gaps within the tolerance: {gaps}. Output is kept, and the gaps of "
                "rows count as the final demand `discrepancy`.",
                role=role,
                gaps=found,
            ),
        )


def describe_gaps(
    table: IoTable, gaps: dict[str, Floats], above: float = _NOTICEABLE
) -> list[Message]:
    """The gaps that pass a share of their sector's supply, the worst first."""
    supply = np.abs(table.output + table.product_imports)
    faults = sorted(
        (-abs(gap[place]) / supply[place], side, table.sectors.labels[place], gap[place])
        for side, gap in gaps.items()
        for place in np.flatnonzero((np.abs(gap) > above * supply) & ~table.empty)
    )
    return [
        Message("{gap:+.6g} in row {sector:quoted}", gap=gap, sector=label)
        if side == "row"
        else Message("{gap:+.6g} in column {sector:quoted}", gap=gap, sector=label)
        for _, side, label, gap in faults
    ]
